"""The checker's states and inequalities, in the words of a proof by hand."""

import re
from collections.abc import Sequence
from typing import Any

from whacamole.certificates.amortized.cases import key_of
from whacamole.checker.upper.board import BoardState
from whacamole.checker.upper.induction import Image
from whacamole.checker.upper.rows import GAP, ITEM, OWED, RowState
from whacamole.checker.upper.span import SpanState
from whacamole.checker.upper.sums import Fact, Sum
from whacamole.models.instance import default_name
from whacamole.models.numbers.exact import exact
from whacamole.render.media.formulas import linear_sum

_PENDING = {
    (True, True): "pending for both",
    (True, False): "pending only for ALG",
    (False, True): "pending only for the adversary",
    (False, False): "pending for neither",
}
_SLOTS = {ITEM: "{}", GAP: "[{}]", OWED: "({})"}
_SLOT_ROLES = {ITEM: "other single items", GAP: "parts in [ ]", OWED: "items in ( )"}


def is_listed(state: Any) -> bool:
    """Whether its weights come from a list. Its one coordinate is then the number 1."""
    return isinstance(state, BoardState) and state.weights is not None


def letters(state: Any) -> list[str]:
    return [""] if is_listed(state) else list(map(default_name, range(state.size)))


def form_text(form: Sum, names: Any) -> str:
    return linear_sum([exact(form[at]) for at in sorted(form)], [names[at] for at in sorted(form)])


def comparisons(conditions: Sequence[Fact], names: Sequence[str]) -> tuple[str, ...]:
    weak = {key_of(form) for form, is_strict in conditions if not is_strict}
    found: dict[str, None] = {}
    for form, is_strict in conditions:
        is_equal = not is_strict and key_of({at: -by for at, by in form.items()}) in weak
        if form and not (is_equal and form[min(form)] < 0):
            lighter, heavier = ({at: way * by for at, by in form.items() if way * by > 0} for way in (-1, 1))
            relation = "=" if is_equal else "<" if is_strict else "≤"
            found[f"{form_text(lighter, names)} {relation} {form_text(heavier, names)}"] = None
    return tuple(sorted(found, key=len))


def roles(state: Any) -> list[str]:
    """What each coordinate stands for, in terms that other states share."""
    if is_listed(state) or isinstance(state, SpanState):
        return [f"coordinate {at}" for at in range(state.size)]
    if isinstance(state, RowState):
        named = [f"the {_SLOT_ROLES[kind]}" + " marked ×" * (not is_open) for kind, is_open in state.slots]
        named = ["the pending items in memory" if at in state.kept else role for at, role in enumerate(named)]
    else:
        named = [
            f"the items{' in memory' * (at in state.kept)} {_PENDING[flags]}"
            + f" with deadline {slot.deadline}" * bool(slot.deadline)
            for at, (slot, flags) in enumerate(zip(state.board.slots, _flags(state), strict=True))
        ]
    return named + ["the past items that still count"] * (state.size - len(named))


def deadline_of_arrival(before: Any, image: Image, game: Any) -> int:
    """0 where none is shown."""
    if isinstance(before, SpanState):
        return int(game.stages[before.stage][1] + game.span.has_lookahead)
    return int(image.state.board.slots[image.sources.index((before.size,))].deadline)


def situation(state: Any, names: Sequence[str], game: Any) -> str:
    if is_listed(state):
        names = list(map(default_name, range(state.variables)))
    if isinstance(state, RowState):
        parts = _row(state, names)
    else:
        parts = _buffer(state, names, game) if isinstance(state, SpanState) else _board(state, names)
    if state.memory:
        kept = {f"${index}": names[at] for index, at in enumerate(state.kept)}
        label = game.program.memories[state.memory]
        parts.append("memory " + re.sub(r"\$\d+", lambda found: kept.get(found[0], found[0]), label))
    return "; ".join(parts)


def _row(state: RowState, names: Sequence[str]) -> list[str]:
    slots = [
        _SLOTS[kind].format(name) + "×" * (not is_open)
        for name, (kind, is_open) in zip(names, state.slots, strict=False)
    ]
    return [
        " ".join(slots) or "nothing is pending",
        *(f"{x} is no longer pending" for x in names[len(slots) :]),
    ]


def _buffer(state: SpanState, names: Sequence[str], game: Any) -> list[str]:
    booked = [str(deadline) for deadline, count in enumerate(state.booked, 1) for _ in range(count)]
    parts = [f"booked {', '.join(booked) or 'nothing'}"] * (not game.is_adaptive)
    parts += [f"stage {state.stage} of the arrivals"] * bool(state.stage)
    parts += [f"arrivals have a deadline of {state.latest} or more"] * (state.latest > 1)
    for name, (deadline, is_pending) in zip(names[state.contenders :], state.others, strict=True):
        parts.append(
            f"{name} (deadline {deadline}) is {'no contender' if is_pending else 'no longer pending'}"
        )
    return parts or ["any packets"]


def _flags(state: BoardState) -> list[tuple[bool, bool]]:
    return list(zip(state.for_algorithm, state.for_adversary, strict=True))


def _board(state: BoardState, names: Sequence[str]) -> list[str]:
    groups: dict[str, list[str]] = {}
    for at, (slot, flags) in enumerate(zip(state.board.slots, _flags(state), strict=True)):
        facts = [f"{key} {value}" for key, value in slot._asdict().items() if value]
        facts += [f"weight {state.weights[at]}"] if state.weights else []
        groups.setdefault(_PENDING[flags], []).append(names[at] + f" ({', '.join(facts)})" * bool(facts))
    parts = [f"{', '.join(members)} {pending}" for pending, members in groups.items()] or [
        "nothing is active"
    ]
    order = list(names[: len(state.board.slots)])
    if order != sorted(order):
        parts.append(f"in the order {' '.join(order)}")
    for at in range(len(state.board.slots), state.variables):
        weight = f" (weight {state.weights[at]})" if state.weights else ""
        parts.append(f"{names[at]}{weight} was deleted{' last' * (at == state.last_deleted)}")
    return parts + ["nothing more arrives"] * state.board.closed
