"""Runs the prover, and replays the lines of play that it finds."""

from dataclasses import replace

from whacamole.models.numbers.exact import ONE, Exact
from whacamole.models.replay.closeness import least_shown
from whacamole.models.replay.outcome import play
from whacamole.models.results.proof import Pattern, Proof
from whacamole.search.proof.bounded_width.graph import Graph
from whacamole.search.proof.bounded_width.pattern import Loop
from whacamole.search.proof.bounded_width.prover import Prover
from whacamole.search.proof.cones.invariant import Invariant
from whacamole.search.proof.memory_limits import BOUND_IT, EndlessMemoryError
from whacamole.search.proof.verdict import STOPPED, judged
from whacamole.search.run import Run
from whacamole.search.worst_case.witness import witness

SHOWN_ROUNDS = 3

_ROUGHLY = Exact(19, 20)
_NO_PROGRESS = "neither an invariant nor an instance was found that narrows this interval"


def settled(proof: Proof, graph: Graph, run: Run, workers: int) -> tuple[Proof, Invariant | None, bool]:
    """The proof with all that the prover adds, its invariant, and whether the states have no end."""
    algorithm, no_end = graph.game.algorithm, "so no finite set of states covers every length"
    if algorithm.reads_step:
        reason = f"{algorithm.name} reads `step`, which grows without bound, {no_end}"
        return replace(proof, reason=reason), None, True
    prover, is_endless = Prover(graph, proof.lower, run, workers), False
    try:
        ended = run.finishes(lambda: prover.settle(proof.claim))
        reason = _NO_PROGRESS if ended else STOPPED
    except EndlessMemoryError as error:
        reason = f"the memory of {algorithm.name} seems to grow without bound ({error}), {no_end}. {BOUND_IT}"
        is_endless = True
    if prover.path:
        peak, replay, limit = witness(algorithm, prover.path[1], prover.path[0], proof.claim)
        proof = replace(proof, lower=peak.ratio, attained=peak.attained, replay=replay, limit=limit)
    if prover.loop and prover.loop[0] > proof.lower:
        proof = _with_pattern(
            replace(proof, lower=prover.loop[0], attained=False, limit=None), prover.loop[1]
        )
    if invariant := prover.invariant:
        proof = replace(proof, upper=invariant.ratio, states=len(invariant.cones))
    return judged(proof, reason), invariant, is_endless


def _with_pattern(proof: Proof, loop: Loop) -> Proof:
    """Replays the loop, with as few rounds as come within 0.1% of its limit and beat the claim."""
    limit, algorithm = proof.lower, loop.line.game.algorithm
    close = least_shown(limit)
    goals = [max(close, proof.claim), proof.claim] if proof.claim and proof.claim < limit else []
    for goal in [*goals, close, ONE]:
        if not ((rounds := loop.realized(goal, limit)) and (needed := rounds.needed(goal))):
            continue
        # Weights that come less close are smaller, and show the pattern as well.
        plain = loop.realized(limit * _ROUGHLY if isinstance(limit, Exact) else ONE, limit) or rounds
        short, long = play(algorithm, plain.instance(SHOWN_ROUNDS)), play(algorithm, rounds.instance(needed))
        if not long.exceeds(goal):
            raise RuntimeError(f"the pattern replays to {long.ratio}, not beyond {goal}: {short.instance}")
        best = max(long, proof.replay or long, key=lambda replay: replay.ratio)
        pattern = Pattern(short, SHOWN_ROUNDS, rounds.first_round, loop.factor, limit)
        return replace(proof, lower=max(limit, long.ratio), replay=best, pattern=pattern)
    raise RuntimeError(f"no weights play the pattern that approaches {limit}")
