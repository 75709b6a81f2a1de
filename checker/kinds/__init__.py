"""One file for each kind of lower bound, named as the kind with underscores for dashes.

Each defines `verify(document: Document) -> str`, which returns the sentence that is proved. It raises
`Rejected` for a false certificate, and InputError for a malformed one.
"""

import pkgutil
from importlib import import_module

from whacamole.checker.document import FORMAT, Document, check_format
from whacamole.checker.upper.theorem import KINDS, PROGRAM_FORMAT
from whacamole.models.errors import excerpt


def verify(document: Document) -> str:
    """The sentence that a certificate of one of these kinds proves."""
    check_format(document, PROGRAM_FORMAT)
    kinds = {found.name.replace("_", "-"): found.name for found in pkgutil.iter_modules(__path__)}
    if (kind := document["kind"].text()) not in kinds:
        raise document["kind"].malformed(f"is {excerpt(kind)}, not one of {', '.join([*KINDS, *kinds])}")
    check_format(document, FORMAT)
    return str(import_module(f"{__name__}.{kinds[kind]}").verify(document))
