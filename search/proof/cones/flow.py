"""What a kind of state must tell the loop that closes an invariant."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, ClassVar, NamedTuple

from whacamole.models.cones.arithmetic import Arithmetic, Direction
from whacamole.models.cones.cone import Cone
from whacamole.models.numbers.exact import Exact


class Detail(IntEnum):
    """What a cover keeps apart. Each level is finer and slower than the one before."""

    MERGED = 0
    """Nothing: one closed hull for each state and label."""
    TIES = 1
    """It keeps strict inequalities, so a tie that the past rules out is not played."""
    ORDER = 2
    """It also splits a state by what is known of the order of its weights."""
    COMPARISONS = 3
    """It also splits a state by what is known of every comparison that the algorithm makes."""
    PATHS = 4
    """It merges nothing. That is exact, but may never end unless instances are bounded."""


@dataclass(eq=False, slots=True)
class Image:
    """Where a move takes a cone. Coordinates are the target's weights, and then the lead OPT − R·ALG."""

    target: Any
    cone: Cone
    way: Any = None
    """The move, in the terms of its flow."""
    free: frozenset[int] = frozenset()
    """The bounds that can be any number. The rays are 0 there."""

    def is_positive(self, numbers: Arithmetic, form: Direction) -> bool:
        """Whether a form in the weights is above zero on all of the image."""
        return self.cone.obeys(numbers, form, strict=True)


class Layout(NamedTuple):
    size: int
    """The coordinates but for the lead."""
    positive: Sequence[int]
    bounds: Sequence[int] = ()
    """Those that only bound weights from above, so that a cone need not bound them below."""


class Patience(NamedTuple):
    """After how many visits to a patch its limit is guessed, its lead is rounded up, and it is given up."""

    guess: int
    rounding: int
    most: int
    guesses_each_ray: bool = False


class Flow(ABC):
    """Carries cones along the moves of a game, for one ratio R."""

    kind: ClassVar[str]
    """Of the certificate."""
    patience: Patience | None = Patience(8, 20, 50)
    """None where every play is sure to end."""

    def __init__(self, ratio: Exact, numbers: Arithmetic, scale: int) -> None:
        self.ratio, self.numbers = ratio, numbers
        self.scale = scale
        """The lead is kept times this, which makes each change to it whole."""

    @abstractmethod
    def layout(self, state: Any) -> Layout: ...

    @abstractmethod
    def start(self) -> Image: ...

    @abstractmethod
    def successors(
        self, state: Any, cone: Cone, free: frozenset[int], label: Hashable
    ) -> Iterator[Image]: ...

    @abstractmethod
    def is_lost(self, image: Image) -> bool:
        """Whether the algorithm fails here, or the adversary has a lead that nothing can make up for."""

    def label(self, image: Image, detail: Detail) -> Hashable:
        """Images of one state are merged only if this is the same."""
        return None

    def urgency(self, state: Any, visits: int) -> Any:
        """Patches that have grown are visited by this, lowest first, and then in turn."""
        return 0

    def forget(self) -> None:  # noqa: B027
        """From now on, `successors` gives every image, even where it has given the same before."""
