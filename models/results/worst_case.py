"""What `worst_case`, `optimize` and `hunt` return."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from whacamole.models.instance import Instance
from whacamole.models.numbers.exact import Exact, Ratio
from whacamole.models.protocol.constants import Setting
from whacamole.models.replay.outcome import Replay
from whacamole.models.results.reach import longest_deadline
from whacamole.models.shown import Captioned
from whacamole.models.strategies.adaptive_witness import AdaptiveWitness


@dataclass(frozen=True)
class WorstCase(Captioned):
    """The highest ratio on instances of `variant` with at most `items` items and `steps` steps."""

    algorithm: str
    variant: str
    items: int
    steps: int
    ratio: Ratio
    """The supremum of OPT/ALG, exactly, or `math.inf`. A lower bound on it unless `complete`."""
    attained: bool
    """Whether an instance has just this ratio. False where it is only approached, or unbounded."""
    complete: bool
    """Whether every instance within `items`, `steps`, `longest_deadline` and `weights` was covered."""
    exhausted: int
    """Every instance of up to this many items was covered, even if the search stopped early."""
    replay: Replay | None
    """The witness, played exactly. None if it is a `strategy`, or if the search stopped before it had one."""
    limit: tuple[Exact, ...] | None = None
    """The weights of the witness's items that give or approach `ratio`, with the heaviest as 1."""
    weights: tuple[Exact, ...] | None = None
    """The weights searched, or None for all positive reals."""
    parameters: Mapping[str, Setting] = field(default_factory=dict)
    counts: Mapping[str, int] = field(default_factory=dict, compare=False, repr=False)
    """The `cells` traced, `positions` built and `nodes` walked, the time for each as `tracing-ms`,
    `building-ms` and `walking-ms`, and how often each pruning rule applied. They vary from run to run."""
    adversary: str = "oblivious"
    randomized: bool = False
    """Whether the algorithm returned probabilities. If not, both adversaries come to the same."""
    scaled: bool = False
    """Whether floats that sum to 1 but for rounding were scaled to sum to 1 exactly."""
    strategy: AdaptiveWitness | None = None
    """The witness of the adaptive adversary against a randomized algorithm."""
    certified: str | None = None
    """The kind of certificate that was written: `bounded`, or `witness` if it covers no upper bound."""
    versus: str | None = None
    """The online algorithm whose gain takes OPT's place, if any. The ratio may then be below 1."""
    pruning_off: tuple[str, ...] = ()
    """The pruning rules that are unsound in this model, and were off. That costs only time."""
    assumes: tuple[str, ...] = ()
    """What must be true of the user's code for this to hold. Each sentence names a file and line."""

    @property
    def witness(self) -> Instance | AdaptiveWitness | None:
        """An instance with the fewest items that replays to within 0.1% of `ratio`, or else `strategy`."""
        return self.replay.instance if self.replay else self.strategy

    @property
    def longest_deadline(self) -> int | None:
        """On packets, only deadlines up to this many steps ahead were searched. None on other bases."""
        return longest_deadline(self.variant, self.items)


@dataclass(frozen=True)
class WorstWeights(WorstCase):
    """The highest ratio on one shape. `complete` says that all weights were covered, on that shape only.

    The witness keeps the instance's items, with their names, order and steps.
    """

    fixed_shape = True

    @property
    def longest_deadline(self) -> None:
        """The shape fixes every deadline."""


@dataclass(frozen=True, kw_only=True)
class Hunt(WorstCase):
    """The worst instance that was found. `ratio` is an exact lower bound, and `complete` is always False."""

    seed: int
    rounds: int
    finished: bool
    """Whether it ended by itself. Then the same arguments give the same result."""
    solver_failures: int = 0
    """Always 0: where a linear program fails, a hunt goes on with the weights that it had."""
    searched_items: int = 0
    """It searched this many items exhaustively, so `ratio` is at least that of `worst_case` there."""
