"""Makes the entries of a `functools.cache` or an `lru_cache` an ordinary dict, which can be set back."""

import gc
from collections import OrderedDict
from functools import cache
from types import MethodType, SimpleNamespace
from typing import Any

_WRAPPER = type(cache(int))


def is_cached(value: object) -> bool:
    return type(value) is _WRAPPER


def entries_of(function: Any) -> dict[Any, Any] | None:
    """The own dict of a cache without a size, to which only the garbage collector leads."""
    return _index(function) if function.cache_parameters()["maxsize"] is None else None


def _index(function: Any) -> dict[Any, Any] | None:
    dicts = [each for each in gc.get_referents(function) if type(each) is dict and each is not vars(function)]
    # The values of a cache with a size come before its index.
    return dicts[-1] if dicts and len(dicts[-1]) == function.cache_info().currsize else None


@cache
def keyword_mark() -> object:
    """What stands before the keyword arguments in the keys of every cache."""
    return next((each for each in gc.get_referents(keyword_mark) if type(each) is object), object())


class SizedCache:
    """Stands in for an `lru_cache` with a size, whose linked entries Python code cannot rebuild."""

    def __init__(self, function: Any, entries: OrderedDict[Any, Any]) -> None:
        vars(self).update(vars(function), cache_parameters=function.cache_parameters().copy)
        self.entries = entries

    @staticmethod
    def of(function: Any) -> "SizedCache | None":
        """None for any other value, and if this Python lays the entries out in another way."""
        if not is_cached(function) or function.cache_parameters()["maxsize"] is None:
            return None
        index, parts = _index(function), gc.get_referents(function)[1:]
        count = function.cache_info().currsize
        keys, values = parts[: 3 * count : 3], parts[1 : 3 * count : 3]
        if index is None or set(map(id, keys)) != set(map(id, index)):
            return None
        return SizedCache(function, OrderedDict(zip(keys, values, strict=True)))

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        own, entries = vars(self), self.entries
        size, is_typed = own["cache_parameters"]().values()
        key: Any = arguments + ((keyword_mark(), *sum(keywords.items(), ())) if keywords else ())
        if is_typed:
            key += tuple(map(type, (*arguments, *keywords.values())))
        elif len(key) == 1 and type(key[0]) in (int, str):
            key = key[0]
        if size and key in entries:
            entries.move_to_end(key)
            return entries[key]
        value = own["__wrapped__"](*arguments, **keywords)
        if size and entries.setdefault(key, value) is value and len(entries) > size:
            entries.popitem(last=False)
        return value

    def __get__(self, instance: object, owner: object = None) -> Any:
        return self if instance is None else MethodType(self, instance)

    def cache_clear(self) -> None:
        self.entries.clear()

    def cache_info(self) -> SimpleNamespace:
        size = vars(self)["cache_parameters"]()["maxsize"]
        return SimpleNamespace(hits=0, misses=0, maxsize=size, currsize=len(self.entries))
