"""`whacamole check`."""

from pathlib import Path
from typing import Any

import click

from whacamole.commands import common
from whacamole.commands.common import Exit
from whacamole.render.prints import prints_aside

_STATUS = {"valid": Exit.ANSWERED, "rejected": Exit.REFUTED, "unknown": Exit.UNDECIDED}


@click.command(short_help="Verify a certificate, independently of the search.")
@click.argument("certificate")
@click.option("--algorithm", metavar="ALG", help="Run this in place of the algorithm that the file names.")
@click.option("--program", is_flag=True, help="Print the decision program of an upper bound as pseudocode.")
@click.option("--lean", metavar="FOLDER", help="Also write a Lean project there, and have Lean check it.")
@common.deadlines
@common.time_limit_without_best
@common.as_json
def command(certificate: str, as_json: bool, **options: Any) -> None:
    """Verify a certificate in exact arithmetic, independently of the search.

    CERTIFICATE is a file that --certificate wrote. A command's --json output or an instance file will do
    too: its witness is replayed, or its strategy verified.
    """
    from whacamole.api.check import check
    from whacamole.render.check import check_json, check_text
    from whacamole.render.media.text import printable

    def announce(file: Path) -> None:
        click.echo(printable(f"importing {file}"), err=True)

    with prints_aside():
        result = check(certificate, on_import=announce, **options)
    common.finish(as_json, lambda: check_json(result), lambda: check_text(result), _STATUS[result.verdict])
