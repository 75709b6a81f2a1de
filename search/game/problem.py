"""What a bounded search is asked, and how far it has got."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from whacamole.models.algorithms import built_ins
from whacamole.models.errors import InputError, option, some_weights
from whacamole.models.instance import Instance
from whacamole.models.limits import CACHE_MEGABYTES
from whacamole.models.numbers.exact import ONE, ZERO, Exact
from whacamole.models.protocol.algorithm import Algorithm, assumed
from whacamole.models.replay.outcome import Replay
from whacamole.models.results.worst_case import WorstCase
from whacamole.models.strategies.adaptive_witness import Round
from whacamole.models.variants import Variant
from whacamole.search.game.game import Game
from whacamole.search.game.pruning import Pruning
from whacamole.search.game.scenario import Peak, Scenario
from whacamole.search.tracing.restriction import examined

ADVERSARIES = ("oblivious", "adaptive")

NOTHING_YET = Peak(ONE, attained=False)
"""Every instance beats this, since no ratio is below 1."""

_Witness = TypeVar("_Witness")


@dataclass(frozen=True)
class Problem:
    algorithm: Algorithm
    variant: Variant
    items: int
    steps: int
    weights: tuple[Exact, ...] | None = None
    exceeds: Exact | None = None
    pruning: Pruning = field(default_factory=Pruning)
    cache_megabytes: float = CACHE_MEGABYTES
    rival: Algorithm | None = None
    """The online algorithm that takes OPT's place, if any."""

    def __post_init__(self) -> None:
        for player in self.players:
            if not self.weights and any(
                each.needs_weights and each.function is player.function for each in built_ins().values()
            ):
                raise player.error(
                    "needs concrete weights, but the search covers all real weights at once.\n"
                    f"Pass {some_weights()} to search those values only."
                )
        self.variant.check_playable(self.steps)

    @property
    def players(self) -> list[Algorithm]:
        return [self.algorithm, self.rival] if self.rival else [self.algorithm]

    @property
    def floor(self) -> Peak:
        """Every instance beats this. A rival, or a slower OPT, may gain less than the algorithm."""
        return Peak(ZERO, attained=False) if self.rival or self.variant.is_augmented else NOTHING_YET

    def examined(self) -> "Problem":
        """With what tracing shows of a user's restriction. On listed weights it may act otherwise."""
        return self if self.weights else replace(self, variant=examined(self.variant, self.items))

    def setting_aside(self, places: Sequence[Iterable[str] | None]) -> "Problem":
        """With `Algorithm.setting_aside` for each of the players."""
        rival = self.rival and self.rival.setting_aside(places[-1])
        return replace(self, algorithm=self.algorithm.setting_aside(places[0]), rival=rival)

    def unsound_rules(self) -> tuple[str, ...]:
        seen = self.variant.as_seen(any(each.reads_upcoming for each in self.players))
        return tuple(Pruning().sound_on(seen, has_rival=self.rival is not None).turned_off())

    def nothing_to_measure(self) -> InputError:
        """For a whole search that met no instance."""
        size = f"of {self.variant} with up to {self.items} items and {self.steps} steps"
        if not self.variant.own:
            return InputError(
                f"Neither algorithm collects anything on an instance {size}. Make one return an item."
            )
        idle = " on which an algorithm collects something" if self.rival else ""
        return InputError(
            f"There is no instance {size}{idle}. Raise {option('items')} or {option('steps')}, or allow more."
        )

    def without(self, rules: Iterable[str]) -> "Problem":
        return replace(self, pruning=Pruning.without([*self.pruning.turned_off(), *rules]))

    def game(self, *, names_picks: bool = True, may_start_again: bool = False) -> Game:
        return Game(
            self.algorithm,
            self.variant,
            reach=self.items,
            weights=self.weights,
            pruning=self.pruning,
            names_picks=names_picks,
            rival=self.rival,
            may_start_again=may_start_again,
        )

    def result(self, peak: Peak, exhausted: int, replay: Replay | None, **details: Any) -> WorstCase:
        return WorstCase(
            algorithm=self.algorithm.name,
            parameters=self.algorithm.settings,
            variant=self.variant.name,
            items=self.items,
            steps=self.steps,
            weights=self.weights,
            ratio=peak.ratio,
            attained=peak.attained,
            complete=exhausted == self.items or not isinstance(peak.ratio, Exact),
            exhausted=exhausted,
            replay=replay,
            versus=self.rival.name if self.rival else None,
            assumes=assumed(*self.players, *self.variant.own),
            **details,
        )

    def is_settled_by(self, peak: Peak) -> bool:
        """Whether there is no need to search on."""
        return not isinstance(peak.ratio, Exact) or (self.exceeds is not None and peak.ratio > self.exceeds)


@dataclass
class StandingOf(Generic[_Witness]):
    """Engines keep this current, so that a search that is stopped still has an answer."""

    best: tuple[Peak, _Witness] | None = None
    exhausted: int = 0
    """Every instance of up to this many items has been covered."""
    counts: Counter[str] = field(default_factory=Counter)
    """Nodes visited, and how often each pruning rule applied."""
    floor: Peak = NOTHING_YET
    forks: Counter[str] = field(default_factory=Counter)
    """How often each line of the user's forked a trace, from samples."""

    @property
    def peak(self) -> Peak:
        return self.best[0] if self.best else self.floor


Standing = StandingOf[Scenario]
RandomizedStanding = StandingOf[Scenario | Instance | Round]
