"""Makes the state that a function keeps outside `memory` behave as memory does.

Before a call, the changes that its instance has made so far are written to their places. After it they are
read into the memory, and the places are set back. So every instance starts from the state that the user's
program had built, and every engine sees all the state there is.
"""

import itertools
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import CodeType
from typing import Any, Protocol

from whacamole.models.errors import AlgorithmError, InputError, note
from whacamole.models.item import Memory
from whacamole.models.numbers.exact import Exact
from whacamole.models.numbers.symbolic import Symbolic
from whacamole.models.protocol.memory import OUTSIDE, Changes, Unthawed, count_arguments
from whacamole.models.protocol.origin import short_path
from whacamole.models.protocol.outside.chance import draws, find_draw
from whacamole.models.protocol.outside.reach import Reach, reach_of
from whacamole.models.protocol.outside.spare import without_spare
from whacamole.models.protocol.outside.usage import Usage

_LARGEST_TALLY = 64

# Several algorithms may reach the same places, so all of them take turns.
_turn = threading.RLock()
_in_place: "_Changes | None" = None


class _Subject(Protocol):
    name: str
    is_class: bool

    def error(self, rest: str, place: str | None = None) -> AlgorithmError: ...


@contextmanager
def undisturbed() -> Iterator[None]:
    """Within it, every user's variable is as the user's program left it."""
    with _turn:
        _vacate()
        yield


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

    def __init__(
        self,
        subject: _Subject,
        function: object,
        home: str,
        usage: Usage | None = None,
        kept: set[str] | None = None,
    ) -> None:
        self.subject = subject
        self.kept = set() if kept is None else kept
        """The variables that calls have changed so far."""
        self._reach: Reach = reach_of(function, home, usage)
        self.start: dict[str, Any] = {}
        if self._reach.holders:
            with undisturbed():
                self._reach = reach_of(function, home, usage or self._reach.usage)
                self.start = {label: holder.read() for label, holder in self._reach.holders.items()}
        self.holders, self.counts = self._reach.holders, self._reach.counts
        self.unfollowed = sorted(self._reach.unfollowed)
        self.computers = self._reach.computers
        self.labels = {id(value): label for label, value in self._reach.objects.items()}
        if kept is None and (unfollowed := self._reach.unfollowed):
            note(
                f"{subject.name} has an `lru_cache` on {_listed(set(map(_variable, unfollowed)))}, whose "
                "entries a search cannot follow. If they go out of date or are changed, the ratio may be "
                "wrong. Write `functools.cache`, or keep the values in `memory`."
            )

    @property
    def is_needed(self) -> bool:
        reach = self._reach
        return bool(reach.holders or reach.iterators or reach.tallies or reach.weighing or reach.may_draw)

    @property
    def mentioned(self) -> set[str]:
        return self._reach.usage.mentioned

    @property
    def codes(self) -> list[CodeType]:
        return list(self._reach.codes)

    def findings(self) -> tuple[Usage, list[str], set[str]]:
        """What another process needs to guard its copy of the function alike."""
        return self._reach.usage, list(self.holders), self.kept

    def confirm(self, labels: list[str]) -> None:
        # A place that the copy has in addition is one that two functions shared and that has been split.
        if lost := set(self.holders) - set(labels):
            raise InputError(
                f"{self.subject.name} cannot be copied to another process with its state "
                f"{_listed(set(map(_variable, lost)))}. Keep that in `memory`, or use one worker."
            )

    def call(self, run: Callable[[], object], memory: Memory, *, is_concrete: bool, stays: bool) -> object:
        """If the changes stay in place, the next call with this memory costs nothing; see `finish`."""
        if iterators := self._reach.iterators:
            raise self.uncaptured(iterators[0], "an iterator")
        with _turn:
            changes = self._put_in_place(memory) if self.holders else None
            if not is_concrete:
                self._clear_tallies(Exact)
            try:
                return without_chance(self.subject, self._reach, run)
            finally:
                if not is_concrete:
                    self._clear_tallies(Symbolic)
                    # The next call has the same items, and may find their weights in another order.
                    for cached in self._reach.weighing:
                        cached.cache_clear()
                if changes and not stays:
                    _vacate()
                if changes and (stays or changes.contents()):
                    memory[OUTSIDE] = changes

    def finish(self, memory: Memory) -> None:
        with _turn:
            if _in_place is memory.get(OUTSIDE):
                _vacate()

    def _put_in_place(self, memory: Memory) -> "_Changes":
        global _in_place
        stored = memory.pop(OUTSIDE, None)
        if isinstance(stored, Unthawed):
            memory.update(stored.thaw(self._reach.objects))
            stored = _Changes(self, memory.pop(OUTSIDE))
        changes: _Changes = stored or _Changes(self, {})
        changes.memory = memory
        if changes is not _in_place:
            _vacate()
            _in_place = changes
            changes.put_in()
        return changes

    def _clear_tallies(self, kind: type) -> None:
        """A sum of weights that is kept for the record cannot go from one symbolic call to the next."""
        for tally in self._reach.tallies:
            if isinstance(content := tally.read(), kind):
                tally.write(0)
            elif type(content) in (dict, list) and len(content) <= _LARGEST_TALLY:
                keys = content if type(content) is dict else range(len(content))
                if stale := [key for key in keys if isinstance(content[key], kind)]:
                    for key in stale:
                        content[key] = 0
                    tally.write(content)

    def tell_of(self, labels: set[str]) -> None:
        if new := set(map(_variable, labels)) - self.kept:
            self.kept |= new
            # The attributes of a class that was given as the algorithm are its memory by definition.
            own = {name for name in new if self.subject.is_class and name.startswith("self.")}
            if surprising := new - own:
                note(
                    f"{self.subject.name} keeps state in {_listed(surprising)}. "
                    "That is treated as memory, which starts afresh with each instance."
                )

    def uncaptured(self, label: str, what: str) -> AlgorithmError:
        return self.subject.error(
            f"is not deterministic: it keeps state in `{_variable(label)}`, and {what} cannot be copied and "
            "set back.\nKeep items, weights, numbers, strings and containers of these, in the attributes of "
            'a class or in `memory`: def rule(pending, memory): seen = memory.setdefault("seen", [])'
        )


def without_chance(subject: _Subject, reach: Reach, run: Callable[[], Any]) -> Any:
    if not reach.may_draw:
        return run()
    drawn: list[str] = []
    try:
        with _turn, draws(reach.generators) as drawn:
            return run()
    finally:
        if drawn:
            raise _chance_error(subject, list(reach.codes), set(drawn))


def _chance_error(subject: _Subject, codes: list[CodeType], names: set[str]) -> AlgorithmError:
    place, source = None, _listed(names - {""}) or "the system"
    if found := find_draw(codes, names):
        place, source = f"{short_path(found[0])}:{found[1]}", found[2]
    return subject.error(
        f"is not deterministic: it draws at random from {source}, where no search can follow.\n"
        "Return probabilities instead, as in {one_item: 1/3, another: 2/3}.",
        place,
    )


class _Changes(Changes):
    def __init__(self, guard: Guard, contents: dict[str, Any]) -> None:
        self._guard, self._contents = guard, contents
        self.labels = guard.labels
        self.memory: Memory = {}
        """The one that they belong to."""

    def put_in(self) -> None:
        guard = self._guard
        # A count cannot be set back, so the function gets a copy.
        copies = {label: itertools.count(*count_arguments(guard.start[label])) for label in guard.counts}
        for label, content in (copies | self._contents).items():
            guard.holders[label].write(content)

    def take_out(self) -> None:
        guard = self._guard
        self._contents = self._needed(changed := self._read())
        for label in changed:
            guard.holders[label].write(guard.start[label])
        guard.tell_of(set(self._contents))

    def contents(self) -> dict[str, Any]:
        with _turn:
            return self._needed(self._read()) if self is _in_place else self._contents

    def _needed(self, changed: dict[str, Any]) -> dict[str, Any]:
        if self._guard.computers.keys().isdisjoint(changed):
            return changed
        own = {key: value for key, value in self.memory.items() if value is not self}
        return without_spare(changed, own, self._guard.computers, self.labels)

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


def _variable(label: str) -> str:
    """As the user's code spells it."""
    return label.partition("[")[0].replace("'", "").replace("()", "").removesuffix(".__dict__")


def _listed(names: set[str]) -> str:
    return " and ".join(f"`{name}`" for name in sorted(names))
