import Whacamole.Exact

/-! A strategy of the adversary is given as the list of its plays. Plays in which the algorithm has so far done
the same must look the same to it, and between them they must answer each of its moves. -/

namespace Whacamole.Strategy
variable {F : Type} [OrderedField F] {d : Nat} {root : F}

structure Play where
  /-- Each item with its first and last step. -/
  items : List (Nat × Nat × Nat)
  /-- What the algorithm does in each step. -/
  picks : List (Option Nat)
  schedule : List (Nat × Nat)

def Play.instance (weights : List Number) (play : Play) : Instance Number :=
  let span x := (play.items.lookup x).getD (0, 0)
  ⟨play.items.map (·.1), (weights.getD · 0), fun x => (span x).1, fun x => (span x).2⟩

def lookAlike (V : Variant) (t : Nat) (E E' : Instance Number) : Bool :=
  E.active t = E'.active t ∧ ∀ x ∈ E.items ++ E'.items,
    (x ∈ E.items ∧ E.first x ≤ t ↔ x ∈ E'.items ∧ E'.first x ≤ t) ∧
    (V.base = .packets → x ∈ E.items → E.first x ≤ t → E.last x = E'.last x)

theorem lookAlike_sound {V t} {E E' : Instance Number} (alike : lookAlike V t E E') (same : E.weight = E'.weight)
    (collected) : Exact.view V E t collected = Exact.view V E' t collected := by
  simp only [lookAlike, decide_eq_true_iff] at alike
  simp only [Exact.view, alike.1, same, View.mk.injEq, true_and]
  constructor <;> funext x <;> have := alike.2 x <;> grind

/-- After `t` steps the algorithm holds `collected`, and `plays` are still open to the adversary. -/
def wins (d : Nat) (V : Variant) (weights : List Number) (ratio : Number) :
    (fuel t : Nat) → (collected : List Nat) → (plays : List Play) → Bool
  | fuel + 1, t, collected, play :: others =>
    let E := play.instance weights
    Exact.admits d V E && if E.steps ≤ t then E.steps = t && Exact.beats d E play.schedule ratio collected else
      others.all (fun other => lookAlike V (t + 1) (other.instance weights) E) &&
      (none :: (Exact.view V E (t + 1) collected).pending.map some).all fun pick =>
        wins d V weights ratio fuel (t + 1) (pick.toList ++ collected)
          ((play :: others).filter (·.picks[t]? = some pick))
  | _, _, _, _ => false

theorem gain_none {A : Algorithm F} {V I t} (failed : A.play V I t = none) (early : t ≤ I.steps) :
    A.gain V I = none := by
  have later (n) : A.play V I (t + n) = none := by induction n <;> simp_all [Algorithm.play]
  have := later (I.steps - t)
  simp_all [Algorithm.gain]

theorem wins_sound (h : IsRoot d root) (A : Algorithm F) {V weights ratio fuel t collected plays} (memory)
    (won : wins d V weights ratio fuel t collected plays)
    (played : ∀ play ∈ plays, A.play V ((play.instance weights).real root) t = some (memory, collected)) :
    ∃ I, V.Admits I ∧ (A.gain V I = none ∨ A.RatioAtLeast V I (ratio.value root)) := by
  induction fuel generalizing t collected plays memory with
  | zero => simp [wins] at won
  | succ fuel ih =>
    rcases plays with _ | ⟨play, others⟩
    · simp [wins] at won
    simp only [wins, Bool.and_eq_true] at won
    obtain ⟨admitted, won⟩ := won
    have own := played play (by simp)
    have legal := (Exact.admits_iff h ..).1 admitted
    split at won
    · simp only [Bool.and_eq_true, decide_eq_true_iff] at won
      exact ⟨_, legal, .inr (Exact.beats_sound h admitted won.2 (won.1 ▸ own))⟩
    next early =>
    simp only [Bool.and_eq_true, List.all_eq_true] at won
    have next (other) (member : other ∈ play :: others) : A.play V ((other.instance weights).real root) (t + 1) =
        A.play V ((play.instance weights).real root) (t + 1) := by
      rcases List.mem_cons.1 member with rfl | inOthers
      · rfl
      simp only [Algorithm.play, own, played other member, Exact.view_real,
        lookAlike_sound (won.1 other inOthers) rfl]
    rcases result : A.play V ((play.instance weights).real root) (t + 1) with _ | ⟨memory', collected'⟩
    · exact ⟨_, legal, .inl (gain_none result (Nat.lt_of_not_le early))⟩
    obtain ⟨pick, allowed, rfl⟩ :
      ∃ pick ∈ none :: (Exact.view V (play.instance weights) (t + 1) collected).pending.map some,
        collected' = pick.toList ++ collected := by
      simp only [Algorithm.play, own, Exact.view_real, Option.bind_eq_bind, Option.bind_some,
        Option.bind_eq_some_iff] at result
      obtain ⟨⟨_, pick⟩, -, result⟩ := result
      refine ⟨pick, ?_⟩
      cases pick <;> simp_all [View.real]
    exact ih memory' (won.2 pick allowed) fun other member => (next other (List.mem_filter.1 member).1).trans result

def check (d : Nat) (V : Variant) (weights : List Number) (plays : List Play) (ratio : Number) : Bool :=
  wins d V weights ratio ((plays.map (·.picks.length)).foldr max 0 + 1) 0 [] plays

theorem sound (h : IsRoot d root) {V} (weights plays ratio) (checked : check d V weights plays ratio) :
    V.LowerBound (ratio.value root) :=
  fun A => wins_sound h A A.start checked fun _ _ => rfl

end Whacamole.Strategy
