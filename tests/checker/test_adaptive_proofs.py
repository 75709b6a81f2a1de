"""Proofs for randomized rules. No bound that the checker accepts may lie below what a strategy reaches."""

import json
import random
import re
import shlex
from fractions import Fraction

import pytest
from support import refusal, run, run_json, write_algorithm

from whacamole import PHI, check, contenders, earliest, heaviest, prove, worst_case
from whacamole.certificates.amortized.upper import NoBound, fitted, headers
from whacamole.checker.document import Rejected
from whacamole.models.numbers.exact import Exact
from whacamole.models.protocol.loading import load_algorithm
from whacamole.models.variants import parse_variant

ADAPTIVE = {"adversary": "adaptive", "workers": 1}
LADDER = ("prove", "rmix-ladder", "--on", "queue", "--workers", 1)


def ladder_ratio(k):
    return 1 / (1 - Fraction(k, k + 1) ** k)


def generated_rule(seed, on):
    """Draws among early items, the second heaviest, a remembered item, a contender, and waiting."""
    draw = random.Random(seed)
    kinds = ["early", "early", "first", "second", "wait", "kept", *["urgent"] * 2 * ("span" in on)]
    rungs = [(draw.choice(kinds), Fraction(draw.randint(2, 3), 4), draw.randint(1, 2)) for _ in range(2)]
    rungs.append(("early", Fraction(1), 2))
    remembers, total = any(kind == "kept" for kind, *_ in rungs), sum(share for *_, share in rungs)

    def rule(pending, memory):
        heavy, chances = heaviest(pending), {}
        for kind, bar, share in rungs:
            if kind == "early":
                pick = earliest(pending, at_least=bar * heavy.weight)
            elif kind == "second":
                pick = heaviest(pending, other_than=heavy, default=heavy)
            elif kind == "kept":
                pick = memory["heavy"] if memory.get("heavy") in pending else heavy
            elif kind == "urgent":
                pick = next(each for each in contenders(pending) if each.weight >= bar * heavy.weight)
            else:
                pick = pending[0] if kind == "first" else None
            chances[pick] = chances.get(pick, 0) + Fraction(share, total)
        if remembers:
            memory["heavy"] = heavy
        return chances

    return rule


def compare_games_with_the_search(seed, on, weights=None, items=3):
    rule = generated_rule(seed, on)
    reached = worst_case(rule, on=on, items=items, weights=weights or "199,200,299,300,400", **ADAPTIVE).ratio
    algorithm, bounds = load_algorithm(rule), []
    for header in headers(algorithm, parse_variant(on), weights and tuple(map(Exact, weights))):
        try:
            found = fitted(header, algorithm, lambda: None)
        except NoBound:
            continue
        assert found.cases.certified(found.ratio, found.cones)["adversary"] == "adaptive"
        with pytest.raises(Rejected):
            found.cases.certified(reached - Fraction(1, 10**6), found.cones)
        bounds.append(found.ratio)
    assert min(bounds) >= reached
    return min(bounds), reached


VARIANTS = ("queue", "set", "packets+span2", "fifo+width2", "set+width2", "queue+decremental")


@pytest.mark.parametrize(("seed", "on"), list(enumerate(VARIANTS[:4])))
def test_no_game_proves_less_than_a_strategy_reaches(seed, on):
    compare_games_with_the_search(seed, on)


@pytest.mark.slow
@pytest.mark.parametrize("on", VARIANTS)
def test_nor_on_more_rules(on):
    for seed in range(10, 13):
        compare_games_with_the_search(seed, on)


def test_on_listed_weights_the_board_is_exact():
    upper, reached = compare_games_with_the_search(1, "queue+width2+decremental", weights=[2, 3], items=2)
    assert upper == reached > 1


@pytest.mark.parametrize("k", [2, 3, 5, pytest.param(9, marks=pytest.mark.slow)])
def test_the_ladder_has_its_ratio_exactly(k, tmp_path):
    proof = prove("rmix-ladder", on="queue", parameters={"k": k}, certificate=tmp_path / "c.json", **ADAPTIVE)
    assert (proof.verdict, proof.lower, proof.upper) == ("proved", ladder_ratio(k), ladder_ratio(k))
    assert proof.upper * 0.999 <= proof.witness.ratio < proof.upper
    assert (
        "against an adaptive adversary and so against an oblivious one"
        in check(tmp_path / "c.json").statement
    )


def test_a_users_ladder_with_irrational_rungs():
    def mine(pending):
        heavy = heaviest(pending)
        early = earliest(pending, at_least=heavy.weight / PHI)
        return heavy if early is heavy else {early: 0.5, heavy: 0.5}

    proof = prove(mine, on="queue", **ADAPTIVE)
    assert (proof.verdict, proof.upper) == ("proved", 3 / PHI)


def test_a_ladder_on_contenders_gains_from_a_short_span():
    def mine(pending):
        heavy = heaviest(pending)
        urgent = next(each for each in contenders(pending) if 3 * each.weight >= 2 * heavy.weight)
        return heavy if urgent is heavy else {urgent: 0.5, heavy: 0.5}

    proof = prove(mine, on="packets+span2", **ADAPTIVE)
    assert (proof.verdict, proof.upper) == ("proved", Fraction(5, 3))


def test_a_strategy_refutes_only_an_adaptive_claim(tmp_path):
    files = ("--certificate", tmp_path / "c.json", "--save", tmp_path / "tree.json")
    result = run_json(*LADDER, "--ratio", "1.79", "--adversary", "adaptive", *files, status=1)
    assert result["witness"]["kind"] == check(tmp_path / "c.json").kind == "adaptive-witness"
    (tmp_path / "result.json").write_text(json.dumps(result))
    assert check(tmp_path / "c.json").verdict == check(tmp_path / "result.json").verdict == "valid"
    assert check(tmp_path / "tree.json", algorithm="rmix-ladder").verdict == "valid"
    result = run_json(*LADDER, "--ratio", "1.79", "--items", 3, status=3)
    assert (result["lower"]["exact"], result["upper"]["exact"]) == ("5/3", "9/5")
    assert "and so against the oblivious one" in run(*LADDER, "--ratio", "1.8").stdout


@pytest.mark.parametrize("changes", [{"ratio": "179/100"}, {"adversary": None}, {"variant": "set"}])
def test_a_changed_certificate_is_rejected(changes, tmp_path):
    prove("rmix-ladder", on="queue", ratio=2, certificate=(path := tmp_path / "c.json"), **ADAPTIVE)
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))
    assert "leaves the cones" in check(path).reason


def test_a_rule_that_loops_needs_a_width(tmp_path):
    source = """
        def mine(pending):
            heavy = max(pending, key=lambda item: item.weight)
            early = next(item for item in pending if item.weight >= heavy.weight / 2)
            return heavy if early is heavy else {early: 0.5, heavy: 0.5}
    """
    start = ("prove", write_algorithm(tmp_path, source), "--ratio", 2, "--items", 2, "--workers", 1)
    advice = run_json(*start, "--on", "queue", status=3)["reason"].rpartition("with ")[2]
    path = tmp_path / "c.json"
    assert run_json(*start, *advice.split(), "--certificate", path)["states"] == 8
    assert check(path).verdict == "valid"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"variant": "queue+width3+speed2"}))
    assert "one pick in a step" in check(path).reason


def test_the_remedy_for_probabilities_that_vary_brings_a_proof(tmp_path):
    source = """
        def mine(pending):
            if len(pending) == 1:
                return pending[0]
            total = sum(item.weight for item in pending)
            return {item: item.weight / total for item in pending}
    """
    start = ("prove", write_algorithm(tmp_path, source), "--ratio", 3, "--items", 2, "--workers", 1)
    result = run_json(*start, "--on", "fifo+width2", status=3)
    assert result["lower"]["value"] > 1 and result["exhausted"] == 2 and result["searched_weights"]
    assert run_json(*start, *shlex.split(result["reason"].rpartition("give ")[2]))["verdict"] == "proved"


@pytest.mark.parametrize("more", [(), ("--weights", "1,2,5"), ("--adversary", "adaptive")])
def test_the_remedy_for_logarithms_brings_a_result(more):
    result = run_json("prove", "rmix", "--on", "queue", "--items", 2, "--workers", 1, *more, status=3)
    assert result["upper"] is None and result["lower"]["value"] > 1.2 and "rmix-ladder" in result["reason"]
    command, options = re.search(r"use `whacamole (\w+)` with (.*)", result["reason"]).groups()
    assert run_json(command, "rmix", "--on", "queue", "--items", 2, *options.split())["complete"]


def test_a_ratio_may_hold_e(tmp_path):
    path = tmp_path / "c.json"
    result = run_json(*LADDER, "--ratio", "e/(e-1)", "--certificate", path, status=1)
    assert result["claim"]["value"] == pytest.approx(1.5819767068693265) and check(path).verdict == "valid"
    assert prove("greedy", on="set", ratio="e - 1/2", items=2).verdict == "proved"
    assert prove("rmix", on="queue", ratio="1/(1-e^-1)", items=2).verdict == "unknown"
    assert "divides by zero" in refusal(*LADDER, "--ratio", "e/0")
    assert "out of place" in refusal(*LADDER, "--weights", "1,e")


def test_the_rungs_must_be_counted():
    assert "whole number" in refusal(*LADDER, "--set", "k=3/2")
