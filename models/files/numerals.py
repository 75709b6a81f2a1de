"""Reads the numbers in a file's cells, with decimal commas and grouped digits where they are unambiguous."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property

from whacamole.models.errors import InputError, excerpt
from whacamole.models.files.cells import uncoloured
from whacamole.models.numbers.exact import Exact
from whacamole.models.numbers.syntax import LONGEST_NUMBER, parse_weight

_NUMERAL = re.compile(r"[0-9.,]*[.,][0-9.,]*")
_EITHER = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_WITH_MARK = {
    ".": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(,[0-9]{3})+)(\.[0-9]*)?"),
    ",": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(\.[0-9]{3})+)(,[0-9]+)?"),
}
_SPACED = re.compile(r"[0-9]{1,3}([ '’_][0-9]{3})+([.,][0-9]+)?")
_NO_VALUE = re.compile(r"nan|n/?a|<na>|null|none|[-–—?]+|#.*|[-+]?(inf|infinity|∞)", re.IGNORECASE)
# What a spreadsheet makes of 2/3. Some of these would otherwise pass for a quotient or a difference.
_DATE = re.compile(
    r"\d{1,4}([-/])\d{1,2}\1\d{1,4}( .*)?|\d{1,2}\.\d{1,2}\.(\d{2,4})?|\d{1,4}-\d{1,2}"
    r"|\d{1,2}[-. ]+(?!eps|phi)[^\W\d_]{3}\.?([- ]\d{2,4})?|(?!eps|phi)[^\W\d_]{3}[- ]\d{1,4}",
    re.IGNORECASE,
)


class Numerals:
    """Only a numeral such as 1,234 or 1.234 has two readings. The file's other cells decide between them."""

    def __init__(self, columns: Iterable[Iterable[str]], usual_mark: str) -> None:
        self._columns = columns
        self._usual_mark = usual_mark

    def read(self, cell: str) -> Exact:
        if len(cell) > LONGEST_NUMBER or (cell.isascii() and cell.isdigit()):
            return parse_weight(cell)
        if not (text := _tidy(cell)):
            raise InputError("it is empty. Fill it in, or delete the row.")
        if _NO_VALUE.fullmatch(text):
            raise InputError(
                f"{excerpt(cell)} stands for no finite number. Put one there, or delete the row."
            )
        if _DATE.fullmatch(text):
            raise InputError(
                f"{excerpt(cell)} looks like a date, which a spreadsheet makes of a fraction. "
                "Format the column as text, and type the number again."
            )
        return parse_weight(_NUMERAL.sub(self._with_point, text))

    def _with_point(self, match: re.Match[str]) -> str:
        numeral = match[0]
        if either := _EITHER.fullmatch(numeral):
            marks = self._shown_marks or {self._usual_mark} & {either[1]}
            if len(marks) != 1:
                whole, fraction = numeral.replace(either[1], ""), numeral.replace(",", ".")
                raise InputError(f"{numeral} may mean {whole} or {fraction}0. Write one of these two.")
        elif not (marks := _possible_marks(numeral)):
            return numeral
        return numeral.replace(",", "") if "." in marks else numeral.replace(".", "").replace(",", ".")

    @cached_property
    def _shown_marks(self) -> set[str]:
        cells = {cell for column in self._columns for cell in column if "." in cell or "," in cell}
        found = (_possible_marks(each) for cell in cells for each in _NUMERAL.findall(cell[:LONGEST_NUMBER]))
        return {marks.pop() for marks in found if len(marks) == 1}


def _possible_marks(numeral: str) -> set[str]:
    return {mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(numeral)}


def _tidy(cell: str) -> str:
    """Without padding, a spreadsheet's signs for text and formulas, and spaces between digits."""
    if not cell.isascii():
        # Only look-alikes of spaces and full-width signs are replaced: 2² must not turn into 22.
        cell = "".join(
            unicodedata.normalize("NFKC", char) if char.isspace() or "！" <= char <= "～" else char
            for char in cell
            if unicodedata.category(char) != "Cf"
        )
    text = uncoloured(cell).strip()
    text = text[2:-1] if text.startswith('="') and text.endswith('"') else text.lstrip("'=")
    if spaced := _SPACED.fullmatch(text):
        # Spaces already group the digits, so a mark is the decimal one.
        return re.sub(r"[ '’_]", "", text) + ("0" if spaced[2] else "")
    return text
