"""State outside `memory` counts as memory, a random draw is refused, and what is harmless stays so."""

import itertools
import pickle
import random
import sys
import textwrap
from functools import cache

import pytest
from generated import generated_algorithm
from support import instance, refusal, run, write_algorithm

from whacamole import AlgorithmError, Exact, check, draw, optimize, prove, replay, tune, worst_case
from whacamole.models.protocol.loading import load_algorithm
from whacamole.models.protocol.shipping import packed

IMPORTS = "import collections, dataclasses, functools, itertools, logging, queue, random, sys, types\n"
NEWEST_FIRST = """
def mine(pending, seen=[]):
    fresh = [item for item in pending if item not in seen]
    seen[:] = pending
    return max(fresh or pending, key=lambda item: item.weight)
"""
# The newest item goes first, so the heavy one that came before it is lost.
TRAP = instance("fifo", (10, 1, 1), (9, 1, 2), (1, 2, 3))


def written(folder, source):
    return write_algorithm(folder, IMPORTS + textwrap.dedent(source))


def ratio(algorithm, on="fifo", items=4):
    return worst_case(algorithm, on=on, items=items, workers=1).ratio


def test_a_default_argument_is_memory_with_a_note(tmp_path, caplog):
    growing = NEWEST_FIRST.replace("seen[:] = pending", "seen.extend(fresh)")
    assert ratio(written(tmp_path, growing)) == 3
    assert caplog.text.count("keeps state in `seen`") == 1


# Each defines `mine`, which hands `rule` a dict that lasts from call to call.
PLACES = {
    "a default": "def mine(pending, kept={}): return rule(pending, kept)",
    "a keyword default": "def mine(pending, *, kept=[{}]): return rule(pending, kept[0])",
    "a helper's default": "def store(kept={}): return kept\ndef mine(pending): return rule(pending, store())",
    "a global": "kept = {}\ndef mine(pending): return rule(pending, kept)",
    "a rebound global": """
        kept = ()
        def mine(pending):
            global kept
            pick = rule(pending, now := dict(kept))
            kept = tuple(now.items())
            return pick""",
    "a global by its name": "def mine(pending): return rule(pending, globals().setdefault('kept', {}))",
    "a closure": """
        def make():
            kept = None
            def load(): return dict(kept or {})
            def mine(pending):
                nonlocal kept
                kept = load()
                return rule(pending, kept)
            return mine
        mine = make()""",
    "an attribute of the function": """
        def mine(pending):
            if not hasattr(mine, "kept"):
                mine.kept = {}
            return rule(pending, mine.kept)""",
    "a class attribute": "class Store: kept = {}\ndef mine(pending): return rule(pending, Store.kept)",
    "an inherited attribute": """
        class Base:
            kept = None
            @classmethod
            def get(cls):
                cls.kept = dict(cls.kept or {})
                return cls.kept
        class Store(Base): pass
        def mine(pending): return rule(pending, Store.get())""",
    "a private slot": """
        class Store:
            __slots__ = ("__kept",)
            def __init__(self): self.__kept = {}
            @property
            def kept(self): return self.__kept
        store = Store()
        def mine(pending): return rule(pending, store.kept)""",
    "a bound method": """
        class Scheduler:
            def __init__(self): self.kept = {}
            def pick(self, pending): return rule(pending, self.kept)
        mine = Scheduler().pick""",
    "a class": """
        class Store:
            def __init__(self): self.kept = {}
        class mine:
            store = None
            def __call__(self, pending):
                self.store = self.store or Store()
                return rule(pending, self.store.kept)""",
    "a lazy attribute": """
        class mine:
            @functools.cached_property
            def kept(self): return {}
            def pick(self, pending): return rule(pending, self.kept)""",
    "a cached value": "kept = functools.cache(lambda: {})\ndef mine(pending): return rule(pending, kept())",
    "a partial": "mine = functools.partial(lambda kept, pending: rule(pending, kept), {})",
    "a namespace": "own = types.SimpleNamespace(kept={})\ndef mine(pending): return rule(pending, own.kept)",
    "a defaultdict": "kept = collections.defaultdict(dict)\ndef mine(pending): return rule(pending, kept[0])",
    "a queue": """
        box = queue.Queue()
        def mine(pending):
            box.put(kept := {} if box.empty() else box.get())
            return rule(pending, kept)""",
    "a library's container": """
        class Store(collections.UserDict): pass
        kept = Store()
        def mine(pending): return rule(pending, kept)""",
    "a method of an Enum": """
        import enum
        kept = {}
        class Mode(enum.Enum):
            ONLY = 1
            def store(self): return kept
        mode = Mode.ONLY
        def mine(pending): return rule(pending, mode.store())""",
    "a decorator": """
        def remembering(function):
            kept = {}
            return lambda pending: function(pending, kept)
        mine = remembering(rule)""",
    "a module": "import NEIGHBOUR\ndef mine(pending): return rule(pending, NEIGHBOUR.kept)",
    "a late import": "def mine(pending):\n    from NEIGHBOUR import kept\n    return rule(pending, kept)",
}


WITH_MEMORY = ("memory", "weight-memory", "waiting")


@cache
def rules_that_need_memory():
    """(seed, ratio) of generated rules that have another ratio if they forget."""
    found, seeds = [], itertools.count()
    while len(found) < 5:
        rule = generated_algorithm(seed := next(seeds), WITH_MEMORY)
        if "memory" in rule.__name__ or "waiting" in rule.__name__:
            expected = ratio(rule, "queue", 3)
            if expected != ratio(lambda pending, rule=rule: rule(pending, {}), "queue", 3):
                found.append((seed, expected))
    return found


@pytest.mark.xdist_group("generated memory")
@pytest.mark.parametrize("place", PLACES)
def test_a_generated_rule_has_its_ratio_wherever_it_keeps_its_memory(tmp_path, place):
    neighbour = f"neighbour{list(PLACES).index(place)}"
    (tmp_path / f"{neighbour}.py").write_text("kept = {}\n")
    for seed, expected in random.Random(place).sample(rules_that_need_memory(), 2):
        head = f"from generated import generated_algorithm as made\nrule = made({seed}, {WITH_MEMORY})\n"
        source = head + textwrap.dedent(PLACES[place]).replace("NEIGHBOUR", neighbour)
        assert ratio(written(tmp_path, source), "queue", 3) == expected, seed
    sys.modules.pop(neighbour, None)


ALTERNATING = {
    "turns = itertools.count()": "next(turns) % 2",
    "import numpy\nturns = numpy.zeros(1)": "turns.__iadd__(1)[0] % 2 == 0",
    "turns = bytearray()": "turns.append(0) or len(turns) % 2 == 0",
    "turns = collections.deque([0, 1])": "turns.rotate() or turns[1]",
    "turns = {0}": "turns.symmetric_difference_update({0}) or len(turns)",
    "turns = collections.OrderedDict(a=1, b=0)": "turns.move_to_end([*turns][0]) or turns[[*turns][0]]",
}


@pytest.mark.parametrize("setup", ALTERNATING)
def test_every_kind_of_container_is_set_back(tmp_path, setup):
    def with_memory(pending, memory):
        memory["odd"] = not memory.get("odd", True)
        return pending[-1] if memory["odd"] else max(pending, key=lambda item: item.weight)

    body = f"pending[-1] if {ALTERNATING[setup]} else max(pending, key=lambda item: item.weight)"
    mine = load_algorithm(written(tmp_path, f"{setup}\ndef mine(pending): return {body}"))
    assert [replay(mine, TRAP).gain for _ in range(3)] == [11] * 3
    assert ratio(mine, "queue+monotone", 3) == ratio(with_memory, "queue+monotone", 3)


def test_a_method_can_be_the_state(tmp_path):
    source = """
        class mine:
            def __init__(self): self._next = self._heaviest
            def pick(self, pending): return self._next(pending)
            def _heaviest(self, pending):
                self._next = self._earliest
                return max(pending, key=lambda item: item.weight)
            def _earliest(self, pending): return pending[0]
    """
    assert ratio(written(tmp_path, source), items=3) == float("inf")


def test_every_command_sees_the_state(tmp_path):
    mine, path = written(tmp_path, NEWEST_FIRST), tmp_path / "proof.json"
    assert replay(mine, TRAP).gain == 11
    assert "seen: [" in draw(mine, TRAP).html
    assert optimize(mine, instance("fifo", (1, 1, 2), (1, 1, 2), (1, 2, 3))).ratio > 3 / 2
    assert prove(mine, on="fifo+width3", items=3, certificate=path, workers=1).upper == 3
    assert check(path).ok
    prove("greedy", on="fifo+width3", items=3, certificate=path, workers=1)
    assert not check(path, algorithm=mine).ok
    scaled = NEWEST_FIRST.replace("seen=[]", "seen=[], c=0.5").replace("item.weight", "c * item.weight")
    assert tune(written(tmp_path, scaled), on="fifo", items=4, workers=1).ratio == 3


def test_the_users_variables_are_left_as_they_were():
    seen = ["mine"]

    def rule(pending):
        seen.append(pending[0])
        return {pending[0]: 1 / 2, None: 1 / 2} if len(seen) > 2 else pending[0]

    assert replay(rule, TRAP).gain == 10 + 9 / 2 + 1 / 2
    assert seen == ["mine"]


def test_state_is_found_without_the_source():
    scope = {}
    exec(NEWEST_FIRST, scope)
    assert ratio(scope["mine"]) == 3


@pytest.mark.parametrize("place", sorted(PLACES.keys() - {"a late import", "a queue"}))
def test_a_copy_for_a_worker_keeps_its_state_alike(tmp_path, place):
    (tmp_path / "beside.py").write_text("kept = {}\n")
    rule = NEWEST_FIRST.replace(
        "mine(pending, seen=[]):", "rule(pending, kept):\n    seen = kept.setdefault(0, [])"
    )
    mine = written(tmp_path, rule + textwrap.dedent(PLACES[place]).replace("NEIGHBOUR", "beside"))
    copy = pickle.loads(packed(load_algorithm(mine)))
    assert [replay(copy, TRAP).gain for _ in range(2)] == [replay(mine, TRAP).gain] * 2 == [11, 11]


@pytest.mark.parametrize(
    ("setup", "use"),
    [
        ("turns = itertools.cycle([0, -1])", "return pending[next(turns)]"),
        ("turns = (0 for _ in range(9))", "return pending[next(turns)]"),
        ("turns = []", "turns.append(iter(pending)); return next(turns[0], None) and pending[0]"),
    ],
)
def test_what_cannot_be_captured_is_named(tmp_path, setup, use):
    text = refusal(
        "search", written(tmp_path, f"{setup}\ndef mine(pending): {use}"), "--on", "fifo", "--items", 3
    )
    assert "keeps state in `turns`" in text
    assert "def rule(pending, memory)" in text


EDF = """
{}
def mine(pending):
    top = max(item.weight for item in pending)
    c = 2 / 3
    {}
    return next(item for item in pending if item.weight >= c * top)
"""
HARMLESS = {
    "a counter": ("calls = 0", "global calls; calls += 1"),
    "a counter that prints": ("calls = [0]", "calls[0] += 1\n    if calls[0] % 500 == 0: print(calls[0])"),
    "a numbered log": ("log, stats = [], {}", "stats[0] = stats.get(0, 0) + 1; log.append((stats[0], top))"),
    "a timed counter": ("import time; n = 0", "global n; n += 1\n    if n % 999 == 0: print(n, time.time())"),
    "a logger": ("logger = logging.getLogger('mine')", "logger.debug(f'{top:.2f}')"),
    "a total": ("total = 0", "global total; total += top"),
    "statistics": (
        "@dataclasses.dataclass\nclass Stats: calls: int = 0\nstats, by = Stats(), collections.Counter()",
        "stats.calls += 1; by[len(pending)] += top",
    ),
    "a library's cache": ("@functools.lru_cache\ndef share(n): return 2 / 3", "c = share(len(pending))"),
    "a cache in line": (
        "known = {}",
        "n = len(pending)\n    if n not in known: known[n] = 2 * n / (3 * n)\n    c = known[n]",
    ),
    "a cache in a helper": (
        "known = {}\ndef share(n):\n  if n in known: return known[n]\n"
        "  value = 2 / 3\n  known[n] = value\n  return value",
        "c = share(len(pending))",
    ),
    "a cache of items": (
        "def score(item, known={}):\n  try: return known[item]\n  except KeyError:\n"
        "    known[item] = item.weight\n    return known[item]",
        "top = max(map(score, pending))",
    ),
    "a global with a local's name": ("top = iter([]); item = zip()", "pass"),
    "a seeded generator": ("", "c *= random.Random(len(pending)).choice([1])"),
}


@pytest.mark.parametrize("kind", HARMLESS)
def test_what_is_harmless_keeps_the_verdict(tmp_path, caplog, kind):
    mine = written(tmp_path, EDF.format(*HARMLESS[kind]))
    assert prove(mine, on="fifo+width2", items=3, workers=1).upper == Exact(5, 3)
    assert "keeps state" not in caplog.text


def test_a_rule_that_can_change_nothing_is_called_directly(tmp_path):
    source = EDF.format(
        "import math\nSHARES = ((0.5,), (0.6,))\ndef scale(): return math.e / 3",
        "c = SHARES[len(pending) > 2][0] * scale()",
    )
    algorithm = load_algorithm(written(tmp_path, source))
    assert not (algorithm.has_memory or algorithm._is_guarded)


# Each looks like a log or a cache, and yet sets `late` from the second call on.
DISGUISED = [
    ("calls = 0", "global calls; calls += 1; late = False\n    if calls > 1: late = True"),
    ("log = []", "alias = log; alias.append(0); late = len(log) > 1"),
    ("log = other = []", "log.append(0); late = len(other) > 1"),
    ("log, calls = [], 0", "global calls; calls += 1; copy = log; copy.append(calls); late = log[-1] > 1"),
    ("counts = {}", "late = True\n    try: counts[0] += 1\n    except KeyError: counts[0] = late = 0"),
    ("known = {}", "late = True\n    if 0 not in known: late = False; known[0] = 1"),
    ("known = {}", "if 0 not in known: known[0] = top\n    late = known[0] != top"),
    ("known = {}", "if 0 not in known: known[0] = []\n    known[0].append(0); late = len(known[0]) > 1"),
    (
        "class Log:\n  def add(self, n): self.late = n > 1\nlog, calls = Log(), 0",
        "global calls; calls += 1; log.add(calls); late = log.late",
    ),
    ("@dataclasses.dataclass\nclass S: n: int = 0\ns = S()", "s.n += 1; late = s != S(1)"),
    ("class S: n = 0\ns = S()", "s.n += 1; late = getattr(s, 'n') > 1"),
    (
        "import operator\nclass S: n = 0\ns, n_of = S(), operator.attrgetter('n')",
        "s.n += 1; late = n_of(s) > 1",
    ),
    ("from types import SimpleNamespace as S\ns = S(n=0)", "s.n += 1; late = s != S(n=1)"),
    ("seen = {}\nkeys = seen.keys()", "late = len(keys) > 0; seen[0] = 1"),
    ("import types\nseen = {}\nshown = types.MappingProxyType(seen)", "late = len(shown) > 0; seen[0] = 1"),
    (
        "import functools\nlog = []\nnote = functools.singledispatch(lambda _: 0)\n"
        "@note.register(int)\ndef _(n): log.append(n); return len(log)",
        "late = note(0) > 1",
    ),
]


@pytest.mark.parametrize(("setup", "use"), DISGUISED)
def test_what_only_looks_harmless_is_memory(tmp_path, caplog, setup, use):
    mine = written(tmp_path, EDF.format(setup, f"{use}\n    c = 0 if late else c"))
    assert ratio(mine, items=3) == float("inf")
    assert "keeps state" in caplog.text


def test_a_list_that_is_given_as_a_default_is_a_log_until_it_is_read(caplog):
    log = []

    def writes(pending, into=log):
        into.append(len(pending))
        return max(pending, key=lambda item: item.weight)

    def reads(pending, into=log):
        into.append(len(pending))
        return None if len(log) > 1 else pending[0]

    assert worst_case(writes, items=2, workers=1).ratio == 2
    assert log
    assert "keeps state" not in caplog.text
    log.clear()
    assert worst_case(reads, items=2, workers=1).ratio == float("inf")
    assert "keeps state" in caplog.text


def test_a_log_is_still_written():
    log, calls = [], 0

    def rule(pending):
        nonlocal calls
        calls += 1
        log.append((calls, pending[0].weight))
        return pending[0]

    replay(rule, TRAP)
    assert log == [(1, 10), (2, 9), (3, 1)]
    sizes = []
    replay(lambda pending: sizes.append(len(pending)) or pending[0], TRAP)
    assert sizes == [2, 2, 1]


def test_a_plain_log_and_counter_need_no_source():
    scope = {"log": [], "calls": 0}
    exec("def mine(pending):\n global calls; calls += 1; log.append(len(pending)); return pending[0]", scope)
    replay(scope["mine"], TRAP)
    assert (scope["log"], scope["calls"]) == ([2, 2, 1], 3)


DRAWS = [
    ("", "random.random()"),
    ("from random import uniform", "uniform(0, 1)"),
    ("coin = random.Random(1)", "coin.random()"),
    ("coin = random.SystemRandom()", "coin.random()"),
    ("", "random.Random().random()"),
    ("import secrets", "secrets.randbelow(10**9)"),
    ("import numpy as np", "np.random.rand()"),
    ("from numpy.random import rand", "rand()"),
    ("import numpy as np; coin = np.random.default_rng(1)", "coin.random()"),
    ("import numpy as np; coin = np.random.RandomState(1)", "coin.rand()"),
    ("import numpy as np", "np.random.default_rng().random()"),
    ("from numpy.random import default_rng", "default_rng().random()"),
]


@pytest.mark.parametrize(("setup", "call"), DRAWS)
def test_a_draw_is_refused_however_rarely_it_matters(tmp_path, setup, call):
    mine = written(tmp_path, EDF.format(setup, f"c = 0 if {call} < 1e-9 else c"))
    with pytest.raises(
        AlgorithmError, match=r"mine\.py:7: .* draws at random .*\nReturn probabilities"
    ) as caught:
        ratio(mine)
    assert f"from {call.partition('(')[0]}(" in str(caught.value)


def test_a_copy_for_a_worker_names_the_line_of_a_draw(tmp_path):
    mine = load_algorithm(written(tmp_path, "def mine(pending):\n    return random.choice(pending)"))
    with pytest.raises(AlgorithmError, match=r"mine\.py:3: .* from random\.choice"):
        replay(pickle.loads(packed(mine)), TRAP)


def test_every_command_refuses_a_draw(tmp_path):
    mine = written(tmp_path, "def mine(pending, c=0.5): return pending[random.random() < 1e-9]")
    size, path = ("--on", "fifo", "--items", 3), tmp_path / "proof.json"
    for command in ("search", "hunt", "tune", "table"):
        assert "random.random()" in refusal(command, mine, *size)
    assert "random.random()" in refusal("prove", mine, "--on", "fifo+width2")
    assert "random.random()" in refusal("replay", mine, "queue-phi-late")
    assert "random.random()" in refusal("optimize", mine, "queue-phi-late", "--on", "queue")
    prove("edf", on="fifo+width2", certificate=path, workers=1)
    checked = run("check", path, "--algorithm", mine)
    assert checked.exit_code == 1
    assert "random.random()" in checked.output
