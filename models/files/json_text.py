"""Parses JSON within limits, and finds the items in it."""

import json
import re
from collections import Counter
from itertools import accumulate
from typing import Any

from whacamole.models.errors import InputError, excerpt
from whacamole.models.files.fields import (
    NUMERIC,
    Column,
    Columns,
    Origin,
    are_titles,
    find_layout,
    lacks,
    missing_fields,
    only_variant,
)
from whacamole.models.files.headings import Fit
from whacamole.models.files.kinds import ITEM_LISTS, item_lists, why_no_instance
from whacamole.models.files.records import is_split, record_columns
from whacamole.models.limits import LARGEST_INSTANCE
from whacamole.models.protocol.constants import setting_text
from whacamole.models.validity import check_size

FORMAT = 1
DEEPEST_JSON = 100
DEEPEST_CERTIFICATE = 500
"""A strategy takes three levels for each of up to 128 steps. Python can recurse about 1,000 deep."""

# Enough for an item whose weight and steps are objects too.
_BRACKETS_PER_ITEM = 8
_DEPTH_CHANGE = {ord("["): 1, ord("{"): 1, ord("]"): -1, ord("}"): -1}
_OTHER_BYTES = bytes(set(range(256)) - set(b'[]{}"'))
_SPACE = re.compile(r"\s*")
_EXAMPLE = '{"items": [{"weight": "2/3", "first": 1, "last": 2}]}'


def parse_json(text: str, source: str) -> object:
    """Numbers stay text, so that no digit is lost to a float. JSON Lines give the list of their values."""

    def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        if len(members := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{source}: {excerpt(key)} comes twice in {excerpt(members)}. Keep one.")
        return members

    brackets = _brackets(text.encode())
    if _is_deeper(brackets[: _BRACKETS_PER_ITEM * (LARGEST_INSTANCE + 1)], DEEPEST_JSON):
        raise InputError(f"{source} is nested more than {DEEPEST_JSON} deep. Write it like {_EXAMPLE}.")
    check_size(len(brackets) // _BRACKETS_PER_ITEM, source)
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, object_pairs_hook=without_repeats)
    values: list[object] = []
    end = 0
    try:
        while (space := _SPACE.match(text, end)) and space.end() < len(text):
            if values and text[space.end()] not in "[{":
                raise json.JSONDecodeError("Extra data", text, space.end())
            value, end = decoder.raw_decode(text, space.end())
            values.append(value)
    except json.JSONDecodeError as error:
        cause = "JSON has no comments" if text.startswith(("//", "/*", "#"), error.pos) else error.msg
        if text.startswith(("]", "}"), error.pos) and text[: error.pos].rstrip().endswith(","):
            cause = "no comma may stand before a closing bracket"
        raise InputError(
            f"{source}, line {error.lineno}, column {error.colno}: this is not JSON ({cause}). "
            f"Write it like {_EXAMPLE}."
        ) from None
    return values[0] if len(values) == 1 else values


def check_depth(data: bytes, source: str, remedy: str) -> None:
    """For a certificate, whose readers recurse."""
    if _is_deeper(_brackets(data), DEEPEST_CERTIFICATE):
        raise InputError(f"{source} is nested too deeply, over {DEEPEST_CERTIFICATE} levels. {remedy}")


def _is_deeper(brackets: bytes, most: int) -> bool:
    return any(depth > most for depth in accumulate(map(_DEPTH_CHANGE.__getitem__, brackets)))


def _brackets(data: bytes) -> bytes:
    """The brackets outside strings."""
    unescaped = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    return b"".join(unescaped.translate(None, _OTHER_BYTES).replace(b'""', b"").split(b'"')[::2])


def json_columns(document: object, source: str) -> Columns:
    """`document` is an instance, a result that has one as its `witness`, or a table as pandas writes it."""
    members = _members(document, source)
    if cause := why_no_instance(members):
        raise InputError(f"{source} {cause}")
    origin = _origin(members)
    is_result = "witness" in members and not item_lists(members)
    if is_result:
        members = _members(members["witness"], source)
    if not (keys := item_lists(members)):
        return _without_list(document if isinstance(document, dict) else {}, source)
    if len(keys) > 1 and keys[0] != ITEM_LISTS[0]:
        raise InputError(f"{source} has both `{keys[0]}` and `{keys[1]}`. Call the list to read `items`.")
    if not isinstance(variant := members.get("variant"), str | None):
        raise InputError(f'{source}: the variant {excerpt(variant)} is not text. Write it like "fifo".')
    check_size(len(members[keys[0]]), source)
    if not members[keys[0]]:
        raise InputError(f"{source} has no items. Add at least one.")
    columns = _item_columns(members[keys[0]], source)
    # A member beside the list holds for all items, as a column would.
    beside = {
        key: {_shown(value)} for key, value in members.items() if key not in (keys[0], "variant", "format")
    }
    return columns._replace(
        others={**beside, **columns.others}, variant=variant or columns.variant, origin=origin
    )


def _without_list(document: Any, source: str) -> Columns:
    """The forms of pandas' `to_json`. A single item is JSON Lines with one line."""
    if "schema" in document and isinstance(rows := document.get("data"), list) and rows:
        return _item_columns(rows, source)
    are_lines = [isinstance(value, dict | list) for value in document.values()]
    if are_titles(key for key, is_line in zip(document, are_lines, strict=True) if not is_line):
        return _item_columns([document], source)
    inner = next(iter(document.values()), None)
    if is_split(document) or (all(are_lines) and are_titles([*document, *(inner or ())])):
        return record_columns(document, source)
    raise InputError(f"{source} has no list of `items`. Write it like {_EXAMPLE}.")


def _item_columns(items: list[Any], source: str) -> Columns:
    """Each item may spell its keys in a way of its own."""

    def place(index: int) -> str:
        return f"{source}, item {index + 1}"

    if all(isinstance(item, list) for item in items) and are_titles(items[0]):
        return record_columns(items, source)
    cells: dict[str, list[str]] = {field: [] for field in ("name", *NUMERIC, "count", "variant")}
    others: dict[str, set[str]] = {}
    shared: dict[str, Column] = {}
    keys_for: dict[tuple[str, ...], tuple[dict[str, str], list[str]]] = {}
    for index, item in enumerate(items):
        if not isinstance(item, dict):
            raise InputError(f"{place(index)}: {excerpt(item)} is not an object. Write it like {_EXAMPLE}.")
        if (keys := tuple(item)) not in keys_for:
            layout = _layout(item, shared, place(index))
            key_of = {field: column.title for field, column in layout.items()}
            keys_for[keys], shared = (
                (key_of, [key for key in keys if key not in key_of.values()]),
                layout | shared,
            )
        key_of, other_keys = keys_for[keys]
        for field, column in cells.items():
            value = item[key_of[field]] if field in key_of else ""
            column.append(value if type(value) is str else _text(value, field, place(index)))
        for key in other_keys:
            others.setdefault(key, set()).add(_shown(item[key]))
    cells["name"] = [name.strip() for name in cells["name"]]
    variant = only_variant(cells.pop("variant"), place)
    return Columns(
        {field: cells[field] for field in shared if field in cells}, shared, others, variant, place
    )


def _origin(members: dict[str, Any]) -> Origin | None:
    name, constants = members.get("algorithm"), members.get("parameters")
    if isinstance(name, dict):
        file = f"{name['file']}:" if "file" in name else ""
        constants = name.get("parameters")
        name = f"{file}{name.get('name')}"
    if not (isinstance(name, str) and isinstance(constants, dict)):
        return None
    return Origin(name, recorded_constants(constants))


def recorded_constants(parameters: dict[str, Any]) -> dict[str, str]:
    """A result's `parameters` as --set reads them, but for numbers that have no exact text."""

    def plain(value: Any) -> Any:
        if isinstance(value, list):
            members = tuple([each.get("exact") if isinstance(each, dict) else each for each in value])
            return None if None in members else members
        return value.get("exact") if isinstance(value, dict) else value

    values = {key: plain(each) for key, each in parameters.items()}
    return {key: setting_text(value) for key, value in values.items() if value is not None}


def _members(document: object, source: str) -> dict[str, Any]:
    if not isinstance(document, dict):
        return {"items": document}
    members = {str(key).strip().lower(): value for key, value in document.items()}
    if len(members) < len(document):
        raise InputError(f"{source} has keys that differ only in case or spaces. Keep one of each.")
    if str(version := members.get("format", FORMAT)) not in (f"{FORMAT}", f"{FORMAT}.0"):
        raise InputError(
            f"{source} has format {excerpt(version)}, and only {FORMAT} is known. "
            "Correct it, or upgrade whacamole."
        )
    return members


def _layout(item: dict[str, object], earlier: dict[str, Column], place: str) -> dict[str, Column]:
    """The key of each field. It must mean what the keys of the `earlier` items mean."""
    if missing := missing_fields(item):
        if item_lists(item) or "witness" in item:
            raise InputError(f"{place}: it is a whole instance or result. Give each a file of its own.")
        raise InputError(f"{place}: it has {lacks(missing, item)}. Give each item a weight and a last step.")
    layout = find_layout(list(item), place)
    # A `task` that is an object of its own is no name.
    if (name := layout.get("name")) and name.heading.fit is Fit.LOOSE and type(item[name.title]) is not str:
        del layout["name"]
    if earlier and layout["last"].heading.senses != earlier["last"].heading.senses:
        raise InputError(
            f"{place}: it has {excerpt(layout['last'].title)}, and an earlier item has "
            f"{excerpt(earlier['last'].title)}. Count all deadlines in one way."
        )
    return layout


def _shown(value: object) -> str:
    return "" if value is None else value if isinstance(value, str) else excerpt(value)


def _text(value: object, field: str, place: str) -> str:
    if isinstance(value, dict) and isinstance(value.get("exact"), str):
        return str(value["exact"])
    if isinstance(value, bool | list | dict):
        raise InputError(f"{place}: `{field}` is {excerpt(value)}. Give a number or a string.")
    return "" if value is None else str(value)
