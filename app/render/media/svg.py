"""A figure as SVG."""

from whacamole.render.media.escape import xml_text
from whacamole.render.media.figure import PAPER, Box, Disc, Figure, Label, Line, Mark, length

PIXELS_PER_POINT = 1.6

_ANCHORS = {"left": "start", "centre": "middle", "right": "end"}


def svg(figure: Figure) -> str:
    """Fit for a file or a page. It brings its own white ground, so it reads on a dark page too."""
    width, height = figure.width, figure.height
    root = _attributes(
        xmlns="http://www.w3.org/2000/svg",
        width=width * PIXELS_PER_POINT,
        height=height * PIXELS_PER_POINT,
        viewBox=f"0 {length(figure.top)} {length(width)} {length(height)}",
        font_family="Helvetica, Arial, sans-serif",
        role="img",
    )
    ground = Box(0, figure.top, width, height, fill=PAPER, radius=4)
    title = f"<title>{xml_text(figure.description)}</title>"
    return "\n".join([f"<svg {root}>", title, *map(_element, (ground, *figure.shapes)), "</svg>", ""])


def _element(shape: Mark) -> str:
    match shape:
        case Box(x, y, width, height):
            place = _attributes(x=x, y=y, width=width, height=height, rx=shape.radius or None)
            return f"<rect {place} {_paint(shape)}/>"
        case Disc(x, y, radius):
            return f"<circle {_attributes(cx=x, cy=y, r=radius)} {_paint(shape)}/>"
        case Line(points):
            course = _attributes(
                points=" ".join(f"{length(x)},{length(y)}" for x, y in points),
                stroke_dasharray="3 2" if shape.dashed else None,
            )
            return f"<{'polygon' if shape.fill else 'polyline'} {course} {_paint(shape)}/>"
        case Label():
            style = _attributes(
                x=shape.x,
                y=shape.baseline,
                font_size=shape.size,
                font_weight="bold" if shape.bold else None,
                text_anchor=_ANCHORS[shape.align],
                fill=shape.colour,
            )
            return f"<text {style}>{xml_text(shape.text)}</text>"


def _paint(shape: Box | Disc | Line) -> str:
    return _attributes(
        fill=shape.fill or "none", stroke=shape.stroke, stroke_width=shape.stroke and shape.thickness
    )


def _attributes(**values: str | float | None) -> str:
    return " ".join(
        f'{name.replace("_", "-")}="{value if isinstance(value, str) else length(value)}"'
        for name, value in values.items()
        if value is not None
    )
