"""A table's worst ratios against the constant that it sweeps, with a curve for each rule and variant."""

import math
from collections import defaultdict

from whacamole.models.protocol.constants import single_numbers
from whacamole.models.results.table import Row, Table
from whacamole.render.media.figure import (
    ALG_COLOUR,
    INK,
    MUTED,
    OPT_COLOUR,
    PAPER,
    Figure,
    Label,
    Line,
    Mark,
    Spot,
    fitted_figure,
)
from whacamole.render.plot import BOTTOM, LEFT, RIGHT, Axis, frame, heading, ratio_axis, ruled, stretches
from whacamole.render.table import caption, label

# The two counts share no factor, so 20 curves differ in one of them, and any five in a row in shape.
_COLOURS = (ALG_COLOUR, OPT_COLOUR, "#2e8b57", INK)
_CORNERS = ((16, 0.0), (4, 0.5), (3, 0.0), (4, 0.0), (3, 0.5))
"""A mark's number of corners, and its turn as a share of the angle between them."""
_LINE = 13


def sweep_figure(table: Table, title: str | None = None) -> Figure:
    ((name, values),) = table.sweep.items()
    low, high = float(min(values)), float(max(values))  # type: ignore[arg-type]
    room = (high - low) / 20 or abs(low) / 10 or 1
    across = Axis(low - room, high + room, LEFT, RIGHT)
    # A search that was stopped gives only a lower bound, which would pass for a dip.
    rows = [row for row in table.rows if row.complete]
    upward = ratio_axis(ratios := [float(row.ratio) for row in rows])
    curves: dict[tuple[int, str], list[Row]] = defaultdict(list)
    for row in rows:
        curves[row.series, f"{label(row, without=name)} on {row.variant}"].append(row)
    shapes = [*ruled(upward, ratios), *frame(across, name, upward, "ratio")]
    y = BOTTOM + 32
    numbers: dict[tuple[Spot, ...], int] = {}
    for (_, legend), members in curves.items():
        if is_swept := name in single_numbers(members[0].parameters):
            points = [(float(single_numbers(row.parameters)[name]), float(row.ratio)) for row in members]
        else:
            points = [(end, float(members[0].ratio)) for end in (low, high)]
        # Curves that coincide share their mark, since one would hide the other.
        number = numbers.setdefault(tuple(points), len(numbers))
        colour = _COLOURS[number % len(_COLOURS)]
        for is_within, course in stretches(points, across, upward):
            shapes += [Line(course, colour, 0.9, dashed=not is_swept)] * is_within
            shapes += [_mark(number, *spot, colour if is_within else PAPER, colour) for spot in course]
        y += _LINE
        shapes.append(Line(((LEFT, y), (LEFT + 22, y)), colour, 0.9, dashed=not is_swept))
        shapes += [_mark(number, LEFT + 11, y, colour, colour), Label(LEFT + 28, y, legend, "left")]
    reach, *remarks = caption(table).split("; ")
    shapes.append(Label(LEFT, 29, reach, "left", colour=MUTED))
    shapes.append(Label(LEFT, 43, "Only the marked values were searched.", "left", colour=MUTED))
    for remark in remarks:
        shapes.append(Label(LEFT, y := y + _LINE, remark, "left", 8, MUTED))
    subject = f"Worst ratio against {name}"
    return fitted_figure(heading(subject), title, shapes, (RIGHT + 20, y + 14), f"{subject}.")


def _mark(number: int, x: float, y: float, fill: str, colour: str) -> Mark:
    corners, turn = _CORNERS[number % len(_CORNERS)]
    radius, angles = 2 + 4.5 / corners, [(at + turn) * math.tau / corners for at in range(corners)]
    return Line(
        tuple((x + radius * math.sin(at), y - radius * math.cos(at)) for at in angles), colour, fill=fill
    )
