"""A decision program: all that an algorithm does, as trees of questions. It holds no Python code.

Memory is a number and a list of kept items. Together with what the algorithm sees, they select the tree of a
call. Variables number the items of that call: first those that it starts with, then those that answers bring.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import NamedTuple, TypeAlias

from whacamole.models.numbers.exact import Exact

Form: TypeAlias = tuple[tuple[int, Exact], ...]
"""A sum of multiples of weights, as (variable, coefficient other than 0) by rising variable."""


class Which(Enum):
    HEAVIEST = "heaviest"
    """Among equally heavy items, the earliest."""
    FIRST = "first"
    LAST = "last"


class Find(NamedTuple):
    """Asks for a pending item. The answer is its variable, or None if there is no such item."""

    which: Which
    at_least: Form | None = None
    """For `FIRST`, the weight that an item needs in order to count. It must be positive."""
    after: int | None = None
    before: int | None = None
    other_than: int | None = None

    @property
    def is_sure(self) -> bool:
        """Whether every pending item counts. The algorithm is called only if there is one."""
        return self == Find(self.which)


class IsPositive(NamedTuple):
    terms: Form


@dataclass(frozen=True)
class Deadline:
    """Asks how many steps a packet has left."""

    item: int


@dataclass(frozen=True)
class IsEarlier:
    """Asks whether one pending packet stands ahead of another."""

    item: int
    other: int


@dataclass(frozen=True)
class Contenders:
    """Asks for a variable for each of `places`: the d heaviest packets of each deadline d, heavier first.

    A place without a packet gets a blank of weight 0. It stands behind the real packets of its deadline, is
    never found or kept, and to pick it is to wait.
    """

    span: int
    with_upcoming: bool

    @cached_property
    def places(self) -> list[tuple[int, int]]:
        """The steps until each arrives, and its deadline."""
        rows = [(wait, wait + d) for wait in range(1 + self.with_upcoming) for d in range(1, self.span + 1)]
        return [(wait, deadline) for wait, deadline in rows for _ in range(deadline)]


class Leaf(NamedTuple):
    odds: tuple[tuple[int | None, Exact], ...]
    """Each pick with its probability. None waits."""
    memory: int
    keeps: tuple[int, ...]


class Failure(NamedTuple):
    """The function raised an error, or did what no program can."""

    message: str


class Seen(NamedTuple):
    status: str
    """`pending`, `upcoming`, `active` (collected, but shown), or `kept` (only in memory)."""
    deadline: int | None
    arrives_in: int
    weight: Exact | None
    """Where weights come from a list."""


class View(NamedTuple):
    """What a call sees where the width is bounded. Its variables are `items`, in the order of the base."""

    items: tuple[Seen, ...]
    kept: tuple[int, ...]
    step: int | None


Question: TypeAlias = Find | IsPositive | Deadline | IsEarlier | Contenders
Answer: TypeAlias = int | tuple[int, ...] | None
Sight: TypeAlias = View | tuple[bool, ...]
"""Without a bound on the width, a call starts with the kept items, and sees which of them are pending."""


@dataclass(eq=False)
class Node:
    does: Question | Leaf | Failure
    children: dict[Answer, Node] = field(default_factory=dict)

    def then(self, answer: Answer) -> Node | None:
        return self.children.get(answer)


@dataclass
class Program:
    """It is stuck where a call or an answer has no node. Each theorem includes that it never is."""

    reads: frozenset[str] = frozenset()
    """Which of `active`, `step` and `upcoming` it is shown."""
    memories: list[str] = field(default_factory=list)
    """A label for each memory, with $0, $1, … for the kept items. Play starts with 0, and keeps none."""
    roots: dict[tuple[int, Sight], Node] = field(default_factory=dict)
    called: set[tuple[int, Sight]] = field(default_factory=set)

    def root(self, memory: int, sight: Sight) -> Node | None:
        self.called.add((memory, sight))
        return self.roots.get((memory, sight))
