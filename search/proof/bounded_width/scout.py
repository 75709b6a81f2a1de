"""The first search for a counterexample to a ratio, which another process can take over.

It has a graph of its own. So what it finds depends on the ratio alone, and it leaves no trace in the prover.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from whacamole.models.numbers.exact import Exact, Ratio
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.variants import Variant
from whacamole.search.deputy import Deputy
from whacamole.search.proof.bounded_width.counterexample import beating_path
from whacamole.search.proof.bounded_width.flow import with_cover
from whacamole.search.proof.bounded_width.graph import Graph
from whacamole.search.proof.cones.flow import Detail
from whacamole.search.run import Progress, Run

# The search takes several times as long as the closing before it, which then pays for starting a process.
_WORTH_A_PROCESS_SECONDS = 0.25


class Finding(NamedTuple):
    path: list[int] | None
    with_past_weights: bool


class Scout:
    def __init__(self, graph: Graph, run: Run, workers: int) -> None:
        game = graph.game
        self._graph, self._run, self._workers, self._began = graph, run, workers, time.monotonic()
        self._deputy = Deputy(run, _scout_for, game.algorithm, game.variant, game.weights)
        self._is_away = False
        self.close = self._deputy.close

    def send(self, ratio: Exact) -> None:
        self._is_away = self._workers > 1 and time.monotonic() - self._began > _WORTH_A_PROCESS_SECONDS
        if self._is_away:
            self._deputy.ask(ratio)

    @property
    def is_busy(self) -> bool:
        return self._is_away and not self._deputy.has_answered

    def finding(self, ratio: Exact, best: Ratio) -> Finding:
        """For the ratio last sent. The search is done here unless the process gives an answer."""
        if self.is_busy:
            self._run.report(Progress("looking for a counterexample", best))
        theirs: Finding | None = self._deputy.answer() if self._is_away else None
        return theirs or _searched(self._graph, self._run, best, ratio)


def _searched(graph: Graph, run: Run, best: Ratio, ratio: Exact) -> Finding:
    graph = graph.anew(with_past_weights=False)
    path = with_cover(graph, ratio, Detail.TIES, [], partial(beating_path, run=run, best=best))
    return Finding(path, graph.with_past_weights)


def _scout_for(
    algorithm: Algorithm, variant: Variant, weights: tuple[Exact, ...] | None
) -> Callable[[Exact], Finding]:
    """Runs in the process."""
    graph = Graph(algorithm, variant, weights)
    return lambda ratio: _searched(graph, Run(), ratio, ratio)
