"""The places that can hold state. Each can be read, compared with an earlier reading, and written back."""

from collections import OrderedDict, deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum
from functools import partial
from operator import is_
from types import CellType
from typing import Any, NamedTuple

from whacamole.models.protocol.origin import IMMUTABLE


class Unset(Enum):
    """The content of a variable that does not exist."""

    UNSET = "unset"


UNSET = Unset.UNSET
_SEQUENCES = (list, tuple, set, frozenset, deque)


class Holder(NamedTuple):
    read: Callable[[], Any]
    """The content, one level deep. A container inside has a holder of its own."""
    write: Callable[[Any], object]
    same: Callable[[Any, Any], bool] = is_


def entry(names: dict[str, Any], name: str) -> Holder:
    """A global, or an attribute in a `__dict__`."""

    def write(value: object) -> None:
        if value is UNSET:
            names.pop(name, None)
        else:
            names[name] = value

    return Holder(partial(names.get, name, UNSET), write)


def newcomers(names: dict[str, Any]) -> Holder:
    """The variables that code adds without spelling their names."""
    present = set(names)

    def read() -> dict[str, Any]:
        return {name: names[name] for name in sorted(names.keys() - present) if not name.startswith("__")}

    def write(content: dict[str, Any]) -> None:
        for name in read():
            del names[name]
        names.update(content)

    return Holder(read, write, _same_entries)


def attribute(owner: object, name: str) -> Holder:
    """One that is kept in a slot, a class or a cell."""
    base: Any = type if isinstance(owner, type) else type(owner) if is_thread_local(owner) else object

    def read() -> object:
        try:
            return vars(owner).get(name, UNSET) if base is type else base.__getattribute__(owner, name)
        except (AttributeError, ValueError):
            return UNSET

    def write(value: object) -> None:
        if value is not UNSET:
            base.__setattr__(owner, name, value)
        else:
            with suppress(AttributeError):
                base.__delattr__(owner, name)

    return Holder(read, write)


def takes_attributes(owner: object) -> bool:
    return not owner.__flags__ & IMMUTABLE if isinstance(owner, type) else hasattr(owner, "__dict__")


def is_thread_local(value: object) -> bool:
    return any(kind.__module__ == "_thread" and kind.__name__ == "_local" for kind in type(value).__mro__)


def cell(variable: CellType) -> Holder:
    return attribute(variable, "cell_contents")


def container(value: Any) -> Holder | None:
    """It goes by the built-in type's methods, which a subclass cannot give another meaning."""
    base: Any = next(
        (kind for kind in (list, deque, set, OrderedDict, dict) if isinstance(value, kind)), None
    )

    def refill(content: Any) -> None:
        base.clear(value)
        if base is OrderedDict:
            for pair in content.items():
                base.__setitem__(value, *pair)
        else:
            (base.extend if base in (list, deque) else base.update)(value, content)

    if base in (list, deque):
        return Holder(lambda: list(base.__iter__(value)), refill, _same_members)
    if base is set:
        return Holder(partial(set, value), refill, _same_sets)
    if base:
        return Holder(lambda: dict(base.items(value)), refill, _same_entries)
    return _buffer(value)


def _buffer(value: Any) -> Holder | None:
    def refill(content: Any) -> None:
        del value[:]
        (value.extend if isinstance(value, bytearray) else value.frombytes)(content)

    def overwrite(content: Any) -> None:
        import numpy as np

        if not value.dtype.hasobject:
            content = np.frombuffer(content, value.dtype)
        for at, member in enumerate(content):
            value.flat[at] = member

    if isinstance(value, bytearray) or type(value).__module__ == "array":
        return Holder(partial(bytes, value), refill, bytes.__eq__)
    if not is_array(value):
        return None
    if value.dtype.hasobject:
        return Holder(lambda: list(value.flat), overwrite, _same_members)
    return Holder(value.tobytes, overwrite, bytes.__eq__)


def is_array(value: object) -> bool:
    return any(kind.__module__ == "numpy" and kind.__name__ == "ndarray" for kind in type(value).__mro__)


def members(value: Any) -> Iterator[Any]:
    if isinstance(value, dict):
        yield from (part for pair in dict.items(value) for part in pair)
    if is_array(value) and value.dtype.hasobject:
        yield from value.flat
    base: Any = next((kind for kind in _SEQUENCES if isinstance(value, kind)), None)
    yield from base.__iter__(value) if base else ()


def _same_members(one: Any, other: Any) -> bool:
    return len(one) == len(other) and all(map(is_, one, other))


def _same_sets(one: set[Any], other: set[Any]) -> bool:
    """Equal members may still differ, as 1 and True do."""

    def told_apart(members: set[Any]) -> set[object]:
        return {(each,) if type(each) in (int, str) else id(each) for each in members}

    return len(one) == len(other) and told_apart(one) == told_apart(other)


def _same_entries(one: dict[Any, Any], other: dict[Any, Any]) -> bool:
    return _same_members(one, other) and _same_members(one.values(), other.values())
