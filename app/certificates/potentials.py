"""An invariant as potential functions, in the words of a proof by hand."""

from collections.abc import Sequence

from whacamole.certificates.upper_bounds import memory_text, name_of, named_state
from whacamole.models.cones.cone import Side
from whacamole.models.instance import default_name
from whacamole.models.numbers.exact import ZERO, Exact
from whacamole.models.protocol.memory import Frozen
from whacamole.models.results.proof import Potential
from whacamole.render.media.formulas import linear_sum
from whacamole.search.proof.any_width import rows
from whacamole.search.proof.bounded_span.states import Buffer
from whacamole.search.proof.bounded_width.graph import State
from whacamole.search.proof.cones.invariant import Invariant

_PENDING = {
    (True, True): "pending for both",
    (True, False): "pending only for ALG",
    (False, True): "pending only for the adversary",
    (False, False): "pending for neither",
}
_SLOTS = {rows.Kind.ITEM: "{}", rows.Kind.GAP: "[{}]", rows.Kind.OWED: "({})"}


def potentials(invariant: Invariant) -> tuple[Potential, ...]:
    """One for each cone, shortest first."""
    found = [potential(state, cone) for state, cones in invariant.cones.items() for cone in cones]
    return tuple(
        sorted(
            found,
            key=lambda each: (len(each.forms), len("".join((each.state, *each.forms, *each.conditions)))),
        )
    )


def potential(state: State | rows.State | Buffer, sides: list[Side]) -> Potential:
    if isinstance(state, rows.State):
        situation, names = _row(state), list(map(default_name, range(state.size)))
    elif isinstance(state, Buffer):
        situation, names = name_of(state), list(map(default_name, range(state.size)))
    else:
        situation = _situation(state)
        names = [""] if state.position.weights else list(map(default_name, state.variables))
    # A side f(weights) + k·lead ≥ 0 with k < 0 says that lead + f/k ≤ 0.
    forms = [linear_sum([each / form[-1] for each in form[:-1]], names) for form, _ in sides if form[-1]]
    equal = {form for form, _ in sides if (tuple(-each for each in form), False) in sides}
    conditions = [
        _comparison(form[:-1], "=" if form in equal else "<" if strict else "≤", names)
        for form, strict in sides
        if not form[-1] and not (form in equal and next(filter(None, form)) < 0)
    ]
    return Potential(situation, tuple(sorted(conditions, key=len)), tuple(sorted(forms, key=len)))


def _row(state: rows.State) -> str:
    slots = [
        _SLOTS[slot.kind].format(default_name(at)) + "×" * (not slot.is_open)
        for at, slot in enumerate(state.row)
    ]
    parts = [" ".join(slots) or "nothing is pending"]
    parts += [f"{default_name(at)} is no longer pending" for at in range(len(state.row), state.size)]
    if memory := memory_text(state.memory):
        parts.append(f"memory {memory}")
    return "; ".join(parts)


def _situation(state: State) -> str:
    named = named_state(state)
    groups: dict[str, list[str]] = {}
    for at, slot in enumerate(named.board.slots):
        facts = [f"{key} {value}" for key, value in slot._asdict().items() if value]
        facts += [f"weight {named.weights[at]}"] if named.weights else []
        name = default_name(at) + (f" ({', '.join(facts)})" if facts else "")
        groups.setdefault(_PENDING[named.for_algorithm[at], named.for_adversary[at]], []).append(name)
    parts = [f"{', '.join(names)} {pending}" for pending, names in groups.items()] or ["nothing is active"]
    for at in range(len(named.board.slots), named.variables):
        weight = f" (weight {named.weights[at]})" if named.weights else ""
        parts.append(f"{default_name(at)}{weight} was deleted{' last' * (at == named.last_deleted)}")
    if named.board.closed:
        parts.append("nothing more arrives")
    if memory := memory_text(Frozen(state.position.memory.shape, named.kept)):
        parts.append(f"memory {memory}")
    return "; ".join(parts)


def _comparison(form: Sequence[Exact], relation: str, names: list[str]) -> str:
    unit = max(map(abs, form))
    lighter, heavier = ([max(sign * each / unit, ZERO) for each in form] for sign in (-1, 1))
    return f"{linear_sum(lighter, names)} {relation} {linear_sum(heavier, names)}"
