"""Linear facts about weights, and the one rule by which the checker reasons: a sum of facts is a fact."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

from whacamole.models.numbers.exact import Exact

LEAD = -1
"""The variable for the adversary's gain less R times the algorithm's. All others are weights, and ≥ 0."""

Sum: TypeAlias = dict[int, Any]
"""A linear form, by variable. Coefficients are ints where they can be, and else `Exact`."""
Multipliers: TypeAlias = Sequence[tuple[int, Any]]
"""Positive factors for some facts, each with the index of its fact."""


class Fact(NamedTuple):
    """The form is at least 0, or above 0 if strict."""

    form: Sum
    is_strict: bool

    def negated(self) -> Fact:
        return Fact({at: -factor for at, factor in self.form.items()}, not self.is_strict)


def plain(number: Exact) -> Any:
    return number.whole if number.is_whole else number


def added(terms: Iterable[tuple[int, Any]]) -> Sum:
    form: Sum = {}
    for at, factor in terms:
        form[at] = form[at] + factor if at in form else factor
    return form


def at_most(low: Sum, high: Sum, *, strict: bool = False) -> Fact:
    return Fact(added([*high.items(), *[(at, -factor) for at, factor in low.items()]]), strict)


def positive(at: int) -> Fact:
    return Fact({at: 1}, True)


def contradict(facts: Sequence[Fact], multipliers: Multipliers) -> bool:
    """Whether the sum says that a form is above 0, though it has no lead and no positive coefficient."""
    if not all(at < len(facts) for at, _ in multipliers):
        return False
    total = added([(at, by * factor) for row, by in multipliers for at, factor in facts[row].form.items()])
    is_strict = any(facts[row].is_strict for row, _ in multipliers)
    return is_strict and not total.get(LEAD) and all(not factor or factor < 0 for factor in total.values())


class Evidence:
    """A certificate's hints for one cone, in the order in which they are asked for. None can mislead."""

    def __init__(self, entries: Iterable[int], sums: Sequence[Multipliers]) -> None:
        self._entries, self._sums = iter(entries), sums

    def refutes(self, facts: tuple[Fact, ...]) -> bool:
        """Entry 0 offers nothing, and entry n the n-th sum."""
        entry = next(self._entries, 0)
        return 0 < entry <= len(self._sums) and contradict(facts, self._sums[entry - 1])

    def choice(self, case: Case, options: Sequence[Iterable[Fact]]) -> int:
        """Which of several lists of facts to show."""
        return next(self._entries, 0) % len(options)


class Case(NamedTuple):
    """All points that obey `facts`. Their weights are the variables below `size`."""

    evidence: Evidence
    facts: tuple[Fact, ...]
    size: int
    shown: set[Hashable]
    """Keys for what has been shown to follow, so that no hint is needed twice."""

    def given(self, *facts: Fact, new: int = 0) -> Case:
        return Case(self.evidence, self.facts + facts, self.size + new, set())

    def where(self, *facts: Fact, new: int = 0) -> Case | None:
        """None if the evidence shows that there is no such point."""
        part = self.given(*facts, new=new)
        return None if self.evidence.refutes(part.facts) else part

    def shows(self, goal: Fact) -> bool:
        return is_obvious(goal) or self.evidence.refutes((*self.facts, goal.negated()))


def is_obvious(goal: Fact) -> bool:
    return not (goal.is_strict or LEAD in goal.form) and all(factor >= 0 for factor in goal.form.values())
