"""Restates a command's JSON output, or an instance file, as the certificate of what it claims.

Nothing here is trusted: the checker verifies the certificate, and prints only what that proves. A member
that is read here counts as verified, so one that the certificate backs only in part is read by `_peek`.
"""

from pathlib import Path
from typing import Any, cast

from whacamole.certificates.writer import certificate
from whacamole.checker.document import Field, parse_json
from whacamole.models.algorithms import built_ins
from whacamole.models.errors import InputError, option
from whacamole.models.files.atomic import PathLike
from whacamole.models.files.decoding import read_bytes
from whacamole.models.files.json_text import check_depth, recorded_constants
from whacamole.models.files.kinds import ADAPTIVE_WITNESS, is_bound_output, item_lists, why_no_instance
from whacamole.models.files.reader import check_no_deadlines, read_instance
from whacamole.models.files.writer import instance_json
from whacamole.models.instance import Instance
from whacamole.models.numbers.exact import ZERO, Exact
from whacamole.models.numbers.infinitesimal import WithEps
from whacamole.models.replay.closeness import least_shown

_TABLE = object()
_MEMBERS_OF = {
    "strategy": ("opening", "weights"),
    "memoryless": ("answers", "weights"),
    "randomized-adaptive": ("nodes", "instances"),
    "randomized-memoryless": ("pending",),
    "randomized-oblivious": ("instances",),
}
"""What a strategy in the output of `bound` holds. It is of the first kind whose first key it has."""


def read_file(path: PathLike) -> Field:
    """The JSON in a file, or a mark that the file is a table."""
    remedy = f"Give the JSON file that {option('certificate')} wrote, whole."
    data = read_bytes(Path(path), remedy)
    try:
        check_depth(data, str(path), remedy)
        return Field(parse_json(data, str(path), remedy))
    except InputError:
        if Path(path).suffix.lower() not in (".csv", ".tsv", ".txt", ".md", ".jsonl", ".ndjson"):
            raise
        return Field(_TABLE)


def as_certificate(
    content: Field, path: PathLike, *, is_algorithm_given: bool, deadlines: str | None = None
) -> dict[str, Any]:
    """`content` is what `read_file` gave. A certificate is returned as it is."""
    members = content.value
    if (items := _listed_items(content)) or members is _TABLE:
        # The reader verifies the items, and names any column that it ignores.
        content.reads.update((id(item), key) for item in items if type(item) is dict for key in item)
        return _of_instance(read_instance(path, deadlines=deadlines), path, is_algorithm_given)
    check_no_deadlines(deadlines, str(path))
    if kind := _peek(content, "kind"):
        if kind.value == ADAPTIVE_WITNESS and "algorithm" not in members:
            return _of_result(Field({"witness": members}, reads=content.reads), is_algorithm_given)
        return cast("dict[str, Any]", members)
    if is_bound_output(members):
        return _of_bound(content, path)
    if _peek(content, "witness"):
        return _of_result(content, is_algorithm_given)
    if cause := why_no_instance(members):
        raise InputError(f"{path} {cause}")
    raise InputError(
        f"{path} is no certificate, result or instance. Give a file that {option('certificate')} wrote, "
        "or a command's JSON."
    )


def _peek(content: Field, key: str) -> Field | None:
    return Field(content.value, content.path).get(key)


def _listed_items(content: Field) -> list[Any]:
    """The items that the file lists, if it is an instance."""
    if not isinstance(content.value, dict):
        return content.value if isinstance(content.value, list) else []
    spelled = {key.strip().lower(): key for key in content.value}
    keys = item_lists({plain: content.value[key] for plain, key in spelled.items()})
    return list(content[spelled[keys[0]]].value) if keys and "kind" not in content.value else []


def _of_instance(instance: Instance, path: PathLike, is_algorithm_given: bool) -> dict[str, Any]:
    if any(isinstance(item.weight, WithEps) for item in instance.items):
        raise InputError(f"{path} has weights with eps, and `check` needs real ones. Use `replay` for it.")
    return _of_result(Field({"witness": instance_json(instance)}), is_algorithm_given)


def _of_result(content: Field, is_algorithm_given: bool) -> dict[str, Any]:
    witness = content["witness"]
    members: dict[str, object] = {"algorithm": _subject(content, is_algorithm_given)}
    members |= _ratio_claims(content) | _scope(content)
    if rival := content.get("versus"):
        source = "built-in" if rival.text() in built_ins() else "function"
        members["versus"] = {"source": source, "name": rival.text(), "parameters": {}}
    if (named := witness.get("kind")) and named.value == ADAPTIVE_WITNESS:
        kind = ADAPTIVE_WITNESS
        members |= {key: witness[key].value for key in ("root", "opt", "gain") if key in witness.value}
    else:
        kind, members["witness"] = "witness", witness.value
    variant = content.get("variant") or witness.get("variant")
    return _in_format_of(content, certificate(kind, variant.value if variant else "queue", members))


def _subject(content: Field, is_algorithm_given: bool) -> dict[str, object]:
    named, settings = content.get("algorithm"), content.get("parameters")
    if not (named or is_algorithm_given):
        raise InputError(f"This is a witness, and names no algorithm. Name one with {option('algorithm')}.")
    name, constants = named.text() if named else "", settings.members() if settings else {}
    return {
        "source": "built-in" if name in built_ins() else "function",
        "name": name,
        "parameters": recorded_constants({key: each.value for key, each in constants.items()}),
    }


def _ratio_claims(content: Field) -> dict[str, str]:
    """A result's witness comes within 0.1% of its ratio, beats a refuted claim, and beats no other figure."""
    figures = {key: _peek(content, key) for key in ("ratio", "lower", "upper")}
    reached, verdict = figures["lower"] or figures["ratio"], _peek(content, "verdict")
    # A pattern may come close to its limit only on an instance that is too long to print.
    is_close = reached and not _peek(content, "pattern")
    claims = {"at_least": str(least_shown(reached.interval()[0]) if reached and is_close else ZERO)}
    if verdict and verdict.value == "proved":
        figures["claim"] = _peek(content, "claim")
    elif verdict and verdict.value == "refuted" and content["verdict"]:
        claims["exceeds"] = str(content["claim"].interval()[1])
    ceilings = [figure.interval()[1] for figure in figures.values() if figure]
    if finite := [ceiling for ceiling in ceilings if isinstance(ceiling, Exact)]:
        claims["at_most"] = str(min(finite))
    return claims


def _scope(content: Field) -> dict[str, object]:
    """The limits that a result's witness must keep. That a search reached them is not shown."""
    scope = {
        key: limit.value for key in ("items", "steps", "longest_deadline") if (limit := _peek(content, key))
    }
    if weights := _peek(content, "weights"):
        scope["weights"] = [each["exact"].value for each in weights.entries()]
    return scope


def _in_format_of(content: Field, document: dict[str, Any]) -> dict[str, Any]:
    """The checker must see the version that the file claims."""
    return document | {"format": content.value.get("format", document["format"])}


def _of_bound(content: Field, path: PathLike) -> dict[str, Any]:
    if not (strategy := content.get("strategy")):
        raise InputError(
            f"{path} is from a `bound` that stopped before it had a strategy. Give it more time."
        )
    if not (kind := next((kind for kind, keys in _MEMBERS_OF.items() if _peek(strategy, keys[0])), None)):
        raise strategy.malformed("is of no known kind")
    members = {key: strategy[key].value for key in _MEMBERS_OF[kind]}
    if kind == "randomized-oblivious":
        members["instances"] = [
            {"probability": each["probability"]["exact"].value, "items": each["instance"]["items"].value}
            for each in strategy["instances"].entries()
        ]
    elif kind == "randomized-memoryless":
        members["pending"] = [
            {key: each[key]["exact"].value for key in ("weight", "probability")}
            for each in strategy["pending"].entries()
        ]
    header = certificate(kind, content["variant"].value, {"ratio": content["ratio"]["exact"].value})
    return members | _in_format_of(content, header)
