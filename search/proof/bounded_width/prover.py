"""Closes in on an algorithm's ratio: invariants bound it from above, and real lines of play from below."""

from collections.abc import Sequence
from contextlib import closing, suppress
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from whacamole.models.errors import AlgorithmError
from whacamole.models.numbers.exact import Exact, Ratio, exact
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.variants import Variant
from whacamole.search.game.scenario import Peak, Scenario
from whacamole.search.proof.bounded_width.counterexample import beating_path, followed
from whacamole.search.proof.bounded_width.flow import with_cover
from whacamole.search.proof.bounded_width.graph import Graph, Limits
from whacamole.search.proof.bounded_width.pattern import Loop, best_loop
from whacamole.search.proof.bounded_width.scout import Scout
from whacamole.search.proof.cones.flow import Detail
from whacamole.search.proof.cones.guess import between
from whacamole.search.proof.cones.invariant import Invariant, close
from whacamole.search.proof.memory_limits import EndlessMemoryError
from whacamole.search.run import Run

_GENERAL = [detail for detail in Detail if detail is not Detail.PATHS]
_MARGINS = (Fraction(1, 32), Fraction(1, 4), 1, 8)
_HALVINGS = 10


class _Errand(NamedTuple):
    """What the scout was sent for, and the prover's invariant at that time."""

    ratio: Exact
    with_loops: bool
    invariant: Invariant | None


class _BeatenError(Exception):
    """The scout has raised `lower`, so the work starts again from there."""


class Prover:
    """Its bounds are kept current, so a run that is stopped still has an answer.

    While the scout is away, it works on as if nothing will be found. A find discards all that work, so
    the result is the same however long the scout takes.
    """

    def __init__(self, graph: Graph, lower: Ratio, run: Run, workers: int = 1) -> None:
        self.graph, self._run = graph, run
        self.lower = lower
        self.path: tuple[Peak, Scenario] | None = None
        """The best single path that has raised `lower`."""
        self.loop: tuple[Ratio, Loop] | None = None
        """The best loop that has raised `lower`, and its limit."""
        self.invariant: Invariant | None = None
        """That of the lowest ratio proved."""
        self._numbers: list[Exact] = []
        self._fruitless: set[tuple[Exact, Detail]] = set()
        self._scout = Scout(graph, run, workers)
        self._errand: _Errand | None = None

    def settle(self, claim: Exact | None) -> None:
        """Decides `claim`, or without one finds the exact ratio, or else narrows the interval."""
        if claim and self.proves(claim, Detail.MERGED):
            return
        with closing(self._scout):
            while not (claim and self.lower > claim):
                with suppress(_BeatenError):
                    try:
                        self._close_in(claim)
                    except (AlgorithmError, EndlessMemoryError):
                        self._hear_scout()
                        raise
                    # No path beats a ratio that is proved.
                    if self._errand and not (self.invariant and self.invariant.ratio <= self._errand.ratio):
                        self._hear_scout()
                    return

    def _close_in(self, claim: Exact | None) -> None:
        for detail in _GENERAL:
            if claim and detail > Detail.MERGED and self.proves(claim, detail):
                return
            if claim and self._beats(claim, detail, with_loops=False):
                return
            while isinstance(ratio := self.lower, Exact) and not (claim and ratio > claim):
                # A lower ratio can have a simpler invariant, and proves the claim too.
                if ratio != claim and self.proves(ratio, detail):
                    return
                if not self._beats(ratio, detail, with_loops=True):
                    break
            else:
                return
            if detail is Detail.MERGED:
                any(self.proves(between(ratio * (1 + by), ratio * (1 + 2 * by)), detail) for by in _MARGINS)
        self._narrow(exact(self.lower))

    def _narrow(self, low: Exact) -> None:
        for _ in range(_HALVINGS):
            if self.invariant:
                third = (self.invariant.ratio - low) / 3
                if not self.proves(middle := between(low + third, low + 2 * third), Detail.TIES):
                    low = middle

    def proves(self, ratio: Exact, detail: Detail) -> bool:
        work = partial(close, run=self._run, best=self.lower, heed=self._heed_scout)
        found = with_cover(self.graph, ratio, detail, self._numbers, work)
        if isinstance(found, Invariant) and not (self.invariant and self.invariant.ratio < ratio):
            self.invariant = found
        return isinstance(found, Invariant)

    def _beats(self, ratio: Exact, detail: Detail, *, with_loops: bool) -> bool:
        """Raises `lower` above `ratio`, if a path is found that does. The scout's find may come later."""
        detail = max(detail, Detail.TIES)
        if (ratio, detail) in self._fruitless:
            return False
        self._hear_scout()
        # A path that is found takes `lower` past this ratio, so the search is never needed twice.
        self._fruitless.add((ratio, detail))
        if detail is Detail.TIES:
            self._errand = _Errand(ratio, with_loops, self.invariant)
            self._scout.send(ratio)
            self._heed_scout()
            return False
        work = partial(beating_path, run=self._run, best=self.lower)
        if path := with_cover(self.graph, ratio, detail, self._numbers, work):
            self._raise_lower(path, ratio, with_loops=with_loops)
        return path is not None

    def _heed_scout(self) -> None:
        if not self._scout.is_busy:
            self._hear_scout()

    def _hear_scout(self) -> None:
        errand, self._errand = self._errand, None
        if errand and (found := self._scout.finding(errand.ratio, self.lower)).path:
            self.graph = self.graph.anew(with_past_weights=found.with_past_weights)
            self.invariant, self._numbers = errand.invariant, []
            self._raise_lower(found.path, errand.ratio, with_loops=errand.with_loops)
            raise _BeatenError

    def _raise_lower(self, path: list[int], above: Exact, *, with_loops: bool) -> None:
        peak, scenario, moves = followed(self.graph, path)
        if not (peak and peak.ratio > above):
            raise self.graph.game.algorithm.not_deterministic("a line of play went otherwise the second time")
        self.lower, self.path = peak.ratio, (peak, scenario)
        loop = best_loop(self.graph, moves, self._run) if with_loops else None
        if loop and loop[0] > peak.ratio:
            self.lower, self.loop = loop[0], loop


def bounded_invariant(
    algorithm: Algorithm,
    variant: Variant,
    weights: Sequence[Exact] | None,
    limits: Limits,
    ratio: Exact,
    run: Run,
) -> tuple[Invariant, bool]:
    """An invariant for a ratio that holds within the limits, and whether its states count steps."""
    if not algorithm.reads_step and (limits.steps or 0) >= limits.items:
        # Further steps seldom help the adversary, and not counting them saves most of the states.
        prover = Prover(Graph(algorithm, variant, weights, Limits(limits.items)), ratio, run)
        with suppress(EndlessMemoryError):
            if any(prover.proves(ratio, detail) for detail in _GENERAL) and prover.invariant:
                return prover.invariant, False
    prover = Prover(Graph(algorithm, variant, weights, limits), ratio, run)
    if any(prover.proves(ratio, detail) for detail in Detail) and prover.invariant:
        return prover.invariant, True
    raise RuntimeError(f"the search found no ratio above {ratio}, but the prover cannot confirm that")
