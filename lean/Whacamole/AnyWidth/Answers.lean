import Whacamole.AnyWidth.Call

/-! Each real answer is among the checker's replies, so each real call ends at a leaf that it has accepted. -/

namespace Whacamole.AnyWidth
open Lean.Grind Classical
variable {F : Type} [OrderedField F] {d : Nat} {root : F} {W : World F} {σ : Nat → F} {items : List Nat} {D : Draft}

theorem Describes.notFound (h : Describes root W σ items D) {scope which}
    (bar : HasPositiveBar root W.weight W.vars which) (called : items.filter (· ∉ W.collected) ≠ [])
    (none : located root W.weight W.vars (scope.items W.vars (items.filter (· ∉ W.collected))) which = none) :
    ∃ next ∈ D.notFound scope which, Describes root W σ items next := by
  have runs := within_scope h.runs scope
  have plain (empty : Scope.items scope W.vars (items.filter (· ∉ W.collected)) = []) :
      ∃ next ∈ (if scope = {} then [] else [D.emptied (D.row.within scope)]), Describes root W σ items next := by
    rw [if_neg (by rintro rfl; exact called empty)]
    exact ⟨_, List.mem_singleton_self _, h.emptied (empty ▸ runs)⟩
  cases which with
  | heaviest => exact plain (heaviest_eq_none.1 none)
  | first => exact plain (List.head?_eq_none_iff.1 none)
  | last => exact plain (List.getLast?_eq_none_iff.1 none)
  | firstOfAtLeast form =>
    refine ⟨_, List.mem_singleton_self _, h.assume ?_⟩
    simp only [located, List.find?_eq_none, decide_eq_true_iff] at none
    simp only [Cone.holds_map, Fact.holds_lt, scaled_lt h.weighs.1]
    exact bounded runs (· < _) (bar form rfl) fun x member => by have := none x member; grind

theorem Describes.found (h : Describes root W σ items D) (distinct : items.Nodup) {scope which x}
    (bar : HasPositiveBar root W.weight W.vars which)
    (known : [scope.before, scope.after, scope.otherThan].all (·.all (· < D.vars.length)))
    (found : located root W.weight W.vars (Scope.items scope W.vars (items.filter (· ∉ W.collected))) which = some x) :
    ∃ next σ', (Answer.found [(W.vars.bind (some x)).1], next) ∈ D.finds which scope ∧
      Describes root { W with vars := (W.vars.bind (some x)).2 } σ' items next ∧ σ' 0 = σ 0 ∧ σ' 1 = σ 1 := by
  obtain ⟨xs, ys, inScope, shown⟩ := located_split found
  have part := inScope ▸ scope_sublist scope W.vars (items.filter (· ∉ W.collected))
  have pending : ∀ y ∈ xs ++ x :: ys, y ∈ items ∧ y ∉ W.collected := fun y member => by simpa using part.subset member
  have own := pending x (by simp)
  obtain ⟨⟨ahead, s, behind⟩, listed, kind, σ', k, u, next, vars, revealed, bind, holds, old, h', weight, weighs,
    same⟩ :=
    h.reveal distinct own.1 own.2
  have runs : Runs (Holds True { W with vars } σ') (next.row.within scope) (xs ++ x :: ys) := by
    have : Scope.items scope vars (items.filter (· ∉ W.collected)) = xs ++ x :: ys := by
      rw [← inScope]
      rw [← h.weighs.length] at known
      rcases scope with ⟨_ | _, _ | _, _ | _⟩ <;> simp at known <;> simp only [Scope.items, Option.elim, old, known]
    exact this ▸ within_scope h'.runs scope
  obtain ⟨slot, inRow, run, inRun, slotHolds⟩ := runs.of_item (x := x) (by simp)
  have name := (slotHolds.named (fun owed => own.2 ((slotHolds.collected x inRun).2 owed)) x inRun k).1 holds
  have positive := (slotHolds.weights x inRun).1
  have first : ∀ y ∈ xs, (some x != some y) = true := by
    have := (distinct.sublist (part.trans List.filter_sublist)); grind [List.nodup_append]
  obtain ⟨before, after⟩ := cut_at runs (fun y member => (pending y member).2) k
  simp only [holds] at before after
  rw [List.takeWhile_append_of_pos first] at before
  rw [List.dropWhile_append_of_pos first] at after
  simp only [List.takeWhile_cons, List.dropWhile_cons, bne_self_eq_false, Bool.false_eq_true, if_false, List.append_nil,
    List.tail_cons] at before after
  rw [bind]
  refine ⟨next.found D.vars ((next.row.within scope).before k) u ((next.row.within scope).after k) which, σ', ?_, ?_,
    same⟩
  · refine List.mem_append_right _ (List.mem_filterMap.2 ⟨_, listed, ?_⟩)
    simp only at revealed
    simp only [revealed]
    exact if_pos ⟨kind, List.any_eq_true.2 ⟨slot, inRow, by simp [name]⟩⟩
  cases which with
  | first => exact h'.emptied (shown ▸ before)
  | last => exact h'.emptied (shown ▸ after)
  | heaviest =>
    refine h'.assume ?_
    simp only [Cone.holds_append, Cone.holds_map, Fact.holds_lt, Fact.holds_le, Slot.value_weight, Linear.value_unknown,
      weight]
    exact ⟨bounded before (· < _) positive shown.1, bounded after (· ≤ _) (Preorder.le_of_lt positive) shown.2⟩
  | firstOfAtLeast form =>
    refine h'.assume ?_
    simp only [Cone.holds_cons, Cone.holds_map, Fact.holds_lt, Fact.holds_le, scaled_lt weighs.1]
    exact ⟨by have := scaled_lt (root := root) weighs.1 form u; have := shown.1; grind,
      bounded before (· < _) (bar form rfl) shown.2⟩

structure Shows (view : View F) (W : World F) (items : List Nat) : Prop where
  weight : view.weight = W.weight
  pending : view.pending = items.filter (· ∉ W.collected)
  called : view.pending ≠ []
  distinct : items.Nodup

theorem Describes.reply (isRoot : IsRoot d root) (h : Describes root W σ items D) {view} (shows : Shows view W items)
    {question replies} (listed : D.replies d question = some replies) :
    ∃ next σ', ((question.answer root view W.vars).1, next) ∈ replies ∧
      Describes root { W with vars := (question.answer root view W.vars).2 } σ' items next ∧ σ' 0 = σ 0 ∧
      σ' 1 = σ 1 := by
  cases question <;> simp only [Draft.replies, Option.some.injEq, reduceCtorEq, Option.ite_none_right_eq_some] at listed
  case positive form =>
    subst listed
    have sign := form_pos (root := root) h.weighs.1 form
    simp only [Question.answer, shows.weight]
    split
    · exact ⟨_, σ, .head _, h.assume (by simp; grind), rfl, rfl⟩
    · exact ⟨_, σ, .tail _ (.head _), h.assume (by simp; grind), rfl, rfl⟩
  case find which scope =>
    obtain ⟨allowed, rfl⟩ := listed
    simp only [Draft.mayAsk, Bool.and_eq_true] at allowed
    have bar : HasPositiveBar root W.weight W.vars which := by
      rintro form rfl
      rw [← form_pos h.weighs.1]
      exact LinearOrder.lt_of_not_le (by simpa using not_of_impossible isRoot allowed.2 h.facts)
    rw [answer_find, shows.weight, shows.pending]
    cases result : located root W.weight W.vars (scope.items W.vars (items.filter (· ∉ W.collected))) which with
    | some x => exact h.found shows.distinct bar allowed.1 result
    | none =>
      obtain ⟨next, member, h'⟩ := h.notFound bar (shows.pending ▸ shows.called) result
      exact ⟨next, σ, List.mem_append_left _ (List.mem_map_of_mem member), h', rfl, rfl⟩

theorem Describes.explore (isRoot : IsRoot d root) (h : Describes root W σ items D) {view} (shows : Shows view W items)
    {leaf node} (checked : explore d leaf node D) : ∃ vars σ' next collect memory keeps,
      node.run root view W.vars = some ((memory, keeps.map vars.item), collect.bind vars.item) ∧
      leaf next collect memory keeps ∧ Describes root { W with vars } σ' items next ∧ σ' 0 = σ 0 ∧ σ' 1 = σ 1 := by
  induction node generalizing W σ D <;>
    simp only [AnyWidth.explore, impossible_sound isRoot h.facts, Bool.false_or, Bool.false_eq_true] at checked
  case pick collect memory keeps => exact ⟨W.vars, σ, D, collect, memory, keeps, rfl, checked, h, rfl, rfl⟩
  case ask question next ih =>
    obtain ⟨replies, listed, each⟩ := (Option.any_eq_true _ _).1 checked
    obtain ⟨D', σ', member, h', lead, top⟩ := h.reply isRoot shows listed
    rw [← lead, ← top]
    exact ih _ h' ⟨shows.weight, shows.pending, shows.called, shows.distinct⟩ (List.all_eq_true.1 each _ member)

end Whacamole.AnyWidth
