"""The checker: it accepts true certificates, rejects false ones with the reason, and stands alone."""

import ast
import copy
import json
import random
import subprocess
import sys
from fractions import Fraction

import pytest
from generated import FEATURES, VARIANTS, generated_algorithm
from support import ROOT, refusal, run, run_json, write_algorithm

from whacamole import PHI, InputError, check, earliest, heaviest, prove, worst_case
from whacamole.models.numbers.syntax import to_number

GREEDY = "def mine(pending, *, c=1):\n    return max(pending, key=lambda item: c * item.weight)\n"


def proved(folder, algorithm, variant, **options):
    path = folder / "proof.json"
    prove(algorithm, on=variant, certificate=path, items=2, workers=1, **options)
    return path


def saved(folder, document):
    path = folder / "changed.json"
    path.write_text(json.dumps(document))
    return path


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return proved(tmp_path_factory.mktemp("proof"), "fifo-que-eh", "fifo+width3").read_text()


@pytest.fixture
def document(original):
    return json.loads(original)


def rejection(folder, document, *options):
    result = run_json("check", saved(folder, document), *options, status=1)
    assert (result["verdict"], result["statement"]) == ("rejected", None)
    return result["reason"]


def test_it_says_what_is_proved(document, tmp_path):
    result = run("check", saved(tmp_path, document))
    assert result.exit_code == 0
    assert "at most 5/3 on every instance of fifo+width3, of any length" in result.stdout


def shrunk(cone):
    """Every bound on the lead is lowered by a little of each weight."""
    for form in cone["at_least_zero"]:
        *weights, lead = map(to_number, form)
        form[:-1] = [str(weight + lead / 10**9) for weight in weights]


@pytest.mark.parametrize("seed", range(12))
def test_a_weakened_certificate_is_rejected(seed, tmp_path):
    draw = random.Random(seed)
    # An unbounded ratio has no invariant to weaken.
    drawn = (
        generated_algorithm(100 * seed + attempt, ("memory", "sums", "active")) for attempt in range(100)
    )
    algorithm = next(each for each in drawn if worst_case(each, on="set", items=3, workers=1).ratio < 100)
    path = proved(tmp_path, algorithm, draw.choice(["queue+width2", "set+width2", "fifo+width2+span2"]))
    whole = json.loads(path.read_text())
    assert whole["kind"] == "any-length"
    dropped, smaller, lowered = (copy.deepcopy(whole) for _ in range(3))
    name = dropped["states"].pop(draw.randrange(len(whole["states"])))["state"]
    for cone in draw.choice(smaller["states"][1:])["cones"]:
        shrunk(cone)
    lowered["ratio"] = str(to_number(whole["ratio"]) - Fraction(1, 10**9))
    reasons = [
        check(saved(tmp_path, each), algorithm=algorithm).reason for each in (dropped, smaller, lowered)
    ]
    assert f"The state {name!r} is missing" in reasons[0]
    assert "leaves the cones" in reasons[1]
    assert "leaves the cones" in reasons[2] or "can end with OPT above" in reasons[2]


def test_wide_cones_do_not_hide_a_lead(document, tmp_path):
    # Format 1 has no hints, which would no longer fit.
    document |= {"ratio": "3/2", "format": 1}
    for state in document["states"]:
        size = len(state["cones"][0]["at_least_zero"][0])
        state["cones"] = [{"at_least_zero": [[100] * (size - 1) + [-1]], "positive": []}]
    assert "can end with OPT above 3/2" in rejection(tmp_path, document)
    for state in document["states"]:
        state["cones"] = [{"at_least_zero": [], "positive": []}]
    assert "no bound on the adversary's lead" in rejection(tmp_path, document)


def test_an_inequality_made_strict_is_rejected(tmp_path):
    document = json.loads(proved(tmp_path, "greedy", "set+width2").read_text())
    for cone in (cone for state in document["states"] for cone in state["cones"]):
        cone["positive"] = [form for form in cone["at_least_zero"] if not form[-1]]
    assert "leaves the cones" in rejection(tmp_path, document)


@pytest.mark.parametrize(
    "change",
    [
        {"variant": "fifo+width4"},
        {"variant": "queue+width3"},
        {"variant": "fifo"},
        {"variant": "packets+width3"},
        {"algorithm": {"source": "built-in", "name": "greedy", "parameters": {}}},
        {"algorithm": {"source": "built-in", "name": "fifo-que-eh", "parameters": {"beta": "0.67"}}},
        {"at_least": "1.7"},
        {"states": []},
    ],
)
def test_it_cannot_be_passed_off_for_another_claim(change, document, tmp_path):
    assert rejection(tmp_path, document | change)


def test_it_runs_the_algorithm_itself_ties_included(tmp_path):
    def edf(pending, *, c=1 / PHI):
        return earliest(pending, at_least=c * heaviest(pending).weight)

    def idle_at_a_tie(pending, *, c=1 / PHI):
        return None if 7 * pending[0].weight == 3 * pending[-1].weight else edf(pending)

    def timed(pending, step, *, c=1 / PHI):
        return edf(pending) if step < 100 else None

    def sly(pending, *, c=1 / PHI):
        try:
            return None if float(pending[0].weight) > 5 else edf(pending)
        except Exception:
            return edf(pending)

    path = proved(tmp_path, edf, "queue+width2")
    assert check(path, algorithm=edf)
    assert check(path, algorithm=idle_at_a_tie).verdict == "rejected"
    assert "reads `step`" in check(path, algorithm=timed).reason
    assert "concrete number" in check(path, algorithm=sly).reason
    assert "algorithm='file.py:function'" in check(path).absence


def test_a_truncated_certificate_is_bad_input(original, tmp_path):
    for length in (0, 1, 50, len(original) // 2, len(original) - 3):
        (path := tmp_path / "cut.json").write_text(original[:length])
        assert "truncated" in refusal("check", path)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format": 2,\n', '"format": 3,\n', "Upgrade"),
        ('"kind": "any-length"', '"kind": "../witness"', "kind is"),
        ('"ratio": "5/3"', '"ratio": 1.7', "ratio is 1.7"),
        ('"ratio": "5/3"', '"ratio": "__import__(1)"', "Cannot read"),
        ('"ratio": "5/3"', '"ratio": NaN', "not JSON"),
        ('"ratio": "5/3"', '"ratio": "5/3", "ratio": "1"', "same key twice"),
        ('"ratio": "5/3",', "", "lacks 'ratio'"),
        ('"variant": "fifo+width3"', '"variant": "heap"', "Unknown base"),
        ('"name": "fifo-que-eh"', '"name": "mine.py:mine"', "no built-in"),
        ('"at_least_zero":[[', '"at_least_zero":[[0, ', "coefficients"),
        ('"at_least_zero":[[', '"at_least_zero":[[true, ', "states[0].cones[0].at_least_zero[0][0]"),
        ('"state":"a:AO"', '"state":"empty"', "a state twice"),
    ],
)
def test_a_malformed_certificate_is_bad_input(old, new, cause, original, tmp_path):
    assert old in original
    (path := tmp_path / "bad.json").write_text(original.replace(old, new, 1))
    assert cause in refusal("check", path)


@pytest.mark.parametrize("content", [b"[]", b"{}", b"null", b"\xff\xfe", b"[" * 100_000])
def test_other_files_are_bad_input(content, tmp_path):
    (path := tmp_path / "other.json").write_bytes(content)
    assert "--certificate" in refusal("check", path)


def test_it_names_the_file_that_it_imports_and_refuses_one_that_changed(tmp_path):
    name, file, trace = write_algorithm(tmp_path, GREEDY), tmp_path / "mine.py", tmp_path / "imported"
    path = proved(tmp_path, name, "set+width2", parameters={"c": "2"})
    result = run("check", path)
    assert (result.exit_code, result.stderr) == (0, f"importing {file}\n")
    assert "(c = 2)" in result.stdout
    file.write_text(f"{GREEDY}open({str(trace)!r}, 'w').close()\n")
    assert "has changed" in refusal("check", path)
    assert not trace.exists()
    assert run("check", path, "--algorithm", name).exit_code == 0


def test_a_certificate_travels_with_its_algorithm(tmp_path):
    (home := tmp_path / "home").mkdir()
    proved(home, write_algorithm(home, GREEDY), "set+width2")
    away = home.rename(tmp_path / "away")
    assert check(away / "proof.json").imported == away / "mine.py"
    (away / "mine.py").unlink()
    alone = run_json("check", away / "proof.json")
    assert (alone["verdict"], alone["agrees"], alone["imported"]) == ("valid", None, None)
    assert alone["statement"].startswith("The program in this certificate has a ratio of at most 2 ")
    assert "beside the certificate" in alone["absence"]
    assert {"algorithm", "witness"} <= set(alone["unverified"])


def test_the_algorithms_path_starts_at_the_certificate(tmp_path):
    for folder in ("home/rules", "home/proofs"):
        (tmp_path / folder).mkdir(parents=True)
    proved(tmp_path / "home/proofs", write_algorithm(tmp_path / "home/rules", GREEDY), "set+width2")
    away = (tmp_path / "home").rename(tmp_path / "away")
    path, file = away / "proofs/proof.json", away / "rules/mine.py"
    assert json.loads(path.read_text())["algorithm"]["file"] == "../rules/mine.py"
    # Neither a namesake nor the line ends of another system get in the way.
    write_algorithm(away / "proofs", "raise SystemExit")
    file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    result = check(path)
    assert (result.verdict, result.imported, result.unverified) == ("valid", file, ())


def test_an_absolute_path_opens_where_it_is_or_beside_the_certificate(tmp_path):
    (other := tmp_path / "other").mkdir()
    document = json.loads(proved(tmp_path, write_algorithm(tmp_path, GREEDY), "set+width2").read_text())
    file = tmp_path / "mine.py"
    for folder, recorded in ((other, file), (tmp_path, "/gone/mine.py"), (tmp_path, r"C:\gone\mine.py")):
        document["algorithm"]["file"] = str(recorded)
        result = check(saved(folder, document))
        assert (result.verdict, result.imported) == ("valid", file)


def test_a_certificate_cannot_call_a_library(document, tmp_path):
    document["algorithm"] = {
        "source": "file",
        "name": "dumps",
        "file": json.__file__,
        "sha256": "",
        "parameters": {},
    }
    assert "library" in refusal("check", saved(tmp_path, document))


def test_witnesses(tmp_path):
    refutation = json.loads(proved(tmp_path, "edf", "queue+width3", ratio="1.7").read_text())
    assert "so 17/10 does not hold" in check(tmp_path / "proof.json").statement
    assert "does not exceed 9/5" in rejection(tmp_path, refutation | {"exceeds": "9/5"})
    assert "no instance of queue+width1" in rejection(tmp_path, refutation | {"variant": "queue+width1"})


def test_the_output_of_search_and_instance_files(tmp_path):
    output = run_json("search", "edf", "--on", "queue", "--items", 2, "--set", "c=1/2", "--workers", 1)
    assert "edf (c = 1/2) has the ratio 2" in check(saved(tmp_path, output)).statement
    assert "below" in rejection(tmp_path, output | {"ratio": {"exact": "2.1", "value": 2.1}})
    assert "--algorithm" in refusal("check", saved(tmp_path, output["witness"]))
    assert (
        "greedy has the ratio 1 " in check(saved(tmp_path, output["witness"]), algorithm="greedy").statement
    )


def certified(folder, algorithm, **options):
    assert worst_case(algorithm, workers=1, certificate=folder / "search.json", **options).certified
    outcome = check(folder / "search.json", algorithm=algorithm)
    assert outcome, outcome.reason
    return json.loads((folder / "search.json").read_text())


@pytest.mark.slow
def test_a_bounded_result(tmp_path):
    document = certified(tmp_path, "fifo-que-eh", on="fifo", items=5)
    assert (document["kind"], document["ratio"]) == ("bounded", "9/5")
    assert rejection(tmp_path, document | {"ratio": "1.799999"})
    assert "not among the instances" in rejection(
        tmp_path, certified(tmp_path, "greedy", on="set", items=2) | {"witness": document["witness"]}
    )


@pytest.mark.parametrize(
    ("options", "more"), [({"items": 3}, {"items": 4}), ({"items": 4, "steps": 2}, {"steps": 8})]
)
def test_a_bounded_result_reaches_no_further(options, more, tmp_path):
    assert "is missing" in rejection(tmp_path, certified(tmp_path, "edf", on="queue", **options) | more)


@pytest.mark.parametrize("seed", range(15))
def test_bounded_results_of_generated_algorithms(seed, tmp_path):
    variant = (*VARIANTS, "packets", "packets+span2")[seed % (len(VARIANTS) + 2)]
    algorithm = generated_algorithm(seed, FEATURES + ("deadline",) * variant.startswith("packets"))
    weights = "1,3/2" if seed % 4 == 3 and "uniform" not in variant else None
    document = certified(tmp_path, algorithm, on=variant, items=3, steps=4, weights=weights)
    if document["kind"] == "bounded":
        document["ratio"] = str(to_number(document["ratio"]) - Fraction(1, 10**9))
        assert check(saved(tmp_path, document), algorithm=algorithm).verdict == "rejected"


def test_a_search_that_is_no_upper_bound_certifies_its_witness(tmp_path):
    assert certified(tmp_path, "dec-que-efh", on="fifo", items=3)["kind"] == "witness"
    assert certified(tmp_path, "greedy", on="set", items=4, exceeds="1.5")["kind"] == "witness"
    with pytest.raises(InputError, match="up to 5 items"):
        certified(tmp_path, "greedy", on="set+width1", items=6)


def test_the_checker_imports_only_the_models_and_the_standard_library():
    for file in (ROOT / "checker").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            for name in [node.module] if isinstance(node, ast.ImportFrom) else names:
                is_ours = name.startswith(("whacamole.checker", "whacamole.models"))
                assert is_ours or name.split(".")[0] in sys.stdlib_module_names, f"{file} imports {name}"


def test_checking_loads_no_search_and_no_solver(document, tmp_path):
    script = (
        "import sys; from whacamole.cli import program\n"
        "assert program(['check', sys.argv[1]], standalone_mode=False) == 0\n"
        "print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, saved(tmp_path, document)]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "whacamole.checker.upper.board" in loaded
    assert not [name for name in loaded if name.startswith(("whacamole.search", "numba", "ortools", "numpy"))]


def test_the_search_command_writes_a_certificate(tmp_path):
    path, search = tmp_path / "search.json", ("search", "edf", "--on", "fifo", "--items")
    assert run(*search, 3, "--certificate", path).exit_code == 0
    assert run_json("check", path)["kind"] == "bounded"
    stopped = run(*search, 4, "--exceeds", "1.5", "--certificate", path)
    assert (stopped.exit_code, stopped.stderr) == (1, "The certificate covers the witness only.\n")
    assert run_json("check", path)["kind"] == "witness"
    assert "up to 5 items" in refusal(*search, 6, "--certificate", path)
    assert "without --certificate" in refusal("search", "uni-rand", *search[2:], 2, "--certificate", path)
