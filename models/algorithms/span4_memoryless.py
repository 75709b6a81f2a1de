"""A rule without memory for `packets+span4`, where the best `edf` has the ratio √3."""

from fractions import Fraction

from whacamole.models.item import Item, Pending, heaviest

__all__ = ["span4_memoryless"]

IN_TABLE = False


def span4_memoryless(pending: Pending) -> Item:
    """The heaviest packet of the first deadline that has one heavy enough."""
    heavy = heaviest(pending)
    for deadline, share in enumerate((Fraction(16, 25), Fraction(16, 25), Fraction(6, 7)), 1):
        packet = heaviest(pending, deadline=deadline, default=None)
        if packet is not None and packet.weight >= share * heavy.weight:
            return packet
    return heavy
