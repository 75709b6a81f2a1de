"""The worst ratio as far as the known counterexamples show it, and its local minima."""

import math
from collections.abc import Callable, Iterator, Sequence
from random import Random

from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.solver import LinearModel, Method
from whacamole.search.lp.rough import solved
from whacamole.search.tuning.counterexample import Counterexample

Shares = tuple[float, ...]
"""The constants, each as a share of its range."""

MARGIN = 1e-4
"""The share of a range that is left out at each end."""
_NOISE = 1e-11

_SLOPE_STEP = 1e-7
_MOST_STEPS = 60


def inside(point: Sequence[float]) -> Shares:
    return tuple(min(max(share, MARGIN), 1 - MARGIN) for share in point)


class Estimate:
    def __init__(self, algorithm_at: Callable[[Shares], Algorithm], check: Callable[[], None]) -> None:
        self._algorithm_at, self._check = algorithm_at, check
        self.counterexamples: list[Counterexample] = []
        self._known: dict[Shares, tuple[Algorithm, dict[Counterexample, float]]] = {}

    def at(self, point: Shares, enough: float = math.inf) -> float:
        """The highest ratio of a counterexample, or the first that reaches `enough`."""
        highest = max(self._ratios(point).values(), default=1.0)
        for each in list(self.counterexamples):
            if highest >= enough:
                break
            if (ratio := self._ratio(each, point)) >= enough:
                # It is likely to rule out the next point too.
                self.counterexamples.remove(each)
                self.counterexamples.insert(0, each)
            highest = max(highest, ratio)
        return highest

    def descend(self, point: Shares, free: Sequence[int]) -> Shares:
        """A local minimum over the coordinates in `free`, by linear programs within a trust region."""
        radius = 0.1
        for _ in range(_MOST_STEPS):
            height = self.at(point)
            if not free or radius < _NOISE or math.isinf(height):
                break
            step, promised = self._best_step(point, free, radius)
            if promised < _NOISE:
                break
            target = inside([share + move for share, move in zip(point, step, strict=True)])
            enough = height - promised / 10
            if self.at(target, enough) < enough:
                point = target
            else:
                radius = max(map(abs, step)) / 4
        return point

    def lower_neighbour(self, point: Shares, below: float, random: Random) -> Shares | None:
        """A point under `below`. Slopes miss it where the ratio is flat, or jumps."""
        return next((each for each in _around(point, random) if self.at(each, below) < below), None)

    def _ratios(self, point: Shares) -> dict[Counterexample, float]:
        if point not in self._known:
            self._known[point] = self._algorithm_at(point), {}
        return self._known[point][1]

    def _ratio(self, counterexample: Counterexample, point: Shares) -> float:
        if counterexample not in (ratios := self._ratios(point)):
            self._check()
            ratios[counterexample] = counterexample.ratio(self._known[point][0])
        return ratios[counterexample]

    def _slope(self, counterexample: Counterexample, point: Shares, axis: int) -> float:
        for step in (_SLOPE_STEP, -_SLOPE_STEP):
            moved = (*point[:axis], point[axis] + step, *point[axis + 1 :])
            rise = self._ratio(counterexample, moved) - self._ratio(counterexample, point)
            if abs(rise) < math.sqrt(_SLOPE_STEP):
                return rise / step
        return 0.0

    def _best_step(self, point: Shares, free: Sequence[int], radius: float) -> tuple[Shares, float]:
        """The step that lowers the highest tangent plane most, and by how much."""
        height = self.at(point)
        model = LinearModel(Method.TINY_LP)
        # Lengths are in units of the radius, which keeps them above the solver's tolerances.
        moves = {
            axis: model.column(
                max(-1, (MARGIN - point[axis]) / radius), min(1, (1 - MARGIN - point[axis]) / radius)
            )
            for axis in free
        }
        fall = model.column(0, 1000)
        for each, ratio in list(self._ratios(point).items()):
            if (gap := (height - ratio) / radius) < 10 and (ratio > 1 or not gap):
                plane = [(move, round(self._slope(each, point, axis), 6)) for axis, move in moves.items()]
                model.row([(fall, 1), *plane], at_most=gap)
        model.aim([(fall, 1)], maximize=True)
        if not self.counterexamples:
            return point, 0.0
        if not solved(model):
            return point, 0.0
        step = [radius * model.value(moves[axis]) if axis in moves else 0 for axis in range(len(point))]
        return tuple(step), radius * model.value(fall)


def _around(point: Shares, random: Random) -> Iterator[Shares]:
    for radius in (0.2, 0.1, 0.03, 0.01, 1e-3, 1e-4):
        for _ in range(6 * len(point)):
            yield inside([share + random.uniform(-radius, radius) for share in point])
