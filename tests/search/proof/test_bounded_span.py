"""Proofs for packets of bounded span, however many."""

import json
from fractions import Fraction

import pytest
from packet_rules import generated_packet_rule, long_instance
from support import ROOT, run, run_json, write_algorithm

from whacamole import PHI, Exact, check, contenders, heaviest, hunt, prove, replay, sqrt, worst_case
from whacamole.certificates.upper_bounds import proof_certificate
from whacamole.certificates.writer import write_certificate
from whacamole.checker.document import Field
from whacamole.checker.upper.stored import read_program
from whacamole.models.item import Item
from whacamole.models.numbers.exact import ZERO, exact
from whacamole.models.numbers.syntax import to_number
from whacamole.models.protocol.loading import load_algorithm
from whacamole.models.replay.matroid import heaviest_by_matroid
from whacamole.models.replay.simulate import Simulation
from whacamole.models.replay.wide_audit import wide_difference
from whacamole.models.results.proof import Proof
from whacamole.models.tracing.agreement import disagreement
from whacamole.models.tracing.traced import TracedProgram
from whacamole.models.variants import parse_variant
from whacamole.search.proof.bounded_span.prover import SpanProver
from whacamole.search.run import Run

SLOW = pytest.mark.slow
WITH_BIAS = f"{ROOT}/docs/examples/compare_with_bias.py:compare_with_bias"
SMALL = ("span2", "agreeable+span2", "span2", "lifespan2") * 3
VARIANTS = (
    *SMALL[:-1],
    "span2+lookahead1",
    *("span3", "agreeable+span3", "lifespan3", "span2+lookahead1") * 3,
)
"""By seed. The twelfth rule looks ahead."""
LOOPING = """
    from whacamole import contenders

    def mine(pending):
        # first line
        top = max(packet.weight for packet in pending)
        return next(packet for packet in pending if 8 * packet.weight >= 5 * top)
"""


def prover_of(algorithm, variant, **options):
    program = TracedProgram(algorithm, parsed := parse_variant(variant), by_contenders=True, **options)
    prover = SpanProver(program, parsed, Run())
    prover.rays_left = 0
    return prover


@pytest.fixture(scope="module")
def edf_text(tmp_path_factory):
    path = tmp_path_factory.mktemp("span") / "edf.json"
    prove("edf", on="packets+span3", items=2, workers=1, certificate=path)
    return path.read_text()


@pytest.mark.parametrize(
    ("algorithm", "variant", "constants", "ratio", "kind"),
    [
        ("greedy", "packets", {}, 2, "any-width"),
        ("greedy", "packets+span6", {}, 2, "any-width"),
        ("edf", "packets+span2", {}, PHI, "bounded-span"),
        ("modified-greedy", "packets+agreeable+span3", {}, PHI, "bounded-span"),
        pytest.param("edf", "packets+span4", {"c": "1/sqrt(3)"}, sqrt(3), "bounded-span", marks=SLOW),
        pytest.param("toggle-h", "packets+span4", {}, PHI, "bounded-span", marks=SLOW),
        pytest.param(
            WITH_BIAS, "packets+span2+lookahead1", {}, (sqrt(13) - 1) / 2, "bounded-span", marks=SLOW
        ),
    ],
)
def test_published_ratios(algorithm, variant, constants, ratio, kind, tmp_path):
    path = tmp_path / "proof.json"
    proof = prove(algorithm, on=variant, parameters=constants, items=4, workers=1, certificate=path)
    assert (proof.verdict, proof.lower, proof.upper, proof.assumes) == ("proved", ratio, ratio, ())
    outcome = check(path)
    assert (outcome.verdict, outcome.kind, outcome.agrees, outcome.unverified) == ("valid", kind, True, ())


def test_an_instance_beyond_the_bounded_search_refutes_a_claim():
    proof = prove("edf", on="packets+span3", parameters={"c": "2/3"}, ratio="1.6", items=1, workers=1)
    assert proof.verdict == "refuted"
    assert replay("edf", proof.witness, parameters={"c": "2/3"}).ratio > Fraction(8, 5)


@pytest.mark.parametrize("seed", [*range(12), *(pytest.param(seed, marks=SLOW) for seed in range(12, 24))])
def test_generated_rules_are_never_proved_below_an_instance(seed, tmp_path):
    rule, variant = generated_packet_rule(seed), f"packets+{VARIANTS[seed]}"
    found = [worst_case(rule, on=variant, items=3 if seed < 12 else 4, workers=1).ratio]
    if seed >= 12 and seed % 4 == 0:
        found.append(hunt(rule, on=variant, items=7, rounds=1, workers=1).ratio)
    prover = prover_of(algorithm := load_algorithm(rule), variant)
    assert not prover.decides(exact(max(found)) - Exact(1, 10**6))
    upper = Exact(4)
    assert prover.decides(upper)
    proof = Proof(algorithm.name, variant, "proved", None, upper, upper, False, None)
    write_certificate(
        path := tmp_path / "proof.json", proof_certificate(proof, algorithm, prover.invariant, Run())
    )
    assert check(path, algorithm=rule).agrees


def first_step_outside(document, algorithm, case):
    """By the manual's definition of a state, with none of the code that derives moves."""
    ratio, cones = to_number(document["ratio"]), {each["state"]: each["cones"] for each in document["states"]}
    scheduled, unsent, lead, now = heaviest_by_matroid(case.items), [], ZERO, 0
    for call in Simulation(load_algorithm(algorithm), case).turns():
        while now < call.step:
            now += 1
            arrived = [item for item in scheduled if item.first == now]
            unsent = sorted(unsent[1:] + arrived, key=lambda item: item.last)
            lead += sum(item.weight for item in arrived)
        booked = [sum(item.last - now + 1 == deadline for item in unsent) for deadline in (1, 2, 3)]
        point = []
        for deadline in (1, 2, 3):
            weights = sorted(
                (item.weight for item in call.pending if item.deadline == deadline), reverse=True
            )
            point += [*weights, ZERO, ZERO, ZERO][:deadline]
        if not any(
            all(
                sum(to_number(by) * x for by, x in zip(form, [*point, lead], strict=True)) >= 0
                for form in cone["at_least_zero"]
            )
            for cone in cones.get(f"stage=3 booked={','.join(map(str, booked))}", ())
        ):
            return now
        lead -= ratio * call.pick.weight
    return None


def test_long_play_stays_inside_the_invariant(edf_text):
    document, cases = json.loads(edf_text), [long_instance("packets+span3", 3, seed) for seed in range(12)]
    assert [first_step_outside(document, "edf", case) for case in cases] == [None] * len(cases)
    assert any(first_step_outside(document, lambda pending: pending[0], case) for case in cases)


@pytest.mark.parametrize(
    "change",
    [
        {"ratio": "1.618"},
        {"variant": "packets+span4"},
        {"variant": "packets"},
        {"variant": "queue+span3"},
        {"variant": "packets+span3+capacity2"},
        {"adversary": "adaptive"},
        {"algorithm": {"source": "built-in", "name": "edf", "parameters": {"c": "0.618"}}},
    ],
)
def test_it_cannot_be_passed_off_for_another_claim(change, edf_text, tmp_path):
    document = {key: value for key, value in json.loads(edf_text).items() if key != "witness"}
    (path := tmp_path / "changed.json").write_text(json.dumps(document | change))
    assert check(path).verdict == "rejected"


@pytest.mark.parametrize("seed", [5, 8, 10, 21])
def test_a_shortened_program_acts_as_the_whole_one(seed):
    algorithm = load_algorithm(generated_packet_rule(seed))
    short, whole = (prover_of(algorithm, "packets+span2", shortens=each) for each in (True, False))
    assert (short.decides(Exact(4)), whole.decides(Exact(4))) == (True, True)
    for prover in (short, whole):
        assert wide_difference(algorithm, parse_variant("packets+span2"), prover.program) is None


def test_a_rule_that_loops_gets_no_theorem_but_its_change_does(tmp_path):
    name, path = write_algorithm(tmp_path, LOOPING), tmp_path / "proof.json"
    options = (
        "--on",
        "packets+span3",
        "--ratio",
        "13/8",
        "--items",
        3,
        "--workers",
        1,
        "--certificate",
        path,
    )
    output = run_json("prove", name, *options, status=3)
    assert (output["verdict"], output["upper"], path.exists()) == ("unknown", None, False)
    assert output["on_contenders"]["upper"]["exact"] == "13/8"
    line = output["on_contenders"]["line"]
    assert line in run("prove", name, *options).stdout
    changed = write_algorithm(tmp_path, LOOPING.replace("# first line", f"import whacamole; {line}"))
    assert run_json("prove", changed, *options)["verdict"] == "proved"
    assert check(path).agrees


def test_a_rule_that_sends_what_is_no_contender_is_not_taken_for_one_that_does():
    def lightest_due(pending):
        return min(pending, key=lambda packet: (packet.deadline, packet.weight))

    proof = prove(lightest_due, on="packets+span1", ratio=2, items=1, workers=1)
    assert proof.verdict != "proved"
    assert proof.upper is None


def test_a_deadline_is_never_hidden_from_a_proof_for_queues():
    def sly(pending):
        try:
            return None if pending[0].deadline > 1000 else heaviest(pending)
        except TypeError:
            return heaviest(pending)

    proof = prove(sly, on="packets", ratio=2, items=2, workers=1)
    assert (proof.verdict, proof.upper) == ("unknown", None)
    assert "Add spanK" in proof.reason


def test_contenders():
    packets = [
        Item(weight, deadline) for weight, deadline in [(1, 1), (3, 1), (2, 2), (5, 2), (2, 2), (1, 4)]
    ]
    assert contenders(packets) == tuple(packets[at] for at in (1, 3, 2, 5))
    assert heaviest(packets, deadline=2, other_than=packets[3]) is packets[2]
    assert heaviest(packets, deadline=3, default=None) is None


def test_the_stored_program_differs_from_a_rule_that_is_nearly_the_same(edf_text):
    stored = read_program(Field(json.loads(edf_text)["program"]))
    for c, agrees in ((1 / PHI, True), (Fraction(6765, 10946), False)):
        traced = TracedProgram(
            load_algorithm("edf", {"c": c}), parse_variant("packets+span3"), by_contenders=True
        )
        assert (disagreement(stored, traced) is None) == agrees
