import Whacamole.Lists
import Whacamole.Linear.Facts

/-! What the answer to a question says of the items, on any variant. -/

namespace Whacamole
open Lean.Grind Classical
variable {F : Type} [OrderedField F] {root : F} {weight σ : Nat → F} {vars : Variables}

theorem scope_sublist (scope : Scope) (vars : Variables) (xs : List Nat) : (scope.items vars xs).Sublist xs := by
  have a (p) (xs : List Nat) := List.takeWhile_sublist (l := xs) p
  have b (p) (xs : List Nat) := (List.tail_sublist _).trans (List.dropWhile_sublist (l := xs) p)
  have c (p) (xs : List Nat) := List.filter_sublist (l := xs) (p := p)
  rcases scope with ⟨_ | _, _ | _, _ | _⟩ <;> simp only [Scope.items, Option.elim]
  · exact .refl _
  · exact c ..
  · exact b ..
  · exact (c ..).trans (b ..)
  · exact a ..
  · exact (c ..).trans (a ..)
  · exact (b ..).trans (a ..)
  · exact ((c ..).trans (b ..)).trans (a ..)

/-- The item that a question finds among `xs`. -/
noncomputable def located (root : F) (weight : Nat → F) (vars : Variables) (xs : List Nat) : Which → Option Nat
  | .heaviest => heaviest weight xs
  | .first => xs.head?
  | .last => xs.getLast?
  | .firstOfAtLeast form => xs.find? fun x => form.value root weight vars ≤ weight x

def HasPositiveBar (root : F) (weight : Nat → F) (vars : Variables) (which : Which) : Prop :=
  ∀ form, which = .firstOfAtLeast form → 0 < form.value root weight vars

theorem scaled_lt {unknowns} (weighs : vars.map (·.elim 0 weight) = List.map σ unknowns) (form u) :
    (scaled form u).value root σ < (Linear.ofForm unknowns form).value root σ ↔ σ u < form.value root weight vars := by
  rw [Linear.value_ofForm weighs, scaled, Linear.value_cons, Linear.value_nil, AddCommMonoid.add_zero,
    Field.IsOrdered.mul_lt_mul_iff_of_pos_left (Number.nat_pos (Linear.denominator_pos form))]

theorem form_pos {unknowns} (weighs : vars.map (·.elim 0 weight) = List.map σ unknowns) (form) :
    0 < (Linear.ofForm unknowns form).value root σ ↔ 0 < form.value root weight vars := by
  have := Number.nat_pos (root := root) (Linear.denominator_pos form)
  rw [Linear.value_ofForm weighs, OrderedRing.mul_pos_iff]; grind

theorem located_split {xs which x} (found : located root weight vars xs which = some x) : ∃ ahead behind, xs = ahead ++
    x :: behind ∧
    match which with
    | .heaviest => (∀ y ∈ ahead, weight y < weight x) ∧ ∀ y ∈ behind, weight y ≤ weight x
    | .first => ahead = []
    | .last => behind = []
    | .firstOfAtLeast form =>
      form.value root weight vars ≤ weight x ∧ ∀ y ∈ ahead, weight y < form.value root weight vars := by
  cases which with
  | heaviest => exact heaviest_eq_some found
  | first => obtain ⟨behind, rfl⟩ := List.head?_eq_some_iff.1 found; exact ⟨[], behind, rfl, rfl⟩
  | last => obtain ⟨ahead, rfl⟩ := List.getLast?_eq_some_iff.1 found; exact ⟨ahead, [], rfl, rfl⟩
  | firstOfAtLeast form =>
    obtain ⟨enough, ahead, behind, rfl, passed⟩ := List.find?_eq_some_iff_append.1 found
    exact ⟨ahead, behind, rfl, by simpa using enough, fun y member => by have := passed y member; grind⟩

theorem answer_find (view : View F) (which scope) :
    (Question.find which scope).answer root view vars = (vars.name
      ((located root view.weight vars (scope.items vars view.pending) which).toList.map some)).map .found id := by
  cases which <;> rfl

end Whacamole
