import Whacamole.Exact

/-! Runs a program on an instance in exact arithmetic. Each definition repeats one of `Problem.lean`. -/

namespace Whacamole.Witness
variable {F : Type} [OrderedField F] {d : Nat} {root : F}

def value (d : Nat) (weight : Nat → Number) (vars : Variables) (form : Form) : Number :=
  (form.map fun (c, v) => c.mul d ((vars.item v).elim 0 weight)).sum

theorem value_real (h : IsRoot d root) (weight : Nat → Number) (vars : Variables) (form : Form) :
    form.value root (fun x => (weight x).value root) vars = (value d weight vars form).value root := by
  induction form with
  | nil => simp [value, Form.value]
  | cons term form ih => cases e : vars.item term.2 <;> simp_all [value, Form.value, Number.value_mul h]

def heaviest (d : Nat) (weight : Nat → Number) (xs : List Nat) : Option Nat :=
  xs.find? fun x => ∀ y ∈ xs, !(weight x).less d (weight y)

theorem heaviest_real (h : IsRoot d root) (weight : Nat → Number) (xs : List Nat) :
    Whacamole.heaviest (fun x => (weight x).value root) xs = heaviest d weight xs := by
  unfold Whacamole.heaviest heaviest
  congr 1; funext; simp [Number.not_less_iff h]

def ranked (d : Nat) (weight : Nat → Number) (xs : List Nat) : Nat → List (Option Nat)
  | 0 => []
  | k + 1 => let top := heaviest d weight xs; top :: ranked d weight (xs.filter (top != some ·)) k

theorem ranked_real (h : IsRoot d root) (weight : Nat → Number) (xs : List Nat) (k : Nat) :
    Whacamole.ranked (fun x => (weight x).value root) xs k = ranked d weight xs k := by
  induction k generalizing xs <;> simp_all [Whacamole.ranked, ranked, heaviest_real h]

def answer (d : Nat) (view : View Number) (vars : Variables) : Question → Answer × Variables
  | .find which scope =>
    let xs := scope.items vars view.pending
    let x := match which with
      | .heaviest => heaviest d view.weight xs
      | .first => xs.head?
      | .last => xs.getLast?
      | .firstOfAtLeast form => xs.find? fun x => !(view.weight x).less d (value d view.weight vars form)
    (vars.name (x.toList.map some)).map .found id
  | .positive form => (if Number.less d 0 (value d view.weight vars form) then .yes else .no, vars)
  | .deadline v => (.steps ((vars.item v).elim 0 view.stepsLeft), vars)
  | .earlier v w =>
    let place v := (view.pending.map some).idxOf (vars.item v)
    (if place v < place w then .yes else .no, vars)
  | .contenders span =>
    let best n := ranked d view.weight (view.pending.filter (view.stepsLeft · = n)) n
    (vars.name ((List.range' 1 span).flatMap best)).map .found id

open Classical in
theorem answer_real (h : IsRoot d root) (view : View Number) (vars : Variables) (question : Question) :
    question.answer root (view.real root) vars = answer d view vars question := by
  have enough (x y : Number) : decide (y.value root ≤ x.value root) = !x.less d y := by
    have := Number.not_less_iff h x y; grind
  rcases question with ⟨_ | _ | _ | _, _⟩ | _ | _ | _ | _ <;>
    simp only [Question.answer, answer, View.real, heaviest_real h, ranked_real h, value_real h, enough,
      Number.less_iff h, Number.value_zero] <;> rfl

def run (d : Nat) (view : View Number) (vars : Variables) : Node → Option ((Nat × Variables) × Option Nat)
  | .ask question next => let (answer, vars) := answer d view vars question; run d view vars (next answer)
  | .pick collect memory keeps => some ((memory, keeps.map vars.item), collect.bind vars.item)
  | .stuck => none

theorem run_real (h : IsRoot d root) (view : View Number) (vars : Variables) (node : Node) :
    node.run root (view.real root) vars = run d view vars node := by
  induction node generalizing vars <;> simp_all [Node.run, run, answer_real h]

def step (d : Nat) (program : Program) (memory : Nat × Variables) (view : View Number) :=
  if view.pending = [] then some (memory, none)
  else run d view memory.2 ((program.lookup (memory.1, memory.2.map (·.any (· ∈ view.pending)))).getD .stuck)

def play (d : Nat) (program : Program) (V : Variant) (E : Instance Number) :
    Nat → Option ((Nat × Variables) × List Nat)
  | 0 => some ((0, []), [])
  | t + 1 => do
    let (memory, collected) ← play d program V E t
    let view := Exact.view V E (t + 1) collected
    let (memory, pick) ← step d program memory view
    if ∀ x ∈ pick, x ∈ view.pending then some (memory, pick.toList ++ collected) else none

theorem play_real (h : IsRoot d root) (program : Program) (V : Variant) (E : Instance Number) (t : Nat) :
    (program.algorithm root).play V (E.real root) t = play d program V E t := by
  have same (memory view) : (program.algorithm root).step memory (View.real root view) =
      step d program memory view := by
    simp only [Program.algorithm, run_real h]; rfl
  induction t with
  | zero => rfl
  | succ t ih => simp only [Algorithm.play, play, ih, Exact.view_real, same]; rfl

def check (d : Nat) (program : Program) (V : Variant) (rows : List (Number × Nat × Nat))
    (schedule : List (Nat × Nat)) (ratio : Number) : Bool :=
  let E := Exact.ofRows rows
  Exact.admits d V E && (play d program V E E.steps).any fun end_ => Exact.beats d E schedule ratio end_.2

theorem sound (h : IsRoot d root) {program V rows} (schedule ratio) (checked : check d program V rows schedule ratio) :
    (program.algorithm root).RatioAtLeast V (.ofRows root rows) (ratio.value root) := by
  simp only [check, Bool.and_eq_true, Option.any_eq_true] at checked
  obtain ⟨admitted, end_, played, beaten⟩ := checked
  exact Exact.beats_sound h admitted beaten ((play_real h ..).trans played)

end Whacamole.Witness
