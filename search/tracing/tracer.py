"""Runs an algorithm on symbolic weights, once for each way that its comparisons can go.

The result is a decision table: disjoint convex cells of weights, which cover all positive weights, each
with the algorithm's choice and next memory.
"""

import pickle
import time
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from types import SimpleNamespace
from typing import Any, NamedTuple

from whacamole.models.item import Item, Pending
from whacamole.models.numbers.symbolic import Condition
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.memory import EMPTY_MEMORY, Frozen, holds_moment
from whacamole.search.tracing.idle_loops import IdleLoops
from whacamole.search.tracing.knowledge import Knowledge, Reasoner
from whacamole.search.tracing.orderings import Orderings
from whacamole.search.tracing.parcels import parcel_of
from whacamole.search.tracing.paths import LAST_CALL, ChoiceReader, Decision, StandInError, Trace
from whacamole.search.tracing.plain import plain_copy
from whacamole.search.tracing.recall import is_users_helper, recalling
from whacamole.search.tracing.twins import in_every_order
from whacamole.search.tracing.view import View, view_of

__all__ = ["Cell", "ChoiceReader", "Decision", "StartAgainError", "Tracer", "View", "view_of"]

# With fewer, to trace a view is about as quick as to send its table.
_PATHS_WORTH_SENDING = 4


class Cell(NamedTuple):
    conditions: tuple[Condition, ...]
    decision: Decision


class StartAgainError(Exception):
    """A function does what a pruning rule took it not to do. The argument is that rule's name."""


class Tracer:
    """Traces each view once. The switches are those of the pruning rules.

    relative-steps: a function that keeps the numbers of steps in its memory often uses only their
    differences. It is given stand-ins, which its memory keeps as distances from the call. From then on a
    position need not know the step, and stands for the same situation at any time. If a call then asks for
    more than a difference, `StartAgainError` says that the search must start again without this rule.
    The same goes for twins-in-order, if a call reads the order of `pending`.
    """

    def __init__(
        self,
        algorithm: Algorithm,
        *,
        merge: bool = True,
        whole_outcomes: bool = True,
        lazy_sorting: bool = True,
        tie_keys: bool = True,
        relative_steps: bool = False,
        twins_in_order: bool = False,
        recall: bool = True,
        idle_loops: bool = True,
        read: ChoiceReader | None = None,
    ) -> None:
        self.algorithm, self.merge, self.whole_outcomes = algorithm, merge, whole_outcomes
        self.read = read or self._read_pick
        self.reasoner = Reasoner()
        self.counts: Counter[str] = Counter()
        self.seconds = 0.0
        self.forks: Counter[str] = Counter()
        """By the user's line, from samples."""
        self.forks_unsampled = 0
        self._tables: dict[View, tuple[Cell, ...]] = {}
        self._unsent: list[View] = []
        self._heard_cells = 0
        self._with_moments: dict[int, bool] = {}
        self._conditions: dict[tuple[Condition, ...], tuple[Condition, ...]] = {}
        self._shapes: dict[tuple[Any, ...], tuple[Any, ...]] = {EMPTY_MEMORY.shape: EMPTY_MEMORY.shape}
        orderings = Orderings(self.counts, lazy_sorting=lazy_sorting and whole_outcomes, tie_keys=tie_keys)
        self._running = running = SimpleNamespace(trace=None)
        self._loops = loops = IdleLoops(lambda: running.trace.asked)
        is_stateless = not algorithm.guard.holders
        self.recalls = recalls = recall and is_stateless
        self._may_start_anywhere = idle_loops = idle_loops and relative_steps and is_stateless

        def stand_in(function: Any, *, may_be_indexed: bool) -> object:
            if recalls and is_users_helper(function):
                return recalling(function, running)
            if idle_loops and function is range and algorithm.reads_step:
                return loops.range
            return orderings.stand_in(function, may_be_indexed=may_be_indexed)

        function = plain_copy(algorithm.function, algorithm.constants, stand_in)
        self._plain = function and algorithm.with_plain(function)
        """The algorithm with stand-ins for the functions that order weights."""
        self.is_plain = function is not None
        self._counts_steps = (
            relative_steps and self.is_plain and algorithm.reads_step and algorithm.has_memory
        )
        sees_more = algorithm.reads_active or algorithm.reads_upcoming
        self.orders_twins = (
            twins_in_order and tie_keys and self.is_plain and orderings.sorts and not sees_more
        )

    def megabytes(self) -> float:
        cells = self.counts["cells"] + self._heard_cells
        return self.reasoner.megabytes() + (1500 * len(self._tables) + 100 * cells) / 1e6

    def _read_pick(self, result: object, pending: Pending, variable_of: Callable[[Item], int]) -> int | None:
        pick = self.algorithm.pick(result, pending)
        return None if pick is None else variable_of(pick)

    def cells(self, view: View) -> tuple[Cell, ...]:
        if self._may_start_anywhere and self._counts_steps and view.step >= 0:
            with suppress(StandInError):
                table = self._cells(view._replace(step=LAST_CALL), is_a_try=True)
                self.counts["idle-loops"] += 1
                return table
            self._may_start_anywhere = False
        return self._cells(view)

    def _cells(self, view: View, *, is_a_try: bool = False) -> tuple[Cell, ...]:
        any_deadlines = view if view.deadlines is None else view._replace(deadlines=())
        if (table := self._tables.get(view) or self._tables.get(any_deadlines)) is None:
            ordered = view.with_twins() if self.orders_twins and view.memory == EMPTY_MEMORY else view
            for_twins = self._cells(ordered, is_a_try=is_a_try) if ordered != view and self.merge else None
            began = time.thread_time()
            paths = self.counts["paths"]
            if for_twins:
                pieces = in_every_order(for_twins, view.deadlines or (), self.reasoner)
                table, read_deadline = self._as_cells(pieces.items()), True
            elif is_a_try and self._plain:
                table, read_deadline = self._table(view, self._plain, counts_steps=True)
            else:
                table, read_deadline = self._traced(view)
            self._tables[key := view if read_deadline else any_deadlines] = table
            if max(self.counts["paths"] - paths, len(table)) >= _PATHS_WORTH_SENDING:
                self._unsent.append(key)
            self.counts.update(views=1, cells=len(table))
            self.seconds += time.thread_time() - began
        return table

    def parcel(self) -> bytes | None:
        """The tables that have been traced here since this was last asked, for another process to `hear`."""
        views = self._unsent[:]
        del self._unsent[: len(views)]
        return parcel_of([(view, self._tables[view]) for view in views]) if views else None

    def hear(self, parcel: bytes) -> None:
        """Equal parts become one object, as in the tables that are traced here."""
        for view, table in pickle.loads(parcel):
            decisions = {id(decision): decision for _, decision in table}
            decisions = {name: self._shared(decision) for name, decision in decisions.items()}
            cells = [
                Cell(self._conditions.setdefault(rows, rows), decisions[id(each)]) for rows, each in table
            ]
            self._tables.setdefault(view._replace(memory=self._kept(view.memory)), tuple(cells))
            self._heard_cells += len(cells)

    def _traced(self, view: View) -> tuple[tuple[Cell, ...], bool]:
        """With as many stand-ins as the function can take."""
        if self._plain:
            with suppress(StandInError):
                return self._table(view, self._plain, counts_steps=self._counts_steps)
        if self.orders_twins:
            raise StartAgainError("twins-in-order")
        if self._counts_steps:
            with suppress(StandInError):
                return self._table(view, self.algorithm, counts_steps=True)
            if view.step < 0:
                raise StartAgainError("relative-steps")
        return self._table(view, self.algorithm, counts_steps=False)

    def _table(
        self, view: View, algorithm: Algorithm, *, counts_steps: bool
    ) -> tuple[tuple[Cell, ...], bool]:
        self._running.trace = trace = Trace(self, view, algorithm, counts_steps=counts_steps)
        self._loops.unconfirmed = 0
        try:
            pieces = trace.pieces(self.reasoner.descending(view.size, view.twins))
        finally:
            self._running.trace = None
        trace.close()
        if self._loops.unconfirmed:
            raise StandInError
        self.counts["relative-steps"] += view.step < 0
        self.counts["twins-in-order"] += len(view.twins)
        return self._as_cells(pieces), trace.read_deadline

    def _as_cells(self, pieces: Iterable[tuple[Decision, list[Knowledge]]]) -> tuple[Cell, ...]:
        shared, conditions = [(self._shared(each), parts) for each, parts in pieces], self.reasoner.conditions
        return tuple([Cell(conditions(known), decision) for decision, parts in shared for known in parts])

    def _shared(self, decision: Decision) -> Decision:
        kept = self._kept(decision.memory)
        return decision if kept is decision.memory else Decision(decision.choice, kept, decision.fault)

    def _kept(self, memory: Frozen) -> Frozen:
        """Tables hold far fewer shapes of memory than cells, and each shape is a tree of many tuples."""
        count = len(self._shapes)
        shape = self._shapes.setdefault(memory.shape, memory.shape)
        if len(self._shapes) > count:
            self.algorithm.guard.reach.doubts.has_stored(memory)
        return memory if shape is memory.shape else Frozen(shape, memory.items)

    def step_after(self, step: int, decision: Decision) -> int:
        """What a position must remember of the step, once this decision was made in it."""
        is_relative = self._counts_steps and (step < 0 or self._holds_moment(decision.memory))
        return LAST_CALL if is_relative else step

    def _holds_moment(self, memory: Frozen) -> bool:
        """Each shape is kept, so its identity names it."""
        if (known := self._with_moments.get(id(memory.shape))) is None:
            known = self._with_moments[id(memory.shape)] = holds_moment(memory)
        return known
