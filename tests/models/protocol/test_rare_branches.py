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


def test_probabilities_are_read_as_the_call_left_them():
    odds = {None: 1}

    def rule(pending):
        odds.clear()
        odds[heaviest(pending)] = 1
        return odds

    assert replay(rule, [(100, 1, 1)], on="fifo").gain == 100


class Quiet:
    def __enter__(self):
        return self

    def __exit__(self, *error):
        return True


def by_finally(pending):
    try:
        tuple.count(pending, None)
    finally:
        return heaviest(pending)  # noqa: B012


def by_a_context(pending):
    with Quiet():
        tuple.count(pending, None)
    return heaviest(pending)


def by_a_later_handler(pending):
    try:
        tuple.count(pending, None)
    except KeyError:
        return None
    except:  # noqa: E722
        return pending[0]
    return heaviest(pending)


def by_named_errors(pending):
    try:
        return pending[1]
    except (KeyError, ValueError):
        return None
    except IndexError:
        with suppress(KeyError):
            return pending[0]


@pytest.mark.parametrize("rule", [by_finally, by_a_context, by_a_later_handler, by_named_errors])
def test_each_way_to_end_any_error_is_an_assumption(rule):
    assumes = worst_case(rule, on="fifo", items=1, workers=1).assumes
    assert any("what is caught here" in each for each in assumes) == (rule is not by_named_errors)


@dataclass
class Rebuilt:
    is_tired: bool = False

    def __call__(self, pending):
        pick = None if self.is_tired and len(pending) == 1 else heaviest(pending)
        self.__init__(is_tired=is_rare(pending))
        return pick


def by_a_class_method():
    tired = [False]

    class Phase:
        def __init__(self, pending=()):
            self.waits = tired[0] and len(pending) == 1
            tired[0] = bool(pending) and is_rare(pending)

        @classmethod
        def start(kind, pending):
            return kind(pending)

    phase = Phase()
    return lambda pending: None if phase.start(pending).waits else heaviest(pending)


def by_a_comprehension(pending, last={}):  # noqa: B006
    (tired,) = [last.setdefault(key, [False]) for key in ["tired"]]
    pick = None if tired[0] and len(pending) == 1 else heaviest(pending)
    tired[0] = is_rare(pending)
    return pick


@pytest.mark.parametrize("rule", [Rebuilt, by_a_class_method(), by_a_comprehension])
def test_state_that_no_assignment_names_is_followed(rule):
    assert worst_case(rule, on="fifo", items=3, steps=3, workers=1).ratio == math.inf


class Stamp(float):
    pass


@pytest.mark.parametrize("rule", [by_attribute(lambda: Stamp(1)), by_an_error(lambda w: w * math.inf)])
def test_what_is_nearly_a_number_is_refused(rule):
    with pytest.raises(InputError, match=r"type Stamp|concrete number"):
        worst_case(rule, on="fifo", items=2, workers=1)
