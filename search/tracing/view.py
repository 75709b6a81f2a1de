"""What one call of an algorithm can see."""

from collections.abc import Mapping
from typing import NamedTuple

from whacamole.models.numbers.exact import Exact
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.memory import EMPTY_MEMORY, Frozen


class View(NamedTuple):
    """All that one call can see. Variables number the items that are shown, then those only remembered."""

    is_pending: tuple[bool, ...]
    """For each item shown: all the active ones if the algorithm reads `active`, else the pending ones."""
    memory: Frozen = EMPTY_MEMORY
    step: int = 0
    deadlines: tuple[int, ...] | None = None
    weights: tuple[Exact, ...] | None = None
    """By variable, where weights are concrete."""
    arrives_in: tuple[int, ...] | None = None
    """For each item shown, if upcoming ones are shown too."""
    twins: tuple[int, ...] = ()
    """The variables that are known to weigh at least as much as the next one: see twins.py."""

    def with_twins(self) -> "View":
        """For packets that have all arrived together."""
        left = self.deadlines or ()
        shown = range(min(len(left), len(self.is_pending)) - 1)
        return self._replace(twins=tuple([each for each in shown if left[each] == left[each + 1]]))

    @property
    def size(self) -> int:
        return max(len(self.is_pending), max(self.memory.items, default=-1) + 1)


def view_of(
    algorithm: Algorithm,
    is_pending: Mapping[int, object],
    memory: Frozen,
    step: int,
    deadlines: Mapping[int, int] | None,
    weights: tuple[Exact, ...] | None = None,
    arrives_in: Mapping[int, int] | None = None,
) -> tuple[View, tuple[int, ...]]:
    """What the algorithm sees, and the caller's number for each variable of that view.

    `is_pending` has the active items in order, and `deadlines` too if the variant shows them. With
    lookahead they also have the upcoming items, which `arrives_in` tells apart.
    """
    shown = [item for item, pending in is_pending.items() if pending or algorithm.reads_active]
    waits = None
    if arrives_in is not None and algorithm.reads_upcoming:
        is_pending = {item: pending and not arrives_in[item] for item, pending in is_pending.items()}
        waits = tuple([arrives_in[item] for item in shown])
    elif arrives_in is not None:
        shown = [item for item in shown if not arrives_in[item]]
    scope = tuple(dict.fromkeys([*shown, *memory.items]))
    flags = tuple([bool(is_pending[item]) for item in shown])
    left = None if deadlines is None else tuple([deadlines.get(item, 0) for item in scope])
    return View(
        flags,
        memory.renamed(scope.index),
        step,
        left,
        weights and tuple([weights[at] for at in scope]),
        waits,
    ), scope
