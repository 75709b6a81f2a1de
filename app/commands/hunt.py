"""`whacamole hunt`."""

from typing import Any

import click

from whacamole.commands import common
from whacamole.commands.common import Exit
from whacamole.models.limits import HUNT_ROUNDS


@click.command(short_help="Look for bad instances of up to 50 items.")
@common.algorithm
@common.on
@common.items
@common.steps
@common.parameters
@common.elsewhere("--versus", "It steers by OPT. Use `search --versus`, or `optimize --versus` on one shape.")
@common.weights
@click.option("--seed", type=int, default=0, metavar="S", help="The same seed gives the same result.")
@click.option(
    "--rounds",
    type=int,
    default=HUNT_ROUNDS,
    metavar="R",
    help=f"How long to search; by default {HUNT_ROUNDS}.",
)
@common.save
@common.workers
@common.time_limit
@common.as_json
def command(algorithm: str, save: str | None, as_json: bool, **options: Any) -> None:
    """Look for bad instances of up to 50 items. It gives a lower bound, and is not exhaustive."""
    from whacamole.api.hunt import hunt
    from whacamole.render.local import hunt_json, hunt_text

    with common.working(save) as progress:
        result = hunt(algorithm, progress=progress, **options)
    common.save_witness(result.replay, save)
    status = Exit.ANSWERED if result.finished else Exit.UNDECIDED
    common.finish(as_json, lambda: hunt_json(result), lambda: hunt_text(result), status)
