"""The program of a Python function, traced as far as it is walked."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from whacamole.models.cones.arithmetic import Arithmetic, NewRootError
from whacamole.models.numbers.exact import Exact
from whacamole.models.program import (
    Answer,
    Contenders,
    Failure,
    Find,
    IsEarlier,
    IsPositive,
    Leaf,
    Node,
    Program,
    Question,
    Sight,
    View,
)
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.memory import EMPTY_MEMORY, Frozen
from whacamole.models.protocol.questions import Choice, Model, Narrowed, Script, continued, unseen_input
from whacamole.models.protocol.spelling import spelled
from whacamole.models.tracing.knowledge import Knowledge, in_numbers
from whacamole.models.variants import Variant
from whacamole.models.variants.any_width import why_no_span


class TracedProgram(Program):
    """With `by_contenders`, a call that does not list its items may ask about deadlines.

    `shortens` is the switch for `_shortened`. `heed` is called before each run of the function.
    """

    def __init__(
        self,
        algorithm: Algorithm,
        variant: Variant,
        *,
        by_contenders: bool = False,
        only_contenders: bool = False,
        may_draw: bool = False,
        shortens: bool = True,
        heed: Callable[[], None] = lambda: None,
    ) -> None:
        flags = {"active": algorithm.reads_active, "step": algorithm.reads_step}
        flags["upcoming"] = algorithm.reads_upcoming and bool(variant.lookahead)
        super().__init__(frozenset(name for name, flag in flags.items() if flag), ["{}"])
        has_span = by_contenders and not why_no_span(variant.as_seen(algorithm.reads_upcoming))
        span = (variant.longest or 0) * has_span
        self.algorithm, self.model = (
            algorithm,
            Model(variant.base.shows_deadlines, flags["upcoming"], span, may_draw, only_contenders),
        )
        self.shapes = [EMPTY_MEMORY.shape]
        """The frozen shape of each memory."""
        self._numbers = {EMPTY_MEMORY.shape: 0}
        self._shortens, self._heed = shortens, heed
        self.roots_met: list[Exact] = list(algorithm.parameters.values())

    def _soon_asks_for_contenders(self) -> bool:
        """On one path of the first call. Either answer is safe, and only changes the program's shape."""
        script: list[tuple[Question, Answer]] = []
        while not self.obstacle and isinstance(found := self._run(0, (), script), Question):
            if isinstance(found, Contenders):
                return True
            items = sum(isinstance(question, Find) for question, _ in script)
            script.append((found, items if isinstance(found, Find) else 1))
        return False

    def root(self, memory: int, sight: Sight) -> Node:
        if self.model.span and self._shortens and not self.roots:
            self.model = self.model._replace(names_contenders=self._soon_asks_for_contenders())
        if (memory, sight) not in self.roots:
            reason = None if isinstance(sight, View) else self.obstacle
            self.roots[memory, sight] = Node(Failure(reason)) if reason else self.node(memory, sight, ())
        return self.roots[memory, sight]

    @property
    def obstacle(self) -> str | None:
        """Why the function's code alone rules out a call that does not list its items, if it does."""
        if self.model.has_lookahead and not self.model.span:
            return f"{self.algorithm.place()}: it reads `upcoming`, which needs spanK and lookahead1."
        return unseen_input(self.algorithm)

    def node(self, memory: int, sight: Sight, script: Script) -> Node:
        if self._shortens and any(isinstance(question, Contenders) for question, _ in script):
            return in_numbers(self.roots_met, partial(self._from_contenders, memory, sight, script))
        return self._end(memory, sight, script, self._run(memory, sight, script))

    def _run(self, memory: int, sight: Sight, script: Script, *decide: Any) -> Question | Choice | Failure:
        self._heed()
        return continued(self.algorithm, self.model, self.shapes[memory], sight, script, *decide)

    def _end(self, memory: int, sight: Sight, script: Script, found: Question | Choice | Failure) -> Node:
        if isinstance(found, Choice):
            return Node(Leaf(found.odds, self.number(found.memory), found.memory.items))
        return Node(found) if isinstance(found, Failure) else _Asking(found, self, memory, sight, script)

    def number(self, memory: Frozen) -> int:
        if (number := self._numbers.setdefault(memory.shape, len(self.shapes))) == len(self.shapes):
            label = spelled(memory.shape, [f"${at}" for at in range(len(memory.items))])
            self.shapes.append(memory.shape)
            self.memories.append(f"{label} #{number}" if label in self.memories else label)
        return number

    def _from_contenders(self, memory: int, sight: Sight, script: Script, numbers: Arithmetic) -> Node:
        known = Knowledge(numbers, len(sight))
        for question, answer in script:
            known = known.after(question, answer)
        return self._shortened(memory, sight, list(script), known)

    def _shortened(
        self, memory: int, sight: Sight, script: list[tuple[Question, Answer]], known: Knowledge
    ) -> Node:
        """All comparisons up to the next other question, without those that make no difference.

        A loop over the contenders compares each, for each number of them that is there: thousands of paths
        with a few outcomes. A comparison goes if the tree for one answer also ends rightly for the other.
        """
        forks: list[tuple[int, Question, Knowledge, Knowledge]] = []
        lacking: list[NewRootError] = []

        def decide(question: Question) -> Answer:
            nonlocal known
            try:
                answers = known.answers(question) if isinstance(question, IsPositive | IsEarlier) else None
            except NewRootError as error:
                # The user's function could catch it.
                lacking.append(error)
                return None
            if not answers:
                return None
            if len(answers) > 1:
                forks.append((len(script), question, answers[0][1], answers[1][1]))
            answer, known = answers[0]
            script.append((question, answer))
            return answer

        found = self._run(memory, sight, tuple(script), decide)
        if lacking:
            raise lacking[0]
        yes = self._end(memory, sight, tuple(script), found)
        if isinstance(found, Narrowed):
            # Often only the deadline of the answer matters, and not which packet it is.
            parts = {at: known.after(found, at) for at in found.candidates}
            trees = {
                at: self._shortened(memory, sight, [*script, (found, at)], part)
                for at, part in parts.items()
                if part.is_possible
            }
            yes.children.update(trees.items())
            if (first := trees.get(found.candidates[0])) and all(
                _serves_for(first, trees[at], parts[at], known.size) for at in trees
            ):
                yes = first
        for length, question, if_so, if_not in reversed(forks):
            no = self._shortened(memory, sight, [*script[:length], (question, False)], if_not)
            if not _serves_for(yes, no, if_not, if_not.size):
                yes = (
                    no if _serves_for(no, yes, if_so, if_so.size) else Node(question, {True: yes, False: no})
                )
        return yes


def _serves_for(stand_in: Node, own: Node, known: Knowledge, size: int) -> bool:
    """`size` is the number of variables that the stand-in starts with."""
    return stand_in is own or all(
        end and other and isinstance(end.does, Leaf) and end.does == other.does
        for end, part in known.ends(own, known.size)
        for other, _ in part.ends(stand_in, size)
    )


class _Asking(Node):
    def __init__(
        self, does: Question, program: TracedProgram, memory: int, sight: Sight, script: Script
    ) -> None:
        super().__init__(does)
        self._question, self._onwards, self._script = does, partial(program.node, memory, sight), script

    def then(self, answer: Answer) -> Node:
        if answer not in self.children:
            self.children[answer] = self._onwards((*self._script, (self._question, answer)))
        return self.children[answer]
