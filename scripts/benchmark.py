"""Measures whole commands, start-up included, and prints Markdown tables.

Usage: python scripts/benchmark.py [SECTION ...] [--write] [--only TEXT] [--rules FILE] [--release PYTHON]

Run it on an idle machine. Each peer runs in the same sitting, so the ratios carry over to other machines
better than the seconds do.
"""

import argparse
import json
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import chdir
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

HERE = Path(__file__).resolve().parent
PAGE = HERE.parent / "docs" / "performance.md"
RELEASE = "c3e8385"
OPTIONS = argparse.Namespace()
Rows = Iterator[tuple[str, ...]]

# Calls a rule on floats, once for each order of the weights and each list of deadlines.
FLOOR = """
import runpy, sys, time
from itertools import combinations_with_replacement, permutations

class Packet:
    __slots__ = ("weight", "deadline")

file, name = sys.argv[1].split(":")
rule, most, seconds = runpy.run_path(file)[name], int(sys.argv[2]), 0
constants = {name: float(value) for name, value in rule.__kwdefaults__.items()}
for count in range(1, most + 1):
    orders = [tuple(Packet() for _ in range(count)) for _ in permutations(range(count))]
    for deadlines in combinations_with_replacement(range(1, most + 1), count):
        for pending, ranks in zip(orders, permutations(range(count))):
            for packet, rank, deadline in zip(pending, ranks, deadlines):
                packet.weight, packet.deadline = 1.25**rank, deadline
        began = time.process_time()
        for pending in orders:
            rule(pending, **constants)
        seconds += time.process_time() - began
print(seconds)
"""

PLANNING = [
    ("rules.py:modified_greedy", "packets+agreeable", 6),
    ("sorting.py:fill_from_the_back", "packets", 6),
    ("sorting.py:earliest_planned", "packets", 6),
    ("rules.py:plan_m", "packets+span3", 5),
    ("mark-and-pick", "queue+decremental", 8),
]
THRESHOLDS = [
    ("edf", "queue+decremental", 12),
    ("dec-que-efh", "queue+decremental", 11),
    ("edf", "fifo", 11),
    ("fifo-que-eh", "fifo", 10),
    ("edf", "queue", 9),
    ("edf", "packets", 9),
]

# Twelve items that arrive three at a time, and leave one or two at a time.
STAIRS = [{"weight": 1, "first": 1 + at // 3, "last": 2 + 2 * at // 3} for at in range(12)]


class Measure(NamedTuple):
    seconds: float
    megabytes: float
    printed: str

    @property
    def result(self) -> Any:
        return json.loads(self.printed)

    @property
    def time(self) -> str:
        return f"{self.seconds:.{2 if self.seconds < 3 else 1}f} s"

    def cells(self) -> tuple[str, str]:
        return self.time, f"{self.megabytes:.0f} MB"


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


@cache
def search(algorithm: str, variant: str, items: int, workers: int = 2, **python: str) -> Measure:
    return whacamole(f"search {algorithm} --on {variant} --items {items} --workers {workers}", **python)


def wanted(cases: list[tuple[str, str, int]]) -> list[tuple[str, str, int]]:
    return [case for case in cases if OPTIONS.only in " ".join(case[:2])]


def named(algorithm: str, variant: str, items: int) -> tuple[str, str, str]:
    return f"`{algorithm.rpartition(':')[2]}`", f"`{variant}`", str(items)


def thresholds() -> Rows:
    yield "Algorithm", "Variant", "Items", "Time", "Memory", "Growth"
    for algorithm, variant, items in wanted(THRESHOLDS):
        before, run = (search(algorithm, variant, each) for each in (items - 1, items))
        yield *named(algorithm, variant, items), *run.cells(), f"{run.seconds / before.seconds:.1f}"


def planning() -> Rows:
    yield (
        "Algorithm",
        "Variant",
        "Items",
        "Time",
        "Memory",
        "On one core",
        "Gain from two",
        "One core / floor",
    )
    for case in wanted(PLANNING):
        one, two = search(*case, workers=1), search(*case)
        if one.result != two.result:
            raise RuntimeError(f"the answer for {case} depends on the number of workers")
        has_memory = case[0].endswith(("plan_m", "mark-and-pick"))
        floor = (
            "" if has_memory else f"{one.seconds / measure('-c', FLOOR, case[0], str(case[2])).result:.1f}"
        )
        yield *named(*case), *two.cells(), one.time, f"{one.seconds / two.seconds:.2f}", floor


def peers() -> Rows:
    yield "Algorithm", "Variant", "Items", "`search`", "Z3", "Z3 / `search`"
    for algorithm, variant, items in wanted(
        [
            ("fifo-que-eh", "fifo", 4),
            ("fifo-que-eh", "fifo", 6),
            ("edf --set c=5/8", "packets", 5),
            ("sorting.py:modified_greedy --set phi=8/5", "packets", 4),
            ("sorting.py:modified_greedy --set phi=8/5", "packets", 5),
        ]
    ):
        ours = search(f"{algorithm} --steps {items}", variant, items)
        name = algorithm.split()[0].rpartition(":")[2]
        z3 = measure(
            str(HERE / "z3_peer.py"), str(items), ours.result["ratio"]["exact"], name.replace("-", "_")
        )
        if z3.printed.strip() == "exceeded":
            raise RuntimeError(f"the peers disagree on {name} at {items} items")
        over = "over " * (z3.printed.strip() == "unknown")
        yield (
            *named(name, variant, items),
            ours.time,
            over + z3.time,
            f"{over}{z3.seconds / ours.seconds:.1f}",
        )


def sorting_rules() -> str:
    """Their file. Its PlanM is that of the manual, with a plan that is made by sorting."""
    if OPTIONS.rules:
        return Path(OPTIONS.rules).read_text()
    plan_m = (HERE.parent / "docs" / "examples" / "plan_m.py").read_text()
    return (HERE / "sorting_rules.py").read_text() + plan_m.replace("from whacamole import PHI, plan\n", "")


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
    yield "Algorithm", "Variant", "Items", f"Commit {RELEASE}", "Memory", "This commit", "Memory", "Speed-up"
    python = OPTIONS.release or installed_release()
    whacamole("search edf --on queue --items 2", python=python)
    for case in wanted([*PLANNING, ("edf", "queue", 4), *THRESHOLDS[1:5]]):
        old, new = search(*case, python=python), search(*case)
        if any(old.result[key] != new.result[key] for key in ("ratio", "attained", "complete")):
            raise RuntimeError(f"the answers for {case} differ")
        yield *named(*case), *old.cells(), *new.cells(), f"{old.seconds / new.seconds:.1f}"


def proofs() -> Rows:
    yield "Arguments", "`prove`", "Memory", "`check`", "Certificate"
    shutil.copy(HERE.parent / "docs" / "examples" / "compare_with_bias.py", "bias.py")
    for line in [
        "fifo-que-eh --on fifo",
        "dec-que-stages --on queue+decremental",
        "fifo-que-stages --on fifo",
        "fifo-que-eh --on fifo+width5",
        "rmix-ladder --set k=9 --adversary adaptive --on queue --ratio '1/(1-(9/10)^9)'",
        "edf --on packets+span3",
        "modified-greedy --on packets+agreeable+span3",
        "bias.py:compare_with_bias --on packets+span2+lookahead1",
        "edf --set 'c=1/sqrt(3)' --on packets+span4",
        "toggle-h --on packets+span4",
        "span4-memoryless --on packets+span4 --ratio phi",
    ]:
        if OPTIONS.only in line:
            proof = whacamole(f"prove {line} --certificate proof.json")
            if proof.result["verdict"] != "proved":
                raise RuntimeError(f"{line} is not proved")
            size = f"{Path('proof.json').stat().st_size / 1000:,.0f} kB"
            yield f"`{line}`", *proof.cells(), whacamole("check proof.json").time, size


def commands() -> Rows:
    yield "Command", "Time", "Memory"
    measure(str(HERE / "large_instance.py"), "100000", "large.json")
    measure(str(HERE / "large_instance.py"), "100000", "crowded.csv", "--crowded")
    for compiling in ("bound --on queue --items 2", "optimize edf dec-que-efh-4"):
        whacamole(compiling)
    for line in [
        "search edf --on queue --items 4",
        "bound --on queue+decremental --items 8",
        "optimize fifo-que-eh stairs.json",
        "replay edf large.json",
        "replay greedy crowded.csv --on packets+capacity2",
    ]:
        if OPTIONS.only in line:
            yield f"`{line}`", *whacamole(line).cells()


SECTIONS: dict[str, Callable[[], Rows]] = {
    "thresholds": thresholds,
    "planning": planning,
    "peers": peers,
    "proofs": proofs,
    "commands": commands,
    "release": beside_the_release,
}


def write(lines: list[str], machine: str) -> None:
    """In place of the page's table that has the same heading, if there is one."""
    old = re.escape(lines[0]) + r"\n(\|.*\n)+\nMeasured .*\n"
    PAGE.write_text(re.sub(old, lambda _: "\n".join([*lines, "", machine, ""]), PAGE.read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"by default all: {', '.join(SECTIONS)}")
    parser.add_argument("--write", action="store_true", help="put the tables into docs/performance.md")
    parser.add_argument("--only", default="", metavar="TEXT", help="just the rows with this text")
    parser.add_argument(
        "--rules", type=os.path.abspath, metavar="FILE", help="its modified_greedy and plan_m"
    )
    parser.add_argument("--release", type=os.path.abspath, metavar="PYTHON", help=f"one that has {RELEASE}")
    names = parser.parse_args(namespace=OPTIONS).sections
    if unknown := set(names) - set(SECTIONS):
        parser.error(f"Unknown section {min(unknown)}. Choose from: {', '.join(SECTIONS)}.")
    if OPTIONS.write and (OPTIONS.only or OPTIONS.rules):
        parser.error("The page takes whole tables of its own rules. Drop --write, or --only and --rules.")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    machine = (
        f"Measured on {os.cpu_count()} {platform.machine()} cores with Python {platform.python_version()}, "
        f"from a load average of {os.getloadavg()[0]:.1f}."
    )
    print(machine)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copy(HERE / "sorting_rules.py", "sorting.py")
        Path("rules.py").write_text(sorting_rules())
        Path("stairs.json").write_text(json.dumps(STAIRS))
        whacamole("search edf --on queue --items 2")
        for name in names or SECTIONS:
            print(f"\n## {name}\n")
            lines: list[str] = []
            for row in SECTIONS[name]():
                rule = "" if lines else "\n" + "|---" * len(row) + "|"
                lines.append(f"| {' | '.join(row)} |{rule}")
                print(lines[-1], flush=True)
            if OPTIONS.write:
                write(lines, machine)


if __name__ == "__main__":
    main()
