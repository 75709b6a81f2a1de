"""Verifies that play never leaves a certificate's cones, and never ends with the adversary in the lead.

A cone gives conditions on a state's weights, and bounds lead + Φ ≤ 0 for a potential Φ. Each move keeps the
conditions, and does not raise lead + Φ. Where the algorithm draws, that holds in the mean over its draws.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple, Protocol, TypeAlias

from whacamole.checker.document import Field, Rejected
from whacamole.checker.upper.sums import LEAD, Case, Evidence, Fact, Sum, added, plain
from whacamole.models.instance import default_name
from whacamole.models.numbers.exact import ONE, Exact
from whacamole.models.program import Program


class Image(NamedTuple):
    state: Any
    """It has a `memory`, the coordinates of the items `kept`, a `size`, and a method `name`."""
    sources: tuple[tuple[int, ...], ...]
    """For each weight of the state, the variables of which it is the largest. Of none, that is 0."""


class Move(NamedTuple):
    case: Case
    draws: Sequence[tuple[Exact, Sequence[Image]]]
    """Each draw's probability, and the states that the adversary then chooses from. None if play ends."""
    gained: tuple[tuple[int, Any], ...] = ()
    """What the adversary gains at most, in the mean."""
    collected: tuple[tuple[int, Any], ...] = ()
    row: Sequence[Any] = ()
    """At any width, the slots as the call left them. Only explanations read it."""


def surely(*images: Image) -> list[tuple[Exact, Sequence[Image]]]:
    return [(ONE, images)]


class Game(Protocol):
    @property
    def program(self) -> Program: ...

    def start(self, case: Case) -> Move: ...

    def facts(self, state: Any) -> list[Fact]:
        """What holds of the weights by the meaning of the state."""

    def bounds(self, state: Any) -> Sequence[int]:
        """The coordinates that a move may overstate. No cone may bound them from below."""

    def moves(self, state: Any, case: Case) -> Iterator[Move]: ...


class Side(NamedTuple):
    """One inequality of a cone."""

    places: tuple[int, ...]
    factors: tuple[Any, ...]
    lead: Any
    is_strict: bool
    key: int
    """The same for sides with the same coefficients and strictness, whatever their places."""

    def at(self, variables: Sequence[int | None]) -> list[tuple[int, Any]]:
        return [(at, by) for at, by in zip(variables, self.factors, strict=True) if at is not None]

    def choices(self, image: Image) -> Iterator[tuple[int | None, ...]]:
        """The largest of some variables is one of them."""
        return product(*[image.sources[place] or (None,) for place in self.places])


Cone: TypeAlias = list[Side]


def state_name(state: Any, program: Program) -> str:
    """Only a key for look-up. States that share a name share their cones, and each is still checked."""
    names = {f"${index}": default_name(at) for index, at in enumerate(state.kept)}
    label = re.sub(r"\$\d+", lambda found: names.get(found[0], found[0]), program.memories[state.memory])
    return str(state.name(label * bool(state.memory)))


class Induction:
    def __init__(self, game: Game, ratio: Exact, listed: Callable[[Any], Sequence[Field] | None]) -> None:
        """`listed` gives the cones of a state."""
        self._game, self._ratio, self._listed = game, ratio, listed
        self._scale, self._loss = ratio.denominator, plain(-ratio * ratio.denominator)
        self._cones: dict[Any, list[Cone]] = {}
        self._keys: dict[Hashable, int] = {}
        self._reached: set[tuple[Any, int]] = set()
        self._unchecked: list[tuple[Any, int]] = []

    def verify(self, start: Evidence, evidence: Callable[[Any, int], Evidence]) -> None:
        """`evidence` gives the hints for a state and the index of one of its cones."""
        self._follow(self._game.start(Case(start, (Fact({LEAD: -1}, False),), 0, set())), "the start")
        while self._unchecked:
            state, index = self._unchecked.pop()
            sides = [
                Fact(dict(side.at(side.places) + [(LEAD, side.lead)] * bool(side.lead)), side.is_strict)
                for side in self._cones[state][index]
            ]
            case = Case(evidence(state, index), (*self._game.facts(state), *sides), state.size, set())
            origin = f"the state {self._name(state)!r}"
            for move in self._game.moves(state, case):
                self._follow(move, origin)

    def _follow(self, move: Move, origin: str) -> None:
        if not move.draws and not move.case.shows(Fact({LEAD: -1}, False)):
            raise Rejected(f"From {origin}, an instance can end with OPT above {self._ratio} times ALG.")
        gain = added(
            [(LEAD, self._scale)]
            + [(at, self._scale * by) for at, by in move.gained]
            + [(at, self._loss * by) for at, by in move.collected]
        )
        sure_gain = gain if len(move.draws) == 1 else None
        entered = [
            [(image, self._enter(move, image, sure_gain, origin)) for image in images]
            for _, images in move.draws
        ]
        if len(move.draws) > 1 and not all(map(move.case.shows, self._means(move, entered, gain))):
            raise Rejected(f"A draw in {origin} leaves the cones in the mean.")

    def _enter(self, move: Move, image: Image, gain: Sum | None, origin: str) -> Cone:
        """The cone that holds the image. Without `gain`, only its conditions on the weights are shown."""
        case, cones = move.case, self._cones_of(image.state, origin)
        options = [self._goals(move, image, cone, gain) for cone in cones]
        index = case.evidence.choice(case, options) if len(cones) > 1 else 0
        if not all(map(case.shows, self._goals(move, image, cones[index], gain, case.shown))):
            raise Rejected(f"A move from {origin} leaves the cones of the state {self._name(image.state)!r}.")
        if (image.state, index) not in self._reached:
            self._reached.add((image.state, index))
            self._unchecked.append((image.state, index))
        return cones[index]

    def _goals(
        self, move: Move, image: Image, cone: Cone, gain: Sum | None, shown: set[Hashable] | None = None
    ) -> Iterator[Fact]:
        """What must follow for the image to lie in the cone. Those not yet `shown` are entered there."""
        for side in cone:
            if side.lead and gain is None:
                continue
            for variables in side.choices(image):
                key = (
                    (side.key, variables, move.gained, move.collected) if side.lead else (side.key, variables)
                )
                if shown is not None:
                    if key in shown:
                        continue
                    shown.add(key)
                terms = side.at(variables)
                if side.lead and gain:
                    terms = [(at, self._scale * by) for at, by in terms]
                    terms += [(at, side.lead * by) for at, by in gain.items()]
                yield Fact(added(terms), side.is_strict)

    def _means(self, move: Move, entered: list[list[tuple[Image, Cone]]], gain: Sum) -> Iterator[Fact]:
        """Φ is the greatest of a cone's forms, and the adversary takes its best state after each draw."""
        rooms = []
        for (chance, _), options in zip(move.draws, entered, strict=True):
            forms = {
                (side.key, variables): side
                for image, cone in options
                for side in cone
                if side.lead
                for variables in side.choices(image)
            }
            rooms.append(
                [
                    [(at, plain(chance * self._scale * by / -side.lead)) for at, by in side.at(variables)]
                    for (_, variables), side in forms.items()
                ]
            )
        owed = [(at, -by) for at, by in gain.items()]
        return (
            Fact(added([term for room in (owed, *each) for term in room]), False) for each in product(*rooms)
        )

    def _cones_of(self, state: Any, origin: str) -> list[Cone]:
        if state not in self._cones:
            if not (listed := self._listed(state)):
                name = self._name(state)
                raise Rejected(f"The state {name!r} is missing, though play reaches it from {origin}.")
            self._cones[state] = [self._cone(each, state) for each in listed]
        return self._cones[state]

    def _cone(self, listed: Field, state: Any) -> Cone:
        cone = []
        for key in ("at_least_zero", "positive"):
            for form in listed[key].entries():
                *weights, lead = [plain(number.number()) for number in form.entries()] or [0]
                if len(form.value) != state.size + 1:
                    raise form.malformed(f"is an inequality without exactly {state.size + 1} coefficients")
                factors, is_strict = tuple(filter(None, weights)), key == "positive"
                if lead > 0 or any(weights[at] > 0 for at in self._game.bounds(state)):
                    what = "bounds a gap, an owed item or the lead from below"
                    raise Rejected(f"A cone of the state {self._name(state)!r} {what}.")
                number = self._keys.setdefault((factors, lead, is_strict), len(self._keys))
                places = tuple([at for at, factor in enumerate(weights) if factor])
                # The mean over draws is shown only to be at most a bound, so none may be assumed strict.
                cone.append(Side(places, factors, lead, is_strict and not lead, number))
        if not any(side.lead for side in cone):
            raise Rejected(
                f"A cone of the state {self._name(state)!r} puts no bound on the adversary's lead."
            )
        return cone

    def _name(self, state: Any) -> str:
        return state_name(state, self._game.program)
