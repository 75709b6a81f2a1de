import Whacamole.AnyWidth.Rows

/-! Each move in the rest of a step keeps the row a true description. -/

namespace Whacamole.AnyWidth
variable {F : Type} [OrderedField F] {root : F} {W : World F} {σ : Nat → F} {items : List Nat} {row : Row}

abbrev Loose (W : World F) (σ : Nat → F) := Runs (Holds False W σ)

theorem picked_sound {tight} (runs : Runs (Holds tight W σ) row items) (collect : Option Nat) {keeps : List Nat}
    (distinct : keeps.Nodup) :
    Loose { W with collected := (collect.bind W.vars.item).toList ++ W.collected, vars := keeps.map W.vars.item } σ
      (row.map (·.picked collect keeps)) items := runs.map _ fun s _ run _ own => by
  have := own.collected; have := own.named; have := own.unnamed
  unfold Slot.picked
  split
  · obtain ⟨x, rfl, -⟩ := own.item (by grind)
    obtain ⟨v, rfl⟩ : ∃ v, collect = some v := Option.ne_none_iff_exists'.1 (by grind)
    have : W.vars.item v = some x := by grind
    exact ⟨own.nonneg, own.weights, nofun, by simp [this], own.wanted, by simp, by simp, by simp, by simp⟩
  refine ⟨own.nonneg, own.weights, nofun, ?_, own.wanted, fun kind x inRun k => ?_, own.item, own.owed, by grind⟩
  · cases collect <;> simp <;> grind
  have named := own.named kind x inRun
  have place (j) : keeps.idxOf? j = some k ↔ keeps[k]? = some j := by
    rw [List.idxOf?_eq_some_iff, List.getElem?_eq_some_iff]
    have := List.pairwise_iff_getElem.1 distinct
    exact ⟨fun ⟨a, b, _⟩ => ⟨a, b⟩, fun ⟨a, b⟩ => ⟨a, b, fun i less => b ▸ this i k (by omega) a less⟩⟩
  rw [Variables.item_eq_some]
  simp only [List.getElem?_map, Option.map_eq_some_iff, named, Option.bind_eq_some_iff, place, and_comm]

theorem Holds.wanting {s run wanted isOpen} (own : Holds False W σ s run)
    (fewer : ∀ x ∈ run, x ∈ wanted → isOpen = true) :
    Holds False { W with wanted } σ { s with isOpen } run := { own with wanted := fewer }

theorem Loose.wanting {wanted} (runs : Loose W σ row items) (fewer : wanted ⊆ W.wanted) :
    Loose { W with wanted } σ row items :=
  runs.mono fun _ _ _ _ own => own.wanting fun x inRun member => own.wanted x inRun (fewer member)

theorem Holds.only {tight s run x y} (own : Holds tight W σ s run) (kind : s.kind ≠ .gap) (hx : x ∈ run)
    (hy : y ∈ run) : x = y := by
  have : run.length ≤ 1 := by have := own.item; have := own.owed; cases e : s.kind <;> grind
  match run, this with
  | [], _ | [_], _ => grind

theorem taken_sound (runs : Loose W σ row items) (distinct : W.wanted.Nodup) {x} (member : x ∈ items)
    (wanted : x ∈ W.wanted) {ordered : Bool} (earliest : ordered → items.Pairwise fun y z => z = x → y ∉ W.wanted) :
    ∃ next ∈ row.taken ordered, W.weight x ≤ next.2.value root σ ∧
      Loose { W with wanted := W.wanted.erase x } σ next.1 items := by
  obtain ⟨ahead, s, behind, xs, run, ys, listed, rfl, rfl, inRun, left, own, right⟩ := runs.split member
  have fewer : W.wanted.erase x ⊆ W.wanted := List.erase_subset
  refine ⟨_, .tail _ (List.mem_map_of_mem (List.mem_filter.2 ⟨listed, own.wanted x inRun wanted⟩)),
    by simpa [Slot.weight] using (own.weights x inRun).2, .append ?_ (.cons ?_ (Loose.wanting right fewer))⟩
  · split
    next isOrdered =>
      exact left.map _ fun _ _ _ part own => own.wanting fun y inside member =>
        absurd (fewer member)
          ((List.pairwise_append.1 (earliest isOrdered)).2.2 y (part inside) x (by simp [inRun]) rfl)
    next => exact Loose.wanting left fewer
  · split
    next => exact own.wanting fun _ _ _ => own.wanted x inRun wanted
    next kind =>
      exact own.wanting fun y inside member => absurd (own.only kind inside inRun) (distinct.mem_erase_iff.1 member).1

theorem Holds.filter {s run} (own : Holds False W σ s run) {p : Nat → Bool} (stays : s.kind = .item → ∀ x ∈ run, p x) :
    Holds False W σ s (run.filter p) := by
  have inside {x} (member : x ∈ run.filter p) := (List.mem_filter.1 member).1
  exact ⟨own.nonneg, fun x m => own.weights x (inside m), nofun, fun x m => own.collected x (inside m),
    fun x m => own.wanted x (inside m), fun k x m => own.named k x (inside m),
    fun k => (List.filter_eq_self.2 (stays k)).symm ▸ own.item k,
    fun k => Nat.le_trans (List.length_filter_le ..) (own.owed k), own.unnamed⟩

theorem Holds.gone {s run} (own : Holds False W σ s run) {p : Nat → Bool} (goes : ¬(s.kind = .item → ∀ x ∈ run, p x)) :
    s.kind = .item ∧ ∃ x, run = [x] ∧ p x = false := by
  obtain ⟨x, rfl, -⟩ := own.item (by grind)
  exact ⟨by grind, x, by grind⟩

theorem subsets_sound (runs : Loose W σ row items) (p : Nat → Bool) :
    ∃ next ∈ subsets row, Loose W σ next (items.filter p) := by
  induction runs with
  | nil => exact ⟨[], .head _, .nil⟩
  | @cons s run _ _ own _ ih =>
    obtain ⟨next, listed, rest⟩ := ih
    rw [List.filter_append]
    by_cases stays : s.kind = .item → ∀ x ∈ run, p x
    · exact ⟨s :: next, List.mem_append_left _ (List.mem_map_of_mem listed), .cons (own.filter stays) rest⟩
    · obtain ⟨kind, x, rfl, gone⟩ := own.gone stays
      exact ⟨next, by simp [subsets, kind, listed], by simpa [gone] using rest⟩

theorem suffixes_sound (runs : Loose W σ row items) (p : Nat → Bool) (isPrefix : items.Pairwise fun x y => p x → p y) :
    Loose W σ row (items.filter p) ∨ (∃ x ∈ items, p x = false) ∧ ∃ next ∈ suffixes row,
      Loose W σ next (items.filter p) := by
  induction runs with
  | nil => exact .inl .nil
  | @cons s run row _ own _ ih =>
    rw [List.pairwise_append] at isPrefix
    rw [List.filter_append]
    rcases ih isPrefix.2.1 with rest | ⟨⟨x, member, gone⟩, next, listed, rest⟩
    · by_cases stays : s.kind = .item → ∀ x ∈ run, p x
      · exact .inl (.cons (own.filter stays) rest)
      · obtain ⟨kind, x, rfl, gone⟩ := own.gone stays
        exact .inr ⟨⟨x, by simp, gone⟩, row, by simp [suffixes, kind], by simpa [gone] using rest⟩
    · rw [List.filter_eq_nil_iff.2 fun y inRun stays => by have := isPrefix.2.2 y inRun x member stays; grind]
      exact .inr ⟨⟨x, by simp [member], gone⟩, next, by grind [suffixes], rest⟩

theorem deletions_sound (runs : Loose W σ row items) (p : Nat → Bool) {ordered : Bool}
    (isPrefix : ordered → items.Pairwise fun x y => p x → p y) :
    ∃ next ∈ row.deletions ordered, Loose W σ next (items.filter p) := by
  cases ordered
  · exact subsets_sound runs p
  rcases suffixes_sound runs p (isPrefix rfl) with same | ⟨-, next, listed, rest⟩
  · exact ⟨row, .head _, same⟩
  · exact ⟨next, .tail _ listed, rest⟩

theorem forgotten_sound (runs : Loose W σ row items) (most) : Loose W σ (row.forgotten most) items :=
  runs.map _ fun s _ run _ own => by
    split
    next seen =>
      obtain ⟨kind, name⟩ : s.kind = .item ∧ s.name = none := by simpa [Slot.isSeen] using seen.1
      exact ⟨own.nonneg, own.weights, nofun, by simpa [kind] using own.collected, own.wanted,
        fun _ => own.named (by simp [kind]), nofun, nofun, fun _ => name⟩
    next => exact own

theorem prepaid_sound {I : Instance F} (runs : Loose W σ row items) (same : W.weight = I.weight)
    (distinct : W.wanted.Nodup) (most) :
    ∃ wanted, wanted.Sublist W.wanted ∧ I.total W.wanted ≤ I.total wanted + (prepaid most row).2.value root σ ∧
      Loose { W with wanted } σ (prepaid most row).1 items := by
  induction runs with
  | nil => exact ⟨W.wanted, .refl _, by simp [prepaid]; grind, .nil⟩
  | @cons s run _ _ own _ ih =>
    obtain ⟨wanted, part, paid, rest⟩ := ih
    simp only [prepaid]
    split
    case isFalse => exact ⟨wanted, part, paid, .cons (own.wanting fun x a b => own.wanted x a (part.subset b)) rest⟩
    rename_i owed
    have kind : s.kind ≠ .gap := by have := owed.1; simp [Slot.isOwed] at this; simp [this]
    simp only [Linear.value_append, Slot.weight, Linear.value_unknown]
    by_cases held : ∃ x ∈ run, x ∈ wanted
    · obtain ⟨x, inRun, member⟩ := held
      refine ⟨wanted.erase x, List.erase_sublist.trans part, ?_,
        .cons (own.wanting ?_) (rest.wanting List.erase_subset)⟩
      · have := I.total_erase member; have := same ▸ (own.weights x inRun).2; grind
      · exact fun y inside left => absurd (own.only kind inside inRun) ((distinct.sublist part).mem_erase_iff.1 left).1
    · exact ⟨wanted, part, by have := own.nonneg; grind, .cons (own.wanting (by grind)) rest⟩

theorem settled_sound (runs : Loose W σ row items) :
    Loose W σ row.settled (items.filter fun x => x ∉ W.collected ∨ x ∈ W.wanted) :=
  runs.filter _ _ fun s run _ own => by
    have := own.collected; have := own.wanted
    split
    · exact own.filter (by grind)
    · exact List.filter_eq_nil_iff.2 (by grind)

/-- The item may lie in a gap that has just arrived. -/
def Unnamed (W : World F) (σ : Nat → F) (x : Nat) : Prop :=
  0 < W.weight x ∧ W.weight x ≤ σ 1 ∧ x ∉ W.collected ∧ ∀ k, W.vars.item k ≠ some x

theorem fresh_holds (top : 0 ≤ σ 1) {run} (each : ∀ x ∈ run, Unnamed W σ x) : Holds False W σ fresh run := by
  simp only [Unnamed] at each
  constructor <;> simp [fresh] <;> grind

theorem anywhere_sound {old : Nat → Bool} {kept} (runs : Loose W σ row kept) (same : items.filter old = kept)
    (top : 0 ≤ σ 1) (below : ∀ x ∈ items, W.weight x ≤ σ 1) (new : ∀ x ∈ items, ¬old x → Unnamed W σ x) :
    Loose W σ (row.arrived .anywhere) items := by
  induction runs generalizing items with
  | nil => exact .single (fresh_holds top fun x member => new x member (List.filter_eq_nil_iff.1 same x member))
  | @cons s run row kept own _ ih =>
    simp only [Row.arrived, List.flatMap_cons, List.append_assoc] at ih ⊢
    split
    next kind =>
      obtain ⟨xs, ys, rfl, rfl, rest⟩ := List.filter_eq_append_iff.1 same
      refine .cons (fresh_holds top fun x member => ?_) (ih rest (by grind) (by grind))
      by_cases isOld : old x
      · have inRun := List.mem_filter.2 ⟨member, isOld⟩
        have := own.collected x inRun; have := own.named (by simp [kind]) x inRun; have := own.unnamed
        exact ⟨(own.weights x inRun).1, below x (by simp [member]), by grind, by grind⟩
      · exact new x (by simp [member]) isOld
    next kind =>
      rcases run with _ | ⟨x, others⟩
      · exact .cons (fresh_holds (run := []) top nofun) (.cons own (ih same below new))
      obtain rfl : others = [] := by
        have := own.item; have := own.owed; cases e : s.kind <;> grind [List.length_eq_zero_iff]
      obtain ⟨xs, ys, rfl, arrived, -, rest⟩ := List.filter_eq_cons_iff.1 same
      exact .cons (fresh_holds top (by grind)) (.cons own (ih rest (by grind) (by grind)))

theorem joinedTo_sound {a run} (own : Holds False W σ a run) (runs : Loose W σ row items) (top : 0 ≤ σ 1)
    (below : ∀ x ∈ run ++ items, W.weight x ≤ σ 1) : ∃ next ∈ joinedTo a row, Loose W σ next (run ++ items) := by
  induction runs generalizing a run with
  | nil => exact ⟨_, .head _, .cons own .nil⟩
  | @cons b more row items second _ ih =>
    rw [joinedTo]
    split
    case isFalse =>
      obtain ⟨next, listed, rest⟩ := ih second (by grind)
      exact ⟨_, List.mem_map_of_mem listed, .cons own rest⟩
    rename_i gaps
    obtain ⟨u, choice, nonneg, bound⟩ : ∃ u ∈ (if a.unknown = 1 ∨ b.unknown = 1 then [1] else [a.unknown, b.unknown]),
        0 ≤ σ u ∧ ∀ x ∈ run ++ more, W.weight x ≤ σ u := by
      have := own.weights; have := second.weights
      split
      · exact ⟨1, by simp, top, by grind⟩
      by_cases σ a.unknown ≤ σ b.unknown
      · exact ⟨b.unknown, by simp, second.nonneg, by grind⟩
      · exact ⟨a.unknown, by simp, own.nonneg, by grind⟩
    have both : Holds False W σ { a with unknown := u } (run ++ more) := by
      refine ⟨nonneg, ?_, nofun, ?_, ?_, ?_, by simp [gaps], by simp [gaps], own.unnamed⟩
      · have := own.weights; have := second.weights; grind
      · have := own.collected; have := second.collected; grind
      · have := own.wanted; have := second.wanted; grind
      · have := own.named; have := second.named; have := own.unnamed; have := second.unnamed; grind
    obtain ⟨next, listed, rest⟩ := ih both (by grind)
    exact ⟨next, List.mem_flatMap.2 ⟨u, choice, listed⟩, by simpa using rest⟩

theorem joined_sound (runs : Loose W σ row items) (top : 0 ≤ σ 1) (below : ∀ x ∈ items, W.weight x ≤ σ 1) :
    ∃ next ∈ row.joined, Loose W σ next items := by
  cases runs with
  | nil => exact ⟨[], .head _, .nil⟩
  | cons own rest => exact joinedTo_sound own rest top below

/-- Lowers the unknown of each gap and owed slot to the largest weight in it. -/
theorem tighten (runs : Loose W σ row items) (distinct : (row.map (·.unknown)).Nodup) :
    ∃ σ', Runs (Holds True W σ') row items ∧ (∀ u, σ' u ≤ σ u) ∧
      ∀ u, (∀ s ∈ row, s.kind ≠ .item → s.unknown ≠ u) → σ' u = σ u := by
  induction runs with
  | nil => exact ⟨σ, .nil, by grind, by simp⟩
  | @cons s run row items own _ ih =>
    rw [List.map_cons, List.nodup_cons] at distinct
    obtain ⟨σ', rest, lower, same⟩ := ih distinct.2
    obtain ⟨top, nonneg, bound, attained⟩ := exists_top W.weight run
    have weights := own.weights
    have low : top ≤ σ s.unknown := by have := own.nonneg; grind
    have exact (kind : s.kind = .item) : top = σ s.unknown := by obtain ⟨x, rfl, _⟩ := own.item kind; grind
    refine ⟨fun u => if u = s.unknown then top else σ' u,
      .cons ?_ (rest.mono fun t member _ _ own => own.congr (by grind)),
      by grind, by grind⟩
    exact ⟨by simpa, by grind, by simpa, own.collected, own.wanted, own.named,
      fun kind => by simpa [exact kind] using own.item kind, own.owed, own.unnamed⟩

end Whacamole.AnyWidth
