"""What `check` returns."""

from dataclasses import dataclass, field
from pathlib import Path

from whacamole.models.shown import Printed


@dataclass(frozen=True)
class LeanCheck:
    """What Lean made of a certificate."""

    verdict: str
    """`accepted`, `rejected`, or `unknown` if Lean is missing, was stopped, or could not build."""
    folder: Path
    statement: str
    """In Lean, as it stands at the end of the folder's `Statement.lean`."""
    axioms: tuple[str, ...] = ()
    reason: str | None = None
    trusts_compiler: bool = False
    """Whether `native_decide` evaluated the certificate, and not Lean's kernel."""


@dataclass(frozen=True)
class Check(Printed):
    """What the checker made of a certificate. It is true only if the certificate is valid."""

    verdict: str
    """`valid`, `rejected`, or `unknown` if time ran out."""
    kind: str
    statement: str | None = None
    """The sentence that is proved, if the certificate is valid."""
    reason: str | None = None
    """Why it is not accepted, otherwise."""
    imported: Path | None = None
    """The algorithm's file, if one was imported."""
    unverified: tuple[str, ...] = ()
    """The members of a valid file that `statement` does not prove, such as `upper` in a command's JSON."""
    assumes: tuple[str, ...] = ()
    """What must be true of the user's code for this to hold. Each sentence names a file and line."""
    agrees: bool | None = None
    """True if the function was confirmed to be the program of an upper bound, and else None."""
    absence: str | None = None
    """Why the function was not at hand, if the statement is about the stored program alone."""
    program: str | None = field(default=None, repr=False)
    """That program as pseudocode, if it was asked for."""
    lean: LeanCheck | None = None
    """Lean's own verdict, if it was asked for. The certificate is then valid only if Lean accepts."""

    @property
    def ok(self) -> bool:
        return self.verdict == "valid"

    def __bool__(self) -> bool:
        return self.ok
