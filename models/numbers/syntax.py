"""Reads numbers as people type them: `1.8`, `9/5`, `phi`, `(sqrt(13)+1)/8`. Nothing is evaluated as code."""

import re
from collections.abc import Mapping
from fractions import Fraction

from whacamole.models.errors import InputError, excerpt
from whacamole.models.numbers.exact import PHI, Exact, Real, exact, sqrt
from whacamole.models.numbers.infinitesimal import EPS, WithEps, coefficients

LONGEST_NUMBER = 1000
DEEPEST_NESTING = 20
LARGEST_EXPONENT = 300
LARGEST_BITS = 8000
MOST_ROOTS = 15
HIGHEST_POWER_OF_EPS = 8

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|[a-z]+|\*\*|\S")
_DECIMAL = re.compile(r"([0-9]{1,50})\.([0-9]{1,50})")
_FRACTION = re.compile(r"([0-9]{1,50})/([1-9][0-9]{0,49})")
_NAMES = {"phi": PHI, "φ": PHI, "ϕ": PHI, "eps": EPS, "epsilon": EPS, "ε": EPS, "ϵ": EPS}
_SIGNS = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*"})


def parse_number(text: str) -> Exact:
    """The exact value of decimals, `phi` and `sqrt(…)` joined by `+ - * / ^` and brackets."""
    return _real(parse_weight(text))


def parse_weight(text: str) -> Exact:
    """A number that may also hold the infinitesimal `eps`, as `2/3-eps` does."""
    if len(text) > LONGEST_NUMBER:
        raise InputError(f"The number {excerpt(text)} is too long. Keep it to {LONGEST_NUMBER} characters.")
    if text.isascii() and text.isdigit():
        return Exact(int(text))
    # Large files hold little else than these forms, and the parser takes ten times as long.
    if match := _DECIMAL.fullmatch(text):
        return Exact(int(match[1] + match[2]), 10 ** len(match[2]))
    if match := _FRACTION.fullmatch(text):
        return Exact(int(match[1]), int(match[2]))
    try:
        return _Parser(text).whole_text()
    except ZeroDivisionError:
        raise InputError(f"{excerpt(text)} divides by zero. Correct the divisor.") from None


def parse_with_e(text: str) -> Exact:
    """A ratio such as `e/(e-1)`. Elsewhere `e` is no number, since it is often the name of an item."""
    if "e" not in _TOKEN.findall(text.lower()) or len(text) > LONGEST_NUMBER:
        return parse_number(text)
    from whacamole.models.numbers.enclosed import E

    try:
        return _Parser(text, {"e": E, "phi": PHI, "φ": PHI}).whole_text()
    except ZeroDivisionError:
        raise InputError(f"{excerpt(text)} divides by zero. Correct the divisor.") from None


def to_number(value: Real | str) -> Exact:
    """A number from Python code, which may also be given as text."""
    return parse_number(value) if isinstance(value, str) else _real(exact(value))


def _real(number: Exact) -> Exact:
    if isinstance(number, WithEps):
        raise InputError(f"{excerpt(number)} holds eps, which only a file's weights may. Give a real number.")
    return number


class _Parser:
    def __init__(self, text: str, names: Mapping[str, Exact] = _NAMES) -> None:
        self._text, self._names = text, names
        self._tokens = _TOKEN.findall(text.lower().translate(_SIGNS))[::-1]
        self._depth = 0

    def whole_text(self) -> Exact:
        value = self._sum()
        if self._tokens:
            raise self._error(f"{excerpt(self._tokens[-1])} is out of place")
        return value

    def _error(self, cause: str) -> InputError:
        return InputError(
            f"Cannot read {excerpt(self._text)} as a number: {cause}. "
            "Write it like 1.8, 9/5, phi or (sqrt(13)+1)/8."
        )

    def _take(self, *wanted: str) -> str | None:
        return self._tokens.pop() if self._tokens and self._tokens[-1] in wanted else None

    def _limited(self, value: Exact, power: int = 1) -> Exact:
        if type(value) not in (Exact, WithEps):
            return value
        terms = coefficients(value)
        if len(terms) > HIGHEST_POWER_OF_EPS + 1:
            raise self._error(f"a power of eps must be at most {HIGHEST_POWER_OF_EPS}")
        for term in terms:
            parts = (term.whole, term.denominator, *(part for root in term.roots for part in root))
            if power * max(part.bit_length() for part in parts) > LARGEST_BITS:
                raise self._error("it has too many digits")
        if sum(len(term.roots) for term in terms) > MOST_ROOTS:
            raise self._error(f"it has more than {MOST_ROOTS} different square roots")
        return value

    def _inverse(self, value: Exact) -> Exact:
        if isinstance(value, WithEps):
            raise self._error("it divides by eps")
        if type(value) is Exact and len(value.roots) > 3:
            raise self._error("it divides by more than 3 different square roots")
        return value.inverse()

    def _sum(self) -> Exact:
        value = self._product()
        while sign := self._take("+", "-"):
            value = self._limited(value + self._product() if sign == "+" else value - self._product())
        return value

    def _product(self) -> Exact:
        value = self._signed()
        # Papers write 2ε. Further on in a product it would be ambiguous, as 1/2ε is.
        if self._tokens and _NAMES.get(self._tokens[-1]) is EPS:
            value = self._limited(value * self._power())
        while sign := self._take("*", "/"):
            factor = self._signed()
            value = self._limited(value * (factor if sign == "*" else self._inverse(factor)))
        return value

    def _signed(self) -> Exact:
        self._depth += 1
        if self._depth > DEEPEST_NESTING:
            raise self._error(f"it is nested more than {DEEPEST_NESTING} deep")
        sign = self._take("+", "-")
        value = self._power()
        self._depth -= 1
        return -value if sign == "-" else value

    def _power(self) -> Exact:
        base = self._atom()
        if not self._take("^", "**"):
            return base
        power = self._signed()
        if not power.is_whole or abs(power.whole) > LARGEST_EXPONENT:
            raise self._error(f"a power must be whole and at most {LARGEST_EXPONENT}")
        base = self._limited(base if power.whole >= 0 else self._inverse(base), abs(power.whole))
        value = exact(1)
        for _ in range(abs(power.whole)):
            value = self._limited(value * base)
        return value

    def _atom(self) -> Exact:
        if not self._tokens:
            raise self._error("it ends too early")
        token = self._tokens.pop()
        if token in self._names:
            return self._names[token]
        if token == "sqrt" and self._take("("):
            if isinstance(square := self._bracketed(), WithEps):
                raise self._error("it takes a root of eps")
            if type(square) is not Exact:
                raise self._error("it takes a root of e")
            return sqrt(square)
        if token == "(":
            return self._bracketed()
        if not re.match(r"\.?[0-9]", token):
            raise self._error(f"{excerpt(token)} is out of place")
        if abs(int(token.partition("e")[2] or 0)) > LARGEST_EXPONENT:
            raise self._error(f"an exponent must be at most {LARGEST_EXPONENT}")
        return exact(Fraction(token))

    def _bracketed(self) -> Exact:
        value = self._sum()
        if not self._take(")"):
            raise self._error("a bracket is not closed")
        return value
