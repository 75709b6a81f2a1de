"""Reads the variant that a caller asks for. This alone loads the code of a user's restriction."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias

from whacamole.models.errors import InputError, excerpt
from whacamole.models.protocol.loading import function_in
from whacamole.models.variants import joined, parse_rules, parse_variant
from whacamole.models.variants.own import Own
from whacamole.models.variants.rule import Rule
from whacamole.models.variants.variant import LoadedName, Variant

VariantLike: TypeAlias = str | Sequence[str | Callable[..., object]]


def load_variant(on: VariantLike) -> Variant:
    """`on` must come from the caller, and never from a file: each `file.py:function` in it is imported."""
    if isinstance(on, LoadedName) or not isinstance(on, str | tuple | list):
        return parse_variant(on)  # type: ignore[arg-type]
    rules = [rule for part in ([on] if isinstance(on, str) else on) for rule in _rules(part)]
    # A mistake in the names is reported before any code runs.
    joined(rules)
    return joined([_loaded(rule) if isinstance(rule, Own) and not rule.function else rule for rule in rules])


def _rules(part: object) -> Sequence[Rule]:
    if isinstance(part, LoadedName):
        return part.variant.rules
    if isinstance(part, str):
        return parse_rules(part)
    if not callable(part):
        raise InputError(
            f"{excerpt(part)} is no part of a variant. Give a name such as 'packets', or a function."
        )
    name = getattr(part, "__name__", "")
    return [Own(f"python:{name if name.isidentifier() else 'function'}", part)]


def _loaded(rule: Own) -> Own:
    file, _, name = rule.label.rpartition(":")
    if file == "python":
        raise InputError(
            f"The restriction {rule} was a function in a Python program. Pass it again, as in "
            f"on=('packets', {name}), or name its file as file.py:{name}."
        )
    return Own(rule.label, *function_in(Path(file), name))
