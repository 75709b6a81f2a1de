"""`late-arrivals` must keep every early arrival that the algorithm, the variant or the step limit needs."""

import random
import zlib
from fractions import Fraction
from itertools import product

import pytest
from generated import ALL_VARIANTS, heavy, seeing, some_slow
from support import instance

from whacamole import worst_case
from whacamole.models.strategies.sight import sight
from whacamole.models.variants import Board, Slot, parse_variant


def wary(pending, memory):
    """A crowd changes no pick at once, but makes the next one careless."""
    was_crowded, memory["crowded"] = memory.get("crowded"), len(pending) > 2
    return careless(pending) if was_crowded else heavy(pending)


def superstitious(pending):
    """A third item matters only at an exact tie."""
    is_omen = len(pending) == 3 and 7 * pending[2].weight == pending[0].weight
    return careless(pending) if is_omen else heavy(pending)


def careless(pending):
    return next(item for item in pending if 4 * item.weight >= heavy(pending).weight)


def fickle(seed, reads_deadlines):
    """It heeds only some of the items, and all else follows a hash of what it heeds."""
    draw = random.Random(seed)
    sees = {"pending", "memory", *draw.choice([(), (), ("active",), ("step",)])}
    factor, share = draw.choice([1, Fraction(2, 3)]), draw.choice([Fraction(1, 3), Fraction(1, 2), 1])
    heeded = draw.choice([slice(2), slice(-2, None), slice(3), slice(None, None, 2)])

    def algorithm(pending, memory, active=(), step=0):
        top = heavy(pending)
        near = [item for item in pending if item.weight >= share * top.weight][heeded]
        deadlines = [item.deadline for item in near if reads_deadlines]
        seen = [seed, len(near), memory.get("mood"), step % 2, len(active) > 2, deadlines]
        mood = random.Random(zlib.crc32(repr(seen).encode()))
        is_careless = memory.get("mood") == 2 and mood.random() < 0.7
        memory["mood"] = mood.randrange(3)
        if mood.random() < 0.2 and near[0].weight + near[-1].weight == 3 / 2 * top.weight:
            return near[-1]
        return (
            careless(pending) if is_careless else next(i for i in pending if i.weight >= factor * top.weight)
        )

    return seeing(algorithm, sees)


def answers(algorithm, **size):
    """With the rule and without it."""
    results = [worst_case(algorithm, workers=1, without=off, **size) for off in ([], ["late-arrivals"])]
    return [(result.ratio, result.attained, len(result.witness.items)) for result in results]


VARIANTS = (
    *("queue", "set", "fifo", "queue+decremental", "queue+width3", "queue+span2", "queue+monotone"),
    *("queue+increasing", "packets+span3", "packets+agreeable+span3"),
)


@pytest.mark.parametrize("seed", some_slow(range(25), 8))
def test_it_changes_no_answer_where_only_some_items_are_heeded(seed):
    variant = VARIANTS[seed % len(VARIANTS)]
    size = {
        "on": variant,
        "items": 4,
        "steps": 2 + seed // 10 % 2,
        "weights": (1, 2, 4) if seed >= 20 else None,
    }
    with_rule, without = answers(fickle(seed, "packets" in variant), **size)
    assert with_rule == without


@pytest.mark.parametrize("algorithm", [wary, superstitious])
@pytest.mark.parametrize("variant", ["queue", "fifo", "set"])
def test_an_arrival_may_matter_only_to_the_memory_or_only_at_a_tie(algorithm, variant):
    with_rule, without = answers(algorithm, on=variant, items=4, steps=3)
    assert with_rule == without
    assert with_rule[0] > worst_case("greedy", on=variant, items=4).ratio


def test_packets_that_come_in_the_last_step_cannot_come_later():
    with_rule, without = answers("edf", on="packets+span4", items=4, steps=1)
    assert with_rule == without


def delayed(variant, items):
    """Each instance that the rule would take in place of this one."""
    for step in (1, 2):
        active = [item for item in items if item.first <= step <= item.last]
        board = Board(tuple(Slot(deadline=deadline) for *_, deadline in sight(variant, active, step)))
        for item in (active[place] for place in variant.may_come_later(board)):
            if item.first == step:
                later = [each._replace(first=step + 1) if each is item else each for each in items]
                yield [each for each in later if each.first <= each.last]


@pytest.mark.parametrize("name", ALL_VARIANTS)
def test_a_delay_keeps_an_instance_legal_and_in_order(name):
    variant = parse_variant(name)
    entries = [(weight, first, last) for weight in (1, 2) for first in (1, 2) for last in range(first, 4)]
    candidates = (variant.in_order(instance(name, *each).items) for each in product(entries, repeat=3))
    changed = [
        each for items in candidates if not variant.violation(items) for each in delayed(variant, items)
    ]
    assert bool(changed) != any(rule in name for rule in ("decremental", "lifespan", "lookahead"))
    assert all(variant.violation(items) is None and variant.in_order(items) == items for items in changed)
