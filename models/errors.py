"""The errors that users see. Each message names the cause and the remedy."""

import operator
import shlex
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any


class InputError(ValueError):
    """Something that the user gave cannot be used. Commands exit with status 2."""


class AlgorithmError(InputError):
    """The user's function broke the algorithm protocol."""


def note(message: str) -> None:
    """Tells of what is no error. It goes to standard error unless logging is set up otherwise."""
    import logging

    logging.getLogger("whacamole").warning("Note: %s", message)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else all of them."""
    from difflib import get_close_matches

    names = sorted(known)
    if nearest := get_close_matches(name.lower(), names, n=1, cutoff=0.5):
        return f"Did you mean {nearest[0]}?"
    return f"Choose from: {', '.join(names)}."


def check_choice(kind: str, name: object, known: Collection[str]) -> None:
    if not isinstance(name, str) or name not in known:
        raise InputError(f"Unknown {kind} {excerpt(name)}. {suggestion(str(name), known)}")


def as_whole(value: Any) -> int | None:
    """An int, or an integer of NumPy's, as an int. A bool is taken for a mistake."""
    try:
        return None if isinstance(value, bool) else operator.index(value)
    except TypeError:
        return None


def check_count(name: str, value: object, most: int, *, least: int = 1) -> int:
    """`value` as an int, if it is a whole number from `least` to `most`."""
    if (count := as_whole(value)) is None or not least <= count <= most:
        raise InputError(
            f"{excerpt(value)} {name} is out of range. Give a whole number from {least} to {most}."
        )
    return count


def excerpt(value: object, length: int = 60) -> str:
    """A value as it may be quoted in a message: on one line, and short."""
    try:
        text = repr(value)
    except ValueError:
        return "a number of thousands of digits"
    except RecursionError:
        return "a value that is nested too deeply"
    return text if len(text) <= length else text[: length - 1] + "…"


_FLAGS = {"parameters": "--set", "ranges": "--range", "landscape": "--axes"}
_FUNCTIONS = {"search": "worst_case"}
_on_command_line = False


@contextmanager
def command_line() -> Iterator[None]:
    """Within it, messages name flags and commands in place of Python's arguments and functions."""
    global _on_command_line
    before, _on_command_line = _on_command_line, True
    try:
        yield
    finally:
        _on_command_line = before


def is_on_command_line() -> bool:
    return _on_command_line


def option(name: str, value: object = None) -> str:
    """An argument as the caller writes it: `weights=[1, 2]` in Python, and `--weights 1,2` in a shell."""
    if not _on_command_line:
        return f"`{name}`" if value is None else f"{name}={value!r}"
    flag = _FLAGS.get(name, f"--{name.replace('_', '-')}")
    if isinstance(value, dict):
        return " ".join(f"{flag} {shlex.quote(f'{key}={each}')}" for key, each in value.items())
    if isinstance(value, list):
        value = ",".join(map(str, value))
    return flag if value is None or value is True else f"{flag} {value}"


def command(name: str) -> str:
    """A command, or for a Python caller its function."""
    return f"`whacamole {name}`" if _on_command_line else f"`whacamole.{_FUNCTIONS.get(name, name)}`"


def some_weights() -> str:
    """The usual remedy where all real weights cannot be covered."""
    return option("weights", [1, 2, 5])
