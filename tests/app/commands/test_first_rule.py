"""Each usual slip in a first rule gets a message that names the next step."""

import sys
from pathlib import Path

import cloudpickle
import pytest
from support import refusal, run

from whacamole import prove
from whacamole.render.prints import prints_aside

SMALL = ("--on", "fifo", "--items", 3)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rule(*lines):
    body = "".join(f"    {line}\n" for line in lines)
    Path("rule.py").write_text(f"from whacamole import earliest, heaviest\ndef mine(pending):\n{body}")
    return "rule.py:mine"


def test_a_file_alone_is_offered_its_functions_and_is_not_run():
    Path("rule.py").write_text("1 / 0\ndef _helper(): ...\ndef mine(pending): ...\nclass Other: ...\n")
    assert "Write rule.py:mine or rule.py:Other." in refusal("search", "rule.py", *SMALL)
    assert "Did you mean rule.py?" in refusal("search", "rule:mine", *SMALL)
    Path("rule.py").write_text("def mine(")
    assert "Write rule.py:function." in refusal("search", "rule.py", *SMALL)


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        ("earliest(pending, pending[0].weight)", "earliest takes only at_least=, after="),
        ("heaviest(pending, key=id)", "heaviest takes only after="),
    ],
)
def test_a_wrong_call_of_a_helper_is_told_the_keywords(call, remedy):
    assert remedy in refusal("search", rule(f"return {call}"), *SMALL)


def test_many_printed_lines_are_explained_unless_they_come_from_one_run():
    mine = rule("print('seen\\n' * 60)", "return heaviest(pending)")
    searched = run("search", mine, *SMALL, "--save", "bad.csv")
    assert searched.stderr.count("what your code printed") == 1
    assert "seen" not in searched.stdout
    assert set(run("replay", mine, "bad.csv").stderr.split()) == {"seen"}
    assert "printed" not in run("search", "greedy", *SMALL).stderr


def test_a_function_that_holds_standard_output_can_be_sent_to_a_worker():
    with prints_aside():
        assert cloudpickle.loads(cloudpickle.dumps(sys.stdout)) is sys.stderr


@pytest.mark.parametrize(
    ("line", "remedy"),
    [("print(pending)", "Print single items"), ("if len(pending) == 0: return None", "It is never empty")],
)
def test_a_rule_that_tells_the_width_is_led_to_a_certificate(line, remedy):
    mine = rule(line, "return heaviest(pending)")
    text = run("prove", mine, *SMALL).stdout
    assert remedy in text
    variant = text.partition("for a certificate, prove it on ")[2].split()[0]
    assert run("prove", mine, "--on", variant, "--items", 2, "--certificate", "proof.json").exit_code == 0
    assert run("check", "proof.json").exit_code == 0


@pytest.mark.parametrize("variant", ["fifo", "fifo+width2"])
def test_an_endless_counter_is_told_how_to_wrap_around(variant):
    Path("turns.py").write_text(
        "from whacamole import heaviest\n"
        "def turns(pending, memory):\n"
        "    memory['n'] = memory.get('n', 0) + 1\n"
        "    return heaviest(pending)\n"
    )
    assert "n = (n + 1) % 2" in run("prove", "turns.py:turns", "--on", variant, "--items", 2).stdout


def test_a_certificate_from_python_says_why_it_needs_the_algorithm():
    prove(lambda pending: pending[0], on="fifo+width1", items=2, certificate="proof.json")
    assert "passed in Python, so it names no file" in run("check", "proof.json").stdout
