"""The checker's verdict as text and as JSON."""

from whacamole.models.results.check import Check
from whacamole.render.assumes import assumes_lines
from whacamole.render.media.text import printable


def check_json(result: Check) -> dict[str, object]:
    return {
        "verdict": result.verdict,
        "ok": result.ok,
        "kind": result.kind,
        "statement": result.statement,
        "assumes": list(result.assumes),
        "unverified": list(result.unverified),
        "reason": result.reason,
        "imported": result.imported and str(result.imported),
    }


def check_text(result: Check) -> str:
    lines = f"{result.verdict}: {result.statement or result.reason}".split("\n")
    lines += assumes_lines(result.assumes)
    if result.unverified:
        lines.append(f"Not verified: {', '.join(result.unverified)}.")
    if result.imported:
        lines.append(f"The algorithm was imported from {result.imported}.")
    return "\n".join(map(printable, lines))
