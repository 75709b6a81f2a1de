"""Algorithms drawn at random from a seed, written to be awkward for each shortcut of the search."""

import inspect
import random
from fractions import Fraction
from itertools import product

import pytest

from whacamole import PHI
from whacamole.models.variants import Base, known_rules


def some_slow(cases, quick):
    """All but the first few are left to the slow tests."""
    return [*cases[:quick], *(pytest.param(each, marks=pytest.mark.slow) for each in cases[quick:])]


FEATURES = ("memory", "weight-memory", "sums", "ties", "waiting", "step", "active")
CONSTANTS = (Fraction(1, 2), Fraction(2, 3), Fraction(3, 4), Fraction(3, 5), 1, 1 / PHI)
BASES = [name for name, rule in known_rules().items() if issubclass(rule, Base)]
ALL_VARIANTS = BASES + [
    f"{base}+{name}{'2' * rule.takes_limit}"
    for base, (name, rule) in product(BASES, known_rules().items())
    if name not in BASES and not rule(2).conflict(known_rules()[base]())
]
VARIANTS = (
    "set",
    "queue",
    "fifo",
    "queue+decremental",
    "set+decremental",
    "queue+monotone",
    "queue+increasing",
    "fifo+increasing",
    "queue+span2",
    "set+span2",
    "queue+width2",
    "fifo+width2+span3",
    "queue+uniform",
)


def heavy(items):
    return max(items, key=lambda item: item.weight)


def seeing(algorithm, names):
    """The search passes an algorithm just what its signature asks for."""
    parameters = inspect.signature(algorithm).parameters.values()
    algorithm.__signature__ = inspect.Signature([each for each in parameters if each.name in names])
    return algorithm


def generated_algorithm(seed, features=FEATURES, *, looks_ahead=False):
    """A deterministic algorithm with up to three of `features`, which its name lists."""
    draw = random.Random(seed)
    chosen = sorted(draw.sample(features, draw.randint(0, min(3, len(features)))))
    c, d = draw.choice(CONSTANTS), draw.choice(CONSTANTS)
    strict, backwards, flip = draw.random() < 0.5, draw.random() < 0.15, draw.random() < 0.5
    period, count = draw.randint(2, 3), draw.randint(1, 3)

    def algorithm(pending, memory=None, active=(), step=0, upcoming=()):
        top = heavy(pending)
        factor, reference = c, top.weight
        if "step" in chosen and step % period == flip:
            factor = d
        if "active" in chosen and (gone := [item for item in active if item not in pending]):
            if flip and gone[0].weight > top.weight:
                return pending[-1]
            factor = d if gone[0] is active[0] else 1
        if "deadline" in chosen and top.deadline <= count:
            factor = d
        if upcoming:
            ahead = heavy(upcoming) if flip else upcoming[0]
            if ahead.weight > top.weight or ahead.deadline - ahead.arrives_in >= count:
                factor = d if ahead.arrives_in == 1 else 1
            if "memory" in chosen and memory.setdefault("awaited", ahead) in pending:
                return memory.pop("awaited")
        if "sums" in chosen and len(pending) > 1:
            total = sum(item.weight for item in pending[: count + 1])
            reference = total / 2 if flip else total - pending[0].weight
        if "weight-memory" in chosen:
            before, memory["weight"] = memory.get("weight", 0), top.weight * d
            if before > top.weight:
                factor = 1
        if "waiting" in chosen and len(pending) == count + 1 and pending[0].weight < d * pending[-1].weight:
            # Waiting before anything is collected would make every ratio unbounded.
            if memory.pop("may wait", False):
                return None
        elif "waiting" in chosen:
            memory["may wait"] = True
        if "ties" in chosen and pending[0].weight == d * pending[-1].weight:
            return pending[-1] if flip else pending[len(pending) // 2]
        if "memory" in chosen:
            previous, memory["heavy"] = memory.get("heavy"), top
            if previous in pending and previous.weight >= d * top.weight:
                return previous
        order = reversed(pending) if backwards else pending
        bar = factor * reference
        return next((item for item in order if (item.weight > bar if strict else item.weight >= bar)), top)

    sees = {
        "pending": True,
        "memory": bool({"memory", "weight-memory", "waiting"} & set(chosen)),
        "active": "active" in chosen,
        "step": "step" in chosen,
        "upcoming": looks_ahead,
    }
    algorithm.__name__ = "-".join([f"seed{seed}", *chosen])
    return seeing(algorithm, [name for name, is_seen in sees.items() if is_seen])
