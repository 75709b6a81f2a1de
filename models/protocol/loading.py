"""Finds the algorithm that a user names: a built-in, `file.py:name`, or a function, class or object."""

import ast
import hashlib
import os
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import TypeAlias

from whacamole.models.algorithms import built_ins
from whacamole.models.errors import InputError, excerpt, suggestion
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.constants import Parameters as Parameters
from whacamole.models.protocol.origin import is_users_class
from whacamole.models.protocol.schedulers import Scheduler

AlgorithmLike: TypeAlias = str | Callable[..., object] | Algorithm | object
"""The last stands for an object with a method that picks."""


def load_algorithm(algorithm: AlgorithmLike, parameters: Parameters | None = None) -> Algorithm:
    if isinstance(algorithm, Algorithm):
        return algorithm.with_parameters(parameters) if parameters else algorithm
    if callable(algorithm) or is_users_class(type(algorithm)):
        return Algorithm(algorithm, parameters=parameters)
    if not isinstance(algorithm, str):
        raise InputError(f"{excerpt(algorithm)} is not an algorithm. Give a function or a built-in's name.")
    if algorithm in built_ins():
        return Algorithm(built_ins()[algorithm].function, algorithm, parameters)
    if algorithm.endswith(".py"):
        ways = " or ".join(f"{algorithm}:{name}" for name in _defined_in(Path(algorithm)) or ["function"])
        raise InputError(f"{algorithm} names a file but no function. Write {ways}.")
    file, colon, name = algorithm.rpartition(":")
    if not colon:
        raise InputError(
            f"Unknown algorithm {excerpt(algorithm)}. {suggestion(algorithm, built_ins())} "
            "For your own, write file.py:function."
        )
    module, digest = _import_file(Path(file))
    loaded = Algorithm(_algorithm_in(module, Path(file), name), algorithm, parameters)
    loaded.source_digest = digest
    return loaded


def function_in(path: Path, name: str) -> tuple[Callable[..., object], str]:
    """With the sha256 of the file as it was run."""
    module, digest = _import_file(path)
    if not callable(function := getattr(module, name, None)):
        raise _missing(path, module, name)
    return function, digest


def _algorithm_in(module: ModuleType, path: Path, name: str) -> object:
    """A function, or a class or object of the user's with or without `.method`.

    No library's class is built, since the name may come from a stranger's certificate.
    """
    outer, _, method = name.partition(".")
    found = getattr(module, outer, None)
    kind = found if isinstance(found, type) else type(found)
    if not is_users_class(kind):
        if callable(found) and not (method or isinstance(found, type)):
            return found
        raise _missing(path, module, name)
    if not method:
        return found
    methods = [each for each in dir(kind) if callable(getattr(kind, each, None))]
    if method not in methods:
        public = [each for each in methods if not each.startswith("_")]
        remedy = suggestion(method, public) if public else "Define one that takes `pending`."
        raise InputError(f"{outer} in {path} has no method {excerpt(method)}. {remedy}")
    return Scheduler(kind, method) if found is kind else getattr(found, method)


def _defined_in(path: Path) -> list[str]:
    """The public functions and classes of a file, which is not run. There are none if it cannot be read."""
    try:
        statements = ast.parse(path.read_bytes()).body
    except (OSError, SyntaxError, ValueError):
        return []
    names = (each.name for each in statements if isinstance(each, ast.FunctionDef | ast.ClassDef))
    return [name for name in names if not name.startswith("_")]


def _missing(path: Path, module: ModuleType, name: str) -> InputError:
    own = [key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
    remedy = suggestion(name, own) if own else "Define one that takes `pending`."
    return InputError(f"{path} has no function {excerpt(name)}. {remedy}")


def _import_file(path: Path) -> tuple[ModuleType, str]:
    """The module, and the sha256 of its source."""
    try:
        source = path.read_bytes()
    except OSError as error:
        lacks_suffix = os.path.isfile(f"{path}.py")  # noqa: PTH113 (Path raises on a name that is too long)
        remedy = f"Did you mean {path}.py?" if lacks_suffix else "Check the path."
        raise InputError(f"Cannot read {path}: {error.strerror}. {remedy}") from None
    # A name of its own, so that a user's `random.py` replaces no library. Compiling the text itself
    # avoids stale bytecode when the file is edited twice in a second.
    digest = hashlib.sha256(source).hexdigest()
    module = ModuleType(f"user_algorithm_{digest[:16]}")
    module.__file__ = file = str(path.resolve())
    sys.modules[module.__name__] = module
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    try:
        exec(compile(source, file, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file
        ]
        line = lines[-1] if lines else getattr(error, "lineno", None) or 1
        cause = traceback.format_exception_only(error)[-1].strip()
        raise InputError(
            f"{path}:{line}: the file does not import: {cause}\nCorrect it so that `python {path}` runs."
        ) from error
    return module, digest
