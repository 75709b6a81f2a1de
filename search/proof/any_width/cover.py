"""For each state, a few convex patches that cover everything which has reached it."""

from collections.abc import Hashable
from enum import IntEnum
from itertools import permutations

from whacamole.models.cones.arithmetic import Arithmetic, Direction
from whacamole.models.cones.cone import Cone, Hull
from whacamole.models.numbers.exact import ONE, ZERO
from whacamole.search.proof.any_width.flow import Flow, Image
from whacamole.search.proof.any_width.rows import State


class Detail(IntEnum):
    """What a cover keeps apart. Each level is finer and slower than the one before."""

    MERGED = 0
    """Nothing: one closed hull for each state."""
    TIES = 1
    """It keeps strict inequalities, so a tie that the past rules out is not played."""
    COMPARISONS = 2
    """It also splits a state by what is known of the comparisons that the algorithm makes."""


class Patch:
    """A hull that holds the rays which lower the lead or a bound. So a gap adds one ray, and doubles none."""

    def __init__(self, numbers: Arithmetic, state: State) -> None:
        self._numbers, self.state = numbers, state
        self._bounds = state.bounds
        self._exact = [at for at in range(state.size) if at not in self._bounds]
        self.free: frozenset[int] = frozenset()
        """The bounds that can be any number. The hull is 0 there, as it could not hold a line."""
        self.hull = self._lowering()
        self.strict: list[Direction] = []
        """Forms in the weights that are positive on all that the patch covers."""
        self.history: list[Direction] = []
        """Each ray that made it grow."""
        self.visits = 0
        self._held: set[Direction] = set()

    def _lowering(self) -> Hull:
        hull = Hull(self._numbers, size := self.state.size + 1)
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
            and all(ray in self._held or self.hull.contains(self._flat(ray)) for ray in image.rays)
            and all(image.is_positive(self._numbers, form) for form in self.strict)
        )

    def add(self, rays: list[Direction], free: frozenset[int] = frozenset()) -> bool:
        """Whether it grew. No ray may have a lead."""
        zero, rays = self._numbers.zero, [ray for ray in rays if ray not in self._held]
        self._held.update(rays)
        for ray in rays:
            if ray[-1] == zero and all(ray[at] == zero for at in self._exact):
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
        for form in [*(self._numbers.axis(self.hull.size, at) for at in self._exact), *self.strict]:
            assert cone is not None
            cone = cone.cut(self._numbers, form, strict=True)
        assert cone is not None
        return cone

    def add_with_ties(self, image: Image, *, is_first: bool) -> None:
        numbers, before = self._numbers, None if is_first else self.opened()
        self.add(image.rays, image.free)
        self.strict = [
            form
            for form in dict.fromkeys([*self.strict, *self.hull.facets])
            if all(form[at] == numbers.zero for at in (-1, *self.free))
            and min(numbers.signs(list(form))) < 0
            and image.is_positive(numbers, form)
            and (before is None or before.obeys(numbers, form, strict=True))
        ]


class Cover:
    def __init__(self, flow: Flow, detail: Detail, most_rays: float) -> None:
        self.flow, self.detail = flow, detail
        self.patches: dict[State, dict[Hashable, Patch]] = {}
        self.size = 0
        self.rays, self._most_rays = 0, most_rays
        """The work so far, in rays of images."""
        self._questions: dict[tuple[State, int], list[Direction]] = {}

    @property
    def is_spent(self) -> bool:
        return self.rays > self._most_rays

    def admit(self, image: Image) -> Patch | None:
        """Covers the image too. Returns the patch that had to grow, if one did."""
        state = image.step.target
        self.rays += len(image.rays)
        patches = self.patches.setdefault(state, {})
        if self.detail > Detail.MERGED and any(patch.holds(image) for patch in patches.values()):
            return None
        label = self._label(image) if self.detail is Detail.COMPARISONS else None
        if is_new := label not in patches:
            patches[label] = Patch(self.flow.numbers, state)
            self.size += 1
        if self.detail is Detail.MERGED:
            return patches[label] if patches[label].add(image.rays, image.free) or is_new else None
        patches[label].add_with_ties(image, is_first=is_new)
        return patches[label]

    def _label(self, image: Image) -> Hashable:
        """For which c, x and named y the image has x ≤ c·y."""
        numbers, state, factors = self.flow.numbers, image.step.target, self.flow.calls.factors
        if (key := (state, len(factors))) not in self._questions:
            self._questions[key] = [
                numbers.vector(
                    [factor if at == y else -ONE if at == x else ZERO for at in range(state.size + 1)]
                )
                for x, y in permutations(range(state.size), 2)
                if y not in state.bounds
                for factor in sorted(factors)
            ]
        signs = (numbers.signs(numbers.products(form, image.rays)) for form in self._questions[key])
        return image.free, tuple([min(each, default=0) >= 0 for each in signs])
