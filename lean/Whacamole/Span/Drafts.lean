import Whacamole.Span.Checker
import Whacamole.Span.Contenders

/-! What it means that a draft describes the real packets. -/

namespace Whacamole.Span
open Linear (unknown)
variable {F : Type} [OrderedField F] {d : Nat} {root : F}

/-- What the algorithm has been shown. `place` orders the packets as the queue does. -/
structure World (F : Type) where
  weight : Nat → F
  left : Nat → Nat
  pending : Nat → Prop
  place : Nat → Nat

def World.Due (W : World F) (n x : Nat) : Prop := W.pending x ∧ W.left x = n

def Var.Holds (W : World F) (ι : Nat → Option Nat) (v : Var) : Prop :=
  ∀ x, ι v.unknown = some x → W.left x = v.left ∧ (W.pending x ↔ v.isPending)

/-- Each unknown `u` stands for the packet `ι u`, of weight `σ u`. -/
structure Describes (root : F) (W : World F) (ι : Nat → Option Nat) (σ : Nat → F) (D : Draft) : Prop where
  blank : ι 1 = none
  weights : ∀ u ∈ D.live, σ u = (ι u).elim 0 W.weight ∧ ∀ x, ι u = some x → 0 < W.weight x
  unique : ∀ u ∈ D.live, ∀ v ∈ D.live, ι u = ι v → ι u ≠ none → u = v
  rows : ∀ n ∈ D.deadlines, (D.row n).length = n ∧ Best W.weight W.place ι (W.Due n) (D.row n)
  vars : ∀ v ∈ D.vars, v.Holds W ι
  facts : D.facts.Holds root σ

variable {W : World F} {ι : Nat → Option Nat} {σ : Nat → F} {D : Draft}

theorem Draft.mem_deadlines {n} : n ∈ D.deadlines ↔ 1 ≤ n ∧ n ≤ D.span := by
  simp [Draft.deadlines, List.mem_range'_1]; omega

theorem Draft.mem_live {u} : u ∈ D.live ↔ u = 1 ∨ (∃ n ∈ D.deadlines, u ∈ D.row n) ∨ ∃ v ∈ D.vars, v.unknown = u := by
  simp [Draft.live, Draft.contenders, Draft.named]

theorem Draft.live_of_row {n u} (due : n ∈ D.deadlines) (member : u ∈ D.row n) : u ∈ D.live :=
  Draft.mem_live.2 (.inr (.inl ⟨n, due, member⟩))

theorem Draft.live_of_var {v} (member : v ∈ D.vars) : v.unknown ∈ D.live :=
  Draft.mem_live.2 (.inr (.inr ⟨v, member, rfl⟩))

theorem Draft.live_of_named {u} (member : u ∈ D.named) : u ∈ D.live := .tail _ (List.mem_append_right _ member)

theorem Draft.lt_size {u} (member : u ∈ D.live) : u < D.size :=
  Nat.lt_succ_of_le (le_foldr_max (List.mem_append_left _ member))

theorem Draft.item_named (ι : Nat → Option Nat) (v : Nat) :
    Variables.item (D.named.map ι) v = D.vars[v]?.bind (ι ·.unknown) := by
  simp only [Variables.item, Draft.named, List.getD_eq_getElem?_getD, List.getElem?_map]
  cases D.vars[v]? <;> rfl

namespace Describes

theorem assume (h : Describes root W ι σ D) {facts : Cone} (hold : facts.Holds root σ) :
    Describes root W ι σ (D.assume facts) :=
  { h with facts := (Cone.holds_append ..).2 ⟨hold, h.facts⟩ }

theorem weight (h : Describes root W ι σ D) {u x} (live : u ∈ D.live) (isX : ι u = some x) :
    σ u = W.weight x ∧ 0 < W.weight x := by
  simpa [isX] using h.weights u live

theorem missing (h : Describes root W ι σ D) {u} (live : u ∈ D.live) (none : ι u = none) : σ u = 0 := by
  simpa [none] using h.weights u live

/-- What is true of 0 and of the weight of an unknown's packet is true of the unknown. -/
theorem value (h : Describes root W ι σ D) {u} (live : u ∈ D.live) (P : F → Prop) (zero : P 0)
    (real : ∀ x, ι u = some x → P (W.weight x)) : P (σ u) := by
  cases e : ι u
  · exact h.missing live e ▸ zero
  · exact (h.weight live e).1 ▸ real _ e

theorem nonneg (h : Describes root W ι σ D) {u} (live : u ∈ D.live) : 0 ≤ σ u :=
  h.value live (0 ≤ ·) (by grind) fun _ isX => by have := h.weight live isX; grind

theorem weighs (h : Describes root W ι σ D) : (D.named.map ι).map (·.elim 0 W.weight) = D.named.map σ := by
  rw [List.map_map]
  exact List.map_congr_left fun u member => (h.weights u (Draft.live_of_named member)).1.symm

theorem positive (isRoot : IsRoot d root) (h : Describes root W ι σ D) {sum} (checked : D.isPositive d sum) :
    0 < sum.value root σ :=
  Lean.Grind.LinearOrder.lt_of_not_le (by simpa using not_of_impossible isRoot checked h.facts)

theorem present (isRoot : IsRoot d root) (h : Describes root W ι σ D) {u} (live : u ∈ D.live)
    (checked : D.isPositive d (unknown u)) :
    ι u ≠ none := fun none => by
  have := h.positive isRoot checked
  rw [Linear.value_unknown, h.missing live none] at this; grind

theorem real (isRoot : IsRoot d root) (h : Describes root W ι σ D) {v var} (checked : D.real d v = some var) :
    ∃ x, D.vars[v]? = some var ∧ ι var.unknown = some x ∧ W.left x = var.left ∧ (W.pending x ↔ var.isPending) := by
  obtain ⟨listed, positive⟩ := Option.filter_eq_some_iff.1 checked
  have member := List.mem_of_getElem? listed
  obtain ⟨x, isX⟩ := Option.ne_none_iff_exists'.1 (h.present isRoot (Draft.live_of_var member) positive)
  exact ⟨x, listed, isX, h.vars var member x isX⟩

theorem pending (isRoot : IsRoot d root) (h : Describes root W ι σ D) {v var} (checked : D.pending d v = some var) :
    ∃ x, D.vars[v]? = some var ∧ ι var.unknown = some x ∧ W.left x = var.left ∧ W.pending x := by
  obtain ⟨real, pending⟩ := Option.filter_eq_some_iff.1 checked
  obtain ⟨x, a, b, c, e⟩ := h.real isRoot real
  exact ⟨x, a, b, c, e.2 pending⟩

/-- Other packets and weights may stand for the unknowns that are not in use. -/
theorem congr {ι' σ'} (h : Describes root W ι σ D) (packets : ∀ u < D.size, ι' u = ι u)
    (values : ∀ u < D.size, σ' u = σ u) : Describes root W ι' σ' D := by
  have packets (u) (live : u ∈ D.live) := packets u (Draft.lt_size live)
  refine ⟨packets 1 (.head _) ▸ h.blank, fun u live => ?_, fun u a v b => ?_, fun n due => ⟨(h.rows n due).1, ?_⟩,
    fun v member => ?_,
    fun fact member => ?_⟩
  · rw [packets u live, values u (Draft.lt_size live)]; exact h.weights u live
  · rw [packets u a, packets v b]; exact h.unique u a v b
  · exact Best.congr (f := id) (by simpa using (h.rows n due).2) (fun u m => packets u (Draft.live_of_row due m))
      (fun _ => .rfl) fun _ _ => rfl
  · rw [Var.Holds, packets _ (Draft.live_of_var member)]; exact h.vars v member
  · have same : fact.form.value root σ' = fact.form.value root σ := Linear.value_congr fun term inForm =>
      values _ (Nat.lt_succ_of_le
        (le_foldr_max (List.mem_append_right _ (List.mem_flatMap.2 ⟨fact, member, List.mem_map_of_mem inForm⟩))))
    simpa only [Fact.Holds, same] using h.facts fact member

/-- The next free unknown may stand for any packet. -/
theorem extend (h : Describes root W ι σ D) (x : Nat) (w : F) : ∃ ι' σ', Describes root W ι' σ' D ∧
    ι' D.size = some x ∧ σ' D.size = w ∧ σ' 0 = σ 0 ∧ ∀ u ∈ D.live, ι' u = ι u :=
  ⟨fun u => if u < D.size then ι u else x, fun u => if u < D.size then σ u else w,
    h.congr (fun _ less => if_pos less) (fun _ less => if_pos less),
    by simp, by simp, if_pos (Nat.succ_pos _), fun _ live => if_pos (Draft.lt_size live)⟩

theorem beats (h : Describes root W ι σ D) {u x} (live : u ∈ D.live) (better : Beats W.weight W.place (ι u) (some x)) :
    W.weight x ≤ σ u := by
  obtain ⟨y, isY, _⟩ := better x rfl
  have := (h.weight live isY).1
  grind

theorem below (h : Describes root W ι σ D) {n u x} (due : n ∈ D.deadlines) (pending : W.Due n x)
    (weight : σ u = W.weight x) (outside : ∀ v ∈ D.row n, ι v ≠ some x) : (D.below u n).Holds root σ := by
  simp only [Draft.below, Cone.holds_map, Option.mem_toList, Fact.holds_le, Linear.value_unknown, weight]
  intro v last
  have member := List.mem_of_getLast? last
  exact h.beats (Draft.live_of_row due member) (((h.rows n due).2.outside x pending).resolve_left (by grind) v member)

theorem falls (h : Describes root W ι σ D) {n} (due : n ∈ D.deadlines) : (D.row n).Pairwise fun u v => σ v ≤ σ u :=
  (h.rows n due).2.sorted.imp_of_mem fun a b better => h.value (Draft.live_of_row due b) (· ≤ _)
    (h.nonneg (Draft.live_of_row due a)) fun _ isX => h.beats (Draft.live_of_row due a) (isX ▸ better)

theorem given (h : Describes root W ι σ D) (real : ∀ u ∈ D.named, ι u ≠ none) : D.given.Holds root σ := by
  have zero := h.missing (.head _) h.blank
  simp only [Draft.given, List.cons_append, Cone.holds_cons, Cone.holds_append, Cone.holds_map]
  refine ⟨by simp [zero], by simp [zero], ⟨fun fact member => ?_, fun u member => ?_⟩, fun fact member => ?_⟩
  · obtain ⟨n, due, member⟩ := List.mem_flatMap.1 member
    have chain (row : List Nat) (sorted : row.Pairwise fun u v => σ v ≤ σ u) (nonneg : ∀ u ∈ row, 0 ≤ σ u) :
        (falling row).Holds root σ := by
      induction sorted with
      | nil => simp [falling]
      | @cons u rest first _ ih => exact (Cone.holds_cons ..).2 ⟨by cases rest <;> simp_all, ih (by grind)⟩
    exact chain _ (h.falls due) (fun _ m => h.nonneg (Draft.live_of_row due m)) fact member
  · obtain ⟨x, isX⟩ := Option.ne_none_iff_exists'.1 (real u member)
    have := h.weight (Draft.live_of_named member) isX
    simp [this]
  · simp only [List.mem_flatMap, Draft.others, List.mem_map, List.mem_filter, decide_eq_true_iff] at member
    obtain ⟨n, due, _, ⟨v, ⟨inVars, pending, left, outside⟩, rfl⟩, member⟩ := member
    obtain ⟨x, isX⟩ := Option.ne_none_iff_exists'.1 (real _ (List.mem_map_of_mem inVars))
    have own := h.vars v inVars x isX
    refine h.below due ⟨own.2.2 pending, own.1.trans left⟩ (h.weight (Draft.live_of_var inVars) isX).1
      (fun u inRow same => ?_) fact member
    exact outside (h.unique u (Draft.live_of_row due inRow) _ (Draft.live_of_var inVars) (by grind) (by grind) ▸ inRow)

end Describes
end Whacamole.Span
