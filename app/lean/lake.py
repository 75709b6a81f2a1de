"""Builds a project with the `lake` on the path, and reads what Lean made of its theorem."""

import os
import re
import shutil
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

from whacamole.lean.project import Project
from whacamole.models.errors import note
from whacamole.models.results.check import LeanCheck
from whacamole.models.supervision.interrupts import is_stop_requested

_STANDARD_AXIOMS = {"propext", "Classical.choice", "Quot.sound"}
_REJECTION = re.compile(
    r"error: Proof\.lean\S* Tactic `(native_)?decide` (failed for|proved that|evaluated that)"
)
_HOW_TO_GET_LEAN = (
    "Install Lean {version} with elan, or with `micromamba create -p DIR -c conda-forge lean4={version}` and "
    "DIR/bin on the path. Then run this again, or `lake build` in {folder}."
)


def built(project: Project, deadline: float) -> LeanCheck:
    """`deadline` is a time of `time.monotonic`."""
    folder, statement, text = project

    def unknown(reason: str) -> LeanCheck:
        return LeanCheck("unknown", folder, statement, reason=reason)

    version = (folder / "lean-toolchain").read_text(encoding="utf-8").strip().rpartition("v")[2]
    remedy = _HOW_TO_GET_LEAN.format(version=version, folder=folder)
    if not (lake := shutil.which("lake")):
        return unknown(f"There is no `lake` on the path. {remedy}")
    if not (folder / ".lake").exists():
        note(f"Lean builds its library in {folder}. That takes a few minutes, once for each folder.")
    try:
        status, log = _run([str(Path(lake).absolute()), "build"], folder, deadline)
        if (folder / "Statement.lean").read_bytes() != text.encode():
            return unknown(
                f"{folder} changed during the build. Give each check that runs a folder of its own."
            )
    except OSError as error:
        return unknown(f"Cannot build: {error}. {remedy}")
    if status is None:
        return unknown(f"Lean was stopped early. `lake build` in {folder} goes on from there.")
    if status and _REJECTION.search(log):
        return LeanCheck("rejected", folder, statement, reason="Its own checker rejects it.")
    if status or not (found := re.search(r"'result' depends on axioms: \[([^\]]*)\]", log)):
        cause = next((line for line in log.splitlines() if line.startswith("error")), f"status {status}")
        return unknown(f"The build failed ({cause[:300]}). {remedy}")
    axioms = tuple(found[1].replace(",", " ").split())
    if other := [name for name in axioms if name not in _STANDARD_AXIOMS and not _is_native(name)]:
        return LeanCheck("rejected", folder, statement, axioms, f"The proof rests on {other[0]}.")
    return LeanCheck("accepted", folder, statement, axioms, trusts_compiler=any(map(_is_native, axioms)))


def _is_native(axiom: str) -> bool:
    """Lean records each use of `native_decide` as an axiom, named after the theorem."""
    return axiom.startswith("result._native.native_decide.")


def _run(command: list[str], folder: Path, deadline: float) -> tuple[int | None, str]:
    """The status is None if it was stopped. Lake starts further processes, so it gets a group of its own."""
    with subprocess.Popen(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
    ) as process:
        try:
            while time.monotonic() < deadline and not is_stop_requested():
                with suppress(subprocess.TimeoutExpired):
                    log = process.communicate(timeout=0.2)[0]
                    return process.returncode, log
        except KeyboardInterrupt:
            pass
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    return None, ""
