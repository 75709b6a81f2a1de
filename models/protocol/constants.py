"""An algorithm's constants: how they are set, passed and reported."""

from collections.abc import Mapping, Sequence
from enum import Enum
from fractions import Fraction
from typing import Any, TypeAlias

from whacamole.models.errors import InputError, excerpt
from whacamole.models.numbers.constant import Constant, FloatConstant
from whacamole.models.numbers.exact import Exact, Real, as_exact
from whacamole.models.numbers.syntax import to_number
from whacamole.models.protocol.origin import is_users_class

Parameters: TypeAlias = Mapping[str, Real | str | Enum | Sequence[Real | str]]
"""Constants as a user gives them."""
Setting: TypeAlias = Exact | tuple[Exact, ...] | bool | str
"""A constant as results report it: numbers, a switch, text, or the name of an Enum's member."""


def named_constants(parameters: Parameters | None) -> Parameters:
    if not isinstance(parameters, Mapping | None):
        raise InputError(
            f'The parameters {excerpt(parameters)} are not a dict. Give them as in {{"c": "1/2"}}.'
        )
    return parameters or {}


def converted(name: str, value: Any, default: object) -> object:
    """`value` in the type of the constant's default. A default of None stands for a number."""
    if isinstance(default, Enum):
        return _member(name, value, type(default))
    if isinstance(default, str):
        if not isinstance(value, str) or isinstance(value, Enum):
            raise InputError(f"{name} is text, and {excerpt(value)} is not. Give a string.")
        return value
    if isinstance(default, bool):
        if (word := str(value).lower()) not in ("true", "false", "1", "0"):
            raise InputError(f"{name} is a switch, and {excerpt(value)} is not. Write true or false.")
        return word in ("true", "1")
    if isinstance(default, tuple) and (defaults := _as_numbers(default)):
        listed = value.split(",") if isinstance(value, str) else value
        numbers = tuple(map(to_number, listed if isinstance(listed, list | tuple) and listed else [value]))
        # A result that is read back gets the very default with which it was made, floats included.
        return default if numbers == defaults else tuple([_like(each, default[0]) for each in numbers])
    if not (default is None or isinstance(default, float) or as_number(default) is not None):
        raise InputError(
            f"{name} cannot be set, since its default is of the type {type(default).__name__}. "
            "Edit the default, or make it a number, a tuple of numbers, a bool, a string or an Enum."
        )
    return _like(to_number(value.value if isinstance(value, Enum) else value), default)


def _like(number: Exact, default: object) -> object:
    return number.whole if number.is_whole and isinstance(default, int) else passed(number, default)


def _member(name: str, value: object, kind: type[Enum]) -> Enum:
    # By name, since each import of a user's file makes the class anew.
    text, members = str(value.name if isinstance(value, Enum) else value), kind.__members__
    by_value = {str(member.value): member for member in members.values()}
    in_any_case = {key.lower(): member for key, member in members.items()}
    for known, key in ((members, text), (by_value, text), (in_any_case, text.lower())):
        if key in known:
            return known[key]
    raise InputError(
        f"{name} is a {kind.__name__}, which has no member {excerpt(text)}. "
        f"Choose from: {', '.join(members)}."
    )


def as_number(value: object) -> Exact | None:
    try:
        return None if isinstance(value, bool | Enum) else as_exact(value)
    except InputError:
        return None


def _as_numbers(value: object) -> tuple[Exact, ...] | None:
    members = value if type(value) is tuple else ()
    numbers = tuple([number for each in members if (number := as_number(each)) is not None])
    return numbers if numbers and len(numbers) == len(members) else None


def single_numbers(settings: Mapping[str, Setting]) -> dict[str, Exact]:
    """Each number on its own. Those of a tuple `t` are named t[0], t[1], …."""
    numbers: dict[str, Exact] = {}
    for name, value in settings.items():
        if isinstance(value, tuple):
            numbers |= {f"{name}[{at}]": member for at, member in enumerate(value)}
        elif isinstance(value, Exact):
            numbers[name] = value
    return numbers


def regrouped(numbers: Mapping[str, Real], settings: Mapping[str, Setting]) -> Parameters:
    """Undoes `single_numbers`. The members of a tuple that `numbers` lacks are those in `settings`."""
    tuples = {
        name: [numbers.get(f"{name}[{at}]", member) for at, member in enumerate(value)]
        for name, value in settings.items()
        if isinstance(value, tuple)
    }
    return {**tuples, **{name: number for name, number in numbers.items() if name in settings}}


def passed(value: object, default: object) -> object:
    """A rational constant is passed as a Fraction, so that arithmetic among constants stays exact."""
    if isinstance(value, int) or is_users_class(type(value)) or (number := as_number(value)) is None:
        return value
    kind = (
        FloatConstant
        if isinstance(default, float)
        else Fraction
        if isinstance(default, Fraction)
        else Constant
    )
    return kind(number.as_fraction()) if number.is_rational else number


def as_setting(value: object) -> Setting | None:
    """None for a value that --set cannot give, which the algorithm's own text therefore fixes."""
    if isinstance(value, Enum):
        return value.name if value.name in type(value).__members__ else None
    return value if isinstance(value, bool | str) else _as_numbers(value) or as_number(value)


def setting_text(value: Setting) -> str:
    """As --set reads it."""
    if isinstance(value, tuple):
        return ",".join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def settings_text(settings: Mapping[str, Setting]) -> str:
    return ", ".join(f"{name} = {setting_text(value)}" for name, value in settings.items())


def titled(algorithm: str, settings: Mapping[str, Setting]) -> str:
    """An algorithm's name with its constants, as in `edf (c = 1/2)`."""
    return f"{algorithm} ({settings_text(settings)})" if settings else algorithm
