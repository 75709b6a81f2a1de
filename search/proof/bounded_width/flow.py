"""Carries cones along the graph's edges, for one ratio R. The last coordinate is the lead OPT − R·ALG."""

import math
from collections.abc import Callable, Hashable, Iterator
from itertools import permutations
from typing import TypeVar

from whacamole.models.cones.arithmetic import Arithmetic, Direction, NewRootError, Scalar, arithmetic_for
from whacamole.models.cones.cone import Cone
from whacamole.models.garbage import rare_collections
from whacamole.models.numbers.exact import ONE, ZERO, Exact
from whacamole.search.game.position import Phase
from whacamole.search.proof.bounded_width.graph import Edge, Graph, PastWeightError, State
from whacamole.search.proof.cones.cover import Cover, alone
from whacamole.search.proof.cones.flow import Detail, Flow, Image, Layout

MOST_SPLIT_PATCHES = 50_000
_MOST_KEPT_IMAGES = 300_000

_Map = tuple[tuple[int, ...], int, Scalar]
"""The sources of the weights, and the coordinate and factor of what is added to the lead."""
_Result = TypeVar("_Result")


class BoardFlow(Flow):
    """The way of an image is the edges up to the next state between two steps."""

    kind = "any-length"

    def __init__(self, graph: Graph, ratio: Exact, numbers: Arithmetic, *, skips_repeats: bool) -> None:
        """With `skips_repeats`, a ray that was at a state before is left out of an image."""
        scale = ratio.denominator * math.lcm(*(each.denominator for each in graph.game.weights or ()))
        super().__init__(ratio, numbers, scale)
        self.graph = graph
        if graph.limits and graph.limits.steps is not None:
            self.patience = None
        self._seen: dict[State, set[Direction]] | None = {} if skips_repeats else None
        self._forms: dict[int, Direction] = {}
        self._questions: dict[int, list[Direction]] = {}
        self._gains: dict[tuple[Exact, bool], Scalar] = {}
        self._images: dict[_Map, dict[Direction, Direction]] = {}
        """Many edges share a map, and many cones share a ray."""
        self._kept_images = 0

    def layout(self, state: State) -> Layout:
        return Layout(size := len(state.variables), range(size))

    def start(self) -> Image:
        cone = Cone([self.numbers.opposite(self.numbers.axis(1, 0))], [0], 1)
        for _ in self.graph.start.variables:
            cone = cone.with_weight(self.numbers)
        return Image(self.graph.start, cone, ())

    def urgency(self, state: State, visits: int) -> float:
        """Following the largest memories first soon exposes one that grows for ever."""
        return 0 if visits else -state.strain

    def forget(self) -> None:
        self._seen = None

    def label(self, image: Image, detail: Detail) -> Hashable:
        size, numbers = len(image.target.variables) + 1, self.numbers
        if size not in self._questions:
            forms = []
            if detail >= Detail.ORDER:
                forms += [
                    tuple(ONE if at == heavier else -ONE if at == lighter else ZERO for at in range(size))
                    for heavier, lighter in permutations(range(size - 1), 2)
                ]
            if detail >= Detail.COMPARISONS:
                # A comparison may come a few steps later, when its items stand elsewhere.
                shapes = {tuple(filter(None, form)) for form, _ in self.graph.sides}
                forms += [
                    tuple(sign * dict(zip(places, shape, strict=True)).get(at, ZERO) for at in range(size))
                    for shape in sorted(shapes)
                    if len(shape) <= 3
                    for places in permutations(range(size - 1), len(shape))
                    for sign in (1, -1)
                ]
            self._questions[size] = list(dict.fromkeys(map(numbers.vector, forms)))
        return tuple([image.cone.obeys(numbers, form, strict=False) for form in self._questions[size]])

    def successors(
        self, state: State, cone: Cone, free: frozenset[int] = frozenset(), label: Hashable = None
    ) -> Iterator[Image]:
        """Each arrival and each whole step."""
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
                yield from self._onwards((edge,), found)

    def _onwards(self, edges: tuple[Edge, ...], cone: Cone) -> Iterator[Image]:
        target = edges[-1].target
        rays = self._mapped(edges[-1], cone.rays)
        if target.position.phase is Phase.REPLY:
            # A further call in the same step cuts the image again, which needs its sides.
            is_whole = len(edges[-1].sources) + 1 == len(cone.rays[0])
            image = cone._replace(rays=rays)
            for onward in self.successors(
                target, image if is_whole else alone(self, Image(target, image)).opened()
            ):
                yield Image(onward.target, onward.cone, edges + onward.way)
            return
        if self._seen is None:
            image = Cone(rays, cone.tight, cone.sides, cone.strict)
        else:
            known = self._seen.setdefault(target, set())
            image = Cone([ray for ray in dict.fromkeys(rays) if ray not in known], [])
            known.update(image.rays)
        if not image.rays:
            return
        if target.position.phase in (Phase.ARRIVE, Phase.FAULT):
            yield Image(target, image, edges)
        else:
            for edge in self.graph.edges(target):
                yield from self._onwards((*edges, edge), image)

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

    def is_lost(self, image: Image) -> bool:
        if image.target.position.phase is Phase.FAULT:
            return True
        # While items are left, the instance may have to go on, as it must on packets.
        zero, is_over = self.numbers.zero, not image.target.position.pending_for
        leads = [ray[-1] for ray in image.cone.rays if is_over or ray.count(zero) == len(ray) - 1]
        return max(self.numbers.signs(leads), default=0) > 0


@rare_collections()
def with_cover(
    graph: Graph, ratio: Exact, detail: Detail, numbers: list[Exact], work: Callable[[Cover], _Result]
) -> _Result:
    """Starts with the cheapest numbers and the fewest weights, and again if they do not suffice.

    `numbers` collects those whose roots were lacking.
    """
    while True:
        flow = BoardFlow(
            graph, ratio, arithmetic_for([ratio, *numbers]), skips_repeats=detail is Detail.MERGED
        )
        try:
            return work(
                Cover(flow, detail, most_size=MOST_SPLIT_PATCHES if detail > Detail.TIES else math.inf)
            )
        except NewRootError as error:
            numbers.append(error.number)
        except PastWeightError:
            graph.begin(with_past_weights=True)
