"""The rules `recall` and `idle-loops` leave every table as it is, cell for cell."""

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
        ("count = len(range(step))", 4),
    ],
)
def test_only_a_loop_that_changes_nothing_is_traced_once_for_all_steps(loop, views):
    quick, slow = tracers(LOOPING.format(textwrap.indent(loop, "    ")), idle_loops=False)
    for step in (1, 2, 3, 4):
        assert quick.cells(view := View((True, True), step=step)) == slow.cells(view)
    assert (quick.counts["views"], slow.counts["views"]) == (views, 4)
