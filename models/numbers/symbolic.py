"""Symbolic weights: linear forms in unknown positive weights, and quotients of such forms.

Each comparison comes down to linear ones, which are put to a judge.
"""

from __future__ import annotations

import numbers
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, NoReturn, Protocol, TypeAlias

from whacamole.models.errors import InputError, excerpt, some_weights
from whacamole.models.numbers.exact import ONE, ZERO, Exact, Unknown, as_exact, is_infinite
from whacamole.models.numbers.factored import Factored, total

Terms: TypeAlias = tuple[tuple[int, Exact], ...]
"""A linear form: (variable, non-zero coefficient) by rising variable."""


class Condition(NamedTuple):
    """The linear form `terms` is positive (if `strict`) or at least zero."""

    terms: Terms
    strict: bool

    def negated(self) -> Condition:
        return Condition(scaled(self.terms, -ONE), not self.strict)

    def renamed(self, names: tuple[int, ...] | list[int]) -> Condition:
        return Condition(tuple(sorted([(names[at], factor) for at, factor in self.terms])), self.strict)

    def holds(self, weights: tuple[Exact, ...] | list[Exact]) -> bool:
        total = value_at(self.terms, weights)
        return total > 0 if self.strict else total >= 0


def value_at(terms: Terms, weights: tuple[Exact, ...] | list[Exact]) -> Exact:
    value = ZERO
    for at, factor in terms:
        if weight := weights[at]:
            term = weight if factor is ONE else factor * weight
            value = term if value is ZERO else value + term
    return value


def scaled(terms: Terms, factor: Exact) -> Terms:
    return tuple([(at, coefficient * factor) for at, coefficient in terms]) if factor else ()


def added(left: Terms, right: Terms) -> Terms:
    sums = dict(left)
    for at, coefficient in right:
        sums[at] = sums[at] + coefficient if at in sums else coefficient
    return tuple(sorted([term for term in sums.items() if term[1]]))


@cache
def alone(variable: int) -> Terms:
    """The form that is just this variable, always as the same object."""
    return ((variable, ONE),)


def at_most(lighter: int, heavier: int) -> Condition:
    return Condition(added(((heavier, ONE),), ((lighter, -ONE),)), strict=False)


class Judge(Protocol):
    def exceeds(self, left: Terms, right: Terms) -> bool:
        """Whether left > right on the branch that is being followed."""

    def refuse(self, message: str) -> NoReturn:
        """End the call, even if the algorithm catches the exception."""


_USUAL_REMEDY = "Compare sums and multiples of weights with each other"
_FLOAT_REMEDY = (
    "Delete the call, since weights compare exactly as they are (print with an f-string in place of "
    "%.2f; give a NumPy array dtype=object)"
)
_START_REMEDY = "Start a running best at 0, -1 or ±math.inf, and compare weights with each other"
# NumPy asks for these to tell an array from a number.
_PROBED = ("dtype", "ndim", "shape", "size")
_HIGHEST_POWER = 8


def _refused(action: str, remedy: str = _USUAL_REMEDY) -> Callable[..., NoReturn]:
    def method(self: Symbolic, *_: object) -> NoReturn:
        self.refuse(action, remedy)

    return method


class WeightText(str):
    """It may be printed. But it only names the variables, so to compare it would give a wrong answer."""

    weight: Symbolic

    def _refuse(self, *_: object) -> NoReturn:
        self.weight.refuse(
            "Comparing the text of a weight or an item", "Compare the items or weights themselves"
        )

    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __hash__ = _refuse
    __float__ = __int__ = _refuse


class _FormattedText(WeightText):
    """It stands for digits, so nothing may look into it."""

    __len__ = __iter__ = __getitem__ = __contains__ = WeightText._refuse

    def __bool__(self) -> bool:
        return True


class Symbolic(Unknown):
    """A number that depends on the unknown weights. What is not linear in them is refused."""

    __slots__ = ("judge",)
    judge: Judge

    @property
    def factored(self) -> Factored:
        raise NotImplementedError

    def _text(self) -> str:
        raise NotImplementedError

    def refuse(self, action: str, remedy: str = _USUAL_REMEDY) -> NoReturn:
        self.judge.refuse(
            f"{action} needs a concrete number, but the search covers all real weights at once.\n"
            f"{remedy}, or pass {some_weights()} to search those values only."
        )

    def _operand(self, other: object) -> Factored | None:
        """None for an array, which applies the operation to each of its members."""
        if isinstance(other, Symbolic):
            if other.judge is not self.judge:
                self.judge.refuse(
                    "this weight is left over from another call, so the function is not deterministic.\n"
                    "Keep all state in the `memory` parameter."
                )
            return other.factored
        if (number := self._number(other)) is not None:
            return Factored(number)
        if hasattr(other, "__array_ufunc__"):
            return None
        raise TypeError(f"a weight cannot be combined with a {type(other).__name__}")

    def _number(self, other: object) -> Exact | None:
        try:
            return as_exact(other)
        except InputError:
            # A rule could catch that error, which a float would not raise.
            self.refuse(f"Combining a weight with {other}")

    def _plus(self, other: object, *, negate: bool) -> Any:
        if is_infinite(other):
            return -other if negate else other  # type: ignore[operator]
        if (term := self._operand(other)) is None:
            return NotImplemented
        if (result := total(self.factored, term.negated() if negate else term)) is None:
            if isinstance(other, Symbolic):
                self.refuse("A sum of quotients that is not linear in the weights")
            self.refuse(f"{self._noun()} {'-' if negate else '+'} {excerpt(other)}")
        return from_factors(result, self.judge)

    def _noun(self) -> str:
        return "weight" if isinstance(self, Weight) else "quotient"

    def __add__(self, other: object) -> Any:
        return self._plus(other, negate=False)

    def __radd__(self, other: object) -> Any:
        return self + other

    def __sub__(self, other: object) -> Any:
        return self._plus(other, negate=True)

    def __rsub__(self, other: object) -> Any:
        return -(self - other)

    def __neg__(self) -> Any:
        return self * -1

    imag = 0
    real = property(lambda self: self)

    def __pos__(self) -> Symbolic:
        return self

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    def __mul__(self, other: object) -> Any:
        if isinstance(self, Weight) and isinstance(other, Weight):
            self.refuse("weight * weight")
        if (factor := self._operand(other)) is None:
            return NotImplemented
        return from_factors(self.factored.times(factor), self.judge)

    def __rmul__(self, other: object) -> Any:
        return self * other

    def __truediv__(self, other: object) -> Any:
        if is_infinite(other):
            return ZERO
        if (divisor := self._operand(other)) is None:
            return NotImplemented
        return from_factors(self.factored.times(self._inverse(divisor)), self.judge)

    def __rtruediv__(self, other: object) -> Any:
        if (top := self._operand(other)) is None:
            return NotImplemented
        return from_factors(top.times(self._inverse(self.factored)), self.judge)

    def _inverse(self, divisor: Factored) -> Factored:
        if not self._sign(divisor):
            raise ZeroDivisionError("division by zero")
        return divisor.raised(-1)

    def __pow__(self, other: object) -> Any:
        power = None if isinstance(other, Symbolic) else self._number(other)
        # A quotient of like terms has no unit, so neither have its powers.
        highest = _HIGHEST_POWER if self.factored.degree == 0 else 1
        if power is None or not power.is_whole or abs(power.whole) > highest:
            self.refuse("A power with a weight")
        if not power:
            return ONE
        base = self.factored if power > 0 else self._inverse(self.factored)
        return from_factors(base.raised(abs(power.whole)), self.judge)

    def _is_positive(self, form: Terms) -> bool:
        above = tuple([term for term in form if term[1] > 0])
        below = tuple([(at, -by) for at, by in form if by < 0])
        return self.judge.exceeds(above, below) if above and below else bool(above)

    def _sign(self, number: Factored) -> int:
        sign = number.scale.sign()
        for form, exponent in number.powers:
            if not self._is_positive(form):
                if not self._is_positive(scaled(form, -ONE)):
                    return 0
                sign *= -1 if exponent % 2 else 1
        return sign

    def _exceeds(self, left: Factored, right: Factored, other: object) -> bool:
        if (difference := total(left, right.negated())) is None:
            # Signs may settle it, as they do for weight > -1. Beyond that it depends on more than is linear.
            signs = self._sign(left), self._sign(right)
            if signs[0] != signs[1] or not signs[0]:
                return signs[0] > signs[1]
            if isinstance(other, Symbolic):
                self.refuse("Comparing quotients whose difference is not linear in the weights")
            self.refuse(f"Comparing a {self._noun()} with {excerpt(other)}", _START_REMEDY)
        mixed = [power for power in difference.powers if any(by < 0 for _, by in power[0])]
        if not mixed or not mixed[-1][1] % 2:
            return self._sign(difference) > 0
        # One question about the last factor will do, where its sign would take two.
        sign = self._sign(Factored(difference.scale, tuple(mixed[:-1])))
        return self._is_positive(scaled(mixed[-1][0], Exact(sign)))

    def __gt__(self, other: Any) -> Any:
        if is_infinite(other):
            return other < 0
        right = self._operand(other)
        return NotImplemented if right is None else self._exceeds(self.factored, right, other)

    def __lt__(self, other: Any) -> Any:
        if is_infinite(other):
            return other > 0
        left = self._operand(other)
        return NotImplemented if left is None else self._exceeds(left, self.factored, other)

    def __ge__(self, other: object) -> Any:
        is_less = self.__lt__(other)
        return is_less if is_less is NotImplemented else not is_less

    def __le__(self, other: object) -> Any:
        is_more = self.__gt__(other)
        return is_more if is_more is NotImplemented else not is_more

    def __eq__(self, other: object) -> Any:
        if isinstance(other, Symbolic | float) or self._number(other) is not None:
            return self >= other and self <= other
        if isinstance(other, numbers.Number):
            self.refuse(f"Comparing a weight with {excerpt(other)}")
        return NotImplemented

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __copy__(self) -> Symbolic:
        return self

    def __deepcopy__(self, memo: object) -> Symbolic:
        return self

    def __repr__(self) -> str:
        return self.within("{}")

    def __format__(self, spec: str) -> str:
        return self.within("{}", spec)

    def within(self, template: str, spec: str = "") -> str:
        """Its text in the place of `{}`. A judge that knows the values may have its own."""
        if text_of := getattr(self.judge, "text_of", None):
            return template.replace("{}", text_of(self, spec))
        text = (_FormattedText if spec else WeightText)(template.replace("{}", self._text()))
        text.weight = self
        return text

    def __hash__(self) -> NoReturn:
        self.refuse("Hashing a weight")

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or name in _PROBED:
            raise AttributeError(name)
        self.refuse(f"weight.{name}")

    __float__ = __complex__ = _refused("float(weight), which math.log and the like call too,", _FLOAT_REMEDY)
    __int__ = __index__ = __trunc__ = _refused("int(weight)", _FLOAT_REMEDY)
    __round__ = __floor__ = __ceil__ = _refused("Rounding a weight")
    __rpow__ = _refused("A power with a weight")
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __divmod__ = _refused("Whole division of a weight")


numbers.Real.register(Symbolic)


class Weight(Symbolic):
    """A linear form. Its methods are the quick way for the usual cases."""

    __slots__ = ("terms",)

    def __init__(self, terms: Terms, judge: Judge) -> None:
        self.terms = terms
        self.judge = judge

    @property
    def factored(self) -> Factored:
        return Factored.of(self.terms)

    def _text(self) -> str:
        return _form_text(self.terms)

    def _like_terms(self, other: object) -> Terms | None:
        if isinstance(other, Weight):
            return other.terms if other.judge is self.judge else None
        return () if type(other) in (int, float, Exact) and not other else None

    def __add__(self, other: object) -> Any:
        if (terms := self._like_terms(other)) is None:
            return self._plus(other, negate=False)
        if known := _results.get(("+", id(self.terms), id(terms))):
            return Weight(known[0], self.judge)
        return Weight(_remembered("+", self.terms, terms, added(self.terms, terms)), self.judge)

    __radd__ = __add__

    def __sub__(self, other: object) -> Any:
        if (terms := self._like_terms(other)) is None:
            return self._plus(other, negate=True)
        return Weight(added(self.terms, scaled(terms, -ONE)), self.judge)

    def __mul__(self, other: object) -> Any:
        if known := _results.get(("*", id(self.terms), id(other))):
            return Weight(known[0], self.judge)
        if (factor := self._number(other)) is None:
            return super().__mul__(other)
        return Weight(_remembered("*", self.terms, other, scaled(self.terms, factor)), self.judge)

    __rmul__ = __mul__

    def __truediv__(self, other: object) -> Any:
        if known := _results.get(("/", id(self.terms), id(other))):
            return Weight(known[0], self.judge)
        if is_infinite(other) or (divisor := self._number(other)) is None:
            return super().__truediv__(other)
        return Weight(_remembered("/", self.terms, other, scaled(self.terms, divisor.inverse())), self.judge)

    def __gt__(self, other: object) -> Any:
        if type(other) is Weight and other.judge is self.judge:
            return self.judge.exceeds(self.terms, other.terms)
        terms = self._like_terms(other)
        return super().__gt__(other) if terms is None else self.judge.exceeds(self.terms, terms)

    def __ge__(self, other: object) -> Any:
        if type(other) is Weight and other.judge is self.judge:
            return not self.judge.exceeds(other.terms, self.terms)
        return super().__ge__(other)

    def __lt__(self, other: object) -> Any:
        if type(other) is Weight and other.judge is self.judge:
            return self.judge.exceeds(other.terms, self.terms)
        terms = self._like_terms(other)
        return super().__lt__(other) if terms is None else self.judge.exceeds(terms, self.terms)


_results: dict[tuple[object, int, int], tuple[Terms, object, object]] = {}
"""Each path through a function repeats the arithmetic of those before it. Operands are known by identity,
which is far quicker than by value, and each entry keeps its own alive."""
_MOST_RESULTS = 100_000


def _remembered(operation: str, left: Terms, right: object, result: Terms) -> Terms:
    if len(_results) > _MOST_RESULTS:
        _results.clear()
    # A number of the user's own class must be seen each time.
    if type(right).__module__.startswith(("builtins", "fractions", "whacamole.")):
        _results[operation, id(left), id(right)] = result, left, right
    return result


class Quotient(Symbolic):
    """What is left when a weight is divided by. No factor of its denominator is 0."""

    __slots__ = ("_factors",)

    def __init__(self, factors: Factored, judge: Judge) -> None:
        self._factors = factors
        self.judge = judge

    @property
    def factored(self) -> Factored:
        return self._factors

    def _text(self) -> str:
        text = str(self._factors.scale)
        for form, exponent in sorted(self._factors.powers, key=lambda power: -power[1]):
            factor = _form_text(form) if len(form) == 1 else f"({_form_text(form)})"
            text += f"{'*' if exponent > 0 else '/'}{factor}" * abs(exponent)
        return text.removeprefix("1*")


def from_factors(number: Factored, judge: Judge) -> Symbolic | Exact:
    """In its simplest type: weights that cancel leave a plain number."""
    match number.powers:
        case ():
            return number.scale
        case ((form, 1),):
            return Weight(scaled(form, number.scale), judge)
    return Quotient(number, judge)


def _form_text(terms: Terms) -> str:
    return " + ".join(f"w{at}" if by == 1 else f"({by})*w{at}" for at, by in terms) or "0"
