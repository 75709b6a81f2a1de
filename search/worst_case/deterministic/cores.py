"""Searches the parts on this machine's cores.

Threads share their tables and lemmas, and walk outside the interpreter's lock. But only one at a time can
run Python. While that is much of the work, each thread but the first passes its orders on to a process.
"""

import sys
from collections import Counter, deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from queue import SimpleQueue

from whacamole.search.game.problem import Problem
from whacamole.search.processes import MOST_PROCESSES, Process, ProcessError
from whacamole.search.run import Run
from whacamole.search.worst_case.deterministic.checkpoint import numbering_digest
from whacamole.search.worst_case.deterministic.lemmas import Settled
from whacamole.search.worst_case.deterministic.workers import Inbox, Order, Report, Workbench, milliseconds

_SLICE_SECONDS = 0.1
# While a core is idle, a part should come back soon to be split.
_SHORT_SLICE = 0.2
# A process starts on a core that would be idle, so it need not wait until it is sure to pay. It starts
# sooner if the last sizes foretell a long search, and took long enough to tell.
_WORTH_A_PROCESS_MS, _FORETOLD_MS, _TELLING_MS = 600, 2000, 30
# A process waits while its answer and its next order pass through three threads here. Each must get the
# interpreter's lock from the one that is tracing.
_SWITCH_SECONDS = 0.001
# Of the time, in Python. Threads queue for the lock well before their shares add up to 1.
_TOO_MUCH = 0.45
# For a process that gets no orders.
_MOST_PARCELS = 256

_Request = tuple[Order, float, list[Settled], list[bytes]]
_Answer = tuple[Report, list[Settled], bytes | None]


class Cores:
    def __init__(self, size: int, bench: Workbench, inbox: Inbox, run: Run) -> None:
        self.size, self._bench, self._inbox, self._run = size, bench, inbox, run
        self._orders: SimpleQueue[Order | None] = SimpleQueue()
        self._deputies = deputies = list[_Deputy]()
        deputies += [_Deputy(bench, run, deputies) for _ in range(min(size - 1, MOST_PROCESSES))]
        self._python_ms: Counter[int] = Counter()
        """By the number of items."""
        self._busy: set[Order] = set()
        self._usual_switch = sys.getswitchinterval()
        self._recent_python_ms = self._recent_ms = 0.0
        for deputy in [*self._deputies, *[None] * (size - len(self._deputies))]:
            run.spawn(lambda deputy=deputy: self._work(deputy))  # type: ignore[misc]

    def _work(self, deputy: "_Deputy | None") -> None:
        try:
            while order := self._orders.get():
                report = None
                seconds = _SLICE_SECONDS * (1 if len(self._busy) >= self.size else _SHORT_SLICE)
                if deputy and self._deputies and self._is_held_up():
                    self._bench.processes = len(self._deputies) + 1
                    sys.setswitchinterval(min(self._usual_switch, _SWITCH_SECONDS))
                    report = deputy.carry_out(order, seconds)
                    self._run.check()
                if not report:
                    report = self._bench.carry_out(order, seconds, self._run.check)
                    self._note(order.items, report.counts)
                self._busy.discard(order)
                self._inbox.put(report)
        except BaseException as error:
            self._inbox.put(error)

    def _note(self, items: int, counts: Counter[str]) -> None:
        """What is recent is about the last second. A process does not count, as it has to catch up."""
        in_python = milliseconds(counts) - counts["compiled-ms"]
        kept = 0.5 ** (milliseconds(counts) / 500)
        self._python_ms[items] += in_python
        self._recent_python_ms = kept * self._recent_python_ms + in_python
        self._recent_ms = kept * self._recent_ms + milliseconds(counts)

    def _is_held_up(self) -> bool:
        spent = self._python_ms.copy()
        is_long = spent.total() >= _WORTH_A_PROCESS_MS
        if not is_long and (last := spent[(done := max(spent, default=0) - 1)]) >= _TELLING_MS:
            growth = last / max(spent[done - 1], 1)
            is_long = last * growth ** (self._bench.problem.items - done) >= _FORETOLD_MS
        return is_long and self._recent_python_ms >= _TOO_MUCH * self._recent_ms

    def start(self, order: Order) -> None:
        self._busy.add(order)
        self._orders.put(order)

    def close(self) -> None:
        for _ in range(self.size):
            self._orders.put(None)
        for deputy in self._deputies:
            deputy.process.close()
        # They hold this list, and that cycle would keep the tables alive while the witness is made.
        self._deputies.clear()
        # Two searches may overlap, and the short interval must not be the one that is put back.
        if self._usual_switch > _SWITCH_SECONDS:
            sys.setswitchinterval(self._usual_switch)


class _Deputy:
    """A process with a workbench of its own. All tell each other of their lemmas and decision tables."""

    def __init__(self, bench: Workbench, run: Run, everyone: "list[_Deputy]") -> None:
        self.process, self._bench, self._run, self._everyone = Process(), bench, run, everyone
        self._parcels: deque[bytes] = deque(maxlen=_MOST_PARCELS)
        self._news: list[Settled] | None = None
        self._is_ready = False

    def _start(self) -> None:
        bench = self._bench
        problem = replace(bench.problem, cache_megabytes=bench.problem.cache_megabytes / bench.processes)
        with suppress(Exception):
            self.process.start(_deputy_for, problem, numbering_digest(problem))
            self._is_ready = True

    def carry_out(self, order: Order, seconds: float) -> Report | None:
        """None until the process is ready, and for good if the function cannot be sent or it ends."""
        lemmas = self._bench.lemmas
        if self._news is None:
            self._news = lemmas.subscribe()
            self._run.spawn(self._start)
        if not self._is_ready:
            return None
        self._hand_round(self._bench.tables.game.tracer.parcel(), None)
        parcels = [self._parcels.popleft() for _ in range(len(self._parcels))]
        try:
            answer: _Answer = self.process.ask((order, seconds, lemmas.take(self._news), parcels))
        except ProcessError:
            self._is_ready = False
            return None
        report, verdicts, parcel = answer
        lemmas.hear(verdicts, self._news)
        if parcel:
            self._bench.tables.game.tracer.hear(parcel)
            self._hand_round(parcel, self)
        report.counts["parts-in-processes"] += 1
        return report

    def _hand_round(self, parcel: bytes | None, author: "_Deputy | None") -> None:
        for deputy in self._everyone:
            if parcel and deputy is not author:
                deputy._parcels.append(parcel)


def _deputy_for(problem: Problem, digest: str) -> Callable[[_Request], _Answer]:
    """Runs in the process."""
    if numbering_digest(problem) != digest:
        raise ProcessError
    bench = Workbench(problem)
    news = bench.lemmas.subscribe()

    def answer(request: _Request) -> _Answer:
        order, seconds, verdicts, parcels = request
        bench.lemmas.hear(verdicts, news)
        for parcel in parcels:
            bench.tables.game.tracer.hear(parcel)
        report = bench.carry_out(order, seconds, check=lambda: None)
        return report, bench.lemmas.take(news), bench.tables.game.tracer.parcel()

    return answer
