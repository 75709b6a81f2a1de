import Whacamole.Numbers

/-! Linear inequalities, and the one way in which they are shown to contradict each other: by a sum. -/

namespace Whacamole
open Lean.Grind
variable {F : Type} [OrderedField F] {d : Nat} {root : F} {σ : Nat → F}

/-- A sum of multiples of unknowns. -/
abbrev Linear := List (Whole × Nat)

namespace Linear

def value (root : F) (σ : Nat → F) : Linear → F
  | [] => 0
  | (c, v) :: rest => c.value root * σ v + value root σ rest

@[simp] theorem value_nil : value root σ [] = 0 := rfl
@[simp] theorem value_cons (c v rest) : value root σ ((c, v) :: rest) = c.value root * σ v + value root σ rest := rfl

@[simp] theorem value_append (a b : Linear) : value root σ (a ++ b) = value root σ a + value root σ b := by
  induction a <;> grind [value]

def unknown (v : Nat) : Linear := [(1, v)]
@[simp] theorem value_unknown (v) : value root σ (unknown v) = σ v := by simp [unknown]; grind

def neg (a : Linear) : Linear := a.map fun (c, v) => (-c, v)
@[simp] theorem value_neg (a : Linear) : value root σ a.neg = -value root σ a := by
  induction a <;> grind [value, neg, Whole.value_neg]

def scale (d : Nat) (k : Whole) (a : Linear) : Linear := a.map fun (c, v) => (k.mul d c, v)
theorem value_scale (h : IsRoot d root) (k) (a : Linear) :
    value root σ (a.scale d k) = k.value root * value root σ a := by
  induction a with
  | nil => simp [scale]; grind
  | cons term a ih => simp only [scale, List.map_cons, value, Whole.value_mul h] at ih ⊢; grind

def insert (c : Whole) (v : Nat) : Linear → Linear
  | [] => [(c, v)]
  | (c', v') :: rest =>
    if v = v' then if c + c' = 0 then rest else (c + c', v) :: rest
    else if v < v' then (c, v) :: (c', v') :: rest else (c', v') :: insert c v rest

theorem value_insert (c v) (a : Linear) : value root σ (insert c v a) = c.value root * σ v + value root σ a := by
  induction a with
  | nil => rfl
  | cons term a ih =>
    have := Whole.value_add (root := root) c term.1
    have := Whole.value_zero (root := root)
    unfold insert; grind [value]

/-- By rising unknown, each at most once. -/
def tidy : Linear → Linear
  | [] => []
  | (c, v) :: rest => insert c v (tidy rest)

@[simp] theorem value_tidy (a : Linear) : value root σ a.tidy = value root σ a := by
  induction a <;> simp_all [tidy, value, value_insert]

def substitute (d : Nat) (image : Nat → Linear) (a : Linear) : Linear :=
  tidy (a.flatMap fun (c, v) => (image v).scale d c)

theorem value_substitute (h : IsRoot d root) (image) (a : Linear) :
    value root σ (a.substitute d image) = value root (fun v => value root σ (image v)) a := by
  simp only [substitute, value_tidy]
  induction a <;> simp_all [value, value_scale h]

theorem value_congr {σ' : Nat → F} {a : Linear} (same : ∀ term ∈ a, σ' term.2 = σ term.2) :
    value root σ' a = value root σ a := by
  induction a <;> grind [value]

/-- A common denominator of the form's coefficients. -/
def denominator (form : Form) : Nat := form.foldr (fun term k => term.1.denominator.lcm k) 1

theorem denominator_pos (form : Form) : 0 < denominator form := by
  induction form with
  | nil => exact Nat.one_pos
  | cons term _ ih => exact Nat.lcm_pos term.1.denominator_pos ih

/-- A program's form times its denominator. `unknowns` gives the unknown of each variable. -/
def ofForm (unknowns : List Nat) (form : Form) : Linear :=
  form.filterMap fun (c, v) => unknowns[v]?.map (c.times (denominator form), ·)

theorem value_ofForm {unknowns : List Nat} {weight : Nat → F} {vars : Variables}
    (same : vars.map (·.elim 0 weight) = unknowns.map σ) (form : Form) :
    value root σ (ofForm unknowns form) = (Whole.mk (denominator form) 0).value root * form.value root weight vars := by
  have divides : ∀ term ∈ form, term.1.denominator ∣ denominator form := by
    induction form with
    | nil => simp
    | cons term form ih =>
      simp only [List.forall_mem_cons]
      exact ⟨Nat.dvd_lcm_left .., fun t ht => Nat.dvd_trans (ih t ht) (Nat.dvd_lcm_right ..)⟩
  unfold ofForm
  generalize denominator form = k at *
  induction form with
  | nil => simp [Form.value]; grind
  | cons term form ih =>
    have ih := ih (by grind)
    have own := congrArg (·[term.2]?) same
    have := Number.value_times (root := root) term.1 (divides term (by simp))
    simp only [Form.value, List.map_cons, List.sum_cons, List.filterMap_cons, Variables.item, List.getElem?_map,
      List.getD_eq_getElem?_getD] at own ih ⊢
    cases e : unknowns[term.2]? <;> cases e' : vars[term.2]? <;> simp [e, e'] at own ⊢ <;> grind

end Linear

/-- A weight, on the scale of `Linear.ofForm`. -/
def scaled (form : Form) (u : Nat) : Linear := [(⟨Linear.denominator form, 0⟩, u)]

/-- The form is at least 0, or above 0 if the fact is strict. -/
structure Fact where (form : Linear) (strict : Bool) deriving DecidableEq, Hashable, Inhabited

namespace Fact

def Holds (root : F) (σ : Nat → F) (fact : Fact) : Prop :=
  if fact.strict then 0 < fact.form.value root σ else 0 ≤ fact.form.value root σ

def le (a b : Linear) : Fact := ⟨b ++ a.neg, false⟩
def lt (a b : Linear) : Fact := ⟨b ++ a.neg, true⟩
def not (fact : Fact) : Fact := ⟨fact.form.neg, !fact.strict⟩
def substitute (d : Nat) (image : Nat → Linear) (fact : Fact) : Fact := ⟨fact.form.substitute d image, fact.strict⟩

@[simp] theorem holds_le (a b) : (le a b).Holds root σ ↔ a.value root σ ≤ b.value root σ := by simp [le, Holds]; grind
@[simp] theorem holds_lt (a b) : (lt a b).Holds root σ ↔ a.value root σ < b.value root σ := by simp [lt, Holds]; grind
@[simp] theorem holds_not (fact : Fact) : fact.not.Holds root σ ↔ ¬fact.Holds root σ := by simp [not, Holds]; grind

theorem holds_substitute (h : IsRoot d root) (image) (fact : Fact) :
    (fact.substitute d image).Holds root σ ↔ fact.Holds root fun v => (image v).value root σ := by
  simp [substitute, Holds, Linear.value_substitute h]

end Fact

abbrev Cone := List Fact

def Cone.Holds (root : F) (σ : Nat → F) (cone : Cone) : Prop := ∀ fact ∈ cone, fact.Holds root σ

@[simp] theorem Cone.holds_nil : Cone.Holds root σ [] := by simp [Cone.Holds]
@[simp] theorem Cone.holds_cons (fact cone) :
    Cone.Holds root σ (fact :: cone) ↔ fact.Holds root σ ∧ Cone.Holds root σ cone := by
  simp [Cone.Holds]
@[simp] theorem Cone.holds_append (a b : Cone) : Cone.Holds root σ (a ++ b) ↔ a.Holds root σ ∧ b.Holds root σ :=
  List.forall_mem_append

theorem Cone.holds_map {α} {f : α → Fact} {xs : List α} :
    Cone.Holds root σ (xs.map f) ↔ ∀ x ∈ xs, (f x).Holds root σ := by
  simp [Cone.Holds]

/-- Factors, each with the index of its fact. -/
abbrev Multipliers := List (Whole × Nat)

/-- Whether positive multiples of the facts add up to 0 > 0. An index past the end means `extra`. -/
def contradict (d : Nat) (facts : Array Fact) (extra : Fact) (multipliers : Multipliers) : Bool :=
  multipliers.all (·.1.isPos d) && multipliers.any (fun m => (facts.getD m.2 extra).strict) &&
    (Linear.tidy (multipliers.flatMap fun m => (facts.getD m.2 extra).form.scale d m.1)).all (·.1 = 0)

theorem contradict_sound (h : IsRoot d root) {facts : Cone} {extra multipliers}
    (checked : contradict d facts.toArray extra multipliers) (hold : facts.Holds root σ) : ¬extra.Holds root σ := by
  intro holds
  have each (i) : (facts.toArray.getD i extra).Holds root σ := by
    rw [Array.getD_eq_getD_getElem?, List.getElem?_toArray]
    cases e : facts[i]?
    · exact holds
    · exact hold _ (List.mem_of_getElem? e)
  simp only [contradict, Bool.and_eq_true] at checked
  obtain ⟨⟨positive, strict⟩, zero⟩ := checked
  have vanishes (a : Linear) (zero : a.all (·.1 = 0)) : a.value root σ = 0 := by
    induction a <;> grind [Linear.value, Whole.value_zero]
  replace zero := vanishes _ zero
  rw [Linear.value_tidy] at zero
  suffices Fact.Holds root σ ⟨multipliers.flatMap fun m => (facts.toArray.getD m.2 extra).form.scale d m.1,
      multipliers.any fun m => (facts.toArray.getD m.2 extra).strict⟩ by grind [Fact.Holds]
  clear zero strict
  induction multipliers with
  | nil => simp [Fact.Holds]
  | cons m rest ih =>
    simp only [List.all_cons, Bool.and_eq_true, Whole.isPos_iff h] at positive
    have ih := ih positive.2
    have own := each m.2
    simp only [Fact.Holds, List.flatMap_cons, List.any_cons, Linear.value_append, Linear.value_scale h] at ih own ⊢
    generalize facts.toArray.getD m.2 extra = fact at *
    have := OrderedRing.mul_pos (b := fact.form.value root σ) positive.1
    have := OrderedRing.mul_nonneg (b := fact.form.value root σ) (Preorder.le_of_lt positive.1)
    generalize List.any rest _ = s at *
    generalize Linear.value root σ (List.flatMap _ rest) = v at *
    clear each vanishes positive hold
    grind

end Whacamole
