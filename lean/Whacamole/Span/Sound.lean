import Whacamole.Span.Bookings
import Whacamole.Span.Call
import Whacamole.Span.Moves

/-! By induction over arrivals and steps, play stays within the certificate's cones. -/

namespace Whacamole.Span
open Classical
variable {F : Type} [OrderedField F] {d : Nat} {root : F} {I : Instance F} {V : Variant} {C : Certificate}
    {program : Program}
  {ratio : Number} {opt : F} {t k : Nat} {key : Key} {vars : Variables} {collected : List Nat}

/-- What the variant says of an instance. -/
structure Suited (I : Instance F) (C : Certificate) : Prop where
  least : 1 ≤ C.least ∧ C.least ≤ C.span
  proper : ∀ x ∈ I.items, 0 < I.weight x ∧ 1 ≤ I.first x ∧ I.first x + C.least ≤ I.last x + 1 ∧
    I.last x < I.first x + C.span
  sorted : I.items.Pairwise fun x y => I.items.idxOf x < I.items.idxOf y
  order : ∀ x ∈ I.items, ∀ y ∈ I.items, x = y ∨ I.items.idxOf x ≠ I.items.idxOf y ∧ (I.items.idxOf x < I.items.idxOf y →
    I.last x ≤ I.last y ∧ (I.last x = I.last y ∨ C.isAgreeable → I.first x ≤ I.first y))

theorem suited (legal : V.Admits I) (suits : C.suits V) : Suited I C := by
  obtain ⟨base, span, least, most, lifespan, agreeable⟩ := decide_eq_true_iff.1 suits
  have place {i} (bound : i < I.items.length) : I.items.idxOf I.items[i] = i := legal.distinct.idxOf_getElem i bound
  refine ⟨⟨least, most⟩, fun x member => ?_, List.pairwise_iff_getElem.2 fun i j a b less => by rwa [place, place],
    fun x hx y hy => ?_⟩
  · have own := legal.proper x member
    refine ⟨own.1, own.2.1, ?_, ?_⟩
    · rcases lifespan with one | listed
      · omega
      · have := legal.restricted _ listed x member; omega
    · rcases span with listed | listed <;> have := legal.restricted _ listed x member <;> omega
  obtain ⟨i, a, rfl⟩ := List.getElem_of_mem hx
  obtain ⟨j, b, rfl⟩ := List.getElem_of_mem hy
  rw [place, place]
  by_cases same : i = j
  · exact .inl (by simp [same])
  refine .inr ⟨same, fun less => ?_⟩
  have ahead := List.pairwise_iff_getElem.1 (base ▸ legal.ordered) i j a b less
  have := fun h => List.pairwise_iff_getElem.1 (legal.restricted _ (agreeable h)) i j a b less
  simp only [Base.Ahead] at ahead
  exact ⟨by omega, fun either => either.elim (by omega) this⟩

/-- The arrivals of step `t` are played one by one, up to the `k`-th place of the list. -/
def Seen (I : Instance F) (t k x : Nat) : Prop := x ∈ I.items ∧ (I.first x < t ∨ I.first x = t ∧ I.items.idxOf x < k)

theorem seen_all {x} : Seen I t I.items.length x ↔ x ∈ I.items ∧ I.first x ≤ t := by
  have := @List.idxOf_lt_length_iff _ _ _ I.items x
  simp only [Seen]; grind only

noncomputable def world (I : Instance F) (t : Nat) (seen : Nat → Prop) (collected : List Nat) : World F where
  weight x := if seen x then I.weight x else 0
  left x := if seen x then I.last x + 1 - t else 0
  pending x := seen x ∧ t ≤ I.last x ∧ x ∉ collected
  place := (I.items.idxOf ·)

/-- `opt` is the weight of the adversary's whole schedule, and `wanted` is what is still to come of it. -/
structure Reached (root : F) (C : Certificate) (ratio : Number) (I : Instance F) (opt : F) (t : Nat) (seen : Nat → Prop)
    (key : Key)
    (vars : Variables) (collected : List Nat) : Prop where
  listed : ∃ wanted, Listed root C key (world I t seen collected) vars
    ((Whole.mk ratio.denominator 0).value root * (opt - I.total wanted) -
      (ratio.times ratio.denominator).value root * I.total collected) ∧
    I.Fits 1 wanted ∧ (∀ x ∈ wanted, ¬seen x) ∧ HasRoom I C.span t key wanted
  real : none ∉ vars
  shown : ∀ x ∈ collected, seen x
  stage : 1 ≤ key.stage ∧ key.stage ≤ C.span + 1
  coming : ∀ y ∈ I.items, ¬seen y → t + key.latest ≤ I.last y + 1 ∧ (I.first y = t → t + key.stage ≤ I.last y + 1)

theorem Listed.checked {W : World F} {lead} (h : Listed root C key W vars lead) (real : none ∉ vars)
    (closed : ∀ S ∈ C.states, C.isClosed d program ratio S) :
    ∃ D ι σ, Describes root W ι σ D ∧ D.span = C.span ∧ D.named.map ι = vars ∧ σ 0 = lead ∧
      if key.stage ≤ C.span then C.arrivals d ratio key D else C.steps d program ratio key D := by
  obtain ⟨S, member, cone, listed, ι, σ, rfl, h, holds, rfl, rfl⟩ := h
  exact ⟨_, ι, σ, h.assume ((Cone.holds_append ..).2 ⟨h.given (by grind), holds⟩), rfl, rfl, rfl,
    List.all_eq_true.1 (closed S member) cone listed⟩

theorem mem_items {wanted x} (fits : I.Fits 1 wanted) (member : x ∈ wanted) : x ∈ I.items := by
  obtain ⟨-, _, -, active⟩ := fits
  exact (Instance.mem_active.1 (active x member).2).1

variable (isRoot : IsRoot d root) (suits : Suited I C) (closed : ∀ S ∈ C.states, C.isClosed d program ratio S)
include isRoot closed

/-- Stages pass in which nothing arrives. -/
theorem Reached.onward {seen} (h : Reached root C ratio I opt t seen key vars collected) (n : Nat)
    (bound : key.stage + n ≤ C.span + 1)
    (quiet : ∀ y ∈ I.items, ¬seen y → I.first y = t → t + (key.stage + n) ≤ I.last y + 1) :
    Reached root C ratio I opt t seen { key with stage := key.stage + n } vars collected := by
  induction n with
  | zero => exact h
  | succ n ih =>
    have h := ih (by omega) fun y a b c => by have := quiet y a b c; omega
    obtain ⟨wanted, listed, fits, unseen, room⟩ := h.listed
    obtain ⟨D, ι, σ, described, span, named, lead, checked⟩ := listed.checked h.real closed
    rw [if_pos (show key.stage + n ≤ C.span by omega)] at checked
    have next := described.reaches isRoot span (Bool.and_eq_true_iff.1 checked).1 (.head _)
    rw [named, Linear.value_unknown, lead] at next
    exact ⟨⟨wanted, next, fits, unseen, room.1, room.2⟩, h.real, h.shown, ⟨by simp only; omega, bound⟩,
      fun y a b => ⟨(h.coming y a b).1, quiet y a b⟩⟩

include suits

theorem Reached.arrival (h : Reached root C ratio I opt t (Seen I t k) key vars collected) {x} (member : x ∈ I.items)
    (place : I.items.idxOf x = k) (now : I.first x = t) (left : I.last x + 1 = t + key.stage) :
    ∃ next, next.memory = key.memory ∧ Reached root C ratio I opt t (Seen I t (k + 1)) next vars collected := by
  have own := suits.proper x member
  have due : 1 ≤ key.stage ∧ key.stage ≤ C.span := ⟨h.stage.1, by omega⟩
  have unseen : ¬Seen I t k x := by simp only [Seen]; omega
  have seen (y) : Seen I t (k + 1) y ↔ Seen I t k y ∨ y = x := by
    have := suits.order x member y; simp only [Seen]; grind only
  have arrival : Arrival (world I t (Seen I t k) collected) (world I t (Seen I t (k + 1)) collected) x key.stage := by
    refine ⟨rfl, fun y other => by simp [world, seen, other], by simp [world, unseen], ?_, by simp [world, seen, own.1],
      ?_⟩
    · simp only [World.Due, world, seen, or_true, if_true, true_and]
      exact ⟨⟨by omega, mt (h.shown x) unseen⟩, by omega⟩
    · rintro y ⟨⟨old, _, -⟩, same⟩
      simp only [world, old, if_true] at same ⊢
      have := suits.order x member y old.1; have := old.2
      grind only
  obtain ⟨wanted, listed, fits, later, room⟩ := h.listed
  obtain ⟨D, ι, σ, described, span, named, lead, checked⟩ := listed.checked h.real closed
  rw [if_pos due.2] at checked
  simp only [Certificate.arrivals, Bool.and_eq_true, Bool.or_eq_true, decide_eq_true_iff, List.all_eq_true,
    List.mem_range] at checked
  obtain ⟨rank, bound, ι', σ', after, weight, lead', named'⟩ :=
    described.inserted arrival (Draft.mem_deadlines.2 (span ▸ due))
  have checked := checked.2.resolve_left (by have := (h.coming x member unseen).1; omega) rank (by omega)
  have kept : (D.inserted key.stage rank).named.map ι' = vars := named'.trans named
  have shown (y) (m : y ∈ collected) := (seen y).2 (.inl (h.shown y m))
  have coming (y) (m : y ∈ I.items) (unseen : ¬Seen I t (k + 1) y) :
      t + (if C.isAgreeable then key.stage else 0) ≤ I.last y + 1 ∧ (I.first y = t → t + key.stage ≤ I.last y + 1) := by
    have := suits.order x member y m; have := suits.order y m x member; have := (suits.proper y m).2.2.1
    simp only [Seen] at unseen
    grind only
  by_cases books : x ∈ wanted
  · have room :
      HasRoom I C.span t (Key.booking { key with latest := if C.isAgreeable then key.stage else 0 }) (wanted.erase x) :=
      HasRoom.booking (key := { key with latest := if C.isAgreeable then key.stage else 0 }) ⟨room.1,
        room.2⟩ books left due
    rw [if_pos room.isFeasible] at checked
    have next := after.reaches isRoot span checked (.tail _ (.head _))
    refine ⟨_, ?_, ⟨wanted.erase x, ?_, fits.sublist List.erase_sublist, fun y m => ?_, room⟩, h.real, shown, h.stage,
      coming⟩
    · rfl
    · refine cast (congr (congrArg _ kept) ?_) next
      simp only [Linear.value_cons, Linear.value_nil, Whole.value_one, weight, lead', lead, world, seen, or_true,
        if_true, I.total_erase books]
      grind only
    · have := fits.1.mem_erase_iff.1 m; simp [seen, this.1, later y this.2]
  · have next := after.reaches isRoot span checked (.head _)
    rw [kept, Linear.value_unknown, lead', lead] at next
    exact ⟨{ key with latest := if C.isAgreeable then key.stage else 0 }, rfl,
      ⟨wanted, next, fits, fun y m => by simp only [seen]; grind, room.1, room.2⟩, h.real, shown, h.stage, coming⟩

theorem Reached.arrivals (h : Reached root C ratio I opt t (Seen I t 0) key vars collected) :
    ∃ next, next.memory = key.memory ∧ C.span < next.stage ∧
      Reached root C ratio I opt t (fun x => x ∈ I.items ∧ I.first x ≤ t) next vars collected := by
  have each (k) : ∃ next, next.memory = key.memory ∧ Reached root C ratio I opt t (Seen I t k) next vars collected := by
    induction k with
    | zero => exact ⟨key, rfl, h⟩
    | succ k ih =>
      obtain ⟨next, memory, h⟩ := ih
      by_cases comes : ∃ x ∈ I.items, I.items.idxOf x = k ∧ I.first x = t
      case neg => exact ⟨next, memory, (show Seen I t k = Seen I t (k + 1) by funext x; simp only [Seen]; grind) ▸ h⟩
      obtain ⟨x, member, place, now⟩ := comes
      have := (h.coming x member (by simp only [Seen]; omega)).2 now
      have := (suits.proper x member).2.2.2
      have ready := h.onward isRoot closed (I.last x + 1 - t - next.stage) (by omega) fun y m unseen now => by
        have := suits.order x member y m; simp only [Seen] at unseen; grind only
      obtain ⟨after, same, h⟩ := ready.arrival isRoot suits closed member place now (by simp only; omega)
      exact ⟨after, same.trans memory, h⟩
  obtain ⟨next, memory, h⟩ := each I.items.length
  rw [show Seen I t I.items.length = _ from funext fun _ => propext seen_all] at h
  exact ⟨{ next with stage := next.stage + (C.span + 1 - next.stage) }, memory, by simp only; omega,
    h.onward isRoot closed (C.span + 1 - next.stage) (by have := h.stage; omega) (by grind)⟩

omit isRoot closed in
theorem shows (base : V.base = .packets) :
    Shows (V.view I t collected) (world I t (fun x => x ∈ I.items ∧ I.first x ≤ t) collected) C.span := by
  refine ⟨by funext; simp only [Variant.view, world]; congr,
    by funext; simp only [Variant.view, world, base, and_true]; congr,
    by simp [Variant.view, world, Instance.mem_active, and_assoc], (suits.sorted.filter _).filter _, ?_, ?_⟩
  · rintro x ⟨seen, _, -⟩
    have := suits.proper x seen.1
    simp only [world, seen, and_self, if_true]
    exact ⟨this.1, by omega⟩
  · rintro x y ⟨hx, _⟩ ⟨hy, _⟩
    have := suits.order y hy.1 x hx.1
    simp only [world, hx, hy, and_self, if_true]
    grind only

theorem Reached.step (base : V.base = .packets)
    (h : Reached root C ratio I opt t (fun x => x ∈ I.items ∧ I.first x ≤ t) key vars collected)
    (ready : C.span < key.stage) :
    (I.steps < t → opt ≤ ratio.value root * I.total collected) ∧ ∃ next vars' pick,
      (program.algorithm root).step (key.memory, vars) (V.view I t collected) = some ((next.memory, vars'), pick) ∧
      (∀ x ∈ pick, x ∈ (V.view I t collected).pending) ∧
      Reached root C ratio I opt (t + 1) (Seen I (t + 1) 0) next vars' (pick.toList ++ collected) := by
  obtain ⟨wanted, listed, fits, later, room⟩ := h.listed
  obtain ⟨start, ι, σ, described, span, rfl, lead, checked⟩ := listed.checked h.real closed
  rw [if_neg (by omega)] at checked
  have shows := shows (t := t) (collected := collected) suits base
  obtain ⟨over, ι', σ', D, collect, memory, keeps, leaf, described, span', lead', stepped⟩ :=
    described.step isRoot (span ▸ shows) (by have := h.real; grind) checked
  have late (x) (m : x ∈ wanted) : t + 1 ≤ I.first x := by have := later x m; have := mem_items fits m; grind only
  constructor
  · intro ended
    have gone (x) (m : x ∈ I.items) : I.last x < t := Nat.lt_of_le_of_lt (I.last_le_steps m) ended
    obtain rfl : wanted = [] := List.eq_nil_iff_forall_not_mem.2 fun x m => by
      have member := mem_items fits m
      have := gone x member; have := late x m; have := (suits.proper x member).2.2.1; omega
    have behind := over (List.eq_nil_iff_forall_not_mem.2 fun x m => by
      obtain ⟨seen, _, -⟩ := (shows.pending x).1 m; have := gone x seen.1; omega)
    exact within_ratio ratio (by rw [lead, Instance.total_nil] at behind; grind only)
  simp only [Certificate.leaf, Bool.and_eq_true, List.all_eq_true, Option.all_eq_true, Option.any_eq_true] at leaf
  obtain ⟨⟨real, allowed⟩, covered⟩ := leaf
  obtain ⟨live, picked, pending⟩ : D.picked collect ∈ D.live ∧ collect.bind (Variables.item (D.named.map ι')) =
    ι' (D.picked collect) ∧
      ∀ x, ι' (D.picked collect) = some x → (world I t (fun x => x ∈ I.items ∧ I.first x ≤ t) collected).pending x := by
    rcases collect with _ | v
    · exact ⟨.head _, described.blank.symm, by simp [Draft.picked, described.blank]⟩
    obtain ⟨var, listed, pending⟩ := allowed v rfl
    have member := List.mem_of_getElem? listed
    simp only [Draft.picked, Option.bind_some, Draft.item_named, listed, Option.elim]
    exact ⟨Draft.live_of_var member, trivial, fun x isX => (described.vars var member x isX).2.2 pending⟩
  have kept : (D.aged (D.picked collect) keeps).named.map ι' = keeps.map (Variables.item (D.named.map ι')) ∧
      none ∉ keeps.map (Variables.item (D.named.map ι')) := by
    clear stepped covered
    induction keeps with
    | nil => exact ⟨rfl, by simp⟩
    | cons v keeps ih =>
      obtain ⟨var, isReal⟩ := Option.isSome_iff_exists.1 (real v (.head _))
      obtain ⟨x, listed, isX, -⟩ := described.real isRoot isReal
      have ih := ih fun v m => real v (.tail _ m)
      rw [List.map_cons, Draft.item_named, listed, Option.bind_some, isX]
      exact ⟨by rw [← ih.1]; simp [Draft.aged, Draft.named, listed, Var.aged, isX], by simpa using ih.2⟩
  have aged := described.aged live keeps fun x pending => span' ▸ span ▸ (shows.proper x pending).2.2
  have next := aged.listed (C := C) (span'.trans span) (covers_sound isRoot covered described.facts (.head _))
  have cost := (described.weights _ live).1
  rw [picked] at stepped
  generalize ι' (D.picked collect) = pick at *
  rw [show Seen I (t + 1) 0 = fun x => x ∈ I.items ∧ I.first x ≤ t by funext; simp only [Seen]; grind only]
  have same : (world I t (fun x => x ∈ I.items ∧ I.first x ≤ t) collected).aged pick =
      world I (t + 1) (fun x => x ∈ I.items ∧ I.first x ≤ t) (pick.toList ++ collected) := by
    simp only [world, World.aged, World.mk.injEq, true_and, and_true, List.mem_append, Option.mem_toList]
    constructor <;> funext x <;> grind only
  have least := suits.least
  refine ⟨key.aged C.least memory, _, pick, stepped, fun x isX => (shows.pending x).2 (pending x isX),
    ⟨wanted, ?_, fits, later, room.aged fits late (by omega) ..⟩, kept.2, fun x m =>
      ?_, ⟨least.1, Nat.le_succ_of_le least.2⟩, fun y m unseen => ?_⟩
  · rw [same, kept.1] at next
    refine cast (congrArg _ ?_) next
    simp only [Linear.value_cons, Linear.value_nil, Whole.value_one, Whole.value_neg, lead', lead, cost]
    rcases pick with _ | x
    · simp only [Option.elim, Option.toList_none, List.nil_append]; grind only
    · have seen := (pending x rfl).1
      simp only [Option.elim, world, seen, and_self, if_true, Option.toList_some, List.singleton_append,
        Instance.total_cons]; grind only
  · exact (List.mem_append.1 m).elim (fun m => (pending x (by simpa using m)).1) (h.shown x)
  · have := (h.coming y m unseen).1; have := (suits.proper y m).2.2.1
    simp only [Key.aged, m, true_and] at unseen ⊢
    omega

omit suits closed in
theorem sound (C ratio) (checked : check d program V C ratio) :
    (program.algorithm root).Competitive V (ratio.value root) := by
  simp only [check, Bool.and_eq_true, List.all_eq_true] at checked
  obtain ⟨⟨fitting, start⟩, closed⟩ := checked
  refine fun I legal => competitive_of_plays fun xs schedule => ?_
  have suits := suited legal fitting
  have base := (decide_eq_true_iff.1 fitting).1
  have reached (t) : ∃ key vars collected, (program.algorithm root).play V I t = some ((key.memory, vars), collected) ∧
      Reached root C ratio I (I.total xs) (t + 1) (Seen I (t + 1) 0) key vars collected := by
    induction t with
    | zero =>
      have unseen (x) : ¬Seen I 1 0 x := fun seen => by have := (suits.proper x seen.1).2.1; have := seen.2; omega
      have empty : Describes root (world I 1 (Seen I 1 0) []) (fun _ => none) (fun _ => 0)
          ⟨C.span, (List.replicate · 1), [], [.le (.unknown 1) [], .le [] (.unknown 1)]⟩ :=
        ⟨rfl, by simp, by simp, fun n _ => ⟨by simp, by simp [Beats], by simp, fun y due => absurd due.1.1 (unseen y)⟩,
          nofun, by simp⟩
      have fits := schedule.fits legal
      refine ⟨⟨C.least, List.replicate C.span 0, 0, 0⟩, [], [], rfl,
        ⟨xs, cast (congrArg _ ?_) (empty.reaches isRoot rfl start (.head _)), fits,
        fun x _ => unseen x, by simp, fun n => ?_⟩, nofun, nofun, ⟨suits.least.1, Nat.le_succ_of_le suits.least.2⟩,
          fun y m _ => ?_⟩
      · simp only [Linear.value_nil, Instance.total_nil]; grind only
      · have := count_le_steps fits (fun x m => (suits.proper x (mem_items fits m)).2.1) n
        simp only [Key.dueBy, List.getD_eq_getElem?_getD, List.getElem?_replicate]
        split <;> simpa using this
      · have := (suits.proper y m).2; simp only; omega
    | succ t ih =>
      obtain ⟨key, vars, collected, played, h⟩ := ih
      obtain ⟨ready, memory, stage, h⟩ := h.arrivals isRoot suits closed
      obtain ⟨-, next, vars', pick, stepped, allowed, h⟩ := h.step isRoot suits closed base stage
      exact ⟨next, vars', _, play_succ played (memory ▸ stepped) allowed, h⟩
  obtain ⟨key, vars, collected, played, h⟩ := reached I.steps
  obtain ⟨ready, -, stage, h⟩ := h.arrivals isRoot suits closed
  exact ⟨_, collected, played, (h.step isRoot suits closed base stage).1 (Nat.lt_succ_self _)⟩

end Whacamole.Span
