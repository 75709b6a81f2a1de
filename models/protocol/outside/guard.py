"""Makes the state that a function keeps outside `memory` behave as memory does.

Before a call, the changes that its instance has made so far are written to their places. After it they are
read into the memory, and the places are set back. So every instance starts from the state that the user's
program had built, and every engine sees all the state there is.
"""

import itertools
import os
import threading
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import is_dataclass
from operator import is_
from typing import Any

from whacamole.models.errors import AlgorithmError, InputError
from whacamole.models.item import Memory
from whacamole.models.protocol.doubts import listed, variable
from whacamole.models.protocol.memory import OUTSIDE, Changes, Unthawed, count_arguments, is_constant
from whacamole.models.protocol.muting import muted
from whacamole.models.protocol.outside.reach import reach_of
from whacamole.models.protocol.outside.snapshot import Snapshot
from whacamole.models.protocol.refusals import Refusals, Subject
from whacamole.models.protocol.shadowing import shadowed

# Several algorithms may reach the same places, so all of them take turns.
_turn = threading.RLock()
_in_place: "_Changes | None" = None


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


def _is_record(value: object) -> bool:
    return is_dataclass(value) and not (isinstance(value, type) or is_constant(value))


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
            self._snapshot = Snapshot(reach.objects)
        self.holders = reach.holders
        self.labels = {id(value): label for label, value in reach.objects.items()}
        self.changed: set[str] = set()
        """The places that calls have changed so far."""
        self._last_run: dict[str, Any] = {}
        self._refusals = Refusals(subject, reach)
        self._has_objects = bool(self.holders) or any(map(_is_record, reach.objects.values()))
        """Whether a memory may hold something that was there before, and must not come back as a copy."""
        self.is_needed = bool(self._has_objects or reach.iterators or self._refusals.are_possible)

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
            changes = self._put_in_place(memory) if self._has_objects else None
            try:
                return self._refusals.around(run) if self._refusals.are_possible else run()
            finally:
                if changes and not stays:
                    _vacate()
                    changes.forget(aside)
                # Even with no changes, the memory may hold one of the places.
                if changes and (stays or memory or changes.contents()):
                    memory[OUTSIDE] = changes

    def shadowed(self, run: Callable[[], Any]) -> Any:
        self._note_changes()
        result = shadowed(run, self.reach.doubts)
        self._note_changes()
        return result

    def _note_changes(self) -> None:
        with undisturbed():
            self.reach.doubts.unheld.update(
                self._snapshot.changed(), self.reach.field_defaults & set(map(variable, self.changed))
            )

    def warily(self, run: Callable[[], Any]) -> Any:
        """For a call whose changes are meant to last."""
        with _turn:
            return self._refusals.around(run)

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
            self._snapshot = Snapshot(self.reach.objects)

    @contextmanager
    def unnoticed(self) -> Iterator[None]:
        """The calls within it print nothing, log nothing, and leave nothing in the user's records."""
        with without_records([self]), muted(self.reach.doubts.loggers):
            changed = set(self.changed)
            try:
                yield
            finally:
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
