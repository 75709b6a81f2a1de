"""`whacamole table`."""

from typing import Any

import click

from whacamole.commands import common
from whacamole.commands.common import Exit
from whacamole.models.errors import InputError
from whacamole.models.limits import TABLE_ITEMS


@click.command(short_help="Compare algorithms across variants.")
@click.argument("algorithms", metavar="[ALG]...", nargs=-1)
@click.option(
    "--on", multiple=True, metavar="VARIANT", help="A variant; may be repeated. By default the paper's."
)
@click.option(
    "--items",
    type=int,
    default=TABLE_ITEMS,
    metavar="N",
    help=f"At most this many items; by default {TABLE_ITEMS}.",
)
@common.steps
@common.parameters
@click.option(
    "--sweep",
    multiple=True,
    callback=common.named_values,
    metavar="NAME=1/2,3/5",
    help="A row for each of these values of a constant.",
)
@click.option("--plot", metavar="FILE", help="Plot the ratio against that constant, as .svg or .tex.")
@common.title
@common.versus
@common.weights
@click.option("--adversary", default="oblivious", metavar="oblivious|adaptive", help="Whom draws must face.")
@common.workers
@common.time_limit
@click.option("--format", "chosen", metavar="text|markdown|latex|csv", help="How to write the table.")
@click.option("-o", "--output", metavar="FILE", help="Also write it to a .txt, .md, .tex or .csv file.")
@common.as_json
def command(
    algorithms: tuple[str, ...], chosen: str | None, output: str | None, as_json: bool, **options: Any
) -> None:
    """Compare algorithms across variants, beside the published ratios."""
    from whacamole.api.table import table
    from whacamole.models.files.atomic import check_distinct
    from whacamole.render.table import file_format, renderer, table_json

    if as_json and chosen is not None and output is None:
        raise InputError("--json and --format both say what to print. Keep one, or add -o FILE.")
    render = renderer("text" if chosen is None else chosen)
    check_distinct(("-o", output), ("--plot", options["plot"]))
    if output is not None:
        file_format(output, chosen)
    with common.working() as progress:
        result = table(algorithms, progress=progress, **options)
    if output is not None:
        result.save(output, format=chosen)
    status = Exit.ANSWERED if result.complete else Exit.UNDECIDED
    common.finish(as_json, lambda: table_json(result), lambda: render(result), status)
