import Whacamole.Span.Drafts

/-! An arrival, a step and the change to a state's own unknowns each keep a draft a true description. -/

namespace Whacamole.Span
variable {F : Type} [OrderedField F] {d : Nat} {root : F} {W W' : World F} {ι : Nat → Option Nat} {σ : Nat → F}
    {D : Draft}
  {C : Certificate}

/-- A point of a listed cone describes the situation. -/
def Listed (root : F) (C : Certificate) (key : Key) (W : World F) (vars : Variables) (lead : F) : Prop :=
  ∃ S ∈ C.states, ∃ cone ∈ S.cones, ∃ ι σ, S.key = key ∧ Describes root W ι σ (S.shape C.span) ∧ cone.Holds root σ ∧
    (S.shape C.span).named.map ι = vars ∧ σ 0 = lead

theorem Describes.matched (h : Describes root W ι σ D) {shape : Draft} (alike : shape.matches D)
    (span : shape.span = D.span) (bare : shape.facts = []) {σ'} (values : ∀ u ≠ 0, σ' u = σ (shape.renaming D u)) :
    Describes root W (ι ∘ shape.renaming D) σ' shape ∧ shape.named.map (ι ∘ shape.renaming D) = D.named.map ι := by
  have blank : shape.renaming D 1 = 1 := by simp [Draft.renaming, Draft.live]
  replace alike := of_decide_eq_true alike
  simp only [Draft.renamed] at alike
  generalize shape.renaming D = f at *
  obtain ⟨vars, rows, lead, injective⟩ := alike
  have deadlines : shape.deadlines = D.deadlines := by simp [Draft.deadlines, span]
  have live (u) (member : u ∈ shape.live) : f u ∈ D.live := by
    rcases Draft.mem_live.1 member with rfl | ⟨n, due, member⟩ | ⟨v, inVars, rfl⟩
    · rw [blank]; exact .head _
    · exact Draft.live_of_row (deadlines ▸ due) (rows n due ▸ List.mem_map_of_mem member)
    · exact Draft.live_of_var (v := { v with unknown := f v.unknown }) (vars ▸ List.mem_map_of_mem inVars)
  refine ⟨⟨by simp [blank, h.blank], fun u member => ?_, fun u a v b same real => ?_, fun n due => ?_, fun v member =>
    ?_, by simp [bare]⟩,
    by simp [Draft.named, ← vars]⟩
  · exact values u (by grind) ▸ h.weights _ (live u member)
  · exact (injective u a v b (h.unique _ (live u a) _ (live v b) same real)).resolve_right fun one =>
      real (by simp [one, h.blank])
  · obtain ⟨length, best⟩ := rows n due ▸ h.rows n (deadlines ▸ due)
    exact ⟨by simpa using length, best.congr (fun _ _ => rfl) (fun _ => .rfl) fun _ _ => rfl⟩
  · exact h.vars { v with unknown := f v.unknown } (vars ▸ List.mem_map_of_mem member)

theorem Describes.listed (h : Describes root W ι σ D) (span : D.span = C.span) {key lead}
    (inside : ∃ cone ∈ (C.target key D lead).cones, cone.Holds root ((C.target key D lead).point root σ)) :
    Listed root C key W (D.named.map ι) (lead.value root σ) := by
  unfold Certificate.target at inside
  rw [span] at inside
  split at inside
  · simp at inside
  rename_i S found
  obtain ⟨cone, listed, holds⟩ := inside
  have alike := List.find?_some found
  simp only [Bool.and_eq_true, decide_eq_true_iff] at alike
  obtain ⟨h', named⟩ := h.matched alike.2 span.symm rfl (σ' := Target.point root σ
    ⟨(S.shape C.span).size, fun u => if u = 0 then lead else .unknown ((S.shape C.span).renaming D u), S.cones⟩)
    fun u other => by simp [Target.point, other]
  exact ⟨S, List.mem_of_find?_eq_some found, cone, listed, _, _, alike.1, h', holds, named, rfl⟩

theorem Describes.reaches (isRoot : IsRoot d root) (h : Describes root W ι σ D) (span : D.span = C.span)
    {targets key lead} (checked : D.reaches d targets) (member : C.target key D lead ∈ targets) :
    Listed root C key W (D.named.map ι) (lead.value root σ) := by
  rw [Draft.reaches, impossible_sound isRoot h.facts] at checked
  exact h.listed span (covers_sound isRoot checked h.facts member)

/-- `W'` is `W` after the arrival of `x`. -/
structure Arrival (W W' : World F) (x left : Nat) : Prop where
  place : W'.place = W.place
  others : ∀ y ≠ x, W'.weight y = W.weight y ∧ W'.left y = W.left y ∧ (W'.pending y ↔ W.pending y)
  unseen : W.weight x = 0 ∧ ¬W.pending x
  due : W'.Due left x
  positive : 0 < W'.weight x
  last : ∀ y, W.Due left y → W.place y < W.place x

theorem exists_rank {row : List Nat} (sorted : row.Pairwise fun u v => σ v ≤ σ u) (w : F) :
    ∃ rank ≤ row.length, (∀ u ∈ row.take rank, w ≤ σ u) ∧ ∀ u ∈ row.drop rank, σ u < w := by
  induction sorted with
  | nil => exact ⟨0, by simp⟩
  | @cons u row first _ ih =>
    by_cases enough : w ≤ σ u
    · obtain ⟨rank, _, _, _⟩ := ih
      exact ⟨rank + 1, by simpa, by simpa [enough], by simpa⟩
    · exact ⟨0, by simp, by simp, by simp only [List.drop_zero]; grind⟩

theorem Describes.inserted (h : Describes root W ι σ D) {x left} (arrival : Arrival W W' x left)
    (due : left ∈ D.deadlines) :
    ∃ rank ≤ left, ∃ ι' σ', Describes root W' ι' σ' (D.inserted left rank) ∧ σ' D.size = W'.weight x ∧ σ' 0 = σ 0 ∧
      D.named.map ι' = D.named.map ι := by
  obtain ⟨ι', σ', h, isX, weight, lead, same⟩ := h.extend x (W'.weight x)
  obtain ⟨rank, bound, above, below⟩ := exists_rank (h.falls due) (W'.weight x)
  have length := (h.rows _ due).1
  refine ⟨rank, length ▸ bound, ι', σ', ?_, weight, lead, List.map_congr_left fun u m => same u (Draft.live_of_named m)⟩
  have old {u y} (live : u ∈ D.live) (isY : ι' u = some y) : y ≠ x := by
    have := (h.weight live isY).2; have := arrival.unseen.1; grind
  have live (u) (member : u ∈ (D.inserted left rank).live) : u ∈ D.live ∨ u = D.size := by
    rcases Draft.mem_live.1 member with rfl | ⟨n, due', member⟩ | ⟨v, inVars, rfl⟩
    · exact .inl (.head _)
    · simp only [Draft.inserted] at member
      split at member
      · have := @Draft.live_of_row D left u due
        have := List.mem_of_mem_take member
        grind [List.mem_of_mem_take, List.mem_of_mem_drop]
      · exact .inl (Draft.live_of_row due' member)
    · exact .inl (Draft.live_of_var inVars)
  have others := arrival.others; have unseen := arrival.unseen.2; have isDue := arrival.due
  have best {n S} (due : n ∈ D.deadlines) (members : ∀ y, S y ↔ W.Due n y) : Best W'.weight W'.place ι' S (D.row n) :=
    arrival.place ▸ Best.congr (f := id) (by simpa using (h.rows n due).2) (fun _ _ => rfl) members
      fun y member => (others y fun same => unseen (same ▸ member.1)).1
  refine ⟨h.blank, fun u member => ?_, fun u a v b => ?_, fun n due' => ?_, fun v member y isY => ?_, ?_⟩
  · rcases live u member with member | rfl
    · cases e : ι' u
      · simp [h.missing member e]
      · simpa [(others _ (old member e)).1] using h.weight member e
    · simp [isX, weight, arrival.positive]
  · have := h.unique u; have := @old u x; have := @old v x; have := live u a; have := live v b
    clear best live others old above below; grind
  · simp only [Draft.inserted]
    split
    case isFalse => exact ⟨(h.rows n due').1, best due' fun y => by have := others y; simp only [World.Due] at *; grind⟩
    subst n
    refine ⟨by simp; omega, ?_⟩
    have cell {u y} (member : u ∈ D.row left) (isY : ι' u = some y) : W'.weight y = σ' u ∧ W'.place y < W'.place x := by
      have live := Draft.live_of_row due member
      exact ⟨(others y (old live isY)).1.trans (h.weight live isY).1.symm,
        arrival.place ▸ arrival.last y ((h.rows _ due).2.inside u member y isY)⟩
    have joined := Best.insert (ahead := (D.row left).take rank) (behind := (D.row left).drop rank)
      ((List.take_append_drop rank (D.row left)).symm ▸ best due fun _ => .rfl) isX ?_ ?_
    · rw [List.take_append_drop, length] at joined
      exact Best.congr (f := id) (by simpa using joined) (fun _ _ => rfl)
        (fun y => by have := others y; clear best cell joined; simp only [World.Due] at *; grind) fun _ _ => rfl
    · rintro u member _ ⟨rfl⟩
      have inRow := List.mem_of_mem_take member
      have enough := above u member
      cases e : ι' u with
      | none => have := h.missing (Draft.live_of_row due inRow) e; have := arrival.positive; grind only
      | some y => exact ⟨y, rfl, by have := cell inRow e; grind only⟩
    · exact fun u member y isY => ⟨x, rfl, .inl ((cell (List.mem_of_mem_drop member) isY).1 ▸ below u member)⟩
  · have := others y (old (Draft.live_of_var member) isY)
    rw [this.2.1, this.2.2]; exact h.vars v member y isY
  · simp only [Draft.inserted, List.cons_append, Cone.holds_cons, Cone.holds_append, Cone.holds_map, Fact.holds_le,
      Fact.holds_lt,
      Linear.value_unknown, Linear.value_nil, weight, Option.mem_toList]
    exact ⟨arrival.positive,
      ⟨fun u last => above u (List.mem_of_getLast? last), fun u first => below u (List.mem_of_head? first)⟩, h.facts⟩

def World.aged (W : World F) (pick : Option Nat) : World F :=
  { W with left := fun x => W.left x - 1, pending := fun x => W.pending x ∧ 1 < W.left x ∧ pick ≠ some x }

theorem Describes.aged (h : Describes root W ι σ D) {pick} (picked : pick ∈ D.live) (keeps : List Nat)
    (short : ∀ x, W.pending x → W.left x ≤ D.span) : Describes root (W.aged (ι pick)) ι σ (D.aged pick keeps) := by
  have next {n} (less : n < D.span) : n + 1 ∈ D.deadlines := Draft.mem_deadlines.2 (by omega)
  have vars (v) (member : v ∈ (D.aged pick keeps).vars) : ∃ old ∈ D.vars, old.aged pick = v := by
    simp only [Draft.aged, List.mem_filterMap, Option.map_eq_some_iff] at member
    obtain ⟨_, -, old, listed, same⟩ := member
    exact ⟨old, List.mem_of_getElem? listed, same⟩
  have live (u) (member : u ∈ (D.aged pick keeps).live) : u ∈ D.live := by
    rcases Draft.mem_live.1 member with rfl | ⟨n, -, member⟩ | ⟨v, inVars, rfl⟩
    · exact .head _
    · simp only [Draft.aged] at member
      split at member
      · exact Draft.live_of_row (next ‹_›) (List.mem_of_mem_erase (List.mem_of_mem_take member))
      · exact (List.eq_of_mem_replicate member) ▸ .head _
    · obtain ⟨old, listed, rfl⟩ := vars v inVars
      exact Draft.live_of_var (v := old) listed
  refine ⟨h.blank, fun u m => h.weights u (live u m), fun u a v b => h.unique u (live u a) v (live v b), fun n due =>
    ?_,
    fun v member x isX => ?_, h.facts⟩
  · have due : 1 ≤ n ∧ n ≤ D.span := Draft.mem_deadlines.1 due
    simp only [Draft.aged]
    split
    next less =>
      obtain ⟨length, best⟩ := h.rows _ (next less)
      have best := (best.erase fun u m => h.unique u (Draft.live_of_row (next less) m) pick picked).take n
      exact ⟨by simp only [List.length_take, List.length_erase]; split <;> omega,
        Best.congr (f := id) (by rw [List.map_id]; exact best) (fun _ _ =>
          rfl) (by simp only [World.Due, World.aged]; grind) fun _ _ => rfl⟩
    next =>
      refine ⟨by simp, by simp [Beats, h.blank], by simp [h.blank], fun y ⟨pending, left⟩ => ?_⟩
      have := short y pending.1
      simp only [World.aged] at left; omega
  · obtain ⟨old, listed, rfl⟩ := vars v member
    have := h.vars old listed x isX
    have := h.unique _ (Draft.live_of_var listed) pick picked
    simp only [World.aged, Var.aged] at isX ⊢
    clear live vars; grind

end Whacamole.Span
