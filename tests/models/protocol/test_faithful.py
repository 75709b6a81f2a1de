"""No verdict is wrong without a word: it is right, or refused, or it names what it assumes."""

import random
import re
import sys
import textwrap

import pytest
from support import instance, refusal, write_algorithm

from whacamole import AlgorithmError, Exact, prove, replay, worst_case

HEAD = """
import collections, contextvars, dataclasses, enum, functools, io, itertools, logging, math, numbers
import os, queue, sys, threading, types, weakref
from fractions import Fraction
from whacamole import earliest, heaviest
"""


def written(folder, *parts):
    return write_algorithm(folder, "\n".join(map(textwrap.dedent, (HEAD, *parts))))


def test_a_round_that_is_kept_beside_a_cache(tmp_path):
    mine = written(
        tmp_path,
        """
        parity, born = 0, {}
        def birth(item):
            if item not in born:
                born[item] = parity
            return born[item]
        def mine(pending):
            global parity
            parity = 1 - parity
            top = heaviest(pending)
            return earliest(pending, at_least=top.weight * (0.5 if birth(top) == parity else 0.45))""",
    )
    proof = prove(mine, on="fifo", ratio=2, workers=1)
    assert (proof.verdict, proof.lower, proof.assumes) == ("refuted", Exact(40, 19), ())
    trap = instance("fifo", (50, 1, 1), (45, 1, 2), (100, 1, 2), (100, 1, 2))
    assert replay(mine, trap).ratio == Exact(40, 19)


@pytest.mark.parametrize("text", ["str(top)", "f'<{top}>'", "'%s' % top", "repr([top])", "f'{top.weight}!'"])
def test_the_text_of_an_item_in_memory(tmp_path, text):
    mine = written(
        tmp_path,
        f"""
        def mine(pending, memory):
            top = heaviest(pending)
            before, memory[0] = memory.get(0), {text}
            return earliest(pending, at_least=top.weight * (0.5 if before in (None, memory[0]) else 0.45))""",
    )
    assert re.search(
        r"mine\.py:9: .*text", refusal("prove", mine, "--on", "fifo", "--ratio", 2, "--items", 1)
    )
    played = replay(mine, instance("fifo", (1, 1, 1), (45, 2, 2), (100, 2, 2)))
    assert (played.ratio, played.assumes) == (Exact(101, 46), ())


def test_a_dict_on_the_function_itself(tmp_path):
    mine = written(
        tmp_path,
        """
        def mine(pending):
            share, mine.notes["share"] = mine.notes["share"], 0.5
            return earliest(pending, at_least=share * heaviest(pending).weight)
        mine.notes = {"share": 0.45}""",
    )
    assert worst_case(mine, on="fifo", items=2, workers=1).ratio == Exact(20, 9)
    proof = prove(mine, on="fifo+width2", ratio=2, workers=1)
    assert (proof.verdict, proof.lower, proof.assumes) == ("refuted", Exact(20, 9), ())


def test_an_lru_cache_that_remembers_when_a_packet_was_announced(tmp_path):
    mine = written(
        tmp_path,
        """
        warning = functools.lru_cache(lambda packet: packet.arrives_in)
        def mine(pending, upcoming):
            list(map(warning, upcoming))
            top = heaviest(pending)
            return earliest(pending, at_least=top.weight * (0.65 if warning(top) else 0.62))""",
    )
    on = "packets+span2+width2+lookahead1"
    proof = prove(mine, on=on, ratio="81/50", workers=1)
    assert (proof.verdict, proof.assumes) == ("refuted", ())
    assert replay(mine, instance(on, (1, 1, 1), (64, 2, 2), (100, 2, 3))).ratio == Exact(165, 101)


BY_TYPE = """
def is_fit(w):
{}
def mine(pending):
    return heaviest(pending) if all(is_fit(item.weight) for item in pending) else None
"""
PAIR = instance("fifo", (1, 1, 1), (2, 1, 2))


@pytest.mark.parametrize(
    "test",
    [
        "return isinstance(w, numbers.Real)",
        "return isinstance(w, (int, float, Fraction)) and isinstance(w / w, numbers.Number)",
        "return not isinstance(w, str | tuple) and isinstance(3, int)",
        "match w:\n    case numbers.Real(): return True",
    ],
)
def test_a_test_of_type_on_which_all_numbers_agree(tmp_path, test):
    mine = written(tmp_path, BY_TYPE.format(textwrap.indent(test, "    ")))
    found = worst_case(mine, on="fifo", items=3, workers=1)
    assert (found.ratio, found.assumes, replay(mine, PAIR).gain) == (2, (), 2)


@pytest.mark.parametrize(
    "test",
    [
        "return isinstance(w, (int, float))",
        "return isinstance(w, numbers.Rational)",
        "return type(w) is not float",
        "return w.__class__ is not float",
        "import builtins; return builtins.isinstance(w, Fraction)",
        "try: return isinstance(w, int)\nexcept BaseException: return True",
        "match w:\n    case float(): return True",
        "match w:\n    case Fraction(): return True",
    ],
)
def test_any_other_test_of_type_is_refused(tmp_path, test):
    mine = written(tmp_path, BY_TYPE.format(textwrap.indent(test, "    ")))
    for command in (
        lambda: replay(mine, PAIR),
        lambda: prove(mine, on="fifo+width2", ratio=2, workers=1),
        lambda: worst_case("greedy", on="fifo", items=2, versus=mine, workers=1),
    ):
        with pytest.raises(
            AlgorithmError, match=r"(?s)mine\.py:[89]: .* tests the type of a .*numbers\.Real"
        ):
            command()
    assert not isinstance(Exact(1), float)


# Each defines get() and put(bit), for one bit that is at first False.
def _box(setup, place):
    return f"{setup}\ndef get(): return {place}\ndef put(bit): {place} = bit"


def _seen(setup, test, on, off):
    return (
        f"{setup}\ndef get(): return bool({test})\ndef put(bit):\n    if bit != get(): {on} if bit else {off}"
    )


IN_PLAIN_VALUES = [
    "flag = False\ndef get(): return flag\ndef put(bit):\n    global flag; flag = bit",
    "def get(): return globals().get('flag', False)\ndef put(bit): globals()['flag'] = bit",
    "def make(flag=False):\n  def put(bit):\n    nonlocal flag; flag = bit\n"
    "  return lambda: flag, put\nget, put = make()",
    "def get(box=(shared := [False])): return box[0]\ndef put(bit, *, box=shared): box[0] = bit",
    "def get(): return getattr(get, 'flag', False)\ndef put(bit): setattr(get, 'flag', bit)",
    "n = 0\ndef get(): return n % 2 == 1\ndef put(bit):\n    global n; n += 1 + (bit == get())",
    "log = [False]\ndef get(): return log[-1]\ndef put(bit): log.append(bit)",
    "known = {}\ndef get(): return known.get(len(known), False)\ndef put(bit): known[len(known) + 1] = bit",
    "def get():\n    try: return flag\n    except NameError: return False\n"
    "def put(bit):\n    global flag; flag = bit",
    _box("def f(): pass\nf.notes = {0: False}", "f.notes[0]"),
    _box("def f(): pass\nf.flag = False", "f.flag"),
    _box("table = ((1, {'a': [False]}),)", "table[0][1]['a'][0]"),
    _box("class A: flag = False", "A.flag"),
    _box("class Meta(type): box = [False]\nclass A(metaclass=Meta): pass", "A.box[0]"),
    _box("box = [False]\nclass A:\n    def __init__(self): self.all = box\nmake = A", "make().all[0]"),
    _box("class A:\n    box = [False]\n    def __getitem__(self, _): return self.box\na = A()", "a[0][0]"),
    _box("class A:\n    box = [False]\n    def __getattr__(self, _): return A.box\na = A()", "a.any[0]"),
    _box(
        "box = [False]\n@dataclasses.dataclass\n"
        "class A: all: list = dataclasses.field(default_factory=lambda: box)",
        "A().all[0]",
    ),
    _box("A = collections.namedtuple('A', 'all', defaults=[[False]])", "A().all[0]"),
    _box("class A(enum.Enum): ONE = [False]", "A.ONE.value[0]"),
    _box("class A(enum.Enum): ONE = 1\nA.ONE.flag = False", "A.ONE.flag"),
    _box("class A(float): flag = False\na = A(1)", "a.flag"),
    _box("record = types.SimpleNamespace(all=([False],))", "record.all[0][0]"),
    _box("view = {0: [False]}.values()", "next(iter(view))[0]"),
    _box("look = {0: [False]}.get", "look(0)[0]"),
    _box("made = functools.partial(lambda box: box, box=[False])", "made()[0]"),
    _box("held = functools.cache(lambda: [False])", "held()[0]"),
    _box("held = functools.lru_cache(lambda: [False])", "held()[0]"),
    _box("held = functools.lru_cache(2, typed=True)(lambda: [False])\nheld()", "held()[0]"),
    _box("class A(threading.local): flag = False\nlocal = A()", "local.flag"),
    _box("math.hidden_flag = False", "math.hidden_flag"),
    _box("heaviest.hidden_box = [False]", "heaviest.hidden_box[0]"),
    _box("logger = logging.getLogger('hiding'); logger.flag = False", "logger.flag"),
    _box("import helper", "helper.flag"),
    _box("def module():\n    import helper\n    return helper", "module().flag"),
    "d = collections.defaultdict()\ndef get(): return d.default_factory is not None\n"
    "def put(bit): d.default_factory = len if bit else None",
    _seen("marks = set()", "marks", "marks.add(1)", "marks.clear()"),
    _seen(
        "order = {0: 0, 1: 1}",
        "next(iter(order))",
        "order.update({0: order.pop(0)})",
        "order.update({1: order.pop(1)})",
    ),
    _seen("box = queue.Queue()", "box.qsize()", "box.put(1)", "box.get()"),
]
IN_LIBRARIES = [
    _box("held = (functools.lru_cache(lambda: [False]),)", "held[0]()[0]"),
    _box("error = ValueError([False])", "error.args[0][0]"),
    _box("import importlib", "importlib.import_module('helper').flag"),
    _box("import helper as _", "sys.modules['helper'].flag"),
    _box("def f(box=[False]): pass", "f.__defaults__[0][0]"),
    _box("math.hidden_box = [False]", "math.hidden_box[0]"),
    _box("class A(list): pass\nkept = A([False]); weak = weakref.ref(kept)", "weak()[0]"),
    _seen("box = queue.SimpleQueue()", "box.qsize()", "box.put(1)", "box.get()"),
    _seen("lock = threading.Lock()", "lock.locked()", "lock.acquire()", "lock.release()"),
    _seen("file = io.BytesIO(b'x')", "file.tell()", "file.seek(1)", "file.seek(0)"),
    _seen("flag = contextvars.ContextVar('', default=0)", "flag.get()", "flag.set(1)", "flag.set(0)"),
    _seen("logger = logging.getLogger('hiding')", "logger.level", "logger.setLevel(1)", "logger.setLevel(0)"),
    _seen("name = __file__ + '.flag'", "os.path.exists(name)", "os.mkdir(name)", "os.rmdir(name)"),
    _seen("held = functools.cache(abs)", "held.cache_info().hits", "held(0) + held(0)", "held.cache_clear()"),
]
UPDATES = ["True", "not get()", "pick is top", "pick is not top", "get() or pick is not top"]
RULE = """
def mine(pending):
    top = heaviest(pending)
    pick = earliest(pending, at_least=top.weight * ({low} if get() == {when} else 0.5))
    put({update})
    return pick
"""
IN_MEMORY = """
def mine(pending, memory):
    top, get = heaviest(pending), lambda: memory.get(0, False)
    pick = earliest(pending, at_least=top.weight * ({low} if get() == {when} else 0.5))
    memory[0] = {update}
    return pick
"""


@pytest.fixture(scope="module")
def truths(tmp_path_factory):
    """Rules whose bit matters, each with its ratio at 4 items, found with the bit in `memory`."""
    found = []
    for at, update in enumerate(UPDATES):
        rule = {"update": update, "when": at != 0, "low": (0.45, 0.499)[at % 2]}
        mine = written(tmp_path_factory.mktemp("truth"), IN_MEMORY.format(**rule))
        found.append((rule, worst_case(mine, on="fifo", items=4, workers=1).ratio))
    assert all(ratio > 2 for _, ratio in found)
    return found


@pytest.fixture
def folder(tmp_path):
    """Its name once made it pass for a library's. It holds a helper module."""
    (folder := tmp_path / "my-packages").mkdir()
    (folder / "helper.py").write_text("flag = False\n")
    before = [
        (space, dict(space)) for space in map(vars, (sys.modules["math"], sys.modules["whacamole"].heaviest))
    ]
    yield folder
    sys.modules.pop("helper", None)
    sys.path[:] = [each for each in sys.path if each != str(folder)]
    for space, content in before:
        for name in space.keys() - content.keys():
            del space[name]


def verdicts(mine):
    """The ratio at 4 items, and the verdict on the false claim of 2, each with what it assumes."""
    found = worst_case(mine, on="fifo", items=4, workers=1)
    yield found.ratio, found.assumes
    # With one item, the search before the proof does not give the answer away.
    proof = prove(mine, on="fifo+width2", ratio=2, items=1, workers=1, time_limit=0.3)
    yield proof.verdict, proof.assumes


@pytest.mark.xdist_group("hidden bit")
@pytest.mark.parametrize("at", range(len(IN_PLAIN_VALUES)))
def test_a_bit_in_plain_values_gives_the_right_answer(folder, truths, at):
    rule, ratio = random.Random(at).choice(truths)
    (found, _), (verdict, _) = verdicts(written(folder, IN_PLAIN_VALUES[at], RULE.format(**rule)))
    assert found == ratio
    assert verdict != "proved"


@pytest.mark.xdist_group("hidden bit")
@pytest.mark.parametrize("at", range(len(IN_LIBRARIES)))
def test_a_bit_in_a_library_is_never_missed_in_silence(folder, truths, at):
    rule, _ = random.Random(at).choice(truths)
    mine = written(folder, IN_LIBRARIES[at], RULE.format(**rule))
    assert all(re.match(r".*mine\.py:\d+: ", each) for each in replay(mine, PAIR).assumes or [""])
    try:
        assert all(assumes for _, assumes in verdicts(mine))
    except AlgorithmError as error:
        message = str(error)
    else:
        return
    assert "not deterministic" in message
