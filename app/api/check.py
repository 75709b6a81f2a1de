"""Verifies a certificate with the independent checker."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from whacamole.certificates.as_certificate import as_certificate, read_file
from whacamole.certificates.figures import check_agreement, unverified
from whacamole.certificates.upper_check import verified
from whacamole.checker.document import Document, Rejected
from whacamole.checker.kinds import verify
from whacamole.checker.upper.theorem import KINDS
from whacamole.models.errors import InputError, excerpt, option
from whacamole.models.protocol.algorithm import assumed
from whacamole.models.protocol.loading import AlgorithmLike
from whacamole.models.results.check import Check
from whacamole.models.supervision import supervised
from whacamole.render.pseudocode import pseudocode


@supervised()
def check(
    certificate: str | os.PathLike[str],
    *,
    algorithm: AlgorithmLike | None = None,
    program: bool = False,
    lean: str | os.PathLike[str] | None = None,
    deadlines: str | None = None,
    time_limit: float | None = None,
    on_import: Callable[[Path], None] | None = None,
) -> Check:
    """Verifies a certificate in exact arithmetic, with none of the search's code.

    The result's `statement` is what was verified, and `unverified` names what else the file states. A
    malformed file raises `InputError`. An upper bound is verified for the program that the file stores, and
    then, if the function is at hand, that the two agree.

    Args:
        certificate: The path of a certificate, of a command's JSON output, or of an instance.
        algorithm: What to run in place of the algorithm that the file names, as is needed for a function from
            a notebook.
        program: Whether to fill in the result's `program`, for an upper bound.
        lean: A folder in which to write a Lean project and build it. The result's `lean` has Lean's verdict.
        deadlines: How a table counts deadlines, as for `read_instance`.
        time_limit: Seconds after which the verdict is `unknown`.
        on_import: A function that is told of a file before it is imported.

    Examples:
        >>> _ = prove("greedy", on="set", certificate="greedy.json")
        >>> result = check("greedy.json")
        >>> result.verdict, result.kind
        ('valid', 'any-width')
    """
    if not isinstance(certificate, str | os.PathLike):
        raise InputError(f"{excerpt(certificate)} is not a path. Give that of a certificate's file.")
    imported: list[Path] = []

    def importing(file: Path) -> None:
        imported.append(file)
        if on_import:
            on_import(file)

    results = [Check("unknown", "unknown", None, "The checker was stopped early.", None, ())]

    second_opinion = None
    if lean is not None:
        from whacamole.lean.opinion import SecondOpinion

        second_opinion = SecondOpinion(lean, time_limit)

    def work() -> None:
        file = read_file(certificate)
        content = as_certificate(
            file, certificate, is_algorithm_given=algorithm is not None, deadlines=deadlines
        )
        results.append(replace(results[0], kind=str(content.get("kind"))))
        folder = Path(certificate).resolve().parent
        document = Document(content, "", folder, algorithm, importing, reads=file.reads)
        if second_opinion:
            second_opinion.expect(document)
        try:
            result = _verified(document, results[-1], shows_program=program)
            check_agreement(file.value)
            left = unverified(file.value, file.reads)
            result = replace(result, verdict="valid", reason=None, unverified=left)
        except Rejected as rejection:
            result = replace(results[-1], verdict="rejected", reason=str(rejection))
        results.append(replace(result, assumes=assumed(*document.ran)))
        if second_opinion:
            second_opinion.write(document)

    if time_limit is None:
        work()
    else:
        from whacamole.search.run import Run

        Run(time_limit).finishes(work)
    result = replace(results[-1], imported=next(iter(imported), None))
    return second_opinion.added_to(result) if second_opinion else result


def _verified(document: Document, result: Check, *, shows_program: bool) -> Check:
    if document["kind"].value not in KINDS:
        if shows_program:
            raise InputError(
                f"Only the certificate of an upper bound holds a program. Leave out {option('program')}."
            )
        return replace(result, statement=verify(document))
    statement, program, absence = verified(document)
    text = pseudocode(program) if shows_program else None
    return replace(result, statement=statement, agrees=not absence or None, absence=absence, program=text)
