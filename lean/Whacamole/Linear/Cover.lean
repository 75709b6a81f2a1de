import Whacamole.Linear.Simplex

/-! The two questions that the checkers ask of a list of facts. `size` bounds the unknowns, for the search. -/

namespace Whacamole
variable {F : Type} [OrderedField F] {d : Nat} {root : F} {σ : Nat → F}

def impossible (d size : Nat) (facts : Cone) : Bool :=
  (Simplex.refutation d size facts.toArray).any (contradict d facts.toArray (.le [] []))

theorem impossible_sound (h : IsRoot d root) {size} {facts : Cone} (hold : facts.Holds root σ) :
    impossible d size facts = false := by
  simp only [impossible, Option.any_eq_false]
  intro _ _
  exact Bool.eq_false_iff.2 fun checked => contradict_sound h checked hold (by simp)

theorem not_of_impossible (h : IsRoot d root) {size fact} {facts : Cone} (checked : impossible d size (fact :: facts))
    (hold : facts.Holds root σ) : ¬fact.Holds root σ :=
  fun holds => by simp [impossible_sound h ((Cone.holds_cons ..).2 ⟨holds, hold⟩)] at checked

/-- The point with the coordinates `image` should lie in one of the cones. -/
structure Target where (size : Nat) (image : Nat → Linear) (cones : List Cone)

def Target.point (root : F) (σ : Nat → F) (target : Target) (v : Nat) : F := (target.image v).value root σ

def covers (d size : Nat) (facts : Cone) (targets : List Target) : Bool :=
  let array := facts.toArray
  let found := Id.run <| (targets.mapM fun target => Simplex.chooseCone target.size target.image target.cones).run
    { tableau := .start d size array }
  found.2.proofs.toList.all (fun (goal, multipliers) => contradict d array goal.not multipliers) &&
    found.1.length = targets.length && (targets.zip found.1).all fun (target, index) =>
      target.cones[index]?.any (·.all fun fact => fact.substitute d target.image ∈ found.2.proofs)

theorem covers_sound (h : IsRoot d root) {size} {facts : Cone} {targets target} (checked : covers d size facts targets)
    (hold : facts.Holds root σ) (member : target ∈ targets) :
    ∃ cone ∈ target.cones, cone.Holds root (target.point root σ) := by
  simp only [covers] at checked
  generalize Id.run _ = found at checked
  simp only [Bool.and_eq_true, List.all_eq_true, decide_eq_true_iff, Option.any_eq_true] at checked
  obtain ⟨⟨proved, length⟩, chosen⟩ := checked
  rw [← List.map_fst_zip (l₁ := targets) (l₂ := found.1) (by omega), List.mem_map] at member
  obtain ⟨pair, member, rfl⟩ := member
  obtain ⟨cone, listed, known⟩ := chosen pair member
  refine ⟨cone, List.mem_of_getElem? listed, fun fact inCone => (Fact.holds_substitute h ..).1 ?_⟩
  have entry := Std.HashMap.getElem?_eq_some_getElem (known fact inCone)
  simpa using contradict_sound h (proved (_, _) (Std.HashMap.mem_toList_iff_getElem?_eq_some.2 entry)) hold

end Whacamole
