"""Drops what one thread prints and logs. The others go on, since its call may never return."""

import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from logging import Logger
from typing import Any


class _Muted:
    def __init__(self, stream: Any, is_heard: Callable[[object], bool]) -> None:
        self.stream, self._is_heard = stream, is_heard

    def write(self, text: str) -> int:
        return int(self.stream.write(text)) if self.stream and self._is_heard(text) else len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


@contextmanager
def muted(loggers: Sequence[Logger]) -> Iterator[None]:
    thread = threading.get_ident()

    def is_heard(_: object) -> bool:
        return threading.get_ident() != thread

    streams = {name: _Muted(getattr(sys, name), is_heard) for name in ("stdout", "stderr")}
    try:
        vars(sys).update(streams)
        for logger in loggers:
            logger.addFilter(is_heard)
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(is_heard)
        vars(sys).update({name: each.stream for name, each in streams.items() if getattr(sys, name) is each})
