"""Stand-ins for `sorted`, `max` and `min`, which give the same results with fewer forks.

tie-keys: Python compares the keys (w, rank) and (w′, rank′) by asking first whether w = w′. That forks three
ways, and n weights come in far more than n! orders. But the ranks can be compared first, and then the one
question is whether w < w′, or else whether w ≤ w′.
"""

from collections import Counter
from collections.abc import Callable
from operator import attrgetter
from typing import Any

from whacamole.models.item import heaviest
from whacamole.models.numbers.ranking import ranker_of
from whacamole.models.numbers.symbolic import Weight
from whacamole.search.tracing.lazy_list import LazyList, in_order
from whacamole.search.tracing.twins import Unordered, to_be_ordered

_Key = Callable[[Any], Any] | None
_NOTHING: Any = object()
_KEYS_OF_WEIGHTS = (tuple, Weight)
_WEIGHT = attrgetter("weight")


class _TieKey:
    """A tuple that begins with a symbolic weight. It asks the judge directly, which is the quicker way."""

    __slots__ = ("judge", "key", "rest", "terms")

    def __init__(self, key: tuple[Any, ...]) -> None:
        self.key, self.judge, self.terms, self.rest = key, key[0].judge, key[0].terms, key[1:]

    def __lt__(self, other: Any) -> Any:
        if type(other) is not _TieKey or other.judge is not self.judge:
            return self.key < other
        if self.rest < other.rest:
            return not self.judge.exceeds(self.terms, other.terms)
        return self.judge.exceeds(other.terms, self.terms)

    def __gt__(self, other: Any) -> Any:
        if type(other) is not _TieKey or other.judge is not self.judge:
            return self.key > other
        if self.rest > other.rest:
            return not self.judge.exceeds(other.terms, self.terms)
        return self.judge.exceeds(self.terms, other.terms)


def _tie_key(key: Any) -> Any:
    return _TieKey(key) if type(key) is tuple and key and type(key[0]) is Weight else key


def _heaviest(items: Any, **limits: Any) -> Any:
    if type(items) is Unordered and not limits.keys() & {"after", "before"}:
        items = to_be_ordered(items, _WEIGHT)
    return heaviest(items, **limits)


vars(_heaviest)["stands_for"] = heaviest


class Orderings:
    def __init__(self, counts: Counter[str], *, lazy_sorting: bool, tie_keys: bool) -> None:
        self._counts, self._lazy_sorting, self._tie_keys = counts, lazy_sorting, tie_keys
        self.sorts = False
        """Whether the function mentions `sorted`."""

    def stand_in(self, function: object, *, may_be_indexed: bool) -> object:
        """What a plain function is to call in place of this one."""
        self.sorts |= function is sorted
        if self._tie_keys and function is heaviest:
            return _heaviest
        if function is sorted and self._lazy_sorting and may_be_indexed:
            return self._lazily_sorted
        if self._tie_keys and function is sorted:
            return self._sorted
        if self._tie_keys and (function is max or function is min):
            return self._extreme(function)
        return function

    def _keys(self, values: list[Any], key: _Key) -> list[Any]:
        # `map` would take a key's StopIteration for the end of the values.
        keys = values if key is None else [key(value) for value in values]
        if not (self._tie_keys and keys and type(keys[0]) is tuple):
            return keys
        self._counts["tie-keys"] += 1
        return [
            _TieKey(key) if type(key) is tuple and key and type(key[0]) is Weight else key for key in keys
        ]

    def _sorted(self, values: Any, /, *, key: _Key = None, reverse: Any = False) -> Any:
        values = [*(to_be_ordered(values, key) if type(values) is Unordered else values)]
        if key is None and not (values and type(values[0]) in _KEYS_OF_WEIGHTS):
            values.sort(reverse=reverse)
            return values
        return in_order(values, self._keys(values, key), reverse)

    def _lazily_sorted(self, values: Any, /, *, key: _Key = None, reverse: Any = False) -> Any:
        values = [*(to_be_ordered(values, key) if type(values) is Unordered else values)]
        if key is None and not (values and type(values[0]) in _KEYS_OF_WEIGHTS):
            values.sort(reverse=reverse)
            return values
        keys = self._keys(values, key)
        if len(keys) > 2 and type(reverse) is bool and (ranker := ranker_of(keys)):
            self._counts["lazy-sorting"] += 1
            return LazyList(values, keys, ranker, reverse=reverse)
        return in_order(values, keys, reverse)

    def _extreme(self, function: Any) -> Callable[..., Any]:
        is_max = function is max

        def extreme(*values: Any, key: _Key = None, **default: Any) -> Any:
            if key is None:
                return function(*values, **default)
            if len(values) == 1 and type(values[0]) is Unordered:
                values = (to_be_ordered(values[0], key),)
            if len(values) != 1 or default:
                return function(*values, key=lambda value: _tie_key(key(value)), **default)
            # A loop in Python calls the key far more quickly than the built-in does.
            best = best_key = _NOTHING
            for value in values[0]:
                found = key(value)
                if type(found) is tuple and found and type(found[0]) is Weight:
                    found = _TieKey(found)
                if best_key is _NOTHING or (found > best_key if is_max else found < best_key):
                    best, best_key = value, found
            return function(()) if best_key is _NOTHING else best

        return extreme
