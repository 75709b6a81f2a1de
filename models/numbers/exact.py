"""Exact real numbers: sums of rational multiples of square roots, such as (1 + √5)/2."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, NoReturn, TypeAlias

from whacamole.models.errors import InputError, excerpt

LARGEST_RADICAND = 10**40
PRINTABLE_BITS = 2000
"""Python prints a whole number of this size however its limit is set."""

Roots: TypeAlias = tuple[tuple[int, int], ...]


class Unknown:
    """What stands for a number that is not known. `Exact` leaves arithmetic with it to its own methods."""

    __slots__ = ()

    def refuse(self, action: str) -> NoReturn:
        """Ends the call that needs its value. A rule could catch a plain error, which no number raises."""
        raise NotImplementedError


class Exact:
    """The number (whole + Σ multiple·√radicand) / denominator, in lowest terms.

    Square roots of distinct square-free numbers are linearly independent over the rationals, so equal
    numbers have equal fields. It mixes with ints and Fractions. A float counts as the simplest fraction
    that rounds to it.

    Examples:
        >>> PHI * PHI == PHI + 1
        True
        >>> Exact(1.5), Exact(6, 4)
        (3/2, 3/2)
    """

    __slots__ = ("_bounds", "denominator", "roots", "whole")

    whole: int
    denominator: int
    roots: Roots
    """(square-free radicand, non-zero multiple) by rising radicand."""

    def __init__(self, whole: Real, denominator: Real = 1, roots: Roots = ()) -> None:
        """Any real numbers will do for `whole` and `denominator`, and any pairs for `roots`."""
        if type(whole) is not int or type(denominator) is not int or roots:
            number = _from_parts(whole, denominator, roots)
            whole, denominator, roots = number.whole, number.denominator, number.roots
        elif denominator != 1:
            if not denominator:
                raise InputError("A number cannot have the denominator 0. Give another.")
            common = math.gcd(whole, denominator) if denominator > 0 else -math.gcd(whole, denominator)
            whole, denominator = whole // common, denominator // common
        self.whole = whole
        self.denominator = denominator
        self.roots = roots or ()
        self._bounds: tuple[float, float] | None = None

    imag = 0
    real = property(lambda self: self)

    @property
    def is_rational(self) -> bool:
        return not self.roots

    @property
    def is_whole(self) -> bool:
        return not self.roots and self.denominator == 1

    def as_fraction(self) -> Fraction:
        if self.roots:
            raise ValueError(f"{self} is irrational")
        return Fraction(self.whole, self.denominator)

    def sign(self) -> int:
        top = self.whole
        if len(self.roots) == 1:
            # x·|x| rises with x, so it keeps the order of whole and −multiple·√radicand.
            ((radicand, multiple),) = self.roots
            top = top * abs(top) + multiple * abs(multiple) * radicand
        elif self.roots:
            top = self._scaled_numerator()[0]
        return (top > 0) - (top < 0)

    def _scaled_numerator(self, digits: int = 62) -> tuple[int, int]:
        """(top, bits) with top ≈ numerator · 2^bits, to a relative error below 2^-digits."""
        bits = digits + 18
        while True:
            top = self.whole << bits
            for radicand, multiple in self.roots:
                root = math.isqrt(multiple * multiple * radicand << 2 * bits)
                top += root if multiple > 0 else -root
            if abs(top) >> digits > len(self.roots):
                return top, bits
            bits *= 2

    def __float__(self) -> float:
        top, bits = self._scaled_numerator() if self.roots else (self.whole, 0)
        return top / (self.denominator << bits)

    def _enclose(self) -> tuple[float, float]:
        try:
            near = float(self)
            self._bounds = (math.nextafter(near, -math.inf), math.nextafter(near, math.inf))
        except OverflowError:
            self._bounds = (-math.inf, math.inf)
        return self._bounds

    def _compare(self, other: object) -> float | None:
        """A number with the sign of self − other, or None if `other` is of another kind."""
        if type(other) is not Exact:
            if isinstance(other, float) and not math.isfinite(other):
                return -other
            if (other := as_exact(other)) is None:
                return None
        if not (self.roots or other.roots):
            return self.whole * other.denominator - other.whole * self.denominator
        low, high = self._bounds or self._enclose()
        other_low, other_high = other._bounds or other._enclose()
        if low > other_high:
            return 1
        return -1 if high < other_low else (self - other).sign()

    def __lt__(self, other: Real) -> bool:
        return NotImplemented if (order := self._compare(other)) is None else order < 0

    def __le__(self, other: Real) -> bool:
        return NotImplemented if (order := self._compare(other)) is None else order <= 0

    def __gt__(self, other: Real) -> bool:
        # `max` asks this of each pending item in each step of a replay.
        if type(self) is type(other) is Exact and not (self.roots or other.roots):
            return self.whole * other.denominator > other.whole * self.denominator
        return NotImplemented if (order := self._compare(other)) is None else order > 0

    def __ge__(self, other: Real) -> bool:
        return NotImplemented if (order := self._compare(other)) is None else order >= 0

    def __eq__(self, other: object) -> bool:
        if type(other) is Exact:
            return (
                self.whole == other.whole
                and self.denominator == other.denominator
                and self.roots == other.roots
            )
        return NotImplemented if (order := self._compare(other)) is None else order == 0

    def __hash__(self) -> int:
        if self.roots:
            return hash((self.whole, self.denominator, self.roots))
        return hash(self.whole) if self.denominator == 1 else _hash_fraction(self.whole, self.denominator)

    def __bool__(self) -> bool:
        return self.whole != 0 or self.roots != ()

    def _terms(self) -> Iterator[tuple[int, int]]:
        if self.whole:
            yield 1, self.whole
        yield from self.roots

    def __add__(self, other: Real) -> Exact:
        if type(other) is not Exact and is_infinite(other):
            return other  # type: ignore[return-value]
        if (term := other if type(other) is Exact else as_exact(other)) is None:
            return NotImplemented
        mine, theirs = self.denominator, term.denominator
        whole = self.whole * theirs + term.whole * mine
        if not (self.roots or term.roots):
            return Exact(whole, mine * theirs)
        if len(self.roots) == len(term.roots) == 1 and self.roots[0][0] == term.roots[0][0]:
            multiple = self.roots[0][1] * theirs + term.roots[0][1] * mine
            return with_roots(whole, mine * theirs, ((self.roots[0][0], multiple),) if multiple else ())
        sums = {radicand: multiple * theirs for radicand, multiple in self.roots}
        for radicand, multiple in term.roots:
            sums[radicand] = sums.get(radicand, 0) + multiple * mine
        return with_roots(whole, mine * theirs, _tidy(sums))

    __radd__ = __add__

    def __neg__(self) -> Exact:
        roots = tuple([(radicand, -multiple) for radicand, multiple in self.roots])
        return with_roots(-self.whole, self.denominator, roots)

    def __pos__(self) -> Exact:
        return self

    def __abs__(self) -> Exact:
        return -self if self.sign() < 0 else self

    def __sub__(self, other: Real) -> Exact:
        if is_infinite(other):
            return -other  # type: ignore[return-value]
        return NotImplemented if (term := as_exact(other)) is None else self + -term

    def __rsub__(self, other: Real) -> Exact:
        return (-self).__add__(other)

    def __mul__(self, other: Real) -> Exact:
        if (factor := other if type(other) is Exact else as_exact(other)) is None:
            return NotImplemented
        denominator = self.denominator * factor.denominator
        if not (self.roots or factor.roots):
            return Exact(self.whole * factor.whole, denominator)
        if not (self.roots and factor.roots):
            scale, roots = (factor.whole, self.roots) if self.roots else (self.whole, factor.roots)
            if not scale:
                return ZERO
            scaled = tuple([(radicand, multiple * scale) for radicand, multiple in roots])
            return with_roots(self.whole * factor.whole, denominator, scaled)
        if len(self.roots) == len(factor.roots) == 1 and self.roots[0][0] == factor.roots[0][0]:
            ((radicand, mine),), ((_, theirs),) = self.roots, factor.roots
            multiple = self.whole * theirs + mine * factor.whole
            whole = self.whole * factor.whole + mine * theirs * radicand
            return with_roots(whole, denominator, ((radicand, multiple),) if multiple else ())
        sums: dict[int, int] = {}
        for left, left_multiple in self._terms():
            for right, right_multiple in factor._terms():
                shared = math.gcd(left, right)
                radicand = left * right // (shared * shared)
                sums[radicand] = sums.get(radicand, 0) + left_multiple * right_multiple * shared
        return with_roots(sums.pop(1, 0), denominator, _tidy(sums))

    __rmul__ = __mul__

    def inverse(self) -> Exact:
        if not self.roots:
            if not self.whole:
                raise ZeroDivisionError("division by zero")
            return Exact(self.denominator, self.whole)
        # A number times its conjugate at a prime has no root of that prime left.
        prime = prime_factors(self.roots[0][0])[0][0]
        flipped = tuple([(root, -times if root % prime == 0 else times) for root, times in self.roots])
        conjugate = with_roots(self.whole, self.denominator, flipped)
        return conjugate * (self * conjugate).inverse()

    def __truediv__(self, other: Real) -> Exact:
        if is_infinite(other):
            return ZERO
        return NotImplemented if (divisor := as_exact(other)) is None else self * divisor.inverse()

    def __rtruediv__(self, other: Real) -> Exact:
        return self.inverse().__mul__(other)

    def __pow__(self, other: Real) -> Exact:
        """Exact for whole powers and square roots of rationals; otherwise as floats compute it."""
        if (power := as_exact(other)) is None:
            return NotImplemented
        if power.is_rational and power.denominator == 2 and self.is_rational:
            return sqrt(self) ** power.whole
        if not power.is_whole:
            return exact(math.pow(self, power))
        result, base, left = ONE, self if power.whole >= 0 else self.inverse(), abs(power.whole)
        while left:
            if left & 1:
                result *= base
            if left := left >> 1:
                base *= base
        return result

    def __rpow__(self, other: Real) -> Exact:
        return NotImplemented if (base := as_exact(other)) is None else base**self

    def __floor__(self) -> int:
        if not self.roots:
            return self.whole // self.denominator
        size = abs(self.whole) + sum(abs(multiple) * radicand for radicand, multiple in self.roots)
        top, bits = self._scaled_numerator(size.bit_length() + 8)
        nearest = (2 * top // (self.denominator << bits) + 1) // 2
        return nearest if self >= nearest else nearest - 1

    def __ceil__(self) -> int:
        return -math.floor(-self)

    def __int__(self) -> int:
        return math.floor(self) if self.sign() >= 0 else math.ceil(self)

    __trunc__ = __int__

    def __round__(self, digits: int | None = None) -> int | Exact:
        if digits is not None:
            scale = Exact(10) ** digits
            return (self * scale).__round__() / scale
        return math.floor(self + Exact(1, 2)) if self.roots else round(self.as_fraction())

    def __floordiv__(self, other: Real) -> int:
        return math.floor(self / other)

    def __rfloordiv__(self, other: Real) -> int:
        return math.floor(other / self)

    def __mod__(self, other: Real) -> Exact:
        return self - exact(other) * (self // other)

    def __rmod__(self, other: Real) -> Exact:
        return exact(other) % self

    def __str__(self) -> str:
        """In the syntax that `parse_number` reads."""
        terms = sorted(self._terms(), key=lambda term: term[1] < 0)
        top = "".join(_signed_term(*term) for term in terms).removeprefix("+") or "0"
        if self.denominator == 1:
            return top
        bottom = digits(self.denominator)
        return f"({top})/{bottom}" if len(terms) > 1 else f"{top}/{bottom}"

    __repr__ = __str__

    def __format__(self, spec: str) -> str:
        if self.is_whole and spec[-1:] in tuple("bdnoxX,_"):
            return format(self.whole, spec)
        is_numeric = spec[-1:] in tuple("eEfFgG%") or "." in spec
        return format(float(self) if is_numeric else str(self), spec)

    def __reduce__(self) -> tuple[Any, ...]:
        return with_roots, (self.whole, self.denominator, self.roots)


Real: TypeAlias = Exact | Fraction | int | float
Ratio: TypeAlias = Exact | float
"""A ratio is exact, or `math.inf` where it is unbounded."""


def with_roots(whole: int, denominator: int, roots: Roots) -> Exact:
    """For arithmetic, whose `roots` are already in the form that `Exact` keeps."""
    if denominator != 1:
        common = math.gcd(whole, denominator)
        for _, multiple in roots:
            common = math.gcd(common, multiple)
        if denominator < 0:
            common = -common
        if common != 1:
            whole, denominator = whole // common, denominator // common
            roots = tuple([(radicand, multiple // common) for radicand, multiple in roots])
    number = object.__new__(Exact)
    number.whole, number.denominator, number.roots, number._bounds = whole, denominator, roots, None
    return number


def _from_parts(whole: Real, denominator: Real, roots: Roots) -> Exact:
    try:
        terms = [exact(multiple) * sqrt(radicand) for radicand, multiple in roots or ()]
    except (TypeError, ValueError):
        raise InputError(
            f"The roots {excerpt(roots)} are not pairs of a radicand and a multiple. "
            "Build the number with sqrt, as in (1 + sqrt(5)) / 2."
        ) from None
    if not (divisor := exact(denominator)):
        raise InputError("A number cannot have the denominator 0. Give another.")
    return sum(terms, exact(whole)) / divisor


def _tidy(sums: dict[int, int]) -> Roots:
    return tuple(sorted([term for term in sums.items() if term[1]]))


def _signed_term(radicand: int, multiple: int) -> str:
    sign, size = "+" if multiple > 0 else "-", digits(abs(multiple))
    if radicand == 1:
        return sign + size
    return f"{sign}sqrt({radicand})" if size == "1" else f"{sign}{size}*sqrt({radicand})"


def digits(number: int) -> str:
    """`str`, which Python refuses for a number of some thousands of digits."""
    return str(number if number.bit_length() <= PRINTABLE_BITS else Decimal(number))


@lru_cache(maxsize=4096)
def _hash_fraction(top: int, bottom: int) -> int:
    return hash(Fraction(top, bottom))


@lru_cache(maxsize=1024)
def prime_factors(number: int) -> tuple[tuple[int, int], ...]:
    """(prime, exponent) pairs by rising prime."""
    if number > 10**8:
        from flint import fmpz

        return tuple(sorted((int(prime), int(power)) for prime, power in fmpz(number).factor()))
    powers: dict[int, int] = {}
    for divisor in range(2, math.isqrt(number) + 1):
        while number % divisor == 0:
            powers[divisor] = powers.get(divisor, 0) + 1
            number //= divisor
    if number > 1:
        powers[number] = 1
    return tuple(powers.items())


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the smallest denominator from `low` to `high`, for 0 < low ≤ high."""
    (low_top, low_bottom), (high_top, high_bottom) = low.as_integer_ratio(), high.as_integer_ratio()
    # The last two convergents of the continued fraction that both ends share.
    top, bottom, last_top, last_bottom = 1, 0, 0, 1
    while (whole := -(-low_top // low_bottom)) * high_bottom > high_top:
        whole -= 1
        top, bottom, last_top, last_bottom = whole * top + last_top, whole * bottom + last_bottom, top, bottom
        low_rest, high_rest = low_top - whole * low_bottom, high_top - whole * high_bottom
        low_top, low_bottom, high_top, high_bottom = high_bottom, high_rest, low_bottom, low_rest
    return Fraction(whole * top + last_top, whole * bottom + last_bottom)


@lru_cache(maxsize=4096)
def _from_float(value: float) -> Exact:
    if not math.isfinite(value):
        raise InputError(f"{value} is not a real number. Use a finite one.")
    if value.is_integer():
        return Exact(int(value))
    if value < 0:
        return -_from_float(-value)
    below, above = (Fraction(math.nextafter(value, side)) for side in (0.0, math.inf))
    simplest = simplest_between((below + Fraction(value)) / 2, (above + Fraction(value)) / 2)
    return Exact(simplest.numerator, simplest.denominator)


numbers.Real.register(Exact)


def is_infinite(value: object) -> bool:
    """A rule may start a running best there, so a weight can be added to it and divided by it."""
    return isinstance(value, float) and math.isinf(value)


def as_exact(value: object) -> Exact | None:
    """`value` as an exact number, or None if it is no real number."""
    if isinstance(value, Exact):
        return value
    if isinstance(value, Unknown):
        # A search asks this for each `factor * weight`, and the abstract classes below are slow to say no.
        return None
    if isinstance(value, int):
        return Exact(int(value))
    if isinstance(value, float):
        return _from_float(float(value))
    if isinstance(value, Decimal) and not value.is_finite():
        raise InputError(f"{value} is not a real number. Use a finite one.")
    if isinstance(value, Fraction | Decimal):
        return Exact(*value.as_integer_ratio())
    if isinstance(value, numbers.Integral):
        return Exact(int(value))
    if isinstance(value, numbers.Real):
        return _from_float(as_double(value))
    return None


def as_double(value: numbers.Real) -> float:
    """A short float of NumPy means the decimal that it prints as: 0.1, and not 0.10000000149."""
    is_short = getattr(value, "itemsize", 8) < 8 and not float(value).is_integer()
    return float(str(value) if is_short else value)


def exact(value: Real) -> Exact:
    if (number := as_exact(value)) is None:
        if isinstance(value, Unknown):
            value.refuse("sqrt(weight) or Exact(weight)")
        raise InputError(f"{excerpt(value)} is not a number. Give an int, a Fraction or a float.")
    return number


def sqrt(value: Real) -> Exact:
    """The exact square root of a rational number.

    Args:
        value: An int, a Fraction, a float or a rational `Exact` that is not negative.

    Examples:
        >>> sqrt(12)
        2*sqrt(3)
    """
    number = exact(value)
    if number.roots or number.whole < 0:
        raise InputError(f"sqrt({number}) is not supported. Take roots of rationals that are not negative.")
    square = number.whole * number.denominator
    if (root := math.isqrt(square)) ** 2 == square:
        return Exact(root, number.denominator)
    if square > LARGEST_RADICAND:
        raise InputError(f"sqrt({excerpt(number)}) has too many digits. Keep it to 40 in all.")
    factors = prime_factors(square)
    outside = math.prod(prime ** (power // 2) for prime, power in factors)
    return with_roots(0, number.denominator, ((square // outside**2, outside),))


ZERO = Exact(0)
ONE = Exact(1)
PHI = (1 + sqrt(5)) / 2
