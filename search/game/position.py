"""Positions and moves of the game between the adversary and one algorithm."""

from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from whacamole.models.numbers.exact import Exact
from whacamole.models.numbers.symbolic import Condition
from whacamole.models.protocol.memory import EMPTY_MEMORY, Frozen
from whacamole.models.variants import Board
from whacamole.search.game.places import Places, places_of

FOR_ALGORITHM, FOR_ADVERSARY, FOR_BOTH = 1, 2, 3
NO_VARIABLE = -1


class Phase(IntEnum):
    """A step runs through ARRIVE (any number of times), REPLY and PICK (once for each pick), and DELETE."""

    ARRIVE = 0
    """The adversary inserts an item, or starts the step."""
    REPLY = 1
    """The algorithm collects an item, or waits."""
    PICK = 2
    """The adversary collects an item, or the rival does in its place."""
    DELETE = 3
    """The adversary deletes items, or ends the instance."""
    OVER = 4
    FAULT = 5
    """The algorithm broke the protocol."""


class Position(NamedTuple):
    """All that the future depends on, but for the values of symbolic weights.

    Its variables are the weights that still matter: first the active items by place, then the rest.
    """

    phase: Phase
    board: Board
    pending_for: tuple[int, ...]
    """By place: FOR_ALGORITHM, FOR_ADVERSARY, both or neither."""
    memory: Frozen
    size: int
    """The number of variables."""
    first_place: int = 0
    """Items that arrive together are inserted by rising place; this is the next one allowed."""
    step: int = 0
    """Steps begun, counted only if the algorithm reads `step`."""
    last_deleted: int = NO_VARIABLE
    unit: int = NO_VARIABLE
    """Where weights are concrete, a variable that stands for 1. Conditions tie each weight to it."""
    weights: tuple[Exact, ...] | None = None
    fault: str | None = None
    turn: int = 0
    """How many picks the player to move has had in this step."""
    rival_memory: Frozen = EMPTY_MEMORY
    is_fresh: bool = False
    """Under `twins-in-order`, whether all that is pending for the algorithm has arrived in this step."""

    def places(self, *flags: int) -> Places:
        """The places that are pending in one of these ways."""
        return _places(self.pending_for, flags)


@lru_cache(maxsize=1 << 14)
def _places(pending_for: tuple[int, ...], flags: tuple[int, ...]) -> Places:
    return places_of([place for place, own in enumerate(pending_for) if own in flags])


class Move(NamedTuple):
    """Variables are those of the position that is left. An arriving item is the one after the last."""

    target: Position
    sources: tuple[int, ...]
    """For each variable of `target`, the variable that it was."""
    conditions: tuple[Condition, ...] = ()
    """What the weights must obey. Variable i in them means `scope[i]`."""
    scope: tuple[int, ...] = ()
    collected: int = NO_VARIABLE
    """What the algorithm collects."""
    taken: int = NO_VARIABLE
    """What the adversary collects."""
    arrival: int | None = None
    """The place at which an item arrives."""
    starts_step: bool = False
    overtime: bool = False
    """Whether this step is played even past the limit on steps, as it is while packets are left."""
