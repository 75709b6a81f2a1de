"""An upper bound is a theorem about the program that its certificate stores."""

import json

import pytest
from support import ROOT, edited, refusal, run, write_algorithm

from whacamole import check, earliest, heaviest, prove, sqrt
from whacamole.certificates import upper_bounds
from whacamole.checker.document import Rejected
from whacamole.checker.upper.sums import LEAD, Fact, contradict

GREEDY = "from whacamole import heaviest\n\ndef mine(pending):\n    return heaviest(pending)\n"


@pytest.fixture(scope="module")
def text(tmp_path_factory):
    path = tmp_path_factory.mktemp("program") / "proof.json"
    prove("fifo-que-eh", on="fifo", items=4, workers=1, certificate=path)
    return path.read_text()


@pytest.fixture
def alone(text):
    """Its function is not at hand, so only the theorem can reject it."""
    return json.loads(text) | {"algorithm": {"source": "function", "name": "rule", "parameters": {}}}


def saved(folder, document):
    (path := folder / "changed.json").write_text(json.dumps(document))
    return path


def test_the_theorem_needs_no_function(alone, tmp_path):
    result = run("check", saved(tmp_path, alone))
    assert result.exit_code == 0
    assert result.stdout.startswith("valid: The program in this certificate has a ratio of at most 9/5 ")
    assert "the decision program alone" in result.stdout


def test_no_node_can_be_changed(alone, tmp_path):
    changes = []
    for at, node in enumerate(alone["program"]["nodes"]):
        path = f"program.nodes.{at}"
        changes += [{f"{path}.pick": None}] if "pick" in node else [{f"{path}.answers": node["answers"][1:]}]
        changes += [{f"{path}.at_least.0.1": "0.6"}] if "at_least" in node else []
    assert len(changes) > 10
    assert {check(saved(tmp_path, edited(alone, each))).verdict for each in changes} == {"rejected"}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"program.nodes.-1.answers.0.1": 10**6}, "program.nodes"),
        ({"program.nodes.0.memory": 99}, "memory"),
        ({"program.memories": []}, "is empty"),
        ({"sums.0.1": -1}, "not positive"),
        ({"sums.0": [1]}, "indices and factors"),
        ({"states.0.cones.0.hints": ["1"]}, "whole numbers"),
    ],
)
def test_a_malformed_program_or_hint_is_bad_input(changes, cause, alone, tmp_path):
    assert cause in refusal("check", saved(tmp_path, edited(alone, changes)))


def test_a_sum_contradicts_only_with_a_strict_fact_and_without_the_lead():
    low, high = Fact({0: 1, 1: -1}, False), Fact({0: -1, 1: 1}, True)
    assert contradict([low, high], [(0, 1), (1, 1)])
    assert not contradict([low, high], [(0, 1), (1, 2)])
    assert not contradict([low, high._replace(is_strict=False)], [(0, 1), (1, 1)])
    assert not contradict([Fact({LEAD: -1}, True)], [(0, 1)])
    assert not contradict([low], [(0, 1), (1, 1)])


def test_the_program_reads_as_the_paper_does():
    result = run("check", ROOT / "docs/certificates/proofs/dec-que-efh.json", "--program")
    assert result.exit_code == 0
    assert len(result.stdout.splitlines()) <= 80
    assert "    b = the earliest pending item of at least (1+sqrt(13))/8·a\n" in result.stdout
    assert "holds a program" in refusal("check", ROOT / "docs/certificates/queue-2.json", "--program")


def test_a_label_cannot_pass_for_a_line_of_the_program(alone, tmp_path):
    label = alone["program"]["memories"][1]
    alone["program"]["memories"][1] = f"\ncollect {label}"
    for state in alone["states"]:
        state["state"] = state["state"].replace("memory=", "memory=\ncollect ")
    shown = check(saved(tmp_path, alone), program=True).program
    assert "collect {" in shown
    assert "\ncollect {" not in shown


def test_what_is_never_played_is_not_shown(alone, tmp_path):
    before, program = check(saved(tmp_path, alone), program=True).program, alone["program"]
    program["calls"].append([0, {"items": [{"status": "pending"}], "kept": []}, 0])
    for node in program["nodes"]:
        node.get("answers", []).extend([[77, 0]] * ("find" in node))
    assert check(saved(tmp_path, alone), program=True).program == before


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"positive": [[0, 99], [0, -100], [1, 1]]}, "rising variables"),
        ({"positive": [[0, 0], [1, 1]]}, "other than 0"),
        ({"answers": [[None, 0]]}, "true or false"),
        ({"answers": [[1, 0]]}, "true or false"),
    ],
)
def test_a_question_has_only_one_reading(change, cause, alone, tmp_path):
    next(node for node in alone["program"]["nodes"] if "positive" in node).update(change)
    assert cause in refusal("check", saved(tmp_path, alone))


def test_nothing_is_proved_that_the_checker_does_not_accept(monkeypatch, tmp_path):
    def rejecting(*arguments):
        raise Rejected("It leaves the cones.")

    monkeypatch.setattr(upper_bounds, "completed", rejecting)
    proof = prove("greedy", on="set", items=2, workers=1, certificate=tmp_path / "proof.json")
    assert (proof.verdict, proof.upper, list(tmp_path.iterdir())) == ("unknown", None, [])
    assert "the checker does not accept" in proof.reason


def test_an_edit_during_the_run_is_not_certified(tmp_path):
    name, path = write_algorithm(tmp_path, GREEDY), tmp_path / "proof.json"

    def edit(progress):
        (tmp_path / "mine.py").write_text(GREEDY.replace("heaviest(pending)", "pending[0]"))

    assert prove(name, on="set", items=2, workers=1, certificate=path, progress=edit).verdict == "proved"
    assert "has changed" in refusal("check", path)
    write_algorithm(tmp_path, GREEDY)
    assert check(path).agrees


def test_each_case_of_the_pseudocode_reads_as_the_rule_acts(tmp_path):
    def rule(pending):
        heavy, first = heaviest(pending), pending[0]
        early = earliest(pending, at_least=heavy.weight / (sqrt(2) + sqrt(3)))
        return first if early is first else heavy

    prove(rule, on="fifo", ratio=5, items=2, workers=1, certificate=tmp_path / "proof.json")
    shown = check(tmp_path / "proof.json", program=True).program
    assert "of at least (sqrt(3)-sqrt(2))·a\n" in shown
    assert "if c is b: collect b; memory = M0\n        else: collect a; memory = M0" in shown
