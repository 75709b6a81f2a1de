"""One walk in progress: its arrays, and their meaning in Python's terms."""

import time
from itertools import pairwise, product
from struct import Struct

import numpy as np
from numpy.typing import NDArray

from whacamole.search.game.places import ahead_of, members
from whacamole.search.game.position import FOR_ADVERSARY, FOR_BOTH, Position
from whacamole.search.game.pruning import Pruning
from whacamole.search.game.scenario import Route
from whacamole.search.native.standalone import Packed, Standalone
from whacamole.search.worst_case.deterministic.kernel import layout as at
from whacamole.search.worst_case.deterministic.kernel.charging import FACTORS
from whacamole.search.worst_case.deterministic.kernel.layout import ConeArrays, GameArrays, Stack
from whacamole.search.worst_case.deterministic.kernel.walk import walk

compiled_walk = Standalone(walk)

_MOST_ROWS = 2048
_FUEL = 20_000
_FRAME = Struct(f"{at.FRAME_COLUMNS}q")
_SWITCHES = {
    at.USE_RESTART: "restart",
    at.USE_RESTART_BY_REPLY: "restart_by_reply",
    at.USE_CEILING: "ceiling",
    at.USE_PAIR_BOUNDS: "pair_bounds",
    at.USE_CHARGING: "charging",
    at.USE_BEST_SCHEDULE: "best_schedule",
    at.IMPLICIT_PICKS: "implicit_picks",
    at.USE_EARLIEST_FIRST: "earliest_first",
    at.USE_NEVER_IDLE: "never_idle",
}


class Cursor:
    """Arrays for walks over `size` weights and `steps` steps, not counting those up to the last deadline."""

    def __init__(self, size: int, steps: int, deepest: int, pruning: Pruning) -> None:
        levels = 2 * deepest + 2
        self.cone = cone = ConeArrays(
            rows=np.zeros((_MOST_ROWS, 3), np.int32),
            terms=np.zeros((4 * _MOST_ROWS, 2), np.int32),
            factors=np.ones(4 * _MOST_ROWS),
            tableaux=np.zeros((levels, size + 1, size + 1)),
            tight=np.zeros((levels, size), np.int32),
            slopes=np.zeros((2, size + 1)),
            support=np.zeros(size, np.int32),
            modular=np.zeros((size + 1, size), np.int64),
            gaps=np.full((deepest + 1, size, size), at.NO_GAP, np.int64),
            powers=FACTORS,
            funds=np.zeros(size),
        )
        for weight in range(size):
            cone.rows[weight] = weight, weight + 1, True
            cone.terms[weight] = weight, at.ONE_COEFFICIENT
            cone.tableaux[0, weight, [weight, size]] = cone.tableaux[0, size, weight] = 1
            cone.tight[0, weight] = weight
            cone.gaps[0, weight, weight] = 0
        self.frames = np.zeros((deepest + 1, at.FRAME_COLUMNS), np.int64)
        self.names = np.zeros((deepest + 1, size + 1), np.int32)
        self.packets = np.zeros((size, 2), np.int64)
        self.route = np.zeros(deepest + 1, np.int32)
        self.state = np.zeros(at.STATE_ENTRIES, np.int64)
        self.state[[at.STEP_LIMIT, at.FUEL]] = steps, _FUEL
        for entry, rule in _SWITCHES.items():
            self.state[entry] = getattr(pruning, rule)
        # Python reads and writes single entries far more quickly through these.
        self._state, self._frames = self.state.data, self.frames.data
        self._in_order = np.arange(size + 1, dtype=np.int32)
        self._cone = Packed(cone)
        self._graph: Packed | None = None
        self._stack: Packed | None = None
        self.seconds = 0.0
        """Spent in compiled code."""

    def begin(self, node: int, position: Position, items: int, played: int, route: Route, fixed: int) -> None:
        """Starts at the node of `position`, with `items` left after `played` steps."""
        state, rows = self._state, len(self.packets)
        wanted = position.places(FOR_ADVERSARY, FOR_BOTH)
        if state[at.IMPLICIT_PICKS]:
            packets = self.packets.data
            for place, (_, deadline) in enumerate(position.board.slots):
                packets[place, at.DUE], packets[place, at.AHEAD] = deadline, ahead_of(place)
                if not deadline:
                    wanted &= ~(1 << place)
        start = node, at.ENTERING, items, played, position.size, 0, 0, rows, 0, -1, 0, wanted, 0, 0, 0, rows
        _FRAME.pack_into(self._frames, 0, *start, 0, 0)
        self.names[0] = self._in_order
        if route:
            self.route[: len(route)] = route
        state[at.DEPTH], state[at.ROUTE_LENGTH], state[at.FIXED] = 0, len(route), fixed
        state[at.ENDGAME_ROOT] = at.NO_ENDGAME

    def aim(
        self, coefficients: tuple[int, int], *, must_exceed: bool, in_lemma: bool, endgames: bool
    ) -> None:
        state = self._state
        state[at.MINUS_RATIO], state[at.ONE_MINUS_RATIO] = coefficients
        state[at.MUST_EXCEED], state[at.IN_LEMMA], state[at.USE_ENDGAME] = must_exceed, in_lemma, endgames

    def advance(self, tables: tuple[GameArrays, int], verdicts: NDArray[np.int8]) -> int:
        """`tables` has the game's arrays, and the number of expansions that they hold."""
        state = self._state
        graph, state[at.EXPANSIONS] = tables
        if self._graph is None:
            self._graph = Packed(graph)
        elif self._graph.fields is not graph:
            self._graph.update(graph)
        if self._stack is None or self._stack.fields[-1] is not verdicts:
            self._stack = Packed(
                Stack(self.frames, self.names, self.packets, self.route, self.state, verdicts)
            )
        began = time.thread_time()
        reason = compiled_walk(self._graph, self._cone, self._stack)
        self.seconds += time.thread_time() - began
        if reason == at.PAUSED:
            state[at.FUEL] = _FUEL
        elif state[at.ROUTE_LENGTH] <= state[at.DEPTH]:
            # What Python is asked for takes far longer than a move. On the way back to where the walk was,
            # it is free, so that each turn gets further than the last.
            state[at.FUEL] -= _FUEL // 50
        return reason

    def here(self) -> tuple[int, int, int]:
        """The current node, the items left and the steps played."""
        frames, depth = self._frames, self._state[at.DEPTH]
        return frames[depth, at.NODE], frames[depth, at.ITEMS_LEFT], frames[depth, at.STEPS_PLAYED]

    def newcomers(self, variables: int) -> list[int]:
        """Those in a bit set of the current node's variables that have arrived in this step."""
        depth = self.state[at.DEPTH]
        unnoticed = int(self.frames[depth, at.UNNOTICED])
        names = enumerate(self.names[depth].tolist())
        return [variable for variable, name in names if variables >> variable & unnoticed >> name & 1]

    def last_move(self) -> tuple[int, int]:
        """The node before the current one, and the index of the move that was made there."""
        frames, depth = self._frames, self._state[at.DEPTH] - 1
        return frames[depth, at.NODE], frames[depth, at.NEXT_EDGE] - 1

    def path(self) -> Route:
        """The moves to the current frame."""
        return tuple((self.frames[: self.state[at.DEPTH], at.NEXT_EDGE] - 1).tolist())

    def outweighed(self) -> list[tuple[int, int]]:
        """best-schedule: each pick on the path, with each item that it must outweigh."""
        path = self.frames[: self.state[at.DEPTH] + 1].tolist()
        pairs: list[tuple[int, int]] = []
        given_up = 0
        for after, before in pairwise(reversed(path)):
            given_up |= after[at.GIVEN_UP]
            pairs += product(members(after[at.OPT] ^ before[at.OPT]), members(given_up & before[at.WANTED]))
        return pairs

    def resume_point(self) -> Route:
        """Everything before this route has been searched. The current frame must not have been left yet."""
        if (length := self.state[at.ROUTE_LENGTH]) > self.state[at.DEPTH]:
            return tuple(self.route[:length].tolist())
        return self.path()

    def step_back(self, moves: int = 1) -> None:
        self.state[at.DEPTH] -= moves
