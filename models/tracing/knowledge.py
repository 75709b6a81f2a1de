"""What the answers on a path through a program tell of the weights, whatever else is in the queue."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

from whacamole.models.cones.arithmetic import Arithmetic, Direction, NewRootError, arithmetic_for
from whacamole.models.cones.cone import Cone
from whacamole.models.numbers.exact import ONE, ZERO, Exact
from whacamole.models.numbers.symbolic import Terms, added, alone, at_most, scaled
from whacamole.models.program import Answer, Contenders, Find, IsEarlier, IsPositive, Node, Question

_Result = TypeVar("_Result")


class Knowledge:
    """It holds every real call that gives these answers. Its cone is worked out only when it is needed."""

    def __init__(
        self, numbers: Arithmetic, size: int, step: tuple[Knowledge, Question, Answer] | None = None
    ) -> None:
        self._numbers, self.size, self._step = numbers, size, step
        self._answers: dict[Question, Answer] = {**step[0]._answers, step[1]: step[2]} if step else {}

    def after(self, question: Question, answer: Answer) -> Knowledge:
        size = max([self.size, *(at + 1 for at in bound_by(question, answer))])
        return Knowledge(self._numbers, size, (self, question, answer))

    @property
    def is_possible(self) -> bool:
        return self._cone is not None

    def answers(self, question: Question) -> list[tuple[Answer, Knowledge]] | None:
        """Those that are possible. None if the question asks for an item or a deadline, and is a new one."""
        if question in self._answers:
            return [(self._answers[question], self)]
        if isinstance(question, IsEarlier):
            return [(answer, self.after(question, answer)) for answer in (True, False)]
        if not isinstance(question, IsPositive):
            return None
        if not (cone := self._cone):
            return []
        form = self._form(question.terms)
        if max(self._numbers.signs(self._numbers.products(form, cone.rays))) <= 0:
            return [(False, self)]
        if cone.obeys(self._numbers, form, strict=True):
            return [(True, self)]
        return [(answer, self.after(question, answer)) for answer in (True, False)]

    def ends(self, root: Node, size: int) -> Iterator[tuple[Node | None, Knowledge]]:
        """Where a tree that has `size` variables so far can lead, until it asks what is not known."""
        waiting: list[tuple[Node | None, Knowledge, int]] = [(root, self, size)]
        while waiting:
            node, known, size = waiting.pop()
            if not (node and isinstance(node.does, Question)) or (found := known.answers(node.does)) is None:
                yield node, known
                continue
            for answer, part in found:
                # A tree that skipped a question would number its items differently.
                child = node.then(answer) if is_numbered_in_turn(node.does, answer, size) else None
                waiting.append((child, part, size + sum(at >= size for at in bound_by(node.does, answer))))

    @cached_property
    def _cone(self) -> Cone | None:
        # A cone's last coordinate is a lead, which is of no use here.
        numbers, facts = self._numbers, list(self._facts())
        cone = self._step[0]._cone if self._step else Cone([(numbers.one,)], [0], 1)
        while cone and len(cone.rays[0]) <= self.size:
            cone = cone.with_weight(numbers)._replace(strict=cone.strict)
        for terms, strict in facts:
            cone = cone and cone.cut(numbers, self._form(terms), strict=strict)
        return cone

    def _facts(self) -> Iterator[tuple[Terms, bool]]:
        if not self._step:
            yield from ((alone(at), True) for at in range(self.size))
            return
        _, question, answer = self._step
        if isinstance(question, IsPositive):
            yield (question.terms, True) if answer else (scaled(question.terms, -ONE), False)
        elif isinstance(question, Find) and isinstance(answer, int):
            yield alone(answer), True
            yield added(alone(answer), scaled(question.at_least or (), -ONE)), False
        elif isinstance(question, Contenders) and isinstance(answer, tuple):
            placed = list(zip(answer, question.places, strict=True))
            yield from (at_most(low, high) for (high, one), (low, other) in pairwise(placed) if one == other)
            yield tuple(sorted((at, ONE) for at, (wait, _) in placed if not wait)), True

    def _form(self, terms: Terms) -> Direction:
        factors = dict(terms)
        return self._numbers.vector([factors.get(at, ZERO) for at in range(self.size + 1)])


def bound_by(question: Question, answer: Answer) -> tuple[int, ...]:
    """The variables that an answer names."""
    if isinstance(answer, tuple):
        return answer
    return (answer,) if isinstance(question, Find) and answer is not None else ()


def is_numbered_in_turn(question: Question, answer: Answer, size: int) -> bool:
    """Whether a call with `size` variables can get this answer: it names none twice, and skips none."""
    named = bound_by(question, answer)
    new = [at for at in named if at >= size]
    return new == list(range(size, size + len(new))) and len(set(named)) == len(named)


def in_numbers(roots: list[Exact], work: Callable[[Arithmetic], _Result]) -> _Result:
    """Starts with the cheapest numbers, and again if they lack a root. `roots` collects those."""
    while True:
        try:
            return work(arithmetic_for(roots))
        except NewRootError as error:
            roots.append(error.number)
