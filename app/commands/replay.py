"""`whacamole replay`."""

from typing import Any

import click

from whacamole.commands import common


@click.command(short_help="Play an algorithm and OPT on one instance.")
@common.algorithm
@click.argument("file")
@common.on_or_from_file
@common.deadlines
@common.parameters
@common.versus
@click.option("--samples", type=int, metavar="N", help="Estimate an expected gain from this many runs.")
@click.option("--seed", type=int, default=0, metavar="S", help="The seed of those runs; by default 0.")
@common.as_json
def command(algorithm: str, file: str, as_json: bool, **options: Any) -> None:
    """Play an algorithm and OPT on the instance in a file.

    A randomized algorithm gets its exact expected gain.
    """
    from whacamole.api.replay import replay
    from whacamole.render.replay import replay_json, replay_text

    with common.working(one_run=True) as progress:
        result = replay(algorithm, file, progress=progress, **options)
    common.finish(as_json, lambda: replay_json(result), lambda: replay_text(result))
