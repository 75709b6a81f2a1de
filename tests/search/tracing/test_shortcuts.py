"""The shortcuts for rules that sort, plan, read deadlines and keep the numbers of steps."""

import json
import random
from fractions import Fraction
from itertools import combinations, product
from operator import attrgetter

import pytest
from support import ROOT, run, run_json

from whacamole import PHI, AlgorithmError, Exact, heaviest, plan, sqrt, worst_case
from whacamole.models.item import Item
from whacamole.models.protocol.loading import load_algorithm
from whacamole.search.game.pruning import Pruning
from whacamole.search.tracing.tracer import Tracer, View

SHORTCUTS = [
    *("whole-outcomes", "lazy-sorting", "tie-keys", "relative-steps"),
    *("best-schedule", "pair-bounds", "charging", "implicit-picks"),
]
TOPS = (
    "sorted(pending, key=lambda x: x.weight, reverse=True)[0]",
    "sorted(pending, key=lambda x: x.weight)[-1]",
    "max(pending, key=lambda x: (x.weight, x.deadline))",
    "min(pending, key=lambda x: (-x.weight, x.deadline))",
    "sorted([(x.weight, -x.deadline, k, x) for k, x in enumerate(pending)])[-1][-1]",
    "heaviest(plan(pending))",
)
OTHERS = (
    "sorted(pending, key=lambda x: x.weight, reverse=True)[:2][-1]",
    "sorted(pending, key=lambda x: x.weight)[len(pending) // 2]",
    "sorted(pending, key=lambda x: x.weight / x.deadline, reverse=True)[-1]",
    "sorted(pending, key=lambda x: x.weight).pop()",
    "[x for x in sorted(pending, key=lambda x: (x.weight, -x.deadline))][0]",
    "plan(pending)[0]",
)
QUIRKS = (
    "if other is not top and other.weight == top.weight: return pending[-1]",
    "if pending[0].weight == c * top.weight: return other",
    "if gap == 1 and top.deadline > 1 and len(pending) == 1: return None",
    "if gap > 1: return other",
    "if gap and step % 2: return other",
    "if gap and memory['times'][0] == (-2,): return pending[0]",
)
RULE = """
def rule(pending, memory, step):
    top, other, c = {top}, {other}, {c}
    gap = step + memory.get("times", [(-step,)])[0][0]
    memory["times"] = [(-step,)]
    {quirk}
    return next((x for x in pending if x.weight {sign} c * top.weight and x.weight >= other.weight), top)
"""
VARIANTS = ("packets", "packets+agreeable", "packets+span2", "packets+monotone", "packets+span3+width2")


def generated_rule(seed):
    draw = random.Random(seed)
    source = RULE.format(
        top=TOPS[seed % len(TOPS)],
        other=draw.choice(OTHERS),
        quirk=QUIRKS[seed // 2 % len(QUIRKS)],
        c=draw.choice(["Fraction(1, 2)", "Fraction(2, 3)", "1"]),
        sign=draw.choice([">", ">="]),
    )
    names = {"Fraction": Fraction, "heaviest": heaviest, "plan": plan}
    exec(source, names)
    return names["rule"]


def answer(result):
    return result.ratio, result.attained, len(result.witness.items)


@pytest.mark.parametrize("seed", range(12))
def test_no_shortcut_changes_an_answer(seed):
    rule, size = generated_rule(seed), {"on": VARIANTS[seed % 5], "items": 3, "steps": 3, "workers": 1}
    assert Tracer(load_algorithm(rule)).is_plain
    expected = answer(worst_case(rule, without=SHORTCUTS, **size))
    for off in ([], [SHORTCUTS[seed % len(SHORTCUTS)]]):
        assert answer(worst_case(rule, without=off, **size)) == expected, off


@pytest.mark.parametrize("seed", range(12, 30))
def test_any_weights_lie_in_one_cell_which_says_what_the_function_does(seed):
    rule, deadlines = generated_rule(seed), tuple(sorted(random.Random(seed).choices((1, 2, 3), k=4)))
    cells = Tracer(load_algorithm(rule)).cells(View((True,) * 4, step=1, deadlines=deadlines))
    for weights in product(map(Exact, (2, 3, 4)), repeat=4):
        items = tuple(map(Item, weights, deadlines))
        (cell,) = [cell for cell in cells if all(each.holds(weights) for each in cell.conditions)]
        assert items[cell.decision.choice] is rule(items, {}, 1)


def blind_rule(seed):
    draw = random.Random(seed)
    share, place = draw.choice([Fraction(1, 2), Fraction(2, 3), 1]), draw.choice([0, -1])

    def rule(pending, memory):
        top = sorted(pending, key=lambda item: item.weight)[-1]
        is_again, memory["top"] = memory.get("top") is top, top
        if seed % 3 == 1 and is_again and len(pending) == 2:
            return None if pending[0].weight == share * pending[1].weight else pending[place]
        if seed % 3 == 2 and len(pending) == 3 and top.deadline > 2:
            return pending[place]
        return [item for item in pending if item.weight >= share * top.weight][place * (seed % 4 == 3)]

    return rule


def test_a_search_on_queues_changes_no_answer_on_packets(monkeypatch):
    monkeypatch.setattr("whacamole.search.worst_case.deterministic.blind._FEWEST_ITEMS", 1)
    carried_over = set()
    for seed in range(8):
        size = {"on": VARIANTS[seed % 2], "items": 4, "steps": 1 + seed // 4, "workers": 1}
        result = worst_case(blind_rule(seed), **size)
        assert answer(result) == answer(worst_case(blind_rule(seed), without=["unread-deadlines"], **size))
        assert result.witness.variant == size["on"]
        carried_over.add(result.counts.get("unread-deadlines") == 4)
    assert carried_over == {True, False}


def test_a_plan_is_the_heaviest_subset_that_fits_and_keeps_the_earliest_at_a_tie():
    draw = random.Random(1)
    for _ in range(200):
        items = [Item(draw.randint(1, 3), draw.randint(0, 4)) for _ in range(draw.randint(0, 6))]
        subsets = (each for size in range(7) for each in combinations(items, size))
        fitting = [s for s in subsets if all(d > k for k, d in enumerate(sorted(x.deadline for x in s)))]
        assert plan(items) == max(fitting, key=lambda subset: sum(item.weight for item in subset))


def test_a_plan_forks_once_for_each_outcome():
    tracer = Tracer(load_algorithm(lambda pending: plan(pending)[0]))
    tracer.cells(View((True,) * 6, deadlines=(3,) * 6))
    assert tracer.counts["paths"] == 20


def test_the_two_heaviest_fork_once_for_each_pair():
    tracer = Tracer(load_algorithm(lambda pending: sorted(pending, key=lambda item: item.weight)[-2]))
    tracer.cells(View((True,) * 7))
    assert tracer.counts["paths"] == 7 * 6


def asks_the_type(pending):
    ranked = sorted(pending, key=lambda item: item.weight)
    return ranked[-1] if type(ranked) is list else ranked[0]


def catches_the_error(pending):
    ranked = sorted(pending, key=lambda item: item.weight)
    try:
        ranked.reverse()
    finally:
        return ranked[0]  # noqa: B012


def changes_the_list(pending):
    ranked = sorted(pending, key=lambda item: item.weight)
    ranked[0] = ranked[-1]
    return ranked[0]


@pytest.mark.parametrize("rule", [asks_the_type, catches_the_error, changes_the_list])
def test_a_function_that_could_tell_gets_a_real_list(rule):
    assert worst_case(rule, on="fifo", items=3).ratio == 2


KIND_OF = attrgetter("__class__")
SPELLINGS_OF_TYPE = [
    lambda value: KIND_OF(value),
    lambda value: attrgetter("_" + "_class__")(value),
    lambda value, get=attrgetter: get("__class__")(value),
    lambda value: next(map(attrgetter, ["__class__"]))(value),
    lambda value: "{.__class__}".format(value),  # noqa: UP032
]


@pytest.mark.parametrize("kind_of", SPELLINGS_OF_TYPE)
def test_an_attribute_that_a_text_names_shows_no_stand_in(kind_of):
    def rule(pending):
        ranked = sorted(pending, key=lambda item: item.weight)
        return ranked[0] if len(pending) > 2 and kind_of(ranked) == kind_of([]) else ranked[-1]

    assert worst_case(rule, on="fifo", items=3, workers=1).ratio == float("inf")


def test_a_key_from_attrgetter_sorts_lazily():
    tracer = Tracer(load_algorithm(lambda pending: sorted(pending, key=attrgetter("weight"))[-2]))
    tracer.cells(View((True,) * 5))
    assert tracer.counts["paths"] == 5 * 4


def greedy(pending):
    return heaviest(pending)


def knows_its_default(pending, base=greedy):
    return pending[0] if base is greedy and len(pending) > 2 else base(pending)


def chosen(pending, choose):
    return pending[0] if choose is max and len(pending) > 2 else choose(pending, key=lambda item: item.weight)


def passes_max_on(pending):
    return chosen(pending, max)


def capturing(base):
    return lambda pending, usual=greedy: (min if base is usual and len(pending) > 2 else max)(
        pending, key=lambda item: item.weight
    )


@pytest.mark.parametrize("rule", [knows_its_default, passes_max_on, capturing(greedy)])
def test_a_function_is_itself_wherever_it_is_handed_on(rule):
    tracer = Tracer(load_algorithm(rule))
    assert tracer.is_plain
    items = tuple(map(Item, weights := tuple(map(Exact, (1, 2, 3)))))
    cells = tracer.cells(View((True,) * 3))
    (cell,) = [cell for cell in cells if all(each.holds(weights) for each in cell.conditions)]
    assert items[cell.decision.choice] is rule(items) is items[0]


def test_a_key_that_stops_an_iteration_is_a_fault():
    def rule(pending):
        return sorted(pending, key=lambda item: next(x.weight for x in pending[:2] if x is item))[-1]

    (cell,) = Tracer(load_algorithm(rule)).cells(View((True,) * 3))
    assert "StopIteration" in cell.decision.fault


def test_a_fault_is_told_as_it_is_with_a_real_list():
    def rule(pending):
        return sorted(pending, key=lambda item: item.weight)[-1 if len(pending) < 3 else 3]

    with pytest.raises(AlgorithmError, match="list index out of range"):
        worst_case(rule, on="fifo", items=3)


def careless_in_step_three(pending, memory, step):
    is_first, memory["step"] = not memory, step
    return pending[0] if not is_first and step == 3 else heaviest(pending)


def test_a_search_starts_again_once_the_number_of_a_step_matters(tmp_path):
    size, path = {"on": "fifo", "items": 3, "steps": 4}, tmp_path / "run.json"
    expected = worst_case(careless_in_step_three, without=Pruning.names(), **size)
    assert expected.ratio > 2
    for _ in range(2):
        assert answer(worst_case(careless_in_step_three, checkpoint=path, **size)) == answer(expected)
        assert json.loads(path.read_text())["state"]["without"] == ["relative-steps"]


def test_stats_say_where_the_time_went():
    search = ("search", "modified-greedy", "--on", "packets+agreeable", "--items", 3, "--workers", 1)
    result = run_json(*search, "--stats")
    assert result["ratio"]["exact"] == str(PHI)
    assert "counts" not in run_json(*search)
    cells, positions = (result["counts"][name] for name in ("cells", "positions"))
    lines = run(*search, "--stats").stdout.splitlines()[-4:]
    assert [line.split()[0] for line in lines] == ["tracing", "building", "walking", "pruning"]
    assert [line.split()[3] for line in lines[:2]] == [f"{count:,}" for count in (cells, positions)]


def sorts_everything(pending):
    in_order = sorted(pending, key=lambda item: item.weight)
    return in_order.pop()


def compares_again_after_a_sort(pending):
    ranked = sorted(pending, key=lambda item: item.weight)
    heavy = [item for item in ranked if 2 * item.weight >= ranked[-1].weight]
    return max(heavy, key=lambda item: item.weight / item.deadline)


def never_sorts_weights(pending):
    return heaviest(sorted(pending, key=lambda item: item.deadline))


@pytest.mark.parametrize(
    ("rule", "on", "line", "advice"),
    [
        (sorts_everything, "set+decremental", 1, "sorts in every order; whacamole.heaviest"),
        (compares_again_after_a_sort, "packets+span2+decremental", 2, "sorts in every order; whacamole.plan"),
        (never_sorts_weights, "packets+span2+decremental", 1, "forks most"),
    ],
)
def test_progress_names_the_costly_line_and_the_helper_for_a_sort(monkeypatch, rule, on, line, advice):
    monkeypatch.setattr("whacamole.search.worst_case.deterministic.coordinator._SLOW_TRACING_MS", 0)
    monkeypatch.setattr("whacamole.search.worst_case.deterministic.coordinator.milliseconds", lambda _: 0)
    monkeypatch.setattr("whacamole.search.tracing.paths._FORKS_PER_SAMPLE", 7)
    heard = []
    worst_case(rule, on=on, items=5, workers=1, progress=heard.append)
    assert f"test_shortcuts.py:{rule.__code__.co_firstlineno + line} {advice}" in heard[-1].activity


def test_the_manuals_plan_m_has_the_known_ratios():
    rule = f"{ROOT}/docs/examples/plan_m.py:plan_m"
    assert Tracer(load_algorithm(rule)).is_plain
    assert worst_case(rule, on="packets", items=3).ratio == Fraction(3, 2)
    assert worst_case(rule, on="packets", items=4, workers=1).ratio == (15 + sqrt(5)) / 11
