"""Packs a user's code for another process, which has only what is installed."""

import io
import marshal
import sys
from functools import cached_property, lru_cache
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from whacamole.models.protocol.origin import is_users_file, is_users_module
from whacamole.models.protocol.outside.cached import SizedCache, entries_of, is_cached, keyword_mark
from whacamole.models.protocol.outside.guard import undisturbed


def packed(value: object) -> bytes:
    """What `pickle.loads` reads back under this version of Python, with the user's own modules inside."""
    registered = cloudpickle.list_registry_pickle_by_value()
    own = [
        module
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType)
        and name == module.__name__
        and name not in registered
        and name.partition(".")[0] != "whacamole"
        and (file := str(vars(module).get("__file__"))).endswith(".py")
        and is_users_file(file)
    ]
    with undisturbed():
        for module in own:
            cloudpickle.register_pickle_by_value(module)
        try:
            _Pickler(parcel := io.BytesIO()).dump(value)
        finally:
            for module in own:
                cloudpickle.unregister_pickle_by_value(module)
    return parcel.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Functions that share a variable of a closure go on sharing it. cloudpickle gives each its own."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self._cells: dict[int, CellType] = {}

    def reducer_override(self, value: object) -> Any:
        if type(value) is CodeType:
            # cloudpickle drops the name of the file, which messages need.
            return marshal.loads, (marshal.dumps(value),)
        if type(value) is cached_property:
            # It holds a lock.
            return cached_property, (value.func,), {"attrname": value.attrname}
        if is_cached(value) and (reduced := _reduced_cache(value)):
            return reduced
        if value is keyword_mark():
            return keyword_mark, ()
        reduced = super().reducer_override(value)
        if reduced is NotImplemented or not (isinstance(value, FunctionType) and value.__closure__):
            return reduced
        make, (*arguments, empty_cells), *rest = reduced
        pairs = zip(value.__closure__, empty_cells, strict=True)
        shared = tuple([self._cells.setdefault(id(cell), empty) for cell, empty in pairs])
        return make, (*arguments, shared), *rest


def _reduced_cache(function: Any) -> Any:
    """By name it would be imported afresh, apart from the copy of its module and what has been set there."""
    module = sys.modules.get(function.__module__)
    if getattr(module, getattr(function, "__name__", ""), None) is function and not is_users_module(module):
        return None
    if stand_in := SizedCache.of(function):
        return object.__new__, (SizedCache,), vars(stand_in)
    if (entries := entries_of(function)) is None:
        return None
    attributes = {name: each for name, each in vars(function).items() if name != "cache_parameters"}
    state = attributes, entries
    return _cached, (function.__wrapped__, function.cache_parameters()), state, None, None, _refill


def _cached(function: Any, parameters: dict[str, Any]) -> object:
    return lru_cache(**parameters)(function)


def _refill(function: Any, state: tuple[dict[str, Any], dict[Any, Any]]) -> None:
    attributes, entries = state
    vars(function).update(attributes)
    if (own := entries_of(function)) is not None:
        own.update(entries)
