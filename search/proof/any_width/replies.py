"""Runs the algorithm on a row, once for each way that its questions can be answered on a cone."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from whacamole.models.cones.arithmetic import Arithmetic, Scalar
from whacamole.models.cones.cone import Cone
from whacamole.models.numbers.exact import ONE
from whacamole.models.numbers.symbolic import Terms
from whacamole.models.program import Failure, Find, IsPositive, Question, Which
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.questions import Choice, Model, Script, continued
from whacamole.search.proof.any_width.rows import Kind, Slot, State
from whacamole.search.proof.verdict import AlgorithmFails


class Multiple(NamedTuple):
    """A linear form divided by a positive `scale`."""

    terms: tuple[tuple[int, Scalar], ...]
    scale: Scalar


class Asking(NamedTuple):
    """A row as the answers so far have refined it."""

    row: tuple[Slot, ...]
    coordinates: tuple[int | None, ...]
    """Of each slot. A gap whose weights have no bound has none."""
    cone: Cone
    variables: tuple[int, ...]
    """The coordinate of each variable of the call."""


class Reply(NamedTuple):
    asking: Asking
    script: Script
    choice: Choice


@dataclass
class _Node:
    script: Script
    next: Question | Choice | Failure
    children: dict[int | None, _Node] = field(default_factory=dict)


class Calls:
    """What the algorithm does after each script. That depends on neither the row nor the ratio."""

    def __init__(self, algorithm: Algorithm, model: Model) -> None:
        self.algorithm, self._model = algorithm, model
        self._roots: dict[tuple[Any, ...], _Node] = {}
        self.factors = {ONE}
        """Each c for which it has compared a weight with c times another."""

    def replies(self, numbers: Arithmetic, state: State, start: Asking) -> Iterator[Reply]:
        sight = state.memory.shape, tuple([at < len(state.row) for at in state.memory.items])
        if sight not in self._roots:
            self._roots[sight] = self._node(sight, ())
        waiting, answering = [(self._roots[sight], start)], _Answering(numbers)
        while waiting:
            node, asking = waiting.pop()
            if isinstance(question := node.next, Failure):
                raise AlgorithmFails(question.message)
            if isinstance(question, Choice):
                yield Reply(asking, node.script, question)
                continue
            for answer, part in answering.answers(asking, question):
                if answer not in node.children:
                    node.children[answer] = self._node(sight, (*node.script, (question, answer)))
                waiting.append((node.children[answer], part))

    def _node(self, sight: tuple[Any, ...], script: Script) -> _Node:
        shape, is_pending = sight
        match found := continued(self.algorithm, self._model, shape, is_pending, script):
            case Find(at_least=((_, factor),)):
                self.factors.add(factor)
            case IsPositive(((_, one), (_, other))):
                self.factors.update([-one / other, -other / one])
        return _Node(script, found)


class _Answering:
    def __init__(self, numbers: Arithmetic) -> None:
        self._numbers = numbers

    def answers(self, asking: Asking, question: Question) -> Iterator[tuple[int | None, Asking]]:
        if isinstance(question, Find):
            for at, part in self._finds(asking, question):
                if at is not None and at not in part.variables:
                    part = part._replace(variables=(*part.variables, at))
                yield None if at is None else part.variables.index(at), part
            return
        assert isinstance(question, IsPositive)
        form = self._form(asking.cone, self._multiple(asking, question.terms).terms)
        for answer, side in ((True, form), (False, self._numbers.opposite(form))):
            if cone := asking.cone.cut(self._numbers, side, strict=answer):
                yield answer, asking._replace(cone=cone)

    def _finds(self, asking: Asking, question: Find) -> Iterator[tuple[int | None, Asking]]:
        after, before, other_than = (
            None if variable is None else asking.coordinates.index(asking.variables[variable])
            for variable in (question.after, question.before, question.other_than)
        )
        places = [
            place
            for place in range(
                0 if after is None else after + 1, len(asking.row) if before is None else before
            )
            if asking.row[place].kind is not Kind.OWED and place != other_than
        ]
        if question.which is Which.HEAVIEST:
            yield from self._heaviest(asking, places)
        elif question.at_least is None:
            yield from self._outermost(asking, places, is_last=question.which is Which.LAST)
        else:
            yield from self._earliest(asking, places, self._multiple(asking, question.at_least))
            return
        if not question.is_sure and all(asking.row[place].kind is Kind.GAP for place in places):
            yield None, _without(asking, places)

    def _heaviest(self, asking: Asking, places: list[int]) -> Iterator[tuple[int, Asking]]:
        for own in places:
            # The weight of a gap's heaviest item is the gap's own coordinate.
            part = self._positive(asking, own)
            if not part or (at := part.coordinates[own]) is None:
                continue
            # Named items come first, since only they can rule this slot out.
            for place in sorted(places, key=lambda place: asking.row[place].kind):
                if part and place != own:
                    part = self._limited(part, place, self._weight(at), strict=place < own)
            if part and part.row[own].kind is Kind.GAP:
                part, left = self._with_bound(part, self._weight(at), strict=True)
                part, right = self._with_bound(part, self._weight(at), strict=False)
                part = _split(part, own, left, at, right)
            if part:
                yield at, part

    def _earliest(
        self, asking: Asking, places: list[int], bar: Multiple
    ) -> Iterator[tuple[int | None, Asking]]:
        numbers = self._numbers
        for place in places:
            part, own = self._revealed(asking, place)
            if part and (at := part.coordinates[own]) is not None:
                form = numbers.opposite(self._slack(part.cone, at, bar))
                found = (
                    part._replace(cone=cone) if (cone := part.cone.cut(numbers, form, strict=False)) else None
                )
                if found and own != place:
                    found = self._limited(found, place, bar, strict=True)
                if found:
                    yield at, found
            if not (passed := self._limited(asking, place, bar, strict=True)):
                return
            asking = passed
        yield None, asking

    def _outermost(
        self, asking: Asking, places: list[int], *, is_last: bool
    ) -> Iterator[tuple[int | None, Asking]]:
        passed: list[int] = []
        for place in reversed(places) if is_last else places:
            part, own = self._revealed(asking, place)
            if part:
                shift = 2 * (own - place) * is_last
                empty = [each + shift for each in passed] + [place + shift] * (own != place)
                yield part.coordinates[own], _without(part, empty)
            if own == place:
                return
            passed.append(place)

    def _revealed(self, asking: Asking, place: int) -> tuple[Asking | None, int]:
        """With one item of the slot in a slot of its own, and the place of that."""
        if asking.row[place].kind is Kind.ITEM:
            return asking, place
        if (gap := asking.coordinates[place]) is None:
            part = asking._replace(cone=asking.cone.with_weight(self._numbers))
            return _split(part, place, None, len(asking.cone.rays[0]) - 1, None), place + 1
        part, at = self._with_bound(asking, self._weight(gap), strict=False)
        if not (
            cone := part.cone.cut(self._numbers, self._form(part.cone, self._weight(at).terms), strict=True)
        ):
            return None, place + 1
        part, left = self._with_bound(part._replace(cone=cone), self._weight(gap), strict=False)
        part, right = self._with_bound(part, self._weight(gap), strict=False)
        return _split(part, place, left, at, right), place + 1

    def _positive(self, asking: Asking, place: int) -> Asking | None:
        """The slot holds an item, and has a coordinate."""
        if (at := asking.coordinates[place]) is None:
            return _placed(asking, place, len(asking.cone.rays[0]) - 1)._replace(
                cone=asking.cone.with_weight(self._numbers)
            )
        cone = asking.cone.cut(self._numbers, self._form(asking.cone, self._weight(at).terms), strict=True)
        return cone and asking._replace(cone=cone)

    def _limited(self, asking: Asking, place: int, bound: Multiple, *, strict: bool) -> Asking | None:
        if (at := asking.coordinates[place]) is None:
            part, at = self._with_bound(asking, bound, strict=strict)
            return _placed(part, place, at)
        cone = asking.cone.cut(self._numbers, self._slack(asking.cone, at, bound), strict=strict)
        return cone and asking._replace(cone=cone)

    def _with_bound(self, asking: Asking, bound: Multiple, *, strict: bool) -> tuple[Asking, int]:
        """With a new coordinate, which is at most `bound`."""
        numbers, cone = self._numbers, asking.cone
        size, bit = len(cone.rays[0]), 1 << cone.sides
        rays = cone.rays
        values = numbers.products(self._form(cone, bound.terms), rays)
        if bound.scale != numbers.one:
            rays = [tuple([numbers.plus_product(numbers.zero, bound.scale, x) for x in ray]) for ray in rays]
        rays = [numbers.reduced((*ray[:-1], value, ray[-1])) for ray, value in zip(rays, values, strict=True)]
        cone = Cone(
            [*rays, numbers.opposite(numbers.axis(size + 1, size - 1))],
            [*(mask | bit for mask in cone.tight), bit - 1],
            cone.sides + 1,
            cone.strict | bit * strict,
        )
        return asking._replace(cone=cone), size - 1

    def _weight(self, at: int) -> Multiple:
        return Multiple(((at, self._numbers.one),), self._numbers.one)

    def _multiple(self, asking: Asking, terms: Terms) -> Multiple:
        scale, *factors = self._numbers.vector([ONE, *(factor for _, factor in terms)])
        return Multiple(tuple(zip([asking.variables[at] for at, _ in terms], factors, strict=True)), scale)

    def _form(self, cone: Cone, terms: tuple[tuple[int, Scalar], ...]) -> tuple[Scalar, ...]:
        form = [self._numbers.zero] * len(cone.rays[0])
        for at, factor in terms:
            form[at] = self._numbers.plus_product(form[at], factor, self._numbers.one)
        return tuple(form)

    def _slack(self, cone: Cone, at: int, bound: Multiple) -> tuple[Scalar, ...]:
        """A positive multiple of `bound` less the coordinate."""
        return self._form(cone, (*bound.terms, (at, self._numbers.negated(bound.scale))))


def _placed(asking: Asking, place: int, at: int) -> Asking:
    return asking._replace(coordinates=(*asking.coordinates[:place], at, *asking.coordinates[place + 1 :]))


def _split(asking: Asking, place: int, *coordinates: int | None) -> Asking:
    """The gap becomes gap, item, gap."""
    row, gap = asking.row, asking.row[place]
    return asking._replace(
        row=(*row[:place], gap, gap._replace(kind=Kind.ITEM), *row[place:]),
        coordinates=(*asking.coordinates[:place], *coordinates, *asking.coordinates[place + 1 :]),
    )


def _without(asking: Asking, empty: list[int]) -> Asking:
    kept = [place for place in range(len(asking.row)) if place not in empty]
    return asking._replace(
        row=tuple([asking.row[at] for at in kept]), coordinates=tuple([asking.coordinates[at] for at in kept])
    )
