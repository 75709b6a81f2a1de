"""Runs a program on real items, where its calls do not list them."""

from typing import Any

from whacamole.models.item import Item, Pending, earliest, heaviest
from whacamole.models.numbers.exact import ZERO
from whacamole.models.numbers.symbolic import value_at
from whacamole.models.plan import contenders
from whacamole.models.program import (
    Answer,
    Contenders,
    Deadline,
    Failure,
    Find,
    IsEarlier,
    IsPositive,
    Leaf,
    Program,
    Question,
    Which,
)


class ProgramRun:
    """The memory of a program during one instance."""

    def __init__(self, program: Program) -> None:
        self._program, self.memory = program, 0
        self.kept: list[Item] = []

    def call(self, pending: Pending, upcoming: Pending = ()) -> dict[Item | None, object] | Failure | None:
        """Each pick with its probability, or None if the program is stuck."""
        items = list(self.kept)
        node = self._program.root(self.memory, tuple([item in pending for item in items]))
        while node and isinstance(node.does, Question):
            node = node.then(_answer(node.does, pending, upcoming, items))
        if not (node and isinstance(leaf := node.does, Leaf)):
            return node.does if node and isinstance(node.does, Failure) else None
        self.memory, self.kept = leaf.memory, [items[at] for at in leaf.keeps]
        return {None if at is None or not items[at].weight else items[at]: chance for at, chance in leaf.odds}


def _answer(question: Question, pending: Pending, upcoming: Pending, items: list[Item]) -> Answer:
    """`items` is by variable, and gains each item that comes up for the first time."""

    def variable(item: Item) -> int:
        items.extend([item] * (item not in items))
        return items.index(item)

    def place(item: Item) -> tuple[int, int]:
        return item.deadline, pending.index(item) if item.weight else len(pending) + items.index(item)

    weights = [item.weight for item in items]
    match question:
        case IsPositive(terms):
            return value_at(terms, weights) > 0
        case Deadline(item):
            return items[item].deadline
        case IsEarlier(item, other):
            return place(items[item]) < place(items[other])
        case Contenders():
            listed: dict[tuple[int, int], list[Item]] = {}
            for packet in (*contenders(pending), *contenders(upcoming)):
                listed.setdefault((packet.arrives_in, packet.deadline), []).append(packet)
            rows = (listed.get(row) or [Item(ZERO, row[1])] for row in question.places)
            return tuple([variable(row.pop(0)) for row in rows])
        case Find(which, bar):
            after, before, other_than = (None if at is None else items[at] for at in question[2:])
            if which is Which.LAST:
                pending, after, before = pending[::-1], before, after
            scope: dict[str, Any] = {
                "after": after,
                "before": before,
                "other_than": other_than,
                "default": None,
            }
            least = value_at(bar or (), weights)
            found = (
                heaviest(pending, **scope)
                if which is Which.HEAVIEST
                else earliest(pending, at_least=least, **scope)
            )
            return variable(found) if found else None
