"""A digest that changes when an algorithm's code does, or anything of the user's that the code refers to."""

import hashlib
import re
import sys
from collections import deque
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType

from whacamole.models.algorithms import built_ins
from whacamole.models.numbers.exact import as_exact
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.origin import is_users_class, is_users_file, is_users_module
from whacamole.models.protocol.outside.guard import undisturbed
from whacamole.models.protocol.source import nested

_DEEPEST = 40


def fingerprint(algorithm: Algorithm) -> str:
    """A built-in goes by its name, so that what was stored for it outlives a change of wording."""
    for name, built_in in built_ins().items():
        if built_in.function is algorithm.function:
            return name
    other_constants = {
        key: value for key, value in algorithm.constants.items() if key not in algorithm.parameters
    }
    return code_digest([algorithm.function, other_constants])


def python_version() -> str:
    """Compiled code, and so a digest of it, holds for one such version only."""
    return f"{sys.version_info.major}.{sys.version_info.minor}"


def code_digest(value: object) -> str:
    with undisturbed():
        return hashlib.sha256(_described(value, ()).encode()).hexdigest()


def _described(value: object, enclosing: tuple[int, ...]) -> str:
    if id(value) in enclosing or len(enclosing) > _DEEPEST:
        return "again"
    if (parts := _parts(value)) is None:
        # Addresses and the names of loaded files differ from run to run.
        return re.sub(r"0x[0-9a-f]+|user_algorithm_\w+", "", _text(value))
    texts = [_described(part, (*enclosing, id(value))) for part in parts]
    return (
        f"{type(value).__name__}({', '.join(sorted(texts) if isinstance(value, set | frozenset) else texts)})"
    )


def _text(value: object) -> str:
    try:
        return repr(value)
    except ValueError:
        # A number with more digits than Python prints.
        return str(as_exact(value))


def _parts(value: object) -> list[object] | None:
    """What a value is made of, or None if its text says enough."""
    if isinstance(value, list | tuple | set | frozenset | deque):
        return [*value, type(value)]
    if isinstance(value, dict):
        return [*value.items(), type(value), getattr(value, "default_factory", None)]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property):
        return [value.fget]
    if not isinstance(value, FunctionType | ModuleType | type) and hasattr(value, "__wrapped__"):
        # staticmethod, classmethod, functools.cache and their like.
        return [value.__wrapped__]
    if isinstance(value, FunctionType) and is_users_file(value.__code__.co_filename):
        names = sorted({name for code in nested(value.__code__) for name in code.co_names})
        captured = [cell.cell_contents for cell in value.__closure__ or ()]
        used = [value.__globals__[name] for name in names if name in value.__globals__]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, captured, used]
    if isinstance(value, FunctionType):
        # A library's decorator may hold a function of the user's.
        return [value.__qualname__, getattr(value, "__wrapped__", None)]
    if isinstance(value, ModuleType):
        return [_members(value)] if is_users_module(value) else [value.__name__]
    if isinstance(value, type):
        is_users = is_users_class(value)
        return [_members(value), value.__bases__] if is_users else [value.__qualname__]
    if is_users_class(type(value)) or type(value).__repr__ is object.__repr__:
        return [_members(value), type(value)]
    # NumPy leaves out the middle of a long array's text.
    return [value.tolist()] if hasattr(value, "__array__") and hasattr(value, "tolist") else None


def _members(value: object) -> dict[str, object]:
    slots = {name: getattr(value, name, None) for name in getattr(type(value), "__slots__", ())}
    members = {**slots, **getattr(value, "__dict__", {})}
    return {name: each for name, each in members.items() if callable(each) or not name.startswith("__")}
