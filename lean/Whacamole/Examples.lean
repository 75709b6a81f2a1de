import Whacamole.Exact

/-! For each base and restriction, an instance that `Variant.Admits` and one that it does not. -/

namespace Whacamole.Examples

/-- A row is the weight, the first step and the last step of an item. -/
def Admits (base : Base) (restrictions : List Restriction) (rows : List (Rat × Nat × Nat)) : Prop :=
  Variant.Admits ⟨base, restrictions⟩ (.ofRows (0 : Rat) (rows.map fun (weight, steps) => (⟨weight, 0⟩, steps)))

instance (base restrictions rows) : Decidable (Admits base restrictions rows) :=
  decidable_of_iff _ (Exact.admits_iff .zero _ (Exact.ofRows _))

example :
    Admits .set [] [(1, 1, 3), (2, 2, 2)] ∧ ¬Admits .set [] [(1, 1, 3), (0, 2, 2)] ∧
    Admits .queue [] [(1, 2, 2), (2, 1, 3)] ∧ ¬Admits .queue [] [(1, 1, 3), (2, 2, 2)] ∧
    Admits .fifo [] [(1, 1, 2), (2, 2, 3)] ∧ ¬Admits .fifo [] [(1, 2, 2), (2, 1, 3)] ∧
    Admits .packets [] [(1, 1, 2), (2, 2, 2)] ∧ ¬Admits .packets [] [(1, 2, 2), (2, 1, 2)] := by
  decide +kernel

example :
    Admits .queue [.decremental] [(1, 1, 1), (2, 1, 3)] ∧ ¬Admits .queue [.decremental] [(1, 1, 1), (2, 2, 3)] ∧
    Admits .queue [.uniform] [(1, 1, 1), (1, 1, 2)] ∧ ¬Admits .queue [.uniform] [(1, 1, 1), (2, 1, 2)] ∧
    Admits .queue [.monotone] [(2, 1, 1), (1, 2, 2)] ∧ ¬Admits .queue [.monotone] [(2, 1, 1), (1, 1, 2)] ∧
    Admits .queue [.increasing] [(1, 1, 1), (2, 2, 2)] ∧ ¬Admits .queue [.increasing] [(2, 1, 1), (1, 2, 2)] := by
  decide +kernel

example :
    Admits .packets [.agreeable] [(1, 1, 2), (2, 2, 3)] ∧ ¬Admits .packets [.agreeable] [(1, 2, 2), (2, 1, 3)] ∧
    Admits .packets [.span 2] [(1, 1, 1), (2, 1, 2)] ∧ ¬Admits .packets [.span 2] [(1, 1, 1), (2, 1, 3)] ∧
    Admits .packets [.lifespan 2] [(1, 1, 2), (2, 2, 3)] ∧ ¬Admits .packets [.lifespan 2] [(1, 1, 1), (2, 1, 2)] ∧
    Admits .queue [.width 1] [(1, 1, 1), (2, 2, 3)] ∧ ¬Admits .queue [.width 1] [(1, 1, 2), (2, 2, 3)] := by
  decide +kernel

end Whacamole.Examples
