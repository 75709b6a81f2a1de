"""The rule `endgame` changes neither an answer nor its witness."""

from collections import Counter

import pytest
from generated import FEATURES, generated_algorithm

from whacamole import AlgorithmError, heaviest, sqrt, worst_case
from whacamole.search.worst_case.deterministic import coordinator
from whacamole.search.worst_case.deterministic.coordinator import lemmas_fail

QUEUES = (
    "queue+decremental",
    "fifo",
    "queue",
    "queue+span2",
    "queue+monotone",
    "fifo+width3",
    "queue+lifespan2",
)


@pytest.fixture(autouse=True)
def always(monkeypatch):
    monkeypatch.setattr(coordinator, "lemmas_fail", lambda *_: True)


@pytest.mark.parametrize("seed", range(500, 514))
def test_it_changes_no_result(seed):
    algorithm, variant = generated_algorithm(seed, FEATURES), QUEUES[seed % len(QUEUES)]
    size = {"on": variant, "items": 4 + ("decremental" in variant), "steps": 2 + seed % 4, "workers": 1}
    assert worst_case(algorithm, **size) == worst_case(algorithm, without=["endgame"], **size)


@pytest.mark.parametrize("steps", [3, 12])
def test_it_finds_the_long_witness_of_a_rule_that_remembers_weights(steps):
    size = {"on": "queue+decremental", "items": 6, "steps": steps, "workers": 1}
    result = worst_case("mark-and-pick", **size)
    assert result.counts["endgame"] > 0
    assert result == worst_case("mark-and-pick", without=["endgame"], **size)
    assert steps < 12 or result.ratio == (5 + sqrt(5)) / 4


@pytest.mark.parametrize(
    ("algorithm", "variant", "ratio"),
    [
        ("edf", "queue+decremental", (25 - 3 * sqrt(5)) / 10),
        ("edf", "fifo", (25 - 3 * sqrt(5)) / 10),
        ("dec-que-efh", "queue+decremental", (64 - 4 * sqrt(13)) / 27),
    ],
)
def test_it_keeps_a_worst_case_in_which_opt_needs_every_step_before_a_deletion(algorithm, variant, ratio):
    assert worst_case(algorithm, on=variant, items=6, workers=1).ratio == ratio


def test_a_fault_in_an_endgame_is_raised():
    def rule(pending, memory):
        memory["calls"] = memory.get("calls", 0) + 1
        return pending[9] if (memory["calls"], len(pending)) == (2, 3) else heaviest(pending)

    with pytest.raises(AlgorithmError, match="IndexError"):
        worst_case(rule, on="queue+decremental", items=4)


def test_it_is_turned_on_only_where_the_work_grows_fast_and_lemmas_cut_little():
    weak, strong = Counter(ceiling=9, restart=3), Counter(ceiling=9, restart=8)
    assert lemmas_fail([2_000, 20_000, 11_000], weak)
    assert not lemmas_fail([2_000, 20_000, 11_000], strong)
    assert not lemmas_fail([2_000, 20_000, 1_000], weak)
    assert not lemmas_fail([8_000, 20_000, 11_000], weak)
    assert lemmas_fail([8_000, 20_000, 11_000], weak, have_failed=True)
