"""Follows each path through one call of an algorithm, by running it again with other answers."""

from __future__ import annotations

import sys
import traceback
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple, NoReturn, Protocol

from whacamole.models.errors import AlgorithmError
from whacamole.models.item import Item, Pending, set_arrives_in
from whacamole.models.numbers.moment import Moment
from whacamole.models.numbers.ranking import Outcomes, Ranker
from whacamole.models.numbers.symbolic import Terms, Weight, alone
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.memory import EMPTY_MEMORY, Frozen, UnsupportedMemoryError, freeze, thaw
from whacamole.search.tracing.advice import fork_name
from whacamole.search.tracing.knowledge import Knowledge, Question, Reasoner
from whacamole.search.tracing.recall import Recaller
from whacamole.search.tracing.twins import Unordered
from whacamole.search.tracing.view import View

MOST_COMPARISONS = 100_000
MOST_FORKS = 200
LAST_CALL = -(2**20)
"""As a `step`, that of the last call, where its number is unknown. Later steps count on from it."""

# Every call repeats the start of an earlier one. Besides, unless the function is plain, this many paths of
# each view are repeated in full, and after those one in this many.
_REPEATED_PATHS = 16
# The same for all views together, and for any function.
_SHADOWED_PATHS, _PATHS_PER_SHADOW = 251, 1009
_FORKS_PER_SAMPLE = 257

ChoiceReader = Callable[[object, Pending, Callable[[Item], int]], Hashable]
"""Turns (what the function returned, the pending items, item → variable) into a cell's `choice`."""


class Decision(NamedTuple):
    choice: Any
    """The variable that is collected, or None to wait, unless the tracer has its own `ChoiceReader`."""
    memory: Frozen
    fault: str | None = None
    """The message to raise if an instance really gets here; the weights may rule that out."""

    def renamed(self, names: Sequence[int]) -> Decision:
        choice = None if self.choice is None else names[self.choice]
        return Decision(choice, self.memory.renamed(names.__getitem__), self.fault)


class _Tracer(Protocol):
    """What the traces of all views share."""

    algorithm: Algorithm
    read: ChoiceReader
    reasoner: Reasoner
    merge: bool
    whole_outcomes: bool
    is_plain: bool
    orders_twins: bool
    recalls: bool
    counts: Counter[str]
    forks: Counter[str]
    forks_unsampled: int


class StandInError(Exception):
    """A call with stand-ins went wrong, and they may be the cause."""


def _fault(message: str) -> Decision:
    return Decision(None, EMPTY_MEMORY, message)


class _Abort(BaseException):
    """Unwinds the user's function. `except Exception` does not catch it."""


class _TracedItem(Item):
    __slots__ = ("trace", "variable")
    trace: Trace
    variable: int

    def __hash__(self) -> int:
        self.trace.hashed = True
        return len(self.trace.items) - self.variable if self.trace.reverse_sets else self.variable

    @property
    def deadline(self) -> int:
        deadline = super().deadline
        self.trace.read_deadline = True
        for item in self.trace.items:
            object.__setattr__(item, "__class__", _DatedItem)
        return deadline


class _DatedItem(_TracedItem):
    """Only the first look at a deadline is of interest, so later ones read the slot directly."""

    __slots__ = ()
    deadline = vars(Item)["_deadline"]


_Script = list[tuple[Any, Any, Any]]
"""Each question of a call, in two parts, and its answer."""
_Pieces = dict[int, list[Knowledge]]
"""By the number of each decision, the sets of weights that lead to it."""

_Fork = tuple[int, int, Knowledge, Question | None, int, Knowledge]
"""A way that a call did not take: the number of the question, the answer, what is known then, the question
if it was a comparison, the number of forks up to there, and what was known before."""


def _spread(found: _Pieces | int, known: Knowledge) -> _Pieces:
    return {found: [known]} if isinstance(found, int) else found


class Trace(Ranker, Recaller):
    """The calls for one view. They share their items, which exposes a function that hoards them."""

    def __init__(self, tracer: _Tracer, view: View, algorithm: Algorithm, *, counts_steps: bool) -> None:
        """`algorithm` is the tracer's, or a copy that takes stand-ins. With `counts_steps`, `step` is one."""
        self._tracer, self._view = tracer, view
        self._algorithm, self._reasoner = algorithm, tracer.reasoner
        self._has_stand_ins = counts_steps or algorithm is not tracer.algorithm
        self.ranks = tracer.whole_outcomes
        self.hashed = self.reverse_sets = self.read_deadline = False
        self.items = [self._item(variable) for variable in range(view.size)]
        self._active: Pending = tuple(self.items[: len(view.is_pending)])
        self._pending = tuple(item for item, on in zip(self._active, view.is_pending, strict=True) if on)
        self.shown = Unordered(self._pending) if tracer.orders_twins else self._pending
        self._upcoming: Pending | None = None
        if view.arrives_in is not None:
            for item, steps in zip(self._active, view.arrives_in, strict=True):
                set_arrives_in(item, steps)
            self._upcoming = tuple(item for item in self._active if item.arrives_in)
            self._active = tuple(item for item in self._active if not item.arrives_in)
        self._step: Any = Moment(1, 0, view.step if view.step >= 0 else None) if counts_steps else view.step
        self._paths = self._merges = 0
        self._paths_before = tracer.counts["paths"]
        self._numbers: dict[Decision, int] = {}
        self._moments: dict[tuple[int, int], Moment] = {}
        # The state of the call under way.
        self._script: _Script = []
        self.asked = self._scripted = self._depth = 0
        self.recalls, self.results = tracer.recalls, {}
        self._known: Knowledge | None = None
        self._forks: list[_Fork] = []
        self._refusal: str | None = None
        self._fatal: AlgorithmError | None = None

    def _item(self, variable: int) -> _TracedItem:
        view = self._view
        weight = view.weights[variable] if view.weights else Weight(alone(variable), self)
        item = _TracedItem(weight, view.deadlines[variable] if view.deadlines else None)
        object.__setattr__(item, "trace", self)
        object.__setattr__(item, "variable", variable)
        return item

    def close(self) -> None:
        """Breaks the cycles with the items, so that no collection is needed to free them."""
        self._tracer.counts["paths"] += self._paths
        self._tracer.counts["merge-cells"] += self._merges
        self._tracer.counts["recall"] += self.recalled
        self.results.clear()
        self.items, self._active, self._pending, self.shown, self._upcoming = [], (), (), (), None

    def moment(self, sign: int, offset: int) -> Moment:
        """One that was left in memory, where it counts from the last call."""
        # Tuples compare far more quickly if their equal members are one object.
        if (known := self._moments.get((sign, offset))) is None:
            shift = sign * (self._view.step - LAST_CALL)
            known = self._moments[sign, offset] = Moment(sign, offset - shift, None)
        return known

    def pieces(self, known: Knowledge) -> list[tuple[Decision, list[Knowledge]]]:
        """Each decision, with the parts of `known` that lead to it."""
        found, decisions = _spread(self._explore([], known, 0), known), list(self._numbers)
        return [(decisions[number], parts) for number, parts in found.items()]

    def _explore(self, script: _Script, known: Knowledge, depth: int) -> _Pieces | int:
        """The decisions on all paths that begin with `script`, after which `known` holds. A bare number is
        one decision on all of `known`."""
        decision = self._call(script, known, depth)
        forks, covered = self._forks, self._known
        assert covered is not None
        self._paths += 1
        self._repeat_if_due(script, decision)
        found: _Pieces | int = self._numbers.setdefault(decision, len(self._numbers))
        if self.hashed and not self.reverse_sets and not decision.fault:
            found = self._with_sets_reversed(self._numbers[decision], covered)
        for asked, answer, otherwise, question, deeper, before in reversed(forks):
            start = script[:asked]
            start.append((script[asked][0], script[asked][1], answer))
            other = self._explore(start, otherwise, deeper)
            if question and type(found) is int and other == found and self._tracer.merge:
                self._merges += 1
            else:
                found = _spread(found, covered)
                self._merges += self._reasoner.join(
                    _spread(other, otherwise), found, question if self._tracer.merge else None
                )
            covered = before
        return found

    def _repeat_if_due(self, script: _Script, decision: Decision) -> None:
        own, overall = self._paths, self._paths_before + self._paths
        is_shadowed = overall <= _SHADOWED_PATHS or overall % _PATHS_PER_SHADOW == 0
        is_checked = not self._tracer.is_plain and (own <= _REPEATED_PATHS or own % _REPEATED_PATHS == 0)
        if not (is_shadowed or is_checked):
            return
        again = partial(self._call, script, None, 0)
        repeated = self._algorithm.guard.shadowed(again) if is_shadowed and not decision.fault else again()
        if repeated != decision:
            raise self._not_deterministic(self._algorithm.place())

    def _with_sets_reversed(self, decision: int, known: Knowledge) -> _Pieces | int:
        """Python orders a set of items by their addresses, so no choice may depend on that order."""
        self.reverse_sets = True
        found = _spread(self._explore([], known, 0), known)
        self.reverse_sets = False
        self.results.clear()
        if list(found) == [decision]:
            return decision
        error = self._algorithm.error(
            "is not deterministic: what it does depends on the order of a set of items, which is arbitrary, "
            "as when max() meets a tie.\nLoop over a list, a dict or `pending` instead."
        )
        pieces = {decision: found.pop(decision, [])}
        fault = self._numbers.setdefault(_fault(str(error)), len(self._numbers))
        pieces[fault] = [part for parts in found.values() for part in parts]
        return pieces

    def _call(self, script: _Script, known: Knowledge | None, depth: int) -> Decision:
        """Follows `script`, then extends it. With nothing `known`, the call must end with the script."""
        self._script, self._scripted, self._known, self._depth = script, len(script), known, depth
        self._forks, self._refusal = [], None
        self.fork_at(len(script) - 1 if known else -1)
        frozen = self._view.memory
        try:
            memory = thaw(frozen, self.items, self) if frozen is not EMPTY_MEMORY else {}
            result = self._algorithm.call(self.shown, memory, self._active, self._step, self._upcoming)
            choice = self._tracer.read(result, self._pending, self._variable_of)
            decision = Decision(choice, freeze(memory, self._variable_of) if memory else EMPTY_MEMORY)
        except _Abort:
            decision = _fault("")
        except AlgorithmError as error:
            decision = _fault(str(error))
        except UnsupportedMemoryError as error:
            advice = (
                "Keep only items, weights, numbers, strings, None, and containers and dataclasses of these."
            )
            decision = _fault(str(self._algorithm.error(f"left {error} in `memory`.\n{advice}")))
        except Exception as error:
            if self._has_stand_ins:
                raise StandInError from error
            raise
        if self._has_stand_ins and decision.fault is not None:
            raise StandInError
        if self._fatal or self.asked < self._scripted:
            raise self._fatal or self._not_deterministic(self._algorithm.place())
        return _fault(self._refusal) if self._refusal else decision

    def _variable_of(self, item: Item) -> int:
        if not (isinstance(item, _TracedItem) and item.trace is self):
            self._fatal = self._not_deterministic(self._algorithm.place())
            raise _Abort
        return item.variable

    def _not_deterministic(self, place: str) -> AlgorithmError:
        return self._algorithm.not_deterministic("two calls on the same input differed", place)

    def _place(self) -> str:
        return self._algorithm.place(traceback.walk_stack(sys._getframe()))

    def refuse(self, message: str) -> NoReturn:
        self._refusal = self._refusal or f"{self._place()}: {message}"
        raise _Abort

    def exceeds(self, left: Terms, right: Terms) -> bool:
        asked = self.asked
        self.asked = asked + 1
        if asked < self._scripted:
            before_left, before_right, before = self._script[asked]
            if (left is before_left or left == before_left) and (
                right is before_right or right == before_right
            ):
                return before  # type: ignore[no-any-return]
        known = self._known
        if known is None or not self._scripted <= asked < MOST_COMPARISONS or self._depth >= MOST_FORKS:
            known = self._known_before(asked)
        entry = self._reasoner.asked.get((id(left), id(right)))
        question: Any = entry[0] if entry else self._reasoner.question(left, right)
        if (sides := known.answers.get(question)) is None:
            sides = question if type(question) is bool else self._reasoner.split(known, question)
        if type(sides) is not bool:
            self._fork(asked, known, [(True, sides[0])], question)
            self._known, sides = sides[1], False
        self._script.append((left, right, sides))
        return sides

    def outcome(self, weights: tuple[Terms, ...], outcomes: Outcomes) -> int:
        asked = self.asked
        self.asked = asked + 1
        if asked < self._scripted and self._script[asked][:2] == (weights, outcomes):
            return int(self._script[asked][2])
        known = self._known_before(asked)
        (answer, self._known), *others = self._reasoner.outcomes(known, weights, outcomes)
        self._tracer.counts["whole-outcomes"] += 1
        if others:
            self._fork(asked, known, others[::-1], None)
        self._script.append((weights, outcomes, answer))
        return answer

    def _known_before(self, asked: int) -> Knowledge:
        """For a question that the script does not answer."""
        if asked < self._scripted or self._known is None:
            self._fatal = self._not_deterministic(self._place())
            raise _Abort
        if asked >= MOST_COMPARISONS or self._depth >= MOST_FORKS:
            self._fatal = AlgorithmError(
                f"{self._place()}: {self._algorithm.name} goes on comparing weights without end.\n"
                "Weights can be any distance apart, so give the loop a fixed bound."
            )
            raise _Abort
        return self._known

    def _fork(
        self, asked: int, before: Knowledge, ways: list[tuple[int, Knowledge]], question: Question | None
    ) -> None:
        tracer = self._tracer
        self._depth += 1
        for answer, known in ways:
            self._forks.append((asked, answer, known, question, self._depth, before))
        tracer.forks_unsampled += len(ways)
        if tracer.forks_unsampled >= _FORKS_PER_SAMPLE:
            name = fork_name(self._place(), sys._getframe(), has_stand_ins=tracer.is_plain)
            tracer.forks[name] += tracer.forks_unsampled
            tracer.forks_unsampled = 0
