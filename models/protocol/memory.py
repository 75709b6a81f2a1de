"""Turns an algorithm's memory into a hashable value and back, so that states can be compared and resumed."""

import ast
import dataclasses
import itertools
from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import cached_property
from inspect import getattr_static
from operator import attrgetter
from types import BuiltinFunctionType, FunctionType, MemberDescriptorType, MethodType, SimpleNamespace
from typing import Any, NamedTuple

from whacamole.models.item import Item, Memory
from whacamole.models.limits import LARGEST_MEMORY
from whacamole.models.numbers.constant import Constant, FloatConstant
from whacamole.models.numbers.exact import ONE, PRINTABLE_BITS, Exact, exact
from whacamole.models.numbers.factored import Factored
from whacamole.models.numbers.moment import Moment
from whacamole.models.numbers.symbolic import Judge, Quotient, Terms, Weight, WeightText, alone, from_factors
from whacamole.models.protocol.origin import is_users_class

_ATOMS = {type(None), bool, int, float, str, bytes, Fraction, Constant, FloatConstant, Decimal, Exact, range}
_MAPPINGS = (dict, defaultdict, OrderedDict, Counter)
_COLLECTIONS = (list, tuple, set, frozenset, deque)
_CONTAINERS = (dict, *_COLLECTIONS)
_SMALL_INTS = {value: ("atom", int, value) for value in range(-64, 65)}
"""Shapes that are made once, since a search keeps very many of them."""

OUTSIDE = "(outside)"
"""The key under which a memory holds the state that its function keeps elsewhere."""


class UnsupportedMemoryError(TypeError):
    pass


class Changes:
    """What has changed outside `memory` since the start of the instance."""

    labels: Mapping[int, str]
    """By identity, the objects that were there from the start. They are referred to, and never copied."""

    def contents(self) -> dict[str, Any]:
        """By the label of each place that has changed."""
        raise NotImplementedError

    def refusal(self, label: str, what: str) -> Exception:
        raise NotImplementedError


class Unthawed(NamedTuple):
    """A memory with `Changes`. Only its algorithm has the objects that the labels stand for."""

    thaw: Callable[[Mapping[str, object]], Memory]


def is_atom(value: object) -> bool:
    """Whether it has no parts that could change."""
    return type(value) in _ATOMS or isinstance(value, Enum) or _is_numpy_number(value)


def _is_numpy_number(value: object) -> bool:
    return type(value).__module__ == "numpy" and type(value).__name__.startswith(
        ("bool", "int", "uint", "float")
    )


class Frozen(NamedTuple):
    """A memory. `shape` refers to items by their index in `items`, so renaming touches `items` alone."""

    shape: tuple[Any, ...]
    items: tuple[int, ...]
    """The variable of each item, in order of first mention."""

    def renamed(self, name: Callable[[int], int]) -> "Frozen":
        return Frozen(self.shape, tuple(map(name, self.items))) if self.items else self


def freeze(memory: Memory, variable_of: Callable[[Item], int]) -> Frozen:
    freezer = _Freezer(variable_of)
    try:
        shape = freezer.with_changes(memory) if OUTSIDE in memory else freezer.freeze(memory)
        return Frozen(shape, tuple(freezer.mentioned))
    except RecursionError:
        raise UnsupportedMemoryError("values that are nested too deeply") from None


def thaw(frozen: Frozen, items: Sequence[Item], judge: Judge | None = None) -> Memory:
    """A fresh memory. `items` is indexed by variable; `judge` is needed if weights are symbolic."""
    memory: Memory = _Thawer(frozen.items, items, judge).thaw(frozen.shape)
    return memory


def shape_of(value: object, labels: Mapping[int, str] | None) -> tuple[Any, ...] | None:
    """None if no memory can hold it."""
    try:
        return _Freezer(id, labels).freeze(value)
    except (UnsupportedMemoryError, RecursionError):
        return None


def holds_moment(frozen: Frozen) -> bool:
    return _holds(frozen.shape, lambda shape: shape[:1] == ("moment",))


def forgets_an_order(frozen: Frozen, *, may_pop: bool) -> bool:
    """The order of a set may depend on its past, and so may what even an emptied one pops next. That of items
    alone is arbitrary anyway."""

    def is_such_a_set(shape: tuple[Any, ...]) -> bool:
        is_set = shape[:2] in (("collection", set), ("fixed", frozenset))
        if not is_set or (shape[-1] and all(member[0] == "item" for member in shape[-1])):
            return False
        return may_pop or len(shape[-1]) > 1

    return _holds(frozen.shape, is_such_a_set)


def _holds(shape: object, is_sought: Callable[[tuple[Any, ...]], bool]) -> bool:
    return type(shape) is tuple and (is_sought(shape) or any(_holds(part, is_sought) for part in shape))


class _Freezer:
    def __init__(self, variable_of: Callable[[Item], int], labels: Mapping[int, str] | None = None) -> None:
        self._variable_of, self._labels = variable_of, labels
        self._shared: Mapping[int, str] = {}
        self._has_shared = False
        self.mentioned: dict[int, int] = {}
        # One list under two keys must thaw as one list, so each mutable value is written once.
        self.mutables: dict[int, int] = {}
        self._size = 0

    def with_changes(self, memory: Memory) -> tuple[Any, ...]:
        own = dict(memory)
        changes: Changes = own.pop(OUTSIDE)
        if not (contents := changes.contents()):
            self._shared = changes.labels
            shape = self.freeze(own)
            return ("outside", shape, ()) if self._has_shared else shape
        self._labels = changes.labels
        shape, places = self.freeze(own), []
        for label, content in contents.items():
            try:
                places.append((label, self.freeze(content)))
            except UnsupportedMemoryError as error:
                raise changes.refusal(label, str(error)) from None
        return ("outside", shape, tuple(places))

    def _mention(self, variable: int) -> int:
        return self.mentioned.setdefault(variable, len(self.mentioned))

    def freeze(self, value: Any) -> tuple[Any, ...]:
        self._size += 1
        if self._size > LARGEST_MEMORY:
            raise UnsupportedMemoryError(f"more than {LARGEST_MEMORY} values")
        kind = type(value)
        if kind is int and (small := _SMALL_INTS.get(value)):
            return small
        if kind is str or value is None or (kind is int and value.bit_length() <= PRINTABLE_BITS):
            return ("atom", kind, value)
        if kind is tuple:
            return ("fixed", kind, tuple([self.freeze(member) for member in value]))
        if kind is Moment:
            return ("moment", value.sign, value.offset)
        if isinstance(value, Item) and not (self._labels and id(value) in self._labels):
            return ("item", self.mentioned.setdefault(self._variable_of(value), len(self.mentioned)))
        if kind is Weight:
            return ("weight", self._form(value.terms))
        if kind in (list, dict) and not (self._labels or self._shared or id(value) in self.mutables):
            # The quick way for the usual containers.
            self.mutables[id(value)] = len(self.mutables)
            members = tuple([self.freeze(member) for member in (value if kind is list else value.items())])
            return ("collection" if kind is list else "mapping", kind, None, members)
        if (
            kind in (int, Fraction, Constant, FloatConstant)
            and max(map(int.bit_length, value.as_integer_ratio())) > PRINTABLE_BITS
        ):
            # A shape's text serves as its name.
            return ("long", kind, exact(value))
        if is_atom(value):
            # The type tells apart 1, 1.0 and True, which are equal. Only their text tells 0.0 from -0.0,
            # one empty range from another, or the decimals 1 and 1.0.
            if isinstance(value, Enum) and isinstance(kind.__eq__, FunctionType):
                return ("atom", (kind, value.name), value)
            has_twins = kind in (range, Decimal) or (kind not in (str, int, Exact) and str(value) == "-0.0")
            return ("atom", (kind, repr(value)) if has_twins else kind, value)
        if kind is Quotient:
            scale, powers = value.factored
            return ("quotient", scale, tuple([(self._form(form), exponent) for form, exponent in powers]))
        if self._labels and id(value) in self._labels:
            return ("known", self._labels[id(value)])
        if id(value) in self._shared and not isinstance(value, tuple | frozenset):
            # It is no copy that comes back. Its content is there for the names of stored states.
            self._has_shared, label = True, self._shared[id(value)]
            return ("shared", label, content) if (content := shape_of(value, None)) else ("known", label)
        if self._labels is not None and kind is MethodType:
            return ("method", kind, self._members((value.__func__, value.__self__)))
        if self._labels is not None and _is_plain_function(value):
            return ("atom", kind, value)
        if isinstance(value, _CONTAINERS) and (
            getattr(value, "__dict__", None) or dataclasses.is_dataclass(value)
        ):
            # A copy gets the members of a container, or the attributes of a record.
            raise UnsupportedMemoryError(f"a {kind.__name__} that has both members and attributes")
        if kind is frozenset or (isinstance(value, tuple) and hasattr(value, "_make")):
            return ("fixed", kind, self._members(value if kind is frozenset else tuple.__iter__(value)))
        if id(value) in self.mutables:
            return ("again", self.mutables[id(value)])
        self.mutables[id(value)] = len(self.mutables)
        if kind in _MAPPINGS:
            factory = getattr(value, "default_factory", None)
            return ("mapping", kind, _Factory.of(factory), self._members(value.items()))
        if kind in _COLLECTIONS:
            return ("collection", kind, getattr(value, "maxlen", None), self._members(value))
        if dataclasses.is_dataclass(value) and not isinstance(value, type):
            names = dict.fromkeys([field.name for field in dataclasses.fields(value)])
            names.update(dict.fromkeys([name for name, _ in _attributes(value)]))
            fields = [(name, getattr(value, name)) for name in names if hasattr(value, name)]
            original = _Original(value) if is_constant(value) else None
            return ("dataclass", kind, original, self._members(fields))
        if kind is itertools.count:
            return ("count", kind, self._members(count_arguments(value)))
        if kind.__module__ == "numpy" and kind.__name__ == "ndarray":
            return ("array", kind, value.dtype.str, value.shape, self._members(value.ravel().tolist()))
        # Here a copy cannot be told from the original, since all that `is` could compare it with has a label.
        if self._labels is not None and (kind is SimpleNamespace or _is_plain_class(kind)):
            return ("dataclass", kind, None, self._members(_attributes(value)))
        if isinstance(value, Changes):
            raise UnsupportedMemoryError("a reference to `memory` itself")
        if isinstance(value, WeightText):
            raise UnsupportedMemoryError("the text of an item or weight")
        raise UnsupportedMemoryError(f"a value of type {kind.__name__}")

    def _form(self, terms: Terms) -> Terms:
        return tuple([(self._mention(at), factor) for at, factor in terms])

    def _members(self, values: Any) -> tuple[Any, ...]:
        if isinstance(values, set | frozenset):
            values = sorted(values, key=self._set_order)
        return tuple([self.freeze(value) for value in values])

    def _set_order(self, value: object) -> str:
        alone = _Freezer(self._variable_of, self._labels or self._shared or None)
        return repr((alone.freeze(value), list(alone.mentioned)))


def count_arguments(count: "itertools.count[Any]") -> tuple[Any, ...]:
    """Its text is the only way to read one without advancing it."""
    try:
        return tuple(ast.literal_eval(f"[{repr(count).removeprefix('count(')[:-1]}]"))
    except (SyntaxError, ValueError):
        raise UnsupportedMemoryError(f"the iterator {count}") from None


def _is_plain_function(value: object) -> bool:
    return isinstance(value, BuiltinFunctionType) and type(value.__self__).__name__ == "module"


def _is_plain_class(kind: type) -> bool:
    """Whether its instances are nothing but their attributes."""
    return kind is not object and all(
        is_users_class(base) or base.__module__ in ("abc", "typing") for base in kind.__mro__[:-1]
    )


def _attributes(value: object) -> list[tuple[str, object]]:
    state: Any = object.__getstate__(value)
    parts = state if isinstance(state, tuple) else (state,)
    return [pair for part in parts for pair in (part or {}).items()]


@dataclasses.dataclass(frozen=True)
class _Original:
    """A constant comes back as the first equal one that was met. `identity.py` counts it as a value."""

    value: object = dataclasses.field(compare=False, repr=False)


def is_constant(value: Any) -> bool:
    kind = type(value)
    if kind is tuple:
        return all(map(is_constant, value))
    # A subclass of a frozen class may set attributes, and so does a `cached_property`.
    if (options := vars(kind).get("__dataclass_params__")) and options.frozen and options.eq:
        is_lazy = any(type(each) is cached_property for base in kind.__mro__ for each in vars(base).values())
        return not is_lazy and all(
            is_constant(getattr(value, each.name, None)) for each in dataclasses.fields(value)
        )
    return is_atom(value)


@dataclasses.dataclass(frozen=True)
class _Factory:
    """A defaultdict's factory. A lambda is a new object in each call, so its code identifies it."""

    identity: object
    make: Callable[[], object] = dataclasses.field(compare=False, repr=False)

    @staticmethod
    def of(make: Any) -> "_Factory | None":
        # These are all that two functions of one code can differ in.
        parts = ("__closure__", "__defaults__", "__kwdefaults__", "__dict__")
        if type(make) is MethodType or (type(make) is FunctionType and any(attrgetter(*parts)(make))):
            raise UnsupportedMemoryError("a defaultdict whose factory captures variables")
        if type(make) is FunctionType or type(make) is type:
            return _Factory(make.__code__ if type(make) is FunctionType else make, make)
        # Its `==` may be the user's.
        return None if make is None else _Factory((id(make), make), make)


class _Thawer:
    def __init__(self, variables: tuple[int, ...], items: Sequence[Item], judge: Judge | None) -> None:
        self._variables = variables
        self._items = items
        self._judge = judge
        self._mutables: list[Any] = []
        self._objects: Mapping[str, object] = {}

    def _form(self, terms: Terms) -> Terms:
        if len(terms) == 1 and terms[0][1] is ONE:
            return alone(self._variables[terms[0][0]])
        return tuple(sorted((self._variables[at], by) for at, by in terms))

    def _weight(self, terms: Terms, judge: Judge) -> Weight:
        """An item's own weight stays the same object, as a number would."""
        own = self._items[terms[0][0]].weight if len(terms) == 1 else None
        return (
            own if type(own) is Weight and own.terms is terms and own.judge is judge else Weight(terms, judge)
        )

    def _with_changes(self, own: Any, places: Any, objects: Mapping[str, object]) -> Memory:
        self._objects = objects
        return {**self.thaw(own), OUTSIDE: {label: self.thaw(content) for label, content in places}}

    def thaw(self, shape: tuple[Any, ...]) -> Any:
        if (tag := shape[0]) == "atom":
            return shape[2]
        if tag == "fixed":
            members = [each[2] if each[0] == "atom" else self.thaw(each) for each in shape[2]]
            return frozenset(members) if shape[1] is frozenset else tuple.__new__(shape[1], members)
        match shape:
            case ("item", index):
                return self._items[self._variables[index]]
            case ("moment", sign, offset):
                return self._judge.moment(sign, offset)  # type: ignore[union-attr]
            case ("weight", terms):
                assert self._judge is not None
                return self._weight(self._form(terms), self._judge)
            case ("again", index):
                return self._mutables[index]
            case ("mapping", kind, factory, pairs):
                self._mutables.append(mapping := kind(factory.make) if factory else kind())
                for key, value in map(self.thaw, pairs):
                    mapping[key] = value
                return mapping
            case ("collection", kind, longest, members):
                self._mutables.append(collection := deque(maxlen=longest) if kind is deque else kind())
                getattr(collection, "update" if kind is set else "extend")(map(self.thaw, members))
                return collection
            case ("dataclass", kind, original, fields):
                self._mutables.append(record := original.value if original else _blank(kind))
                for name, value in map(self.thaw, fields):
                    if not original:
                        _put(record, name, value)
                return record
        return self._rarer(shape)

    def _rarer(self, shape: tuple[Any, ...]) -> Any:
        match shape:
            case ("outside", own, places):
                return {OUTSIDE: Unthawed(lambda objects: self._with_changes(own, places, objects))}
            case ("known" | "shared", label, *_):
                return self._objects[label]
            case ("long", kind, number):
                return kind(number.as_fraction())
            case ("quotient", scale, powers):
                assert self._judge is not None
                product = Factored(scale)
                for form, exponent in powers:
                    product = product.times(Factored.of(self._form(form)).raised(exponent))
                return from_factors(product, self._judge)
            case ("method", kind, parts):
                return kind(*map(self.thaw, parts))
            case ("count", kind, arguments):
                self._mutables.append(count := kind(*map(self.thaw, arguments)))
                return count
        _, kind, dtype, sizes, members = shape
        self._mutables.append(array := kind(sizes, dtype))
        for at, member in enumerate(members):
            array.flat[at] = self.thaw(member)
        return array


def _put(record: object, name: str, value: object) -> None:
    """Without running a setter of the user's. What that has stored is an attribute too."""
    member = getattr_static(type(record), name, None)
    if type(member) is MemberDescriptorType or not hasattr(type(member), "__set__"):
        object.__setattr__(record, name, value)
    elif hasattr(record, "__dict__"):
        vars(record)[name] = value


def _blank(kind: type) -> object:
    return kind() if kind is SimpleNamespace else object.__new__(kind)


EMPTY_MEMORY = freeze({}, id)
