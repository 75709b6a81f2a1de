"""What each kind of upper bound claims, and which game proves it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from whacamole.checker.document import Field, Rejected
from whacamole.checker.upper.board import BoardGame
from whacamole.checker.upper.induction import Game, Induction, state_name
from whacamole.checker.upper.rows import RowGame
from whacamole.checker.upper.span import SpanGame
from whacamole.checker.upper.stored import read_program
from whacamole.checker.upper.sums import Evidence, Multipliers, plain
from whacamole.models.limits import CERTIFIED_ITEMS, LAST_STEP, NAMED_SLOTS, SEARCH_STEPS
from whacamole.models.numbers.exact import Exact
from whacamole.models.program import Program
from whacamole.models.variants import Variant
from whacamole.models.variants.any_width import outline_of, span_of, why_no_outline, why_no_span

PROGRAM_FORMAT = 2
KINDS = ("any-length", "any-width", "bounded", "bounded-span")


class Theorem(NamedTuple):
    game: Game
    variant: Variant
    ratio: Exact
    predicate: str
    """The sentence that is claimed, without its subject."""


def claimed(document: Field, program: Program) -> Theorem:
    kind, ratio = document["kind"].text(), document["ratio"].number()
    variant, adversary = document["variant"].variant(additions=True), document.get("adversary")
    if adversary and adversary.text() != "adaptive":
        raise adversary.malformed("is not adaptive")
    is_adaptive, weights, scope = bool(adversary), variant.only_weights, ", of any length and width and with"
    game: Game
    if kind == "any-width":
        _reject(why_no_outline(variant))
        owed, seen = (document[key].whole(0, NAMED_SLOTS) for key in ("most_owed", "most_seen"))
        game = RowGame(program, outline_of(variant), owed, seen, is_adaptive)
    elif kind == "bounded-span":
        _reject(why_no_span(seen_variant := variant.as_seen("upcoming" in program.reads)))
        game = SpanGame(program, span_of(seen_variant), is_adaptive)
    else:
        weights = weights or _weights(document)
        items, steps, scope = (_size if kind == "bounded" else _no_size)(document, variant)
        if "step" in program.reads and steps is None:
            raise Rejected("The algorithm reads `step`, but the states do not count steps.")
        hands_over = bool(is_adaptive and (flag := document.get("hands_over")) and flag.flag())
        if hands_over and (variant.picks, variant.opt_picks) != (1, 1):
            raise Rejected("A proof that hands over the pending items allows one pick in a step.")
        game = BoardGame(program, variant, weights, items, steps, is_adaptive, hands_over)
    allowed = f"weights in {{{', '.join(map(str, weights))}}}" if weights else "any positive weights"
    against = ", in expectation against an adaptive adversary and so against an oblivious one" * is_adaptive
    predicate = f"has a ratio of at most {ratio} on every instance of {variant}{scope} {allowed}{against}."
    return Theorem(game, variant, ratio, predicate)


def verify(document: Field) -> Theorem:
    theorem = claimed(document, program := read_program(document["program"]))
    cones, sums = listed_cones(document["states"]), list(map(_multipliers, document["sums"].entries()))

    def listed(state: Any) -> list[Field]:
        return cones(state_name(state, program))

    def evidence(hints: Field) -> Evidence:
        if type(hints.value) is not list or not {*map(type, hints.value)} <= {int}:
            raise hints.malformed("is not a list of whole numbers")
        return Evidence(hints.value, sums)

    induction = Induction(theorem.game, theorem.ratio, listed)
    induction.verify(
        evidence(document["start"]), lambda state, index: evidence(listed(state)[index]["hints"])
    )
    # The theorem says nothing of a call that is never made, so no reader may be shown one.
    program.roots = {key: root for key, root in program.roots.items() if key in program.called}
    return theorem


def listed_cones(states: Field, key_of: Callable[[str], str] = str) -> Callable[[str], list[Field]]:
    """By the name of a state."""
    cones = {key_of(entry["state"].text()): entry["cones"].entries() for entry in states.entries()}
    if len(cones) < len(states.value):
        raise states.malformed("lists a state twice")
    for cone in (cone for listed in cones.values() for cone in listed):
        # One that play never reaches claims nothing.
        for key in ("at_least_zero", "positive", "hints"):
            cone.get(key)
    return lambda name: cones.get(key_of(name), [])


def _multipliers(listed: Field) -> Multipliers:
    if len(entries := listed.entries()) % 2:
        raise listed.malformed("is not a list of indices and factors in turn")
    pairs = zip(entries[::2], entries[1::2], strict=True)
    return [(index.whole(0, LAST_STEP), plain(factor.positive())) for index, factor in pairs]


def _reject(reason: str | None) -> None:
    if reason:
        raise Rejected(f"{reason}.")


def _weights(document: Field) -> tuple[Exact, ...] | None:
    if not (listed := document.get("weights")):
        return None
    weights = tuple(each.number() for each in listed.entries())
    if not weights or min(weights) <= 0:
        raise listed.malformed("is not a list of positive numbers")
    return weights


def _no_size(document: Field, variant: Variant) -> tuple[int | None, int | None, str]:
    if variant.base.shows_deadlines and not variant.longest:
        raise Rejected(f"No finite list of states covers {variant}, whose deadlines have no limit.")
    return None, None, ", of any length and with"


def _size(document: Field, variant: Variant) -> tuple[int | None, int | None, str]:
    items, steps = document["items"].whole(1, CERTIFIED_ITEMS), document["steps"].whole(1, SEARCH_STEPS)
    if (stated := document.get("longest_deadline")) and stated.whole(1, LAST_STEP) > variant.reach(items):
        raise Rejected(f"The states cover deadlines up to {variant.reach(items)} steps ahead, and no more.")
    size = f" with up to {items} items and {steps} steps"
    if variant.base.shows_deadlines:
        size += f" of arrivals, deadlines up to {variant.reach(items)} steps ahead,"
    # States that do not count steps cover any number of them, which is more than is claimed.
    return items, steps if document["counts_steps"].flag() else None, f"{size} and"
