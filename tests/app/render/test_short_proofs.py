"""`--explain`: few formulas, true tight cases, and a certificate for just what is printed."""

import json
import re
from fractions import Fraction

import pytest
from support import run
from typesetting import pdflatex

from whacamole import check, contenders, heaviest, prove
from whacamole.certificates.amortized import explanation
from whacamole.certificates.amortized.cases import Cone
from whacamole.models.numbers.syntax import to_number


def assert_the_cases_are_tight(proof):
    """Reads each inequality as it is printed, at the weights that are printed."""
    cases = [case for formula in proof.lemma.formulas for case in formula.tight]
    assert cases
    for case in cases:
        values = dict(re.sub(r" \((new|collected).*", "", each).split(" = ") for each in case.weights)
        values["R"] = proof.upper
        text = re.sub(r"\b[a-zR]\b", lambda name, values=values: f"({values[name[0]]})", case.inequality)
        left, right = map(to_number, text.split("≤"))
        assert left == right, case
        assert case.algorithm in case.inequality


@pytest.mark.parametrize(("algorithm", "on"), [("greedy", "set+width3"), ("edf", "queue+width2")])
def test_one_formula_serves_all_states(algorithm, on):
    proof = prove(algorithm, on=on, items=3, workers=1, explain=True)
    assert [formula.forms for formula in proof.lemma.formulas] == [("x",)]
    assert proof.lemma.letters == ("x is the total weight of the items pending only for the adversary",)
    assert str(proof).count("Φ =") == 1
    assert_the_cases_are_tight(proof)


@pytest.mark.parametrize("span", [2, pytest.param(3, marks=pytest.mark.slow)])
def test_a_proof_on_contenders_is_short(span, tmp_path):
    proof = prove(
        "edf", on=f"packets+span{span}", items=3, workers=1, explain=True, certificate=tmp_path / "c.json"
    )
    assert len(str(proof).splitlines()) <= 120 and "stage" not in str(proof)
    assert len(proof.lemma.formulas) <= 5 and all(formula.tight for formula in proof.lemma.formulas)
    assert_the_cases_are_tight(proof)
    assert check(tmp_path / "c.json").verdict == "valid"


@pytest.mark.slow
def test_the_papers_rule_for_fifo_takes_a_page(tmp_path):
    files = {"output": tmp_path / "proof.tex", "certificate": tmp_path / "c.json"}
    proof = prove("fifo-que-eh", on="fifo", items=4, workers=1, **files)
    assert len(proof.lemma.formulas) <= 4
    assert_the_cases_are_tight(proof)
    pdflatex(files["output"])
    cones = [
        cone for state in json.loads(files["certificate"].read_text())["states"] for cone in state["cones"]
    ]
    assert len(cones) == len(proof.potentials) == sum(len(each.states) for each in proof.lemma.formulas)
    assert check(files["certificate"]).verdict == "valid"


def test_the_ladder_needs_no_potential(tmp_path):
    options = {"adversary": "adaptive", "output": tmp_path / "proof.tex", "state_graph": True}
    proof = prove("rmix-ladder", on="queue", workers=1, **options)
    assert [formula.forms for formula in proof.lemma.formulas] == [("0",)] and len(proof.state_graph) == 1
    assert "handed the items" in str(proof)
    assert_the_cases_are_tight(proof)
    pdflatex(options["output"])


def test_a_short_proof_that_the_checker_rejects_is_not_shown(monkeypatch):
    def spoil(graph):
        graph.cones = dict.fromkeys(graph.cones, Cone((), ({},)))

    monkeypatch.setattr(explanation, "shorten", spoil)
    proof = prove("greedy", on="set+width2", items=2, workers=1, explain=True)
    assert any(formula.forms != ("0",) for formula in proof.lemma.formulas)


def test_listed_weights_have_numbers_as_potentials():
    arguments = ("--on", "queue+width2", "--weights", "2,3", "--items", 2, "--workers", 1)
    result = json.loads(run("prove", "greedy", *arguments, "--explain", "--json").stdout)
    assert max(Fraction(each["forms"][0]) for each in result["lemma"]["formulas"]) > 0


def test_arrivals_that_are_announced():
    def mine(pending, upcoming):
        heavy = heaviest(pending)
        if any(each.weight > heavy.weight for each in contenders(upcoming)):
            return next(each for each in contenders(pending) if 2 * each.weight >= heavy.weight)
        return heavy

    options = {"ratio": 3, "items": 2, "workers": 1, "explain": True}
    proof = prove(mine, on="packets+lifespan1+lookahead1", **options)
    assert proof.verdict == "proved" and "about to arrive with deadline 1" in str(proof)


def test_the_theorem_in_latex_says_what_it_assumes(tmp_path):
    def rule(pending):
        try:
            return heaviest(pending)
        except TypeError:
            return None

    prove(rule, on="fifo", ratio=2, items=2, workers=1, output=tmp_path / "proof.tex")
    theorem = (tmp_path / "proof.tex").read_text().split("Lemma.")[0]
    assert "This assumes:" in theorem
    assert "what is caught here" in theorem
