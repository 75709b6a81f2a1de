"""Runs the provers that need no bound on the width, and replays the instances that they find."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from whacamole.models.errors import option
from whacamole.models.numbers.exact import exact
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.questions import TELLS_WIDTH
from whacamole.models.replay.outcome import Replay
from whacamole.models.replay.wide_audit import wide_difference
from whacamole.models.results.proof import Proof
from whacamole.models.tracing.traced import TracedProgram
from whacamole.models.variants import Variant
from whacamole.models.variants.any_width import Arrivals, outline_of, why_no_span
from whacamole.search.proof.any_width.prover import RowProver
from whacamole.search.proof.any_width.stretch import widened
from whacamole.search.proof.bounded_span.prover import SpanProver
from whacamole.search.proof.closing_in import RAYS_FOR_A_TRY, WideProver
from whacamole.search.proof.cones.invariant import Invariant
from whacamole.search.proof.memory_limits import BOUND_IT, EndlessMemoryError
from whacamole.search.proof.verdict import STOPPED, judged
from whacamole.search.run import Run
from whacamole.search.worst_case.witness import witness

QUICK_RAYS = 1_000_000
MOST_RAYS = 5_000_000
"""The work on invariants after which it gives up, unless it has a time limit to use."""

_NO_PROGRESS = "neither an invariant for any width nor an instance was found that narrows this interval"
_LOWEST_ON_QUEUES = 2
"""Where items arrive anywhere, no invariant holds for a lower ratio; docs/methods/any-width.md says why."""


class AnyWidth:
    """Each method returns the proof with all that has been found since."""

    def __init__(self, algorithm: Algorithm, variant: Variant, run: Run) -> None:
        self._algorithm, self._variant, self._run = algorithm, variant, run
        self._rows = RowProver(algorithm, variant, run)
        self._prover: WideProver = self._rows
        if not why_no_span(variant.as_seen(algorithm.reads_upcoming)):
            self._prover = self._by_contenders(only_contenders=False)
        self._obstacles: dict[WideProver, str | None] = {}
        self.invariant: Invariant | None = None
        """That of the lowest ratio proved."""

    def _by_contenders(self, *, only_contenders: bool) -> SpanProver:
        program = TracedProgram(
            self._algorithm,
            self._variant,
            by_contenders=True,
            only_contenders=only_contenders,
            heed=self._run.check,
        )
        return SpanProver(program, self._variant, self._run)

    @property
    def obstacle(self) -> str | None:
        """What the algorithm does that no proof at any width can follow."""
        return self._obstacle_to(self._prover)

    def _obstacle_to(self, prover: WideProver) -> str | None:
        if prover not in self._obstacles:
            program = prover.program
            test = partial(wide_difference, self._algorithm, self._variant, program)
            is_changed = program.model.only_contenders
            self._obstacles[prover] = program.obstacle or (None if is_changed else self._run.result_of(test))
        return self._obstacles[prover] or prover.failure

    def as_a_queue(self, proof: Proof) -> Proof:
        """Packets are a queue, and a proof for queues costs the same at every span."""
        if self._prover is self._rows or self._is_too_low_for_queues(proof):
            return proof
        return self._after(
            proof, self._rows, partial(self._rows.settle, proof.claim, thoroughly=False), RAYS_FOR_A_TRY
        )

    def settled(self, proof: Proof, *, thoroughly: bool) -> Proof:
        rays = QUICK_RAYS if not thoroughly else MOST_RAYS if self._run.seconds_left == math.inf else math.inf
        return self._after(
            proof, self._prover, partial(self._prover.settle, proof.claim, thoroughly=thoroughly), rays
        )

    def narrowed(self, proof: Proof) -> Proof:
        return self._after(proof, self._prover, self._prover.narrow)

    def on_contenders(self, proof: Proof) -> Invariant | None:
        """For a rule that needs all of `pending`, a bound on the rule that sees only the contenders."""
        if self._prover is self._rows or TELLS_WIDTH not in (self._prover.failure or ""):
            return None
        prover = self._by_contenders(only_contenders=True)
        prover.rays_left = QUICK_RAYS

        def work() -> None:
            # The other rule need not be as bad as this one.
            prover.lower = min(proof.lower, proof.claim or _LOWEST_ON_QUEUES)
            if not prover.decides(proof.claim or exact(prover.lower)):
                prover.narrow()

        with suppress(EndlessMemoryError):
            self._run.finishes(work)
        return prover.invariant

    def _after(self, proof: Proof, prover: WideProver, work: Callable[[], None], rays: float = 0) -> Proof:
        prover.lower, prover.path, prover.rays_left = proof.lower, None, rays
        prover.finds_instances &= not proof.weights
        try:
            if not self._obstacle_to(prover):
                self._run.finishes(work)
        except EndlessMemoryError as error:
            self._obstacles[prover] = (
                f"the memory of {self._algorithm.name} seems to grow without bound ({error}). {BOUND_IT}"
            )
        if prover.path:
            peak, replay, limit = witness(self._algorithm, prover.path[1], prover.path[0], proof.claim)
            proof = replace(
                proof, lower=peak.ratio, attained=peak.attained, replay=replay, limit=limit, pattern=None
            )
        if (invariant := prover.invariant) and not (
            self.invariant and self.invariant.ratio < invariant.ratio
        ):
            self.invariant = invariant
            proof = replace(proof, upper=invariant.ratio, states=len(invariant.cones))
        return self.judged(proof)

    def widened(self, proof: Proof, seeds: list[Replay | None]) -> Proof:
        found = [seed for seed in seeds if seed]
        wide = self._run.result_of(
            lambda: widened(self._algorithm, self._variant, found, proof.claim, self._run)
        )
        if wide and wide.ratio > proof.lower:
            proof = replace(proof, lower=wide.ratio, attained=True, replay=wide, limit=None, pattern=None)
        return self.judged(proof)

    def judged(self, proof: Proof) -> Proof:
        reason = STOPPED if self._run.stopped else _NO_PROGRESS
        if self._prover.rays_left < 0 and not self._run.stopped:
            reason = f"the states grew too many; with {option('time_limit')} it goes on for that long"
        if self._prover is self._rows and self._is_too_low_for_queues(proof):
            lacks_span = self._variant.base.shows_deadlines and not self._variant.longest
            narrower = f"{self._variant}+{'span' if lacks_span else 'width'}3"
            reason += (
                f". On general queues, a proof at any width cannot go below {_LOWEST_ON_QUEUES} for any "
                f"rule; one on {narrower} can"
            )
        return judged(proof, self.obstacle or reason)

    def _is_too_low_for_queues(self, proof: Proof) -> bool:
        arrive_anywhere = outline_of(self._variant).arrivals is Arrivals.ANYWHERE
        return arrive_anywhere and (proof.claim or proof.lower) < _LOWEST_ON_QUEUES
