/-! # The problem

Every theorem that `whacamole check --lean` proves is stated in the terms of this file alone. -/

namespace Whacamole
noncomputable section
open Classical Lean.Grind Std

/-- Weights lie in any ordered field, such as the real numbers. -/
class OrderedField (F : Type) extends Field F, LE F, LT F, IsLinearOrder F, LawfulOrderLT F, OrderedRing F

variable {F : Type} [OrderedField F]

/-! ## Instances and variants -/

/-- Items are known by numbers, which the adversary chooses. `items` lists them in the order of the queue, or
for a set by arrival. Item `x` is active from step `first x` to step `last x`, both included. -/
structure Instance (F : Type) where
  items : List Nat
  weight : Nat → F
  first : Nat → Nat
  last : Nat → Nat

def Instance.active (I : Instance F) (t : Nat) : List Nat :=
  I.items.filter fun x => I.first x ≤ t ∧ t ≤ I.last x

def Instance.total (I : Instance F) (xs : List Nat) : F := (xs.map I.weight).sum

inductive Base | set | queue | fifo | packets deriving DecidableEq

/-- When item `x` may be listed ahead of item `y`. In a queue, only a prefix is ever deleted. -/
def Base.Ahead (I : Instance F) (x y : Nat) : Base → Prop
  | set => I.first x ≤ I.first y
  | queue => I.last x ≤ I.last y
  | fifo => I.last x ≤ I.last y ∧ I.first x ≤ I.first y
  | packets => I.last x < I.last y ∨ I.last x = I.last y ∧ I.first x ≤ I.first y

inductive Restriction
  | decremental | uniform | monotone | increasing | agreeable
  | span (k : Nat) | lifespan (k : Nat) | width (k : Nat)
  deriving DecidableEq

def Restriction.Holds (I : Instance F) : Restriction → Prop
  | decremental => ∀ x ∈ I.items, I.first x = 1
  | uniform => ∀ x ∈ I.items, I.weight x = 1
  | monotone => I.items.Pairwise fun x y => I.first y ≤ I.last x → I.weight x ≤ I.weight y
  | increasing => I.items.Pairwise fun x y => I.weight x ≤ I.weight y
  | agreeable => I.items.Pairwise fun x y => I.first x ≤ I.first y
  | span k => ∀ x ∈ I.items, I.last x < I.first x + k
  | lifespan k => ∀ x ∈ I.items, I.last x + 1 = I.first x + k
  | width k => ∀ x ∈ I.items, (I.active (I.first x)).length ≤ k

structure Variant where
  base : Base
  restrictions : List Restriction

structure Variant.Admits (V : Variant) (I : Instance F) : Prop where
  distinct : I.items.Nodup
  proper : ∀ x ∈ I.items, 0 < I.weight x ∧ 1 ≤ I.first x ∧ I.first x ≤ I.last x
  ordered : I.items.Pairwise fun x y => V.base.Ahead I x y
  restricted : ∀ r ∈ V.restrictions, r.Holds I

/-- A schedule collects each of the items `xs` once, while it is active, and no two in one step. -/
def Instance.Schedulable (I : Instance F) (xs : List Nat) : Prop :=
  ∃ step : Nat → Nat, (xs.map step).Nodup ∧ ∀ x ∈ xs, x ∈ I.active (step x)

/-! ## Online algorithms and their ratio -/

/-- What an algorithm is shown in one step. An active item is pending until the algorithm collects it. -/
structure View (F : Type) where
  active : List Nat
  pending : List Nat
  weight : Nat → F
  stepsLeft : Nat → Nat

/-- Nothing is shown of items that have yet to arrive, and only packets show a deadline. -/
def Variant.view (V : Variant) (I : Instance F) (t : Nat) (collected : List Nat) : View F where
  active := I.active t
  pending := (I.active t).filter (· ∉ collected)
  weight x := if x ∈ I.items ∧ I.first x ≤ t then I.weight x else 0
  stepsLeft x := if x ∈ I.items ∧ I.first x ≤ t ∧ V.base = .packets then I.last x + 1 - t else 0

/-- A deterministic online algorithm. It may remember anything. In each step it fails (`none`), or gives its
next memory and an item to collect, if any. -/
structure Algorithm (F : Type) where
  Memory : Type
  start : Memory
  step : Memory → View F → Option (Memory × Option Nat)

/-- Its memory and the items that it holds after `t` steps. To collect what is not pending is to fail. -/
def Algorithm.play (A : Algorithm F) (V : Variant) (I : Instance F) : Nat → Option (A.Memory × List Nat)
  | 0 => some (A.start, [])
  | t + 1 => do
    let (memory, collected) ← A.play V I t
    let view := V.view I (t + 1) collected
    let (memory, pick) ← A.step memory view
    if ∀ x ∈ pick, x ∈ view.pending then some (memory, pick.toList ++ collected) else none

def Instance.steps (I : Instance F) : Nat := (I.items.map I.last).foldr max 0

/-- ALG: the weight that it holds when no item is left, unless it has failed. -/
def Algorithm.gain (A : Algorithm F) (V : Variant) (I : Instance F) : Option F :=
  (A.play V I I.steps).map fun (_, collected) => I.total collected

/-- On each instance of the variant, the algorithm does not fail, and OPT ≤ R·ALG. -/
def Algorithm.Competitive (A : Algorithm F) (V : Variant) (R : F) : Prop :=
  ∀ I, V.Admits I → ∃ alg, A.gain V I = some alg ∧ ∀ xs, I.Schedulable xs → I.total xs ≤ R * alg

/-- `I` is an instance of the variant, the algorithm does not fail on it, OPT > 0, and OPT ≥ R·ALG. -/
def Algorithm.RatioAtLeast (A : Algorithm F) (V : Variant) (I : Instance F) (R : F) : Prop :=
  V.Admits I ∧ ∃ alg xs, A.gain V I = some alg ∧ I.Schedulable xs ∧ 0 < I.total xs ∧ R * alg ≤ I.total xs

/-- Each algorithm fails on some instance of the variant, or has a ratio of at least `R` there. -/
def Variant.LowerBound (V : Variant) (R : F) : Prop :=
  ∀ A : Algorithm F, ∃ I, V.Admits I ∧ (A.gain V I = none ∨ A.RatioAtLeast V I R)

/-! ## Decision programs -/

/-- `⟨p, q⟩` is the number p + q·root. A theorem says which square root `root` is, and `ofRat` divides a fraction's
numerator by its denominator in `F`. -/
structure Number where (rational multiple : Rat)

def Number.value (root : F) (n : Number) : F :=
  Field.NormNum.ofRat n.rational + Field.NormNum.ofRat n.multiple * root

/-- The instance in which item `x` has the weight, first step and last step of row `x`. -/
def Instance.ofRows (root : F) (rows : List (Number × Nat × Nat)) : Instance F :=
  let row x := rows.getD x (⟨0, 0⟩, 0, 0)
  ⟨List.range rows.length, fun x => (row x).1.value root, fun x => (row x).2.1, fun x => (row x).2.2⟩

/-- A program's variables 0, 1, … each hold an item, or `none` for a missing packet of weight 0. -/
abbrev Variables := List (Option Nat)

def Variables.item (vars : Variables) (v : Nat) : Option Nat := vars.getD v none

/-- The first variable that holds `x`. If none does, the next free one is bound to it. -/
def Variables.bind (vars : Variables) (x : Option Nat) : Nat × Variables :=
  if x ≠ none ∧ x ∈ vars then (vars.idxOf x, vars) else (vars.length, vars ++ [x])

/-- A sum of terms `(c, v)`, each c times the weight of variable `v`. -/
abbrev Form := List (Number × Nat)

def Form.value (root : F) (weight : Nat → F) (vars : Variables) (form : Form) : F :=
  (form.map fun (c, v) => c.value root * (vars.item v).elim 0 weight).sum

/-- The pending items ahead of one variable's item, behind another's, and other than a third's. -/
structure Scope where (before after otherThan : Option Nat := none) deriving DecidableEq

def Scope.items (scope : Scope) (vars : Variables) (pending : List Nat) : List Nat :=
  let xs := scope.before.elim pending fun v => pending.takeWhile (vars.item v != some ·)
  let xs := scope.after.elim xs fun v => (xs.dropWhile (vars.item v != some ·)).tail
  scope.otherThan.elim xs fun v => xs.filter (vars.item v != some ·)

/-- Among equally heavy items, the earliest. -/
def heaviest (weight : Nat → F) (xs : List Nat) : Option Nat := xs.find? fun x => ∀ y ∈ xs, weight y ≤ weight x

/-- The `k` heaviest, in falling order. -/
def ranked (weight : Nat → F) (xs : List Nat) : (k : Nat) → List (Option Nat)
  | 0 => []
  | k + 1 => heaviest weight xs :: ranked weight (xs.filter (heaviest weight xs != some ·)) k

inductive Which | heaviest | first | last | firstOfAtLeast (form : Form)

inductive Question
  | find (which : Which) (scope : Scope) | positive (form : Form)
  | deadline (v : Nat) | earlier (v w : Nat) | contenders (span : Nat)

inductive Answer | yes | no | steps (n : Nat) | found (vs : List Nat) deriving DecidableEq

/-- An answer that names items does so by their variables. -/
def Variables.name (vars : Variables) : List (Option Nat) → List Nat × Variables
  | [] => ([], vars)
  | x :: xs => let (v, vars) := vars.bind x; let (vs, vars) := vars.name xs; (v :: vs, vars)

def Question.answer (root : F) (view : View F) (vars : Variables) : Question → Answer × Variables
  | find which scope =>
    let xs := scope.items vars view.pending
    let x := match which with
      | .heaviest => heaviest view.weight xs
      | .first => xs.head?
      | .last => xs.getLast?
      | .firstOfAtLeast form => xs.find? fun x => form.value root view.weight vars ≤ view.weight x
    (vars.name (x.toList.map some)).map .found id
  | positive form => (if 0 < form.value root view.weight vars then .yes else .no, vars)
  | deadline v => (.steps ((vars.item v).elim 0 view.stepsLeft), vars)
  | earlier v w =>
    let place v := (view.pending.map some).idxOf (vars.item v)
    (if place v < place w then .yes else .no, vars)
  | contenders span =>
    let best d := ranked view.weight (view.pending.filter (view.stepsLeft · = d)) d
    (vars.name ((List.range' 1 span).flatMap best)).map .found id

/-- A tree of questions. A leaf says which variable's item to collect, and what to remember. -/
inductive Node
  | ask (question : Question) (next : Answer → Node)
  | pick (collect : Option Nat) (memory : Nat) (keeps : List Nat)
  | stuck

def Node.branch (question : Question) (answers : List (Answer × Node)) : Node :=
  ask question fun answer => (answers.lookup answer).getD stuck

def Node.run (root : F) (view : View F) (vars : Variables) : Node → Option ((Nat × Variables) × Option Nat)
  | ask question next => let (answer, vars) := question.answer root view vars; (next answer).run root view vars
  | pick collect memory keeps => some ((memory, keeps.map vars.item), collect.bind vars.item)
  | stuck => none

/-- A program remembers a number, and keeps some items, which become its first variables. It has a tree for
each such number and each answer to "which of the kept items are pending?". -/
abbrev Program := List ((Nat × List Bool) × Node)

/-- While nothing is pending, the program is not run. -/
def Program.algorithm (program : Program) (root : F) : Algorithm F where
  Memory := Nat × Variables
  start := (0, [])
  step := fun (memory, kept) view =>
    if view.pending = [] then some ((memory, kept), none)
    else ((program.lookup (memory, kept.map (·.any (· ∈ view.pending)))).getD .stuck).run root view kept

end
end Whacamole
