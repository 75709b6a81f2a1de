"""A stand-in for the number of a step, which shows whether a function depends on more than differences."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any


class UnknownStepError(Exception):
    pass


def _comparison(compare: Callable[[Any, Any], Any]) -> Callable[[Moment, object], Any]:
    def method(self: Moment, other: object) -> Any:
        if type(other) is Moment and other.sign == self.sign:
            return compare(self.offset, other.offset)
        if compare is operator.eq and (other is None or type(other) in (str, tuple)):
            return False
        return compare(self.__index__(), other)

    return method


class Moment:
    """The whole number sign·now + offset, where `now` is the current step, or None if that is unknown.

    It is no `int`, so nothing can read its value without asking. What it cannot do raises an error.
    """

    __slots__ = ("_negated", "_now", "offset", "sign")

    def __init__(self, sign: int, offset: int, now: int | None) -> None:
        self.sign, self.offset, self._now = sign, offset, now
        self._negated: Moment | None = None

    @property
    def is_unknown(self) -> bool:
        return self._now is None

    def __index__(self) -> int:
        if self._now is None:
            raise UnknownStepError
        return self.sign * self._now + self.offset

    def __add__(self, other: object) -> Moment | int:
        if type(other) is int:
            return Moment(self.sign, self.offset + other, self._now)
        if type(other) is Moment and other.sign != self.sign:
            return self.offset + other.offset
        raise UnknownStepError

    __radd__ = __add__

    def __neg__(self) -> Moment:
        # Tuples compare far more quickly if their equal members are one object.
        if self._negated is None:
            self._negated = Moment(-self.sign, -self.offset, self._now)
        return self._negated

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: object) -> Moment | int:
        return -self + other

    __eq__, __lt__, __le__ = _comparison(operator.eq), _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)

    def __bool__(self) -> bool:
        return bool(self.__index__())

    def __hash__(self) -> int:
        return hash(self.__index__())

    def __repr__(self) -> str:
        return repr(self.__index__())
