"""An upper bound for a randomized rule: the least ratio that one linear potential for each state proves."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from whacamole.certificates.amortized.cases import Cases, Cone
from whacamole.certificates.amortized.fitting import Demand, Fit, Shape, Unsolved
from whacamole.certificates.upper_check import traced
from whacamole.certificates.writer import certificate
from whacamole.checker.document import Field, Rejected
from whacamole.checker.upper.induction import Move
from whacamole.checker.upper.sums import Sum
from whacamole.models.limits import MOST_STATES
from whacamole.models.numbers.enclosed import Enclosed
from whacamole.models.numbers.exact import Exact, exact
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.variants import Variant, parse_variant
from whacamole.models.variants.any_width import why_no_outline, why_no_span
from whacamole.search.proof.memory_limits import BOUND_IT, MOST_MEMORIES, MOST_PAST_WEIGHTS

LOGARITHMS = "its probabilities hold logarithms, and no certificate can"


class NoBound(Exception):
    """The message says why."""


class Fitted(NamedTuple):
    """The checker has not seen it yet."""

    cases: Cases
    ratio: Exact
    cones: dict[Any, list[Cone]]
    tight: list[tuple[Demand, Sum]]
    """The points that keep the ratio from being lower."""


def headers(algorithm: Algorithm, variant: Variant, weights: tuple[Exact, ...] | None) -> Iterator[Any]:
    """A certificate without its states for each game that covers the variant, the cheapest first."""

    def header(kind: str, **members: object) -> dict[str, object]:
        return certificate(kind, variant.name, {"adversary": "adaptive", **members}, algorithm)

    if not why_no_outline(variant):
        yield header("any-width", most_owed=0, most_seen=0)
    if not why_no_span(variant.as_seen(algorithm.reads_upcoming)):
        yield header("bounded-span")
    if variant.limit("width"):
        if not weights and variant.picks == variant.opt_picks == 1:
            yield header("any-length", hands_over=True)
        yield header("any-length", weights=weights and list(map(str, weights)))


def fitted(header: dict[str, Any], algorithm: Algorithm, heed: Callable[[], None]) -> Fitted:
    width = parse_variant(header["variant"]).limit("width") or 0
    fit, shapes, waiting = Fit(heed), dict[Any, Shape](), list[Any]()

    def shape(state: Any) -> Shape:
        if state not in shapes:
            _check_limits(state, len(shapes), width)
            shapes[state] = fit.shape(state.size, cases.game.bounds(state))
            waiting.append(state)
        return shapes[state]

    def demand(move: Move, before: Shape) -> Demand:
        if any(isinstance(chance, Enclosed) for chance, _ in move.draws):
            raise NoBound(LOGARITHMS)
        draws = [(chance, [(shape(each.state), each) for each in images]) for chance, images in move.draws]
        return Demand(move.case.facts, move, before, draws)

    try:
        cases = Cases(header, traced(algorithm, Field(header)), heed)
        fit.demands.append(demand(cases.start(), ()))
        for state in waiting:
            heed()
            fit.demands += [demand(move, shapes[state]) for move in cases.moves(state)]
        if not fit.solve():
            raise NoBound("no linear potential for each state proves any ratio")
    except Rejected as cause:
        raise NoBound(str(cause)) from None
    except Unsolved:
        raise NoBound("the solver failed on the linear program for the potentials") from None
    cones = {state: [Cone((), (fit.form(each),))] for state, each in shapes.items()}
    return Fitted(cases, exact(fit.ratio), cones, list(fit.binding_points()))


def _check_limits(state: Any, count: int, width: int) -> None:
    if state.memory > MOST_MEMORIES or len(state.kept) > MOST_PAST_WEIGHTS + width:
        raise NoBound(f"its memory keeps growing. {BOUND_IT}")
    if count >= MOST_STATES:
        raise NoBound(f"play reaches more than {MOST_STATES} states. Lower the width, or list fewer weights.")
