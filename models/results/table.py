"""What `table` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from whacamole.models.errors import InputError, option
from whacamole.models.files.atomic import PathLike, write_atomically
from whacamole.models.files.formats import FIGURE_FORMATS, format_of
from whacamole.models.numbers.exact import Exact
from whacamole.models.protocol.constants import Setting
from whacamole.models.results.worst_case import WorstCase
from whacamole.models.shown import Printed, shown_as


@dataclass(frozen=True)
class Row(WorstCase):
    """A worst case, and the published ratio that covers its variant, if there is one."""

    claimed: Exact | None = None
    source: str | None = None
    named: tuple[str, ...] = ()
    """The constants that stand beside its name: those that were set, or that tell it from another row."""
    series: int = 0
    """Rows of one algorithm and variant have the same number, and differ in the constants that are swept."""


@dataclass(frozen=True)
class Table(Printed):
    """One row for each algorithm, variant and swept value. One that was stopped lacks the last rows."""

    rows: tuple[Row, ...]
    complete: bool
    constants: tuple[str, ...] = ()
    """The constants that were set, each as `name = value`."""
    sweep: Mapping[str, tuple[Setting, ...]] = field(default_factory=dict, hash=False)
    """The values of each constant that was swept."""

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

    def save_plot(self, path: PathLike, *, title: str | None = None) -> None:
        """Plots the ratio against the swept constant, as .svg or .tex. An empty `title` is left out."""
        check_plottable(self.sweep)
        write_atomically(path, shown_as(format_of(path, FIGURE_FORMATS), self, title))

    def _repr_html_(self) -> str:
        return str(shown_as("html", self))


def check_plottable(sweep: Mapping[str, tuple[Setting, ...]]) -> None:
    if len(sweep) != 1 or not all(isinstance(value, Exact) for values in sweep.values() for value in values):
        raise InputError(
            "A plot needs a sweep of one constant, through numbers. "
            f"Give one such as {option('sweep', {'c': '1/2,3/5,2/3'})}, or drop the plot."
        )
