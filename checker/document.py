"""Reads a certificate strictly. A malformed one raises InputError, and a false one `Rejected`."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from whacamole.models.errors import InputError, excerpt, option
from whacamole.models.instance import Entry, default_name
from whacamole.models.limits import LAST_STEP
from whacamole.models.numbers.exact import Exact, Ratio
from whacamole.models.numbers.syntax import parse_number
from whacamole.models.variants import Variant, parse_variant

if TYPE_CHECKING:
    from whacamole.models.protocol.algorithm import Algorithm
    from whacamole.models.protocol.loading import AlgorithmLike
    from whacamole.models.variants.own import Own

FORMAT = 1

Reads: TypeAlias = set[tuple[int, str]]
"""Members of JSON objects, each as the `id` of its object and its key."""

_Parsed = TypeVar("_Parsed")
_number = lru_cache(maxsize=4096)(parse_number)


class Rejected(Exception):
    """The certificate is well formed, but does not show what it claims. The message says why."""


@dataclass(frozen=True)
class Field:
    """A JSON value and where it stands. Each accessor refuses a value of another type.

    A member that is never read is reported as not verified. So read one only in order to verify it.
    """

    value: Any
    path: str = ""
    reads: Reads = field(default_factory=set, kw_only=True, repr=False, compare=False)

    def malformed(self, cause: str) -> InputError:
        return InputError(
            f"The certificate is malformed: {self.path or 'the document'} {cause}. "
            f"Write it again with {option('certificate')}."
        )

    def _typed(self, kind: type, wanted: str) -> Any:
        if type(self.value) is not kind:
            raise self.malformed(f"is {excerpt(self.value)}, not {wanted}")
        return self.value

    def __getitem__(self, key: str) -> Field:
        if key not in self._typed(dict, "an object"):
            raise self.malformed(f"lacks {excerpt(key)}")
        self.reads.add((id(self.value), key))
        return Field(self.value[key], f"{self.path}.{key}" if self.path else key, reads=self.reads)

    def get(self, key: str) -> Field | None:
        """The member `key`, unless it is absent or null."""
        return None if self._typed(dict, "an object").get(key) is None else self[key]

    def members(self) -> dict[str, Field]:
        return {key: self[key] for key in self._typed(dict, "an object")}

    def entries(self, length: int | None = None) -> list[Field]:
        values = self._typed(list, "a list")
        if length is not None and len(values) != length:
            raise self.malformed(f"has {len(values)} entries, not {length}")
        return [Field(value, f"{self.path}[{at}]", reads=self.reads) for at, value in enumerate(values)]

    def text(self) -> str:
        return str(self._typed(str, "text"))

    def flag(self) -> bool:
        return bool(self._typed(bool, "true or false"))

    def whole(self, least: int, most: int) -> int:
        if not least <= self._typed(int, "a whole number") <= most:
            raise self.malformed(f"is {excerpt(self.value)}, not from {least} to {most}")
        return int(self.value)

    def number(self) -> Exact:
        """A whole number, or text such as "9/5". A JSON float is refused, since it is not exact."""
        return Exact(self.value) if type(self.value) is int else self._parsed(_number)

    def positive(self) -> Exact:
        if (number := self.number()) <= 0:
            raise self.malformed("is not positive")
        return number

    def interval(self) -> tuple[Ratio, Ratio]:
        """Where a number of a command's output lies: at its `exact` text, or else within its `bounds`."""
        if text := self.get("exact"):
            number = math.inf if text.value == "inf" else text.number()
            return number, number
        low, high = (end._float() for end in self["bounds"].entries(2))
        return low, high

    def _float(self) -> Exact:
        if type(self.value) not in (int, float) or abs(self.value) == math.inf:
            raise self.malformed("is not a finite number")
        return Exact(*self.value.as_integer_ratio())

    def confirm(self, true: Exact) -> None:
        """Rejects a number of a command's output, unless it is `true` or encloses that."""
        low, high = self.interval()
        if not low <= true <= high:
            raise Rejected(f"The file misstates {self.path}, which is {true}.")

    def variant(self, *, additions: bool = False, own: bool = False) -> Variant:
        """A kind must say so if its argument covers `additions`, or if it runs a user's `own` restriction."""
        variant = self._parsed(parse_variant)
        if others := [*(() if additions else variant.additions), *(() if own else variant.own)]:
            raise Rejected(f"No certificate of this kind covers {others[0]}.")
        return variant

    def _parsed(self, parse: Callable[[str], _Parsed]) -> _Parsed:
        text = self.text()
        try:
            return parse(text)
        except InputError as error:
            raise InputError(f"The certificate is malformed at {self.path}. {error}") from None


@dataclass(frozen=True)
class Document(Field):
    """A whole certificate, with what the caller of `check` adds to it."""

    folder: Path = Path()
    given_algorithm: AlgorithmLike | None = None
    on_import: Callable[[Path], None] = lambda file: None
    ran: list[Algorithm | Own] = field(default_factory=list)
    """The code that was loaded for it so far. The verdict assumes what that does."""


def check_format(document: Field, latest: int) -> None:
    if (version := document["format"].whole(1, 2**31)) > latest:
        raise InputError(f"The certificate has format {version}, not {latest}. Upgrade whacamole.")


def read_items(instance: Field) -> list[Entry]:
    items = []
    for at, item in enumerate(instance["items"].entries()):
        weight, first = item["weight"].positive(), item["first"].whole(1, LAST_STEP)
        items.append(Entry(default_name(at), weight, first, item["last"].whole(first, LAST_STEP)))
    if not items:
        raise instance["items"].malformed("is empty")
    return items


def parse_json(data: bytes, path: str, remedy: str) -> Any:
    try:
        return json.loads(data.decode("utf-8-sig"), object_pairs_hook=_object, parse_constant=_constant)
    except RecursionError:
        raise InputError(f"{path} is nested too deeply. {remedy}") from None
    except ValueError as error:
        raise InputError(f"{path} is truncated or is not JSON: {error}. {remedy}") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    # A reader and the checker could each believe a different one of two members with the same key.
    if len(members := dict(pairs)) < len(pairs):
        raise ValueError("an object has the same key twice")
    return members


def _constant(name: str) -> None:
    raise ValueError(f"{name} is no number")
