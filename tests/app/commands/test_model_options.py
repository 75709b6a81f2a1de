"""Each command honours an addition, a user's restriction and --versus, or refuses it with the reason."""

import json
import pickle
from fractions import Fraction

import pytest
from brute_force_models import Model
from support import instance, refusal, run, run_json

import whacamole
from whacamole import InputError, replay, worst_case, write_instance

MINE = """
from pathlib import Path
Path(__file__).with_name("imported").touch()

def near(items):
    return 2 * max(item.weight for item in items) <= 3 * min(item.weight for item in items)

def forgets(items):
    len(items) > 1

def crashes(items):
    return items[1].weight > items[0].weight

def absolute(items):
    return items[0].weight > 5

def never(items):
    return False

def ahead(pending, upcoming):
    return pending[0]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "Mine_1.py").write_text(MINE)
    write_instance(instance("packets", (2, 1, 1), (3, 1, 2), (3, 1, 2)), "three.json")
    return tmp_path


def ratio(*arguments, **options):
    return run_json(*arguments, **options)["ratio"]["exact"]


def earliest(pending):
    return pending[0]


def heaviest(pending):
    return max(pending, key=lambda item: item.weight)


def test_greedy_reaches_three_halves_at_speed_2():
    """Greedy's ratio at speed K is 1 + 1/K, as recalled from the literature on resource augmentation."""
    assert ratio("search", "greedy", "--on", "packets+speed2", "--items", 4) == "3/2"


@pytest.mark.parametrize(("name", "expected"), [("speed2", "1"), ("capacity2", "4/3")])
def test_every_command_plays_an_addition(name, expected):
    on = ("--on", f"packets+{name}")
    assert ratio("replay", "greedy", "three.json", *on) == expected
    assert ratio("draw", "greedy", "three.json", *on, "-o", "run.html") == expected
    assert run_json("regress", "greedy", "three.json", *on)["cases"][0]["measured"]["exact"] == expected
    assert run_json("table", "greedy", *on, "--items", 1)["rows"][0]["claimed"] is None
    assert f"do not hold with {name}" in refusal("regress", *on)


def test_a_picture_adds_up_the_picks_of_a_step():
    drawing = whacamole.draw("greedy", instance("packets+capacity2", (100, 1, 1), (23, 1, 1)))
    assert drawing.svg.count(">123<") == 2


@pytest.mark.parametrize("capacity", [2, 3])
def test_opt_of_a_large_instance_fills_each_step(capacity):
    items = [(1 + at % 7, 1 + at // 5, 1 + at // 5) for at in range(40)]
    best = sum(sum(sorted(each[0] for each in items[at : at + 5])[-capacity:]) for at in range(0, 40, 5))
    assert replay("greedy", instance(f"packets+capacity{capacity}", *items)).opt == best


def test_a_randomized_algorithm_draws_once_for_each_pick():
    given = instance("set+speed2", (1, 1, 1), (2, 1, 1), (6, 1, 1))
    assert replay("uni-rand", given).gain == 6
    low, high = replay("uni-rand", given, samples=300).sampling.gain
    assert low < 6 < high


@pytest.mark.parametrize(
    "name", ["set+speed2", "queue+capacity2", "packets+span2+lookahead1", "fifo+lifespan2"]
)
def test_a_search_for_a_randomized_algorithm_agrees_with_a_brute_force(name):
    def surely(pending):
        return {heaviest(pending): 1}

    result = worst_case(surely, on=name, items=3, steps=2, weights=(2, 3))
    assert result.randomized
    assert result.ratio == Model(name).worst(heaviest, 3, 2, (2, 3))


def test_versus_takes_opts_place_in_every_command():
    versus = ("--versus", "edf")
    assert ratio("replay", "greedy", "three.json", *versus) == "5/6"
    assert "O: OTHER, which is edf, collects a, b" in run("replay", "greedy", "three.json", *versus).stdout
    assert ratio("draw", "greedy", "three.json", *versus, "-o", "run.svg") == "5/6"
    assert run("regress", "greedy", "three.json", *versus, "--exceeds", "4/5").exit_code == 1
    assert ratio("optimize", "greedy", "three.json", *versus) == "2"
    row = run_json("table", "greedy", "--on", "queue", "--items", 2, "--versus", "greedy")["rows"][0]
    assert (row["ratio"]["exact"], row["versus"], row["claimed"]) == ("1", "greedy", None)
    assert "OTHER/ALG" in whacamole.draw("greedy", "three.json", versus="edf").svg


def test_constants_are_set_and_tuned_for_the_first_algorithm_only():
    assert ratio("search", "edf", "--set", "c=1/2", "--versus", "edf", "--on", "queue", "--items", 2) == "2"
    tuned = whacamole.tune("edf", on="queue", items=2, versus="greedy", workers=1)
    assert tuned.versus == "greedy"
    assert tuned.ratio < Fraction(101, 100)


@pytest.mark.slow
def test_tuning_follows_a_restriction_and_an_addition():
    assert whacamole.tune("edf", on="packets+span2+Mine_1.py:near", items=2, workers=1).ratio == Fraction(
        3, 2
    )
    tuned = whacamole.tune("edf", on="packets+span2+capacity2", items=3, workers=1)
    assert tuned.ratio == worst_case("edf", on=tuned.variant, items=3, parameters=tuned.parameters).ratio
    assert tuned.ratio <= tuned.start_ratio


def test_a_rival_may_always_gain_less():
    def on_odd_steps(pending, step):
        return heaviest(pending) if step % 2 else None

    def pair(items):
        return [(item.first, item.last) for item in items] == [(1, 2)] * 2

    result = worst_case(earliest, on=("queue+uniform", pair), items=2, versus=on_odd_steps)
    assert (result.ratio, result.attained) == (Fraction(1, 2), True)
    assert worst_case(earliest, items=2, versus=lambda pending: None).ratio == 0


@pytest.mark.parametrize("file", ["witness.json", "witness.csv"])
def test_a_saved_witness_names_its_restriction_and_never_runs_it(file, folder, caplog):
    on = "packets+span2+Mine_1.py:near"
    found = run_json("search", "greedy", "--on", on, "--items", 2, "--save", file)
    assert "late-arrivals" in found["pruning_off"]
    assert not {"restart", "skip-idle-steps"} & set(found["pruning_off"])
    (folder / "found.json").write_text(json.dumps(found))
    (folder / "imported").unlink()
    assert run_json("replay", "greedy", file)["variant"] == on
    assert "so it was not run" in caplog.text
    assert (
        run("draw", "greedy", file, "-o", "run.tex").exit_code
        == run("regress", "greedy", file).exit_code
        == 0
    )
    assert f"--on {on}" in refusal("optimize", "greedy", file)
    assert "does not fix its code" in refusal("check", "found.json")
    assert "does not fix its code" in refusal("check", file, "--algorithm", "greedy")
    assert not (folder / "imported").exists()
    assert ratio("optimize", "greedy", file, "--on", on) == "2"
    write_instance(instance("packets", (1, 1, 1), (9, 1, 1)), "far.json")
    assert "Mine_1.py:near forbids" in refusal("replay", "greedy", "far.json", "--on", on)


def test_a_certificate_runs_its_restriction_only_while_the_file_is_unchanged(folder):
    arguments = (
        "--on",
        "queue+Mine_1.py:near",
        "--items",
        2,
        "--versus",
        "edf",
        "--certificate",
        "claim.json",
    )
    assert "covers the witness only" in run("search", "greedy", *arguments).stderr
    checked = whacamole.check("claim.json")
    assert "versus edf" in checked.statement
    assert "queue+Mine_1.py:near" in checked.statement
    document = json.loads((folder / "claim.json").read_text())
    document["restrictions"][0]["name"] = "never"
    (folder / "other.json").write_text(json.dumps(document))
    assert "no instance of queue+Mine_1.py:never" in whacamole.check("other.json").reason
    document["restrictions"][0]["name"] = "Path"
    (folder / "other.json").write_text(json.dumps(document))
    assert "was not called" in refusal("check", "other.json")
    (folder / "Mine_1.py").write_text(MINE + "# changed\n")
    (folder / "imported").unlink()
    assert "has changed" in refusal("check", "claim.json")
    assert not (folder / "imported").exists()


def test_a_checkpoint_belongs_to_its_rival_and_its_restriction(folder):
    search = ("search", "edf", "--on", "queue+Mine_1.py:near", "--items", 2, "--checkpoint", "state.json")
    assert ratio(*search) == ratio(*search)
    assert "another algorithm to compare with" in refusal(*search, "--versus", "greedy")
    (folder / "Mine_1.py").write_text(MINE.replace("<= 3", "<= 4"))
    assert "another version of the restriction" in refusal(*search)


def test_a_function_is_a_restriction_in_python():
    def pair(items):
        return len(items) == 2 and items[0].first == 3

    result = worst_case("greedy", on=("queue", pair), items=2, steps=4, workers=2)
    assert "skip-idle-steps" in result.pruning_off
    assert (result.variant, result.witness.items[0].first) == ("queue+python:pair", 3)
    assert whacamole.table("greedy", on=("queue", pair), items=2).rows[0].ratio == result.ratio == 2
    assert whacamole.optimize("greedy", result.witness).ratio == 2
    with pytest.raises(InputError, match="never run because a file names it"):
        whacamole.optimize("greedy", pickle.loads(pickle.dumps(result.witness)))


def test_an_algorithm_may_rely_on_the_restriction():
    def of_two(pending):
        first, *others = pending
        (second,) = others or [first]
        return heaviest([first, second])

    def at_most(count):
        return lambda items: all(sum(a.first <= b.first <= a.last for a in items) <= count for b in items)

    assert worst_case(of_two, on=("fifo", at_most(2)), items=3, steps=3).ratio == 2
    with pytest.raises(InputError, match="too many values"):
        worst_case(of_two, on=("fifo", at_most(3)), items=3, steps=3)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("search greedy --on queue+Mine_1.py:forgets", "returned None"),
        ("search greedy --on queue+Mine_1.py:crashes", "IndexError: tuple index out of range in line 12"),
        ("search greedy --on queue+Mine_1.py:absolute", "Mine_1.py:15: "),
        ("search greedy --on queue+Mine_1.py:never", "There is no instance"),
        ("search greedy --on queue+Mine_1.py:nearr", "Did you mean near?"),
        ("search greedy --on queue+Mine_1.py", "names a file but no function"),
        ("search greedy --on queue+Mine_1.py:near --engine milp", "milp engine does not take"),
        ("search greedy --on queue --versus uni-rand", "Name a deterministic algorithm"),
        ("search uni-rand --on queue+speed2", "--weights"),
        ("search uni-rand --on queue+speed2 --weights 1 --adversary adaptive", "--adversary oblivious"),
        ("search Mine_1.py:ahead --on packets", "--on packets+lookahead1"),
        ("search greedy --on queue+lookahead1", "queue has none"),
        ("search greedy --on queue+speed2+capacity2", "both set"),
        ("search greedy --on packets+span2+lifespan3", "no item of lifespan3 obeys span2"),
        ("search greedy --on queue+lifespan5", "--steps 5"),
        ("search greedy --on queue+speed65", "out of range"),
        ("hunt greedy --on queue+Mine_1.py:near", "does not take Mine_1.py:near, since"),
        ("bound --on queue+Mine_1.py:near", "does not take Mine_1.py:near, since"),
        ("prove greedy --on queue+width2+Mine_1.py:near", "does not take Mine_1.py:near, since"),
        ("prove greedy --on queue+speed2", "needs widthK"),
        ("hunt greedy --on queue --versus edf", "search --versus"),
        ("bound --on queue --versus edf", "search --versus"),
        ("prove greedy --on queue+width2 --versus edf", "search --versus"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_reason(command, cause):
    assert cause in refusal(*command.split(), "--items", 2)


def test_a_restrictions_path_may_hold_a_plus(folder):
    (folder / "a+b").mkdir()
    (folder / "a+b" / "rules.py").write_text("def single(items):\n    return len(items) == 1\n")
    assert ratio("search", "greedy", "--on", f"queue+{folder}/a+b/rules.py:single+span2", "--items", 2) == "1"
