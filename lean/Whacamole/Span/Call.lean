import Whacamole.Span.Finds

/-! Each real answer is among the checker's replies, so each real call ends at a leaf that it has accepted. -/

namespace Whacamole.Span
variable {F : Type} [OrderedField F] {d : Nat} {root : F} {W : World F} {ι : Nat → Option Nat} {σ : Nat → F} {D : Draft}
  {view : View F}

theorem Describes.namingAll (isRoot : IsRoot d root) (h : Describes root W ι σ D) {cells : List (Nat × Nat)} {vs next}
    (listed : ∀ cell ∈ cells, cell.2 ∈ D.deadlines ∧ cell.1 ∈ D.row cell.2)
    (checked : D.namingAll d cells = some (vs, next)) :
    Variables.name (D.named.map ι) (cells.map (ι ·.1)) = (vs, next.named.map ι) ∧ Describes root W ι σ next ∧
      next.span = D.span := by
  induction cells generalizing D vs with
  | nil => obtain ⟨rfl, rfl⟩ := Prod.mk.inj (Option.some.inj checked); exact ⟨rfl, h, rfl⟩
  | cons cell cells ih =>
    obtain ⟨u, left⟩ := cell
    simp only [Draft.namingAll, Option.ite_none_left_eq_some, Option.map_eq_some_iff, Prod.mk.injEq] at checked
    obtain ⟨real, ⟨rest, _⟩, checked, rfl, rfl⟩ := checked
    obtain ⟨due, member⟩ := listed _ (.head _)
    have live := Draft.live_of_row due member
    obtain ⟨bound, h', span, row⟩ := h.naming (u := u) (left := left)
      (fun x isX => ⟨(h.rows _ due).2.inside _ member x isX, (h.weight live isX).2⟩) (h.weights _ live).1
      (fun v m same real => h.unique v m u live same (same ▸ real)) fun named =>
        h.present isRoot live (by simpa [named] using real)
    obtain ⟨named, h'', span'⟩ :=
      ih h' (by simpa only [Draft.deadlines, span, row] using (List.forall_mem_cons.1 listed).2) checked
    exact ⟨by simp only [List.map_cons, Variables.name, bound, named], h'', span'.trans span⟩

theorem idxOf_lt {place : Nat → Nat} {xs : List Nat} (sorted : xs.Pairwise fun x y => place x < place y) {x y}
    (hx : x ∈ xs) (hy : y ∈ xs) (ahead : place x < place y) :
    (xs.map some).idxOf (some x) < (xs.map some).idxOf (some y) := by
  induction sorted with
  | nil => simp at hx
  | cons first _ ih => have := first x; simp only [List.map_cons, List.idxOf_cons]; grind

theorem Describes.reply (isRoot : IsRoot d root) (h : Describes root W ι σ D) (shows : Shows view W D.span)
    {question replies} (listed : D.replies d question = some replies) :
    ∃ answer next ι' σ', (answer, next) ∈ replies ∧
      question.answer root view (D.named.map ι) = (answer, next.named.map ι') ∧ Describes root W ι' σ' next ∧
      next.span = D.span ∧ σ' 0 = σ 0 := by
  cases question <;>
    simp only [Draft.replies, Option.some.injEq, Option.ite_none_right_eq_some, Option.map_eq_some_iff] at listed
  case positive form =>
    subst listed
    have sign := form_pos (root := root) h.weighs form
    rw [← shows.weight] at sign
    simp only [Question.answer]
    split
    · exact ⟨_, _, ι, σ, .head _, rfl, h.assume (by simp; grind), rfl, rfl⟩
    · exact ⟨_, _, ι, σ, .tail _ (.head _), rfl, h.assume (by simp; grind), rfl, rfl⟩
  case deadline v =>
    obtain ⟨var, real, rfl⟩ := listed
    obtain ⟨x, listed, isX, left, -⟩ := h.real isRoot real
    exact ⟨_, _, ι, σ, .head _, by simp [Question.answer, Draft.item_named, listed, isX, shows.left, left], h, rfl, rfl⟩
  case earlier v w =>
    refine ⟨_, D, ι, σ, ?_, rfl, h, rfl, rfl⟩
    split at listed <;> obtain rfl := Option.some.inj listed
    case h_2 => split <;> simp
    rename_i a b isA isB
    obtain ⟨x, listedX, isX, leftX, hx⟩ := h.pending isRoot isA
    obtain ⟨y, listedY, isY, leftY, hy⟩ := h.pending isRoot isB
    have less := fun l =>
      idxOf_lt shows.sorted ((shows.pending x).2 hx) ((shows.pending y).2 hy) (shows.queue x y hx hy l)
    have more := fun l =>
      idxOf_lt shows.sorted ((shows.pending y).2 hy) ((shows.pending x).2 hx) (shows.queue y x hy hx l)
    simp only [Draft.item_named, listedX, listedY, Option.bind_some, isX, isY]
    split <;> simp <;> omega
  case contenders span =>
    obtain ⟨rfl, ⟨vs, next⟩, checked, rfl⟩ := listed
    obtain ⟨named, h', span⟩ := h.namingAll isRoot (by simp; grind) checked
    refine ⟨_, _, ι, σ, .head _, ?_, h', span, rfl⟩
    refine Eq.trans ?_ (congrArg (Prod.map Answer.found id) named)
    simp only [Question.answer, List.map_flatMap, List.map_map]
    congr 2
    refine congrArg List.flatten (List.map_congr_left fun n due => ?_)
    obtain ⟨length, best⟩ := h.rows n due
    have := best.ranked (xs := view.pending.filter (view.stepsLeft · = n))
      (by simp [World.Due, shows.pending, shows.left]) (shows.sorted.filter _)
    rwa [length, ← shows.weight] at this
  case find which scope =>
    obtain ⟨allowed, L, limits, rfl⟩ := listed
    have fit := h.limits isRoot shows limits
    have bar : HasPositiveBar root W.weight (D.named.map ι) which := by
      rintro form rfl
      exact (form_pos h.weighs form).1 (h.positive isRoot allowed)
    rw [answer_find, shows.weight]
    cases result : located root W.weight (D.named.map ι) (scope.items (D.named.map ι) view.pending) which with
    | none => exact ⟨_, _, ι, σ, .head _, rfl, h.assume (h.notFound fit bar result), rfl, rfl⟩
    | some x =>
      obtain ⟨v, next, ι', σ', member, bound, rest⟩ := h.finds fit shows bar result
      exact ⟨_, next, ι', σ', member, by simp [Variables.name, bound], rest⟩

/-- The call ends at a leaf that the checker has accepted. -/
def Ends (root : F) (W : World F) (span : Nat) (lead : F) (leaf : Draft → Option Nat → Nat → List Nat → Bool)
    (result : Option ((Nat × Variables) × Option Nat)) : Prop :=
  ∃ ι σ D collect memory keeps, leaf D collect memory keeps ∧ Describes root W ι σ D ∧ D.span = span ∧ σ 0 = lead ∧
    result = some ((memory, keeps.map (Variables.item (D.named.map ι))), collect.bind (Variables.item (D.named.map ι)))

theorem Describes.explore (isRoot : IsRoot d root) (h : Describes root W ι σ D) (shows : Shows view W D.span)
    {leaf node} (checked : explore d leaf node D) :
    Ends root W D.span (σ 0) leaf (node.run root view (D.named.map ι)) := by
  induction node generalizing ι σ D <;>
    simp only [Span.explore, impossible_sound isRoot h.facts, Bool.false_or, Bool.false_eq_true] at checked
  case pick collect memory keeps => exact ⟨ι, σ, D, collect, memory, keeps, checked, h, rfl, rfl, rfl⟩
  case ask question next ih =>
    obtain ⟨replies, listed, each⟩ := (Option.any_eq_true _ _).1 checked
    obtain ⟨answer, D', ι', σ', member, answered, h', span, lead⟩ := h.reply isRoot shows listed
    rw [← lead, ← span, Node.run, answered]
    exact ih _ h' (span ▸ shows) (List.all_eq_true.1 each _ member)

theorem Describes.total (h : Describes root W ι σ D) (shows : Shows view W D.span) :
    0 < D.total.value root σ ↔ view.pending ≠ [] := by
  have sum (us : List Nat) (nonneg : ∀ u ∈ us, 0 ≤ σ u) :
      0 ≤ Linear.value root σ (us.map (1, ·)) ∧ (0 < Linear.value root σ (us.map (1, ·)) ↔ ∃ u ∈ us, 0 < σ u) := by
    induction us with
    | nil => simp; grind
    | cons u us ih =>
      have ih := ih (by grind); have := nonneg u (.head _)
      simp only [List.map_cons, Linear.value_cons, Whole.value_one, List.mem_cons, exists_eq_or_imp, ← ih.2]
      have := ih.1; clear ih nonneg; grind
  rw [Draft.total, (sum _ fun u m => h.nonneg (.tail _ (List.mem_append_left _ m))).2]
  simp only [Draft.contenders, List.mem_flatMap]
  constructor
  · rintro ⟨u, ⟨n, due, member⟩, positive⟩
    refine h.value (Draft.live_of_row due member) (0 < · → _) (by grind) (fun x isX _ => ?_) positive
    exact List.ne_nil_of_mem ((shows.pending x).2 ((h.rows n due).2.inside u member x isX).1)
  · intro some
    obtain ⟨x, member⟩ := List.exists_mem_of_ne_nil _ some
    have pending := (shows.pending x).1 member
    have proper := shows.proper x pending
    have due := Draft.mem_deadlines.2 proper.2
    obtain ⟨length, best⟩ := h.rows _ due
    rcases best.outside x ⟨pending, rfl⟩ with ⟨u, inRow, isX⟩ | beaten
    · exact ⟨u, ⟨_, due, inRow⟩, by have := h.weight (Draft.live_of_row due inRow) isX; grind⟩
    obtain ⟨u, inRow⟩ := List.exists_mem_of_length_pos (l := D.row (W.left x)) (by omega)
    exact ⟨u, ⟨_, due, inRow⟩, by have := h.beats (Draft.live_of_row due inRow) (beaten u inRow); grind⟩

/-- The algorithm's step, whether or not the program is called. -/
theorem Describes.step (isRoot : IsRoot d root) (h : Describes root W ι σ D) (shows : Shows view W D.span)
    (real : ∀ u ∈ D.named, ι u ≠ none) {C : Certificate} {program ratio key} (checked : C.steps d program ratio key D) :
    (view.pending = [] → σ 0 ≤ 0) ∧
      Ends root W D.span (σ 0) (C.leaf d ratio key)
        ((program.algorithm root).step (key.memory, D.named.map ι) view) := by
  simp only [Certificate.steps, Bool.and_eq_true] at checked
  obtain ⟨⟨called, idle⟩, over⟩ := checked
  have total := h.total shows
  simp only [Program.algorithm]
  split
  next empty =>
    have h' := h.assume (facts := [.le D.total []]) (by simp; grind)
    have ends := h'.explore isRoot shows idle
    have same : (List.range D.vars.length).map (Variables.item (D.named.map ι)) = D.named.map ι :=
      List.ext_getElem (by simp [Draft.named]) fun k _ bound => by simp [Variables.item, List.getElem?_eq_getElem bound]
    refine ⟨fun _ => by have := not_of_impossible isRoot over h'.facts; simp at this; grind, ?_⟩
    rw [← same]; exact ends
  next some =>
    have sees : (D.named.map ι).map (·.any (· ∈ view.pending)) = D.vars.map (·.isPending) := by
      simp only [Draft.named, List.map_map, List.map_inj_left]
      intro v member
      obtain ⟨x, isX⟩ := Option.ne_none_iff_exists'.1 (real _ (List.mem_map_of_mem member))
      simp [isX, shows.pending, (h.vars v member x isX).2]
    rw [sees]
    exact ⟨(absurd · some), (h.assume (by simpa using total.2 some)).explore isRoot shows called⟩

end Whacamole.Span
