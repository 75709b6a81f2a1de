"""How much memory this process has and may still take, in bytes. Only Linux tells all of it."""

import math
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_ROOM_FOR_A_LIBRARY = 2**29
"""More than any one library or thread asks for at once."""


def resident() -> int:
    """What the process holds; on macOS the most that it has held, and on Windows 0."""
    if sys.platform == "win32":
        return 0
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return own("VmRSS") or (peak if sys.platform == "darwin" else 1024 * peak)


def own(name: str) -> int:
    """One of the sizes that Linux keeps for a process, or 0."""
    return _size_in("/proc/self/status", name)


def spare() -> float:
    """What the machine, and the container or the job, can still give."""
    limits = [limit - resident() for limit in _limits_of_groups()]
    return min([_size_in("/proc/meminfo", "MemAvailable") or math.inf, *limits])


def room() -> float:
    """The same within `ulimit -v`."""
    return min(spare(), _under_limit("RLIMIT_AS", "VmSize"))


def shortage(error: Exception) -> str | None:
    """A message, if `error` comes from a lack of memory.

    A library or a thread that finds no room under a limit says so by any kind of error, and in any words.
    """
    if room_under_limits() < _ROOM_FOR_A_LIBRARY:
        cause = next((line for line in reversed(str(error).splitlines()) if line.strip()), "")
        return over_the_limit(cause or repr(error))
    if isinstance(error, MemoryError):
        return "Memory ran out before there was a result. Ask for less, or free some."
    return None


def over_the_limit(cause: str) -> str:
    return (
        f"Memory ran out under this process's limit, before there was a result ({cause}).\n"
        "Raise `ulimit -v` and `ulimit -d`, or the job's limit, by a gigabyte or more."
    )


def room_under_limits() -> float:
    """What `ulimit -v` and `ulimit -d` leave."""
    return min(_under_limit("RLIMIT_AS", "VmSize"), _under_limit("RLIMIT_DATA", "VmData"))


def _under_limit(name: str, size: str) -> float:
    if sys.platform == "win32":
        return math.inf
    import resource

    limit = resource.getrlimit(getattr(resource, name))[0]
    return math.inf if limit == resource.RLIM_INFINITY else limit - own(size)


def _size_in(file: str, name: str) -> int:
    found = re.search(rf"^{name}:\s*(\d+) kB", _text(Path(file)), re.MULTILINE)
    return 1024 * int(found[1]) if found else 0


def _limits_of_groups() -> Iterator[int]:
    """Each control group around the process may have one, in either version of that interface."""
    for controller, group in re.findall(
        r"^\d+:(memory|):/(.*)", _text(Path("/proc/self/cgroup")), re.MULTILINE
    ):
        name = "memory.limit_in_bytes" if controller else "memory.max"
        for folder in (Path(group), *Path(group).parents):
            if (limit := _text(Path("/sys/fs/cgroup", controller, folder, name)).strip()).isdigit():
                yield int(limit)


def _text(path: Path) -> str:
    with suppress(OSError):
        return path.read_text(errors="replace")
    return ""
