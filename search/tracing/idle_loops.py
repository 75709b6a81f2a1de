"""idle-loops: a loop that catches up on the steps since the start need not know how many there were.

A function that is not called in idle steps may make up for them: `for _ in range(step - last): …`. In its
first call there is mostly nothing to make up. If one round asks no question and leaves all that the function
can reach as it was, the next round does the same, and so any number of rounds is as good as none. The call
then goes alike in whichever step it comes, and is traced once for them all.
"""

import dis
import sys
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import lru_cache
from types import CodeType, FrameType
from typing import Any

from whacamole.models.item import Item
from whacamole.models.numbers.exact import Exact
from whacamole.models.numbers.moment import Moment, UnknownStepError
from whacamole.models.numbers.symbolic import Symbolic
from whacamole.models.protocol.source import Kind, uses_in
from whacamole.search.tracing.twins import Unordered

_MARK = object()
_UNCHANGING = (Item, int, str, float, Symbolic, Moment, Fraction, Exact, type(None), Unordered)
# These change something that is in no variable.
_ADDERS = ("LIST_APPEND", "SET_ADD", "MAP_ADD", "YIELD_VALUE")


class IdleLoops:
    def __init__(self, questions: Callable[[], int]) -> None:
        """`questions` tells how many the call has asked so far."""
        self._questions = questions
        self.unconfirmed = 0
        """The rounds that did not end idly, as by `break`. They may not take place at all."""

    def range(self, *limits: Any) -> Any:
        if len(limits) == 1 and type(limits[0]) is Moment and limits[0].is_unknown:
            frame = sys._getframe(1)
            if counter := _unread_counter(frame.f_code, frame.f_lasti):
                return self._one_round(frame, counter)
        return range(*limits)

    def _one_round(self, frame: FrameType, counter: str) -> Iterator[None]:
        asked, before = self._questions(), _reached(frame, counter)
        self.unconfirmed += 1
        yield
        after = _reached(frame, counter)
        if self._questions() != asked or list(map(id, before)) != list(map(id, after)):
            raise UnknownStepError
        self.unconfirmed -= 1


def _reached(frame: FrameType, counter: str) -> list[object]:
    """The variables and all that they hold, with a mark before the members of each container."""
    found: list[Any] = [part for pair in frame.f_locals.items() if pair[0] != counter for part in pair]
    seen = set()
    for each in found:
        if isinstance(each, _UNCHANGING) or each is _MARK or id(each) in seen:
            continue
        if type(each) not in (list, tuple, dict):
            raise UnknownStepError
        seen.add(id(each))
        found += [_MARK, *each, *(each.values() if type(each) is dict else ())]
    return found


@lru_cache(maxsize=64)
def _unread_counter(code: CodeType, call: int) -> str | None:
    """The loop's variable, if the call at this offset is that of a `for` statement which never reads it."""
    steps = [each for each in dis.get_instructions(code) if each.offset > call]
    following = [each for each in steps if each.opname != "EXTENDED_ARG"][:3]
    if [each.opname for each in following] != ["GET_ITER", "FOR_ITER", "STORE_FAST"]:
        return None
    _, loop, store = following
    adds = any(each.opname in _ADDERS for each in steps if each.offset < loop.argval)
    uses = [use for use in uses_in(code, code.co_filename) if use[:2] == (Kind.LOCAL, store.argval)]
    return None if adds or not all(use.is_store for use in uses) else str(store.argval)
