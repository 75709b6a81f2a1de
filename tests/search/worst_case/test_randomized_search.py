"""Worst cases of randomized algorithms, against brute force and against the deterministic search."""

import functools
import json
import math
from fractions import Fraction

import pytest
from brute_force_random import UNIFORM, adaptive_lead, mixture, oblivious_ratio, recurrence
from generated import FEATURES, VARIANTS, generated_algorithm, some_slow
from support import refusal, run, run_json, write_algorithm

from whacamole import Exact, log, replay, table, worst_case
from whacamole.models.algorithms.rmix import rmix
from whacamole.models.numbers.enclosed import E
from whacamole.search.worst_case.randomized import solver

ALL_VARIANTS = (*VARIANTS, "packets", "packets+span2", "packets+agreeable")
RULES = ("merge-situations", "skip-idle-steps", "keep-collected", "forget-spent", "ceiling")


def features(variant):
    return (*FEATURES, "deadline") if variant.startswith("packets") else FEATURES


def surely(function):
    """The same algorithm, but it returns a dict in every call."""

    @functools.wraps(function)
    def wrapped(*given, **named):
        result = function(*given, **named)
        return result if isinstance(result, dict) else {result: 1}

    return wrapped


def coin(pending):
    heavy = max(pending, key=lambda item: item.weight)
    early = next(item for item in pending if item.weight >= heavy.weight / 2)
    return heavy if early is heavy else {early: 0.5, heavy: 0.5}


def summary(result):
    size = result.strategy.most_items if result.strategy else len(result.witness.items)
    return result.ratio, result.attained, result.complete, size


@pytest.mark.parametrize(
    ("items", "ratio"),
    [(2, "4/3"), (3, "18/13"), (4, "96/67"), (5, "200/137"), (6, "4320/2921"), (7, "35280/23633")],
)
def test_uni_rand_against_the_oblivious_adversary(items, ratio):
    result = worst_case("uni-rand", on=UNIFORM, items=items)
    assert (str(result.ratio), result.complete, result.attained) == (ratio, True, True)
    assert result.ratio == items / recurrence(items, items)
    assert sorted(item.last for item in result.witness.items) == list(range(1, items + 1))
    assert len(result.replay.opt_picks) == items


@pytest.mark.parametrize("items", [1, 2, 3, 4, 5])
def test_uni_rand_against_the_adaptive_adversary(items):
    assert worst_case("uni-rand", on=UNIFORM, items=items, adversary="adaptive").ratio == 2 - Exact(1, items)


@pytest.mark.parametrize("variant", ALL_VARIANTS)
def test_oblivious_search_agrees_with_brute_force(variant):
    weights = [1] if "uniform" in variant else [2, 3]
    steps = 2 if variant.startswith("packets") else 3
    seed = ALL_VARIANTS.index(variant)
    algorithm = mixture(seed, features(variant))
    expected = oblivious_ratio(algorithm, variant, 3, steps, weights)
    assert worst_case(algorithm, on=variant, items=3, steps=steps, weights=weights).ratio == expected
    assert worst_case(algorithm, on=variant, items=3, steps=steps).ratio >= expected


@pytest.mark.parametrize("variant", ["set", "queue", "fifo", "queue+decremental"])
def test_adaptive_search_agrees_with_brute_force(variant):
    steps, weights = 3 if "decremental" in variant else 2, [Exact(2), Exact(3)]
    for algorithm in [mixture(len(variant)), mixture(len(variant) + 20), coin]:
        result = worst_case(
            algorithm, on=variant, items=3, steps=steps, weights=weights, adversary="adaptive"
        )
        # The lead is 0 at every ratio from the worst up, and positive below it.
        assert adaptive_lead(algorithm, variant, 3, steps, weights, result.ratio) == 0
        assert adaptive_lead(algorithm, variant, 3, steps, weights, result.ratio - Exact(1, 10**9)) > 0


@pytest.mark.parametrize("variant", some_slow(ALL_VARIANTS, 4))
def test_sure_probabilities_give_what_the_deterministic_search_gives(variant):
    seed = ALL_VARIANTS.index(variant)
    plain = generated_algorithm(seed, features(variant))
    options = {"on": variant, "items": 3, "steps": 4, "workers": 1}
    assert summary(worst_case(surely(plain), **options)) == summary(worst_case(plain, **options))
    options["weights"] = [1] if "uniform" in variant else [3, 5]
    expected = summary(worst_case(plain, **options))
    for adversary in ("oblivious", "adaptive"):
        result = worst_case(surely(plain), adversary=adversary, **options)
        assert result.randomized
        assert summary(result) == expected


@pytest.mark.parametrize("variant", some_slow(ALL_VARIANTS, 4))
def test_no_answer_depends_on_a_pruning_rule(variant):
    algorithm = mixture(100 + ALL_VARIANTS.index(variant), features(variant))
    weights = [1] if "uniform" in variant else [2, 3]
    everything = (*RULES, "restart", "never-idle", "earliest-first", "merge-cells")
    for options in ({}, {"weights": weights}, {"weights": weights, "adversary": "adaptive"}):
        options |= {
            "on": variant,
            "items": 2 if variant.startswith("packets") else 3,
            "steps": 3,
            "workers": 1,
        }
        plain = worst_case(algorithm, without=everything, **options)
        assert summary(worst_case(algorithm, **options)) == summary(plain)


@pytest.mark.parametrize("variant", [each for each in ALL_VARIANTS if "uniform" not in each])
def test_restart_changes_no_answer_of_a_memoryless_algorithm(variant):
    algorithm = surely(mixture(200 + ALL_VARIANTS.index(variant), ("sums", "ties", "active")))
    on, off = (
        worst_case(algorithm, on=variant, items=3, steps=3, without=rules) for rules in ([], ["restart"])
    )
    assert on.counts["restart"] > 0
    assert summary(on) == summary(off)


@pytest.mark.parametrize(("rule", "variant"), [*((rule, UNIFORM) for rule in RULES), ("restart", "set")])
def test_each_rule_applies_and_has_a_switch(rule, variant):
    on, off = (worst_case("uni-rand", on=variant, items=3, without=names) for names in ([], [rule]))
    assert on.counts[rule] > 0 == off.counts.get(rule, 0)
    assert summary(on) == summary(off)


def test_real_weights_give_a_supremum_and_a_small_whole_witness():
    result = worst_case(coin, on="queue", items=3)
    assert summary(result) == (Exact(8, 5), False, True, 3)
    assert result.limit == (Exact(1, 2), 1, 1)
    assert all(item.weight.is_whole and item.weight < 1000 for item in result.witness.items)
    assert result.ratio * 0.999 <= replay(coin, result.witness).ratio < result.ratio
    beaten = worst_case(coin, on="queue", items=4, exceeds="1.59999")
    assert beaten.replay.ratio > 1.59999
    assert not beaten.complete


def test_a_cell_that_exists_only_at_a_tie_counts():
    def careless(pending):
        if len(pending) == 2 and 7 * pending[0].weight == pending[1].weight:
            return {pending[0]: 0.9, pending[1]: 0.1}
        return max(pending, key=lambda item: item.weight)

    result = worst_case(careless, on="queue", items=2)
    assert (result.ratio, result.attained) == (Exact(70, 16), True)
    assert [item.weight for item in result.witness.items] == [1, 7]


def test_a_fault_counts_only_where_weights_can_reach_it():
    def picky(pending):
        falls = len(pending) > 1 and pending[0].weight > pending[1].weight
        return {pending[0]: 2} if falls else {pending[-1]: 1}

    assert worst_case(picky, on="queue+monotone", items=3).ratio == 2
    with pytest.raises(ValueError, match="sum to 2"):
        worst_case(picky, on="queue", items=3)


@pytest.mark.parametrize("adversary", ["oblivious", "adaptive"])
@pytest.mark.parametrize("late", [2, 3])
def test_probabilities_that_first_appear_deep_in_the_tree(adversary, late):
    def hesitant(pending, memory):
        memory["calls"] = memory.get("calls", 0) + 1
        if memory["calls"] == late:
            return {pending[0]: 0.5, None: 0.5}
        return max(pending, key=lambda item: item.weight)

    options = {"on": "queue", "items": 4, "steps": 4, "weights": [1, 2], "adversary": adversary, "workers": 1}
    assert summary(worst_case(hesitant, **options)) == summary(worst_case(surely(hesitant), **options))


@pytest.mark.parametrize("options", [{}, {"weights": [1, 2]}, {"weights": [1, 2], "adversary": "adaptive"}])
def test_an_algorithm_that_may_gain_nothing_is_unbounded(options):
    result = worst_case(lambda pending: {pending[0] if len(pending) < 2 else None: 1}, items=3, **options)
    assert summary(result) == (math.inf, False, True, 2)


def test_rmix_agrees_with_brute_force_and_stays_below_its_bound():
    oblivious = worst_case("rmix", on="queue", items=3, steps=3, weights="2,3,4")
    assert oblivious.ratio == oblivious_ratio(rmix, "queue", 3, 3, [2, 3, 4])
    adaptive = worst_case("rmix", on="queue", items=3, weights="2,3,4", adversary="adaptive")
    assert oblivious.ratio < adaptive.ratio < E / (E - 1)
    two = worst_case("rmix", on="queue", items=2, weights="1,2", adversary="adaptive")
    assert two.ratio == (1 + 2 * log(2)) / (1 + log(2))


def test_the_adaptive_adversary_may_pass_over_an_item_and_come_back():
    result = worst_case("rmix", on="queue+decremental", items=4, weights="10,14,27", adversary="adaptive")
    # Collecting in queue order, as the oblivious adversary may, reaches only 1.4198331.
    assert result.strategy.ratio > 1.419838


def test_floats_do_not_decide_between_near_ties():
    tiny = Exact(1, 10**30)
    result = worst_case(
        surely(lambda pending: pending[0]), on="queue", items=2, weights=[1, 1 + tiny, 1 - tiny]
    )
    assert result.ratio == (1 + tiny) / (1 - tiny)


def test_the_strategy_is_a_tree_in_json_and_in_text(tmp_path):
    arguments = ("search", "uni-rand", "--on", UNIFORM, "--items", 2, "--adversary", "adaptive")
    data = run_json(*arguments, "--save", tmp_path / "tree.json")
    assert json.loads((tmp_path / "tree.json").read_text()) == data["witness"]
    root = data["witness"]["root"]
    assert ([each["name"] for each in root["arrivals"]], root["taken"]) == (["a", "b"], "a")
    same, other = root["branches"]
    assert (same["collected"], same["probability"]["exact"], same["then"]) == ("a", "1/2", None)
    assert (other["collected"], other["deleted"], other["then"]["taken"]) == ("b", ["a"], "b")
    assert "with probability 1/2, ALG collects b; delete a" in run(*arguments).stdout
    assert ".json" in refusal(*arguments, "--save", tmp_path / "tree.csv")


def test_exceeds_sets_the_exit_status():
    arguments = ("search", "rmix", "--on", "queue", "--items", 2, "--weights", "1,2", "--exceeds")
    assert run_json(*arguments, "1.3", status=1)["ratio"]["exact"] is None
    assert run_json(*arguments, "1.31")["complete"]


def test_a_search_that_stops_early_keeps_its_best(monkeypatch):
    monkeypatch.setattr(solver, "MOST_NODES", 3000)
    data = run_json("search", "uni-rand", "--on", UNIFORM, "--items", 9, status=3)
    assert 2 <= data["exhausted"] < 9
    assert not data["complete"]
    assert data["ratio"]["value"] >= 4 / 3


def test_scaling_is_reported(tmp_path):
    source = """
        def mine(pending):
            return {pending[0]: 0.1 + 0.2, None: 0.7}
    """
    arguments = ("search", write_algorithm(tmp_path, source), "--on", "queue+uniform", "--items", 1)
    assert run_json(*arguments)["scaled"]
    assert "scaled to sum to 1 exactly" in run(*arguments).stdout


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["rmix"], "--weights"),
        (["uni-rand", "--adversary", "adaptive"], "--weights"),
        (["uni-rand", "--engine", "milp"], "without --engine"),
        (["uni-rand", "--adversary", "adaptiv"], "Did you mean adaptive?"),
    ],
)
def test_what_cannot_be_searched_is_refused_with_a_remedy(arguments, remedy):
    assert remedy in refusal("search", *arguments, "--on", "queue", "--items", 2)


def test_both_adversaries_are_one_against_a_deterministic_algorithm():
    adaptive = worst_case("edf", on="queue", items=4, adversary="adaptive", workers=1)
    assert summary(adaptive) == summary(worst_case("edf", on="queue", items=4, workers=1))
    assert not adaptive.randomized


def test_table_sets_the_ratio_beside_the_claim():
    (row,) = table("uni-rand", on=UNIFORM, items=3).rows
    assert (row.ratio, float(row.claimed)) == (Fraction(18, 13), pytest.approx(math.e / (math.e - 1)))
    assert "exceeded" not in run("table", "rmix", "--on", "fifo", "--items", 3, "--weights", "1,2").stdout
