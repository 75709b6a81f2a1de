"""The moves of a game, case by case, for potentials that are yet to be chosen."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from whacamole.certificates.hints import completed, spelled_name
from whacamole.certificates.multipliers import Refuter
from whacamole.certificates.program_json import number_json
from whacamole.checker.document import Field
from whacamole.checker.upper.induction import Image, Move
from whacamole.checker.upper.sums import Case, Evidence, Fact, Sum, added, is_obvious
from whacamole.checker.upper.theorem import claimed
from whacamole.models.numbers.exact import Exact
from whacamole.models.program import Program


class Cone(NamedTuple):
    """Where the weights obey `conditions`, Φ is the greatest of `forms`."""

    conditions: tuple[Fact, ...]
    forms: tuple[Sum, ...]


Cones = Mapping[Any, Sequence[Cone]]
"""By state."""


def key_of(form: Sum) -> frozenset[tuple[int, Any]]:
    return frozenset([term for term in form.items() if term[1]])


def worth(terms: Iterable[tuple[int, Any]], point: Sum) -> Any:
    return sum([by * point.get(at, 0) for at, by in terms])


def pulled_back(form: Sum, image: Image) -> Iterator[Sum]:
    """A form over the next state, in a move's variables. A gap's weight is that of one of its parts."""
    terms = [(image.sources[at], by) for at, by in form.items() if by and image.sources[at]]
    for variables in product(*[sources for sources, _ in terms]):
        yield added([(at, by) for at, (_, by) in zip(variables, terms, strict=True)])


class Cases(Evidence):
    """`header` is a certificate without its states. `heed` is called often, and may end the work."""

    def __init__(self, header: Mapping[str, Any], program: Program, heed: Callable[[], None]) -> None:
        self._header, self.program, self.heed = header, program, heed
        self.game = claimed(Field({"ratio": 1, **header}), program).game
        self._refuter = Refuter()
        self._moves: dict[Any, list[Move]] = {}
        self.effort = 0
        """How many systems of inequalities have been tested."""

    def refutes(self, facts: tuple[Fact, ...]) -> bool:
        self.heed()
        self.effort += 1
        return bool(self._refuter.multipliers(facts))

    def follows(self, goal: Fact, facts: tuple[Fact, ...]) -> bool:
        return is_obvious(goal) or self.refutes((*facts, goal.negated()))

    def start(self) -> Move:
        return self.game.start(Case(self, (), 0, set()))

    def moves(self, state: Any, conditions: Iterable[Fact] = ()) -> list[Move]:
        facts = (*self.game.facts(state), *conditions)
        if (key := (state, *[(key_of(form), is_strict) for form, is_strict in facts])) not in self._moves:
            self._moves[key] = list(self.game.moves(state, Case(self, facts, state.size, set())))
        return self._moves[key]

    def certified(self, ratio: Exact, cones: Cones) -> dict[str, Any]:
        """The certificate, once the checker has accepted it. Otherwise it raises `Rejected`."""
        named: dict[str, list[object]] = {}
        for state, listed in cones.items():
            known = named.setdefault(spelled_name(state, self.program), [])
            known += [found for cone in listed if (found := _cone_json(cone, state.size)) not in known]
        states = [{"state": name, "cones": listed} for name, listed in named.items()]
        outline = {**self._header, "ratio": str(ratio), "states": states}
        return completed(Field(outline), self.program, self.heed)[0]


def _cone_json(cone: Cone, size: int) -> dict[str, object]:
    def side(form: Sum, sign: int, lead: int) -> list[object]:
        return [*(number_json(sign * form.get(at, 0)) for at in range(size)), lead]

    weak = [side(form, 1, 0) for form, is_strict in cone.conditions if not is_strict]
    return {
        "at_least_zero": weak + [side(form, -1, -1) for form in cone.forms],
        "positive": [side(form, 1, 0) for form, is_strict in cone.conditions if is_strict],
    }
