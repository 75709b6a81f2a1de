"""Finds the multipliers with which some facts add up to a contradiction. The checker trusts none of this.

Floats find the few facts that matter, and exact numbers then find their multipliers.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from whacamole.checker.upper.sums import LEAD, Fact, Multipliers, Sum, plain
from whacamole.models.numbers.exact import ONE, exact

_NEGATIVE_LEAD = -3
"""The lead has no sign, so it is the difference of two variables."""
_FIRST_ROW = 10**6
"""Below this, a label says that its variable is at least 0."""
_NOISE = 1e-10
_SUSPECT = 1e7
"""A point this far out may have come from dividing by noise."""
_MOST_FLOAT_PIVOTS = 300


class _Unsure(Exception):
    """Floats cannot tell."""


class System(NamedTuple):
    """Facts that hold together, and a vertex that shows it. "Above 0" is read as "at least 1".

    For each inequality that is tight at the vertex, `edges` has the direction that raises just that one by 1.
    """

    noise: float
    """0 for exact numbers."""
    rows: tuple[tuple[Sum, bool], ...] = ()
    point: Sum = {}  # noqa: RUF012
    edges: dict[int, Sum] = {}  # noqa: RUF012

    def having(self, facts: Sequence[Fact]) -> System | Sum:
        """With more facts, or else multipliers by the index of each fact. This is the dual simplex method."""
        rows = self.rows + tuple([(self._row(form), is_strict) for form, is_strict in facts])
        point, edges, start = dict(self.point), dict(self.edges), len(self.rows)
        for at in (at for form, _ in rows[start:] for at in form if at not in point):
            point[at], edges[at] = 0, {at: 1}
        pivots = 0
        while broken := self._first_broken(rows, point, start):
            label, form, shortfall = broken
            slopes = {
                own: slope
                for own, edge in edges.items()
                if (slope := sum([by * edge[at] for at, by in form.items() if at in edge]))
                and (not self.noise or abs(slope) > self.noise)
            }
            if (leaving := min([own for own, slope in slopes.items() if slope > 0], default=None)) is None:
                factors = {own: -slope for own, slope in slopes.items()} | {label: 1}
                return {own - _FIRST_ROW: by for own, by in factors.items() if own >= _FIRST_ROW}
            scale = 1 / slopes.pop(leaving) if self.noise else plain(ONE / slopes.pop(leaving))
            unit = edges[label] = {at: entry * scale for at, entry in edges.pop(leaving).items()}
            for own, slope in slopes.items():
                edges[own] = {at: x for at, x in _plus(edges[own], -slope, unit).items() if x}
            point, start, pivots = _plus(point, shortfall, unit), -1, pivots + 1
            if self.noise and (pivots > _MOST_FLOAT_PIVOTS or max(point.values()) > _SUSPECT):
                raise _Unsure
        return System(self.noise, rows, point, edges)

    def _row(self, form: Sum) -> Sum:
        if self.noise:
            largest = max([abs(float(factor)) for factor in form.values()], default=0)
            form = {at: float(factor) / largest for at, factor in form.items() if factor}
        return form | {_NEGATIVE_LEAD: -form[LEAD]} if LEAD in form else form

    def _first_broken(
        self, rows: Sequence[tuple[Sum, bool]], point: Sum, start: int
    ) -> tuple[int, Sum, Any] | None:
        """Bland's rule, which ensures an end. Until a pivot, only rows from `start` on can be broken."""
        least = -self.noise or 0
        if start < 0 and (negative := [at for at, value in point.items() if value < least]):
            return (at := min(negative)), {at: 1}, -point[at]
        for index in range(max(start, 0), len(rows)):
            form, is_strict = rows[index]
            if (excess := sum([by * point[at] for at, by in form.items()]) - int(is_strict)) < least:
                return _FIRST_ROW + index, form, -excess
        return None


def _plus(vector: Sum, times: Any, other: Sum) -> Sum:
    result = dict(vector)
    for at, entry in other.items():
        result[at] = result[at] + times * entry if at in result else times * entry
    return result


def seems_consistent(facts: Sequence[Fact]) -> bool:
    """In floats, and True where they cannot tell."""
    try:
        return isinstance(System(_NOISE).having(facts), System)
    except (_Unsure, OverflowError, ZeroDivisionError):
        return True


class Refuter:
    """It is quickest when facts come as in a walk through a tree, each list extending an earlier one.

    With floats it may miss a contradiction that is very nearly none.
    """

    def __init__(self, *, uses_floats: bool = True) -> None:
        self._path: list[tuple[tuple[Fact, ...], System]] = [((), System(_NOISE * uses_floats))]
        self._solved: dict[Hashable, Sum | None] = {}

    def multipliers(self, facts: tuple[Fact, ...]) -> Multipliers | None:
        try:
            if isinstance(found := self._system(facts), System):
                return None
            indices = sorted(found)
            if exactly := self._exactly([facts[at] for at in indices]):
                return [(indices[at], by) for at, by in sorted(exactly.items())]
        except (_Unsure, OverflowError, ZeroDivisionError):
            pass
        return sorted(exactly.items()) if (exactly := self._exactly(facts)) else None

    def _system(self, facts: tuple[Fact, ...]) -> System | Sum:
        path = self._path
        while facts[: len(path[-1][0])] != path[-1][0]:
            path.pop()
        # Many lists differ only in their last fact.
        for part in (facts[:-1], facts):
            if len(part) > len(path[-1][0]):
                if not isinstance(found := path[-1][1].having(part[len(path[-1][0]) :]), System):
                    return found
                path.append((part, found))
        return path[-1][1]

    def _exactly(self, facts: Sequence[Fact]) -> Sum | None:
        """The same few facts come again and again, about other variables."""
        names = {LEAD: LEAD}
        key = tuple(
            [
                (is_strict, *[(names.setdefault(at, len(names)), by) for at, by in form.items()])
                for form, is_strict in facts
            ]
        )
        if key not in self._solved:
            found = System(0).having(facts)
            self._solved[key] = None if isinstance(found, System) else _whole(found)
        return self._solved[key]


def _whole(factors: Sum) -> Sum:
    scale = math.lcm(*[exact(by).denominator for by in factors.values()])
    return {at: plain(exact(by) * scale) for at, by in factors.items()}
