"""The lemmas of `restart` begin in the middle of a game, where arguments about earlier steps do not reach."""

import random
import zlib
from fractions import Fraction

import pytest
from generated import heavy, seeing, some_slow

from whacamole import worst_case


def thrifty(pending, memory):
    """Careless only once far lighter items follow a heavy one."""
    before, memory["top"] = memory.get("top"), heavy(pending)
    if before and len(pending) == 2 and 2 * memory["top"].weight <= before.weight:
        return next(item for item in pending if 4 * item.weight >= memory["top"].weight)
    return memory["top"]


def thrifty_when_alone(pending, memory, active):
    if len(active) > len(pending):
        memory.clear()
    return thrifty(pending, memory)


@pytest.mark.parametrize(
    ("algorithm", "variant", "ratio"),
    [
        (thrifty, "queue+width2", Fraction(20, 9)),
        (thrifty, "set+width2", Fraction(7, 3)),
        (thrifty, "fifo+monotone", Fraction(20, 9)),
        (thrifty_when_alone, "fifo", Fraction(20, 9)),
    ],
)
def test_the_rest_of_an_instance_may_begin_by_deleting_collected_items(algorithm, variant, ratio):
    assert worst_case(algorithm, on=variant, items=4).ratio == ratio


def moody(seed, reads_deadlines):
    """Its threshold and its memory follow a hash of all that it sees, and the past makes it careless."""
    draw = random.Random(seed)
    factor, gap = draw.choice([1, Fraction(2, 3)]), draw.randint(1, 3)
    sees = {"pending", "memory", *draw.choice([(), (), ("active",), ("step",)])}

    def algorithm(pending, memory, active=(), step=0):
        top, old = heavy(pending), memory.get("old")
        seen = [seed, len(pending), step % 2, [item in pending for item in active], old in pending]
        deadlines = [item.deadline for item in (*pending, old) if item and reads_deadlines]
        mood = random.Random(zlib.crc32(repr([seen, deadlines]).encode()))
        is_careless = mood.random() < 0.5 and old and gap * top.weight <= old.weight
        bar = (Fraction(1, 4) if is_careless else factor) * top.weight
        memory["old"] = pick = next(item for item in pending if item.weight >= bar)
        if old and mood.random() < 0.3:
            memory["old"] = old
        return pick

    return seeing(algorithm, sees)


VARIANTS = (
    *("queue", "set", "fifo+width2", "set+width2", "queue+width2", "queue+span2", "fifo+monotone"),
    *("queue+increasing", "packets+span2", "packets+span2+width2"),
)


@pytest.mark.parametrize("seed", some_slow(range(20), 8))
def test_restart_changes_no_answer_where_the_past_makes_an_algorithm_worse(seed):
    variant = VARIANTS[seed % len(VARIANTS)]
    algorithm, size = moody(seed, "packets" in variant), {"on": variant, "items": 4, "steps": 3}
    plain = worst_case(algorithm, without=["restart", "restart-by-reply"], workers=1, **size)
    assert worst_case(algorithm, workers=1, **size) == plain
