"""The order of work in `prove`. Throughout, lower ≤ the true ratio ≤ upper.

Only a replayed instance raises `lower`, and only a closed invariant lowers `upper`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

from whacamole.models.errors import InputError, command
from whacamole.models.limits import PROOF_WIDTH, SEARCH_STEPS
from whacamole.models.numbers.exact import Exact
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.replay.outcome import Replay
from whacamole.models.results.proof import AtWidth, OnContenders, Proof
from whacamole.models.results.worst_case import WorstCase
from whacamole.models.variants import Variant, parse_variant
from whacamole.models.variants.any_width import why_no_outline
from whacamole.search.game.problem import Problem
from whacamole.search.processes import usable_cores
from whacamole.search.proof.bounded_width.graph import Graph
from whacamole.search.proof.bounded_width.settle import settled
from whacamole.search.proof.cones.invariant import Invariant
from whacamole.search.proof.settle import AnyWidth
from whacamole.search.proof.verdict import STOPPED, from_search, judged
from whacamole.search.run import Run
from whacamole.search.worst_case.engines import BoundedSearch

FIRST_ITEMS = 5
QUICK_NODES = 60_000
"""The bounded search goes an item deeper while the last one took fewer nodes than this."""
ITEMS_BEFORE_A_PROOF = 6
ITEMS_WITHOUT_A_PROOF = 8
ITEMS_AT_A_WIDTH = 4
QUICK_STATES = 40
"""Proofs at bounded width go one wider while the last had fewer states than this, or time is set aside."""
SEED_ITEMS = 4
SECONDS_TO_CHECK = 2.0
"""What the checker gets for the best bound of a run that is out of time."""

Certificate: TypeAlias = dict[str, Any]


def check_provable(variant: Variant) -> None:
    width = variant.limit("width")
    variant.refuse(
        variant.own, command("prove"), "an invariant covers steps, and that judges whole instances"
    )
    if variant.base.shows_deadlines and not variant.longest and (width or why_no_outline(variant)):
        example = f"{variant}+span3" + "+width3" * (not width)
        raise InputError(
            f"This proof needs spanK on {variant.base}, to limit deadlines, or lifespanK. "
            f"Write it like {example}."
        )
    if not width and (reason := why_no_outline(variant)):
        raise InputError(
            f"{reason}, so this one needs widthK, a limit on the items active at once. "
            f"Write it like {variant}+width3."
        )
    if width and width > PROOF_WIDTH:
        raise InputError(f"width{width} is out of reach of a proof. Keep the width to {PROOF_WIDTH}.")


@dataclass(frozen=True)
class ProofSearch:
    algorithm: Algorithm
    variant: Variant
    weights: tuple[Exact, ...] | None
    claim: Exact | None
    run: Run
    workers: int | None
    certify: Callable[[Proof, Algorithm, Invariant | None, Run], Certificate | str]
    """The certificate once the checker has accepted it, or else why it has not."""

    def prove(self, items: int | None) -> tuple[Proof, Invariant | None, Certificate | None]:
        """`items` fixes the size of the bounded search. No bound counts until the checker accepts it."""
        proof, invariant = self._unchecked(items)
        if proof.verdict == "refuted":
            # The certificate is the witness, so no other bound would be checked.
            proof, invariant = replace(proof, upper=None, states=0), None
        if not invariant and proof.verdict == "unknown":
            return proof, None, None
        if not isinstance(found := self._certificate(proof, invariant), str):
            return proof, invariant, found
        return replace(proof, verdict="unknown", reason=found, upper=None, states=0), None, None

    def _certificate(self, proof: Proof, invariant: Invariant | None) -> Certificate | str:
        run = Run(max(0 if self.run.stopped else self.run.seconds_left, SECONDS_TO_CHECK))
        work = partial(self.certify, proof, self.algorithm, invariant, run)
        found = run.result_of(work, despite_ctrl_c=SECONDS_TO_CHECK * self.run.stopped)
        self.run.stopped |= run.stopped
        return found or STOPPED

    def _unchecked(self, items: int | None) -> tuple[Proof, Invariant | None]:
        is_for_any_width = not self.variant.limit("width")
        if not (graph := self.run.result_of((self._at_width(2) if is_for_any_width else self)._opened_graph)):
            return replace(from_search(self._search(1), self.claim), is_for_any_width=is_for_any_width), None
        # 1. A bounded search refutes most false claims, and else gives the ratio that is worth trying.
        bounded = (
            self._search(items) if items else self._deepened(self._search(FIRST_ITEMS), ITEMS_BEFORE_A_PROOF)
        )
        proof = replace(from_search(bounded, self.claim), is_for_any_width=is_for_any_width)
        if not bounded.complete or proof.verdict != "unknown":
            return proof, None
        # 2. The prover closes in from both sides.
        if is_for_any_width:
            return self._at_any_width(proof)
        proof, invariant, has_endless_states = settled(proof, graph, self.run, self.workers or usable_cores())
        # 3. With endless states no invariant is to come, so the time is better spent on `lower`.
        if has_endless_states and proof.verdict == "unknown" and not items:
            proof = _joined(proof, from_search(self._deepened(bounded, ITEMS_WITHOUT_A_PROOF), self.claim))
        return proof, invariant

    def _at_any_width(self, proof: Proof) -> tuple[Proof, Invariant | None]:
        """Each later means is tried only while the verdict is open."""
        prover = AnyWidth(self.algorithm, self.variant, self.run)

        means: list[Callable[[Proof], Proof]] = [
            prover.as_a_queue,
            lambda proof: prover.settled(proof, thoroughly=False),
            lambda proof: prover.widened(proof, [self._search(SEED_ITEMS).replay, proof.replay]),
            prover.narrowed,
            lambda proof: self._on_contenders(proof, prover.on_contenders(proof)),
            lambda proof: prover.judged(self._by_widths(proof, is_last_resort=bool(prover.obstacle))),
            lambda proof: prover.settled(proof, thoroughly=True),
        ]
        for improved in means:
            if proof.verdict == "unknown" and not self.run.stopped:
                proof = improved(proof)
        return proof, prover.invariant

    def _on_contenders(self, proof: Proof, invariant: Invariant | None) -> Proof:
        if not invariant or isinstance(self._certificate(replace(proof, replay=None), invariant), str):
            return proof
        names = ["pending", *["upcoming"] * (self.algorithm.reads_upcoming and bool(self.variant.lookahead))]
        line = "; ".join(f"{name} = whacamole.contenders({name})" for name in names)
        return replace(proof, on_contenders=OnContenders(invariant.ratio, line))

    def _by_widths(self, proof: Proof, *, is_last_resort: bool) -> Proof:
        """What holds at each width. An instance of bounded width is one of any width too."""
        if self.variant.base.shows_deadlines and (proof.on_contenders or not self.variant.longest):
            return proof
        has_time = is_last_resort and self.run.seconds_left < math.inf
        for width in range(1, PROOF_WIDTH + 1):
            narrow = self._at_width(width).prove(ITEMS_AT_A_WIDTH)[0]
            if narrow.replay and narrow.lower > proof.lower:
                pattern = narrow.pattern and replace(narrow.pattern, replay=self._own(narrow.pattern.replay))
                proof = replace(proof, lower=narrow.lower, attained=narrow.attained, limit=narrow.limit)
                proof = replace(proof, replay=self._own(narrow.replay), pattern=pattern)
            if narrow.upper is not None:
                proof = replace(proof, widths=(*proof.widths, AtWidth(width, narrow.lower, narrow.upper)))
            if (
                narrow.verdict != "proved"
                or not narrow.states
                or (narrow.states >= QUICK_STATES and not has_time)
            ):
                break
        return proof

    def _at_width(self, width: int) -> "ProofSearch":
        return replace(self, variant=parse_variant(f"{self.variant}+width{width}"))

    def _own(self, replay: Replay) -> Replay:
        return replace(replay, instance=replace(replay.instance, variant=self.variant.name))

    def _opened_graph(self) -> Graph:
        """Its first replies expose most randomized algorithms, before a search is spent on one."""
        graph = Graph(self.algorithm, self.variant, self.weights)
        for edge in graph.edges(graph.start):
            graph.edges(edge.target)
        return graph

    @property
    def _wait(self) -> int:
        """The further steps that it takes for an item to live out its lifespan."""
        return (
            0 if self.variant.base.shows_deadlines else min(self.variant.limit("lifespan") or 0, SEARCH_STEPS)
        )

    def _search(self, items: int) -> WorstCase:
        problem = Problem(
            self.algorithm, self.variant, items, 2 * items + self._wait, self.weights, self.claim
        )
        return BoundedSearch(self.run, workers=self.workers, may_draw=False).worst_case(problem)

    def _deepened(self, result: WorstCase, items: int) -> WorstCase:
        while result.exhausted == result.items < items and result.counts.get("nodes", 0) < QUICK_NODES:
            deeper = self._search(result.items + 1)
            if deeper.ratio < result.ratio or deeper.exhausted < result.items:
                # It was stopped before it came as far as the last.
                deeper = replace(result, items=deeper.items, complete=False)
            result = deeper
        return result


def _joined(proof: Proof, deeper: Proof) -> Proof:
    """The higher `lower` with its witness, the prover's `upper`, and the reach of the deeper search."""
    best = deeper if deeper.lower > proof.lower else replace(proof, exhausted=deeper.exhausted)
    return judged(replace(best, upper=proof.upper, states=proof.states), proof.reason)
