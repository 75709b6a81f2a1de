"""What the points that decide an upper bound suggest to the adaptive adversary. All of it is replayed."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import TypeAlias

from whacamole.certificates.amortized.cases import worth
from whacamole.certificates.amortized.fitting import vertex
from whacamole.certificates.amortized.graph import net_gain
from whacamole.certificates.amortized.upper import Fitted
from whacamole.checker.upper.induction import Move
from whacamole.checker.upper.sums import Fact, Sum, added
from whacamole.models.instance import default_name
from whacamole.models.numbers.exact import ONE, ZERO, Exact, exact
from whacamole.models.numbers.infinitesimal import EPS
from whacamole.models.strategies.adaptive_witness import DrawBranch, Round, WeightedArrival

MOST_WEIGHTS = 6

Near: TypeAlias = tuple[Exact, bool]
"""A weight, and whether a strict inequality asks for one just below it."""
Limits: TypeAlias = dict[Exact, Exact]
"""For each real weight, what it stands for in the limit, with eps."""


def tight_weights(best: Fitted, claim: Exact | None) -> Limits:
    wanted = {near for demand, point in best.tight for near in _near(demand.facts, point).values()}
    return dict(_real(sorted(wanted | {(ONE, True)})[-MOST_WEIGHTS:], best, claim).values())


def one_draw(best: Fitted, claim: Exact | None, *, ordered: bool) -> Iterator[tuple[Round, Limits]]:
    """Strategies that reach the bound with a single draw, however many items they need.

    The adversary collects what it is paid for after deleting all else. In a queue that must be the last item.
    """
    for move in best.cases.moves(next(iter(best.cones))):
        best.cases.heed()
        picks = dict(move.collected)
        last = [slot.at for slot in move.row if slot.at in picks][-1:]
        if not last or (ordered and any(at not in last for at, _ in move.gained[1:])):
            continue
        closure = [Fact(form, False) for form, _ in move.case.facts]
        point = vertex([*closure, Fact(added(net_gain(move, best.ratio)), False), Fact(picks, True)])
        if point and {move.gained[0][0], *picks} <= point.keys():
            near = _near(move.case.facts, point)
            row = [slot.at for slot in move.row if slot.at in point]
            real = _real([near[at] for at in row], best, claim)
            yield _round(move, {at: real[near[at]][0] for at in row}), dict(real.values())


def reweighed(turn: Round, weights: Mapping[Exact, Exact]) -> Round:
    arrivals = [each._replace(weight=weights[each.weight]) for each in turn.arrivals]
    branches = [each._replace(then=each.then and reweighed(each.then, weights)) for each in turn.branches]
    return turn._replace(arrivals=tuple(arrivals), branches=tuple(branches))


def _near(facts: Iterable[Fact], point: Sum) -> dict[int, Near]:
    tight = [fact for fact in facts if not worth(fact.form.items(), point)]
    below: set[int] = set()
    for form, is_strict in tight * 2:
        # What is at most such a weight is one too. Facts about the parts of a gap may come before its own.
        if is_strict or any(form.get(at, 0) > 0 for at in below):
            below |= {at for at, by in form.items() if by < 0}
    return {at: (exact(weight), at in below) for at, weight in point.items()}


def _real(wanted: Iterable[Near], best: Fitted, claim: Exact | None) -> dict[Near, tuple[Exact, Exact]]:
    """Close enough to beat a claim below the bound, and whole where they can be."""
    unit = 2000
    while claim and claim < best.ratio and (best.ratio - claim) * unit < 2 * best.ratio:
        unit *= 10
    weights = {near: near[0] * (unit - near[1]) for near in wanted}
    scale = math.lcm(*[weight.denominator for weight in weights.values() if weight.is_rational])
    return {
        (x, below): (real * scale, x * (ONE - EPS) if below else x) for (x, below), real in weights.items()
    }


def _round(move: Move, weights: dict[int, Exact]) -> Round:
    names = {at: default_name(place) for place, at in enumerate(weights)}
    arrivals = [WeightedArrival(names[at], weights[at], place, None) for place, at in enumerate(weights)]
    everything, branches = tuple(names.values()), []
    for at, chance in move.collected:
        if at in dict(move.gained[1:]):
            then = Round(2, (), names[at], (DrawBranch(None, ONE, (names[at],), None),))
            others = tuple([name for name in everything if name != names[at]])
            branches.append(DrawBranch(names[at], exact(chance), others, then))
        else:
            branches.append(DrawBranch(names[at], exact(chance), everything, None))
    if waiting := ONE - sum([branch.probability for branch in branches], ZERO):
        branches.append(DrawBranch(None, waiting, everything, None))
    return Round(1, tuple(arrivals), names[move.gained[0][0]], tuple(branches))
