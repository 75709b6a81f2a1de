"""Alternates between the counterexamples met so far, which propose constants, and the exact search."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from random import Random
from typing import NamedTuple

from whacamole.models.errors import AlgorithmError, option
from whacamole.models.instance import Instance
from whacamole.models.numbers.exact import Exact, Ratio
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.constants import regrouped, single_numbers
from whacamole.search.game.problem import Problem, Standing
from whacamole.search.game.scenario import Peak, Scenario
from whacamole.search.lp.simple_numbers import complexity, fraction_near, simple_numbers
from whacamole.search.run import Progress, Run
from whacamole.search.tuning.counterexample import Counterexample
from whacamole.search.tuning.estimate import Estimate, Shares, inside
from whacamole.search.worst_case.deterministic.coordinator import CompiledSearch

Values = tuple[Exact, ...]
"""The tuned constants, in the order of their ranges."""

_WORTH_A_SEARCH = 1e-6
_RESOLUTION = 2e-8
_LEVEL = 1e-9
_SAMPLES_PER_CONSTANT = 100
_STARTS_PER_CONSTANT = 3
_MOST_ROUNDINGS = 12


class Range(NamedTuple):
    """The numbers strictly between `low` and `high`."""

    low: Exact
    high: Exact

    @property
    def width(self) -> float:
        return float(self.high - self.low)

    def holds(self, value: Exact) -> bool:
        return self.low < value < self.high

    def share(self, value: Exact) -> float:
        return float((value - self.low) / (self.high - self.low))

    def value(self, share: float) -> float:
        return float(self.low) + share * self.width


class SearchedConstants(NamedTuple):
    """Constants whose worst case was searched in full."""

    values: Values
    peak: Peak
    scenario: Scenario
    exhausted: int
    height: Ratio
    """What is minimised: the peak's ratio, or that of a longer counterexample if it is higher."""


class Tuner:
    """`best` is current at all times, so a run that is stopped still has an answer."""

    ACTIVITY = "tuning"
    """How each of its progress reports begins."""

    def __init__(self, problem: Problem, ranges: Mapping[str, Range], run: Run, workers: int | None) -> None:
        self._problem, self._run, self._workers = problem, run, workers
        self._names, self._ranges = tuple(ranges), tuple(ranges.values())
        self._estimate = Estimate(lambda point: self.algorithm(self._floats(point)), run.check)
        self._random = Random(0)
        self._tried: set[Values] = set()
        self._searched: dict[Values, SearchedConstants] = {}
        self._longer: list[Counterexample] = []
        self.searches = 0
        self.best: SearchedConstants | None = None
        self.latest = Standing(floor=self._problem.floor)
        """That of the search under way, or of the last one."""
        given = single_numbers(problem.algorithm.settings)
        self.start: Values = tuple(
            given[name] if each.holds(given[name]) else (each.low + each.high) / 2
            for name, each in ranges.items()
        )

    def algorithm(self, values: Sequence[Exact | float]) -> Algorithm:
        given = self._problem.algorithm
        return given.with_parameters(regrouped(dict(zip(self._names, values, strict=True)), given.settings))

    def known_ratio(self, values: Values) -> Ratio | None:
        return self._searched[values].peak.ratio if values in self._searched else None

    def long_starts(self) -> list[Instance]:
        """The longer counterexamples, fitted to the best constants."""
        algorithm = self.algorithm(self._incumbent.values)
        return [instance for each in self._longer if (instance := each.instance(algorithm))]

    def longer_ratio(self, values: Values) -> float:
        """What the longer counterexamples seem to force."""
        algorithm = self.algorithm(values)
        return max([each.ratio(algorithm) for each in self._longer], default=1.0)

    def heed(self, scenario: Scenario, ratio: Ratio) -> None:
        """Judges all constants by a longer counterexample too, which gives the best ones `ratio`."""
        self._longer.append(Counterexample(self.algorithm(self._incumbent.values), scenario))
        self._estimate.counterexamples.insert(0, self._longer[-1])
        self._searched[self._incumbent.values] = self._incumbent._replace(height=ratio)
        self._searched = {values: self._raised(each) for values, each in self._searched.items()}
        self.best = min(self._searched.values(), key=self._merit)
        # Those that lost to the old best may beat the new one.
        self._tried = set(self._searched)

    def _raised(self, trial: SearchedConstants) -> SearchedConstants:
        longer = self.longer_ratio(trial.values) if self._longer else 0
        if longer <= float(trial.height) + _LEVEL:
            return trial
        return trial._replace(height=Exact(round(longer * 10**9), 10**9) if longer < math.inf else longer)

    def tune(self) -> None:
        if self.start not in self._searched:
            self._search(self.start, in_full=True)
        size = len(self._names)
        samples = [
            inside([self._random.random() for _ in range(size)]) for _ in range(_SAMPLES_PER_CONSTANT * size)
        ]
        self._settle(self._best_point())
        for _ in range(_STARTS_PER_CONSTANT * size):
            self._settle(start := self._lowest(samples))
            samples = [each for each in samples if math.dist(each, start) > 0.1] or samples
        for sample in samples:
            if self._is_promising(sample):
                self._settle(sample)
        self._round()

    def survey(self, names: Sequence[str], count: int) -> Iterator[tuple[Values, Ratio]]:
        """The exact worst ratio on a grid over `names`, with the other constants at their best."""
        axes = [
            [each.low + (each.high - each.low) * at / (count + 1) for at in range(1, count + 1)]
            if name in names
            else [value]
            for name, each, value in zip(self._names, self._ranges, self._incumbent.values, strict=True)
        ]
        for done, values in enumerate(product(*axes)):
            self._report("searching the points of the plot", done / count ** len(names))
            if values not in self._searched:
                self._search(values, in_full=True)
            yield values, self._searched[values].peak.ratio

    @property
    def _incumbent(self) -> SearchedConstants:
        assert self.best is not None
        return self.best

    @property
    def _goal(self) -> float:
        return float(self._incumbent.height) - _WORTH_A_SEARCH

    def _is_promising(self, point: Shares) -> bool:
        return self._estimate.at(point, self._goal) < self._goal

    def _floats(self, point: Shares) -> list[float]:
        return [each.value(share) for each, share in zip(self._ranges, point, strict=True)]

    def _fraction(self, axis: int, point: Shares) -> Exact:
        each = self._ranges[axis]
        return fraction_near(each.value(point[axis]), each.width * _RESOLUTION)

    def _best_point(self) -> Shares:
        return inside([each.share(at) for each, at in zip(self._ranges, self._incumbent.values, strict=True)])

    def _lowest(self, points: Sequence[Shares]) -> Shares:
        lowest, height = points[0], math.inf
        for point in points:
            if (ratio := self._estimate.at(point, height)) < height:
                lowest, height = point, ratio
        return lowest

    def _settle(self, point: Shares) -> None:
        """Goes downhill until the counterexamples leave no hope of beating the best nearby."""
        axes = range(len(point))
        while True:
            self._report(f"search {self.searches + 1}")
            point = self._estimate.descend(point, axes)
            if self._is_promising(point):
                values = tuple(self._fraction(axis, point) for axis in axes)
                if values in self._tried:
                    return
                self._search(values)
                point = tuple(each.share(at) for each, at in zip(self._ranges, values, strict=True))
            elif lower := self._estimate.lower_neighbour(point, self._goal, self._random):
                point = lower
            else:
                return

    def _round(self) -> None:
        """Takes the first simple numbers that do at least as well, in exact arithmetic."""
        point = self._estimate.descend(self._best_point(), range(len(self._names)))
        for _, values in zip(range(_MOST_ROUNDINGS), self._roundings((), point), strict=False):
            self._report("rounding the constants")
            if values not in self._tried:
                # A function may take fractions only, as one that takes the root of a constant does.
                with suppress(AlgorithmError):
                    self._search(values)
            if values == self._incumbent.values:
                return

    def _roundings(self, fixed: Values, point: Shares) -> Iterator[Values]:
        """Rounds one constant at a time, and lets the later ones make up for it."""
        if (axis := len(fixed)) == len(point):
            yield fixed
            return
        each = self._ranges[axis]
        numbers = {*simple_numbers(each.value(point[axis]), each.width), self._incumbent.values[axis]}
        for number in sorted(filter(each.holds, numbers), key=lambda number: (complexity(number), number)):
            moved = (*point[:axis], each.share(number), *point[axis + 1 :])
            moved = self._estimate.descend(moved, range(axis + 1, len(point)))
            best = self._incumbent
            level = float(best.height) + (-_LEVEL if best.values == self.start else _LEVEL)
            if self._estimate.at(moved, level) < level:
                yield from self._roundings((*fixed, number), moved)

    def _search(self, values: Values, *, in_full: bool = False) -> None:
        """Unless `in_full`, the search ends at the first instance that shows `values` worse than the best."""
        to_beat = None if in_full else self._incumbent.height
        algorithm = self.algorithm(values)
        standing = self.latest = Standing(floor=self._problem.floor)
        problem = replace(
            self._problem, algorithm=algorithm, exceeds=to_beat if isinstance(to_beat, Exact) else None
        )
        try:
            CompiledSearch(problem.examined(), standing, self._run).search(self._workers)
        except AlgorithmError as error:
            if algorithm.constants == self._problem.algorithm.constants:
                raise
            setting = ", ".join(f"{name} = {at}" for name, at in zip(self._names, values, strict=True))
            raise AlgorithmError(
                f"{error}\nThis happens with {setting}. "
                f"If a value makes no sense, narrow it in {option('ranges')}, "
                f"or hold it with {option('parameters')}."
            ) from error
        if standing.best is None:
            raise problem.nothing_to_measure()
        peak, scenario = standing.best
        self.searches += 1
        self._tried.add(values)
        self._estimate.counterexamples.insert(0, Counterexample(algorithm, scenario, problem.rival))
        if problem.exceeds is None or peak.ratio <= problem.exceeds:
            trial = SearchedConstants(values, peak, scenario, standing.exhausted, peak.ratio)
            trial = self._searched[values] = self._raised(trial)
            self.best = min(self.best or trial, trial, key=self._merit)

    def _report(self, activity: str, share: float | None = None) -> None:
        self._run.report(Progress(f"{self.ACTIVITY}: {activity}", self._incumbent.height, share))

    def _merit(self, trial: SearchedConstants) -> tuple[Ratio, bool, int]:
        """The lowest is the best. The given constants stay unless others beat them."""
        return trial.height, trial.values != self.start, sum(map(complexity, trial.values))
