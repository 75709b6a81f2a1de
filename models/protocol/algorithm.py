"""The algorithm protocol: what a user's function may see, how it is called and how its faults are told."""

import copy
import inspect
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from operator import attrgetter
from pathlib import Path
from types import CodeType, FrameType
from typing import Any, Protocol, cast

from whacamole.models.errors import AlgorithmError, InputError, command, excerpt, note, option, suggestion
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
from whacamole.models.protocol.doubts import listed, state_assumption, variable
from whacamole.models.protocol.mistakes import cause_and_remedy
from whacamole.models.protocol.origin import is_users_file, package_of, short_path
from whacamole.models.protocol.outside.guard import Guard
from whacamole.models.protocol.schedulers import Scheduler, picking_function, picking_method
from whacamole.models.protocol.source import Kind
from whacamole.models.protocol.trial import Findings, Trial

_MEANINGS = {
    "memory": "the dict that is kept between calls",
    "active": "the active items",
    "step": "the number of the step",
}
_INPUTS = tuple(_MEANINGS)


class RandomizedError(InputError):
    """Code for deterministic algorithms met probabilities. No `AlgorithmError`: the function is in order."""


@dataclass
class _Lore:
    """What all copies of an algorithm have learnt of its state outside `memory`."""

    findings: Findings | None = None
    seen: set[str] = field(default_factory=set)


def _given(labels: frozenset[str], _: Findings) -> frozenset[str]:
    return labels


class Algorithm:
    """A function with its constants fixed. Its signature says what it sees, and so which shortcuts hold."""

    is_rival = False
    """Whether it takes OPT's place."""
    source_digest: str | None = None
    """For `file.py:name`, the sha256 of the very bytes that were run."""
    _premises: tuple[str, ...] = ()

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
        self.defaults = self._scheduler.defaults() if self._scheduler else {}
        for shared in sorted(self.defaults.keys() & defaults):
            if defaults[shared] is None:
                del defaults[shared]
            elif defaults[shared] != self.defaults[shared]:
                raise self.error(f"gives `{shared}` two defaults. Rename one, or make the method's None.")
        self._passed_on = tuple(defaults)
        self.defaults = self.defaults | defaults
        self.constants = {name: passed(value, value) for name, value in self.defaults.items()}
        self._lore = _Lore()
        self._aside: Callable[[Findings], frozenset[str]] = attrgetter("costly")
        self._set(parameters)
        if not self._scheduler:
            self._watch()

    def with_parameters(self, parameters: Parameters) -> "Algorithm":
        changed = copy.copy(self)
        changed._set(parameters)
        return changed

    def with_plain(self, function: Callable[..., object]) -> "Algorithm":
        """With a function that does the same, and reaches the same state."""
        changed = copy.copy(self)
        changed.function = function
        return changed

    def setting_aside(self, labels: Iterable[str] | None) -> "Algorithm":
        """With these places outside `memory` put back before each call, in place of the costly ones.

        With None, all state is followed that a memory can hold.
        """
        changed = copy.copy(self)
        changed._aside = attrgetter("unfit") if labels is None else partial(_given, frozenset(labels))
        return changed

    def assuming(self, sentence: str) -> "Algorithm":
        changed = copy.copy(self)
        changed._premises = (*self._premises, f"{self.place()}: {sentence}")
        return changed

    def _set(self, parameters: Parameters | None) -> None:
        given = {key: self._constant(key, to) for key, to in named_constants(parameters).items()}
        self.constants = self.constants | given
        self._arguments = {name: self.constants[name] for name in self._passed_on}
        if scheduler := self._scheduler:
            self.function = Guard(self, scheduler.kind, self._home).warily(partial(self._built, scheduler))
            self._watch()

    def _built(self, scheduler: Scheduler) -> Callable[..., object]:
        try:
            return scheduler.built({name: self.constants[name] for name in scheduler.defaults()})
        except (Exception, SystemExit) as error:
            place = self.place(reversed(list(traceback.walk_tb(error.__traceback__))))
            cause = traceback.format_exception_only(error)[-1].strip()
            raise self.error(f"cannot be built: {cause}\nCorrect that line.", place) from error

    def _watch(self) -> None:
        self.guard = guard = Guard(self, self.function, self._home)
        self._is_guarded = guard.is_needed or bool(guard.reach.doubts.texts)
        self.has_memory = self.takes_memory or bool(guard.holders)
        """Whether it may carry anything from one call to the next, in `memory` or outside."""
        if guard.reach.usage.by_name.keys() & {"mean", "harmonic_mean"} or "statistics" in sys.modules:
            teach_statistics()

    @property
    def has_kept_state(self) -> bool:
        """Whether it takes `memory`, or has been seen to change something outside that may steer it."""
        return self.takes_memory or bool(self.guard.changed - (self._lore.findings or Findings()).idle)

    @property
    def assumes(self) -> tuple[str, ...]:
        """What must be true of the function for a result to hold. Read it after the calls, which may add."""
        reach, found = self.guard.reach, self._lore.findings or Findings()
        aside = sorted(self._aside(found) & (found.changed | self.guard.changed))
        states = [state_assumption(self._place_of(label), label) for label in aside]
        return tuple(
            dict.fromkeys(
                [*self.assumes_in_replay, *reach.doubts.of_symbols(self.place()), *states, *self._premises]
            )
        )

    @property
    def assumes_in_replay(self) -> tuple[str, ...]:
        """A single run has real numbers, and keeps all its state."""
        doubts = self.guard.reach.doubts
        has_floats = any(isinstance(each, float) for each in self.defaults.values())
        return (*doubts.of_libraries(self.place()), *doubts.of_constants(self.place()) * has_floats)

    def _place_of(self, label: str) -> str:
        reach = self.guard.reach
        return reach.usage.place(reach.names.get(label, "")) or self.place()

    @property
    def places(self) -> frozenset[str]:
        """The labels of all places outside `memory` that a call might change."""
        return frozenset(self.guard.holders)

    @property
    def aside(self) -> frozenset[str]:
        """Those of them that are put back before each call of a search."""
        return self._aside(self.findings())

    def findings(self) -> Findings:
        """What a trial shows of those places. It is run once, for all settings of the constants."""
        lore, guard = self._lore, self.guard
        if lore.findings is None and (guard.holders or guard.reach.doubts.texts):
            with guard.unnoticed():
                lore.findings = lore.findings or self._trial().findings(
                    makes_text=bool(guard.reach.doubts.texts)
                )
        return lore.findings or Findings()

    def _trial(self, *, is_short: bool = False) -> Trial:
        def call(
            pending: Pending,
            memory: Memory,
            active: Pending,
            step: int,
            upcoming: Pending,
            aside: frozenset[str],
        ) -> object:
            run = partial(self._run, pending, self._inputs(memory, active, step, upcoming))
            return self.guard.call(run, memory, aside)

        return Trial(call, self.guard.labels, is_short=is_short)

    def copying_steers(self) -> bool:
        """Whether a trial shows that it tells a value in its memory from a copy, as `is` can."""
        if self.is_built_in or not (self.has_memory and "is" in self.guard.reach.usage.named(Kind.OPERATOR)):
            return False
        with self.guard.unnoticed():
            return self._trial(is_short=True).copying_steers()

    def tell_of_state(self, *, keeps_records: bool = False) -> None:
        """Notes the state that calls have changed. With `keeps_records`, what the last run wrote to a counter
        or log stays there for the user to read."""
        lore, changed = self._lore, self.guard.changed
        if keeps_records and changed:
            self.guard.keep(self.findings().costly | set(filter(self._is_only_added_to, changed)))
        if new := changed - lore.seen:
            # The attributes of a class that was given as the algorithm are its memory by definition.
            quiet = {variable(label) for label in lore.seen - self.findings().idle}
            quiet |= {variable(label) for label in new if self.is_class and label.startswith("self.")}
            lore.seen |= new
            found = self.findings()
            if names := set(map(variable, new - found.idle - self._aside(found))) - quiet:
                note(
                    f"{self.name} keeps state in {listed(names)}. "
                    "That is treated as memory, which starts afresh with each instance."
                )

    def _is_only_added_to(self, label: str) -> bool:
        """Such a set is a record, even if the trial never came as far as to fill it."""
        reach = self.guard.reach
        return reach.usage.ways(reach.names.get(label, "")) == {".add"}

    @property
    def codes(self) -> list[CodeType]:
        """Of the user's functions that a call can reach."""
        return [code for code, _ in self.guard.reach.codes]

    def __copy__(self) -> "Algorithm":
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        """A guard knows objects by their identity, so each process builds its own."""
        self.findings()
        return {**vars(self), "guard": self.places}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._watch()
        self.guard.confirm(state["guard"], self.name)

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
            everything = _parameters(self.function)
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
        arguments = self._inputs(memory, active, step, upcoming)
        if not self._is_guarded:
            return self._run(pending, arguments)
        run = partial(self._run, pending, arguments)
        if stays:
            return self.guard.call(run, memory, stays=True)
        found = self.findings()
        if found.text_steers and (type(pending) is not tuple or isinstance(pending[0].weight, Symbolic)):
            raise self.error(
                "is steered by the text of an item or weight: two runs differed on the items' text alone.\n"
                "In a search a weight has no digits. Compare the items or weights themselves.",
                next(iter(self.guard.reach.doubts.texts), None),
            )
        result = self.guard.call(run, memory, self._aside(found))
        self.tell_of_state()
        return result

    def _inputs(
        self, memory: Memory, active: Pending, step: int, upcoming: Pending | None
    ) -> dict[str, object]:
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
        return arguments

    def finish(self, memory: Memory) -> None:
        if self._is_guarded:
            self.guard.finish(memory)

    def _run(self, pending: Pending, arguments: dict[str, object]) -> object:
        try:
            result = self.function(pending, **arguments)
            # Probabilities are read after the function's state has been put back, and may be part of it.
            is_lottery = type(result) is not Item and issubclass(type(result), Mapping)
            return dict(cast("Mapping[object, object]", result)) if is_lottery else result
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
            if file == self.file or is_users_file(file):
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


def _parameters(function: Callable[..., object]) -> list[inspect.Parameter]:
    """A decorator's own come first. Those of the function in it count only if it passes them on."""
    inner = inspect.signature(function).parameters
    try:
        outer = inspect.signature(function, follow_wrapped=False).parameters
    except ValueError:
        return list(inner.values())
    own = [each for each in outer.values() if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    if len(own) == len(outer):
        return own
    first, *others = [*inner.values()] or [*outer.values()]
    if own and own[0].kind is not own[0].KEYWORD_ONLY:
        first = own.pop(0)
    return [first, *own, *(each for each in others if each.name not in outer)]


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
