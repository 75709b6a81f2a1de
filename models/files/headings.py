"""What the heading of a column means: which field it names, and what its brackets add to that."""

import re
import unicodedata
from enum import IntEnum
from typing import NamedTuple

from whacamole.models.files.cells import uncoloured

SYNONYMS = {
    "name": ("item", "id", "label", "job", "packet"),
    "weight": ("value", "w", "profit"),
    "first": ("release", "released", "arrival", "arrives", "start", "r"),
    "last": ("deadline", "due", "end", "d"),
    "variant": (),
    "count": ("multiplicity", "copies", "quantity", "qty"),
}
_LOOSE_SYNONYMS = {
    "name": ("task", "activity"),
    "weight": ("reward", "gain", "benefit", "utility", "revenue", "payoff", "val", "wt", "v"),
    "first": ("arrive", "arrived", "ready", "available", "submit", "submitted", "submission", "a"),
    "last": ("expiry", "expires", "expiration", "dl"),
}
# A job that misses its deadline costs its penalty, so a schedule gains the penalties that it avoids.
_LAST_RESORTS = {
    "weight": (
        "penalty",
        "penalties",
        "fine",
        "payment",
        "pay",
        "payout",
        "price",
        "prize",
        "bid",
        "fee",
        "income",
        "earning",
        "worth",
        "score",
        "importance",
    ),
    "count": ("amount", "cnt"),
}
_LIFETIMES = ("ttl", "timetolive", "lifetime", "lifespan")

_FIELD_OF = {word: field for field, words in SYNONYMS.items() for word in (field, *words)}
_LOOSE_FIELD_OF = (
    _FIELD_OF
    | {
        word: field
        for table in (_LOOSE_SYNONYMS, _LAST_RESORTS)
        for field, words in table.items()
        for word in words
    }
    | dict.fromkeys(_LIFETIMES, "last")
)
_USUAL = re.compile(rf"(?:item|job|packet)?({'|'.join(_FIELD_OF)})(?:s|step|time|date|slot)?")
_COUNTING = "relative|rel|absolute|abs|inclusive|exclusive"
_LOOSE = re.compile(
    rf"(?:item|job|packet|task|process|request)?({_COUNTING})?({'|'.join(_LOOSE_FIELD_OF)})"
    rf"(?:s|step|time|date|slot|at|by|no|number)?({_COUNTING})?[ijk]?"
)

_THINGS = "(?:item|job|packet|pkt|task|request)s"
_NUMBER_OF_THINGS = re.compile(rf"(n|no|nr|num|number|count|amount|quantity)(of)?({_THINGS}|arrivals|copies)")
_LIKELY_COUNT = re.compile(
    rf"{_THINGS}|(n|num|number|freq|frequency|times|repeats?|repetitions|occurrences|units|volume|demand|"
    r"batch|batchsize)[ijk]?"
)

_SURE_DURATION = re.compile(r"(proc(ess(ing)?)?|run(ning)?|burst|exec(ution)?|service|cpu)time|duration|wcet")
_LIKELY_DURATION = re.compile(
    r"(job|task|packet|cpu|est|estimated|expected|required|total)?"
    r"(p|proc|processing|burst|exec|execution|service|computation|transmission|wall|dur|len|length|size|work|"
    r"workload|time|slots)(time|slots|units)?(required|needed|taken)?(s|ms|secs?|mins?|steps|slots|units|bytes)?[ijk]?"
)
_NO_RELEASE = re.compile(
    r"(s|sr|sl|serial|row)?(no|nr|num|number)?|[ijkn]|index|unnamed\d+|pid|process|request|priority|prio|"
    r"penalty|cost|machine|class|type|group"
)

_ARRIVAL = r"(\w+ ){0,2}(releas|arriv)\w*"
_SENSES = {
    "relative": rf"relativ\w*|rel|offset|ttl|left|remaining|time to live|(after|from|since) {_ARRIVAL}",
    "absolute": r"absolute|abs|(not|non) relative",
    "exclusive": r"exclusive|excl|excluded|(not|non) (inclusive|included)",
    "inclusive": r"inclusive|incl|included|(not|non) (exclusive|excluded)",
}
_SENSE = re.compile("|".join(rf"\b(?P<{sense}>{words})\b" for sense, words in _SENSES.items()))
_CHANGES_MEANING = {
    "weight": re.compile(r"\b(log\d*|ln|db|inverse|reciprocal|negated|negative|rank|cumulative|lower is)\b"),
    "first": re.compile(r"\b(delta|gap|inter ?arrival|previous|slack|laxity|duration)\b"),
    "last": re.compile(
        rf"\b(delta|gap|previous|slack|laxity|duration|processing|(rel\w*|offset) (to|from) (?!{_ARRIVAL}))\b"
    ),
}
_TIME_UNITS = {
    "ns": "ns|nanoseconds?",
    "µs": "us|μs|microseconds?",
    "ms": "ms|msecs?|milliseconds?",
    "seconds": "s|secs?|seconds?",
    "minutes": "mins?|minutes?",
    "hours": "h|hrs?|hours?",
    "days": "days?",
    "weeks": "weeks?",
}
_HARMLESS = re.compile(
    r"in|to|the|of|time|steps?|slots?|ticks?|rounds?|units?|points?|pts|usd|eur|gbp|inr|rs|kg|"
    rf"release|arrival|[a-z][ijk]?|{'|'.join(_TIME_UNITS.values())}"
)


class Fit(IntEnum):
    """How surely a heading names its field. Of several for one field, the surest is read."""

    EXACT = 0
    OWN_NAME = 1
    SYNONYM = 2
    LOOSE = 3
    RELATIVE = 4
    LAST_RESORT = 5


class Heading(NamedTuple):
    field: str
    fit: Fit
    senses: frozenset[str]
    """Which of relative, absolute, inclusive and exclusive it says."""
    unit: str | None
    """Of time."""
    obstacle: str | None
    """Words that give the column a meaning in which it cannot be read."""
    is_understood: bool
    """Whether every word in its brackets is known."""


def _split(text: str) -> tuple[str, str]:
    """The letters and digits before the first bracket, and the words from there on."""
    before, *after = re.split(
        r"[(\[]", unicodedata.normalize("NFKC", uncoloured(text[:200])).casefold(), maxsplit=1
    )
    return re.sub(r"[\W_]", "", before), re.sub(r"[\W_]+", " ", "".join(after)).strip()


def read_heading(text: str) -> Heading | None:
    """What a heading such as ` Release_Time (steps)` or `$d_j$` names, if it names a field."""
    core, remark = _split(text)
    if usual := _USUAL.fullmatch(core):
        field = _FIELD_OF[usual[1]]
        fit = (
            Fit.EXACT if text.strip().lower() == field else Fit.OWN_NAME if usual[1] == field else Fit.SYNONYM
        )
    elif loose := _LOOSE.fullmatch(core):
        field = _LOOSE_FIELD_OF[loose[2]]
        fit = Fit.LAST_RESORT if loose[2] in _LAST_RESORTS.get(field, ()) else Fit.LOOSE
        remark = " ".join(filter(None, [loose[1], loose[3], "relative" * (loose[2] in _LIFETIMES), remark]))
    elif _NUMBER_OF_THINGS.fullmatch(core):
        field, fit = "count", Fit.LOOSE
    else:
        return None
    # `#packets` counts them, where `packet #` names one.
    if field == "name" and text.lstrip().startswith("#") and text.lstrip()[1:2].isalpha() and core[-1] == "s":
        field, fit = "count", Fit.LOOSE
    if field not in _CHANGES_MEANING:
        return Heading(field, fit, frozenset(), None, None, True)
    senses = frozenset(str(found.lastgroup) for found in _SENSE.finditer(remark) if field != "weight")
    words = _SENSE.sub("", remark).split()
    unit = next(
        (name for name, forms in _TIME_UNITS.items() for word in words if re.fullmatch(forms, word)), None
    )
    obstacle = found[1] if (found := _CHANGES_MEANING[field].search(remark)) else None
    if field == "first":
        obstacle = obstacle or min(senses & {"relative", "exclusive"}, default=None)
    elif {"relative", "absolute"} <= senses or {"inclusive", "exclusive"} <= senses:
        obstacle = remark
    fit = Fit.RELATIVE if "relative" in senses else fit
    return Heading(field, fit, senses, unit, obstacle, all(map(_HARMLESS.fullmatch, words)))


def may_name_items(text: str) -> bool:
    """For a heading of arrivals."""
    return _split(text)[0] in ("a", "ai", "aj", "ak") and not _split(text)[1]


def may_count_items(text: str) -> bool:
    """Such as `n` or `packets`, which may also number the rows."""
    return bool(_LIKELY_COUNT.fullmatch(_split(text)[0]))


def is_surely_a_duration(text: str) -> bool:
    return bool(_SURE_DURATION.search("".join(_split(text)).replace(" ", "")))


def may_be_a_duration(text: str) -> bool:
    """Such as `size`, `time` or `p_j`, which are one if they hold numbers."""
    return bool(_LIKELY_DURATION.fullmatch(_split(text)[0]))


def is_no_release(text: str) -> bool:
    """Such as a row's number or a priority, though they may be small numbers too."""
    return bool(_NO_RELEASE.fullmatch(_split(text)[0]))
