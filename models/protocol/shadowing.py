"""Watches a call as it runs, for three things that its code alone does not show.

All the user's code that runs must have been judged, which shows any gap in `outside/reach.py`. No error of
our numbers may be caught, since a float might not have raised it. And each `is` must be safe (`identity.py`).
A theorem has each of its paths watched, and a search a sample.
"""

import sys
from collections.abc import Callable
from traceback import walk_tb
from types import CodeType, FrameType
from typing import Any

from whacamole.models.protocol.doubts import Doubts
from whacamole.models.protocol.identity import identity_tests, is_safe_test
from whacamole.models.protocol.origin import is_users_file, short_path

_NUMBERS = "whacamole.models.numbers."
_SETTLED = (ZeroDivisionError, TypeError, AttributeError)
"""Numbers raise the first alike, and whatever can catch the others is in doubt already."""


def shadowed(run: Callable[[], Any], doubts: Doubts) -> Any:
    """An error that ends the call leaves no verdict to doubt."""
    ran: dict[int, CodeType] = {}
    caught: dict[BaseException, str] = {}
    files: dict[str, bool] = {}

    def on_call(frame: FrameType, *_: object) -> Any:
        code = frame.f_code
        if (is_users := files.get(code.co_filename)) is None:
            is_users = files[code.co_filename] = is_users_file(code.co_filename)
        if not is_users or _is_generated(code):
            return None
        ran[id(code)], frame.f_trace_lines = code, False
        # From Python 3.12, the flag has no effect on a frame that is not traced yet.
        frame.f_trace = on_event
        frame.f_trace_opcodes = bool(identity_tests(code, code.co_filename))
        return on_event

    def on_event(frame: FrameType, event: str, raised: Any) -> Any:
        if event == "opcode":
            tests = identity_tests(frame.f_code, frame.f_code.co_filename)
            if frame.f_lasti in tests and not is_safe_test(tests[frame.f_lasti], frame):
                doubts.identities.add(_place(frame))
        elif event == "exception" and not isinstance(raised[1], _SETTLED):
            modules = (str(each.f_globals.get("__name__")) for each, _ in walk_tb(raised[2]))
            if any(module.startswith(_NUMBERS) for module in modules):
                caught[raised[1]] = _place(frame)
        return on_event

    # Python 3.12 reports no instruction until some frame has asked for that.
    before, sys._getframe().f_trace_opcodes = sys.gettrace(), True
    sys.settrace(on_call)
    try:
        result = run()
    finally:
        sys._getframe().f_trace_opcodes = False
        sys.settrace(before)
    doubts.caught.update(caught.values())
    for code in ran.values():
        if code not in doubts.judged:
            doubts.has_run(code)
    return result


def _place(frame: FrameType) -> str:
    return f"{short_path(frame.f_code.co_filename)}:{frame.f_lineno}"


def _is_generated(code: CodeType) -> bool:
    """A method of a dataclass or a named tuple, which has no file."""
    return "__create_fn__" in code.co_qualname or code.co_names == ("_tuple_new",)
