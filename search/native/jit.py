"""Compiles the kernels of `optimize`, which take more kinds of argument than standalone.py can pass."""

import hashlib
import os
import shutil
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

import numba

from whacamole.models.errors import InputError
from whacamole.models.files.atomic import write_atomically
from whacamole.search.native.background import outlasting
from whacamole.search.native.code_cache import INLINED, NUMBA_OPTIONS, cache_folder, note_no_cache
from whacamole.search.native.plain_numba import compiled_for, fallback, jitted

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_IMPORT = f"from {__name__} import".encode()
_SEAL = "sha256"


class Kernel(Generic[_Arguments, _Result]):
    """An entry point. It releases the interpreter's lock, and may not allocate arrays.

    The functions that it calls are plain ones. Numba caches it in a folder of its own, which is sealed with
    a digest, since Numba would run damaged code.
    """

    def __init__(self, function: Callable[_Arguments, _Result]) -> None:
        self._function, self._lock = function, threading.Lock()
        self.__module__ = function.__module__
        self._compiled: Callable[_Arguments, _Result] | None = None

    def __call__(self, *arguments: _Arguments.args, **none: _Arguments.kwargs) -> _Result:
        if not (compiled := self._compiled):
            with self._lock, outlasting(self._folder, self._compile, arguments):
                compiled = self._compiled = self._compiled or self._compile(arguments)
        return compiled(*arguments, **none)

    def __reduce__(self) -> str:
        """It is pickled as the name that it has in its module."""
        return self._function.__name__

    def is_cached(self) -> bool:
        """Whether a first call will be quick."""
        return bool(self._compiled) or self._is_sealed()

    @cached_property
    def _folder(self) -> Path:
        # Numba notices a change only in the file of the function that it caches, not in those that it calls.
        source = Path(self._function.__code__.co_filename)
        files = [each for each in source.parent.glob("*.py") if _IMPORT in each.read_bytes()]
        # It compiles afresh for each of these too.
        setting = numba.__version__, sys.version, str(source), source.stat().st_mtime
        name = f"{self._function.__name__}-{hashlib.sha256(repr(setting).encode()).hexdigest()[:16]}"
        return cache_folder([*files, Path(__file__)]) / name

    def _compile(self, arguments: tuple[object, ...]) -> Any:
        try:
            return self._through_cache(arguments)
        except (OSError, InputError) as error:
            note_no_cache(self._folder, error)
        except Exception:
            # Another process may have been emptying the folder. Any other cause will show again.
            shutil.rmtree(self._folder, ignore_errors=True)
        try:
            return compiled_for(self._jitted(cache=False), arguments)
        except Exception as error:
            return fallback(self._function, arguments, error)

    def _through_cache(self, arguments: tuple[object, ...]) -> Any:
        if not (was_sealed := self._is_sealed()):
            with suppress(FileNotFoundError):
                shutil.rmtree(self._folder)
            self._folder.mkdir(parents=True, exist_ok=True)
        elif not os.access(self._folder, os.W_OK):
            raise InputError("it is read-only")
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(self._folder)
        try:
            dispatcher = self._jitted(cache=True)
        finally:
            numba.config.CACHE_DIR = usual
        compiled_for(dispatcher, arguments)
        if not (was_sealed and self._is_sealed()):
            write_atomically(self._folder / _SEAL, self._digest())
        return dispatcher

    def _jitted(self, *, cache: bool) -> Any:
        return jitted(self._function, INLINED, cache=cache, nogil=True, **NUMBA_OPTIONS)

    def _digest(self) -> bytes:
        files = sorted(self._folder.rglob("*.nb[ic]"))
        return hashlib.sha256(b"".join(each.read_bytes() for each in files)).digest()

    def _is_sealed(self) -> bool:
        with suppress(OSError):
            return (self._folder / _SEAL).read_bytes() == self._digest()
        return False
