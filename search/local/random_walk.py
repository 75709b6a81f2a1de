"""One short random walk of a hunt. It changes an instance a little, and values it by its worst weights."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import product
from random import Random
from typing import NamedTuple

from whacamole.models.instance import Instance
from whacamole.search.game.problem import Problem
from whacamole.search.game.scenario import Peak, Scenario
from whacamole.search.local.growth import Draft, Sketch
from whacamole.search.local.trials import LIGHTEST, Trial, weights_of

_HEAT = 0.003, 0.02
"""The share of its ratio that a step typically may lose."""
_FLOOR = 0.01, 0.5
"""The lightest weight, as a share of OPT per item. Without a floor, the worst weights make each new item
weightless until it helps, and the walk never leaves the instance that it started from."""
_BOREDOM = 0.0005
"""A ratio counts less by this share, times the root of the steps that the walk has stayed on it."""
_TOO_FEW = 0.015
"""It counts less by this share for each item that the instance lacks."""
_WORK_AN_ITEM = 5000
_WORK_OF_A_DRAFT = 20
_WEIGHTLESS = 1e-4


class Specimen(NamedTuple):
    """A trial in the form in which it is kept, and sent between processes."""

    ratio: float
    sketch: Sketch

    @staticmethod
    def of(trial: Trial) -> "Specimen":
        pairs = zip(trial.shape.spans, trial.weights, strict=True)
        return Specimen(trial.ratio, [(first, last, weight) for (first, last), weight in pairs])


def rank(ratio: float) -> float:
    """Instances of one rank mostly have the same core, and differ in items that do not matter."""
    return round(ratio, 4)


class RandomWalk:
    """The work is counted and never timed, so a seed repeats its result."""

    def __init__(self, problem: Problem, seed: int, check: Callable[[], None]) -> None:
        self._problem, self._draw, self._check = problem, Random(seed), check
        self.weights, self.trials = weights_of(problem), 0
        self._known: dict[tuple[object, ...], Trial | None] = {}

    def walk(self, start: Sketch) -> list[Specimen]:
        """The worst instance of each size that it meets."""
        draw, items = self._draw, self._problem.items
        heat, floor = (low * (high / low) ** draw.random() for low, high in (_HEAT, _FLOOR))
        fewest = min(len(start) + draw.randint(-2, max(4, items // 4)), items)
        if draw.random() < 0.65:
            # Small instances are quicker to try, and the way to a worse one often leads through them.
            fewest = 0
        most = min(max(fewest, len(start)) + draw.randint(2, 6), items)
        is_tight = draw.random() < 0.85
        stays: Counter[float] = Counter()

        def merit(trial: Trial) -> float:
            lacking = max(fewest - len(trial.weights), 0)
            return (
                math.log(trial.ratio or LIGHTEST)
                - _BOREDOM * math.sqrt(stays[rank(trial.ratio)])
                - _TOO_FEW * lacking
            )

        if not (here := self.tried(self.draft(start), floor)):
            return []
        best = {len(here.weights): here}
        while self.weights.work < _WORK_AN_ITEM * most:
            if draw.random() < 0.12:
                crossed = here._replace(weights=tuple(self.weights.crossing(here, draw)))
                draft = self.draft(Specimen.of(crossed).sketch)
            else:
                draft = self.draft(Specimen.of(here).sketch)
                draft.change(min(fewest, len(here.weights)), most, 1.02 * floor / len(here.weights))
                if is_tight:
                    draft.close_gaps()
            if there := self.tried(draft, floor):
                if there.ratio >= best.get(size := len(there.weights), there).ratio:
                    best[size] = there
                if merit(there) >= merit(here) - heat * draw.expovariate(1):
                    here = there
                stays[rank(here.ratio)] += 1
        found = [Specimen.of(each) for each in best.values()]
        # One that loses nothing by the floor needs all its items. It may only tie, but it can lead further.
        return [
            floored if rank(floored.ratio) >= rank(free.ratio) else free
            for floored in found
            for free in self.polished([floored.sketch])
        ]

    def extend(self, start: Sketch) -> list[Specimen]:
        """Families of bad instances mostly grow by more of the same. It adds that, and keeps only gains."""
        draw, items = self._draw, self._problem.items
        if not (first := self.tried(self.draft(start))):
            return []
        best = {len(start): Specimen.of(first)}
        while self.weights.work < _WORK_AN_ITEM * items:
            ranked = sorted(best.values(), key=lambda each: -each.ratio)
            draft = self.draft(ranked[int(min(len(ranked), 4) * draw.random() ** 2)].sketch)
            draft.extend(items)
            if trial := self.tried(draft):
                found = Specimen.of(trial)
                if (size := len(found.sketch)) not in best or found.ratio >= best[size].ratio:
                    best[size] = found
        return [self.trimmed(each, _WEIGHTLESS) for each in best.values()]

    def draft(self, sketch: Sketch) -> Draft:
        return Draft(self._problem, sketch, self.weights, self._draw)

    def sketch(self, instance: Instance) -> Sketch:
        weights = self.weights.rough([item.weight for item in instance.items])
        return [(item.first, item.last, weight) for item, weight in zip(instance.items, weights, strict=True)]

    def confirmed(self, found: Specimen) -> tuple[Peak, Scenario] | None:
        finished = self.draft(found.sketch).finished()
        return finished and self.weights.confirmed(Trial(0, finished[0], tuple(finished[1])))

    def tried(self, draft: Draft, floor: float = 0) -> Trial | None:
        self._check()
        self.weights.work += _WORK_OF_A_DRAFT
        if not (finished := draft.finished()):
            return None
        shape, weights = finished
        # A walk that stays put draws the same changes again.
        if (key := (shape.spans, floor, *[round(weight, 10) for weight in weights])) not in self._known:
            self.trials += 1
            self._known[key] = self.weights.trial(shape, weights, max(floor / len(weights), LIGHTEST))
        return self._known[key]

    def polished(self, sketches: Iterable[Sketch]) -> list[Specimen]:
        """With their worst weights above no floor, and without the items that this leaves idle."""
        self._known.clear()
        trials = [self.tried(self.draft(sketch)) for sketch in sketches]
        return [self.trimmed(Specimen.of(trial), _WEIGHTLESS) for trial in trials if trial]

    def trimmed(self, found: Specimen, share: float) -> Specimen:
        """Without the items that add nothing, among those of at most this share of the heaviest weight."""
        for place, with_step in product(reversed(range(len(found.sketch))), (True, False)):
            weights = [weight for _, _, weight in found.sketch]
            if place < len(weights) > 1 and weights[place] <= share * max(weights):
                (draft := self.draft(found.sketch)).remove(place, with_step=with_step)
                found = self._if_no_better(draft, found)
        return found

    def shortened(self, found: Specimen) -> Specimen:
        """Without the steps that add nothing."""
        for step in range(max(last for _, last, _ in found.sketch), 0, -1):
            (draft := self.draft(found.sketch)).drop_step(step)
            found = self._if_no_better(draft, found)
        return found

    def _if_no_better(self, draft: Draft, found: Specimen) -> Specimen:
        trial = self.tried(draft)
        return Specimen.of(trial) if trial and trial.ratio >= found.ratio * (1 - 1e-9) else found
