"""Closes in on a ratio where the width has no bound: invariants from above, real instances from below."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable

from whacamole.models.numbers.exact import ONE, Exact, Ratio
from whacamole.models.tracing.traced import TracedProgram
from whacamole.search.game.scenario import Peak, Scenario
from whacamole.search.proof.cones.guess import between
from whacamole.search.proof.cones.invariant import Invariant
from whacamole.search.run import Run

RAYS_FOR_A_TRY = 150_000
_GENEROUS = (2, 3, 4, 8, 64)
_HALVINGS = 8


class WideProver(ABC):
    """Its bounds are kept current, so a run that is stopped still has an answer."""

    def __init__(self, program: TracedProgram, run: Run, *, finds_instances: bool) -> None:
        self.program, self._run = program, run
        self.finds_instances = finds_instances
        """Abstract play knows nothing of most restrictions, and would break them."""
        self.lower: Ratio = ONE
        self.path: tuple[Peak, Scenario] | None = None
        """The best instance that has raised `lower`."""
        self.invariant: Invariant | None = None
        """That of the lowest ratio proved."""
        self.failure: str | None = None
        """How the algorithm fails on an abstract queue, if that ended the last attempt."""
        self.rays_left = math.inf
        """The work that may still be spent on invariants, in rays of images."""
        self._has_tried_generous = False

    @abstractmethod
    def decides(self, ratio: Exact, *, thoroughly: bool = False) -> bool | None:
        """True if it is proved, and False if an instance beats it. It refines while that may help."""

    def settle(self, claim: Exact | None, *, thoroughly: bool) -> None:
        """Decides `claim`, or without one finds the exact ratio, as far as refining can."""
        while isinstance(ratio := claim or self.lower, Exact) and ratio >= self.lower:
            if self.decides(ratio, thoroughly=thoroughly) is not False:
                break
            if not (claim or self._has_tried_generous):
                # Ever longer instances may keep raising `lower`. A run that is stopped then needs an `upper`.
                self._has_tried_generous = True
                self._prove_generous(RAYS_FOR_A_TRY)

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
        before, self.rays_left = self.rays_left, rays
        outcome = self.decides(ratio)
        self.rays_left = before
        return outcome

    def _keep(self, invariant: Invariant) -> None:
        if not (self.invariant and self.invariant.ratio < invariant.ratio):
            self.invariant = invariant

    def _is_beaten(self, ratio: Exact, scenarios: Iterable[Scenario | None]) -> bool:
        """Raises `lower` by each scenario in turn, until one takes it above `ratio`."""
        for scenario in scenarios:
            if scenario and (peak := scenario.peak()) and peak.ratio > self.lower:
                self.lower, self.path = peak.ratio, (peak, scenario)
                if peak.ratio > ratio:
                    return True
        return False
