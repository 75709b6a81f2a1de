"""Shows progress on standard error: a live line in a terminal, and an occasional line in a log."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from whacamole.models.numbers.decimals import decimal
from whacamole.render.media.text import printable
from whacamole.search.run import Progress

_QUIET_SECONDS = 1.5
_LOG_EVERY_SECONDS = 10.0


def progress_text(progress: Progress) -> str:
    parts = [printable(progress.activity)]
    if progress.share is not None:
        parts.append(f"about {progress.share:.0%} done")
    if progress.best is not None:
        parts.append(f"best so far {decimal(progress.best)}")
    if progress.seconds_left is not None:
        parts.append(f"about {_duration(progress.seconds_left)} left")
    return ", ".join(parts)


def _duration(seconds: float) -> str:
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"


@contextmanager
def shown_progress() -> Iterator[Callable[[Progress], None]]:
    """Yields the callback for a run. A short run shows nothing."""
    latest = [Progress("working")]
    over = threading.Event()
    began = time.monotonic()

    def note(progress: Progress) -> None:
        latest[0] = progress
        if progress.must_show:
            print(progress_text(progress), file=sys.stderr, flush=True)

    def line() -> str:
        return f"{progress_text(latest[0])} [{_duration(time.monotonic() - began)}]"

    def watch() -> None:
        if over.wait(_QUIET_SECONDS):
            return
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.live import Live
            from rich.text import Text

            class Screen(Console):
                def show_cursor(self, show: bool = True) -> bool:
                    """It is never hidden, since a process that is killed could not show it again."""
                    return False

            with Live(
                # What a user's function prints passes through this console, and must stay as it is.
                console=Screen(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True),
                get_renderable=lambda: Text(line()),
                transient=True,
                redirect_stdout=False,
            ):
                over.wait()
        while not over.is_set():
            print(line(), file=sys.stderr, flush=True)
            over.wait(_LOG_EVERY_SECONDS)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield note
    finally:
        over.set()
        watcher.join()
