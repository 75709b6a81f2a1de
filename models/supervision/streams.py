"""Keeps a closed pipe or a full disk behind a standard stream from ending the work or changing its status."""

import errno
import io
import os
import sys
from typing import Any

from whacamole.models.files.spelling import IN_ASCII

# Windows reports a closed pipe as EINVAL.
_READER_HAS_LEFT = (errno.EPIPE, errno.ECONNRESET, errno.EINVAL)


class _Forgiving(io.RawIOBase):
    """Drops what cannot be written. If it `complains`, the first loss that no reader has chosen is raised."""

    def __init__(self, raw: Any, *, complains: bool) -> None:
        self._raw, self._complains, self.name = raw, complains, raw.name

    def write(self, data: Any) -> Any:
        try:
            return self._raw.write(data)
        except OSError as error:
            if self._complains and error.errno not in _READER_HAS_LEFT:
                self._complains = False
                raise OutputError(error.errno, error.strerror) from None
            return len(data)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return int(self._raw.fileno())

    def isatty(self) -> bool:
        return bool(self._raw.isatty())


class OutputError(OSError):
    """Results were lost on their way to standard output."""


def make_streams_forgiving(*, has_results: bool) -> None:
    """For good, in a process that is ours. A character that the encoding lacks is spelled in ASCII."""
    for name in ("stdout", "stderr"):
        # A stream that was closed from the start is None.
        old = getattr(sys, name) or open(os.devnull, "w")  # noqa: PTH123, SIM115
        if not isinstance(old, io.TextIOWrapper) or not hasattr(old, "name"):
            continue
        encoding, by_line = old.encoding, old.line_buffering or old.write_through
        buffer = old.detach()
        raw = buffer.detach() if isinstance(buffer, io.BufferedWriter) else buffer
        forgiving = _Forgiving(raw, complains=has_results and name == "stdout")
        new: Any = io.TextIOWrapper(io.BufferedWriter(forgiving), encoding, IN_ASCII, line_buffering=by_line)
        new.mode = "w"
        setattr(sys, name, new)
        setattr(sys, f"__{name}__", new)
