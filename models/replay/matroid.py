"""The heaviest set of items that can all be collected, by exchanges in their matroid.

Items join the set by rising `last`. When one does not fit, it closes a single circuit, and dropping the
circuit's lightest item leaves the heaviest independent set of the items so far.

As no member lasts longer than the newcomer, Hall's condition can only fail on a stretch that ends at its
`last`. The circuit is the members that arrive within the shortest such stretch. A tree over the items in
arrival order finds it. Node n has the children 2n and 2n+1, and holds for the members below it:

    count     how many they are
    free      the first step after all are collected, if each is collected as early as it can be
    lightest  the smallest rank
"""

import math
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush

from whacamole.models.instance import Entry, Pick
from whacamole.models.numbers.exact import Exact


def heaviest_by_matroid(items: Sequence[Entry], capacity: int = 1) -> list[Entry]:
    """The items of a heaviest matching, in O(n log n) time however long they stay active."""
    rising = by_rising_weight([item.weight for item in items])
    kept = heaviest_independent(
        [items[at].first for at in rising], [items[at].last for at in rising], capacity
    )
    return [items[at] for at in sorted([rising[rank] for rank in kept])]


def by_rising_weight(weights: Sequence[Exact]) -> list[int]:
    """Their positions."""
    rising = sorted(range(len(weights)), key=list(map(_roughly, weights)).__getitem__)
    # Floats sort quickly and nearly right, which leaves the exact sort about one comparison an item.
    rising.sort(key=weights.__getitem__)
    return rising


def _roughly(weight: Exact) -> float:
    try:
        return float(weight)
    except OverflowError:
        return math.inf


def schedule(items: Iterable[Entry], capacity: int = 1) -> tuple[Pick, ...] | None:
    """Collects all of `items`, the earliest to expire first, or returns None if no schedule can."""
    arrivals = sorted(enumerate(items), key=lambda pair: -pair[1].first)
    waiting: list[tuple[int, int, str]] = []
    picks = []
    step = 0
    while arrivals or waiting:
        step = step + 1 if waiting else arrivals[-1][1].first
        while arrivals and arrivals[-1][1].first <= step:
            index, item = arrivals.pop()
            heappush(waiting, (item.last, index, item.name))
        for _ in range(capacity):
            last, _, name = heappop(waiting)
            if last < step:
                return None
            picks.append(Pick(step, name))
            if not waiting:
                break
    return tuple(picks)


def heaviest_independent(first: Sequence[int], last: Sequence[int], capacity: int = 1) -> list[int]:
    """The ranks of the set's items. Items are given, and ranked, by rising weight."""
    if capacity > 1:
        # A step with room for K items is K steps in a row with the same active items.
        first, last = [(step - 1) * capacity + 1 for step in first], [step * capacity for step in last]
    members = _Members(first)
    for rank in sorted(range(len(last)), key=last.__getitem__):
        members.add(rank)
        if (dropped := members.lightest_of_circuit(last[rank])) is not None:
            members.remove(dropped)
    return members.ranks()


class _Members:
    def __init__(self, first: Sequence[int]) -> None:
        self._first = first
        self._nobody = size = len(first)
        self._leaves = 1 << size.bit_length()
        self._leaf = [0] * size
        for node, rank in enumerate(sorted(range(size), key=first.__getitem__), self._leaves):
            self._leaf[rank] = node
        self._count, self._free, self._lightest = ([start] * (2 * self._leaves) for start in (0, 0, size))

    def add(self, rank: int) -> None:
        self._set(self._leaf[rank], 1, self._first[rank] + 1, rank)

    def remove(self, rank: int) -> None:
        self._set(self._leaf[rank], 0, 0, self._nobody)

    def ranks(self) -> list[int]:
        return [rank for rank in self._lightest[self._leaves :] if rank != self._nobody]

    def _set(self, node: int, count: int, free: int, lightest: int) -> None:
        """Sets a leaf and all above it. Calls of `max` and `min` would double the time."""
        counts, frees, lightests = self._count, self._free, self._lightest
        while node:
            counts[node], frees[node], lightests[node] = count, free, lightest
            sibling = node ^ 1
            if others := counts[sibling]:
                if sibling < node:
                    early, late = frees[sibling] + count, free
                else:
                    early, late = free + others, frees[sibling]
                free = early if early > late else late
                count += others
                if lightests[sibling] < lightest:
                    lightest = lightests[sibling]
            node >>= 1

    def lightest_of_circuit(self, last: int) -> int | None:
        """None if all members can be collected by step `last`."""
        counts, frees, lightests = self._count, self._free, self._lightest
        node, end, lightest = 1, last + 1, self._nobody
        if frees[node] <= end:
            return None
        while node < self._leaves:
            node = 2 * node + 1
            if frees[node] <= end:
                # These members fit by themselves, so the circuit holds them all and reaches further back.
                end -= counts[node]
                if lightests[node] < lightest:
                    lightest = lightests[node]
                node -= 1
        return min(lightest, lightests[node])
