import Whacamole.Numbers

/-! Lemmas on lists and schedules that both upper bounds use. -/

namespace Whacamole
variable {F : Type} [OrderedField F]

theorem le_foldr_max {xs : List Nat} {x : Nat} (member : x ∈ xs) : x ≤ xs.foldr max 0 := by
  induction xs <;> grind

/-- The largest of some weights, or 0. -/
theorem exists_top (w : Nat → F) (xs : List Nat) :
    ∃ top, 0 ≤ top ∧ (∀ x ∈ xs, w x ≤ top) ∧ (top = 0 ∨ ∃ x ∈ xs, w x = top) := by
  induction xs with
  | nil => exact ⟨0, by grind⟩
  | cons x xs ih =>
    obtain ⟨top, _, _, _⟩ := ih
    by_cases w x ≤ top
    · exact ⟨top, by grind⟩
    · exact ⟨w x, by grind⟩

theorem heaviest_eq_none {w : Nat → F} {xs : List Nat} : heaviest w xs = none ↔ xs = [] := by
  refine ⟨fun none => ?_, fun empty => empty ▸ rfl⟩
  have : xs = [] ∨ ∃ x ∈ xs, ∀ y ∈ xs, w y ≤ w x := by
    clear none
    induction xs with
    | nil => simp
    | cons x xs ih =>
      rcases ih with rfl | ⟨y, _, _⟩
      · simp
      by_cases w x ≤ w y
      · exact .inr ⟨y, by grind⟩
      · exact .inr ⟨x, by grind⟩
  simp only [heaviest, List.find?_eq_none, decide_eq_true_iff] at none
  grind

theorem heaviest_eq_some {w : Nat → F} {xs : List Nat} {x} (found : heaviest w xs = some x) :
    ∃ ahead behind, xs = ahead ++ x :: behind ∧ (∀ y ∈ ahead, w y < w x) ∧ ∀ y ∈ behind, w y ≤ w x := by
  simp only [heaviest, List.find?_eq_some_iff_append, decide_eq_true_iff, Bool.not_eq_true',
    decide_eq_false_iff_not] at found
  obtain ⟨top, ahead, behind, rfl, passed⟩ := found
  exact ⟨ahead, behind, rfl, by grind, by grind⟩

theorem Variables.item_eq_some {vars : Variables} {k x} : vars.item k = some x ↔ vars[k]? = some (some x) := by
  unfold Variables.item; grind

theorem Instance.mem_active {I : Instance F} {t x} : x ∈ I.active t ↔ x ∈ I.items ∧ I.first x ≤ t ∧ t ≤ I.last x := by
  simp [Instance.active]

theorem Instance.last_le_steps {I : Instance F} {x} (member : x ∈ I.items) : I.last x ≤ I.steps :=
  le_foldr_max (List.mem_map_of_mem member)

@[simp] theorem Instance.total_nil (I : Instance F) : I.total [] = 0 := rfl
@[simp] theorem Instance.total_cons (I : Instance F) (x xs) : I.total (x :: xs) = I.weight x + I.total xs := rfl

theorem Instance.total_erase (I : Instance F) {x xs} (member : x ∈ xs) :
    I.total xs = I.weight x + I.total (xs.erase x) := by
  induction xs <;> grind [Instance.total_cons]

/-- The items can all be collected in step `t` or later. -/
def Instance.Fits (I : Instance F) (t : Nat) (xs : List Nat) : Prop :=
  xs.Nodup ∧ ∃ step : Nat → Nat, (∀ x ∈ xs, ∀ y ∈ xs, step x = step y → x = y) ∧ ∀ x ∈ xs, t ≤ step x ∧
    x ∈ I.active (step x)

theorem Instance.Schedulable.fits {I : Instance F} {V : Variant} {xs} (legal : V.Admits I) (h : I.Schedulable xs) :
    I.Fits 1 xs := by
  obtain ⟨step, distinct, active⟩ := h
  have : xs.Nodup ∧ ∀ x ∈ xs, ∀ y ∈ xs, step x = step y → x = y := by
    clear active
    induction xs <;> grind
  refine ⟨this.1, step, this.2, fun x member => ⟨?_, active x member⟩⟩
  have own := Instance.mem_active.1 (active x member)
  have := legal.proper x own.1
  omega

theorem Instance.Fits.sublist {I : Instance F} {t xs ys} (h : I.Fits t xs) (part : ys.Sublist xs) : I.Fits t ys := by
  obtain ⟨distinct, step, _, _⟩ := h
  have := part.subset
  exact ⟨distinct.sublist part, step, by grind, by grind⟩

theorem Instance.Fits.at_end {I : Instance F} {xs} (h : I.Fits (I.steps + 1) xs) : xs = [] := by
  obtain ⟨-, step, -, late⟩ := h
  refine List.eq_nil_iff_forall_not_mem.2 fun x member => ?_
  have own := Instance.mem_active.1 (late x member).2
  have := I.last_le_steps own.1
  grind

/-- What remains to be shown at the end of play, where `scale` is the ratio's denominator. -/
theorem within_ratio {root opt alg : F} (ratio : Number)
    (h : (Whole.mk ratio.denominator 0).value root * opt - (ratio.times ratio.denominator).value root * alg ≤ 0) :
    opt ≤ ratio.value root * alg := by
  rw [Number.value_times _ (Nat.dvd_refl _)] at h
  have := Lean.Grind.OrderedRing.mul_pos (b := opt - ratio.value root * alg)
    (Number.nat_pos (root := root) ratio.denominator_pos)
  grind

theorem play_succ {A : Algorithm F} {V : Variant} {I t memory memory' collected pick}
    (played : A.play V I t = some (memory, collected))
    (stepped : A.step memory (V.view I (t + 1) collected) = some (memory', pick))
    (allowed : ∀ x ∈ pick, x ∈ (V.view I (t + 1) collected).pending) :
    A.play V I (t + 1) = some (memory', pick.toList ++ collected) := by
  simpa [Algorithm.play, played, stepped] using allowed

theorem competitive_of_plays {A : Algorithm F} {V I} {R : F} (each : ∀ xs, I.Schedulable xs →
    ∃ memory collected, A.play V I I.steps = some (memory, collected) ∧ I.total xs ≤ R * I.total collected) :
    ∃ alg, A.gain V I = some alg ∧ ∀ xs, I.Schedulable xs → I.total xs ≤ R * alg := by
  obtain ⟨_, collected, played, -⟩ := each [] ⟨id, by simp⟩
  refine ⟨I.total collected, by simp [Algorithm.gain, played], fun xs schedule => ?_⟩
  have := each xs schedule
  grind

end Whacamole
