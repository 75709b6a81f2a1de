"""What `search` and `table` answer, as commands and as functions."""

import inspect
import json
import math
import signal
import subprocess
import sys
from dataclasses import FrozenInstanceError, dataclass
from fractions import Fraction

import pytest
from support import run, run_json, write_algorithm

import whacamole
from whacamole import PHI, earliest, heaviest, replay, sqrt, table, worst_case
from whacamole.models.algorithms import built_ins
from whacamole.search.run import Run

PROGRAM = (sys.executable, "-m", "whacamole")
ENDLESS = """
    def mine(pending):
        while len(pending) > 2:
            {body}
        return max(pending, key=lambda item: item.weight)
"""


def test_dec_que_efh_exceeds_its_claim_also_from_a_users_file(tmp_path):
    header = "from __future__ import annotations\nfrom whacamole import earliest, heaviest, sqrt\n"
    source = header + inspect.getsource(built_ins()["dec-que-efh"].function)
    size = ("--on", "queue+decremental", "--items", 6)
    built_in = run("search", "dec-que-efh", *size).stdout
    pasted = run("search", write_algorithm(tmp_path, source, "dec_que_efh"), *size).stdout
    assert "(64-4*sqrt(13))/27 ≈ 1.8362146, approached" in built_in
    assert "witness: 6 items" in built_in
    assert pasted.splitlines()[1:] == built_in.splitlines()[1:]


def test_the_json_has_the_fixed_keys():
    result = run_json("search", "greedy", "--on", "set", "--items", 3)
    assert result["format"] == 1
    assert result["ratio"] == {"exact": "2", "value": 2.0}
    assert (result["attained"], result["complete"], result["steps"]) == (True, True, 6)
    assert result["witness"]["variant"] == "set"
    assert result["witness"]["items"] == [
        {"name": "a", "weight": "1", "first": 1, "last": 2},
        {"name": "b", "weight": "1", "first": 1, "last": 1},
    ]


def test_a_result_is_exact_and_frozen():
    result = worst_case("edf", on="queue", items=4, parameters={"c": "1/sqrt(3)"})
    assert result.ratio == sqrt(3)
    assert float(result.ratio) == math.sqrt(3)
    with pytest.raises(FrozenInstanceError):
        result.ratio = 2


def test_greedy_only_approaches_2_on_a_queue_since_ties_go_to_the_earliest():
    result = worst_case("greedy", on="queue", items=3)
    assert (result.ratio, result.attained) == (2, False)
    assert [item.weight for item in result.witness.items] == [500, 501]


def test_an_unbounded_ratio_is_shown_beyond_1000():
    result = worst_case("dec-que-efh", on="fifo", items=3)
    assert (result.ratio, result.attained, result.complete) == (math.inf, False, True)
    assert replay("dec-que-efh", result.witness).ratio > 1000
    assert run_json("search", "dec-que-efh", "--on", "fifo", "--items", 3)["ratio"] == {
        "exact": "inf",
        "value": None,
    }


def test_waiting_for_ever_is_unbounded_with_one_item():
    result = worst_case(lambda pending: None, items=3)
    assert (result.ratio, len(result.witness.items)) == (math.inf, 1)


@pytest.mark.parametrize("tie", [Fraction(7, 3), PHI**2])
def test_a_fault_at_one_exact_tie_is_found(tie):
    def mine(pending):
        if len(pending) == 2 and pending[1].weight == tie * pending[0].weight:
            return pending[0]
        return heaviest(pending)

    result = worst_case(mine, items=2)
    assert (result.ratio, result.attained) == (tie, True)
    first, second = (item.weight for item in result.witness.items)
    assert second == tie * first
    assert first.is_whole == (tie != PHI**2)


def test_a_cell_that_is_empty_does_not_count():
    def mine(pending, memory):
        if len(pending) == 3:
            memory["pair"] = (pending[0], pending[1]) if pending[0].weight > pending[1].weight else None
        elif (pair := memory.get("pair")) and pair[0].weight <= pair[1].weight:
            return None
        return heaviest(pending)

    assert worst_case(mine, items=4).ratio == 2


@pytest.mark.parametrize(("gap", "is_open"), [(Fraction(1, 10**40), True), (-Fraction(1, 10**40), False)])
def test_a_cell_far_thinner_than_floats_can_see(gap, is_open):
    def mine(pending, memory):
        if (pair := memory.pop("pair", None)) and pair[1].weight < (3 + gap) * pair[0].weight:
            return None
        if len(pending) == 2 and pending[1].weight > 3 * pending[0].weight:
            memory["pair"] = pending
        return heaviest(pending)

    assert worst_case(mine, items=3).ratio == (math.inf if is_open else 2)


def test_a_float_means_the_simplest_fraction_in_search_and_in_replay():
    def mine(pending):
        return earliest(pending, at_least=2 / 3 * heaviest(pending).weight)

    expected = worst_case("edf", items=4, parameters={"c": Fraction(2, 3)})
    found = worst_case(mine, items=4)
    assert (found.ratio, found.witness) == (expected.ratio, expected.witness)


@dataclass
class Notes:
    seen: set
    twice: list
    total: object = 0


def test_memory_may_hold_dataclasses_sets_weights_and_shared_lists():
    def mine(pending, memory):
        notes = memory.setdefault("notes", Notes(set(), []))
        memory.setdefault("alias", notes.twice).append(None)
        assert len(notes.twice) == len(memory["alias"])
        notes.total += sum(item.weight for item in pending if item not in notes.seen)
        notes.seen.update(pending)
        return heaviest(pending) if notes.total > 0 else None

    assert worst_case(mine, items=3).ratio == 2


def test_given_weights_are_concrete():
    def mine(pending):
        return max(pending, key=lambda item: math.log(item.weight) + (item.weight * item.weight > 5))

    result = worst_case(mine, items=3, weights="1,2,5")
    assert (result.ratio, result.attained) == (Fraction(3, 2), True)
    assert [item.weight for item in result.witness.items] == [1, 2]


def test_the_limit_on_steps_is_kept():
    assert worst_case("greedy", on="set", items=3, steps=1).ratio == 1

    def late(pending, step):
        return None if step == 7 else heaviest(pending)

    assert worst_case(late, items=3).ratio == 2
    assert worst_case(late, items=3, steps=7).ratio == math.inf


def test_exceeds_stops_at_the_first_counterexample(tmp_path):
    search = (
        "search",
        "dec-que-efh",
        "--on",
        "queue+decremental",
        "--items",
        12,
        "--save",
        tmp_path / "w.json",
    )
    result = run_json(*search, "--exceeds", "1.7564", status=1)
    assert (len(result["witness"]["items"]), result["complete"]) == (4, False)
    assert replay("dec-que-efh", tmp_path / "w.json").ratio > Fraction("1.7564")


def test_a_ratio_that_is_met_is_not_exceeded():
    assert run_json("search", "edf", "--on", "queue", "--items", 3, "--exceeds", "phi")["complete"]


def test_the_time_limit_gives_the_best_so_far():
    worst_case("edf", items=2)
    result = run_json("search", "edf", "--on", "queue", "--items", 16, "--time-limit", 2, status=3)
    assert not result["complete"]
    assert result["ratio"]["value"] > 1.6
    assert result["witness"]["items"]


@pytest.mark.parametrize("body", ["pass", "__import__('time').sleep(1000)"])
def test_a_function_that_never_returns_does_not_outlast_the_time_limit(tmp_path, body):
    worst_case("edf", items=2)
    mine = write_algorithm(tmp_path, ENDLESS.format(body=body))
    command = [*PROGRAM, "search", mine, "--on", "queue", "--items", "4", "--time-limit", "2"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=100)
    assert done.returncode == 3
    assert "incomplete" in done.stdout


@pytest.mark.slow
def test_nor_does_one_that_keeps_the_interpreters_lock(tmp_path):
    worst_case("edf", items=2)
    mine = write_algorithm(tmp_path, ENDLESS.format(body="sum(__import__('itertools').count())"))
    command = [*PROGRAM, "search", mine, "--on", "queue", "--items", "4", "--time-limit", "5"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=100)
    assert done.returncode == 3
    assert 'mine.py", line 3' in done.stderr


def test_ctrl_c_prints_the_best_so_far_after_showing_progress():
    command = [*PROGRAM, "search", "edf", "--on", "queue", "--items", "16", "--json", "--workers", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        shown = next(line for line in process.stderr if "% done" in line)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.stdout.read())
    assert "best so far 1." in shown
    assert "left" in shown
    assert (process.returncode, result["complete"]) == (3, False)
    assert result["witness"]["items"]


def test_what_a_function_prints_stays_out_of_the_json(tmp_path):
    mine = write_algorithm(tmp_path, "def mine(pending):\n    print(pending)\n    return pending[-1]\n")
    assert run_json("search", mine, "--on", "queue+monotone", "--items", 2)["complete"]


def test_the_table_sets_each_claim_beside_the_variants_that_it_covers():
    rows = table(["dec-que-efh", "fifo-que-eh"], on=["queue+decremental", "fifo+span3"], items=4).rows
    assert [row.claimed for row in rows] == [2 * (sqrt(13) - 1) / 3, None, None, Fraction(9, 5)]
    assert table("fifo-que-eh", on="fifo", items=2, parameters={"beta": "1/2"}).rows[0].claimed is None
    assert "1.7370342 exceeded" in run("table", "dec-que-efh", "--on", "queue+decremental").stdout
    (row,) = run_json("table", "edf", "--on", "fifo", "--items", 2)["rows"]
    assert (row["algorithm"], row["variant"], row["ratio"]["exact"]) == ("edf", "fifo", "(1+sqrt(5))/2")


def test_list_names_every_built_in():
    assert [each["name"] for each in run_json("list")["algorithms"]] == list(built_ins())
    assert "widthK" in run("list").stdout


def test_every_public_name_imports():
    assert all(getattr(whacamole, name) is not None for name in whacamole.__all__)


def test_help_imports_no_heavy_library():
    script = (
        "import sys, whacamole.cli as cli; cli.program(['-h'], standalone_mode=False); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert {"click"} == {"click", "numpy", "numba", "ortools", "networkx", "flint", "rich"} & set(
        loaded.split()
    )


def test_a_time_limit_never_breaks_off_an_import(tmp_path, monkeypatch):
    slow = "import time\nfor _ in range(80):\n    time.sleep(0.01)\n"
    (tmp_path / "slow_library.py").write_text(f"{slow}open({str(tmp_path / 'done')!r}, 'w').close()\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert not Run(0.1).finishes(lambda: __import__("slow_library"))
    started = sys.modules["slow_library"]
    assert __import__("slow_library") is started
    assert (tmp_path / "done").exists()
