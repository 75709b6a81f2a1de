import Whacamole.AnyWidth.Checker
import Whacamole.Questions

/-! What it means that a row describes a list of items. -/

namespace Whacamole.AnyWidth
variable {F : Type} [OrderedField F]

/-- The items fall into consecutive runs, one for each slot, of which `ok` holds. -/
inductive Runs (ok : Slot → List Nat → Prop) : Row → List Nat → Prop
  | nil : Runs ok [] []
  | cons {s run row items} : ok s run → Runs ok row items → Runs ok (s :: row) (run ++ items)

namespace Runs
variable {ok ok' : Slot → List Nat → Prop} {row row' : Row} {items items' : List Nat}

theorem single {s run} (h : ok s run) : Runs ok [s] run := by simpa using cons h nil

theorem append (h : Runs ok row items) (h' : Runs ok row' items') : Runs ok (row ++ row') (items ++ items') := by
  induction h with
  | nil => exact h'
  | cons own _ ih => simpa using cons own ih

theorem flatMap (h : Runs ok row items) (f : Slot → Row) (p : Nat → Bool)
    (each : ∀ s ∈ row, ∀ run, run ⊆ items → ok s run → Runs ok' (f s) (run.filter p)) :
    Runs ok' (row.flatMap f) (items.filter p) := by
  induction h with
  | nil => exact nil
  | cons own _ ih =>
    rw [List.flatMap_cons, List.filter_append]
    exact (each _ (by simp) _ (by simp) own).append (ih fun s member run part =>
      each s (by simp [member]) run (by grind))

theorem map (h : Runs ok row items) (f : Slot → Slot)
    (each : ∀ s ∈ row, ∀ run, run ⊆ items → ok s run → ok' (f s) run) : Runs ok' (row.map f) items := by
  have all (xs : List Nat) : xs.filter (fun _ => true) = xs := by simp
  have := h.flatMap (ok' := ok') (fun s => [f s]) (fun _ => true) fun s a run b c => by
    rw [all]; exact single (each s a run b c)
  rwa [all, ← List.map_eq_flatMap] at this

theorem mono (h : Runs ok row items) (each : ∀ s ∈ row, ∀ run, run ⊆ items → ok s run → ok' s run) :
    Runs ok' row items := by
  simpa using h.map id each

theorem filter (h : Runs ok row items) (q : Slot → Bool) (p : Nat → Bool)
    (each : ∀ s run, run ⊆ items → ok s run → if q s then ok' s (run.filter p) else run.filter p = []) :
    Runs ok' (row.filter q) (items.filter p) := by
  have same : row.filter q = row.flatMap fun s => if q s then [s] else [] := by
    clear h; induction row <;> grind
  refine same ▸ h.flatMap _ p fun s _ run part own => ?_
  have := each s run part own
  split <;> simp only [*, if_true, Bool.false_eq_true, if_false] at this
  · exact single this
  · exact this ▸ nil

theorem of_slot (h : Runs ok row items) {s} (member : s ∈ row) : ∃ run, run ⊆ items ∧ ok s run := by
  induction h with
  | nil => simp at member
  | cons own _ ih =>
    rcases List.mem_cons.1 member with rfl | member
    · exact ⟨_, by simp, own⟩
    · obtain ⟨run, _, own⟩ := ih member
      exact ⟨run, by grind, own⟩

theorem split (h : Runs ok row items) {x} (member : x ∈ items) :
    ∃ ahead s behind xs run ys, (ahead, s, behind) ∈ splits row ∧ row = ahead ++ s :: behind ∧
      items = xs ++ (run ++ ys) ∧ x ∈ run ∧ Runs ok ahead xs ∧ ok s run ∧ Runs ok behind ys := by
  induction h with
  | nil => simp at member
  | @cons s run row items own rest ih =>
    rcases List.mem_append.1 member with member | member
    · exact ⟨[], s, row, [], run, items, by simp [splits], rfl, rfl, member, nil, own, rest⟩
    obtain ⟨ahead, s', behind, xs, run', ys, listed, rfl, rfl, inRun, a, b, c⟩ := ih member
    exact ⟨s :: ahead, s', behind, run ++ xs, run', ys, List.mem_cons_of_mem _ (List.mem_map.2 ⟨_, listed, rfl⟩),
      rfl, by simp, inRun, cons own a, b, c⟩

theorem of_item (h : Runs ok row items) {x} (member : x ∈ items) : ∃ s ∈ row, ∃ run, x ∈ run ∧ ok s run := by
  obtain ⟨_, s, _, _, run, _, -, rfl, -, inRun, -, own, -⟩ := h.split member
  exact ⟨s, by simp, run, inRun, own⟩

/-- Cuts the row and the items at a slot that holds a single item. -/
theorem cut (h : Runs ok row items) (q : Slot → Bool) (p : Nat → Bool)
    (each : ∀ s run, run ⊆ items → ok s run → if q s then ∀ x ∈ run, p x else ∃ x, run = [x] ∧ ¬p x) :
    Runs ok (row.takeWhile q) (items.takeWhile p) ∧ Runs ok (row.dropWhile q).tail (items.dropWhile p).tail := by
  induction h with
  | nil => exact ⟨nil, nil⟩
  | @cons s run row items own rest ih =>
    have ih := ih fun s run part => each s run (by grind)
    have here := each s run (by simp) own
    split at here
    next passed =>
      rw [List.takeWhile_append_of_pos here, List.dropWhile_append_of_pos here, List.takeWhile_cons_of_pos passed,
        List.dropWhile_cons_of_pos passed]
      exact ⟨cons own ih.1, ih.2⟩
    next stops =>
      obtain ⟨x, rfl, fails⟩ := here
      simpa [stops, fails] using ⟨nil, rest⟩

end Runs

/-- The real situation. `wanted` are the items for which the adversary has yet to be paid. -/
structure World (F : Type) where
  weight : Nat → F
  collected : List Nat
  wanted : List Nat
  vars : Variables

/-- The slot holds the items `run`. Its unknown bounds their weights, and if `tight`, it is the largest. -/
structure Holds (tight : Prop) (W : World F) (σ : Nat → F) (s : Slot) (run : List Nat) : Prop where
  nonneg : 0 ≤ σ s.unknown
  weights : ∀ x ∈ run, 0 < W.weight x ∧ W.weight x ≤ σ s.unknown
  attained : tight → σ s.unknown = 0 ∨ ∃ x ∈ run, W.weight x = σ s.unknown
  collected : ∀ x ∈ run, x ∈ W.collected ↔ s.kind = .owed
  wanted : ∀ x ∈ run, x ∈ W.wanted → s.isOpen
  named : s.kind ≠ .owed → ∀ x ∈ run, ∀ k, W.vars.item k = some x ↔ s.name = some k
  item : s.kind = .item → ∃ x, run = [x] ∧ W.weight x = σ s.unknown
  owed : s.kind = .owed → run.length ≤ 1
  unnamed : s.kind ≠ .item → s.name = none

theorem Holds.congr {tight W s run} {σ σ' : Nat → F} (h : Holds tight W σ s run) {u} (same : σ' u = σ s.unknown) :
    Holds tight W σ' { s with unknown := u } run := by
  obtain ⟨a, b, c, d, e, f, g, i, j⟩ := h
  rw [← same] at a b c g
  exact ⟨a, b, c, d, e, f, g, i, j⟩

/-- Each variable holds an item that has been shown, whose weight is the variable's unknown. -/
def Weighs (W : World F) (σ : Nat → F) (unknowns : List Nat) : Prop :=
  W.vars.map (·.elim 0 W.weight) = unknowns.map σ ∧ ∀ u ∈ unknowns, 0 < σ u

theorem length_eq_of_map_eq {α β} {f : α → F} {g : β → F} {xs ys} (h : List.map f xs = List.map g ys) :
    xs.length = ys.length := by simpa using congrArg List.length h

theorem Weighs.length {W : World F} {σ unknowns} (h : Weighs W σ unknowns) : W.vars.length = unknowns.length :=
  length_eq_of_map_eq h.1

theorem Weighs.item {W : World F} {σ unknowns} (h : Weighs W σ unknowns) {k} (bound : k < unknowns.length) :
    ∃ x, W.vars.item k = some x ∧ W.weight x = σ (unknowns.getD k 0) ∧ 0 < W.weight x := by
  have own := congrArg (·[k]?) h.1
  have positive := h.2 unknowns[k] (by simp)
  have bound' := h.length ▸ bound
  simp only [Variables.item_eq_some]
  cases e : W.vars[k] <;> simp [bound, bound', e] at own ⊢ <;> grind

end Whacamole.AnyWidth
