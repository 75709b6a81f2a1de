"""Compiles a kernel with Numba once, and afterwards runs its machine code without Numba.

Importing Numba and opening its cache takes longer than most searches do. Here the object code is stored, and
llvmlite loads it. The kernel and all that it calls are plain functions. It takes ints and `Packed` tuples.
"""

import ctypes
import hashlib
import threading
from array import array
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import accumulate, chain
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numpy as np

from whacamole.models.errors import InputError
from whacamole.models.files.atomic import write_atomically
from whacamole.search.native.background import outlasting
from whacamole.search.native.code_cache import Layout, cache_folder, note_no_cache

_ENTRY = "whacamole_entry"
_ERROR = ctypes.c_int64()


class Packed:
    """A named tuple as machine words: each int itself, and the address and shape of each array."""

    def __init__(self, fields: tuple[Any, ...]) -> None:
        self.fields = fields
        self.layout: Layout = type(fields), tuple(map(_kind, fields))
        words = list(map(_words, fields))
        self._starts = [0, *accumulate(map(len, words))]
        self._words = array("q", chain(*words))
        self.address = self._words.buffer_info()[0]

    def update(self, fields: tuple[Any, ...]) -> None:
        """Stands for other values of the same types from now on. Only those that differ cost time."""
        for at, (old, new) in enumerate(zip(self.fields, fields, strict=True)):
            if new is not old:
                assert _kind(new) == self.layout[1][at]
                self._words[self._starts[at] : self._starts[at + 1]] = array("q", _words(new))
        self.fields = fields


def _kind(field: object) -> tuple[str, int] | None:
    return (field.dtype.char, field.ndim) if isinstance(field, np.ndarray) else None


def _words(field: Any) -> tuple[int, ...]:
    if isinstance(field, np.ndarray):
        return ctypes.addressof(ctypes.c_char.from_buffer(field.data)), *field.shape
    return (field,)


class Standalone:
    """A kernel that returns an int. It releases the interpreter's lock, and may not allocate arrays."""

    def __init__(self, function: Callable[..., int]) -> None:
        self._function = function
        self._lock = threading.Lock()
        self._entries: dict[tuple[Layout | None, ...], Callable[..., int]] = {}
        self._last: tuple[list[Layout | None], Callable[..., int]] | None = None
        self._owners: list[object] = []
        self._plain: Callable[..., int] | None = None

    def __call__(self, *arguments: Packed | int) -> int:
        if self._plain:
            return self._plain(*_unpacked(arguments))
        layouts: list[Layout | None] = []
        words = []
        for each in arguments:
            layouts.append(each.layout if type(each) is Packed else None)
            words.append(each.address if type(each) is Packed else each)
        # Comparing with the last call's layouts is far quicker than hashing them.
        if not (last := self._last) or last[0] != layouts:
            if not (entry := self._prepare(tuple(layouts), arguments)):
                return self(*arguments)
            last = self._last = layouts, entry
        entry = last[1]
        # The error's place is written only if the kernel raises, and then nothing is read.
        if entry(result := ctypes.c_int64(), _ERROR, *words):
            raise RuntimeError(f"the kernel {self._function.__name__} raised an exception")
        return result.value

    def is_cached(self) -> bool:
        """Whether a first call will be quick."""
        if self._entries or self._plain:
            return True
        with suppress(Exception):
            return any(self._folder().glob(f"{self._machine_name()}-*.o"))
        return False

    def _folder(self) -> Path:
        sources = Path(self._function.__code__.co_filename).parent.glob("*.py")
        return cache_folder([*sources, Path(__file__), Path(__file__).with_name("object_code.py")])

    def _machine_name(self) -> str:
        machine = llvm.get_process_triple(), llvm.get_host_cpu_name(), _features(), llvm.llvm_version_info
        return f"{self._function.__name__}-{_digest(repr(machine).encode()).hex()[:16]}"

    def _prepare(
        self, layouts: tuple[Layout | None, ...], arguments: Sequence[Packed | int]
    ) -> Callable[..., int] | None:
        """None if `_plain` has to serve, since the internals of Numba or llvmlite are not as expected."""
        with self._lock:
            if layouts not in self._entries and not self._plain:
                try:
                    self._entries[layouts] = self._entry(layouts)
                except Exception as error:
                    from whacamole.search.native.plain_numba import fallback

                    self._plain = fallback(self._function, _unpacked(arguments), error)
            return self._entries.get(layouts)

    def _entry(self, layouts: Sequence[Layout | None]) -> Callable[..., int]:
        types = _digest(repr(layouts).encode()).hex()[:16]
        address = self._address(layouts, self._folder() / f"{self._machine_name()}-{types}.o")
        place = ctypes.POINTER(ctypes.c_int64)
        return ctypes.CFUNCTYPE(ctypes.c_int32, place, place, *[ctypes.c_int64] * len(layouts))(address)

    def _address(self, layouts: Sequence[Layout | None], path: Path) -> int:
        if (code := _stored(path)) is None:
            with outlasting(path, _compiled, self._function, layouts, path):
                code = _compiled(self._function, layouts, path)
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        self._owners += engine, code
        if not (address := int(engine.get_function_address(_ENTRY))):
            raise LookupError("the code has no entry")
        return address


def _compiled(function: Callable[..., int], layouts: Sequence[Layout | None], path: Path) -> bytes:
    """The object code, which is also stored at `path`."""
    from whacamole.search.native.object_code import object_code

    code, stands_alone = object_code(function, layouts, _ENTRY, _target_machine())
    if stands_alone:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, code + _digest(code))
        except (OSError, InputError) as error:
            note_no_cache(path, error)
    return code


def _unpacked(arguments: Sequence[Packed | int]) -> tuple[object, ...]:
    return tuple(each.fields if isinstance(each, Packed) else each for each in arguments)


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()


def _stored(path: Path) -> bytes | None:
    """The code in a file that ends with its digest. A damaged one is compiled again."""
    with suppress(OSError):
        content = path.read_bytes()
        if _digest(content[:-32]) == content[-32:]:
            return content[:-32]
    return None


def _features() -> str:
    with suppress(RuntimeError):
        return str(llvm.get_host_cpu_features().flatten())
    return ""


def _target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(llvm.get_host_cpu_name(), _features(), opt=3, jit=True)
