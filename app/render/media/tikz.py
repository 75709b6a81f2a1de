"""A figure as TikZ, in a file that a paper can `\\input` and that pdflatex also compiles alone."""

from whacamole.render.media.escape import latex_text
from whacamole.render.media.figure import Box, Disc, Figure, Label, Line, Mark, length

_ANCHORS = {"left": "base west", "centre": "base", "right": "base east"}

# LaTeX makes \@nodocument harmless at \begin{document}, which tells the two uses apart.
_OPENING = r"""% Compile this file with pdflatex, or \input it into a document that loads PACKAGE.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\whacamolebegin{}\def\whacamoleend{}%
\else
  \def\whacamolebegin{\documentclass{article}\usepackage{PACKAGE}\begin{document}\setbox0=\hbox\bgroup}
  \def\whacamoleend{\egroup\hoffset=-1in\voffset=-1in
    \ifdefined\pdfpagewidth\pdfpagewidth=\wd0\pdfpageheight=\dimexpr\ht0+\dp0\relax\fi
    \shipout\box0\end{document}}
\fi
\whacamolebegin
"""


def alone_or_input(body: str, package: str) -> str:
    """A file that is `body` inside a document, and a document of one cropped page outside."""
    return f"{_OPENING.replace('PACKAGE', package)}{body}%\n\\whacamoleend\n"


def tikz(figure: Figure) -> str:
    """Labels take the document's font. One that outgrows the figure widens it."""
    paths = [_path(shape) for shape in figure.shapes]
    colours = sorted(
        {
            colour
            for shape in figure.shapes
            for colour in ((shape.colour,) if isinstance(shape, Label) else (shape.fill, shape.stroke))
            if colour
        }
    )
    lines = [
        r"\begin{tikzpicture}[x=1pt, y=-1pt, inner sep=0pt]",
        *(rf"\definecolor{{{_name(colour)}}}{{HTML}}{{{colour[1:].upper()}}}" for colour in colours),
        rf"\path {_at(0, figure.top)} rectangle {_at(figure.width, figure.top + figure.height)};",
        *paths,
        r"\end{tikzpicture}",
    ]
    return alone_or_input("\n".join(lines), "tikz")


def _path(shape: Mark) -> str:
    match shape:
        case Box(x, y, width, height):
            corners = f", rounded corners={length(shape.radius)}pt" if shape.radius else ""
            return rf"\path[{_paint(shape)}{corners}] {_at(x, y)} rectangle {_at(x + width, y + height)};"
        case Disc(x, y, radius):
            return rf"\path[{_paint(shape)}] {_at(x, y)} circle[radius={length(radius)}pt];"
        case Line(points):
            course = " -- ".join([_at(*point) for point in points] + ["cycle"] * bool(shape.fill))
            return rf"\path[{_paint(shape)}{', dashed' * shape.dashed}] {course};"
        case Label():
            size = length(shape.size)
            font = rf"\fontsize{{{size}}}{{{size}}}\selectfont" + r"\bfseries" * shape.bold
            style = f"anchor={_ANCHORS[shape.align]}, text={_name(shape.colour)}, font={font}"
            return rf"\node[{style}] at {_at(shape.x, shape.baseline)} {{{latex_text(shape.text)}}};"


def _paint(shape: Box | Disc | Line) -> str:
    fill = [f"fill={_name(shape.fill)}"] if shape.fill else []
    stroke = (
        [f"draw={_name(shape.stroke)}", f"line width={length(shape.thickness)}pt"] if shape.stroke else []
    )
    return ", ".join(fill + stroke)


def _name(colour: str) -> str:
    return f"whacamole{colour[1:]}"


def _at(x: float, y: float) -> str:
    return f"({length(x)},{length(y)})"
