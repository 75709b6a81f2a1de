"""A cache is memory. That of a pure function keeps the verdict, and gets no note."""

import pickle
import random
import textwrap
from functools import lru_cache

import pytest
from support import instance, write_algorithm

from whacamole import Exact, prove, replay, worst_case
from whacamole.models.protocol.loading import load_algorithm
from whacamole.models.protocol.outside.cached import SizedCache
from whacamole.models.protocol.shipping import packed

IMPORTS = "import functools, operator, re, types, numpy, whacamole\nfrom functools import cache\n"


def written(folder, *parts):
    return write_algorithm(folder, IMPORTS + "\n".join(map(textwrap.dedent, parts)))


NEWEST_FIRST = """
def mine(pending):
    fresh = [item for item in pending if is_new(item)]
    return max(fresh or pending, key=lambda item: item.weight)
"""
MARKING = "def is_new(item):\n    marks = {}\n    marks.append(item)\n    return marks.count(item) == 1"
# Each defines `is_new`, which is true only the first time that it is asked about an item.
KEEPERS = {
    "one list": ("@cache\ndef held(): return []", MARKING.format("held()")),
    "a list for each item": ("@cache\ndef held(item): return []", MARKING.format("held(item)")),
    "a keyword": ("@cache\ndef held(item): return []", MARKING.format("held(item=item)")),
    "a list in a list": ("@cache\ndef held(): return [([],)]", MARKING.format("held()[0][0]")),
    "an unpacked list": (
        "@cache\ndef held(): return [], []",
        MARKING.replace("marks =", "marks, _ =").format("held()"),
    ),
    "a list from before": ("@cache\ndef held(): return []\nheld()", MARKING.format("held()")),
    "a record": ("held = cache(lambda: types.SimpleNamespace(all=[]))", MARKING.format("held().all")),
    "a method": (
        "class Book:\n    @cache\n    def held(self, item): return []\nbook = Book()",
        MARKING.format("book.held(item)"),
    ),
    "a table of functions": ("held = (cache(lambda: []),)", MARKING.format("held[0]()")),
    "a heap": (
        "import heapq\nheld = cache(lambda item: [])",
        "def is_new(item): return heapq.heappush(held(item), 0) or len(held(item)) == 1",
    ),
    "a count": (
        "import itertools\nheld = cache(lambda item: itertools.count())",
        "is_new = lambda item: not next(held(item))",
    ),
    "a sum of lists": (
        "held = cache(lambda item: [])",
        "def is_new(item):\n    marks = held(item)\n    marks += [0]\n    return len(marks) == 1",
    ),
    "a helper's memory": (
        "held = cache(lambda item: {})\ndef mark(memory): memory[len(memory)] = 0",
        "def is_new(item): return mark(held(item)) or len(held(item)) == 1",
    ),
    "a clock": (
        """
        now = 0
        def time(): return now
        @cache
        def held(item): return time()
        def is_new(item):
            global now
            now += 1
            return held(item) == now""",
    ),
    "a length": (
        """
        asked = []
        held = cache(lambda item: len(asked))
        def is_new(item):
            asked.append(0)
            return held(item) == len(asked)""",
    ),
    "another cache": (
        """
        asked = cache(lambda: [])
        held = cache(lambda item: len(asked()))
        def is_new(item):
            asked().append(0)
            return held(item) == len(asked())""",
    ),
}


@pytest.mark.parametrize(
    ("kind", "decorator"),
    [
        *((kind, "cache") for kind in KEEPERS),
        *(
            (kind, "functools.lru_cache")
            for kind in ("a keyword", "a list from before", "a method", "a clock")
        ),
    ],
)
def test_a_cache_that_keeps_state_is_memory(tmp_path, caplog, kind, decorator):
    mine = load_algorithm(written(tmp_path, f"cache = {decorator}", NEWEST_FIRST, *KEEPERS[kind]))
    assert worst_case(mine, on="fifo", items=4, workers=1).ratio == 3
    assert "keeps state in" in caplog.text
    trap = instance("fifo", (10, 1, 1), (9, 1, 2), (1, 2, 3))
    copy = pickle.loads(packed(mine))
    assert [replay(each, trap).gain for each in (mine, mine, copy, copy)] == [11] * 4


def test_a_cached_container_that_memory_holds_stays_one_object(tmp_path):
    source = """
        held = cache(lambda: [[]])
        def mine(pending, memory):
            if not memory:
                memory["marks"] = held()[0]
                return pending[0]
            memory["marks"].append(0)
            return max(pending, key=lambda item: item.weight) if held()[0] else None
    """
    assert worst_case(written(tmp_path, source), on="set+uniform", items=3, workers=1).ratio == 2


@pytest.mark.parametrize(
    "cached",
    [
        "size = cache(lambda box: len(box))",
        "def size(box, known={}):\n    if box not in known: known[box] = len(box)\n    return known[box]",
    ],
)
def test_an_entry_is_kept_while_its_key_can_change(tmp_path, cached):
    source = """
        class Box:
            def __len__(self): return len(self.marks)
        def mine(pending):
            global box
            if box is None:
                box = Box()
                box.marks = []
            is_stale = size(box) != len(box)
            box.marks[:] = [0]
            return pending[0] if is_stale else max(pending, key=lambda item: item.weight)
        box = None
    """
    assert worst_case(written(tmp_path, cached, source), on="fifo", items=3, workers=1).ratio == float("inf")


def test_a_cache_that_is_given_a_deadline_as_a_number_is_pure(tmp_path, caplog):
    rule = "def mine(pending): return pending[-min(slack(pending[0].deadline), 1)]"
    for decorator in ("cache", "functools.lru_cache"):
        mine = written(tmp_path, f"slack = {decorator}(lambda deadline: deadline - 1)", rule)
        worst_case(mine, on="packets", items=2, workers=1)
    assert not caplog.text


UNCHANGED = "def is_new(item): return held(item) == item.deadline"
DATED = [
    "held = cache(lambda item: item.deadline)",
    "held = cache(operator.attrgetter('deadline'))",
    "def left(item): return item.deadline\nheld = cache(lambda item: left(item))",
    "held = cache(functools.partial(lambda by, item: item.deadline * by, 1))",
]


@pytest.mark.parametrize("setup", DATED)
def test_a_cached_deadline_is_the_one_first_seen(tmp_path, setup):
    mine = written(tmp_path, setup, UNCHANGED, NEWEST_FIRST)
    # Were the deadline read afresh, every packet would be new, and greedy's 2 the ratio.
    assert worst_case(mine, on="packets+span3", items=4, workers=1).ratio == 3


EDF = """
def mine(pending):
    top = max(item.weight for item in pending)
    {}
    return next(item for item in pending if item.weight >= c * top)
"""
PURE = {
    "a number": ("@cache\ndef share(n): return 2 / 3", "c = share(len(pending))"),
    "a keyword": ("@cache\ndef share(n): return 2 / 3", "c = share(n=len(pending))"),
    "a recursion": ("@cache\ndef share(n): return share(n - 1) if n else 2 / 3", "c = share(len(pending))"),
    "a weight": ("@cache\ndef score(item): return item.weight", "c, top = 2 / 3, max(map(score, pending))"),
    "a list": ("@cache\ndef shares(n): return [2 / 3] * n", "row = shares(len(pending))\n    c = row[-1]"),
    "a long list": ("@cache\ndef shares(): return [2 / 3] * 20_000", "c = shares()[len(pending)]"),
    "an array": ("@cache\ndef shares(): return numpy.full((3, 3), 2)", "c = int(shares()[1][2]) / 3"),
    "a library's object": ("@cache\ndef form(): return re.compile('()()')", "c = form().groups / 3"),
    "a method": (
        "class Rule:\n    @cache\n    def share(self, n): return 2 / 3\nrule = Rule()",
        "c = rule.share(len(pending))",
    ),
    "a list that is handed on": (
        "shares = cache(lambda n: [2 / 3] * n)\ndef last(row): return row[-1]",
        "kept = []; kept.append(last(shares(len(pending)))); c = kept.pop()",
    ),
    "a list that could have been changed": (
        "log = []\nshares = cache(lambda n, of: [2 / 3] * n)\ndef last(row): return row[-1]",
        "log.append(0); c = last(shares(len(pending), of=1))",
    ),
    "a ranking that could have been changed": (
        "log = []\nranked = cache(lambda items: sorted(items, key=lambda item: item.weight))",
        "log.append(0); c, top = 2 / 3, operator.getitem(ranked(pending), -1).weight",
    ),
    "a table that is handed on": (
        "SHARES = [0, 2 / 3]\nshare = cache(lambda n: operator.getitem(SHARES, n > 0))",
        "c = share(len(pending))",
    ),
    "a record": ("given = cache(lambda: types.SimpleNamespace(c=2 / 3))", "c = given().c"),
    "a list beside a log": (
        "log = []\nshares = cache(lambda n: [2 / 3] * n)",
        "row = shares(len(pending)); log.append(0); c = row[0]",
    ),
    "a cache that is cleared": ("share = cache(lambda: 2 / 3)", "share.cache_clear(); c = share()"),
    "a setting from before": ("given = cache(lambda: {})\ngiven()['c'] = 2 / 3", "c = given()['c']"),
}


@pytest.mark.parametrize("decorator", ["cache", "functools.lru_cache"])
@pytest.mark.parametrize("kind", PURE)
def test_a_cache_of_a_pure_function_keeps_the_verdict(tmp_path, caplog, kind, decorator):
    setup, use = PURE[kind]
    mine = written(tmp_path, f"cache = {decorator}", setup, EDF.format(use))
    assert prove(mine, on="fifo+width2", items=3, workers=1).upper == Exact(5, 3)
    assert "keeps state" not in caplog.text


def test_a_cache_with_a_size_forgets_as_pythons_does():
    draw, theirs, ours = random.Random(0), [], []
    real, other = (
        lru_cache(3)(lambda *key, log=log, **more: log.append((key, more))) for log in (theirs, ours)
    )
    for at in range(300):
        key, more = [draw.choice([1, 1.0, 2, "a", (1,)])], draw.choice([{}, {}, {"by": 1}])
        other = SizedCache.of(other) if at == 20 else other
        real(*key, **more), other(*key, **more)
    assert ours == theirs
    assert 100 < len(ours) < 280


@pytest.mark.parametrize("decorator", ["cache", "functools.lru_cache"])
def test_a_copy_for_a_worker_reads_the_copy_of_its_module(tmp_path, decorator):
    setup = f"BASE = 1\n@{decorator}\ndef share(n): return share(n - 1) if n > 5 else BASE"
    mine = load_algorithm(written(tmp_path, setup, EDF.format("c = share(len(pending))"))).function
    mine.__globals__["share"](7)
    copy = pickle.loads(packed(mine))
    copy.__globals__["BASE"] = 2
    assert (copy.__globals__["share"](3), mine.__globals__["share"](3)) == (2, 1)


@pytest.mark.parametrize("decorator", ["cache", "functools.lru_cache"])
def test_a_copy_for_a_worker_keeps_what_was_set_in_a_cached_value(tmp_path, decorator):
    setup = f"@{decorator}\ndef given(of): return {{}}\ngiven(of=1)['c'] = 2"
    mine = load_algorithm(written(tmp_path, setup, EDF.format("c = given(of=1)['c']"))).function
    assert pickle.loads(packed(mine)).__globals__["given"](of=1) == {"c": 2}
