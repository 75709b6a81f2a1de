"""A rule without memory whose ratio on `packets+span4` is φ. That of the best `edf` is √3."""

from whacamole.models.item import Item, Pending, heaviest
from whacamole.models.numbers.exact import PHI
from whacamole.models.plan import contenders

__all__ = ["span4_memoryless"]

IN_TABLE = False


def span4_memoryless(pending: Pending) -> Item:
    """The heaviest packet of the first deadline that is heavy enough beside the later ones."""
    packets = contenders(pending)
    rows = [[packet for packet in packets if packet.deadline == deadline] for deadline in (1, 2, 3, 4)]
    # The two heaviest weights of each deadline, with 0 for a packet that is not there.
    (a, _), (b, b2), (c, c2), (d, _) = ([*(packet.weight for packet in row), 0, 0][:2] for row in rows)
    if rows[0] and all(PHI * a >= bar for bar in (b + b2 / 2, b + c / 3, c + c2 / 3, (c + 2 * d) / 3)):
        return rows[0][0]
    if rows[1] and all(PHI * b >= bar for bar in (c + c2 / 2, d)):
        return rows[1][0]
    if rows[2] and c + c2 / 2 >= d:
        return rows[2][0]
    return heaviest(pending)
