"""Guesses where a hull that keeps growing is headed.

A guess only ever adds rays, and the cover must still close afterwards. So a wrong one can cost a proof,
but cannot give a false one.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, pairwise

from whacamole.models.numbers.exact import ZERO, Exact, exact, simplest_between

Ray = tuple[Exact, ...]

_SLACK = Fraction(1, 4096)
_DWINDLING = Fraction(9, 10)


def limit_of(rays: Sequence[Ray]) -> Ray | None:
    """The limit of a sequence that ends in the last ray, if four of its terms move geometrically."""
    for unit in range(len(rays[-1]) - 1):
        if not rays[-1][unit]:
            continue
        *earlier, last = [tuple(entry / ray[unit] for entry in ray) for ray in rays if ray[unit]]
        for first, second in reversed(list(combinations(earlier, 2))):
            terms = list(zip(first, second, last, strict=True))
            if any((a == b) != (b == c) for a, b, c in terms):
                continue
            rates = [(c - b) / (b - a) if a != b else ZERO for a, b, c in terms]
            moves = list(zip(terms, rates, strict=True))
            if tuple(a - (b - a) / rate if rate else a for (a, b, _), rate in moves) not in earlier:
                continue
            if (fastest := max(rates)) < 1:
                limit = tuple(c + (c - b) * rate / (1 - rate) for (_, b, c), rate in moves)
            else:
                limit = tuple(c - b if rate == fastest else ZERO for (_, b, c), rate in moves)
            if min(rates) >= 0 and min(limit[:-1]) >= 0:
                return limit
    return None


def vanishing_point(rays: Sequence[Ray]) -> Ray | None:
    """For rays on one line, along which some weight keeps dwindling, the point where that weight is 0."""
    points = set()
    for old, new in pairwise(rays):
        if not (any(old[:-1]) and any(new[:-1])):
            return None
        rate = min(after / before for before, after in zip(old[:-1], new, strict=False) if before)
        point = [after - rate * before for before, after in zip(old, new, strict=True)]
        if not 0 < rate * max(old[:-1]) < _DWINDLING * max(new[:-1]):
            return None
        points.add(tuple([entry / max(point[:-1]) for entry in point]))
    return points.pop() if len(points) == 1 else None


def rounded_up(ray: Ray) -> Ray | None:
    """The ray with a slightly higher and simpler lead, for where the ratio leaves room to spare."""
    if not (heaviest := max(ray[:-1], default=ZERO)):
        return None
    *weights, lead = (entry / heaviest for entry in ray)
    shift = math.floor(lead) - 1
    low = Fraction(math.ceil((lead - shift) * 2**40), 2**40)
    return (*weights, exact(simplest_between(low, low + _SLACK) + shift))


def between(low: Exact, high: Exact) -> Exact:
    """A simple fraction in that range."""
    grid = math.ceil(4 / (high - low))
    return exact(
        simplest_between(Fraction(math.ceil(low * grid), grid), Fraction(math.floor(high * grid), grid))
    )
