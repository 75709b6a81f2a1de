import hashlib
import json
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest
from support import ROOT, refusal, run_json, write_algorithm

from whacamole import PHI, InputError, worst_case
from whacamole.models.protocol.loading import load_algorithm
from whacamole.models.variants import parse_variant
from whacamole.search.game.game import Game
from whacamole.search.worst_case.deterministic.lemmas import PositionKeys

SEARCH = ("search", "edf", "--on", "queue", "--items", 4)
SAVING_OFTEN = """
from whacamole import cli
from whacamole.search.worst_case.deterministic import checkpoint
from whacamole.search.worst_case.deterministic import cores
checkpoint._SAVE_EVERY_SECONDS = cores._SLICE_SECONDS = 0.01
cli.main()
"""
THRESHOLD = """
    from fractions import Fraction
    LONG = {long}
    def factor(pending):
        return Fraction(1, 2) if len(pending) > LONG else Fraction(2, 3)
    def mine(pending):
        top = max(item.weight for item in pending)
        return next(item for item in pending if item.weight >= factor(pending) * top)
"""


def stored_nodes(path):
    return sum(json.loads(path.read_text())["state"]["nodes"]) if path.exists() else 0


@pytest.mark.slow
def test_a_killed_search_resumes_to_the_same_answer(tmp_path):
    path = tmp_path / "run.json"
    arguments = ["search", "edf", "--on", "queue", "--items", "8", "--checkpoint", str(path)]
    expected = worst_case("edf", on="queue", items=8)
    process = subprocess.Popen([sys.executable, "-c", SAVING_OFTEN, *arguments, "--workers", "1"])
    while stored_nodes(path) < expected.counts["nodes"] / 3 and process.poll() is None:
        time.sleep(0.02)
    process.kill()
    assert process.wait() != 0
    assert json.loads(path.read_text())["state"]["parts"]
    resumed = worst_case("edf", on="queue", items=8, checkpoint=path)
    assert resumed == expected
    assert resumed.counts["nodes"] < 0.97 * expected.counts["nodes"]


def test_a_search_that_is_stopped_again_and_again_gets_there(tmp_path):
    path = tmp_path / "run.json"
    expected = worst_case("fifo-que-eh-literal", on="fifo", items=6)
    for attempt in range(1, 100):
        result = worst_case(
            "fifo-que-eh-literal", on="fifo", items=6, checkpoint=path, time_limit=0.1 * attempt
        )
        if result.complete:
            break
    assert result == expected


def test_a_finished_search_answers_without_searching(tmp_path):
    first = worst_case("edf", items=4, checkpoint=tmp_path / "run.json")
    again = worst_case("edf", items=4, checkpoint=tmp_path / "run.json")
    assert again == first
    assert "nodes" not in again.counts


def test_a_checkpoint_of_format_1_resumes(tmp_path):
    path = shutil.copy(ROOT / "tests/stored" / "checkpoint-1.json", tmp_path)
    assert json.loads(Path(path).read_text())["state"]["parts"]
    resumed, fresh = worst_case("edf", items=7, checkpoint=path), worst_case("edf", items=7)
    assert replace(resumed, replay=fresh.replay) == fresh
    # It keeps the witness that it had found.
    assert [item[1:] for item in resumed.witness.items] == [
        (weight, 1, last) for weight, last in [(254, 3), (254, 3), (254, 3), (255, 4), (255, 5), (411, 6)]
    ]


def test_a_checkpoint_of_format_1_against_the_adaptive_adversary_resumes(tmp_path):
    path = shutil.copy(ROOT / "tests/stored" / "checkpoint-adaptive-1.json", tmp_path)
    search = {"on": "fifo", "items": 4, "weights": (2, 3), "adversary": "adaptive"}
    for _ in range(2):
        assert worst_case("edf", checkpoint=path, **search).ratio == worst_case("edf", **search).ratio


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (("search", "greedy", "--on", "queue", "--items", 4), "another algorithm"),
        ((*SEARCH, "--set", "c=1/2"), "another set of constants"),
        (("search", "edf", "--on", "fifo", "--items", 4), "another variant"),
        (("search", "edf", "--on", "queue", "--items", 5), "another number of items"),
        ((*SEARCH, "--weights", "1,2"), "another set of weights"),
        ((*SEARCH, "--without", "restart"), "another set of pruning rules"),
    ],
)
def test_a_checkpoint_of_another_search_is_refused_and_kept(tmp_path, other, cause):
    path = tmp_path / "run.json"
    run_json(*SEARCH, "--checkpoint", path)
    before = path.read_bytes()
    assert cause in refusal(*other, "--checkpoint", path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: "[1, 2]", "damaged"),
        (lambda text: text.replace('"attained": false', '"attained": true'), "damaged"),
        (lambda text: text.replace('"format": 3', '"format": 4'), "newer"),
    ],
)
def test_a_damaged_checkpoint_is_refused_and_kept(tmp_path, damage, cause):
    path = tmp_path / "run.json"
    run_json(*SEARCH, "--checkpoint", path)
    path.write_text(damaged := damage(path.read_text()))
    assert cause in refusal(*SEARCH, "--checkpoint", path)
    assert path.read_text() == damaged


def test_an_edit_that_shows_only_at_depth_is_noticed_but_a_comment_is_not(tmp_path):
    path = tmp_path / "run.json"
    worst_case(write_algorithm(tmp_path, THRESHOLD.format(long=4)), items=5, checkpoint=path)
    commented = write_algorithm(tmp_path, THRESHOLD.format(long="4  # a note"))
    assert worst_case(commented, items=5, checkpoint=path).complete
    with pytest.raises(InputError, match="another algorithm"):
        worst_case(write_algorithm(tmp_path, THRESHOLD.format(long=5)), items=5, checkpoint=path)


def test_another_python_is_named_as_the_cause(tmp_path):
    path, mine = tmp_path / "run.json", write_algorithm(tmp_path, THRESHOLD.format(long=4))
    worst_case(mine, items=3, checkpoint=path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"python": "3.99"}))
    assert worst_case(mine, items=3, checkpoint=path).complete
    path.write_text(json.dumps(json.loads(path.read_text()) | {"python": "3.99"}))
    # Another Python compiles the same text to other code.
    with pytest.raises(InputError, match=r"made under Python 3\.99, and this is Python 3\.\d+\. It is left"):
        worst_case(write_algorithm(tmp_path, THRESHOLD.format(long=5)), items=3, checkpoint=path)


@pytest.mark.slow
def test_a_full_cache_costs_only_time():
    roomy = worst_case("fifo-que-eh", on="queue", items=6, workers=1)
    cramped = worst_case("fifo-que-eh", on="queue", items=6, workers=1, cache_megabytes=1)
    assert cramped == roomy
    assert cramped.counts["nodes"] > roomy.counts["nodes"]


HIDING_PLACES = {
    "a cached function": ("@functools.cache\ndef value(): return SHARE", "value()"),
    "a static method": ("class Rule:\n  @staticmethod\n  def value(): return SHARE", "Rule.value()"),
    "a base class": ("class Base:\n  value = SHARE\nclass Rule(Base): pass", "Rule.value"),
    "a property": ("class Rule:\n  value = property(lambda _: SHARE)\nrule = Rule()", "rule.value"),
    "a constructor": ("class Rule:\n  def __init__(self): self.value = SHARE", "Rule().value"),
    "a dataclass": ("@dataclass\nclass Rule:\n  def value(_): return SHARE\nrule = Rule()", "rule.value()"),
    "a named tuple": ("class Rule(NamedTuple):\n  def value(_): return SHARE\nrule = Rule()", "rule.value()"),
    "a long array": ("table = numpy.array([1] * 999 + [SHARE] + [1] * 999)", "float(table[999])"),
}
HIDDEN = """
import functools, numpy
from dataclasses import dataclass
from typing import NamedTuple
{}
def mine(pending):
    bar = ({} if len(pending) > 3 else 1) * max(item.weight for item in pending)
    return next(item for item in pending if item.weight >= bar)
"""


@pytest.mark.parametrize("place", HIDING_PLACES)
def test_an_edit_is_noticed_wherever_it_hides(tmp_path, place):
    def search(share):
        source = HIDDEN.format(*HIDING_PLACES[place]).replace("SHARE", share)
        return worst_case(write_algorithm(tmp_path, source), items=4, checkpoint=tmp_path / "run.json")

    assert search("0.9") == search("0.9")
    with pytest.raises(InputError, match="another algorithm"):
        search("0.1")


def test_a_lemma_is_stored_under_the_digest_of_its_positions_text():
    def rule(pending, memory):
        memory["bar"] = pending[-1], pending[0].weight * PHI
        return pending[0]

    game = Game(load_algorithm(rule), parse_variant("packets+speed2"), reach=2)
    reached, keys = [game.start], PositionKeys()
    for position in reached:
        fields = position[:13] if position.turn else position[:11]
        assert keys.of(position) == hashlib.blake2b(repr(fields).encode(), digest_size=16).hexdigest()
        reached += [move.target for move in game.moves(position) if len(reached) < 300]
    assert any(position.turn for position in reached)
