"""Every move on a queue or a set of any width. docs/methods/any-width.md gives the argument."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from whacamole.checker.document import Rejected
from whacamole.checker.upper.calls import Call, check_draws, leaves, not_pending
from whacamole.checker.upper.induction import Image, Move, state_name, surely
from whacamole.checker.upper.sums import Case, Fact, Sum, at_most, plain, positive
from whacamole.models.instance import default_name
from whacamole.models.numbers.exact import ONE
from whacamole.models.program import Answer, Find, Leaf, Program, Question, Which
from whacamole.models.variants.any_width import Arrivals, Outline

ITEM = "item"
"""Exactly one item that is pending for the algorithm. Its coordinate is its weight."""
GAP = "gap"
"""Any number of such items. Its coordinate is their largest weight, or 0 if there are none."""
OWED = "owed"
"""At most one item that the algorithm has collected. Its coordinate is its weight, or 0."""


class Slot(NamedTuple):
    kind: str
    is_open: bool
    """If not, the adversary will collect none of its items."""
    at: int
    """Its variable."""


class RowState(NamedTuple):
    """As the algorithm finds it. Its coordinates are the slots, then the items that are only kept."""

    slots: tuple[tuple[str, bool], ...]
    memory: int = 0
    kept: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        return len({*range(len(self.slots)), *self.kept})

    def name(self, memory: str) -> str:
        words = [
            f"{default_name(at)}:{kind}{'' if is_open else ',closed'}"
            for at, (kind, is_open) in enumerate(self.slots)
        ]
        return " ".join([*(words or ["empty"]), *[f"memory={memory}"] * bool(memory)])


@dataclass(frozen=True)
class RowGame:
    program: Program
    outline: Outline
    most_owed: int
    """How many owed items keep a slot. Any number is sound."""
    most_seen: int
    """How many pending items keep a slot though memory does not name them. Any number is sound."""
    is_adaptive: bool = False

    def start(self, case: Case) -> Move:
        return Move(case, surely(Image(RowState(((GAP, True),)), ((case.size,),))))

    def bounds(self, state: RowState) -> list[int]:
        return [at for at, (kind, _) in enumerate(state.slots) if kind != ITEM]

    def facts(self, state: RowState) -> list[Fact]:
        return [positive(at) for at in range(state.size) if at not in self.bounds(state)]

    def moves(self, state: RowState, case: Case) -> Iterator[Move]:
        row = [Slot(*slot, at) for at, slot in enumerate(state.slots)]
        start, place = Call(case, row, state.kept), f"the state {state_name(state, self.program)!r}"
        replies = []
        if all(slot.kind != ITEM for slot in row) and (
            idle := case.where(*[at_most({slot.at: 1}, {}) for slot in row if slot.kind == GAP])
        ):
            # With nothing pending the algorithm is not called. Every instance ends so, with nothing owed.
            yield Move(idle, [])
            waiting = Leaf(((None, ONE),), state.memory, tuple(range(len(state.kept))))
            replies.append((waiting, start._replace(case=idle)))
        root = self.program.root(state.memory, tuple([at < len(row) for at in state.kept]))
        for found in (replies, leaves(root, start, _finds, place)):
            for leaf, call in found:
                check_draws(leaf, is_adaptive=self.is_adaptive)
                yield from (self._adaptive if self.is_adaptive else self._scheduled)(leaf, call)

    def _scheduled(self, leaf: Leaf, call: Call) -> Iterator[Move]:
        """The adversary follows a fixed schedule. It gains nothing, or an item of an open slot."""
        row, collected = list(call.items), call.variable(leaf.odds[0][0])
        if collected is not None:
            own = _place(row, collected)
            row[own] = row[own]._replace(kind=OWED)
        options: list[tuple[list[Slot], list[Slot]]] = [([], row)]
        for place, slot in enumerate(row):
            if slot.is_open:
                # In a queue it collects in order, so the slots ahead close.
                ahead = [Slot(kind, is_open and not self.outline.ordered, at) for kind, is_open, at in row]
                taken = slot._replace(is_open=slot.kind == GAP)
                options.append(([slot], [*ahead[:place], taken, *row[place + 1 :]]))
        for gains, rest in options:
            for prepaid, image in self._onwards(rest, leaf, call):
                gained = tuple([(slot.at, 1) for slot in (*gains, *prepaid)])
                lost = () if collected is None else ((collected, 1),)
                yield Move(call.case, surely(image), gained, lost, call.items)

    def _adaptive(self, leaf: Leaf, call: Call) -> Iterator[Move]:
        """The adversary holds just what is pending for the algorithm, and is paid for the difference."""
        row: list[Slot] = call.items
        picks = [
            (None if at is None else _place(row, call.variables[at]), chance) for at, chance in leaf.odds
        ]
        draws = []
        for pick, chance in picks:
            rest = [slot for place, slot in enumerate(row) if place != pick]
            draws.append((chance, list(dict.fromkeys(image for _, image in self._onwards(rest, leaf, call)))))
        odds = [(pick, (row[pick].at, plain(chance))) for pick, chance in picks if pick is not None]
        if not row:
            yield Move(call.case, draws)
        for place, slot in enumerate(row):
            owed = [term for pick, term in odds if (pick > place if self.outline.ordered else pick != place)]
            yield Move(call.case, draws, ((slot.at, 1), *owed), tuple([term for _, term in odds]), row)

    def _onwards(self, row: list[Slot], leaf: Leaf, call: Call) -> Iterator[tuple[list[Slot], Image]]:
        """For each deletion, the owed slots that the adversary is paid for at once, and the next state."""
        kept = tuple([call.variables[at] for at in leaf.keeps])
        for staying in self._deletions(row):
            seen = [slot for slot in staying if slot.kind == ITEM and slot.at not in kept]
            unnamed = seen[::-1][self.most_seen :]
            left = [Slot(GAP, slot.is_open, slot.at) if slot in unnamed else slot for slot in staying]
            owed = [slot for slot in left if slot.kind == OWED and slot.is_open]
            prepaid = owed[::-1][self.most_owed if any(slot.kind == ITEM for slot in left) else 0 :]
            left = [slot for slot in left if slot.kind != OWED or (slot.is_open and slot not in prepaid)]
            yield prepaid, _image(self._arrivals(left, call.case.size), leaf.memory, kept)

    def _deletions(self, row: list[Slot]) -> Iterator[list[Slot]]:
        """Other deletions only lower coordinates that a cone allows to be lowered."""
        items = [place for place, slot in enumerate(row) if slot.kind == ITEM]
        if self.outline.ordered:
            yield from (row[place + 1 :] for place in [-1, *items])
        else:
            for gone in (each for count in range(len(items) + 1) for each in combinations(items, count)):
                yield [slot for place, slot in enumerate(row) if place not in gone]

    def _arrivals(self, row: list[Slot], unused: int) -> list[Slot]:
        """No fact bounds the variable `unused`, so it can stand for the heaviest arrival in every gap."""
        fresh = Slot(GAP, True, unused)
        if self.outline.arrivals is Arrivals.ANYWHERE:
            return [fresh, *(each for slot in row for each in (slot, fresh))]
        return [*row, fresh] if self.outline.arrivals is Arrivals.AT_THE_END else row


def _image(row: list[Slot], memory: int, kept: tuple[int, ...]) -> Image:
    """Neighbouring gaps become one, but for closed ones ahead of an open one."""
    slots: list[tuple[str, bool]] = []
    sources: list[tuple[int, ...]] = []
    coordinates = {}
    for kind, is_open, at in row:
        if slots and slots[-1][0] == kind == GAP and slots[-1][1] >= is_open:
            sources[-1] += (at,)
            continue
        if kind == ITEM:
            coordinates[at] = len(slots)
        slots.append((kind, is_open))
        sources.append((at,))
    for at in kept:
        if coordinates.setdefault(at, len(sources)) == len(sources):
            sources.append((at,))
    return Image(RowState(tuple(slots), memory, tuple([coordinates[at] for at in kept])), tuple(sources))


def _place(row: list[Slot], at: int) -> int:
    for place, slot in enumerate(row):
        if slot.at == at and slot.kind == ITEM:
            return place
    raise not_pending()


def _finds(question: Question, call: Call) -> Iterator[tuple[Answer, Call]]:
    """The item that is asked for lies in some slot, or there is none. Only true facts are added."""
    if not isinstance(question, Find):
        raise Rejected("The program asks about deadlines, and the proof does not know them.")
    bar = call.bar(question)
    for holder in [*_scope(question, call), *[None] * (not question.is_sure)]:
        row, case, found = list(call.items), call.case, holder
        if holder is not None and (gap := row[holder]).kind == GAP:
            left, item, right = range(case.size, case.size + 3)
            row[holder : holder + 1] = (
                gap._replace(at=left),
                Slot(ITEM, gap.is_open, item),
                gap._replace(at=right),
            )
            within = [at_most({at: 1}, {gap.at: 1}) for at in (left, item, right)]
            case, found = case.given(positive(item), *within, new=3), holder + 1
        part = _assuming(question, Call(case, row, call.variables), found, bar)
        if part:
            yield (None, part) if found is None else part.finding(row[found].at)


def _scope(question: Find, call: Call) -> list[int]:
    """The places of the slots whose items count."""
    after, before, other_than = (
        None if index is None else _place(call.items, call.variables[index])
        for index in (question.after, question.before, question.other_than)
    )
    places = range(0 if after is None else after + 1, len(call.items) if before is None else before)
    return [place for place in places if call.items[place].kind != OWED and place != other_than]


def _assuming(question: Find, call: Call, found: int | None, bar: Sum | None) -> Call | None:
    """With what is true if the item at this place is the answer."""
    row: list[Slot] = call.items
    others = [place for place in _scope(question, call) if place != found]
    passed = [place for place in others if found is None or (place > found) == (question.which is Which.LAST)]
    facts = []
    if question.which is Which.HEAVIEST and found is not None:
        facts = [at_most({row[at].at: 1}, {row[found].at: 1}, strict=at in passed) for at in others]
    elif bar is not None:
        facts = [at_most({row[at].at: 1}, bar, strict=True) for at in passed]
        facts += [] if found is None else [at_most(bar, {row[found].at: 1})]
    elif any(row[at].kind == ITEM for at in passed):
        return None
    else:
        # Any item would have done, so the gaps that were passed are empty.
        row = [slot for place, slot in enumerate(row) if place not in passed]
    case = call.case.where(*facts)
    return case and Call(case, row, call.variables)
