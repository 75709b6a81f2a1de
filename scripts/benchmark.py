"""Measures whole commands, start-up included, and prints Markdown tables.

Usage: python scripts/benchmark.py [SECTION ...] [--only TEXT] [--rules FILE] [--release PYTHON]

Run it on an idle machine. Each peer runs in the same sitting, so the ratios carry over to other machines
better than the seconds do.
"""

import argparse
import json
import os
import platform
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

HERE = Path(__file__).resolve().parent
PATIENCE_SECONDS = 600
RELEASE = "5a57a24"
OPTIONS = argparse.Namespace()
YARDSTICK = "total = 0\nfor number in range(10**7): total += number"
Rows = Iterator[tuple[str, ...]]

# The built-ins again as a user would write them, with nothing imported from whacamole but its numbers.
USERS_FILE = """
from whacamole import PHI, sqrt

def top(pending):
    return max(pending, key=lambda item: item.weight)

def first(pending, bar):
    return next(item for item in pending if item.weight >= bar)

def edf(pending):
    return first(pending, top(pending).weight / PHI)

def looking(pending, upcoming):
    heavy = top(pending)
    return heavy if any(item.weight > heavy.weight for item in upcoming) else edf(pending)

def two_a_step(items):
    firsts = [item.first for item in items]
    return all(firsts.count(step) <= 2 for step in firsts)

def close_weights(items):
    return max(item.weight for item in items) <= 3 / 2 * min(item.weight for item in items)

def dec_que_efh(pending, memory):
    line, heavy = memory.pop("stage", (0, None))
    if heavy not in pending:
        line, heavy = 0, top(pending)
    if line == 2:
        return heavy
    memory["stage"] = (line + 1, heavy)
    return first(pending, (sqrt(13) + 1) / (6 if line else 8) * heavy.weight)

def fifo_que_eh(pending, memory):
    heavy, previous = top(pending), memory.pop("heavy", None)
    if previous in pending and 3 / 4 * heavy.weight < previous.weight:
        return previous
    memory["heavy"] = heavy
    return first(pending, 2 / 3 * heavy.weight)

def pairs(pending):
    heavy = top(pending)
    neighbours = zip(pending, pending[1:])
    return next((a for a, b in neighbours if a.weight + b.weight >= 3 / 2 * heavy.weight), heavy)
"""

USERS_STAGES = """
from whacamole import earliest, heaviest

def stages(pending, memory, *, thresholds=(7 / 12, 3 / 4, 1 / 2)):
    done, heavy = memory.pop("stage", (0, None))
    if heavy not in pending:
        done, heavy = 0, heaviest(pending)
    if done == len(thresholds):
        return heavy
    memory["stage"] = (done + 1, heavy)
    return earliest(pending, at_least=thresholds[done] * heavy.weight)
"""

# Twelve items that arrive three at a time, and leave one or two at a time.
STAIRS = [{"weight": 1, "first": 1 + at // 3, "last": 2 + 2 * at // 3} for at in range(12)]


class Measure(NamedTuple):
    seconds: float
    megabytes: float
    printed: str

    @property
    def result(self) -> Any:
        return json.loads(self.printed)

    def cells(self) -> tuple[str, str]:
        return f"{self.seconds:.{2 if self.seconds < 3 else 1}f} s", f"{self.megabytes:.0f} MB"


def measure(*command: str, python: str = sys.executable, **environment: str) -> Measure:
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        began = time.perf_counter()
        process = subprocess.Popen(
            [python, *command], stdout=output, stderr=errors, env=os.environ | environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode not in (0, 3):
            raise RuntimeError(f"{shlex.join(command)} failed:\n{errors.read().decode()}")
        kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
        return Measure(seconds, kilobytes / 1024, output.read().decode())


def whacamole(arguments: str, **environment: str) -> Measure:
    return measure("-m", "whacamole", *shlex.split(arguments), "--json", **environment)


def answer(run: Measure) -> str:
    result = run.result
    if "verdict" in result:
        return str(result["verdict"])
    value = (result.get("ratio") or {}).get("value")
    stopped = not result.get("finished", result.get("complete", True))
    return "" if value is None else f"{value:.7f}" + ", stopped early" * stopped


def start_up() -> Rows:
    yield "Command", "Time", "Memory"
    small = "search edf --on queue --items 4"
    with tempfile.TemporaryDirectory() as empty:
        yield f"`{small}`, first run", *whacamole(small, NUMBA_CACHE_DIR=empty).cells()
    yield f"`{small}`", *min(whacamole(small) for _ in range(3)).cells()
    yield "`--help`", *min(measure("-m", "whacamole", "--help") for _ in range(3)).cells()
    yield "Python alone, adding up 10⁷ numbers in a loop", *measure("-c", YARDSTICK).cells()


def peers() -> Rows:
    yield "Items", "Compiled", "Memory", "MILP engine", "Memory", "Z3", "Memory", "Z3 / compiled"
    for items in range(3, 7):
        search = f"search fifo-que-eh --on fifo --items {items}"
        ours, z3 = whacamole(search), measure(str(HERE / "z3_peer.py"), str(items))
        if z3.printed.strip() == "exceeded" or ours.result["ratio"]["value"] > 1.8:
            raise RuntimeError(f"the peers disagree at {items} items")
        milp = whacamole(f"{search} --engine milp").cells() if items <= 4 else ("", "")
        over = "over " * (z3.printed.strip() == "unknown")
        seconds, memory = z3.cells()
        yield (
            str(items),
            *ours.cells(),
            *milp,
            over + seconds,
            memory,
            f"{over}{z3.seconds / ours.seconds:.1f}",
        )


def reach() -> Rows:
    """One more item at a time, while the last growth promises an answer in about a minute."""
    yield "Algorithm", "Variant", "Items", "Ratio", "Time", "Memory", "Growth", "From a user's file"
    for algorithm, variant, fewest in [
        ("edf", "queue+decremental", 10),
        ("dec-que-efh", "queue+decremental", 10),
        ("edf", "fifo", 8),
        ("fifo-que-eh", "fifo", 8),
        ("edf", "queue", 7),
        ("fifo-que-eh", "queue", 7),
    ]:
        if not wanted(f"{algorithm} {variant}"):
            continue
        size = f"--on {variant} --items"
        before = whacamole(f"search {algorithm} {size} {fewest - 1}")
        users = whacamole(f"search mine.py:{algorithm.replace('-', '_')} {size} {fewest}")
        for items in range(fewest, 17):
            run = whacamole(f"search {algorithm} {size} {items}")
            if items == fewest and users.result["ratio"] != run.result["ratio"]:
                raise RuntimeError(f"{algorithm} differs in a user's file")
            growth, before = run.seconds / before.seconds, run
            names = (f"`{algorithm}`", f"`{variant}`", users.cells()[0]) if items == fewest else ("", "", "")
            yield *names[:2], str(items), answer(run), *run.cells(), f"{growth:.1f}", names[2]
            if run.seconds * max(growth, 3) > 70:
                break


def wanted(row: str) -> bool:
    return OPTIONS.only in row


def sorting_rules() -> str:
    """Their file. Its PlanM is that of the manual, with a plan that is made by sorting."""
    if OPTIONS.rules:
        return Path(OPTIONS.rules).read_text()
    plan_m = (HERE.parent / "docs" / "examples" / "plan_m.py").read_text()
    return (HERE / "sorting_rules.py").read_text() + plan_m.replace("from whacamole import PHI, plan\n", "")


def published() -> Rows:
    """One more item at a time, while an answer within a minute is in sight."""
    yield "Algorithm", "Variant", "Items", "Ratio", "Time", "Memory of a process", "Tracing", "Building"
    for algorithm, variant, sizes in [
        ("edf", "packets", (8, 9, 10)),
        ("edf --without unread-deadlines", "packets", (7, 8)),
        ("rules.py:modified_greedy", "packets+agreeable", (6, 7)),
        ("modified-greedy", "packets+agreeable", (6, 7, 8)),
        ("rules.py:plan_m", "packets", (4, 5)),
        ("rules.py:plan_m", "packets+span3", (5, 6)),
        ("rules.py:second_heaviest_threshold", "queue+decremental", (10, 12, 13)),
        ("mark-and-pick", "queue+decremental", (8, 9)),
    ]:
        for items in sizes if wanted(f"{algorithm} {variant}") else ():
            run = whacamole(f"search {algorithm} --on {variant} --items {items} --time-limit 60 --stats")
            times = [run.result["counts"].get(f"{part}-ms", 0) for part in ("tracing", "building", "walking")]
            shares = (f"{each / sum(times):.0%}" for each in times[:2])
            yield f"`{algorithm}`", f"`{variant}`", str(items), answer(run), *run.cells(), *shares
            if run.seconds > 15:
                break


def installed_release() -> str:
    """The Python of an environment that holds the release, which is built from this repository."""
    source, python = Path("release").resolve(), Path("environment/bin/python").absolute()
    for command in (
        ["git", "clone", "--quiet", HERE.parent, source],
        ["git", "-C", source, "checkout", "--quiet", RELEASE],
        ["uv", "venv", "--quiet", "--python", sys.executable, "environment"],
        ["uv", "pip", "install", "--quiet", "--compile-bytecode", "--python", python, source],
    ):
        subprocess.run(list(map(str, command)), check=True)
    return str(python)


def beside_the_release() -> Rows:
    yield "Command", "Answer", f"Commit {RELEASE}", "This commit", "Speed-up"
    python = OPTIONS.release or installed_release()
    whacamole("search edf --on queue --items 2", python=python)
    for command in filter(
        wanted,
        [
            "search rules.py:plan_m --on packets --items 4",
            "search rules.py:second_heaviest_threshold --on queue+decremental --items 8",
            "search edf --on packets --items 7",
            "search rules.py:modified_greedy --on packets+agreeable --items 5",
            "search mark-and-pick --on queue+decremental --items 7",
            "search edf --on queue --items 4",
            "search edf --on queue --items 9",
            "search fifo-que-eh --on fifo --items 9",
            "search dec-que-efh --on queue+decremental --items 11",
            "search uni-rand --on set+decremental+uniform --items 7",
            "prove edf --on queue+width4",
            "tune dec-que-efh --on queue+decremental --items 6",
        ],
    ):
        old, new = whacamole(command, python=python), whacamole(command)
        keys = ("verdict", "lower", "upper") if command.startswith("prove") else ("ratio",)
        if any(old.result[key] != new.result[key] for key in (*keys, "attained")):
            raise RuntimeError(f"the answers to {command} differ")
        yield f"`{command}`", answer(new), old.cells()[0], new.cells()[0], f"{old.seconds / new.seconds:.1f}"


def packets_peer() -> Rows:
    """Z3 is given the ratio, and goes on while it may finish in two minutes."""
    yield "Items", "Ratio", "Compiled", "Memory", "Z3", "Memory", "Z3 / compiled"
    for items in range(4, 9):
        ours = whacamole(f"search edf --on packets --items {items} --steps {items} --set c=5/8")
        z3 = measure(str(HERE / "z3_peer.py"), str(items), ours.result["ratio"]["exact"], "packets")
        if z3.printed.strip() == "exceeded":
            raise RuntimeError(f"the peers disagree at {items} items")
        over, (seconds, memory) = "over " * (z3.printed.strip() == "unknown"), z3.cells()
        yield (
            str(items),
            answer(ours),
            *ours.cells(),
            over + seconds,
            memory,
            f"{over}{z3.seconds / ours.seconds:.1f}",
        )
        if z3.seconds > 30:
            break


def cores() -> Rows:
    yield "Search", "1 worker", "2 workers", "Speed-up"
    search = "search edf --on queue --items 10"
    one, two = (whacamole(f"{search} --workers {workers}") for workers in (1, 2))
    if one.result != two.result:
        raise RuntimeError("the answer depends on the number of workers")
    yield f"`{search}`", one.cells()[0], two.cells()[0], f"{one.seconds / two.seconds:.2f}"


def large_instances() -> Rows:
    yield "Items", "`replay edf`", "Memory", "With `--json`", "Memory"
    for items in (100_000, 1_000_000):
        measure(str(HERE / "large_instance.py"), str(items), "large.json")
        text = measure("-m", "whacamole", "replay", "edf", "large.json")
        yield f"{items:,}", *text.cells(), *whacamole("replay edf large.json").cells()


def long_deadlines() -> Rows:
    yield "Packets", "`replay greedy --on packets+capacity2`", "Memory"
    for items in (10_000, 100_000):
        measure(str(HERE / "large_instance.py"), str(items), "crowded.csv", "--crowded")
        yield f"{items:,}", *whacamole("replay greedy crowded.csv --on packets+capacity2").cells()


def any_width() -> Rows:
    yield "Algorithm", "Variant", "Ratio", "Verdict", "`prove`", "Memory", "Verdict", "`check`", "Memory"
    Path("stages.py").write_text(USERS_STAGES)
    for algorithm, variant, ratio in [
        ("greedy", "set", "2"),
        ("greedy", "queue", "2"),
        ("fifo-que-eh", "fifo", "9/5"),
        ("edf", "fifo", "2"),
        ("dec-que-efh --set beta=3/4 --set xi=1/2", "queue+decremental", "16/9"),
        ("stages.py:stages", "queue+decremental", "30/17"),
        ("dec-que-stages", "queue+decremental", "sqrt(3)"),
        ("fifo-que-stages", "fifo", "2*(sqrt(13)-1)/3"),
        *[
            (f"rmix-ladder --set k={k} --adversary adaptive", "queue", f"1/(1-({k}/{k + 1})^{k})")
            for k in (2, 3, 5, 9)
        ],
    ]:
        proof = whacamole(f"prove {algorithm} --on {variant} --ratio '{ratio}' --certificate any-width.json")
        if answer(proof) != "proved":
            raise RuntimeError(f"{algorithm} was not proved on {variant}")
        check = whacamole("check any-width.json")
        yield (
            f"`{algorithm}`",
            f"`{variant}`",
            ratio,
            answer(proof),
            *proof.cells(),
            answer(check),
            *check.cells(),
        )


def commands(*lines: str) -> Callable[[], Rows]:
    def rows() -> Rows:
        yield "Command", "Answer", "Time", "Memory"
        for line in filter(wanted, lines):
            run = whacamole(line + f" --time-limit {PATIENCE_SECONDS}")
            yield f"`{line}`", answer(run), *run.cells()

    return rows


SECTIONS: dict[str, Callable[[], Rows]] = {
    "start-up": start_up,
    "peers": peers,
    "reach": reach,
    "published": published,
    "release": beside_the_release,
    "packets-peer": packets_peer,
    "cores": cores,
    "other-searches": commands(
        "search edf --on queue+width4 --items 6",
        "search mark-and-pick --on fifo --items 6",
        "search mark-and-pick --on queue --items 5",
        "search mine.py:pairs --on queue+decremental --items 8",
        "search mine.py:pairs --on fifo --items 6",
        "search mine.py:pairs --on queue --items 5",
        "search greedy --on packets --items 6",
        "search edf --on packets+span3 --items 6",
        "search toggle-h --on packets+span4 --items 6",
    ),
    "models": commands(
        "search mine.py:edf --on packets+span3 --items 6",
        "search mine.py:edf --on packets+span3+speed2 --items 6",
        "search mine.py:edf --on packets+span3+capacity2 --items 6",
        "search mine.py:edf --on packets+lifespan3 --items 6",
        "search mine.py:looking --on packets+span3+lookahead1 --items 6",
        "search mine.py:edf --on packets+span3+mine.py:two_a_step --items 5",
        "search mine.py:edf --on packets+span3+mine.py:close_weights --items 5",
        "search mine.py:edf --on queue+mine.py:two_a_step --items 5",
        "search mine.py:edf --on packets+span3 --items 5 --versus greedy",
        "search mine.py:edf --on queue --items 5 --versus greedy",
    ),
    "large-instances": large_instances,
    "long-deadlines": long_deadlines,
    "proofs": commands(
        "prove fifo-que-eh --on fifo+width5 --ratio 9/5 --certificate width5.json",
        "check width5.json",
        "prove fifo-que-eh --on fifo+width6 --ratio 9/5",
    ),
    "any-width": any_width,
    "other-commands": commands(
        "optimize edf stairs.json",
        "optimize fifo-que-eh stairs.json",
        "hunt edf --on queue --items 20",
        "bound --on queue+decremental --items 6",
        "bound --on queue+decremental --items 8",
        "bound --on queue+decremental --items 10",
        "bound --on queue --items 8 --memoryless",
        "bound --on set+decremental+uniform --items 5 --randomized",
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"by default all: {', '.join(SECTIONS)}")
    parser.add_argument("--only", default="", metavar="TEXT", help="of searches, just those with this text")
    parser.add_argument("--rules", type=os.path.abspath, metavar="FILE", help="in place of sorting_rules.py")
    parser.add_argument("--release", type=os.path.abspath, metavar="PYTHON", help=f"one that has {RELEASE}")
    names = parser.parse_args(namespace=OPTIONS).sections
    if unknown := set(names) - set(SECTIONS):
        sys.exit(f"Unknown section {min(unknown)}. Choose from: {', '.join(SECTIONS)}.")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("mine.py").write_text(USERS_FILE)
        Path("rules.py").write_text(sorting_rules())
        Path("stairs.json").write_text(json.dumps(STAIRS))
        for compiling in (
            "search edf --on queue --items 2",
            "bound --on queue --items 2",
            "optimize edf dec-que-efh-4",
        ):
            whacamole(compiling)
        for name in names or SECTIONS:
            print(f"\n## {name}\n")
            for at, row in enumerate(SECTIONS[name]()):
                print(f"| {' | '.join(row)} |" + ("" if at else "\n" + "|---" * len(row) + "|"), flush=True)
        os.chdir(HERE)


if __name__ == "__main__":
    main()
