"""The manual's list of what the theorem of an upper bound rests on is exactly what verifying one loads."""

import re
import subprocess
import sys

from support import ROOT

SCRIPT = """
import json, sys
from whacamole.checker.document import Field
from whacamole.checker.upper.theorem import verify
verify(Field(json.load(open(sys.argv[1], encoding="utf-8"))))
print(*sys.modules)
"""


def source_of(module):
    path = ROOT.joinpath(*module.split(".")[1:])
    return next((each for each in (path.with_suffix(".py"), path / "__init__.py") if each.is_file()), None)


def test_the_manual_lists_and_counts_what_is_loaded():
    command = [sys.executable, "-c", SCRIPT, ROOT / "docs/certificates/proofs/dec-que-efh.json"]
    modules = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert not [name for name in modules if name.startswith(("numba", "numpy", "ortools"))]
    files = filter(None, (source_of(name) for name in modules if name.startswith("whacamole.")))
    lines = {file.relative_to(ROOT).as_posix(): len(file.read_bytes().splitlines()) for file in files}
    # Importing the package also sets up how results print, and a folder's docstring is no code.
    loaded = {file for file, count in lines.items() if count > 1} - {
        "models/shown.py",
        "models/files/spelling.py",
    }

    page = ROOT / "docs" / "reference" / "certificates.md"
    section = page.read_text(encoding="utf-8").split("## What must be trusted")[1]
    table = "\n".join(line for line in section.splitlines() if line.startswith("|"))
    listed = set(re.findall(r"`([\w/]+(?:/|\.py))`", table))

    def covers(entry, file):
        return file == entry or (entry.endswith("/") and file.startswith(entry))

    assert not {file for file in loaded if not any(covers(entry, file) for entry in listed)}
    assert not {entry for entry in listed if not any(covers(entry, file) for file in loaded)}
    stated = int(re.search(r"about ([\d,]+) lines", section)[1].replace(",", ""))
    assert abs(sum(map(lines.get, loaded)) - stated) <= 100
