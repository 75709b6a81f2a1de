"""A function that can tell a search from a replay is refused, and never gets another function's answer."""

import math
from dataclasses import dataclass

import pytest
from generated import VARIANTS, generated_algorithm, heavy

from whacamole import AlgorithmError, check, prove, worst_case
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.replay import audit
from whacamole.models.variants import parse_variant


@dataclass(frozen=True)
class Mode:
    name: str


LATE, LATE_LIST, LATE_TUPLE = Mode("late"), ["late"], ("late",)


def careless_later(late):
    def algorithm(pending, memory):
        before, memory["mode"] = memory.get("mode"), late
        return pending[0] if before is late else heavy(pending)

    return algorithm


def by_address(pending, memory):
    old, memory["seen"] = memory.get("seen", []), [id(item) for item in pending]
    return next((item for item in pending if id(item) in old), heavy(pending))


def tie_by_address(pending):
    return min((-item.weight, id(item), item) for item in pending)[2]


def by_order_of_a_set(pending, memory):
    turns = memory.setdefault("turns", {0, 1})
    turns.add(turn := turns.pop())
    return pending[0] if turn else heavy(pending)


def by_text_of_an_item(pending):
    texts = list(map(repr, pending))
    return next((item for item in pending if texts.count(repr(item)) > 1), heavy(pending))


def by_type(pending):
    return pending[0] if type(pending[0].weight).__name__ == "Exact" else heavy(pending)


@pytest.mark.parametrize(
    "algorithm",
    [careless_later(LATE_TUPLE), by_address, tie_by_address, by_order_of_a_set, by_text_of_an_item],
)
def test_it_is_refused(algorithm):
    with pytest.raises(AlgorithmError, match=r"test_audit\.py:\d+: .* two runs differed on the items"):
        worst_case(algorithm, on="queue+width3", items=5)


@pytest.mark.parametrize("late", [LATE, LATE_LIST])
def test_an_object_from_outside_keeps_its_identity_in_memory(late):
    assert worst_case(careless_later(late), on="queue", items=3).ratio == math.inf


def test_the_text_of_a_weight_may_be_printed_but_not_compared(capsys):
    def chatty(pending):
        print(pending[0].weight, f"{pending[-1].weight}", pending)
        return heavy(pending)

    def twins(pending):
        return pending[0] if str(pending[0].weight) == str(pending[-1].weight) else heavy(pending)

    assert worst_case(chatty, items=2).ratio == 2
    assert "w0 w0 (Item(weight=w0),)" in capsys.readouterr().out
    with pytest.raises(AlgorithmError, match=r"test_audit\.py:\d+: twins is steered by the text"):
        worst_case(twins, items=2)


def test_the_checker_refuses_it_too(tmp_path):
    prove(lambda pending: heavy(pending), on="queue+width2", certificate=(path := tmp_path / "proof.json"))
    assert "tests the type of a weight" in check(path, algorithm=by_type).reason


@pytest.mark.parametrize("name", [*VARIANTS, "packets", "packets+agreeable+span99", "packets+monotone+span2"])
def test_honest_functions_pass_on_many_legal_instances(name):
    variant = parse_variant(name)
    instances = audit._instances(name, variant.only_weights or audit._WEIGHTS, 4, 3)
    assert len(instances) == 20
    assert max(len(each.items) for each in instances) == 4
    assert not any(variant.violation(each.items) for each in instances)
    for seed in range(4):
        audit.audit(Algorithm(generated_algorithm(seed + len(name))), variant, None, 4, 3)
