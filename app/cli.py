"""The `whacamole` program: finds the commands, and turns errors into messages and exit statuses."""

import atexit
import gc
import os
import pkgutil
import signal
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module

import click

from whacamole import commands
from whacamole.commands.common import SET_TIME_LIMIT, Exit
from whacamole.models.errors import InputError, command_line, excerpt, suggestion
from whacamole.models.garbage import collect_rarely

_OWN_PROCESS = "own process"
"""The context's object, unless the command runs inside another program."""
_LIKE_CTRL_C = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGXCPU") if hasattr(signal, name)]


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [found.name for found in pkgutil.iter_modules(commands.__path__) if found.name != "common"]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            if ctx.resilient_parsing:
                return None
            ctx.fail(f"Unknown command {excerpt(cmd_name)}. {suggestion(cmd_name, self.list_commands(ctx))}")
        command: click.Command = import_module(f"{commands.__name__}.{cmd_name}").command
        if ctx.resilient_parsing:
            from whacamole.completion import offer_values

            offer_values(command)
        return command

    def invoke(self, ctx: click.Context) -> None:
        try:
            with command_line(), _supervision(ctx):
                super().invoke(ctx)
        except InputError as error:
            from whacamole.render.media.text import printable

            click.echo("\n".join(map(printable, str(error).split("\n"))), err=True)
            ctx.exit(Exit.BAD_INPUT)
        except KeyboardInterrupt:
            click.echo("Interrupted before there was a result.", err=True)
            ctx.exit(Exit.UNDECIDED)
        except (click.ClickException, click.exceptions.Exit):
            raise
        except Exception as error:
            ctx.exit(_failure(error))


def _failure(error: Exception) -> Exit:
    """Says what has happened."""
    from whacamole.models.supervision.ram import shortage
    from whacamole.models.supervision.streams import OutputError

    if isinstance(error, OutputError):
        click.echo(f"Cannot write to standard output: {error.strerror}. Send it elsewhere.", err=True)
        return Exit.BAD_INPUT
    if message := shortage(error):
        click.echo(message, err=True)
        return Exit.UNDECIDED
    traceback.print_exception(error)
    click.echo("This is a fault in whacamole, and no result. Please report it.", err=True)
    return Exit.BROKEN


@contextmanager
def _supervision(context: click.Context) -> Iterator[None]:
    from whacamole.models.supervision import supervised
    from whacamole.watchdog import watchdog

    with supervised(*_LIKE_CTRL_C), ExitStack() as optional:
        if context.obj == _OWN_PROCESS:
            context.meta[SET_TIME_LIMIT] = optional.enter_context(watchdog())
        yield


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(package_name="whacamole")
def program() -> None:
    """Exact worst cases of online algorithms that collect weighted items.

    Start with: whacamole search edf --on queue --items 4
    """


def main() -> None:
    from whacamole.models.supervision.streams import make_streams_forgiving

    make_streams_forgiving(has_results=True)
    # Searches make millions of long-lived tuples, which the collector would scan over and over.
    collect_rarely()
    try:
        program(prog_name="whacamole", obj=_OWN_PROCESS)
    except SystemExit as ending:
        _leave_quickly(int(ending.code or 0))
        raise
    except Exception as error:
        # Python's own status for this would be 1, which means that a claim is refuted.
        sys.exit(_failure(error))


def _leave_quickly(status: int) -> None:
    """The result is out. Neither a late signal nor tidying up may change the status, or hold it back."""
    from whacamole.models.supervision.threads import WORK

    for each in (signal.SIGINT, *_LIKE_CTRL_C):
        signal.signal(each, lambda *_: os._exit(status))
    gc.freeze()
    # A thread that was left inside a solver or the compiler can crash while their libraries are unloaded.
    if status and any(thread.name == WORK for thread in threading.enumerate()):
        atexit._run_exitfuncs()
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, AttributeError):
                stream.flush()
        os._exit(status)
