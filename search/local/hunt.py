"""Keeps a varied population of bad instances, and sends short random walks out from it.

Task k starts from the population as it was after task k − `_AHEAD`, and answers are taken in the order of
the tasks. So the result is the same for any number of workers, and more rounds only add to it.
"""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing
from functools import partial
from itertools import count, islice
from random import Random
from typing import Any, TypeAlias

from whacamole.models.instance import Instance
from whacamole.models.numbers.exact import Exact
from whacamole.search.game.problem import Problem, Standing
from whacamole.search.game.scenario import Peak, Scenario
from whacamole.search.local.crew import Crew, Task
from whacamole.search.local.growth import Sketch
from whacamole.search.local.random_walk import RandomWalk, Specimen, rank
from whacamole.search.local.seeds import Searched, prove_briefly, search_briefly
from whacamole.search.local.side_run import SideRun
from whacamole.search.local.trials import compiled_polish
from whacamole.search.run import Progress, Run

COMPILING = "compiling the kernel of hunt, which happens once and takes a few seconds"

_AHEAD = 16
_WALKS_AN_ITEM, _FEWEST_WALKS = 3, 16
"""In a round."""
_KEPT = 6
"""Ratios for each number of items."""
_SEARCH_SECONDS = {2: 0.15, 10: 4.0}
"""By the walk before which the search starts."""
_PROOF_AT, _PROOF_REPORTS = 11, 1500
_HAIR = Exact(1, 10**4)

_Errand: TypeAlias = tuple[Task, Callable[[Any], None]]
"""A task, and what to do with its answer."""


class Hunter:
    def __init__(self, problem: Problem, seed: int, standing: Standing, run: Run, workers: int) -> None:
        self._problem, self._standing, self._run, self._workers = problem, standing, run, workers
        self._draw, self._bench = Random(seed), RandomWalk(problem, seed, run.check)
        self._valued: dict[float, int] = {}
        """The fewest items with which a rank has been valued exactly."""
        self._population: list[Specimen] = []
        """The worst first. No two of one size have the same rank."""
        self.searched = 0
        """The items up to which it has searched exhaustively."""

    def hunt(self, rounds: int, starts: Sequence[Instance] = (), *, with_engines: bool = True) -> None:
        """`with_engines`, the first round also asks the exhaustive search and the prover."""
        problem, standing = self._problem, self._standing
        if not (problem.weights or compiled_polish.is_cached()):
            self._run.report(Progress(COMPILING, must_show=True))
        self._take(self._bench.polished([self._single(), *map(self._bench.sketch, starts)]))
        if standing.best:
            self._take_instances([standing.best[1].instance(standing.best[1].near_peak(_HAIR))])
        walks = max(_WALKS_AN_ITEM * problem.items, _FEWEST_WALKS)
        began, errands = time.monotonic(), self._errands(rounds * walks, with_engines=with_engines)
        with SideRun(self._run) as side, closing(Crew(problem, side, self._workers)) as crew:
            under_way: deque[tuple[Future[Any], Callable[[Any], None]]] = deque()
            while not problem.is_settled_by(standing.peak):
                under_way += [
                    (crew.start(task), use) for task, use in islice(errands, _AHEAD - len(under_way))
                ]
                if not under_way:
                    return
                future, use = under_way.popleft()
                use(crew.answer(future))
                if done := standing.counts["walks"]:
                    share, activity = done / (rounds * walks), f"hunting, round {(done - 1) // walks + 1}"
                    left = (time.monotonic() - began) * (1 - share) / share
                    self._run.report(Progress(activity, standing.peak.ratio, share, left))

    def _errands(self, walks: int, *, with_engines: bool) -> Iterator[_Errand]:
        for walk in range(walks):
            if with_engines and walk in _SEARCH_SECONDS:
                yield partial(search_briefly, seconds=_SEARCH_SECONDS[walk]), self._take_search
            if with_engines and walk == _PROOF_AT:
                yield partial(prove_briefly, reports=_PROOF_REPORTS), self._take_instances
            yield partial(_walk, start=self._start(), seed=self._draw.getrandbits(64)), self._take_walk

    def _single(self) -> Sketch:
        return [(1, 1, 0.0 if self._problem.weights else 1.0)]

    def _start(self) -> Sketch:
        """From scratch, from one of the worst so far, or from one of the worst of some size."""
        draw, choices = self._draw, self._population
        if (kind := draw.random()) < 0.08 or not choices:
            return self._single()
        if kind < 0.5:
            size = draw.choice(sorted({len(each.sketch) for each in choices}))
            choices = [each for each in choices if len(each.sketch) == size]
        return choices[int(min(len(choices), 12) * draw.random() ** 2)].sketch

    def _take_walk(self, answer: tuple[list[Specimen], int]) -> None:
        self._standing.counts.update(walks=1, trials=answer[1])
        self._take(answer[0])

    def _take_search(self, found: Searched | None) -> None:
        if found:
            self.searched = found.items
            self._offer(found.peak, found.scenario)
            self._take_instances([found.scenario.instance(found.scenario.near_peak(_HAIR))])

    def _take_instances(self, instances: Sequence[Instance]) -> None:
        self._take(self._bench.polished(map(self._bench.sketch, instances)))

    def _take(self, specimens: Sequence[Specimen]) -> None:
        # Of one rank and size it keeps the newest, so that it drifts where all is level.
        by_rank = {(rank(each.ratio), len(each.sketch)): each for each in [*self._population, *specimens]}
        places = {size: count() for size in range(self._problem.items + 1)}
        ranked = sorted(by_rank.values(), key=lambda each: -each.ratio)
        self._population = [each for each in ranked if next(places[len(each.sketch)]) < _KEPT]
        for each in sorted(specimens, key=lambda each: -each.ratio):
            self._confirm(each)

    def _confirm(self, found: Specimen) -> None:
        """Values it exactly, if it may be a record. The margins of its floats cost it a little."""
        best = float(min(self._standing.peak.ratio, 1e300))
        key, size = round(found.ratio, 6), len(found.sketch)
        if found.ratio < best * (1 - 1e-5) or self._valued.get(key, size + 1) <= size:
            return
        self._valued[key] = size
        for each in (self._bench.shortened(self._bench.trimmed(found, 1)), found):
            if valued := self._bench.confirmed(each):
                self._offer(*valued)
                return

    def _offer(self, peak: Peak, scenario: Scenario) -> None:
        """Fewer items win a tie."""
        best = self._standing.best
        if not best or (peak, -len(scenario.spans)) > (best[0], -len(best[1].spans)):
            self._standing.best = peak, scenario


def _walk(problem: Problem, run: Run, start: Sketch, seed: int) -> tuple[list[Specimen], int]:
    walker = RandomWalk(problem, seed, run.check)
    return walker.walk(start) if seed % 6 else walker.extend(start), walker.trials
