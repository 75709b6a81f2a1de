"""Numbers, variants and programs, in the terms of lean/Whacamole/Problem.lean."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from whacamole.models.errors import InputError, option
from whacamole.models.numbers.exact import Exact
from whacamole.models.program import (
    Answer,
    Contenders,
    Deadline,
    Find,
    Form,
    IsEarlier,
    IsPositive,
    Leaf,
    Node,
    Program,
    Question,
)
from whacamole.models.variants import Variant

_RESTRICTIONS = {"agreeable", "decremental", "increasing", "lifespan", "monotone", "span", "uniform", "width"}


class NotCoveredError(InputError):
    """The certificate may well be valid, but no theorem in lean/ is about its kind."""


def not_covered(what: str, remedy: str = "") -> InputError:
    return NotCoveredError(
        f"Lean's checkers do not cover {what}. {remedy or 'Leave out ' + option('lean') + '.'}"
    )


def listed(terms: Iterable[object]) -> str:
    return f"[{', '.join(map(str, terms))}]"


def optional(index: int | None) -> str:
    return "none" if index is None else f"(some {index})"


def variant_term(variant: Variant) -> str:
    base, *rules = variant.rules
    if other := next((rule for rule in rules if rule.name not in _RESTRICTIONS), None):
        raise not_covered(str(other))
    return (
        f"⟨.{base.name}, {listed(f'.{rule.name}' + f' {rule.limit}' * rule.takes_limit for rule in rules)}⟩"
    )


class Numbers:
    """Writes the numbers of one theorem, which may share one square root."""

    def __init__(self) -> None:
        self.radicand = 0

    def parts(self, number: Exact) -> tuple[int, int]:
        """The numerator's whole part, and its multiple of the root."""
        for radicand, _ in number.roots:
            if self.radicand not in (0, radicand):
                raise not_covered(f"two square roots in one theorem, of {self.radicand} and of {radicand}")
            self.radicand = radicand
        return number.whole, sum(multiple for _, multiple in number.roots)

    def term(self, number: Exact) -> str:
        rational, multiple = (Fraction(part, number.denominator) for part in self.parts(number))
        return f"⟨{rational}, {multiple}⟩"

    def formula(self, number: Exact) -> str:
        """As an element of the field."""
        self.parts(number)
        return str(number).replace(f"sqrt({self.radicand})", "root")

    def quotient(self, number: Exact) -> str:
        a, b = self.parts(number)
        return f"(.quotient {max(a, 0)} {max(b, 0)} {number.denominator} {max(-a, 0)} {max(-b, 0)})"

    def form(self, terms: Form) -> str:
        return listed(f"({self.term(factor)}, {at})" for at, factor in terms)


class Theorem(NamedTuple):
    numbers: Numbers
    definitions: list[str]
    """What the claim refers to."""
    claim: str
    """With {root} and {ratio} to be filled in."""
    ratio: Exact
    checker: str
    """The module whose theorem `sound` proves it."""
    evidence: dict[str, tuple[str, str]]
    """By name, the type and the term of each argument that the checker takes."""
    is_small: bool = False
    """Whether Lean's kernel can evaluate the checker in good time, without the compiler."""


def program_definitions(program: Program, numbers: Numbers) -> list[str]:
    """For a program as a certificate stores it, whose calls do not list the items."""
    names: dict[Node, str] = {}
    lines = []

    def name(node: Node) -> str:
        if node not in names:
            if isinstance(does := node.does, Leaf):
                if len(does.odds) > 1:
                    raise not_covered("a rule that draws at random")
                body = f".pick {optional(does.odds[0][0])} {does.memory} {listed(does.keeps)}"
            elif isinstance(does, Question):
                cases = [f"({_answer(does, said)}, {name(child)})" for said, child in node.children.items()]
                body = f".branch ({_question(does, numbers)}) {listed(cases)}"
            else:
                body = ".stuck"
            names[node] = f"node{len(names)}"
            lines.append(f"def {names[node]} : Node := {body}")
        return names[node]

    calls = [
        f"  (({memory}, {listed(str(flag).lower() for flag in sight)}), {name(root)})"
        for (memory, sight), root in program.roots.items()
    ]
    return ["\n".join(lines), "def program : Program := [\n" + ",\n".join(calls) + "]"]


def _question(question: Question, numbers: Numbers) -> str:
    match question:
        case IsPositive(terms):
            return f".positive {numbers.form(terms)}"
        case Deadline(item):
            return f".deadline {item}"
        case IsEarlier(item, other):
            return f".earlier {item} {other}"
        case Contenders(span, with_upcoming):
            if with_upcoming:
                raise not_covered("lookahead")
            return f".contenders {span}"
        case Find(which, bar, after, before, other_than):
            limits = {"after": after, "before": before, "otherThan": other_than}
            scope = ", ".join(f"{key} := some {at}" for key, at in limits.items() if at is not None)
            sought = f".{which.value}" if bar is None else f"(.firstOfAtLeast {numbers.form(bar)})"
            return f".find {sought} {{{scope}}}"


def _answer(question: Question, answer: Answer) -> str:
    if isinstance(question, IsPositive | IsEarlier):
        return ".yes" if answer else ".no"
    if isinstance(question, Deadline) and isinstance(answer, int):
        return f".steps {int(answer)}"
    return (
        f".found {listed(answer if isinstance(answer, tuple) else [] if answer is None else [int(answer)])}"
    )
