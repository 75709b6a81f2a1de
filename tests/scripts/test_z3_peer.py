"""The benchmark's peer answers the same question as the search."""

import runpy

import pytest
from support import ROOT

from whacamole import Exact, worst_case

is_exceeded = runpy.run_path(str(ROOT / "scripts" / "z3_peer.py"))["is_exceeded"]


@pytest.mark.parametrize("items", [2, 3, 4])
def test_z3_finds_the_same_worst_ratio(items):
    ratio = worst_case("fifo-que-eh", on="fifo", items=items, steps=items).ratio
    assert is_exceeded(items, str(ratio)) is False
    assert is_exceeded(items, str(ratio - Exact(1, 10**9)))


@pytest.mark.parametrize("items", [2, 3, 4])
@pytest.mark.parametrize(
    ("rule", "constants"),
    [("edf", {"c": "5/8"}), (f"{ROOT}/scripts/sorting_rules.py:modified_greedy", {"phi": "8/5"})],
    ids=["edf", "modified_greedy"],
)
def test_z3_finds_the_same_worst_ratio_on_packets(items, rule, constants):
    ratio = worst_case(rule, on="packets", items=items, steps=items, parameters=constants).ratio
    name = rule.rpartition(":")[2]
    assert is_exceeded(items, str(ratio), name) is False
    assert is_exceeded(items, str(ratio - Exact(1, 10**9)), name)
