"""Closes in on an algorithm's ratio at any width: invariants from above, real instances from below."""

import math
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from whacamole.models.cones.arithmetic import NewRootError, arithmetic_for
from whacamole.models.garbage import rare_collections
from whacamole.models.limits import NAMED_SLOTS
from whacamole.models.numbers.exact import ONE, Exact, Ratio
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.questions import Model
from whacamole.models.variants import Variant
from whacamole.models.variants.any_width import outline_of
from whacamole.search.game.scenario import Peak, Scenario
from whacamole.search.proof.any_width.counterexample import losing_paths, realized
from whacamole.search.proof.any_width.cover import Cover, Detail
from whacamole.search.proof.any_width.flow import Flow
from whacamole.search.proof.any_width.invariant import RowInvariant, Setback, close
from whacamole.search.proof.any_width.replies import AlgorithmFails, Calls
from whacamole.search.proof.any_width.rows import Precision
from whacamole.search.proof.cones.guess import between
from whacamole.search.run import Run

MOST_SEEN = 2
RAYS_WITH_SEEN = 100_000
"""Slots for items that the algorithm has forgotten are costly and seldom help, so that work is limited."""
MERGED_UP_TO = 3
"""With more owed items, many simple cones are quicker than one hull."""
RAYS_FOR_A_TRY = 150_000
RAYS_FOR_PATHS = 5000
PATHS_TRIED = 12
_GENEROUS = (2, 3, 4, 8, 64)
_HALVINGS = 8
_JUST_BELOW = 1 - Exact(1, 10**9)


class Level(NamedTuple):
    precision: Precision
    detail: Detail


_COARSEST = Level(Precision(0, 0), Detail.MERGED)
_USUAL = Level(Precision(2, 0), Detail.MERGED)
"""A tight ratio seldom holds with less."""


class RowProver:
    """Its bounds are kept current, so a run that is stopped still has an answer."""

    def __init__(self, algorithm: Algorithm, variant: Variant, run: Run) -> None:
        self._calls, self._variant, self._run = (
            Calls(algorithm, Model(variant.base.shows_deadlines)),
            variant,
            run,
        )
        self._outline = outline_of(variant)
        self._numbers: list[Exact] = []
        self.lower: Ratio = ONE
        self.path: tuple[Peak, Scenario] | None = None
        """The best instance that has raised `lower`."""
        self.invariant: RowInvariant | None = None
        """That of the lowest ratio proved."""
        self.failure: str | None = None
        """How the algorithm fails on an abstract queue, if that ended the last attempt."""
        self.finds_instances = not variant.base.shows_deadlines and all(
            rule.name == "decremental" for rule in variant.rules[1:]
        )
        """Abstract play knows nothing of other restrictions, and would break them."""
        self.rays_left = math.inf
        """The work that may still be spent on invariants, in rays of images."""
        self._rays_spent = 0
        self._has_tried_generous = False
        self._level = _USUAL

    def settle(self, claim: Exact | None, most_seen: int) -> None:
        """Decides `claim`, or without one finds the exact ratio, as far as refining the rows can."""
        while isinstance(ratio := claim or self.lower, Exact) and ratio >= self.lower:
            if self.decides(ratio, most_seen) is not False:
                break
            if not (claim or self._has_tried_generous):
                # Ever longer instances may keep raising `lower`. A run that is stopped then needs an `upper`.
                self._has_tried_generous = True
                self._prove_generous(RAYS_FOR_A_TRY)
        if claim and self.invariant and self.lower < self.invariant.ratio == claim:
            # The claim may be the exact ratio, on an instance beyond the bounded search.
            self._beats(claim * _JUST_BELOW, self._level)

    def decides(self, ratio: Exact, most_seen: int = 0) -> bool | None:
        """True if it is proved, and False if an instance beats it. It refines while that may help."""
        (owed, seen), detail = self._level
        while True:
            outcome, is_cramped = self._attempt(ratio, level := Level(Precision(owed, seen), detail))
            if isinstance(outcome, RowInvariant):
                self._level = level
                if not (self.invariant and self.invariant.ratio < ratio):
                    self.invariant = outcome
                return True
            if outcome is Setback.LOST and self._beats(ratio, level):
                self._level = level
                return False
            if outcome is Setback.LOST and is_cramped and owed < NAMED_SLOTS:
                owed += 1
                detail = detail if owed <= MERGED_UP_TO else Detail.COMPARISONS
            elif detail < Detail.COMPARISONS:
                detail = Detail(detail + 1)
            elif outcome is not None and seen < most_seen:
                owed, seen, detail = 1, seen + 1, Detail.COMPARISONS
            else:
                return None

    def narrow(self, rays: int = RAYS_FOR_A_TRY) -> None:
        """Finds an upper bound where the exact ratio is out of reach. Each try gets `rays`."""
        self._prove_generous(rays)
        low = self.lower
        for _ in range(_HALVINGS):
            low = max(low, self.lower)
            if self.invariant and isinstance(low, Exact) and low < self.invariant.ratio:
                third = (self.invariant.ratio - low) / 3
                if not self._tries(middle := between(low + third, low + 2 * third), rays):
                    low = middle

    def _prove_generous(self, rays: int) -> None:
        for ratio in map(Exact, _GENEROUS):
            if not (self.invariant or self.failure) and ratio >= self.lower:
                self._tries(ratio, rays)

    def _tries(self, ratio: Exact, rays: int) -> bool | None:
        """On the side, with a budget of its own."""
        before = self._level, self.rays_left
        self._level, self.rays_left = _COARSEST, rays
        outcome = self.decides(ratio)
        self._level, self.rays_left = before
        return outcome

    def _cover(self, ratio: Exact, level: Level, most_rays: float) -> Cover:
        numbers = arithmetic_for([ratio, *self._numbers])
        flow = Flow(self._calls, self._outline, level.precision, ratio, numbers)
        return Cover(flow, level.detail, most_rays)

    @rare_collections()
    def _attempt(self, ratio: Exact, level: Level) -> tuple[RowInvariant | Setback | None, bool]:
        """How it ends, and whether slots for owed items ran out. It starts with the cheapest numbers."""
        most_rays = min(self.rays_left, RAYS_WITH_SEEN if level.precision.most_seen else math.inf)
        while True:
            self.failure, cover = None, self._cover(ratio, level, most_rays)
            try:
                return close(cover, self._run, self.lower), cover.flow.is_cramped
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
        cover = self._cover(ratio, level, 3 * self._rays_spent + RAYS_FOR_PATHS)
        paths = losing_paths(cover, self._run, self.lower)
        with suppress(AlgorithmFails, NewRootError):
            for path in islice(paths, PATHS_TRIED):
                scenario = realized(self._calls.algorithm, self._variant.name, self._outline, path)
                if scenario and (peak := scenario.peak()) and peak.ratio > self.lower:
                    self.lower, self.path = peak.ratio, (peak, scenario)
                    if peak.ratio > ratio:
                        return True
        return False
