"""For each state, a few convex patches that cover everything which has reached it."""

import math
from collections.abc import Hashable
from typing import Any

from whacamole.models.cones.arithmetic import Direction
from whacamole.models.cones.cone import Cone, Hull, Side
from whacamole.search.proof.cones.flow import Detail, Flow, Image


class Patch:
    """A hull that holds the rays which lower the lead or a bound. So a gap adds one ray, and doubles none."""

    def __init__(self, flow: Flow, state: Any, label: Hashable = None) -> None:
        self._numbers, self._scale, self.state, self.label = flow.numbers, flow.scale, state, label
        self._size, self._positive, self._bounds = flow.layout(state)
        self.free: frozenset[int] = frozenset()
        """The bounds that can be any number. The hull is 0 there, as it could not hold a line."""
        self.hull = self._lowering()
        self.strict: list[Direction] = []
        """Forms in the weights that are positive on all that the patch covers."""
        self.history: list[Direction] = []
        """Each ray that made it grow."""
        self.rounds: list[int] = []
        """How long that history was at each visit."""
        self.visits = 0
        self._held: set[Direction] = set()

    def _lowering(self) -> Hull:
        hull = Hull(self._numbers, size := self._size + 1)
        for at in [*self._bounds, size - 1]:
            if at not in self.free:
                hull.add(self._numbers.opposite(self._numbers.axis(size, at)))
        return hull

    def _flat(self, ray: Direction) -> Direction:
        zero, free = self._numbers.zero, self.free
        return self._numbers.reduced([zero if at in free else x for at, x in enumerate(ray)] if free else ray)

    def holds(self, image: Image) -> bool:
        return (
            image.free <= self.free
            and all(ray in self._held or self.hull.contains(self._flat(ray)) for ray in image.cone.rays)
            and all(image.is_positive(self._numbers, form) for form in self.strict)
        )

    def add(self, rays: list[Direction], free: frozenset[int] = frozenset()) -> bool:
        """Whether it grew. No ray may have a lead."""
        zero, rays = self._numbers.zero, [ray for ray in rays if ray not in self._held]
        self._held.update(rays)
        for ray in rays if self._bounds else ():
            if ray[-1] == zero and all(ray[at] == zero for at in self._positive):
                free |= {at for at in self._bounds if ray[at] != zero}
        if is_freer := not free <= self.free:
            self.free |= free
            rays, self.hull = [*self.hull.rays, *rays], self._lowering()
        added = [ray for ray in map(self._flat, rays) if self.hull.add(ray)]
        self.history += added
        return is_freer or bool(added)

    def opened(self) -> Cone:
        """The points at which the weights of items and the forms `strict` are positive."""
        cone: Cone | None = self.hull.cone()
        for form in [*(self._numbers.axis(self.hull.size, at) for at in self._positive), *self.strict]:
            assert cone is not None
            cone = cone.cut(self._numbers, form, strict=True)
        assert cone is not None
        return cone

    def add_with_ties(self, image: Image, *, is_first: bool) -> None:
        numbers, before = self._numbers, None if is_first else self.opened()
        self.add(image.cone.rays, image.free)
        self.strict = [
            form
            for form in dict.fromkeys([*self.strict, *self.hull.facets])
            if all(form[at] == numbers.zero for at in (-1, *self.free))
            and min(numbers.signs(list(form))) < 0
            and image.is_positive(numbers, form)
            and (before is None or before.obeys(numbers, form, strict=True))
        ]

    def sides(self) -> list[Side]:
        numbers, hull = self._numbers, self.hull
        equations = [form for form in hull.equations if all(form[at] == numbers.zero for at in self.free)]
        weak = [*hull.facets, *equations, *map(numbers.opposite, equations)]
        sides = []
        for form, strict in (dict.fromkeys(weak, False) | dict.fromkeys(self.strict, True)).items():
            *weights, lead = map(numbers.exact, form)
            # That no weight is negative goes without saying.
            if lead or min(weights) < 0:
                sides.append(((*weights, lead * self._scale), strict))
        return sides


def alone(flow: Flow, image: Image) -> Patch:
    """Just the image, with its sides, so that it can be cut again."""
    (patch := Patch(flow, image.target)).add_with_ties(image, is_first=True)
    return patch


class Cover:
    def __init__(
        self, flow: Flow, detail: Detail, most_rays: float = math.inf, most_size: float = math.inf
    ) -> None:
        self.flow, self.detail = flow, detail
        self.patches: dict[Any, dict[Hashable, Patch]] = {}
        self.size, self._most_size = 0, most_size
        self.rays, self._most_rays = 0, most_rays
        """The work so far, in rays of images."""

    @property
    def is_spent(self) -> bool:
        return self.rays > self._most_rays or self.size > self._most_size

    def admit(self, image: Image) -> Patch | None:
        """Covers the image too. Returns the patch that had to grow, if one did."""
        self.rays += len(image.cone.rays)
        patches = self.patches.setdefault(image.target, {})
        is_merged = self.detail is Detail.MERGED
        if (not is_merged or len(patches) > 1) and any(patch.holds(image) for patch in patches.values()):
            return None
        label = len(patches) if self.detail is Detail.PATHS else self.label(image)
        if is_new := label not in patches:
            patches[label] = Patch(self.flow, image.target, label)
            self.size += 1
        if is_merged:
            return patches[label] if patches[label].add(image.cone.rays, image.free) or is_new else None
        patches[label].add_with_ties(image, is_first=is_new)
        return patches[label]

    def label(self, image: Image) -> Hashable:
        return self.flow.label(image, self.detail)

    def gives_up_at(self, lost: Image) -> bool:
        """Whether to stop at once, now that there is no invariant to come."""
        return True
