"""Turns abstract play that beats the ratio into a real instance. This only guesses: a replay decides."""

from collections.abc import Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from typing import Any

from whacamole.models.limits import COUNTEREXAMPLE_ITEMS
from whacamole.models.numbers.exact import ONE, Ratio
from whacamole.models.numbers.symbolic import Condition, Terms, added, scaled
from whacamole.models.program import Find, IsPositive, Question, Which
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.variants.any_width import Arrivals, Outline
from whacamole.search.game.scenario import Scenario
from whacamole.search.proof.any_width.replies import Reply
from whacamole.search.proof.any_width.rows import Kind, Slot, Step
from whacamole.search.proof.cones.cover import Cover, alone
from whacamole.search.proof.cones.flow import Image
from whacamole.search.proof.real_play import really
from whacamole.search.run import Progress, Run

Path = tuple[tuple[Reply, Step], ...]
_Waiting = tuple[int, int, Image, Path]
"""The items so far, a number that breaks ties, and where the path leads."""


def losing_paths(cover: Cover, run: Run, best: Ratio) -> Iterator[Path]:
    """By rising number of items. Each is followed on its own, but only if it makes the cover grow."""
    flow, order = cover.flow, count()
    agenda: list[_Waiting] = [(0, next(order), flow.start(), ())]
    while agenda and not cover.is_spent:
        run.check()
        items, _, image, path = heappop(agenda)
        if items > COUNTEREXAMPLE_ITEMS or not cover.admit(image):
            continue
        run.report(Progress(f"looking for a counterexample of {items} items", best))
        patch = alone(flow, image)
        lost: list[_Waiting] = []
        for onward in flow.successors(patch.state, patch.opened(), patch.free, None):
            reply, step = onward.way
            # No real adversary is given items, and it gains nothing by idling.
            if not step.is_cramped and step.taken is not None:
                new = _items(reply.asking.row) - _items(patch.state.row)
                new += reply.asking.row[step.taken].kind is Kind.GAP
                longer = (items + new, next(order), onward, (*path, (reply, step)))
                heappush(lost if flow.is_lost(onward) else agenda, longer)
        yield from (each[-1] for each in sorted(lost))


def _items(row: tuple[Slot, ...]) -> int:
    return sum(slot.kind is Kind.ITEM for slot in row)


@dataclass(eq=False)
class _Needed:
    """An item, and the steps in which the path needs it."""

    first: int
    last: int


class _Instance:
    """Just the items that a path reveals or that its adversary collects. All else in the gaps is left out."""

    def __init__(self, path: Path) -> None:
        self.queue: list[_Needed] = []
        self.collected: dict[_Needed, int] = {}
        self.taken: list[_Needed] = []
        self.calls: list[tuple[Reply, list[_Needed]]] = []
        prepaid: list[_Needed] = []
        named: list[Any] = [None]
        for now, (reply, step) in enumerate(path, 1):
            known = self._revealed(reply, named, now)
            self.calls.append((reply, variables := [known[at] for at in reply.asking.variables]))
            if reply.choice.pick is not None:
                self.collected[variables[reply.choice.pick]] = now
            row = [known.get(at) if at is not None else None for at in reply.asking.coordinates]
            assert step.taken is not None
            self.taken.append(row[step.taken] or self._inserted(row[step.taken :], now))
            prepaid += [item for at in sorted(step.prepaid) if (item := row[at])]
            # An item that is both owed and remembered has two coordinates.
            remembered = [reply.asking.variables[at] for at in reply.choice.memory.items]
            row += [known[at] for at in remembered if at not in reply.asking.coordinates]
            kinds = [slot.kind for slot in step.target.row]
            named = [
                None if kinds[at : at + 1] == [Kind.GAP] else row[sources[0]]
                for at, sources in enumerate(step.sources)
            ]
        for now, item in enumerate(sorted(prepaid, key=self.queue.index), len(path) + 1):
            item.last = now
            self.taken.append(item)

    def _revealed(self, reply: Reply, named: list[Any], now: int) -> dict[int, _Needed]:
        """The item of each coordinate that has one. Those of the state come first among the coordinates."""
        known = {at: item for at, item in enumerate(named) if item}
        behind: list[_Needed | None] = []
        for slot, at in reversed(list(zip(reply.asking.row, reply.asking.coordinates, strict=True))):
            if slot.kind is not Kind.GAP and at is not None:
                known[at] = known.get(at) or self._inserted(behind, now)
                known[at].last = now
                behind.insert(0, known[at])
        return known

    def _inserted(self, behind: list[_Needed | None], now: int) -> _Needed:
        place = next((self.queue.index(item) for item in behind if item), len(self.queue))
        self.queue.insert(place, item := _Needed(now, now))
        return item

    def fit(self, outline: Outline) -> None:
        """Each item arrives as late, and leaves as soon, as the variant allows."""
        for ahead, behind in reversed(pairs := list(zip(self.queue, self.queue[1:], strict=False))):
            if outline.arrivals is Arrivals.AT_THE_END:
                ahead.first = min(ahead.first, behind.first)
        for ahead, behind in pairs if outline.ordered else ():
            behind.last = max(ahead.last, behind.last)
        for item in self.queue if outline.arrivals is Arrivals.NOWHERE else ():
            item.first = 1

    def scenario(self, variant: str) -> Scenario:
        """With the conditions under which the algorithm gets the path's answers."""
        number = self.queue.index
        conditions: list[Condition] = []
        for now, (reply, variables) in enumerate(self.calls, 1):
            pending = [
                at
                for at, item in enumerate(self.queue)
                if item.first <= now <= min(item.last, self.collected.get(item, now))
            ]
            for question, answer in reply.script:
                conditions += _conditions(question, answer, list(map(number, variables)), pending)
        return Scenario(
            variant,
            tuple((item.first, item.last) for item in self.queue),
            tuple(dict.fromkeys(conditions)),
            frozenset(map(number, self.collected)),
            frozenset(map(number, self.taken)),
        )


def _conditions(question: Question, answer: Any, items: list[int], pending: list[int]) -> Iterator[Condition]:
    def weight(item: int) -> Terms:
        return ((item, ONE),)

    def above(high: Terms, low: Terms, *, strict: bool) -> Condition:
        return Condition(added(high, scaled(low, -ONE)), strict)

    if isinstance(question, IsPositive):
        positive = Condition(question.terms, strict=True).renamed(items)
        yield positive if answer else positive.negated()
        return
    assert isinstance(question, Find)
    found, after, before, other_than = (
        None if at is None else items[at]
        for at in (answer, question.after, question.before, question.other_than)
    )
    rivals = [
        item
        for item in pending
        if item not in (found, other_than)
        and (after is None or item > after)
        and (before is None or item < before)
    ]
    if question.which is Which.HEAVIEST and found is not None:
        yield from (above(weight(found), weight(item), strict=item < found) for item in rivals)
    elif question.at_least:
        bar = Condition(question.at_least, strict=False).renamed(items).terms
        yield from (above(bar, weight(item), strict=True) for item in rivals if found is None or item < found)
        if found is not None:
            yield above(weight(found), bar, strict=False)


def realized(algorithm: Algorithm, variant: str, outline: Outline, path: Path) -> Scenario | None:
    (instance := _Instance(path)).fit(outline)
    return really(algorithm, instance.scenario(variant))
