"""The rule `twins-in-order` changes no answer, and gives way to a function that reads places in `pending`."""

import json
import random
from fractions import Fraction
from itertools import product
from operator import attrgetter

import pytest

from whacamole import Exact, heaviest, worst_case
from whacamole.models.item import Item
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.search.tracing.tracer import Tracer, View

SORTS = (
    "sorted(pending, key=lambda x: x.weight, reverse=True)",
    "sorted(pending, key=attrgetter('weight'))[::-1]",
    "sorted(pending, key=lambda x: (-x.weight, -x.deadline))",
    "sorted(pending, key=lambda x: x.weight / x.deadline, reverse=True)",
    "sorted(pending, key=lambda x: (x.deadline, -x.weight))",
)
TOPS = ("heaviest(pending)", "min(pending, key=lambda x: -x.weight)", "ranked[0]")
QUIRKS = (
    "if len(pending) == 3 and ranked[1].weight == ranked[2].weight: return ranked[2]",
    "if old in pending and old is not top and old.deadline == top.deadline: return ranked[-1]",
    "if len(pending) == 2 and ranked[0].deadline == ranked[1].deadline == 2: return None",
    "if len(pending) == 3 and ranked[0].deadline == ranked[2].deadline: return ranked[1]",
)
RULE = """
def rule(pending, memory):
    ranked = {sort}
    top, old = {top}, memory.get("old")
    memory["old"] = ranked[len(ranked) // 2]
    {quirk}
    return min([x for x in ranked if x.weight >= Fraction(2, 3) * top.weight], key=lambda x: x.deadline)
"""
VARIANTS = ("packets", "packets+agreeable", "packets+span2", "packets+span3+width3", "packets+decremental")
# Each takes a light packet just when it stands ahead of a heavier twin.
PEEKS = (
    "pending[0]",
    "next(iter(pending))",
    "sorted(pending, key=lambda x: x.deadline)[0]",
    "sorted(pending, key=lambda x: (x.deadline, 0 * x.weight))[0]",
    "min(pending, key=attrgetter('deadline'))",
    "(seen := [], sorted(pending, key=lambda x: seen.append(x) or x.weight))[0][0]",
    "(seen := [], max(pending, key=lambda x, note=seen.append: note(x) or x.weight))[0][0]",
    "heaviest(pending, before=top, default=top)",
)
PEEKING = """
def rule(pending):
    ranked = sorted(pending, key=lambda x: x.weight, reverse=True)
    top = ranked[0]
    if len(pending) == 3 and all(x.deadline == 1 for x in ranked):
        return {peek}
    return top
"""


def defined(source):
    names = {"Fraction": Fraction, "attrgetter": attrgetter, "heaviest": heaviest}
    exec(source, names)
    return names["rule"]


def answer(result):
    return result.ratio, result.attained, len(result.witness.items)


@pytest.mark.parametrize("seed", range(10))
def test_it_changes_no_answer(seed):
    draw = random.Random(seed)
    rule = defined(RULE.format(sort=SORTS[seed % 5], top=draw.choice(TOPS), quirk=QUIRKS[seed % 4]))
    size = {"on": draw.choice(VARIANTS), "items": 3 + seed // 8, "steps": 3, "workers": 1}
    result = worst_case(rule, **size)
    assert result.counts["twins-in-order"] > 0
    assert answer(result) == answer(worst_case(rule, without=["twins-in-order"], **size))


@pytest.mark.parametrize("seed", range(5))
def test_the_table_for_any_order_has_the_functions_choice_at_every_tie(seed):
    rule = defined(RULE.format(sort=SORTS[seed], top=TOPS[seed % 3], quirk=QUIRKS[seed % 4]))
    for deadlines in ((2, 2, 2), (1, 1, 3, 3), (1, 2, 2, 2)):
        tracer = Tracer(Algorithm(rule), twins_in_order=True)
        cells = tracer.cells(View((True,) * len(deadlines), deadlines=deadlines))
        assert tracer.counts["twins-in-order"]
        for weights in product(map(Exact, (1, 2, 3)), repeat=len(deadlines)):
            (found,) = [each for rows, each in cells if all(row.holds(weights) for row in rows)]
            pending, memory = tuple(map(Item, weights, deadlines)), {}
            assert rule(pending, memory) is (None if found.choice is None else pending[found.choice])
            assert memory["old"] is pending[found.memory.items[0]]


@pytest.mark.parametrize("peek", PEEKS)
def test_a_function_that_tells_twins_by_their_places_is_searched_in_full(peek):
    rule = defined(PEEKING.format(peek=peek))
    assert worst_case(rule, on="packets", items=3, workers=1).ratio == float("inf")


def test_a_key_that_calls_a_helper_is_not_trusted_by_the_helpers_name():
    source = "def weight(x):\n    weight.seen.append(x); return x.weight\nweight.seen = []"
    peek = "(weight.seen.clear(), sorted(pending, key=lambda x: weight(x)), weight.seen.pop(0))[2]"
    rule = defined(source + PEEKING.format(peek=peek))
    assert worst_case(rule, on="packets", items=3, workers=1).ratio == float("inf")


def test_a_checkpoint_notes_that_the_rule_gave_way(tmp_path):
    rule, path = defined(PEEKING.format(peek=PEEKS[0])), tmp_path / "run.json"
    for _ in range(2):
        assert worst_case(rule, on="packets", items=3, checkpoint=path).ratio == float("inf")
        assert json.loads(path.read_text())["state"]["without"] == ["twins-in-order"]


def test_it_is_off_where_the_variant_orders_the_weights():
    def rule(pending):
        return sorted(pending, key=lambda item: item.weight)[0]

    result = worst_case(rule, on="packets+monotone", items=2)
    assert result.ratio == float("inf")
    assert "twins-in-order" not in result.counts
