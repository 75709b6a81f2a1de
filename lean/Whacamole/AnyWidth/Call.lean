import Whacamole.AnyWidth.Rows

/-! Whatever the program is really told, one of the checker's cases describes it. -/

namespace Whacamole.AnyWidth
open Lean.Grind
variable {F : Type} [OrderedField F] {d : Nat} {root : F} {W : World F} {σ : Nat → F} {items : List Nat} {D : Draft}

structure Describes (root : F) (W : World F) (σ : Nat → F) (items : List Nat) (D : Draft) : Prop where
  runs : Runs (Holds True W σ) D.row items
  weighs : Weighs W σ D.vars
  facts : D.facts.Holds root σ

@[simp] theorem Slot.value_weight (s : Slot) : s.weight.value root σ = σ s.unknown := Linear.value_unknown _

theorem Describes.assume (h : Describes root W σ items D) {facts : Cone} (hold : facts.Holds root σ) :
    Describes root W σ items (D.assume facts) := ⟨h.runs, h.weighs, (Cone.holds_append ..).2 ⟨h.facts, hold⟩⟩

/-- What is true of 0 and of the weight of each item is true of each slot's unknown. -/
theorem bounded {row xs} (runs : Runs (Holds True W σ) row xs) (P : F → Prop) (zero : P 0)
    (each : ∀ x ∈ xs, P (W.weight x)) : ∀ s ∈ row, P (σ s.unknown) := fun s member => by
  obtain ⟨run, part, own⟩ := runs.of_slot member
  rcases own.attained trivial with same | ⟨x, inRun, same⟩
  · exact same ▸ zero
  · exact same ▸ each x (part inRun)

theorem Describes.emptied (h : Describes root W σ items D) {slots} (runs : Runs (Holds True W σ) slots []) :
    Describes root W σ items (D.emptied slots) := by
  have zero := bounded runs (· ≤ 0) (by grind) (by simp)
  have all (xs : List Nat) : xs.filter (fun _ => true) = xs := by simp
  refine ⟨all items ▸ h.runs.filter _ _ fun s run _ own => ?_, h.weighs,
    by simpa [Draft.emptied, Cone.holds_map] using ⟨h.facts, zero⟩⟩
  rw [all]
  split
  · exact own
  · have := own.weights
    exact List.eq_nil_iff_forall_not_mem.2 (by grind)

theorem named_test {tight s run} (own : Holds tight W σ s run) (pending : ∀ x ∈ run, x ∉ W.collected) (v : Nat) :
    if s.name != some v then ∀ x ∈ run, W.vars.item v != some x else ∃ x, run = [x] ∧ ¬W.vars.item v != some x := by
  have := own.collected; have := own.named; have := own.unnamed
  split
  · grind
  · obtain ⟨x, rfl, -⟩ := own.item (by grind)
    exact ⟨x, by grind⟩

theorem cut_at {tight row xs} (runs : Runs (Holds tight W σ) row xs) (pending : ∀ x ∈ xs, x ∉ W.collected) (v : Nat) :
    Runs (Holds tight W σ) (row.before v) (xs.takeWhile (W.vars.item v != some ·)) ∧
    Runs (Holds tight W σ) (row.after v) (xs.dropWhile (W.vars.item v != some ·)).tail :=
  runs.cut _ _ fun _ _ part own => named_test own (fun x inRun => pending x (part inRun)) v

theorem within_scope {row} (runs : Runs (Holds True W σ) row items) (scope : Scope) :
    Runs (Holds True W σ) (row.within scope) (scope.items W.vars (items.filter (· ∉ W.collected))) := by
  have pending (scope : Scope) : ∀ x ∈ scope.items W.vars (items.filter (· ∉ W.collected)), x ∉ W.collected :=
    fun x member => by simpa using (List.mem_filter.1 ((scope_sublist ..).subset member)).2
  have all : Runs (Holds True W σ) (row.within {}) (Scope.items {} W.vars (items.filter (· ∉ W.collected))) := by
    refine runs.filter _ _ fun s run _ own => ?_
    have := own.collected
    split
    · rwa [List.filter_eq_self.2 (by grind)]
    · exact List.filter_eq_nil_iff.2 (by grind)
  obtain ⟨before, after, other⟩ := scope
  have ahead : Runs (Holds True W σ) (row.within { before })
      (Scope.items { before } W.vars (items.filter (· ∉ W.collected))) := by
    cases before
    · exact all
    · exact (cut_at all (pending _) _).1
  have between : Runs (Holds True W σ) (row.within { before, after })
      (Scope.items { before, after } W.vars (items.filter (· ∉ W.collected))) := by
    cases after
    · exact ahead
    · exact (cut_at ahead (pending _) _).2
  rcases other with _ | v
  · exact between
  refine between.filter _ _ fun s run part own => ?_
  have test := named_test own (fun x inRun => pending _ x (part inRun)) v
  split <;> rename_i name <;> simp only [name, if_true] at test
  · rwa [List.filter_eq_self.2 test]
  · obtain ⟨x, rfl, _⟩ := test; simp_all

def World.binding (W : World F) (x : Nat) : World F := { W with vars := W.vars ++ [some x] }

theorem item_append (vars : Variables) (x y k) :
    Variables.item (vars ++ [some x]) k = some y ↔ vars.item k = some y ∨ k = vars.length ∧ y = x := by
  simp only [Variables.item_eq_some]; grind

theorem Holds.binding {tight s run x} (own : Holds tight W σ s run) (other : x ∉ run) :
    Holds tight (W.binding x) σ s run :=
  { own with named := fun a y b k => by have := own.named a y b k; simp only [World.binding, item_append]; grind }

/-- New unknowns may take any values. -/
theorem Describes.extend (h : Describes root W σ items D) (a b c : F) : ∃ σ', Describes root W σ' items D ∧
    σ' D.size = a ∧ σ' (D.size + 1) = b ∧ σ' (D.size + 2) = c ∧ σ' 0 = σ 0 ∧ ∀ u ∈ D.unknowns, σ' u = σ u := by
  let σ' u := if u < D.size then σ u else if u = D.size then a else if u = D.size + 1 then b else c
  have old : ∀ u ∈ D.unknowns, σ' u = σ u := fun u member => if_pos (Nat.lt_succ_of_le (le_foldr_max member))
  have vars : ∀ u ∈ D.vars, σ' u = σ u := fun u member => old u (by simp [Draft.unknowns, member])
  refine ⟨σ', ⟨?_, ⟨?_, fun u member => vars u member ▸ h.weighs.2 u member⟩, fun fact member => ?_⟩,
    by grind, by grind, by grind, if_pos (Nat.succ_pos _), old⟩
  · exact h.runs.mono fun s member _ _ own => own.congr (old _ (by simp [Draft.unknowns]; grind))
  · rw [h.weighs.1, List.map_congr_left vars]
  · have same : fact.form.value root σ' = fact.form.value root σ :=
      Linear.value_congr fun term inForm => old _ (by simp [Draft.unknowns]; grind)
    simpa only [Fact.Holds, same] using h.facts fact member

theorem Describes.reveal (h : Describes root W σ items D) (distinct : items.Nodup) {x} (member : x ∈ items)
    (pending : x ∉ W.collected) : ∃ part ∈ splits D.row, part.2.1.kind ≠ .owed ∧ ∃ σ' k u next vars,
      D.reveal part.1 part.2.1 part.2.2 = (k, u, next) ∧ W.vars.bind (some x) = (k, vars) ∧ vars.item k = some x ∧
      (∀ v < W.vars.length, vars.item v = W.vars.item v) ∧ Describes root { W with vars } σ' items next ∧
      σ' u = W.weight x ∧ Weighs W σ' D.vars ∧ σ' 0 = σ 0 ∧ σ' 1 = σ 1 := by
  obtain ⟨ahead, s, behind, xs, run, ys, listed, row, rfl, inRun, left, own, right⟩ := h.runs.split member
  have kind : s.kind ≠ .owed := fun owed => pending ((own.collected x inRun).2 owed)
  have named := own.named kind x inRun
  refine ⟨_, listed, kind, ?_⟩
  rcases name : s.name with _ | k
  case some =>
    obtain ⟨y, rfl, weight⟩ := own.item (by have := own.unnamed; grind)
    obtain rfl : x = y := by simpa using inRun
    refine ⟨σ, k, s.unknown, D, W.vars, by simp [Draft.reveal, name], ?_, (named k).2 name, by simp, h, weight.symm,
      h.weighs, rfl, rfl⟩
    have bound : some x ∈ W.vars := List.mem_of_getElem? (Variables.item_eq_some.1 ((named k).2 name))
    have := (named (W.vars.idxOf (some x))).1 (Variables.item_eq_some.2 (by grind))
    simp only [Variables.bind]; grind
  have unbound : some x ∉ W.vars := fun bound => by
    obtain ⟨k, _⟩ := List.getElem?_of_mem bound
    have := named k; simp_all [Variables.item_eq_some]
  have length := h.weighs.length
  have bind : W.vars.bind (some x) = (D.vars.length, W.vars ++ [some x]) := by simp [Variables.bind, unbound, length]
  have last : Variables.item (W.vars ++ [some x]) D.vars.length = some x := by simp [item_append, length]
  have old : ∀ v < W.vars.length, Variables.item (W.vars ++ [some x]) v = W.vars.item v := by
    simp only [Variables.item]; grind
  have positive := own.weights x inRun
  have weighs {σ' u} (old : Weighs W σ' D.vars) (same : σ' u = W.weight x) : Weighs (W.binding x) σ' (D.vars ++ [u]) :=
    ⟨by simp [World.binding, old.1, same], by have := old.2; grind⟩
  have alone {σ' : Nat → F} {u} (same : σ' u = W.weight x) :
      Holds True (W.binding x) σ' ⟨.item, s.isOpen, u, D.vars.length⟩ [x] := by
    have := own.wanted x inRun
    constructor <;> simp [World.binding, item_append] <;> grind
  have apart : x ∉ xs ∧ x ∉ ys ∧ run.Nodup := by grind [List.nodup_append]
  by_cases isItem : s.kind = .item
  · obtain ⟨y, rfl, weight⟩ := own.item isItem
    obtain rfl : x = y := by simpa using inRun
    simp only [Draft.reveal, name, isItem, if_true]
    refine ⟨σ, _, _, _, _, rfl, bind, last, old,
      ⟨?_, weighs h.weighs weight.symm, h.facts⟩, weight.symm, h.weighs, rfl, rfl⟩
    exact (left.mono fun _ _ _ part own => own.binding (apart.1 <| part ·)).append
      (.cons (alone weight.symm) (right.mono fun _ _ _ part own => own.binding (apart.2.1 <| part ·)))
  obtain ⟨us, vs, rfl⟩ := List.append_of_mem inRun
  obtain ⟨a, topA⟩ := exists_top W.weight us
  obtain ⟨c, topC⟩ := exists_top W.weight vs
  obtain ⟨σ', h', isA, isB, isC, lead, same⟩ := h.extend a (W.weight x) c
  have inRow : ∀ s ∈ D.row, σ' s.unknown = σ s.unknown := fun s member => same _ (by simp [Draft.unknowns]; grind)
  have side {u top part} (value : σ' u = top) (inside : part ⊆ us ++ x :: vs) (other : x ∉ part)
      (isTop : 0 ≤ top ∧ (∀ y ∈ part, W.weight y ≤ top) ∧ (top = 0 ∨ ∃ y ∈ part, W.weight y = top)) :
      Holds True (W.binding x) σ' { s with unknown := u } part ∧ top ≤ σ s.unknown := by
    subst value
    refine ⟨Holds.binding ⟨isTop.1, fun y m => ⟨(own.weights y (inside m)).1, isTop.2.1 y m⟩, fun _ => isTop.2.2,
      fun y m => own.collected y (inside m), fun y m => own.wanted y (inside m), fun k y m => own.named k y (inside m),
      (absurd · isItem), (absurd · kind), own.unnamed⟩ other, ?_⟩
    rcases isTop.2.2 with zero | ⟨y, m, same⟩
    · exact zero ▸ own.nonneg
    · exact same ▸ (own.weights y (inside m)).2
  have sideA := side isA (by simp) (by grind [List.nodup_append]) topA
  have sideC := side isC (by simp) (by grind [List.nodup_append]) topC
  simp only [Draft.reveal, name, isItem, if_false]
  refine ⟨σ', _, _, _, _, rfl, bind, last, old,
    ⟨?_, weighs h'.weighs isB, ?_⟩, isB, h'.weighs, lead, same 1 (by simp [Draft.unknowns])⟩
  · have left := left.mono (ok' := Holds True (W.binding x) σ') fun t m _ part own =>
      (own.binding (apart.1 <| part ·)).congr (inRow t (by simp [row, m]))
    have right := right.mono (ok' := Holds True (W.binding x) σ') fun t m _ part own =>
      (own.binding (apart.2.1 <| part ·)).congr (inRow t (by simp [row, m]))
    simpa [name, World.binding] using left.append (.cons sideA.1 (.cons (alone isB) (.cons sideC.1 right)))
  · simp [h'.facts, isA, isB, isC, inRow s (by simp [row]), topA.1, topC.1, sideA.2, sideC.2, positive]

end Whacamole.AnyWidth
