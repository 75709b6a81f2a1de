import Whacamole.Linear.Cover

/-! The checker for packets of bounded span. It plays the cases of `docs/methods/bounded-span.md`.

Unknown 0 is the lead, times the ratio's denominator. Unknown 1 is a missing packet. -/

namespace Whacamole.Span
open Linear (unknown)

/-- What is known of the packet in one of the program's variables. -/
structure Var where (unknown left : Nat) (isPending : Bool) deriving DecidableEq

/-- `row n` has the unknowns of the `n` heaviest pending packets with `n` steps left, for `n` up to `span`. -/
structure Draft where (span : Nat) (row : Nat → List Nat) (vars : List Var) (facts : Cone)

namespace Draft

def deadlines (D : Draft) : List Nat := List.range' 1 D.span
def contenders (D : Draft) : List Nat := D.deadlines.flatMap D.row
def named (D : Draft) : List Nat := D.vars.map (·.unknown)
def live (D : Draft) : List Nat := 1 :: (D.contenders ++ D.named)
def size (D : Draft) : Nat := (D.live ++ D.facts.flatMap (·.form.map (·.2))).foldr max 0 + 1
def assume (D : Draft) (facts : Cone) : Draft := { D with facts := facts ++ D.facts }

/-! ## The call -/

def isPositive (d : Nat) (D : Draft) (sum : Linear) : Bool := impossible d D.size (.le sum [] :: D.facts)

/-- Variable `v`, if it surely holds a packet. -/
def real (d : Nat) (D : Draft) (v : Nat) : Option Var := D.vars[v]?.filter (D.isPositive d <| unknown ·.unknown)

def pending (d : Nat) (D : Draft) (v : Nat) : Option Var := (D.real d v).filter (·.isPending)

def naming (D : Draft) (u left : Nat) : Nat × Draft :=
  if u ∈ D.named then (D.named.idxOf u, D) else (D.vars.length, { D with vars := D.vars ++ [⟨u, left, true⟩] })

def namingAll (d : Nat) (D : Draft) : List (Nat × Nat) → Option (List Nat × Draft)
  | [] => some ([], D)
  | (u, left) :: rest =>
    if u ∈ D.named ∧ !D.isPositive d (unknown u) then none
    else (namingAll d (D.naming u left).2 rest).map fun (vs, next) => ((D.naming u left).1 :: vs, next)

end Draft

/-- A scope lies between two deadlines, and leaves out the packets with the unknowns `barred`. -/
structure Limits where (low high : Nat) (barred : List Nat)

def Draft.limits (d : Nat) (D : Draft) (scope : Scope) : Option Limits :=
  let var (v : Option Nat) := v.bind (D.vars[·]?)
  let named := [scope.before, scope.after, scope.otherThan]
  if named.all (·.all (D.pending d · |>.isSome)) then
    some ⟨(var scope.after).elim 0 (·.left), (var scope.before).elim (D.span + 1) (·.left),
      named.filterMap fun v => (var v).map (·.unknown)⟩
  else none

/-- The best contender of a deadline that is surely in the scope, unless it is missing. -/
def Draft.rival (D : Draft) (L : Limits) (left : Nat) : Option Nat :=
  if L.low < left ∧ left < L.high then (D.row left).find? (· ∉ L.barred) else none

def Draft.rivals (D : Draft) (L : Limits) (fact : Nat → Nat → Option Fact) : Cone :=
  D.deadlines.filterMap fun left => (D.rival L left).bind (fact left)

def Draft.passed (D : Draft) (u : Nat) : Which → Fact
  | .firstOfAtLeast form => .lt (scaled form u) (.ofForm D.named form)
  | _ => .le (unknown u) []

/-- What is true if the answer has the unknown `u` and `left` steps left. -/
def Draft.found (D : Draft) (L : Limits) (u left : Nat) (which : Which) : Cone :=
  .lt [] (unknown u) :: match which with
  | .heaviest => D.rivals L fun n r => some ((if n < left then Fact.lt else Fact.le) (unknown r) (unknown u))
  | .first => D.rivals L fun n r => if n < left then D.passed r which else none
  | .last => D.rivals L fun n r => if left < n then D.passed r which else none
  | .firstOfAtLeast _ => (D.passed u which).not :: D.rivals L fun n r => if n < left then D.passed r which else none

def Draft.others (D : Draft) (left : Nat) : List Nat :=
  (D.vars.filter fun v => v.isPending ∧ v.left = left ∧ v.unknown ∉ D.row left).map (·.unknown)

def Draft.below (D : Draft) (u left : Nat) : Cone := (D.row left).getLast?.toList.map (.le (unknown u) <| unknown ·)

def isHeaviest : Which → Bool | .heaviest => true | _ => false

/-- The answer is none, a contender, another named packet, or one without a name. -/
def Draft.finds (D : Draft) (L : Limits) (which : Which) : List (Answer × Draft) :=
  (.found [], D.assume (D.rivals L fun _ r => D.passed r which)) ::
    (D.deadlines.filter fun left => L.low ≤ left ∧ left ≤ L.high).flatMap fun left =>
      ((D.size :: (D.row left ++ D.others left)).filter fun u =>
        u ∉ L.barred ∧ (isHeaviest which → (D.rival L left).all (· = u))).map fun u =>
        let (v, next) := D.naming u left
        (.found [v], next.assume (D.found L u left which ++ if u = D.size then D.below u left else []))

def Draft.hasPositiveBar (d : Nat) (D : Draft) : Which → Bool
  | .firstOfAtLeast form => D.isPositive d (.ofForm D.named form)
  | _ => true

def Draft.replies (d : Nat) (D : Draft) : Question → Option (List (Answer × Draft))
  | .find which scope => if D.hasPositiveBar d which then (D.limits d scope).map (D.finds · which) else none
  | .positive form =>
    let sum := Linear.ofForm D.named form
    some [(.yes, D.assume [.lt [] sum]), (.no, D.assume [.le sum []])]
  | .deadline v => (D.real d v).map fun var => [(.steps var.left, D)]
  | .earlier v w =>
    match D.pending d v, D.pending d w with
    | some a, some b =>
      some ((if a.left ≤ b.left then [(.yes, D)] else []) ++ if b.left ≤ a.left then [(.no, D)] else [])
    | _, _ => some [(.yes, D), (.no, D)]
  | .contenders span =>
    if span = D.span then
      (D.namingAll d (D.deadlines.flatMap fun left => (D.row left).map (·, left))).map fun (vs, next) =>
        [(.found vs, next)]
    else none

/-- Whether `leaf` accepts each way in which the call can end. -/
def explore (d : Nat) (leaf : Draft → Option Nat → Nat → List Nat → Bool) : Node → Draft → Bool
  | .ask question next, D =>
    impossible d D.size D.facts || (D.replies d question).any (·.all fun reply => explore d leaf (next reply.1) reply.2)
  | .pick collect memory keeps, D => impossible d D.size D.facts || leaf D collect memory keeps
  | .stuck, D => impossible d D.size D.facts

/-! ## States and moves -/

structure Key where
  /-- Packets with this many steps left may arrive. Above the span, the step is played. -/
  stage : Nat
  /-- Entry `n` counts the packets with at most `n + 1` steps left that the adversary has gained and must yet send. -/
  booked : List Nat
  /-- No packet arrives with fewer steps left. -/
  latest : Nat
  memory : Nat
  deriving DecidableEq

structure State where (key : Key) (vars : List Var) (cones : List Cone)

structure Certificate where
  /-- The fewest steps left that a packet has on arrival. -/
  least : Nat
  span : Nat
  isAgreeable : Bool
  states : List State

/-- In a state, the contenders have the unknowns 2, 3, … -/
def State.shape (S : State) (span : Nat) : Draft := ⟨span, fun n => List.range' (2 + n * (n - 1) / 2) n, S.vars, []⟩

def Draft.renamed (D : Draft) (f : Nat → Nat) : Draft :=
  ⟨D.span, fun n => (D.row n).map f, D.vars.map fun v => { v with unknown := f v.unknown }, []⟩

def Draft.renaming (D image : Draft) : Nat → Nat :=
  let pairs := D.live.zip image.live
  fun u => (pairs.lookup u).getD 1

/-- Whether `image` is `D` under other unknowns, of which only the missing packet is used twice. -/
def Draft.matches (D image : Draft) : Bool :=
  let f := D.renaming image
  (D.renamed f).vars = image.vars ∧ (∀ n ∈ D.deadlines, (D.row n).map f = image.row n) ∧ 0 ∉ D.live ∧
    ∀ u ∈ D.live, ∀ v ∈ D.live, f u = f v → u = v ∨ f u = 1

def Certificate.target (C : Certificate) (key : Key) (D : Draft) (lead : Linear) : Target :=
  match C.states.find? fun S => S.key = key && (S.shape D.span).matches D with
  | none => ⟨0, fun _ => [], []⟩
  | some S =>
    let f := (S.shape D.span).renaming D
    ⟨(S.shape D.span).size, fun u => if u = 0 then lead else unknown (f u), S.cones⟩

def Draft.reaches (d : Nat) (D : Draft) (targets : List Target) : Bool :=
  impossible d D.size D.facts || covers d D.size D.facts targets

/-- A new packet, with the unknown `D.size`, stands behind `rank` contenders. -/
def Draft.inserted (D : Draft) (left rank : Nat) : Draft :=
  let ahead := (D.row left).take rank
  let behind := (D.row left).drop rank
  let new := unknown D.size
  { D with
    row := fun n => if n = left then (ahead ++ D.size :: behind).take left else D.row n
    facts := .lt [] new :: ahead.getLast?.toList.map (.le new <| unknown ·) ++
      behind.head?.toList.map (fun u => .lt (unknown u) new) ++ D.facts }

def Key.booking (key : Key) : Key :=
  { key with booked := key.booked.mapIdx fun n count => if key.stage ≤ n + 1 then count + 1 else count }

def Key.isFeasible (key : Key) : Bool := (List.range key.booked.length).all fun n => key.booked.getD n 0 ≤ n + 1

def Certificate.arrivals (C : Certificate) (d : Nat) (ratio : Number) (key : Key) (D : Draft) : Bool :=
  let next := { key with latest := if C.isAgreeable then key.stage else 0 }
  D.reaches d [C.target { key with stage := key.stage + 1 } D (unknown 0)] &&
    (key.stage < key.latest || (List.range (key.stage + 1)).all fun rank =>
      let after := D.inserted key.stage rank
      let booked := C.target next.booking after [(1, 0), (⟨ratio.denominator, 0⟩, D.size)]
      after.reaches d (C.target next after (unknown 0) :: if next.booking.isFeasible then [booked] else []))

def Var.aged (v : Var) (pick : Nat) : Var := ⟨v.unknown, v.left - 1, v.isPending ∧ 1 < v.left ∧ v.unknown ≠ pick⟩

/-- At most one of `n + 1` contenders is sent, so the `n` of the next step are among them. -/
def Draft.aged (D : Draft) (pick : Nat) (keeps : List Nat) : Draft :=
  ⟨D.span, fun n => if n < D.span then ((D.row (n + 1)).erase pick).take n else List.replicate n 1,
    keeps.filterMap fun v => D.vars[v]?.map (·.aged pick), D.facts⟩

def Key.dueBy (key : Key) (n : Nat) : Nat := key.booked.getD (min n (key.booked.length - 1)) 0

/-- The adversary sends the earliest packet that it has booked. -/
def Key.aged (key : Key) (stage memory : Nat) : Key :=
  ⟨stage, (List.range key.booked.length).map (key.dueBy <| · + 1) |>.map (· - 1), key.latest - 1, memory⟩

def Draft.picked (D : Draft) (collect : Option Nat) : Nat := (collect.bind (D.vars[·]?)).elim 1 (·.unknown)

def Certificate.leaf (C : Certificate) (d : Nat) (ratio : Number) (key : Key) (D : Draft) (collect : Option Nat)
    (memory : Nat) (keeps : List Nat) : Bool :=
  keeps.all (D.real d · |>.isSome) && collect.all (D.vars[·]?.any (·.isPending)) &&
    covers d D.size D.facts [C.target (key.aged C.least memory) (D.aged (D.picked collect) keeps)
      [(1, 0), (-ratio.times ratio.denominator, D.picked collect)]]

def Draft.total (D : Draft) : Linear := D.contenders.map (1, ·)

/-- The program is called, or else nothing is pending. Then the instance may be over, so the lead must be gone. -/
def Certificate.steps (C : Certificate) (d : Nat) (program : Program) (ratio : Number) (key : Key) (D : Draft) : Bool :=
  let idle := D.assume [.le D.total []]
  explore d (C.leaf d ratio key) ((program.lookup (key.memory, D.vars.map (·.isPending))).getD .stuck)
      (D.assume [.lt [] D.total]) &&
    explore d (C.leaf d ratio key) (.pick none key.memory (List.range D.vars.length)) idle &&
    impossible d D.size (.lt [] (unknown 0) :: idle.facts)

def falling : List Nat → Cone
  | [] => []
  | u :: rest => .le (rest.head?.elim [] unknown) (unknown u) :: falling rest

/-- What holds in a state, whatever its cones. -/
def Draft.given (D : Draft) : Cone :=
  .le (unknown 1) [] :: .le [] (unknown 1) :: D.deadlines.flatMap (falling <| D.row ·) ++
    D.named.map (.lt [] <| unknown ·) ++ D.deadlines.flatMap fun left => (D.others left).flatMap (D.below · left)

def Certificate.isClosed (C : Certificate) (d : Nat) (program : Program) (ratio : Number) (S : State) : Bool :=
  S.cones.all fun cone =>
    let D := (S.shape C.span).assume ((S.shape C.span).given ++ cone)
    if S.key.stage ≤ C.span then C.arrivals d ratio S.key D else C.steps d program ratio S.key D

def Certificate.suits (C : Certificate) (V : Variant) : Bool :=
  V.base = .packets ∧ (.span C.span ∈ V.restrictions ∨ .lifespan C.span ∈ V.restrictions) ∧
    1 ≤ C.least ∧ C.least ≤ C.span ∧ (C.least = 1 ∨ .lifespan C.least ∈ V.restrictions) ∧
    (C.isAgreeable → .agreeable ∈ V.restrictions)

def check (d : Nat) (program : Program) (V : Variant) (C : Certificate) (ratio : Number) : Bool :=
  let start : Draft := ⟨C.span, (List.replicate · 1), [], [.le (unknown 1) [], .le [] (unknown 1)]⟩
  C.suits V && start.reaches d [C.target ⟨C.least, List.replicate C.span 0, 0, 0⟩ start []] &&
    C.states.all (C.isClosed d program ratio)

end Whacamole.Span
