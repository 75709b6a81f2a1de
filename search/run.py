"""Time limits, Ctrl-C and progress, for every long computation."""

import math
import threading
import time
from collections.abc import Callable
from types import FrameType
from typing import NamedTuple, TypeVar

from whacamole.models.errors import InputError, excerpt, note
from whacamole.models.garbage import rare_collections
from whacamole.models.numbers.exact import Ratio
from whacamole.models.solver import interrupt_solver, on_failure
from whacamole.models.supervision.interrupts import is_stop_requested
from whacamole.models.supervision.runaways import blame_a_call
from whacamole.models.supervision.threads import WORK, package_of, raise_in, stacks

_GRACE_SECONDS = 0.3

_Result = TypeVar("_Result")


class Progress(NamedTuple):
    """What a long computation is doing. Share and time are estimates, and None where there is none."""

    activity: str
    best: Ratio | None = None
    share: float | None = None
    seconds_left: float | None = None
    must_show: bool = False
    """Whether this explains a wait, and should be shown at once."""


class Stopped(BaseException):
    """Ends the work of a run that is out of time or interrupted. `except Exception` does not catch it."""


class Run:
    """The work runs in threads of its own, so that even a function that never returns cannot hold it up."""

    def __init__(
        self, time_limit: float | None = None, progress: Callable[[Progress], None] | None = None
    ) -> None:
        if time_limit is not None and not (isinstance(time_limit, int | float) and time_limit > 0):
            raise InputError(f"The time limit {excerpt(time_limit)} cannot be met. Give seconds above 0.")
        self._deadline = math.inf if time_limit is None else time.monotonic() + time_limit
        self._progress = progress
        self._threads: list[threading.Thread] = []
        self.stopped = False
        self.solver_failures = 0
        """How often the work left something out because a solver failed."""

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)

    def resumed(self) -> "Run":
        """With the time that is left. An error in the work stops a run for good."""
        run = Run(progress=self._progress)
        run._deadline = self._deadline
        return run

    def check(self) -> None:
        """Work calls this often, at points where stopping leaves its best result whole."""
        if self.stopped or time.monotonic() > self._deadline:
            self.stopped = True
            raise Stopped

    def report(self, progress: Progress) -> None:
        if self._progress and not self.stopped:
            self._progress(progress)

    def spawn(self, work: Callable[[], object]) -> None:
        """Starts a thread that ends with the run at the latest."""

        def count_failure() -> None:
            self.solver_failures += 1

        def until_stopped() -> None:
            on_failure(count_failure)
            try:
                work()
            except Stopped:
                self.stopped = True

        self._threads.append(thread := threading.Thread(target=until_stopped, name=WORK, daemon=True))
        thread.start()

    @rare_collections()
    def finishes(self, work: Callable[[], object], *, despite_ctrl_c: float = 0.0) -> bool:
        """Does `work`, and says whether it ended by itself. Its exceptions are raised here.

        Work that rounds off the result of a stopped run asks for some seconds `despite_ctrl_c`.
        """
        heeds_from = time.monotonic() + despite_ctrl_c
        endings: list[BaseException | None] = []
        ended = threading.Event()

        def watched() -> None:
            try:
                work()
                endings.append(None)
            except BaseException as error:
                endings.append(error)
            ended.set()

        def check() -> None:
            if is_stop_requested() and time.monotonic() >= heeds_from:
                self.stopped = True
            self.check()

        try:
            check()
            self.spawn(watched)
            while not ended.wait(min(self.seconds_left, 0.1)):
                check()
        except (KeyboardInterrupt, Stopped):
            self._stop()
        if endings and endings[0] is not None:
            self._stop()
            if isinstance(endings[0], MemoryError):
                blame_a_call(endings[0])
                note("Memory ran out, so the work stopped early.")
            elif not isinstance(endings[0], Stopped | KeyboardInterrupt):
                raise endings[0]
        return endings == [None]

    def result_of(self, work: Callable[[], _Result], *, despite_ctrl_c: float = 0.0) -> _Result | None:
        """What `work` returns, or None if it was stopped."""
        results: list[_Result] = []
        ended = self.finishes(lambda: results.append(work()), despite_ctrl_c=despite_ctrl_c)
        return results[0] if ended else None

    def _stop(self) -> None:
        self.stopped = True
        self._join()
        frames = stacks()
        for thread in self._threads:
            if thread.is_alive() and thread.ident and not _is_setting_up(frames.get(thread.ident, [])):
                raise_in(thread.ident, Stopped)
                interrupt_solver(thread.ident)
        del frames
        self._join()
        self._threads.clear()

    def _join(self) -> None:
        until = time.monotonic() + _GRACE_SECONDS
        for thread in self._threads:
            thread.join(max(until - time.monotonic(), 0.0))


def _is_setting_up(frames: list[FrameType]) -> bool:
    """Whether it is importing or compiling. Broken off, that would leave a library unusable until Python is
    restarted, so the thread is left to stop at its next check."""
    return bool(set(map(package_of, frames)) & {"importlib", "_frozen_importlib", "numba", "llvmlite"})
