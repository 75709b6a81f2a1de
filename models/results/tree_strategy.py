"""What one can do with a strategy against deterministic algorithms."""

import math
from dataclasses import dataclass, field, replace

from whacamole.models.files.atomic import PathLike, write_atomically
from whacamole.models.files.formats import FIGURE_FORMATS, format_of
from whacamole.models.numbers.exact import Ratio
from whacamole.models.protocol.loading import AlgorithmLike, Parameters, load_algorithm
from whacamole.models.replay.outcome import Replay, play
from whacamole.models.results.bound import BoundStrategy
from whacamole.models.shown import shown_as
from whacamole.models.strategies.tree import StrategyTree

ROUNDED_DIGITS = 12
"""Irrational weights are rounded to this many digits where they must be fractions."""


@dataclass(frozen=True)
class TreeStrategy(BoundStrategy):
    """The adversary's answer to each move of a deterministic algorithm, waiting included."""

    tree: StrategyTree = field(repr=False)

    @property
    def ratio(self) -> Ratio:
        """The lowest OPT/ALG of any play, exactly."""
        return self.tree.ratio

    def svg(self, *, title: str | None = None) -> str:
        return str(shown_as("svg", self, title))

    _repr_svg_ = svg

    def tikz(self, *, title: str | None = None) -> str:
        """LaTeX that pdflatex compiles alone, and that a document with the package tikz can `\\input`."""
        return str(shown_as("tikz", self, title))

    def save(self, path: PathLike, *, title: str | None = None) -> None:
        """Writes the tree as SVG or TikZ, as the name ends in .svg or .tex. An empty `title` is left out."""
        write_atomically(path, shown_as(format_of(path, FIGURE_FORMATS), self, title))

    def play(self, algorithm: AlgorithmLike, *, parameters: Parameters | None = None) -> Replay:
        """Plays against a deterministic algorithm. The result's `instance` suits `replay` and `draw`."""
        loaded = load_algorithm(algorithm, parameters)
        tree = self.tree
        # Rounded weights read better as whole numbers, and a strategy holds at any scale.
        if (scale := math.lcm(*[each.denominator for each in tree.weights.values()])) >= 10 ** (
            ROUNDED_DIGITS - 3
        ):
            tree = replace(tree, weights={name: each * scale for name, each in tree.weights.items()})
        return play(loaded, tree.instance_for(loaded))
