"""What a hunt learns from the exact engines: the worst small instance, and a pattern that can be repeated.

Their effort is limited by what they count, never by the clock, so a hunt repeats its result on any machine.
"""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from whacamole.models.errors import InputError
from whacamole.models.instance import Instance
from whacamole.models.limits import SEARCH_STEPS
from whacamole.models.protocol.algorithm import RandomizedError
from whacamole.models.results.proof import Pattern
from whacamole.models.variants import parse_variant
from whacamole.search.game.problem import Problem, Standing
from whacamole.search.game.scenario import Peak, Scenario
from whacamole.search.local.side_run import SideRun
from whacamole.search.run import Run
from whacamole.search.worst_case.engines import BoundedSearch

_MOST_ITEMS = 9
_SECONDS_FOR_A_RANDOMIZED_NODE = 2e-4
_LONGEST_DEADLINE = 12
_PROOF_WIDTH, _PROOF_SPAN = 3, 4


class Searched(NamedTuple):
    """The worst case of up to `items` items and twice as many steps."""

    items: int
    peak: Peak
    scenario: Scenario


def search_briefly(problem: Problem, run: Run, seconds: float) -> Searched | None:
    """One item more at a time, while the next search seems to need no more than about `seconds`."""
    variant, found, last = problem.variant, None, 0.0
    lifespan = 0 if variant.base.shows_deadlines else variant.limit("lifespan") or 0
    if lifespan > SEARCH_STEPS or (variant.base.shows_deadlines and variant.reach(1) > _LONGEST_DEADLINE):
        return None
    for items in range(1, min(problem.items, _MOST_ITEMS) + 1):
        small = replace(problem, items=items, steps=min(2 * items + lifespan, problem.steps))
        side = SideRun(run)
        outcome = side.result_of(lambda: _searched(small, side))  # noqa: B023
        run.check()
        if not outcome:
            break
        found, cost = outcome
        if problem.is_settled_by(found.peak) or (last and cost * max(cost / last, 2) > seconds):
            break
        last = cost
    return found


def _searched(problem: Problem, run: Run) -> tuple[Searched, float] | None:
    from whacamole.search.worst_case.deterministic.coordinator import CompiledSearch

    standing = Standing(floor=problem.floor)
    try:
        CompiledSearch(problem, standing, run).search(1)
    except RandomizedError:
        if not problem.weights:
            raise
        return _searched_at_random(problem, SideRun(run))
    return standing.best and (Searched(problem.items, *standing.best), _cost(standing.counts, problem.items))


def _cost(counts: Counter[str], items: int) -> float:
    """About the seconds that the counted work takes on one core. A path takes longer with more items."""
    path = 4e-5 * max(items / 6, 1) ** 3
    return counts["paths"] * path + counts["positions"] * 1.2e-4 + counts["nodes"] * 2e-6


def _searched_at_random(problem: Problem, run: Run) -> tuple[Searched, float] | None:
    found = BoundedSearch(run, workers=1).worst_case(problem)
    if not (found.replay and found.complete):
        return None
    items = found.replay.instance.items
    spans, weights = tuple((each.first, each.last) for each in items), tuple(each.weight for each in items)
    scenario = Scenario(found.variant, spans, (), frozenset(), frozenset(), weights)
    cost = _SECONDS_FOR_A_RANDOMIZED_NODE * found.counts.get("nodes", 1)
    return Searched(problem.items, Peak(found.ratio, found.attained), scenario), cost


def prove_briefly(problem: Problem, run: Run, reports: int) -> list[Instance]:
    """The long instances that the prover finds on a narrow part of the variant, cut to the hunt's size."""
    from whacamole.search.proof.strategy import ProofSearch, check_provable

    variant = problem.variant
    narrow = f"{variant.without('width')}+width{min(variant.limit('width') or _PROOF_WIDTH, _PROOF_WIDTH)}"
    if variant.base.shows_deadlines and not variant.longest:
        narrow += f"+span{min(_PROOF_SPAN, variant.reach(problem.items))}"
    # What a prover refuses, a hunt can do without. It meets any fault of the algorithm that is in its reach.
    with suppress(InputError):
        check_provable(variant := parse_variant(narrow))
        if (variant.longest or 0) <= _LONGEST_DEADLINE:
            side = SideRun(run, reports)
            # No upper bound is used, so none is checked.
            search = ProofSearch(problem.algorithm, variant, problem.weights, None, side, 1, lambda *_: "")
            proof = search.prove(2)[0]
            run.check()
            if proof.pattern:
                return repeated(proof.pattern, problem.items)
            return [proof.replay.instance] if proof.replay else []
    return []


def repeated(pattern: Pattern, most: int) -> list[Instance]:
    """The pattern with one round, two rounds and so on, up to `most` items."""
    instance, start, length = pattern.replay.instance, pattern.first_round.start, len(pattern.first_round)
    last_round = start + (pattern.rounds - 1) * length
    before = [item for item in instance.items if item.first < start]
    ending = [item for item in instance.items if item.first >= last_round]
    found = []
    for rounds in range(1, most + 1):
        items = list(before)
        # A round that is `shift` rounds from the shown one is a copy of that, moved and scaled.
        copies = [
            ([item for item in instance.items if start <= item.first < start + length], shift)
            for shift in range(rounds - 1)
        ]
        for part, shift in [*copies, (ending, rounds - pattern.rounds)]:
            steps, factor = shift * length, pattern.factor**shift
            items += [
                item._replace(weight=item.weight * factor, first=item.first + steps, last=item.last + steps)
                for item in part
            ]
        if len(items) <= most:
            found.append(replace(instance, items=tuple(items)))
    return found
