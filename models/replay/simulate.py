"""Runs an algorithm on a concrete instance."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from heapq import heappop, heappush
from typing import NamedTuple, cast

from whacamole.models.errors import AlgorithmError
from whacamole.models.instance import Entry, Instance, Pick
from whacamole.models.item import INDEXED, Item, Memory, Pending, set_deadline
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.memory import Frozen, UnsupportedMemoryError, freeze
from whacamole.models.replay.pending import LONGEST_SCAN, PendingItems
from whacamole.models.replay.upcoming import Upcoming
from whacamole.models.variants import parse_variant

LONGEST_WAIT = 1_000_000


class Call(NamedTuple):
    """One call of the algorithm. `memory` is live: read it before the next turn."""

    step: int
    pending: Pending
    pick: Item | None
    memory: Memory
    upcoming: Pending = ()


class Simulation:
    """Steps in which nothing is pending are skipped, so idle stretches cost nothing.

    A randomized algorithm needs `draw`, which turns (what it returned, pending, step) into its pick.
    """

    def __init__(
        self,
        algorithm: Algorithm,
        instance: Instance,
        *,
        draw: Callable[[object, Pending, int], Item | None] | None = None,
    ) -> None:
        self._draw = draw
        variant = parse_variant(instance.variant)
        self._algorithm = algorithm
        self._shows_deadlines = variant.base.shows_deadlines
        self._entries = variant.in_order(instance.items)
        self._items = [Item(entry.weight) for entry in self._entries]
        self._rank = {item: rank for rank, item in enumerate(self._items)}
        self._calls = range(variant.picks)
        self._upcoming = Upcoming.of(algorithm, variant, self._entries, self._items)

    def entry(self, item: Item) -> Entry:
        return self._entries[self._rank[item]]

    def turns(self, *, skip_waits: bool = False) -> Iterator[Call]:
        """With `skip_waits`, a wait that must repeat itself until the next arrival or deletion comes once."""
        memory: Memory = {}
        try:
            yield from self._turns(memory, skip_waits)
        finally:
            self._algorithm.finish(memory)

    def _turns(self, memory: Memory, skip_waits: bool) -> Iterator[Call]:
        entries, items, algorithm = self._entries, self._items, self._algorithm
        arrivals = sorted(range(len(entries)), key=lambda rank: -entries[rank].first)
        departures: list[tuple[int, int]] = []
        pending, active = PendingItems(items, self._rank), PendingItems(items, self._rank)
        listed, now = pending.listed, [0]
        waiting = _Waiting(algorithm, sees_time=algorithm.reads_step or self._shows_deadlines)
        next_step = 0
        while arrivals or listed:
            step = now[0] = next_step if listed else entries[arrivals[-1]].first
            next_step = step + 1
            while departures and departures[0][0] < step:
                rank = heappop(departures)[1]
                pending.discard(rank)
                active.discard(rank)
                if self._shows_deadlines:
                    set_deadline(items[rank], 0)
            while arrivals and entries[arrivals[-1]].first == step:
                rank = arrivals.pop()
                heappush(departures, (entries[rank].last, rank))
                pending.add(rank)
                if algorithm.reads_active:
                    active.add(rank)
                if self._shows_deadlines:
                    set_deadline(items[rank], partial(_steps_left, entries[rank].last, now))
            if not listed:
                continue
            shown, count = tuple(active.listed), len(listed)
            upcoming = self._upcoming.at(step, arrivals) if self._upcoming else None
            for _ in self._calls:
                if is_long := len(seen := tuple(listed)) > LONGEST_SCAN:
                    INDEXED[id(seen)] = pending
                try:
                    result = algorithm.call(seen, memory, shown, step, upcoming, stays=True)
                finally:
                    INDEXED.pop(id(seen), None)
                if self._draw:
                    pick = self._draw(result, seen, step)
                else:
                    pick = (
                        cast(Item, result) if is_long and result in pending else algorithm.pick(result, seen)
                    )
                yield Call(step, seen, pick, memory, upcoming or ())
                if pick is not None:
                    pending.discard(self._rank[pick])
                    if not listed:
                        break
            if skip_waits and len(listed) == count:
                change = min([departures[0][0] + 1] + [entries[rank].first for rank in arrivals[-1:]])
                if change > next_step and waiting.lasts_until(change, step, memory):
                    next_step = change


class _Waiting:
    """Tells when an algorithm that has just waited is sure to go on waiting."""

    def __init__(self, algorithm: Algorithm, *, sees_time: bool) -> None:
        self._algorithm = algorithm
        self._sees_time = sees_time
        self._change = 0
        self._waits = 0
        self._memory: tuple[int, Frozen] | None = None

    def lasts_until(self, change: int, step: int, memory: Memory) -> bool:
        """`change` is the next step in which an item arrives or is gone."""
        if not (self._sees_time or self._algorithm.has_memory):
            return True
        self._waits = self._waits + 1 if change == self._change else 1
        self._change = change
        if self._waits > LONGEST_WAIT:
            raise self._algorithm.error(
                f"has waited for {LONGEST_WAIT:,} steps in which no item came or went, and sees time pass, "
                "so no step can be skipped. Shorten the stretch, or make it collect an item."
            )
        return not self._sees_time and self._is_unchanged(memory, step)

    def _is_unchanged(self, memory: Memory, step: int) -> bool:
        """Whether this wait and the one just before it left the same memory, which will then stay."""
        before, self._memory = self._memory, None
        # Looking twice in every 16 waits keeps a counter in memory from slowing each step.
        if self._waits % 16 in (2, 3):
            with suppress(UnsupportedMemoryError, AlgorithmError):
                self._memory = step, freeze(memory, id)
        return self._waits > 2 and self._memory is not None and before == (step - 1, self._memory[1])


def _steps_left(last: int, now: list[int]) -> int:
    """A deadline is worked out when it is read, since setting each one in each step would take far longer."""
    return last - now[0] + 1


def simulate(
    algorithm: Algorithm, instance: Instance, on_step: Callable[[int], None] = lambda step: None
) -> tuple[Pick, ...]:
    """What a deterministic algorithm collects, step by step."""
    simulation, picks = Simulation(algorithm, instance), []
    for turn in simulation.turns(skip_waits=True):
        on_step(turn.step)
        if turn.pick:
            picks.append(Pick(turn.step, simulation.entry(turn.pick).name))
    return tuple(picks)
