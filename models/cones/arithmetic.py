"""Exact vectors that stand for their direction, in the cheapest numbers that can hold a problem."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain
from operator import mul
from typing import Any, TypeAlias

from whacamole.models.numbers.exact import ONE, ZERO, Exact, with_roots

Scalar: TypeAlias = Any
"""An int, a pair of ints or an `Exact`, as the arithmetic has it."""
Direction: TypeAlias = tuple[Scalar, ...]


class NewRootError(Exception):
    """A number has a square root that the arithmetic lacks. The work starts again in a wider one."""

    def __init__(self, number: Exact) -> None:
        self.number = number


class Arithmetic:
    """Any exact numbers. The subclasses do the same on plain ints, many times faster."""

    zero: Scalar = ZERO
    one: Scalar = ONE

    def scalar(self, number: Exact) -> Scalar:
        """`number` must have the denominator 1."""
        return number

    def exact(self, scalar: Scalar) -> Exact:
        number: Exact = scalar
        return number

    def negated(self, scalar: Scalar) -> Scalar:
        return -scalar

    def plus_product(self, start: Scalar, left: Scalar, right: Scalar) -> Scalar:
        return start + left * right

    def products(self, form: Direction, vectors: Iterable[Direction]) -> list[Scalar]:
        terms = [(at, factor) for at, factor in enumerate(form) if factor]
        return [sum([factor * each[at] for at, factor in terms if each[at]], ZERO) for each in vectors]

    def signs(self, scalars: list[Scalar]) -> list[int]:
        """Ints with the signs of the scalars."""
        return [scalar.sign() for scalar in scalars]

    def crossing(self, above: Direction, height: Scalar, other: Direction, other_height: Scalar) -> Direction:
        """height·other − other_height·above, on which a form with those two values is zero."""
        return self.reduced([height * y - other_height * x for x, y in zip(above, other, strict=True)])

    def reduced(self, entries: Sequence[Scalar]) -> Direction:
        """The one vector that stands for this direction."""
        scale = abs(next((entry for entry in entries if entry), ONE)).inverse()
        return tuple([entry * scale for entry in entries])

    def vector(self, numbers: Sequence[Exact]) -> Direction:
        scale = math.lcm(*(number.denominator for number in numbers))
        return self.reduced([self.scalar(number * scale) for number in numbers])

    def axis(self, size: int, at: int) -> Direction:
        return tuple([self.one if each == at else self.zero for each in range(size)])

    def opposite(self, vector: Direction) -> Direction:
        return tuple(map(self.negated, vector))

    def bits(self, vector: Direction) -> int:
        """How long the numbers are."""
        numbers = map(self.exact, vector)
        return max(
            max(abs(x.whole), x.denominator, *(abs(y) for _, y in x.roots)) for x in numbers
        ).bit_length()


class _Whole(Arithmetic):
    zero, one = 0, 1

    def scalar(self, number: Exact) -> Scalar:
        if number.roots:
            raise NewRootError(number)
        return number.whole

    def exact(self, scalar: Scalar) -> Exact:
        return Exact(scalar)

    def products(self, form: Direction, vectors: Iterable[Direction]) -> list[Scalar]:
        if len(form) - form.count(0) == 2:
            (first, a), (second, b) = [term for term in enumerate(form) if term[1]]
            return [a * each[first] + b * each[second] for each in vectors]
        return [sum(map(mul, form, each)) for each in vectors]

    def signs(self, scalars: list[Scalar]) -> list[int]:
        return scalars

    def reduced(self, entries: Sequence[Scalar]) -> Direction:
        common = math.gcd(*entries)
        return tuple([entry // common for entry in entries] if common > 1 else entries)

    def bits(self, vector: Direction) -> int:
        return int(max(map(abs, vector))).bit_length()


class _OneRoot(Arithmetic):
    """The pair (a, b) is a + b·√radicand."""

    zero, one = (0, 0), (1, 0)

    def __init__(self, radicand: int) -> None:
        self._radicand = radicand

    def scalar(self, number: Exact) -> Scalar:
        if any(radicand != self._radicand for radicand, _ in number.roots):
            raise NewRootError(number)
        return number.whole, number.roots[0][1] if number.roots else 0

    def exact(self, scalar: Scalar) -> Exact:
        return with_roots(scalar[0], 1, ((self._radicand, scalar[1]),) if scalar[1] else ())

    def negated(self, scalar: Scalar) -> Scalar:
        return -scalar[0], -scalar[1]

    def plus_product(self, start: Scalar, left: Scalar, right: Scalar) -> Scalar:
        (a, b), (c, d) = left, right
        return start[0] + a * c + self._radicand * b * d, start[1] + a * d + b * c

    def products(self, form: Direction, vectors: Iterable[Direction]) -> list[Scalar]:
        terms = [(at, a, b, b * self._radicand) for at, (a, b) in enumerate(form) if a or b]
        found = []
        for each in vectors:
            whole = multiple = 0
            for at, a, b, squared in terms:
                c, d = each[at]
                whole += a * c + squared * d
                multiple += a * d + b * c
            found.append((whole, multiple))
        return found

    def signs(self, scalars: list[Scalar]) -> list[int]:
        # x ↦ x·|x| keeps order, so it can be applied to both sides of a > −b·√radicand.
        return [a * abs(a) + self._radicand * b * abs(b) for a, b in scalars]

    def crossing(self, above: Direction, height: Scalar, other: Direction, other_height: Scalar) -> Direction:
        (a, b), (c, d) = height, other_height
        rb, rd = self._radicand * b, self._radicand * d
        return self.reduced(
            [
                (a * y + rb * z - c * w - rd * x, a * z + b * y - c * x - d * w)
                for (w, x), (y, z) in zip(above, other, strict=True)
            ]
        )

    def reduced(self, entries: Sequence[Scalar]) -> Direction:
        a, b = next((entry for entry in entries if entry != (0, 0)), (0, 0))
        if b:
            # Times its conjugate, taken positive, the leading entry is whole.
            a, b = (a, -b) if a * abs(a) > self._radicand * b * abs(b) else (-a, b)
            squared = self._radicand * b
            entries = [(a * c + squared * d, a * d + b * c) for c, d in entries]
        common = math.gcd(*chain.from_iterable(entries))
        return tuple([(c // common, d // common) for c, d in entries] if common > 1 else entries)

    def bits(self, vector: Direction) -> int:
        return int(max(abs(part) for entry in vector for part in entry)).bit_length()


def arithmetic_for(numbers: Iterable[Exact]) -> Arithmetic:
    radicands = {radicand for number in numbers for radicand, _ in number.roots}
    if len(radicands) > 1:
        return Arithmetic()
    return _OneRoot(radicands.pop()) if radicands else _Whole()
