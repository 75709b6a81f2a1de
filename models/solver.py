"""The one way in to OR-Tools. Its answers are floats: they steer, or they are confirmed exactly."""

import math
import threading
from collections.abc import Callable, Iterable
from enum import Enum
from typing import TypeAlias

Factors: TypeAlias = Iterable[tuple[int, float]]
"""Pairs (column, factor)."""

# Left to themselves, CP-SAT makes Ctrl-C kill the process from then on, and SCIP swallows it.
_LEAVE_SIGNALS_ALONE = {"CP_SAT": "catch_sigint_signal:false ", "SCIP": "misc/catchctrlc = FALSE\n"}

_listener = threading.local()
_solving: dict[int, Callable[[], object]] = {}
"""For each thread that is inside a solver, the function that interrupts it."""


def interrupt_solver(thread: int) -> None:
    """The solve that this thread may be in fails soon."""
    if interrupt := _solving.get(thread):
        interrupt()


def on_failure(listener: Callable[[], None]) -> None:
    """Has `listener` called at each `report_failure` in this thread."""
    _listener.call = listener


def report_failure() -> None:
    """For a search that must leave something out since a solver failed. Its result then says so."""
    if listener := getattr(_listener, "call", None):
        listener()


class Method(Enum):
    """A solver, and its settings."""

    # Presolve logs to the terminal, and costs more than it saves on a small program.
    TINY_LP = "GLOP", "use_preprocessing:false use_scaling:false"
    REPEATED_LP = "GLOP", "use_preprocessing:false max_number_of_iterations:1000"
    # Two more tries for a program on which that one fails.
    DUAL_LP = "GLOP", "use_preprocessing:false use_dual_simplex:true max_number_of_iterations:5000"
    UNSCALED_LP = "GLOP", "use_preprocessing:false use_scaling:false max_number_of_iterations:5000"
    PRECISE_LP = "GLOP", "primal_feasibility_tolerance:1e-10 dual_feasibility_tolerance:1e-10"
    PLAIN_LP = "GLOP", "use_preprocessing:false"
    MIXED = "SCIP", ""
    WHOLE = "CP_SAT", "num_workers:1"
    # One worker and a limit in the solver's own units of work make the answer repeatable. The rows are
    # whole already, and the presolver for floats would only print warnings about their size. On so few
    # columns, the other presolver and the cuts cost far more than they save.
    WHOLE_IN_LIMITED_TIME = (
        "CP_SAT",
        "num_workers:1 max_deterministic_time:2 mip_presolve_level:0 cp_model_presolve:false cut_level:0",
    )


class LinearModel:
    """Columns and rows are numbered from 0, in the order in which they are added."""

    def __init__(self, method: Method) -> None:
        from ortools.linear_solver import pywraplp

        self._method, self._solver = method, pywraplp.Solver.CreateSolver(method.value[0])
        self._columns: list[pywraplp.Variable] = []
        self._rows: list[pywraplp.Constraint] = []
        self.seems_infeasible = False
        """Whether the last solve ended with that finding, which in floats proves nothing."""

    def column(self, low: float, high: float, *, whole: bool = False) -> int:
        self._columns.append(self._solver.Var(low, high, whole, ""))
        return len(self._columns) - 1

    def row(self, factors: Factors, *, at_least: float = -math.inf, at_most: float = math.inf) -> int:
        self._rows.append(row := self._solver.Constraint(at_least, at_most))
        for column, factor in factors:
            row.SetCoefficient(self._columns[column], factor)
        return len(self._rows) - 1

    def change(self, row: int, column: int, factor: float) -> None:
        """The next solve starts from the last one's basis."""
        self._rows[row].SetCoefficient(self._columns[column], factor)

    def release(self, row: int) -> None:
        """It binds nothing from now on."""
        self._rows[row].SetBounds(-math.inf, math.inf)

    def aim(self, factors: Factors, *, maximize: bool) -> None:
        objective = self._solver.Objective()
        for column, factor in factors:
            objective.SetCoefficient(self._columns[column], factor)
        objective.SetOptimizationDirection(maximize)

    def solve(self, method: Method | None = None, seconds: float | None = None) -> bool:
        """Whether there is a solution to read. False never shows that none exists.

        It is optimal, unless the method's time is limited. `method` may change the settings, not the solver.
        """
        solver, method = self._solver, method or self._method
        if settings := _LEAVE_SIGNALS_ALONE.get(method.value[0], "") + method.value[1]:
            solver.SetSolverSpecificParametersAsString(settings)
        if seconds is not None:
            solver.SetTimeLimit(1 + int(1000 * seconds))
        _solving[thread := threading.get_ident()] = solver.InterruptSolve
        try:
            status = solver.Solve()
        finally:
            del _solving[thread]
        self.seems_infeasible = status == solver.INFEASIBLE
        return bool(
            status == solver.OPTIMAL or (status == solver.FEASIBLE and method is Method.WHOLE_IN_LIMITED_TIME)
        )

    def value(self, column: int) -> float:
        return float(self._columns[column].solution_value())

    def multiplier(self, row: int) -> float:
        return float(self._rows[row].dual_value())

    def basis(self) -> tuple[set[int], list[int]]:
        """The columns that the solver left free to vary, and the rows that it left tight."""
        basic = self._solver.BASIC
        columns = {at for at, each in enumerate(self._columns) if each.basis_status() == basic}
        return columns, [at for at, each in enumerate(self._rows) if each.basis_status() != basic]


def ones(columns: Iterable[int]) -> Factors:
    """The plain sum of some columns."""
    return [(column, 1) for column in columns]
