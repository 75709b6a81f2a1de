"""The algorithm protocol: what a user's function may see, how it is called and how its faults are told."""

import copy
import inspect
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from types import CodeType, FrameType
from typing import Any, Protocol

from whacamole.models.errors import AlgorithmError, InputError, command, excerpt, option, suggestion
from whacamole.models.item import Item, Memory, NoDeadlineError, Pending
from whacamole.models.numbers.exact import Exact
from whacamole.models.numbers.means import teach_statistics
from whacamole.models.numbers.symbolic import Symbolic
from whacamole.models.protocol.constants import (
    Parameters,
    Setting,
    as_number,
    as_setting,
    converted,
    named_constants,
    passed,
    settings_text,
)
from whacamole.models.protocol.mistakes import cause_and_remedy
from whacamole.models.protocol.origin import package_of, short_path
from whacamole.models.protocol.outside.guard import Guard, without_chance
from whacamole.models.protocol.outside.reach import reach_of
from whacamole.models.protocol.schedulers import Scheduler, picking_function, picking_method

_MEANINGS = {
    "memory": "the dict that is kept between calls",
    "active": "the active items",
    "step": "the number of the step",
}
_INPUTS = tuple(_MEANINGS)
_LIBRARY = tuple(sysconfig.get_paths()[name] for name in ("stdlib", "purelib"))


class RandomizedError(InputError):
    """Code for deterministic algorithms met probabilities. No `AlgorithmError`: the function is in order."""


class Algorithm:
    """A function with its constants fixed. Its signature says what it sees, and so which shortcuts hold."""

    is_rival = False
    """Whether it takes OPT's place."""
    source_digest: str | None = None
    """For `file.py:name`, the sha256 of the very bytes that were run."""

    def __init__(self, source: object, name: str | None = None, parameters: Parameters | None = None) -> None:
        """`source` is a function, a class, an object with a method that picks, or a `Scheduler`."""
        if isinstance(source, type):
            source = Scheduler(source, picking_method(source))
        self._scheduler = source if isinstance(source, Scheduler) else None
        self.is_class = self._scheduler is not None
        self.function: Callable[..., object] = picking_function(source)
        plain = _underlying(self.function)
        self.name: str = name or _name_of(source, plain)
        code = getattr(plain, "__code__", None)
        self.file: str = code.co_filename if code else self.name
        self.line: int = code.co_firstlineno if code else 0
        self.is_built_in = Path(self.file).parent == Path(__file__).parent.with_name("algorithms")
        self._home = package_of(plain)
        inputs, defaults = self._read_signature()
        self.takes_memory, self.reads_active, self.reads_step = (name in inputs for name in _INPUTS)
        # With a default it stays a constant, so that the function also runs where nothing is upcoming.
        self.reads_upcoming = "upcoming" in inputs or "upcoming" in defaults
        self._passed_on = tuple(defaults)
        self.defaults = (self._scheduler.defaults() if self._scheduler else {}) | defaults
        self.constants = {name: passed(value) for name, value in self.defaults.items()}
        self._set(parameters)
        if not self._scheduler:
            self._watch(Guard(self, self.function, self._home))

    def with_parameters(self, parameters: Parameters) -> "Algorithm":
        changed = copy.copy(self)
        changed._set(parameters)
        return changed

    def with_plain(self, function: Callable[..., object]) -> "Algorithm":
        """With a function that does the same, and is known to reach nothing that it could change."""
        changed = copy.copy(self)
        changed.function, changed._is_guarded = function, False
        return changed

    def _set(self, parameters: Parameters | None) -> None:
        given = {key: self._constant(key, to) for key, to in named_constants(parameters).items()}
        self.constants = self.constants | given
        self._arguments = {name: self.constants[name] for name in self._passed_on}
        if scheduler := self._scheduler:
            build = partial(self._built, scheduler)
            self.function = without_chance(self, reach_of(scheduler.kind, self._home), build)
            earlier: Guard | None = vars(self).get("_guard")
            self._watch(Guard(self, self.function, self._home, kept=earlier.kept if earlier else None))

    def _built(self, scheduler: Scheduler) -> Callable[..., object]:
        try:
            return scheduler.built({name: self.constants[name] for name in scheduler.defaults()})
        except (Exception, SystemExit) as error:
            place = self.place(reversed(list(traceback.walk_tb(error.__traceback__))))
            cause = traceback.format_exception_only(error)[-1].strip()
            raise self.error(f"cannot be built: {cause}\nCorrect that line.", place) from error

    def _watch(self, guard: Guard) -> None:
        self._guard, self._is_guarded = guard, guard.is_needed
        self.has_memory = self.takes_memory or bool(guard.holders)
        """Whether it may carry anything from one call to the next, in `memory` or outside."""
        if guard.mentioned & {"mean", "harmonic_mean"} or "statistics" in sys.modules:
            teach_statistics()

    @property
    def has_kept_state(self) -> bool:
        """Whether it takes `memory`, or has been seen to change something outside."""
        return self.takes_memory or bool(self._guard.kept)

    @property
    def assumes(self) -> tuple[str, ...]:
        """What must be true of the function for a result to hold. Read it after the calls, which may add."""
        return tuple(
            f"{self.place()}: {name} keeps no state. Use `memory`." for name in self._guard.unfollowed
        )

    @property
    def codes(self) -> list[CodeType]:
        """Of the user's functions that a call can reach."""
        return self._guard.codes

    def __copy__(self) -> "Algorithm":
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        """A guard knows objects by their identity, so each process builds its own."""
        return {**vars(self), "_guard": self._guard.findings()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        usage, labels, kept = state["_guard"]
        self._watch(Guard(self, self.function, self._home, usage, kept))
        self._guard.confirm(labels)

    @property
    def parameters(self) -> dict[str, Exact]:
        """The constants that are numbers."""
        found = {name: as_number(value) for name, value in self.constants.items()}
        return {name: number for name, number in found.items() if number is not None}

    @property
    def settings(self) -> dict[str, Setting]:
        """The constants that --set can change, which results report as their `parameters`."""
        found = {name: as_setting(value) for name, value in self.constants.items()}
        return {name: setting for name, setting in found.items() if setting is not None}

    def _read_signature(self) -> tuple[list[str], dict[str, Any]]:
        try:
            everything = inspect.signature(self.function).parameters.values()
        except (TypeError, ValueError):
            raise self.error("has no readable signature. Wrap it in a plain function.") from None
        named = [each for each in everything if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
        if not named or named[0].kind is named[0].KEYWORD_ONLY or named[0].name in _INPUTS:
            raise self.error("does not take the pending items. Make `pending` its first parameter.")
        if named[0].name == "self" and named[1:]:
            raise self.error("is a method without an object. Give its class, or the method of an instance.")
        inputs, defaults = [], {}
        for parameter in named[1:]:
            if parameter.kind is parameter.POSITIONAL_ONLY:
                raise self.error(f"takes `{parameter.name}` by position only. Remove the `/`.")
            if parameter.name in _INPUTS and _looks_constant(parameter):
                raise self.error(
                    f"gives `{parameter.name}` the default {excerpt(parameter.default)}, but that name is "
                    f"reserved for {_MEANINGS[parameter.name]}.\n"
                    "Rename it if it is a constant, and else drop the default."
                )
            if parameter.name in _INPUTS or (
                parameter.name == "upcoming" and parameter.default is parameter.empty
            ):
                inputs.append(parameter.name)
            elif parameter.default is not parameter.empty:
                defaults[parameter.name] = parameter.default
            else:
                raise self.error(
                    f"has the unknown parameter `{parameter.name}`. {_input_for(parameter.name)}"
                )
        return inputs, defaults

    def _constant(self, name: str, value: object) -> object:
        if name not in self.defaults:
            remedy = suggestion(name, self.defaults) if self.defaults else "It has none, so set none."
            raise InputError(f"{self.name} has no constant {excerpt(name)}. {remedy}")
        return converted(name, value, self.defaults[name])

    def call(
        self,
        pending: Pending,
        memory: Memory,
        active: Pending,
        step: int,
        upcoming: Pending | None = None,
        *,
        stays: bool = False,
    ) -> object:
        """What the function returns for one step, unchecked. An exception becomes an `AlgorithmError`.

        `memory` also carries the state that the function keeps outside it. With `stays` that state is left
        in place for the next step, and the caller ends the run with `finish`.
        """
        arguments = self._arguments.copy()
        if self.takes_memory:
            arguments["memory"] = memory
        if self.reads_active:
            arguments["active"] = active
        if self.reads_step:
            arguments["step"] = step
        if self.reads_upcoming and upcoming is not None:
            arguments["upcoming"] = upcoming
        elif self.reads_upcoming and "upcoming" not in arguments:
            raise self.error(
                "takes `upcoming`, which only a variant with lookaheadK shows.\n"
                f"Use {option('on', 'packets+lookahead1')}, or give the parameter a default: upcoming=()."
            )
        if not self._is_guarded:
            return self._run(pending, arguments)
        is_concrete = type(pending) is tuple and not isinstance(pending[0].weight, Symbolic)
        run = partial(self._run, pending, arguments)
        return self._guard.call(run, memory, is_concrete=is_concrete, stays=stays)

    def finish(self, memory: Memory) -> None:
        if self._is_guarded:
            self._guard.finish(memory)

    def _run(self, pending: Pending, arguments: dict[str, object]) -> object:
        try:
            return self.function(pending, **arguments)
        except (AlgorithmError, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            raise self._fault(error, pending) from error

    def _fault(self, error: BaseException, pending: Pending) -> AlgorithmError:
        place = self.place(reversed(list(traceback.walk_tb(error.__traceback__))))
        if isinstance(error, InputError):
            return AlgorithmError(f"{place}: {error}")
        if self.is_built_in and isinstance(error, NoDeadlineError):
            return self.error(
                f"reads deadlines, and only packets show a deadline. Use {option('on', 'packets')}."
            )
        defaults = Algorithm(self.function).settings if self.is_built_in else self.settings
        if changed := {name: value for name, value in self.settings.items() if value != defaults[name]}:
            return self.error(
                f"cannot run with {settings_text(changed)}: {error}.\n"
                f"Give {option('parameters')} a value nearer the default, "
                f"{settings_text({name: defaults[name] for name in changed})}."
            )
        cause, remedy = cause_and_remedy(error, pending)
        return self.error(f"{cause}\n{remedy}", place)

    def pick(self, result: object, pending: Pending) -> Item | None:
        """What a deterministic algorithm chose, given what it returned."""
        if result is None or (isinstance(result, Item) and result in pending):
            return result
        if isinstance(result, Mapping) and self.is_rival:
            raise InputError(
                f"{self._subject()} is randomized, and {option('versus')} needs one schedule to put in OPT's "
                "place. Name a deterministic algorithm there."
            )
        if isinstance(result, Mapping):
            raise RandomizedError(
                f"{self._subject()} is randomized, and this command takes deterministic "
                f"algorithms only.\nUse {command('search')} for its worst case, "
                f"or {command('replay')} for its "
                "expected gain on one instance."
            )
        what = "an item that is not pending" if isinstance(result, Item) else excerpt(result)
        raise self.error(f"returned {what}. Return one of the items in `pending`, or None to wait.")

    def place(self, frames: Iterable[tuple[FrameType, int]] = ()) -> str:
        """`file:line` of the innermost of `frames` that is the user's code, or else of the function.

        A built-in goes by its name, since its user has no line to correct.
        """
        if self.is_built_in:
            return self.name
        for frame, line in frames:
            file = frame.f_code.co_filename
            is_ours = str(frame.f_globals.get("__name__")).startswith("whacamole.")
            if file == self.file or not (is_ours or file.startswith((*_LIBRARY, "<frozen"))):
                return f"{short_path(file)}:{line}"
            if frame.f_code is Algorithm._run.__code__:
                break
        return f"{short_path(self.file)}:{self.line}"

    def error(self, rest: str, place: str | None = None) -> AlgorithmError:
        """A fault of the function as a whole, or at `place`. `rest` follows its name."""
        return AlgorithmError(f"{self._subject(place)} {rest}")

    def not_deterministic(self, evidence: str, place: str | None = None) -> AlgorithmError:
        return self.error(
            f"is not deterministic: {evidence}.\nKeep all state in the `memory` parameter, draw no random "
            "numbers, and do not test the type or text of a weight.",
            place,
        )

    def _subject(self, place: str | None = None) -> str:
        return self.name if self.is_built_in else f"{place or self.place()}: {self.name}"


class _Assuming(Protocol):
    @property
    def assumes(self) -> tuple[str, ...]: ...


def assumed(*users_code: _Assuming | None) -> tuple[str, ...]:
    """For a result that rests on all these algorithms and restrictions."""
    return tuple(dict.fromkeys(sentence for each in users_code if each for sentence in each.assumes))


def _input_for(name: str) -> str:
    from difflib import get_close_matches

    # A loose match would take `state` for `step`.
    if nearest := get_close_matches(name.lower(), (*_INPUTS, "upcoming"), n=1, cutoff=0.75):
        return f"Did you mean {nearest[0]}? A constant needs a default."
    return (
        "Name it `memory` for a dict that is kept between calls; the other inputs are `active` and `step`. "
        "A constant needs a default."
    )


def _looks_constant(parameter: inspect.Parameter) -> bool:
    """None or an empty value only lets the function be called by hand."""
    default = parameter.default
    if default is parameter.empty or default is None:
        return False
    if parameter.name == "step":
        return parameter.kind is parameter.KEYWORD_ONLY or type(default) is not int or default != 0
    return not isinstance(default, tuple | list | set | frozenset | dict) or bool(default)


def _name_of(source: object, plain: object) -> str:
    if isinstance(source, Scheduler):
        return source.kind.__name__
    return str(getattr(plain, "__name__", "algorithm")) if callable(source) else type(source).__name__


def _underlying(function: Any) -> Any:
    while isinstance(function, partial):
        function = function.func
    function = inspect.unwrap(function)
    return function if hasattr(function, "__name__") else type(function).__call__
