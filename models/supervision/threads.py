"""Looks into other threads, and breaks them off."""

import ctypes
import gc
import sys
from types import FrameType

WORK = "whacamole-work"
"""The name of each thread that works for a run."""


def stacks() -> dict[int, list[FrameType]]:
    """The frames of each thread, outermost first."""
    # Before Python 3.11.9 a collection during this call can deadlock.
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        innermost = sys._current_frames()
    finally:
        if was_enabled:
            gc.enable()
    # It holds this very frame. Left full, that cycle would keep the variables of every thread alive.
    return {thread: _outermost_first(innermost.pop(thread)) for thread in list(innermost)}


def _outermost_first(frame: FrameType | None) -> list[FrameType]:
    frames = []
    while frame:
        frames.append(frame)
        frame = frame.f_back
    return frames[::-1]


def package_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__")).partition(".")[0]


def raise_in(thread: int, error: type[BaseException]) -> None:
    """It is raised when that thread next runs Python code."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(error))
