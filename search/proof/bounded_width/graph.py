"""The game's positions as states with coordinates: the weights that still matter, then the lead."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import NamedTuple

from whacamole.models.cones.cone import Side
from whacamole.models.numbers.exact import ONE, ZERO, Exact
from whacamole.models.numbers.symbolic import Condition
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.variants import Variant
from whacamole.search.game.game import Game
from whacamole.search.game.position import NO_VARIABLE, Move, Phase, Position
from whacamole.search.game.pruning import Pruning
from whacamole.search.proof.memory_limits import MOST_MEMORIES, MOST_PAST_WEIGHTS, EndlessMemoryError

_FEW_MEMORIES = 16


class PastWeightError(Exception):
    """The algorithm compares a weight that was left out. The work starts again with such weights."""


class Limits(NamedTuple):
    """What makes a proof one about bounded instances only."""

    items: int
    steps: int | None = None


class Edge(NamedTuple):
    """Coordinates are those of the state that is left; an arriving item's comes after its weights."""

    moves: tuple[Move, ...]
    target: State
    grows: bool
    sides: tuple[int, ...]
    """The conditions, as indices into `Graph.sides`."""
    sources: tuple[int, ...]
    """For each weight of the target, the coordinate that it was."""
    collected: tuple[int, Exact] | None
    """What the algorithm gains: a coordinate and a factor."""
    taken: tuple[int, Exact] | None


@dataclass(eq=False)
class State:
    position: Position
    variables: tuple[int, ...]
    """The position's variable for each weight coordinate."""
    items: int
    """How many have arrived, where that is limited."""
    steps: int
    """How many have begun, where that is limited."""
    strain: float
    """How near its memory comes to the limits, as a share of them; 0 for an ordinary memory."""
    edges: list[Edge] | None = field(default=None, repr=False)


class Graph:
    """Built as far as it is explored. The checker derives the same moves on its own."""

    def __init__(
        self,
        algorithm: Algorithm,
        variant: Variant,
        weights: Sequence[Exact] | None,
        limits: Limits | None = None,
    ) -> None:
        # Of the game's normal forms, only those that the checker also argues for.
        # A full sort gives fewer cells than a lazy one, and here each cell costs far more than tracing it.
        pruning = Pruning(skip_idle_steps=False, keep_collected=False, lazy_sorting=False)
        self.limits = limits
        self.game = Game(
            algorithm, variant, reach=limits.items if limits else 1, weights=weights, pruning=pruning
        )
        self._orders_weights = bool(variant.weight_order(variant.limit("width") or 2))
        self._most_past = max(MOST_PAST_WEIGHTS, variant.limit("width") or 0)
        self._forget(with_past_weights=False)

    def anew(self, *, with_past_weights: bool) -> Graph:
        """An unexplored graph of the same game. What was explored affects the order of later work."""
        graph = copy(self)
        graph._forget(with_past_weights=with_past_weights)
        return graph

    def _forget(self, *, with_past_weights: bool) -> None:
        self.sides: list[Side] = []
        self._side_numbers: dict[tuple[Condition, tuple[int, ...], int], int] = {}
        self._distinct_sides: dict[Side, int] = {}
        self.begin(with_past_weights=with_past_weights)

    def begin(self, *, with_past_weights: bool) -> None:
        """Most algorithms never compare the weight of an item that they remember but cannot collect."""
        self.with_past_weights = with_past_weights
        self._states: dict[tuple[Position, int, int], State] = {}
        self._memories: dict[object, int] = {}
        self.start = self._state(self.game.start, 0, 0)

    def edges(self, state: State) -> list[Edge]:
        if state.edges is None:
            self._limit_memory(state.position)
            edges = []
            for move in self.game.moves(state.position):
                if not self._is_within_limits(state, move):
                    continue
                if move.starts_step:
                    edges += [self._edge(state, move, reply) for reply in self.game.moves(move.target)]
                elif move.target.phase is not Phase.OVER:
                    edges.append(self._edge(state, move))
            state.edges = edges
        return state.edges

    def _is_within_limits(self, state: State, move: Move) -> bool:
        if not self.limits:
            return True
        has_time = self.limits.steps is None or state.steps < self.limits.steps
        if move.arrival is not None:
            return has_time and state.items < self.limits.items
        return has_time or move.overtime or not move.starts_step

    def _limit_memory(self, at: Position) -> None:
        if self.limits and self.limits.steps:
            return
        if not self.limits and _past_items(at) > self._most_past:
            raise EndlessMemoryError(f"it came to hold {_past_items(at)} items that are no longer active")
        if len(self._memories) > MOST_MEMORIES:
            raise EndlessMemoryError(f"it took more than {MOST_MEMORIES} different forms")

    def _state(self, at: Position, items: int, steps: int) -> State:
        # Letting items arrive in any order reaches the same instances with fewer states.
        at = at._replace(first_place=0)
        if (state := self._states.get((at, items, steps))) is None:
            rank = self._memories.setdefault(at.memory.shape, len(self._memories))
            strain = max((_past_items(at) - 1) / self._most_past, (rank - _FEW_MEMORIES) / MOST_MEMORIES, 0)
            state = self._states[at, items, steps] = State(at, self.variables(at), items, steps, strain)
        return state

    def variables(self, at: Position) -> tuple[int, ...]:
        """Those whose weights can still be compared or collected."""
        if at.weights:
            return (at.unit,)
        live = {place for place, flags in enumerate(at.pending_for) if flags}
        if self._orders_weights:
            live.update(range(len(at.pending_for)), [at.last_deleted])
        if self.with_past_weights:
            live.update(at.memory.items, range(len(at.pending_for) * self.game.algorithm.reads_active))
        return tuple(sorted(live - {NO_VARIABLE}))

    def _edge(self, state: State, *moves: Move) -> Edge:
        at, move = state.position, moves[-1]
        items = state.items + bool(self.limits and move.arrival is not None)
        steps = state.steps + bool(self.limits and self.limits.steps and moves[0].starts_step)
        target = self._state(move.target, items, steps)
        grows = move.arrival is not None and not at.weights
        variables = (*state.variables, at.size) if grows else state.variables
        scope = tuple([variables.index(each) if each in variables else NO_VARIABLE for each in move.scope])

        def gain(variable: int) -> tuple[int, Exact] | None:
            if variable == NO_VARIABLE:
                return None
            return (0, at.weights[variable]) if at.weights else (variables.index(variable), ONE)

        sides = () if at.weights else [self._side(each, scope, len(variables)) for each in move.conditions]
        sources = tuple([variables.index(move.sources[each]) for each in target.variables])
        return Edge(
            moves, target, grows, tuple(sorted(sides)), sources, gain(move.collected), gain(move.taken)
        )

    def _side(self, condition: Condition, scope: tuple[int, ...], size: int) -> int:
        if (number := self._side_numbers.get((condition, scope, size))) is None:
            factors = {scope[at]: factor for at, factor in condition.terms}
            if NO_VARIABLE in factors:
                raise PastWeightError
            side = tuple([factors.get(at, ZERO) for at in range(size + 1)]), condition.strict
            if (number := self._distinct_sides.setdefault(side, len(self.sides))) == len(self.sides):
                self.sides.append(side)
            self._side_numbers[condition, scope, size] = number
        return number


def _past_items(at: Position) -> int:
    return sum(variable >= len(at.pending_for) for variable in at.memory.items)
