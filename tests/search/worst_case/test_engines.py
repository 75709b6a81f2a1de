"""Properties of the search on randomly generated algorithms."""

import math
from fractions import Fraction
from itertools import combinations_with_replacement, permutations, product

import pytest
from generated import FEATURES, VARIANTS, generated_algorithm, some_slow
from support import instance

from whacamole import Exact, replay, worst_case
from whacamole.models.protocol.loading import load_algorithm
from whacamole.models.replay.matroid import schedule
from whacamole.models.replay.simulate import simulate
from whacamole.models.variants import parse_variant
from whacamole.search.game.pruning import Pruning
from whacamole.search.worst_case.deterministic import coordinator

ALL_VARIANTS = (*VARIANTS, "packets", "packets+span2", "packets+agreeable", "packets+increasing")


def case(seed):
    variant = ALL_VARIANTS[seed % len(ALL_VARIANTS)]
    return generated_algorithm(seed, FEATURES + ("deadline",) * variant.startswith("packets")), variant


def answer(result):
    return result.ratio, result.attained, len(result.witness.items)


def brute_force(function, variant, items, steps, weights):
    """The highest ratio, from the rules for whole instances and the simulator; the game plays no part."""
    algorithm, rules = load_algorithm(function), parse_variant(variant)
    latest = (
        (lambda first: first + (rules.limit("span") or items) - 1)
        if "packets" in variant
        else (lambda _: steps)
    )
    spans = [(first, last) for first in range(1, steps + 1) for last in range(first, latest(first) + 1)]
    highest = 1
    for count in range(1, items + 1):
        for chosen in combinations_with_replacement(spans, count):
            for order in dict.fromkeys(
                tuple(sorted(each, key=rules_key(rules))) for each in permutations(chosen)
            ):
                shape = instance(variant, *[(1, *span) for span in order]).items
                masks = product((False, True), repeat=count)
                matchings = [m for m in masks if schedule(i for i, on in zip(shape, m, strict=True) if on)]
                for values in product(weights, repeat=count):
                    played = instance(
                        variant, *[(value, *span) for value, span in zip(values, order, strict=True)]
                    )
                    if not rules.violation(played.items):
                        names = {pick.item for pick in simulate(algorithm, played)}
                        gain = sum(item.weight.whole for item in played.items if item.name in names)
                        opt = max(sum(v for v, on in zip(values, m, strict=True) if on) for m in matchings)
                        highest = max(highest, Fraction(opt, gain) if gain else math.inf)
    return highest


def rules_key(rules):
    return lambda span: rules.base.order(instance("set", (1, *span)).items[0])


@pytest.mark.parametrize("seed", range(17))
def test_both_engines_agree(seed):
    algorithm, variant = case(seed)
    size = {"on": variant, "items": 3, "steps": 2 if "packets" in variant else 4}
    assert answer(worst_case(algorithm, engine="milp", **size)) == answer(worst_case(algorithm, **size))


@pytest.mark.parametrize("seed", some_slow(range(100, 117), 3))
def test_no_pruning_rule_changes_the_answer(seed):
    algorithm, variant = case(seed)
    size = {"on": variant, "items": 3, "steps": (2 if "packets" in variant else 4) + seed % 2, "workers": 1}
    expected = answer(worst_case(algorithm, **size))
    rules = [name for name in Pruning.names() if name != "merge-situations"]
    for off in [*([name] for name in rules), rules]:
        assert answer(worst_case(algorithm, without=off, **size)) == expected, off


@pytest.mark.parametrize("seed", some_slow(range(200, 217), 6))
def test_the_bounds_change_no_answer_at_four_items(seed):
    algorithm, variant = case(seed)
    size = {"on": variant, "items": 4, "steps": 2 if "packets" in variant else 4, "workers": 1}
    assert worst_case(algorithm, without=["restart", "ceiling"], **size) == worst_case(algorithm, **size)


def sorting_greedy(pending, memory, step):
    is_rested, memory["step"] = step > memory.get("step", step) + 1, step
    if is_rested:
        return sorted(pending, key=lambda item: (item.weight, 0))[-1]
    return sorted(pending, key=lambda item: item.weight)[-1]


def ranked(pending):
    return sorted(pending, key=lambda item: -item.weight)


def by_a_helper(pending):
    top, *rest = ranked(pending)
    return next((item for item in rest if 2 * item.weight > top.weight), top)


WHERE_IT_APPLIES = {
    "recall": (by_a_helper, "fifo", 3),
    "idle-loops": (sorting_greedy, "fifo", 3),
    "merge-situations": ("uni-rand", "fifo", 3),
    "implicit-picks": ("edf", "packets", 3),
    "unread-deadlines": ("edf", "packets", 6),
    "whole-outcomes": ("modified-greedy", "packets", 3),
    "lazy-sorting": (sorting_greedy, "fifo", 3),
    "tie-keys": (sorting_greedy, "fifo", 3),
    "twins-in-order": (sorting_greedy, "packets", 3),
    "relative-steps": (sorting_greedy, "fifo", 3),
}


@pytest.mark.parametrize("rule", Pruning.names())
def test_each_switch_turns_its_rule_off(monkeypatch, rule):
    monkeypatch.setattr(coordinator, "lemmas_fail", lambda *_: rule == "endgame")
    algorithm, variant, items = WHERE_IT_APPLIES.get(rule, ("fifo-que-eh", "fifo", 4))
    assert worst_case(algorithm, on=variant, items=items).counts[rule] > 0
    assert worst_case(algorithm, on=variant, items=items, without=[rule]).counts.get(rule, 0) == 0


@pytest.mark.parametrize("seed", some_slow(range(300, 317), 6))
def test_brute_force_meets_the_search_on_its_weights_and_never_beats_it(seed):
    algorithm, variant = case(seed)
    weights = (1,) if "uniform" in variant else ((1, 2, 3), (2, 3, 4), (3, 4, 5))[seed % 3]
    size = {"on": variant, "items": 3, "steps": 2 if "packets" in variant else 3}
    highest = brute_force(algorithm, variant, size["items"], size["steps"], weights)
    assert worst_case(algorithm, weights=weights, **size).ratio == highest
    assert worst_case(algorithm, **size).ratio >= highest


@pytest.mark.parametrize("seed", range(400, 417))
def test_a_witness_obeys_its_variant_has_the_fewest_items_and_replays(seed):
    algorithm, variant = case(seed)
    result = worst_case(algorithm, on=variant, items=3 if "packets" in variant else 4, steps=5)
    items = result.witness.items
    assert parse_variant(variant).violation(items) is None
    assert max(item.first if "packets" in variant else item.last for item in items) <= 5
    played = replay(algorithm, result.witness).ratio
    if isinstance(result.ratio, Exact):
        assert result.ratio * Fraction(999, 1000) <= played <= result.ratio
        assert played < result.ratio or result.attained
    else:
        assert played > 1000
    if len(items) > 1 and variant.count("packets") == variant.count("packets+span"):
        smaller = worst_case(algorithm, on=variant, items=len(items) - 1, steps=5)
        assert (smaller.ratio, smaller.attained) < (result.ratio, result.attained)


@pytest.mark.parametrize(
    ("algorithm", "variant", "items"),
    [("edf", "queue", 8), ("fifo-que-eh-literal", "fifo", 6), ("fifo-que-eh", "queue", 5)],
)
@pytest.mark.parametrize("seconds", [0.0, 0.02])
def test_the_number_of_workers_changes_neither_answer_nor_witness(
    monkeypatch, algorithm, variant, items, seconds
):
    alone = worst_case(algorithm, on=variant, items=items, workers=1)
    # Short slices cut the tree into many parts on any machine. In longer ones, threads share lemmas.
    monkeypatch.setattr("whacamole.search.worst_case.deterministic.cores._SLICE_SECONDS", seconds)
    monkeypatch.setattr("whacamole.search.worst_case.deterministic.kernel.cursor._FUEL", 200)
    assert worst_case(algorithm, on=variant, items=items, workers=3) == alone
