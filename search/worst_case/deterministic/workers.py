"""What those who search the parts are told, what they report, and the caches that they work with."""

import threading
import time
from collections import Counter
from collections.abc import Callable
from queue import SimpleQueue
from typing import NamedTuple, Protocol

from whacamole.search.game.problem import Problem
from whacamole.search.game.scenario import Find, Part, Peak, Route, Scenario
from whacamole.search.worst_case.deterministic.driver import Driver
from whacamole.search.worst_case.deterministic.kernel.tables import Tables
from whacamole.search.worst_case.deterministic.lemmas import Lemmas
from whacamole.search.worst_case.deterministic.sieve import Sieve


class Order(NamedTuple):
    part: Part
    items: int
    to_beat: Peak
    endgames: bool = False
    """Whether to use the rule `endgame` in place of lemmas, once nothing can arrive."""


class Report(NamedTuple):
    order: Order
    find: Find | None
    rest: Part | None
    counts: Counter[str]
    forks: Counter[str]
    """By the user's line."""


Inbox = SimpleQueue[Report | BaseException]


class Workers(Protocol):
    @property
    def size(self) -> int:
        """How many orders can be worked on at once."""

    def start(self, order: Order) -> None:
        """Puts a report, or the exception that prevented one, in the inbox within seconds."""

    def close(self) -> None: ...


def milliseconds(counts: Counter[str]) -> int:
    return counts["tracing-ms"] + counts["building-ms"] + counts["walking-ms"]


class Workbench:
    """The caches of one process. Its threads share them, and walk outside the interpreter's lock."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.tables, self.lemmas = Tables(problem.game(may_start_again=True)), Lemmas()
        self._sieve = Sieve(problem) if problem.variant.own else None
        self._own = threading.local()
        self.processes = 1
        """How many share the room for caches."""

    def scenario(self, route: Route) -> tuple[Scenario, str | None]:
        """What a find stands for, and the algorithm's fault if it is one."""
        return (self._sieve or self.tables).scenario(route)

    def carry_out(self, order: Order, seconds: float, check: Callable[[], None]) -> Report:
        problem = self.problem
        if (
            self.tables.megabytes() + (self._sieve.megabytes() if self._sieve else 0)
            > problem.cache_megabytes / self.processes
        ):
            # Routes mean the same in fresh tables, so nothing is lost but the time to fill them again.
            self.tables = Tables(problem.game(may_start_again=True))
            self._sieve = self._sieve and Sieve(problem)
            self.lemmas.forget_cheap()
        driver: Driver | None = getattr(self._own, "driver", None)
        if driver is None or driver.tables is not self.tables:
            driver = self._own.driver = Driver(
                self.tables, self.lemmas, problem.items, problem.steps, check, self._sieve
            )
        began = time.thread_time()
        find, rest = driver.search(*order, seconds)
        counts, forks = driver.tables.take_counts()
        # Part of what the tables report may be another thread's, so only the sums over all reports are right.
        in_tables = counts["tracing-ms"] + counts["building-ms"]
        counts["walking-ms"] = round(1000 * (time.thread_time() - began)) - in_tables
        counts.update(driver.take_counts())
        return Report(order, find, rest, counts, forks)
