"""A shape is an instance without its weights: when each item arrives and when it is deleted."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

from whacamole.models.instance import Entry, Instance
from whacamole.models.numbers.exact import ONE, Exact
from whacamole.models.numbers.symbolic import Condition, at_most
from whacamole.models.replay.matroid import heaviest_independent
from whacamole.models.variants import Variant
from whacamole.search.game.scenario import Scenario

ActiveSteps = tuple[int, int]


@dataclass(frozen=True)
class Shape:
    """Items are numbered as in `spans`, which holds (first, last) in the order of the instance."""

    variant: Variant
    spans: tuple[ActiveSteps, ...]

    def instance(self, weights: Sequence[Any]) -> Instance:
        """Each item is named by its number."""
        entries = [Entry(str(item), weights[item], *span) for item, span in enumerate(self.spans)]
        return Instance(tuple(entries), self.variant.name)

    @cached_property
    def _unweighted(self) -> tuple[Entry, ...]:
        return self.instance([ONE] * len(self.spans)).items

    @cached_property
    def is_legal(self) -> bool:
        """Whether some weights make it an instance of the variant, a user's restriction aside."""
        return self.variant.without_own().violation(self._unweighted) is None

    @cached_property
    def order(self) -> list[int]:
        """The items in the order in which the algorithm sees them."""
        return [int(entry.name) for entry in self.variant.in_order(self._unweighted)]

    @cached_property
    def single_steps(self) -> list[int]:
        """First and last of each item in turn, where a step in which OPT collects K counts as K steps."""
        room = self.variant.opt_picks
        return [end for first, last in self.spans for end in ((first - 1) * room + 1, last * room)]

    def visible(self, step: int) -> list[int]:
        """The items that are active, or upcoming."""
        horizon = step + self.variant.lookahead
        return [item for item in self.order if self.spans[item][0] <= horizon and step <= self.spans[item][1]]

    @cached_property
    def weight_order(self) -> list[tuple[int, int]]:
        """Pairs (a, b), by the place of a, such that the variant lets a weigh at most as much as b."""
        if not self.variant.weight_order(2):
            return []
        pairs = self.variant.weight_pairs_of([self.spans[item] for item in self.order])
        named = sorted((a, self.order[b]) for a, b in pairs)
        return [(self.order[a], heavier) for a, heavier in named]

    def heaviest_matching(self, weights: Sequence[Any]) -> frozenset[int]:
        rising = sorted(range(len(self.spans)), key=weights.__getitem__)
        firsts, lasts = ([self.spans[item][end] for item in rising] for end in (0, 1))
        return frozenset(rising[rank] for rank in heaviest_independent(firsts, lasts, self.variant.opt_picks))

    def scenario(
        self,
        conditions: Sequence[Condition],
        collected: frozenset[int],
        taken: frozenset[int] = frozenset(),
        *,
        weights: tuple[Exact, ...] | None = None,
    ) -> Scenario:
        """The variant's own conditions on weights are added."""
        every = tuple(dict.fromkeys(chain((at_most(*pair) for pair in self.weight_order), conditions)))
        return Scenario(self.variant.name, self.spans, every, collected, taken, weights)
