"""Each use of a name in a function's compiled code, and its syntax tree where the source can be had."""

import ast
import dis
import linecache
import warnings
from collections.abc import Iterator
from enum import Enum, auto
from functools import lru_cache
from itertools import pairwise
from operator import attrgetter
from types import CodeType
from typing import NamedTuple

_FILLERS = ("EXTENDED_ARG", "PUSH_NULL", "PRECALL", "NOP", "NOT_TAKEN")
_CONSTANTS = ("LOAD_CONST", "LOAD_SMALL_INT")
_FORMATTING = ("FORMAT_", "CONVERT_VALUE", "BUILD_INTERPOLATION")
_ATTRIBUTE_LOADS = ("LOAD_ATTR", "LOAD_METHOD", "LOAD_SUPER_ATTR", "IMPORT_FROM")
END_ERRORS = ("__del__", "__exit__")
"""The methods that can end an error of any kind."""


class Kind(Enum):
    GLOBAL = auto()
    CAPTURED = auto()
    LOCAL = auto()
    ATTRIBUTE = auto()
    IMPORT = auto()
    TEXT = auto()
    """A string constant."""
    OPERATOR = auto()
    """Named `format`, `%`, `is`, `set`, `case`, `except`, or `except:` where any error may end."""


class Use(NamedTuple):
    kind: Kind
    name: str
    code: CodeType
    span: tuple[int | None, ...]
    is_store: bool = False
    then: str = ""
    """What is done with the value at once: `.name`, `+= 1` for any whole number, `("")` for a call with
    nothing but string constants, `(self)` and `del`."""
    owner: str = ""
    """For an attribute, the variable that stands before it."""

    @property
    def line(self) -> int:
        return self.span[0] or self.code.co_firstlineno


@lru_cache(maxsize=1024)
def uses_in(code: CodeType, file: str) -> tuple[Use, ...]:
    """Those of a function and of the functions inside it. Equal code may come from another `file`."""
    uses: list[Use] = []
    for each in nested(code):
        steps = [one for one in dis.get_instructions(each) if one.opname not in _FILLERS]
        counted = {at + 3 for at in range(len(steps)) if _then(steps, at) == "+= 1"}
        for at, step in enumerate(steps):
            is_store, span = step.opname.startswith(("STORE_", "DELETE_")), tuple(step.positions or [None])
            then = "+= 1" if at in counted else _then(steps, at)
            owner = _owner(steps, at) if step.opname.endswith(("_ATTR", "_METHOD")) else ""
            # From Python 3.13, one instruction may store its first name and load its second.
            uses += [
                Use(*named, code, span, is_store and not (index and "_LOAD_" in step.opname), then, owner)
                for index, named in enumerate(_named(step, steps[at - 1], code))
            ]
        uses += [
            Use(Kind.OPERATOR, "except:", code, tuple(one.positions or [None])) for one in _catch_alls(steps)
        ]
    return tuple(uses)


def _catch_alls(steps: list[dis.Instruction]) -> Iterator[dis.Instruction]:
    """Where an error of any kind may end. A handler is safe if it names its errors or passes them on."""
    yield from (step for step in steps if step.opname == "STORE_NAME" and step.argval in END_ERRORS)
    starts = [after.offset for step, after in pairwise(steps) if step.opname == "PUSH_EXC_INFO"]
    starts += [jump.argval for step, jump in pairwise(steps) if step.opname == "CHECK_EXC_MATCH"]
    for start in starts:
        handler = [step for step in steps if step.offset >= start]
        action = next(step for step in handler if not step.opname.startswith(("LOAD_", "BUILD_TUPLE")))
        if action.opname not in ("CHECK_EXC_MATCH", "RERAISE", "WITH_EXCEPT_START"):
            yield handler[0]


def _named(step: dis.Instruction, before: dis.Instruction, code: CodeType) -> list[tuple[Kind, str]]:
    operation, values = step.opname, step.argval if isinstance(step.argval, tuple) else (step.argval,)
    names = [each for each in values if isinstance(each, str)]
    if operation.startswith(_FORMATTING):
        return [(Kind.OPERATOR, "format")]
    if operation == "BINARY_OP" and step.argrepr in ("%", "%="):
        return [(Kind.OPERATOR, "%")] * (step.is_jump_target or before.opname not in _CONSTANTS)
    if operation == "IS_OP":
        return [(Kind.OPERATOR, "is")] * is_open_identity(step, before)
    if operation in ("MATCH_CLASS", "BUILD_SET"):
        return [(Kind.OPERATOR, "set" if operation == "BUILD_SET" else "case")]
    if operation.startswith(("CHECK_EXC_MATCH", "CHECK_EG_MATCH")):
        return [(Kind.OPERATOR, "except")]
    if operation == "LOAD_CONST":
        return [(Kind.TEXT, name) for name in names]
    if operation == "IMPORT_NAME":
        return [(Kind.IMPORT, names[0])]
    if operation in (*_ATTRIBUTE_LOADS, "STORE_ATTR", "DELETE_ATTR"):
        return [(Kind.ATTRIBUTE, names[0])]
    if operation.endswith(("_GLOBAL", "_GLOBALS")) or operation == "LOAD_NAME":
        return [(Kind.GLOBAL, names[0])]
    if operation.endswith("DEREF") or "_FAST" in operation:
        return [(Kind.CAPTURED if name in code.co_freevars else Kind.LOCAL, name) for name in names]
    return []


def _then(steps: list[dis.Instruction], at: int) -> str:
    if steps[at].opname.startswith("DELETE_"):
        return "del"
    if not (steps[at].opname.startswith("LOAD_") and isinstance(name := steps[at].argval, str)):
        return ""
    match following := [(each.opname, each.argval) for each in steps[at + 1 : at + 6]]:
        case [("LOAD_ATTR" | "LOAD_METHOD", attribute), *_]:
            return f".{attribute}"
        case [("LOAD_CONST" | "LOAD_SMALL_INT", int()), ("BINARY_OP", _), (store, to), *_] if steps[
            at + 2
        ].argrepr == "+=" and (store, to) == (steps[at].opname.replace("LOAD", "STORE"), name):
            return "+= 1"
        case [(_, "self"), ("CALL", 1), *_]:
            return "(self)"
    texts = next((count for count, (kind, _) in enumerate(following) if kind != "LOAD_CONST"), 0)
    return '("")' if texts and following[texts] == ("CALL", texts) else ""


def is_special(name: str) -> bool:
    return name.startswith("__") and name.endswith("__")


def is_open_identity(step: dis.Instruction, before: dis.Instruction) -> bool:
    """Whether it is an `is` with something other than None, True or False on its right."""
    is_single = before.opname == "LOAD_CONST" and type(before.argval) in (bool, type(None))
    # Python 3.14 asks whether `any` and its like are still the built-ins.
    is_single |= before.opname == "LOAD_COMMON_CONSTANT"
    return step.opname == "IS_OP" and (step.is_jump_target or not is_single)


def _owner(steps: list[dis.Instruction], at: int) -> str:
    if steps[at].opname == "LOAD_SUPER_ATTR" or [each.argval for each in steps[at - 2 : at]] == ["super", 0]:
        return "self"
    before = steps[at - 1]
    if steps[at].is_jump_target or not ("LOAD_FAST" in before.opname or before.opname == "LOAD_GLOBAL"):
        return ""
    return str(before.argval[-1] if isinstance(before.argval, tuple) else before.argval)


def line_asking_type(code: CodeType) -> int | None:
    """The first line that uses the built-in `type`, other than in `type(self)`."""
    uses = uses_in(code, code.co_filename)
    return next((use.line for use in uses if use[:2] == (Kind.GLOBAL, "type") and use.then != "(self)"), None)


def tree_of(code: CodeType) -> ast.AST | None:
    """Of its whole file. None if the source is missing or has been edited since."""
    linecache.checkcache(code.co_filename)
    tree, outlines = _parsed("".join(linecache.getlines(code.co_filename)))
    return tree if _outline(code) in outlines else None


def attributes_got(getter: "attrgetter[object]") -> set[str]:
    return {name for path in getter.__reduce__()[1] for name in path.split(".")}


def nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


def _outline(code: CodeType) -> tuple[object, ...]:
    """What an edit would change, and a notebook's way of compiling would not."""
    return tuple(
        (each.co_name, each.co_names, each.co_varnames, frozenset(each.co_positions()))
        for each in nested(code)
    )


@lru_cache(maxsize=32)
def _parsed(text: str) -> tuple[ast.AST | None, set[tuple[object, ...]]]:
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text)
            compiled = compile(tree, "<source>", "exec", dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError):
        return None, set()
    return tree, set(map(_outline, nested(compiled)))
