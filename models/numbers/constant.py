"""The Fraction that a function gets in place of a float constant."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from whacamole.models.numbers.exact import Unknown, exact


def _comparison(name: str) -> Callable[..., Any]:
    def method(self: Fraction, other: object) -> Any:
        is_float = isinstance(other, float) and math.isfinite(other)
        return getattr(Fraction, name)(self, exact(other).as_fraction() if is_float else other)  # type: ignore[arg-type]

    return method


def _arithmetic(name: str) -> Callable[..., Any]:
    operation = getattr(Fraction, name)

    def method(self: Fraction, *other: object) -> Any:
        # A search multiplies by a weight on every path, and Fraction is slow to decline.
        if other and isinstance(other[0], Unknown):
            return NotImplemented
        result = operation(self, *other)
        return type(self)(result) if type(result) is Fraction else result

    return method


class Constant(Fraction):
    """It and what is computed from it take a float for the simplest fraction that rounds to it.

    So with the default c=0.3, `c <= 0.3` is true, as it is in plain Python.
    """

    __slots__ = ()

    __eq__, __lt__, __le__, __gt__, __ge__ = (
        _comparison(f"__{name}__") for name in ("eq", "lt", "le", "gt", "ge")
    )
    __add__, __radd__, __sub__, __rsub__ = map(_arithmetic, ("__add__", "__radd__", "__sub__", "__rsub__"))
    __mul__, __rmul__, __pow__, __mod__ = map(_arithmetic, ("__mul__", "__rmul__", "__pow__", "__mod__"))
    __truediv__, __rtruediv__ = map(_arithmetic, ("__truediv__", "__rtruediv__"))
    __neg__, __pos__, __abs__ = map(_arithmetic, ("__neg__", "__pos__", "__abs__"))

    __round__ = _arithmetic("__round__")
    __hash__ = Fraction.__hash__

    def __format__(self, spec: str) -> str:
        return format(float(self), spec) if spec else str(self)

    def __repr__(self) -> str:
        """Certificates name their states by it."""
        return f"Fraction({self.numerator}, {self.denominator})"


class FloatConstant(Constant):
    """For a default that is a float, and so may be looked up among floats: `c in {0.3}`."""

    __slots__ = ()

    def __hash__(self) -> int:  # type: ignore[override]
        is_a_float = self.denominator > 1 and abs(self) < 2**53 and self == float(self)
        return hash(float(self)) if is_a_float else super().__hash__()
