"""recall: a sort, or a helper that is given just `pending`, is not run again for a path that forks after it.

Each path repeats the start of an earlier one. Up to the fork it makes the same calls, and gets the same
answers in them. A plain function that is given nothing changeable can change nothing, and nor can comparing
keys, so only the result counts. With `plan = my_plan(pending)` and a threshold after it, the plan is then
made once for each order of the weights, and not once for each order and each way that the threshold falls.
"""

from collections.abc import Callable
from types import FunctionType
from typing import Any

from whacamole.models.item import Item
from whacamole.models.protocol.origin import is_users_file


class Recaller:
    """The part of a trace that keeps results."""

    shown: Any = None
    """What the function is given as `pending`."""
    recalls = False
    asked = calls = recalled = 0
    results: dict[int, tuple[int, int, Any]]
    """By the number of each call, the questions and calls that had been made at its end, and its result."""

    def fork_at(self, shared: int) -> None:
        """A new call begins. It has so many questions in common with the last, and their answers."""
        self.asked = self.calls = 0
        if self.results:
            self.results = {number: each for number, each in self.results.items() if each[0] <= shared}

    def recall(self, work: Callable[..., Any], *arguments: Any) -> Any:
        self.calls = number = self.calls + 1
        if known := self.results.get(number):
            self.asked, self.calls, result = known
            self.recalled += 1
            return result[:]
        result = work(*arguments)
        if _cannot_change(result):
            self.results[number] = self.asked, self.calls, result[:]
        return result


def _cannot_change(result: Any) -> bool:
    """But for the list itself, which is copied."""
    return type(result) in (list, tuple) and all(map(_is_fixed, set(map(type, result))))


def _is_fixed(kind: type) -> bool:
    return kind is int or issubclass(kind, Item)


def is_users_helper(function: object) -> bool:
    code = function.__code__ if type(function) is FunctionType else None
    return bool(code and code.co_argcount and is_users_file(code.co_filename))


def recalling(helper: Callable[..., Any], running: Any) -> Callable[..., Any]:
    """`running.trace` is the trace under way."""

    def recall(*arguments: Any, **keywords: Any) -> Any:
        trace: Recaller = running.trace
        if keywords or len(arguments) != 1 or arguments[0] is not trace.shown:
            return helper(*arguments, **keywords)
        return trace.recall(helper, trace.shown)

    return recall
