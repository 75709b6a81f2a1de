"""The options and the ending that commands share."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import TYPE_CHECKING, NoReturn, TypeVar

import click

from whacamole.models.errors import InputError, excerpt
from whacamole.render.prints import prints_aside

if TYPE_CHECKING:
    from whacamole.api.arguments import OnProgress
    from whacamole.models.replay.outcome import Replay

JSON_FORMAT = 1
SET_TIME_LIMIT = "whacamole.set_time_limit"
"""The key under which a context keeps the function that tells the watchdog."""
_LONGEST_INDENTED = 500_000

_Command = TypeVar("_Command", bound=Callable[..., object])


class Exit(IntEnum):
    ANSWERED = 0
    REFUTED = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    BROKEN = 4
    """A fault of this program, which must not pass for a refutation."""


def named_values(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    """Reads a repeated option of the form NAME=VALUE."""
    settings: dict[str, str] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise InputError(
                f"{option.opts[0]} {excerpt(text)} gives no value. Write it as {option.metavar}."
            )
        if settings.setdefault(name, value) != value:
            raise InputError(f"{option.opts[0]} gives {excerpt(name)} twice. Keep one.")
    return settings


def _time_limit(text: str, *, has_best: bool) -> Callable[[_Command], _Command]:
    def watched(context: click.Context, option: click.Parameter, seconds: float | None) -> float | None:
        if seconds is not None and 0 < seconds < 10**8 and SET_TIME_LIMIT in context.meta:
            context.meta[SET_TIME_LIMIT](seconds, has_best)
        return seconds

    return click.option("--time-limit", type=float, callback=watched, metavar="SECONDS", help=text)


algorithm = click.argument("algorithm", metavar="ALG")
on = click.option(
    "--on", required=True, metavar="VARIANT", help="A base and restrictions, such as fifo+span3."
)
on_or_from_file = click.option(
    "--on", metavar="VARIANT", help="The variant; by default the file's, or queue."
)
deadlines = click.option(
    "--deadlines",
    metavar="inclusive|exclusive",
    help="Whether an item is still active in the step that a table gives as its deadline; by default it is.",
)
items = click.option("--items", type=int, required=True, metavar="N", help="At most this many items.")
steps = click.option("--steps", type=int, metavar="T", help="At most this many steps; by default 2N.")
parameters = click.option(
    "--set", "parameters", multiple=True, callback=named_values, metavar="NAME=VALUE", help="Set a constant."
)
weights = click.option("--weights", metavar="1,2,5", help="Only these weights, instead of all real ones.")
versus = click.option("--versus", metavar="OTHER", help="Put this online algorithm's gain in OPT's place.")
workers = click.option("--workers", type=int, metavar="N", help="Cores to use; by default all.")
time_limit = _time_limit("Then print the best so far.", has_best=True)
time_limit_without_best = _time_limit("Then give up, with status 3.", has_best=False)
save = click.option("--save", metavar="FILE", help="Write the witness to this file.")
title = click.option("--title", metavar="TEXT", help="The figure's title; '' leaves it out.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")


def elsewhere(option: str, advice: str) -> Callable[[_Command], _Command]:
    """Catches an option that belongs to a similar command."""

    def refuse(context: click.Context, parameter: click.Parameter, value: str | None) -> None:
        if value is not None:
            raise InputError(f"{context.info_name} has no {option}. {advice}")

    return click.option(option, hidden=True, is_eager=True, expose_value=False, callback=refuse)


def save_witness(replay: "Replay | None", path: str | None) -> None:
    from whacamole.models.files.writer import write_instance

    if path is not None and replay:
        write_instance(replay.instance, path)
    elif path is not None:
        click.echo("Nothing was written for --save, since the run stopped before it had a witness.", err=True)


@contextmanager
def working(save: str | None = None, *, one_run: bool = False) -> Iterator["OnProgress"]:
    """Shows progress, and keeps what a user's function prints out of the results.

    It first refuses a path for `--save` that would lose the witness.
    """
    from whacamole.models.files.writer import check_instance_path
    from whacamole.render.progress import shown_progress

    if save is not None:
        check_instance_path(save)
    with prints_aside(explained=not one_run), shown_progress() as progress:
        yield progress


def finish(
    as_json: bool,
    data: Callable[[], dict[str, object]],
    text: Callable[[], str],
    status: Exit = Exit.ANSWERED,
) -> NoReturn:
    """Prints the result, and after it what could not be written."""
    from whacamole.models.files.atomic import take_write_errors

    result = _json_text({"format": JSON_FORMAT, **data()}) if as_json else text()
    errors = take_write_errors()
    try:
        click.echo(result)
    except OSError as error:
        click.echo(result, err=True)
        errors.append(f"Cannot write to standard output: {error.strerror}. The result stands above instead.")
    if errors:
        raise InputError("\n".join(errors))
    raise click.exceptions.Exit(status)


def _json_text(document: dict[str, object]) -> str:
    """Indenting is several times slower, and nobody reads a long document by eye."""
    compact = json.dumps(document, allow_nan=False)
    return compact if len(compact) > _LONGEST_INDENTED else json.dumps(document, indent=2)
