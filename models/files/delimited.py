"""Finds the table in a text file: CSV, TSV, Markdown, or columns aligned with spaces."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from whacamole.models.errors import InputError, excerpt, note
from whacamole.models.files.cells import SUMMARY_LABEL, original_text
from whacamole.models.files.fields import (
    NUMERIC,
    Columns,
    are_titles,
    find_layout,
    lacks,
    missing_fields,
    tabulate,
)
from whacamole.models.files.headings import Fit, read_heading
from whacamole.models.files.rows import (
    GAP,
    SEPARATORS,
    SPACE,
    Rows,
    aligned_rows,
    drawn_rows,
    is_rule,
    separated_rows,
    split,
    split_at_bars,
    split_headings,
)
from whacamole.models.validity import check_size

LAST_HEADER_ROW = 100
LONGEST_LINE = 100_000

_DRAWN = "│"
"""Stands for the separator of a table that has bars, and a rule under its header."""
_LINE = re.compile(r".*\n|.+")
_FIGURE = re.compile(r"\W*(\d|phi|sqrt|eps|[φε])")


class _Header(NamedTuple):
    row: int
    separator: str
    titles: list[str]


def delimited_columns(text: str, source: str) -> Columns:
    check_size(text.count("\n") - LAST_HEADER_ROW, source)
    lines = _lines(text, source)
    top = list(islice(lines, LAST_HEADER_ROW + 2))
    if header := _sideways_start(top):
        header, rows = _turned(header, _rows(header, top, lines, source), source)
        unit = "column"
    else:
        header, unit = _header(top, source), "row"
        rows = _rows(header, top, lines, source)
    numbers: list[int] = []
    columns = tabulate(
        header.titles,
        _item_rows(rows, header, numbers, f"{source}, {unit}"),
        f"{source}, {unit} {header.row}",
        lambda index: f"{source}, {unit} {numbers[index]}",
    )
    check_size(len(numbers), source)
    names = (
        {"name": [original_text(name.strip()) for name in columns.cells["name"]]}
        if "name" in columns.cells
        else {}
    )
    # Spreadsheets turn to semicolons where the decimal mark is a comma.
    return columns._replace(
        cells={**columns.cells, **names}, decimal_mark="," if header.separator == ";" else "."
    )


def _rows(header: _Header, top: Sequence[str], rest: Iterable[str], source: str) -> Rows:
    """Those below the header."""
    below, start = chain(top[header.row :], rest), header.row + 1
    if header.separator == _DRAWN:
        return drawn_rows(top[header.row - 1], below, start, source)
    if header.separator == GAP:
        return aligned_rows(len(header.titles), below, start, source)
    return separated_rows(below, header.separator, start, source)


def _sideways_start(top: Sequence[str]) -> _Header | None:
    """The first row of a table that has a column for each item, and so its headings down the left."""
    for header in _readings(top):
        is_whole = header.separator != GAP and not missing_fields(header.titles, NUMERIC)
        if are_titles(header.titles) and (is_whole or _has_row_below(header, top)):
            return None
    for separator in (*[_DRAWN] * any(map(is_rule, top)), *SEPARATORS, GAP, SPACE):
        rows = [
            _Header(row, GAP if separator == SPACE else separator, cells)
            for row, line in enumerate(top[:LAST_HEADER_ROW], 1)
            if not is_rule(line)
            and len(cells := split_at_bars(line) if separator == _DRAWN else split(line, separator)) > 1
        ]
        named = [row for row in rows if read_heading(_label(row.titles))]
        words = [_label(row.titles) for row in rows if len(_label(row.titles).strip()) > 1]
        # With a heading missing it is still such a table, and the error must say which.
        if (
            are_titles(_label(row.titles) for row in rows)
            or len(missing_fields(words, ["name", *NUMERIC])) < 3
        ):
            # A row above the first known heading may matter too, as one of durations does.
            return next(row for row in rows if row is named[0] or len(row.titles) == len(named[-1].titles))
    return None


def _label(cells: Sequence[str]) -> str:
    return next((cell for cell in cells if cell.strip()), "")


def _turned(first: _Header, below: Rows, source: str) -> tuple[_Header, Rows]:
    """The header and the rows of the same table with a row for each item."""
    rows = [(first.row, first.titles), *below]
    for number, cells in rows:
        # A cell that is split or left out moves the rest of its row to other items.
        if len(cells) != len(first.titles):
            raise InputError(
                f"{source}, row {number}: it has {len(cells)} cells, and row {first.row} has "
                f"{len(first.titles)}. The table has a column for each item, so give each row as many."
            )
    note(f"{source} is read with a column for each item.")
    columns = enumerate(map(list, zip(*(cells for _, cells in rows), strict=True)), 1)
    filled = ((number, cells) for number, cells in columns if _label(cells))
    number, titles = next(filled)
    if missing := missing_fields(titles):
        raise InputError(
            f"{source}, column {number}: the header has {lacks(missing, titles)}. "
            "The table has a column for each item, so start rows with weight, first and last."
        )
    return _Header(number, first.separator, titles), filled


def _item_rows(rows: Rows, header: _Header, numbers: list[int], place: str) -> Iterator[list[str]]:
    """Each row with a cell for each heading. Its number is added to `numbers`. `place` precedes it."""
    layout, width = find_layout(header.titles, f"{place} {header.row}"), len(header.titles)
    # A cell that is split in two pushes the rest of its row along. A blank cell too many may thus be a
    # sign of that, unless every row has one or the last column is never blank.
    is_blank_harmless = header.separator == _DRAWN or any(
        column.at == width - 1 for field, column in layout.items() if field in NUMERIC
    )
    label_at = layout["name"].at if "name" in layout else 0
    # A task may well be called mean or sum. In the first column, that still looks like a summary.
    is_task = label_at > 0 and layout["name"].heading.fit is Fit.LOOSE
    lengths = set()
    for number, row in rows:
        lengths.add(len(row))
        if len(row) > width and (
            "".join(row[width:]).strip() or (len(lengths) > 1 and not is_blank_harmless)
        ):
            remedy = f"Put quotes round any cell that holds {header.separator!r}"
            if header.separator == _DRAWN:
                remedy = "Write a bar in a cell as \\|"
            raise InputError(
                f"{place} {number}: it has {len(row)} cells, and the header has {width}. {remedy}, "
                "or give each column a heading."
            )
        row += [""] * (width - len(row))
        label = row[0 if is_task and "total" not in row[label_at].lower() else label_at]
        if SUMMARY_LABEL.fullmatch(label):
            raise InputError(
                f"{place} {number}: {excerpt(label)} looks like a summary of other items. "
                "Delete it or, if it is an item, rename it."
            )
        numbers.append(number)
        yield row


def _lines(text: str, source: str) -> Iterator[str]:
    for number, match in enumerate(_LINE.finditer(text), 1):
        if len(line := match[0]) > LONGEST_LINE:
            raise InputError(
                f"{source}, line {number}: it is too long. Keep each to {LONGEST_LINE:,} characters."
            )
        yield line


def _readings(top: Sequence[str]) -> Iterator[_Header]:
    """Each way to take one of the first lines for a header."""
    for row, line in enumerate(top[:LAST_HEADER_ROW], 1):
        if len(titles := split_at_bars(line)) > 1 and any(map(is_rule, top[row : row + 1])):
            yield _Header(row, _DRAWN, titles)
        for separator in SEPARATORS:
            yield _Header(row, separator, split(line, separator))
        # NumPy writes its header as a comment.
        plain = line.removeprefix("# ")
        # pandas prints an index from 0, and no heading above it.
        has_index = line.startswith(" ") and any(below.startswith("0 ") for below in top[row : row + 1])
        for titles in (split(plain, GAP), split(plain, SPACE), split_headings(plain)):
            yield _Header(row, GAP, titles)
            if has_index:
                yield _Header(row, GAP, ["", *titles])


def _header(top: Sequence[str], source: str) -> _Header:
    """A title in prose may name the fields too, so a header with all three and with separators goes first."""
    named = []
    for header in _readings(top):
        missing = missing_fields(header.titles, NUMERIC)
        if not missing and header.separator != GAP:
            return header
        # A row of items may hold a name that is also a heading, such as `a` or `d`.
        if len(missing) < len(NUMERIC) and not _has_figures(header.titles):
            named.append((header, missing))
    if named:
        header, _ = min(named, key=lambda pair: (not _has_row_below(pair[0], top), len(pair[1])))
        if missing := missing_fields(header.titles):
            raise InputError(
                f"{source}, row {header.row}: the header has {lacks(missing, header.titles)}. "
                "Start the table with a row such as name,weight,first,last."
            )
        return header
    raise InputError(
        f"{source} has no header row. Add this line above the items, with its words in the order of your "
        f"columns:\n{_header_to_add(top)}"
    )


def _has_row_below(header: _Header, top: Sequence[str]) -> bool:
    """Whether the next line that is not blank looks like an item under this header."""
    line = next((line for line in top[header.row :] if line.strip() and not is_rule(line)), "")
    readings = [split_at_bars(line) if header.separator == _DRAWN else split(line, header.separator)]
    if header.separator == GAP:
        readings.append(split(line, SPACE))
    return any(len(cells) == len(header.titles) and _has_figures(cells) for cells in readings)


def _has_figures(cells: Sequence[str]) -> bool:
    """Whether at least two cells are numbers, or formulas such as sqrt(2)."""
    return sum(bool(_FIGURE.match(cell)) for cell in cells) > 1


def _header_to_add(top: Sequence[str]) -> str:
    """A guess, from the first row that holds numbers."""
    rows = ((separator, split(line, separator)) for line in top for separator in (";", "\t", ",", "|", SPACE))
    separator, cells = next((pair for pair in rows if _has_figures(pair[1])), (",", ["", *"111"]))
    has_names = len(cells) > len(NUMERIC) or not _FIGURE.match(cells[0])
    fields = ["name"] * has_names + list(NUMERIC if len(cells) - has_names > 2 else ("weight", "last"))
    return separator.join(fields + [f"other{at + 1}" for at in range(len(cells) - len(fields))])
