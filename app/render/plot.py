"""What plots of the ratio against constants share: the frame, the axes, and curves."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from whacamole.render.media.figure import (
    FAINT,
    MUTED,
    OUTLINE,
    Box,
    Label,
    Line,
    Mark,
    Spot,
    text_width,
    typeset,
)

LEFT, TOP, WIDTH, HEIGHT = 48.0, 84.0, 300.0, 220.0
RIGHT, BOTTOM = LEFT + WIDTH, TOP + HEIGHT


class Axis(NamedTuple):
    low: float
    high: float
    start: float
    end: float

    def at(self, value: float) -> float:
        return self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start)

    def ticks(self) -> list[tuple[float, str]]:
        rough = (self.high - self.low) / 6
        unit = 10.0 ** math.floor(math.log10(rough))
        step = next(unit * times for times in (1, 2, 5, 10) if unit * times >= rough)
        counts = range(math.ceil(self.low / step - 1e-6), math.floor(self.high / step + 1e-6) + 1)
        return [(self.at(count * step), typeset(f"{count * step:.9g}")) for count in counts]


def heading(text: str) -> Label:
    return Label(LEFT, 14, text, "left", 11, bold=True)


def frame(across: Axis, across_name: str, upward: Axis, upward_name: str) -> Iterator[Mark]:
    yield Box(LEFT, TOP, WIDTH, HEIGHT, stroke=OUTLINE)
    yield Label(LEFT - 30, TOP - 12, upward_name, "left")
    for y, text in upward.ticks():
        yield Line(((LEFT - 3, y), (LEFT, y)), OUTLINE)
        yield Label(LEFT - 6, y, text, "right", 8)
    for x, text in across.ticks():
        yield Line(((x, BOTTOM), (x, BOTTOM + 3)), OUTLINE)
        yield Label(x, BOTTOM + 11, text, size=8)
    # A long name grows to the right, where the figure can follow it.
    yield Label(max((LEFT + RIGHT - text_width(across_name)) / 2, LEFT), BOTTOM + 26, across_name, "left")


def ratio_axis(ratios: Sequence[float]) -> Axis:
    """Poor constants can be arbitrarily bad, which would flatten the part that matters, so it ends early."""
    lowest = min([ratio for ratio in ratios if math.isfinite(ratio)], default=1.0)
    highest = max([lowest, *(ratio for ratio in ratios if ratio <= 2 * max(lowest, 1))])
    room = max((highest - lowest) / 12, lowest / 1000) if highest > lowest else 0.1
    return Axis(lowest - room, highest + room, BOTTOM, TOP)


def ruled(upward: Axis, ratios: Iterable[float]) -> Iterator[Mark]:
    """Lines across the frame, and a word on the points that lie above it."""
    yield from (Line(((LEFT, y), (RIGHT, y)), FAINT) for y, _ in upward.ticks())
    if any(ratio > upward.high for ratio in ratios):
        yield Label(RIGHT, TOP - 12, "open marks: higher, or unbounded", "right", 8, MUTED)


def stretches(points: Iterable[Spot], across: Axis, upward: Axis) -> Iterator[tuple[bool, tuple[Spot, ...]]]:
    """The parts of a curve, each with whether it is within the frame. Others lie on its upper edge."""
    for is_within, part in groupby(sorted(points), key=lambda point: point[1] <= upward.high):
        yield is_within, tuple((across.at(x), upward.at(y) if is_within else TOP) for x, y in part)
