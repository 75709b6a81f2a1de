"""`whacamole draw`."""

from typing import Any

import click

from whacamole.commands import common


@click.command(short_help="Draw a run as SVG, TikZ or HTML.")
@common.algorithm
@click.argument("file")
@click.option(
    "-o",
    "--output",
    "outputs",
    required=True,
    multiple=True,
    metavar="OUT",
    help="A file that ends in .svg, .tex or .html; may be repeated.",
)
@common.on_or_from_file
@common.deadlines
@common.parameters
@common.versus
@common.title
@common.as_json
def command(algorithm: str, file: str, outputs: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Draw an algorithm and OPT on the instance in a file, as SVG, TikZ or a page that steps through it."""
    from whacamole.api.draw import draw
    from whacamole.models.files.atomic import check_distinct, write_error
    from whacamole.models.files.formats import DRAWING_FORMATS, format_of
    from whacamole.render.media.text import printable
    from whacamole.render.replay import replay_json

    check_distinct(*(("-o", output) for output in outputs))
    for output in outputs:
        format_of(output, DRAWING_FORMATS)
    with common.working(one_run=True):
        drawing = draw(algorithm, file, **options)
    for output in outputs:
        drawing.save(output)
    replay, written = drawing.replay, [output for output in outputs if not write_error(output)]
    places = ", ".join(written) or "no file"
    common.finish(
        as_json,
        lambda: {**replay_json(replay), "written": written},
        lambda: printable(f"Drew {replay.title} on {replay.instance.variant} in {places}."),
    )
