import Whacamole.Linear.Cover

/-! The checker for queues and sets of any width. It plays the cases of `docs/methods/any-width.md`.

Unknown 0 is the lead, times the ratio's denominator. Unknown 1 is at least every weight. -/

namespace Whacamole.AnyWidth
open Linear (unknown)

inductive Kind | item | gap | owed deriving DecidableEq

structure Slot where
  kind : Kind
  isOpen : Bool
  unknown : Nat
  /-- The program's variable that holds the slot's pending item. -/
  name : Option Nat
  deriving DecidableEq

abbrev Row := List Slot

def Slot.weight (s : Slot) : Linear := Linear.unknown s.unknown

/-- A row during a call, with the unknown of each variable, and what the answers have shown. -/
structure Draft where (row : Row) (vars : List Nat) (facts : Cone)

def Draft.unknowns (D : Draft) : List Nat :=
  1 :: D.row.map (·.unknown) ++ D.vars ++ D.facts.flatMap (·.form.map (·.2))

def Draft.size (D : Draft) : Nat := D.unknowns.foldr max 0 + 1

def Draft.assume (D : Draft) (facts : Cone) : Draft := { D with facts := D.facts ++ facts }

/-- Each element, with those ahead of it and behind it. -/
def splits {α} : List α → List (List α × α × List α)
  | [] => []
  | s :: rest => ([], s, rest) :: (splits rest).map fun (ahead, own, behind) => (s :: ahead, own, behind)

/-! ## The call -/

/-- The answer lies in the slot `s`. Gives its variable, its unknown, and the row in which it has its own slot. -/
def Draft.reveal (D : Draft) (ahead : Row) (s : Slot) (behind : Row) : Nat × Nat × Draft :=
  let k := D.vars.length
  match s.name with
  | some k => (k, s.unknown, D)
  | none =>
    if s.kind = .item then (k, s.unknown, ⟨ahead ++ { s with name := k } :: behind, D.vars ++ [s.unknown], D.facts⟩)
    else
      let n := D.size
      let parts : Row := [{ s with unknown := n }, ⟨.item, s.isOpen, n + 1, k⟩, { s with unknown := n + 2 }]
      let facts := [.le [] (unknown n), .lt [] (unknown (n + 1)), .le [] (unknown (n + 2))]
      (k, n + 1, ⟨ahead ++ parts ++ behind, D.vars ++ [n + 1], D.facts ++ facts ++ parts.map (.le ·.weight s.weight)⟩)

def Row.before (row : Row) (v : Nat) : Row := row.takeWhile (·.name != some v)
def Row.after (row : Row) (v : Nat) : Row := (row.dropWhile (·.name != some v)).tail

def Row.within (row : Row) (scope : Scope) : Row :=
  let row : Row := row.filter (·.kind != .owed)
  let row := scope.before.elim row row.before
  let row := scope.after.elim row row.after
  scope.otherThan.elim row fun v => row.filter (·.name != some v)

def Draft.emptied (D : Draft) (slots : Row) : Draft :=
  ⟨D.row.filter (· ∉ slots), D.vars, D.facts ++ slots.map (.le ·.weight [])⟩

/-- What is true if the answer has the unknown `u`. `vars` are those that the question knew. -/
def Draft.found (D : Draft) (vars : List Nat) (ahead : Row) (u : Nat) (behind : Row) : Which → Draft
  | .heaviest => D.assume (ahead.map (.lt ·.weight (unknown u)) ++ behind.map (.le ·.weight (unknown u)))
  | .first => D.emptied ahead
  | .last => D.emptied behind
  | .firstOfAtLeast form =>
    let bar := Linear.ofForm vars form
    D.assume (.le bar (scaled form u) :: ahead.map fun s => .lt (scaled form s.unknown) bar)

def Draft.notFound (D : Draft) (scope : Scope) : Which → List Draft
  | .firstOfAtLeast form =>
    [D.assume ((D.row.within scope).map fun s => .lt (scaled form s.unknown) (.ofForm D.vars form))]
  | _ => if scope = {} then [] else [D.emptied (D.row.within scope)]

def Draft.finds (D : Draft) (which : Which) (scope : Scope) : List (Answer × Draft) :=
  (D.notFound scope which).map (.found [], ·) ++ (splits D.row).filterMap fun (ahead, s, behind) =>
    let (k, u, next) := D.reveal ahead s behind
    let slots := next.row.within scope
    if s.kind ≠ .owed ∧ slots.any (·.name = some k) then
      some (.found [k], next.found D.vars (slots.before k) u (slots.after k) which)
    else none

/-- An empty gap is below a threshold only if that is positive. -/
def Draft.mayAsk (d : Nat) (D : Draft) (scope : Scope) (which : Which) : Bool :=
  [scope.before, scope.after, scope.otherThan].all (·.all (· < D.vars.length)) && match which with
    | .firstOfAtLeast form => impossible d D.size (.le (.ofForm D.vars form) [] :: D.facts)
    | _ => true

def Draft.replies (d : Nat) (D : Draft) : Question → Option (List (Answer × Draft))
  | .find which scope => if D.mayAsk d scope which then D.finds which scope else none
  | .positive form =>
    let sum := Linear.ofForm D.vars form
    some [(.yes, D.assume [.lt [] sum]), (.no, D.assume [.le sum []])]
  | _ => none

/-- Whether `leaf` accepts each way in which the call can end. -/
def explore (d : Nat) (leaf : Draft → Option Nat → Nat → List Nat → Bool) : Node → Draft → Bool
  | .ask question next, D =>
    impossible d D.size D.facts || (D.replies d question).any (·.all fun reply => explore d leaf (next reply.1) reply.2)
  | .pick collect memory keeps, D => impossible d D.size D.facts || leaf D collect memory keeps
  | .stuck, D => impossible d D.size D.facts

/-! ## The rest of a step -/

inductive Arrivals | nowhere | atTheEnd | anywhere deriving DecidableEq

structure State where (memory : Nat) (row : Row) (kept : List Nat) (cones : List Cone)

structure Certificate where
  /-- Whether only a prefix is deleted. -/
  ordered : Bool
  arrivals : Arrivals
  mostOwed : Nat
  mostSeen : Nat
  states : List State

def Slot.picked (collect : Option Nat) (keeps : List Nat) (s : Slot) : Slot :=
  if s.name ≠ none ∧ s.name = collect then { s with kind := .owed, name := none }
  else { s with name := s.name.bind keeps.idxOf? }

def Slot.close (s : Slot) : Slot := { s with isOpen := false }

/-- The adversary's moves, each with the most that it gains. -/
def Row.taken (row : Row) (ordered : Bool) : List (Row × Linear) :=
  (row, []) :: ((splits row).filter (·.2.1.isOpen)).map fun (ahead, s, behind) =>
    ((if ordered then ahead.map Slot.close else ahead) ++ (if s.kind = .gap then s else s.close) :: behind, s.weight)

def suffixes : Row → List Row
  | [] => []
  | s :: rest => if s.kind = .item then rest :: suffixes rest else suffixes rest

def subsets : Row → List Row
  | [] => [[]]
  | s :: rest => (subsets rest).map (s :: ·) ++ if s.kind = .item then subsets rest else []

def Row.deletions (row : Row) (ordered : Bool) : List Row := if ordered then row :: suffixes row else subsets row

def Slot.isSeen (s : Slot) : Bool := s.kind = .item ∧ s.name = none

def Row.forgotten (row : Row) (most : Nat) : Row :=
  let unnamed := (row.filter (·.isSeen)).reverse.drop most
  row.map fun s => if s.isSeen ∧ s ∈ unnamed then { s with kind := .gap } else s

def Slot.isOwed (s : Slot) : Bool := s.kind = .owed ∧ s.isOpen

def prepaid (most : Nat) : Row → Row × Linear
  | [] => ([], [])
  | s :: rest =>
    let (row, paid) := prepaid most rest
    if s.isOwed ∧ most ≤ rest.countP (·.isOwed) then (s.close :: row, s.weight ++ paid) else (s :: row, paid)

def Row.settled (row : Row) : Row := row.filter fun s => s.kind != .owed || s.isOpen

def fresh : Slot := ⟨.gap, true, 1, none⟩

def Row.arrived (row : Row) : Arrivals → Row
  | .nowhere => row
  | .atTheEnd => row ++ [fresh]
  | .anywhere => row.flatMap (fun s => if s.kind = .gap then [fresh] else [fresh, s]) ++ [fresh]

/-- Neighbouring gaps join, and the heaviest item may lie in any of them. -/
def joinedTo (a : Slot) : Row → List Row
  | [] => [[a]]
  | b :: rest =>
    if a.kind = .gap ∧ b.kind = .gap ∧ (b.isOpen → a.isOpen) then
      (if a.unknown = 1 ∨ b.unknown = 1 then [1] else [a.unknown, b.unknown]).flatMap fun u =>
        joinedTo { a with unknown := u } rest
    else (joinedTo b rest).map (a :: ·)

def Row.joined : Row → List Row
  | [] => [[]]
  | a :: rest => joinedTo a rest

/-- Each row that the next call may find, with the most that the adversary has gained. -/
def Certificate.successors (C : Certificate) (row : Row) : List (Row × Linear) :=
  (row.taken C.ordered).flatMap fun (row, gained) => (row.deletions C.ordered).flatMap fun row =>
    let row := row.forgotten C.mostSeen
    let (row, paid) := prepaid (if row.any (·.kind = .item) then C.mostOwed else 0) row
    (row.settled.arrived C.arrivals).joined.map (·, gained ++ paid)

def Slot.renamed (f : Nat → Nat) (s : Slot) : Slot := { s with unknown := f s.unknown }

def State.renaming (S : State) (row : Row) (kept : List Nat) : Nat → Nat :=
  let pairs := (S.row.map (·.unknown) ++ S.kept).zip (row.map (·.unknown) ++ kept)
  fun v => if v = 1 then 1 else (pairs.lookup v).getD 1

def Certificate.target (C : Certificate) (memory : Nat) (row : Row) (kept : List Nat) (lead : Linear) : Target :=
  match C.states.find? fun S => S.memory = memory && S.row.length = row.length &&
    S.row.map (·.renamed (S.renaming row kept)) = row && S.kept.map (S.renaming row kept) = kept with
  | none => ⟨0, fun _ => [], []⟩
  | some S =>
    ⟨Draft.size ⟨S.row, S.kept, []⟩, fun v => if v = 0 then lead else unknown (S.renaming row kept v), S.cones⟩

def Certificate.leaf (C : Certificate) (d : Nat) (ratio : Number) (D : Draft) (collect : Option Nat) (memory : Nat)
    (keeps : List Nat) : Bool :=
  let cost := Linear.scale d (ratio.times ratio.denominator) (collect.elim [] fun v => unknown (D.vars.getD v 0))
  let kept := keeps.map (D.vars.getD · 0)
  keeps.Nodup && keeps.all (· < D.vars.length) && collect.all (fun v => D.row.any (·.name = some v)) &&
    covers d D.size D.facts ((C.successors (D.row.map (·.picked collect keeps))).map fun (row, gained) =>
      C.target memory row kept (unknown 0 ++ gained.scale d ⟨ratio.denominator, 0⟩ ++ cost.neg))

/-! ## The invariant -/

def State.loose (S : State) : List Nat := (S.row.filter (·.kind != .item)).map (·.unknown)

/-- Each slot has an unknown of its own. No cone bounds a gap or an owed slot from below. -/
def State.isProper (d : Nat) (S : State) : Bool :=
  (0 :: 1 :: S.row.map (·.unknown)).Nodup ∧ (∀ u ∈ S.kept, u ≠ 0 ∧ u ∉ S.loose) ∧
    ∀ cone ∈ S.cones, ∀ fact ∈ cone, ∀ term ∈ fact.form, term.2 ∈ S.loose → !term.1.isPos d

def State.draft (S : State) (cone : Cone) : Draft :=
  ⟨S.row, S.kept, S.row.map (fun s => if s.kind = .item then .lt [] s.weight else .le [] s.weight) ++
    S.kept.map (fun u => .lt [] (unknown u)) ++ .le [] (unknown 1) :: cone⟩

def State.sees (S : State) : List Bool := (List.range S.kept.length).map fun k => S.row.any (·.name = some k)

def Draft.idle (D : Draft) : Draft := D.assume ((D.row.within {}).map (.le ·.weight []))

/-- The program is called, or else nothing is pending. Then the instance may be over, so the lead must be gone. -/
def Certificate.isClosed (C : Certificate) (d : Nat) (program : Program) (ratio : Number) (S : State) : Bool :=
  S.isProper d && S.cones.all fun cone =>
    let D := S.draft cone
    explore d (C.leaf d ratio) ((program.lookup (S.memory, S.sees)).getD .stuck) D &&
    explore d (C.leaf d ratio) (.pick none S.memory (List.range S.kept.length)) D.idle &&
    impossible d D.size (.lt [] (unknown 0) :: D.idle.facts)

def Certificate.suits (C : Certificate) (V : Variant) : Bool :=
  (C.ordered → V.base ≠ .set) && match C.arrivals with
    | .nowhere => .decremental ∈ V.restrictions
    | .atTheEnd => V.base = .set ∨ V.base = .fifo ∨ .agreeable ∈ V.restrictions
    | .anywhere => true

def check (d : Nat) (program : Program) (V : Variant) (C : Certificate) (ratio : Number) : Bool :=
  C.suits V && covers d 2 [.le [] (unknown 1)] [C.target 0 [fresh] [] []] && C.states.all (C.isClosed d program ratio)

end Whacamole.AnyWidth
