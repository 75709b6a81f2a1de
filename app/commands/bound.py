"""`whacamole bound`."""

from typing import TYPE_CHECKING, Any

import click

from whacamole.commands import common
from whacamole.commands.common import Exit
from whacamole.models.errors import InputError

if TYPE_CHECKING:
    from whacamole.api.arguments import OnProgress
    from whacamole.models.replay.outcome import Replay
    from whacamole.models.results.bound import Bound
    from whacamole.search.run import Run

_SECONDS_TO_PLAY = 1


@click.command(short_help="Find a lower bound for every algorithm.")
@click.option("--on", metavar="VARIANT", help="A base and restrictions, such as queue+decremental.")
@click.option("--items", type=int, metavar="N", help="At most this many items.")
@common.steps
@common.weights
@click.option("--memoryless", is_flag=True, help="Algorithms see only the pending weights; N bounds those.")
@click.option("--randomized", is_flag=True, help="Against randomized algorithms.")
@click.option("--adversary", metavar="oblivious|adaptive", help="With --randomized; by default oblivious.")
@click.option("--certificate", metavar="FILE", help="Write the strategy for `whacamole check`.")
@click.option(
    "--strategy", metavar="FILE", help="Read the strategy from a certificate, instead of searching."
)
@click.option(
    "-o", "--output", "outputs", multiple=True, metavar="OUT", help="Draw the tree in a .svg or .tex file."
)
@common.title
@click.option("--against", metavar="ALG", help="Play the strategy against this algorithm.")
@common.parameters
@common.elsewhere("--versus", "It sets OPT against every algorithm. Use `search --versus` for two of them.")
@click.option("--save", metavar="FILE", help="Write the instance that --against yields to this file.")
@click.option("--seed", type=int, metavar="S", help="The same seed repeats a search; by default 0.")
@click.option("--keep-searching", is_flag=True, help="Go on until the time limit or Ctrl-C.")
@common.time_limit
@common.as_json
def command(
    certificate: str | None,
    strategy: str | None,
    outputs: tuple[str, ...],
    title: str | None,
    against: str | None,
    parameters: dict[str, str],
    save: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Find an adversary's strategy that proves a lower bound for every algorithm."""
    from whacamole.certificates.lower_bounds import write_bound_certificate
    from whacamole.models.files.atomic import check_distinct, check_writable
    from whacamole.models.files.formats import FIGURE_FORMATS, format_of
    from whacamole.models.files.writer import write_instance
    from whacamole.models.protocol.loading import load_algorithm
    from whacamole.render.bound import bound_json, bound_text
    from whacamole.search.run import Run

    _check_combination(options, bool(outputs), against is not None, bool(parameters) or save is not None)
    if title is not None and not outputs:
        raise InputError("--title belongs to a figure. Add -o FILE.svg, or drop it.")
    drawn = [("-o", output) for output in outputs]
    check_distinct(("--strategy", strategy), ("--certificate", certificate), ("--save", save), *drawn)
    for output in outputs:
        format_of(output, FIGURE_FORMATS)
    if certificate is not None:
        check_writable(certificate)
    replay: Replay | None = None
    whole = Run(options["time_limit"])
    with common.working(save) as progress:
        # A mistake in the algorithm's name must not cost a long search.
        if against is not None and not whole.finishes(lambda: load_algorithm(against, parameters)):
            raise KeyboardInterrupt
        result = _result(strategy, options, whole, progress)
        # Which strategies can be drawn and played was settled above, by the flags.
        found: Any = result.strategy
        if certificate is not None:
            write_bound_certificate(result, certificate)
        for output in outputs if found else ():
            found.save(output, title=title)
        if found and against is not None:
            # A search that has used up the time must not cost the play.
            replay = Run(max(whole.seconds_left, _SECONDS_TO_PLAY)).result_of(
                lambda: found.play(against, parameters=parameters), despite_ctrl_c=_SECONDS_TO_PLAY
            )
    if found and against is not None and not replay:
        click.echo("The play against the algorithm was stopped, so there is no instance.", err=True)
    if replay and save is not None:
        write_instance(replay.instance, save)
    if not found and (certificate or outputs or save):
        click.echo("No file was written, since there is no strategy yet.", err=True)
    is_whole = result.complete and (not result.solver_failures or result.upper == result.ratio)
    common.finish(
        as_json,
        lambda: bound_json(result, replay),
        lambda: bound_text(result, replay),
        Exit.ANSWERED if is_whole and (replay or against is None) else Exit.UNDECIDED,
    )


def _check_combination(options: dict[str, Any], draws: bool, plays: bool, needs_algorithm: bool) -> None:
    if needs_algorithm and not plays:
        raise InputError("--set and --save concern the algorithm that is played. Name it with --against ALG.")
    if plays and options["randomized"]:
        raise InputError(
            "--against plays strategies against deterministic algorithms. Drop it, or --randomized."
        )
    if draws and (options["randomized"] or options["memoryless"]):
        raise InputError("With --memoryless or --randomized there is no tree to draw. Drop -o.")


def _result(strategy: str | None, options: dict[str, Any], whole: "Run", progress: "OnProgress") -> "Bound":
    from whacamole.api.bound import bound, read_bound

    if strategy is None:
        if options["on"] is None or options["items"] is None:
            raise InputError("bound needs a variant and a size. Give both, as in --on queue --items 4.")
        options["time_limit"] = max(whole.seconds_left, 1e-3)
        return bound(progress=progress, **options)
    for name, value in options.items():
        if value is not None and value is not False and name != "time_limit":
            raise InputError(
                f"--strategy replaces the search, so --{name.replace('_', '-')} has no meaning. Drop one."
            )
    if not (result := whole.result_of(lambda: read_bound(strategy))):
        raise KeyboardInterrupt
    return result
