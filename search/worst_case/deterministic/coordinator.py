"""The default engine: hands out parts of the game tree to the compiled walk, one more item at a time."""

import time
from collections import Counter
from contextlib import closing
from pathlib import Path
from queue import Empty

from whacamole.models.errors import AlgorithmError
from whacamole.search.game.problem import Problem, Standing
from whacamole.search.game.scenario import Find, Part
from whacamole.search.processes import usable_cores
from whacamole.search.run import Progress, Run
from whacamole.search.tracing.advice import fork_advice
from whacamole.search.tracing.tracer import StartAgainError
from whacamole.search.worst_case.deterministic.checkpoint import Checkpoint
from whacamole.search.worst_case.deterministic.cores import Cores
from whacamole.search.worst_case.deterministic.frontier import Frontier
from whacamole.search.worst_case.deterministic.kernel.cursor import compiled_walk
from whacamole.search.worst_case.deterministic.workers import (
    Inbox,
    Order,
    Report,
    Workbench,
    Workers,
    milliseconds,
)

COMPILING = "compiling the search kernel, which happens once and takes up to half a minute"
_SLOW_TRACING_MS = 1000
_TELLING_NODES = 10_000


def lemmas_fail(nodes: list[int], counts: Counter[str], have_failed: bool = False) -> bool:
    """From the nodes for each number of items, and the counts for the last. It steers only the time taken.

    Where lemmas hold, an item multiplies the work by 2 to 5, and `restart` makes most cuts. Where they do
    not, the factor is about 10, unless they `have_failed` before and were done without. Each number of items
    gives them a new chance.
    """
    *_, earlier, previous, current = 0, 0, *nodes
    has_had_a_chance = previous > _TELLING_NODES and 2 * current > previous
    by_lemmas = counts["restart"] + counts["restart-by-reply"]
    return (
        has_had_a_chance and (have_failed or previous > 6 * earlier) and 2 * counts["ceiling"] > 3 * by_lemmas
    )


class CompiledSearch:
    def __init__(self, problem: Problem, standing: Standing, run: Run) -> None:
        self._problem, self._standing, self._run = problem, standing, run
        self._bench, self._frontier = Workbench(problem), Frontier()
        self._checkpoint: Checkpoint | None = None
        self._inbox = Inbox()
        self._shown: Find | None = None
        self._lemmas_have_failed = False
        self._began, self._work_before = time.monotonic(), 0

    def search(
        self, workers: int | None = None, scheduler: str | None = None, checkpoint: Path | None = None
    ) -> None:
        if checkpoint:
            self._checkpoint = Checkpoint(checkpoint, self._problem)
            self._frontier = self._checkpoint.open(lemmas := self._bench.lemmas)
            if self._checkpoint.without:
                self._bench = Workbench(self._problem.without(self._checkpoint.without))
                self._bench.lemmas = lemmas
        try:
            while True:
                try:
                    return self._resume(workers, scheduler)
                except StartAgainError as error:
                    # Its traceback is a cycle through this search, and would keep the tables alive.
                    self._start_again_without(*error.with_traceback(None).args)
        finally:
            if self._checkpoint:
                self._checkpoint.save(self._frontier, self._bench.lemmas)

    def _resume(self, workers: int | None, scheduler: str | None) -> None:
        self._standing.exhausted, self._work_before = self._frontier.items - 1, sum(self._frontier.nodes)
        self._show_best()
        with closing(self._workers(workers, scheduler)) as pool:
            self._deepen(pool)

    def _start_again_without(self, rule: str) -> None:
        """The moves have other numbers then, so nothing is kept."""
        self._bench = Workbench(self._bench.problem.without([rule]))
        self._frontier, self._inbox, self._shown = Frontier(), Inbox(), None
        if self._checkpoint:
            self._checkpoint.without.append(rule)

    def _workers(self, workers: int | None, scheduler: str | None) -> Workers:
        if scheduler is not None:
            from whacamole.search.worst_case.deterministic.cluster import Cluster

            return Cluster(scheduler, workers, self._bench, self._inbox)
        if not compiled_walk.is_cached():
            self._run.report(Progress(COMPILING, must_show=True))
        return Cores(workers or usable_cores(), self._bench, self._inbox, self._run)

    def _deepen(self, pool: Workers) -> None:
        frontier = self._frontier
        while True:
            self._exhaust(pool)
            if frontier.best and frontier.best.fault:
                # Traced again here, because a worker of a cluster does not know the user's file.
                raise AlgorithmError(self._bench.scenario(frontier.best.route)[1] or frontier.best.fault)
            if self._problem.is_settled_by(self._standing.peak):
                return
            self._standing.exhausted = frontier.items
            if frontier.items == self._problem.items:
                return
            frontier.deepen()

    def _exhaust(self, pool: Workers) -> None:
        frontier = self._frontier
        busy: set[Part] = set()
        before, endgames = self._standing.counts.copy(), False
        while frontier.parts:
            self._run.check()
            endgames = endgames or lemmas_fail(
                frontier.nodes, self._standing.counts - before, self._lemmas_have_failed
            )
            self._lemmas_have_failed |= endgames
            waiting = [part for part in frontier.parts if part not in busy]
            for part in waiting[: max(pool.size - len(busy), 0)]:
                busy.add(part)
                pool.start(Order(part, frontier.items, frontier.to_beat(part, self._problem.floor), endgames))
            try:
                report = self._inbox.get(timeout=0.1)
            except Empty:
                if not pool.size:
                    self._run.report(
                        Progress("waiting for the cluster to have a worker", self._standing.peak.ratio)
                    )
                continue
            if isinstance(report, BaseException):
                raise report
            busy.discard(report.order.part)
            self._take_in(report, share_out=pool.size > 1 and len(frontier.parts) < 2 * pool.size)

    def _take_in(self, report: Report, *, share_out: bool) -> None:
        frontier, standing = self._frontier, self._standing
        rest = [] if report.rest is None else report.rest.split() if share_out else [report.rest]
        frontier.record(self._problem, report.order.part, report.find, rest)
        frontier.nodes[-1] += report.counts["nodes"]
        standing.counts.update({name: count for name, count in report.counts.items() if count})
        standing.forks += report.forks
        self._show_best()
        if self._checkpoint:
            self._checkpoint.save_if_due(frontier, self._bench.lemmas)
        done, to_come = sum(frontier.nodes), frontier.work_to_come(self._problem.items)
        share = left = None
        if to_come is not None:
            share = done / (done + to_come)
            left = (time.monotonic() - self._began) * to_come / max(done - self._work_before, 1)
        activity = f"searching {frontier.items} items{self._advice()}"
        self._run.report(Progress(activity, standing.peak.ratio, share, left))

    def _advice(self) -> str:
        counts, problem = self._standing.counts, self._problem
        is_tracing = counts["tracing-ms"] > max(milliseconds(counts) / 2, _SLOW_TRACING_MS)
        if not (is_tracing and self._standing.forks) or problem.algorithm.is_built_in:
            return ""
        return f"; {fork_advice(self._standing.forks, has_deadlines=problem.variant.base.shows_deadlines)}"

    def _show_best(self) -> None:
        if (best := self._frontier.best) and best != self._shown and not best.fault:
            # The find's own peak leaves out the weights for which another schedule would be better.
            scenario = self._bench.scenario(best.route)[0]
            self._shown, self._standing.best = best, (scenario.peak() or best.peak, scenario)
