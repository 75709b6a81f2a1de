"""Constants of every type are set, reported and checked alike."""

import functools
import json
from fractions import Fraction

import pytest
from support import refusal, run, run_json, write_algorithm

from whacamole import PHI, InputError, check, replay, worst_case

SOURCE = """
    from enum import Enum, IntEnum

    class Rule(str, Enum):
        TOP = "top"
        FIRST = "early"

    class Level(IntEnum):
        LOW = 0
        HIGH = 1

    def mine(pending, *, careful=True, rule=Rule.TOP, level=Level.HIGH, tag="x", c=0.5, order=("a", "b")):
        if not careful or rule is Rule.FIRST or level is Level.LOW:
            return pending[0]
        return max(pending, key=lambda item: item.weight)
"""
SMALL = ("--on", "queue", "--items", 2, "--workers", 1)
TIGHT = "fifo-que-eh-tight-1"


@pytest.fixture
def mine(tmp_path):
    return write_algorithm(tmp_path, SOURCE)


@pytest.mark.parametrize(
    ("setting", "reported"),
    [
        ("careful=false", False),
        ("rule=FIRST", "FIRST"),
        ("rule=first", "FIRST"),
        ("rule=early", "FIRST"),
        ("level=0", "LOW"),
    ],
)
def test_a_result_records_what_was_set_and_passes_check(mine, tmp_path, setting, reported):
    output = run_json("search", mine, *SMALL, "--set", setting)
    assert output["ratio"]["exact"] == "inf"
    assert output["parameters"][setting.partition("=")[0]] == reported
    (path := tmp_path / "result.json").write_text(json.dumps(output))
    assert check(path, algorithm=mine)


def test_a_certificate_names_an_enums_member(mine, tmp_path):
    title = "(careful = true, rule = TOP, level = HIGH, tag = x, c = 1/2)"
    assert title in run("search", mine, *SMALL, "--certificate", tmp_path / "c.json").stdout
    assert title in check(tmp_path / "c.json").statement


@pytest.mark.parametrize(
    ("setting", "message"), [("rule=last", "Choose from: TOP, FIRST"), ("order=3", "of the type tuple")]
)
def test_what_cannot_be_converted_is_refused(mine, setting, message):
    assert message in refusal("replay", mine, TIGHT, "--set", setting)


@pytest.mark.parametrize("command", [("replay",), ("regress",), ("draw", "-o", "run.svg")])
def test_a_replay_shows_its_constants(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arguments = (*command, "edf", TIGHT, "--set", "c=0.5")
    assert "edf (c = 1/2) on " in run(*arguments).stdout
    assert run_json(*arguments)["parameters"] == {"c": {"exact": "1/2", "value": 0.5}}


@pytest.mark.parametrize("is_certificate", [False, True])
def test_a_note_tells_of_other_constants_in_the_file(mine, tmp_path, caplog, is_certificate):
    path = tmp_path / "result.json"
    output = run_json("search", mine, *SMALL, "--set", "careful=false", "--certificate", path)
    if not is_certificate:
        path.write_text(json.dumps(output))
    replay(mine, path, parameters={"careful": False})
    replay("edf", path)
    assert not caplog.text
    replay(mine, path)
    assert "parameters={'careful': 'false'}" in caplog.text
    run("replay", mine, path)
    assert "--set careful=false" in caplog.text


@pytest.mark.parametrize(
    "test", ["c <= 0.3", "0.3 == c", "1 - c == 0.7", "c in {0.3}", "{0.6: 1}.get(2 * c)"]
)
@pytest.mark.parametrize(("default", "parameters"), [("0.3", None), ("0.9", {"c": "3/10"})])
def test_a_constant_equals_the_float_that_it_stands_for(test, default, parameters):
    waits = eval(f"lambda pending, c={default}: None if {test} else pending[0]")
    assert worst_case(waits, items=1, parameters=parameters).ratio == float("inf")


def test_a_test_of_a_float_constants_type_is_an_assumption():
    def rule(pending, c=0.3):
        return None if isinstance(c, float) else pending[0]

    assert "tells a constant" in worst_case(rule, items=1).assumes[0]


@pytest.mark.parametrize(
    ("default", "test"),
    [
        ("0.9", "round(c, 2) == 0.3"),
        ("0.9", "f'{c:.2f}' == '0.30'"),
        ("1 / PHI", "c <= 0.3"),
        ("1", "c in {Fraction(3, 10)}"),
    ],
)
def test_a_constant_that_is_set_acts_as_its_default_would(default, test):
    waits = eval(
        f"lambda pending, c={default}: None if {test} else pending[0]", {"PHI": PHI, "Fraction": Fraction}
    )
    assert worst_case(waits, items=1, parameters={"c": "0.3"}).ratio == float("inf")


def test_a_methods_default_does_not_replace_the_constructors():
    class Patient:
        def __init__(self, waits=True):
            self.waits = waits

        def pick(self, pending, waits=None):
            return None if (self.waits if waits is None else waits) else pending[0]

    assert worst_case(Patient, items=1).ratio == float("inf")
    Patient.pick.__defaults__ = (False,)
    with pytest.raises(InputError, match="two defaults"):
        worst_case(Patient, items=1)


def test_a_decorators_own_parameters_count():
    def inner(pending, waits=False, c=1):
        return None if waits and c == 2 else pending[0]

    @functools.wraps(inner)
    def outer(pending, *more, waits=True, **constants):
        return inner(pending, *more, waits=waits, **constants)

    assert worst_case(outer, items=1, parameters={"c": 2}).ratio == float("inf")
