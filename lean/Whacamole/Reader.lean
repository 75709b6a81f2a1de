import Whacamole.AnyWidth.Checker
import Whacamole.Span.Checker

/-! Reads an invariant from a text of whole numbers, since Lean is slow to take in large terms. Each list comes
after its length. Nothing is proved of this: the checkers are sound for whatever it returns. -/

namespace Whacamole.Reader

abbrev Read := StateM (List Int)

def Read.from {α} (read : Read α) (text : String) : α :=
  (read.run ((text.splitOn "\n").flatMap fun line => (line.splitOn " ").filterMap String.toInt?)).1

def int : Read Int := modifyGet fun rest => (rest.headD 0, rest.tail)
def nat : Read Nat := Int.toNat <$> int
def flag : Read Bool := (· != 0) <$> int
def list {α} (entry : Read α) : Read (List α) := do (List.range (← nat)).mapM fun _ => entry

def cones : Read (List Cone) := list <| list do return ⟨← list do return (⟨← int, ← int⟩, ← nat), ← flag⟩

def anyWidth : Read AnyWidth.Certificate := do
  let slot := do return ⟨[.item, .gap, .owed].getD (← nat) .gap, ← flag, ← nat, (← list nat).head?⟩
  let state := do return ⟨← nat, ← list slot, ← list nat, ← cones⟩
  return ⟨← flag, [.nowhere, .atTheEnd, .anywhere].getD (← nat) .anywhere, ← nat, ← nat, ← list state⟩

def span : Read Span.Certificate := do
  let var := do return ⟨← nat, ← nat, ← flag⟩
  let state := do return ⟨⟨← nat, ← list nat, ← nat, ← nat⟩, ← list var, ← cones⟩
  return ⟨← nat, ← nat, ← flag, ← list state⟩

end Whacamole.Reader
