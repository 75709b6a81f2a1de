"""The rules `recall` and `idle-loops` leave every table as it is, cell for cell."""

import random
import textwrap

import pytest

from whacamole.models.protocol.algorithm import Algorithm
from whacamole.search.tracing.tracer import Tracer, View

HELPED = """
def ranked(pending):
    return sorted(pending, key=lambda x: x.weight)
def best_two(pending):
    return ranked(pending)[-2:] if pending[0].weight > pending[1].weight else ranked(pending)[:2]
def nested(pending):
    return [ranked(pending)]
def take(items):
    return [items.pop()]
def rule(pending):
    {}
    return next((x for x in chosen if 2 * x.weight > pending[0].weight + pending[1].weight), chosen[-1])
"""
LOOPING = """
def rule(pending, memory, step):
    seen, count = [[]], 0
{}
    memory["last"] = step
    return pending[(count + len(seen[0])) % 2] if pending[0].weight > pending[1].weight else None
"""


def tracers(source, **switch):
    exec(source, names := {})
    return [Tracer(Algorithm(names["rule"]), relative_steps=True, **each) for each in ({}, switch)]


@pytest.mark.parametrize(
    ("use", "is_recalled"),
    [
        ("chosen = ranked(pending)", True),
        ("chosen = ranked(pending); chosen.pop(); chosen.reverse()", True),
        ("chosen = best_two(pending) + ranked(pending)", True),
        ("chosen = best_two(pending) if pending[2].weight > pending[1].weight else ranked(pending)", True),
        ("chosen = nested(pending)[0]; chosen.pop()", True),
        ("chosen = list(pending); take(chosen)", False),
    ],
)
def test_recall_changes_no_table(use, is_recalled):
    quick, slow = tracers(HELPED.format(use), recall=False)
    assert quick.cells(view := View((True,) * 4)) == slow.cells(view)
    assert (quick.counts["recall"] > 0, slow.counts["recall"]) == (is_recalled, 0)


@pytest.mark.parametrize("seed", range(30))
def test_recall_changes_no_table_where_branches_call_different_helpers(seed):
    draw = random.Random(seed)

    def choice(depth):
        if not depth:
            return draw.choice(["ranked(pending)", "best_two(pending)", "pending", "pending[::-1]"])
        one, other = draw.sample(range(3), 2)
        heavier = f"({choice(0)})[{one % 2}].weight > {draw.randint(1, 3)} * pending[{other}].weight"
        return f"({choice(depth - 1)} if {heavier} else {choice(depth - 1)})"

    quick, slow = tracers(HELPED.format(f"chosen = {choice(3)}"), recall=False)
    assert quick.cells(view := View((True,) * 3)) == slow.cells(view)


@pytest.mark.parametrize(
    ("loop", "views"),
    [
        ("", 1),
        ("for _ in range(step - 1):\n    if seen[0]: seen[0].pop()", 1),
        ("for _ in range(step - 1): count += 1", 4),
        ("for _ in range(step - 1): seen[0].append(0)", 4),
        ("for _ in range(step - 1): seen = [seen[0] + [0]]", 4),
        ("for _ in range(step - 1):\n    count = 1; break", 4),
        ("for _ in range(step - 1): return pending[1]", 4),
        ("for at in range(step - 1):\n    if at == 2: count = 1", 4),
        ("count = len([0 for _ in [0] for _ in range(step)])", 4),
        ("count = sum(1 for _ in [0] for _ in range(step))", 4),
        ("rest = iter([0, 0, 1, 0])\nfor _ in range(step - 1): next(rest)\ncount = next(rest)", 4),
        ("for _ in range(step - 1): pending[0].weight > 2 * pending[1].weight", 4),
        ("b = []; a = [b]\nfor _ in range(step - 1): a and b.append(a.pop())\ncount = len(a)", 4),
        ("count = len(range(step))", 4),
    ],
)
def test_only_a_loop_that_changes_nothing_is_traced_once_for_all_steps(loop, views):
    quick, slow = tracers(LOOPING.format(textwrap.indent(loop, "    ")), idle_loops=False)
    for step in (1, 2, 3, 4):
        assert quick.cells(view := View((True, True), step=step)) == slow.cells(view)
    assert (quick.counts["views"], slow.counts["views"]) == (views, 4)
