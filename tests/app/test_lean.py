"""`check --lean`. The tests that need Lean are slow, and are skipped without it."""

import json
import random
import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest
from generated import ALL_VARIANTS
from helper_rules import generated_helper_rule
from support import ROOT, edited, instance, refusal, run, run_json

from whacamole import InputError, check, contenders, heaviest, plan, prove, replay, write_instance
from whacamole.lean.terms import Numbers, listed, program_definitions, variant_term
from whacamole.lean.witness import rows_term, traced_on
from whacamole.models.protocol.loading import load_algorithm
from whacamole.models.variants import parse_variant

SHIPPED = ROOT / "docs" / "certificates"
STRATEGY, ANY_WIDTH = SHIPPED / "fifo-2.json", SHIPPED / "proofs" / "greedy-set.json"


def needs_lean(test):
    skip = pytest.mark.skipif(not shutil.which("lake"), reason="needs Lean")
    return pytest.mark.slow(pytest.mark.xdist_group("lean")(skip(test)))


@pytest.fixture
def lake(tmp_path, monkeypatch):
    """Leaves nothing on the path but a `lake` that runs the given script, if any."""
    (tools := tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", str(tools))

    def install(script):
        (tools / "lake").write_text(f"#!/bin/sh\nPATH=/usr/bin:/bin\n{script}\n")
        (tools / "lake").chmod(0o755)

    return install


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A project in which the library is built already."""
    subprocess.run(["lake", "build"], cwd=ROOT / "lean", check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", "")
        check(STRATEGY, lean=(project := tmp_path_factory.mktemp("lean")))
    shutil.copytree(ROOT / "lean" / ".lake", project / ".lake")
    return project


def test_without_lean_the_folder_is_written_and_nothing_is_called_valid(tmp_path, lake):
    result = run("check", ANY_WIDTH, "--lean", project := tmp_path / "new" / "proof")
    assert result.exit_code == 3
    assert "conda-forge lean4=4." in result.stdout
    assert "Competitive ⟨.set, []⟩ (2)" in (project / "Statement.lean").read_text()
    library = [path.relative_to(ROOT / "lean") for path in (ROOT / "lean" / "Whacamole").rglob("*.lean")]
    assert all((project / name).read_text() == (ROOT / "lean" / name).read_text() for name in library)
    assert run("check", STRATEGY, "--lean", project).exit_code == 3
    assert "LowerBound" in (project / "Statement.lean").read_text()


@pytest.mark.parametrize(
    ("script", "verdict"),
    [
        ("echo \"'result' depends on axioms: [propext]\"", "valid"),
        ("echo \"'result' depends on axioms: [propext,\n sorryAx]\"", "rejected"),
        ("echo \"'result' depends on axioms: [propext]\"; exit 1", "unknown"),
        ("echo \"'result' depends on axioms: [propext]\"; echo >> Statement.lean", "unknown"),
        ("true", "unknown"),
    ],
)
def test_lean_must_succeed_and_name_only_the_usual_axioms(tmp_path, lake, script, verdict):
    lake(script)
    assert check(STRATEGY, lean=tmp_path / "proof").verdict == verdict


def test_the_time_limit_ends_lake_and_what_it_started(tmp_path, lake):
    lake("sleep 600 & echo $! > child; wait")
    result = check(STRATEGY, lean=tmp_path / "proof", time_limit=2)
    assert (result.verdict, result.lean.verdict) == ("unknown", "unknown")
    status = Path("/proc", (tmp_path / "proof" / "child").read_text().strip(), "stat")
    time.sleep(0.2)
    assert not status.exists() or status.read_text().split()[2] == "Z"


def test_a_folder_with_other_files_is_left_alone(tmp_path, lake):
    (own := tmp_path / "lakefile.toml").write_text("mine")
    assert "holds other files" in refusal("check", STRATEGY, "--lean", tmp_path)
    assert "Cannot write" in refusal("check", STRATEGY, "--lean", own)
    assert "Cannot write" in refusal("check", STRATEGY, "--lean", own / "below")
    assert own.read_text() == "mine"


def test_what_is_not_covered_is_refused_by_name(tmp_path, lake):
    project, file = tmp_path / "proof", tmp_path / "instance.json"
    assert "'memoryless'" in refusal("check", SHIPPED / "proofs" / "memoryless.json", "--lean", project)
    for algorithm, variant, item, named in [
        ("greedy", "queue+speed2", (1, 1, 1), "speed2"),
        ("uni-rand", "queue", (1, 1, 1), "draws at random"),
        ("edf", "queue", ("sqrt(2)", 1, 1), "two square roots"),
        ("greedy", "queue", (1, 1, 5000), "more than"),
        (lambda pending, step: pending[0], "queue", (1, 1, 1), "`step`"),
    ]:
        write_instance(instance(variant, item, (2, 1, 2)), file)
        with pytest.raises(InputError, match=f"do not cover.*{named}"):
            check(file, algorithm=algorithm, lean=project)
    assert not project.exists()


def test_the_library_takes_nothing_on_trust():
    for path in (ROOT / "lean" / "Whacamole").rglob("*.lean"):
        escapes = r"\b(sorry|axiom|implemented_by|extern|unsafe|partial|opaque|native_decide|csimp)\b"
        assert not re.findall(escapes, path.read_text()), path
    assert not re.findall(r"\b(import|gap|cone|state)\b", (ROOT / "lean/Whacamole/Problem.lean").read_text())


def proof_of(tmp_path, algorithm, variant, ratio):
    assert prove(algorithm, on=variant, ratio=ratio, certificate=tmp_path / "proof.json").verdict == "proved"
    return json.loads((tmp_path / "proof.json").read_text())


def leans_verdict(document, tmp_path, folder):
    (file := tmp_path / "edited.json").write_text(json.dumps(document))
    result = check(file, lean=folder)
    assert result.ok == (result.lean.verdict == "accepted")
    return result.lean.verdict


@needs_lean
@pytest.mark.parametrize(
    ("name", "claim", "is_native"),
    [
        ("proofs/fifo-que-eh-literal", "RatioAtLeast ⟨.fifo, []⟩", False),
        ("proofs/mark-and-pick", "RatioAtLeast ⟨.queue, [.monotone]⟩", False),
        ("packets+span2-5", "LowerBound ⟨.packets, [.span 2]⟩", False),
        ("proofs/dec-que-efh-tuned", "Competitive ⟨.queue, [.decremental]⟩ (16/9)", True),
        ("proofs/dec-que-efh", "Competitive ⟨.queue, [.decremental]⟩ ((64-4*root)/27)", True),
        ("span4-memoryless", "Competitive ⟨.packets, [.span 4]⟩ ((1+root)/2)", True),
        ("proofs/greedy-queue", "Competitive ⟨.queue, []⟩ (2)", True),
    ],
)
def test_lean_accepts_shipped_certificates(folder, name, claim, is_native):
    lean = run_json("check", SHIPPED / f"{name}.json", "--lean", folder)["lean"]
    assert (lean["verdict"], lean["trusts_compiler"]) == ("accepted", is_native)
    assert claim in lean["statement"]
    assert len(lean["axioms"]) == 3 + is_native


@needs_lean
@pytest.mark.parametrize(
    ("algorithm", "variant", "ratio", "threshold"),
    [("fifo-que-eh", "fifo", "9/5", "2/3"), ("edf", "packets+span3", "phi", "(sqrt(5)-1)/2")],
)
def test_lean_itself_rejects_a_spoilt_upper_bound(tmp_path, folder, algorithm, variant, ratio, threshold):
    document = proof_of(tmp_path, algorithm, variant, ratio)
    assert leans_verdict(document, tmp_path, folder) == "accepted"
    program = json.dumps(document["program"])
    assert threshold in program
    for changes in (
        {"ratio": "8/5"},
        {"states": document["states"][:-1]},
        {"program": json.loads(program.replace(threshold, "1/2"))},
        {"program.calls": []},
        {"variant": "queue" if variant == "fifo" else "packets+span4"},
    ):
        assert leans_verdict(edited(document, changes), tmp_path, folder) == "rejected", changes.keys()


@needs_lean
@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("fifo-2", {"ratio": "1.6181"}),
        ("fifo-2", {"opening.answers.2.collects": "a"}),
        ("packets+span2-3", {"variant": "packets+span1"}),
        ("packets+span2-3", {"variant": "packets+decremental"}),
        ("proofs/fifo-que-eh-literal", {"at_least": "1.9"}),
        ("proofs/fifo-que-eh-literal", {"variant": "fifo+decremental"}),
    ],
)
def test_lean_itself_rejects_a_spoilt_lower_bound(tmp_path, folder, name, changes):
    document = edited(json.loads((SHIPPED / f"{name}.json").read_text()), changes)
    assert leans_verdict(document, tmp_path, folder) == "rejected"


def evaluated(folder, lines):
    """The JSON that each `#eval` prints."""
    (file := folder / "Run.lean").write_text(
        "\n".join(["import Whacamole.Witness", "open Whacamole", *lines])
    )
    done = subprocess.run(["lake", "lean", file], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return [json.loads(line) for line in done.stdout.splitlines() if line.startswith("[")]


def random_items(draw, variant, most_items, weights, longest=3):
    firsts = [draw.randint(1, 4) for _ in range(draw.randint(1, most_items))]
    rows = [(draw.choice(weights), first, first + draw.randrange(longest)) for first in firsts]
    return variant.in_order(instance(variant.name, *rows).items)


def by_plan(pending):
    first, top = plan(pending)[0], heaviest(pending)
    return first if 3 * first.weight >= 2 * top.weight or top.deadline == 1 else top


def latest_contender(pending, memory):
    before, memory["last"] = memory.get("last"), contenders(pending)[-1]
    return None if before and before.deadline == 2 and len(contenders(pending)) == 3 else memory["last"]


@needs_lean
def test_leans_run_of_a_program_agrees_with_replay(folder):
    rules = [(generated_helper_rule(seed), ("queue", "set")[seed % 2]) for seed in range(24)]
    rules += [(name, "queue") for name in ("dec-que-stages", "fifo-que-stages", "mark-and-pick")]
    rules += [(rule, "packets+span3") for rule in ("toggle-h", "modified-greedy", by_plan, latest_contender)]
    rules += [("modified-greedy", "packets"), ("span4-memoryless", "packets+span4")]
    lines, expected, draw, questions = [], [], random.Random(0), ""
    for index, (rule, name) in enumerate(rules):
        variant, numbers = parse_variant(name), Numbers()
        instances = [
            random_items(draw, variant, 9, (2, 3, 4, 6, 9, 12), variant.longest or 3) for _ in range(12)
        ]
        program = traced_on(load_algorithm(rule, {}), variant, instances)[0]
        lines += [f"namespace Rule{index}", *(definitions := program_definitions(program, numbers))]
        questions += definitions[0]
        tables = listed(rows_term(items, numbers) for items in instances)
        lines.append(
            f"#eval IO.println <| {tables}.map fun rows =>\n"
            f"  (List.range 8).filterMap fun t => (Witness.play {numbers.radicand} program "
            f"{variant_term(variant)} (Exact.ofRows rows) t).map (·.2.reverse)\nend Rule{index}"
        )
        expected.append([])
        for items in instances:
            picks, names = replay(rule, items, on=name).picks, [item.name for item in items]
            expected[-1].append([[names.index(item) for step, item in picks if step <= t] for t in range(8)])
    assert evaluated(folder, lines) == expected
    used = ("heaviest", "firstOfAtLeast", "last", "after", "before", "otherThan", "positive", "deadline")
    assert [word for word in (*used, "contenders", "earlier", ".pick none") if word not in questions] == []


@needs_lean
def test_leans_variants_admit_just_the_instances_that_the_validator_does(folder):
    variants = [variant for variant in map(parse_variant, ALL_VARIANTS) if not variant.additions]
    lines, expected = [], []
    for base in dict.fromkeys(variant.base.name for variant in variants):
        draw = random.Random(1)
        instances = [random_items(draw, parse_variant(base), 4, (1, 1, 2)) for _ in range(150)]
        lines.append(f"def {base}Rows : List (List (Number × Nat × Nat)) :=")
        lines.append(f"  {listed(rows_term(items, Numbers()) for items in instances)}")
        for variant in (each for each in variants if each.base.name == base):
            admits = f"fun rows => Exact.admits 0 {variant_term(variant)} (Exact.ofRows rows)"
            lines.append(f"#eval IO.println <| {base}Rows.map {admits}")
            expected.append([not variant.violation(items) for items in instances])
            assert any(expected[-1])
            assert all(expected[-1]) == (variant.name in ("set", "queue", "packets"))
    assert evaluated(folder, lines) == expected
