import Whacamole.Linear.Facts
import Std.Data.HashMap

/-! Finds multipliers, by the simplex method with Bland's rule in exact arithmetic. Nothing is proved of it, and
nothing need be: `contradict` adds up whatever it returns. -/

namespace Whacamole.Simplex

abbrev Ray := Array Whole

def dot (d : Nat) (form : Linear) (ray : Ray) : Whole := go form 0 0 where
  go : Linear → Int → Int → Whole
    | [], a, b => ⟨a, b⟩
    | (c, v) :: rest, a, b =>
      let x := ray.getD v 0
      if d = 0 then go rest (a + c.a * x.a) b
      else go rest (a + c.a * x.a + c.b * x.b * d) (b + c.a * x.b + c.b * x.a)

def isNeg (d : Nat) (x : Whole) : Bool := if x.b = 0 then x.a < 0 else (-x).isPos d

/-- `Nat.gcd` goes through big numbers even for small ones. -/
def gcd (a b : Nat) : Nat := if _ : a = 0 then b else gcd (b % a) a
  decreasing_by exact Nat.mod_lt _ (by omega)

/-- A positive number whose product with `x` is rational. -/
def rationalizer (d : Nat) (x : Whole) : Whole :=
  if x.b = 0 then 1 else if isNeg d ⟨x.a, -x.b⟩ then ⟨-x.a, x.b⟩ else ⟨x.a, -x.b⟩

/-- A positive multiple with short entries. -/
def shorten (d : Nat) (ray : Ray) : Ray :=
  let k := rationalizer d ((ray.find? (· ≠ 0)).getD 1)
  let ray := if k = 1 then ray else ray.map (k.mul d)
  let common := ray.foldl (fun g x => if g = 1 then 1 else gcd x.b.natAbs (gcd x.a.natAbs g)) 0
  if common ≤ 1 then ray else ray.map fun x => ⟨x.a / common, x.b / common⟩

/-- The rays of the columns are a basis. A column's fact is positive on its ray, and 0 on all other rays. On the
ray of a column without a fact, every fact is 0. -/
structure Column where (fact : Option Nat) (ray : Ray) deriving Inhabited

structure Tableau where (d : Nat) (facts : Array Fact) (columns : Array Column)

def Tableau.pivot (T : Tableau) (column fact : Nat) : Tableau :=
  let form := T.facts[fact]!.form
  let ray := T.columns[column]!.ray
  let ray := if isNeg T.d (dot T.d form ray) then ray.map (-·) else ray
  let own := dot T.d form ray
  { T with columns := T.columns.mapIdx fun j other =>
      if j = column then ⟨some fact, ray⟩ else
      let excess := -dot T.d form other.ray
      if excess = 0 then other else
      ⟨other.fact, shorten T.d (Array.zipWith (fun x y => own.mul T.d x + excess.mul T.d y) other.ray ray)⟩ }

def Tableau.start (d size : Nat) (facts : Array Fact) : Tableau :=
  let axes := (Array.range size).map fun v => ⟨none, (Array.replicate size 0).set! v 1⟩
  (List.range size).foldl (init := ⟨d, facts, axes⟩) fun T j =>
    (facts.findIdx? fun fact => dot d fact.form T.columns[j]!.ray ≠ 0).elim T (T.pivot j)

/-- Writes a goal that is nowhere negative on the rays as a sum of facts. `index` stands for its negation. -/
def Tableau.multipliers (T : Tableau) (goal : Linear) (index : Nat) : Multipliers :=
  let parts : List (Whole × Nat × Nat) := T.columns.toList.filterMap fun column => do
    let top := dot T.d goal column.ray
    if top = 0 then none
    let bottom := dot T.d T.facts[← column.fact]!.form column.ray
    let k := rationalizer T.d bottom
    return (k.mul T.d top, (k.mul T.d bottom).a.natAbs, ← column.fact)
  let common := parts.foldl (fun k part => k / gcd k part.2.1 * part.2.1) 1
  (⟨common, 0⟩, index) :: parts.map fun (top, bottom, fact) => (top.mul T.d ⟨(common / bottom : Nat), 0⟩, fact)

/-- A ray on which no fact is negative but the goal is, if there is one. -/
def Tableau.minimize (T : Tableau) (goal : Linear) : (fuel : Nat := 100000) → Tableau × Option Ray
  | 0 => (T, none)
  | fuel + 1 =>
    let falling := T.columns.size.fold (init := none) fun j _ (best : Option (Nat × Nat)) =>
      let column := T.columns[j]!
      let rank := column.fact.elim 0 (· + 1)
      if best.any (·.2 ≤ rank) then best else
      let slope := dot T.d goal column.ray
      if isNeg T.d slope || rank = 0 && slope ≠ 0 then some (j, rank) else best
    match falling with
    | none => (T, none)
    | some (j, rank) =>
      let ray := T.columns[j]!.ray
      if rank = 0 then (T, some (if isNeg T.d (dot T.d goal ray) then ray else ray.map (-·))) else
      match T.facts.findIdx? fun fact => isNeg T.d (dot T.d fact.form ray) with
      | none => (T, some ray)
      | some fact => (T.pivot j fact).minimize goal fuel

/-- The facts contradict each other just if one of the strict ones is positive on no ray. -/
def refutation (d size : Nat) (facts : Array Fact) : Option Multipliers := Id.run do
  let mut T := Tableau.start d size facts
  let mut rays : List Ray := []
  for fact in facts, index in [0:facts.size] do
    if fact.strict && rays.all (dot d fact.form · = 0) then
      let (next, ray) := T.minimize fact.form.neg
      T := next
      match ray with
      | none => return some (T.multipliers fact.form.neg index)
      | some ray => rays := ray :: rays
  return none

/-- What is known of the consequences of some facts. -/
structure Search where
  tableau : Tableau
  proofs : Std.HashMap Fact Multipliers := {}
  rays : List Ray := []

def prove (goal : Fact) : StateM Search Bool := modifyGet fun search =>
  if search.proofs.contains goal then (true, search) else
  match search.tableau.minimize goal.form with
  | (tableau, some ray) => (false, { search with tableau, rays := ray :: search.rays })
  | (T, none) =>
    let sum := T.multipliers goal.form T.facts.size
    let proof := if !goal.strict || sum.any (fun m => T.facts[m.2]?.any (·.strict)) then some sum
      else refutation T.d T.columns.size (T.facts.push goal.not)
    (proof.isSome, { search with tableau := T, proofs := proof.elim search.proofs (search.proofs.insert goal) })

/-- The index of a cone that holds the image of all points. Rays that refuted one cone rule out most others. -/
def chooseCone (size : Nat) (image : Nat → Linear) (cones : List Cone) : StateM Search Nat := do
  let d := (← get).tableau.d
  let mapped (ray : Ray) : Ray := (Array.range size).map fun v => dot d (image v) ray
  let mut rays := (← get).rays.map mapped
  for cone in cones, index in [0:cones.length] do
    if rays.all fun ray => cone.all fun fact => !isNeg d (dot d fact.form ray) then
      if ← cone.allM fun fact => prove (fact.substitute d image) then return index
      rays := ((← get).rays.take 1).map mapped ++ rays
  return cones.length

end Whacamole.Simplex
