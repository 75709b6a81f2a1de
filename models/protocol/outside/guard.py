"""Makes the state that a function keeps outside `memory` behave as memory does.

Before a call, the changes that its instance has made so far are written to their places. After it they are
read into the memory, and the places are set back. So every instance starts from the state that the user's
program had built, and every engine sees all the state there is.
"""

import itertools
import logging
import os
import threading
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from operator import is_
from typing import Any, Protocol

from whacamole.models.errors import AlgorithmError, InputError
from whacamole.models.item import Memory
from whacamole.models.protocol.doubts import variable
from whacamole.models.protocol.memory import OUTSIDE, Changes, Unthawed, count_arguments
from whacamole.models.protocol.outside.chance import draws, find_draw
from whacamole.models.protocol.outside.reach import reach_of
from whacamole.models.protocol.source import Kind, nested
from whacamole.models.protocol.type_tests import refusals

# Several algorithms may reach the same places, so all of them take turns.
_turn = threading.RLock()
_in_place: "_Changes | None" = None


class Subject(Protocol):
    def error(self, rest: str, place: str | None = None) -> AlgorithmError: ...


@contextmanager
def undisturbed() -> Iterator[None]:
    """Within it, every user's variable is as the user's program left it."""
    with _turn:
        _vacate()
        yield


@contextmanager
def without_records(guards: Iterable["Guard"]) -> Iterator[None]:
    """Within it, the variables that these functions only write to are empty."""
    with undisturbed():
        records = [(holder, holder.read()) for guard in guards for holder in guard.reach.records]
        try:
            for holder, _ in records:
                holder.write(0 if holder.same is is_ else [])
            yield
        finally:
            for holder, content in records:
                holder.write(content)


def _vacate() -> None:
    global _in_place
    if _in_place:
        _in_place.take_out()
        _in_place = None


def _after_fork() -> None:
    global _turn
    _turn = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


class Guard:
    """Stands between one function and all who call it."""

    def __init__(self, subject: Subject, function: object, home: str) -> None:
        self._subject = subject
        with undisturbed():
            self.reach = reach = reach_of(function, home)
            self.start = {label: holder.read() for label, holder in reach.holders.items()}
        self.holders = reach.holders
        self.labels = {id(value): label for label, value in reach.objects.items()}
        self.changed: set[str] = set()
        """The places that calls have changed so far."""
        self._last_run: dict[str, Any] = {}
        usage = reach.usage
        is_watched = "case" in usage.named(Kind.OPERATOR) or usage.mentioned & {"__class__", "isinstance"}
        self._watched = {each for code, _ in reach.codes for each in nested(code)} if is_watched else set()
        self._is_wary = bool(reach.stand_ins or self._watched or reach.may_draw or reach.unfollowed)
        self.is_needed = bool(self.holders or reach.iterators or self._is_wary)

    def confirm(self, labels: Collection[str], name: str) -> None:
        """In another process. A place that it has in addition was shared by two functions, and is split."""
        if lost := set(self.holders) - set(labels):
            raise InputError(
                f"{name} cannot be copied to another process with its state {listed(lost)}. "
                "Keep that in `memory`, or use one worker."
            )

    def call(
        self, run: Callable[[], object], memory: Memory, aside: Collection[str] = (), *, stays: bool = False
    ) -> object:
        """What the call changes in the places `aside` is forgotten.

        If the changes stay in place, the next call with this memory costs nothing; see `finish`.
        """
        if iterators := self.reach.iterators:
            raise self.uncaptured(iterators[0], "an iterator")
        with _turn:
            changes = self._put_in_place(memory) if self.holders else None
            try:
                return self.warily(run) if self._is_wary else run()
            finally:
                if changes and not stays:
                    _vacate()
                    changes.forget(aside)
                # Even with no changes, the memory may hold one of the places.
                if changes and (stays or memory or changes.contents()):
                    memory[OUTSIDE] = changes

    def warily(self, run: Callable[[], Any]) -> Any:
        """With the stand-ins in their variables. It refuses a draw, and a test of a weight's type."""
        reach = self.reach
        drawn: list[str] = []
        refused: list[str] = []
        with _turn:
            swapped = [each for each in reach.stand_ins if each[0].read() is each[1]]
            try:
                for holder, _, stand_in in swapped:
                    holder.write(stand_in)
                with refusals(self._watched) as refused:
                    if not reach.may_draw:
                        return run()
                    with draws(reach.generators) as drawn:
                        return run()
            finally:
                for holder, value, stand_in in swapped:
                    if holder.read() is stand_in:
                        holder.write(value)
                for cached in reach.unfollowed:
                    cached.cache_clear()
                if drawn or refused:
                    raise self._chance_error(set(drawn)) if drawn else self._type_error(refused[0])

    def finish(self, memory: Memory) -> None:
        with _turn:
            if changes := memory.get(OUTSIDE):
                if _in_place is changes:
                    _vacate()
                self._last_run = changes.contents() if isinstance(changes, _Changes) else {}

    def keep(self, labels: Collection[str]) -> None:
        """Leaves in these places what the last run wrote there."""
        with undisturbed():
            for label in self._last_run.keys() & labels:
                self.holders[label].write(self._last_run[label])
                self.start[label] = self.holders[label].read()

    @contextmanager
    def unnoticed(self) -> Iterator[None]:
        """The calls within it print nothing, log nothing, and leave nothing in the user's records."""
        with without_records([self]), open(os.devnull, "w", encoding="utf-8") as nowhere:  # noqa: PTH123
            changed, level = set(self.changed), logging.root.manager.disable
            try:
                logging.disable()
                with redirect_stdout(nowhere), redirect_stderr(nowhere):
                    yield
            finally:
                logging.disable(level)
                self.changed = changed

    def _put_in_place(self, memory: Memory) -> "_Changes":
        global _in_place
        stored = memory.pop(OUTSIDE, None)
        if isinstance(stored, Unthawed):
            memory.update(stored.thaw(self.reach.objects))
            stored = _Changes(self, memory.pop(OUTSIDE))
        changes: _Changes = stored or _Changes(self, {})
        if changes is not _in_place:
            _vacate()
            _in_place = changes
            changes.put_in()
        return changes

    def uncaptured(self, label: str, what: str) -> AlgorithmError:
        return self._subject.error(
            f"is not deterministic: it keeps state in `{variable(label)}`, and {what} cannot be copied and "
            "set back.\nKeep items, weights, numbers, strings and containers of these, in the attributes of "
            'a class or in `memory`: def rule(pending, memory): seen = memory.setdefault("seen", [])'
        )

    def _chance_error(self, names: set[str]) -> AlgorithmError:
        place, source = find_draw(self.reach.usage.uses, names) or (
            None,
            listed(names - {""}) or "the system",
        )
        return self._subject.error(
            f"is not deterministic: it draws at random from {source}, where no search can follow.\n"
            "Return probabilities instead, as in {one_item: 1/3, another: 2/3}.",
            place,
        )

    def _type_error(self, place: str) -> AlgorithmError:
        return self._subject.error(
            "tests the type of a weight, which stands for an int, a float or a Fraction alike.\n"
            "Write isinstance(weight, numbers.Real), which is always true, or drop the test.",
            place,
        )


class _Changes(Changes):
    def __init__(self, guard: Guard, contents: dict[str, Any]) -> None:
        self._guard, self._contents = guard, contents
        self.labels = guard.labels

    def put_in(self) -> None:
        guard = self._guard
        # A count cannot be set back, so the function gets a copy.
        copies = {
            label: itertools.count(*count_arguments(guard.start[label])) for label in guard.reach.counts
        }
        for label, content in (copies | self._contents).items():
            guard.holders[label].write(content)

    def take_out(self) -> None:
        guard = self._guard
        self._contents = self._read()
        for label in self._contents:
            guard.holders[label].write(guard.start[label])
        guard.changed.update(self._contents)

    def forget(self, labels: Collection[str]) -> None:
        for label in self._contents.keys() & labels:
            del self._contents[label]

    def contents(self) -> dict[str, Any]:
        with _turn:
            return self._read() if self is _in_place else self._contents

    def _read(self) -> dict[str, Any]:
        start = self._guard.start
        return {
            label: content
            for label, holder in self._guard.holders.items()
            if not holder.same(content := holder.read(), start[label])
        }

    def refusal(self, label: str, what: str) -> Exception:
        return self._guard.uncaptured(label, what)


def laid_out(memory: Memory) -> Memory:
    """A memory for display, with each variable outside it under the variable's own name."""
    own = dict(memory)
    changes = own.pop(OUTSIDE, None)
    contents = changes.contents() if changes else {}
    return own | {label.removesuffix("[:]"): content for label, content in contents.items()}


def listed(labels: Collection[str]) -> str:
    return " and ".join(f"`{name}`" for name in sorted(set(map(variable, labels))))
