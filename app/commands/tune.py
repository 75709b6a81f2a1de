"""`whacamole tune`."""

from typing import Any

import click

from whacamole.commands import common
from whacamole.commands.common import Exit
from whacamole.models.errors import InputError


@click.command(short_help="Find the constants with the lowest worst ratio.")
@common.algorithm
@common.on
@common.items
@common.steps
@click.option(
    "--range",
    "ranges",
    multiple=True,
    callback=common.named_values,
    metavar="NAME=LOW:HIGH",
    help="Limit a constant, ends excluded; by default 0:1.",
)
@common.parameters
@common.versus
@common.weights
@click.option(
    "--hunt", type=int, metavar="M", help="Also tune against instances of up to M items; 0 for no hunt."
)
@click.option("--plot", metavar="FILE", help="Plot the ratio against the constants, as .svg or .tex.")
@click.option("--axes", metavar="NAME[,NAME]", help="The constants of the plot; by default those tuned.")
@click.option("--grid", type=int, metavar="K", help="Points on each axis; by default 59, or 19 on two axes.")
@common.title
@common.save
@common.workers
@common.time_limit
@common.as_json
def command(
    algorithm: str,
    plot: str | None,
    axes: str | None,
    title: str | None,
    save: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Find the constants with the lowest worst ratio up to N items.

    ALG is a built-in name or file.py:function. A constant that is given with --set is held.
    """
    from whacamole.api.tune import tune
    from whacamole.models.files.atomic import check_distinct
    from whacamole.models.files.formats import FIGURE_FORMATS, format_of
    from whacamole.render.tune import tuning_json, tuning_text

    check_distinct(("--plot", plot), ("--save", save))
    if plot is not None:
        format_of(plot, FIGURE_FORMATS)
    elif (axes, options["grid"], title) != (None, None, None):
        raise InputError("--axes, --grid and --title describe a plot. Add --plot FILE.svg, or drop them.")
    with common.working(save) as progress:
        landscape = plot is not None if axes is None else axes
        result = tune(algorithm, landscape=landscape, progress=progress, **options)
    if plot and result.landscape:
        result.save_plot(plot, title=title)
    elif plot:
        click.echo("The run stopped before it began the plot, so none was written.", err=True)
    searched = result.worst_case or result.first_search
    common.save_witness(searched.replay if searched else None, save)
    status = Exit.ANSWERED if result.complete else Exit.UNDECIDED
    common.finish(as_json, lambda: tuning_json(result), lambda: tuning_text(result), status)
