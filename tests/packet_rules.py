"""Packet rules that a proof by contenders can follow, and long instances for them."""

import random
from fractions import Fraction

from support import instance

from whacamole import contenders, earliest, heaviest, plan

_FACTORS = (Fraction(1, 2), Fraction(3, 5), Fraction(2, 3), Fraction(3, 4), 1)


def _candidates(pending, upcoming, heavy, c):
    bar = c * heavy.weight
    return (
        lambda: earliest(pending, at_least=bar),
        lambda: earliest(pending, at_least=bar, other_than=heavy, default=heavy),
        lambda: earliest(pending, at_least=bar, after=pending[0], default=heavy),
        lambda: heaviest(pending, before=heavy, default=heavy),
        lambda: heaviest(pending, other_than=heavy, default=heavy),
        lambda: heaviest(pending, deadline=earliest(pending, at_least=bar).deadline),
        lambda: heaviest(pending, deadline=1, default=heavy),
        lambda: pending[-1],
        lambda: plan(pending)[0],
        lambda: next(each for each in contenders(pending) if each.weight >= bar),
        lambda: max(contenders(pending), key=lambda each: c**each.deadline * each.weight),
        lambda: heavy if sum(each.weight for each in contenders(upcoming)) > bar else contenders(pending)[0],
    )


def generated_packet_rule(seed):
    """It collects no packet far below the heaviest, so that its ratio is bounded."""
    draw = random.Random(seed)
    c, d, floor = draw.choice(_FACTORS), draw.choice(_FACTORS), draw.choice(_FACTORS[:3])
    way, is_strict, remembers = seed % 12, draw.random() < 0.5, draw.random() < 0.4

    def rule(pending, memory, upcoming=()):
        heavy, before = heaviest(pending), memory.pop("heavy", None)
        if before in pending and before.deadline == 1 and before.weight >= d * heavy.weight:
            return before
        pick, bar = _candidates(pending, upcoming, heavy, c)[way](), floor * heavy.weight
        if pick.weight <= bar if is_strict else pick.weight < bar:
            return heavy
        if remembers and pick is not heavy:
            memory["heavy"] = heavy
        return pick

    return rule


def long_instance(variant, span, seed):
    """Up to 8 packets a step for 30 steps. Weights drift, and lie on and beside the usual thresholds."""
    draw, items, scale = random.Random(seed), [], Fraction(1)
    for step in range(1, 31):
        scale *= draw.choice([1, 1, Fraction(3, 2), Fraction(2, 3)])
        for _ in range(draw.choice([0, 1, 1, 2, 2, 3, 8])):
            weight = scale * draw.choice([100, 99, 75, 67, 66, 62, 61, 60, 50, 49, 38])
            items.append((weight, step, step + draw.randrange(span)))
    return instance(variant, *items)
