"""Answers a test of a weight's type where Python's numbers all agree, and refuses it where they do not.

A weight is an `Exact` in a replay and a symbol in a search, and it stands for an int, a float or a Fraction.
"""

import sys
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from fractions import Fraction
from types import CodeType, FrameType
from typing import Any, NoReturn, get_args

from whacamole.models.item import Item
from whacamole.models.numbers.constant import Constant
from whacamole.models.numbers.exact import Exact
from whacamole.models.numbers.symbolic import Symbolic
from whacamole.models.protocol.origin import is_users_class, short_path

_WEIGHTS = (Exact, Symbolic)
_call = threading.local()
"""While the user's function runs in this thread, `refused` lists the places of its refused tests."""


class _Refused(BaseException):
    """Unwinds the user's function. `except Exception` does not catch it."""


def _is_weight(value: object) -> bool:
    return issubclass(type(value), _WEIGHTS) and getattr(_call, "refused", None) is not None


def _refuse(frame: FrameType) -> NoReturn:
    _call.refused.append(f"{short_path(frame.f_code.co_filename)}:{frame.f_lineno}")
    raise _Refused


def _is_instance(value: object, kinds: Any, frame: FrameType | None = None) -> bool:
    if not _is_weight(value):
        return isinstance(value, type if kinds is _type else kinds)
    answers = {issubclass(number, type if kinds is _type else kinds) for number in (int, float, Fraction)}
    if (
        len(answers) > 1
        or _has_own_test(kinds)
        or (kinds is not _type and answers == {False} and issubclass(Exact, kinds))
    ):
        _refuse(frame or sys._getframe(1))
    return answers.pop()


def _has_own_test(kinds: Any) -> bool:
    """A user's metaclass may go by the value."""
    parts = kinds if isinstance(kinds, tuple) else get_args(kinds)
    return any(map(_has_own_test, parts)) or is_users_class(type(kinds))


def _type(value: Any, *rest: Any) -> Any:
    if _is_weight(value):
        _refuse(sys._getframe(1))
    return type(value, *rest) if rest or not issubclass(type(value), Item) else Item


TYPE_TESTS = (id(_is_instance.__code__), id(_type.__code__))


def tells_our_numbers(value: object, kinds: Any) -> bool:
    """Whether a test may go otherwise for the number that a user wrote than for this one in its place."""
    if not issubclass(type(value), Constant | Exact):
        return False
    try:
        return len({issubclass(each, kinds) for each in (float, Fraction, Exact)}) > 1
    except TypeError:
        return True


def stand_in_for(value: object) -> object | None:
    return _is_instance if value is isinstance else _type if value is type else None


@contextmanager
def refused_tests(watched: Collection[CodeType]) -> Iterator[list[str]]:
    """Afterwards the list has the place of any test that was refused.

    The `watched` code may have a test without a stand-in, such as `case float()`. That reads `__class__`.
    """

    def attribute(weight: object, name: str) -> object:
        if name == "__class__" and _is_weight(weight):
            if (frame := sys._getframe(1)).f_code in watched:
                _refuse(frame)
            if (
                frame.f_code.co_name == "__instancecheck__"
                and frame.f_back
                and frame.f_back.f_code in watched
            ):
                _is_instance(weight, frame.f_locals.get("cls", object), frame.f_back)
        return object.__getattribute__(weight, name)

    outer, _call.refused = getattr(_call, "refused", None), []
    hooked = [kind for kind in _WEIGHTS if watched and "__getattribute__" not in vars(kind)]
    try:
        for kind in hooked:
            type.__setattr__(kind, "__getattribute__", attribute)
        yield _call.refused
    except _Refused:
        pass
    finally:
        _call.refused = outer
        for kind in hooked:
            type.__delattr__(kind, "__getattribute__")
