"""Runs a user's restrictions on symbolic weights, as the tracer runs an algorithm."""

from collections.abc import Sequence
from typing import Any, NamedTuple, NoReturn, TypeAlias

from whacamole.models.errors import AlgorithmError
from whacamole.models.item import Pending
from whacamole.models.numbers.exact import ONE, Exact
from whacamole.models.numbers.symbolic import Condition, Terms, Weight
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.variants import Variant
from whacamole.models.variants.own import Own, WholeItem
from whacamole.search.tracing.tracer import Tracer, View

Spans: TypeAlias = tuple[tuple[int, int], ...]


class Allowed(NamedTuple):
    """A convex cell of weights on which the restrictions hold, or on which one of them fails to run."""

    conditions: tuple[Condition, ...] = ()
    fault: str | None = None


_EVERYWHERE = (Allowed(),)
_MOST_ITEMS_TRACED_AHEAD = 7
"""A function that sorts more would hold up the smaller instances for long."""


class _Compared(BaseException):
    """Unwinds the user's function. `except Exception` does not catch it."""


class _WatchedItem:
    """A `WholeItem` that notes which of its steps are read."""

    __slots__ = ("_item", "_read", "_spans", "weight")
    __setattr__ = WholeItem.__setattr__
    __repr__ = WholeItem.__repr__
    _item: int
    _read: set[tuple[int, int]]
    _spans: Spans

    def __init__(self, weight: object, item: int, spans: Spans, read: set[tuple[int, int]]) -> None:
        for name, value in zip(self.__slots__, (item, read, spans, weight), strict=True):
            object.__setattr__(self, name, value)

    @property
    def first(self) -> int:
        return self._step(0)

    @property
    def last(self) -> int:
        return self._step(1)

    def _step(self, end: int) -> int:
        self._read.add((self._item, end))
        return self._spans[self._item][end]


class Restrictions:
    """Items are given in the order of the base, and variables number them so."""

    def __init__(self, variant: Variant) -> None:
        self._rules = variant.own
        self._items: dict[tuple[int, tuple[int, int]], WholeItem] = {}
        self._has_compared = False
        # By the number of items, then by the steps that were read, then by their values.
        self._traced: dict[int, dict[Spans, dict[tuple[int, ...], tuple[Allowed, ...]]]] = {}
        self._tables: dict[tuple[Allowed, ...], tuple[Allowed, ...]] = {}

    def cells(self, spans: Spans, weights: Sequence[Exact] | None = None) -> tuple[Allowed, ...]:
        """Disjoint cells that make up the allowed weights. Equal tables are one object."""
        if weights:
            items = [WholeItem(weight, *span) for weight, span in zip(weights, spans, strict=True)]
        else:
            items = [self._items.get(key) or self._item(*key) for key in enumerate(spans)]
        # Most calls compare no weights, and need no tracer.
        self._has_compared = False
        try:
            cells = _EVERYWHERE if self._allows(tuple(items)) else ()
        except AlgorithmError as error:
            cells = (Allowed(fault=str(error)),)
        except _Compared:
            cells = ()
        return self._by_tracing(spans) if self._has_compared else cells

    def reads_steps(self, items: int) -> bool:
        """Whether any weights make it read a step of so many items. Until it does, no step can matter."""
        self._by_tracing(((1, 1),) * items)
        return () not in self._traced[items]

    def _allows(self, items: tuple[Any, ...]) -> bool:
        return all(rule.allows(items) for rule in self._rules)

    def _item(self, variable: int, span: tuple[int, int]) -> WholeItem:
        item = self._items[variable, span] = WholeItem(Weight(((variable, ONE),), self), *span)
        return item

    def exceeds(self, left: Terms, right: Terms) -> bool:
        self.refuse("")

    def refuse(self, message: str) -> NoReturn:
        self._has_compared = True
        raise _Compared

    def _by_tracing(self, spans: Spans) -> tuple[Allowed, ...]:
        """A table holds for all instances that agree in the steps which the function read."""
        known = self._traced.setdefault(len(spans), {})
        for ends, tables in known.items():
            if (table := tables.get(tuple([spans[item][end] for item, end in ends]))) is not None:
                return table
        read: set[tuple[int, int]] = set()

        def verdict(pending: Pending) -> bool:
            return self._allows(
                tuple([_WatchedItem(each.weight, at, spans, read) for at, each in enumerate(pending)])
            )

        as_algorithm = Algorithm(verdict, "the restriction")
        if code := getattr(self._rules[0].function, "__code__", None):
            as_algorithm.file, as_algorithm.line = code.co_filename, code.co_firstlineno
        cells = Tracer(as_algorithm, read=lambda result, *_: result).cells(View((True,) * len(spans)))
        table = tuple([Allowed(rows, each.fault) for rows, each in cells if each.choice or each.fault])
        table, ends = self._tables.setdefault(table, table), tuple(sorted(read))
        known.setdefault(ends, {})[tuple([spans[item][end] for item, end in ends])] = table
        return table


def examined(variant: Variant, items: int) -> Variant:
    """The variant, with its user's restrictions marked if they read no step on up to `items` items."""
    if (
        not variant.own
        or items > _MOST_ITEMS_TRACED_AHEAD
        or any(map(Restrictions(variant).reads_steps, range(1, items + 1)))
    ):
        return variant
    marked = [
        Own(rule.label, rule.function, rule.source_digest, reads_steps=False)
        if isinstance(rule, Own)
        else rule
        for rule in variant.rules[1:]
    ]
    return Variant(variant.base, marked)
