"""The checker's verdict as text and as JSON."""

from whacamole.models.results.check import Check, LeanCheck
from whacamole.render.assumes import assumes_lines
from whacamole.render.media.text import printable


def check_json(result: Check) -> dict[str, object]:
    return {
        "verdict": result.verdict,
        "ok": result.ok,
        "kind": result.kind,
        "statement": result.statement,
        "assumes": list(result.assumes),
        "agrees": result.agrees,
        "absence": result.absence,
        "program": result.program,
        "lean": result.lean and {**vars(result.lean), "folder": str(result.lean.folder)},
        "unverified": list(result.unverified),
        "reason": result.reason,
        "imported": result.imported and str(result.imported),
    }


def check_text(result: Check) -> str:
    lines = f"{result.verdict}: {result.statement or result.reason}".split("\n")
    lines += assumes_lines(each for each in result.assumes if each not in (result.statement or ""))
    if result.agrees:
        lines.append(
            "Verified: the theorem about the decision program, and that the function agrees with it."
        )
    if result.absence:
        lines.append(f"Verified: the theorem about the decision program alone. {result.absence}")
    if result.unverified:
        lines.append(f"Not verified: {', '.join(result.unverified)}.")
    if result.imported:
        lines.append(f"The algorithm was imported from {result.imported}.")
    lines += _lean_lines(result.lean) if result.lean else []
    return "\n\n".join(filter(None, ["\n".join(map(printable, lines)), result.program]))


def _lean_lines(lean: LeanCheck) -> list[str]:
    said = {"accepted": "accepts", "rejected": "rejects"}.get(lean.verdict, "has not checked")
    lines = ["", f"Lean {said} the statement in {lean.folder / 'Statement.lean'}:"]
    lines += [f"    {line}" for line in lean.statement.split("\n")]
    lines += [f"Axioms: {', '.join(lean.axioms)}."] if lean.axioms else []
    if lean.trusts_compiler:
        lines.append("`native_decide` evaluated the certificate, so this also trusts Lean's compiler.")
    return lines
