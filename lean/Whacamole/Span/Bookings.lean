import Whacamole.Span.Checker
import Whacamole.Lists

/-! The adversary gains each packet of its schedule on arrival. Those and the ones to come always fit in time. -/

namespace Whacamole.Span
variable {F : Type} [OrderedField F] {I : Instance F} {key : Key} {t span : Nat} {wanted : List Nat}

theorem length_le_of_subset {xs ys : List Nat} (distinct : xs.Nodup) (part : xs ⊆ ys) : xs.length ≤ ys.length := by
  induction xs generalizing ys with
  | nil => simp
  | cons x xs ih =>
    rw [List.nodup_cons] at distinct
    have := ih (ys := ys.erase x) distinct.2 fun y m => (List.mem_erase_of_ne (by grind)).2 (part (.tail _ m))
    have := List.length_pos_of_mem (part (.head _))
    have := List.length_erase_of_mem (part (.head _))
    simp only [List.length_cons]; omega

theorem count_le_steps (fits : I.Fits 1 wanted) (late : ∀ x ∈ wanted, t ≤ I.first x) (n : Nat) :
    wanted.countP (I.last · ≤ t + n) ≤ n + 1 := by
  obtain ⟨distinct, step, injective, active⟩ := fits
  have := length_le_of_subset (xs := (wanted.filter (I.last · ≤ t + n)).map step) (ys := List.range' t (n + 1))
    (List.pairwise_map.2 ((distinct.filter _).imp_of_mem (by grind))) fun _ member => by
      obtain ⟨x, due, rfl⟩ := List.mem_map.1 member
      simp only [List.mem_filter, decide_eq_true_iff] at due
      have := Instance.mem_active.1 (active x due.1).2; have := late x due.1
      simp only [List.mem_range'_1]; omega
  simpa [List.countP_eq_length_filter] using this

/-- From step `t` on, there is room for the booked packets and for `wanted`, which have yet to arrive. -/
structure HasRoom (I : Instance F) (span t : Nat) (key : Key) (wanted : List Nat) : Prop where
  length : key.booked.length = span
  room : ∀ n, key.dueBy n + wanted.countP (I.last · ≤ t + n) ≤ n + 1

theorem HasRoom.isFeasible (h : HasRoom I span t key wanted) : key.isFeasible := by
  simp only [Key.isFeasible, List.all_eq_true, List.mem_range, decide_eq_true_iff]
  intro n bound
  have := h.room n
  rw [Key.dueBy, Nat.min_eq_left (by omega)] at this
  omega

theorem HasRoom.booking (h : HasRoom I span t key wanted) {x} (member : x ∈ wanted)
    (left : I.last x + 1 = t + key.stage) (due : 1 ≤ key.stage ∧ key.stage ≤ span) :
    HasRoom I span t key.booking (wanted.erase x) := by
  refine ⟨by simp [Key.booking, h.length], fun n => ?_⟩
  have room := h.room n
  have length := h.length
  rw [(List.perm_cons_erase member).countP_eq, List.countP_cons] at room
  have bound : min n (key.booked.length - 1) < key.booked.length := by omega
  simp only [Key.dueBy, Key.booking, List.length_mapIdx, List.getD_eq_getElem?_getD, List.getElem?_mapIdx,
    List.getElem?_eq_getElem bound, Option.map_some, Option.getD_some, decide_eq_true_iff] at room ⊢
  split <;> split at room <;> omega

theorem HasRoom.aged (h : HasRoom I span t key wanted) (fits : I.Fits 1 wanted) (late : ∀ x ∈ wanted, t + 1 ≤ I.first x)
    (positive : 1 ≤ span) (stage memory) : HasRoom I span (t + 1) (key.aged stage memory) wanted := by
  refine ⟨by simp [Key.aged, h.length], fun n => ?_⟩
  have length := h.length
  have same : (key.aged stage memory).dueBy n = key.dueBy (n + 1) - 1 := by
    have bound : min n (key.booked.length - 1) < key.booked.length := by omega
    have place : min (min n (key.booked.length - 1) + 1) (key.booked.length - 1) =
      min (n + 1) (key.booked.length - 1) := by omega
    simp [Key.dueBy, Key.aged, bound, place]
  have room := h.room (n + 1)
  have := count_le_steps fits late n
  rw [show t + (n + 1) = t + 1 + n by omega] at room
  omega

end Whacamole.Span
