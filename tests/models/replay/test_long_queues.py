"""The index of a long queue changes no answer, and spares the comparisons."""

import random

import pytest

from whacamole import PHI, AlgorithmError, Exact, earliest, heaviest, log, replay
from whacamole.models.item import INDEXED
from whacamole.models.replay import simulate

WEIGHTS = [1, 2, 2, "5/2", 3, PHI, "2-eps", "2+eps", 10**30, 10**30 + 1]


def crowded(count, weights=WEIGHTS):
    draw = random.Random(count)
    return [
        (draw.choice(weights), 1 + at // 4, 1 + at // 4 + draw.randrange(count // 4)) for at in range(count)
    ]


@pytest.mark.parametrize("variant", ["set", "queue", "packets+capacity2"])
def test_the_helpers_answer_as_a_scan_does(variant, monkeypatch):
    monkeypatch.setattr(simulate, "LONGEST_SCAN", 3)

    def rule(pending, memory, step):
        draw, scanned = random.Random(step), list(pending)
        # A tuple of an earlier call, and an item that may be gone, must not be taken for the present ones.
        old = memory.get("old", pending)
        assert heaviest(old) is heaviest(list(old))
        for _ in range(8):
            limits = {name: draw.choice([None, draw.choice(pending)]) for name in ("after", "before")}
            limits |= {"other_than": draw.choice([None, heaviest(scanned), old[0]]), "default": None}
            assert heaviest(pending, **limits) is heaviest(scanned, **limits)
            limits["at_least"] = draw.choice([0, 2, 2.25, PHI, draw.choice(pending).weight, 10**31])
            assert earliest(pending, **limits) is earliest(scanned, **limits)
        memory["old"] = pending
        return draw.choice(pending)

    replay(rule, crowded(120), on=variant)
    assert not INDEXED


def test_a_logarithm_as_the_threshold(monkeypatch):
    def rule(pending):
        return earliest(pending, at_least=log(heaviest(pending).weight + 7), default=pending[0])

    items = crowded(60, [1, 2, 3, 4])
    scanned = replay(rule, items).picks
    monkeypatch.setattr(simulate, "LONGEST_SCAN", 0)
    assert replay(rule, items).picks == scanned


def test_an_item_that_is_gone_is_still_refused(monkeypatch):
    monkeypatch.setattr(simulate, "LONGEST_SCAN", 0)
    with pytest.raises(AlgorithmError, match="not pending"):
        replay(lambda pending, memory: memory.setdefault("first", pending[0]), [(1, 1, 3), (1, 1, 3)])


def test_deadlines_draw_nearer_and_end_at_0():
    def rule(pending, memory, step):
        first = memory.setdefault("first", pending[0])
        assert (first.deadline, pending[-1].deadline) == (max(4 - step, 0), 7 - step)
        return first if step == 1 else pending[0] if step == 6 else None

    assert replay(rule, [(1, 1, 3), (2, 1, 6)], on="packets").gain == 3


def test_comparisons_grow_with_the_items_and_not_with_the_queue(monkeypatch):
    counts, is_greater = [], Exact.__gt__
    monkeypatch.setattr(Exact, "__gt__", lambda *pair: counts.append(1) or is_greater(*pair))
    replay("greedy", crowded(4000, range(1, 1000)), on="packets+capacity2")
    # A scan in each call makes over 2,000,000.
    assert 4000 < len(counts) < 40_000


@pytest.mark.parametrize(
    ("algorithm", "options", "last"),
    [("greedy", {}, "playing greedy"), ("uni-rand", {"samples": 5}, "sampling uni-rand")],
)
def test_progress_says_what_is_being_done(algorithm, options, last, monkeypatch):
    monkeypatch.setattr("whacamole.api.replay._SECONDS_BETWEEN_REPORTS", 0)
    told = []
    replay(algorithm, [(1, 101, 110)] * 10, progress=told.append, **options)
    assert [each.activity for each in (*told[:2], told[-1])] == ["reading the instance", "finding OPT", last]
    assert 0.8 <= told[-1].share < 1
