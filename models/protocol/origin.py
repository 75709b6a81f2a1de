"""Tells the user's code from Python's, a library's and this package's."""

import os
import site
import sys
import sysconfig
from pathlib import Path
from types import CodeType, ModuleType

IMMUTABLE = 1 << 8
"""Py_TPFLAGS_IMMUTABLETYPE, which no class statement sets."""
_BUILT_INS = "whacamole.models.algorithms"
_HOMES = (
    *(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")),
    *site.getsitepackages(),
    site.getusersitepackages(),
    # A tool may lay one environment over another.
    *(folder for folder in sys.path if Path(folder).name in ("dist-packages", "site-packages")),
    str(Path(__file__).parents[2]),
)
_NOT_THE_USERS = (*(home + os.sep for home in _HOMES), "<frozen")


def is_users_file(file: str) -> bool:
    """Whether it lies outside the folders in which this Python has its libraries."""
    return not file.startswith(_NOT_THE_USERS)


def is_users_module(module: ModuleType | None) -> bool:
    """A module that is not loaded came by value from another process, and so is the user's."""
    if module is None or module.__name__ == "__main__":
        return True
    return is_users_file(getattr(module, "__file__", None) or "<frozen")


def is_users_class(kind: type) -> bool:
    """Some types of compiled libraries name no module, or one that does not exist."""
    module = kind.__module__
    return (
        isinstance(module, str)
        and kind.__flags__ & IMMUTABLE == 0
        and is_users_module(sys.modules.get(module))
    )


def package_of(function: object) -> str:
    """The package that an algorithm is part of, or "" for Python's own and the rest of this one."""
    module = str(getattr(function, "__module__", ""))
    if (package := module.partition(".")[0]) == "whacamole":
        return _BUILT_INS if module.startswith(_BUILT_INS) else ""
    return "" if package in sys.stdlib_module_names else package


def place_of_code(code: CodeType) -> str:
    return f"{short_path(code.co_filename)}:{code.co_firstlineno}"


def short_path(file: str) -> str:
    path = Path(file)
    return str(path.relative_to(Path.cwd())) if path.is_relative_to(Path.cwd()) else file
