"""Shares a hunt's tasks among the cores. Who does a task has no bearing on its answer."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeAlias

from whacamole.search.game.problem import Problem
from whacamole.search.processes import MOST_PROCESSES, Process, ProcessError
from whacamole.search.run import Run

Task: TypeAlias = Callable[[Problem, Run], Any]


class Crew:
    """A thread of this process starts at once, and other processes join in as they get ready."""

    def __init__(self, problem: Problem, run: Run, workers: int) -> None:
        self._problem, self._run = problem, run
        self._tasks: SimpleQueue[tuple[Task, Future[Any]] | None] = SimpleQueue()
        self._processes = [Process() for _ in range(min(workers - 1, MOST_PROCESSES))]
        self._is_closed = False
        run.spawn(self._work_here)
        for process in self._processes:
            run.spawn(partial(self._work_in, process))

    def start(self, task: Task) -> Future[Any]:
        self._tasks.put((task, future := Future[Any]()))
        return future

    def answer(self, future: Future[Any]) -> Any:
        while not wait([future], timeout=0.1).done:
            self._run.check()
        return future.result()

    def close(self) -> None:
        self._is_closed = True
        for process in self._processes:
            process.close()
        for _ in range(len(self._processes) + 1):
            self._tasks.put(None)

    def _work_here(self) -> None:
        while (order := self._tasks.get()) and not self._is_closed:
            try:
                order[1].set_result(order[0](self._problem, self._run))
            except BaseException as error:
                order[1].set_exception(error)

    def _work_in(self, process: Process) -> None:
        with suppress(ProcessError):
            process.start(_worker_for, self._problem)
            while order := self._tasks.get():
                try:
                    order[1].set_result(process.ask(order[0]))
                except ProcessError:
                    # The thread here does it again, and so meets any error of the task's own.
                    self._tasks.put(order)
                    return


def _worker_for(problem: Problem) -> Callable[[Task], object]:
    """Runs in the process."""
    return lambda task: task(problem, Run())
