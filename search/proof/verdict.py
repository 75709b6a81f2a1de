"""What a proof's bounds say about its claim."""

import math
from dataclasses import replace

from whacamole.models.numbers.exact import Exact
from whacamole.models.results.proof import Proof
from whacamole.models.results.worst_case import WorstCase

STOPPED = "the run was stopped early"


class AlgorithmFails(Exception):
    """On an abstract queue. No real instance need lead there."""


def from_search(result: WorstCase, claim: Exact | None) -> Proof:
    proof = Proof(
        result.algorithm,
        result.variant,
        "unknown",
        claim,
        None,
        result.ratio,
        result.attained,
        result.replay,
        result.limit,
        exhausted=result.exhausted,
        weights=result.weights,
        parameters=result.parameters,
        assumes=result.assumes,
    )
    return judged(proof, STOPPED)


def judged(proof: Proof, otherwise: str | None) -> Proof:
    """With the verdict that its bounds give. A refutation rests on the replayed witness alone."""
    claim, upper = proof.claim, proof.upper
    if upper is not None and proof.lower > upper:
        raise RuntimeError(f"{upper} was proved, but {proof.witness} shows {proof.lower}")
    played = proof.strategy or proof.replay
    if claim and played and played.opt > claim * played.gain:
        return replace(proof, verdict="refuted", reason=None)
    if not claim and proof.lower == math.inf:
        return replace(proof, verdict="proved", upper=math.inf, reason=None)
    if upper is not None and upper <= (claim or proof.lower):
        return replace(proof, verdict="proved", reason=None)
    if claim and proof.lower > claim:
        otherwise = f"the pattern beats {claim} in the end, but only on an instance too long to replay"
    return replace(proof, reason=otherwise)
