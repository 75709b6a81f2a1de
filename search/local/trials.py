"""Tries weights on a shape. Floats rank the trials, and only an exact valuation makes one a result."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy

from whacamole.models.instance import total_weight
from whacamole.models.numbers.exact import ZERO, Exact
from whacamole.models.protocol.algorithm import Algorithm, RandomizedError
from whacamole.models.replay.expectation import Expectation
from whacamole.models.replay.outcome import benchmark_gain, ratio_of
from whacamole.models.replay.simulate import simulate
from whacamole.search.game.problem import Problem
from whacamole.search.game.scenario import Peak, Scenario
from whacamole.search.local.kernel.polish import Program, polish
from whacamole.search.local.path import Path
from whacamole.search.local.shape import Shape
from whacamole.search.native.arrays import Floats
from whacamole.search.native.standalone import Packed, Standalone

compiled_polish = Standalone(polish)

LIGHTEST = 1e-7
"""As a share of OPT."""
_NUDGE = 1e-3
_WORK_OF_AN_ITEM, _WORK_OF_A_LISTED_ITEM = 12, 30
"""Work is counted in comparisons of weights. Playing an item takes about as long as this many."""


class Trial(NamedTuple):
    ratio: float
    shape: Shape
    weights: tuple[float, ...]
    edges: Floats | None = None
    """A column for each comparison that holds the weights back: how each weight moves as that comparison
    gets more room, and last how ALG does."""


class RealWeights:
    """Trials over all positive weights."""

    def __init__(self, algorithm: Algorithm) -> None:
        self._algorithm, self.work = algorithm, 0
        self._program = _program(0, 0)
        self._packed, self._room = Packed(self._program), (0, 0)

    def trial(self, shape: Shape, weights: Sequence[float], lightest: float = LIGHTEST) -> Trial | None:
        """The worst weights that take the same path as these, none below the share `lightest` of OPT."""
        path, size = Path(self._algorithm, shape, weights), len(weights)
        count, room = len(path.answers) // 3, max(len(path.answers), len(path.terms))
        self.work += count + _WORK_OF_AN_ITEM * size
        if path.fault:
            path.raise_fault()
            return None
        if size > self._room[0] or room > self._room[1]:
            self._room = max(size, self._room[0]), max(2 * room, self._room[1])
            self._program = _program(*self._room)
            self._packed = Packed(self._program)
        program = self._program
        program.spans[: 2 * size], program.weights[:size] = shape.single_steps, weights
        program.collected[: len(path.collected)] = path.collected
        program.terms[: len(path.terms)], program.answers[: 3 * count] = path.terms, path.answers
        program.numbers[0] = lightest
        is_solved = compiled_polish(self._packed, size, len(path.collected), count)
        edges = program.table[: size + 1, :size].copy() if is_solved else None
        return Trial(float(program.numbers[1]), shape, tuple(program.weights[:size].tolist()), edges)

    def near(self, weight: float, draw: Random) -> float:
        """The weight itself, one just beside it, or one of about its size."""
        factor = draw.choice([1, 1, 1 - _NUDGE, 1 + _NUDGE, 0, 0]) or math.exp(draw.gauss(0, 0.5))
        return weight * factor

    def scaled(self, weight: float, factor: float) -> float:
        return weight * factor

    def rough(self, weights: Sequence[Exact]) -> list[float]:
        heaviest = max(weights)
        return [max(float(weight / heaviest), LIGHTEST**2) for weight in weights]

    def crossing(self, trial: Trial, draw: Random) -> list[float]:
        """Weights just beyond some of the comparisons that hold the ratio down."""
        if trial.edges is None or draw.random() < 0.2:
            spread = 0.3 * 0.01 ** draw.random()
            return [weight * math.exp(draw.gauss(0, spread)) for weight in trial.weights]
        weights, edges = trial.weights, trial.edges.T.tolist()
        prices = [max(edge[-1], 0) + 0.01 for edge in edges]
        for edge in draw.choices(edges, prices, k=draw.choice([1, 1, 2, 4])):
            steepest = max([abs(slope) / weight for slope, weight in zip(edge, weights, strict=False)])
            if steepest:
                length = draw.choice([_NUDGE, _NUDGE, 0.2]) / steepest
                weights = tuple([at - length * slope for slope, at in zip(edge, weights, strict=False)])
        return list(weights)

    def confirmed(self, trial: Trial) -> tuple[Peak, Scenario] | None:
        """The exact supremum on the trial's decision path."""
        path = Path(self._algorithm, trial.shape, trial.weights)
        path.raise_fault()
        scenario = None if path.fault else path.scenario()
        peak = scenario and scenario.peak()
        return (peak, scenario) if peak and scenario else None


def _program(items: int, room: int) -> Program:
    """For that many items, and that many numbers in `terms` and in `answers`."""
    spans, collected, *scratch = numpy.zeros((6, 2 * items + 1), numpy.int64)
    terms, answers = numpy.zeros(room + 1), numpy.zeros(room + 1, numpy.int64)
    table = numpy.zeros((items + 2 + room // 3, items + 1))
    return Program(spans, collected, terms, answers, numpy.zeros(items + 1), table, numpy.zeros(2), *scratch)


class ListedWeights:
    """Trials over a rising list of weights. A trial holds each weight as its place in the list."""

    def __init__(
        self, algorithm: Algorithm, allowed: Sequence[Exact], rival: Algorithm | None = None
    ) -> None:
        self._algorithm, self._allowed, self._rival = algorithm, allowed, rival
        self.work = 0

    def trial(self, shape: Shape, weights: Sequence[float], lightest: float = 0) -> Trial | None:
        self.work += _WORK_OF_A_LISTED_ITEM * len(weights)
        peak, _ = self.confirmed(Trial(0, shape, tuple(weights)))
        return Trial(float(min(peak.ratio, 1e300)), shape, tuple(weights))

    def near(self, weight: float, draw: Random) -> float:
        count = len(self._allowed)
        return draw.choice([weight, weight, weight - 1, weight + 1, draw.randrange(count)]) % count

    def rough(self, weights: Sequence[Exact]) -> list[float]:
        """Each takes the place of the nearest from above."""
        return [min(bisect_left(self._allowed, weight), len(self._allowed) - 1) for weight in weights]

    def scaled(self, weight: float, factor: float) -> float:
        return min(max(weight + round(math.log2(factor)), 0), len(self._allowed) - 1)

    def crossing(self, trial: Trial, draw: Random) -> list[float]:
        weights = list(trial.weights)
        weights[draw.randrange(len(weights))] = draw.randrange(len(self._allowed))
        return weights

    def confirmed(self, trial: Trial) -> tuple[Peak, Scenario]:
        shape, weights = trial.shape, tuple([self._allowed[int(place)] for place in trial.weights])
        instance = shape.instance(weights)
        try:
            gain = total_weight([weights[int(name)] for _, name in simulate(self._algorithm, instance)])
        except RandomizedError:
            gain = Expectation(self._algorithm, instance).gain
        taken = frozenset() if self._rival else shape.heaviest_matching(trial.weights)
        opt = (
            benchmark_gain(instance, self._rival)
            if self._rival
            else total_weight([weights[at] for at in taken])
        )
        ratio = ratio_of(opt, gain)
        # An instance on which nobody collects anything has no ratio.
        peak = Peak(ratio, isinstance(ratio, Exact)) if opt or gain else Peak(ZERO, attained=False)
        return peak, shape.scenario((), frozenset(), taken, weights=weights)


def weights_of(problem: Problem) -> RealWeights | ListedWeights:
    algorithm = problem.algorithm
    return ListedWeights(algorithm, problem.weights) if problem.weights else RealWeights(algorithm)
