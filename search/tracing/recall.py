"""recall: a helper that is given just `pending` is not run again for the paths that fork after it.

Each path repeats the start of an earlier one. Up to the fork it makes the same calls, and gets the same
answers in them. A plain function that is given nothing changeable can change nothing, so only its result
counts. With `plan = my_plan(pending)` and a threshold after it, the plan is then made once for each order of
the weights, and not once for each order and each way that the threshold falls.
"""

from collections.abc import Callable
from types import FunctionType
from typing import Any, Protocol

from whacamole.models.item import Item
from whacamole.models.protocol.origin import is_users_file


class _Script(Protocol):
    shown: object
    """What the function is given as `pending`."""
    asked: int
    shared: int
    """How many questions the call has in common with the one that it forked from."""
    calls: int
    recalled: int
    results: dict[int, tuple[int, int, Any]]
    """By the number of each call, the questions and calls that had been made at its end, and its result."""


def is_users_helper(function: object) -> bool:
    return type(function) is FunctionType and is_users_file(function.__code__.co_filename)


def recalling(helper: Callable[..., Any], running: Any) -> Callable[..., Any]:
    """`running.trace` is the trace under way."""

    def recall(*arguments: Any, **keywords: Any) -> Any:
        own: _Script = running.trace
        if keywords or len(arguments) != 1 or arguments[0] is not own.shown:
            return helper(*arguments, **keywords)
        own.calls = number = own.calls + 1
        if (known := own.results.get(number)) and known[0] <= own.shared:
            own.asked, own.calls, result = known
            own.recalled += 1
            return result[:]
        own.results.pop(number, None)
        result = helper(own.shown)
        if type(result) in (list, tuple) and all(isinstance(each, Item) for each in result):
            own.results[number] = own.asked, own.calls, result[:]
        return result

    return recall
