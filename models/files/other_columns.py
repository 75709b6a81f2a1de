"""The columns that are not read. One that would change the problem is refused, and the rest are named."""

from collections.abc import Iterator

from whacamole.models.errors import InputError, excerpt
from whacamole.models.files.fields import Columns
from whacamole.models.files.headings import (
    is_no_release,
    is_surely_a_duration,
    may_be_a_duration,
    may_count_items,
)
from whacamole.models.files.numerals import Numerals
from whacamole.models.numbers.exact import Exact


def check_other_columns(columns: Columns, numerals: Numerals, last_step: int, source: str) -> None:
    for title, cells in columns.others.items():
        if length := _length_other_than_1(title, cells, numerals):
            raise InputError(
                f"{source}: {excerpt(title)} holds {excerpt(length.strip())}, and seems to say how long a "
                "job takes. Here every item takes one step, so longer jobs cannot be scored. To take them "
                "for unit jobs all the same, remove the column."
            )
        if "first" not in columns.layout and _could_be_releases(title, cells, numerals, last_step):
            raise InputError(
                f"{source} has no first (or release), but {excerpt(title)} could be that. If it is, call it "
                "`first`. If every item arrives in step 1, remove the column."
            )


def _length_other_than_1(title: str, cells: set[str], numerals: Numerals) -> str | None:
    if (is_sure := is_surely_a_duration(title)) or may_be_a_duration(title):
        for cell, number in _numbers(cells, numerals):
            if number != 1 and (is_sure or number is not None):
                return cell
    return None


def _could_be_releases(title: str, cells: set[str], numerals: Numerals, last_step: int) -> bool:
    if is_no_release(title) or all(cell.strip() in ("", "1") for cell in cells):
        return False
    return all(number is not None and 0 <= number <= last_step for _, number in _numbers(cells, numerals))


def _numbers(cells: set[str], numerals: Numerals) -> Iterator[tuple[str, Exact | None]]:
    """Each cell that is not blank, with its number if it is one."""
    for cell in sorted(filter(str.strip, cells), reverse=True):
        try:
            yield cell, numerals.read(cell)
        except InputError:
            yield cell, None


def notes_on_columns(columns: Columns, source: str) -> Iterator[str]:
    ignored = [
        excerpt(title) if title else "a column without a heading"
        for title, cells in columns.others.items()
        if title or any(map(str.strip, cells))
    ]
    if ignored:
        yield f"in {source}, {', '.join(ignored)} {'is' if len(ignored) == 1 else 'are'} ignored."
    for title, cells in columns.others.items():
        if may_count_items(title) and cells != {"1"} and all(cell.strip().isdigit() for cell in cells):
            yield f"If {excerpt(title)} says how many items a row stands for, call it `count`."


def note_on_headings(columns: Columns, source: str) -> str | None:
    """Which column is read as what, but for those that have the field's own name."""
    readings = [
        f"{excerpt(title.strip())} as `{field}`"
        + ("" if heading.is_understood else " (it has unknown words)")
        for field, (_, title, heading) in sorted(columns.layout.items(), key=lambda pair: pair[1].at)
        if title.strip().lower() != field
    ]
    return f"{source} is read with {', '.join(readings)}." if readings else None
