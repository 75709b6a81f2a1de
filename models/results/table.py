"""What `table` returns."""

from dataclasses import dataclass

from whacamole.models.files.atomic import PathLike, write_atomically
from whacamole.models.numbers.exact import Exact
from whacamole.models.results.worst_case import WorstCase
from whacamole.models.shown import Printed, shown_as


@dataclass(frozen=True)
class Row(WorstCase):
    """A worst case, and the published ratio that covers its variant, if there is one."""

    claimed: Exact | None = None
    source: str | None = None


@dataclass(frozen=True)
class Table(Printed):
    """One row for each algorithm and variant. A table that was stopped lacks those that were not begun."""

    rows: tuple[Row, ...]
    complete: bool
    constants: tuple[str, ...] = ()
    """The constants that were set, each as `name = value`."""

    @property
    def assumes(self) -> tuple[str, ...]:
        """What must be true of the user's code for all rows to hold."""
        return tuple(dict.fromkeys(sentence for row in self.rows for sentence in row.assumes))

    def render(self, format: str = "text") -> str:
        """The table as `text`, `markdown`, `latex` or `csv`."""
        return str(shown_as("text", self, format))

    def save(self, path: PathLike, *, format: str | None = None) -> None:
        """Writes the table in `format`, or else as the name ends: in .txt, .md, .tex or .csv."""
        write_atomically(path, shown_as("file", self, path, format))

    def _repr_html_(self) -> str:
        return str(shown_as("html", self))
