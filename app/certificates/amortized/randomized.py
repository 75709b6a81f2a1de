"""`prove` for a randomized rule. Throughout, lower ≤ the true ratio ≤ upper.

The upper bound holds against the adaptive adversary, and so against the oblivious one. The lower bound is an
instance, which either can play, or else a strategy, which counts only against the adaptive one.
"""

import json
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from whacamole.certificates.amortized.strategies import Limits, one_draw, reweighed, tight_weights
from whacamole.certificates.amortized.upper import LOGARITHMS, Fitted, NoBound, fitted, headers
from whacamole.certificates.writer import certificate
from whacamole.checker.document import Document, Rejected
from whacamole.checker.kinds import verify
from whacamole.models.errors import AlgorithmError, InputError, command, option, some_weights
from whacamole.models.files.kinds import ADAPTIVE_WITNESS
from whacamole.models.files.writer import instance_json
from whacamole.models.numbers.enclosed import Enclosed
from whacamole.models.numbers.exact import Exact
from whacamole.models.numbers.infinitesimal import limit_of_ratio
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.replay.closeness import least_shown
from whacamole.models.results.proof import Proof
from whacamole.models.results.worst_case import WorstCase
from whacamole.models.strategies.adaptive_witness import AdaptiveWitness, play_strategy
from whacamole.models.variants import Variant
from whacamole.render.adaptive_witness import strategy_json
from whacamole.search.game.problem import Problem
from whacamole.search.proof.verdict import STOPPED, from_search, judged
from whacamole.search.run import Progress, Run
from whacamole.search.worst_case.engines import BoundedSearch

FIRST_ITEMS = 3
MOST_ITEMS = 6
QUICK_NODES = 20_000
"""A search goes an item deeper while the last one took fewer nodes than this, counted by their cost."""
COST_OF_REAL_WEIGHTS = 100
SAMPLE_WEIGHTS = tuple(map(Exact, (1, 2, 5)))

Certificate = dict[str, Any]


@dataclass
class RandomizedProof:
    algorithm: Algorithm
    variant: Variant
    weights: tuple[Exact, ...] | None
    claim: Exact | None
    adversary: str
    run: Run
    workers: int | None

    def draws_on_numbers(self) -> bool:
        """For a rule that symbolic weights cannot run."""
        with suppress(InputError):
            return self._search(FIRST_ITEMS, self.weights or SAMPLE_WEIGHTS, "oblivious").randomized
        return False

    def prove(self, items: int | None) -> tuple[Proof, Certificate | None]:
        """`items` fixes the size of the searches. No bound counts until the checker accepts it."""
        found, obstacle = self._first_search(items or FIRST_ITEMS)
        proof = replace(
            from_search(found, self.claim),
            weights=self.weights,
            searched_weights=None if self.weights else found.weights,
            is_for_any_width=not self.variant.limit("width"),
            adversary=self.adversary,
            randomized=True,
        )
        best, document = None, None
        if proof.verdict == "unknown" and not obstacle:
            best, document, obstacle = self._upper(proof)
        if best and document:
            proof = judged(replace(proof, upper=best.ratio, states=len(document["states"])), None)
        if proof.verdict == "unknown" and self.adversary == "adaptive":
            proof = self._with_strategy(proof, best, items)
        while (
            proof.verdict == "unknown" and not (items or proof.strategy) and (deeper := self._deeper(found))
        ):
            found = deeper
            proof = replace(self._joined(proof, found, {}), exhausted=max(proof.exhausted, found.exhausted))
        if proof.verdict == "unknown":
            reason = STOPPED if self.run.stopped else obstacle or self._gap()
            return replace(proof, reason=reason), document
        if proof.verdict == "refuted":
            # The certificate is the witness, so no other bound is in it.
            proof, document = replace(proof, upper=None, states=0), None
        return proof, document or self._witness_certificate(proof)

    def _first_search(self, items: int) -> tuple[WorstCase, str | None]:
        """Of instances. With it comes the reason, if it shows that no proof is to be had."""
        weights = self.weights or (SAMPLE_WEIGHTS if self.variant.additions else None)
        try:
            found = self._search(items, weights, "oblivious")
        except AlgorithmError as error:
            if weights or some_weights() not in str(error):
                raise
            self.run = self.run.resumed()
            found = self._search(items, SAMPLE_WEIGHTS, "oblivious")
            return found, self._needs_numbers(str(error), found)
        return found, self._needs_numbers(LOGARITHMS, found) if isinstance(found.ratio, Enclosed) else None

    def _needs_numbers(self, cause: str, found: WorstCase) -> str:
        """In place of the search's advice, since listed weights alone bring no proof."""
        weights = option("weights", list(self.weights or SAMPLE_WEIGHTS))
        lines = [
            cause.partition("\n")[0].partition(", but the search")[0].rstrip("."),
            "for a proof, keep the probabilities exact and constant between comparisons, as rmix-ladder does",
        ]
        if cause == LOGARITHMS or "log(weight)" in cause or isinstance(found.ratio, Enclosed):
            return "\n".join([*lines, f"for larger instances, use {command('search')} with {weights}"])
        return "\n".join([*lines, f"for a proof on some weights only, give {self._with_a_width()} {weights}"])

    def _with_a_width(self) -> str:
        span = "+span3" * (self.variant.base.shows_deadlines and not self.variant.longest)
        return option("on", f"{self.variant}{span}" + "+width3" * (not self.variant.limit("width")))

    def _upper(self, proof: Proof) -> tuple[Fitted | None, Certificate | None, str | None]:
        """The best of the games, or else why there is no bound."""
        best: Fitted | None = None
        document: Certificate | None = None
        reason: str | None = None
        members = _witness_members(proof)
        self.run.report(Progress("fitting potentials", proof.lower))

        def improve(header: Certificate) -> None:
            nonlocal best, document, reason
            try:
                found = fitted(header | members, self.algorithm, self.run.check)
                if not (best and best.ratio <= found.ratio):
                    best, document = found, found.cases.certified(found.ratio, found.cones)
            except NoBound as cause:
                reason = str(cause)
            except Rejected as cause:
                reason = f"the checker does not accept the potentials. {cause}"

        for header in headers(self.algorithm, self.variant, self.weights):
            if not (best and best.ratio <= (self.claim or proof.lower)):
                self.run.finishes(partial(improve, header))
        return best, document, None if best or not reason else self._explained(reason, proof)

    def _explained(self, cause: str, proof: Proof) -> str:
        # Which of the checker's states it was tells a user nothing.
        cause = cause.partition("': ")[2] or cause.partition('": ')[2] or cause
        if some_weights() in cause or cause == LOGARITHMS:
            return self._needs_numbers(cause, self._search(2, self.weights or SAMPLE_WEIGHTS, "oblivious"))
        if proof.is_for_any_width and "can tell the width" in cause:
            return f"{cause}\nor limit the width, with {self._with_a_width()}"
        return cause

    def _gap(self) -> str:
        if self.adversary == "adaptive":
            return "the potentials prove no less, and no strategy that was searched reaches more"
        return (
            "the upper bound holds against the adaptive adversary too, who may gain more than any instance "
            f"shows\nto see its strategies, give {option('adversary', 'adaptive')}"
        )

    def _with_strategy(self, proof: Proof, best: Fitted | None, items: int | None) -> Proof:
        if self.variant.additions:
            # The search for strategies does not play them.
            return proof
        limits = {}
        if best and not self.weights:
            proof = judged(self.run.result_of(partial(self._with_one_draw, proof, best)) or proof, None)
            limits = tight_weights(best, self.claim)
        found, weights = None, self.weights or tuple(sorted(limits)) or SAMPLE_WEIGHTS
        while proof.verdict == "unknown" and not (found and items):
            if not (found := self._deeper(found) if found else self._search(items or 2, weights, "adaptive")):
                break
            proof = self._joined(proof, found, limits)
        return proof

    def _with_one_draw(self, proof: Proof, best: Fitted) -> Proof:
        if not self.variant.base.shows_deadlines:
            for root, limits in one_draw(best, self.claim, ordered=self.variant.base.ordered):
                # It may break a restriction of the variant, or the rule may draw otherwise near the point.
                with suppress(InputError, RuntimeError):
                    strategy = play_strategy(self.algorithm, self.variant, root)
                    return self._with(proof, strategy, limits)
        return proof

    def _with(self, proof: Proof, strategy: AdaptiveWitness, limits: Limits) -> Proof:
        """It approaches a higher ratio than its own, if the rule draws alike for all small eps."""
        lower = strategy.ratio
        if limits and isinstance(lower, Exact):
            with suppress(InputError, RuntimeError):
                near = play_strategy(self.algorithm, self.variant, reweighed(strategy.root, limits))
                if least_shown(limit := limit_of_ratio(near.opt, near.gain)) <= lower < limit:
                    lower = limit
        if lower <= proof.lower:
            return proof
        proof = replace(proof, replay=None, strategy=strategy, limit=None)
        return replace(proof, lower=lower, attained=lower == strategy.ratio)

    def _joined(self, proof: Proof, found: WorstCase, limits: Limits) -> Proof:
        if found.strategy:
            proof = self._with(proof, found.strategy, limits)
        elif found.replay and found.ratio > proof.lower:
            proof = replace(proof, replay=found.replay, strategy=None, limit=found.limit)
            proof = replace(proof, lower=found.ratio, attained=found.attained)
        return judged(proof, None)

    def _search(self, items: int, weights: tuple[Exact, ...] | None, adversary: str) -> WorstCase:
        wait = 0 if self.variant.base.shows_deadlines else self.variant.limit("lifespan") or 0
        problem = Problem(self.algorithm, self.variant, items, 2 * items + wait, weights, self.claim)
        return BoundedSearch(self.run, adversary=adversary, workers=self.workers).worst_case(problem)

    def _deeper(self, found: WorstCase) -> WorstCase | None:
        """With one more item, while that is cheap."""
        nodes = found.counts.get("nodes", 0) * (
            len(found.weights) ** 2 if found.weights else COST_OF_REAL_WEIGHTS
        )
        if found.exhausted == found.items < MOST_ITEMS and nodes < QUICK_NODES:
            return self._search(found.items + 1, found.weights, found.adversary)
        return None

    def _witness_certificate(self, proof: Proof) -> Certificate:
        members = {"exceeds": proof.claim and str(proof.claim), **_witness_members(proof)}
        kind = ADAPTIVE_WITNESS if proof.strategy else "witness"
        document = certificate(kind, proof.variant, members, self.algorithm)
        verify(Document(document, given_algorithm=self.algorithm))
        return document


def _witness_members(proof: Proof) -> Certificate:
    if not (played := proof.strategy or proof.replay):
        return {}
    least = played.ratio if isinstance(played.ratio, Exact) else least_shown(played.ratio)
    if isinstance(least, Enclosed):
        least = Exact(math.floor(least * 10**7), 10**7)
    if isinstance(played, AdaptiveWitness):
        return {"at_least": str(least), "root": json.loads(json.dumps(strategy_json(played)["root"]))}
    return {"at_least": str(least), "witness": instance_json(played.instance)}
