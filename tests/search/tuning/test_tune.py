"""Tuning an algorithm's constants."""

import json
import math
import re
import shlex
from fractions import Fraction
from xml.etree import ElementTree

import pytest
from support import ROOT, refusal, run, run_json, write_algorithm

from whacamole import PHI, earliest, heaviest, replay, sqrt, tune, worst_case
from whacamole.models.protocol.loading import load_algorithm
from whacamole.models.variants import parse_variant
from whacamole.search.game.problem import Problem, Standing
from whacamole.search.local import random_walk
from whacamole.search.lp.simple_numbers import simple_numbers
from whacamole.search.run import Run
from whacamole.search.tuning.counterexample import Counterexample
from whacamole.search.worst_case.deterministic.coordinator import CompiledSearch

FOUR_STEPS = f"{ROOT / 'docs' / 'examples' / 'four_steps.py'}:four_steps"
EDF = ("tune", "edf", "--on", "queue", "--workers", 1)


@pytest.fixture(autouse=True)
def short_hunts(request, monkeypatch):
    if not request.node.get_closest_marker("slow"):
        monkeypatch.setattr(random_walk, "_WORK_AN_ITEM", 20)


def heaviest_of_the_first_deadline(pending, *, alpha=Fraction(8, 5)):
    top = max(packet.weight for packet in pending)
    enough = [packet for packet in pending if alpha * packet.weight >= top]
    return min(enough, key=lambda packet: (packet.deadline, -packet.weight))


def test_it_warns_of_constants_that_suit_short_instances_only(tmp_path, monkeypatch):
    monkeypatch.setattr(random_walk, "_WORK_AN_ITEM", 1000)
    result = tune(
        heaviest_of_the_first_deadline,
        on="packets+span4",
        items=3,
        ranges={"alpha": "1.3:2.2"},
        landscape=True,
        grid=2,
        workers=1,
    )
    assert result.longer.ratio > result.ratio and result.longer.parameters == result.parameters
    assert result.parameters["alpha"] > 2.19
    assert "Warning" in str(result) and "hunt=12" in str(result) and "wider range" not in str(result)
    result.save_plot(plot := tmp_path / "plot.svg")
    assert f"longer: {float(result.longer.ratio):.7f}" in plot.read_text()


@pytest.mark.slow
def test_hunts_steer_it_to_the_constant_that_is_best_for_any_length():
    scope = {"on": "packets+span4", "items": 5, "ranges": {"alpha": "1.3:2.2"}}
    result = tune(heaviest_of_the_first_deadline, hunt=12, **scope)
    assert result.parameters["alpha"] == result.ratio == result.longer.ratio == sqrt(3)
    assert result.complete and "Warning" not in str(result)


@pytest.mark.parametrize("weights", [None, pytest.param("3,4,5,6", marks=pytest.mark.slow)])
def test_a_hunt_of_a_size_that_can_be_searched_tunes_as_that_search_does(weights):
    scope = {"on": "queue", "weights": weights, "workers": 1}
    hunted, searched = tune("edf", items=2, hunt=4, **scope), tune("edf", items=4, hunt=0, **scope)
    assert hunted.longer.ratio == searched.ratio and searched.longer is None


def test_the_command_that_it_prints_proves_the_winner():
    data = run_json(*(arguments := ("tune", "edf", "--on", "fifo+width2", "--items", 2, "--workers", 1)))
    assert run(*arguments).stdout.splitlines()[-1] == data["prove"]
    proof = run_json(*shlex.split(data["prove"])[1:])
    assert (proof["verdict"], proof["parameters"]) == ("proved", data["parameters"])
    assert data["longer"]["ratio"]["value"] <= proof["upper"]["value"]
    against = run_json(*arguments, "--versus", "greedy")
    assert (against["prove"], against["longer"]) == (None, None)


def test_a_fault_on_a_longer_instance_does_not_cost_the_tuning(monkeypatch, caplog):
    def short(pending, *, c=0.5):
        assert len(pending) < 3
        return earliest(pending, at_least=c * heaviest(pending).weight)

    monkeypatch.setattr(random_walk, "_WORK_AN_ITEM", 500)
    result = tune(short, items=2, workers=1)
    assert "The tuning stands" in caplog.text
    assert (result.ratio, result.complete, result.longer) == (PHI, True, None)


def test_edf():
    result = tune("edf", on="queue", items=4, workers=1)
    assert result.complete
    assert (result.parameters, result.ratio) == ({"c": 1 / sqrt(3)}, sqrt(3))
    assert result.start_ratio == 4 - sqrt(5)


def test_fifo_que_eh_keeps_its_constants():
    result = tune("fifo-que-eh", on="fifo", items=4, workers=1)
    assert result.parameters == {"alpha": Fraction(3, 4), "beta": Fraction(2, 3)}
    assert result.ratio == Fraction(9, 5)


def test_fifo_que_eh_is_edf_at_the_excluded_end():
    result = tune("fifo-que-eh", on="fifo", items=4, parameters={"alpha": 1}, workers=1)
    assert result.parameters == {"alpha": 1, "beta": 1 / sqrt(3)}
    assert result.ratio == sqrt(3)


@pytest.mark.slow
def test_dec_que_efh_is_repaired():
    result = tune("dec-que-efh", on="queue+decremental", items=6, workers=1)
    assert result.parameters == {"beta": Fraction(3, 4), "xi": Fraction(1, 2)}
    assert result.ratio == Fraction(16, 9)


def test_four_steps_do_better_on_six_items():
    held = {"xi": "sqrt(3)-1", "zeta": "1/2"}
    result = tune(FOUR_STEPS, on="queue+decremental", items=6, parameters=held, workers=1)
    assert (result.parameters["beta"], result.ratio) == (1 / sqrt(3), sqrt(3))


@pytest.mark.parametrize(
    ("algorithm", "variant", "weights"),
    [
        ("edf", "packets+span2", None),
        ("edf", "set", None),
        ("edf", "queue", "2,3,5,8"),
        ("edf", "fifo+uniform", None),
        ("mark-and-pick", "queue+increasing", None),
        ("dec-que-efh", "fifo", None),
    ],
)
def test_the_result_is_a_full_search_and_beats_a_grid(algorithm, variant, weights):
    scope = {"on": variant, "items": 3, "weights": weights, "workers": 1}
    result = tune(algorithm, **scope)
    assert result.worst_case == worst_case(algorithm, parameters=result.parameters, **scope)
    for tenths in (3, 5, 6, 7, 9):
        other = dict.fromkeys(result.parameters, Fraction(tenths, 10))
        assert result.ratio <= worst_case(algorithm, parameters=other, **scope).ratio


@pytest.mark.parametrize(
    ("name", "variant"),
    [("edf", "queue"), ("mark-and-pick", "queue+monotone"), ("mark-and-pick", "queue+increasing")],
)
def test_a_counterexample_is_tight_at_home_and_a_lower_bound_elsewhere(name, variant):
    algorithms = [load_algorithm(name, {"c": c}) for c in ("0.4", "0.6", "0.65", "0.9")]
    worst = []
    for algorithm in algorithms:
        standing = Standing()
        CompiledSearch(Problem(algorithm, parse_variant(variant), 4, 8), standing, Run()).search(1)
        worst.append(standing.best)
    for home, (peak, scenario) in zip(algorithms, worst, strict=True):
        counterexample = Counterexample(home, scenario)
        assert counterexample.ratio(home) == pytest.approx(float(peak.ratio))
        for other, (truth, _) in zip(algorithms, worst, strict=True):
            assert counterexample.ratio(other) <= float(truth.ratio) + 1e-9


@pytest.mark.parametrize(
    "number", [(sqrt(13) + 1) / 8, -sqrt(2), 7 - 2 * sqrt(5), Fraction(-5, 7), 0, 12 * PHI]
)
def test_simple_numbers_are_recognised(number):
    assert number in simple_numbers(float(number) + 1e-10, 1.0)


def test_a_constant_above_one_takes_a_range():
    def by_factor(pending, *, factor=2):
        return earliest(pending, at_least=heaviest(pending).weight / factor)

    result = tune(by_factor, items=2, ranges={"factor": (1, 5)}, workers=1)
    assert result.parameters == {"factor": PHI}
    assert replay(by_factor, result.worst_case.witness, parameters=result.parameters).ratio > 1.616


def test_a_function_that_takes_only_fractions_gets_one():
    def rational(pending, *, c=Fraction(1, 2)):
        return earliest(pending, at_least=Fraction(c) * heaviest(pending).weight)

    result = tune(rational, items=2, workers=1)
    assert result.parameters["c"].is_rational
    assert PHI < result.ratio < PHI + 1e-6


def test_the_ends_of_a_range_are_excluded():
    result = run(*EDF, "--items", 2, "--range", "c=0.7:0.8")
    assert "c lies at an end of its range" in result.stdout
    assert "found, not proved best" in result.stdout
    data = run_json(*EDF, "--items", 2, "--range", "c=0.7:0.8")
    assert 0.7 < data["parameters"]["c"]["value"] < 0.7001
    assert data["start"]["parameters"]["c"]["exact"] == "3/4"


def test_an_interrupted_run_has_an_exact_answer():
    def interrupt(progress):
        if "rounding" in progress.activity:
            raise KeyboardInterrupt

    result = tune("edf", items=4, workers=1, progress=interrupt)
    assert not result.complete
    assert result.ratio == worst_case("edf", items=4, parameters=result.parameters, workers=1).ratio
    assert sqrt(3) < result.ratio < result.start_ratio


def test_out_of_time_before_any_answer(tmp_path):
    arguments = (*EDF, "--items", 16, "--time-limit", 0.2, "--plot", tmp_path / "plot.svg")
    assert run_json(*arguments, status=3)["ratio"] is None
    assert "before its first search ended" in run(*arguments).stdout
    assert not list(tmp_path.iterdir())


def test_plot_of_one_constant(tmp_path):
    plot, saved = tmp_path / "plot.svg", tmp_path / "worst.json"
    data = run_json(*EDF, "--items", 2, "--plot", plot, "--grid", 3, "--save", saved)
    assert [point["ratio"]["exact"] for point in data["landscape"]] == ["4", "2", "7/4"]
    assert len(ElementTree.parse(plot).findall("{*}circle")) == 5
    assert json.loads(saved.read_text()) == data["witness"]


@pytest.mark.parametrize("axes", ["b", "b,a"])
def test_plots_keep_names_as_text_and_show_unbounded_ratios(axes, tmp_path):
    source = """
    def mine(pending, *, a=0.5, b=0.5):
        heavy = max(item.weight for item in pending)
        return None if b > 0.6 else next(item for item in pending if item.weight >= a * heavy)
    """
    (folder := tmp_path / "<&>").mkdir()
    plot = tmp_path / "plot.svg"
    options = ("--plot", plot, "--grid", 3, "--axes", axes, "--workers", 1)
    data = run_json("tune", write_algorithm(folder, source), "--on", "queue", "--items", 2, *options)
    assert data["ratio"]["value"] == pytest.approx((1 + math.sqrt(5)) / 2)
    text = " ".join(ElementTree.parse(plot).getroot().itertext())
    assert "<&>" in text and "unbounded" in text


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--range", "c"], "gives no value"),
        (["--range", "c=0.5"], "two ends"),
        (["--range", "c=:1"], "two ends"),
        (["--range", "c=0.8:0.5"], "empty"),
        (["--range", "c=0:1e30"], "too wide"),
        (["--range", "c=0.5:0.5000000001"], "too narrow"),
        (["--range", "d=0:1"], "no numeric constant"),
        (["--range", "c=0:1", "--set", "c=1/2"], "both a value and a range"),
        (["--range", "c=0:3"], "narrow it in --range"),
        (["--range", "c=1:3"], "narrow it in --range"),
        (["--set", "c=1/2"], "none is left"),
        (["--plot", "plot.png"], ".svg, .tex"),
        (["--plot", "missing/plot.svg"], "Cannot write"),
        (["--plot", "plot.svg", "--axes", "d"], "not being tuned"),
        (["--plot", "plot.svg", "--grid", 0], "out of range"),
        (["--grid", 5], "Add --plot"),
        (["--title", ""], "Add --plot"),
        (["--hunt", 2], "adds nothing"),
        (["--hunt", -1], "out of range"),
        (["--hunt", 5, "--versus", "greedy"], "steers by OPT"),
    ],
)
def test_bad_input(options, cause):
    assert cause in refusal(*EDF, "--items", 2, *options)


def test_algorithms_that_cannot_be_tuned_as_asked(tmp_path):
    scope = ("--on", "queue", "--items", 2)
    mine = write_algorithm(tmp_path, "def mine(pending, *, k=2): return pending[0]")
    assert "needs a range" in refusal("tune", mine, *scope)
    coin = "def coin(pending, *, p=0.5): return {pending[0]: 1}"
    assert "is randomized" in refusal("tune", write_algorithm(tmp_path, coin, "coin"), *scope)
    assert "no constant to tune" in refusal("tune", "greedy", *scope)
    assert "--axes beta,xi" in refusal("tune", FOUR_STEPS, *scope, "--plot", tmp_path / "plot.svg")


STAGES = """
    from whacamole import earliest, heaviest

    def mine(pending, memory, *, thresholds=(0.6, 0.7, 0.5)):
        left, heavy = memory.pop("stage", ((), None))
        if heavy not in pending:
            left, heavy = thresholds, heaviest(pending)
        memory["stage"] = (left[1:], heavy)
        return earliest(pending, at_least=left[0] * heavy.weight) if left else heavy
"""


def test_a_tuple_of_constants(tmp_path):
    arguments = (
        "tune",
        write_algorithm(tmp_path, STAGES),
        "--on",
        "queue+decremental",
        "--items",
        4,
        "--workers",
        1,
    )
    result = run_json(*arguments, "--set", "thresholds=1/2", "--range", "thresholds=0.4:0.9")
    assert [each["exact"] for each in result["parameters"]["thresholds"]] == ["2/3"]
    assert (result["ratio"]["exact"], list(result["ranges"])) == ("9/5", ["thresholds[0]"])
    (saved := tmp_path / "tuned.json").write_text(json.dumps(result))
    assert "(thresholds = 2/3)" in run("check", saved, "--algorithm", arguments[1]).stdout


def test_one_member_of_a_tuple(tmp_path):
    arguments = (
        "tune",
        write_algorithm(tmp_path, STAGES),
        "--on",
        "queue+decremental",
        "--items",
        3,
        "--workers",
        1,
    )
    plot = ("--plot", tmp_path / "plot.svg", "--grid", 3)
    text = run(*arguments, "--set", "thresholds=1/2,3/4", "--range", "thresholds[0]=0.4:0.9", *plot).stdout
    assert re.search(r"thresholds\[0\] .* 2/5:9/10 +1/2\nthresholds\[1\] +3/4 .* held", text)
    assert "thresholds[0]" in (tmp_path / "plot.svg").read_text()
