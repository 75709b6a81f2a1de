"""RMix in finite form: a ladder of k thresholds stands for its continuous draw."""

from fractions import Fraction

from whacamole.models.item import Item, Pending, earliest, heaviest

__all__ = ["rmix_ladder"]

IN_TABLE = False


def rmix_ladder(pending: Pending, *, k: int = 2) -> dict[Item, Fraction]:
    """Draw i from 0 to k − 1, and collect the earliest item of at least (k/(k+1))ⁱ times the heaviest."""
    if k != int(k) or k < 1:
        raise ValueError(f"k is {k}, and must be a whole number from 1 up")
    rungs, pick = int(k), heaviest(pending)
    bar, chances = pick.weight, {pick: Fraction(1, rungs)}
    for _ in range(1, rungs):
        bar *= Fraction(rungs, rungs + 1)
        pick = earliest(pending, at_least=bar)
        chances[pick] = chances.get(pick, 0) + Fraction(1, rungs)
    return chances
