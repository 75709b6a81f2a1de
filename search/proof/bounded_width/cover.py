"""For each state, a few convex patches that cover everything which has reached it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import permutations
from typing import TypeVar

from whacamole.models.cones.arithmetic import Direction, NewRootError, arithmetic_for
from whacamole.models.cones.cone import Cone, Hull
from whacamole.models.garbage import rare_collections
from whacamole.models.numbers.exact import ONE, ZERO, Exact
from whacamole.search.proof.bounded_width.flow import Flow
from whacamole.search.proof.bounded_width.graph import Graph, PastWeightError, State

_Result = TypeVar("_Result")


class Detail(IntEnum):
    """What a cover keeps apart. Each level is finer and slower than the one before."""

    MERGED = 0
    """Nothing: one closed hull for each state."""
    TIES = 1
    """It keeps strict inequalities, so a tie that the past rules out is not played."""
    ORDER = 2
    """It also splits a state by what is known of the order of its weights."""
    COMPARISONS = 3
    """It also splits a state by what is known of every comparison that the algorithm makes."""
    PATHS = 4
    """It merges nothing. That is exact, but may never end unless instances are bounded."""


@dataclass(eq=False)
class Patch:
    state: State
    hull: Hull
    strict: list[Direction] = field(default_factory=list)
    """Forms in the weights that are positive on all that the patch covers."""
    history: list[Direction] = field(default_factory=list)
    """Each ray that made it grow."""
    visits: int = 0


class Cover:
    def __init__(self, flow: Flow, detail: Detail) -> None:
        self.flow, self.detail = flow, detail
        self.patches: dict[State, dict[Hashable, Patch]] = {}
        self.size = 0
        self._questions: dict[int, list[Direction]] = {}

    def admit(self, state: State, image: Cone) -> Patch | None:
        """Covers the image too. Returns the patch that had to grow, if one did."""
        patches, numbers = self.patches.setdefault(state, {}), self.flow.numbers
        if self.detail > Detail.MERGED and any(self._holds(patch, image) for patch in patches.values()):
            return None
        label: Hashable = len(patches)
        if self.detail is not Detail.PATHS:
            label = tuple([image.obeys(numbers, form, strict=False) for form in self._questions_at(state)])
        patch, before = patches.get(label), None
        if is_new := patch is None:
            patch = patches[label] = Patch(state, self.flow.hull(state))
        elif self.detail > Detail.MERGED:
            before = self.flow.opened(patch.hull, patch.strict)
        self.size += is_new
        added = [ray for ray in image.rays if patch.hull.add(ray)]
        patch.history += added
        if self.detail is Detail.MERGED:
            return patch if added or is_new else None
        patch.strict = [
            form
            for form in dict.fromkeys([*patch.strict, *patch.hull.facets])
            if form[-1] == numbers.zero
            and min(numbers.signs(list(form))) < 0
            and all(cone.obeys(numbers, form, strict=True) for cone in (image, before) if cone)
        ]
        return patch

    def _holds(self, patch: Patch, image: Cone) -> bool:
        return all(map(patch.hull.contains, image.rays)) and all(
            image.obeys(self.flow.numbers, form, strict=True) for form in patch.strict
        )

    def _questions_at(self, state: State) -> list[Direction]:
        size, numbers = len(state.variables) + 1, self.flow.numbers
        if size not in self._questions:
            forms = []
            if self.detail >= Detail.ORDER:
                forms += [
                    tuple(ONE if at == heavier else -ONE if at == lighter else ZERO for at in range(size))
                    for heavier, lighter in permutations(range(size - 1), 2)
                ]
            if self.detail >= Detail.COMPARISONS:
                # A comparison may come a few steps later, when its items stand elsewhere.
                shapes = {tuple(filter(None, form)) for form, _ in self.flow.graph.sides}
                forms += [
                    tuple(sign * dict(zip(places, shape, strict=True)).get(at, ZERO) for at in range(size))
                    for shape in sorted(shapes)
                    if len(shape) <= 3
                    for places in permutations(range(size - 1), len(shape))
                    for sign in (1, -1)
                ]
            self._questions[size] = list(dict.fromkeys(map(numbers.vector, forms)))
        return self._questions[size]


@rare_collections()
def with_cover(
    graph: Graph, ratio: Exact, detail: Detail, numbers: list[Exact], work: Callable[[Cover], _Result]
) -> _Result:
    """Starts with the cheapest numbers and the fewest weights, and again if they do not suffice.

    `numbers` collects those whose roots were lacking.
    """
    while True:
        flow = Flow(graph, ratio, arithmetic_for([ratio, *numbers]))
        try:
            return work(Cover(flow, detail))
        except NewRootError as error:
            numbers.append(error.number)
        except PastWeightError:
            graph.begin(with_past_weights=True)
