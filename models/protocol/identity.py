"""Judges `a is b` just before it runs.

Python leaves open whether equal numbers, strings or tuples are one object. A copy of the memory may differ
in that, and for frozen dataclasses too. The test is safe if one side is anything else, such as an item
or None.
"""

import ast
import dis
from enum import Enum
from functools import lru_cache
from inspect import getattr_static
from itertools import pairwise
from numbers import Number
from types import CodeType, FrameType, MemberDescriptorType, MethodType

from whacamole.models.item import Item, Unlisted, earliest, heaviest
from whacamole.models.numbers.moment import Moment
from whacamole.models.protocol.memory import is_constant
from whacamole.models.protocol.source import is_open_identity, tree_of

_UNKNOWN = 0.0
"""A number, so that it counts as unsafe."""
_BY_VALUE = (Number, str, bytes, tuple, frozenset, range, MethodType, Moment, Unlisted)


@lru_cache(maxsize=256)
def identity_tests(code: CodeType, file: str) -> dict[int, ast.Compare | None]:
    """By their offsets. None where the source cannot be had. Equal code may come from another `file`."""
    steps = [step for before, step in pairwise(dis.get_instructions(code)) if is_open_identity(step, before)]
    nodes = ast.walk(tree) if steps and (tree := tree_of(code)) else ()
    by_span: dict[object, ast.Compare] = {
        (each.lineno, each.end_lineno, each.col_offset, each.end_col_offset): each
        for each in nodes
        if isinstance(each, ast.Compare)
    }
    return {step.offset: by_span.get(step.positions) for step in steps}


def is_safe_test(test: ast.Compare | None, frame: FrameType, *, helpers_give_items: bool) -> bool:
    def is_safe(side: ast.expr) -> bool:
        if not isinstance(side, ast.Call):
            return is_object(_value(side, frame))
        called = _value(side.func, frame)
        called = getattr_static(called, "stands_for", called)
        return helpers_give_items and (called is heaviest or called is earliest)

    return test is not None and all(
        is_safe(right) or (_stays(left, right, frame) and is_safe(left))
        for operation, (left, right) in zip(test.ops, pairwise([test.left, *test.comparators]), strict=True)
        if isinstance(operation, ast.Is | ast.IsNot)
    )


def _stays(left: ast.expr, right: ast.expr, frame: FrameType) -> bool:
    """Whether `left` is still what it was before `right` was worked out."""
    match left:
        case ast.Subscript(ast.Name() as owner, ast.Constant() | ast.UnaryOp()):
            left = left if type(_value(owner, frame)) is list else owner
    changers = (
        ast.NamedExpr if isinstance(left, ast.Name | ast.Call | ast.Constant) else ast.NamedExpr | ast.Call
    )
    return not any(isinstance(each, changers) for each in ast.walk(right))


def is_object(value: object) -> bool:
    if value is None or issubclass(type(value), bool | Enum):
        return True
    return not (issubclass(type(value), _BY_VALUE) or is_constant(value))


def _value(node: ast.expr, frame: FrameType) -> object:
    """As far as that can be read without running anything. Any item may stand for another."""
    match node:
        case ast.Constant(constant):
            return constant
        case ast.UnaryOp(ast.USub(), ast.Constant(int() as number)):
            return -number
        case ast.Name(name):
            return frame.f_locals.get(name, frame.f_globals.get(name, frame.f_builtins.get(name, _UNKNOWN)))
        case ast.Attribute(owner, name):
            whole = _value(owner, frame)
            found = getattr_static(whole, name, _UNKNOWN)
            if type(found) is MemberDescriptorType or issubclass(type(whole), type(Enum)):
                return getattr(whole, name, _UNKNOWN)
            return _UNKNOWN if hasattr(type(found), "__get__") else found
        case ast.Subscript(owner, index) if type(at := _value(index, frame)) is int:
            whole = _value(owner, frame)
            if issubclass(type(whole), Unlisted):
                return Item(0)
            members = whole if type(whole) is tuple or type(whole) is list else ()
            return members[at] if -len(members) <= at < len(members) else _UNKNOWN
    return _UNKNOWN
