"""Runs a traced program on the contenders, once for each way that its questions can be answered on a cone."""

from collections.abc import Iterator
from typing import NamedTuple

from whacamole.models.cones.arithmetic import Arithmetic, Direction
from whacamole.models.cones.cone import Cone
from whacamole.models.numbers.exact import ONE, ZERO
from whacamole.models.numbers.symbolic import Condition, Terms, added, alone, scaled
from whacamole.models.program import (
    Answer,
    Contenders,
    Deadline,
    Failure,
    Find,
    IsEarlier,
    IsPositive,
    Leaf,
    Node,
    Question,
    Which,
)
from whacamole.search.proof.bounded_span.states import Others, Shelves
from whacamole.search.proof.verdict import AlgorithmFails


class Part(NamedTuple):
    """Some of a cone, with the conditions that cut it out."""

    cone: Cone
    conditions: tuple[Condition, ...] = ()

    @property
    def size(self) -> int:
        return len(self.cone.rays[0]) - 1


class Asking(NamedTuple):
    part: Part
    others: Others
    variables: tuple[int, ...]
    """The coordinate of each variable of the call."""


def above(high: Terms, low: Terms = (), *, strict: bool = False) -> Condition:
    return Condition(added(high, scaled(low, -ONE)), strict)


class Replies:
    def __init__(self, shelves: Shelves, numbers: Arithmetic) -> None:
        self._shelves, self._numbers = shelves, numbers
        self._forms: dict[tuple[Terms, int], Direction] = {}
        self._signs: dict[tuple[Node, tuple[int, ...], int], list[tuple[bool, Condition, Direction]]] = {}

    def where(self, part: Part, *conditions: Condition) -> Part | None:
        cone: Cone | None = part.cone
        for terms, strict in conditions:
            cone = cone and cone.cut(self._numbers, self._form(terms, part.size), strict=strict)
        return Part(cone, part.conditions + conditions) if cone else None

    def grown(self, part: Part) -> Part:
        """With a new positive weight."""
        return Part(part.cone.with_weight(self._numbers), part.conditions)

    def _form(self, terms: Terms, size: int) -> Direction:
        if (form := self._forms.get((terms, size))) is None:
            factors = dict(terms)
            form = self._forms[terms, size] = self._numbers.vector(
                [factors.get(at, ZERO) for at in range(size + 1)]
            )
        return form

    def leaves(self, root: Node, start: Asking) -> Iterator[tuple[Leaf, Asking]]:
        waiting = [(root, start)]
        while waiting:
            node, asking = waiting.pop()
            if isinstance(does := node.does, Failure):
                raise AlgorithmFails(does.message)
            if isinstance(does, Leaf):
                yield does, asking
                continue
            for answer, part in self._answers(node, does, asking):
                child = node.then(answer)
                assert child is not None
                waiting.append((child, part))

    def _answers(self, node: Node, question: Question, asking: Asking) -> Iterator[tuple[Answer, Asking]]:
        part, others, variables = asking
        match question:
            case IsPositive(terms):
                if (key := (node, variables, part.size)) not in self._signs:
                    yes = Condition(terms, strict=True).renamed(variables)
                    sides = ((True, yes), (False, yes.negated()))
                    self._signs[key] = [(*side, self._form(side[1].terms, part.size)) for side in sides]
                for answer, condition, form in self._signs[key]:
                    if cone := part.cone.cut(self._numbers, form, strict=answer):
                        yield answer, Asking(Part(cone, (*part.conditions, condition)), others, variables)
            case Deadline(item):
                yield self._deadline(asking, item), asking
            case IsEarlier(item, other):
                way = self._deadline(asking, other) - self._deadline(asking, item)
                yield from ((each, asking) for each in ([way > 0] if way else [True, False]))
            case Contenders():
                known = tuple(dict.fromkeys([*variables, *range(self._shelves.size)]))
                yield tuple(map(known.index, range(self._shelves.size))), Asking(part, others, known)
            case Find():
                yield from self._finds(question, asking)

    def _deadline(self, asking: Asking, variable: int) -> int:
        at = asking.variables[variable]
        return asking.others[at][0] if at in asking.others else self._shelves.deadline[at]

    def _finds(self, question: Find, asking: Asking) -> Iterator[tuple[Answer, Asking]]:
        """The order of arrival is not known, so any packet of a deadline may be its first or its last."""
        rows, (part, others, variables) = self._shelves.rows[: self._shelves.longest], asking
        first = 0 if question.after is None else self._deadline(asking, question.after)
        last = len(rows) + 1 if question.before is None else self._deadline(asking, question.before)
        barred = [variables[at] for at in question[2:] if at is not None]
        bar = Condition(question.at_least or (), strict=False).renamed(variables).terms
        heads = {len(row): [at for at in row if at not in barred][:1] for row in rows[first : last - 1]}
        rivals = [(due, at) for due, head in heads.items() for at in head]
        too_light = {at: above(bar, alone(at), strict=bool(bar)) for _, at in rivals}
        if none := self.where(part, *too_light.values()):
            yield None, Asking(none, others, variables)
        for due, row in enumerate(rows[max(first - 1, 0) : last], max(first, 1)):
            holders = [*row, *(at for at, other in others.items() if other == (due, True)), part.size]
            for at in (heads.get(due) or holders) if question.which is Which.HEAVIEST else holders:
                if at in barred:
                    continue
                is_new, weight = at == part.size, alone(at)
                if question.which is Which.HEAVIEST:
                    wins = [
                        above(weight, alone(rival), strict=own < due) for own, rival in rivals if rival != at
                    ]
                else:
                    is_last = question.which is Which.LAST
                    wins = [
                        too_light[rival] for own, rival in rivals if own != due and (own > due) == is_last
                    ]
                wins += [above(weight, bar, strict=not bar), *[above(alone(row[-1]), weight)] * is_new]
                if found := self.where(self.grown(part) if is_new else part, *wins):
                    known = tuple(dict.fromkeys([*variables, at]))
                    yield (
                        known.index(at),
                        Asking(found, others | {at: (due, True)} if is_new else others, known),
                    )
