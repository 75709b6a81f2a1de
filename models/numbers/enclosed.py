"""Numbers made with logarithms. Each is a formula, with a ball that is proved to contain its value."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any, NoReturn

from flint import arb

from whacamole.models.errors import AlgorithmError, InputError, excerpt, some_weights
from whacamole.models.numbers.exact import ONE, ZERO, Exact, Real, as_exact, exact, simplest_between
from whacamole.models.numbers.formula import (
    OPERATIONS,
    Formula,
    ball_of,
    constant_value,
    enclose,
    with_precision,
)
from whacamole.models.numbers.infinitesimal import WithEps
from whacamole.models.numbers.symbolic import Symbolic

PRECISION = 128
DEEPEST_FORMULA = 2000
"""A deeper formula is forgotten and only its ball is kept, so that a long replay needs little memory."""

_REFINEMENTS = (1024, 16384)
_SHORT_FORMULA = 1000


class EpsError(AlgorithmError):
    """A ball was to be put around a number with eps, which is no real number."""


class Enclosed(Exact):
    """A real number that has no short exact text. It mixes with all other numbers.

    A comparison is decided by disjoint balls, or by an identity of formulas, and never by a tolerance.
    Python asks a subclass first, so mixed operations all arrive here.
    """

    __slots__ = ("_ball", "_depth", "_operands", "_operation")

    def __init__(self, operation: str, operands: tuple[Exact, ...], ball: Any = None) -> None:
        balls, depth = [], 0
        for operand in operands:
            if isinstance(operand, Enclosed):
                balls.append(operand._ball)
                depth = max(depth, operand._depth)
            elif isinstance(operand, WithEps):
                raise EpsError(f"{operand} is needed as a real number here. Replace eps by a small one.")
            else:
                balls.append(ball_of(operand, PRECISION))
        self._ball: Any = with_precision(PRECISION, OPERATIONS[operation], *balls) if operands else ball
        self._depth: int = depth + 1 if operands else DEEPEST_FORMULA
        self._operation: str = operation if self._depth < DEEPEST_FORMULA else "ball"
        self._operands: tuple[Exact, ...] = operands if self._depth < DEEPEST_FORMULA else ()

    @staticmethod
    def of(number: Exact) -> Enclosed:
        return number if isinstance(number, Enclosed) else Enclosed("same", (number,))

    def _formula(self) -> Formula:
        lines: Formula = []
        line_of: dict[int, int] = {}
        waiting: list[Exact] = [self]
        while waiting:
            number = waiting[-1]
            operands = number._operands if isinstance(number, Enclosed) else ()
            if missing := [each for each in operands if id(each) not in line_of]:
                waiting += missing
            elif id(waiting.pop()) not in line_of:
                line_of[id(number)] = len(lines)
                if not isinstance(number, Enclosed):
                    lines.append(("number", number))
                elif operands:
                    lines.append((number._operation, tuple([line_of[id(each)] for each in operands])))
                else:
                    lines.append(("ball", number._ball.str(PRECISION // 3, more=True)))
        return lines

    def _balls(self) -> Iterator[Any]:
        """Ever smaller balls. Zero, which no ball can isolate, is recognised from the formula."""
        yield self._ball
        if self._operands:
            formula = self._formula()
            if (value := constant_value(formula)) is not None:
                yield ball_of(value, PRECISION)
            for bits in _REFINEMENTS:
                yield enclose(formula, bits)

    def simplified(self) -> Exact:
        """A plain exact number if the logarithms are soon seen to cancel, else this one."""
        formula = self._formula() if self._operands else []
        is_worth_trying = len(formula) < _SHORT_FORMULA and any(name == "log" for name, _ in formula)
        value = constant_value(formula) if is_worth_trying else None
        return self if value is None else value

    def sign(self) -> int:
        for ball in self._balls():
            if ball > 0 or ball < 0 or ball.is_zero():
                return int(ball > 0) - int(ball < 0)
        raise InputError(
            "Two numbers made with logarithms are too close to tell apart, and too involved to prove equal. "
            "Change a weight or the ratio slightly, or use a smaller instance."
        )

    def _sharp(self) -> Any:
        for ball in self._balls():
            if ball.rel_accuracy_bits() > 60:
                break
        return ball

    def __float__(self) -> float:
        return float(self._ball if self._ball.rel_accuracy_bits() > 60 else self._sharp())

    def bounds(self) -> tuple[Exact, Exact]:
        """Rational numbers between which this one is proved to lie."""
        ball = self._sharp()
        middle, radius = (
            exact(int(digits) * Fraction(2) ** int(power))
            for digits, power in (ball.mid().man_exp(), ball.rad().man_exp())
        )
        return middle - radius, middle + radius

    def _compare(self, other: object) -> float | None:
        if isinstance(other, float) and not math.isfinite(other):
            return -other
        if (number := as_exact(other)) is None:
            return None
        return 0 if number is self else (self - number).sign()

    def __eq__(self, other: object) -> bool:
        return NotImplemented if (order := self._compare(other)) is None else order == 0

    def __hash__(self) -> int:
        return hash(float(self))

    def __bool__(self) -> bool:
        return self.sign() != 0

    def __add__(self, other: Real) -> Exact:
        if (term := as_exact(other)) is None:
            return NotImplemented
        return self if term is ZERO else Enclosed("add", (self, term))

    def __mul__(self, other: Real) -> Exact:
        if (factor := as_exact(other)) is None:
            return NotImplemented
        return self if factor is ONE else Enclosed("multiply", (self, factor))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Exact:
        return Enclosed("negate", (self,))

    def inverse(self) -> Exact:
        if not self:
            raise ZeroDivisionError("division by zero")
        return Enclosed("invert", (self,))

    def __floor__(self) -> int:
        guess = math.floor(self.bounds()[1])
        while self < guess:
            guess -= 1
        return guess

    def __round__(self, digits: int | None = None) -> int | Exact:
        return math.floor(self + Exact(1, 2)) if digits is None else super().__round__(digits)

    @property
    def is_rational(self) -> bool:
        return False

    @property
    def is_whole(self) -> bool:
        return False

    def __getattr__(self, name: str) -> NoReturn:
        """Whatever reads the parts of an exact number cannot work with this one."""
        if name not in Exact.__slots__:
            raise AttributeError(name)
        raise InputError(
            f"The number {self} comes from a logarithm, and only fractions and square roots can stand here. "
            f"Use a fraction near it. An algorithm may use logarithms freely under {some_weights()}."
        )

    def __str__(self) -> str:
        return f"≈{float(self):.10g}"

    __repr__ = __str__

    def __reduce__(self) -> Any:
        return _from_formula, (self._formula(),)


def _from_formula(formula: Formula) -> Exact:
    numbers: list[Exact] = []
    for operation, given in formula:
        if operation == "ball":
            numbers.append(Enclosed(operation, (), with_precision(PRECISION, arb, given)))
        else:
            is_leaf = operation == "number"
            numbers.append(given if is_leaf else Enclosed(operation, tuple([numbers[at] for at in given])))
    return numbers[-1]


def fraction_below(number: Enclosed) -> Exact:
    """The simplest one within 10⁻⁹ of a positive number."""
    low = number.bounds()[0].as_fraction()
    return exact(simplest_between(low * (1 - Fraction(1, 10**9)), low))


def log(value: Real) -> Exact:
    """The natural logarithm, with rigorous error bounds.

    Args:
        value: A positive concrete number. A symbolic weight is refused.

    Examples:
        >>> log(6) == log(2) + log(3)
        True
    """
    if isinstance(value, Symbolic):
        value.refuse("log(weight)")
    if (number := exact(value)) <= 0:
        raise InputError(f"log({excerpt(number)}) does not exist. Take logarithms of positive numbers.")
    return Enclosed("log", (number,)) if isinstance(number, Enclosed) else _log(number)


@lru_cache(maxsize=4096)
def _log(number: Exact) -> Exact:
    return ZERO if number == 1 else Enclosed("log", (number,))


E = Enclosed("exp", (ONE,))
