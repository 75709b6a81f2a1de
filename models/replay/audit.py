"""Tests that a function behaves in a search as it does in a replay.

A search calls it with fresh items, symbolic weights and a copy of its memory. A function that can tell, as by
`id(item)`, `is` or the order of a set, would get the answer for another algorithm. So it plays some seeded
instances both ways. This is a test, and no proof.
"""

import random
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NoReturn

from whacamole.models.errors import InputError
from whacamole.models.history import History
from whacamole.models.instance import Instance
from whacamole.models.item import Item, Pending, set_arrives_in
from whacamole.models.numbers.exact import ONE, Exact
from whacamole.models.numbers.symbolic import Terms, Weight, value_at
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.lottery import read_lottery
from whacamole.models.protocol.memory import EMPTY_MEMORY, UnsupportedMemoryError, freeze, thaw
from whacamole.models.replay.simulate import Simulation
from whacamole.models.variants import Board, Variant, parse_variant

_AUDITED_ITEMS = 6
_LONGEST_DEADLINE = 8
_WEIGHTS = tuple(map(Exact, (1, 2, 3, 4, 5, 6, 9, 12, 100)))


def audit(
    algorithm: Algorithm,
    variant: Variant,
    weights: Sequence[Exact] | None,
    items: int = _AUDITED_ITEMS,
    steps: int = 2 * _AUDITED_ITEMS,
) -> None:
    """Raises `AlgorithmError` if the two ways differ. Any other fault is left for the search to explain."""
    if algorithm.copying_steers():
        raise algorithm.error(
            "is not deterministic: two runs differed on the items of a test, when only one had its memory "
            "copied.\nMemory is copied between calls, so compare its values with == and not `is`."
        )
    variant = variant.without_own()
    weights = variant.only_weights or (tuple(weights) if weights else None)
    for instance in _instances(variant.name, weights or _WEIGHTS, min(items, _AUDITED_ITEMS), steps):
        stand_in = _StandIn(algorithm, variant, is_symbolic=weights is None)
        differs = False
        with suppress(InputError, UnsupportedMemoryError):
            differs = _choices(algorithm, instance) != _choices(Algorithm(stand_in), instance)
        if differs and not stand_in.has_refused:
            spelled = " ".join(f"({item.weight},{item.first},{item.last})" for item in instance.items)
            raise algorithm.error(
                f"is not deterministic: two runs differed on the items (weight, first, last) {spelled}.\n"
                "Keep all state in the `memory` parameter, and draw no random numbers. Memory is copied "
                "between calls, so compare its values with == and not `is`. Let nothing depend on id(), the "
                "order of a set, or the text or type of a weight."
            )


def _choices(algorithm: Algorithm, instance: Instance) -> list[object]:
    """The odds in each step, by place. Play goes on with the likeliest pick."""
    choices: list[object] = []

    def draw(result: object, pending: Pending, step: int) -> Item | None:
        odds = read_lottery(algorithm, result, pending).odds
        choices.append([(item and pending.index(item), float(chance)) for item, chance in odds])
        return max(odds, key=lambda pair: float(pair[1]))[0]

    for _ in Simulation(algorithm, instance, draw=draw).turns():
        pass
    return choices


class _StandIn:
    """An algorithm that asks another in the way that a search does. It also judges the comparisons."""

    def __init__(self, algorithm: Algorithm, variant: Variant, *, is_symbolic: bool) -> None:
        self._algorithm, self._is_symbolic = algorithm, is_symbolic
        self._shows_deadlines = variant.base.shows_deadlines
        self._items: list[Item] = []
        self._memory = EMPTY_MEMORY
        # These stay alive, so that no later copy gets the address of an earlier one.
        self._copies: list[list[Item]] = []
        self.has_refused = False

    def __call__(
        self, pending: Pending, active: Pending, step: int, upcoming: Pending | None = None
    ) -> object:
        self._items += [item for item in (*active, *(upcoming or ())) if item not in self._items]
        self._copies.append(copies := [self._copy(at) for at in reversed(range(len(self._items)))][::-1])
        copy_of, original = (
            dict(zip(self._items, copies, strict=True)),
            dict(zip(copies, self._items, strict=True)),
        )
        memory = thaw(self._memory, copies, self)
        shown = [tuple([copy_of[item] for item in items]) for items in (pending, active)]
        upcoming = upcoming and tuple([copy_of[item] for item in upcoming])
        result = self._algorithm.call(shown[0], memory, shown[1], step, upcoming)
        self._memory = freeze(
            memory, lambda item: copies.index(item) if item in original else self.refuse("")
        )
        if isinstance(result, Mapping):
            return {original.get(key, key): chance for key, chance in result.items()}
        return original.get(result, result) if isinstance(result, Item) else result

    def _copy(self, variable: int) -> Item:
        item = self._items[variable]
        weight = Weight(((variable, ONE),), self) if self._is_symbolic else item.weight
        copy = Item(weight, item.deadline if self._shows_deadlines else None)
        set_arrives_in(copy, item.arrives_in)
        return copy

    def exceeds(self, left: Terms, right: Terms) -> bool:
        weights = [item.weight for item in self._items]
        return value_at(left, weights) > value_at(right, weights)

    def refuse(self, message: str) -> NoReturn:
        self.has_refused = True
        raise InputError(message)


@lru_cache(maxsize=64)
def _instances(name: str, weights: tuple[Exact, ...], items: int, steps: int) -> list[Instance]:
    """Their number grows with the size, as a search's time does."""
    variant, draw = parse_variant(name), random.Random(0)
    if variant.base.shows_deadlines and variant.reach(items) > _LONGEST_DEADLINE:
        variant = variant.without("span")
    drawn = (_drawn(variant, draw.choices(weights, k=3), items, steps, draw) for _ in range(2**items + 4))
    reweighed = (_reweighed(each, variant) for each in drawn)
    return [each for each in reweighed if not variant.violation(each.items)]


def _drawn(
    variant: Variant, weights: Sequence[Exact], items: int, steps: int, draw: random.Random
) -> Instance:
    """Few weights make for ties."""
    board, history, count = Board(), History(), 0
    named, variant = variant, variant.without("lookahead")
    while not history.steps or board.slots or (count < items and history.steps < steps and not board.closed):
        while count < items and history.steps < steps and (not board.slots or draw.random() < 0.65):
            if not (arrivals := list(variant.arrivals(board, items))):
                break
            place, slot = draw.choice(arrivals)
            board, history = board.with_slot(place, slot), history.with_item(place, draw.choice(weights))
            count += 1
        board, history = variant.after_step(board), history.after_step()
        deletions = sorted(variant.deletions(board), key=len)
        places = deletions[-1 if history.steps >= steps else int(draw.random() ** 2 * len(deletions))]
        board, history = board.without(places), history.without(places)
    return history.instance(named)


def _reweighed(instance: Instance, variant: Variant) -> Instance:
    """Weights that rise along the queue, if the variant does not allow them as they are."""
    if not variant.violation(instance.items):
        return instance
    items = variant.in_order(instance.items)
    rising = sorted(item.weight for item in items)
    return Instance(
        tuple(item._replace(weight=to) for item, to in zip(items, rising, strict=True)), instance.variant
    )
