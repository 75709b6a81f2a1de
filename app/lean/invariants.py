"""The theorem about an upper bound at any width or of bounded span.

Lean is given the states and their cones, as lean/Whacamole/Reader.lean reads them. It plays its own cases and
finds its own multipliers, so the certificate's hints are left out.
"""

import math
import re
import textwrap
from collections.abc import Iterator
from itertools import accumulate
from typing import TypeAlias

from whacamole.certificates.hints import completed
from whacamole.certificates.upper_check import traced
from whacamole.checker.document import FORMAT, Document, Field
from whacamole.checker.subject import named_algorithm
from whacamole.checker.upper.stored import read_program
from whacamole.lean.terms import Numbers, Theorem, not_covered, program_definitions, variant_term
from whacamole.models.limits import NAMED_SLOTS
from whacamole.models.numbers.exact import Exact
from whacamole.models.program import Program, View
from whacamole.models.variants import Variant
from whacamole.models.variants.any_width import Arrivals, outline_of, span_of

Data: TypeAlias = "int | tuple[Data, ...] | list[Data]"
"""A list is written after its length, and a tuple without."""

_FIRST_UNKNOWN = 2
_KINDS = ("item", "gap", "owed")
_ARRIVALS = (Arrivals.NOWHERE, Arrivals.AT_THE_END, Arrivals.ANYWHERE)


def invariant_theorem(document: Document, variant: Variant) -> Theorem:
    if document.get("adversary"):
        raise not_covered("a rule that draws at random")
    stored: Field = document
    if document["format"].value == FORMAT:
        stored = Field(completed(document, traced(named_algorithm(document), document))[0])
    program, numbers, ratio = read_program(stored["program"]), Numbers(), stored["ratio"].number()
    if any(isinstance(sight, View) for _, sight in program.roots):
        raise not_covered("a program that is shown a list of all items")
    definitions = program_definitions(program, numbers)
    states = [
        (words, memory, kept, _cones(entry, ratio, numbers))
        for entry in stored["states"].entries()
        for words, _, label in [entry["state"].text().partition(" memory=")]
        for memory, kept in _memories(program, label)
    ]
    data: Data
    if stored["kind"].text() == "any-width":
        checker, reader, (ordered, arrivals) = "AnyWidth", "anyWidth", outline_of(variant)
        owed, seen = (stored[key].whole(0, NAMED_SLOTS) for key in ("most_owed", "most_seen"))
        data = ordered, _ARRIVALS.index(arrivals), owed, seen, [_row_state(*state) for state in states]
    else:
        checker, reader, (deadlines, is_agreeable, _) = "Span", "span", span_of(variant)
        least, span = deadlines.start, deadlines.stop - 1
        data = least, span, is_agreeable, [_span_state(least, span, *state) for state in states]
    text = textwrap.fill(" ".join(map(str, _flat(data))), 110)
    evidence = {"invariant": (f"{checker}.Certificate", f'Reader.{reader}.from "\n{text}"')}
    claim = f"(program.algorithm {{root}}).Competitive {variant_term(variant)} ({{ratio}})"
    return Theorem(numbers, definitions, claim, ratio, checker, evidence)


def _flat(data: Data) -> Iterator[int]:
    if isinstance(data, int):
        yield int(data)
        return
    yield from [len(data)] * isinstance(data, list)
    for entry in data:
        yield from _flat(entry)


def _memories(program: Program, label: str) -> Iterator[tuple[int, list[int]]]:
    """Each memory that a state's name can mean, with the unknown of each kept item."""
    if not label:
        yield 0, []
    for memory, pattern in enumerate(program.memories[1:] if label else (), 1):
        words = re.split(r"\$(\d{1,4})", pattern)
        if found := re.fullmatch("([a-z]+)".join(map(re.escape, words[::2])), label):
            kept = sorted(set(zip(map(int, words[1::2]), found.groups(), strict=True)))
            if len(kept) == len(set(words[1::2])) == len(set(found.groups())):
                yield memory, [_unknown(name) for _, name in kept]


def _unknown(name: str) -> int:
    """Of the coordinate that is called a, b, …, z, aa, …"""
    return (
        sum((ord(letter) - ord("a") + 1) * 26**at for at, letter in enumerate(name[::-1]))
        - 1
        + _FIRST_UNKNOWN
    )


def _cones(state: Field, ratio: Exact, numbers: Numbers) -> Data:
    """A cone without hints is one that play never reaches, and claims nothing."""

    def fact(form: Field, is_strict: bool) -> Data:
        *weights, lead = [number.number() for number in form.entries()] or [Exact(0)]
        # Lean's unknown 0 is the lead times the ratio's denominator.
        factors = [(0, lead), *enumerate([by * ratio.denominator for by in weights], _FIRST_UNKNOWN)]
        scale = math.lcm(*[by.denominator for _, by in factors])
        terms = [(*numbers.parts(by * scale), at) for at, by in factors if by]
        common = math.gcd(*[part for *parts, _ in terms for part in parts])
        return [(a // common, b // common, at) for a, b, at in terms], is_strict and not lead

    return [
        [
            fact(form, key == "positive")
            for key in ("at_least_zero", "positive")
            for form in cone[key].entries()
        ]
        for cone in state["cones"].entries()
        if cone.get("hints") and cone["hints"].value
    ]


def _row_state(words: str, memory: int, kept: list[int], cones: Data) -> Data:
    slots = enumerate(re.findall(r":(item|gap|owed)(,closed)?", words), _FIRST_UNKNOWN)
    row: list[Data] = [
        (_KINDS.index(kind), not closed, at, [kept.index(at)] if at in kept else [])
        for at, (kind, closed) in slots
    ]
    return memory, row, list(kept), cones


def _span_state(least: int, span: int, words: str, memory: int, kept: list[int], cones: Data) -> Data:
    def counts(key: str) -> list[int]:
        found = re.search(rf"\b{key}=(\d{{1,4}}(?:,\d{{1,4}})*)", words)
        return list(map(int, found[1].split(","))) if found else [0]

    places = enumerate([left for left in range(1, span + 1) for _ in range(left)], _FIRST_UNKNOWN)
    packets = {at: (left, True) for at, left in places}
    for name, status, left in re.findall(r"([a-z]+):(pending|gone),deadline=(\d{1,4})", words):
        packets[_unknown(name)] = int(left), status == "pending"
    key: Data = least + counts("stage")[0], list(accumulate(counts("booked"))), counts("latest")[0], memory
    return key, [(at, *packets.get(at, (0, False))) for at in kept], cones
