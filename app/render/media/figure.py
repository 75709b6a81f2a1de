"""A figure is a list of plain shapes, which `svg.py` and `tikz.py` both write.

Lengths are in points, from the top left corner, with y growing downwards. Later shapes cover earlier ones.
"""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

from whacamole.models.errors import InputError, excerpt
from whacamole.render.media.text import printable

Spot: TypeAlias = tuple[float, float]

# Colours differ in lightness too, so that a figure survives a greyscale printer.
INK = "#1a1a1a"
MUTED = "#5f5f5f"
OUTLINE = "#8c8c8c"
FAINT = "#e2e2e2"
PAPER = "#ffffff"
ALG_COLOUR = "#123f73"
OPT_COLOUR = "#b85400"

_ROOM = 8


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    fill: str | None = None
    stroke: str | None = None
    radius: float = 0
    thickness: float = 0.6


class Disc(NamedTuple):
    x: float
    y: float
    radius: float
    fill: str | None = None
    stroke: str | None = None
    thickness: float = 0.6


class Line(NamedTuple):
    """Straight pieces through `points`. With a `fill` it is a closed polygon."""

    points: tuple[Spot, ...]
    stroke: str | None = INK
    thickness: float = 0.6
    dashed: bool = False
    fill: str | None = None


class Label(NamedTuple):
    """Plain text, whatever it holds. `y` is the height of its middle."""

    x: float
    y: float
    text: str
    align: Literal["left", "centre", "right"] = "centre"
    size: float = 9
    colour: str = INK
    bold: bool = False

    @property
    def baseline(self) -> float:
        return self.y + 0.35 * self.size

    @property
    def end(self) -> float:
        """An x that the text stays left of."""
        share = {"left": 1, "centre": 0.5, "right": 0}[self.align]
        return self.x + share * text_width(self.text, self.size) * (1.14 if self.bold else 1)


Mark: TypeAlias = Box | Disc | Line | Label


class Figure(NamedTuple):
    width: float
    height: float
    shapes: tuple[Mark, ...]
    description: str
    """One sentence for those who cannot see the figure."""
    top: float = 0
    """The y of its upper edge."""


def fitted_figure(
    heading: Label, title: str | None, shapes: Iterable[Mark], corner: Spot, description: str
) -> Figure:
    """It reaches to `corner`, and further right if a label needs that.

    `heading` stands above all `shapes`. A `title` replaces its text, and an empty one takes its line away.
    """
    if not isinstance(title, str | None):
        raise InputError(f"The title {excerpt(title)} is not text. Give a string, or '' for no title.")
    heading = heading if title is None else heading._replace(text=title)
    marks, top = ((heading, *shapes), 0.0) if heading.text else (tuple(shapes), heading.size + 3)
    width = max([corner[0], *(each.end + _ROOM for each in marks if isinstance(each, Label))])
    return Figure(width, corner[1] - top, marks, description, top)


def tint(colour: str, strength: float) -> str:
    """From white at 0 to `colour` at 1."""
    return "#" + "".join(f"{round(255 - strength * (255 - part)):02x}" for part in bytes.fromhex(colour[1:]))


def text_width(text: str, size: float = 9) -> float:
    """The font is the reader's, so this allows for DejaVu Sans, the widest of the usual ones."""
    return size * sum(map(_char_width, printable(text)))


def _char_width(char: str) -> float:
    if char in "mwMW@%—…" or unicodedata.east_asian_width(char) in "WF":
        return 1.05
    if char in " fijlrtI.,:;!|'()[]-":
        return 0.43
    return 0.64 if char.isascii() and (char.islower() or char.isdigit() or char == "/") else 0.85


def typeset(number: object) -> str:
    """An exact number as print shows it: 2√13−1 for 2*sqrt(13)-1."""
    text = re.sub(r"\*?sqrt\((\d+)\)", r"√\1", str(number))
    return re.sub(r"\*?eps", "ε", text).replace("-", "−")


def length(value: float) -> str:
    """A length as both formats write it."""
    return f"{round(value, 2) + 0.0:.2f}".rstrip("0").rstrip(".")
