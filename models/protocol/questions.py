"""Calls an algorithm on symbolic items, and so learns which questions its choice depends on.

The call is run again for each further answer. Variables are numbered as in a program.
"""

from __future__ import annotations

import sys
import traceback
from collections.abc import Callable, Mapping, Sequence
from functools import cmp_to_key, lru_cache, partial
from itertools import permutations
from typing import Any, NamedTuple, NoReturn

from whacamole.models.errors import AlgorithmError, InputError
from whacamole.models.item import Item, NoDeadlineError, set_arrives_in
from whacamole.models.numbers.exact import ONE, Exact
from whacamole.models.numbers.symbolic import Terms, Weight, added, alone, scaled
from whacamole.models.plan import UnlistedPackets
from whacamole.models.program import (
    Answer,
    Contenders,
    Deadline,
    Failure,
    Find,
    IsEarlier,
    IsPositive,
    Question,
    Sight,
    View,
    Which,
)
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.lottery import read_lottery
from whacamole.models.protocol.memory import Frozen, UnsupportedMemoryError, freeze, thaw
from whacamole.models.protocol.origin import short_path
from whacamole.models.protocol.source import line_asking_type

MOST_QUESTIONS = 200
MOST_COMPARISONS = 100_000
"""Where the items are listed, and a loop over them is no sign of an endless one."""
FARTHEST_INDEX = 3
"""`pending[i]` brings up every item on the way to the i-th."""
TELLS_WIDTH = "can tell the width"
"""Each refusal of a use of the queue says so."""
_MOST_IN_EACH_ORDER = 4

Script = Sequence[tuple[Question, Answer]]


class Choice(NamedTuple):
    """How a call ends."""

    odds: tuple[tuple[int | None, Exact], ...]
    memory: Frozen

    @property
    def pick(self) -> int | None:
        return self.odds[0][0]


class Model(NamedTuple):
    """What a call may ask for and do, beyond what it may on a queue."""

    shows_deadlines: bool = False
    has_lookahead: bool = False
    span: int = 0
    """Without one, no question about deadlines can be answered."""
    may_draw: bool = False
    only_contenders: bool = False
    """Whether the function is given the contenders in place of `pending` and `upcoming`."""
    names_contenders: bool = False
    """Whether each call begins by naming them, so that `heaviest` and `earliest` come down to comparisons."""


class Narrowed(Find):
    """A search whose answer is known to be one of some variables."""

    candidates: list[int]


def unseen_input(algorithm: Algorithm) -> str | None:
    """Why the algorithm's code alone rules out a call on an abstract queue, if it does."""
    if algorithm.reads_active:
        return f"{algorithm.place()}: `active` can tell the width. Keep the items that matter in `memory`."
    if algorithm.reads_step:
        return f"{algorithm.place()}: `step` grows without bound. Count in `memory`, up to a fixed number."
    for code in algorithm.codes:
        if line := line_asking_type(code):
            return (
                f"{short_path(code.co_filename)}:{line}: type() can tell an abstract queue from a tuple, "
                "and a symbolic weight from a number. Do without it."
            )
    return None


def continued(
    algorithm: Algorithm,
    model: Model,
    memory: tuple[Any, ...],
    sight: Sight,
    script: Script,
    decide: Callable[[Question], Answer] = lambda question: None,
) -> Question | Choice | Failure:
    """What follows `script`. `memory` is a frozen shape. The call goes on while `decide` gives answers."""
    found = (call := _Call(algorithm, model, script, decide)).run(memory, sight)
    if not isinstance(found, Choice):
        return found
    doubts, count = algorithm.guard.reach.doubts, len(call.hashed)
    # Watching the first run would slow down `decide` too.
    if algorithm.guard.shadowed(partial(call.again().run, memory, sight)) != found:
        return Failure(f"{algorithm.place()}: two calls on the same input differed.")
    doubts.has_stored(found.memory)
    if not (doubts.makes_sets and count):
        return found
    # A set of items has an arbitrary order, so the call must end alike in each.
    doubts.has_loose_order |= count > _MOST_IN_EACH_ORDER
    # Where hashes collide, it is the order of insertion that counts. They also pass a set's other members.
    orders = [
        *((each,) * count for each in range(-2, 8)),
        *permutations(range(min(count, _MOST_IN_EACH_ORDER))),
    ]
    for hashes in orders:
        ending = (other := call.again(hashes)).run(memory, sight)
        if isinstance(ending, Choice) and ending != found:
            return Failure(f"{algorithm.place()}: it depends on the order of a set of items. Use a list.")
        doubts.has_loose_order |= ending != found or len(other.hashed) > count
    return found


@lru_cache(maxsize=4096)
def _comparison(left: Terms, right: Terms) -> IsPositive | bool:
    difference = added(left, scaled(right, -ONE))
    signs = {factor.sign() for _, factor in difference}
    return signs == {1} if len(signs) < 2 else IsPositive(difference)


class _Halt(BaseException):
    """Unwinds the user's function. `except Exception` does not catch it."""


class _Call:
    def __init__(
        self, algorithm: Algorithm, model: Model, script: Script, decide: Callable[[Question], Answer]
    ) -> None:
        self._algorithm, self._model, self._script, self._decide = algorithm, model, script, decide
        self._known: dict[Question, Answer] = {}
        self._compared: dict[tuple[int, int], tuple[bool, Terms, Terms]] = {}
        """By the identity of the forms, which each entry keeps alive."""
        self.hashed: dict[int, int] = {}
        self._hashes: Sequence[int] = ()
        self._most_questions = MOST_QUESTIONS
        self.is_over, self.has_contenders = False, bool(model.span)
        self.items: list[Item] = []
        self._is_pending: list[bool] = []
        self._deadlines: dict[int, int] = {}
        self._places: dict[Any, tuple[int, int]] = {}
        """Of the contenders, by variable, once they have been asked for."""
        # It is noted before the halt, so a function that catches even that gains nothing.
        self._ending: Question | Failure | None = None

    def again(self, hashes: Sequence[int] = ()) -> _Call:
        """A call with the answers that this one got. The first items that it hashes have these `hashes`."""
        call = _Call(self._algorithm, self._model, (), lambda _: None)
        call._known, call._compared, call._hashes = self._known, self._compared, hashes
        return call

    def run(self, shape: tuple[Any, ...], sight: Sight) -> Question | Choice | Failure:
        kept, pending, active, step, upcoming = (
            self._listed(sight) if isinstance(sight, View) else self._unlisted(sight)
        )
        memory, algorithm = thaw(Frozen(shape, kept), self.items, self), self._algorithm
        try:
            if self._model.names_contenders:
                self.contenders(0, only_first_of=0)
            if self._model.only_contenders:
                pending, upcoming = self.contenders(0), self.contenders(1)
            result = algorithm.call(
                pending, memory, active, step, upcoming if self._model.has_lookahead else None
            )
            named = tuple([item for item, flag in zip(self.items, self._is_pending, strict=True) if flag])
            if self._model.may_draw and isinstance(result, Mapping):
                odds = read_lottery(algorithm, result, named).odds
            else:
                odds = ((algorithm.pick(result, named), ONE),)
            numbered = tuple([(self.variable(item) if item else None, chance) for item, chance in odds])
            choice = Choice(numbered, freeze(memory, self.variable))
            if len(self._known) < len(self._script):
                self.refuse("two calls on the same input differed.")
        except _Halt:
            pass
        except (AlgorithmError, UnsupportedMemoryError) as error:
            return self._ending or Failure(str(error))
        finally:
            self.is_over = True
        return self._ending or choice

    def _listed(self, view: View) -> tuple[tuple[int, ...], Any, Any, int, Any]:
        self._most_questions = MOST_COMPARISONS
        for at, seen in enumerate(view.items):
            item = self._item(_Named, seen.weight or Weight(alone(at), self), seen.deadline)
            self._is_pending.append(seen.status == "pending")
            set_arrives_in(item, seen.arrives_in)
        pending, active, upcoming = (
            tuple([item for item, seen in zip(self.items, view.items, strict=True) if seen.status in shown])
            for shown in (["pending"], ["pending", "active"], ["upcoming"])
        )
        return view.kept, pending, active, view.step or 0, upcoming

    def _unlisted(self, is_pending: tuple[bool, ...]) -> tuple[tuple[int, ...], Any, Any, int, Any]:
        for at, flag in enumerate(is_pending):
            self._bind(at, is_pending=flag)
        return (
            tuple(range(len(is_pending))),
            _AbstractQueue(self),
            (),
            0,
            _AbstractQueue(self, is_upcoming=True),
        )

    def _bind(self, variable: int, *, is_pending: bool) -> Item:
        if variable == len(self.items):
            self._item(_Packet if self._model.shows_deadlines else _Named, Weight(alone(variable), self))
            self._is_pending.append(is_pending)
        return self.items[variable]

    def _item(self, kind: type[_Named], weight: object, deadline: int | None = None) -> Item:
        self.items.append(item := kind(weight, deadline))
        object.__setattr__(item, "_call", self)
        return item

    def hash_of(self, item: Item) -> int:
        rank = self.hashed.setdefault(id(item), len(self.hashed))
        return self._hashes[rank] if rank < len(self._hashes) else rank

    def variable(self, item: object) -> int:
        if not (found := [at for at, each in enumerate(self.items) if each is item]):
            self.refuse("this is no item of this call. Keep all state in the `memory` parameter.")
        return found[0]

    def refuse(self, message: str) -> NoReturn:
        place = self._algorithm.place(traceback.walk_stack(sys._getframe()))
        self._halt(Failure(f"{place}: {message}"))

    def _halt(self, ending: Question | Failure) -> NoReturn:
        if self.is_over:
            # Nothing would catch a halt. It may be the user's own program that reads a log.
            raise InputError(
                "this queue or weight is left over from a call in a proof at any width, and has no content. "
                "Keep single items, and keep them in the `memory` parameter."
            )
        self._ending = self._ending or ending
        raise _Halt

    def _answer(self, question: Question) -> Any:
        if question in self._known:
            return self._known[question]
        if (asked := len(self._known)) >= self._most_questions:
            self.refuse("it goes on asking about the queue without end. Give the loop a fixed bound.")
        if asked < len(self._script):
            earlier, answer = self._script[asked]
            if earlier != question:
                self.refuse("two calls on the same input differed.")
        elif self._ending or self.is_over or (answer := self._decide(question)) is None:
            self._halt(question)
        self._known[question] = answer
        return answer

    def exceeds(self, left: Terms, right: Terms) -> bool:
        if (known := self._compared.get((id(left), id(right)))) is None:
            question = _comparison(left, right)
            answer = question if isinstance(question, bool) else bool(self._answer(question))
            known = self._compared[id(left), id(right)] = answer, left, right
        return known[0]

    def is_in_queue(self, value: object) -> bool:
        if type(value).__eq__ is not object.__eq__ and type(value) not in (type(None), bool, int, str, tuple):
            self.refuse(f"`in` with a {type(value).__name__} can tell the width. Ask for an item.")
        return isinstance(value, Item) and self._is_pending[self.variable(value)]

    def find(self, which: Which, at_least: Terms | None, *limits: Item | None) -> Item | None:
        variables = [self.variable(item) if self.is_in_queue(item) else None for item in limits]
        question = Find(which, at_least, *variables)
        if self._places and question == Find(Which.HEAVIEST):
            heads = [item for due in range(self._model.span) for item in self.contenders(0, due + 1)]
            return max(heads, key=lambda item: item.weight)
        if (
            self._places
            and at_least
            and question[2:4] == (None, None)
            and self._places.get(variables[2]) != (0, 1)
        ):
            return self._first_of_at_least(question, at_least)
        variable = self._answer(question)
        return None if variable is None else self._bind(variable, is_pending=True)

    def _first_of_at_least(self, question: Find, bar: Terms) -> Item | None:
        """It has the first deadline whose heaviest packet is heavy enough."""
        for deadline in range(1, self._model.span + 1):
            row = [
                at
                for at, place in self._places.items()
                if place == (0, deadline) and at != question.other_than
            ]
            if self._reaches(row[0], bar):
                outside = [at for at, flag in enumerate(self._is_pending) if flag and at not in self._places]
                named = [
                    at for at in outside if at != question.other_than and self.items[at].deadline == deadline
                ]
                (narrowed := Narrowed(*question)).candidates = [*row, *named, len(self.items)]
                self._deadlines[variable := self._answer(narrowed)] = deadline
                return self._bind(variable, is_pending=True)
        return None

    def _reaches(self, variable: int, bar: Terms) -> bool:
        """Unlike `exceeds`, it does not take the packet to be there."""
        return not ((short := added(bar, scaled(alone(variable), -ONE))) and self._answer(IsPositive(short)))

    def deadline(self, item: Item) -> int:
        self._need_span()
        variable = self.variable(item)
        return self._deadlines.get(variable) or int(self._answer(Deadline(variable)))

    def contenders(self, arrives_in: int, only_first_of: object = None) -> tuple[Item, ...]:
        """With `only_first_of`, just the heaviest of that deadline."""
        self._need_span()
        self._most_questions, question = (
            MOST_COMPARISONS,
            Contenders(self._model.span, self._model.has_lookahead),
        )
        self._places = dict(zip(self._answer(question), question.places, strict=True))
        self._deadlines |= {variable: deadline for variable, (_, deadline) in self._places.items()}
        found: list[Item] = []
        closed = set()
        for variable, (wait, deadline) in self._places.items():
            set_arrives_in(item := self._bind(variable, is_pending=not wait), wait)
            if wait == arrives_in and deadline not in closed and only_first_of in (None, deadline):
                is_there = self._answer(IsPositive(alone(variable)))
                found += [item] * is_there
                if not is_there or only_first_of is not None:
                    closed.add(deadline)
        return tuple(found)

    def in_order(self, contenders: Sequence[Item]) -> tuple[Item, ...]:
        def order(one: Item, other: Item) -> int:
            if (way := contenders.index(one) - contenders.index(other)) > 0:
                return -order(other, one)
            # Contenders of equal weight stand in the order of their arrival.
            if one.deadline != other.deadline or not one.weight > other.weight:
                return way
            return -1 if self._answer(IsEarlier(self.variable(one), self.variable(other))) else 1

        return tuple(sorted(contenders, key=cmp_to_key(order)))

    def _need_span(self) -> None:
        if not self._model.shows_deadlines:
            raise NoDeadlineError("only packets show a deadline")
        if not self._model.span:
            self.refuse("it reads deadlines, which have no limit here. Add spanK to the variant.")


class _Named(Item):
    __slots__ = ("_call",)
    _call: _Call

    def __hash__(self) -> int:
        return self._call.hash_of(self)


class _Packet(_Named):
    """Its deadline is asked for only if it is read."""

    __slots__ = ()

    @property
    def deadline(self) -> int:
        return self._call.deadline(self)


def _call_of(queue: _AbstractQueue) -> _Call:
    call: _Call = object.__getattribute__(queue, "_call")
    return call


def _is_upcoming(queue: _AbstractQueue) -> bool:
    return bool(object.__getattribute__(queue, "_is_upcoming"))


def _asked(queue: _AbstractQueue) -> _Call:
    """The call, for a question that only `pending` can answer."""
    if _is_upcoming(queue):
        _call_of(queue).refuse(f"this use of `upcoming` {TELLS_WIDTH}. Use whacamole.contenders(upcoming).")
    return _call_of(queue)


def _tells_width(action: str, remedy: str) -> Callable[..., NoReturn]:
    def method(self: _AbstractQueue, *_: object) -> NoReturn:
        call = _asked(self)
        call.refuse(f"{action} {TELLS_WIDTH}. {_USE_CONTENDERS if call.has_contenders else remedy}")

    return method


_USE_HELPERS = "Use whacamole.heaviest(pending) or whacamole.earliest(pending, at_least=…)."
_USE_CONTENDERS = "Use whacamole.contenders(pending), whacamole.heaviest or whacamole.earliest."
_USE_SCOPES = "Use whacamole.heaviest or whacamole.earliest with before=, after= or other_than=."
_USE_OTHER = "To learn whether h is alone, use whacamole.heaviest(pending, other_than=h, default=None)."
_USE_TRUTH = "It is never empty, so a test for that can go."
_TEXT_TELLS_WIDTH = "printing or formatting `pending` can tell the width. Print single items, or nothing."


class _AbstractQueue(UnlistedPackets):
    """It does what a tuple does, or it ends the call."""

    __slots__ = ("_call", "_is_upcoming")

    def __init__(self, call: _Call, *, is_upcoming: bool = False) -> None:
        self._call, self._is_upcoming = call, is_upcoming

    def contenders(self) -> tuple[Item, ...]:
        return _call_of(self).contenders(int(_is_upcoming(self)))

    def heaviest_due(self, deadline: int) -> Item | None:
        return next(iter(_call_of(self).contenders(int(_is_upcoming(self)), deadline)), None)

    def in_order(self, contenders: Sequence[Item]) -> tuple[Item, ...]:
        return _asked(self).in_order(contenders)

    def heaviest(self, after: Item | None, before: Item | None, other_than: Item | None) -> Item | None:
        return _asked(self).find(Which.HEAVIEST, None, after, before, other_than)

    def earliest(
        self, at_least: Any, after: Item | None, before: Item | None, other_than: Item | None
    ) -> Item | None:
        call = _asked(self)
        try:
            is_any_enough = bool(Weight((), call) >= at_least)
        except Exception:  # A tuple raises it only if an item counts, so the function must not catch it.
            is_any_enough = False
        if is_any_enough:
            return call.find(Which.FIRST, None, after, before, other_than)
        if type(at_least) is not Weight:
            call.refuse("`at_least` must be 0, or a sum of multiples of weights.")
        return call.find(Which.FIRST, at_least.terms, after, before, other_than)

    def __contains__(self, value: object) -> bool:
        return _asked(self).is_in_queue(value)

    def __bool__(self) -> bool:
        return not _is_upcoming(self) or bool(_call_of(self).contenders(1))

    def __getitem__(self, index: Any) -> Any:
        call, item = _asked(self), None
        if type(index) is not int or not -FARTHEST_INDEX <= index < FARTHEST_INDEX:
            call.refuse(f"a slice of `pending`, or a far index, can tell the width. {_USE_SCOPES}")
        for _ in range(index + 1 if index >= 0 else -index):
            limits = (item, None) if index >= 0 else (None, item)
            if not (item := call.find(Which.FIRST if index >= 0 else Which.LAST, None, *limits)):
                raise IndexError("tuple index out of range")
        return item

    def __getattribute__(self, name: str) -> Any:
        call = _call_of(self)
        if name == "__class__" and not call.is_over:  # isinstance(pending, tuple) reads this.
            call.refuse("keeping `pending`, or testing its type, can tell the width. Keep single items.")
        if name not in ("__contains__", "__getitem__") and not call.is_over:
            call.refuse(f"pending.{name} can tell the width. {_USE_SCOPES}")
        return object.__getattribute__(self, name)

    def __repr__(self) -> str:
        if not _call_of(self).is_over:
            _call_of(self).refuse(_TEXT_TELLS_WIDTH)
        return "<a queue of any width>"

    __len__ = _tells_width("len(pending)", f"{_USE_TRUTH} {_USE_OTHER}")
    __iter__ = __reversed__ = _tells_width("a loop over `pending`, as in max() or sorted(),", _USE_HELPERS)
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _tells_width("comparing `pending`", _USE_OTHER)
    __add__ = __radd__ = __mul__ = __rmul__ = __reduce_ex__ = _tells_width("copying `pending`", _USE_HELPERS)
    __hash__ = __sizeof__ = __dir__ = _tells_width("hashing or inspecting `pending`", "Do without it.")
