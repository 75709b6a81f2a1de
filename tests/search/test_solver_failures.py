"""A result says when a solver's failure has cost it a part of its search."""

import pytest
from ortools.linear_solver import pywraplp
from support import run, run_json

from whacamole import bound, tune, worst_case


@pytest.fixture
def failing_glop(monkeypatch):
    solve = pywraplp.Solver.Solve
    monkeypatch.setattr(
        pywraplp.Solver,
        "Solve",
        lambda self: self.ABNORMAL if "Glop" in self.SolverVersion() else solve(self),
    )


@pytest.mark.parametrize(
    "kind",
    [
        ("--on", "queue+decremental", "--items", 3),
        ("--on", "queue", "--items", 3, "--memoryless"),
        ("--on", "queue", "--items", 2, "--randomized"),
        ("--on", "queue", "--items", 2, "--randomized", "--weights", "1,2"),
        ("--on", "queue", "--items", 2, "--randomized", "--memoryless", "--adversary", "adaptive"),
    ],
)
def test_bound_says_so_and_is_undecided(failing_glop, kind):
    assert run_json("bound", *kind, status=3)["solver_failures"] > 0


def test_so_does_its_text(failing_glop):
    assert (
        "part of the search was left out"
        in run("bound", "--on", "queue", "--items", 2, "--memoryless").stdout
    )


def test_tune_says_so(failing_glop):
    result = tune("edf", items=2, hunt=0, workers=1)
    assert f"failed {result.solver_failures} times" in str(result) and "No ratio rests on it" in str(result)
    assert result.ratio == worst_case("edf", items=2, parameters=result.parameters).ratio


def test_other_settings_rescue_the_programs_on_which_the_first_ones_fail():
    assert bound(on="fifo", items=10, memoryless=True).solver_failures == 0
