"""A status means what the manual says, whatever becomes of the streams, the memory and the time."""

import json
import os
import signal
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from processes import PATIENCE, ending, started, wait_for
from support import ROOT, refusal, run, run_json, write_algorithm

from whacamole import check, read_instance

VALID = ROOT / "docs" / "certificates" / "queue-2.json"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full, or Linux's limits on memory")


@contextmanager
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        yield pipe


def status_with(stream, *arguments, **options):
    with stream as both, started(*arguments, stdout=both, stderr=both, **options) as process:
        return ending(process)[0]


@pytest.mark.parametrize(
    ("arguments", "status"), [(("check", VALID), 0), (("check", "missing.json"), 2), (("--help",), 0)]
)
def test_a_closed_pipe_leaves_the_status_as_it_is(arguments, status):
    assert status_with(closed_pipe(), *arguments) == status


@on_linux
@pytest.mark.parametrize(("stream", "status"), [(closed_pipe, 1), (lambda: Path("/dev/full").open("wb"), 2)])  # noqa: SIM115
def test_a_witness_is_saved_though_nothing_can_be_printed(stream, status, tmp_path):
    mine = write_algorithm(
        tmp_path, "def mine(pending):\n    print(pending, flush=True)\n    return pending[0]"
    )
    search = ("search", mine, "--on", "queue", "--items", 2, "--exceeds", 2, "--save", tmp_path / "w.json")
    assert status_with(stream(), *search) == status
    assert len(read_instance(tmp_path / "w.json").items) == 2


@on_linux
def test_a_full_disk_matters_only_if_results_are_lost():
    assert status_with(Path("/dev/full").open("wb"), "--help") == 2  # noqa: SIM115
    with (
        Path("/dev/full").open("wb") as full,
        started("replay", "edf", "missing.csv", stderr=full) as process,
    ):
        assert ending(process)[0] == 2


def test_streams_that_are_closed_from_the_start():
    assert status_with(closed_pipe(), "check", VALID, setup="import sys; sys.stdout = sys.stderr = None") == 0


@on_linux
def test_a_hangup_keeps_the_best_so_far_and_the_cursor(tmp_path):
    search = ("search", "edf", "--on", "queue", "--items", 16, "--workers", 1, "--save", tmp_path / "w.json")
    screen, terminal = os.openpty()
    with (
        os.fdopen(terminal, "wb") as stderr,
        started(*search, "--json", stderr=stderr, env={**os.environ, "TERM": "xterm"}) as process,
    ):
        with os.fdopen(screen, "rb") as shown:
            assert "\x1b[?25l" not in wait_for(r"best so far 1\.[1-9]", shown)
        process.send_signal(signal.SIGHUP)
        status, output, _ = ending(process)
    assert (status, json.loads(output)["ratio"]["value"] > 1) == (3, True)
    assert read_instance(tmp_path / "w.json").items


@pytest.mark.parametrize("depth", [450, 980, 100_000])
@pytest.mark.parametrize("key", ["ratio", "remark"])
@pytest.mark.parametrize("brackets", ["[]", ('{"a":', "}"), "()"])
def test_deep_nesting_in_a_certificate_is_no_fault_of_ours(brackets, key, depth, tmp_path):
    nested = brackets[0] * depth + "1" + brackets[1] * depth
    text = json.dumps(json.loads(VALID.read_text()) | {key: "here"})
    (path := tmp_path / "deep.json").write_text(text.replace("here" if "(" in nested else '"here"', nested))
    is_harmless = key == "remark" and (depth < 500 or brackets == "()")
    assert run("check", path).exit_code == (0 if is_harmless else 2)


@on_linux
@pytest.mark.parametrize(
    "failure", ["", "import ctypes; whacamole.api.replay.play = lambda *_, **__: ctypes.CDLL(None).exit(1)"]
)
def test_a_library_that_finds_no_room_under_a_limit(failure):
    setup = (
        f"import resource, whacamole.api.replay\n{failure}\n"
        f"limit = runaways.ram.own('VmSize') + {2000 if failure else 40} * 2**20\n"
        "resource.setrlimit(resource.RLIMIT_AS, (limit, limit))"
    )
    with started("replay", "edf", "dec-que-efh-4", setup=setup) as process:
        status, _, errors = ending(process)
    assert (status, "Raise `ulimit -v`" in errors, "report" in errors) == (3, True, False), errors


@on_linux
def test_a_limit_that_leaves_room_changes_nothing():
    setup = "import resource; resource.setrlimit(resource.RLIMIT_AS, (2**34, 2**34))"
    with started("check", VALID, setup=setup) as process:
        assert ending(process)[0] == 0


@on_linux
def test_the_time_limit_of_check_ends_a_call_that_keeps_the_interpreters_lock(tmp_path):
    source = """
        import ctypes, signal
        def mine(pending):
            signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
            ctypes.PyDLL(None).pause()
    """
    (table := tmp_path / "a.csv").write_text("weight,first,last\n1,1,1\n")
    with started(
        "check", table, "--algorithm", write_algorithm(tmp_path, source), "--time-limit", 1
    ) as process:
        assert ending(process)[0] == 3


@pytest.mark.skipif(sys.platform == "win32", reason="needs a named pipe")
def test_the_time_limit_of_check_covers_reading_the_file(tmp_path):
    os.mkfifo(path := tmp_path / "slow.json")
    with path.open("r+b", buffering=0):
        assert check(path, time_limit=0.1).verdict == "unknown"


def test_the_phases_of_bound_share_one_time_limit(tmp_path, monkeypatch):
    limits = []
    monkeypatch.setattr(
        "whacamole.api.bound.bound", lambda time_limit, **_: limits.append(time_limit) or sys.exit(9)
    )
    mine = write_algorithm(
        tmp_path, "import time\ntime.sleep(0.3)\ndef mine(pending):\n    return pending[0]"
    )
    run("bound", "--on", "queue", "--items", 2, "--against", mine, "--time-limit", 100)
    assert 0 < limits[0] <= 99.7


@pytest.mark.parametrize("command", ["bound", "search edf", "hunt edf --rounds 1", "table edf"])
def test_where_no_item_fits_the_remedy_works(command):
    words = [*command.split(), "--on", "queue+lifespan7", "--items", 2]
    assert "No item of queue+lifespan7 fits in 4 steps. Give --steps 7 or more." in refusal(*words)
    assert run(*words, "--steps", 7).exit_code == 0


def test_so_it_does_where_a_search_cannot_have_enough_steps():
    size = ("--on", "queue+lifespan65", "--items", 2)
    assert "lifespan of at most 64, or use `whacamole hunt` with --steps 65" in refusal(
        "search", "edf", *size
    )
    assert run_json("hunt", "edf", *size, "--steps", 65, "--rounds", 1)["witness"]["items"][0]["last"] >= 65
    assert run_json("search", "edf", "--on", "queue+lifespan64", "--items", 1, "--steps", 64)["complete"]
    assert "hunt" not in refusal("search", "edf", "--on", "queue+lifespan1001", "--items", 2)


@pytest.mark.slow
def test_a_kernel_is_kept_though_the_run_stops_before_it_is_compiled(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    search = ("search", "edf", "--on", "queue", "--items", 2, "--time-limit", 5)
    with started(*search) as process:
        wait_for("compiling", process.stderr)
        time.sleep(0.5)
        process.terminate()
        status, _, errors = ending(process)
    assert (status, "in the background" in errors) == (3, True)
    wait_for_file(tmp_path, "*.o")
    with started(*search) as process:
        assert ending(process)[0] == 0


@pytest.mark.slow
def test_so_is_one_of_optimize(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    stuck = (
        "import time, whacamole.search.native.jit as jit\n"
        "jit.compiled_for = lambda *_: print('stuck', flush=True) or time.sleep(300)"
    )
    with started("optimize", "edf", "dec-que-efh-4", setup=stuck) as process:
        wait_for("stuck", process.stderr)
        process.terminate()
        assert ending(process)[0] == 3
    assert list(wait_for_file(tmp_path, "sha256").parent.rglob("*.nbc"))


def wait_for_file(folder, pattern):
    until = time.monotonic() + PATIENCE
    while not (found := next(folder.rglob(pattern), None)):
        assert time.monotonic() < until
        time.sleep(0.5)
    return found
