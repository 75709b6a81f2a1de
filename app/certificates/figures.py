"""Accounts for the figures in a checked file that the checker's sentence leaves out."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from whacamole.checker.document import Field, Reads, Rejected
from whacamole.models.errors import InputError, excerpt

_LABELS = ("format", "name")
"""These claim nothing."""


def check_agreement(content: Any) -> None:
    """Rejects a file whose figures contradict each other. One that cannot be read is not verified anyway."""
    file = Field(content)
    for number in _numbers(file):
        with suppress(InputError, OverflowError):
            _check_value(number)
    with suppress(InputError):
        upper, lower = file.get("upper"), file.get("lower") or file.get("ratio")
        if upper and lower and upper.interval()[1] < lower.interval()[0]:
            raise Rejected(f"The file's `upper` is below its `{lower.path}`.")


def _check_value(number: Field) -> None:
    """The float beside an exact number must be that number, but for rounding."""
    if not (shown := number.get("value")):
        return
    low, high = map(float, number.interval())
    value = shown.value if type(shown.value) in (int, float) else math.nan
    if not (low <= value <= high or math.isclose(value, low)):
        raise Rejected(f"The file gives {shown.path} as {excerpt(shown.value)}, but the number is {low}.")


def unverified(content: Any, reads: Reads) -> tuple[str, ...]:
    """The paths of the members that no verification has read. The entries of a list share one, as a[].b."""
    # A part of the file may repeat its variant.
    variant = "variant", isinstance(content, dict) and content.get("variant")

    def below(value: Any, path: str) -> Iterator[str]:
        if isinstance(value, list):
            for entry in value:
                if isinstance(entry, dict | list):
                    yield from below(entry, f"{path}[]")
        elif isinstance(value, dict) and not _is_number(value):
            for key, member in value.items():
                inner = f"{path}.{key}" if path else key
                if (id(value), key) in reads:
                    yield from below(member, inner)
                elif member not in (None, [], {}) and key not in _LABELS and (key, member) != variant:
                    yield inner

    return tuple(dict.fromkeys(below(content, "")))


def _is_number(value: dict[str, Any]) -> bool:
    return "exact" in value and value.keys() <= {"exact", "value", "bounds"}


def _numbers(field: Field) -> Iterator[Field]:
    """Each number that is given both exactly and as a float. An invariant, which may be huge, has none."""
    if isinstance(field.value, list):
        for entry in field.entries():
            yield from _numbers(entry)
    elif isinstance(field.value, dict) and _is_number(field.value):
        yield field
    elif isinstance(field.value, dict):
        for key, member in field.members().items():
            yield from _numbers(member) if key not in ("program", "states", "sums") else ()
