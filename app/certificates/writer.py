"""The header that every certificate has, and how one is written to a file."""

import json
import os
from collections.abc import Mapping
from pathlib import Path

from whacamole.checker.document import FORMAT
from whacamole.models.algorithms import built_ins
from whacamole.models.files.atomic import PathLike, write_atomically
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.constants import setting_text
from whacamole.models.variants import Variant

_DENSE = (",", ":")


def certificate(
    kind: str, variant: str, members: Mapping[str, object], algorithm: Algorithm | None = None
) -> dict[str, object]:
    """A claim about every algorithm of a kind names none."""
    subject = {"algorithm": _algorithm_json(algorithm)} if algorithm else {}
    return {"format": FORMAT, "kind": kind, **subject, "variant": variant, **members}


def _algorithm_json(algorithm: Algorithm) -> dict[str, object]:
    constants = {name: setting_text(value) for name, value in algorithm.settings.items()}
    if algorithm.name in built_ins() and built_ins()[algorithm.name].function is algorithm.function:
        # No hash: a later release may reword a built-in, and the checker runs whatever it is then.
        return {"source": "built-in", "name": algorithm.name, "parameters": constants}
    return {**_code_json(algorithm.name, algorithm.source_digest), "parameters": constants}


def _code_json(name: str, digest: str | None) -> dict[str, object]:
    if digest:
        file, _, function = name.rpartition(":")
        return {"source": "file", "name": function, "file": str(Path(file).resolve()), "sha256": digest}
    return {"source": "function", "name": name}


def model_members(variant: Variant, rival: Algorithm | None) -> dict[str, object]:
    """The members that fix the code of a rival and of a user's restrictions."""
    members: dict[str, object] = {"versus": _algorithm_json(rival)} if rival else {}
    return members | (
        {"restrictions": [_code_json(str(rule), rule.source_digest) for rule in variant.own]}
        if variant.own
        else {}
    )


def _seen_from(certificate: PathLike, file: str) -> str:
    """A path that holds wherever the two files are moved together."""
    try:
        return Path(os.path.relpath(file, Path(certificate).resolve().parent)).as_posix()
    except ValueError:
        # No path leads from one drive of Windows to another.
        return file


def _relative(value: object, certificate: PathLike) -> object:
    if isinstance(value, dict) and value.get("source") == "file":
        return value | {"file": _seen_from(certificate, value["file"])}
    return value


def write_certificate(path: PathLike, document: Mapping[str, object]) -> None:
    """One member, one state and one node on each line."""
    located = {
        key: [_relative(each, path) for each in value]
        if key == "restrictions" and isinstance(value, list)
        else _relative(value, path)
        for key, value in document.items()
    }
    write_atomically(path, _text(located, "") + "\n")


def _text(members: Mapping[str, object], indent: str) -> str:
    lines = []
    for key, value in members.items():
        if key == "program" and isinstance(value, dict):
            text = _text(value, "  ")
        elif key in ("calls", "nodes", "states") and isinstance(value, list):
            rows = [f"\n{indent}    {json.dumps(each, separators=_DENSE)}" for each in value]
            text = f"[{','.join(rows)}\n{indent}  ]"
        else:
            text = json.dumps(value, separators=_DENSE if key == "sums" else None)
        lines.append(f'{indent}  "{key}": {text}')
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
