"""Any number of packets as a few weights, and how an arrival and a step rearrange those.

The checker derives the same moves on its own.
"""

from collections.abc import Iterator, Sequence
from enum import Enum
from itertools import accumulate
from typing import NamedTuple

from whacamole.models.protocol.memory import EMPTY_MEMORY, Frozen
from whacamole.models.variants.any_width import Span


class Event(Enum):
    ARRIVE = "any number of packets arrive"
    JOIN = "one packet that was announced becomes pending"
    ANNOUNCE = "any number of packets are announced for the next step"
    PLAY = "the step is played"


class Buffer(NamedTuple):
    """Its coordinates are the rows of contenders, then the remembered packets outside them, then the lead."""

    stage: int
    booked: tuple[int, ...]
    """By deadline, how many packets the adversary has been paid for and has yet to send."""
    marked: tuple[int, ...]
    """How many of those are thought to be contenders. That only keeps unlike pasts in different cones."""
    latest: int
    """The longest deadline that has been announced or has arrived, if later ones must not be shorter."""
    size: int
    others: tuple[tuple[int, bool], ...] = ()
    """The deadline of each remembered packet that is no contender, and whether it is pending."""
    memory: Frozen = EMPTY_MEMORY


Sources = list[int | None]
"""For each place in the rows, the coordinate that it was. None is an empty place."""
Others = dict[int, tuple[int, bool]]


class Shelves:
    """Where the rows lie. Row d − 1 is for the pending packets of deadline d, and announced ones follow."""

    def __init__(self, span: Span) -> None:
        self.span, self.longest = span, span.deadlines[-1]
        depths = [*range(1, self.longest + 1), *range(2, self.longest + 2)][
            : self.longest << span.has_lookahead
        ]
        self.rows = [range(end - depth, end) for depth, end in zip(depths, accumulate(depths), strict=True)]
        self.size, self.pending_size = self.rows[-1].stop, self.rows[self.longest - 1].stop
        self.deadline = [len(row) for row in self.rows for _ in row]
        """By coordinate, as a call sees it."""
        self.stages = [(Event.JOIN, due) for due in span.deadlines for _ in range(due * span.has_lookahead)]
        self.stages += [
            (Event.ANNOUNCE if span.has_lookahead else Event.ARRIVE, due) for due in span.deadlines
        ]
        self.stages.append((Event.PLAY, 0))
        self.start = Buffer(0, (0,) * self.longest, (0,) * self.longest, 0, self.size)

    def others(self, state: Buffer) -> Others:
        return dict(enumerate(state.others, self.size))

    def bookings(self, state: Buffer, deadline: int) -> Iterator[tuple[Buffer, bool]]:
        """The adversary leaves a new packet, or books it if it can still send all that it has booked."""
        yield state, False
        booked, marked = list(state.booked), list(state.marked)
        booked[deadline - 1] += 1
        marked[deadline - 1] += 1
        if all(sum(booked[:steps]) <= steps for steps in range(deadline, self.longest + 1)):
            yield state._replace(booked=tuple(booked), marked=tuple(marked)), True

    def after_step(self, state: Buffer, others: Others, pick: int | None) -> tuple[Buffer, Sources, Others]:
        booked, marked = list(state.booked), []
        if any(booked):
            booked[[count > 0 for count in booked].index(True)] -= 1
        sources: Sources = []
        others = {
            at: (max(due - 1, 0), is_in and due > 1 and at != pick) for at, (due, is_in) in others.items()
        }
        for due, row in enumerate(self.rows[: self.longest], 1):
            others |= {at: (due - 1, due > 1 and at != pick) for at in row}
            sources += [at for at in row if at != pick][: due - 1]
            count = state.marked[due - 1]
            marked.append(min(count - (pick in row[:count]), booked[due - 1], due - 1))
        sources += [*[None] * self.longest, *range(self.pending_size, self.size)]
        onward = Buffer(0, (*booked[1:], 0), (*marked[1:], 0), max(state.latest - 1, 0), self.size)
        return onward, sources, others


def with_memory(state: Buffer, sources: Sources, others: Others, memory: Frozen) -> tuple[Buffer, Sources]:
    """`memory` names coordinates of the past. Outside the rows, only what it names stays."""
    outside: Sequence[int] = [at for at in memory.items if at not in sources]
    sources = [*sources, *outside]
    kept = tuple([others[at] for at in outside])
    return state._replace(size=len(sources), others=kept, memory=memory.renamed(sources.index)), sources
