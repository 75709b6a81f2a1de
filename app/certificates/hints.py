"""Completes an invariant to a certificate. It walks the checker's cases, and notes the hints they need."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from whacamole.certificates.multipliers import Refuter
from whacamole.certificates.program_json import number_json, program_json
from whacamole.checker.document import Field, Rejected
from whacamole.checker.upper.induction import Induction, state_name
from whacamole.checker.upper.sums import Case, Evidence, Fact, Multipliers, is_obvious
from whacamole.checker.upper.theorem import PROGRAM_FORMAT, Theorem, claimed, listed_cones, verify
from whacamole.models.instance import default_name
from whacamole.models.program import Program
from whacamole.models.protocol.spelling import normalized, spelled
from whacamole.models.tracing.traced import TracedProgram


def completed(
    outline: Field, program: Program, heed: Callable[[], None] = lambda: None
) -> tuple[dict[str, Any], Theorem]:
    """The accepted certificate for a document that has cones but no program, as in format 1.

    It raises `Rejected` if the cones are no invariant of the function.
    """
    cones = listed_cones(outline["states"], normalized)
    with suppress(Rejected):
        document = _document(outline, cones, program, Refuter(), heed)
        return document, verify(Field(document))
    document = _document(outline, cones, program, Refuter(uses_floats=False), heed)
    return document, verify(Field(document))


def spelled_name(state: Any, program: Program) -> str:
    """The name of a state before its memory has a label in a program."""
    if not isinstance(program, TracedProgram):
        return state_name(state, program)
    memory = spelled(program.shapes[state.memory], list(map(default_name, state.kept)))
    return str(state.name(memory * bool(state.memory)))


def _document(
    outline: Field,
    cones: Callable[[str], list[Field]],
    program: Program,
    refuter: Refuter,
    heed: Callable[[], None],
) -> dict[str, Any]:
    theorem, sums = claimed(outline, program), _Sums(refuter, heed)
    hints: dict[Any, dict[int, list[int]]] = {}

    def listed(state: Any) -> list[Field]:
        if len(hints) > 16 * len(outline["states"].value):
            raise Rejected("Play reaches many more states than are listed, which share their names.")
        return cones(spelled_name(state, program))

    def evidence(state: Any, index: int) -> Evidence:
        return _Recorder(sums, hints.setdefault(state, {}).setdefault(index, []))

    start: list[int] = []
    Induction(theorem.game, theorem.ratio, listed).verify(_Recorder(sums, start), evidence)
    states = [
        {
            "state": state_name(state, program),
            "cones": [cone.value | {"hints": found.get(at, [])} for at, cone in enumerate(listed(state))],
        }
        for state, found in hints.items()
    ]
    header: Mapping[str, Any] = {key: value for key, value in outline.value.items() if key != "states"}
    members = {"program": program_json(program), "start": start, "states": states, "sums": sums.listed()}
    return {**header, "format": PROGRAM_FORMAT, **members}


class _Sums:
    """Each distinct sum is stored once."""

    def __init__(self, refuter: Refuter, heed: Callable[[], None]) -> None:
        self._refuter, self._heed = refuter, heed
        self._entries: dict[tuple[tuple[int, Any], ...], int] = {}
        self._premises: tuple[Fact, ...] = ()
        self._found: dict[Hashable, Multipliers | None] = {}
        """For these premises, by the last fact. A goal comes once to choose a cone, and once to show it."""

    def refutation(self, facts: tuple[Fact, ...]) -> Multipliers | None:
        if not facts:
            return None
        if facts[:-1] != self._premises:
            self._heed()
            self._premises, self._found = facts[:-1], {}
        if (key := (facts[-1].is_strict, *facts[-1].form.items())) not in self._found:
            self._found[key] = self._refuter.multipliers(facts)
        return self._found[key]

    def entry(self, facts: tuple[Fact, ...]) -> int:
        found = self.refutation(facts)
        return self._entries.setdefault(tuple(found), len(self._entries) + 1) if found else 0

    def listed(self) -> list[list[object]]:
        return [[each for at, by in terms for each in (at, number_json(by))] for terms in self._entries]


class _Recorder(Evidence):
    def __init__(self, sums: _Sums, entries: list[int]) -> None:
        self._finder, self._noted = sums, entries

    def refutes(self, facts: tuple[Fact, ...]) -> bool:
        self._noted.append(entry := self._finder.entry(facts))
        return bool(entry)

    def choice(self, case: Case, options: Sequence[Iterable[Fact]]) -> int:
        def follows(goal: Fact) -> bool:
            return is_obvious(goal) or bool(self._finder.refutation((*case.facts, goal.negated())))

        self._noted.append(next((at for at, goals in enumerate(options) if all(map(follows, goals))), 0))
        return self._noted[-1]
