"""A scenario is an instance without its weights, and the cell of weights on which play goes one way."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from whacamole.models.instance import Entry, Instance, default_name
from whacamole.models.numbers.exact import ONE, Exact, Ratio
from whacamole.models.numbers.symbolic import Condition, Terms, added, at_most, scaled
from whacamole.search.game.game import Game
from whacamole.search.game.position import NO_VARIABLE, Move, Phase
from whacamole.search.lp.region import Region, Vector, highest_ratio

Route = tuple[int, ...]
"""A path through the game: the index of each move among the moves of its position."""


class Peak(NamedTuple):
    """A supremum. Peaks compare by ratio, and one that is attained beats one that is only approached."""

    ratio: Ratio
    attained: bool


class Part(NamedTuple):
    """The paths that share the first `fixed` moves of `route` and do not come before it."""

    route: Route = ()
    fixed: int = 0

    def split(self) -> "list[Part]":
        """The subtree at the end of the route, and the later siblings of each move that is not fixed."""
        route = self.route
        later = [Part((*route[:at], route[at] + 1), at) for at in range(self.fixed, len(route))]
        return [Part(route, len(route)), *later]


class Find(NamedTuple):
    """The end of an instance that beat the best so far, or else a fault of the algorithm."""

    route: Route
    peak: Peak
    fault: str | None = None


@dataclass(frozen=True)
class Scenario:
    """Variables number the items in the order of the instance."""

    variant: str
    spans: tuple[tuple[int, int], ...]
    """(first, last) of each item."""
    conditions: tuple[Condition, ...]
    collected: frozenset[int]
    """What the algorithm collects."""
    taken: frozenset[int]
    """What the adversary collects."""
    weights: Vector | None = None
    """The weights themselves, where they are concrete."""
    chances: Terms = ()
    """For a randomized algorithm, the probability with which it collects each item."""

    @property
    def gain(self) -> Terms:
        return self.chances or _sum(self.collected)

    def instance(self, weights: Sequence[Exact]) -> Instance:
        entries = (Entry(default_name(at), weights[at], *span) for at, span in enumerate(self.spans))
        return Instance(tuple(entries), self.variant)

    def taking(self, taken: Iterable[int]) -> "Scenario":
        return replace(self, taken=frozenset(taken))

    def beats(self, ratio: Exact, *, strict: bool) -> Condition:
        """OPT > ratio·ALG, or ≥ unless `strict`."""
        return Condition(added(_sum(self.taken), scaled(self.gain, -ratio)), strict)

    def region(self, *more: Condition) -> Region | None:
        return Region.of(len(self.spans), (*self.conditions, *more))

    def limit(self) -> tuple[Ratio, Vector | None]:
        """The supremum of OPT/ALG on a cell that is not empty, and the weights at which it is reached."""
        return highest_ratio(len(self.spans), self.conditions, _sum(self.taken), self.gain)

    def near_peak(self, hair: Exact) -> Vector:
        """Weights in a cell that is not empty, about `hair` from its supremum, or else above 1/`hair`."""
        if self.weights:
            return self.weights
        limit = self.limit()[1]
        region = self.region() if limit else self.region(self.beats(1 / hair, strict=True))
        assert region is not None
        if limit is None:
            return region.point
        return tuple(
            edge + hair * inner / max(region.point) for edge, inner in zip(limit, region.point, strict=True)
        )

    def peak(self) -> Peak | None:
        """The supremum of OPT/ALG on the cell, or None if the cell is empty."""
        if (region := self.region()) is None:
            return None
        ratio, _ = self.limit()
        if not isinstance(ratio, Exact):
            return Peak(math.inf, attained=False)
        return Peak(ratio, region.where([self.beats(ratio, strict=False)]) is not None)


def _sum(variables: Iterable[int]) -> Terms:
    return tuple((variable, ONE) for variable in sorted(variables))


def moves_along(game: Game, route: Route) -> list[Move]:
    at, moves = game.start, []
    for index in route:
        moves.append(game.moves(at)[index])
        at = moves[-1].target
    return moves


def scenario_of(game: Game, moves: Iterable[Move], outweighs: Iterable[tuple[int, int]] = ()) -> Scenario:
    """The scenario of a path from the start. Whatever is active at its end is deleted there.

    `outweighs` narrows its cell by pairs (heavy, light) of items, numbered as they arrive. A tie goes to the
    one that arrived first.
    """
    ordered = game.variant.base.ordered
    at, step = game.start, 0
    # Items are numbered as they arrive. `names` gives the item of each variable of the position.
    names = [NO_VARIABLE] * at.size
    firsts: list[int] = []
    weights: list[Exact] = []
    lasts: dict[int, int] = {}
    conditions: list[Condition] = []
    collected, taken = set(), set()
    # The position may forget an item that must stay active for the sake of the one ahead of it.
    queue: list[int] = []
    deleted: list[int] = []
    for move in moves:
        step += move.starts_step
        if (place := move.arrival) is not None:
            item = len(firsts)
            queue.insert(queue.index(names[place]) if place < len(at.pending_for) else len(queue), item)
            names.append(item)
            firsts.append(step + 1)
            # With lookahead the game runs ahead of the instance, and an item arrives with a negative age.
            age, deadline = move.target.board.slots[place]
            if deadline:
                lasts[item] = step + age + deadline
            if move.target.weights:
                weights.append(move.target.weights[place])
        if not game.weights:
            conditions += [each.renamed([names[v] for v in move.scope]) for each in move.conditions]
        if move.collected != NO_VARIABLE:
            collected.add(names[move.collected])
        if move.taken != NO_VARIABLE:
            taken.add(names[move.taken])
        names = [names[source] for source in move.sources]
        if at.phase is Phase.DELETE:
            staying = names[: len(move.target.pending_for)]
            for item in list(queue):
                if item not in staying:
                    queue.remove(item)
                    deleted.append(item)
                    lasts.setdefault(item, step)
                elif ordered:
                    break
        at = move.target
    if not game.weights:
        conditions += [at_most(light, heavy)._replace(strict=light < heavy) for heavy, light in outweighs]
    order = deleted + queue if ordered else list(range(len(firsts)))
    order.sort(key=lambda item: game.variant.base.order(Entry("", ONE, firsts[item], lasts.get(item, step))))
    index = [order.index(item) for item in range(len(order))]
    for item in range(1, len(weights)):
        in_proportion = Condition(((0, -weights[item]), (item, weights[0])), strict=False)
        conditions += [in_proportion, in_proportion.negated()._replace(strict=False)]
    return Scenario(
        game.variant_name,
        tuple((firsts[item], lasts.get(item, step)) for item in order),
        tuple(dict.fromkeys(each.renamed(index) for each in conditions)),
        frozenset(index[item] for item in collected),
        frozenset(index[item] for item in taken),
        tuple(weights[item] for item in order) if weights else None,
    )
