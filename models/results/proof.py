"""What `prove` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from whacamole.models.instance import Instance
from whacamole.models.numbers.exact import Exact, Ratio
from whacamole.models.protocol.constants import Setting
from whacamole.models.replay.outcome import Replay
from whacamole.models.results.reach import longest_deadline
from whacamole.models.shown import Captioned
from whacamole.models.strategies.adaptive_witness import AdaptiveWitness

if TYPE_CHECKING:
    from networkx import DiGraph


@dataclass(frozen=True)
class Pattern:
    """An instance with a stretch of steps that can be repeated at will."""

    replay: Replay
    """The instance with `rounds` rounds, played exactly."""
    rounds: int
    first_round: range
    """The steps of the first round. The others follow at once."""
    factor: Exact
    """Each round's weights are those of the one before times this, in the limit."""
    ratio: Ratio
    """What the ratio approaches as the rounds grow in number."""


@dataclass(frozen=True)
class Potential:
    """Whenever play is in `state` and the weights obey `conditions`, OPT + Φ ≤ R·ALG so far.

    The adversary's gain so far stands for OPT. Φ is the greatest of `forms`.
    """

    state: str
    conditions: tuple[str, ...]
    forms: tuple[str, ...]


@dataclass(frozen=True)
class Situation:
    """A state in which play can be between steps, and what then holds of its weights."""

    state: str
    conditions: tuple[str, ...]


@dataclass(frozen=True)
class TightCase:
    """A step whose `inequality` holds with equality at `weights`, or in the limit as they are approached."""

    state: int
    """Where it starts, counted from 0 through the `states` of all formulas."""
    weights: tuple[str, ...]
    algorithm: str
    """What the algorithm gains."""
    adversary: str
    inequality: str


@dataclass(frozen=True)
class Formula:
    """In each of `states`, Φ is the greatest of `forms`."""

    forms: tuple[str, ...]
    states: tuple[Situation, ...]
    tight: tuple[TightCase, ...]
    """The steps from these states, the simplest first. If none was found, those that lead to them."""


@dataclass(frozen=True)
class Lemma:
    """Between steps, OPT + Φ ≤ R·ALG so far for one of `formulas`. It leaves out states within a step."""

    states: str
    """What a state is made of: `rows` at any width, `contenders` at a bounded span, or all active `items`."""
    hands_over: bool
    """Whether the adversary is handed the algorithm's pending items after each step, and paid for that."""
    letters: tuple[str, ...]
    """What the letters mean that are the same in every state."""
    formulas: tuple[Formula, ...]


@dataclass(frozen=True)
class AtWidth:
    """What was proved for at most `width` items active at once."""

    width: int
    lower: Ratio
    upper: Ratio


@dataclass(frozen=True)
class OnContenders:
    """A theorem about another rule: the given one with `line` put first."""

    upper: Exact
    line: str


@dataclass(frozen=True)
class Proof(Captioned):
    """What is known of the supremum of OPT/ALG over the instances of `variant`, of any length."""

    algorithm: str
    variant: str
    verdict: str
    """`proved`, `refuted` or `unknown`. Without a claim, `proved` means that `lower` equals `upper`."""
    claim: Exact | None
    upper: Ratio | None
    """No instance has a higher ratio. None if no bound was proved."""
    lower: Ratio
    """Instances reach or approach this ratio; `math.inf` if it is unbounded."""
    attained: bool
    """Whether an instance is known to have just the ratio `lower`."""
    replay: Replay | None
    """The witness of `lower`, played exactly. None if it is a `strategy`, or the run met no instance."""
    limit: tuple[Exact, ...] | None = None
    """The weights of the witness's items that give or approach `lower`, with the heaviest as 1."""
    pattern: Pattern | None = None
    """Where `lower` is approached by ever longer instances, how they are built."""
    reason: str | None = None
    """Why the verdict is `unknown`."""
    exhausted: int = 0
    """The bounded search covered every instance of up to this many items and `exhausted_steps`."""
    states: int = 0
    """How many states the invariant behind `upper` has."""
    potentials: tuple[Potential, ...] = field(default=(), repr=False)
    """That invariant in words, shortest first, if `explain` was set."""
    weights: tuple[Exact, ...] | None = None
    """The weights covered, or None for all positive reals."""
    parameters: Mapping[str, Setting] = field(default_factory=dict)
    is_for_any_width: bool = False
    """Whether the variant has no `widthK`."""
    widths: tuple[AtWidth, ...] = ()
    """Where no proof at any width settled it, the results for the widths that were tried instead."""
    state_graph: "DiGraph | None" = field(default=None, compare=False, repr=False)
    """The invariant behind `upper` as a NetworkX graph, if `state_graph` was set and time was left.

    A node is a state, named as in the certificate, with its `potentials`. An edge is an arrival or a step
    that is possible from some point of the invariant. `graph["start"]` names the first state.
    """
    assumes: tuple[str, ...] = ()
    """What must be true of the user's code for this to hold. Each sentence names a file and line."""
    adversary: str = "oblivious"
    """Whom `lower` and the verdict are about. `upper` holds against both."""
    randomized: bool = False
    """Whether the algorithm returned probabilities. If not, both adversaries come to the same."""
    strategy: AdaptiveWitness | None = None
    """The witness in place of `replay`, where the adaptive adversary needs to see the draws."""
    searched_weights: tuple[Exact, ...] | None = None
    """The weights of the bounded search, if a randomized algorithm needed a list that was not given."""
    on_contenders: OnContenders | None = None
    """For a packet rule that loops over `pending`, what was proved once it sees only the contenders."""
    lemma: Lemma | None = field(default=None, repr=False)
    """`potentials` as a short proof, if `explain` was set."""

    @property
    def witness(self) -> Instance | AdaptiveWitness | None:
        """What beats a refuted claim, or else replays to within 0.1% of `lower`."""
        return self.replay.instance if self.replay else self.strategy

    @property
    def exhausted_steps(self) -> int:
        return 2 * self.exhausted

    @property
    def exhausted_deadline(self) -> int | None:
        """On packets, how many steps ahead the deadlines in the bounded search reached."""
        return longest_deadline(self.variant, self.exhausted)
