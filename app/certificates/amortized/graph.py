"""A certificate's cones, and the moves that lead from one to another."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from whacamole.certificates.amortized.cases import Cases, Cone, key_of, pulled_back
from whacamole.checker.document import Field, Rejected
from whacamole.checker.upper.board import BoardState
from whacamole.checker.upper.induction import Image, Move, state_name
from whacamole.checker.upper.span import SpanState
from whacamole.checker.upper.stored import read_program
from whacamole.checker.upper.sums import LEAD, Fact, Sum, added, plain
from whacamole.checker.upper.theorem import listed_cones
from whacamole.models.numbers.exact import Exact

Place: TypeAlias = tuple[Any, int]
"""A state, and the number of one of its cones."""
START: Place = (None, 0)
_PROOF = ("program", "start", "states", "sums")


class Edge(NamedTuple):
    move: Move
    draws: list[tuple[Exact, list[tuple[Image, Place]]]]

    def targets(self) -> Iterator[Place]:
        return (place for _, entered in self.draws for _, place in entered)


class ConeGraph:
    """It reads only the stored program, so none of a user's code runs."""

    def __init__(self, document: Mapping[str, Any], heed: Callable[[], None]) -> None:
        stored = Field(document)
        header = {key: value for key, value in document.items() if key not in _PROOF}
        self.cases = Cases(header, read_program(stored["program"]), heed)
        self.ratio = stored["ratio"].number()
        self.cones: dict[Place, Cone] = {START: Cone((), ({},))}
        self.edges: dict[Place, list[Edge]] = {}
        self._places: dict[Any, list[Place]] = {}
        self._listed = listed_cones(stored["states"])
        self._follows: dict[Any, bool] = {}
        waiting = [START]
        for place in waiting:
            if place not in self.edges:
                self.edges[place] = self._edges(place, self.cones, None)
                waiting += {target: None for edge in self.edges[place] for target in edge.targets()}
        self._prune()
        empty = ({at for at, each in enumerate(image.sources) if not each} for image, _ in self._step_ends())
        self.blanks = set.intersection(*empty)
        """The coordinates that are always 0 between steps."""

    def places(self) -> list[Place]:
        return [place for place in self.cones if place != START]

    def between_steps(self) -> list[Place]:
        """The cones in which a step can begin."""
        return list({place: None for _, place in self._step_ends()})

    def printed_forms(self, cone: Cone) -> list[Sum]:
        forms = [{at: by for at, by in form.items() if at not in self.blanks} for form in cone.forms]
        return list({key_of(form): form for form in forms}.values())

    def _step_ends(self) -> Iterator[tuple[Image, Place]]:
        for (state, _), edges in self.edges.items():
            pairs = (pair for edge in edges for _, entered in edge.draws for pair in entered)
            yield from (pair for pair in pairs if ends_a_step(state, pair[0].state))

    def certified(self) -> dict[str, Any]:
        by_state: dict[Any, list[Cone]] = {}
        for place in self.places():
            by_state.setdefault(place[0], []).append(self.cones[place])
        return self.cases.certified(self.ratio, by_state)

    def without_cone(self, gone: Place) -> bool:
        """Whether the others of its state can take over. If so, it is gone."""
        sources = [at for at, edges in self.edges.items() if any(gone in edge.targets() for edge in edges)]
        others = {place: cone for place, cone in self.cones.items() if place != gone}
        return self._adopt(others, [source for source in sources if source != gone])

    def without_condition(self, place: Place, gone: Fact) -> bool:
        return self._adopt(self.cones | {place: _without(self.cones[place], [gone])}, [place])

    def _adopt(self, cones: dict[Place, Cone], doubtful: list[Place]) -> bool:
        """Conditions that no longer follow go too. It fails where a potential no longer pays."""
        edges = dict(self.edges)
        try:
            while doubtful:
                place = doubtful.pop()
                edges[place] = self._edges(place, cones, doubtful)
        except Rejected:
            return False
        self.cones, self.edges = cones, edges
        self._prune()
        return True

    def _prune(self) -> None:
        reached = {START: None}
        for place in (waiting := [START]):
            new = {at: None for edge in self.edges[place] for at in edge.targets() if at not in reached}
            reached |= new
            waiting += new
        self.cones = {place: self.cones[place] for place in reached}
        self.edges = {place: self.edges[place] for place in reached}

    def _edges(self, source: Place, cones: dict[Place, Cone], doubtful: list[Place] | None) -> list[Edge]:
        """Without `doubtful`, the cones are those that the checker has accepted."""
        cases, cone, edges = self.cases, cones[source], []
        for move in [cases.start()] if source == START else cases.moves(source[0], cone.conditions):
            if not move.draws and doubtful is not None and not self._pays(move, cone, {}):
                raise Rejected("An instance can end with the adversary in the lead.")
            draws = [
                (chance, [(image, self._target(move, cone, image, cones, doubtful)) for image in images])
                for chance, images in move.draws
            ]
            edges.append(Edge(move, draws))
        return edges

    def _target(
        self, move: Move, source: Cone, image: Image, cones: dict[Place, Cone], doubtful: list[Place] | None
    ) -> Place:
        if doubtful is None and image.state not in self._places:
            listed = self._listed(state_name(image.state, self.cases.program))
            self._places[image.state] = [(image.state, at) for at in range(len(listed))]
            cones.update(zip(self._places[image.state], map(_read, listed), strict=True))
        options = [place for place in self._places.get(image.state, ()) if place in cones]
        if doubtful is None and len(options) == 1:
            return options[0]
        lacking: dict[Place, list[Fact]] = {}
        for place in options:
            conditions, forms = cones[place]
            if all(self._pays(move, source, each) for form in forms for each in pulled_back(form, image)):
                lacking[place] = [each for each in conditions if not self._keeps(move, each, image)]
                if not lacking[place]:
                    return place
        if doubtful is None or not lacking:
            raise Rejected("A move leaves the cones.")
        place = min(lacking, key=lambda each: len(lacking[each]))
        cones[place] = _without(cones[place], lacking[place])
        doubtful += [place] * (place not in doubtful)
        return place

    def _keeps(self, move: Move, condition: Fact, image: Image) -> bool:
        goals = pulled_back(condition.form, image)
        return all(self._shown(move, (), Fact(goal, condition.is_strict)) for goal in goals)

    def _pays(self, move: Move, source: Cone, after: Sum) -> bool:
        costs = [(LEAD, 1), *after.items(), *net_gain(move, self.ratio)]
        return self._shown(move, source.forms, Fact(added([(at, -by) for at, by in costs]), False))

    def _shown(self, move: Move, forms: tuple[Sum, ...], goal: Fact) -> bool:
        key = (id(move.case), key_of(goal.form), goal.is_strict, *map(key_of, forms))
        if key not in self._follows:
            bounds = [Fact({LEAD: -1} | {at: -by for at, by in form.items()}, False) for form in forms]
            self._follows[key] = self.cases.follows(goal, (*move.case.facts, *bounds))
        return self._follows[key]


def ends_a_step(before: Any, after: Any) -> bool:
    """Of the move between two states. In a row, the arrivals are part of the step."""
    if isinstance(before, SpanState):
        return bool(after.stage < before.stage)
    return not isinstance(before, BoardState) or len(after.board.slots) <= len(before.board.slots)


def net_gain(move: Move, ratio: Exact) -> list[tuple[int, Any]]:
    """The adversary's gain less R times the algorithm's."""
    return [*move.gained, *[(at, plain(-ratio * by)) for at, by in move.collected]]


def _without(cone: Cone, gone: Iterable[Fact]) -> Cone:
    return cone._replace(conditions=tuple([each for each in cone.conditions if each not in gone]))


def _read(listed: Field) -> Cone:
    conditions, forms = [], []
    for key in ("at_least_zero", "positive"):
        for side in listed[key].entries():
            *weights, lead = [number.number() for number in side.entries()]
            unit = lead or max(map(abs, weights), default=0)
            form = {at: plain(by / unit) for at, by in enumerate(weights) if by}
            if lead:
                forms.append(form)
            else:
                conditions.append(Fact(form, key == "positive"))
    return Cone(tuple(conditions), tuple(forms))
