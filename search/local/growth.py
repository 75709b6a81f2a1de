"""Random changes that make a new shape, with weights to start from, out of one that did well."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from random import Random

from whacamole.search.game.problem import Problem
from whacamole.search.local.shape import Shape
from whacamole.search.local.trials import ListedWeights, RealWeights

Sketch = Sequence[tuple[int, int, float]]
"""An instance as (first, last, weight) for each item."""


@dataclass(slots=True)
class _DraftItem:
    first: int
    last: int
    weight: float

    def copy(self) -> "_DraftItem":
        return _DraftItem(self.first, self.last, self.weight)


class Draft:
    """An instance that is being changed. Its items stand in the order in which the algorithm sees them."""

    def __init__(
        self, problem: Problem, sketch: Sketch, weights: RealWeights | ListedWeights, draw: Random
    ) -> None:
        self._problem, self._weights, self._draw = problem, weights, draw
        self.items = [_DraftItem(*item) for item in sketch]

    def change(self, fewest: int, most: int, floor: float) -> None:
        """One change or a few, which leave the number of items within these limits."""
        draw = self._draw
        if self._problem.algorithm.reads_step and draw.random() < 0.1:
            self._delay()
        elif draw.random() < 0.7 and self._drop_below(floor) and draw.random() < 0.5:
            self.grow()
        elif draw.random() < 0.2:
            self.extend(most)
        else:
            draw.choices([self.alter, self.grow, self.shrink], [5, 3, 1])[0]()
            while draw.random() < 0.3:
                draw.choice([self.alter, self.alter, self.grow, self.shrink])()
        while len(self.items) < fewest:
            self.grow()
        while len(self.items) > most:
            self.shrink()

    def extend(self, most: int) -> None:
        """Copies a few items or steps."""
        draw, count = self._draw, self._draw.choice([1, 2, 2, 3])
        for _ in range(len(self.items) + count - most):
            self.shrink()
        for _ in range(count):
            draw.choices([self.twin, self._clone, self._repeat, self.alter], [10, 2, 1, 1])[0]()

    def close_gaps(self) -> None:
        """Moves each arrival up to where an earlier item may still be pending. Apart, two pieces are never
        worse than the worse of them, unless the algorithm remembers the first."""
        items = sorted(self.items, key=lambda item: item.first)
        active_until, busy_until, shift = items[0].last, items[0].first, 0
        for item in items[1:]:
            shift = max(shift, item.first - min(active_until, busy_until + 1))
            item.first, item.last = item.first - shift, item.last - shift
            active_until, busy_until = max(active_until, item.last), max(busy_until + 1, item.first)

    def grow(self) -> None:
        """Adds one item, or a few."""
        self._draw.choices([self._clone, self._add, self._add_pair, self._repeat], [4, 3, 2, 1])[0]()

    def alter(self) -> None:
        """Keeps the number of items."""
        changes = [self._move_end, self._reweigh, self._reorder, self._add_step, self.drop_step, self._cut]
        self._draw.choices(changes, [5, 4, 1, 1, 1, 1])[0]()

    def shrink(self) -> None:
        if len(self.items) > 1:
            self.remove(self._place(), with_step=self._draw.random() < 0.5)

    def _drop_below(self, weight: float) -> bool:
        """Removes the items that the worst weights have pressed to the floor. Says whether there were any."""
        rest = [item for item in self.items if item.weight >= weight]
        if has_dropped := 0 < len(rest) < len(self.items) and not self._problem.weights:
            self.items = rest
        return has_dropped

    def remove(self, place: int, *, with_step: bool) -> None:
        gone = self.items.pop(place)
        if with_step:
            self.drop_step(gone.last)

    def finished(self) -> tuple[Shape, list[float]] | None:
        """Bent to the variant where that is easy, and else None.

        It keeps the limits of the exhaustive search, whose answer is therefore never below a hunt's.
        """
        problem, variant, items = self._problem, self._problem.variant, self.items
        early = min([item.first for item in items] + [1] * problem.algorithm.reads_step) - 1
        shows_deadlines, lifespan = variant.base.shows_deadlines, variant.limit("lifespan")
        longest = variant.reach(problem.items) if shows_deadlines else variant.longest or problem.steps
        is_closed = variant.limit("decremental") is not None
        for item in items:
            item.first = 1 if is_closed else item.first - early
            if lifespan or item.last - early - item.first >= longest:
                item.last = item.first + longest - 1
            else:
                item.last = max(item.last - early, item.first)
        steps = max([item.first if shows_deadlines else item.last for item in items])
        if steps > problem.steps or len(items) > problem.items:
            return None
        items.sort(key=variant.base.order)  # type: ignore[arg-type]
        shape = Shape(variant, tuple([(item.first, item.last) for item in items]))
        if not shape.is_legal:
            # Some variants want the items to arrive in the order in which they leave.
            firsts = accumulate([item.first for item in items], max)
            shape = Shape(variant, tuple(zip(firsts, [item.last for item in items], strict=True)))
        if not shape.is_legal:
            return None
        weights = [item.weight for item in items]
        for lighter, heavier in shape.weight_order:
            weights[heavier] = max(weights[heavier], weights[lighter])
        return shape, weights

    def _place(self) -> int:
        return int(self._draw.random() * len(self.items))

    def _step(self) -> int:
        return 1 + int(self._draw.random() * max([item.last for item in self.items]))

    def _weight(self) -> float:
        return self._weights.near(self.items[self._place()].weight, self._draw)

    def twin(self) -> _DraftItem:
        """Puts a copy right behind an item, mostly with a step of its own in which OPT can collect it."""
        place = self._place()
        self.items.insert(place + 1, twin := self.items[place].copy())
        if self._draw.random() < 0.75:
            step = twin.last
            for at, item in enumerate(self.items):
                item.last += (item.last, at) > (step, place)
                item.first += item.first > step
        return twin

    def _clone(self) -> None:
        twin = self.twin()
        twin.weight = self._weights.near(twin.weight, self._draw)
        twin.first += twin.first < twin.last and self._draw.random() < 0.2

    def _add(self, first: int | None = None) -> None:
        """An item that comes with one of the others, or at any time."""
        draw = self._draw
        if first is None:
            first = draw.choice([self.items[self._place()].first, self._step() + draw.randint(-1, 1)])
        last = draw.choice([first, first + draw.randint(1, 3), max(first, self._step() + draw.randint(0, 1))])
        self.items.insert(draw.randint(0, len(self.items)), _DraftItem(first, last, self._weight()))

    def _add_pair(self) -> None:
        """A new step with two arrivals: one for OPT and one to mislead the algorithm, if all goes well."""
        step = int(self._draw.random() * (max([item.first for item in self.items]) + 2))
        for item in self.items:
            item.first += item.first > step
            item.last += item.last >= step + (self._draw.random() < 0.2)
            item.last = max(item.first, item.last)
        self._add(step + 1)
        self._add(step + 1)

    def _repeat(self) -> None:
        """Plays a few steps twice, with their arrivals. All that follows is scaled alike."""
        start, length = self.items[self._place()].first, self._draw.randint(1, 3)
        factor = self._draw.choice([1, math.exp(self._draw.gauss(0, 0.7))])
        earlier = [item.copy() for item in self.items if start <= item.first < start + length]
        for item in self.items:
            if item.first >= start:
                item.first, item.last = item.first + length, item.last + length
                item.weight = self._weights.scaled(item.weight, factor)
        self.items[:0] = earlier

    def _move_end(self) -> None:
        item, kind = self.items[self._place()], self._draw.random()
        by = self._draw.choice([-2, -1, -1, 1, 1, 2])
        if kind < 0.5:
            item.last = max(item.last + by, item.first)
        elif kind < 0.8:
            item.first = min(item.first + by, item.last)
        else:
            item.first, item.last = item.first + by, item.last + by

    def _delay(self) -> None:
        """Moves the whole instance, which only an algorithm that reads `step` can tell."""
        by = self._draw.choice([-1, 1]) * round(self._problem.steps ** self._draw.random())
        for item in self.items:
            item.first, item.last = item.first + by, item.last + by

    def _reweigh(self) -> None:
        self.items[self._place()].weight = self._weight()

    def _reorder(self) -> None:
        item = self.items.pop(place := self._place())
        self.items.insert(max(place + self._draw.choice([-2, -1, 1, 2]), 0), item)

    def _add_step(self) -> None:
        step, place = self._step(), self._place()
        for at, item in enumerate(self.items):
            item.last += (item.last, at) >= (step, place)
            item.first += item.first > step
            item.last = max(item.first, item.last)

    def drop_step(self, step: int | None = None) -> None:
        step = step or self._step()
        for item in self.items:
            item.first -= item.first > step
            item.last = max(item.last - (item.last >= step), item.first)

    def _cut(self) -> None:
        """Deletes a prefix of the items after some step."""
        step = self._step()
        for item in self.items[: self._place() + 1]:
            if item.first <= step:
                item.last = min(item.last, step)
