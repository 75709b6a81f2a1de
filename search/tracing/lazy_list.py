"""lazy-sorting: a stand-in for what `sorted` returns, which orders only as much as is looked at.

To sort n weights forks n! ways, but `sorted(…)[:2]` has only n·(n − 1) outcomes. Keys are computed at once,
as `sorted` does, and comparing two weights has no effect. So it makes no difference when they are compared.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from operator import index
from typing import Any

from whacamole.models.numbers.ranking import Outcomes, Ranker
from whacamole.search.tracing.recall import Recaller

# Further from both ends, a full sort is better: its cells can be merged.
_DEEPEST = 4


def in_order(values: list[Any], keys: list[Any], reverse: bool) -> list[Any]:
    judge = getattr(keys[0], "judge", None) if len(keys) > 2 else None
    if isinstance(judge, Recaller) and judge.recalls:
        return [values[place] for place in judge.recall(_places, keys, reverse)]
    return [values[place] for place in _places(keys, reverse)]


def _places(keys: list[Any], reverse: bool) -> list[int]:
    return sorted(range(len(keys)), key=keys.__getitem__, reverse=reverse)


@cache
def _extremes(count: int, *, heaviest: bool) -> Outcomes:
    """Which weight wins against all the others, or else loses against them all."""
    pairs = [[(one, other) for other in range(count) if other != one] for one in range(count)]
    return Outcomes(tuple(tuple(pair if heaviest else pair[::-1] for pair in each) for each in pairs))


@cache
def _from_the_ends(places: Sequence[int], count: int) -> list[tuple[bool, int]] | None:
    """For each place, whether the back is nearer, and how far that end is. None if a full sort is better."""
    found = [(count - 1 - place < place, min(place, count - 1 - place)) for place in places]
    return None if len(found) > _DEEPEST or any(depth >= _DEEPEST for _, depth in found) else found


class LazyList:
    """It can be read as a list is. Anything else raises an error, and the call is traced with a real list."""

    __slots__ = ("_ends", "_keys", "_ranker", "_rest", "_reverse", "_sorted", "_values")

    def __init__(self, values: list[Any], keys: list[Any], ranker: Ranker, *, reverse: bool) -> None:
        self._values, self._keys, self._ranker, self._reverse = values, keys, ranker, reverse
        # A ranker lets the earlier of two equal weights win. A rising sort puts the later one nearer the top.
        self._rest = list(range(len(keys)) if reverse else range(len(keys) - 1, -1, -1))
        self._sorted: list[Any] | None = None
        self._ends: tuple[list[Any], list[Any]] = [], []
        """The values that are known, from the front and from the back."""

    def _whole(self) -> list[Any]:
        if self._sorted is None:
            self._sorted = in_order(self._values, self._keys, self._reverse)
        return self._sorted

    def _at(self, end: bool, depth: int) -> Any:
        known = self._ends[end]
        while len(known) <= depth:
            outcomes = _extremes(len(self._rest), heaviest=self._reverse != end)
            found = self._ranker.outcome(tuple([self._keys[each].terms for each in self._rest]), outcomes)
            known.append(self._values[self._rest.pop(found)])
        return known[depth]

    def __getitem__(self, where: Any) -> Any:
        if self._sorted is not None:
            return self._sorted[where]
        is_slice, count = type(where) is slice, len(self._values)
        places = _from_the_ends(range(count)[where] if is_slice else (range(count)[index(where)],), count)
        if places is None:
            return self._whole()[where]
        return [self._at(end, depth) for end, depth in places] if is_slice else self._at(*places[0])

    def __len__(self) -> int:
        return len(self._values)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._whole())

    def __reversed__(self) -> Iterator[Any]:
        return iter(self._whole()[::-1])

    def __eq__(self, other: object) -> bool:
        return self._whole() == other

    def __hash__(self) -> int:
        return hash(self._values)

    def __repr__(self) -> str:
        return repr(self._whole())
