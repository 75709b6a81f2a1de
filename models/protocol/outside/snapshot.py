"""Shows a change that no holder has set back. It looks at whole objects, whatever the code names."""

from collections.abc import Iterator, Mapping
from enum import Flag
from types import MemberDescriptorType, ModuleType
from typing import Any

from whacamole.models.protocol.origin import IMMUTABLE
from whacamole.models.protocol.outside.holders import attribute
from whacamole.models.protocol.source import is_special


class Snapshot:
    def __init__(self, objects: Mapping[str, object]) -> None:
        """A module is left out: its variables change only by name, and some are only written to."""
        self._parts = [
            (label, each, _parts(each)) for label, each in objects.items() if _has_attributes(each)
        ]

    def changed(self) -> Iterator[str]:
        """The labels of the objects."""
        for label, each, before in self._parts:
            now = _parts(each)
            if now.keys() != before.keys() or any(now[name] is not before[name] for name in now):
                yield label


def _has_attributes(value: object) -> bool:
    if isinstance(value, type):
        return not value.__flags__ & IMMUTABLE
    return not isinstance(value, ModuleType) and (hasattr(value, "__dict__") or bool(_slots(value)))


def _slots(value: object) -> list[str]:
    kinds = [kind for kind in type(value).__mro__ if not kind.__flags__ & IMMUTABLE]
    return [name for kind in kinds for name, each in vars(kind).items() if type(each) is MemberDescriptorType]


def _parts(value: Any) -> dict[str, object]:
    """Python itself keeps notes under names such as `__slotnames__`, which no safe code can read."""
    named = {
        **getattr(value, "__dict__", {}),
        **{each: attribute(value, each).read() for each in _slots(value)},
    }
    if isinstance(value, type) and issubclass(value, Flag):
        # A union of flags is made when it is first needed, and then kept.
        own = [(at, *pair) for at, each in value._value2member_map_.items() for pair in vars(each).items()]
        named |= {f"{at}.{name}": each for at, name, each in own if not name[0] == name[-1] == "_"}
    return {name: each for name, each in named.items() if callable(each) or not is_special(name)}
