"""Lean's part in `check`. It is asked whatever the first checker found, so that it rejects by itself."""

import math
import os
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from whacamole.checker.document import Document, Rejected
from whacamole.lean.lake import built
from whacamole.lean.project import Project, check_covered, write_project
from whacamole.models.errors import InputError, excerpt, option
from whacamole.models.results.check import Check


class SecondOpinion:
    def __init__(self, folder: str | os.PathLike[str], time_limit: float | None) -> None:
        if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
            raise InputError(f"{excerpt(folder)} is not a path. Give {option('lean')} that of a folder.")
        self._folder, self._time_limit, self._start = Path(folder), time_limit, time.monotonic()
        self._project: Project | None = None

    def expect(self, document: Document) -> None:
        check_covered(document, self._folder)

    def write(self, document: Document) -> None:
        # A false certificate of format 1 has no program to state a theorem about.
        with suppress(Rejected):
            self._project = write_project(replace(document, on_import=lambda file: None), self._folder)

    def added_to(self, result: Check) -> Check:
        if not self._project:
            stopped = replace(result, verdict="unknown", statement=None, reason="Lean was not reached.")
            return stopped if result else result
        lean = built(self._project, self._start + (self._time_limit or math.inf))
        if lean.verdict == "accepted" or not result:
            return replace(result, lean=lean)
        reason = f"The checker in Python accepts the certificate, but Lean has not. {lean.reason}"
        return replace(result, verdict=lean.verdict, statement=None, agrees=None, reason=reason, lean=lean)
