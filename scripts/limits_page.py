"""Writes the manual's page of limits from the values and descriptions in models/limits.py."""

import ast
import inspect
from itertools import pairwise
from pathlib import Path

from whacamole.models import limits

PAGE = Path(__file__).resolve().parent.parent / "docs" / "reference" / "limits.md"
HEAD = """# Limits

<!-- Written by scripts/limits_page.py. -->

These are the largest sizes. Time usually runs out sooner: see [Performance](../performance.md).
[Instance files](files.md#limits) have a few more.

| What | Value |
|---|---:|
"""


def spelled(name: str) -> str:
    value = getattr(limits, name)
    if value % 2**20 == 0:
        return f"{value // 2**20:,} MiB"
    return f"10^{len(str(value)) - 1}" if value > 10**9 and str(value).rstrip("0") == "1" else f"{value:,}"


def page() -> str:
    rows = [
        f"| {' '.join(ast.literal_eval(description.value).split())} | {spelled(limit.targets[0].id)} |\n"
        for limit, description in pairwise(ast.parse(inspect.getsource(limits)).body)
        # The help gives the defaults.
        if isinstance(limit, ast.Assign) and "default" not in ast.literal_eval(description.value)
    ]
    return HEAD + "".join(rows)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
