"""Exact worst-case search for online algorithms that collect weighted items.

Only the names in `__all__` are public. Each is imported when it is first used, which keeps start-up short.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from whacamole.models import shown as _shown

if TYPE_CHECKING:
    from whacamole.api.bound import bound, read_bound
    from whacamole.api.check import check
    from whacamole.api.draw import draw
    from whacamole.api.hunt import hunt
    from whacamole.api.optimize import optimize
    from whacamole.api.prove import prove
    from whacamole.api.regress import regress
    from whacamole.api.replay import replay
    from whacamole.api.table import table
    from whacamole.api.tune import tune
    from whacamole.api.worst_case import worst_case
    from whacamole.models.errors import AlgorithmError, InputError
    from whacamole.models.files.reader import read_instance
    from whacamole.models.files.writer import write_instance
    from whacamole.models.instance import Entry, Instance
    from whacamole.models.item import earliest, heaviest
    from whacamole.models.numbers.enclosed import log
    from whacamole.models.numbers.exact import PHI, Exact, sqrt
    from whacamole.models.plan import contenders, plan
    from whacamole.models.replay.outcome import Replay
    from whacamole.models.results.bound import Bound
    from whacamole.models.results.check import Check
    from whacamole.models.results.drawing import Drawing
    from whacamole.models.results.proof import Proof
    from whacamole.models.results.regression import Regression
    from whacamole.models.results.table import Table
    from whacamole.models.results.tuning import Tuning
    from whacamole.models.results.worst_case import Hunt, WorstCase, WorstWeights

_HOMES = {
    "api.bound": ["read_bound"],
    "models.errors": ["AlgorithmError", "InputError"],
    "models.files.reader": ["read_instance"],
    "models.files.writer": ["write_instance"],
    "models.instance": ["Entry", "Instance"],
    "models.item": ["earliest", "heaviest"],
    "models.numbers.enclosed": ["log"],
    "models.numbers.exact": ["PHI", "Exact", "sqrt"],
    "models.plan": ["contenders", "plan"],
    "models.replay.outcome": ["Replay"],
    "models.results.bound": ["Bound"],
    "models.results.check": ["Check"],
    "models.results.drawing": ["Drawing"],
    "models.results.proof": ["Proof"],
    "models.results.regression": ["Regression"],
    "models.results.table": ["Table"],
    "models.results.tuning": ["Tuning"],
    "models.results.worst_case": ["Hunt", "WorstCase", "WorstWeights"],
}
"""Where each public name is defined, but for the functions that have a file of their name in `api`."""

__all__ = [
    "PHI",
    "AlgorithmError",
    "Bound",
    "Check",
    "Drawing",
    "Entry",
    "Exact",
    "Hunt",
    "InputError",
    "Instance",
    "Proof",
    "Regression",
    "Replay",
    "Table",
    "Tuning",
    "WorstCase",
    "WorstWeights",
    "bound",
    "check",
    "contenders",
    "draw",
    "earliest",
    "heaviest",
    "hunt",
    "log",
    "optimize",
    "plan",
    "prove",
    "read_bound",
    "read_instance",
    "regress",
    "replay",
    "sqrt",
    "table",
    "tune",
    "worst_case",
    "write_instance",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = next((home for home, names in _HOMES.items() if name in names), f"api.{name}")
    return getattr(import_module(f"{__name__}.{home}"), name)


def __dir__() -> list[str]:
    return __all__


_shown.plug_in(lambda *request: import_module(f"{__name__}.forms").render(*request))
