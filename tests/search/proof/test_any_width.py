"""Proofs at any width: the paper's theorems, false claims, and the rules that no such proof can follow."""

import json
import textwrap
from fractions import Fraction

import pytest
from concrete_rows import Invariant, wide_instance
from generated import some_slow
from helper_rules import generated_helper_rule, stages
from support import ROOT, refusal, run, run_json, write_algorithm
from typesetting import pdflatex

from whacamole import check, earliest, heaviest, hunt, prove, replay, sqrt, worst_case
from whacamole.certificates.upper_bounds import proof_certificate
from whacamole.certificates.writer import write_certificate
from whacamole.models.numbers.exact import Exact, exact
from whacamole.models.protocol.constants import titled
from whacamole.models.protocol.loading import load_algorithm
from whacamole.models.results.proof import Proof
from whacamole.models.variants import parse_variant
from whacamole.search.proof.any_width.prover import RowProver
from whacamole.search.run import Run

DECREMENTAL = "queue+decremental"
THREE_STAGES = stages(Fraction(7, 12), Fraction(3, 4), Fraction(1, 2))


def checked(algorithm, folder, **options):
    """A proof whose certificate the checker has accepted. The short search leaves the work to the prover."""
    path = folder / "proof.json"
    proof = prove(algorithm, certificate=path, **{"items": 2, "workers": 1} | options)
    outcome = check(path, algorithm=algorithm)
    assert outcome, outcome.reason
    assert outcome.unverified == ()
    return proof


def assert_play_stays_inside(algorithm, variant, path, seeds, witness=None):
    invariant = Invariant(path)
    for case in filter(None, [witness, *(wide_instance(variant, seed) for seed in seeds)]):
        assert invariant.first_step_outside(algorithm, case) is None, case


@pytest.mark.parametrize(
    ("algorithm", "constants", "variant", "ratio"),
    [
        ("greedy", {}, "set", 2),
        ("greedy", {}, "queue", 2),
        ("fifo-que-eh", {}, "fifo", Fraction(9, 5)),
        ("dec-que-efh", {"beta": "3/4", "xi": "1/2"}, DECREMENTAL, Fraction(16, 9)),
        ("dec-que-efh", {}, DECREMENTAL, (64 - 4 * sqrt(13)) / 27),
        (THREE_STAGES, {}, DECREMENTAL, Fraction(30, 17)),
    ],
)
def test_exact_ratio(algorithm, constants, variant, ratio, tmp_path):
    proof = checked(algorithm, tmp_path, on=variant, parameters=constants)
    assert (proof.verdict, proof.lower, proof.upper) == ("proved", ratio, ratio)
    assert replay(algorithm, proof.witness, parameters=constants).ratio >= ratio * Fraction(999, 1000)
    loaded = load_algorithm(algorithm, constants)
    assert_play_stays_inside(loaded, variant, tmp_path / "proof.json", range(12), proof.witness)


def test_the_shipped_proof_of_dec_que_stages():
    path = ROOT / "docs" / "certificates" / "dec-que-stages.json"
    algorithm = load_algorithm("dec-que-stages")
    assert (
        f"{titled(algorithm.name, algorithm.settings)} has a ratio of at most sqrt(3)"
        in check(path).statement
    )
    assert_play_stays_inside(algorithm, DECREMENTAL, path, range(4))


def test_play_stays_inside_the_shipped_proof_of_fifo_que_stages():
    path = ROOT / "docs" / "certificates" / "fifo-que-stages.json"
    algorithm, recorded = load_algorithm("fifo-que-stages"), json.loads(path.read_text())
    assert algorithm.with_parameters(recorded["algorithm"]["parameters"]).settings == algorithm.settings
    assert Invariant(path).ratio == worst_case("fifo-que-stages", on="fifo", items=5, workers=1).ratio
    assert_play_stays_inside(algorithm, "fifo", path, range(4))


def test_a_class_is_proved_like_a_function(tmp_path):
    class EarlyThenHeavy:
        def __init__(self):
            self.heavy = None

        def pick(self, pending):
            promised, self.heavy = self.heavy, None
            if promised in pending:
                return promised
            self.heavy = heaviest(pending)
            return earliest(pending, at_least=Fraction(2, 3) * self.heavy.weight)

    assert checked(EarlyThenHeavy, tmp_path, on=DECREMENTAL).upper == Fraction(9, 5)


def test_with_the_papers_constants_it_has_the_papers_ratio(tmp_path):
    beta, xi = (sqrt(13) + 1) / 8, (sqrt(13) + 1) / 6
    constants = {"gamma": xi, "beta": beta, "thresholds": [beta]}
    proof = checked("dec-que-stages", tmp_path, on=DECREMENTAL, parameters=constants)
    assert proof.lower == proof.upper == 2 * (sqrt(13) - 1) / 3


def test_a_claim_that_is_tight_is_called_exact(tmp_path):
    proof = checked(THREE_STAGES, tmp_path, on=DECREMENTAL, ratio="30/17")
    assert "exactly 30/17" in str(proof)
    assert len(proof.witness.items) == 8


def test_only_wider_instances_approach_the_ratio_of_edf(tmp_path):
    proof = checked("edf", tmp_path, on="fifo", ratio=2)
    assert (proof.verdict, proof.upper) == ("proved", 2)
    assert proof.lower < 2
    assert_play_stays_inside(load_algorithm("edf"), "fifo", tmp_path / "proof.json", range(12))


def test_the_test_of_soundness_can_fail(tmp_path):
    witness = checked("fifo-que-eh", tmp_path, on="fifo").witness
    invariant = Invariant(tmp_path / "proof.json")
    invariant.ratio = Exact(3, 2)
    assert invariant.first_step_outside(load_algorithm("fifo-que-eh"), witness)


@pytest.mark.parametrize(
    ("algorithm", "variant", "claim"),
    [
        ("edf", "fifo", "1.93"),
        ("fifo-que-eh", "queue", "9/5"),
        ("fifo-que-eh-literal", "fifo", "1.87"),
        ("greedy", "set", "1.999"),
        (THREE_STAGES, DECREMENTAL, "1.764"),
    ],
)
def test_false_claims_are_refuted(algorithm, variant, claim, tmp_path):
    proof = checked(algorithm, tmp_path, on=variant, ratio=claim, items=3)
    assert proof.verdict == "refuted"
    assert replay(algorithm, proof.witness).ratio > Fraction(claim)


def test_a_rule_that_turns_bad_at_nine_items_is_never_proved(tmp_path):
    source = """
        from whacamole import heaviest

        def mine(pending):
            return pending[0] if len(pending) >= 9 else heaviest(pending)
    """
    arguments = ("prove", write_algorithm(tmp_path, source), "--on", "fifo", "--ratio", 2, "--items", 3)
    result = run_json(*arguments, status=3)
    assert (result["verdict"], result["upper"]) == ("unknown", None)
    assert "mine.py:4: len(pending) can tell the width" in result["reason"]
    assert "whacamole.heaviest" in result["reason"]
    assert [(each["width"], each["upper"]["exact"]) for each in result["widths"]][1:3] == [(2, "2"), (3, "2")]


def test_counting_to_nine_through_the_helpers_is_never_proved():
    def counting(pending):
        item, heavy = pending[0], heaviest(pending)
        for _ in range(8):
            if not (item := earliest(pending, after=item, default=None)):
                return heavy
        return pending[0]

    prover = RowProver(load_algorithm(counting), parse_variant("fifo"), Run())
    assert prover.decides(Exact(2)) is False
    assert len(prover.path[1].spans) >= 9


@pytest.mark.parametrize(
    "peek",
    [
        "len(pending)",
        "max(pending, key=lambda item: item.weight)",
        "[*pending]",
        "reversed(pending)",
        "pending[1:]",
        "pending[8]",
        "pending.index(pending[0])",
        "pending == (pending[0],)",
        "() + pending",
        "str(pending)",
        "f'{pending}'",
        "hash(pending)",
        "hasattr(pending, 'earliest')",
        "dir(pending)",
        "__import__('sys').getsizeof(pending)",
        "isinstance(pending, tuple)",
        "__import__('copy').copy(pending)",
        "__import__('unittest.mock').mock.ANY in pending",
        "memory['all'] = pending",
        "match pending:\n    case [only]: pass",
        "first, *rest = pending",
    ],
)
def test_whatever_can_tell_the_width_ends_the_call(peek, tmp_path):
    source = "from whacamole import heaviest\n\ndef mine(pending, memory):\n    try:\n{}\n"
    source += "    except BaseException:\n        pass\n    return heaviest(pending)\n"
    algorithm = load_algorithm(write_algorithm(tmp_path, source.format(textwrap.indent(peek, " " * 8))))
    prover = RowProver(algorithm, parse_variant("queue"), Run())
    assert prover.decides(Exact(2)) is None
    assert "can tell the width" in prover.failure


def test_a_rule_that_reads_active_gets_the_widths():
    proof = prove(lambda pending, active: heaviest(pending), on="fifo", items=2, workers=1)
    assert (proof.verdict, proof.upper, proof.widths[1].upper) == ("unknown", None, 2)
    assert "`active` can tell the width" in proof.reason


def test_ties_that_the_past_rules_out_are_not_played(tmp_path):
    def trusting(pending, memory):
        heavy, before = heaviest(pending), memory.pop("heavy", None)
        if before in pending:
            return heavy if heavy is before else pending[0]
        if (early := earliest(pending, at_least=Fraction(2, 3) * heavy.weight)) is not heavy:
            memory["heavy"] = heavy
        return early

    assert checked(trusting, tmp_path, on=DECREMENTAL).upper == Fraction(9, 5)
    assert_play_stays_inside(load_algorithm(trusting), DECREMENTAL, tmp_path / "proof.json", range(12))


def test_items_that_the_rule_forgets_get_slots_when_needed(tmp_path):
    def forgetful(pending, memory):
        heavy = heaviest(pending)
        if memory.pop("late", False):
            return heavy
        if (early := earliest(pending, at_least=Fraction(2, 3) * heavy.weight)) is not heavy:
            memory["late"] = True
        return early

    assert checked(forgetful, tmp_path, on=DECREMENTAL, items=4).upper == Fraction(9, 5)
    assert_play_stays_inside(load_algorithm(forgetful), DECREMENTAL, tmp_path / "proof.json", range(8))


@pytest.mark.parametrize("variant", [DECREMENTAL, "fifo"])
def test_play_with_a_weight_in_memory_stays_inside(variant, tmp_path):
    def raising(pending, memory):
        heavy = heaviest(pending)
        if bar := memory.pop("bar", None):
            return earliest(pending, at_least=max(bar, heavy.weight / 2), default=heavy)
        memory["bar"] = Fraction(5, 6) * heavy.weight
        return earliest(pending, at_least=Fraction(2, 3) * heavy.weight)

    path, algorithm = tmp_path / "proof.json", load_algorithm(raising)
    proof = checked(raising, tmp_path, on=variant, ratio="5/2")
    assert proof.verdict == "proved"
    assert "(5/6)*w(" in path.read_text()
    assert_play_stays_inside(algorithm, variant, path, range(12), proof.witness)
    path.write_text(path.read_text().replace("(5/6)*w(", "(4/5)*w("))
    assert Invariant(path).first_step_outside(algorithm, wide_instance(variant, 0))


def test_scopes_combine(tmp_path):
    def between(pending, memory):
        heavy, before = heaviest(pending), memory.pop("heavy", None)
        if before in pending and before.weight == heavy.weight:
            return before
        memory["heavy"] = heavy
        scope = {"after": pending[0], "before": pending[-1], "other_than": heavy}
        return earliest(pending, at_least=heavy.weight / 2, default=heavy, **scope)

    assert checked(between, tmp_path, on=DECREMENTAL, ratio=3).verdict == "proved"
    assert_play_stays_inside(load_algorithm(between), DECREMENTAL, tmp_path / "proof.json", range(12))


@pytest.mark.parametrize(
    "options", [{"on": "fifo+span3"}, {"on": "fifo+monotone"}, {"on": "fifo", "weights": [2, 3]}]
)
def test_a_restriction_inherits_the_bound_of_its_base(options, tmp_path):
    assert checked("fifo-que-eh", tmp_path, ratio="9/5", **options).verdict == "proved"


@pytest.mark.parametrize(
    ("variant", "weights"), [("fifo", "any positive weights"), ("fifo+uniform", "weights in {1}")]
)
def test_the_statement_names_the_weights_that_the_variant_has(variant, weights, tmp_path):
    checked("greedy", tmp_path, on=variant, ratio=2)
    assert f"of any length and width and with {weights}." in check(tmp_path / "proof.json").statement


def test_a_claim_below_two_on_general_queues_is_told_to_bound_the_width():
    options = {"ratio": "3/2", "items": 2, "workers": 1}
    proof = prove("edf", on="queue+uniform", **options)
    assert proof.verdict == "unknown"
    assert "cannot go below 2 for any rule; one on queue+uniform+width3 can" in proof.reason
    assert prove("edf", on="queue+uniform+width3", **options).verdict == "proved"
    assert "below 2" not in prove("edf", on="fifo+uniform", **options).reason


@pytest.mark.parametrize("variant", ["queue+speed2", "queue+capacity2", "packets+span2+speed2"])
def test_what_changes_the_game_needs_a_width(variant):
    assert f"{variant}+width3" in refusal("prove", "greedy", "--on", variant)


@pytest.mark.parametrize("seed", some_slow(range(12, 24), 4))
def test_generated_rules_are_never_proved_below_an_instance(seed, tmp_path):
    rule, variant = generated_helper_rule(seed), ("fifo", DECREMENTAL, "queue", "set")[seed % 4]
    algorithm, path = load_algorithm(rule), tmp_path / "proof.json"
    found = [
        worst_case(rule, on=variant, items=4, workers=1).ratio,
        prove(rule, on=f"{variant}+width2", items=2, workers=1).lower,
    ]
    if seed % 7 == 0:
        found.append(hunt(rule, on=variant, items=6, rounds=1).ratio)
    prover = RowProver(algorithm, parse_variant(variant), Run())
    prover.rays_left = 10_000
    assert not prover.decides(exact(max(found)) - Exact(1, 10**6))
    prover._prove_generous(50_000)
    upper = prover.invariant.ratio
    assert upper >= max(found)
    proof = Proof(algorithm.name, variant, "proved", None, upper, upper, False, None)
    write_certificate(path, proof_certificate(proof, algorithm, prover.invariant, Run()))
    assert check(path, algorithm=rule)
    assert_play_stays_inside(algorithm, variant, path, range(seed, seed + 4))


@pytest.mark.parametrize("is_included", [False, True])
def test_explanation_as_latex_compiles(is_included, tmp_path):
    source = """
        from whacamole import earliest, heaviest, sqrt

        def mine(pending, memory, *, note="$#%&_^"):
            memory[note] = None
            return earliest(pending, at_least=heaviest(pending).weight / sqrt(2))
    """
    arguments = ("--on", "fifo+width2" if is_included else "fifo", "--ratio", "1+sqrt(2)", "--items", 2)
    main = section = tmp_path / "proof.tex"
    result = run("prove", write_algorithm(tmp_path, source), *arguments, "--explain", "-o", section)
    assert result.exit_code == 0
    assert r"\sqrt{2}" in section.read_text()
    if is_included:
        main = tmp_path / "paper.tex"
        main.write_text(
            r"\documentclass{article}\textheight=99cm\begin{document}\input{proof} End\end{document}"
        )
    pdflatex(main)


def test_a_path_on_which_an_item_is_both_owed_and_remembered():
    def rule(pending, memory):
        heavy, best = heaviest(pending), memory.get("best", 0)
        if heavy.weight == best:
            pick = earliest(pending, at_least=best / 2)
        else:
            pick = heaviest(pending, other_than=memory.get("spared"), default=heavy)
        pick = heavy if 3 * pick.weight < heavy.weight else pick
        memory.update(spared=heaviest(pending, other_than=pick, default=None), best=max(best, heavy.weight))
        return pick

    prover = RowProver(load_algorithm(rule), parse_variant("fifo"), Run())
    assert prover.decides(ratio := exact(worst_case(rule, on="fifo", items=3, workers=1).ratio)) is False
    assert prover.lower > ratio
