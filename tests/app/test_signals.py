"""Ctrl-C, SIGTERM and Ctrl-Z, sent to real processes."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from random import Random
from signal import SIGINT, SIGTERM

import pytest
from processes import PATIENCE, ending, started, wait_for
from support import instance, write_algorithm

from whacamole import read_instance, worst_case, write_instance
from whacamole.models.solver import LinearModel, Method
from whacamole.search.run import Run

BEST = r"best so far (1\.[1-9]|[2-9])"
KEEPS_THE_LOCK = """
    import itertools, sys
    def mine(pending):
        print("stuck", file=sys.stderr, flush=True)
        sum(itertools.count())
"""
LOOPS = """
    import sys
    def mine(pending):
        print("stuck", file=sys.stderr, flush=True)
        while True:
            pass
"""


def stopped(sent, cue, *arguments):
    """The JSON of a command whose whole process group got a signal, as from a terminal."""
    with started(*arguments, "--json") as process:
        wait_for(cue, process.stderr)
        os.killpg(process.pid, sent)
        status, output, errors = ending(process)
    assert status == 3, errors
    assert "Traceback" not in errors
    return json.loads(output)


@pytest.mark.parametrize(
    ("sent", "command"),
    [
        (SIGTERM, "search edf --on queue --items 16 --workers 2"),
        (SIGINT, "search edf --on queue --items 9 --engine milp"),
        (SIGTERM, "search uni-rand --on queue --items 12 --weights 1,2,3"),
        (SIGINT, "hunt edf --on queue --items 40 --rounds 1000"),
        (SIGINT, "bound --on queue --items 12"),
        (SIGTERM, "bound --on queue --items 12 --randomized"),
        (SIGINT, "bound --on queue --items 16 --memoryless"),
    ],
)
def test_a_search_prints_its_best_so_far(sent, command):
    result = stopped(sent, BEST, *command.split())
    assert not result["complete"]
    assert result["ratio"]["value"] > 1
    assert result.get("witness") or result["strategy"]


def test_a_worker_process_ends_with_the_search_even_if_it_is_stuck(tmp_path):
    source = """
        import ctypes, os, sys
        def mine(pending):
            if sys.flags.safe_path:
                os.write(2, b"stuck in a worker")
                ctypes.PyDLL(None).sleep(300)
            return max(pending, key=lambda item: item.weight)
    """
    at_once = "from whacamole.search.worst_case.deterministic import cores\n"
    at_once += "cores._WORTH_A_PROCESS_MS = cores._MOSTLY = 0"
    command = ("search", write_algorithm(tmp_path, source), "--on", "queue", "--items", 16, "--workers", 2)
    with started(*command, setup=at_once) as process:
        wait_for("stuck in a worker", process.stderr)
        os.killpg(process.pid, SIGINT)
        # Standard error ends only once the worker, which shares it, is gone.
        status, output, _ = ending(process)
    assert (status, "worst ratio found" in output) == (3, True)


def test_so_does_optimize(tmp_path):
    items = [(1 + at % 7, 1 + at // 4, 6 + at // 2) for at in range(14)]
    write_instance(instance("queue", *items), tmp_path / "shape.json")
    result = stopped(SIGTERM, BEST, "optimize", "mark-and-pick", tmp_path / "shape.json")
    assert (result["complete"], len(result["witness"]["items"])) == (False, 14)


def test_so_does_prove_after_a_witness_was_made():
    result = stopped(
        SIGINT, "searching 6 items", "prove", "fifo-que-eh", "--on", "fifo+width9", "--workers", 1
    )
    assert result["verdict"] == "unknown"
    assert result["lower"]["value"] >= 1.8


def test_a_table_keeps_its_finished_rows():
    variants = ("--on", "set+uniform+span1", "--on", "queue")
    result = stopped(SIGINT, "on queue: searching", "table", "edf", *variants, "--items", 13, "--workers", 1)
    assert [row["complete"] for row in result["rows"]] == [True, False]


def test_tune_prints_and_saves_what_its_first_search_had_found(tmp_path):
    command = ("tune", "edf", "--on", "queue", "--items", 16, "--workers", 1, "--save", tmp_path / "w.json")
    with started(*command) as process:
        wait_for("first search, searching", process.stderr)
        time.sleep(0.2)
        process.terminate()
        status, output, _ = ending(process)
    assert status == 3
    assert "worst ratio found" in output
    assert read_instance(tmp_path / "w.json").items


def test_a_stopped_bound_is_still_played_against_the_algorithm():
    command = ("bound", "--on", "queue", "--items", 8, "--keep-searching", "--against", "greedy")
    result = stopped(SIGINT, BEST, *command)
    assert result["replay"]["ratio"]["value"] >= result["ratio"]["value"]


@pytest.mark.parametrize(("sent", "name"), [(SIGINT, "replay"), (SIGTERM, "regress"), (SIGTERM, "check")])
def test_a_command_without_a_best_so_far_says_that_it_has_no_result(tmp_path, sent, name):
    mine, file = write_algorithm(tmp_path, LOOPS), "dec-que-efh-4"
    if name == "check":
        worst_case("greedy", items=2, certificate=(file := tmp_path / "certificate.json"))
    with started(name, *[file, "--algorithm", mine] if name == "check" else [mine, file]) as process:
        wait_for("stuck", process.stderr)
        process.send_signal(sent)
        status, _, errors = ending(process)
    assert status == 3
    assert errors.endswith("Interrupted before there was a result.\n")


def in_python(program):
    usual = "import os, signal, whacamole\n"
    done = subprocess.run(
        [sys.executable, "-c", usual + program], capture_output=True, text=True, timeout=PATIENCE
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_after_each_solver_ctrl_c_still_reaches_a_python_program():
    program = """
from whacamole.models.solver import LinearModel, Method
def is_caught():
    try:
        signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt:
        return True
whacamole.worst_case("edf", items=2)
assert is_caught()
for method in Method:
    model = LinearModel(method)
    model.aim([(model.column(0, 1), 1)], maximize=True)
    assert model.solve() and is_caught(), method
print("alive")
"""
    assert in_python(program) == "alive\n"


def test_ctrl_c_while_the_witness_is_made_costs_nothing_even_if_it_comes_twice():
    program = """
from whacamole.models.solver import LinearModel
solve = LinearModel.solve
def interrupted(*arguments):
    signal.raise_signal(signal.SIGINT)
    signal.raise_signal(signal.SIGINT)
    LinearModel.solve = solve
    return solve(*arguments)
LinearModel.solve = interrupted
table = whacamole.table("greedy", on=["set", "fifo", "queue"], items=2)
print([(str(row.ratio), row.complete) for row in table.rows], whacamole.worst_case("edf", items=2).complete)
"""
    assert in_python(program) == "[('2', True), ('1', False)] True\n"


@pytest.mark.slow
def test_a_run_that_is_suspended_past_its_time_limit_prints_its_result():
    with started(
        "search", "edf", "--on", "queue", "--items", 16, "--workers", 1, "--time-limit", 3
    ) as process:
        wait_for(r"\[1 s", process.stderr)
        os.killpg(process.pid, signal.SIGSTOP)
        time.sleep(12)
        os.killpg(process.pid, signal.SIGCONT)
        status, output, errors = ending(process)
    assert status == 3
    assert "incomplete" in output
    assert "interpreter lock" not in errors


@pytest.mark.parametrize("sent", [SIGINT, SIGTERM])
def test_a_signal_ends_even_a_call_that_keeps_the_interpreters_lock(tmp_path, sent):
    with started("search", write_algorithm(tmp_path, KEEPS_THE_LOCK), "--on", "set", "--items", 2) as process:
        wait_for("stuck", process.stderr)
        time.sleep(0.3)
        process.send_signal(sent)
        status, _, errors = ending(process)
    assert status == 3
    assert 'mine.py", line 4 keeps' in errors


def test_a_stopped_run_leaves_no_solver_running():
    draw, model = Random(0), LinearModel(Method.PRECISE_LP)
    columns = [model.column(0, 1) for _ in range(8000)]
    for _ in columns:
        model.row([(column, draw.randint(1, 99)) for column in draw.sample(columns, 20)], at_most=200)
    model.aim([(column, draw.randint(1, 99)) for column in columns], maximize=True)
    workers = []
    assert not Run(0.2).finishes(lambda: (workers.append(threading.current_thread()), model.solve()))
    workers[0].join(20)
    assert not workers[0].is_alive()
