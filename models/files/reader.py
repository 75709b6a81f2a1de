"""Reads instances from JSON, from text tables, from Python's tables and from the catalogue."""

import os
import re
from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import accumulate, count
from pathlib import Path
from typing import TypeVar

from whacamole.models.catalogue import catalogue
from whacamole.models.errors import InputError, check_choice, excerpt, note, option, suggestion
from whacamole.models.files.atomic import PathLike
from whacamole.models.files.decoding import read_text
from whacamole.models.files.delimited import delimited_columns
from whacamole.models.files.doubts import settled
from whacamole.models.files.fields import NUMERIC, Columns, Origin
from whacamole.models.files.json_text import json_columns, parse_json
from whacamole.models.files.numerals import Numerals
from whacamole.models.files.other_columns import check_other_columns, note_on_headings, notes_on_columns
from whacamole.models.files.records import SOURCE, Records, is_records, record_columns
from whacamole.models.files.steps import DEADLINES, to_steps
from whacamole.models.garbage import rare_collections
from whacamole.models.instance import Entry, Instance, default_name
from whacamole.models.validity import check_items, check_size
from whacamole.models.variants import parse_variant
from whacamole.models.variants.loading import VariantLike, load_variant

_Value = TypeVar("_Value")
_COUNT_REMEDY = "Give the number of items that the row stands for, or remove the column."
# A title above a table may start with a bracket too, as in [draft].
_JSON_START = re.compile(r'\s*(\{|\[\s*[\[\]{"]|//|/\*)')


def read_instance(
    path: PathLike | Records, *, on: VariantLike | None = None, deadlines: str | None = None
) -> Instance:
    """The instance in a file or a table, or the catalogue's of that name.

    Args:
        path: A file, whose content tells its format; a name from the catalogue; a list of dicts or tuples; or
            a DataFrame.
        on: The variant; by default the instance's own, or else `queue`.
        deadlines: "inclusive" (the default) if a deadline is the last step in which its item is active, and
            "exclusive" if it is the next one.

    Examples:
        >>> read_instance("queue-phi-late").items[1].weight
        (1+sqrt(5))/2
        >>> jobs = [{"job": "a", "release": 0, "deadline": 2, "profit": 5}]
        >>> read_instance(jobs, deadlines="exclusive").items
        (Entry(name='a', weight=5, first=1, last=2),)
    """
    return read_with_origin(path, load_variant(on).name if on else None, deadlines)[0]


@rare_collections()
def read_with_origin(
    path: PathLike | Records, on: str | None, deadlines: str | None
) -> tuple[Instance, Origin | None]:
    """The instance, and the algorithm that it was found for if the file says so."""
    if deadlines is not None:
        check_choice("kind of deadlines", deadlines, DEADLINES)
    if is_records(path):
        return _instance(record_columns(path), on, deadlines, SOURCE), None
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"{excerpt(path)} is not an instance. Give a path, a name from the catalogue, a list of dicts or "
            "tuples, or a DataFrame."
        )
    source = str(path)
    if source in catalogue() and not Path(path).is_file():
        check_no_deadlines(deadlines, source)
        return instance_from_json(catalogue()[source].instance, on=on, source=source), None
    if re.fullmatch(r"[\w-]{1,100}", source) and not Path(path).exists():
        raise InputError(
            f"{source} is neither a file nor a name in the catalogue. {suggestion(source, catalogue())}"
        )
    columns = _columns(read_text(path), source)
    if columns.origin:
        check_no_deadlines(deadlines, f"the witness in {source}")
    return _instance(columns, on, deadlines, source), columns.origin


def check_no_deadlines(deadlines: str | None, subject: str) -> None:
    """For an instance whose steps are settled."""
    if deadlines not in (None, "inclusive"):
        raise InputError(
            f"{option('deadlines', deadlines)} says how to read a table, "
            f"and does not apply to {subject}. Drop it."
        )


@rare_collections()
def instance_from_json(document: object, *, on: str | None = None, source: str = "the instance") -> Instance:
    """The instance in parsed JSON. Messages call it `source`."""
    return _instance(json_columns(document, source), on, None, source)


def _columns(text: str, source: str) -> Columns:
    if not text or text.isspace():
        raise InputError(
            f"{source} is empty. Give it a header name,weight,first,last and a row for each item."
        )
    if _JSON_START.match(text):
        return json_columns(parse_json(text, source), source)
    return delimited_columns(text, source)


def _instance(columns: Columns, on: str | None, deadlines: str | None, source: str) -> Instance:
    if not columns.cells["weight"]:
        raise InputError(f"{source} has no items. Add at least one.")
    try:
        variant = parse_variant(on or columns.variant or "queue")
    except InputError as error:
        raise InputError(str(error) if on else f"{source}: {error}") from None
    columns = settled(columns, source)
    numerals = Numerals([columns.cells.get(field, ()) for field in NUMERIC], columns.decimal_mark)

    def whole(cell: str, remedy: str = "Give the number of a step.") -> int:
        if len(cell) < 20 and cell.isascii() and cell.isdigit():
            return int(cell)
        if not (number := numerals.read(cell)).is_whole:
            raise InputError(f"{excerpt(cell)} is not a whole number. {remedy}")
        return number.whole

    def copies(cell: str) -> int:
        if (number := whole(cell, _COUNT_REMEDY)) < 0:
            raise InputError(f"{excerpt(cell)} is negative. {_COUNT_REMEDY}")
        return number

    weights = _read_column(columns, "weight", numerals.read)
    releases = _read_column(columns, "first", whole) if "first" in columns.cells else None
    dues = _read_column(columns, "last", whole)
    first, last, notes = to_steps(releases, dues, columns, deadlines, source)
    check_other_columns(columns, numerals, max(last), source)
    items = tuple(
        map(Entry, _with_default_names(columns.cells.get("name") or [""] * len(dues)), weights, first, last)
    )
    place = columns.place
    if "count" in columns.cells:
        items, place = _repeated(items, _read_column(columns, "count", copies), place, source)
        notes.append(
            f"in {source}, each row stands for as many items as {excerpt(columns.layout['count'].title)} "
            f"says, each with the row's weight: {len(items):,} in all."
        )
    check_items(items, variant, place)
    for text in filter(None, (note_on_headings(columns, source), *notes_on_columns(columns, source), *notes)):
        note(text)
    variant.note_unloaded(source)
    return Instance(items, variant.name)


def _repeated(
    rows: Sequence[Entry], counts: Sequence[int], place: Callable[[int], str], source: str
) -> tuple[tuple[Entry, ...], Callable[[int], str]]:
    """The items, and where each stands. Three for a row x are called x.1, x.2 and x.3."""
    ends = list(accumulate(counts))
    check_size(ends[-1], source)
    if not ends[-1]:
        raise InputError(f"{source} has no items, since each count is 0. Add at least one.")
    items = tuple(
        row._replace(name=f"{row.name}.{copy}") if copies > 1 else row
        for row, copies in zip(rows, counts, strict=True)
        for copy in range(1, copies + 1)
    )
    return items, lambda index: place(bisect_right(ends, index))


def _read_column(columns: Columns, field: str, read: Callable[[str], _Value]) -> list[_Value]:
    cells, values = columns.cells[field], {}
    for cell in dict.fromkeys(cells):
        try:
            values[cell] = read(cell)
        except InputError as error:
            raise InputError(f"{columns.place(cells.index(cell))}, `{field}`: {error}") from None
    return [values[cell] for cell in cells]


def _with_default_names(names: Sequence[str]) -> list[str]:
    """An item without a name gets the letter of its position, or a later one if that is taken."""
    taken = set(names)
    spare = (name for name in map(default_name, count(len(names))) if name not in taken)
    return [
        name or (next(spare) if (letters := default_name(at)) in taken else letters)
        for at, name in enumerate(names)
    ]
