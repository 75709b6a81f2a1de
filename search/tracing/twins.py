"""twins-in-order: for a function that only sorts `pending` by weight, twins may as well come heaviest first.

Twins are packets with the same arrival and the same deadline. They stand next to each other in `pending`.
Take any instance, and sort some twins by falling weight, leaving equal ones in their order. OPT stays the
same. So does the order of any two packets, unless they are twins of different weights. A stable sort whose
key tells such twins apart therefore gives the same list as before, and `max` and `min` the same packet.

A function that uses `pending` only in these ways, or for `len` and `in`, thus runs alike on both instances,
step by step. It is enough to search the second. Six packets with deadlines up to 6 then come in 46,656
orders, and not in 332,640. No packet arrives at another time, so `late-arrivals` is not disturbed.

Packets of one deadline that arrived apart may come in any order. But a single call cannot tell them from
twins. So its table is that for twins, with the names changed for each order.

The function is given a stand-in for `pending` in every call, on which any other use is an error.
"""

from collections.abc import Sequence
from itertools import combinations
from operator import attrgetter
from types import CodeType, FunctionType
from typing import Any, NoReturn

from whacamole.models.item import Pending
from whacamole.models.numbers.symbolic import Condition, Weight, alone
from whacamole.models.protocol.source import Kind, uses_in
from whacamole.search.tracing.knowledge import Knowledge, Reasoner


class Unordered:
    __slots__ = ("_checked", "_items")

    def __init__(self, items: Pending) -> None:
        self._items = items
        self._checked: set[CodeType] = set()

    def __len__(self) -> int:
        return len(self._items)

    def __contains__(self, item: object) -> bool:
        return item in self._items

    def _refuse(self, *_: object) -> NoReturn:
        raise TypeError("the order of `pending` is read")

    __eq__ = __hash__ = __repr__ = _refuse


def to_be_ordered(pending: Unordered, key: Any) -> Pending:
    """The items, for a stand-in that orders them by `key`."""
    code = key.__code__ if type(key) is FunctionType else None
    if code not in pending._checked:
        if not (_sees_one_item(code) if code else type(key) is attrgetter):
            pending._refuse()
        if not all(_tells_weights_apart(key(item)) for item in pending._items):
            pending._refuse()
        if code:
            pending._checked.add(code)
    return pending._items


def in_every_order(
    cells: Sequence[tuple[tuple[Condition, ...], Any]], deadlines: Sequence[int], reasoner: Reasoner
) -> dict[Any, list[Knowledge]]:
    """The weights that lead to each decision, from the `cells` in which equal deadlines are twins."""
    places = range(len(deadlines))
    pairs = [(one, later) for one, later in combinations(places, 2) if deadlines[one] == deadlines[later]]

    def pieces(known: Knowledge) -> dict[Any, list[Knowledge]]:
        ranks = list(places)
        for one, later in pairs:
            question: Any = reasoner.question(alone(later), alone(one))
            if not isinstance(sides := reasoner.split(known, question), bool):
                no = pieces(sides[1])
                reasoner.join(pieces(sides[0]), no, question)
                return no
            ranks[one] += sides
            ranks[later] -= sides
        names = sorted(places, key=ranks.__getitem__)
        found: dict[Any, list[Knowledge]] = {}
        for conditions, decision in cells:
            if part := reasoner.where(known, [each.renamed(names) for each in conditions]):
                found.setdefault(decision.renamed(names), []).append(part)
        return found

    return pieces(reasoner.nothing(len(deadlines)))


def _sees_one_item(code: CodeType) -> bool:
    """Such a key can reach nothing that changes, so it cannot tell in which order it is called."""
    is_closed = not (code.co_freevars or any(type(each) is CodeType for each in code.co_consts))
    takes_one = (code.co_argcount, code.co_kwonlyargcount) == (1, 0)
    names = {use[:2] for use in uses_in(code, code.co_filename) if use.name in code.co_names}
    return is_closed and takes_one and names <= {(Kind.ATTRIBUTE, "weight"), (Kind.ATTRIBUTE, "deadline")}


def _tells_weights_apart(key: object) -> bool:
    """Twins have the same deadline, so a multiple of the weight is the same multiple for both."""
    parts = key if type(key) is tuple else (key,)
    has_weight = any(type(part) is Weight and part.terms for part in parts)
    return has_weight and all(type(part) in (int, Weight) for part in parts)
