"""Carries cones through arrivals and steps. The adversary is paid for its packets as they arrive."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from whacamole.models.cones.arithmetic import Arithmetic, Direction
from whacamole.models.cones.cone import Cone
from whacamole.models.numbers.exact import ONE, Exact
from whacamole.models.numbers.symbolic import Condition, alone
from whacamole.models.protocol.memory import Frozen
from whacamole.models.tracing.traced import TracedProgram
from whacamole.search.proof.bounded_span.replies import Asking, Part, Replies, above
from whacamole.search.proof.bounded_span.states import Buffer, Event, Others, Shelves, Sources, with_memory
from whacamole.search.proof.cones.flow import Flow, Image, Layout, Patience
from whacamole.search.proof.memory_limits import MemoryWatch


class Way(NamedTuple):
    """One move. Coordinates are those of its source, and then of the packets that it brings up."""

    source: Buffer
    cone: Cone
    """Of the source, before the move cut it."""
    label: Hashable
    """Of that cone."""
    sources: tuple[int | None, ...]
    conditions: tuple[Condition, ...] = ()
    new: tuple[int, ...] = ()
    """The deadline of each packet that it brings up."""
    booked: int | None = None
    pick: int | None = None
    is_step: bool = False


class SpanFlow(Flow):
    kind, patience = "bounded-span", Patience(5, 14, 24, guesses_each_ray=True)

    def __init__(self, program: TracedProgram, shelves: Shelves, ratio: Exact, numbers: Arithmetic) -> None:
        super().__init__(ratio, numbers, ratio.denominator)
        self.program, self.shelves, self._replies = program, shelves, Replies(shelves, numbers)
        self._gain, self._loss = numbers.scalar(Exact(self.scale)), numbers.scalar(-ratio * self.scale)
        self._memories = MemoryWatch()
        self._sweep = self._stage = 0

    def layout(self, state: Buffer) -> Layout:
        return Layout(state.size, state.memory.items)

    def start(self) -> Image:
        size = self.shelves.size + 1
        return Image(
            self.shelves.start, Cone([self.numbers.opposite(self.numbers.axis(size, size - 1))], [0])
        )

    def is_lost(self, image: Image) -> bool:
        return any(map(self.is_losing, image.cone.rays))

    def is_losing(self, ray: Direction) -> bool:
        """With no packet left, the instance may end."""
        size = self.shelves.size
        return ray[:size].count(self.numbers.zero) == size and self.numbers.signs([ray[-1]])[0] > 0

    def urgency(self, state: Buffer, visits: int) -> tuple[int, ...]:
        """Step by step and stage by stage, so that a patch has all its images before it is visited."""
        return self._sweep + (state.stage < self._stage), state.stage, sum(state.booked)

    def successors(self, state: Buffer, cone: Cone, free: frozenset[int], label: Hashable) -> Iterator[Image]:
        self._sweep, self._stage = self._sweep + (state.stage < self._stage), state.stage
        shelves, (event, due) = self.shelves, self.shelves.stages[state.stage]
        way, part, others = Way(state, cone, label, ()), Part(cone), shelves.others(state)
        sources: Sources = list(range(shelves.size))
        onward = state._replace(stage=state.stage + 1)
        if event is Event.PLAY:
            yield from self._steps(way._replace(is_step=True), Asking(part, others, state.memory.items))
        elif event is Event.JOIN:
            row = shelves.rows[shelves.longest + due - 1]
            staying = [] if shelves.stages[onward.stage] != (event, due) else row[1:]
            sources[row.start : row.stop] = [*staying, *[None] * (len(row) - len(staying))]
            others |= dict.fromkeys(row, (due, True))
            yield from self._insertions(way, onward, Asking(part, others, ()), sources, due - 1, row[0])
        else:
            yield self._image(way, part, *with_memory(onward, sources, others, state.memory))
            if due >= state.latest:
                target = state._replace(latest=due if shelves.span.is_agreeable else 0)
                index = due - 1 + shelves.longest * (event is Event.ANNOUNCE)
                grown = Asking(self._replies.grown(part), others, ())
                yield from self._insertions(
                    way._replace(new=(due,)), target, grown, sources, index, state.size
                )

    def _insertions(
        self, way: Way, target: Buffer, asking: Asking, sources: Sources, index: int, new: int
    ) -> Iterator[Image]:
        row, is_pending = self.shelves.rows[index], index < self.shelves.longest
        rest: Part | None = asking.part
        for rank in range(len(row) + 1):
            part = rest
            if rest and rank < len(row):
                ahead = above(alone(new), alone(row[rank]), strict=True)
                part, rest = (self._replies.where(rest, side) for side in (ahead, ahead.negated()))
            if not part:
                continue
            order = [*row[:rank], new, *row[rank:]]
            ranked = [*sources[: row.start], *order[:-1], *sources[row.stop :]]
            others: Others = asking.others | {order[-1]: (index + 1, True)}
            for state, is_booked in (
                self.shelves.bookings(target, index + 1) if is_pending else [(target, False)]
            ):
                if real := self._replies.where(part, above(alone(new), strict=True)) if is_booked else part:
                    onward = with_memory(state, ranked, others, target.memory)
                    yield self._image(way._replace(booked=new if is_booked else None), real, *onward)

    def _steps(self, way: Way, start: Asking) -> Iterator[Image]:
        state, shelves = way.source, self.shelves
        self._memories.note(state.memory.shape, len(state.memory.items))
        busy = above(tuple([(row[0], ONE) for row in shelves.rows[: shelves.longest]]), strict=True)
        if idle := self._replies.where(start.part, busy.negated()):
            yield self._image(
                way, idle, *with_memory(*shelves.after_step(state, start.others, None), state.memory)
            )
        if not (part := self._replies.where(start.part, busy)):
            return
        sight = tuple([at < shelves.size or start.others[at][1] for at in state.memory.items])
        root = self.program.root(self.program.number(state.memory), sight)
        for leaf, (piece, others, variables) in self._replies.leaves(root, start._replace(part=part)):
            pick = None if (chosen := leaf.odds[0][0]) is None else variables[chosen]
            memory = Frozen(self.program.shapes[leaf.memory], tuple([variables[at] for at in leaf.keeps]))
            played = way._replace(
                pick=pick, new=tuple([others[at][0] for at in range(state.size, piece.size)])
            )
            yield self._image(played, piece, *with_memory(*shelves.after_step(state, others, pick), memory))

    def _image(self, way: Way, part: Part, target: Buffer, sources: Sources) -> Image:
        numbers, zero = self.numbers, self.numbers.zero
        at, factor = (way.booked, self._gain) if way.pick is None else (way.pick, self._loss)
        rays = [
            (
                *[zero if source is None else ray[source] for source in sources],
                ray[-1] if at is None else numbers.plus_product(ray[-1], factor, ray[at]),
            )
            for ray in part.cone.rays
        ]
        taken = way._replace(sources=tuple(sources), conditions=part.conditions)
        return Image(target, part.cone._replace(rays=rays), taken)
