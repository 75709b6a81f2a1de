"""Exact polyhedral cones by the double description method."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from operator import and_
from typing import NamedTuple

from whacamole.models.cones.arithmetic import Arithmetic, Direction, Scalar
from whacamole.models.numbers.exact import Exact

Side = tuple[tuple[Exact, ...], bool]
"""A form over a state's coordinates, and whether it must be above zero rather than at least zero."""


class Cone(NamedTuple):
    """A cone without lines, less the faces on which one of its strict sides is zero.

    Sides are known only by number. `cut` needs the extreme rays and all sides; an image under a linear
    map keeps the bits, which still tell what is left out, but cannot be cut.
    """

    rays: list[Direction]
    tight: list[int]
    """For each ray, a bit for each side on which it lies."""
    sides: int = 0
    strict: int = 0
    """A bit for each strict side."""

    def cut(self, numbers: Arithmetic, form: Direction, *, strict: bool) -> Cone | None:
        """The part where `form` is at least zero, or above if `strict`; None if there is none."""
        values = numbers.products(form, self.rays)
        bit = 1 << self.sides
        rays, tight = _clip(numbers, self.rays, self.tight, values, bit, len(form))
        strict_sides = self.strict | bit if strict else self.strict
        # The sum of the rays is a point of the cone, unless one strict side holds them all.
        return None if reduce(and_, tight, strict_sides) else Cone(rays, tight, self.sides + 1, strict_sides)

    def with_weight(self, numbers: Arithmetic) -> Cone:
        """With a new positive coordinate, before the last."""
        size, bit = len(self.rays[0]), 1 << self.sides
        rays = [(*ray[:-1], numbers.zero, ray[-1]) for ray in self.rays]
        tight = [mask | bit for mask in self.tight]
        return Cone(
            [*rays, numbers.axis(size + 1, size - 1)], [*tight, bit - 1], self.sides + 1, self.strict | bit
        )

    def obeys(self, numbers: Arithmetic, form: Direction, *, strict: bool) -> bool:
        signs = numbers.signs(numbers.products(form, self.rays))
        if min(signs) < 0 or not strict:
            return min(signs) >= 0
        on_face = [mask for mask, sign in zip(self.tight, signs, strict=True) if not sign]
        return bool(reduce(and_, on_face, self.strict))


def _clip(
    numbers: Arithmetic, vectors: list[Direction], tight: list[int], values: list[Scalar], bit: int, rank: int
) -> tuple[list[Direction], list[int]]:
    """One step of the method: the extreme vectors on the side where `values` are not negative."""
    signs = numbers.signs(values)
    marked = [mask if sign else mask | bit for mask, sign in zip(tight, signs, strict=True) if sign >= 0]
    if len(marked) == len(vectors):
        return vectors, marked
    kept = [vector for vector, sign in zip(vectors, signs, strict=True) if sign >= 0]
    if max(signs) <= 0:
        return kept, marked
    least = rank - 2
    for below, below_mask in enumerate(tight):
        if signs[below] >= 0:
            continue
        near = [
            (at, both) for at, mask in enumerate(tight) if (both := mask & below_mask).bit_count() >= least
        ]
        for above, shared in near:
            if signs[above] <= 0:
                continue
            # Two extreme vectors span an edge exactly when no third lies on all the sides that they share.
            for at, other in near:
                if other & shared == shared and at != above and at != below:
                    break
            else:
                kept.append(numbers.crossing(vectors[above], values[above], vectors[below], values[below]))
                marked.append(shared | bit)
    return kept, marked


class Hull:
    """The closed convex cone spanned by the rays added so far. It must never hold a line."""

    def __init__(self, numbers: Arithmetic, size: int) -> None:
        self._numbers, self.size = numbers, size
        self.rays: list[Direction] = []
        self.facets: list[Direction] = []
        """Forms that are at least zero on the hull."""
        self.equations = [numbers.axis(size, at) for at in range(size)]
        """Forms that are zero on the hull."""
        self._holding: list[int] = []
        """For each facet, a bit for each ray on it."""
        self._inside: set[Direction] = set()
        """Rays that were found in the hull. It only grows, and the same rays come again and again."""
        self._barrier: Direction | None = None
        """The facet that kept the last ray out, and is the likeliest to keep out the next."""

    def contains(self, ray: Direction) -> bool:
        if ray in self._inside:
            return True
        numbers = self._numbers
        if self._barrier and numbers.signs(numbers.products(ray, [self._barrier]))[0] < 0:
            return False
        if self.equations and any(numbers.signs(numbers.products(ray, self.equations))):
            return False
        signs = numbers.signs(numbers.products(ray, self.facets))
        if (least := min(signs, default=0)) < 0:
            self._barrier = self.facets[signs.index(least)]
            return False
        self._inside.add(ray)
        return True

    def add(self, ray: Direction) -> bool:
        """Whether the hull grew."""
        if ray in self._inside:
            return False
        self._inside.add(ray)
        numbers, bit = self._numbers, 1 << len(self.rays)
        values = numbers.products(ray, self.facets)
        if self.equations and any(signs := numbers.signs(numbers.products(ray, self.equations))):
            at = next(at for at, sign in enumerate(signs) if sign)
            pivot = self.equations.pop(at)
            pivot = pivot if signs[at] > 0 else numbers.opposite(pivot)
            height = numbers.products(ray, [pivot])[0]
            self.equations, self.facets = (
                [
                    numbers.crossing(pivot, height, form, value)
                    for form, value in zip(forms, numbers.products(ray, forms), strict=True)
                ]
                for forms in (self.equations, self.facets)
            )
            self.facets.append(pivot)
            self._holding = [*(mask | bit for mask in self._holding), bit - 1]
        elif min(numbers.signs(values), default=0) < 0:
            rank = self.size - len(self.equations)
            self.facets, self._holding = _clip(numbers, self.facets, self._holding, values, bit, rank)
        else:
            return False
        self.rays.append(ray)
        self._barrier = None
        return True

    def cone(self) -> Cone:
        """The hull by its extreme rays. The others are dropped for good."""
        tight = _transposed(self._holding, len(self.rays))
        everything = (1 << len(self.rays)) - 1
        extreme = [
            at
            for at, mask in enumerate(tight)
            if reduce(and_, [self._holding[side] for side in _bits(mask)], everything) == 1 << at
        ]
        if len(extreme) < len(self.rays):
            self.rays, tight = [self.rays[at] for at in extreme], [tight[at] for at in extreme]
            self._holding = _transposed(tight, len(self.facets))
        flat = (1 << len(self.equations)) - 1 << len(self.facets)
        return Cone(list(self.rays), [mask | flat for mask in tight], len(self.facets) + len(self.equations))


def _bits(mask: int) -> Iterable[int]:
    while mask:
        yield (at := mask.bit_length() - 1)
        mask ^= 1 << at


def _transposed(rows: list[int], width: int) -> list[int]:
    columns = [0] * width
    for row, mask in enumerate(rows):
        for column in _bits(mask):
            columns[column] |= 1 << row
    return columns
