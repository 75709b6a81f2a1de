"""What `tune` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from whacamole.models.errors import InputError
from whacamole.models.files.atomic import PathLike, write_atomically
from whacamole.models.files.formats import FIGURE_FORMATS, format_of
from whacamole.models.numbers.exact import Exact, Ratio
from whacamole.models.protocol.constants import Setting
from whacamole.models.results.reach import longest_deadline
from whacamole.models.results.worst_case import Hunt, WorstCase
from whacamole.models.shown import Captioned, shown_as


@dataclass(frozen=True)
class Landscape:
    """The exact worst ratio on a grid over one or two constants."""

    names: tuple[str, ...]
    grid: int
    """The number of points on each axis, evenly spaced between the ends of its range."""
    held: Mapping[str, Exact]
    """The other tuned constants."""
    ratios: Mapping[tuple[Exact, ...], Ratio]
    """By the values of `names`. A run that was stopped lacks some points."""
    longer: Mapping[tuple[Exact, ...], float] = field(default_factory=dict)
    """Where the longer instances that steered the tuning give more: about how much."""


@dataclass(frozen=True)
class Tuning(Captioned):
    """The best constants that were found. Their ratio is exact, but better ones may exist."""

    algorithm: str
    variant: str
    items: int
    steps: int
    parameters: Mapping[str, Setting]
    """Every constant, tuned or not."""
    ranges: Mapping[str, tuple[Exact, Exact]]
    """The ends, both excluded, for each constant that was tuned."""
    worst_case: WorstCase | None
    """The full search with these constants. None only if the run stopped before its first search ended."""
    start: Mapping[str, Exact]
    """The defaults of the tuned constants, or the middle of a range that excludes its default."""
    start_ratio: Ratio | None
    complete: bool
    """Whether the tuning ended by itself."""
    searches: int
    landscape: Landscape | None = None
    first_search: WorstCase | None = None
    """If the run stopped in its first search: what that had found, with the constants of `start`."""
    solver_failures: int = 0
    """How often a solver failed, so that a step towards better constants was left out. `ratio` is exact."""
    longer: Hunt | None = None
    """A hunt for longer instances with these constants. None if there was none."""
    hunt: int | None = None
    """The size of the hunts that steered the tuning, if any did."""
    is_provable: bool = False
    """Whether `prove` takes this variant and algorithm."""

    @property
    def ratio(self) -> Ratio | None:
        """The worst ratio with `parameters`, over every instance of up to `items` items."""
        return self.worst_case.ratio if self.worst_case else None

    @property
    def longest_deadline(self) -> int | None:
        """On packets, only deadlines up to this many steps ahead were searched. None on other bases."""
        return longest_deadline(self.variant, self.items)

    @property
    def weights(self) -> tuple[Exact, ...] | None:
        """The weights that `ratio` covers, or None for all positive reals."""
        return self.worst_case.weights if self.worst_case else None

    @property
    def versus(self) -> str | None:
        """The online algorithm whose gain takes OPT's place, if any."""
        return self.worst_case.versus if self.worst_case else None

    @property
    def assumes(self) -> tuple[str, ...]:
        """What must be true of the user's code for `ratio` to hold."""
        search = self.worst_case or self.first_search
        return search.assumes if search else ()

    def save_plot(self, path: PathLike, *, title: str | None = None) -> None:
        """Draws `landscape` as SVG or TikZ, by the suffix .svg or .tex. An empty `title` is left out."""
        if self.landscape is None:
            raise InputError("This tuning has no landscape to plot. Call tune with landscape=True.")
        write_atomically(path, shown_as(format_of(path, FIGURE_FORMATS), self, title))
