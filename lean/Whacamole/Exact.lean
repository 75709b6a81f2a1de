import Whacamole.Numbers

/-! Instances with exact weights, of which a computer can tell the variant and the ratio. -/

namespace Whacamole
variable {F : Type} [OrderedField F] {d : Nat} {root : F}

def Instance.real (root : F) (E : Instance Number) : Instance F :=
  { E with weight := fun x => (E.weight x).value root }

def View.real (root : F) (view : View Number) : View F :=
  { view with weight := fun x => (view.weight x).value root }

namespace Exact

def ofRows (rows : List (Number × Nat × Nat)) : Instance Number :=
  let row x := rows.getD x (⟨0, 0⟩, 0, 0)
  ⟨List.range rows.length, fun x => (row x).1, fun x => (row x).2.1, fun x => (row x).2.2⟩

def total (E : Instance Number) (xs : List Nat) : Number := (xs.map E.weight).sum

theorem value_total (E : Instance Number) (xs : List Nat) : (total E xs).value root = (E.real root).total xs := by
  induction xs <;> simp_all [total, Instance.total, Instance.real]

instance (E : Instance Number) (x y : Nat) (base : Base) : Decidable (base.Ahead E x y) := by
  cases base <;> unfold Base.Ahead <;> infer_instance

def holds (d : Nat) (E : Instance Number) : Restriction → Bool
  | .decremental => ∀ x ∈ E.items, E.first x = 1
  | .uniform => ∀ x ∈ E.items, !(E.weight x).less d ⟨1, 0⟩ ∧ !Number.less d ⟨1, 0⟩ (E.weight x)
  | .monotone => E.items.Pairwise fun x y => E.first y ≤ E.last x → !(E.weight y).less d (E.weight x)
  | .increasing => E.items.Pairwise fun x y => !(E.weight y).less d (E.weight x)
  | .agreeable => E.items.Pairwise fun x y => E.first x ≤ E.first y
  | .span k => ∀ x ∈ E.items, E.last x < E.first x + k
  | .lifespan k => ∀ x ∈ E.items, E.last x + 1 = E.first x + k
  | .width k => ∀ x ∈ E.items, (E.active (E.first x)).length ≤ k

theorem holds_iff (h : IsRoot d root) (E : Instance Number) (r : Restriction) :
    holds d E r ↔ r.Holds (E.real root) := by
  have one (a : F) : 1 ≤ a ∧ a ≤ 1 ↔ a = 1 := by grind
  cases r <;> simp only [holds, decide_eq_true_iff, Bool.not_eq_true', Number.not_less_iff h, Number.value_one, one]
    <;> rfl

def admits (d : Nat) (V : Variant) (E : Instance Number) : Bool :=
  E.items.Nodup ∧ (∀ x ∈ E.items, Number.less d 0 (E.weight x) ∧ 1 ≤ E.first x ∧ E.first x ≤ E.last x) ∧
    (E.items.Pairwise fun x y => V.base.Ahead E x y) ∧ ∀ r ∈ V.restrictions, holds d E r

theorem admits_iff (h : IsRoot d root) (V : Variant) (E : Instance Number) :
    admits d V E ↔ V.Admits (E.real root) := by
  have ahead (x y) : V.base.Ahead E x y = V.base.Ahead (E.real root) x y := by cases V.base <;> rfl
  simp only [admits, decide_eq_true_iff, Number.less_iff h, holds_iff h, Number.value_zero, ahead]
  exact ⟨fun ⟨a, b, c, d⟩ => ⟨a, b, c, d⟩, fun ⟨a, b, c, d⟩ => ⟨a, b, c, d⟩⟩

def view (V : Variant) (E : Instance Number) (t : Nat) (collected : List Nat) : View Number where
  active := E.active t
  pending := (E.active t).filter (· ∉ collected)
  weight x := if x ∈ E.items ∧ E.first x ≤ t then E.weight x else 0
  stepsLeft x := if x ∈ E.items ∧ E.first x ≤ t ∧ V.base = .packets then E.last x + 1 - t else 0

theorem view_real (V : Variant) (E : Instance Number) (t : Nat) (collected : List Nat) :
    V.view (E.real root) t collected = (view V E t collected).real root := by
  simp only [Variant.view, view, View.real, apply_ite (Number.value root), Number.value_zero]; rfl

/-- Whether `schedule`, a list of items with their steps, gains `ratio` times as much as `collected`. -/
def beats (d : Nat) (E : Instance Number) (schedule : List (Nat × Nat)) (ratio : Number) (collected : List Nat) :
    Bool :=
  let xs := schedule.map (·.1)
  let step x := (schedule.lookup x).getD 0
  (xs.map step).Nodup ∧ (∀ x ∈ xs, x ∈ E.active (step x)) ∧ Number.less d 0 (total E xs) ∧
    !(total E xs).less d (ratio.mul d (total E collected))

theorem beats_sound (h : IsRoot d root) {A : Algorithm F} {V E schedule ratio memory collected}
    (admitted : admits d V E) (beaten : beats d E schedule ratio collected)
    (played : A.play V (E.real root) E.steps = some (memory, collected)) :
    A.RatioAtLeast V (E.real root) (ratio.value root) := by
  simp only [beats, decide_eq_true_iff, Bool.not_eq_true', Number.less_iff h, Number.not_less_iff h,
    Number.value_mul h, value_total, Number.value_zero] at beaten
  refine ⟨(admits_iff h ..).1 admitted, _, _, ?_, ⟨_, beaten.1, beaten.2.1⟩, beaten.2.2⟩
  exact congrArg (Option.map _) played

end Exact
end Whacamole
