import Whacamole.Span.Drafts

/-! The checker's cases cover each real answer to a search among the pending packets. -/

namespace Whacamole.Span
open Linear (unknown)
variable {F : Type} [OrderedField F] {d : Nat} {root : F} {W : World F} {ι : Nat → Option Nat} {σ : Nat → F} {D : Draft}
  {view : View F} {L : Limits} {xs : List Nat}

structure Shows (view : View F) (W : World F) (span : Nat) : Prop where
  weight : view.weight = W.weight
  left : view.stepsLeft = W.left
  pending : ∀ x, x ∈ view.pending ↔ W.pending x
  sorted : view.pending.Pairwise fun x y => W.place x < W.place y
  proper : ∀ x, W.pending x → 0 < W.weight x ∧ 1 ≤ W.left x ∧ W.left x ≤ span
  queue : ∀ x y, W.pending x → W.pending y → W.left x < W.left y → W.place x < W.place y

theorem Describes.naming (h : Describes root W ι σ D) {u left} (own : ∀ x, ι u = some x → W.Due left x ∧ 0 < W.weight x)
    (weight : σ u = (ι u).elim 0 W.weight) (unique : ∀ v ∈ D.live, ι v = ι u → ι u ≠ none → v = u)
    (real : u ∈ D.named → ι u ≠ none) :
    Variables.bind (D.named.map ι) (ι u) = ((D.naming u left).1, (D.naming u left).2.named.map ι) ∧
      Describes root W ι σ (D.naming u left).2 ∧ (D.naming u left).2.span = D.span ∧
      (D.naming u left).2.row = D.row := by
  have unique' (v) (member : v ∈ D.named) := unique v (Draft.live_of_named member)
  unfold Draft.naming Variables.bind
  split
  case isTrue bound =>
    have member : u ∈ D.named := by grind
    have place : (D.named.map ι).idxOf (ι u) = D.named.idxOf u := by
      replace bound := bound.1
      clear member real
      generalize D.named = named at unique'
      induction named with
      | nil => rfl
      | cons v _ ih => have := unique' v; simp only [List.map_cons, List.idxOf_cons]; grind
    simp [member, place, h]
  case isFalse unbound =>
    have absent : u ∉ D.named := by grind
    rw [if_neg absent]
    have live (v) : v ∈ Draft.live { D with vars := D.vars ++ [⟨u, left, true⟩] } ↔ v ∈ D.live ∨ v = u := by
      simp only [Draft.live, Draft.named, Draft.contenders, Draft.deadlines]; grind
    refine ⟨by simp [Draft.named], ⟨h.blank, ?_, ?_, h.rows, ?_, h.facts⟩, rfl, rfl⟩
    · have := h.weights; simp only [live]; grind
    · have := h.unique; simp only [live]; grind
    · simp only [List.forall_mem_append, List.forall_mem_singleton]
      exact ⟨h.vars, fun x isX => by have := own x isX; grind [World.Due]⟩

theorem mem_cut {place : Nat → Nat} (sorted : xs.Pairwise fun x y => place x < place y) (a y : Nat) :
    (a ∈ xs → (y ∈ xs.takeWhile (some a != some ·) ↔ y ∈ xs ∧ place y < place a)) ∧
    (y ∈ (xs.dropWhile (some a != some ·)).tail ↔ a ∈ xs ∧ y ∈ xs ∧ place a < place y) := by
  induction sorted with
  | nil => simp
  | @cons x xs first _ ih =>
    have := first a; have := first y
    by_cases same : a = x <;> simp only [List.takeWhile_cons, List.dropWhile_cons] <;> grind

theorem mem_scope {place : Nat → Nat} (sorted : xs.Pairwise fun x y => place x < place y) {scope : Scope}
    {vars : Variables} (known : ∀ v, scope.before = some v ∨ scope.after = some v → ∃ x ∈ xs, vars.item v = some x)
    (y : Nat) :
    y ∈ scope.items vars xs ↔ y ∈ xs ∧ (∀ b, scope.before.bind vars.item = some b → place y < place b) ∧
      (∀ a, scope.after.bind vars.item = some a → place a < place y) ∧ scope.otherThan.bind vars.item ≠ some y := by
  obtain ⟨before, after, other⟩ := scope
  have ahead (y) : y ∈ Scope.items { before } vars xs ↔ y ∈ xs ∧ ∀ b, before.bind vars.item = some b →
      place y < place b := by
    rcases before with _ | v
    · simp [Scope.items]
    obtain ⟨b, member, isB⟩ := known v (.inl rfl)
    simpa [Scope.items, isB] using (mem_cut sorted b y).1 member
  have between : y ∈ Scope.items { before, after } vars xs ↔
      y ∈ Scope.items { before } vars xs ∧ ∀ a, after.bind vars.item = some a → place a < place y := by
    rcases after with _ | v
    · simp
    obtain ⟨a, member, isA⟩ := known v (.inr rfl)
    have cut := (mem_cut (sorted.sublist (scope_sublist { before } vars xs)) a y).2
    rw [← isA] at cut
    refine cut.trans ?_
    simp only [ahead, Option.bind_some, isA]
    grind
  have last : y ∈ Scope.items ⟨before, after, other⟩ vars xs ↔ y ∈ Scope.items { before, after } vars xs ∧
      other.bind vars.item ≠ some y := by
    cases other
    · simp
    · exact List.mem_filter.trans (and_congr .rfl (by simp))
  simp only [last, between, ahead, and_assoc]

/-- The limits are right about the packets `xs` of a scope. -/
structure Limits.Fit (L : Limits) (W : World F) (ι : Nat → Option Nat) (D : Draft) (xs : List Nat) : Prop where
  sorted : xs.Pairwise fun x y => W.place x < W.place y
  live : ∀ u ∈ L.barred, u ∈ D.live
  inside : ∀ x ∈ xs, W.pending x ∧ L.low ≤ W.left x ∧ W.left x ≤ L.high ∧ ∀ u ∈ L.barred, ι u ≠ some x
  sure : ∀ x, W.pending x → L.low < W.left x → W.left x < L.high → (∀ u ∈ L.barred, ι u ≠ some x) → x ∈ xs

theorem Describes.limits (isRoot : IsRoot d root) (h : Describes root W ι σ D) (shows : Shows view W D.span) {scope}
    (checked : D.limits d scope = some L) : L.Fit W ι D (scope.items (D.named.map ι) view.pending) := by
  simp only [Draft.limits, Option.ite_none_right_eq_some, List.all_cons, List.all_nil, Bool.and_true, Bool.and_eq_true,
    Option.some.injEq] at checked
  obtain ⟨⟨before, after, other⟩, rfl⟩ := checked
  have limit {o : Option Nat} (checked : o.all (D.pending d · |>.isSome)) :
      (∀ v, o = some v → ∃ x ∈ view.pending, Variables.item (D.named.map ι) v = some x) ∧
      (o.bind (D.vars[·]?) = none ∧ o.bind (Variables.item (D.named.map ι)) = none ∨ ∃ var x, o.bind (D.vars[·]?) =
        some var ∧
        o.bind (Variables.item (D.named.map ι)) = some x ∧ var.unknown ∈ D.live ∧ ι var.unknown = some x ∧ W.left x =
            var.left ∧ W.pending x) := by
    rcases o with _ | v
    · simp
    obtain ⟨var, pending⟩ := Option.isSome_iff_exists.1 checked
    obtain ⟨x, listed, isX, left, pending⟩ := h.pending isRoot pending
    have := Draft.live_of_var (List.mem_of_getElem? listed)
    simp [Draft.item_named, shows.pending, *]
  have members := mem_scope shows.sorted (scope := scope) fun v either =>
    either.elim ((limit before).1 v) ((limit after).1 v)
  have b := (limit before).2; have a := (limit after).2; have o := (limit other).2
  have queue := shows.queue; have proper := shows.proper
  simp only [shows.pending] at members
  refine ⟨shows.sorted.sublist (scope_sublist ..), ?_, ?_, ?_⟩ <;> (try simp only [members]) <;>
    clear members limit before after other <;>
    rcases b with ⟨b, b'⟩ | ⟨_, xb, b, b', _⟩ <;> rcases a with ⟨a, a'⟩ | ⟨_, xa, a, a', _⟩ <;>
      rcases o with ⟨o, o'⟩ | ⟨_, xo, o, o', _⟩ <;>
    simp only [List.filterMap_cons, a, b, o, a', b', o'] <;> simp <;> clear a b o a' b' o' <;> grind

theorem Describes.rival (h : Describes root W ι σ D) (fit : L.Fit W ι D xs) {n r} (due : n ∈ D.deadlines)
    (found : D.rival L n = some r) :
    r ∈ D.live ∧ (∀ y, ι r = some y → y ∈ xs ∧ W.left y = n) ∧ ∀ x ∈ xs,
      W.left x = n → ι r ≠ some x → Beats W.weight W.place (ι r) (some x) := by
  obtain ⟨between, found⟩ := Option.ite_none_right_eq_some.1 found
  have member := List.mem_of_find?_eq_some found
  have live := Draft.live_of_row due member
  have best := (h.rows n due).2
  obtain ⟨free, ahead, behind, row, passed⟩ := List.find?_eq_some_iff_append.1 found
  refine ⟨live, fun y isY => ?_, fun x inScope left other => ?_⟩
  · obtain ⟨pending, left⟩ := best.inside r member y isY
    refine ⟨fit.sure y pending (by omega) (by omega) fun u barred same => ?_, left⟩
    have := h.unique u (fit.live u barred) r live
    grind
  have own := fit.inside x inScope
  rcases best.outside x ⟨own.1, left⟩ with ⟨u, inRow, isX⟩ | beaten
  · exact isX ▸ (List.pairwise_cons.1 (List.pairwise_append.1 (row ▸ best.sorted)).2.1).1 u
      (by have := own.2.2.2 u; grind)
  · exact beaten r member

theorem holds_rivals {fact} (each : ∀ n ∈ D.deadlines, ∀ r, D.rival L n = some r → ∀ f, fact n r = some f →
    Fact.Holds root σ f) :
    (D.rivals L fact).Holds root σ := fun f member => by
  simp only [Draft.rivals, List.mem_filterMap, Option.bind_eq_some_iff] at member
  obtain ⟨n, due, r, found, same⟩ := member
  exact each n due r found f same

/-- The search would not have stopped at the packet `y`. -/
def Passes (root : F) (W : World F) (vars : Variables) (y : Nat) : Which → Prop
  | .firstOfAtLeast form => W.weight y < form.value root W.weight vars
  | _ => False

theorem Describes.passed (h : Describes root W ι σ D) {which r}
    (bar : HasPositiveBar root W.weight (D.named.map ι) which) (live : r ∈ D.live)
    (passes : ∀ y, ι r = some y → Passes root W (D.named.map ι) y which) : (D.passed r which).Holds root σ := by
  cases which <;> simp only [Draft.passed, Fact.holds_le, Fact.holds_lt, scaled_lt h.weighs, Linear.value_unknown,
    Linear.value_nil]
  case firstOfAtLeast form => exact h.value live (· < _) (bar form rfl) passes
  all_goals exact h.value live (· ≤ 0) (by grind) fun y isY => (passes y isY).elim

theorem Describes.notFound (h : Describes root W ι σ D) (fit : L.Fit W ι D xs) {which}
    (bar : HasPositiveBar root W.weight (D.named.map ι) which)
      (none : located root W.weight (D.named.map ι) xs which = none) :
    (D.rivals L fun _ r => D.passed r which).Holds root σ := holds_rivals fun n due r found f same => by
  obtain rfl := Option.some.inj same
  obtain ⟨live, inScope, -⟩ := h.rival fit due found
  refine h.passed bar live fun y isY => ?_
  have member := (inScope y isY).1
  cases which <;> simp only [located, heaviest_eq_none, List.head?_eq_none_iff, List.getLast?_eq_none_iff,
    List.find?_eq_none] at none
  case firstOfAtLeast => have := none y member; simp only [Passes]; grind
  all_goals simp [none] at member

theorem Describes.found (h : Describes root W ι σ D) (fit : L.Fit W ι D xs) (shows : Shows view W D.span) {which u x}
    (bar : HasPositiveBar root W.weight (D.named.map ι) which)
    (found : located root W.weight (D.named.map ι) xs which = some x) (weight : σ u = W.weight x) :
    (D.found L u (W.left x) which).Holds root σ := by
  obtain ⟨ahead, behind, split, shown⟩ := located_split found
  have pending := (fit.inside x (by simp [split])).1
  have positive := (shows.proper x pending).1
  have sides {n r} (due : n ∈ D.deadlines) (found : D.rival L n = some r) : r ∈ D.live ∧ ∀ y, ι r = some y →
      (y ∈ ahead ∨ y = x ∨ y ∈ behind) ∧ (n < W.left x → y ∈ ahead) ∧ (W.left x < n → y ∈ behind) := by
    obtain ⟨live, inScope, -⟩ := h.rival fit due found
    refine ⟨live, fun y isY => ?_⟩
    obtain ⟨member, rfl⟩ := inScope y isY
    have other := (fit.inside y member).1
    have := shows.queue x y pending other; have := shows.queue y x other pending
    have sorted := List.pairwise_append.1 (split ▸ fit.sorted)
    have := (List.pairwise_cons.1 sorted.2.1).1 y; have := fun m => sorted.2.2 y m x (.head _)
    simp only [split, List.mem_append, List.mem_cons] at member
    clear sorted inScope shown; grind
  refine (Cone.holds_cons ..).2 ⟨by simpa [weight], ?_⟩
  cases which with
  | heaviest =>
    refine holds_rivals fun n due r found f same => Option.some.inj same ▸ ?_
    obtain ⟨live, side⟩ := sides due found
    split <;> simp only [Fact.holds_le, Fact.holds_lt, Linear.value_unknown, weight]
    · exact h.value live (· < _) positive fun y isY => shown.1 y ((side y isY).2.1 ‹_›)
    · exact h.value live (· ≤ _) (by grind) fun y isY => by
        have := (side y isY).1; have := shown.1 y; have := shown.2 y; grind
  | first | last =>
    refine holds_rivals fun n due r found f same => ?_
    obtain ⟨less, same⟩ := Option.ite_none_right_eq_some.1 same
    obtain ⟨live, side⟩ := sides due found
    exact Option.some.inj same ▸ h.passed bar live fun y isY => by have := (side y isY).2; simp only at shown; grind
  | firstOfAtLeast form =>
    refine (Cone.holds_cons ..).2 ⟨?_, holds_rivals fun n due r found f same => ?_⟩
    · simp only [Fact.holds_not, Draft.passed, Fact.holds_lt, scaled_lt h.weighs, weight]; have := shown.1; grind
    obtain ⟨less, same⟩ := Option.ite_none_right_eq_some.1 same
    obtain ⟨live, side⟩ := sides due found
    exact Option.some.inj same ▸ h.passed bar live fun y isY => shown.2 y ((side y isY).2.1 less)

/-- A pending packet has an unknown already, or else gets the next free one. -/
theorem Describes.identify (h : Describes root W ι σ D) {x} (pending : W.pending x) :
    ∃ ι' σ', ∃ u ∈ D.size :: (D.row (W.left x) ++ D.others (W.left x)), Describes root W ι' σ' D ∧ ι' u = some x ∧
      σ' u = W.weight x ∧ σ' 0 = σ 0 ∧ (∀ v ∈ D.live, ι' v = ι v) ∧ ∀ v ∈ D.live, ι' v = some x → v = u := by
  by_cases known : ∃ u ∈ D.live, ι u = some x
  case neg =>
    obtain ⟨ι', σ', h', isX, weight, lead, same⟩ := h.extend x (W.weight x)
    exact ⟨ι', σ', _, .head _, h', isX, weight, lead, same, by grind⟩
  obtain ⟨u, live, isX⟩ := known
  refine ⟨ι, σ, u, List.mem_cons_of_mem _ ?_, h, isX, (h.weight live isX).1, rfl, by simp, fun v m same =>
    h.unique v m u live (by grind) (by grind)⟩
  rcases Draft.mem_live.1 live with rfl | ⟨n, due, member⟩ | ⟨v, member, rfl⟩
  · simp [h.blank] at isX
  · exact List.mem_append_left _ (((h.rows n due).2.inside u member x isX).2 ▸ member)
  · have := h.vars v member x isX
    simp only [List.mem_append, Draft.others, List.mem_map, List.mem_filter]
    exact Classical.or_iff_not_imp_left.2 fun outside => ⟨v, by grind⟩

theorem Describes.finds (h : Describes root W ι σ D) (fit : L.Fit W ι D xs) (shows : Shows view W D.span) {which x}
    (bar : HasPositiveBar root W.weight (D.named.map ι) which)
    (found : located root W.weight (D.named.map ι) xs which = some x) :
    ∃ v next ι' σ', (Answer.found [v], next) ∈ D.finds L which ∧
      Variables.bind (D.named.map ι) (some x) = (v, next.named.map ι') ∧ Describes root W ι' σ' next ∧
      next.span = D.span ∧ σ' 0 = σ 0 := by
  have inScope : x ∈ xs := by obtain ⟨_, _, rfl, -⟩ := located_split found; simp
  obtain ⟨pending, low, high, -⟩ := fit.inside x inScope
  have due : W.left x ∈ D.deadlines := Draft.mem_deadlines.2 (shows.proper x pending).2
  obtain ⟨ι', σ', u, candidate, h, isX, weight, lead, same, unique⟩ := h.identify pending
  have fit : L.Fit W ι' D xs := by
    have barred (u) (member : u ∈ L.barred) := same u (fit.live u member)
    exact ⟨fit.sorted, fit.live, fun x m => by have := fit.inside x m; grind, fun x a b c e =>
      fit.sure x a b c (by grind)⟩
  rw [← List.map_congr_left fun u member => same u (Draft.live_of_named member)] at bar found ⊢
  obtain ⟨bound, h', span, -⟩ := h.naming (u := u) (left := W.left x)
    (by simp [isX, World.Due, pending, shows.proper x pending]) (by simp [isX, weight]) (by grind) (by simp [isX])
  refine ⟨_, (D.naming u (W.left x)).2.assume (D.found L u (W.left x) which ++ if u =
    D.size then D.below u (W.left x) else []), ι', σ',
    .tail _ (List.mem_flatMap.2 ⟨_, List.mem_filter.2 ⟨due, by simp [low, high]⟩,
      List.mem_map.2 ⟨u, List.mem_filter.2 ⟨candidate, ?_⟩, rfl⟩⟩),
    isX ▸ bound, h'.assume ((Cone.holds_append ..).2 ⟨h.found fit shows bar found weight, ?_⟩), span, lead⟩
  · refine decide_eq_true ⟨fun barred => (fit.inside x inScope).2.2.2 u barred isX, fun heavy =>
      (Option.all_eq_true ..).2 fun r rival => ?_⟩
    obtain rfl : which = .heaviest := by cases which <;> simp_all [isHeaviest]
    obtain ⟨live, counts, beats⟩ := h.rival fit due rival
    refine decide_eq_true (unique r live (Classical.byContradiction fun other => ?_))
    have beats := beats x inScope rfl other
    obtain ⟨y, isY, -⟩ := beats x rfl
    exact (isY ▸ beats).asymm ((heaviest_beats fit.sorted found).2 y (counts y isY).1 (by grind))
  · split
    next fresh =>
      refine h.below due ⟨pending, rfl⟩ weight fun v inRow same => ?_
      have live := Draft.live_of_row due inRow
      have := unique v live same; have := Draft.lt_size live; omega
    next => simp

end Whacamole.Span
