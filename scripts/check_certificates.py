"""Checks every certificate that ships with the manual, and prints what each proves.

    uv run python scripts/check_certificates.py [FOLDER] [--lean PROJECT]

The status is 1 unless there are some and all are valid. With --lean, Lean must accept each that it covers.
"""

import argparse
import sys
from pathlib import Path

from whacamole import Check, InputError, check
from whacamole.lean.terms import NotCoveredError

SHIPPED = Path(__file__).resolve().parent.parent / "docs" / "certificates"


def checked(path: Path, lean: Path | None) -> Check:
    try:
        return check(path, lean=lean)
    except NotCoveredError:
        return check(path)


def check_all(folder: Path, lean: Path | None = None) -> bool:
    paths, valid = sorted(folder.rglob("*.json")), 0
    for path in paths:
        try:
            result = checked(path, lean)
            verdict = result.verdict + " by Lean too" * bool(result and result.lean)
            outcome = f"{verdict}: {result.statement or result.reason}"
            valid += result.ok
        except InputError as error:
            outcome = f"malformed: {error}"
        print(f"{path.relative_to(folder)}  {outcome}", flush=True)
    print(f"{valid} of {len(paths)} certificates are valid.")
    return valid == len(paths) > 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Check every certificate in a folder and below it.")
    parser.add_argument("folder", nargs="?", type=Path, default=SHIPPED)
    parser.add_argument("--lean", type=Path, metavar="PROJECT", help="The folder in which Lean builds.")
    sys.exit(0 if check_all(**vars(parser.parse_args())) else 1)
