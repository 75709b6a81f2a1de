"""The pruning rule `late-arrivals`: no item arrives before the step in which it makes a difference.

Say an item arrives in step t, the adversary does not collect it then, and without it the algorithm would
still be called, make the same choice and leave the same memory. Say also that the variant lets it arrive in
step t + 1 at the same place in the order: on `fifo`, only the last item can. Let it do so, or leave it out if
it is gone by then. The algorithm sees the same from there on, so both players gain what they did before.

Of the plays that beat a ratio, take one with the fewest items, then the fewest steps, then the latest
arrivals. It has no such item, whichever schedule the adversary follows. It stays that way under the normal
forms of adversary.py, which only change the adversary's schedule, move a deletion, or cut out a step.

The rule is not used in the last step allowed, nor on the items that a lemma starts with.
"""

from collections import defaultdict
from functools import cache

from whacamole.models.numbers.symbolic import Condition
from whacamole.search.game.game import Game
from whacamole.search.game.places import Places, places_of
from whacamole.search.game.position import FOR_ALGORITHM, FOR_BOTH, Phase, Position
from whacamole.search.tracing.tracer import Cell, Decision, View


class LateArrivals:
    def __init__(self, game: Game) -> None:
        self._game = game
        self._may_come_later = cache(lambda board: places_of(game.variant.may_come_later(board)))
        # The tracer keeps each table and each cell's conditions, so their identities name them.
        self._unmoved: dict[tuple[int, int, int], list[int]] = {}
        self._sets: dict[tuple[int, int | None], frozenset[int]] = {}
        self._numbers: dict[Condition, int] = {}

    def candidates(self, at: Position) -> Places:
        """The places whose items, if they have just arrived, the variant would let arrive a step later."""
        if not (self._game.pruning.late_arrivals and at.phase is Phase.REPLY):
            return 0
        # With nothing else pending the algorithm would not be called, which its memory might show.
        if at.places(FOR_ALGORITHM, FOR_BOTH).bit_count() < 2:
            return 0
        return self._may_come_later(at.board) & at.places(FOR_BOTH)

    def unmoved_replies(self, at: Position, place: int) -> list[int]:
        """The replies that would surely be the same without the item that has just arrived at `place`."""
        view, scope = self._game.view(at)
        newcomer, cells = scope.index(place), self._game.tracer.cells(view)
        if all(newcomer == choice or newcomer in memory.items for _, (choice, memory, _) in cells):
            return []
        others = [variable for variable in range(view.size) if variable != newcomer]
        fewer = self._game.tracer.cells(_narrowed(view, others))
        if (key := (id(cells), id(fewer), newcomer)) not in self._unmoved:
            self._unmoved[key] = self._unmoved_cells(cells, fewer, newcomer, others)
        return self._unmoved[key]

    def _unmoved_cells(
        self, cells: tuple[Cell, ...], fewer: tuple[Cell, ...], newcomer: int, others: list[int]
    ) -> list[int]:
        """A cell lies within another if it has all of its conditions. To miss one only costs time."""
        without: dict[Decision, list[frozenset[int]]] = defaultdict(list)
        for conditions, decision in fewer:
            if not decision.fault:
                without[decision.renamed(others)].append(self._as_set(conditions, newcomer, others))
        return [
            index
            for index, (conditions, decision) in enumerate(cells)
            if decision in without and any(map(self._as_set(conditions).issuperset, without[decision]))
        ]

    def _as_set(
        self, conditions: tuple[Condition, ...], newcomer: int | None = None, others: list[int] | None = None
    ) -> frozenset[int]:
        """The conditions by number, renamed to `others` if they leave out a newcomer."""
        if (known := self._sets.get((id(conditions), newcomer))) is None:
            renamed = [each.renamed(others) for each in conditions] if others else conditions
            numbers = [self._numbers.setdefault(each, len(self._numbers)) for each in renamed]
            known = self._sets[id(conditions), newcomer] = frozenset(numbers)
        return known


def _narrowed(view: View, kept: list[int]) -> View:
    return View(
        tuple([view.is_pending[each] for each in kept if each < len(view.is_pending)]),
        view.memory.renamed(kept.index),
        view.step,
        view.deadlines and tuple([view.deadlines[each] for each in kept]),
        view.weights and tuple([view.weights[each] for each in kept]),
    )
