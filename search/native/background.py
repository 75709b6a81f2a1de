"""Hands a compilation that is under way when Python exits to a process of its own.

Without that, runs whose time limit is shorter than the compilation would never get a compiled kernel.
"""

import atexit
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from whacamole.models.errors import note

_PROGRAM = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "work, arguments = pickle.load(sys.stdin.buffer); work(*arguments)"
)


@contextmanager
def outlasting(cached: Path, work: Callable[..., object], *arguments: object) -> Iterator[None]:
    """Surrounds a compilation. In another process, `work(*arguments)` does the same and fills `cached`."""

    def hand_over() -> None:
        # Where this fails, as in a cache that cannot be written, the next run compiles as this one did.
        with suppress(Exception):
            _start(cached.with_suffix(".job"), pickle.dumps(sys.path) + pickle.dumps((work, arguments)))
            note(
                "The compiling goes on in the background, for up to half a minute. Run this again after that."
            )

    atexit.register(hand_over)
    try:
        yield
    finally:
        atexit.unregister(hand_over)


def _start(path: Path, job: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+b") as file:
        if sys.platform != "win32":
            import fcntl

            try:
                # The process inherits the lock with the file, so a second one never starts beside it.
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                return
        file.truncate(0)
        file.write(job)
        file.seek(0)
        quiet = subprocess.DEVNULL
        command = [sys.executable, "-P", "-c", _PROGRAM]
        subprocess.Popen(command, stdin=file, stdout=quiet, stderr=quiet, start_new_session=True)
