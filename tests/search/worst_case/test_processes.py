"""Work that passes to other processes gives the same result, and is done here if they fail."""

import threading
from collections import namedtuple
from fractions import Fraction
from typing import NamedTuple

import pytest

from whacamole import AlgorithmError, heaviest, worst_case
from whacamole.models.protocol.loading import load_algorithm
from whacamole.search.tracing import tracer
from whacamole.search.worst_case.deterministic import cores
from whacamole.search.worst_case.randomized import shares

SIZE = {"on": "packets+span3", "items": 4}


@pytest.fixture(autouse=True)
def eager(monkeypatch):
    """Each order that a second thread gets goes to its process."""
    carry_out = cores._Deputy.carry_out

    def patiently(deputy, *order):
        if deputy._news is None:
            deputy._news = deputy._bench.lemmas.subscribe()
            deputy._start()
        return carry_out(deputy, *order)

    monkeypatch.setattr(cores._Deputy, "carry_out", patiently)
    monkeypatch.setattr(cores.Cores, "_is_held_up", lambda _: True)
    monkeypatch.setattr(shares, "_WORTH_A_PROCESS_SECONDS", -1)


def threshold(share, lock=None):
    """As in a notebook, no other process could import it."""

    def rule(pending):
        if lock:
            lock.locked()
        top = max(pending, key=lambda item: (item.weight, -item.deadline))
        return next(item for item in pending if item.weight >= share * top.weight)

    return rule


def coin(lock=None):
    def rule(pending):
        if lock:
            lock.locked()
        top = heaviest(pending)
        first = next(item for item in pending if 2 * item.weight >= top.weight)
        return top if first is top else {first: Fraction(1, 2), top: Fraction(1, 2)}

    return rule


def test_a_function_that_cannot_be_imported_is_searched_in_a_process_too():
    rule = threshold(Fraction(2, 3))
    shared = worst_case(rule, workers=2, **SIZE)
    assert shared.counts["parts-in-processes"] > 0
    assert shared == worst_case(rule, workers=1, **SIZE)


def test_a_table_from_another_process_is_not_traced_again():
    def rule(pending, memory):
        memory["bar"] = Fraction(2, 3) * heaviest(pending).weight, pending[-1]
        return next(item for item in pending if item.weight >= memory["bar"][0])

    here, there = (tracer.Tracer(load_algorithm(rule)) for _ in range(2))
    table = there.cells(view := tracer.View((True,) * 4, deadlines=(1, 1, 2, 3)))
    here.hear(there.parcel())
    assert here.cells(view._replace(deadlines=(1, 2, 2, 2))) == table
    assert (here.counts["paths"], here.parcel(), there.parcel()) == (0, None, None)


class Note(NamedTuple):
    top: object


def test_a_table_that_holds_a_users_class_is_not_sent():
    def rule(pending, memory):
        memory["note"] = Note(heaviest(pending))
        return memory["note"].top

    there = tracer.Tracer(load_algorithm(rule))
    there.cells(tracer.View((True,) * 4))
    assert there.parcel() is None


def with_records():
    class Job(NamedTuple):
        weight: object
        rank: int

    Pair = namedtuple("Pair", "second top")

    def rule(pending):
        jobs = sorted([Job(item.weight, at) for at, item in enumerate(pending)], key=lambda job: job.weight)
        second, top = Pair(jobs[-2:][0], jobs[-1])
        return pending[second.rank if second.rank < top.rank and 2 * second.weight > top.weight else top.rank]

    return rule


def test_named_tuples_are_traced_alike_in_a_process():
    shared = worst_case(with_records(), workers=2, **SIZE)
    assert shared.counts["parts-in-processes"] > 0
    assert shared == worst_case(with_records(), workers=1, **SIZE)


def test_a_process_that_numbers_the_moves_otherwise_gets_no_routes(monkeypatch):
    monkeypatch.setattr(tracer, "plain_copy", lambda *_: None)
    assert "parts-in-processes" not in worst_case(with_records(), workers=2, **SIZE).counts


def test_a_share_that_was_numbered_otherwise_is_searched_again(monkeypatch):
    def rule(pending):
        top = max(pending, key=lambda item: (item.weight, pending.index(item)))
        second = sorted(pending, key=lambda item: item.weight)[-2:][0]
        return top if second is top else {top: Fraction(2, 3), second: Fraction(1, 3)}

    size = {"on": "fifo", "items": 3, "steps": 2}
    alike = worst_case(rule, workers=2, **size)
    monkeypatch.setattr(tracer, "plain_copy", lambda *_: None)
    unlike = worst_case(rule, workers=2, **size)
    assert unlike.counts["parts-in-processes"] < alike.counts["parts-in-processes"]
    assert unlike.ratio == alike.ratio


def test_a_function_that_cannot_be_sent_is_searched_here():
    rule = threshold(Fraction(2, 3), threading.Lock())
    shared = worst_case(rule, workers=2, **SIZE)
    assert "parts-in-processes" not in shared.counts
    assert shared == worst_case(rule, workers=1, **SIZE)


def test_a_fault_names_its_line_whoever_meets_it():
    def rule(pending):
        return heaviest(pending) if len(pending) < 3 else pending[3]

    with pytest.raises(AlgorithmError, match=r"test_processes.py:\d+.*IndexError"):
        worst_case(rule, workers=2, **SIZE)


@pytest.mark.parametrize("lock", [None, threading.Lock()], ids=["sent", "kept"])
def test_the_randomized_search_has_one_witness_for_any_number_of_workers(lock):
    shared = worst_case(coin(lock), on="queue", items=3, workers=3)
    assert bool(shared.counts["parts-in-processes"]) == (lock is None)
    assert shared == worst_case(coin(lock), on="queue", items=3, workers=1)


@pytest.mark.parametrize("lock", [None, threading.Lock()], ids=["sent", "kept"])
def test_so_has_the_search_that_lists_instances(lock):
    size = {"on": "queue", "items": 3, "steps": 2, "weights": [2, 3], "versus": "greedy"}
    shared, alone = (worst_case(coin(lock), workers=workers, **size) for workers in (3, 1))
    assert bool(shared.counts["parts-in-processes"]) == (lock is None)
    assert (shared, shared.counts["nodes"]) == (alone, alone.counts["nodes"])
