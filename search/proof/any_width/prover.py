"""Decides one ratio on queues of any width, refining the rows for as long as that helps."""

import math
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from whacamole.models.cones.arithmetic import NewRootError, arithmetic_for
from whacamole.models.garbage import rare_collections
from whacamole.models.limits import NAMED_SLOTS
from whacamole.models.numbers.exact import Exact
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.tracing.traced import TracedProgram
from whacamole.models.variants import Variant
from whacamole.models.variants.any_width import outline_of
from whacamole.search.proof.any_width.counterexample import losing_paths, realized
from whacamole.search.proof.any_width.flow import RowFlow
from whacamole.search.proof.any_width.replies import Calls
from whacamole.search.proof.any_width.rows import Precision
from whacamole.search.proof.closing_in import WideProver
from whacamole.search.proof.cones.cover import Cover
from whacamole.search.proof.cones.flow import Detail
from whacamole.search.proof.cones.invariant import Invariant, Setback, close
from whacamole.search.proof.verdict import AlgorithmFails
from whacamole.search.run import Run

MOST_SEEN = 2
RAYS_WITH_SEEN = 100_000
"""Slots for items that the algorithm has forgotten are costly and seldom help, so that work is limited."""
MERGED_UP_TO = 3
"""With more owed items, many simple cones are quicker than one hull."""
RAYS_FOR_PATHS = 5000
PATHS_TRIED = 12
_JUST_BELOW = 1 - Exact(1, 10**9)


class Level(NamedTuple):
    precision: Precision
    detail: Detail


_COARSEST = Level(Precision(0, 0), Detail.MERGED)
_USUAL = Level(Precision(2, 0), Detail.MERGED)
"""A tight ratio seldom holds with less."""


class RowProver(WideProver):
    def __init__(self, algorithm: Algorithm, variant: Variant, run: Run) -> None:
        is_plain = not variant.base.shows_deadlines and all(
            rule.name == "decremental" for rule in variant.rules[1:]
        )
        super().__init__(TracedProgram(algorithm, variant, heed=run.check), run, finds_instances=is_plain)
        self._calls, self._variant = Calls(algorithm, self.program.model), variant
        self._outline = outline_of(variant)
        self._numbers: list[Exact] = []
        self._rays_spent = 0
        self._level = _USUAL

    def settle(self, claim: Exact | None, *, thoroughly: bool) -> None:
        super().settle(claim, thoroughly=thoroughly)
        if claim and self.invariant and self.lower < self.invariant.ratio == claim:
            # The claim may be the exact ratio, on an instance beyond the bounded search.
            self._beats(claim * _JUST_BELOW, self._level)

    def decides(self, ratio: Exact, *, thoroughly: bool = False) -> bool | None:
        (owed, seen), detail = self._level
        while True:
            outcome, is_cramped = self._attempt(ratio, level := Level(Precision(owed, seen), detail))
            if isinstance(outcome, Invariant):
                self._level = level
                self._keep(outcome)
                return True
            if outcome is Setback.LOST and self._beats(ratio, level):
                self._level = level
                return False
            if outcome is Setback.LOST and is_cramped and owed < NAMED_SLOTS:
                owed += 1
                detail = detail if owed <= MERGED_UP_TO else Detail.COMPARISONS
            elif detail < Detail.COMPARISONS:
                detail = Detail.TIES if detail is Detail.MERGED else Detail.COMPARISONS
            elif outcome is not None and seen < MOST_SEEN * thoroughly:
                owed, seen, detail = 1, seen + 1, Detail.COMPARISONS
            else:
                return None

    def _tries(self, ratio: Exact, rays: int) -> bool | None:
        before, self._level = self._level, _COARSEST
        outcome = super()._tries(ratio, rays)
        self._level = before
        return outcome

    def _flow(self, ratio: Exact, level: Level) -> RowFlow:
        numbers = arithmetic_for([ratio, *self._numbers])
        return RowFlow(self._calls, self._outline, level.precision, ratio, numbers)

    @rare_collections()
    def _attempt(self, ratio: Exact, level: Level) -> tuple[Invariant | Setback | None, bool]:
        """How it ends, and whether slots for owed items ran out. It starts with the cheapest numbers."""
        most_rays = min(self.rays_left, RAYS_WITH_SEEN if level.precision.most_seen else math.inf)
        while True:
            self.failure, cover = None, Cover(flow := self._flow(ratio, level), level.detail, most_rays)
            try:
                return close(cover, self._run, self.lower), flow.is_cramped
            except NewRootError as error:
                self._numbers.append(error.number)
            except AlgorithmFails as error:
                self.failure = str(error)
                return None, False
            finally:
                self._rays_spent = cover.rays
                self.rays_left -= cover.rays

    @rare_collections()
    def _beats(self, ratio: Exact, level: Level) -> bool:
        """Raises `lower` above `ratio`, if an instance is found that does."""
        if not self.finds_instances:
            return False
        # Paths are not merged, so they take longer to get as far as the last attempt did.
        cover = Cover(self._flow(ratio, level), level.detail, 3 * self._rays_spent + RAYS_FOR_PATHS)
        paths = losing_paths(cover, self._run, self.lower)
        with suppress(AlgorithmFails, NewRootError):
            algorithm, name = self._calls.algorithm, self._variant.name
            found = (realized(algorithm, name, self._outline, path) for path in islice(paths, PATHS_TRIED))
            return self._is_beaten(ratio, found)
        return False
