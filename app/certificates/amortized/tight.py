"""The steps in which a potential pays for no more than it must. They show a reader why R is what it is."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from whacamole.certificates.amortized.cases import key_of, pulled_back
from whacamole.certificates.amortized.fitting import vertex
from whacamole.certificates.amortized.graph import ConeGraph, Edge, Place, ends_a_step
from whacamole.certificates.multipliers import seems_consistent
from whacamole.checker.upper.induction import Image
from whacamole.checker.upper.sums import Fact, Sum, added, at_most, plain, positive

MOST_TESTS = 6000
"""For each cone."""


class Step(NamedTuple):
    """As far as it has been played. Its variables are the first state's coordinates, and then new ones."""

    place: Place
    variables: tuple[int | None, ...]
    """For each coordinate of `place`. None stands for 0."""
    size: int
    facts: tuple[Fact, ...]
    before: Sum
    """The form that gave Φ at the start."""
    gained: tuple[tuple[int, Any], ...] = ()
    arrivals: tuple[tuple[int, Any, Image], ...] = ()
    """Each with the state that it joined, and the image."""


class Tight(NamedTuple):
    step: Step
    """Just before the picks."""
    row: Sequence[Any]
    """At any width, the slots as the call left them."""
    gained: Sum
    collected: Sum
    after: Sum
    targets: tuple[Place, ...]
    point: Sum
    """Weights that give equality. They may lie on the edge of the case."""


class TightSteps:
    def __init__(self, graph: ConeGraph, place: Place) -> None:
        self._graph, self._tests = graph, 0
        state, cone = place[0], graph.cones[place]
        variables = tuple([None if at in graph.blanks else at for at in range(state.size)])
        forms = [_renamed(form, variables) for form in cone.forms]
        self._steps = []
        for form in forms:
            facts = [at_most(other, form) for other in forms if other != form]
            # Where all of its weights are 0, a case says nothing about the form.
            facts += [Fact(dict.fromkeys(form, 1), True)] * bool(form)
            self._steps.append(Step(place, variables, state.size, tuple(facts), form))

    def with_one_more_arrival(self) -> list[Tight]:
        """Those with no arrival in the first call, with one in the second, and so on."""
        found, steps, self._steps = list[Tight](), self._steps, []
        for step in steps:
            for edge in self._graph.edges[step.place]:
                if not edge.draws or self._tests > MOST_TESTS:
                    continue
                image, place = edge.draws[0][1][0]
                if ends_a_step(step.place[0], image.state):
                    found += self._played(step, edge)
                elif onward := self._within(step, edge, image, place):
                    (steps if onward.arrivals == step.arrivals else self._steps).append(onward)
        return found

    def _joined(self, step: Step, edge: Edge) -> tuple[Step, tuple[int | None, ...]]:
        """With the move's facts and gain, and the step's variable for each of the move's."""
        move, more = edge.move, edge.move.case.size - len(step.variables)
        names = (*step.variables, *range(step.size, step.size + more))
        facts = [Fact(form, False) for each in move.case.facts if (form := _renamed(each.form, names))]
        facts = [each for each in facts if each not in step.facts and min(each.form.values()) < 0]
        gained = (*step.gained, *_renamed(added(move.gained), names).items())
        return step._replace(size=step.size + more, facts=(*step.facts, *facts), gained=gained), names

    def _within(self, step: Step, edge: Edge, image: Image, place: Place) -> Step | None:
        onward, names = self._joined(step, edge)
        variables = tuple([names[sources[0]] if sources else None for sources in image.sources])
        onward = onward._replace(place=place, variables=variables)
        if onward.size > step.size:
            if step.size not in (*variables, *dict(onward.gained)):
                return None
            arrivals = (*step.arrivals, (step.size, step.place[0], image))
            onward = onward._replace(facts=(*onward.facts, positive(step.size)), arrivals=arrivals)
        # No later move wins back what an earlier one left over.
        forms = [_renamed(form, variables) for form in self._graph.cones[place].forms]
        is_tight = any(seems_consistent(self._equal(onward, form.items())) for form in forms)
        return onward if is_tight else None

    def _played(self, step: Step, edge: Edge) -> Iterator[Tight]:
        whole, names = self._joined(step, edge)
        gained, collected = added(whole.gained), _renamed(added(edge.move.collected), names)
        loss = [(at, plain(-self._graph.ratio * by)) for at, by in collected.items()]
        rooms = [
            {
                key_of({at: plain(chance * by) for at, by in _renamed(each, names).items()}): place
                for image, place in entered
                for form in self._graph.cones[place].forms
                for each in pulled_back(form, image)
            }
            for chance, entered in edge.draws
        ]
        for choice in product(*[room.items() for room in rooms]) if gained or collected else ():
            after = added([term for room, _ in choice for term in room])
            if point := vertex(
                [*self._equal(whole, [*after.items(), *loss]), Fact(collected or gained, True)]
            ):
                yield Tight(
                    step, edge.move.row, gained, collected, after, tuple([at for _, at in choice]), point
                )

    def _equal(
        self,
        step: Step,
        terms: Any,
    ) -> list[Fact]:
        """What holds where the terms and the adversary's gain use up all of Φ."""
        self._graph.cases.heed()
        self._tests += 1
        rest = Fact(added([*terms, *step.gained, *[(at, -by) for at, by in step.before.items()]]), False)
        return [*step.facts, rest]


def _renamed(form: Sum, names: Sequence[int | None]) -> Sum:
    terms = [(name, by) for at, by in form.items() if (name := names[at]) is not None]
    return {at: by for at, by in added(terms).items() if by}
