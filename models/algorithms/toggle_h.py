"""ToggleH, from *Online Packet Scheduling with Bounded Delay and Lookahead* (arXiv:1606.09395)."""

from whacamole.models.algorithms import Claim
from whacamole.models.item import Item, Memory, Pending, earliest, heaviest
from whacamole.models.numbers.exact import PHI

__all__ = ["toggle_h"]

CLAIMS = (Claim("packets+span4", PHI, "arXiv:1606.09395"),)
IN_TABLE = False


def toggle_h(pending: Pending, memory: Memory) -> Item:
    """The earliest packet of at least h/φ; but a lighter, expiring one if a marked h stands alone."""
    heavy = heaviest(pending)
    is_marked = memory.pop("marked", None) is heavy
    if is_marked and not earliest(pending, at_least=heavy.weight / PHI, other_than=heavy, default=None):
        light = _most_urgent(pending, at_least=heavy.weight / PHI**2)
        if light.deadline == 1:
            return light
    pick = _most_urgent(pending, at_least=heavy.weight / PHI)
    if heavy.deadline == 4 and pick.deadline == 3:
        memory["marked"] = heavy
    return pick


def _most_urgent(pending: Pending, *, at_least: object) -> Item:
    """The earliest by deadline, and of those the heaviest."""
    return heaviest(pending, deadline=earliest(pending, at_least=at_least).deadline)
