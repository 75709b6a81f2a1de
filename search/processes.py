"""A second Python process, for work that one interpreter's lock would hold to one core."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from whacamole.models.garbage import rare_collections
from whacamole.models.supervision.runaways import watched_calls
from whacamole.models.supervision.streams import make_streams_forgiving

# Each keeps its own caches, which soon outweighs what one more can add.
MOST_PROCESSES = 15
# Unlike `multiprocessing`, this neither forks a process with threads nor runs the user's script again.
_PROGRAM = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from whacamole.search.processes import serve; serve()"
)


def usable_cores() -> int:
    affinity: Callable[[int], set[int]] | None = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class ProcessError(Exception):
    """It gave no answer. Whoever asked does the work itself, and so meets any error of the work's own."""


class Process:
    """It answers one request at a time, and ends with this process at the latest."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None
        self._lock, self._is_closed = threading.Lock(), False

    def start(self, make: Callable[..., Callable[[Any], object]], *arguments: object) -> None:
        """`make(*arguments)` runs there, and gives the function that answers. A user's code travels along."""
        try:
            from whacamole.models.protocol.shipping import packed

            parcel = packed((make, arguments))
            with self._lock:
                if not self._is_closed:
                    pipe = subprocess.PIPE
                    command = [sys.executable, "-P", "-c", _PROGRAM]
                    self._child = subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True)
            self._send(sys.path)
        except Exception as error:
            raise ProcessError from error
        self.ask(parcel)

    def _send(self, message: object) -> None:
        assert self._child is not None
        assert self._child.stdin is not None
        self._child.stdin.write(pickle.dumps(message))
        self._child.stdin.flush()

    def ask(self, request: object) -> Any:
        try:
            self._send(request)
            assert self._child is not None
            assert self._child.stdout is not None
            return pickle.load(self._child.stdout)
        except Exception as error:
            self.close()
            raise ProcessError from error

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            if child := self._child:
                child.kill()
                with suppress(OSError, ValueError), child:
                    pass


def serve() -> None:
    """The other side. It ends silently at any error."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    # What a user's function prints must not mix with the answers.
    os.dup2(2, 1)
    make_streams_forgiving(has_results=False)
    requests: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        with suppress(Exception):
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    with suppress(BaseException), rare_collections(), watched_calls():
        make, arguments = pickle.loads(requests.get())
        answer_to, answer = make(*arguments), None
        while True:
            answers.write(pickle.dumps(answer))
            answers.flush()
            answer = answer_to(requests.get())
    os._exit(1)
