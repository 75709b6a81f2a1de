"""The plan, which is the heaviest subset of packets that can all still be sent, and its contenders."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from functools import lru_cache
from heapq import heappush, heappushpop
from itertools import combinations, groupby
from operator import attrgetter
from typing import Any, TypeGuard

from whacamole.models.item import Item, Unlisted
from whacamole.models.numbers.ranking import Outcomes, ranker_of

_deadline_of, _weight_of = attrgetter("deadline"), attrgetter("weight")


class UnlistedPackets(Unlisted):
    """Packets that cannot be listed, but whose contenders can."""

    __slots__ = ()

    @abstractmethod
    def contenders(self) -> tuple[Item, ...]: ...

    @abstractmethod
    def in_order(self, contenders: Sequence[Item]) -> tuple[Item, ...]:
        """Some of its contenders, in its own order."""


def _is_unlisted(packets: Iterable[Item]) -> TypeGuard[UnlistedPackets]:
    return type(packets) is not tuple and issubclass(type(packets), UnlistedPackets)


def plan(pending: Iterable[Item]) -> tuple[Item, ...]:
    """The heaviest subset that can all still be sent, one a step, in the order of `pending`.

    Among equally heavy packets the earliest is kept. A search forks once for each possible plan, where a loop
    over `sorted(pending, …)` forks once for each order.

    Args:
        pending: Packets, each with a `weight` and a `deadline`.

    Examples:
        >>> replay(lambda pending: plan(pending)[0], [(2, 1, 1), (3, 1, 2), (5, 1, 2)], on="packets").gain
        8
    """
    if _is_unlisted(pending):
        return type(pending).in_order(pending, plan(contenders(pending)))
    packets = tuple(pending)
    deadlines, weights = tuple([each.deadline for each in packets]), [each.weight for each in packets]
    if ranker := ranker_of(weights):
        plans, outcomes = _all_plans(deadlines)
        places = plans[ranker.outcome(tuple([weight.terms for weight in weights]), outcomes)]
    else:
        places = _best_plan(deadlines, weights)
    return tuple([packets[place] for place in places])


def contenders(pending: Iterable[Item]) -> tuple[Item, ...]:
    """The d heaviest packets of each deadline d, by deadline and then heavier first (by arrival at a tie).

    No other packet can be in a plan, now or later. A rule that loops over these in place of `pending` can be
    proved for any number of packets.

    Args:
        pending: Packets, each with a `weight` and a `deadline`.

    Examples:
        >>> replay(lambda pending: contenders(pending)[0], [(2, 1, 1), (3, 1, 1)], on="packets").gain
        3
    """
    if _is_unlisted(pending):
        return type(pending).contenders(pending)
    rows = groupby(sorted(pending, key=_deadline_of), key=_deadline_of)
    return tuple([each for due, row in rows for each in sorted(row, key=_weight_of, reverse=True)[:due]])


def _best_plan(deadlines: Sequence[int], weights: Sequence[Any]) -> tuple[int, ...]:
    """By rising deadline; whenever the packets so far do not fit, the lightest of them is dropped."""
    kept: list[tuple[Any, int]] = []
    for place in sorted(range(len(deadlines)), key=deadlines.__getitem__):
        (heappush if len(kept) < deadlines[place] else heappushpop)(kept, (weights[place], -place))
    return tuple(sorted(-negated for _, negated in kept))


@lru_cache(maxsize=4096)
def _all_plans(deadlines: tuple[int, ...]) -> tuple[list[tuple[int, ...]], Outcomes]:
    """The subsets that fit form a matroid. So a largest one is the plan if and only if each of its packets
    outweighs each packet outside that could take its place."""
    places = range(len(deadlines))
    size = len(_best_plan(deadlines, places))
    plans = [each for each in combinations(places, size) if _fits([deadlines[place] for place in each])]
    known = set(map(frozenset, plans))
    wins = [
        tuple(
            (inside, outside)
            for outside in places
            for inside in (each if outside not in each else ())
            if frozenset(each) ^ {inside, outside} in known
        )
        for each in plans
    ]
    return plans, Outcomes(tuple(wins))


def _fits(deadlines: list[int]) -> bool:
    return all(deadline > ahead for ahead, deadline in enumerate(sorted(deadlines)))
