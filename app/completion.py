"""What the shell offers for a command's values. Click itself completes commands and flags."""

from collections.abc import Callable, Iterable
from pathlib import Path

import click
from click.shell_completion import CompletionItem

from whacamole.models.algorithms import built_ins
from whacamole.models.catalogue import catalogue
from whacamole.models.variants import Base, known_rules
from whacamole.search.game.pruning import Pruning


class _Offered(click.types.StringParamType):
    """Text, completed by the names that fit, or else as a file."""

    def __init__(self, names: Callable[[str], Iterable[str]], *, may_be_file: bool) -> None:
        self._names, self._may_be_file = names, may_be_file

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        fitting = [CompletionItem(name) for name in self._names(incomplete) if name.startswith(incomplete)]
        return fitting or [CompletionItem(incomplete, type="file")] * self._may_be_file


def offer_values(command: click.Command) -> None:
    """The help's name for a value says what kind it is."""
    for parameter in command.params:
        if parameter.name in ("file", "files"):
            parameter.type = _Offered(_instances, may_be_file=True)
        elif offered := _offered((parameter.metavar or parameter.human_readable_name).strip("[].")):
            parameter.type = offered


def _offered(kind: str) -> _Offered | None:
    match kind:
        case "ALG" | "OTHER":
            return _Offered(lambda _: built_ins(), may_be_file=True)
        case "FILE" | "FOLDER" | "CERTIFICATE" | "OUT" | "OUT.tex":
            return _Offered(lambda _: (), may_be_file=True)
        case "VARIANT":
            return _Offered(_variants, may_be_file=False)
        case "RULE":
            return _Offered(lambda _: Pruning.names(), may_be_file=False)
    return _Offered(lambda _: kind.split("|"), may_be_file=False) if "|" in kind else None


def _variants(typed: str) -> list[str]:
    """A base comes first, and anything else after a plus."""
    head, plus, _ = typed.rpartition("+")
    return [
        head + plus + rule.name
        for rule in known_rules().values()
        if issubclass(rule, Base) != bool(plus) and rule.name not in head.split("+")
    ]


def _instances(typed: str) -> Iterable[str]:
    """A file goes before the catalogue, here as in reading."""
    return () if any(file.name.startswith(typed) for file in Path().iterdir()) or not typed else catalogue()
