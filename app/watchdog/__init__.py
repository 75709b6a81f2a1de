"""The last resort against a call that keeps the interpreter's lock, as `sum(itertools.count())` does.

During such a call no Python code runs: no signal handler, no time limit and no other thread. So the command
sends a heartbeat to a small process, guard.py, which acts when the beats cease.
"""

import ctypes
import faulthandler
import math
import os
import platform
import signal
import subprocess
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from whacamole.models.supervision import ram
from whacamole.watchdog import guard

_SHARE_OF_SPARE_MEMORY = 0.75
_LEAST_HEADROOM = 2**30


@contextmanager
def watchdog() -> Iterator[Callable[[float, bool], None]]:
    """For a process that runs just one command.

    Yields a function that tells it the time limit, and whether there is a best result so far to wait for.
    """
    with ExitStack() as cleanup:
        if ram.room_under_limits() < math.inf and platform.libc_ver()[0] == "glibc":
            _catch_exits(cleanup)
        pipe = None
        if sys.platform != "win32" and sys.__stderr__ is not None:
            with suppress(OSError):
                pipe = _start_guard(cleanup)

        def send(message: bytes) -> None:
            if pipe is not None:
                with suppress(OSError):
                    os.write(pipe, message)

        over, cap_memory = threading.Event(), _memory_cap()

        def beat() -> None:
            while not over.wait(guard.TICK_SECONDS):
                send(guard.BEAT)
                with suppress(MemoryError):
                    cap_memory()

        cap_memory()
        (heart := threading.Thread(target=beat, daemon=True)).start()
        cleanup.callback(heart.join)
        cleanup.callback(over.set)
        yield lambda seconds, has_best: send(guard.LIMIT % (seconds, has_best))


def _start_guard(cleanup: ExitStack) -> int:
    """Returns the pipe to it. Handlers written in C, which need no lock, send it signals and stacks."""
    not_the_users = [sysconfig.get_path("stdlib"), str(Path(__file__).parents[1]), sys.argv[0]]
    process = subprocess.Popen(
        [sys.executable, "-I", "-S", guard.__file__, str(os.getpid()), *not_the_users],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        start_new_session=True,
    )
    cleanup.enter_context(process)
    assert process.stdin and sys.__stderr__
    os.set_blocking(pipe := process.stdin.fileno(), False)
    cleanup.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(pipe, warn_on_full_buffer=False))
    signal.signal(signal.SIGURG, lambda *_: None)
    faulthandler.register(signal.SIGUSR2, pipe)
    cleanup.callback(faulthandler.unregister, signal.SIGUSR2)
    # A handler gets the signal's number. So `_exit` makes status 3 of signal 3, and needs no lock.
    library = ctypes.CDLL(None)
    library.signal(guard.GIVE_UP, library._exit)
    cleanup.callback(process.kill)
    return pipe


def _catch_exits(cleanup: ExitStack) -> None:
    """OpenBLAS, which NumPy loads, calls C's exit(1) if it finds no memory. Status 1 would mean "refuted"."""
    # Each of its threads takes memory. One that exits might also wait for the interpreter's lock for ever.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    library, over, key = ctypes.CDLL(None), threading.Event(), ctypes.c_void_p(id(cleanup))
    message = f"{ram.over_the_limit('a library gave up')}\n".encode()

    def on_exit(_: object) -> None:
        if not over.is_set():
            with suppress(OSError):
                os.write(2, message)
            os._exit(guard.GIVE_UP)

    def forget(handler: object) -> None:
        """C forgets a handler only by calling it, and until then Python must keep it."""
        over.set()
        library["__cxa_finalize"](key)

    library["__cxa_atexit"](handler := ctypes.CFUNCTYPE(None, ctypes.c_void_p)(on_exit), None, key)
    cleanup.callback(forget, handler)


def _memory_cap() -> Callable[[], None]:
    """A function that lets the process take most of the spare memory, but not all, until its next call.

    So one call such as `list(itertools.count())` meets a MemoryError before the system kills a process.
    """
    if sys.platform != "linux":
        return lambda: None
    import resource

    given, most = resource.getrlimit(resource.RLIMIT_DATA)

    def renew() -> None:
        cap = ram.own("VmData") + max(_SHARE_OF_SPARE_MEMORY * ram.spare(), _LEAST_HEADROOM)
        with suppress(OverflowError, ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, (int(cap), most))

    return renew if given == resource.RLIM_INFINITY else lambda: None
