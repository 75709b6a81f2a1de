"""Finds the items in Python's own tables: lists of rows, dicts of columns or of rows, and DataFrames.

Whatever has labels is read by them. Only a row without any is read by position.
"""

import dataclasses
import math
import numbers
import struct
from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import zip_longest
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeGuard

from whacamole.models.errors import InputError, excerpt
from whacamole.models.files.fields import NUMERIC, Columns, are_titles, lacks, missing_fields, tabulate
from whacamole.models.numbers.exact import Exact, as_double, as_exact
from whacamole.models.validity import check_size

SOURCE = "the table"

_SMALL_DENOMINATOR = 10**6
_TYPED_DIGITS = 14
_FORMS = "Give each item as a dict, as (weight, first, last) or as (name, weight, first, last)."


class Frame(Protocol):
    """A DataFrame of pandas, which is never imported here."""

    def itertuples(self) -> Iterable[Any]: ...


Records: TypeAlias = Frame | Iterable[object]


class _Labelled(NamedTuple):
    labels: Sequence[Any]
    values: Sequence[Any]


class _Table(NamedTuple):
    titles: Sequence[Any]
    rows: Sequence[Sequence[Any]]
    row_labels: Sequence[Any] = ()

    def turned(self) -> "_Table":
        return _Table(self.row_labels, list(zip_longest(*self.rows)), self.titles)


def is_records(given: object) -> TypeGuard[Records]:
    return is_frame(given) or (isinstance(given, Iterable) and not isinstance(given, str | bytes))


def is_frame(given: object) -> bool:
    """Whether it names its own columns, as do the tables of pandas, Polars and Arrow, and a SQL cursor."""
    return hasattr(given, "fetchall") or (hasattr(given, "columns") and hasattr(given, "shape"))


def is_one_table(given: Sequence[object]) -> bool:
    """Whether a list holds the rows of one instance, and not several instances."""
    first = next(iter(given), None)
    if _is_pair(first):
        return True
    if row := _labelled(first):
        # An item has one deadline, where a dict of columns has a list of them.
        single = [str(label) for label, value in zip(*row, strict=True) if not is_records(value)]
        return len(single) == len(row.labels) or not missing_fields(single, ["last"])
    return (
        isinstance(first, list | tuple) and bool(first) and not (is_records(first[0]) or _labelled(first[0]))
    )


def record_columns(records: Any, source: str = SOURCE) -> Columns:
    def place(index: int) -> str:
        return f"{source}, item {index + 1}"

    table = _table(records, source)
    if not are_titles(table.titles) and are_titles(table.row_labels):
        table = table.turned()
    check_size(len(table.rows), source)
    if not table.rows:
        raise InputError(f"{source}: it has no items. {_FORMS}")
    titles = list(map(str, table.titles))
    if missing := missing_fields(titles):
        raise InputError(
            f"{source}: it has {lacks(missing, titles)}. Name its columns weight, first and last."
        )
    for at, row in enumerate(table.rows):
        if len(row) != len(titles):
            raise InputError(f"{place(at)}: it has {len(row)} values. Give each item {', '.join(titles)}.")
    rows: Iterable[Sequence[object]] = table.rows
    if missing_fields(titles, ["name"]) and _are_names(table.row_labels, len(table.rows)):
        titles, rows = (
            ["name", *titles],
            ([name, *row] for name, row in zip(table.row_labels, rows, strict=True)),
        )
    return tabulate(titles, ([_text(cell) for cell in row] for row in rows), source, place)


def _are_names(index: Sequence[object], count: int) -> bool:
    # JSON turns an index of numbers into text.
    return all(isinstance(label, str) and not label.isdigit() for label in index) and len(set(index)) == count


def _table(records: Any, source: str) -> _Table:
    if is_frame(records):
        return _of_frame(records)
    if isinstance(records, Mapping):
        return _of_split(records) if is_split(records) else _of_pairs(list(records.items()), source)
    listed = list(records)
    return _of_pairs(listed, source) if all(map(_is_pair, listed)) else _of_rows(listed, source)


def _of_frame(frame: Any) -> _Table:
    """An index with a name is a column like the others."""
    if hasattr(frame, "fetchall"):
        rows, described = frame.fetchall(), getattr(frame, "description", None)
        return _Table([column[0] for column in described], rows) if described else _of_rows(rows, SOURCE)
    if not hasattr(frame, "iloc"):
        titles = list(getattr(frame, "column_names", frame.columns))
        return _Table([], [_values(frame[title]) for title in titles], titles).turned()
    if not are_titles(frame.columns) and are_titles(frame.index):
        frame = frame.transpose()
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    return _Table(
        list(frame.index), [_values(each) for _, each in frame.items()], list(frame.columns)
    ).turned()


def is_split(members: Mapping[Any, Any]) -> bool:
    """Whether it has the form of pandas' to_dict("split") or to_dict("tight")."""
    lists = [
        members.get("columns"),
        members.get("data"),
        members.get("index", []),
        members.get("index_names", []),
    ]
    return all(isinstance(each, list) for each in lists) and all(
        type(row) in (list, tuple) for row in members["data"]
    )


def _of_split(members: Mapping[Any, Any]) -> _Table:
    """A level of the index that has a name is a column like the others."""
    titles, rows, index = members["columns"], members["data"], members.get("index", [])
    names = members.get("index_names", [])
    named = [at for at, name in enumerate(names) if name is not None and name not in titles]
    if not named or len(index) != len(rows):
        return _Table(titles, rows, index)
    levels = [labels if isinstance(labels, list | tuple) else [labels] for labels in index]
    return _Table(
        [*titles, *(names[at] for at in named)],
        [
            [*row, *(label for at, label in enumerate(labels) if at in named)]
            for labels, row in zip(levels, rows, strict=True)
        ],
    )


def _of_pairs(pairs: Sequence[Any], source: str) -> _Table:
    """Each pair has a label, and the column or the row that has this label."""
    outer, lines = [label for label, _ in pairs], [line for _, line in pairs]
    labelled = [each for each in map(_labelled, lines) if each]
    if len(labelled) == len(lines):
        table = _aligned(labelled, source)._replace(row_labels=outer)
        if are_titles(outer) and are_titles(table.titles):
            raise InputError(f"{source}: its keys could name the columns or the items. {_FORMS}")
        # Where neither will do, the message is to be about the headings that are there.
        return table.turned() if missing_fields(map(str, table.titles), NUMERIC) == list(NUMERIC) else table
    # A list can stand beside a Series, but nothing says how it lines up with two that differ.
    is_ordered = all(each.labels == labelled[0].labels for each in labelled) and all(
        is_records(line) and not isinstance(line, Set | Mapping) for line in lines
    )
    columns = list(map(_values, lines)) if is_ordered else []
    if len(set(map(len, columns))) != 1:
        raise InputError(
            f"{source}: it is a dict, but not of columns of one length. Give a list of its items."
        )
    return _Table([], columns, outer).turned()


def _of_rows(records: Sequence[Any], source: str) -> _Table:
    if len(labelled := [each for each in map(_labelled, records) if each]) == len(records):
        table = _aligned(labelled, source)
        # pandas numbers the columns that have no headings.
        if isinstance(records[0], Mapping) or table.titles != list(range(len(table.titles))):
            return table
        records = table.rows
    for at, record in enumerate(records):
        if not is_records(record) or isinstance(record, Set) or _labelled(record):
            raise InputError(
                f"{source}, item {at + 1}: cannot use {excerpt(record)}. {_FORMS} Give all in the same form."
            )
    rows = list(map(_values, records))
    if all(isinstance(cell, str) for cell in rows[0]) and are_titles(rows[0]):
        return _Table(rows[0], rows[1:])
    # One letter is an item's name here, though `d` and `w` are headings too.
    words = [row[0] for row in rows if row and isinstance(row[0], str) and len(row[0]) > 1]
    if len(words) == len(rows) and len(set(map(len, rows))) == 1 and are_titles(words):
        return _Table([], [row[1:] for row in rows], words).turned()
    if len(rows[0]) not in (3, 4):
        raise InputError(f"{source}, item 1: it has {len(rows[0])} values. {_FORMS}")
    return _Table(["name", *NUMERIC][-len(rows[0]) :], rows)


def _aligned(lines: Sequence[_Labelled], source: str) -> _Table:
    """A row for each line, in which values with the same label have the same position."""
    if all(line.labels == lines[0].labels for line in lines):
        return _Table(lines[0].labels if lines else [], [line.values for line in lines])
    if any(len(set(line.labels)) < len(line.labels) for line in lines):
        raise InputError(f"{source}: its labels differ and repeat, so its values cannot be matched. {_FORMS}")
    labels = list(dict.fromkeys(label for line in lines for label in line.labels))
    by_label = (dict(zip(*line, strict=True)) for line in lines)
    return _Table(labels, [list(map(values.get, labels)) for values in by_label])


def _is_pair(record: Any) -> bool:
    """As `iterrows`, `enumerate` and a dict's `items` give them."""
    return (
        type(record) is tuple and len(record) == 2 and not _labelled(record[0]) and bool(_labelled(record[1]))
    )


def _labelled(record: Any) -> _Labelled | None:
    if type(record) in (tuple, list, str) or is_frame(record):
        return None
    if isinstance(record, Mapping):
        return _Labelled(list(record), list(record.values()))
    if dataclasses.is_dataclass(record):
        names = [field.name for field in dataclasses.fields(record)]
        return _Labelled(names, [getattr(record, name) for name in names])
    if callable(getattr(record, "keys", None)):
        # A Series of pandas, or a row of sqlite3.
        return _Labelled(list(record.keys()), _values(record))
    # A row of a NumPy array with fields has no axis, where the array has one.
    fields = record.dtype.names if getattr(record, "shape", None) == () else None
    fields = fields or getattr(record, "_fields", None) or getattr(record, "__fields__", None)
    return _Labelled(list(fields), list(record)) if isinstance(fields, tuple | list) else None


def _values(line: Any) -> list[Any]:
    """Those of a row or a column. Short floats stay short, since widening turns 0.1 into 0.10000000149."""
    if hasattr(line, "to_numpy") and (array := line.to_numpy()).dtype.kind == "f" and array.itemsize < 8:
        return list(array)
    if hasattr(line, "notna"):
        # pandas has several values that stand for a missing one.
        return [value if is_there else None for value, is_there in zip(line, line.notna(), strict=True)]
    return list(line.to_pylist() if hasattr(line, "to_pylist") else line)


def _unwidened(double: float) -> float:
    """pandas widens a float32 in `to_dict` and `iterrows`. Its 0.1 is then exactly 0.10000000149011612."""
    if not 1e-6 < double < 1e6 or len(repr(double)) < _TYPED_DIGITS:
        return double
    # Any decimal of six digits survives being a float32.
    short = float(f"{double:.6g}")
    return short if struct.unpack("f", struct.pack("f", short)) == (double,) else double


def _text(value: object) -> str:
    """The cell that a file would have."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational | Exact):
        if not math.isfinite(double := as_double(value)):
            return "" if math.isnan(double) else str(double)
        double = _unwidened(double)
        # 2/3 means what it says. Measured numbers stay decimals, whose sums have a short denominator.
        simplest = as_exact(double)
        return str(
            simplest if simplest is not None and simplest.denominator <= _SMALL_DENOMINATOR else double
        )
    return str(value)
