"""Writes the certificates of `prove` and `search`. docs/reference/certificates.md gives their formats."""

import math
from typing import Any

from whacamole.certificates.hints import completed
from whacamole.certificates.program_json import number_json
from whacamole.certificates.upper_check import traced
from whacamole.certificates.writer import certificate, model_members, write_certificate
from whacamole.checker.document import Document, Field, Rejected
from whacamole.checker.kinds import verify
from whacamole.checker.upper.board import BoardState
from whacamole.checker.upper.rows import RowState
from whacamole.checker.upper.span import Other, SpanState
from whacamole.models.cones.cone import Side
from whacamole.models.errors import InputError, command
from whacamole.models.files.atomic import PathLike, check_writable
from whacamole.models.files.writer import instance_json
from whacamole.models.instance import default_name
from whacamole.models.limits import CERTIFIED_ITEMS
from whacamole.models.numbers.exact import ZERO, Exact, Ratio
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.memory import EMPTY_MEMORY, Frozen
from whacamole.models.protocol.spelling import spelled
from whacamole.models.replay.closeness import least_shown
from whacamole.models.replay.outcome import Replay
from whacamole.models.results.proof import Proof
from whacamole.models.results.worst_case import WorstCase
from whacamole.models.variants import parse_variant
from whacamole.search.game.position import FOR_ADVERSARY, FOR_ALGORITHM, NO_VARIABLE
from whacamole.search.proof.any_width import rows
from whacamole.search.proof.any_width.flow import RowFlow
from whacamole.search.proof.bounded_span.flow import SpanFlow
from whacamole.search.proof.bounded_span.states import Buffer
from whacamole.search.proof.bounded_width.graph import Limits, State
from whacamole.search.proof.bounded_width.prover import bounded_invariant
from whacamole.search.proof.cones.invariant import Invariant
from whacamole.search.run import Run


def check_search_certificate(items: int, path: PathLike) -> None:
    """Refuses before the search what could not be certified after it."""
    if items > CERTIFIED_ITEMS:
        raise InputError(
            f"A search can be certified for up to {CERTIFIED_ITEMS} items, not {items}. Ask for fewer, or "
            f"use {command('prove')} for any length. {command('check')} also replays a witness."
        )
    check_writable(path)


def write_search_certificate(
    algorithm: Algorithm, result: WorstCase, path: PathLike, run: Run, rival: Algorithm | None = None
) -> str | None:
    """Certifies a search and its witness; only the witness if it is incomplete or the ratio is unbounded.

    An invariant covers neither a rival nor a user's restriction, so those get only the witness too.
    Returns the kind of certificate, or None if `run` was stopped, or the search met no instance.
    """
    if not (replay := result.replay):
        return None
    if (model := model_members(parse_variant(result.variant), rival)) or not (
        result.complete and isinstance(ratio := result.ratio, Exact)
    ):
        write_certificate(
            path,
            certificate("witness", result.variant, model | witness_members(replay, result.ratio), algorithm),
        )
        return "witness"
    variant, limits = parse_variant(result.variant), Limits(result.items, result.steps)

    def certified() -> dict[str, Any]:
        invariant, counts_steps = bounded_invariant(algorithm, variant, result.weights, limits, ratio, run)
        members = {
            "items": result.items,
            "steps": result.steps,
            "longest_deadline": result.longest_deadline,
            "counts_steps": counts_steps,
        }
        more = witness_members(replay, ratio) | invariant_members(invariant, result.weights)
        outline = Field(certificate("bounded", result.variant, members | more, algorithm))
        try:
            return completed(outline, traced(algorithm, outline), run.check)[0]
        except Rejected as rejection:
            raise algorithm.not_deterministic(
                f"the checker does not accept the search's result. {rejection}".rstrip(".")
            ) from None

    if not (document := run.result_of(certified)):
        return None
    write_certificate(path, document)
    return "bounded"


def proof_certificate(
    proof: Proof, algorithm: Algorithm, invariant: Invariant | None, run: Run
) -> dict[str, Any] | str:
    """Of `upper` if there is an invariant, and else of the witness. Or why the checker does not accept it."""
    try:
        return _accepted(proof, algorithm, invariant, run)
    except Rejected as rejection:
        return f"the checker does not accept it, so {algorithm.name} may vary from call to call. {rejection}"


def _accepted(proof: Proof, algorithm: Algorithm, invariant: Invariant | None, run: Run) -> dict[str, Any]:
    members = witness_members(proof.replay, proof.lower) if proof.replay else {}
    if not invariant:
        members = {"exceeds": proof.claim and str(proof.claim), **members}
        document = certificate("witness", proof.variant, members, algorithm)
        verify(Document(document, given_algorithm=algorithm))
        return document
    members |= invariant_members(invariant, proof.weights)
    outline = Field(certificate(invariant.flow.kind, proof.variant, members, algorithm))
    program = invariant.flow.program if isinstance(invariant.flow, SpanFlow) else traced(algorithm, outline)
    return completed(outline, program, run.check)[0]


def witness_members(replay: Replay, ratio: Ratio) -> dict[str, object]:
    """`ratio` is what the witness reaches or comes close to."""
    least = least_shown(ratio)
    if isinstance(reached := replay.ratio, Exact) and not least <= reached < ratio:
        least = reached if reached == ratio else Exact(math.floor(reached * 10**7), 10**7)
    return {"at_least": str(least), "witness": instance_json(replay.instance)}


def invariant_members(invariant: Invariant, weights: tuple[Exact, ...] | None) -> dict[str, object]:
    named: dict[str, list[list[Side]]] = {}
    for state, cones in invariant.cones.items():
        if isinstance(state, State):
            cones = [[_over_all_variables(state, side) for side in cone] for cone in cones]
        named.setdefault(name_of(state), []).extend(cones)
    members: dict[str, object] = {"ratio": str(invariant.ratio)}
    if isinstance(invariant.flow, RowFlow):
        members |= invariant.flow.precision._asdict()
    elif not isinstance(invariant.flow, SpanFlow):
        members["weights"] = weights and list(map(str, weights))
    return members | {"states": [_listed(name, cones) for name, cones in named.items()]}


def name_of(state: State | rows.State | Buffer) -> str:
    """The name under which the checker looks the prover's state up. It knows nothing of marks."""
    if isinstance(state, Buffer):
        others = tuple([Other(*other) for other in state.others])
        named_span = SpanState(state.stage, state.booked, state.latest, state.size - len(others), others)
        return named_span.name(memory_text(state.memory))
    if isinstance(state, rows.State):
        slots = tuple((slot.kind.name.lower(), slot.is_open) for slot in state.row)
        return RowState(slots).name(memory_text(state.memory))
    named = named_state(state)
    return named.name(memory_text(Frozen(state.position.memory.shape, named.kept)))


def memory_text(memory: Frozen) -> str:
    return "" if memory == EMPTY_MEMORY else spelled(memory.shape, list(map(default_name, memory.items)))


def _listed(name: str, cones: list[list[Side]]) -> dict[str, object]:
    listed = [
        {
            key: [list(map(number_json, form)) for form, is_strict in cone if is_strict == strict]
            for key, strict in (("at_least_zero", False), ("positive", True))
        }
        for cone in cones
    ]
    return {"state": name, "cones": listed}


def _over_all_variables(state: State, side: Side) -> Side:
    """A certificate has a coefficient for every variable, even one whose weight no longer matters."""
    *numbers, lead = side[0]
    if not state.position.weights:
        known = dict(zip(state.variables, numbers, strict=True))
        numbers = [known.get(variable, ZERO) for variable in range(state.position.size)]
    return (*numbers, lead), side[1]


def named_state(state: State) -> BoardState:
    """The prover's state in the checker's terms, but for the number of its memory."""
    at = state.position
    kept = [variable for variable in range(at.size) if variable != at.unit]
    return BoardState(
        at.board,
        tuple(bool(flags & FOR_ALGORITHM) for flags in at.pending_for),
        tuple(bool(flags & FOR_ADVERSARY) for flags in at.pending_for),
        0,
        tuple(map(kept.index, at.memory.items)),
        None if at.last_deleted == NO_VARIABLE else kept.index(at.last_deleted),
        tuple(at.weights[variable] for variable in kept) if at.weights and kept else None,
        state.items,
        state.steps,
    )
