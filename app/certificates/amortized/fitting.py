"""Finds the coefficients of potentials, and the least ratio for which they pay for every move.

At each point of a move, gain + Φ′ ≤ Φ + R·ALG is linear in the coefficients and in R. A linear program holds
the points met so far. Its basis is solved exactly, and each move then offers an extreme ray that breaks the
solution, until none does. Extreme rays are finitely many, so this ends.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from whacamole.certificates.amortized.cases import key_of, pulled_back, worth
from whacamole.certificates.multipliers import System, seems_consistent
from whacamole.checker.upper.induction import Image, Move
from whacamole.checker.upper.sums import Fact, Sum, added, plain
from whacamole.models.numbers.exact import ONE, ZERO, Exact, exact
from whacamole.models.solver import LinearModel, Method
from whacamole.search.bounds.randomized.equations import solve_equations

Shape: TypeAlias = tuple[int, ...]
"""A form with unknown coefficients: the unknown for each coordinate of a state."""
Option: TypeAlias = tuple[Shape, Image]

_RATIO, _UNIT = 0, -1
"""The unknown R, and what stands for 1 in a row."""
_SPARSENESS = 1e-5
"""What the size of the coefficients counts beside R. Small ones make for short formulas, and few cases."""


class Demand(NamedTuple):
    """Where `facts` hold, the fall from `before` must pay for the move."""

    facts: tuple[Fact, ...]
    move: Move
    before: Shape
    draws: Sequence[tuple[Exact, Sequence[Option]]]
    """Each probability, and the forms of which the adversary then takes the greatest."""


class Unsolved(Exception):
    """The solver failed, which does not show that there is no solution."""


class Fit:
    """With a `ratio`, only the coefficients are unknown."""

    def __init__(self, heed: Callable[[], None], ratio: Exact | None = None) -> None:
        self._heed, self._given = heed, ratio
        self._model = LinearModel(Method.PLAIN_LP)
        self._columns: list[tuple[int, int]] = []
        """Each is an unknown with a sign, since all columns are at least 0."""
        self._parts: list[list[int]] = []
        self._rows: list[Sum] = []
        self._points: dict[int, tuple[Demand, Sum]] = {}
        self.demands: list[Demand] = []
        self._met: dict[Any, set[Any]] = {}
        """What needs no second test: values for a demand, by its index, and excesses by their case."""
        self._next = 0
        self.values: list[Any] = []
        self.effort = 0
        """How many inequalities have been tested."""
        self.shape(1, [0])

    @property
    def ratio(self) -> Exact:
        return self._given or exact(self.values[_RATIO])

    def shape(self, size: int, not_negative: Iterable[int]) -> Shape:
        first, signed = len(self._parts), set(range(size)) - set(not_negative)
        for at in range(size):
            signs = (1, -1) if at in signed else (1,)
            self._columns += [(first + at, sign) for sign in signs]
            self._parts.append([self._model.column(0, math.inf) for _ in signs])
        return tuple(range(first, first + size))

    def form(self, shape: Shape) -> Sum:
        return {at: by for at, unknown in enumerate(shape) if (by := self.values[unknown])}

    def solve(self) -> bool:
        """False if there seems to be no solution."""
        self._aim(_SPARSENESS / max(len(self._parts), 10))
        if not self._settled():
            return False
        if not self._given:
            sparse = self.values
            self._aim(0)
            if not self._settled() or self.values[_RATIO] >= sparse[_RATIO]:
                self.values = sparse
        return True

    def tie(self, pairs: Iterable[tuple[int, int | None]]) -> bool:
        """Makes unknowns equal from now on, or 0 with None, if there is still a solution."""
        return self._require([{a: 1} | ({} if b is None else {b: -1}) for a, b in pairs if a != b])

    def fix(self, unknown: int, value: Exact) -> bool:
        return self._require([{unknown: 1, _UNIT: plain(-value)}])

    def _require(self, zeros: Sequence[Sum]) -> bool:
        rows, before = [self._row(each, is_equation=True) for each in zeros], self.values
        try:
            if self._settled():
                return True
        except Unsolved:
            pass
        for row in rows:
            self._model.release(row)
            self._rows[row] = {}
        self.values = before
        return False

    def binding_points(self) -> Iterator[tuple[Demand, Sum]]:
        """Those that keep R from being lower."""
        return (found for row, found in self._points.items() if abs(self._model.multiplier(row)) > 1e-9)

    def _aim(self, size: float) -> None:
        # Those of one sign are gaps and owed items, which a reader would rather not see.
        costs = [size * (1e6 if self._given else 1) * (3 - len(self._parts[at])) for at, _ in self._columns]
        self._model.aim(enumerate([1.0, *costs[1:]]), maximize=False)

    def _row(self, terms: Sum, *, is_equation: bool = False) -> int:
        """The terms add up to at most 0."""
        self._rows.append(terms)
        factors = [
            (column, self._columns[column][1] * float(by))
            for unknown, by in terms.items()
            if unknown != _UNIT
            for column in self._parts[unknown]
        ]
        limit = -float(terms.get(_UNIT, 0))
        return self._model.row(factors, at_least=limit if is_equation else -math.inf, at_most=limit)

    def _settled(self) -> bool:
        while self._model.solve():
            self._read()
            if not self._cut():
                return True
        if not self._model.seems_infeasible:
            raise Unsolved
        return False

    def _read(self) -> None:
        basic, tight = self._model.basis()
        free = {self._columns[column][0] for column in basic}
        equations = [
            ({at: exact(by) for at, by in row.items() if at in free}, -exact(row.get(_UNIT, 0)))
            for row in map(self._rows.__getitem__, tight)
        ]
        found = solve_equations(equations, self._heed)
        self.values = [plain(found.get(at, ZERO)) for at in range(len(self._parts))]

    def _cut(self) -> bool:
        """Goes round the demands, and adds rows that the solution breaks. False if it breaks none."""
        count, enough = len(self._rows), len(self._rows) + 10 + len(self._rows) // 2
        for _ in self.demands:
            self._next = (self._next + 1) % len(self.demands)
            demand = self.demands[self._next]
            if point := self._breaking_point(demand, self._met.setdefault(self._next, set())):
                self._points[self._row(self._inequality(demand, point))] = demand, point
                if len(self._rows) >= enough:
                    break
        new = self._rows[count:]
        if new and all(row in self._rows[:count] for row in new):
            # The basis is right only within the solver's tolerance.
            raise Unsolved
        return bool(new)

    def _breaking_point(self, demand: Demand, met: set[Any]) -> Sum | None:
        shapes = (demand.before, *(shape for _, options in demand.draws for shape, _ in options))
        if (known := (self.values[_RATIO], *[self.values[at] for shape in shapes for at in shape])) in met:
            return None
        self._heed()
        ratio, move = plain(self.ratio), demand.move
        base = [*move.gained, *[(at, -ratio * by) for at, by in move.collected]]
        base += [(at, -by) for at, by in self.form(demand.before).items()]
        rooms = [
            {
                frozenset([(at, plain(chance * by)) for at, by in form.items()]): None
                for shape, image in options
                for form in pulled_back(self.form(shape), image)
            }
            for chance, options in demand.draws
        ]
        paid = self._met.setdefault((id(move.case), demand.before), set())
        for each in product(*rooms):
            excess = added([term for room in (base, *each) for term in room])
            if (key := key_of(excess)) not in paid and any(by > 0 for _, by in key):
                self.effort += 1
                if point := _ray(demand.facts, excess):
                    return point
                paid.add(key)
        met.add(known)
        return None

    def _inequality(self, demand: Demand, point: Sum) -> Sum:
        def weighed(option: Option) -> list[tuple[int, Any]]:
            weights = [max([point.get(at, 0) for at in each], default=0) for each in option[1].sources]
            return list(zip(option[0], weights, strict=True))

        gained, collected = worth(demand.move.gained, point), worth(demand.move.collected, point)
        terms = [(_UNIT, gained), (_UNIT, -self._given * collected) if self._given else (_RATIO, -collected)]
        terms += [(unknown, -point.get(at, 0)) for at, unknown in enumerate(demand.before)]
        for chance, options in demand.draws:
            best = max(map(weighed, options), key=lambda each: sum([self.values[at] * x for at, x in each]))
            terms += [(unknown, chance * weight) for unknown, weight in best]
        return {at: by for at, by in added(terms).items() if by}


def _ray(facts: Sequence[Fact], excess: Sum) -> Sum | None:
    """An extreme ray of the case's closure on which the excess is positive.

    Every inequality but the last passes through 0, so a vertex lies on such a ray.
    """
    return vertex([*(Fact(form, False) for form, _ in facts), Fact(excess, True)])


def vertex(facts: Sequence[Fact]) -> Sum | None:
    """Weights that obey the facts, with 1 as the largest. Those that are 0 are left out."""
    if not seems_consistent(facts) or not isinstance(found := System(0).having(facts), System):
        return None
    scale = ONE / max(found.point.values())
    return {at: plain(scale * weight) for at, weight in found.point.items() if weight}
