"""Walks all that a function can reach. It lists the places where a call could leave state, and whatever is
not on the list of what is safe."""

import builtins
import gc
import logging
import sys
from collections import defaultdict, deque
from collections.abc import Collection, Iterator, MappingView, MutableMapping, MutableSequence, MutableSet
from collections.abc import Set as AbstractSet
from contextlib import suppress
from enum import Enum
from fractions import Fraction
from functools import cached_property, partial
from importlib import import_module
from importlib.util import find_spec
from io import IOBase
from itertools import count
from logging import Logger
from numbers import Rational
from operator import attrgetter, itemgetter
from random import SystemRandom
from types import (
    BuiltinMethodType,
    CodeType,
    DynamicClassAttribute,
    FunctionType,
    GenericAlias,
    MappingProxyType,
    MemberDescriptorType,
    MethodType,
    MethodWrapperType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any

from whacamole.models.item import Item
from whacamole.models.protocol import safe
from whacamole.models.protocol.chance import Generator, as_generator, shared_generator
from whacamole.models.protocol.doubts import Doubts
from whacamole.models.protocol.memory import is_atom
from whacamole.models.protocol.origin import is_users_class, is_users_file, is_users_module, place_of_code
from whacamole.models.protocol.outside import holders
from whacamole.models.protocol.outside.cached import SizedCache, entries_of, is_cached, keyword_mark
from whacamole.models.protocol.outside.holders import UNSET, Holder
from whacamole.models.protocol.source import END_ERRORS, Kind, attributes_got, is_special, uses_in
from whacamole.models.protocol.type_tests import stand_in_for
from whacamole.models.protocol.usage import Usage

_CHANCE_MODULES = {"os", "random", "secrets", "uuid"}
_CONTAINER_MODULES = {"networkx", "queue"}
_SHRINKERS = ("clear", "difference_update", "discard", "pop", "remove")
_ENUM_PARTS = ("_member_type_", "_new_member_", "_value_repr_")


def reach_of(function: object, home: str) -> "Reach":
    """Code decides which attributes count, and these lead to more code, so the walk is repeated."""
    usage = Usage({}, set())
    while True:
        reach = Reach(function, home, usage)
        if reach.codes.keys() <= usage.codes.keys() and reach.implied <= usage.implied:
            return reach
        usage = Usage(usage.codes | reach.codes, usage.implied | reach.implied)


class Reach:
    """One walk. Everything is labelled by its shortest path, which is the same in every process.

    `home` is the function's own package, which counts as the user's even where it is installed.
    """

    def __init__(self, function: object, home: str, usage: Usage) -> None:
        self.usage, self._home = usage, home
        self.doubts = Doubts(usage)
        self.codes: dict[tuple[CodeType, str], None] = {}
        """Each with its file."""
        self.implied: set[str] = set()
        """The attributes that are read where no code names them, as when a record is compared, and
        `read L` for a log L that has another name too."""
        self.objects: dict[str, object] = {}
        self.holders: dict[str, Holder] = {}
        self.names: dict[str, str] = {}
        """By label, what the code calls each place."""
        self.field_defaults: set[str] = set()
        """A copy of a dataclass takes these for its own, and would miss a change in them."""
        self.counts: list[str] = []
        """The variables that hold an `itertools.count`."""
        self.iterators: list[str] = []
        """The other iterators, which can be neither read nor set back."""
        self.records: list[Holder] = []
        """The places that are only written to."""
        self.stand_ins: list[tuple[Holder, object, object]] = []
        """Variables, each with its value and what takes the value's place during a call."""
        self.unfollowed: list[Any] = []
        """The caches whose entries can only be cleared."""
        self.generators: list[Generator] = []
        self.may_draw = False
        self._labels: dict[int, str] = {}
        self._variables: set[tuple[int, str]] = set()
        self._caches: dict[int, SizedCache | None] = {}
        self._waiting: deque[tuple[str, str, Any]] = deque([("self", "self", function)])
        self._entries: list[tuple[str, str, Any]] = []
        self._logs: list[tuple[str, object]] = []
        self._foreign: list[tuple[str, str, Holder]] = []
        while self._waiting:
            self._visit(*self._waiting.popleft())
            if not self._waiting:
                # Caches come last, as in the names of stored states.
                self._waiting.extend(self._entries)
                self._entries.clear()
        for each in self._foreign:
            self._hold(*each)
        for name, log in self._logs:
            if id(log) in self._labels:
                self.implied.add(f"read {name}")
            self.records += filter(None, [holders.container(log)])

    def _hold(self, path: str, name: str, holder: Holder) -> str:
        label = _unused(path, self.holders)
        self.holders[label], self.names[label] = holder, name
        return label

    def _visit(self, path: str, name: str, value: Any) -> None:
        if isinstance(value, str) and "%" in value:
            self.doubts.has_template = True
        if name and isinstance(value, type):
            self._named_class(name, value)
        if isinstance(value, ModuleType) and not (is_users_module(value) or self._is_home(value.__name__)):
            self._members_of(value, self.usage.ways(name) if path == name else {""})
        if self._is_bare(value) or id(value) in self._labels:
            return
        if generator := as_generator(name, value):
            self.may_draw = True
            self.generators.append(generator)
            if not self._is_own_class(type(value)):
                self._labels[id(value)] = path
                self._attributes(path, value, is_foreign=True)
                return
        label = f"{path}()" if isinstance(value, FunctionType | MethodType | partial) else path
        self._labels[id(value)] = label = _unused(label, self.objects)
        self.objects[label] = value
        if holder := holders.container(value):
            self._hold(f"{label}[:]", name, holder)
        if isinstance(value, set) and len(value) > 1:
            # Even with the same members in the end, it may have another order.
            self.doubts.has_loose_order |= not self.usage.attributes.isdisjoint(_SHRINKERS)
        for at, member in enumerate(holders.members(value)):
            if type(member) is str or not self._is_bare(member):
                self._waiting.append((f"{label}[{at}]", name, member))
        if isinstance(value, FunctionType):
            self._function(path, name, value)
        elif isinstance(value, ModuleType):
            self._module(name, value)
        elif isinstance(value, type):
            self._class(value)
        else:
            self._wrapped(path, name, value)
            self._instance(path, name, value)

    def _is_bare(self, value: object) -> bool:
        return value is UNSET or (is_atom(value) and not self._is_own_class(type(value)))

    def _wrapped(self, path: str, name: str, value: Any) -> None:
        """Follows what an object of Python's own holds, other than in members and attributes."""
        parts: list[object] = []
        if isinstance(value, MethodType):
            parts = [value.__self__, value.__func__]
        elif isinstance(value, BuiltinMethodType | MethodWrapperType):
            parts = [] if isinstance(value.__self__, ModuleType) else [value.__self__]
        elif isinstance(value, partial):
            parts = [value.func, value.args, value.keywords]
            self._waiting.extend((key, key, each) for key, each in value.keywords.items())
        elif isinstance(value, property | DynamicClassAttribute):
            parts = [value.fget, value.fset, value.fdel]
        elif isinstance(value, cached_property):
            parts = [value.func]
        elif isinstance(
            value, Item | MappingProxyType | MappingView | itemgetter | slice | safe.KEY_BY_COMPARISON
        ):
            # Nothing else leads to what it holds.
            parts = [each for each in gc.get_referents(value) if not isinstance(each, type)]
        elif type(value) is GenericAlias:
            parts = [value.__origin__]
        elif isinstance(value, defaultdict):
            parts = [value.default_factory]
        elif isinstance(value, attrgetter):
            self.implied |= attributes_got(value)
        elif isinstance(value, SizedCache) or is_cached(value):
            entries = value.entries if isinstance(value, SizedCache) else entries_of(value)
            values = enumerate(entries.values() if entries else ())
            self._entries += [(f"{path}[{at}]", name, each) for at, each in values]
            self._entries += [(f"{path}[mark]", name, keyword_mark()), (path, name, entries)]
            if entries is None or "cache_info" in self.usage.attributes:
                self.doubts.library(name, f"lru_cache({getattr(value, '__name__', path)})")
            if entries is None and not value.cache_info().currsize:
                self.unfollowed.append(value)
        if not self._is_own_class(type(value)):
            # staticmethod, functools.cache, and a library's decorators.
            with suppress(AttributeError):
                parts.append(object.__getattribute__(value, "__wrapped__"))
        self._waiting.extend((path, name, each) for each in parts)

    def _function(self, path: str, name: str, function: FunctionType) -> None:
        code, scope = function.__code__, function.__globals__
        if not (is_users_file(code.co_filename) or self._is_home(scope.get("__name__"))):
            self._library(str(scope.get("__name__")))
            self._judge(name, path, function)
            # A library's decorator may hold a function of the user's.
            inner = [holders.cell(each).read() for each in function.__closure__ or ()]
            if isinstance(dispatched := getattr(function, "registry", None), MappingProxyType):
                inner += dispatched.values()
            self._waiting.extend((path, name, each) for each in inner if isinstance(each, FunctionType))
        else:
            self.codes[code, code.co_filename] = None
            self._variables_of(function)
        self._attributes(function.__name__, function)

    def _variables_of(self, function: FunctionType) -> None:
        code, scope = function.__code__, function.__globals__
        uses = uses_in(code, code.co_filename)
        for name, each in zip(code.co_freevars, function.__closure__ or (), strict=True):
            self._variable(name, name, each, holders.cell(each))
        names = {use.name for use in uses if use.kind is Kind.GLOBAL}
        for name in sorted(names.union(scope if self.usage.sees_all_globals else ())):
            if name in names or not name.startswith("__"):
                self._variable(name, name, scope, holders.entry(scope, name), vars(builtins).get(name, UNSET))
        if self.usage.sees_all_globals:
            self._newcomers("globals", scope)
        positional = zip(
            code.co_varnames[: code.co_argcount][::-1], (function.__defaults__ or ())[::-1], strict=False
        )
        for name, default in (*positional, *(function.__kwdefaults__ or {}).items()):
            if not self._is_record(name, default, None):
                self._waiting.append((name, name, default))
        for name in sorted({use.name for use in uses if use.kind is Kind.IMPORT}):
            self._import(name, scope.get("__package__"))

    def _import(self, name: str, package: str | None) -> None:
        """A module that the function imports as it runs. The user's own is loaded at once, to be seen."""
        found = []
        for full in (name, f"{package}.{name}".rstrip(".")) if package else (name,):
            # If it fails, the call will say so.
            with suppress(Exception):
                is_ready = full in sys.modules or safe.has_safe_members(full)
                spec = None if is_ready else find_spec(full)
                if is_ready or (spec and spec.has_location and is_users_file(str(spec.origin))):
                    module = import_module(full)
                    for each in self.usage.attributes if hasattr(module, "__path__") else ():
                        with suppress(Exception):
                            if is_users_module(module):
                                import_module(f"{full}.{each}")
                    found += [(full, name, module), (top := full.partition(".")[0], name, sys.modules[top])]
        self._waiting += found
        if not found:
            self.doubts.library(name, name)
        self._library(name)

    def _module(self, name: str, module: ModuleType) -> None:
        if is_users_module(module) or self._is_home(module.__name__):
            self._attributes(module.__name__, module)
            self._waiting.append((module.__name__, name, vars(module).get("__getattr__")))
            return
        self._library(module.__name__)
        self._attributes(module.__name__, module, is_foreign=True)
        if not safe.has_safe_members(module.__name__):
            self.doubts.library(name, module.__name__)

    def _members_of(self, module: ModuleType, ways: set[str]) -> None:
        """Once for each way that leads to the module. Unless that is only `variable.member`, any attribute
        that the code names may be a member."""
        usage, is_direct = self.usage, all(way.startswith(".") for way in ways)
        members = {way[1:] for way in ways} if is_direct else usage.attributes.intersection(dir(module))
        for member in sorted(members) if safe.has_safe_members(module.__name__) else ():
            if is_atom(value := getattr(module, member, None)):
                continue
            if safe.is_safe(value) and callable(value):
                self._waiting.append((f"{module.__name__}.{member}", member, value))
            elif not self._is_safe_as_used(member, value):
                self.doubts.library(member, f"{module.__name__}.{member}")

    def _library(self, module: str) -> None:
        """A library from outside Python may draw on the user's behalf."""
        package = module.partition(".")[0]
        if module in sys.modules and is_users_module(sys.modules[module]):
            return
        if package == "numpy":
            shared = ["numpy.random"] if "random" in module or "random" in self.usage.mentioned else []
        elif package == "whacamole" or package in sys.stdlib_module_names:
            shared = ["random"] if package == "random" else []
            self.may_draw |= package in _CHANCE_MODULES
        else:
            shared = ["random", *({"numpy.random"} & sys.modules.keys())]
        for each in shared:
            if (0, each) not in self._variables:
                self._variables.add((0, each))
                self._waiting.append((each, "random", shared_generator(each)))

    def _named_class(self, name: str, kind: type) -> None:
        """Code has this one by itself, and not only as the class of an object or as a base."""
        if self._is_own_class(kind):
            self.doubts.classes.add(name)
            return
        self._judge(name, kind.__name__, kind)
        if issubclass(kind, BaseException) and not safe.is_safe_to_catch(kind):
            self.doubts.wide_errors.append(name)

    def _class(self, kind: type) -> None:
        self.doubts.names_kinds_of_number |= any(kind is each for each in (float, Fraction, Rational))
        self.doubts.catches |= issubclass(kind, suppress)
        self.doubts.makes_sets |= issubclass(kind, AbstractSet)
        if not self._is_own_class(kind):
            self._library(kind.__module__ if isinstance(kind.__module__, str) else "builtins")
            self._attributes(kind.__name__, kind, is_foreign=True)
            for name in sorted(self.usage.attributes) if self.usage.set_attributes else ():
                if type(method := getattr(kind, name, None)) is FunctionType:
                    self._attributes(f"{kind.__name__}.{name}", method, is_foreign=True)
            return
        self._attributes(kind.__name__, kind)
        if self.usage.rebuilds and getattr(getattr(kind, "__dataclass_params__", None), "frozen", False):
            self.doubts.library("__init__", f"the frozen {kind.__name__}")
        if not safe.is_safe_as_key(kind):
            self.doubts.rehashed.add(kind.__name__)
        fields = vars(kind).get("__dataclass_fields__", {})
        self.implied.update(fields, vars(kind).get("__match_args__", ()))
        self.doubts.defined.update(fields)
        for key, member in vars(kind).items():
            is_called = key in safe.CALLED_BY_NAME or (key[0] == key[-1] == "_" and not _is_data(member))
            if is_called and not _is_written_by_python(kind, key):
                self._waiting.append((f"{kind.__name__}.{key}", key, member))
                self.doubts.namesakes.add(key)
            if key in END_ERRORS:
                code = getattr(member, "__code__", None)
                self.doubts.catch_alls.add(place_of_code(code) if code else kind.__name__)
        for key, field in fields.items():
            makers = (
                each
                for each in (field.default, field.default_factory)
                if type(each).__module__ != "dataclasses"
            )
            self._waiting.extend((f"{kind.__name__}.{key}", key, each) for each in makers)
        for base in (*kind.__bases__, type(kind)):
            self._waiting.append((base.__name__, "", base))
            if not (self._is_own_class(base) or base is type or base.__module__ == "builtins"):
                self._judge(kind.__name__, base.__name__, base)
        for key, member in getattr(kind, "__members__", {}).items() if issubclass(kind, Enum) else ():
            self._waiting += [(f"{kind.__name__}.{key}", key, each) for each in (member, member.value)]

    def _instance(self, path: str, name: str, value: Any) -> None:
        kind, is_own = type(value), self._is_own_class(type(value))
        self._waiting.append((kind.__name__, "", kind))
        self.may_draw |= isinstance(value, SystemRandom)
        if isinstance(value, Iterator) and not (is_own or isinstance(value, IOBase)) and name:
            self.iterators.append(path)
        if callable(value) and not is_own:
            self._library(str(getattr(value, "__module__", None) or "builtins"))
        bases = [base for base in kind.__mro__ if not self._is_own_class(base)]
        packages = {str(base.__module__).partition(".")[0] for base in bases}
        # Such a container keeps its members in attributes that only its library's code names.
        is_opaque = bool(packages & _CONTAINER_MODULES) or (
            isinstance(value, MutableMapping | MutableSequence | MutableSet)
            and not all(map(safe.is_safe, bases))
        )
        for base in bases if is_own else ():
            if not safe.is_safe_base(base):
                self.doubts.library(name, base.__name__)
        if isinstance(value, Logger) and not is_own:
            self.doubts.logger(name, value)
        elif not (is_own or is_cached(value) or isinstance(value, SizedCache)):
            self._judge(name, path, value)
        is_record = is_own or is_opaque or packages & {"argparse", "types"} or holders.is_thread_local(value)
        if not isinstance(value, MethodType):
            self._attributes(path, value, is_opaque=is_opaque, is_foreign=not is_record)

    def _judge(self, name: str, path: str, value: Any) -> None:
        is_method = isinstance(value, BuiltinMethodType | MethodWrapperType)
        if is_method and not isinstance(value.__self__, ModuleType):
            # Its object is judged by itself.
            is_safe = value.__name__ == "__new__" or safe.is_safe_attribute(value.__name__, ())
            is_safe &= not value.__name__.startswith("format")
        else:
            is_safe = safe.is_safe(value)
        if not is_safe:
            self.doubts.library(name, str(getattr(value, "__name__", path)) if path == "self" else path)

    def _attributes(
        self, path: str, owner: object, *, is_opaque: bool = False, is_foreign: bool = False
    ) -> None:
        """An opaque object's methods are not read, so any of its attributes may change. Of a foreign one,
        only what the user may have put there is followed."""
        usage, space = self.usage, getattr(owner, "__dict__", {})
        slots = {
            name
            for kind in type(owner).__mro__
            for name, member in vars(kind).items()
            if type(member) is MemberDescriptorType
            and (self._is_own_class(kind) or name in usage.set_attributes)
        }
        present, is_dynamic = {*space, *slots}, usage.is_dynamic and not is_foreign
        if is_foreign:
            present = {name for name in present & usage.attributes if _is_data(space.get(name))}
            present = set() if isinstance(owner, ModuleType) else present
        else:
            self.doubts.defined |= present
        names = present if is_opaque or is_dynamic else present & usage.mentioned
        if isinstance(owner, SimpleNamespace):
            # `==` reads them all.
            names |= {name for name in present if isinstance(space.get(name), Collection | SimpleNamespace)}
        lazy = {name for name in usage.mentioned if type(getattr(type(owner), name, 0)) is cached_property}
        is_plain = not (isinstance(owner, type) or holders.is_thread_local(owner))
        for name in sorted(
            names | lazy | (usage.set_attributes if holders.takes_attributes(owner) else set())
        ):
            is_pythons = _is_written_by_python(owner, name) or (
                is_special(name) and _is_data(space.get(name))
            )
            if is_pythons and name not in usage.set_attributes:
                continue
            is_entry = is_plain and name not in slots
            holder = holders.entry(space, name) if is_entry else holders.attribute(owner, name)
            key = space if isinstance(owner, ModuleType) else owner
            may_change = is_opaque or is_dynamic or name in lazy
            if isinstance(owner, type) and name in usage.implied:
                self.field_defaults.add(f"{path}.{name}")
            if is_foreign and name not in present:
                self._foreign.append((f"{path}.{name}", name, holder))
            else:
                self._variable(
                    f"{path}.{name}", "" if is_opaque else name, key, holder, may_change=may_change
                )
        if is_plain and is_dynamic:
            self._newcomers(f"{path}.__dict__", space)

    def _newcomers(self, path: str, space: dict[str, Any]) -> None:
        if (id(space), "*") not in self._variables:
            self._variables.add((id(space), "*"))
            self._hold(path, path, holders.newcomers(space))

    def _variable(
        self,
        path: str,
        name: str,
        owner: object,
        holder: Holder,
        otherwise: object = UNSET,
        *,
        may_change: bool = False,
    ) -> None:
        """`otherwise` is what the name means while the variable does not exist."""
        if (key := (id(owner), name or path)) in self._variables:
            return
        self._variables.add(key)
        usage, content = self.usage, holder.read()
        if path == name and self._is_record(name, content, holder):
            return
        if type(content) is count and id(content) not in self._labels:
            self._labels[id(content)] = label = self._hold(path, name, holder)
            self.counts.append(label)
            return
        is_global = type(owner) is dict
        if may_change or usage.may_set(
            name, is_attribute=is_global or path != name, is_variable=is_global or path == name
        ):
            self._hold(path, name, holder)
        value = otherwise if content is UNSET else content
        if isinstance(value, Logger) or value is logging:
            self.doubts.logger_names.add(name)
        elif value is not UNSET and value is not getattr(logging, name, vars(builtins).get(name, UNSET)):
            self.doubts.namesakes.add(name)
        if is_cached(value) and id(value) not in self._caches:
            self._caches[id(value)] = SizedCache.of(value)
        if stand_in := self._caches.get(id(value)) or stand_in_for(value):
            self.stand_ins.append((holder, content, stand_in))
            self.doubts.tests_types |= value is isinstance
        if any(value is each for each in safe.TEXT_MAKERS):
            self.doubts.text_makers.add(name)
        elif not (value is isinstance or self._is_safe_as_used(name, value)):
            self._waiting.append((path, name, self._caches.get(id(value)) or value))

    def _is_safe_as_used(self, name: str, value: object) -> bool:
        if is_safe := safe.is_safe_as_used(value, self.usage.ways(name), self.usage.attributes):
            self.doubts.names_by_text |= value is attrgetter
            self._attributes(name, value, is_foreign=True)
        return is_safe

    def _is_record(self, name: str, value: object, variable: Holder | None) -> bool:
        is_read = self.usage.is_dynamic or f"read {name}" in self.usage.implied
        if is_read or not safe.is_write_only(self.usage.by_name.get(name, ()), value):
            return False
        if self.usage.ways(name) == {".append"}:
            self._logs.append((name, value))
        elif variable:
            self.records.append(variable)
        return True

    def _is_home(self, module: object) -> bool:
        return bool(self._home) and f"{module}.".startswith(f"{self._home}.")

    def _is_own_class(self, kind: type) -> bool:
        return is_users_class(kind) or self._is_home(kind.__module__)


def _is_data(member: object) -> bool:
    return not (callable(member) or hasattr(type(member), "__get__"))


def _is_written_by_python(owner: object, name: str) -> bool:
    """Whether it is a member that a decorator or a base class has put into a user's class."""
    if not (isinstance(owner, type) and name.startswith("_")):
        return False
    member = vars(owner).get(name)
    is_enums = issubclass(owner, Enum) and (
        name in _ENUM_PARTS or any(member is getattr(base, name, UNSET) for base in (int, str))
    )
    return is_enums or name.startswith("__annotate") or _is_pythons_method(member)


def _is_pythons_method(member: Any) -> bool:
    function = (
        getattr(member, "__func__", member) if isinstance(member, classmethod | staticmethod) else member
    )
    if not isinstance(function, FunctionType):
        return False
    code = function.__code__
    is_writers = function.__globals__.get("__name__") in safe.CLASS_WRITERS and not is_users_file(
        code.co_filename
    )
    inner = getattr(function, "__wrapped__", None)
    return "__create_fn__" in code.co_qualname or (
        is_writers and (inner is None or _is_pythons_method(inner))
    )


def _unused(label: str, taken: dict[str, Any]) -> str:
    while label in taken:
        label += "'"
    return label
