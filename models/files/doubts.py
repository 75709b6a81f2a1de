"""Columns whose heading has two meanings. Their cells choose one, and a note names the other."""

from collections.abc import Sequence

from whacamole.models.errors import InputError, excerpt, note
from whacamole.models.files.fields import Columns
from whacamole.models.files.headings import Fit, may_count_items, may_name_items
from whacamole.models.files.numerals import Numerals
from whacamole.models.validity import LONGEST_NAME


def settled(columns: Columns, source: str) -> Columns:
    """The notes come at once, since they may explain an error that follows."""
    return _amounts(_plural_names(_categories(_activities(columns, source)), source))


def _activities(columns: Columns, source: str) -> Columns:
    """Papers on packets write a_i for an arrival, and textbooks for the task itself."""
    column = columns.layout.get("first")
    if not column or not may_name_items(column.title) or "name" in columns.layout:
        return columns
    cells, title = columns.cells["first"], excerpt(column.title)
    if len(set(cells)) < len(cells) or not all(map(str.strip, cells)):
        return columns
    is_numbering = _counts_from_1(cells) and column.title.strip().lower() != "a"
    if is_numbering or all(cell.strip()[0].isalpha() for cell in cells):
        note(f"in {source}, {title} is taken to name the items. If it holds their arrivals, call it `first`.")
        return _moved(columns, "first", "name")
    note(f"in {source}, {title} is taken for the arrivals. If it names the items, call it `name`.")
    return columns


def _categories(columns: Columns) -> Columns:
    """A column such as `task` may hold kinds of items, and not their names. Then its cells repeat."""
    if (column := columns.layout.get("name")) and column.heading.fit is Fit.LOOSE:
        names = columns.cells["name"]
        if not _holds_counts(columns) and (
            len(set(names)) < len(names) or max(map(len, names)) > LONGEST_NAME
        ):
            return _moved(columns, "name", None)
    return columns


def _plural_names(columns: Columns, source: str) -> Columns:
    """Numbers under `packets` may name them or count them. Names do not repeat."""
    if not _holds_counts(columns) or _counts_from_1(cells := columns.cells["name"]):
        return columns
    title = excerpt(columns.layout["name"].title)
    if len(set(cells)) < len(cells):
        note(f"in {source}, {title} is taken to count the items of each row. If it does not, remove it.")
        return _moved(columns, "name", "count")
    note(f"in {source}, {title} is taken to name the items. If it counts those of each row, call it `count`.")
    return columns


def _holds_counts(columns: Columns) -> bool:
    """Whether the column of names could."""
    if "count" in columns.layout or not (column := columns.layout.get("name")):
        return False
    return may_count_items(column.title) and None not in _wholes(columns.cells["name"])


def _amounts(columns: Columns) -> Columns:
    """An `amount` of 12.50 is money, and no number of items."""
    column = columns.layout.get("count")
    if column and column.heading.fit is Fit.LAST_RESORT and None in _wholes(columns.cells["count"]):
        return _moved(columns, "count", None)
    return columns


def _counts_from_1(cells: Sequence[str]) -> bool:
    """In any order, since a table may have been sorted."""
    return _wholes(cells) == set(range(1, len(cells) + 1))


def _wholes(cells: Sequence[str]) -> set[int | None]:
    """The numbers in the cells, with None for a cell that has no whole one."""
    numerals = Numerals([cells], ".")
    try:
        return {number.whole if number.is_whole else None for number in map(numerals.read, set(cells))}
    except InputError:
        return {None}


def _moved(columns: Columns, old: str, new: str | None) -> Columns:
    """With the column of the field `old` read as `new`, or else ignored."""
    cells, layout = dict(columns.cells), dict(columns.layout)
    moved, column = [cell.strip() for cell in cells.pop(old)], layout.pop(old)
    if new is None:
        return columns._replace(
            cells=cells, layout=layout, others={**columns.others, column.title: set(moved)}
        )
    return columns._replace(cells={**cells, new: moved}, layout={**layout, new: column})
