"""Carries cones through whole steps, for one ratio R. The last coordinate is the lead OPT − R·ALG."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import permutations, product

from whacamole.models.cones.arithmetic import Arithmetic, Direction, Scalar
from whacamole.models.cones.cone import Cone
from whacamole.models.numbers.exact import ONE, ZERO, Exact
from whacamole.models.variants.any_width import Outline
from whacamole.search.proof.any_width.replies import Asking, Calls, Reply
from whacamole.search.proof.any_width.rows import START, Precision, State, Step, steps
from whacamole.search.proof.cones.flow import Detail, Flow, Image, Layout, Patience
from whacamole.search.proof.memory_limits import MemoryWatch


@dataclass(eq=False, slots=True)
class RowImage(Image):
    """Its way is a reply and a step. Each point is at most a sum of multiples of the rays."""

    chosen: Cone | None = None
    """The cone before the step's picks, which knows the strict inequalities."""

    def is_positive(self, numbers: Arithmetic, form: Direction) -> bool:
        terms = [(at, factor) for at, factor in enumerate(form[:-1]) if factor != numbers.zero]
        if not self.chosen or any(at in self.free for at, _ in terms):
            return False
        for sources in product(*[self.way[1].sources[at] for at, _ in terms]):
            before = [numbers.zero] * len(self.chosen.rays[0])
            for source, (_, factor) in zip(sources, terms, strict=True):
                before[source] = numbers.plus_product(before[source], factor, numbers.one)
            if not self.chosen.obeys(numbers, tuple(before), strict=True):
                return False
        return True


class RowFlow(Flow):
    kind, patience = "any-width", Patience(6, 14, 40)

    def __init__(
        self, calls: Calls, outline: Outline, precision: Precision, ratio: Exact, numbers: Arithmetic
    ) -> None:
        self.calls, self.outline, self.precision = calls, outline, precision
        super().__init__(ratio, numbers, ratio.denominator)
        self._memories = MemoryWatch()
        self._questions: dict[tuple[State, int], list[Direction]] = {}
        self._gain, self._loss = numbers.scalar(Exact(self.scale)), numbers.scalar(-ratio * self.scale)
        self._steps: dict[tuple[State, int | None], list[Step]] = {}
        self._larger: Callable[[Scalar, Scalar], Scalar] = max if numbers.zero == 0 else self._larger_pair

    @property
    def is_cramped(self) -> bool:
        """Whether more slots for owed items would have changed a step so far."""
        return any(step.is_cramped for found in self._steps.values() for step in found)

    def layout(self, state: State) -> Layout:
        return Layout(state.size, [at for at in range(state.size) if at not in state.bounds], state.bounds)

    def start(self) -> Image:
        return RowImage(START, Cone([], []), free=frozenset({0}))

    def is_lost(self, image: Image) -> bool:
        """With a lead, the adversary would delete everything."""
        return max(self.numbers.signs([ray[-1] for ray in image.cone.rays]), default=0) > 0

    def label(self, image: Image, detail: Detail) -> Hashable:
        """For which c, x and named y the image has x ≤ c·y."""
        if detail < Detail.COMPARISONS:
            return None
        numbers, state, factors = self.numbers, image.target, self.calls.factors
        if (key := (state, len(factors))) not in self._questions:
            self._questions[key] = [
                numbers.vector(
                    [factor if at == y else -ONE if at == x else ZERO for at in range(state.size + 1)]
                )
                for x, y in permutations(range(state.size), 2)
                if y not in state.bounds
                for factor in sorted(factors)
            ]
        signs = (numbers.signs(numbers.products(form, image.cone.rays)) for form in self._questions[key])
        return image.free, tuple([min(each, default=0) >= 0 for each in signs])

    def successors(self, state: State, cone: Cone, free: frozenset[int], label: Hashable) -> Iterator[Image]:
        self._memories.note(state.memory.shape, len(state.memory.items))
        coordinates = tuple([None if at in free else at for at in range(len(state.row))])
        for reply in self.calls.replies(
            self.numbers, state, Asking(state.row, coordinates, cone, state.memory.items)
        ):
            yield from self._images(reply)

    def _images(self, reply: Reply) -> Iterator[RowImage]:
        numbers, larger = self.numbers, self._larger
        chosen, pick, cone = self._chosen(reply)
        if (chosen, pick) not in self._steps:
            self._steps[chosen, pick] = list(steps(self.outline, self.precision, chosen, pick))
        # No real bound is below 0, and raising one only adds points.
        raised = dict.fromkeys([(*[larger(x, numbers.zero) for x in ray[:-1]], ray[-1]) for ray in cone.rays])
        *columns, leads = zip(*raised, strict=True)
        if pick is not None:
            leads = self._plus(leads, self._loss, columns[pick])
        nothing = (numbers.zero,) * len(leads)
        for step in self._steps[chosen, pick]:
            gained = leads
            for at in step.prepaid if step.taken is None else (step.taken, *step.prepaid):
                gained = self._plus(gained, self._gain, columns[at])
            # The larger of two is convex, so the rays' images span enough.
            weights = [
                reduce(
                    lambda one, other: tuple(map(larger, one, other)),
                    [columns[at] for at in sources] or [nothing],
                )
                for sources in step.sources
            ]
            rays = list(dict.fromkeys(zip(*weights, gained, strict=True)))
            free = frozenset([at for at, each in enumerate(step.sources) if not each])
            yield RowImage(step.target, Cone(rays, []), (reply, step), free, cone)

    def _chosen(self, reply: Reply) -> tuple[State, int | None, Cone]:
        """The row in which the algorithm chose, its pick, and the cone in that row's coordinates."""
        (row, coordinates, cone, variables), pick, memory = (
            reply.asking,
            reply.choice.pick,
            reply.choice.memory,
        )
        kept = []
        for at in coordinates:
            if at is None:
                at, cone = len(cone.rays[0]) - 1, cone.with_weight(self.numbers)._replace(strict=cone.strict)
            kept.append(at)
        kept += [variables[at] for at in memory.items if variables[at] not in kept]
        chosen = State(row, memory.renamed(lambda at: kept.index(variables[at])))
        rays = [(*[ray[at] for at in kept], ray[-1]) for ray in cone.rays]
        return chosen, None if pick is None else kept.index(variables[pick]), cone._replace(rays=rays)

    def _plus(
        self, leads: tuple[Scalar, ...], factor: Scalar, weights: tuple[Scalar, ...]
    ) -> tuple[Scalar, ...]:
        plus_product = self.numbers.plus_product
        return tuple(
            [plus_product(lead, factor, weight) for lead, weight in zip(leads, weights, strict=True)]
        )

    def _larger_pair(self, one: Scalar, other: Scalar) -> Scalar:
        numbers = self.numbers
        excess = numbers.plus_product(one, numbers.negated(numbers.one), other)
        return one if numbers.signs([excess])[0] >= 0 else other
