"""The two promises: programs written against a release keep working, and what it stored still opens.

The files in stored/ were written by commit 5a57a24, and those in stored/c3e8385/ by that commit unless their
name says otherwise. None is ever edited.
"""

import json
import shutil
import sys
from fractions import Fraction

import pytest
from support import ROOT, run_json
from surface import surface

from whacamole import PHI, check, read_bound, read_instance, replay, worst_case

SECOND = ROOT / "tests" / "stored" / "c3e8385"
OWN_RULE = "rules.py:two_step"
CERTIFICATES = [
    "any-length",
    "bounded",
    "memoryless",
    "randomized-adaptive",
    "randomized-memoryless",
    "randomized-oblivious",
    "strategy",
    "witness",
]
under_the_stored_python = pytest.mark.skipif(
    sys.version_info[:2] != (3, 11), reason="the checkpoint of a user's rule goes by its bytecode"
)


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """A copy, since resuming rewrites a checkpoint."""
    folder = shutil.copytree(ROOT / "tests" / "stored", tmp_path / "stored")
    monkeypatch.chdir(folder)
    return folder


def test_the_released_surface_is_still_there(stored):
    released = {line for file in stored.rglob("surface.txt") for line in file.read_text().splitlines()}
    assert released - surface() == set()


@pytest.mark.parametrize(
    "name", ["instance-1.json", "instance-1.csv", "search-output-1.json", "bounded-1.json"]
)
def test_a_stored_instance_opens_whole(stored, name):
    saved = json.loads((stored / "instance-1.json").read_text())
    instance = read_instance(name)
    assert instance.variant == saved["variant"]
    assert [(item.name, str(item.weight), item.first, item.last) for item in instance.items] == [
        (item["name"], item["weight"], item["first"], item["last"]) for item in saved["items"]
    ]
    assert Fraction(5, 3) * Fraction(999, 1000) <= replay(OWN_RULE, name).ratio < Fraction(5, 3)


@pytest.mark.parametrize("kind", CERTIFICATES)
def test_a_stored_certificate_is_valid(stored, kind):
    assert json.loads((stored / f"{kind}-1.json").read_text())["kind"] == kind
    assert check(f"{kind}-1.json").verdict == "valid"


@pytest.mark.parametrize("command", ["search", "prove"])
def test_stored_output_is_checked_as_a_witness(stored, command):
    assert run_json("check", f"{command}-output-1.json", "--algorithm", OWN_RULE)["verdict"] == "valid"


def test_a_stored_strategy_is_read_back(stored):
    claimed = json.loads((stored / "strategy-1.json").read_text())["ratio"]
    assert str(read_bound("strategy-1.json").ratio) == claimed


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "algorithm", "on", "items", "ratio", "attained"),
    [
        ("own-file", OWN_RULE, "fifo", 8, Fraction(9, 5), False),
        ("sorting", "sorting.py:runner_up", "queue", 6, Fraction(13, 7), False),
        ("packets", "edf", "packets+span3", 7, PHI, True),
    ],
)
def test_a_stored_checkpoint_resumes(stored, name, algorithm, on, items, ratio, attained):
    path = stored / f"checkpoint-{name}-1.json"
    assert json.loads(path.read_text())["state"]["parts"]
    result = worst_case(algorithm, on=on, items=items, checkpoint=path)
    assert (result.ratio, result.attained, result.complete) == (ratio, attained, True)


@pytest.mark.parametrize(
    "name", sorted(file.name for file in SECOND.glob("*.json") if not file.name.startswith("checkpoint"))
)
def test_a_certificate_of_the_second_release_is_valid(stored, name):
    assert check(stored / SECOND.name / name).verdict == "valid"


def test_a_table_of_the_second_release_opens_with_its_variant():
    instance = read_instance(SECOND / "instance.csv")
    assert instance.variant == "packets+span2"
    assert PHI * Fraction(999, 1000) <= replay("edf", instance).ratio <= PHI


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "rule", "on", "items", "ratio"),
    [
        ("alternating", "Alternating", "queue", 7, 2),
        ("counted", "counted", "queue", 7, Fraction(13, 7)),
        ("dict", "with_dict", "queue", 7, Fraction(13, 7)),
        ("setdefault", "with_setdefault", "queue", 7, Fraction(13, 7)),
        ("dated-cache-5a57a24", "with_dated_cache", "packets+span3", 6, Fraction(5, 3)),
        ("dated-cache", "with_dated_cache", "packets+span3", 6, Fraction(5, 3)),
    ],
)
def test_a_checkpoint_of_a_rule_with_outside_state_resumes(stored, name, rule, on, items, ratio):
    folder = stored / SECOND.name
    path = folder / f"checkpoint-{name}.json"
    result = worst_case(f"{folder}/stateful.py:{rule}", on=on, items=items, checkpoint=path, workers=1)
    assert (result.ratio, result.complete) == (ratio, True)


@under_the_stored_python
def test_a_checkpoint_of_a_rule_that_sorts_packets_resumes_with_its_own_numbering(stored):
    rule, size = f"{stored / SECOND.name}/slots.py:fill_from_the_back", {"on": "packets", "items": 4}
    expected = worst_case(rule, without=["twins-in-order"], **size)
    for _ in range(2):
        result = worst_case(rule, checkpoint=stored / SECOND.name / "checkpoint-slots.json", **size)
        assert (result.ratio, result.witness) == (Fraction(9, 5), expected.witness)


@under_the_stored_python
def test_a_checkpoint_of_a_rule_that_remembers_a_constant_resumes(stored):
    folder = stored / SECOND.name
    path = folder / "checkpoint-phases.json"
    assert worst_case(f"{folder}/phases.py:by_phases", on="fifo", items=4, checkpoint=path).ratio == 2
