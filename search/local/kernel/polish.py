"""The worst weights on one decision path, in floats. They only steer.

It takes turns: OPT's matching for the weights, and the weights with OPT ≥ 1 that give ALG least. A hunt does
this thousands of times a second, and building each program for OR-Tools would take most of that second.
"""

import math
from typing import NamedTuple

from whacamole.search.native.arrays import Floats, Ints

_MARGIN = 1e-6
"""The share by which a strict inequality must hold."""
_TINY = 1e-11
_MOST_TURNS = 4


class Program(NamedTuple):
    """With n items, only the first n entries count of each array that goes by item."""

    spans: Ints
    """First and last step of each item in turn, where a step has room for one item."""
    collected: Ints
    """The items that the algorithm collects."""
    terms: Floats
    """Item and factor in turn, for one linear form after another. The item −1 ends a form."""
    answers: Ints
    """For each comparison in turn: where its heavier and its lighter form start, and 1 if it is strict."""
    weights: Floats
    """By item. They come in on the path, and go out as the worst that were found."""
    table: Floats
    """Each line gives a quantity that may not be negative, as multiples of n free ones and then a constant.
    The lines are each weight's excess over the lightest allowed, ALG, OPT − 1, and the comparisons."""
    numbers: Floats
    """The lightest weight allowed, and the ratio that comes out."""
    taken: Ints
    order: Ints
    slots: Ints
    holders: Ints


def _lay_slots(work: Program, size: int) -> None:
    """The steps in which a player is busy who collects every item as early as it can. OPT needs no others."""
    slots = work.slots
    for item in range(size):
        at = item
        while at and slots[at - 1] > work.spans[2 * item]:
            slots[at] = slots[at - 1]
            at -= 1
        slots[at] = work.spans[2 * item]
    for at in range(1, size):
        slots[at] = max(slots[at], slots[at - 1] + 1)


def _place(work: Program, size: int, item: int, for_real: bool) -> bool:
    """Of two items that want a slot, the one that can wait longer moves on. False if it cannot."""
    last = work.spans[2 * item + 1]
    for at in range(size):
        if work.slots[at] > last:
            break
        if work.slots[at] >= work.spans[2 * item]:
            held = work.holders[at]
            if held == 0 or held > last:
                if for_real:
                    work.holders[at] = last
                last = held
            if held == 0:
                return True
    return False


def _match(work: Program, size: int) -> bool:
    """Sets `taken` to the heaviest matching for `weights`, and says whether that changed it."""
    for item in range(size):
        work.holders[item], at = 0, item
        while at and work.weights[work.order[at - 1]] < work.weights[item]:
            work.order[at] = work.order[at - 1]
            at -= 1
        work.order[at] = item
    has_changed = False
    for at in range(size):
        item = work.order[at]
        fits = int(_place(work, size, item, False) and _place(work, size, item, True))
        has_changed |= fits != work.taken[item]
        work.taken[item] = fits
    return has_changed


def _ratio(work: Program, size: int, gains: int) -> float:
    opt = gain = 0.0
    for item in range(size):
        opt += work.weights[item] * work.taken[item]
    for at in range(gains):
        gain += work.weights[work.collected[at]]
    return opt / gain if gain else math.inf


def _add_form(work: Program, line: int, start: int, sign: float) -> None:
    while work.terms[start] >= 0:
        work.table[line, int(work.terms[start])] += sign * work.terms[start + 1]
        start += 2


def _fill(work: Program, size: int, gains: int, count: int) -> None:
    table = work.table
    for line in range(size + 2 + count):
        for column in range(size + 1):
            table[line, column] = 0
    for item in range(size):
        # A slight cost for each item keeps the method from going round in circles.
        table[item, item], table[size, item] = 1, 1e-9 * (1 + item / size)
        table[size + 1, item] = work.taken[item]
    for at in range(gains):
        table[size, work.collected[at]] = 1
    table[size + 1, size] = -1
    for at in range(count):
        line = size + 2 + at
        _add_form(work, line, work.answers[3 * at], 1.0)
        _add_form(work, line, work.answers[3 * at + 1], -1.0)
        for column in range(size):
            table[line, column] -= _MARGIN * work.answers[3 * at + 2] * abs(table[line, column])
    for line in range(size, size + 2 + count):
        for column in range(size):
            table[line, size] += work.numbers[0] * table[line, column]


def _solve(table: Floats, size: int, lines: int) -> bool:
    """The dual simplex method: no free quantity lowers ALG, and each pivot mends the most negative line."""
    for _ in range(20 * size):
        broken, lowest = -1, -1e-14
        for line in range(lines):
            if table[line, size] < lowest and line != size:
                broken, lowest = line, table[line, size]
        if broken < 0:
            return True
        entering, cheapest = -1, math.inf
        for column in range(size):
            if table[broken, column] > _TINY and table[size, column] < cheapest * table[broken, column]:
                entering, cheapest = column, table[size, column] / table[broken, column]
        if entering < 0:
            return lowest > -_TINY
        scale = 1 / table[broken, entering]
        for line in range(lines):
            times = table[line, entering] * scale
            if times != 0 and line != broken:
                for column in range(size + 1):
                    table[line, column] -= times * table[broken, column]
                table[line, entering] = times
        for column in range(size + 1):
            table[broken, column] = column == entering
    return False


def polish(work: Program, size: int, gains: int, count: int) -> int:
    """For `size` items, of which `gains` are collected, and `count` comparisons. Returns 1 if the table is
    solved, and 0 if it is not. Weights and ratio go together either way."""
    _lay_slots(work, size)
    _match(work, size)
    is_solved = False
    for _ in range(_MOST_TURNS):
        _fill(work, size, gains, count)
        is_solved = _solve(work.table, size, size + 2 + count)
        if not is_solved:
            break
        for item in range(size):
            work.weights[item] = work.numbers[0] + max(work.table[item, size], 0.0)
        if not _match(work, size):
            break
    work.numbers[1] = _ratio(work, size, gains)
    return int(is_solved)
