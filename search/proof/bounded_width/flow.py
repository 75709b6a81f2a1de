"""Carries cones along the graph's edges, for one ratio R. The last coordinate is the lead OPT − R·ALG."""

import math
from collections.abc import Iterator

from whacamole.models.cones.arithmetic import Arithmetic, Direction, Scalar
from whacamole.models.cones.cone import Cone, Hull
from whacamole.models.numbers.exact import ONE, Exact
from whacamole.search.game.position import Phase
from whacamole.search.proof.bounded_width.graph import Edge, Graph, State

_MOST_KEPT_IMAGES = 300_000

_Map = tuple[tuple[int, ...], int, Scalar]
"""The sources of the weights, and the coordinate and factor of what is added to the lead."""
Successor = tuple[tuple[Edge, ...], Cone]
"""The edges up to the next state between two steps, and the image of a cone there."""


class Flow:
    def __init__(self, graph: Graph, ratio: Exact, numbers: Arithmetic) -> None:
        self.graph, self.ratio, self.numbers = graph, ratio, numbers
        self.scale = ratio.denominator * math.lcm(*(each.denominator for each in graph.game.weights or ()))
        """The lead is kept times this, which makes each change to it whole."""
        self._forms: dict[int, Direction] = {}
        self._gains: dict[tuple[Exact, bool], Scalar] = {}
        self._images: dict[_Map, dict[Direction, Direction]] = {}
        """Many edges share a map, and many cones share a ray."""
        self._kept_images = 0

    def hull(self, state: State) -> Hull:
        """A smaller lead does the adversary no good, so every hull holds the ray that lowers it."""
        size = len(state.variables) + 1
        hull = Hull(self.numbers, size)
        hull.add(self.numbers.opposite(self.numbers.axis(size, size - 1)))
        return hull

    def start(self) -> Cone:
        hull = self.hull(self.graph.start)
        for at in range(hull.size - 1):
            hull.add(self.numbers.axis(hull.size, at))
        return self.opened(hull, [])

    def opened(self, hull: Hull, strict: list[Direction]) -> Cone:
        """The points of the hull at which all weights and the forms `strict` are positive."""
        cone: Cone | None = hull.cone()
        for form in [*(self.numbers.axis(hull.size, at) for at in range(hull.size - 1)), *strict]:
            assert cone is not None
            cone = cone.cut(self.numbers, form, strict=True)
        assert cone is not None
        return cone

    def described(self, state: State, image: Cone) -> Cone:
        """The image with its sides, so that it can be cut again."""
        hull, numbers = self.hull(state), self.numbers
        for ray in image.rays:
            hull.add(ray)
        strict = [
            form
            for form in hull.facets
            if form[-1] == numbers.zero and image.obeys(numbers, form, strict=True)
        ]
        return self.opened(hull, strict)

    def successors(
        self, state: State, cone: Cone, seen: dict[State, set[Direction]] | None = None
    ) -> Iterator[Successor]:
        """Each arrival and each whole step. With `seen`, a ray that was at a state before is left out."""
        parts: dict[tuple[bool, tuple[int, ...]], Cone | None] = {}

        def part(grows: bool, sides: tuple[int, ...]) -> Cone | None:
            if (grows, sides) not in parts:
                if not sides:
                    parts[grows, sides] = cone.with_weight(self.numbers) if grows else cone
                else:
                    whole, strict = part(grows, sides[:-1]), self.graph.sides[sides[-1]][1]
                    parts[grows, sides] = whole and whole.cut(
                        self.numbers, self._form(sides[-1]), strict=strict
                    )
            return parts[grows, sides]

        for edge in self.graph.edges(state):
            if found := part(edge.grows, edge.sides):
                yield from self._onwards((edge,), found, seen)

    def _onwards(
        self, edges: tuple[Edge, ...], cone: Cone, seen: dict[State, set[Direction]] | None
    ) -> Iterator[Successor]:
        target = edges[-1].target
        rays = self._mapped(edges[-1], cone.rays)
        if target.position.phase is Phase.REPLY:
            # A further call in the same step cuts the image again, which needs its sides.
            is_whole = len(edges[-1].sources) + 1 == len(cone.rays[0])
            image = cone._replace(rays=rays)
            for later, onward in self.successors(
                target, image if is_whole else self.described(target, image), seen
            ):
                yield edges + later, onward
            return
        if seen is None:
            image = Cone(rays, cone.tight, cone.sides, cone.strict)
        else:
            known = seen.setdefault(target, set())
            image = Cone([ray for ray in dict.fromkeys(rays) if ray not in known], [])
            known.update(image.rays)
        if not image.rays:
            return
        if target.position.phase in (Phase.ARRIVE, Phase.FAULT):
            yield edges, image
        else:
            for edge in self.graph.edges(target):
                yield from self._onwards((*edges, edge), image, seen)

    def _mapped(self, edge: Edge, rays: list[Direction]) -> list[Direction]:
        numbers, sources, at, factor = self.numbers, edge.sources, 0, self.numbers.zero
        if gain := edge.collected or edge.taken:
            at, factor = gain[0], self._gain(gain[1], is_taken=edge.taken is not None)
        if self._kept_images > _MOST_KEPT_IMAGES:
            self._images, self._kept_images = {}, 0
        known = self._images.setdefault((sources, at, factor), {})

        def new_image(ray: Direction) -> Direction:
            lead = numbers.plus_product(ray[-1], factor, ray[at]) if gain else ray[-1]
            image = known[ray] = numbers.reduced([*map(ray.__getitem__, sources), lead])
            self._kept_images += 1
            return image

        return [known.get(ray) or new_image(ray) for ray in rays]

    def _gain(self, weight: Exact, *, is_taken: bool) -> Scalar:
        if (gain := self._gains.get((weight, is_taken))) is None:
            change = weight * self.scale * (ONE if is_taken else -self.ratio)
            gain = self._gains[weight, is_taken] = self.numbers.scalar(change)
        return gain

    def _form(self, side: int) -> Direction:
        if (form := self._forms.get(side)) is None:
            form = self._forms[side] = self.numbers.vector(self.graph.sides[side][0])
        return form

    def is_lost(self, state: State, image: Cone) -> bool:
        """Whether the algorithm fails here, or the adversary has a lead that nothing can make up for."""
        if state.position.phase is Phase.FAULT:
            return True
        # While items are left, the instance may have to go on, as it must on packets.
        zero, is_over = self.numbers.zero, not state.position.pending_for
        leads = [ray[-1] for ray in image.rays if is_over or ray.count(zero) == len(ray) - 1]
        return max(self.numbers.signs(leads), default=0) > 0
