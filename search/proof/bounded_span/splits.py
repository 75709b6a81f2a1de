"""Splits hulls where a failed proof asks for it.

A hull also holds the sums of points with different pasts, which no play reaches. If a losing ray comes from
such a sum, those pasts are kept apart in the next attempt. If it does not, its one past is a line of play.
Splitting only makes more and smaller cones, so it cannot give a false proof.
"""

from collections.abc import Hashable, Iterator
from itertools import permutations
from typing import NamedTuple

from whacamole.models.cones.arithmetic import Direction
from whacamole.search.proof.bounded_span.flow import SpanFlow, Way
from whacamole.search.proof.cones.cover import Cover, Patch
from whacamole.search.proof.cones.flow import Detail, Image

Past = tuple[int, ...]
"""The last steps of a play, each by its number. The arrivals between them do not count."""


class Splits:
    """The pasts that get a patch of their own. With each, so do its beginnings."""

    def __init__(self) -> None:
        self.pasts: set[Past] = {()}
        self.least = 0
        """Pasts of up to this many steps all get one."""
        self._numbers: dict[Hashable, int] = {}

    def number(self, way: Way) -> int:
        return self._numbers.setdefault((way.source, way.pick, way.conditions), len(self._numbers))

    def after(self, past: Past, way: Way) -> Past:
        if not way.is_step:
            return past
        past = (*past, self.number(way))
        while len(past) > self.least and past not in self.pasts:
            past = past[1:]
        return past

    def add(self, past: Past) -> None:
        self.pasts.update(past[:length] for length in range(1, len(past) + 1))


class _Birth(NamedTuple):
    image: Image
    ray: int
    """Its index in the image."""
    time: int


class SplitCover(Cover):
    """It knows where each of its rays came from."""

    def __init__(self, flow: SpanFlow, detail: Detail, splits: Splits, most_losses: int) -> None:
        super().__init__(flow, detail)
        self._flow, self._splits, self._most_losses = flow, splits, most_losses
        self._births: dict[tuple[Hashable, Hashable, Direction], _Birth] = {}
        self.losses: list[_Birth] = []

    def label(self, image: Image) -> Hashable:
        return self._splits.after(image.way.label, image.way) if image.way else ()

    def admit(self, image: Image) -> Patch | None:
        if (patch := super().admit(image)) and image.way:
            for index, ray in enumerate(map(self.flow.numbers.reduced, image.cone.rays)):
                self._births.setdefault((patch.state, patch.label, ray), _Birth(image, index, self.rays))
        return patch

    def gives_up_at(self, lost: Image) -> bool:
        index = list(map(self._flow.is_losing, lost.cone.rays)).index(True)
        self.losses.append(_Birth(lost, index, self.rays + 1))
        return len(self.losses) >= self._most_losses

    def lines(self) -> Iterator[list[Way]]:
        """For each loss, the moves of one of its pasts."""
        return (self._line(loss)[::-1] for loss in self.losses)

    def split(self) -> bool:
        """Whether there were pasts to keep apart."""
        before, waiting, seen = len(self._splits.pasts), list(self.losses), set(self.losses)
        while waiting:
            parents = self._parents(waiting.pop())
            pasts = [
                [self._splits.number(way) for way in self._line(parent) if way.is_step] for parent in parents
            ]
            for past, other in permutations(pasts, 2):
                if past != other[: len(past)]:
                    shared = next(at for at in range(len(past)) if past[: at + 1] != other[: at + 1])
                    self._splits.add(tuple(past[shared::-1]))
            waiting += [parent for parent in parents if parent not in seen]
            seen.update(parents)
        return len(self._splits.pasts) > before

    def _parents(self, birth: _Birth) -> list[_Birth]:
        """The ray is the image of a point on a face of its source. These span that face."""
        way, numbers = birth.image.way, self.flow.numbers
        face = birth.image.cone.tight[birth.ray] & (1 << way.cone.sides) - 1
        rays = [ray for ray, tight in zip(way.cone.rays, way.cone.tight, strict=True) if tight & face == face]
        weighty = [ray for ray in rays if ray[:-1].count(numbers.zero) < len(ray) - 1]
        births = [self._births.get((way.source, way.label, ray)) for ray in weighty]
        # A ray that was guessed may later be born of itself.
        return [each for each in births if each and each.time < birth.time]

    def _line(self, birth: _Birth) -> list[Way]:
        """Backwards from the ray, as far as its weights go."""
        ways = [birth.image.way]
        while parents := self._parents(birth):
            ways.append((birth := parents[0]).image.way)
        return ways
