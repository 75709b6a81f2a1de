"""The worst ratio against one constant as a curve, or against two as a map."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from itertools import groupby

from whacamole.models.numbers.decimals import decimal
from whacamole.models.protocol.constants import single_numbers
from whacamole.models.replay.outcome import versus_text
from whacamole.models.results.tuning import Landscape, Tuning
from whacamole.render.media.figure import (
    ALG_COLOUR,
    MUTED,
    OPT_COLOUR,
    OUTLINE,
    PAPER,
    Box,
    Disc,
    Figure,
    Label,
    Line,
    Mark,
    fitted_figure,
    tint,
    typeset,
)
from whacamole.render.media.text import counted
from whacamole.render.plot import (
    BOTTOM,
    HEIGHT,
    LEFT,
    RIGHT,
    TOP,
    WIDTH,
    Axis,
    frame,
    heading,
    ratio_axis,
    ruled,
    stretches,
)
from whacamole.render.worst_case import scope

_LEGEND = 100.0
_SHADES = 8


def landscape_figure(result: Tuning, title: str | None = None) -> Figure:
    landscape, search, longer = result.landscape, result.worst_case, result.longer
    assert landscape is not None and search is not None
    held = ", ".join(f"{name} = {typeset(value)}" for name, value in landscape.held.items())
    best = ", ".join(f"{name} = {typeset(single_numbers(result.parameters)[name])}" for name in result.ranges)
    missing = landscape.grid ** len(landscape.names) - len(landscape.ratios)
    remarks = [
        scope(search),
        held and f"with {held}",
        missing and f"{counted(missing, 'point')} not searched",
    ]
    across = Axis(*_ends(result, landscape.names[0]), LEFT, RIGHT)
    draw, beside = (_curve, 20.0) if len(landscape.names) == 1 else (_map, _LEGEND)
    shapes = [
        *draw(result, landscape, across),
        Label(LEFT, 29, "; ".join(remark for remark in remarks if remark), "left", colour=MUTED),
        Label(LEFT, 43, f"best found: {decimal(search.ratio)} at {best}", "left", colour=OPT_COLOUR),
    ]
    if longer:
        hunted = f"longer: {decimal(longer.ratio)} there, by a hunt of up to {counted(longer.items, 'item')}"
        dashed = " (dashed: elsewhere)" * (draw is _curve and bool(landscape.longer))
        shapes.append(Label(LEFT, 56, hunted + dashed, "left", colour=OPT_COLOUR))
    subject = f"Worst ratio of {result.algorithm}{versus_text(result.versus)} on {result.variant}"
    description = f"{subject}, against {' and '.join(landscape.names)}."
    return fitted_figure(heading(subject), title, shapes, (RIGHT + beside, BOTTOM + 38), description)


def _ends(result: Tuning, name: str) -> tuple[float, float]:
    low, high = result.ranges[name]
    return float(low), float(high)


def _curve(result: Tuning, landscape: Landscape, across: Axis) -> Iterator[Mark]:
    name, numbers = landscape.names[0], single_numbers(result.parameters)
    value, best = float(numbers[name]), float(result.ratio or math.inf)
    longer = float(result.longer.ratio) if result.longer else best
    points = [(float(at), float(ratio)) for (at,), ratio in landscape.ratios.items()]
    ratios = [best, longer, *(ratio for _, ratio in points)]
    upward = ratio_axis(ratios)
    yield from ruled(upward, ratios)
    yield from frame(across, name, upward, "ratio")
    is_on_curve = all(numbers[other] == at for other, at in landscape.held.items())
    if landscape.longer:
        higher = [(float(at[0]), landscape.longer.get(at, float(y))) for at, y in landscape.ratios.items()]
        for is_within, course in stretches(higher + [(value, longer)] * is_on_curve, across, upward):
            yield from [Line(course, OPT_COLOUR, dashed=True)] * is_within
    for is_within, course in stretches(points + [(value, best)] * is_on_curve, across, upward):
        yield from [Line(course, ALG_COLOUR, 0.8)] * is_within
        yield from (Disc(x, y, 1.5, ALG_COLOUR if is_within else PAPER, ALG_COLOUR) for x, y in course)
    x, y = across.at(value), max(upward.at(longer), TOP)
    if longer > best:
        yield Line(((x, upward.at(best)), (x, y)), OPT_COLOUR)
        yield Box(x - 3, y - 3, 6, 6, OPT_COLOUR if longer <= upward.high else PAPER, OPT_COLOUR)
        yield Label(x, y - 10 if y > TOP + 16 else y + 11, "longer", size=8, colour=OPT_COLOUR)
    if best <= upward.high:
        yield Disc(x, upward.at(best), 3.5, OPT_COLOUR, PAPER)


def _map(result: Tuning, landscape: Landscape, across: Axis) -> Iterator[Mark]:
    upward = Axis(*_ends(result, landscape.names[1]), BOTTOM, TOP)
    bands = _bands([float(ratio) for ratio in landscape.ratios.values()])
    shades = [tint(ALG_COLOUR, 1 - 0.92 * at / max(len(bands) - 1, 1)) for at in range(len(bands))]
    width, height = WIDTH / (landscape.grid + 1), HEIGHT / (landscape.grid + 1)
    for (x, y), ratio in landscape.ratios.items():
        shade = shades[bisect_right([low for low, _ in bands], float(ratio)) - 1]
        yield Box(
            across.at(float(x)) - width / 2, upward.at(float(y)) - height / 2, width, height, shade, shade
        )
    yield from frame(across, landscape.names[0], upward, landscape.names[1])
    yield Label(RIGHT + 12, TOP - 12, "ratio", "left")
    for row, (band, shade) in enumerate(zip(bands, shades, strict=True)):
        ends = dict.fromkeys(f"{end:.4g}" if math.isfinite(end) else "unbounded" for end in band)
        yield Box(RIGHT + 12, TOP + 16 * row, 12, 12, shade, OUTLINE)
        yield Label(RIGHT + 29, TOP + 16 * row + 6, "–".join(ends), "left", 8)
    best_x, best_y = (float(single_numbers(result.parameters)[name]) for name in landscape.names)
    yield Disc(across.at(best_x), upward.at(best_y), 4, OPT_COLOUR, PAPER, thickness=1.2)


def _bands(ratios: list[float]) -> list[tuple[float, float]]:
    """The lowest and highest ratio of each shade. The shades are finest near the best."""
    ranked = sorted(ratios)
    starts = sorted({ranked[len(ranked) * at**2 // _SHADES**2] for at in range(_SHADES)} if ranked else ())
    groups = groupby(ranked, key=lambda ratio: (bisect_right(starts, ratio), math.isinf(ratio)))
    return [(members[0], members[-1]) for members in (list(group) for _, group in groups)]
