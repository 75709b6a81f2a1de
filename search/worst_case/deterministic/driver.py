"""Drives the compiled walk over one part of the game tree, and judges what it finds in exact arithmetic."""

import time
from collections import Counter
from collections.abc import Callable

import numpy as np

from whacamole.models.numbers.exact import Exact
from whacamole.search.game.scenario import Find, Part, Peak, Route
from whacamole.search.worst_case.deterministic.kernel import layout as at
from whacamole.search.worst_case.deterministic.kernel.cursor import Cursor
from whacamole.search.worst_case.deterministic.kernel.tables import Tables
from whacamole.search.worst_case.deterministic.lemmas import Lemma, Lemmas
from whacamole.search.worst_case.deterministic.sieve import Sieve

_COUNTERS = {
    "nodes": at.VISITED,
    "restart": at.CUT_BY_RESTART,
    "restart-by-reply": at.CUT_BY_REPLY,
    "ceiling": at.CUT_BY_CEILING,
    "late-arrivals": at.CUT_AS_EARLY,
    "pair-bounds": at.CUT_BY_PAIRS,
    "charging": at.CUT_BY_CHARGING,
    "endgame": at.CUT_BY_ENDGAME,
    "best-schedule": at.CUT_BY_SCHEDULE,
    "implicit-picks": at.PICKS_MADE,
    "undecided": at.UNDECIDED,
}


class _PauseError(Exception):
    """The time slice is over, or another thread wants a share of the work."""


class Driver:
    """One thread's view of a search of up to `items` items and `steps` steps."""

    def __init__(
        self,
        tables: Tables,
        lemmas: Lemmas,
        items: int,
        steps: int,
        check: Callable[[], None],
        sieve: Sieve | None = None,
    ) -> None:
        self._sieve = sieve
        self.tables, self._lemmas, self._steps, self._check = tables, lemmas, steps, check
        game = tables.game
        self._has_deadlines = game.variant.base.shows_deadlines
        moves_a_step = 2 + 2 * game.variant.picks
        self._deepest = moves_a_step * (steps + game.longest_deadline) + items + 6
        self._verdicts = np.zeros((256, items + 1, steps + 1), np.int8)
        self._cursors: dict[tuple[int, int], Cursor] = {}
        self._ratio = Exact(-1)
        self._coefficients = (0, 0)
        self._until, self._endgames = 0.0, False
        self._proving: list[Lemma] = []
        # A walk with no frame, so that compiling the kernel does not count as walking.
        (cursor := self._cursor(1)).step_back()
        cursor.advance(tables.graph, self._verdicts)
        cursor.seconds = 0.0

    def take_counts(self) -> Counter[str]:
        counts = Counter({"compiled-ms": round(1000 * sum(each.seconds for each in self._cursors.values()))})
        entries, totals = np.array([*_COUNTERS.values()]), np.zeros(len(_COUNTERS), np.int64)
        for cursor in self._cursors.values():
            cursor.seconds = 0.0
            totals += cursor.state[entries]
            cursor.state[entries] = 0
        counts.update(dict(zip(_COUNTERS, totals.tolist(), strict=True)))
        return counts

    def search(
        self, part: Part, items: int, best: Peak, endgames: bool, seconds: float
    ) -> tuple[Find | None, Part | None]:
        """Goes on until it beats `best` or `seconds` pass. Returns the find, and the rest of `part`."""
        assert isinstance(best.ratio, Exact)
        self._aim(best.ratio)
        self._endgames = endgames and self.tables.pruning.endgame
        self._until = time.monotonic() + seconds
        start = self.tables.game.start
        cursor = self._cursor(start.size + items)
        cursor.begin(self.tables.start, start, items, 0, *part)
        # A ratio that is only approached so far is beaten by an instance that attains it.
        cursor.aim(self._coefficients, must_exceed=best.attained, in_lemma=False, endgames=self._endgames)
        try:
            while self._next_candidate(cursor):
                route = cursor.path()
                if self._sieve:
                    find, moves = self._sieve.judge(route, items, best, self._check)
                else:
                    find, moves = self._judge(route, cursor.outweighed(), best), len(route)
                if find:
                    rest = Part((*route[:-1], route[-1] + 1), part.fixed)
                    return find, rest if len(route) > part.fixed else None
                cursor.step_back(len(route) - moves + 1)
        except _PauseError:
            return None, Part(cursor.resume_point(), part.fixed)
        return None, None

    def _judge(self, route: Route, outweighs: list[tuple[int, int]], best: Peak) -> Find | None:
        """On the weights that the walk looks at, or else the finds would depend on what it was told when."""
        scenario, fault = self.tables.scenario(route, outweighs)
        if fault:
            return Find(route, best, fault) if scenario.region() else None
        peak = scenario.peak()
        return Find(route, peak) if peak and peak > best else None

    def _aim(self, ratio: Exact) -> None:
        if ratio != self._ratio:
            # A lemma that holds stays true as the ratio rises, and one that fails stays false as it falls.
            self._verdicts[self._verdicts == (at.FAILS if ratio > self._ratio else at.HOLDS)] = at.UNKNOWN
            self._ratio = ratio
            self._coefficients = (self.tables.coefficient(-ratio), self.tables.coefficient(1 - ratio))

    def _cursor(self, size: int) -> Cursor:
        nesting = len(self._proving)
        if (size, nesting) not in self._cursors:
            self._cursors[size, nesting] = Cursor(size, self._steps, self._deepest, self.tables.pruning)
        return self._cursors[size, nesting]

    def _next_candidate(self, cursor: Cursor) -> bool:
        while (reason := cursor.advance(self.tables.graph, self._verdicts)) != at.FINISHED:
            self._check()
            if reason == at.CANDIDATE:
                return True
            if reason == at.NEEDS_EDGES:
                self.tables.expand(cursor.here()[0])
            elif reason == at.NEEDS_EXAMINING:
                self.tables.examine(cursor.here()[0], cursor.newcomers)
            elif reason == at.NEEDS_ENDGAME:
                self.tables.look_up_endgame(cursor.here()[0])
            elif reason == at.NEEDS_LEMMA:
                node, items, played = cursor.here()
                self._settle(self.tables.lemma(node), items, played)
            elif reason == at.NEEDS_REPLY_LEMMA:
                self._settle(self.tables.lemma(*cursor.last_move()), *cursor.here()[1:])
            elif self._must_pause():
                raise _PauseError
        return False

    def _must_pause(self) -> bool:
        """A thread that waits for an outer lemma would otherwise sit out the whole proof of an inner one."""
        return time.monotonic() > self._until or any(map(self._lemmas.is_wanted, self._proving))

    def _settle(self, index: int, items: int, played: int) -> None:
        while index >= len(self._verdicts):
            self._verdicts = np.concatenate([self._verdicts, np.zeros_like(self._verdicts)])
        if self._verdicts[index, items, played] == at.UNKNOWN:
            position, key, reply = self.tables.lemmas[index]
            # The first move of a proof leads from the root to the position.
            whole, key = (Part(), key) if reply is None else (Part((0, reply), 2), f"{key}/{reply}")
            lemma = Lemma(key, 0 if position.board.closed else items, played, self._ratio)
            # Once no packet can arrive, play goes on to the last deadline whatever the limit on steps.
            if is_timeless := self._has_deadlines and not lemma.items:
                lemma = lemma._replace(played=self._steps)
            awaited = self.tables.awaited
            while (holds := self._lemmas.verdict(lemma)) is None:
                self._check()
                if self._proving:
                    awaited[self._proving[-1]] = index, items, played
                if part := self._lemmas.claim(lemma, whole):
                    self._prove(index, lemma, part)
                elif self._must_pause():
                    raise _PauseError
                elif inner := awaited.pop(lemma, None):
                    # A part that is held up by another lemma cannot be split, so help with that one.
                    self._settle(*inner)
            if holds:
                most = None if position.board.closed else items + 1
                self._verdicts[index, :most, 0 if is_timeless else played :] = at.HOLDS
            else:
                self._verdicts[index, lemma.items :, : lemma.played + 1] = at.FAILS

    def _prove(self, index: int, lemma: Lemma, part: Part) -> None:
        """A lemma that fails prunes nothing, so a candidate against it needs no exact judgement."""
        position = self.tables.lemmas[index].position
        self._proving.append(lemma)
        cursor = self._cursor(max(position.size + lemma.items, 1))
        cursor.begin(self.tables.lemma_root(index), position, lemma.items, lemma.played, *part)
        cursor.aim(self._coefficients, must_exceed=True, in_lemma=True, endgames=self._endgames)
        try:
            if self._next_candidate(cursor):
                self._lemmas.settle(lemma, holds=False)
            else:
                self._lemmas.hand_back(lemma, part, None)
            return
        except _PauseError:
            self._lemmas.hand_back(lemma, part, Part(cursor.resume_point(), part.fixed))
        finally:
            self.tables.awaited.pop(self._proving.pop(), None)
        if self._must_pause():
            raise _PauseError
