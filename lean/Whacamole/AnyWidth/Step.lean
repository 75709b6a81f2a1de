import Whacamole.AnyWidth.Moves

/-! From the algorithm's pick in one step to the arrivals of the next, on a real instance. -/

namespace Whacamole.AnyWidth
variable {F : Type} [OrderedField F] {root : F} {W : World F} {σ : Nat → F} {row : Row}
  {I : Instance F} {V : Variant} {C : Certificate} {t : Nat}

/-- The adversary may collect the wanted item that expires first. -/
theorem fits_erase {wanted x} (fits : I.Fits t wanted) (member : x ∈ wanted)
    (soonest : ∀ y ∈ wanted, y ∈ I.active t → I.last x ≤ I.last y) : I.Fits (t + 1) (wanted.erase x) := by
  obtain ⟨distinct, step, injective, active⟩ := fits
  refine ⟨distinct.erase x, fun y => if step y = t then step x else step y, ?_, ?_⟩ <;>
    simp only [distinct.mem_erase_iff, Instance.mem_active] at * <;> grind

theorem fits_next {wanted} (fits : I.Fits t wanted) :
    I.Fits (t + 1) wanted ∨ ∃ x ∈ wanted, x ∈ I.active t ∧ I.Fits (t + 1) (wanted.erase x) := by
  obtain ⟨distinct, step, injective, active⟩ := fits
  by_cases now : ∃ x ∈ wanted, step x = t
  · obtain ⟨x, member, now⟩ := now
    refine .inr ⟨x, member, now ▸ (active x member).2, distinct.erase x, step, ?_, ?_⟩ <;>
      simp only [distinct.mem_erase_iff] <;> grind
  · exact .inl ⟨distinct, step, injective, by grind⟩

theorem adversary_sound {items} (runs : Loose W σ row items) (fits : I.Fits t W.wanted) (same : W.weight = I.weight)
    (distinct : items.Nodup) (listed : ∀ x ∈ W.wanted, x ∈ I.active t → x ∈ items) {ordered : Bool}
    (sorted : ordered → items.Pairwise fun x y => I.last x ≤ I.last y) :
    ∃ wanted, ∃ next ∈ row.taken ordered, wanted ⊆ W.wanted ∧ I.Fits (t + 1) wanted ∧
      I.total W.wanted ≤ I.total wanted + next.2.value root σ ∧ Loose { W with wanted } σ next.1 items := by
  rcases fits_next fits with idle | ⟨y, wanted, active, later⟩
  · exact ⟨W.wanted, _, .head _, by simp, idle, by simp; grind, runs⟩
  obtain ⟨x, member, wanted, later, earliest⟩ : ∃ x ∈ items, x ∈ W.wanted ∧ I.Fits (t + 1) (W.wanted.erase x) ∧
      (ordered → items.Pairwise fun y z => z = x → y ∉ W.wanted) := by
    cases ordered
    · exact ⟨y, listed y wanted active, wanted, later, nofun⟩
    obtain ⟨x, found⟩ := Option.isSome_iff_exists.1
      (List.find?_isSome (p := (· ∈ W.wanted)).2 ⟨y, listed y wanted active, by simpa⟩)
    obtain ⟨own, xs, ys, rfl, passed⟩ := List.find?_eq_some_iff_append.1 found
    have sorted := sorted rfl
    simp only [List.nodup_append, List.nodup_cons, List.pairwise_append, List.pairwise_cons] at sorted distinct ⊢
    refine ⟨x, by simp, by simpa using own, fits_erase fits (by simpa using own) (by grind), fun _ => ?_⟩
    exact ⟨List.pairwise_of_forall_mem_list (by grind), ⟨by grind, List.pairwise_of_forall_mem_list (by grind)⟩,
      by grind⟩
  obtain ⟨next, move, gain, rest⟩ := taken_sound (root := root) runs fits.1 member wanted earliest
  exact ⟨_, next, move, List.erase_subset, later, by have := I.total_erase wanted; grind, rest⟩

/-- The items that a row must account for. -/
def relevant (I : Instance F) (t : Nat) (collected wanted : List Nat) : List Nat :=
  (I.active t).filter fun x => x ∉ collected ∨ x ∈ wanted

theorem relevant_sublist (I : Instance F) (t collected wanted) : (relevant I t collected wanted).Sublist I.items :=
  List.filter_sublist.trans List.filter_sublist

theorem mem_relevant {collected wanted x} :
    x ∈ relevant I t collected wanted ↔ (x ∈ I.items ∧ I.first x ≤ t ∧ t ≤ I.last x) ∧
      (x ∉ collected ∨ x ∈ wanted) := by
  simp only [relevant, List.mem_filter, Instance.mem_active, decide_eq_true_iff]

theorem sorted_split {p : Nat → Bool} {xs : List Nat} (sorted : xs.Pairwise fun x y => p y → p x) :
    xs = xs.filter p ++ xs.filter (!p ·) := by
  induction sorted with
  | nil => rfl
  | @cons x xs first _ ih =>
    by_cases own : p x
    · simpa [own] using ih
    · rw [List.filter_eq_nil_iff.2 (by grind), List.filter_eq_self.2 (by grind)]; rfl

theorem arrived_sound {items : List Nat} (legal : V.Admits I) (suits : C.suits V) (started : 1 ≤ t)
    (part : items.Sublist I.items) (runs : Loose W σ row (items.filter (I.first · ≤ t))) (top : 0 ≤ σ 1)
    (below : ∀ x ∈ items, W.weight x ≤ σ 1) (new : ∀ x ∈ items, t < I.first x → Unnamed W σ x) :
    Loose W σ (row.arrived C.arrivals) items := by
  simp only [Certificate.suits, Bool.and_eq_true] at suits
  have suits := suits.2
  cases arrivals : C.arrivals <;> simp only [arrivals, decide_eq_true_iff] at suits
  case anywhere => exact anywhere_sound runs rfl top below (by grind)
  case nowhere =>
    rwa [List.filter_eq_self.2
      fun x member => by have := legal.restricted _ suits x (part.subset member); grind] at runs
  have sorted : I.items.Pairwise fun x y => I.first x ≤ I.first y := by
    rcases suits with base | base | agreeable
    · exact (base ▸ legal.ordered).imp id
    · exact (base ▸ legal.ordered).imp And.right
    · exact legal.restricted _ agreeable
  rw [sorted_split (p := (I.first · ≤ t)) ((sorted.sublist part).imp (by grind))]
  exact runs.append (.single (fresh_holds top (by grind)))

theorem successors_sound {before} (legal : V.Admits I) (suits : C.suits V) (started : 1 ≤ t)
    (same : W.weight = I.weight) (runs : Loose W σ row (relevant I t before W.wanted)) (more : before ⊆ W.collected)
    (fits : I.Fits t W.wanted) (top : 0 ≤ σ 1) (below : ∀ x ∈ I.items, I.weight x ≤ σ 1)
    (shown : ∀ x, x ∈ W.collected ∨ some x ∈ W.vars → I.first x ≤ t) :
    ∃ wanted, ∃ next ∈ C.successors row, I.Fits (t + 1) wanted ∧
      I.total W.wanted ≤ I.total wanted + next.2.value root σ ∧
      Loose { W with wanted } σ next.1 (relevant I (t + 1) W.collected wanted) := by
  have sorted (ordered : C.ordered) : (relevant I t before W.wanted).Pairwise fun x y => I.last x ≤ I.last y := by
    refine (legal.ordered.sublist (relevant_sublist ..)).imp fun ahead => ?_
    simp only [Certificate.suits, Bool.and_eq_true, decide_eq_true_iff] at suits
    have := suits.1 ordered
    cases base : V.base <;> simp only [base, Base.Ahead] at ahead this <;> grind
  obtain ⟨left, taken, isTaken, fewer, fits, gained, runs⟩ := adversary_sound (root := root) runs fits same
    (legal.distinct.sublist (relevant_sublist ..)) (fun x wanted active => by simp [relevant, wanted, active]) sorted
  obtain ⟨rest, isRest, runs⟩ := deletions_sound runs (t < I.last ·) fun ordered => (sorted ordered).imp (by grind)
  obtain ⟨wanted, part, paid, runs⟩ :=
    prepaid_sound (root := root) (I := I) (forgotten_sound runs C.mostSeen) same fits.1
    (if (rest.forgotten C.mostSeen).any (·.kind = .item) then C.mostOwed else 0)
  have staying : ((relevant I t before W.wanted).filter (t < I.last ·)).filter (fun x => x ∉ W.collected ∨ x ∈ wanted) =
      (relevant I (t + 1) W.collected wanted).filter (I.first · ≤ t) := by
    simp only [relevant, Instance.active, List.filter_filter]
    exact List.filter_congr fun x _ => by have := part.subset (a := x); have := @fewer x; have := @more x; grind
  have inside := relevant_sublist I (t + 1) W.collected wanted
  have light : ∀ x ∈ relevant I (t + 1) W.collected wanted, W.weight x ≤ σ 1 :=
    fun x m => same ▸ below x (inside.subset m)
  have arrived := arrived_sound (W := { W with wanted }) legal suits started inside
    (staying ▸ settled_sound runs) top light fun x member late =>
    ⟨same ▸ (legal.proper x (inside.subset member)).1, light x member, by grind,
      fun k bound => by have := List.mem_of_getElem? (Variables.item_eq_some.1 bound); grind⟩
  obtain ⟨next, isNext, runs⟩ := joined_sound arrived top light
  refine ⟨wanted, _, List.mem_flatMap.2 ⟨taken, isTaken, List.mem_flatMap.2 ⟨rest, isRest, List.mem_map_of_mem isNext⟩⟩,
    fits.sublist part, ?_, runs⟩
  simp only [Linear.value_append] at paid ⊢
  grind

end Whacamole.AnyWidth
