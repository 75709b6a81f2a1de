"""The variants of the problem. Any named `Rule` in a file of this folder is picked up."""

import pkgutil
import re
from collections.abc import Sequence
from functools import cache, lru_cache
from importlib import import_module

from whacamole.models.errors import InputError, excerpt, suggestion
from whacamole.models.limits import LARGEST_ADDITION
from whacamole.models.variants.own import Own
from whacamole.models.variants.rule import LAST_DELETED, Addition, Base, Board, Rule, Slot, Spent
from whacamole.models.variants.variant import LoadedName, Variant

__all__ = [
    "LAST_DELETED",
    "Base",
    "Board",
    "Slot",
    "Spent",
    "Variant",
    "joined",
    "known_rules",
    "parse_rules",
    "parse_variant",
]

_LONGEST_TEXT = 1000


@cache
def known_rules() -> dict[str, type[Rule]]:
    names = [found.name for found in pkgutil.iter_modules(__path__) if found.name != "loading"]
    modules = [import_module(f"{__name__}.{name}") for name in names]
    return {
        value.name: value
        for module in modules
        for value in vars(module).values()
        if isinstance(value, type) and issubclass(value, Rule) and hasattr(value, "name") and value is not Own
    }


def parse_variant(text: str) -> Variant:
    """The variant named by a base and restrictions joined by `+`, such as `queue+decremental`.

    The text may come from any file, so this runs no code: a restriction `file.py:function` is only named.
    """
    if isinstance(text, LoadedName):
        return text.variant
    if not isinstance(text, str):
        raise InputError(f"{excerpt(text)} is not a variant. Name one as text, such as 'queue+decremental'.")
    return _parsed(text)


@lru_cache(maxsize=64)
def _parsed(text: str) -> Variant:
    """A hunt replays thousands of instances a second, and each names its variant."""
    return joined(parse_rules(text))


def parse_rules(text: str) -> list[Rule]:
    if len(text) > _LONGEST_TEXT:
        raise InputError(f"The variant {excerpt(text)} is too long. Keep it to {_LONGEST_TEXT} characters.")
    # A path may hold a plus. It runs from the part with the first slash to the colon before its function.
    parts = [part.strip() for part in re.findall(r"(?:^|\+)([^+:]*[/\\][^:]*:[^+]*|[^+]*)", text)]
    return [Own(part) if ":" in part and part.isprintable() else _parse_rule(part.lower()) for part in parts]


def joined(rules: Sequence[Rule]) -> Variant:
    """The variant with these rules, if they make sense together."""
    text = "+".join(map(str, rules))
    bases = [rule for rule in rules if isinstance(rule, Base)]
    if len(bases) != 1:
        names = ", ".join(name for name, rule in known_rules().items() if issubclass(rule, Base))
        raise InputError(f"The variant {excerpt(text)} has {len(bases)} bases. Name exactly one of: {names}.")
    for rule in rules:
        if sum(other.name == rule.name for other in rules) > 1 and not isinstance(rule, Own):
            raise InputError(f"The variant {excerpt(text)} has {rule.name} twice. Keep one.")
        if conflict := rule.conflict(bases[0]):
            raise InputError(
                f"The variant {excerpt(text)} is contradictory: {conflict}. Drop it, or take another base."
            )
        for other in rules:
            if other is not rule and (clash := rule.clash(other)):
                raise InputError(f"The variant {excerpt(text)} is contradictory: {clash}. Keep one.")
    return Variant(bases[0], [rule for rule in rules if rule is not bases[0]])


def _parse_rule(word: str) -> Rule:
    match = re.fullmatch(r"([a-z-]+)([0-9]{0,9})", word)
    rule = known_rules().get(match[1]) if match else None
    if word.endswith(".py"):
        raise InputError(f"{excerpt(word)} names a file but no function. Write it as file.py:function.")
    if match is None or rule is None or (match[2] and not rule.takes_limit):
        names = [name + "K" * rule.takes_limit for name, rule in known_rules().items()]
        raise InputError(f"Unknown base or restriction {excerpt(word)}. {suggestion(word, names)}")
    limit = int(match[2] or 0)
    if rule.takes_limit and limit < 1:
        raise InputError(f"{rule.name} needs a number of at least 1. Write it like {rule.name}3.")
    if issubclass(rule, Addition) and limit > LARGEST_ADDITION:
        raise InputError(f"{word} is out of range. Keep its number to {LARGEST_ADDITION}.")
    return rule(limit)
