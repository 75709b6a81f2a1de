"""The pending items of a replay, kept so that a long queue costs little in each call."""

from array import array
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

from whacamole.models.item import Item, Unlisted, earliest
from whacamole.models.numbers.exact import Exact
from whacamole.models.numbers.infinitesimal import WithEps
from whacamole.models.replay.matroid import by_rising_weight

LONGEST_SCAN = 100
"""In a longer queue the helpers use the index here. The tests compare its answers with those of a scan."""

_TOTALLY_ORDERED = (Exact, WithEps, int, float, Fraction)


class PendingItems(Unlisted):
    """Some of `items`, in their order. An item's rank is its position there.

    The helpers compare levels in place of weights. The level of a weight is the number of distinct weights
    below it, so 2, 7, 2, 5 have the levels 0, 2, 0, 1. NumPy scans those as machine integers.
    """

    def __init__(self, items: Sequence[Item], rank_of: Mapping[Item, int]) -> None:
        self._all, self._rank_of = items, rank_of
        self._ranks: list[int] = []
        self.listed: list[Item] = []
        self._levels: array[int] | None = None
        """Those of the listed items, once a helper has needed them."""

    def add(self, rank: int) -> None:
        self._ranks.insert(at := bisect_left(self._ranks, rank), rank)
        self.listed.insert(at, self._all[rank])
        if self._levels is not None:
            self._levels.insert(at, self._level_of[rank])

    def discard(self, rank: int) -> None:
        at = bisect_left(self._ranks, rank)
        if at < len(self._ranks) and self._ranks[at] == rank:
            del self._ranks[at], self.listed[at]
            if self._levels is not None:
                del self._levels[at]

    def __len__(self) -> int:
        return len(self.listed)

    def __getitem__(self, at: Any) -> Any:
        return self.listed[at]

    def __contains__(self, item: object) -> bool:
        return self._position(item) is not None

    def _position(self, item: object) -> int | None:
        at = bisect_left(self._ranks, self._rank_of.get(item, -1) if type(item) is Item else -1)
        return at if at < len(self.listed) and self.listed[at] is item else None

    def heaviest(self, after: Item | None, before: Item | None, other_than: Item | None) -> Item | None:
        levels = self._counted(after, before, other_than)
        # Of equal levels `argmax` gives the first.
        return self.listed[at] if levels[at := levels.argmax()] >= 0 else None

    def earliest(
        self, at_least: Any, after: Item | None, before: Item | None, other_than: Item | None
    ) -> Item | None:
        if type(at_least) not in _TOTALLY_ORDERED:
            # A logarithm may be too close to a weight to compare, even to one that a scan would never meet.
            return earliest(
                self.listed,
                at_least=at_least,
                after=after,
                before=before,
                other_than=other_than,
                default=None,
            )
        least = bisect_left(self._weights, True, key=lambda weight: weight >= at_least)
        is_heavy = self._counted(after, before, other_than) >= least
        return self.listed[at] if is_heavy[at := is_heavy.argmax()] else None

    def _counted(self, after: Item | None, before: Item | None, other_than: Item | None) -> Any:
        """The level of each item, or -1 if it does not count."""
        import numpy as np

        if self._levels is None:
            self._levels = array("i", [self._level_of[rank] for rank in self._ranks])
        levels = np.array(self._levels)
        if (at := self._position(after)) is not None:
            levels[: at + 1] = -1
        if (at := self._position(before)) is not None:
            levels[at:] = -1
        if (at := self._position(other_than)) is not None:
            levels[at] = -1
        return levels

    @cached_property
    def _level_of(self) -> dict[int, int]:
        """By rank, with the keys by rising weight."""
        weights = [item.weight for item in self._all]
        rising = by_rising_weight(weights)
        steps = (weights[upper] > weights[lower] for lower, upper in pairwise(rising))
        return dict(zip(rising, accumulate(steps, initial=0), strict=True))

    @cached_property
    def _weights(self) -> list[Exact]:
        """By level."""
        return list({level: self._all[rank].weight for rank, level in self._level_of.items()}.values())
