"""What a base or a restriction must say. Every engine takes the adversary's moves from these methods."""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import ClassVar, NamedTuple

from whacamole.models.instance import Entry
from whacamole.models.numbers.exact import Exact


class Slot(NamedTuple):
    """What the rules know of one active item."""

    age: int = 0
    """Steps played since it arrived; counted only where a rule asks for it. Negative while it is upcoming."""
    deadline: int = 0
    """Steps left, where the algorithm is told; else 0."""


class Board(NamedTuple):
    """The active items, and any upcoming ones, in the order in which the algorithm sees them."""

    slots: tuple[Slot, ...] = ()
    closed: bool = False
    """Whether nothing may arrive any more."""

    def with_slot(self, place: int, slot: Slot) -> "Board":
        return Board((*self.slots[:place], slot, *self.slots[place:]), self.closed)

    def without(self, places: Sequence[int]) -> "Board":
        return Board(tuple([slot for at, slot in enumerate(self.slots) if at not in places]), self.closed)


class Violation(NamedTuple):
    """The item that breaks a rule, and how, as the rest of a sentence that starts with its name."""

    item: Entry
    cause: str


class Spent(IntEnum):
    """What an active item that nobody will collect any more means to a rule."""

    IGNORED = 0
    """Nothing: it may be forgotten."""
    HINDERS = 1
    """It only limits the adversary, who loses nothing by deleting it at the first chance."""
    MATTERS = 2
    """Keeping it and deleting it each allow something that the other does not."""


LAST_DELETED = -1
"""In `Rule.weight_order`, the place of the item that was deleted last."""


class Rule:
    """A restriction. It narrows the moves of its base; the defaults narrow nothing."""

    name: ClassVar[str]
    summary: ClassVar[str]
    takes_limit: ClassVar[bool] = False
    """Whether the name ends in a number, as `span3` does."""
    looks_at_deleted: ClassVar[bool] = False
    """Whether `weight_order` uses `LAST_DELETED`."""
    minds_last_only: ClassVar[bool] = False
    """Whether the deadline of the last item on the board is all that it looks at."""
    allows_delay: ClassVar[bool] = False
    """Whether an instance stays legal if an item is left out, or arrives later and keeps its place."""
    allows_cut: ClassVar[bool] = True
    """Whether the part of an instance before a step, and the part from it on, are instances too."""
    counts_age: ClassVar[bool] = False
    """Whether it limits how long an item is active to K steps. Items without a deadline then age."""
    only_weights: ClassVar[tuple[Exact, ...] | None] = None

    def __init__(self, limit: int = 0) -> None:
        self.limit = limit

    def __str__(self) -> str:
        return f"{self.name}{self.limit}" if self.takes_limit else self.name

    def conflict(self, base: "Base") -> str | None:
        """Why this makes no sense on `base`, if so."""
        return None

    def clash(self, other: "Rule") -> str | None:
        """Why this makes no sense beside another restriction, if so."""
        return None

    def implies(self, other: "Rule") -> bool:
        """Whether the names alone show that an instance which obeys this rule obeys `other`."""
        if self.counts_age and other.counts_age and other.allows_cut:
            return self.limit <= other.limit
        is_stricter = self.limit < other.limit and other.allows_cut
        return isinstance(self, type(other)) and (
            is_stricter or not other.takes_limit or self.limit == other.limit
        )

    def spent(self, base: "Base") -> Spent:
        """Whether an item that nobody will collect still matters to this rule."""
        return Spent.IGNORED

    def admits(self, board: Board, place: int, slot: Slot) -> bool:
        """Whether an item may arrive at `place`."""
        return True

    def after_step(self, board: Board) -> Board:
        """The board once a step has been played, before any deletion."""
        return board

    def overdue(self, slot: Slot) -> bool:
        """Whether the item must be deleted before the next step."""
        return False

    def must_stay(self, slot: Slot) -> bool:
        """Whether the item may not be deleted yet."""
        return False

    def weight_order(self, size: int) -> Iterator[tuple[int, int]]:
        """Pairs of places (a, b) on a board of `size` items such that a weighs at most as much as b."""
        return iter(())

    def violation(self, items: Sequence[Entry]) -> Violation | None:
        """How a whole instance, given in the order of its base, breaks this rule."""
        return None


class Addition(Rule):
    """It allows the same instances, and changes how they are played."""

    takes_limit = True
    allows_delay = True
    sets: ClassVar[tuple[str, ...]]
    """The fields of `Powers` that become K."""

    def clash(self, other: Rule) -> str | None:
        overlaps = isinstance(other, Addition) and set(self.sets) & set(other.sets)
        return f"{self} and {other} both set the algorithm's {self.sets[0]}" if overlaps else None


class Powers(NamedTuple):
    """What the players may do and see in a step."""

    picks: int = 1
    """How often the algorithm is called, while something is pending."""
    opt_picks: int = 1
    """How many items OPT may collect."""
    lookahead: int = 0
    """The algorithm is shown the items that arrive in this many further steps."""


class Base(Rule):
    """A base: where items may arrive and which may be deleted."""

    ordered: ClassVar[bool] = True
    """Whether an item never outlives one that stands behind it."""
    shows_deadlines: ClassVar[bool] = False
    """If so, an item leaves only at its deadline, and play runs on to the last deadline."""

    def order(self, item: Entry) -> tuple[int, ...]:
        """The sort key of the order that the algorithm sees. Position in the file breaks ties."""
        raise NotImplementedError

    def arrivals(self, board: Board, reach: int) -> Iterator[tuple[int, Slot]]:
        """Each place at which an item may arrive, by rising place. A deadline is at most `reach`."""
        raise NotImplementedError

    def deletions(self, board: Board) -> Iterator[tuple[int, ...]]:
        """Each set of places that may be deleted between two steps."""
        raise NotImplementedError
