"""Proofs for any length: exact ratios, refutations, patterns, and the cases that stay unknown."""

import math
import re
from fractions import Fraction

import pytest
from generated import FEATURES, generated_algorithm, some_slow
from support import refusal, run, run_json, write_algorithm

from whacamole import (
    PHI,
    AlgorithmError,
    check,
    earliest,
    heaviest,
    prove,
    read_instance,
    replay,
    sqrt,
    worst_case,
)
from whacamole.models.numbers.syntax import to_number
from whacamole.models.protocol.loading import load_algorithm
from whacamole.models.variants import parse_variant
from whacamole.search.game.pruning import Pruning
from whacamole.search.proof.bounded_width.graph import Graph
from whacamole.search.proof.bounded_width.prover import Prover
from whacamole.search.proof.cones.flow import Detail, Flow
from whacamole.search.run import Run


def checked(algorithm, folder, **options):
    """A proof whose certificate the checker has accepted. The short search leaves the work to the prover."""
    path = folder / "proof.json"
    proof = prove(algorithm, certificate=path, **{"items": 2, "workers": 1} | options)
    outcome = check(path, algorithm=algorithm)
    assert outcome, outcome.reason
    return proof


def prover_of(algorithm, variant):
    return Prover(Graph(load_algorithm(algorithm), parse_variant(variant), None), to_number(1), Run())


@pytest.mark.parametrize(
    ("algorithm", "variant", "ratio"),
    [
        ("greedy", "set+width3", 2),
        ("edf", "queue+width2", PHI),
        ("edf", "fifo+width3", PHI),
        ("edf", "queue+width3", 4 - sqrt(5)),
        ("edf", "fifo+width4", 4 - sqrt(5)),
        ("edf", "packets+span3+width3", PHI),
        ("fifo-que-eh", "fifo+width3", Fraction(5, 3)),
        ("fifo-que-eh", "fifo+width4", Fraction(9, 5)),
        pytest.param("edf", "queue+width4", (25 - 3 * sqrt(5)) / 10, marks=pytest.mark.slow),
    ],
)
def test_exact_ratio(algorithm, variant, ratio, tmp_path):
    proof = checked(algorithm, tmp_path, on=variant)
    assert (proof.verdict, proof.lower, proof.upper) == ("proved", ratio, ratio)
    assert replay(algorithm, proof.witness).ratio >= ratio * Fraction(999, 1000)


@pytest.mark.slow
def test_fifo_que_eh_keeps_its_ratio_at_width_5():
    proof = prove("fifo-que-eh", on="fifo+width5", items=4, workers=1)
    assert (proof.verdict, proof.lower, proof.upper) == ("proved", Fraction(9, 5), Fraction(9, 5))


def test_verdicts_are_exact_at_the_ratio(tmp_path):
    assert checked("edf", tmp_path, on="queue+width3", ratio="4-sqrt(5)").verdict == "proved"
    below = 4 - sqrt(5) - Fraction(1, 10**15)
    proof = checked("edf", tmp_path, on="queue+width3", ratio=below)
    assert proof.verdict == "refuted"
    assert replay("edf", proof.witness).ratio > below


def test_the_literal_reading_is_refuted(tmp_path):
    saved = tmp_path / "witness.json"
    arguments = ("fifo-que-eh-literal", "--on", "fifo+width5", "--ratio", "9/5", "--workers", 1)
    result = run_json("prove", *arguments, "--save", saved, status=1)
    assert (result["verdict"], result["upper"], len(result["witness"]["items"])) == ("refuted", None, 6)
    assert replay("fifo-que-eh-literal", read_instance(saved)).ratio > Fraction(9, 5)


def careful(pending):
    return earliest(pending, at_least=Fraction(3, 5) * heaviest(pending).weight)


def switching(when, then=heaviest):
    """Careful, unless the heaviest weights of this step and the one before obey `when`."""

    def algorithm(pending, memory):
        top = heaviest(pending).weight
        before, memory["top"] = memory.get("top", 0), top
        return then(pending) if when(before, top) else careful(pending)

    return algorithm


@pytest.mark.parametrize(
    ("when", "factor", "ratio"),
    [
        (lambda before, top: 2 * top < before, Fraction(1, 2), Fraction(15, 8)),
        (lambda before, top: top == before, 1, 2),
        (lambda before, top: top == 2 * before, 2, 2),
        (lambda before, top: top == PHI * before, PHI, 2),
    ],
)
def test_a_ratio_that_only_longer_instances_approach(when, factor, ratio, tmp_path):
    algorithm = switching(when)
    proof = checked(algorithm, tmp_path, on="queue+width2")
    assert (proof.verdict, proof.upper, proof.pattern.ratio) == ("proved", ratio, ratio)
    assert proof.pattern.factor == factor
    assert worst_case(algorithm, on="queue+width2", items=5, workers=1).ratio < ratio
    assert ratio * Fraction(999, 1000) < replay(algorithm, proof.witness).ratio < ratio


def test_a_claim_that_only_a_long_instance_beats(tmp_path):
    algorithm = switching(lambda before, top: top == before)
    proof = checked(algorithm, tmp_path, on="queue+width2", ratio="1.9995")
    assert proof.verdict == "refuted"
    assert len(proof.witness.items) > 100
    out_of_reach = prove(algorithm, on="queue+width2", ratio="2-1e-9", items=2, workers=1)
    assert (out_of_reach.verdict, out_of_reach.lower) == ("unknown", 2)
    assert "too long to replay" in out_of_reach.reason


def test_a_ratio_that_grows_with_the_length(tmp_path):
    idle = switching(lambda before, top: top == before, then=lambda pending: None)
    proof = checked(idle, tmp_path, on="queue+width1")
    assert proof.lower == proof.upper == math.inf
    assert proof.replay.ratio > 1000


def test_a_limit_is_guessed_and_verified(monkeypatch, tmp_path):
    def against_the_rest(pending):
        bar = Fraction(3, 5) * sum(item.weight for item in pending[1:])
        return next((item for item in pending if item.weight >= bar), heaviest(pending))

    variant = "queue+monotone+width3"
    assert checked(against_the_rest, tmp_path, on=variant).upper == 2
    monkeypatch.setattr(Flow, "patience", Flow.patience._replace(rounding=math.inf))
    assert prover_of(against_the_rest, variant).proves(to_number(2), Detail.MERGED)
    monkeypatch.setattr(Flow, "patience", Flow.patience._replace(guess=math.inf))
    assert not prover_of(against_the_rest, variant).proves(to_number(2), Detail.MERGED)


def test_a_failure_at_a_tie_counts():
    def idle_at_a_tie(pending):
        return None if pending[0].weight * PHI == pending[-1].weight else careful(pending)

    assert prove(idle_at_a_tie, on="queue+width2", ratio=100, items=1, workers=1).verdict == "refuted"


def test_a_tie_that_the_past_rules_out_does_not_block_a_proof(tmp_path):
    def suspicious(pending, memory):
        lighter, heavier = memory.pop("pair", (None, None))
        if lighter in pending and heavier in pending and lighter.weight == heavier.weight:
            raise AssertionError("they differed a step ago")
        top = heaviest(pending)
        if (
            len(rest := [item for item in pending if item is not top]) == 2
            and rest[0].weight < rest[1].weight
        ):
            memory["pair"] = rest
        return top

    assert not prover_of(suspicious, "fifo+width3").proves(to_number(2), Detail.MERGED)
    assert checked(suspicious, tmp_path, on="fifo+width3").upper == 2


def test_a_fault_beyond_the_bounded_search_is_reported():
    def brittle(pending, memory):
        memory["calls"] = memory.get("calls", 0) + 1
        return heaviest(pending) if memory["calls"] < 7 else pending[99]

    with pytest.raises(AlgorithmError, match="IndexError"):
        prove(brittle, on="queue+width2", ratio=2, items=2, workers=1)


def test_constants_with_different_roots(tmp_path):
    def mixed(pending):
        return earliest(pending, at_least=heaviest(pending).weight / (sqrt(3) if len(pending) == 2 else PHI))

    assert checked(mixed, tmp_path, on="fifo+width3").upper == sqrt(3)


def test_concrete_weights(tmp_path):
    proof = checked("edf", tmp_path, on="queue+width3", weights="2,3,5")
    assert proof.upper == worst_case("edf", on="queue+width3", items=6, weights="2,3,5", workers=1).ratio


def counting(pending, memory):
    memory["calls"] = memory.get("calls", 0) + 1
    return careful(pending) if memory["calls"] < 1000 else None


def timed(pending, step):
    return careful(pending) if step < 1000 else None


@pytest.mark.parametrize(
    ("algorithm", "cause"),
    [("mark-and-pick", "no longer active"), (counting, "different forms"), (timed, "reads `step`")],
)
def test_endless_memory_is_never_proved(algorithm, cause, tmp_path):
    path = tmp_path / "proof.json"
    proof = prove(algorithm, on="fifo+increasing+width2", ratio=2, items=3, workers=1, certificate=path)
    assert (proof.verdict, proof.upper, proof.exhausted) == ("unknown", None, 3)
    assert cause in proof.reason
    assert proof.lower == worst_case(algorithm, on="fifo+increasing+width2", items=3, workers=1).ratio
    assert not path.exists()


def test_endless_memory_is_refuted_by_the_bounded_search():
    result = run("prove", "mark-and-pick", "--on", "queue+monotone+width3", "--ratio", "phi", "--workers", 1)
    assert result.exit_code == 1
    assert "refuted" in result.stdout


def test_a_stopped_run_gives_what_it_knows():
    result = run_json("prove", "edf", "--on", "queue+width9", "--items", 2, "--time-limit", 0.5, status=3)
    assert (result["verdict"], result["upper"]) == ("unknown", None)
    assert "stopped" in result["reason"]


def test_an_undecided_ratio_gets_an_interval(monkeypatch):
    monkeypatch.setattr(Prover, "_beats", lambda *arguments, **options: False)
    proof = prove("fifo-que-eh", on="queue+width2", items=2, workers=1)
    assert (proof.verdict, proof.lower) == ("unknown", Fraction(5, 3))
    assert Fraction(9, 5) <= proof.upper < Fraction(181, 100)


VARIANTS = (
    "queue+width2",
    "fifo+width3",
    "set+width2",
    "queue+monotone+width3",
    "queue+increasing+width2",
    "queue+uniform+width3",
    "packets+span2+width2",
    "fifo+width3+span2",
    "queue+decremental+width3",
    "packets+agreeable+span3+width2",
)


@pytest.mark.parametrize("seed", some_slow(range(20), 6))
def test_a_proved_ratio_is_never_below_the_bounded_search(seed, tmp_path):
    variant = VARIANTS[seed % len(VARIANTS)]
    features = [each for each in FEATURES if each != "step"] + ["deadline"] * variant.startswith("packets")
    algorithm = generated_algorithm(seed, features)
    proof = checked(algorithm, tmp_path, on=variant)
    assert proof.verdict == "proved"
    assert proof.upper >= worst_case(algorithm, on=variant, items=5, workers=1).ratio
    # The prover and the checker share the adversary's normal forms, so compare with a search that has none.
    assert proof.upper >= worst_case(algorithm, on=variant, items=3, without=Pruning.names(), workers=1).ratio


def test_each_state_has_its_potential():
    proof = prove("greedy", on="set+width2", explain=True, items=2, workers=1)
    potential = next(each for each in proof.potentials if each.state == "a pending only for the adversary")
    assert potential.forms == ("a",)
    assert len(proof.potentials) == proof.states


def test_a_pattern_is_shown(tmp_path):
    source = """
    from whacamole import earliest, heaviest

    def mine(pending, memory):
        top = heaviest(pending)
        before, memory["top"] = memory.get("top", 0), top.weight
        return top if 2 * top.weight < before else earliest(pending, at_least=0.6 * top.weight)
    """
    text = run("prove", write_algorithm(tmp_path, source), "--on", "queue+width2", "--workers", 1).stdout
    assert "exactly 15/8 = 1.8750000, approached by ever longer instances" in text
    assert re.search(r"pattern: repeat steps? .* near 1/2 times", text)


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (("--on", "packets+span3+speed2"), "packets+span3+speed2+width3"),
        (("--on", "packets+width3"), "packets+width3+span3"),
        (("--on", "queue+width99"), "Keep the width to"),
        (("--on", "queue+width2", "--ratio", "0.5"), "at least 1"),
        (("--on", "queue+width2", "--items", "0"), "from 1 to"),
        (("--on", "queue+width2", "--certificate", "no/such/folder/proof.json"), "Choose another path"),
    ],
)
def test_bad_input(arguments, remedy):
    assert remedy in refusal("prove", "edf", *arguments)


def test_it_does_not_deny_that_a_longer_instance_attains_the_ratio():
    proof = prove("greedy", on="queue+width2", items=2, workers=1)
    assert "exactly 2 = 2.0000000; no instance of up to 2 items and 4 steps attains it" in str(proof)
