"""The watchdog's own process. It imports nothing of the package, so that it starts at once.

Its input holds the command's heartbeats and time limit, the number of each signal that the command gets, and
the command's stacks when SIGUSR2 asks for them. While the beats are missing it sends SIGURG at each tick, and
counts the echoes, not the time: a command that is suspended gives none, and is left in peace.
"""

import os
import re
import select
import signal
import sys
import time
from contextlib import suppress

TICK_SECONDS = 0.25
BEAT = b"\0"
LIMIT = b"limit %f %d\n"
GIVE_UP = 3
"""The status of a command that was stopped early, and the number of the signal that ends it so: SIGQUIT."""

_TICKS_BEFORE_A_NOTE = 20
_TICKS_AFTER_A_SIGNAL = _TICKS_WITH_NOTHING_TO_LOSE = 4
_TICKS_PAST_THE_LIMIT = 32
_TICKS_FOR_OUR_OWN_CODE = 240
"""Freeing or collecting gigabytes keeps the lock for long too, but ends."""


class Guard:
    def __init__(self, command: int, not_the_users: list[str]) -> None:
        self._command, self._not_the_users = command, (*filter(None, not_the_users), "<frozen")
        self._deadline = float("inf")
        self._is_signalled, self._has_best = False, True
        self._recover()

    def _recover(self) -> None:
        self._silent = self._since_signal = self._past_limit = 0
        self._stacks: bytes | None = None
        self._has_told = False

    def watch(self) -> None:
        while os.getppid() == self._command:
            if not select.select([0], [], [], TICK_SECONDS)[0]:
                os.kill(self._command, signal.SIGURG)
            elif heard := os.read(0, 2**16):
                self._hear(heard)
            else:
                return

    def _hear(self, heard: bytes) -> None:
        if limit := re.search(rb"limit ([\d.]+) ([01])\n", heard):
            self._deadline, self._has_best = time.monotonic() + float(limit[1]), limit[2] == b"1"
        self._is_signalled |= any(
            each in heard for each in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGXCPU)
        )
        if BEAT in heard:
            return self._recover()
        if self._stacks is not None:
            self._stacks += heard
        if signal.SIGURG in heard:
            self._silent += 1
            self._since_signal += self._is_signalled
            self._past_limit += time.monotonic() > self._deadline
            self._act()
        return None

    def _act(self) -> None:
        grace = _TICKS_PAST_THE_LIMIT if self._has_best else _TICKS_WITH_NOTHING_TO_LOSE
        is_overdue = self._since_signal >= _TICKS_AFTER_A_SIGNAL or self._past_limit >= grace
        if not is_overdue and self._silent < _TICKS_BEFORE_A_NOTE:
            return
        if self._stacks is None:
            self._stacks = b""
            os.kill(self._command, signal.SIGUSR2)
        elif is_overdue and (
            not self._has_best or self._users_line() or self._silent >= _TICKS_FOR_OUR_OWN_CODE
        ):
            culprit = self._users_line() or "A call"
            _say(f"{culprit} keeps Python's interpreter lock, so no result can be printed.")
            os.kill(self._command, GIVE_UP)
            sys.exit()
        elif not self._has_told and (line := self._users_line()):
            self._has_told = True
            _say(f"Note: {line} has kept Python's interpreter lock for seconds. Does a call there never end?")

    def _users_line(self) -> str | None:
        """The innermost one of a thread, as a traceback names it."""
        for line, file in re.findall(
            r'(File "(.*)", line \d+) in ', (self._stacks or b"").decode(errors="replace")
        ):
            if not (file.startswith(self._not_the_users) or "-packages/" in file):
                return str(line)
        return None


def _say(message: str) -> None:
    with suppress(OSError):
        os.write(2, os.fsencode(f"{message}\n"))


if __name__ == "__main__":
    Guard(int(sys.argv[1]), sys.argv[2:]).watch()
