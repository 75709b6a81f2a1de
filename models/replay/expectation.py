"""A randomized algorithm on one instance: exactly, by carrying the distribution over its states."""

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from typing import NamedTuple, TypeAlias

from whacamole.models.errors import InputError, option
from whacamole.models.instance import Instance
from whacamole.models.item import Item, Memory, Pending, set_deadline
from whacamole.models.limits import MOST_STATES
from whacamole.models.numbers.enclosed import Enclosed
from whacamole.models.numbers.exact import ONE, ZERO, Exact
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.lottery import read_lottery
from whacamole.models.protocol.memory import EMPTY_MEMORY, Frozen, UnsupportedMemoryError, freeze, thaw
from whacamole.models.replay.upcoming import Upcoming
from whacamole.models.variants import parse_variant

LONGEST_QUIET = 100_000
LONGEST_FRACTION = 10_000
"""In bits. A longer probability is carried on with error bounds, since each step would lengthen it more."""

_States: TypeAlias = dict[tuple[tuple[int, ...], Frozen], Exact]
"""The probability of each pair of pending items and memory. Items are numbered in the order of the base."""


class Chance(NamedTuple):
    """The algorithm collects the item named `item` in step `step` with this probability."""

    step: int
    item: str
    probability: Exact


class Expectation:
    """`chances` is by rising step, and `gain` is the expected gain."""

    def __init__(
        self, algorithm: Algorithm, instance: Instance, on_step: Callable[[int], None] = lambda step: None
    ) -> None:
        variant = parse_variant(instance.variant)
        self._algorithm, self._shows_deadlines = algorithm, variant.base.shows_deadlines
        self._entries = variant.in_order(instance.items)
        self._items = [Item(entry.weight) for entry in self._entries]
        self._rank = {item: rank for rank, item in enumerate(self._items)}
        self._calls = variant.picks
        self._upcoming = Upcoming.of(algorithm, variant, self._entries, self._items)
        self.scaled = False
        """Whether some probabilities had to be scaled to sum to 1."""
        self.chances = tuple(self._chances(on_step))
        weights = {entry.name: entry.weight for entry in self._entries}
        gain = ZERO
        for _, item, probability in self.chances:
            term = probability * weights[item]
            # With the ball on the left, a sum with eps is refused, and does not hide the ball in itself.
            gain = manageable(term + gain if isinstance(term, Enclosed) else gain + term)
        self.gain = manageable(gain.simplified()) if isinstance(gain, Enclosed) else gain

    def _chances(self, on_step: Callable[[int], None]) -> Iterator[Chance]:
        """Steps in which nothing can be pending are skipped."""
        entries = self._entries
        arrivals = sorted(range(len(entries)), key=lambda rank: (-entries[rank].first, -rank))
        departures: list[tuple[int, int]] = []
        states: _States = {((), EMPTY_MEMORY): ONE}
        sees_time = self._algorithm.reads_step or self._shows_deadlines
        step = change = quiet = 0
        while (is_busy := any(pending for pending, _ in states)) or arrivals:
            step = step + 1 if is_busy else entries[arrivals[-1]].first
            on_step(step)
            while departures and departures[0][0] < step:
                rank = heappop(departures)[1]
                if self._shows_deadlines:
                    set_deadline(self._items[rank], 0)
            new = []
            while arrivals and entries[arrivals[-1]].first == step:
                new.append(rank := arrivals.pop())
                heappush(departures, (entries[rank].last, rank))
            for last, rank in departures if self._shows_deadlines else ():
                set_deadline(self._items[rank], last - step + 1)
            active = sorted(rank for _, rank in departures) if self._algorithm.reads_active else []
            upcoming = self._upcoming.at(step, arrivals) if self._upcoming else None
            states = before = self._moved_on(states, step, new)
            collected: dict[int, Exact] = {}
            for calls_left in reversed(range(self._calls)):
                states = self._play(states, active, upcoming, step, collected, is_last=not calls_left)
            for rank in sorted(collected):
                yield Chance(step, entries[rank].name, manageable(collected[rank]))
            quiet = quiet + 1 if step < change else 0
            change = min(
                [last + 1 for last, _ in departures[:1]] + [entries[rank].first for rank in arrivals[-1:]],
                default=0,
            )
            if not (collected or sees_time) and states == before:
                # It waited and learnt nothing, so it goes on waiting until an item comes or goes.
                step = change - 1
            elif quiet > LONGEST_QUIET:
                raise self._algorithm.error(
                    f"may still be waiting after {LONGEST_QUIET:,} steps in which no item came or went. "
                    "Shorten the stretch, or make it collect an item."
                )

    def _moved_on(self, states: _States, step: int, new: list[int]) -> _States:
        after: _States = {}
        for (pending, memory), probability in states.items():
            staying = [rank for rank in pending if self._entries[rank].last >= step]
            state = (tuple(sorted(staying + new)), memory)
            after[state] = after.get(state, ZERO) + probability
        if len(after) == 1:
            return dict.fromkeys(after, ONE)
        return {state: manageable(probability) for state, probability in after.items()}

    def _play(
        self,
        states: _States,
        active: list[int],
        upcoming: Pending | None,
        step: int,
        collected: dict[int, Exact],
        *,
        is_last: bool,
    ) -> _States:
        """One call in each state. It adds to the chances in `collected`."""
        after: _States = {}
        shown = tuple([self._items[rank] for rank in active])
        for (pending, frozen), probability in states.items():
            odds: tuple[tuple[Item | None, Exact], ...] = ((None, ONE),)
            if pending:
                seen, memory = tuple([self._items[rank] for rank in pending]), thaw(frozen, self._items)
                result = self._algorithm.call(seen, memory, shown, step, upcoming)
                lottery = read_lottery(self._algorithm, result, seen)
                odds, frozen = lottery.odds, self._frozen(memory)
                self.scaled |= lottery.scaled
            for item, chance in odds:
                joint, left = probability * chance, pending
                if item is not None:
                    rank = self._rank[item]
                    collected[rank] = collected.get(rank, ZERO) + joint
                    left = tuple(
                        [other for other in pending if other != rank and self._lasts(other, step + is_last)]
                    )
                after[left, frozen] = after.get((left, frozen), ZERO) + joint
            if len(after) > MOST_STATES:
                raise InputError(
                    f"In step {step}, {self._algorithm.name} can be in more than {MOST_STATES:,} states, "
                    "which is the limit for an exact expectation.\nUse a smaller instance, "
                    f"or {_how_to_sample()}"
                )
        return after

    def _lasts(self, rank: int, step: int) -> bool:
        return self._entries[rank].last >= step

    def _frozen(self, memory: Memory) -> Frozen:
        try:
            return freeze(memory, self._rank.__getitem__) if memory else EMPTY_MEMORY
        except (UnsupportedMemoryError, KeyError) as error:
            what = "an item of another instance" if isinstance(error, KeyError) else error
            raise self._algorithm.error(
                f"left {what} in `memory`, which must be copied for each draw.\nKeep only items, numbers, "
                f"strings, None, and containers and dataclasses of these, or {_how_to_sample()}"
            ) from None


def _how_to_sample() -> str:
    return (
        f"pass {option('samples', 1000)} (and {option('seed')}) for an estimate with a confidence interval."
    )


def manageable(number: Exact) -> Exact:
    """The same number, with error bounds in place of its digits if those are too many to print."""
    if type(number) is not Exact:
        return number
    parts = (number.whole, number.denominator, *(multiple for _, multiple in number.roots))
    return Enclosed.of(number) if max(part.bit_length() for part in parts) > LONGEST_FRACTION else number
