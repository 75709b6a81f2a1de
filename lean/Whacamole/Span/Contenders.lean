import Whacamole.Questions

/-! What it means that a row holds the best packets of a set, and how it changes when one comes or goes. -/

namespace Whacamole.Span
variable {F : Type} [OrderedField F] {weight : Nat → F} {place : Nat → Nat} {ι : Nat → Option Nat} {S S' : Nat → Prop}
  {row : List Nat}

/-- It is heavier, or as heavy and earlier. A missing packet comes last. -/
def Beats (weight : Nat → F) (place : Nat → Nat) (a b : Option Nat) : Prop :=
  ∀ y, b = some y → ∃ x, a = some x ∧ (weight y < weight x ∨ weight y = weight x ∧ place x < place y)

/-- `ι` gives the packet of each unknown. -/
structure Best (weight : Nat → F) (place : Nat → Nat) (ι : Nat → Option Nat) (S : Nat → Prop) (row : List Nat) :
    Prop where
  sorted : row.Pairwise fun u v => Beats weight place (ι u) (ι v)
  inside : ∀ u ∈ row, ∀ x, ι u = some x → S x
  outside : ∀ y, S y → (∃ u ∈ row, ι u = some y) ∨ ∀ u ∈ row, Beats weight place (ι u) (some y)

theorem Beats.trans {a b c} (ab : Beats weight place a b) (bc : Beats weight place b c) : Beats weight place a c := by
  intro z same
  obtain ⟨y, isY, _⟩ := bc z same
  obtain ⟨x, isX, _⟩ := ab y isY
  exact ⟨x, isX, by grind⟩

theorem Beats.asymm {x y} (h : Beats weight place (some x) (some y)) : ¬Beats weight place (some y) (some x) := by
  simp [Beats] at *; grind

theorem Best.congr {weight' : Nat → F} {ι' f} {row' : List Nat} (h : Best weight place ι S (row'.map f))
    (same : ∀ u ∈ row', ι' u = ι (f u)) (members : ∀ x, S' x ↔ S x) (weights : ∀ x, S x → weight' x = weight x) :
    Best weight' place ι' S' row' := by
  have inside := h.inside
  simp only [List.forall_mem_map] at inside
  have beats {u} (member : u ∈ row') {b} (real : ∀ y, b = some y → S y) (old : Beats weight place (ι (f u)) b) :
      Beats weight' place (ι' u) b := fun y isY => by
    obtain ⟨x, isX, better⟩ := old y isY
    exact ⟨x, same u member ▸ isX, by rwa [weights y (real y isY), weights x (inside u member x isX)]⟩
  refine ⟨(List.pairwise_map.1 h.sorted).imp_of_mem fun a b old => same _ b ▸ beats a (inside _ b) old, by grind,
    fun y member => ?_⟩
  rcases h.outside y ((members y).1 member) with found | beaten
  · exact .inl (by grind)
  · exact .inr fun u inRow => beats inRow (by grind) (beaten _ (List.mem_map_of_mem inRow))

theorem Best.take (h : Best weight place ι S row) (n : Nat) : Best weight place ι S (row.take n) := by
  obtain ⟨sorted, inside, outside⟩ := h
  rw [← List.take_append_drop n row] at sorted inside outside
  generalize row.take n = ahead, row.drop n = behind at *
  rw [List.pairwise_append] at sorted
  exact ⟨sorted.1, by grind, fun y member => by have := outside y member; grind⟩

theorem Best.erase (h : Best weight place ι S row) {pick} (unique : ∀ u ∈ row, ι u = ι pick → ι u ≠ none → u = pick) :
    Best weight place ι (fun x => S x ∧ ι pick ≠ some x) (row.erase pick) := by
  refine ⟨h.sorted.sublist List.erase_sublist, fun u member x isX =>
    ⟨h.inside u (List.mem_of_mem_erase member) x isX, ?_⟩,
    fun y ⟨member, other⟩ => ?_⟩
  · intro same
    obtain rfl := unique u (List.mem_of_mem_erase member) (by grind) (by grind)
    obtain ⟨ahead, behind, absent, rfl, erased⟩ := List.exists_erase_eq (List.mem_of_mem_erase member)
    have beats := (List.pairwise_cons.1 (List.pairwise_append.1 h.sorted).2.1).1 u (by grind)
    rw [isX] at beats
    exact beats.asymm beats
  rcases h.outside y member with ⟨u, inRow, isY⟩ | beaten
  · exact .inl ⟨u, (List.mem_erase_of_ne (by grind)).2 inRow, isY⟩
  · exact .inr fun u inRow => beaten u (List.mem_of_mem_erase inRow)

theorem Best.insert {ahead behind new x} (h : Best weight place ι S (ahead ++ behind)) (isNew : ι new = some x)
    (above : ∀ u ∈ ahead, Beats weight place (ι u) (some x)) (below : ∀ u ∈ behind, Beats weight place (some x) (ι u)) :
    Best weight place ι (fun y => S y ∨ y = x) ((ahead ++ new :: behind).take (ahead ++ behind).length) := by
  obtain ⟨sorted, inside, outside⟩ := h
  rcases behind with _ | ⟨next, behind⟩
  · simp only [List.append_nil, List.take_left'] at *
    exact ⟨sorted, by grind, by grind⟩
  refine Best.take ⟨?_, by grind, ?_⟩ _
  · rw [List.pairwise_append] at sorted ⊢
    exact ⟨sorted.1, List.pairwise_cons.2 ⟨isNew ▸ below, sorted.2.1⟩, by grind⟩
  rintro y (member | rfl)
  · rcases outside y member with found | beaten
    · exact .inl (by grind)
    · have := (below next (.head _)).trans (beaten next (by simp))
      exact .inr (by grind)
  · exact .inl ⟨new, by simp, isNew⟩

theorem heaviest_beats {xs : List Nat} {x} (sorted : xs.Pairwise fun x y => place x < place y)
    (found : heaviest weight xs = some x) : x ∈ xs ∧ ∀ y ∈ xs, y ≠ x → Beats weight place (some x) (some y) := by
  obtain ⟨ahead, behind, rfl, lighter, notHeavier⟩ := heaviest_eq_some found
  have later := (List.pairwise_cons.1 (List.pairwise_append.1 sorted).2.1).1
  refine ⟨by simp, fun y member other => ?_⟩
  have := lighter y; have := notHeavier y; have := later y
  simp [Beats] at member ⊢; grind

theorem Best.head {u} (h : Best weight place ι S (u :: row)) {y} (member : S y) (other : ι u ≠ some y) :
    Beats weight place (ι u) (some y) := by
  have := (List.pairwise_cons.1 h.sorted).1
  have := h.outside y member
  grind

theorem Best.ranked {xs : List Nat} (h : Best weight place ι S row) (members : ∀ x, x ∈ xs ↔ S x)
    (sorted : xs.Pairwise fun x y => place x < place y) : ranked weight xs row.length = row.map ι := by
  induction row generalizing S xs with
  | nil => rfl
  | cons u row ih =>
    have top : heaviest weight xs = ι u := by
      cases found : heaviest weight xs with
      | none =>
        have := h.inside u (.head _)
        cases e : ι u <;> grind [heaviest_eq_none]
      | some x =>
        obtain ⟨member, best⟩ := heaviest_beats sorted found
        refine Classical.byContradiction fun other => ?_
        have beats := h.head ((members x).1 member) (Ne.symm other)
        obtain ⟨z, isZ, -⟩ := beats x rfl
        exact (isZ ▸ beats).asymm (best z ((members z).2 (h.inside u (.head _) z isZ)) (by grind))
    have rest := h.erase (pick := u) fun v member same real => by
      refine (List.mem_cons.1 member).resolve_right fun inRow => ?_
      obtain ⟨x, isX⟩ := Option.ne_none_iff_exists'.1 real
      have beats := (List.pairwise_cons.1 h.sorted).1 v inRow
      rw [← same, isX] at beats
      exact beats.asymm beats
    rw [List.erase_cons_head] at rest
    rw [List.length_cons, Whacamole.ranked, top, ih rest (by simp [members]) (sorted.filter _), List.map_cons]

end Whacamole.Span
