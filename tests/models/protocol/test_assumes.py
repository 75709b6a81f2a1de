"""Ordinary rules assume nothing, and whatever else a rule needs stands beside its verdict."""

import hashlib
import json
import textwrap
from functools import partial

import pytest
from support import ROOT, instance, refusal, run, run_json, write_algorithm

from whacamole import AlgorithmError, InputError, check, prove, replay, worst_case
from whacamole.models.algorithms import built_ins
from whacamole.models.protocol.loading import load_algorithm
from whacamole.search.worst_case.deterministic.checkpoint import _digest

HEAD = "import bisect, dataclasses, enum, functools, heapq, itertools, logging, math, operator, sys\n"
GREEDY = """{}
def mine(pending, memory):
    top = max(pending, key=lambda item: item.weight)
    {}
    return top"""
PAIR = instance("fifo", (1, 1, 1), (2, 1, 2))


def greedy_with(folder, setup, use):
    return write_algorithm(folder, HEAD + GREEDY.format(textwrap.dedent(setup), use))


@pytest.mark.parametrize("name", [*built_ins(), f"{ROOT}/docs/examples/plan_m.py:plan_m"])
def test_a_built_in_is_on_the_list_like_any_other_function(name):
    algorithm = load_algorithm(name)
    assert algorithm.codes
    assert (algorithm.assumes, algorithm.places) == ((), frozenset())


ORDINARY = [
    ("from fractions import Fraction", "memory[0] = top.weight / pending[0].weight > Fraction(3, 2)"),
    ("", "heapq.heapify(heap := [(-x.weight, at) for at, x in enumerate(pending)]); heapq.heappop(heap)"),
    (
        "",
        "bisect.bisect(sorted(x.weight for x in pending), top.weight); [*itertools.pairwise(pending)]",
    ),
    ("BARS = {1: [0.5], 2: [0.6]}", "top.weight > BARS.get(len(pending), [math.e])[0] * top.weight"),
    ("from operator import attrgetter", "min(pending, key=attrgetter('weight'))"),
    (
        "weight = operator.attrgetter('weight')",
        "min(pending, key=weight), operator.attrgetter('weight')(top)",
    ),
    ("import whacamole as w", "w.earliest(pending, at_least=top.weight / w.PHI / w.sqrt(2))"),
    ("from whacamole import contenders, plan", "len(pending) > 9 and plan(contenders(pending))"),
    ("", "from collections import Counter; import copy; copy.deepcopy(Counter(pending)).most_common()"),
    ("", "at = {x: 0 for x in pending}; sorted(at, key=at.__getitem__); functools.reduce(operator.add, [1])"),
    ("", "try: pending[1]\n    except (IndexError, KeyError): pass"),
    ("", "if not pending: raise TypeError(f'no {pending}')\n    assert top in pending, f'{top} is gone'"),
    (
        "",
        "print('took', top, f'{top.weight:.2f}', ', '.join(map(str, pending)), file=sys.stderr)",
    ),
    ("log = logging.getLogger('mine')", "log.debug('%s' % top); log.info(f'{top}!'); len(pending) % 2"),
    ("calls, sizes, last = 0, [], 0", "global calls, last; calls += 1; sizes.append(top); last = top"),
    (
        "class Mode(enum.IntEnum): A = 1; B = enum.auto()",
        "memory[0] = Mode.A if memory.get(0) is Mode.B else Mode.B",
    ),
    (
        "class Mode(str, enum.Enum): A = 'a'",
        "def own(x: str) -> str: return isinstance(x, str)\n    own(Mode.A.value)",
    ),
    (
        """
        @dataclasses.dataclass(order=True)
        class Entry:
            _weight: object
            notes: list = dataclasses.field(default_factory=list)
            def __post_init__(self): self.notes.append(0)
            def __repr__(self): return f"<{self._weight}>"
            def plot(self): import matplotlib""",
        "dataclasses.replace(max(Entry(x.weight) for x in pending), notes=[])._weight",
    ),
    (
        """
        import abc, typing
        class Pair(typing.NamedTuple): weight: object; at: int = 0
        @dataclasses.dataclass(frozen=True, slots=True)
        class Bar: share: float = 0.5
        class Base(abc.ABC):
            def __init__(self, items): self._items = items
            @abc.abstractmethod
            def best(self): ...
        @functools.total_ordering
        class Ranking(Base):
            def __init__(self, items): super().__init__(items); self.bar = Bar()
            def __lt__(self, other): return self.size < other.size
            @property
            def size(self): return len(self._items)
            @staticmethod
            def best(): return type_free()
            @classmethod
            def of(cls, items): return cls(items)
        def type_free(): return Pair(0)._replace(at=1)""",
        "match Ranking.of(pending).best():\n        case Pair(_, at): Ranking(()) >= Ranking(pending)",
    ),
]


@pytest.mark.parametrize(("setup", "use"), ORDINARY)
def test_an_ordinary_rule_assumes_nothing(tmp_path, setup, use):
    found = worst_case(greedy_with(tmp_path, setup, use), on="fifo", items=6, steps=1, workers=1)
    assert (found.ratio, found.assumes) == (1, ())


@pytest.mark.parametrize(
    ("setup", "use", "words"),
    [
        ("import time", "time.time()", "`time` keeps no state"),
        ("", "id(top)", "`id` keeps no state"),
        ("", "sys.argv", "`sys.argv` keeps no state"),
        ("", "top.__class__", "`.__class__` keeps no state"),
        ("", "hasattr(top, 'weight')", "`hasattr` keeps no state"),
        ("", "note = f'{top}.'", "no text of an item or weight"),
        ("", "try: top.weight.shape\n    except Exception: pass", "what is caught here"),
    ],
)
def test_what_is_not_on_the_list_is_named_with_its_line(tmp_path, setup, use, words):
    (sentence,) = worst_case(greedy_with(tmp_path, setup, use), items=2, workers=1).assumes
    assert f"mine.py:{5 + use.count('except')}: {words}" in sentence
    assert "to assume nothing" in sentence


def test_every_command_says_it_beside_the_verdict(tmp_path):
    mine, path = greedy_with(tmp_path, "", "id(top)"), tmp_path / "proof.json"
    size = ("--on", "fifo", "--items", 2)
    for command in (
        ("search", mine, *size),
        ("search", "greedy", "--versus", mine, *size),
        ("table", mine, *size),
        ("hunt", mine, *size, "--rounds", 1),
        ("replay", mine, "queue-phi-late"),
        ("regress", mine, "queue-phi-late"),
        ("prove", mine, "--on", "fifo+width2", "--items", 2, "--certificate", path),
        ("check", path),
    ):
        (sentence,) = run_json(*command)["assumes"]
        assert sentence in run(*command).stdout.partition("\n\n")[0], command


COUNTED = "calls = [0]", "calls[0] += 1\n    if calls[0] == {}: return None"


def test_a_counter_is_followed_in_a_small_search_and_assumed_harmless_beyond(tmp_path):
    mine = greedy_with(tmp_path, COUNTED[0], COUNTED[1].format(10**6))
    assert worst_case(mine, on="fifo", items=5, workers=1).assumes == ()
    proof = prove(mine, on="fifo+width2", items=2, workers=1, certificate=tmp_path / "proof.json")
    assert proof.upper == 2
    for result in (worst_case(mine, on="fifo", items=6, workers=1), proof, check(tmp_path / "proof.json")):
        (sentence,) = result.assumes
        assert "mine.py:5: `calls` never steers a choice" in sentence


def test_a_counter_that_steers_late_stays_memory(tmp_path):
    found = worst_case(greedy_with(tmp_path, COUNTED[0], COUNTED[1].format(6)), on="fifo", items=6, workers=1)
    assert (found.ratio, found.assumes) == (float("inf"), ())


def test_a_small_search_refutes_what_the_trial_missed(tmp_path):
    use = "calls[0] += 1\n    if 1000 * pending[0].weight < top.weight and calls[0] == 2: return None"
    mine = greedy_with(tmp_path, COUNTED[0], use)
    assert prove(mine, on="fifo+width2", ratio=2, workers=1).verdict == "refuted"
    found = worst_case(algorithm := load_algorithm(mine), on="fifo", items=6, workers=1)
    assert algorithm.aside
    assert (found.ratio, found.assumes) == (float("inf"), ())


def test_a_log_that_no_memory_can_hold_keeps_the_verdict(tmp_path):
    mine = greedy_with(tmp_path, "import time\nlog = {0: []}", "log[0].append(time.perf_counter())")
    found = worst_case(mine, on="fifo", items=3, workers=1)
    assert found.ratio == 2
    assert "`log` never steers" in found.assumes[-1]


def test_a_replay_leaves_statistics_for_the_user_to_read():
    stats = {"calls": 0}

    def rule(pending):
        stats["calls"] += 1
        return pending[0]

    assert [replay(rule, PAIR).assumes for _ in range(2)] == [(), ()]
    assert stats == {"calls": 4}


def test_a_restriction_starts_afresh_for_each_instance():
    seen = []

    def pair(items):
        seen.extend(items)
        return len(seen) == 2

    found = worst_case("greedy", on=("fifo", pair), items=3, workers=1)
    assert (found.ratio, len(found.witness.items), found.assumes, seen) == (2, 2, (), [])


def test_a_restriction_gets_the_same_care():
    def whole(items):
        return all(isinstance(item.weight, int) for item in items)

    with pytest.raises(AlgorithmError, match=r"test_assumes\.py:\d+: the restriction .* tests the type"):
        worst_case("greedy", on=("fifo", whole), items=2, workers=1)
    (sentence,) = worst_case("greedy", on=("fifo", lambda items: id(items) > 0), items=2, workers=1).assumes
    assert "`id`" in sentence


@pytest.mark.parametrize("use", ["items[0].deadline", "items[0].weight > 0 and sorted(items * 2)"])
def test_a_restrictions_error_calls_an_item_an_item(tmp_path, use):
    mine = write_algorithm(tmp_path, f"def mine(items): return {use}")
    text = refusal("search", "greedy", "--on", f"fifo+{mine}", "--items", 2)
    assert "'Item'" in text
    assert "WholeItem" not in text
    assert "Watched" not in text


def test_a_restriction_is_hashed_as_it_was_loaded(tmp_path):
    source = "import pathlib\npathlib.Path(__file__).write_text('# edited')\ndef mine(items): return True"
    mine, path = write_algorithm(tmp_path, source), tmp_path / "witness.json"
    digest = hashlib.sha256((tmp_path / "mine.py").read_bytes()).hexdigest()
    worst_case("greedy", on=f"fifo+{mine}", items=2, certificate=path, workers=1)
    assert json.loads(path.read_text())["restrictions"][0]["sha256"] == digest


def test_a_checkpoint_that_cannot_show_an_edit_says_so_from_then_on(tmp_path):
    mine, path = greedy_with(tmp_path, COUNTED[0], COUNTED[1].format(10**6)), tmp_path / "run.json"
    search = partial(worst_case, mine, on="fifo", items=3, checkpoint=path, workers=1)
    assert search().assumes == search().assumes == ()
    greedy_with(tmp_path, COUNTED[0], COUNTED[1].format(10**7))
    with pytest.raises(InputError, match="another algorithm"):
        search()
    # As a release wrote it.
    document = json.loads(path.read_text())
    del document["state"]["aside"]
    path.write_text(json.dumps(document | {"sha256": _digest([document["subject"], document["state"]])}))
    assert all("has not been edited since" in search().assumes[-1] for _ in range(2))
