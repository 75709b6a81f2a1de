"""The worst weights for one shape: a quick climb for a good start, then every decision path."""

import itertools
import math
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from random import Random

import numpy

from whacamole.models.errors import AlgorithmError
from whacamole.models.numbers.exact import ONE, Exact
from whacamole.models.numbers.symbolic import Condition
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.search.game.problem import NOTHING_YET, Problem, Standing
from whacamole.search.game.scenario import Scenario
from whacamole.search.local import charging
from whacamole.search.local.charging import COLUMNS, ENTRIES, IS_WHOLE, MATCHING, PATH, ROWS, Matchings
from whacamole.search.local.matrices import Array
from whacamole.search.local.shape import Shape
from whacamole.search.local.trials import ListedWeights, RealWeights, Trial
from whacamole.search.local.walk import EVERYWHERE, Cover, PathState, Walk
from whacamole.search.run import Progress, Run
from whacamole.search.tracing.restriction import Restrictions
from whacamole.search.worst_case.deterministic.milp import largest_matchings, propose_matching

COMPILING = "compiling the kernels of optimize, which happens once and takes up to half a minute"

_CLIMBS_AN_ITEM = 20
_BLOCKS_AT_ONCE = 10_000


def optimize_shape(
    problem: Problem, shape: Shape, weights: Sequence[Exact], standing: Standing, run: Run
) -> None:
    """`weights` only say where to start."""
    if problem.weights:
        _try_all(problem, shape, standing, run)
        return
    if not (problem.rival or shape.variant.own):
        _climb(problem, shape, weights, standing, run)
    allowed = _allowed(shape)
    for taken, within in (
        _rivals_paths(problem.rival, shape, allowed, run) if problem.rival else [(None, allowed)]
    ):
        # Both shortcuts drop paths on the ground that an item which both sides collect lowers the ratio.
        may_drop = taken is None and standing.peak >= NOTHING_YET
        if within and not problem.is_settled_by(standing.peak):
            Optimizer(
                problem, shape, standing, run, dominance=may_drop, charges=may_drop, taken=taken
            ).search(within)


def _allowed(shape: Shape) -> Cover:
    """The weights that a user's restriction allows."""
    cells = []
    for conditions, fault in Restrictions(shape.variant).cells(
        tuple([shape.spans[item] for item in shape.order])
    ):
        cell = [each.renamed(shape.order) for each in conditions]
        if not fault:
            cells.append(cell)
        elif shape.scenario(cell, frozenset()).region():
            raise AlgorithmError(fault)
    return cells


def _rivals_paths(
    rival: Algorithm, shape: Shape, within: Cover, run: Run
) -> Iterable[tuple[frozenset[int], Cover]]:
    """Each set of items that the rival may collect, with the weights for which it does."""
    walk = Walk(rival, shape, run, dominance=False)
    cells: dict[frozenset[int], list[Sequence[Condition]]] = defaultdict(list)
    for state, matrices in walk.leaves(lambda step: None, within):
        cells[state.collected] += [walk.scenario(state, matrix).conditions for matrix in matrices]
    return cells.items()


def _try_all(problem: Problem, shape: Shape, standing: Standing, run: Run) -> None:
    """Tries every way to give the items weights from the problem's list."""
    assert problem.weights
    trials = ListedWeights(problem.algorithm, problem.weights, problem.rival)
    began, count = time.monotonic(), len(problem.weights) ** problem.items
    for done, places in enumerate(itertools.product(range(len(problem.weights)), repeat=problem.items), 1):
        run.check()
        if all(places[lighter] <= places[heavier] for lighter, heavier in shape.weight_order) and not (
            shape.variant.own
            and shape.variant.violation(shape.instance([problem.weights[at] for at in places]).items)
        ):
            found = trials.confirmed(Trial(0, shape, places))
            if found[0] > standing.peak:
                standing.best = found
                run.report(Progress("climbing from the given weights", standing.peak.ratio))
            if problem.is_settled_by(standing.peak):
                return
        if done % 1000 == 0:
            left = (time.monotonic() - began) * min(count - done, 10**300) / done
            run.report(Progress("trying weights", standing.peak.ratio, done / count, left))


def _climb(problem: Problem, shape: Shape, start: Sequence[Exact], standing: Standing, run: Run) -> None:
    """Moves from the given weights to neighbouring paths. A good start spares the walk exact work."""
    trials, draw = RealWeights(problem.algorithm), Random(0)
    best = Trial(0, shape, tuple(weights := trials.rough(start)))
    for _ in range(_CLIMBS_AN_ITEM * problem.items):
        run.check()
        for lighter, heavier in shape.weight_order:
            weights[heavier] = max(weights[heavier], weights[lighter])
        if (trial := trials.trial(shape, weights)) and trial.ratio >= best.ratio:
            found = trial.ratio > best.ratio * 1.0001 and trials.confirmed(trial)
            if found and found[0] > standing.peak:
                standing.best = found
                run.report(Progress("climbing from the given weights", standing.peak.ratio))
            best = trial
        weights = trials.crossing(best, draw)
        if draw.random() < 0.5:
            weights[draw.randrange(len(weights))] = trials.near(draw.choice(weights), draw)


class Optimizer:
    """Values every decision path. Without `charges`, each path and matching gets an exact program.

    `taken` is what a rival collects, in place of OPT's matchings.
    """

    def __init__(
        self,
        problem: Problem,
        shape: Shape,
        standing: Standing,
        run: Run,
        *,
        dominance: bool = True,
        charges: bool = True,
        taken: frozenset[int] | None = None,
    ) -> None:
        self._problem, self._standing, self._run, self._charges = problem, standing, run, charges
        self._walk = Walk(problem.algorithm, shape, run, dominance=dominance)
        self._largest = largest_matchings(shape.scenario((), frozenset())) if taken is None else [taken]
        self._matchings = _tree(self._largest, problem.items)
        self._desk = charging.desk(problem.items)
        width = ENTRIES + problem.items + problem.items**2 // 4
        self._blocks = numpy.zeros((_BLOCKS_AT_ONCE + len(self._matchings.after), width), numpy.int32)
        self._harmless: set[bytes] = set()

    def search(self, within: Cover = EVERYWHERE) -> None:
        standing, walk = self._standing, self._walk
        if self._charges and not charging.find_blocks.is_cached():
            self._run.report(Progress(COMPILING, must_show=True))
        for state, matrices in walk.leaves(self._report, within):
            if state.collected or self._largest[0]:
                self._value(state, matrices)
            if self._problem.is_settled_by(standing.peak):
                break
        standing.counts.update(paths=walk.paths, dominance=walk.dominated, blocks=len(self._harmless))

    def _value(self, state: PathState, matrices: Array) -> None:
        for path, suspects in itertools.groupby(self._suspects(state, matrices), key=lambda pair: pair[0]):
            scenario = self._walk.scenario(state, matrices[path])
            region = scenario.region()
            for _, taken in suspects:
                self._run.check()
                ratio, attained = self._standing.peak
                assert isinstance(ratio, Exact)
                if region and region.where([scenario.taking(taken).beats(ratio, strict=attained)]):
                    self._improve(scenario, taken)
                if self._problem.is_settled_by(self._standing.peak):
                    return

    def _report(self, step: float) -> None:
        doing = "valuing paths" if step == math.inf else f"step {step}"
        self._run.report(Progress(f"{doing}, {self._walk.paths:,} paths", self._standing.peak.ratio))

    def _improve(self, scenario: Scenario, taken: frozenset[int]) -> None:
        """The MILP goes straight to the path's worst matching, and exact arithmetic says what it is worth."""
        proposal = None if self._problem.rival else propose_matching(scenario)
        for matching in dict.fromkeys([proposal or taken, taken]):
            candidate = scenario.taking(matching)
            if (peak := candidate.peak()) and peak > self._standing.peak:
                self._standing.best = peak, candidate

    def _suspects(self, state: PathState, matrices: Array) -> Iterator[tuple[int, frozenset[int]]]:
        """Each path and matching that is not shown to stay within the best so far."""
        if not self._charges:
            yield from itertools.product(range(len(matrices)), self._largest)
            return
        collected = numpy.array(sorted(state.collected), numpy.int64)
        lost = numpy.setdiff1d(numpy.arange(self._problem.items), collected)
        factors, start = self._walk.matrices.factors(), 0
        while start < len(matrices):
            self._run.check()
            # A ratio that is too low only makes the test harder to pass.
            peak = self._standing.peak
            ratio = float(min(peak.ratio, 1e100))
            count, done = charging.find_blocks(
                matrices[start:], lost, collected, self._matchings, factors, ratio, self._desk, self._blocks
            )
            for block in self._blocks[:count]:
                if self._standing.peak != peak:
                    done = int(block[PATH])
                    break
                if not self._is_harmless(block):
                    taken = numpy.flatnonzero(self._matchings.takes[block[MATCHING]])
                    yield start + int(block[PATH]), frozenset(taken.tolist())
            start += done

    def _is_harmless(self, block: Array) -> bool:
        """Whether the block cannot beat the best, exactly. The best only rises, so that stays true."""
        if (key := block[IS_WHOLE:].tobytes()) in self._harmless:
            return True
        numbers = block.tolist()
        rows, columns = numbers[ROWS], numbers[COLUMNS]
        own, bounds = numbers[ENTRIES : ENTRIES + columns], numbers[ENTRIES + columns :]
        conditions = []
        for (row, column), bound in zip(itertools.product(range(rows), range(columns)), bounds, strict=False):
            if bound:
                factor, is_weak = self._walk.matrices.bound(bound)
                conditions.append(Condition(((column, factor), (columns + row, -ONE)), not is_weak))
        taken = [*itertools.compress(range(columns), own), *range(columns, columns + rows)]
        part = Scenario(
            "", ((1, 1),) * (rows + columns), tuple(conditions), frozenset(range(columns)), frozenset(taken)
        )
        ratio, attained = self._standing.peak
        assert isinstance(ratio, Exact)
        # Whatever lies outside the block stays strictly below the ratio, so a tie inside is not enough.
        if part.region(part.beats(ratio, strict=attained or not numbers[IS_WHOLE])):
            return False
        self._harmless.add(key)
        return True


def _tree(matchings: list[frozenset[int]], size: int) -> Matchings:
    takes: list[list[bool]] = []
    after: list[int] = []

    def add(sets: list[frozenset[int]]) -> None:
        node, union = len(takes), frozenset().union(*sets)
        takes.append([item in union for item in range(size)])
        after.append(0)
        if len(sets) > 1:
            # Splitting on an item takes it out of one half's union.
            item = min(union - frozenset.intersection(*sets))
            add([each for each in sets if item not in each])
            add([each for each in sets if item in each])
        after[node] = len(takes)

    add(matchings)
    return Matchings(numpy.array(takes), numpy.array(after))
