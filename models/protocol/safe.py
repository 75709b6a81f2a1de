"""The list of what the tracer follows faithfully, each entry with its argument.

A search calls a function again and again, with symbols for weights and a copy of its memory. That is faithful
if a call depends only on its inputs and on state that is copied too, and treats a symbol as it would a
number. The user's own code does both, as long as all that it reaches is on this list. Whatever else it
reaches goes into `assumes`. So a gap in the list costs a sentence, and never a wrong verdict. What depends
on the values in a call is judged as it runs, in `shadowing.py`.
"""

import ast
import builtins
import enum
import io
import operator
import sys
import types
from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Collection, Iterator
from functools import cache, cached_property, cmp_to_key, lru_cache, partial
from typing import Any

from whacamole.models.item import Item
from whacamole.models.numbers.exact import Exact
from whacamole.models.numbers.symbolic import Quotient, Weight
from whacamole.models.protocol.origin import IMMUTABLE, is_users_file
from whacamole.models.protocol.source import Use, is_special, tree_of

_ALL = "*"
LOGGING = frozenset({"critical", "debug", "error", "exception", "info", "warning"})

# 1. Functions and classes, by module. Each keeps no state, reads nothing but its arguments, and changes at
# most those. It meets a weight only through operators, and a symbol answers an operator as a number would or
# ends the call with a refusal, which is noted first and so cannot be caught.
_FUNCTIONS = {
    "builtins": "abs all any bool bytearray bytes callable chr classmethod dict divmod enumerate filter "
    "float frozenset int issubclass iter len list map max min next object ord pow property range reversed "
    "round set slice sorted staticmethod sum super tuple zip NotImplemented Ellipsis",
    **dict.fromkeys(("abc", "bisect", "collections.abc", "enum", "fractions", "heapq"), _ALL),
    **dict.fromkeys(("itertools", "math", "numbers"), _ALL),
    "collections": "Counter OrderedDict defaultdict deque namedtuple",
    "contextlib": "suppress",
    "copy": "copy deepcopy",
    "dataclasses": "astuple dataclass field replace",
    "functools": "cache cached_property cmp_to_key lru_cache partial reduce total_ordering wraps",
    "operator": "add contains eq ge getitem gt itemgetter le lt mul ne neg not_ sub truediv truth",
    "statistics": "mean median median_high median_low",
    "types": "SimpleNamespace",
    "typing": "Any Callable Dict Generic Iterable List NamedTuple Optional Protocol Sequence Set Tuple "
    "Union cast",
    "whacamole": "",
    "whacamole.models.item": "Item earliest heaviest",
    "whacamole.models.numbers.enclosed": "log",
    "whacamole.models.numbers.exact": "Exact sqrt",
    "whacamole.models.plan": "contenders plan",
    # 2. Output, which nothing on this list can read back.
    "logging": " ".join(LOGGING),
    "sys": "",
    # 3. Chance. A call that moves a generator on is refused, and one that seeds its own is repeatable.
    "random": "Random",
}

KEY_BY_COMPARISON: Any = type(cmp_to_key(max))

# 4. Values. These cannot change, or `outside/` copies and restores all that they hold. It also follows them
# to their members, which must be on the list themselves.
_VALUES: tuple[type, ...] = (
    *(dict, list, set, frozenset, tuple, bytearray, slice, object, Counter, OrderedDict, defaultdict, deque),
    *(types.SimpleNamespace, types.MappingProxyType, type({}.keys()), type({}.values()), type({}.items())),
    *(types.MethodType, partial, property, cached_property, classmethod, staticmethod, enum.property),
    *(types.MemberDescriptorType, types.GetSetDescriptorType, operator.itemgetter, operator.attrgetter),
    *(types.GenericAlias, types.UnionType, type(vars(Use)["name"])),  # The last is a named tuple's field.
    KEY_BY_COMPARISON,
)

# 5. The methods that these modules write into a user's class. They only read and set its fields.
CLASS_WRITERS = frozenset({"abc", "collections", "dataclasses", "enum", "functools", "reprlib", "typing"})

CALLED_BY_NAME = frozenset({*dir(dict), *dir(list), *dir(set), "deadline", "flush", "weight", "write"})
"""The members of a user's class that entries 1 and 2 may use, though the user's code never names them."""

READ_ONLY = frozenset({"__name__", *Exact.__slots__, "_denominator", "_numerator"})
"""Numbers count as values that cannot change, though Python would let these be set."""

TEXT_MAKERS = (str, repr, ascii, format, print)
TEXT_METHODS = ("__repr__", "__str__")
TEXT_TAKERS = frozenset({"__format__", "__instancecheck__", "__subclasscheck__"})
"""A method of the user's by such a name could be handed text on its way."""
ERRORS = [name for name in vars(builtins) if name.endswith("Error")]
TEXT_OPERATORS = frozenset(f"__{side}{name}__" for name in ("add", "mod", "mul", "or") for side in ("", "r"))

_DEFS = (ast.FunctionDef, ast.AsyncFunctionDef)
_RUNNING = (types.AsyncGeneratorType, types.CoroutineType, types.GeneratorType, types.TracebackType)
_INSIDES = {
    *(name for kind in (Weight, Quotient) for name in dir(kind) if not hasattr(float, name)),
    *("_arrives_in", "_call", "_deadline"),
    *(name for kind in _RUNNING for name in dir(kind) if "_" in name),
    # An error's `args` may hold the text of a symbol, `mro` leads to classes that no code names, and an
    # abstract class keeps what it is told by `register`.
    *("args", "mro", "register", "trace", "variable"),
}


def is_safe(value: object) -> bool:
    """For what is neither the user's own nor an atom, such as a number or a string."""
    kind = type(value)
    if any(kind is each for each in _VALUES) or isinstance(value, Exact | Item):
        return True
    if isinstance(value, type) and issubclass(value, BaseException):
        return getattr(builtins, value.__name__, None) is value
    if isinstance(value, types.MethodDescriptorType | types.WrapperDescriptorType):
        return value.__objclass__ in _VALUES and is_safe_attribute(value.__name__, ())
    return any(
        value is getattr(sys.modules[module], name, _ALL)
        for module in _FUNCTIONS.keys() & sys.modules.keys()
        for name in _listed(module)
    )


def is_safe_base(kind: type) -> bool:
    """For the class of a user's object. One that is written in C may hold more than attributes show."""
    is_plain = kind in (*_VALUES, bytes, float, int, str) or issubclass(kind, BaseException)
    return is_plain or kind.__module__ == "typing" or not kind.__flags__ & IMMUTABLE


def is_safe_as_key(kind: type) -> bool:
    """A copy of a dict or set hashes its keys anew, so the hash of a user's object must never change."""
    own = kind.__hash__
    if not (isinstance(own, types.FunctionType) and is_users_file(own.__code__.co_filename)):
        return True
    is_frozen = getattr(getattr(kind, "__dataclass_params__", None), "frozen", False)
    return is_frozen and "__create_fn__" in own.__code__.co_qualname


def has_safe_members(module: str) -> bool:
    return module in _FUNCTIONS


@cache
def _listed(module: str) -> list[str]:
    if _FUNCTIONS[module] != _ALL:
        return _FUNCTIONS[module].split()
    return [
        name
        for name, value in vars(sys.modules[module]).items()
        if callable(value) and str(getattr(value, "__module__", "")).lstrip("_") == module and name[0] != "_"
    ]


def is_safe_attribute(name: str, defined: Collection[str]) -> bool:
    """6. A public attribute, one that the user's code has `defined`, or a way to look something up. Any
    other may lead inside a symbol, an item or the interpreter."""
    if is_special(name):
        return name in ("__contains__", "__getitem__", "__name__")
    return name not in _INSIDES and (name in defined or not name.startswith("_"))


def is_safe_on_own_object(name: str) -> bool:
    """An operator by its name may get NotImplemented from a symbol, and `__init__` would change an item."""
    if is_special(name):
        return name in ("__init__", "__post_init__") or callable(vars(operator).get(name))
    return name in _INSIDES and name not in ("mro", "register")


def is_safe_as_used(value: object, ways: set[str], attributes: set[str]) -> bool:
    """For what is safe only in these `ways`: a stream that is only written to, `attrgetter` of a name that is
    spelt out and so judged by 6, and the class of the user's own object."""
    if value is sys.stdout or value is sys.stderr:
        return attributes.intersection(dir(io.TextIOWrapper)) <= {"__init__", "flush", "name", "write"}
    return (value is operator.attrgetter and ways == {'("")'}) or (value is type and ways == {"(self)"})


def is_safe_to_catch(error: type) -> bool:
    """7. Where a symbol or an abstract queue lacks what a number or a tuple has, Python itself may raise one
    of these two. Every other error is raised alike."""
    return not (issubclass(TypeError, error) or issubclass(AttributeError, error))


def is_write_only(uses: Collection[Use], value: object) -> bool:
    """8. A variable that no code reads needs no copy: it is only assigned, or it is a whole number that is
    only counted up, or a list that is only appended to. None of these can fail, or give anything back."""
    ways = {use.then or ("=" if use.is_store else "") for use in uses}
    return ways == {"="} or (ways, type(value)) in (({"+= 1"}, int), ({".append"}, list))


def is_only_shown(use: Use, outputs: frozenset[str]) -> bool:
    """9. The text of a symbol is not that of a number. So text is safe only on its direct way to one of the
    `outputs`: functions such as `print`, methods such as `log.info`, and errors to raise.

    They also have `+` where no operator of the user's could get the text, and the names of its makers.
    """
    return (tree := tree_of(use.code)) is not None and use.span in _shown_spans(tree, outputs)


@lru_cache(maxsize=32)
def _shown_spans(tree: ast.AST, outputs: frozenset[str]) -> set[tuple[int | None, ...]]:
    parts = (
        part
        for node in ast.walk(tree)
        for shown in _shown(node, outputs)
        for part in _passed_on(shown, outputs)
    )
    return {(each.lineno, each.end_lineno, each.col_offset, each.end_col_offset) for each in parts}


def _shown(node: ast.AST, outputs: frozenset[str]) -> list[ast.expr]:
    match node:
        case ast.Call(function) if ".".join(ast.unparse(function).split(".")[-2:]) in outputs:
            files = {ast.unparse(each.value) for each in node.keywords if each.arg in ("file", None)}
            streams = {"sys.stderr", "sys.stdout"} if "sys" in outputs else set()
            return [node, node.func, *node.args] if files <= streams else []
        case ast.Raise(ast.Call(ast.Name(error), messages)) if error in outputs:
            return messages
        case ast.Assert(_, ast.expr() as message) if "AssertionError" in outputs:
            return [message]
        case ast.arg(_, ast.expr() as annotation):
            return [annotation]
        case ast.FunctionDef(name):
            # Only making text calls these methods, and that is judged where it happens.
            is_text = name in TEXT_METHODS and sum(isinstance(each, _DEFS) for each in ast.walk(node)) == 1
            results = [each.value for each in ast.walk(node) if is_text and isinstance(each, ast.Return)]
            return [each for each in (node.returns, *results) if each]
    return []


def _passed_on(node: ast.expr, outputs: frozenset[str]) -> Iterator[ast.expr]:
    """The expression, and the parts of it whose values go nowhere else."""
    yield node
    parts: list[ast.expr | None] = []
    match node:
        case ast.JoinedStr(values) | ast.List(values) | ast.Tuple(values):
            parts += values
        case ast.BinOp(one, ast.Add() | ast.BitOr() | ast.Mod() | ast.Mult(), other) if "+" in outputs:
            parts += [one, other]
        case ast.IfExp(_, one, other) | ast.FormattedValue(one, _, other):
            parts += [one, other]
        case ast.Starred(value) | ast.ListComp(value) | ast.GeneratorExp(value):
            parts += [value]
        case ast.Call(ast.Attribute(ast.Constant(), "format" | "join") as method, arguments):
            parts += [method, *arguments]
        case ast.Call(ast.Name("map"), [ast.Name(name), *_]) | ast.Call(ast.Name(name)) if (
            name != "map" and f"{name}()" in outputs
        ):
            parts += [node.func, *node.args]
    for part in filter(None, parts):
        yield from _passed_on(part, outputs)
