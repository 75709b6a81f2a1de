"""Watches a call as it runs, for what its code alone does not show. Each finding becomes an assumption.

It goes by what happens and not by any name, so it also makes up for a gap in `outside/reach.py`:

- All the user's code that runs must have been judged.
- No error may be caught that a float or a tuple might not have raised.
- The text of a weight may be made only on its way to an output.
- Identity may be tested only where it is safe (`identity.py`).

A theorem has each of its paths watched, and a search a sample.
"""

import operator
import sys
from collections.abc import Callable
from itertools import islice
from numbers import Number
from traceback import walk_stack, walk_tb
from types import CodeType, FrameType, FunctionType
from typing import Any

from whacamole.models.item import earliest, heaviest
from whacamole.models.numbers.symbolic import Symbolic
from whacamole.models.protocol.doubts import Doubts
from whacamole.models.protocol.identity import identity_tests, is_object, is_safe_test
from whacamole.models.protocol.origin import is_users_class, is_users_file, short_path
from whacamole.models.protocol.safe import TEXT_METHODS
from whacamole.models.protocol.source import Kind, Use
from whacamole.models.protocol.type_tests import TYPE_TESTS, tells_our_numbers

_NUMBERS = "whacamole.models.numbers."
_HEAVIEST, _EARLIEST, _TEXT = heaviest.__code__, earliest.__code__, Symbolic.within.__code__
_OPERAND = Symbolic._number.__code__
_OPERATORS = {name for name in vars(float) if not hasattr(object, name) or name in vars(operator)}


def shadowed(run: Callable[[], Any], doubts: Doubts) -> Any:
    shadow = _Shadow(doubts)
    # Python 3.12 reports no instruction until some frame has asked for that.
    before, sys._getframe().f_trace_opcodes = sys.gettrace(), True
    sys.settrace(shadow.on_call)
    try:
        result = run()
    finally:
        sys._getframe().f_trace_opcodes = False
        sys.settrace(before)
    # An error that ends the call leaves no verdict to doubt.
    shadow.report()
    return result


class _Shadow:
    def __init__(self, doubts: Doubts) -> None:
        self._doubts = doubts
        self._is_users: dict[str, bool] = {}
        self._ran: dict[int, CodeType] = {}
        self._caught: dict[int, tuple[BaseException, str]] = {}
        self._texts: set[Use] = set()
        self._helpers_give_items = True

    def on_call(self, frame: FrameType, *_: object) -> Any:
        code = frame.f_code
        if code is _HEAVIEST or code is _EARLIEST:
            frame.f_trace_lines = False
            return self._in_helper
        if code is _OPERAND:
            self._judge_operand(type(frame.f_locals["other"]))
        if id(code) in TYPE_TESTS and tells_our_numbers(frame.f_locals["value"], frame.f_locals.get("kinds")):
            self._doubts.typed_constants.update(map(_place, self._callers(frame)[:1]))
        for caller in self._callers(frame) if code is _TEXT else ():
            self._texts.add(_use_at(caller))
            # What such a method returns is the text of whoever called it.
            if caller.f_code.co_name not in TEXT_METHODS:
                break
        if (is_users := self._is_users.get(code.co_filename)) is None:
            is_users = self._is_users[code.co_filename] = is_users_file(code.co_filename)
        if not is_users or _is_generated(code):
            return None
        self._ran[id(code)], frame.f_trace_lines = code, False
        if _module_of(frame.f_back).startswith("logging") and code.co_name not in TEXT_METHODS:
            # It may be given what is logged.
            self._doubts.has_run(code)
        # From Python 3.12, the flag has no effect on a frame that is not traced yet.
        frame.f_trace = self._in_users_code
        frame.f_trace_opcodes = bool(identity_tests(code, code.co_filename))
        return self._in_users_code

    def _judge_operand(self, kind: type) -> None:
        """A symbol takes it for a plain number, where a float might leave the work to its methods."""
        for base in filter(is_users_class, kind.__mro__ if issubclass(kind, Number) else ()):
            for name, member in vars(base).items():
                if name in _OPERATORS and isinstance(member, FunctionType):
                    self._doubts.has_run(member.__code__)

    def _callers(self, frame: FrameType) -> list[FrameType]:
        return [each for each, _ in walk_stack(frame) if id(each.f_code) in self._ran]

    def _in_helper(self, frame: FrameType, event: str, result: object) -> Any:
        """It may be given records in place of items, and then finds `other_than` by identity."""
        if event == "return":
            self._helpers_give_items &= is_object(result)
            if not is_object(frame.f_locals["other_than"]):
                self._doubts.identities.update(map(_place, self._callers(frame)[:1]))
        return self._in_helper

    def _in_users_code(self, frame: FrameType, event: str, raised: Any) -> Any:
        if event == "opcode":
            tests = identity_tests(frame.f_code, frame.f_code.co_filename)
            if frame.f_lasti in tests and not is_safe_test(
                tests[frame.f_lasti], frame, helpers_give_items=self._helpers_give_items
            ):
                self._doubts.identities.add(_place(frame))
        elif event == "exception":
            # To read an error's message is to make text again.
            self._texts.discard(_use_at(frame))
            if _may_be_ours(raised[1], raised[2]):
                self._caught[id(raised[1])] = raised[1], _place(frame)
        return self._in_users_code

    def report(self) -> None:
        doubts = self._doubts
        doubts.has_caught.update(place for _, place in self._caught.values())
        doubts.has_made_text(self._texts)
        for code in self._ran.values():
            if code not in doubts.judged:
                doubts.has_run(code)


def _may_be_ours(error: BaseException, traceback: Any) -> bool:
    is_from_numbers = any(_module_of(each).startswith(_NUMBERS) for each, _ in walk_tb(traceback))
    return isinstance(error, TypeError | AttributeError) or (
        is_from_numbers and not isinstance(error, ZeroDivisionError)
    )


def _module_of(frame: FrameType | None) -> str:
    return str(frame and frame.f_globals.get("__name__"))


def _use_at(frame: FrameType) -> Use:
    span = next(islice(frame.f_code.co_positions(), frame.f_lasti // 2, None))
    return Use(Kind.OPERATOR, "format", frame.f_code, span)


def _place(frame: FrameType) -> str:
    return f"{short_path(frame.f_code.co_filename)}:{frame.f_lineno}"


def _is_generated(code: CodeType) -> bool:
    """A method of a dataclass or a named tuple, which has no file."""
    return "__create_fn__" in code.co_qualname or code.co_names == ("_tuple_new",)
