"""The package installs from a wheel and from a git URL, and runs beside a user's own modules."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
UV = os.environ.get("UV") or shutil.which("uv")
OWN_ALGORITHM = """
from models import FACTOR

def mine(pending):
    top = max(item.weight for item in pending)
    return next(item for item in pending if item.weight >= FACTOR * top)
"""


def call(*command, cwd):
    return subprocess.run([str(part) for part in command], cwd=cwd, check=True, stdout=subprocess.PIPE).stdout


@pytest.mark.slow
@pytest.mark.skipif(not UV or not (ROOT / ".git").exists(), reason="needs uv and a git checkout")
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_beside_a_users_models_and_search(tmp_path, source):
    requirement = (
        f"whacamole @ git+{ROOT.as_uri()}@{call('git', 'rev-parse', 'HEAD', cwd=ROOT).decode().strip()}"
    )
    if source == "wheel":
        call("git", "clone", "--quiet", ROOT, "clone", cwd=tmp_path)
        call(UV, "build", "--quiet", "--wheel", "--out-dir", tmp_path, cwd=tmp_path / "clone")
        (requirement,) = tmp_path.glob("*.whl")
    call(UV, "venv", "--quiet", "--python", sys.executable, "env", cwd=tmp_path)
    call(UV, "pip", "install", "--quiet", "--python", "env", requirement, cwd=tmp_path)
    (folder := tmp_path / "work").mkdir()
    (folder / "models.py").write_text("FACTOR = 2 / 3\n")
    (folder / "search.py").write_text(OWN_ALGORITHM)
    program = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin") / "whacamole"
    printed = call(program, "search", "search.py:mine", "--on", "queue", "--items", 4, "--json", cwd=folder)
    assert json.loads(printed)["ratio"]["exact"] == "9/5"
    assert json.loads(call(program, "regress", "--json", cwd=folder))["cases"]
    (library,) = (tmp_path / "env").glob("lib/*/site-packages/whacamole/lean_library")
    shipped = call("git", "ls-files", cwd=ROOT / "lean").decode().split()
    assert "lean-toolchain" in shipped
    assert [name for name in shipped if not (library / name).is_file()] == []
