import Whacamole.AnyWidth.Answers
import Whacamole.AnyWidth.Step

/-! By induction over the steps, play stays within the certificate's cones. -/

namespace Whacamole.AnyWidth
open Lean.Grind
variable {F : Type} [OrderedField F] {d : Nat} {root : F} {W : World F} {σ : Nat → F} {items : List Nat}
  {I : Instance F} {V : Variant} {C : Certificate} {program : Program} {ratio : Number} {t : Nat} {opt : F}

theorem Runs.of_map {ok f} {row : Row} (runs : Runs ok (row.map f) items) : Runs (fun s => ok (f s)) row items := by
  induction row generalizing items <;> cases runs
  · exact .nil
  · exact .cons ‹_› (by grind)

/-- A point of a listed cone describes the situation. -/
def Listed (root : F) (C : Certificate) (memory : Nat) (W : World F) (items : List Nat) (lead top : F) : Prop :=
  ∃ S ∈ C.states, ∃ cone ∈ S.cones, ∃ σ, S.memory = memory ∧ Loose W σ S.row items ∧ Weighs W σ S.kept ∧
    cone.Holds root σ ∧ σ 0 = lead ∧ σ 1 = top

theorem target_sound {memory row kept lead} (proper : ∀ S ∈ C.states, S.isProper d) (runs : Loose W σ row items)
    (weighs : Weighs W σ kept)
    (inside : ∃ cone ∈ (C.target memory row kept lead).cones,
      cone.Holds root ((C.target memory row kept lead).point root σ)) :
    Listed root C memory W items (lead.value root σ) (σ 1) := by
  unfold Certificate.target at inside
  split at inside
  · simp at inside
  rename_i S found
  obtain ⟨cone, listed, holds⟩ := inside
  have member := List.mem_of_find?_eq_some found
  have alike := List.find?_some found
  have proper := proper S member
  simp only [Bool.and_eq_true, decide_eq_true_iff, State.isProper, List.nodup_cons] at alike proper
  have top : S.renaming row kept 1 = 1 := rfl
  generalize S.renaming row kept = f at *
  obtain ⟨⟨⟨memory, -⟩, rfl⟩, rfl⟩ := alike
  refine ⟨S, member, cone, listed, _, memory, runs.of_map.mono fun s inRow _ _ own => own.congr (u := s.unknown) ?_,
    ⟨?_, fun u inKept => ?_⟩, holds, rfl, by simp [Target.point, top]⟩
  · simp [Target.point, Slot.renamed, show s.unknown ≠ 0 by grind]
  · rw [weighs.1, List.map_map]
    exact List.map_congr_left fun u inKept => by simp [Target.point, (proper.2.1 u inKept).1]
  · simpa [Target.point, (proper.2.1 u inKept).1] using weighs.2 _ (List.mem_map_of_mem inKept)

theorem lowered (isRoot : IsRoot d root) {σ' : Nat → F} {fact : Fact} (holds : fact.Holds root σ)
    (lower : ∀ u, σ' u ≤ σ u) (each : ∀ term ∈ fact.form, σ' term.2 = σ term.2 ∨ ¬term.1.isPos d) :
    fact.Holds root σ' := by
  suffices fact.form.value root σ ≤ fact.form.value root σ' by grind [Fact.Holds]
  generalize fact.form = form at each
  induction form with
  | nil => simp
  | cons term form ih =>
    simp only [List.forall_mem_cons] at each
    have ih := ih each.2
    have own := each.1
    rw [Whole.isPos_iff isRoot] at own
    have := OrderedRing.mul_le_mul_of_nonpos_left (c := term.1.value root) (lower term.2)
    simp only [Linear.value]; clear each; grind

theorem State.describes (isRoot : IsRoot d root) {S : State} {cone} (proper : S.isProper d) (listed : cone ∈ S.cones)
    (runs : Loose W σ S.row items) (weighs : Weighs W σ S.kept) (holds : Cone.Holds root σ cone) (top : 0 ≤ σ 1) :
    ∃ σ', Describes root W σ' items (S.draft cone) ∧ σ' 0 = σ 0 ∧ σ' 1 = σ 1 := by
  simp only [State.isProper, decide_eq_true_iff, List.nodup_cons] at proper
  obtain ⟨⟨zero, one, distinct⟩, kept, cones⟩ := proper
  obtain ⟨σ', runs, lower, same⟩ := tighten runs distinct
  have exact (u) (other : u ∉ S.loose) : σ' u = σ u := same u (by simp [State.loose] at other; grind)
  have weighs : Weighs W σ' S.kept :=
    ⟨weighs.1.trans (List.map_congr_left fun u m => (exact u (kept u m).2).symm), fun u m =>
      exact u (kept u m).2 ▸ weighs.2 u m⟩
  have sameTop := same 1 (by grind)
  refine ⟨σ', ⟨runs, weighs, ?_⟩, same 0 (by grind), sameTop⟩
  simp only [State.draft, Cone.holds_append, Cone.holds_cons, Cone.holds_map]
  refine ⟨⟨fun s member => ?_, by simpa using weighs.2⟩, by simpa [sameTop], fun fact member => ?_⟩
  · obtain ⟨run, -, own⟩ := runs.of_slot member
    split
    next kind => obtain ⟨x, rfl, weight⟩ := own.item kind; simpa [← weight] using (own.weights x (by simp)).1
    next => simpa using own.nonneg
  · exact lowered isRoot (holds fact member) lower fun term inForm => by
      have := cones cone listed fact member term inForm; have := exact term.2; grind

theorem named_iff {tight row x k} (runs : Runs (Holds tight W σ) row items) (holds : W.vars.item k = some x) :
    x ∈ items.filter (· ∉ W.collected) ↔ row.any (·.name = some k) := by
  simp only [List.mem_filter, List.any_eq_true, decide_eq_true_iff]
  constructor
  · rintro ⟨member, pending⟩
    obtain ⟨s, inRow, run, inRun, own⟩ := runs.of_item member
    exact ⟨s, inRow, (own.named (mt (own.collected x inRun).2 pending) x inRun k).1 holds⟩
  · rintro ⟨s, inRow, name⟩
    obtain ⟨run, part, own⟩ := runs.of_slot inRow
    have kind : s.kind = .item := by have := own.unnamed; grind
    obtain ⟨y, rfl, -⟩ := own.item kind
    have := (own.named (by simp [kind]) y (by simp) k).2 name
    have := own.collected y (by simp)
    have := part (.head _)
    grind

theorem named_bound {tight row k} (runs : Runs (Holds tight W σ) row items) (named : row.any (·.name = some k)) :
    ∃ x, W.vars.item k = some x := by
  obtain ⟨s, inRow, name⟩ := List.any_eq_true.1 named
  obtain ⟨run, -, own⟩ := runs.of_slot inRow
  have kind : s.kind = .item := by have := own.unnamed; grind
  obtain ⟨y, rfl, -⟩ := own.item kind
  exact ⟨y, (own.named (by simp [kind]) y (by simp) k).2 (by simpa using name)⟩

theorem Describes.idle {D} (h : Describes root W σ items D) (empty : items.filter (· ∉ W.collected) = []) :
    Describes root W σ items D.idle := by
  have runs := within_scope h.runs {}
  rw [empty] at runs
  exact h.assume (by simpa [Cone.holds_map] using bounded runs (· ≤ 0) (by grind) nofun)

/-- The algorithm's step, whether or not the program is called. -/
theorem step_sound (isRoot : IsRoot d root) {S : State} {cone view} (closed : C.isClosed d program ratio S)
    (listed : cone ∈ S.cones) (h : Describes root W σ items (S.draft cone)) (weight : view.weight = W.weight)
    (pending : view.pending = items.filter (· ∉ W.collected)) (distinct : items.Nodup) :
    ∃ vars σ' next collect memory keeps,
      (program.algorithm root).step (S.memory, W.vars) view =
        some ((memory, keeps.map vars.item), collect.bind vars.item) ∧
      C.leaf d ratio next collect memory keeps ∧ Describes root { W with vars } σ' items next ∧ σ' 0 = σ 0 ∧
      σ' 1 = σ 1 := by
  simp only [Certificate.isClosed, Bool.and_eq_true, List.all_eq_true] at closed
  obtain ⟨⟨called, idle⟩, -⟩ := closed.2 cone listed
  have length : W.vars.length = S.kept.length := h.weighs.length
  simp only [Program.algorithm]
  split
  next empty =>
    have h' := h.idle (pending ▸ empty)
    rw [explore, impossible_sound isRoot h'.facts] at idle
    have same : (List.range S.kept.length).map W.vars.item = W.vars :=
      List.ext_getElem (by simp [length]) fun k _ bound => by simp [Variables.item, bound]
    exact ⟨W.vars, σ, _, none, S.memory, _, by rw [same]; rfl, idle, h', rfl, rfl⟩
  next some =>
    have sees : W.vars.map (·.any (· ∈ view.pending)) = S.sees := by
      refine List.ext_getElem (by simp [State.sees, length]) fun k bound _ => ?_
      rw [List.length_map] at bound
      obtain ⟨x, holds, -⟩ := h.weighs.item (k := k) (length ▸ bound)
      have own : W.vars[k] = x := by simpa [Variables.item, bound] using holds
      simp only [State.sees, List.getElem_map, List.getElem_range, own, Option.any_some, pending]
      exact Bool.eq_iff_iff.2 (decide_eq_true_iff.trans (named_iff h.runs holds))
    rw [sees]
    exact h.explore isRoot ⟨weight, pending, some, distinct⟩ called

theorem Holds.reweigh {tight s run weight} (own : Holds tight W σ s run) (same : ∀ x ∈ run, weight x = W.weight x) :
    Holds tight { W with weight } σ s run :=
  { own with
    weights := by have := own.weights; grind
    attained := by have := own.attained; grind
    item := fun kind => by obtain ⟨x, rfl, _⟩ := own.item kind; exact ⟨x, by grind⟩ }

theorem Weighs.reweigh {unknowns weight} (h : Weighs W σ unknowns)
    (same : ∀ x, some x ∈ W.vars → weight x = W.weight x) : Weighs { W with weight } σ unknowns :=
  ⟨Eq.trans (List.map_congr_left fun x member => by cases x <;> simp [*]) h.1, h.2⟩

theorem Weighs.keeping {unknowns} (h : Weighs W σ unknowns) {keeps : List Nat}
    (bound : ∀ k ∈ keeps, k < unknowns.length) (collected) :
    Weighs { W with collected, vars := keeps.map W.vars.item } σ (keeps.map (unknowns.getD · 0)) := by
  simp only [Weighs, List.map_map, List.map_inj_left, List.forall_mem_map]
  constructor <;> intro k member <;> obtain ⟨x, holds, same, positive⟩ := h.item (bound k member)
  · simpa [holds] using same
  · exact same ▸ positive

/-- The moment after the arrivals of step `t + 1`. `opt` is the weight of the adversary's whole schedule. -/
def Reached (root : F) (C : Certificate) (ratio : Number) (I : Instance F) (opt : F) (t memory : Nat) (vars : Variables)
    (collected : List Nat) : Prop :=
  ∃ wanted lead top,
    Listed root C memory ⟨I.weight, collected, wanted, vars⟩ (relevant I (t + 1) collected wanted) lead top ∧
    I.Fits (t + 1) wanted ∧ 0 ≤ top ∧ (∀ x ∈ I.items, I.weight x ≤ top) ∧
    (∀ x, x ∈ collected ∨ some x ∈ vars → x ∈ I.items ∧ I.first x ≤ t) ∧
    (Whole.mk ratio.denominator 0).value root * (opt - I.total wanted) -
      (ratio.times ratio.denominator).value root * I.total collected ≤ lead

theorem Reached.next (isRoot : IsRoot d root) (legal : V.Admits I) (suits : C.suits V)
    (closed : ∀ S ∈ C.states, C.isClosed d program ratio S) {memory vars collected}
    (h : Reached root C ratio I opt t memory vars collected) : ∃ memory' vars' pick,
      (program.algorithm root).step (memory, vars) (V.view I (t + 1) collected) = some ((memory', vars'), pick) ∧
      (∀ x ∈ pick, x ∈ (V.view I (t + 1) collected).pending) ∧
      Reached root C ratio I opt (t + 1) memory' vars' (pick.toList ++ collected) := by
  have proper (S) (member : S ∈ C.states) : S.isProper d := (Bool.and_eq_true_iff.1 (closed S member)).1
  obtain ⟨wanted, _, _, ⟨S, member, cone, listed, σ, rfl, runs, weighs, holds, rfl, rfl⟩, fits, top, below, shown,
    lead⟩ := h
  generalize isView : V.view I (t + 1) collected = view
  have visible (x) : view.weight x = if x ∈ I.items ∧ I.first x ≤ t + 1 then I.weight x else 0 := isView ▸ rfl
  have pending : view.pending = (relevant I (t + 1) collected wanted).filter (· ∉ collected) := by
    simp only [← isView, Variant.view, relevant, List.filter_filter]
    exact List.filter_congr (by grind)
  have active (x) (member : x ∈ relevant I (t + 1) collected wanted) : view.weight x = I.weight x := by
    have := mem_relevant.1 member; grind
  obtain ⟨σ₁, described, lead₁, top₁⟩ :=
    S.describes (W := ⟨view.weight, collected, wanted, vars⟩) isRoot (proper S member) listed
    (runs.mono fun _ _ _ part own => own.reweigh fun x m => active x (part m))
    (weighs.reweigh fun x m => by have := shown x (.inr m); grind) holds top
  obtain ⟨bound, σ₂, D, collect, memory, keeps, stepped, leaf, ⟨runs, weighs, facts⟩, lead₂, top₂⟩ :=
    step_sound isRoot (closed S member) listed described rfl pending (legal.distinct.sublist (relevant_sublist ..))
  simp only [Certificate.leaf, Bool.and_eq_true, decide_eq_true_iff, List.all_eq_true, Option.all_eq_true] at leaf
  obtain ⟨⟨⟨distinct, known⟩, allowed⟩, covered⟩ := leaf
  have arrived (x) (member : some x ∈ bound) : x ∈ I.items ∧ I.first x ≤ t + 1 := by
    obtain ⟨u, inVars, same⟩ :=
      List.mem_map.1 (weighs.1 ▸ List.mem_map_of_mem (f := (Option.elim · 0 view.weight)) member)
    have := weighs.2 u inVars; have := visible x
    simp only [Option.elim] at same; grind
  have arrived' {k x} (holds : bound.item k = some x) :=
    arrived x (List.mem_of_getElem? (Variables.item_eq_some.1 holds))
  have weighs := weighs.reweigh (weight := I.weight) fun x m => by have := arrived x m; grind
  have cost : I.total ((collect.bind bound.item).toList ++ collected) =
      Linear.value root σ₂ (collect.elim [] fun v => .unknown (D.vars.getD v 0)) + I.total collected := by
    rcases collect with _ | v
    · simp; grind
    obtain ⟨x, holds⟩ := named_bound runs (allowed v rfl)
    obtain ⟨y, holds, same, -⟩ := weighs.item (k := v)
      (weighs.length ▸ (List.getElem?_eq_some_iff.1 (Variables.item_eq_some.1 holds)).1)
    simp only at holds same
    simp [holds, same]
  have shown' (x) (h : x ∈ (collect.bind bound.item).toList ++ collected ∨ some x ∈ keeps.map bound.item) :
      x ∈ I.items ∧ I.first x ≤ t + 1 := by
    simp only [List.mem_append, Option.mem_toList, Option.bind_eq_some_iff, List.mem_map] at h
    rcases h with (⟨_, _, holds⟩ | old) | ⟨_, _, holds⟩
    · exact arrived' holds
    · have := shown x (.inl old); grind
    · exact arrived' holds
  have loose := picked_sound (runs.mono fun _ _ _ part own => own.reweigh (weight := I.weight) fun x m =>
    (active x (part m)).symm)
    collect distinct
  rw [← top₁, ← top₂] at top below
  obtain ⟨left, ⟨row, gained⟩, isNext, fits, paid, loose⟩ :=
    successors_sound (root := root) legal suits (Nat.le_add_left 1 t) rfl
    loose (List.subset_append_right ..) fits top below fun x h => (shown' x h).2
  refine ⟨_, _, _, stepped, fun x picked => ?_, left, _, _,
    target_sound proper loose (weighs.keeping known [])
      (covers_sound isRoot covered facts (List.mem_map_of_mem isNext)),
    fits, top, below, shown', ?_⟩
  · obtain ⟨v, rfl, holds⟩ := Option.bind_eq_some_iff.1 picked
    exact pending ▸ (named_iff runs holds).2 (allowed v rfl)
  · have := OrderedRing.mul_le_mul_of_nonneg_left paid
      (Preorder.le_of_lt (Number.nat_pos (root := root) ratio.denominator_pos))
    simp only [Linear.value_append, Linear.value_neg, Linear.value_scale isRoot, Linear.value_unknown, cost, lead₂,
      lead₁]
    revert this lead
    generalize Linear.value root σ₂ (collect.elim _ _) = picked
    simp only [Semiring.left_distrib, Ring.sub_eq_add_neg, Ring.mul_neg]
    grind only

theorem sound (isRoot : IsRoot d root) (C ratio) (checked : check d program V C ratio) :
    (program.algorithm root).Competitive V (ratio.value root) := by
  simp only [check, Bool.and_eq_true, List.all_eq_true] at checked
  obtain ⟨⟨suits, start⟩, closed⟩ := checked
  have proper (S) (member : S ∈ C.states) : S.isProper d := (Bool.and_eq_true_iff.1 (closed S member)).1
  intro I legal
  have reached {xs} (schedule : I.Schedulable xs) (t) : ∃ memory vars collected,
      (program.algorithm root).play V I t = some ((memory, vars), collected) ∧
      Reached root C ratio I (I.total xs) t memory vars collected := by
    induction t with
    | zero =>
      obtain ⟨top, nonneg, below, -⟩ := exists_top I.weight I.items
      refine ⟨0, [], [], rfl, xs, _, _,
        target_sound (σ := fun _ => top) proper (.single (fresh_holds nonneg fun x m => ?_))
        (kept := []) ⟨rfl, nofun⟩ (covers_sound isRoot start (by simpa) (.head _)), schedule.fits legal, nonneg, below,
          by simp, by simp; grind⟩
      have member := (relevant_sublist ..).subset m
      exact ⟨(legal.proper x member).1, below x member, by simp, by simp [Variables.item]⟩
    | succ t ih =>
      obtain ⟨memory, vars, collected, played, h⟩ := ih
      obtain ⟨memory', vars', pick, stepped, allowed, h⟩ := h.next isRoot legal suits closed
      exact ⟨_, _, _, play_succ played stepped allowed, h⟩
  refine competitive_of_plays fun xs schedule => ?_
  obtain ⟨_, _, collected, played, wanted, _, _, ⟨S, member, cone, listed, σ, -, runs, weighs, holds, rfl, rfl⟩, fits,
    top, -, -, lead⟩ :=
    reached schedule I.steps
  refine ⟨_, collected, played, within_ratio ratio ?_⟩
  obtain ⟨σ', described, same, -⟩ := S.describes isRoot (proper S member) listed runs weighs holds top
  have over := described.idle (List.filter_eq_nil_iff.2 fun x m => by
    have own := (mem_relevant.1 m).1; have := I.last_le_steps own.1; omega)
  have ends := closed S member
  simp only [Certificate.isClosed, Bool.and_eq_true, List.all_eq_true] at ends
  have behind := not_of_impossible isRoot (ends.2 cone listed).2 over.facts
  simp only [fits.at_end, Instance.total_nil, Fact.holds_lt, Linear.value_unknown, Linear.value_nil,
    same] at lead behind
  grind only

end Whacamole.AnyWidth
