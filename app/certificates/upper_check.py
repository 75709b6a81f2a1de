"""Checks both claims of an upper bound: the theorem about its program, and that the function is the same.

Only the second runs a user's code. A certificate of format 1 has no program, so one is traced for it first.
"""

from typing import NamedTuple

from whacamole.certificates.hints import completed
from whacamole.checker.document import FORMAT, Document, Field, Rejected, check_format
from whacamole.checker.kinds.witness import also_witnessed
from whacamole.checker.subject import AbsentError, named_algorithm, title
from whacamole.checker.upper.board import BoardGame
from whacamole.checker.upper.theorem import PROGRAM_FORMAT, Theorem, verify
from whacamole.models.errors import AlgorithmError
from whacamole.models.program import Program
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.replay.audit import audit
from whacamole.models.replay.wide_audit import wide_difference
from whacamole.models.tracing.agreement import disagreement
from whacamole.models.tracing.traced import TracedProgram


class Verified(NamedTuple):
    statement: str
    program: Program
    absence: str | None = None
    """Why the function was not compared with the program, if so."""


def verified(document: Document) -> Verified:
    check_format(document, PROGRAM_FORMAT)
    if document["format"].value == FORMAT:
        algorithm = named_algorithm(document)
        theorem = completed(document, traced(algorithm, document))[1]
        _test(algorithm, theorem)
    else:
        theorem = verify(document)
        try:
            algorithm = named_algorithm(document)
        except AbsentError as absence:
            document.reads.discard((id(document.value), "algorithm"))
            subject = "The program in this certificate"
            return Verified(f"{subject} {theorem.predicate}", theorem.game.program, str(absence))
        try:
            if cause := disagreement(theorem.game.program, traced(algorithm, document)):
                raise Rejected(cause)
            _test(algorithm, theorem)
        except Rejected as cause:
            raise Rejected(
                f"The theorem holds for the stored program, but {title(algorithm)} is not shown to be that "
                f"program. {cause}"
            ) from None
    items = theorem.game.most_items if isinstance(theorem.game, BoardGame) else None
    witnessed = also_witnessed(document, algorithm, theorem.variant, items)
    # The sentence is cited by itself.
    assumed = f" This assumes: {' '.join(algorithm.assumes)}" if algorithm.assumes else ""
    return Verified(f"{title(algorithm)} {theorem.predicate}{witnessed}{assumed}", theorem.game.program)


def traced(algorithm: Algorithm, document: Field) -> TracedProgram:
    """The function's program, in the terms of this kind of certificate."""
    variant, kind = document["variant"].variant(additions=True), document["kind"].text()
    may_draw = bool(document.get("adversary"))
    return TracedProgram(algorithm, variant, by_contenders=kind == "bounded-span", may_draw=may_draw)


def _test(algorithm: Algorithm, theorem: Theorem) -> None:
    """Tracing shows the function symbolic weights. These runs on real numbers can only reject."""
    game = theorem.game
    try:
        audit(algorithm, theorem.variant, game.weights if isinstance(game, BoardGame) else None)
    except AlgorithmError as error:
        raise Rejected(str(error)) from None
    if not isinstance(game, BoardGame) and (
        cause := wide_difference(algorithm, theorem.variant, game.program)
    ):
        raise Rejected(cause)
