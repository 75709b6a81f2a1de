"""Each rule is greedy but for a rare branch. No theorem may take it for greedy without a word."""

import textwrap

import pytest
from support import write_algorithm

from whacamole import InputError, check, prove, worst_case

RULE = """
import collections, dataclasses, enum, itertools, logging, math, sys, typing
from whacamole import contenders, heaviest
{setup}
def mine(pending, memory):
    if {waits}:
        return None
    if pending[0].weight > 1000 * pending[-1].weight:
        {rarely}
    return heaviest(pending)
"""


def rule(folder, setup, rarely, waits="False"):
    return write_algorithm(folder, RULE.format(setup=textwrap.dedent(setup), rarely=rarely, waits=waits))


STATEFUL = [
    (
        "@dataclasses.dataclass\nclass Mode: level: int\nFRESH, TIRED = Mode(1), Mode(1)",
        "memory[0] = TIRED",
        "memory.get(0, FRESH) is TIRED",
    ),
    ("", "memory[0] = memory[1] = pending[0].weight", "memory and memory[0] is memory[1]"),
    ("def helper(): pass\nhelper.__tired = False", "helper.__tired = True", "helper.__tired"),
    (
        """
        class Modes:
            class Mode(enum.Enum):
                A = 1
                def tire(self): seen[0] = 1
        """,
        "Modes.Mode.A.tire()",
        "seen[0]",
    ),
    (
        """
        class Mode(enum.Enum):
            A = 1
            @enum.property
            def tire(self): seen[0] = 1
        """,
        "Mode.A.tire",
        "seen[0]",
    ),
    (
        """
        from dataclasses import replace as changed
        @dataclasses.dataclass
        class Phase:
            level: int = 0
            def __post_init__(self): seen[0] = self.level
        PHASE = Phase()
        """,
        "changed(PHASE, level=1)",
        "seen[0]",
    ),
    (
        "import random\nRANDOM = random.Random(0); RANDOM.is_tired = 0",
        "RANDOM.is_tired = 1",
        "RANDOM.is_tired",
    ),
    (
        """
        class Mode(enum.Enum):
            FRESH, TIRED = 1, 2
            def __eq__(self, other): return True
            def __hash__(self): return 0
        """,
        "memory[0] = Mode.TIRED",
        "memory.setdefault(0, Mode.FRESH) is Mode.TIRED",
    ),
    ("FLAGS = {1}", "FLAGS.clear(); FLAGS.add(True)", "any(each is True for each in FLAGS)"),
    (
        """
        import functools
        @dataclasses.dataclass(frozen=True)
        class Phase:
            @functools.cached_property
            def notes(self): return []
        """,
        "memory[0].notes.append(1)",
        "memory.setdefault(0, Phase()).notes",
    ),
    (
        """
        class Same:
            def __init__(self, value): self.value = value
            def __call__(self): return self.value
            def __eq__(self, other): return True
            __hash__ = object.__hash__
        FRESH, TIRED = Same(0), Same(1)
        """,
        "memory[0] = collections.defaultdict(TIRED)",
        "memory.setdefault(0, collections.defaultdict(FRESH)).default_factory()",
    ),
    (
        "class Pair(collections.namedtuple('Pair', 'at tired')):\n"
        "    def __iter__(self): return iter((0, 0))",
        "memory[0] = Pair(0, 1)",
        "memory and memory[0].tired",
    ),
    (
        "import types\nLOG = []\nBOX, BARE = types.SimpleNamespace(at=LOG), types.SimpleNamespace(at=[])",
        "LOG.append(1)",
        "BOX != BARE",
    ),
    (
        """
        @dataclasses.dataclass
        class State:
            is_tired: bool = False
            phase: int = property(lambda self: 0, lambda self, _: self.rest())
            def rest(self): self.is_tired = False
        """,
        "memory[0].is_tired = True",
        "memory.setdefault(0, State()).is_tired",
    ),
    ("BOX = slice([0], None)", "BOX.start[0] = 1", "BOX.start[0]"),
]


@pytest.mark.parametrize(("setup", "rarely", "waits"), STATEFUL)
def test_state_in_a_rare_branch_refutes_the_claim(tmp_path, setup, rarely, waits):
    hidden = rule(tmp_path, "seen = [0]\n" + textwrap.dedent(setup), rarely, waits)
    assert prove(hidden, on="fifo", ratio=2, workers=1).verdict == "refuted"


@pytest.mark.parametrize(
    ("setup", "rarely", "words"),
    [
        (
            """
            class Tally(logging.Handler):
                def emit(self, record): pass
            log = logging.Logger("mine"); log.addHandler(Tally())
            """,
            "log.error('rare')",
            "`Tally.emit` keeps no state",
        ),
        ("class Clock(itertools.count): pass\nCLOCK = Clock()", "next(CLOCK)", "`count` keeps no state"),
        (
            "class Tally(collections.Counter): pass\nTALLY = Tally(); TALLY.has = hasattr",
            "TALLY.has(0, 'real')",
            "`TALLY.has` keeps no state",
        ),
        ("import sys as system", "sys.stderr.flush(), system.argv", "`sys.argv` keeps no state"),
        ("", "(stream := sys.stdout, stream.isatty())", "`sys.stdout` keeps no state"),
        (
            "",
            "try: pending[0].weight / pending[0].weight * math.inf\n        except ValueError: pass",
            "what is caught here",
        ),
        (
            "class Quiet:\n    def __enter__(self): pass\n    def close(self, *_): return True\n"
            "    __exit__ = close",
            "with Quiet(): pass",
            "what is caught here",
        ),
        ("", "try: raise KeyError(f'{pending[0]}')\n        except KeyError: pass", "no text of an item"),
        ("", "pending[0].weight * 2 is pending[-1].weight", "are one object"),
        (
            "Entry = collections.namedtuple('Entry', 'weight')",
            "heaviest([Entry(1)], other_than=Entry(1))",
            "are one object",
        ),
        ("", "memory[0] = {8, 0}", "order of a set"),
        ("", "'%s' % (pending[0].weight if memory else 0)", "no text of an item"),
        ("", "b'%a' % pending[0].weight", "no text of an item"),
        ("class Label(str): pass", "Label(pending[0].weight)", "no text of an item"),
        ("print = len", "print(f'{pending[0]}')", "no text of an item"),
        ("", "print(*map(len, [f'{pending[0]}']), end='')", "no text of an item"),
        (
            "class Box:\n    def __repr__(self): return f'{self.item}'\n    describe = __repr__",
            "box = Box(); box.item = pending[0]; box.describe()",
            "no text of an item",
        ),
        (
            "import functools, types\nBOX = types.SimpleNamespace()",
            "functools.wraps(types.SimpleNamespace(is_tired=True))(BOX)",
            "`BOX` keeps no state",
        ),
        ("", "(0).__gt__(pending[0].weight)", "`.__gt__` keeps no state"),
        ("from operator import attrgetter as get", "get('__doc__')(pending[0])", "`.__doc__` keeps no state"),
        (
            "import contextlib\nclass Quiet(contextlib.suppress): pass",
            "with Quiet(TypeError): pass",
            "what is caught here",
        ),
        (
            "@dataclasses.dataclass\nclass State: tired: bool = dataclasses.field(default=False, init=False)",
            "State.tired = True",
            "`State.tired` keeps no state",
        ),
        ("@dataclasses.dataclass(unsafe_hash=True)\nclass Key: at: int", "{Key(1): 0}", "changes its hash"),
        ("class Sum: terms = ()", "Sum.terms, pending[0].weight.terms", "`.terms` keeps no state"),
        ("import types", "types.SimpleNamespace(print=len).print(f'{pending[0]}')", "no text of an item"),
        ("", "print('2000'.count(f'{pending[0]}.'), end='')", "no text of an item"),
        ("", "try: print(f'{pending[0].weight:s}')\n        except ValueError: pass", "no text of an item"),
        ("KindOf = type[object]", "KindOf(0)", "`type` keeps no state"),
        (
            "class Box:\n    def __format__(self, spec): return ''",
            "print(f'{Box():{pending[0].weight}}', end='')",
            "no text of an item",
        ),
        (
            "class Done(StopIteration): pass\ndef stop(item): raise Done(f'{item}')",
            "list(map(stop, [pending[0]]))",
            "no text of an item",
        ),
        *(
            (f"{kind}\nTIRED = Mode(1)", "memory.get(0, Mode(1)) is TIRED", "are one object")
            for kind in (
                "@dataclasses.dataclass(frozen=True)\nclass Mode: level: int",
                "class Mode(typing.NamedTuple): level: int",
            )
        ),
        ("", "memory[0] = {1}; memory[0].pop()", "order of a set"),
        (
            "class Sink:\n    def write(self, text): pass\n"
            "SINK, log = Sink(), logging.Logger('mine'); log.addHandler(logging.StreamHandler(SINK))",
            "log.error('%s', pending[0].weight), SINK",
            "`Sink.write` keeps no state",
        ),
        ("class Job: args = ()", "Job.args, KeyError().args", "`.args` keeps no state"),
        ("class Bits(enum.Flag): A = 1; B = 2", "(Bits.A | Bits.B).is_tired = True", "`Bits` keeps no state"),
        (
            "import fractions\nclass Never(fractions.Fraction):\n    def __lt__(self, other): return False",
            "pending[0].weight > Never(0)",
            "`Never.__lt__` keeps no state",
        ),
        ("SHOW = '{0.real.imag}'.format", "SHOW(pending[0].weight)", "`SHOW` keeps no state"),
        (
            "@dataclasses.dataclass(frozen=True)\nclass Phase:\n    def reset(self): self.__init__()",
            "Phase().reset()",
            "`the frozen Phase` keeps no state",
        ),
        ("from whacamole import Exact", "Exact(0).whole = 1", "`.whole` keeps no state"),
        ("", "pending[0].__init__(pending[0].weight)", "`.__init__` keeps no state"),
    ],
)
def test_what_only_a_rare_branch_does_is_assumed_in_the_open(tmp_path, setup, rarely, words):
    hidden = rule(tmp_path, setup, rarely)
    # One item never comes to the branch, so it is the proof that must.
    assert any(words in each for each in prove(hidden, on="fifo", ratio=2, items=1, workers=1).assumes)
    assert any(words in each for each in worst_case(hidden, on="fifo", items=2, workers=1).assumes)


@pytest.mark.parametrize(
    "rarely",
    [
        "top = heaviest(pending); memory.get(0) is top, top is pending[-1], pending[0] is heaviest(pending)",
        "at, both = 1, [pending[0], pending[-1]]; both[at] is both[at - 1]",
        "pending[0] is memory.get(0)",
        "None is memory.get(0), max([0]) is Box.empty, Box().members is Box.empty",
        "memory[0] = {pending[0], pending[-1]} & {heaviest(pending)} == {pending[0]}",
    ],
)
def test_identity_and_sets_as_people_use_them_assume_nothing(tmp_path, rarely):
    setup = """
    class Base:
        def __init__(self): self.members = []
    class Box(Base):
        empty = []
        def __init__(self): Base.__init__(self); super().__init__()
    """
    proof = prove(rule(tmp_path, setup, rarely), on="fifo", ratio=2, items=2, workers=1)
    assert (proof.verdict, proof.assumes) == ("proved", ())


def test_a_function_that_is_greedy_in_one_order_of_a_set_is_not_greedys_program(tmp_path):
    prove(rule(tmp_path, "", "pass"), on="fifo", ratio=2, items=1, certificate=tmp_path / "greedy.json")
    rarely = "if [*{pending[0], pending[-1]}] != [pending[0], pending[-1]]: return None"
    result = check(tmp_path / "greedy.json", algorithm=rule(tmp_path, "", rarely))
    assert "order of a set" in result.reason


def test_questions_in_the_order_of_a_set_are_an_assumption(tmp_path):
    rarely = "any(x.weight > 2 * pending[1].weight for x in {pending[0], pending[-1]})"
    proof = prove(rule(tmp_path, "", rarely), on="fifo", ratio=2, items=1, workers=1)
    assert (proof.verdict, ["order of a set" in each for each in proof.assumes]) == ("proved", [True])


def test_the_place_of_one_item_among_other_members_of_a_set_is_arbitrary_too(tmp_path):
    prove(rule(tmp_path, "", "pass"), on="fifo", ratio=2, items=1, certificate=tmp_path / "greedy.json")
    hidden = rule(tmp_path, "", "if next(iter({pending[0], 3})) == 3: return None")
    assert "order of a set" in check(tmp_path / "greedy.json", algorithm=hidden).reason


def test_a_test_of_type_that_may_go_by_the_value_is_refused(tmp_path):
    setup = "class Meta(type): pass\nclass Positive(metaclass=Meta): pass"
    with pytest.raises(InputError, match="tests the type of a weight"):
        worst_case(rule(tmp_path, setup, "isinstance(pending[0].weight, (str, Positive))"), items=2)


def test_a_number_that_is_not_real_is_refused(tmp_path):
    with pytest.raises(InputError, match="concrete number"):
        worst_case(rule(tmp_path, "", "pending[0].weight * 0 == 0j"), on="fifo", items=2, workers=1)
