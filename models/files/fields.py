"""Which column holds which field of an item, and a table's content as columns of text."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from whacamole.models.errors import InputError, excerpt
from whacamole.models.files.headings import SYNONYMS, Heading, read_heading

NUMERIC = ("weight", "first", "last")
REQUIRED = ("weight", "last")
"""Without `first`, every item arrives in step 1."""
_MAYBE_WEIGHT = re.compile(r"amounts?|costs?|loss|points|\W*[cp][\W_]*[ij]?\W*", re.IGNORECASE)


class Origin(NamedTuple):
    """The algorithm that a result or a certificate is about, with its constants as text."""

    algorithm: str
    parameters: dict[str, str]


class Column(NamedTuple):
    at: int
    title: str
    heading: Heading


class Columns(NamedTuple):
    cells: Mapping[str, Sequence[str]]
    """For each field that is there, one cell for each item."""
    layout: Mapping[str, Column]
    others: Mapping[str, set[str]]
    """The distinct cells under each heading that names no field, or a field that has a surer column."""
    variant: str | None
    place: Callable[[int], str]
    """Where the item with this index stands, for messages."""
    decimal_mark: str = "."
    """The mark that a file of this kind usually has."""
    origin: Origin | None = None


def missing_fields(titles: Iterable[str], wanted: Sequence[str] = REQUIRED) -> list[str]:
    found = {heading.field for heading in map(read_heading, set(titles)) if heading}
    return [field for field in wanted if field not in found]


def are_titles(labels: Iterable[object]) -> bool:
    """Whether they can head a table. Items called a, b, c, … cannot, though d and w are among them."""
    texts = {label.strip().lower() for label in labels if isinstance(label, str)}
    return not (texts.issuperset("abcd") or missing_fields(texts))


def lacks(fields: Sequence[str], titles: Iterable[str]) -> str:
    """Names missing fields with their usual synonyms."""
    text = " and ".join(f"no {field} (or {SYNONYMS[field][0]})" for field in fields)
    for title in titles if "weight" in fields else ():
        if "priority" in title.lower():
            return f"{text}. A `priority` may run either way, so call it `weight` only if more is better"
        if _MAYBE_WEIGHT.fullmatch(title.strip()):
            return f"{text}. If {excerpt(title)} says what collecting an item gains, call it `weight`"
    return text


def find_layout(titles: Sequence[str], place: str) -> dict[str, Column]:
    """The column of each field that is there."""
    named = [
        Column(at, title, heading) for at, title in enumerate(titles) if (heading := read_heading(title))
    ]
    layout: dict[str, Column] = {}
    for column in sorted(named, key=lambda each: each.heading.fit):
        field = column.heading.field
        surest = layout.setdefault(field, column)
        # Any one of several names will do, since no ratio depends on it.
        if surest is not column and surest.heading.fit == column.heading.fit and field != "name":
            raise InputError(
                f"{place}: both {excerpt(surest.title)} and {excerpt(column.title)} could be `{field}`. "
                "Rename or remove one."
            )
    for field, (_, title, heading) in layout.items():
        if heading.obstacle:
            raise InputError(
                f"{place}: {excerpt(title)} cannot be read as `{field}`, since {excerpt(heading.obstacle)} "
                f"changes its meaning. Give {_MEANINGS[field]} under the heading `{field}`."
            )
    units = [layout[field].heading.unit for field in ("first", "last") if field in layout]
    if len(set(filter(None, units))) > 1:
        raise InputError(f"{place}: `first` is in {units[0]} and `last` in {units[1]}. Give both in steps.")
    return layout


_MEANINGS = {
    "weight": "what each item is worth",
    "first": "the first step in which each item is active",
    "last": "the last step in which each item is active",
}


def tabulate(
    titles: Sequence[str], rows: Iterable[Sequence[str]], header: str, place: Callable[[int], str]
) -> Columns:
    """Each row has a cell for each title. `header` says where the titles stand."""
    layout = find_layout(titles, header)
    cells: dict[str, list[str]] = {field: [] for field in layout}
    read = [(column.at, cells[field].append) for field, column in layout.items()]
    others: dict[str, set[str]] = {}
    for at in sorted(set(range(len(titles))) - {column.at for column in layout.values()}):
        read.append((at, others.setdefault(titles[at].strip(), set()).add))
    for row in rows:
        for at, keep in read:
            keep(row[at])
    return Columns(cells, layout, others, only_variant(cells.pop("variant", ()), place), place)


def only_variant(cells: Sequence[str], place: Callable[[int], str]) -> str | None:
    spellings = {"".join(cell.lower().split()): cell for cell in dict.fromkeys(cells) if cell.strip()}
    if len(spellings) > 1:
        one, other, *_ = spellings.values()
        raise InputError(
            f"{place(cells.index(other))}: the variant is {excerpt(other)} here and {excerpt(one)} above. "
            "Give all rows the same one."
        )
    # A restriction's file is named as it is spelled.
    return next((cell.strip() if ":" in cell else plain for plain, cell in spellings.items()), None)
