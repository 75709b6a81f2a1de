"""Finds out whether a function can be given stand-ins, such as a lazy list for what `sorted` returns.

A stand-in acts as the real value does or raises an error, and after an error the call is traced again with
real values. So a function could tell them apart only by asking for a type or by catching the error, and it
could keep one only in state outside `memory`. A function is plain if nothing that it can reach does any of
that: it uses only constants, plain functions, named tuples, and the library functions listed here.

That asks more than `protocol/safe.py` does. The list must not grow by what a release could call, since
stand-ins change the numbers of moves in a checkpoint.

Functions are replaced only where they are just called. So `base is greedy` still compares the originals.
"""

import builtins
import dis
import math
import operator
import sys
from collections.abc import Mapping
from fractions import Fraction
from types import CellType, CodeType, FunctionType
from typing import Any, NamedTuple, Protocol

from whacamole.models.item import earliest, heaviest
from whacamole.models.numbers.constant import Constant, FloatConstant
from whacamole.models.numbers.exact import Exact, sqrt
from whacamole.models.plan import contenders, plan
from whacamole.models.protocol.source import attributes_got, nested

_BUILT_INS = (
    *(abs, all, any, bool, dict, divmod, enumerate, filter, float, frozenset, int, iter, len, list, map, max),
    *(min, next, range, reversed, round, set, slice, sorted, sum, tuple, zip),
    *(AssertionError, RuntimeError, ValueError),
)
_HARMLESS = (
    *_BUILT_INS,
    *(value for name, value in vars(math).items() if callable(value) and not name.startswith("_")),
    *(math, operator.itemgetter, Fraction, Exact, sqrt, heaviest, earliest, plan, contenders),
)
_CONSTANTS = (
    type(None),
    bool,
    int,
    float,
    str,
    Fraction,
    Constant,
    FloatConstant,
    Exact,
    operator.itemgetter,
)
_FORBIDDEN = (
    *("IMPORT_", "STORE_GLOBAL", "DELETE_GLOBAL", "STORE_ATTR", "DELETE_ATTR", "LOAD_BUILD_CLASS"),
    *("LOAD_NAME", "MATCH_", "PUSH_EXC_INFO", "SETUP_"),
)
# What would show the inside of a stand-in, or lead to a frame. A text's `format` can read any attribute.
_HIDDEN = ("_", "gi_", "cr_", "ag_", "sign", "offset", "is_unknown", "format")


class StandIn(Protocol):
    def __call__(self, function: object, *, may_be_indexed: bool) -> object: ...


class _Bare(NamedTuple):
    field: object


class _NotPlainError(Exception):
    pass


def plain_copy(function: Any, constants: Mapping[str, object], stand_in: StandIn) -> FunctionType | None:
    """The function, with what `stand_in` gives for each global that it uses; None unless it is plain. The
    function itself and its module stay as they are."""
    copier = _Copier(stand_in)
    try:
        for value in constants.values():
            copier.value(value)
        copy = copier.function(function) if type(function) is FunctionType else None
        copier.check_attributes()
        return copy
    except (_NotPlainError, RecursionError):
        return None


class _Copier:
    def __init__(self, stand_in: StandIn) -> None:
        self._stand_in = stand_in
        self._copies: dict[FunctionType, FunctionType] = {}

    def value(self, value: Any) -> Any:
        if type(value) is operator.attrgetter:
            return _checked(value)
        if type(value) in _CONSTANTS or any(value is each for each in (*_HARMLESS, sys.modules["whacamole"])):
            return value
        if type(value) is FunctionType:
            return self.function(value)
        if _is_bare_named_tuple(value):
            self.value(tuple(value._field_defaults.values()))
            return value
        if type(value) in (tuple, frozenset) and all(self.value(each) is each for each in value):
            return value
        raise _NotPlainError

    def check_attributes(self) -> None:
        """Those of the functions themselves, where any code names them. They may lead to more functions."""
        known = 0
        while known < (known := len(self._copies)):
            codes = [code for function in self._copies for code in nested(function.__code__)]
            names = {
                name for code in codes for name in (*code.co_names, *code.co_consts) if type(name) is str
            }
            for function in list(self._copies):
                self._attribute([value for name, value in vars(function).items() if name in names])

    def _attribute(self, value: Any) -> None:
        """It may be a container, since the guard follows what a call does to that."""
        if type(value) not in (dict, list, set):
            self.value(value)
        else:
            for member in (*value, *value.values()) if type(value) is dict else value:
                self._attribute(member)

    def function(self, function: FunctionType) -> FunctionType:
        if function in self._copies:
            return self._copies[function]
        code, names = function.__code__, {"__name__": function.__globals__.get("__name__")}
        cells = tuple(CellType() for _ in code.co_freevars)
        copy = self._copies[function] = FunctionType(code, names, None, function.__defaults__, cells)
        copy.__kwdefaults__ = function.__kwdefaults__
        for default in (*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()):
            self.value(default)
        vars(copy).update(vars(function))
        instructions = [each for inner in nested(code) for each in dis.get_instructions(inner)]
        handed_on = _not_just_called(instructions)
        for name, cell, original in zip(code.co_freevars, cells, function.__closure__ or (), strict=True):
            try:
                found = original.cell_contents
            except ValueError:
                raise _NotPlainError from None
            copied = self.value(found)
            cell.cell_contents = found if name in handed_on else copied
        is_indexing = any(map(_is_indexing, instructions))
        for each in instructions:
            if _is_forbidden(each, code):
                raise _NotPlainError
            if each.opname == "LOAD_GLOBAL":
                found = function.__globals__.get(each.argval, getattr(builtins, each.argval, self))
                if found is operator.attrgetter and each.argval not in handed_on:
                    names[each.argval] = lambda *paths: _checked(operator.attrgetter(*paths))
                    continue
                copied = self._stand_in(self.value(found), may_be_indexed=is_indexing)
                names[each.argval] = found if each.argval in handed_on else copied
        return copy


def _checked(getter: "operator.attrgetter[Any]") -> object:
    if any(name.startswith(_HIDDEN) for name in attributes_got(getter)):
        raise _NotPlainError
    return getter


def _is_bare_named_tuple(value: Any) -> bool:
    """Whether it is such a class, with no methods of its own. In another process its code is a copy."""
    if type(value) is not type or value.__bases__ != (tuple,) or "_field_defaults" not in vars(value):
        return False
    # A plain function cannot get at these: the `__dict__` that a copy may have gained, and what Python 3.14
    # keeps to work out annotations.
    unseen = (*vars(value)["_fields"], "__dict__", "__annotate_func__", "__classdictcell__")
    own = {name: each for name, each in vars(value).items() if name not in unseen}
    return all(
        _code_of(each) == _code_of(getattr(_Bare, name, None)) or name == "__new__"
        if callable(each) or name in vars(_Bare)
        else name.startswith("__") and isinstance(each, str | int | tuple | dict)
        for name, each in own.items()
    )


def _code_of(function: Any) -> object:
    return getattr(getattr(function, "__func__", function), "__code__", callable(function))


def _not_just_called(instructions: list[dis.Instruction]) -> set[str]:
    """The globals and captured variables that are loaded other than as the `f` of `f(…)`."""
    calls = {_start(each) for each in instructions if each.opname.startswith("CALL")} - {None}
    steps = [each for each in instructions if each.opname != "EXTENDED_ARG"]
    names = set()
    for before, each, after in zip(steps, steps[1:], steps[2:], strict=False):
        if each.opname == "LOAD_GLOBAL":
            has_null = bool((each.arg or 0) & 1)
        elif each.opname == "LOAD_DEREF":
            has_null = "PUSH_NULL" in (before.opname, after.opname)
        else:
            continue
        if not (has_null and _start(each) in calls):
            names.add(each.argval)
    return names


def _start(instruction: dis.Instruction) -> tuple[int | None, int] | None:
    place = instruction.positions
    return None if place is None or place.col_offset is None else (place.lineno, place.col_offset)


def _is_forbidden(instruction: dis.Instruction, code: CodeType) -> bool:
    name, operand = instruction.opname, instruction.argval
    if name in ("LOAD_ATTR", "LOAD_METHOD"):
        return bool(operand.startswith(_HIDDEN) and operand != "_replace")
    return name.startswith(_FORBIDDEN) or (
        name in ("STORE_DEREF", "DELETE_DEREF") and operand in code.co_freevars
    )


def _is_indexing(instruction: dis.Instruction) -> bool:
    return instruction.opname in ("BINARY_SUBSCR", "BINARY_SLICE") or instruction.argrepr == "[]"
