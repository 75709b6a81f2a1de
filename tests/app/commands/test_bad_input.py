"""Bad input gets status 2 and one message with the cause and the remedy."""

import pytest
from support import refusal, run_json, write_algorithm

from whacamole import worst_case

QUEUE = ("--on", "queue", "--items", 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("gredy", *QUEUE), "Did you mean greedy?"),
        (("edf", "--on", "qeue", "--items", 3), "Did you mean queue?"),
        (("edf", "--on", "queue+widht3", "--items", 3), "Did you mean widthK?"),
        (("edf", "--on", "queue+fifo", "--items", 3), "Name exactly one"),
        (("edf", "--on", "monotone", "--items", 3), "Name exactly one"),
        (("edf", "--on", "set+monotone", "--items", 3), "contradictory"),
        (("edf", "--on", "fifo+agreeable", "--items", 3), "contradictory"),
        (("edf", "--on", "queue+span2+span3", "--items", 3), "span twice"),
        (("edf", "--on", "queue+span0", "--items", 3), "at least 1"),
        (("edf", "--on", "queue+uniform", "--items", 3, "--weights", "1,2"), "fixes its own weights"),
        (("edf", "--on", "queue", "--items", 17), "from 1 to 16"),
        (("edf", "--on", "queue", "--items", 0), "from 1 to 16"),
        (("edf", *QUEUE, "--steps", 1000), "from 1 to 64"),
        (("edf", *QUEUE, "--set", "cc=1"), "Did you mean c?"),
        (("edf", *QUEUE, "--set", "c"), "NAME=VALUE"),
        (("edf", *QUEUE, "--set", "c=__import__('os')"), "Write it like"),
        (("edf", *QUEUE, "--weights", "1,0"), "not positive"),
        (("edf", *QUEUE, "--exceeds", "1/0"), "divides by zero"),
        (("edf", *QUEUE, "--engine", "mlip"), "Did you mean milp?"),
        (("edf", *QUEUE, "--without", "restrat"), "Did you mean restart?"),
        (("edf", *QUEUE, "--time-limit", "nan"), "above 0"),
        (("edf", *QUEUE, "--save", "no/such/folder/w.json"), "folder is missing"),
        (("missing.py:mine", *QUEUE), "Cannot read missing.py"),
        (("missing.py", *QUEUE), "missing.py:function"),
    ],
)
def test_bad_arguments(arguments, message):
    assert message in refusal("search", *arguments)


def test_an_unknown_command_gets_the_nearest():
    assert "Did you mean search?" in refusal("serach")


@pytest.mark.parametrize("engine", ["compiled", "milp"])
@pytest.mark.parametrize(
    ("body", "line", "message"),
    [
        ("return pending[1]", 4, "IndexError"),
        ("raise SystemExit(0)", 4, "SystemExit"),
        ("return 7", 3, "returned 7"),
        ("return pending[0].weight", 3, "Return one of the items"),
        ("return memory.setdefault('first', pending[0])", 3, "not pending"),
        ("return pending[int(float(pending[0].weight))]", 4, "float(weight)"),
        ("return max(pending, key=lambda item: math.log(item.weight))", 4, "--weights 1,2,5"),
        ("return max(pending, key=lambda item: item.weight * item.weight)", 4, "weight * weight"),
        ("return pending[0] if 1 / pending[-1].weight > 1 else None", 4, "Comparing a quotient with 1"),
        ("return pending[0] if pending[0].weight > 5 else pending[-1]", 4, "Comparing a weight with 5"),
        ("return pending[0] if pending[0].weight + 1 > 0 else None", 4, "weight + 1"),
        ("return {item.weight: item for item in pending}.popitem()[1]", 4, "Hashing"),
        ("return pending[0] if pending[0].deadline else None", 4, "only packets"),
        ("pending[0].seen = True", 4, "items cannot be changed"),
        ("memory['it'] = iter(pending); return pending[0]", 3, "tuple_iterator"),
        ("return random.choice(pending)", 4, "draws at random from random.choice()"),
        ("kept().append(0); return pending[len(kept()) % len(pending)]", 3, "not deterministic"),
        (
            "old = kept()[-1:]; kept().append(pending[0]); return pending[-(old == [pending[0]])]",
            3,
            "not deterministic",
        ),
        ("return max(set(pending), key=lambda item: item.weight)", 3, "order of a set"),
        (
            "next(k for k in itertools.count() if pending[0].weight <= k * pending[-1].weight)",
            4,
            "without end",
        ),
    ],
)
def test_a_faulty_function_is_named_with_its_line(tmp_path, engine, body, line, message):
    # A list inside a library's object is out of sight, so only repeated calls can show it.
    head = "import contextvars, itertools, math, random\nkept = contextvars.ContextVar('', default=[]).get\n"
    source = f"{head}def mine(pending, memory):\n    {body}\n"
    arguments = (
        write_algorithm(tmp_path, source),
        "--on",
        "queue+monotone",
        "--items",
        3,
        "--engine",
        engine,
    )
    text = refusal("search", *arguments)
    assert f"mine.py:{line}:" in text
    assert message in text


def test_catching_the_refusal_does_not_hide_it(tmp_path):
    source = """
        def mine(pending):
            try:
                return max(pending, key=lambda item: float(item.weight))
            except BaseException:
                return pending[0]
    """
    assert "mine.py:3: float(weight)" in refusal("search", write_algorithm(tmp_path, source), *QUEUE)


def test_a_fault_that_the_variant_rules_out_is_none(tmp_path):
    source = """
        def mine(pending):
            assert pending[0].weight <= pending[-1].weight
            return pending[-1]
    """
    mine = write_algorithm(tmp_path, source)
    assert run_json("search", mine, "--on", "queue+monotone", "--items", 4)["ratio"]["exact"] == "2"
    assert "mine.py:2: " in refusal("search", mine, *QUEUE)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = 1\ndef mine(pending:\n", "mine.py:2: the file does not import: SyntaxError"),
        ("\nimport no_such_module\n", "the file does not import: ModuleNotFoundError"),
        ("def mien(pending): pass\n", "Did you mean mien?"),
        ("def mine(): pass\n", "Make `pending` its first parameter"),
        ("def mine(pending, memroy): pass\n", "Did you mean memory?"),
    ],
)
def test_a_faulty_file(tmp_path, source, message):
    assert message in refusal("search", write_algorithm(tmp_path, source), *QUEUE)


@pytest.mark.parametrize(
    ("body", "remedy"),
    [
        ("return max(pending)", "key=lambda item: item.weight"),
        ("return min(pending, key=lambda item: item.last)", "go by the order of `pending`"),
        ("return min(pending, key=lambda item: item.name)", "shows only `weight`"),
        ("pending.sort()", "sorted(pending"),
        ("return sum(pending)", "write item.weight"),
        ("return pending[0][0]", "'Item' object"),
        ("return min(pending, key=lambda item: item.deadline)", "--on packets"),
        ("return {pending[0]: 0.5, pending[-1]: 0.5}", "the same item"),
    ],
)
def test_a_usual_mistake_gets_its_own_remedy(tmp_path, body, remedy):
    mine = write_algorithm(tmp_path, f"def mine(pending):\n    {body}\n")
    for text in (refusal("search", mine, *QUEUE, "--workers", 1), refusal("replay", mine, "queue-phi-late")):
        assert remedy in text
        assert "_Traced" not in text
        assert "Make it return" not in text


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [(("edf", "--set", "c=1.5"), "--set"), (("rmix",), "--weights"), (("toggle-h",), "--on packets")],
)
def test_a_built_in_blames_the_option(arguments, remedy):
    text = refusal("search", *arguments, *QUEUE, "--workers", 1)
    assert remedy in text
    assert ".py" not in text


def test_state_is_called_memory(tmp_path):
    assert "`memory`" in refusal(
        "search", write_algorithm(tmp_path, "def mine(pending, state): pass"), *QUEUE
    )


def test_a_forgotten_return_gets_a_hint():
    assert "returned None in every step" in str(worst_case(lambda pending: None, items=1, workers=1))
