"""Each rule is greedy until it meets weights that no seeded trial has. It gets the right ratio, or none."""

import math
from collections import Counter, defaultdict, namedtuple
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal

import pytest

from whacamole import Exact, InputError, heaviest, replay, sqrt, worst_case


def is_rare(pending):
    return pending[0].weight > 1000 * pending[-1].weight


class Marked(namedtuple("Marked", "size")):
    pass


@dataclass
class Listed(list):
    size: int = 0


class Slotted:
    __slots__ = ("is_tired",)


@dataclass
class Record(Slotted):
    size: int = 0


def by_attribute(make):
    def rule(pending, memory):
        state = memory.setdefault("state", make())
        if getattr(state, "is_tired", False):
            return None
        if is_rare(pending):
            state.is_tired = True
        return heaviest(pending)

    return rule


def by_twins(usual, twin):
    def rule(pending, memory):
        if repr(memory.get("state", usual)) != repr(usual):
            return None
        memory["state"] = twin if is_rare(pending) else usual
        return heaviest(pending)

    return rule


def by_an_error(attempt):
    def rule(pending):
        if is_rare(pending):
            with suppress(ValueError):
                attempt(pending[0].weight)
                return None
        return heaviest(pending)

    return rule


@pytest.mark.parametrize(
    "rule",
    [
        *map(by_attribute, (lambda: Marked(1), Counter, Listed, Record)),
        by_twins(range(0), range(5, 5)),
        by_twins(0.0, -0.0),
        by_twins(Decimal(1), Decimal("1.0")),
        *map(
            by_an_error, (sqrt, Exact, lambda w: w < math.nan, lambda w: w - math.inf, lambda w: w / math.inf)
        ),
    ],
)
def test_it_is_not_taken_for_greedy(rule):
    assert (
        replay(rule, [(2000, 1, 1), (1, 1, 1), (10**7, 2, 2)], on="fifo").ratio > 5000
        or replay(rule, [(2000, 1, 1), (1, 1, 1)], on="fifo").ratio == math.inf
    )
    try:
        outcome = worst_case(rule, on="fifo", items=3, steps=3, workers=1).ratio
    except InputError as error:
        outcome = (
            "refused" if "concrete number" in str(error) or "members and attributes" in str(error) else error
        )
    assert outcome in (math.inf, "refused")


def test_factories_that_differ_only_in_a_keyword_are_not_merged():
    def rule(pending, memory):
        bit = is_rare(pending)
        memory["state"] = defaultdict(lambda *, is_tired=bit: is_tired)
        return heaviest(pending)

    with pytest.raises(InputError, match="factory captures variables"):
        worst_case(rule, on="fifo", items=2, workers=1)


def test_reading_an_errors_message_is_an_assumption():
    def rule(pending):
        try:
            return [].index(pending[0].weight) if is_rare(pending) else heaviest(pending)
        except ValueError as error:
            return heaviest(pending) if "w" in error.args[0] else None

    assert any("`.args`" in each for each in worst_case(rule, on="fifo", items=1, workers=1).assumes)
