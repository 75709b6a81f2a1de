"""Writes the game into arrays as the walk asks for it. Threads share one set of tables."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from operator import is_
from typing import Any, NamedTuple

import numpy as np

from whacamole.models.numbers.exact import Exact
from whacamole.models.numbers.symbolic import Condition
from whacamole.search.game.endgame import Endgame
from whacamole.search.game.game import Game
from whacamole.search.game.implicit_picks import ImplicitPicks
from whacamole.search.game.late_arrivals import LateArrivals
from whacamole.search.game.position import FOR_ADVERSARY, FOR_ALGORITHM, FOR_BOTH, Move, Phase, Position
from whacamole.search.game.scenario import Route, Scenario, moves_along, scenario_of
from whacamole.search.lp.pairwise import as_bound
from whacamole.search.worst_case.deterministic.kernel import layout as at
from whacamole.search.worst_case.deterministic.kernel.coefficients import Coefficients
from whacamole.search.worst_case.deterministic.kernel.growing import Growing
from whacamole.search.worst_case.deterministic.kernel.layout import GameArrays
from whacamole.search.worst_case.deterministic.kernel.pairs import gap_of
from whacamole.search.worst_case.deterministic.lemmas import Lemma, PositionKeys

_KINDS = {Phase.OVER: at.OVER, Phase.FAULT: at.FAULT, Phase.PICK: at.REPLIED}


class Subject(NamedTuple):
    """What a lemma is about: a position, and perhaps just one reply of the algorithm there."""

    position: Position
    key: str
    reply: int | None


def _name(position: Position) -> tuple[object, ...]:
    """Quicker to hash than the position. The tracer hands out each shape of memory as one object."""
    shape, items = position.memory
    return (*position[:3], id(shape), items, *position[4:])


class Tables:
    def __init__(self, game: Game) -> None:
        self._whole_game = game
        implicit_picks = game.pruning.implicit_picks and game.variant.base.shows_deadlines
        self.game = game = ImplicitPicks(game) if implicit_picks else game
        self.pruning = replace(game.pruning, implicit_picks=implicit_picks, endgame=Endgame.applies_to(game))
        """The rules that apply to this game."""
        self._late_arrivals = LateArrivals(game)
        self._endgame, self._in_endgame = Endgame(game), set[int]()
        self._lock = threading.Lock()
        self._nodes, self._edges = Growing(np.int32, at.NODE_COLUMNS), Growing(np.int32, at.EDGE_COLUMNS)
        self._rows, self._terms, self._lists = (
            Growing(np.int64, at.ROW_COLUMNS),
            Growing(np.int32, 2),
            Growing(np.int32),
        )
        self._positions: list[Position] = []
        self._node_of: dict[tuple[object, ...], int] = {}
        self._new_nodes: list[tuple[int, ...]] = []
        self._coefficients = Coefficients()
        self._row_of: dict[Condition, tuple[int, ...]] = {}
        self._list_starts: dict[tuple[int, ...], int] = {}
        self._row_ranges: dict[int, tuple[int, int, tuple[Condition, ...]]] = {}
        self._lemma_of: dict[tuple[tuple[object, ...], int], int] = {}
        self._roots: dict[str, int] = {}
        self._keys = PositionKeys()
        self.lemmas: list[Subject] = []
        self.awaited: dict[Lemma, tuple[int, int, int]] = {}
        """For a proof under way, the lemma that it last needed: (index, items left, steps played)."""
        self._expansions = 0
        self._seconds = 0.0
        self._counted: Counter[str] = Counter()
        self.start = self._node(game.start)
        self._arrays: Any = (None,)
        self._publish()

    def megabytes(self) -> float:
        """Roughly what the tables take up, with the positions, cells and lemmas that they stand for."""
        objects = len(self._positions) + len(self.lemmas) + self._rows.length // 10
        return (1000 * objects + 100 * self._edges.length) / 1e6 + self.game.tracer.megabytes()

    def take_counts(self) -> tuple[Counter[str], Counter[str]]:
        """What has been done since this was last asked, and how often each line of the user's has forked."""
        with self._lock:
            tracer = self.game.tracer
            counts = self.game.pruned + tracer.counts
            counts["positions"], counts["tracing-ms"] = len(self._positions), round(1000 * tracer.seconds)
            counts["building-ms"] = round(1000 * (self._seconds - tracer.seconds))
            news, self._counted = counts - self._counted, counts | self._counted
            forks, tracer.forks = tracer.forks, Counter()
            return news, forks

    def _store_nodes(self) -> None:
        self._nodes.extend(self._new_nodes)
        self._new_nodes.clear()

    def _publish(self) -> None:
        """Hands out the arrays as they are now. They are mostly the same objects as before."""
        self._store_nodes()
        numbers = self._coefficients
        arrays = (
            self._nodes.array,
            self._edges.array,
            self._rows.array,
            self._terms.array,
            self._lists.array,
            numbers.values.array,
            numbers.residues.array,
            numbers.heights.array,
            numbers.primes,
        )
        if not all(map(is_, arrays, self._arrays)):
            self._arrays = GameArrays(*arrays, numbers.degree)
        self.graph = self._arrays, self._expansions

    def scenario(
        self, route: Route, outweighs: Iterable[tuple[int, int]] = ()
    ) -> tuple[Scenario, str | None]:
        """The scenario at the end of a route, and the algorithm's fault if it ends in one."""
        with self._lock:
            moves = moves_along(self._whole_game, route)
        return scenario_of(self._whole_game, moves, outweighs), moves[-1].target.fault

    def coefficient(self, number: Exact) -> int:
        with self._lock:
            index = self._coefficients.index(number)
            self._publish()
            return index

    def expand(self, node: int) -> None:
        with self._lock:
            if self._nodes.array[node, at.SERIAL] == at.NOT_EXPANDED:
                began = time.thread_time()
                game = self._endgame if node in self._in_endgame else self.game
                self._set_edges(node, game.moves(self._positions[node]))
                self._seconds += time.thread_time() - began

    def examine(self, node: int, newcomers: Callable[[int], list[int]]) -> None:
        """Marks the replies that ignore an item, for those that `newcomers` picks from the unexamined."""
        self.expand(node)
        with self._lock:
            entry, began = self._nodes.array[node], time.thread_time()
            for place in newcomers(int(entry[at.UNEXAMINED])):
                replies = self._late_arrivals.unmoved_replies(self._positions[node], place)
                self._edges.array[entry[at.FIRST_EDGE] :, at.IGNORED][replies] |= 1 << place
                # Whoever holds older arrays must fetch these, or the witness would depend on timing.
                entry[at.SERIAL] = self._expansions = self._expansions + 1
                entry[at.UNEXAMINED] &= ~(1 << place)
            self._seconds += time.thread_time() - began
            self._publish()

    def lemma(self, node: int, reply: int | None = None) -> int:
        """The index in `lemmas` of the lemma on the node's restarted position, or on one reply there."""
        column = at.LEMMA if reply is None else at.REPLY_LEMMAS
        with self._lock:
            if (first := int(self._nodes.array[node, column])) == at.NOT_LOOKED_UP:
                restarted = self.game.restarted(self._positions[node])
                first = self._lemma_of.setdefault((_name(restarted), column), len(self.lemmas))
                if first == len(self.lemmas):
                    # Restarting changes nothing that the algorithm sees, so its replies stay the same.
                    replies = [None] if reply is None else range(self._nodes.array[node, at.EDGE_COUNT])
                    key = self._keys.of(restarted)
                    self.lemmas += [Subject(restarted, key, each) for each in replies]
                self._nodes.array[node, column] = first
            return first + (reply or 0)

    def lemma_root(self, lemma: int) -> int:
        """A node whose moves begin the game at the lemma's position."""
        position, key, _ = self.lemmas[lemma]
        with self._lock:
            if (root := self._roots.get(key)) is None:
                root = self._roots[key] = self._add_node(position, at.PASSING, 0)
                self._set_edges(root, self.game.openings(position))
            return root

    def look_up_endgame(self, node: int) -> None:
        with self._lock:
            position = self._positions[node]
            self._in_endgame.add(root := self._add_node(position, at.PASSING, 0))
            self._set_edges(root, [self._endgame.entry(position)])
            self._nodes.array[node, at.ENDGAME] = root

    def _set_edges(self, node: int, moves: list[Move]) -> None:
        first = self._edges.extend([self._edge(move, node in self._in_endgame) for move in moves])
        self._store_nodes()
        nodes, self._expansions = self._nodes.array, self._expansions + 1
        nodes[node, at.FIRST_EDGE], nodes[node, at.EDGE_COUNT] = first, len(moves)
        nodes[node, at.SERIAL] = self._expansions
        self._publish()

    def _edge(self, move: Move, in_endgame: bool) -> tuple[int, ...]:
        cost, deadline = at.FREE, 0
        if move.arrival is not None:
            cost, deadline = at.AN_ITEM, move.target.board.slots[move.arrival].deadline
        elif move.starts_step:
            cost = at.OVERTIME if move.overtime else at.IDLE if self.game.is_idle(move.target) else at.A_STEP
        return (
            self._node(move.target, in_endgame),
            cost,
            move.collected,
            move.taken,
            *self._row_range(move.conditions),
            self._list(move.scope),
            self._list(move.sources),
            0,
            deadline,
        )

    def _node(self, position: Position, in_endgame: bool = False) -> int:
        node = self._node_of.setdefault((*_name(position), in_endgame), len(self._positions))
        if node == len(self._positions):
            if in_endgame:
                self._in_endgame.add(node)
            is_midway = position.first_place or position.turn
            kind = at.PASSING if is_midway else _KINDS.get(position.phase, at.BOUNDED)
            self._add_node(position, kind, self._late_arrivals.candidates(position))
        return node

    def _add_node(self, position: Position, kind: int, unexamined: int) -> int:
        pending, hope = position.places(FOR_ALGORITHM, FOR_BOTH), position.places(FOR_ADVERSARY, FOR_BOTH)
        self._new_nodes.append(
            (
                kind,
                at.NOT_EXPANDED,
                0,
                0,
                *[at.NOT_LOOKED_UP] * 3,
                pending,
                hope,
                position.board.closed,
                unexamined,
            )
        )
        self._positions.append(position)
        return len(self._positions) - 1

    def _list(self, variables: tuple[int, ...]) -> int:
        if (start := self._list_starts.get(variables)) is None:
            start = self._list_starts[variables] = self._lists.extend([len(variables), *variables])
        return start

    def _row_range(self, conditions: tuple[Condition, ...]) -> tuple[int, int]:
        # The tracer hands out one tuple per cell, so identity finds it without hashing its numbers. The
        # entry holds the tuple, which keeps its identity from being reused.
        if (known := self._row_ranges.get(id(conditions))) is None:
            rows = list(map(self._row, conditions))
            first = self._rows.extend(rows)
            known = self._row_ranges[id(conditions)] = (first, first + len(rows), conditions)
        return known[0], known[1]

    def _row(self, condition: Condition) -> tuple[int, ...]:
        if (row := self._row_of.get(condition)) is None:
            terms, strict = condition
            start = self._terms.extend([(variable, self._coefficients.index(by)) for variable, by in terms])
            pair = 0, 0, at.NO_GAP
            if bound := as_bound(condition):
                pair = bound[0], bound[1], gap_of(bound[2], strict=strict)
            row = self._row_of[condition] = (start, start + len(terms), strict, *pair)
        return row
