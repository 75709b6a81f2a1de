"""Every move on packets of bounded span, however many. docs/methods/bounded-span.md gives the argument."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

from whacamole.checker.document import Rejected
from whacamole.checker.upper.calls import Call, check_draws, leaves, not_pending
from whacamole.checker.upper.induction import Image, Move, state_name, surely
from whacamole.checker.upper.sums import Case, Fact, at_most, plain, positive
from whacamole.models.instance import default_name
from whacamole.models.numbers.exact import ONE
from whacamole.models.program import (
    Answer,
    Contenders,
    Deadline,
    Find,
    IsEarlier,
    Leaf,
    Program,
    Question,
    Which,
)
from whacamole.models.variants.any_width import Span

Row: TypeAlias = tuple[int, ...]
"""The variables of the contenders of one deadline, heavier first."""
BLANK = -2
"""In a row, a weight that is known to be 0."""


class Other(NamedTuple):
    """A packet that the program has named, and that is no contender."""

    deadline: int
    is_pending: bool


class Packets(NamedTuple):
    rows: tuple[Row, ...]
    """Of the pending packets with 1 to K steps left. With lookahead, then of those that arrive next."""
    others: dict[int, Other]


class SpanState(NamedTuple):
    """Its coordinates are the contenders, row by row, and then the `others`."""

    stage: int
    """An index into the game's stages."""
    booked: tuple[int, ...]
    """By deadline, how many packets the adversary has gained and has yet to send."""
    latest: int
    """On agreeable deadlines, the least that an arrival may have."""
    contenders: int
    others: tuple[Other, ...] = ()
    memory: int = 0
    kept: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        return self.contenders + len(self.others)

    def name(self, memory: str) -> str:
        words = [f"stage={self.stage}", f"booked={','.join(map(str, self.booked))}"]
        words += [f"latest={self.latest}"] * bool(self.latest)
        words += [
            f"{default_name(at)}:{'pending' if is_pending else 'gone'},deadline={deadline}"
            for at, (deadline, is_pending) in enumerate(self.others, self.contenders)
        ]
        return " ".join([*words, *[f"memory={memory}"] * bool(memory)])


@dataclass(frozen=True)
class SpanGame:
    program: Program
    span: Span
    is_adaptive: bool = False

    @cached_property
    def _question(self) -> Contenders:
        return Contenders(self.span.deadlines[-1], self.span.has_lookahead)

    @cached_property
    def _rows(self) -> tuple[Row, ...]:
        places = self._question.places
        return tuple(
            tuple(at for at, own in enumerate(places) if own == row) for row in dict.fromkeys(places)
        )

    @cached_property
    def stages(self) -> list[tuple[str, int]]:
        """What happens in a step before it is played, and to which deadline."""
        if not self.span.has_lookahead:
            return [("arrive", deadline) for deadline in self.span.deadlines]
        joining = [("join", deadline) for deadline in self.span.deadlines for _ in range(deadline)]
        return joining + [("announce", deadline) for deadline in self.span.deadlines]

    def start(self, case: Case) -> Move:
        size = len(self._question.places)
        return Move(case, surely(Image(SpanState(0, (0,) * self._question.span, 0, size), ((),) * size)))

    def bounds(self, state: SpanState) -> list[int]:
        return []

    def facts(self, state: SpanState) -> list[Fact]:
        facts = [at_most({low: 1}, {high: 1}) for row in self._rows for high, low in pairwise(row)]
        for at, (deadline, is_pending) in enumerate(state.others, state.contenders):
            facts += [at_most({at: 1}, {self._rows[deadline - 1][-1]: 1})] if is_pending else []
        return facts + [positive(at) for at in state.kept]

    def moves(self, state: SpanState, case: Case) -> Iterator[Move]:
        packets = Packets(self._rows, dict(enumerate(state.others, state.contenders)))
        if state.stage == len(self.stages):
            yield from self._steps(state, Call(case, packets, state.kept))
            return
        event, deadline = self.stages[state.stage]
        onward, coming = state._replace(stage=state.stage + 1), self._question.span + deadline - 1
        if event == "join":
            # The heaviest packet that was announced for this step and deadline becomes pending.
            new, *rest = packets.rows[coming]
            if self.stages[onward.stage] != (event, deadline):
                packets.others.update(dict.fromkeys(rest, Other(deadline, True)))
                rest = [BLANK] * len(rest)
            packets = _with_row(packets, coming, (*rest, BLANK))
            yield from self._insertions(onward, case, packets, deadline - 1, new)
            return
        yield Move(case, surely(_image(onward, packets, state.kept)))
        if deadline >= state.latest:
            state = state._replace(latest=deadline * self.span.is_agreeable)
            new, case = case.size, case.given(positive(case.size), new=1)
            yield from self._insertions(
                state, case, packets, coming if event == "announce" else deadline - 1, new
            )

    def _insertions(
        self, state: SpanState, case: Case, packets: Packets, index: int, new: int
    ) -> Iterator[Move]:
        """The packet `new` takes each rank in a row, behind those that weigh as much."""
        row, more = packets.rows[index], tuple([n + (at == index) for at, n in enumerate(state.booked)])
        may_book = index < len(more) and all(total <= at for at, total in enumerate(accumulate(more), 1))
        for rank in range(len(row) + 1):
            facts = [at_most({new: 1}, {above: 1}) for above in row[:rank][-1:]]
            facts += [at_most({below: 1}, {new: 1}, strict=True) for below in row[rank:][:1]]
            if not (part := case.where(*facts)):
                continue
            ranked = (*row[:rank], new, *row[rank:])
            after = _with_row(packets, index, ranked[:-1])
            after = after._replace(others=after.others | {ranked[-1]: Other(index + 1, True)})
            yield Move(part, surely(_image(state, after, state.kept)))
            if may_book and not self.is_adaptive and (real := part.where(positive(new))):
                yield Move(real, surely(_image(state._replace(booked=more), after, state.kept)), ((new, 1),))

    def _steps(self, state: SpanState, start: Call) -> Iterator[Move]:
        span, packets = self._question.span, start.items
        tops = {row[0]: 1 for row in packets.rows[:span]}
        if over := start.case.where(at_most({row[0]: 1 for row in packets.rows}, {})):
            yield Move(over, [])
        if idle := start.case.where(at_most(tops, {})):
            waiting = Leaf(((None, ONE),), state.memory, tuple(range(len(state.kept))))
            yield from self._played(state, waiting, start._replace(case=idle))
        if busy := start.case.where(Fact(tops, True)):
            sight = tuple([self._is_pending(packets, at) for at in state.kept])
            root = self.program.root(state.memory, sight)
            place = f"the state {state_name(state, self.program)!r}"
            for leaf, call in leaves(root, start._replace(case=busy), self._answers, place):
                check_draws(leaf, is_adaptive=self.is_adaptive)
                yield from self._played(state, leaf, call)

    def _played(self, state: SpanState, leaf: Leaf, call: Call) -> Iterator[Move]:
        packets, kept = call.items, tuple([call.variables[at] for at in leaf.keeps])
        if not all(call.case.shows(positive(at)) for at in kept):
            raise Rejected("The program keeps a contender that may not be there.")
        # The adversary sends a booked packet of the earliest deadline.
        sent = next((at for at, count in enumerate(state.booked) if count), None)
        booked = [count - (at == sent) for at, count in enumerate(state.booked)]
        onward = SpanState(0, (*booked[1:], 0), max(state.latest - 1, 0), state.contenders, (), leaf.memory)
        picks = [(call.variable(at), chance) for at, chance in leaf.odds]
        draws = [(chance, [_image(onward, self._aged(packets, pick), kept)]) for pick, chance in picks]
        collected = tuple([(pick, plain(chance)) for pick, chance in picks if pick is not None])
        if not self.is_adaptive:
            yield Move(call.case, draws, (), collected)
            return
        # It holds just what is pending for the algorithm, and is paid for the difference.
        for deadline, row in enumerate(packets.rows[: self._question.span], 1):
            owed = [term for term in collected if self._deadline(packets, term[0]) > deadline]
            yield Move(call.case, draws, ((row[0], 1), *owed), collected)

    def _aged(self, packets: Packets, pick: int | None) -> Packets:
        """One of d contenders at most has gone, so the d − 1 of the next step are among them."""
        if pick is not None and not self._is_pending(packets, pick):
            raise not_pending()
        span = self._question.span
        others = {
            at: Other(max(left := self._deadline(packets, at) - 1, 0), is_pending and left > 0 and at != pick)
            for at in [*packets.others, *(at for row in packets.rows[:span] for at in row)]
            for is_pending in [self._is_pending(packets, at)]
        }
        rows = [tuple([at for at in row if at != pick])[: len(row) - 1] for row in packets.rows[1:span]]
        return Packets((*rows, (BLANK,) * span, *packets.rows[span:]), others)

    def _deadline(self, packets: Packets, at: int) -> int:
        """In a call, where a row has as many places as its packets have steps left."""
        return packets.others[at].deadline if at in packets.others else self._question.places[at][1]

    def _is_pending(self, packets: Packets, at: int) -> bool:
        return packets.others[at].is_pending if at in packets.others else not self._question.places[at][0]

    def _answers(self, question: Question, call: Call) -> Iterator[tuple[Answer, Call]]:
        if isinstance(question, Find):
            yield from self._finds(question, call)
        elif isinstance(question, Deadline):
            yield self._deadline(call.items, call.variables[question.item]), call
        elif isinstance(question, IsEarlier):
            one, other = (self._pending_deadline(call, at) for at in (question.item, question.other))
            # The order of arrival is not known.
            yield from ((answer, call) for answer in (True, False) if one == other or answer == (one < other))
        elif question == self._question:
            indices = []
            for at in range(len(self._question.places)):
                index, call = call.finding(at)
                indices.append(index)
            yield tuple(indices), call
        else:
            raise Rejected("The program asks for the contenders of another variant.")

    def _pending_deadline(self, call: Call, index: int) -> int:
        if not self._is_pending(call.items, at := call.variables[index]):
            raise not_pending()
        return self._deadline(call.items, at)

    def _finds(self, question: Find, call: Call) -> Iterator[tuple[Answer, Call]]:
        """The answer is a contender, another named packet, an unnamed one, or none."""
        packets, bar, new, span = call.items, call.bar(question), call.case.size, self._question.span
        limits = (question.after, question.before, question.other_than)
        after, before, _ = (None if at is None else self._pending_deadline(call, at) for at in limits)
        low, high, barred = after or 0, before or span + 1, list(map(call.variable, limits))
        # A packet of the same deadline as a limit may stand on either side of it. The others surely count.
        rivals = {
            deadline: at
            for deadline, row in enumerate(packets.rows[:span], 1)
            for at in reversed(row)
            if low < deadline < high and at not in barred
        }

        def passed(at: int) -> Fact:
            return at_most({at: 1}, bar or {}, strict=bar is not None)

        if case := call.case.where(*map(passed, rivals.values())):
            yield None, call._replace(case=case)
        for deadline in range(max(low, 1), min(high, span) + 1):
            row = packets.rows[deadline - 1]
            named = [at for at, other in packets.others.items() if other == (deadline, True)]
            for found in (at for at in (*row, *named, new) if at not in barred):
                facts = [positive(found), *[at_most({new: 1}, {row[-1]: 1})] * (found == new)]
                facts += [] if bar is None else [at_most(bar, {found: 1})]
                if question.which is not Which.HEAVIEST:
                    way = -1 if question.which is Which.LAST else 1
                    facts += [passed(at) for due, at in rivals.items() if way * due < way * deadline]
                elif deadline in rivals and rivals[deadline] != found:
                    continue
                else:
                    facts += [
                        at_most({at: 1}, {found: 1}, strict=due < deadline) for due, at in rivals.items()
                    ]
                if case := call.case.where(*facts, new=found == new):
                    others = packets.others | ({new: Other(deadline, True)} if found == new else {})
                    yield Call(case, Packets(packets.rows, others), call.variables).finding(found)


def _with_row(packets: Packets, index: int, row: Row) -> Packets:
    return packets._replace(rows=(*packets.rows[:index], row, *packets.rows[index + 1 :]))


def _image(state: SpanState, packets: Packets, kept: tuple[int, ...]) -> Image:
    """Of the packets outside the rows, only the kept ones stay."""
    variables = [at for row in packets.rows for at in row]
    outside = [at for at in kept if at not in variables]
    variables += outside
    state = state._replace(
        others=tuple([packets.others[at] for at in outside]), kept=tuple(map(variables.index, kept))
    )
    return Image(state, tuple([() if at == BLANK else (at,) for at in variables]))
