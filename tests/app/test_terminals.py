"""Output to terminals and pipes of all kinds."""

import io
import os
import re
import sys

import pytest
from processes import ending, started, wait_for
from support import ROOT, write_algorithm

from whacamole import worst_case
from whacamole.models.files.spelling import fitted


def pipe(encoding):
    return io.TextIOWrapper(io.BytesIO(), encoding)


def test_signs_that_a_windows_pipe_lacks_are_spelled_in_ascii():
    command = ("prove", "edf", "--on", "fifo+width2", "--items", 2, "--explain")
    with started(*command, env={**os.environ, "PYTHONIOENCODING": "cp1252"}) as process:
        output = process.communicate()[0].decode("cp1252")
    assert process.returncode == 0
    assert "?" not in output
    assert "adversary + Phi <= R·ALG" in output
    assert " ~ 1.618" in output


def test_so_does_a_result_that_python_prints(monkeypatch):
    result = worst_case("edf", items=2)
    monkeypatch.setattr(sys, "stdout", pipe("cp1252"))
    assert "(1+sqrt(5))/2 ~ 1.6180340" in str(result)


def test_what_the_encoding_has_stays_and_a_users_text_is_not_lost():
    assert fitted("é·w₁ − Φ ≥ λ 重", pipe("cp1252")) == "é·w1 - Phi >= lambda \\u91cd"


def test_every_sign_in_the_renderers_has_a_spelling():
    sources = [*(ROOT / "app" / "render").glob("*.py"), *(ROOT / "checker").rglob("*.py")]
    signs = {char for path in sources for char in re.findall(r"[^\0-\x7f]", path.read_text("utf-8"))}
    assert "≥" in signs
    assert [sign for sign in signs if "\\" in fitted(sign, pipe("ascii"))] == []


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_what_a_function_prints_beside_the_progress_line_is_no_markup(tmp_path):
    source = """
        import sys, time
        def mine(pending):
            while sys.stderr is sys.__stderr__:
                time.sleep(0.01)
            print("[/x] [red] :smile:", end="", file=sys.stderr, flush=True)
            return pending[0]
    """
    screen, terminal = os.openpty()
    command = ("replay", write_algorithm(tmp_path, source), "dec-que-efh-4")
    with (
        os.fdopen(screen, "rb") as shown,
        os.fdopen(terminal, "wb") as stderr,
        started(*command, stderr=stderr, env={**os.environ, "TERM": "xterm"}) as process,
    ):
        wait_for(re.escape("[/x] [red] :smile:"), shown)
        assert ending(process)[0] == 0
