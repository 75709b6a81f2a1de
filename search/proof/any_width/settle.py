"""Runs the prover for any width, and replays the instances that it finds."""

import math
from collections.abc import Callable
from dataclasses import replace

from whacamole.models.errors import option
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.replay.outcome import Replay
from whacamole.models.replay.wide_audit import wide_difference
from whacamole.models.results.proof import Proof
from whacamole.models.tracing.traced import TracedProgram
from whacamole.models.variants import Variant
from whacamole.models.variants.any_width import Arrivals, outline_of
from whacamole.search.proof.any_width.invariant import RowInvariant
from whacamole.search.proof.any_width.prover import MOST_SEEN, RowProver
from whacamole.search.proof.any_width.stretch import widened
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
        self._prover = RowProver(algorithm, variant, run)
        program = TracedProgram(algorithm, variant)
        self._obstacle = program.obstacle or run.result_of(
            lambda: wide_difference(algorithm, variant, program)
        )

    @property
    def invariant(self) -> RowInvariant | None:
        return self._prover.invariant

    @property
    def obstacle(self) -> str | None:
        """What the algorithm does that no proof at any width can follow."""
        return self._obstacle or self._prover.failure

    def settled(self, proof: Proof, *, thoroughly: bool) -> Proof:
        rays = QUICK_RAYS if not thoroughly else MOST_RAYS if self._run.seconds_left == math.inf else math.inf
        return self._after(proof, lambda: self._prover.settle(proof.claim, MOST_SEEN * thoroughly), rays)

    def narrowed(self, proof: Proof) -> Proof:
        return self._after(proof, self._prover.narrow)

    def _after(self, proof: Proof, work: Callable[[], None], rays: float = 0) -> Proof:
        prover = self._prover
        prover.lower, prover.path, prover.rays_left = proof.lower, None, rays
        prover.finds_instances &= not proof.weights
        try:
            if not self.obstacle:
                self._run.finishes(work)
        except EndlessMemoryError as error:
            self._obstacle = (
                f"the memory of {self._algorithm.name} seems to grow without bound ({error}). {BOUND_IT}"
            )
        if prover.path:
            peak, replay, limit = witness(self._algorithm, prover.path[1], prover.path[0], proof.claim)
            proof = replace(
                proof, lower=peak.ratio, attained=peak.attained, replay=replay, limit=limit, pattern=None
            )
        if invariant := prover.invariant:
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
        arrive_anywhere = outline_of(self._variant).arrivals is Arrivals.ANYWHERE
        if arrive_anywhere and (proof.claim or proof.lower) < _LOWEST_ON_QUEUES:
            reason += (
                f". On general queues, a proof at any width cannot go below {_LOWEST_ON_QUEUES} for any "
                f"rule; one on {self._variant}+width3 can"
            )
        return judged(proof, self.obstacle or reason)
