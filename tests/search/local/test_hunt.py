"""`hunt` finds real instances of the variant, repeatably, and never claims more than it has."""

import math
import time
from random import Random

import pytest
from generated import FEATURES, VARIANTS, generated_algorithm
from support import refusal, run, run_json, write_algorithm

from whacamole import Exact, hunt, prove, read_instance, replay, worst_case
from whacamole.models.protocol.loading import load_algorithm
from whacamole.models.variants import parse_variant
from whacamole.search.game.problem import Problem, Standing
from whacamole.search.local import hunt as engine
from whacamole.search.local import random_walk, seeds
from whacamole.search.local.shape import Shape
from whacamole.search.local.trials import RealWeights
from whacamole.search.run import Run


@pytest.fixture
def short_rounds(monkeypatch):
    monkeypatch.setattr(random_walk, "_WORK_AN_ITEM", 300)
    monkeypatch.setattr(engine, "_SEARCH_SECONDS", {2: 0.01})
    monkeypatch.setattr(engine, "_PROOF_REPORTS", 20)


def problem_of(algorithm, on, items):
    return Problem(load_algorithm(algorithm), parse_variant(on), items, 2 * items)


def walked(problem, rounds, seed=0):
    """The random walks alone."""
    engine.Hunter(problem, seed, standing := Standing(floor=problem.floor), Run(), 1).hunt(
        rounds, with_engines=False
    )
    return standing


def last_gain(pending, memory):
    heavy = max(pending, key=lambda item: item.weight)
    bar = max(heavy.weight * 3 / 5, memory.get("gain", 0) * 9 / 10)
    pick = next((item for item in pending if item.weight >= bar), heavy)
    memory["gain"] = pick.weight
    return pick


def bar_by_deadline(pending):
    heavy = max(pending, key=lambda packet: packet.weight)
    for deadline, bar in enumerate((5 / 8, 5 / 8, 5 / 6), 1):
        due = max((p for p in pending if p.deadline == deadline), key=lambda p: p.weight, default=None)
        if due and due.weight >= bar * heavy.weight:
            return due
    return heavy


@pytest.mark.slow
def test_edf_with_twenty_items_from_a_users_own_function():
    def threshold(pending):
        heaviest = max(item.weight for item in pending)
        return next(item for item in pending if item.weight >= 0.618034 * heaviest)

    result = hunt(threshold, on="queue", items=20, rounds=2)
    assert result.replay.ratio >= Exact(1939, 1000)


@pytest.mark.slow
def test_it_is_not_below_a_search_of_a_few_seconds():
    found = hunt(bar_by_deadline, on="packets+span4", items=12, rounds=1)
    assert found.searched_items >= 6
    assert found.ratio >= worst_case(bar_by_deadline, on="packets+span4", items=6).ratio > Exact(169, 100)


@pytest.mark.slow
def test_the_walks_mostly_meet_the_exhaustive_answer_and_never_pass_it():
    variants, met = (*VARIANTS, "packets", "packets+agreeable+span2", "queue+speed2", "set+capacity2"), 0
    for seed, variant in enumerate(variants):
        algorithm = generated_algorithm(seed, FEATURES + ("deadline",) * variant.startswith("packets"))
        found = hunt(algorithm, on=variant, items=3, rounds=1, seed=seed)
        worst = worst_case(algorithm, on=variant, items=3, workers=1)
        assert (found.ratio, found.attained) == (worst.ratio, worst.attained), variant
        assert replay(algorithm, found.witness, on=variant).ratio >= min(found.ratio * 0.999, 1000)
        assert found.finished and not found.complete
        if not parse_variant(variant).only_weights:
            alone = walked(problem_of(algorithm, variant, 3), 1).peak.ratio
            assert alone <= worst.ratio, variant
            met += alone == worst.ratio
    assert met > len(variants) * 0.75


def test_the_walks_leave_a_plateau():
    # Two items give φ, and no third one helps.
    assert walked(problem_of("edf", "queue", 4), 3).peak.ratio == worst_case("edf", items=4).ratio


def test_the_walks_reach_a_late_step():
    def slips(pending, step):
        return pending[-1] if step == 7 else max(pending, key=lambda item: item.weight)

    assert walked(problem_of(slips, "set", 4), 1).peak.ratio == math.inf


@pytest.mark.parametrize("variant", ["queue", "packets+capacity2", "queue+monotone"])
def test_the_floats_of_a_trial_agree_with_its_exact_value(variant):
    draw, trials = Random(0), RealWeights(load_algorithm("edf"))
    for _ in range(25):
        spans = [(first := draw.randint(1, 3), first + draw.randint(0, 2)) for _ in range(7)]
        shape = Shape(parse_variant(variant), tuple(sorted(spans, key=lambda span: span[::-1])))
        weights = [draw.uniform(1, 3) for _ in spans]
        trial = trials.trial(shape, sorted(weights) if "monotone" in variant else weights)
        assert trial.ratio == pytest.approx(float(trials.confirmed(trial)[0].ratio), rel=1e-4)


def test_a_pattern_of_the_prover_is_grown_to_each_size():
    pattern = prove(last_gain, on="fifo+width3", items=2, workers=1).pattern
    grown = seeds.repeated(pattern, 30)
    assert sorted(item[1:] for item in grown[pattern.rounds - 1].items) == sorted(
        item[1:] for item in pattern.replay.instance.items
    )
    assert 28 <= len(grown[-1].items) <= 30
    bench = random_walk.RandomWalk(problem := problem_of(last_gain, "fifo", 30), 0, lambda: None)
    ratios = [
        each.ratio for each in bench.polished(map(bench.sketch, seeds.prove_briefly(problem, Run(), 500)))
    ]
    assert ratios == sorted(ratios) and ratios[-1] > 1.95


@pytest.mark.slow
def test_the_workers_do_not_change_the_result():
    alone, shared = (hunt(last_gain, on="queue", items=9, rounds=1, workers=count) for count in (1, 3))
    assert (alone, alone.counts) == (shared, shared.counts)


def test_with_enough_rounds_it_uses_its_time():
    began = time.monotonic()
    found = hunt("greedy", items=2, rounds=10_000, time_limit=0.5, workers=1)
    assert time.monotonic() - began >= 0.5 and not found.finished


def test_a_seed_repeats_its_result(short_rounds):
    first, again, other = (hunt("dec-que-efh", items=6, rounds=1, seed=seed, workers=1) for seed in (4, 4, 5))
    assert (first, first.counts) == (again, again.counts)
    assert first.counts != other.counts
    assert hunt("dec-que-efh", items=6, rounds=2, seed=4, workers=1).ratio >= first.ratio


def test_listed_weights():
    found = hunt("greedy", items=3, weights="2,3,7", rounds=1)
    assert (found.ratio, found.attained) == (Exact(5, 3), True)
    assert {item.weight for item in found.witness.items} == {2, 3}


def test_the_command_says_that_it_is_not_exhaustive(tmp_path, short_rounds):
    arguments = ("hunt", "greedy", "--on", "fifo", "--items", 3, "--rounds", 1)
    assert "not exhaustive" in run(*arguments).stdout
    data = run_json(*arguments, "--save", tmp_path / "found.json")
    assert (data["ratio"]["exact"], data["attained"], data["complete"], data["steps"]) == (
        "2",
        False,
        False,
        6,
    )
    assert len(read_instance(tmp_path / "found.json").items) == len(data["witness"]["items"]) == 2
    stopped = run_json("hunt", "edf", "--on", "queue", "--items", 50, "--time-limit", 0.5, status=3)
    assert not stopped["finished"]


def test_bad_input(tmp_path):
    assert "1 to 50" in refusal("hunt", "edf", "--on", "queue", "--items", 51)
    assert "seed" in refusal("hunt", "edf", "--on", "queue", "--items", 5, "--seed", -1)
    source = """
        def mine(pending):
            try:
                return max(pending, key=lambda item: item.weight > 5)
            except BaseException:
                return pending[0]
    """
    assert "mine.py:3" in refusal("hunt", write_algorithm(tmp_path, source), "--on", "queue", "--items", 5)
