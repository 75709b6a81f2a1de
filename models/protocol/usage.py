"""What all the code that a function reaches does with each name, whatever the name's scope."""

from collections import defaultdict
from types import CodeType

from whacamole.models.protocol.origin import short_path
from whacamole.models.protocol.source import Kind, Use, uses_in

_SEE_GLOBALS = {"eval", "exec", "globals", "__globals__"}
_COMPUTE_NAMES = {"__dict__", "__getattribute__", "__setattr__", "delattr", "getattr", "setattr", "vars"}
"""None of these is on the list of what is safe. Knowing them only lets more state be followed."""


class Usage:
    def __init__(self, codes: dict[tuple[CodeType, str], None], implied: set[str]) -> None:
        self.codes, self.implied = codes, implied
        self.uses = [use for key in codes for use in uses_in(*key)]
        self.by_name: dict[str, list[Use]] = defaultdict(list)
        for use in self.uses:
            if use.kind is not Kind.OPERATOR:
                self.by_name[use.name].append(use)
        self.attributes = self.named(Kind.ATTRIBUTE) | implied
        self.set_attributes = self.named(Kind.ATTRIBUTE, stores=True)
        self._rebound = self.named(Kind.GLOBAL, Kind.CAPTURED, stores=True)
        # A text may name an attribute, as in `attrgetter`.
        self.texts = {part for text in self.named(Kind.TEXT) for part in text.split(".")}
        self.mentioned = self.attributes | self.texts
        spelled = self.named(Kind.GLOBAL, Kind.ATTRIBUTE)
        self.sees_all_globals = not spelled.isdisjoint(_SEE_GLOBALS)
        # A constructor that is run again sets fields which the user's code may never name.
        self.rebuilds = any(
            use.kind is Kind.ATTRIBUTE and use.code.co_name not in ("__init__", "__post_init__")
            for use in self.by_name.get("__init__", ())
        )
        self.is_dynamic = self.sees_all_globals or self.rebuilds or not spelled.isdisjoint(_COMPUTE_NAMES)

    def named(self, *kinds: Kind, stores: bool = False) -> set[str]:
        return {use.name for use in self.uses if use.kind in kinds and use.is_store >= stores}

    def ways(self, name: str) -> set[str]:
        return {use.then for use in self.by_name.get(name, ()) if use.kind is not Kind.TEXT}

    def owners(self, attribute: str) -> set[str]:
        return {use.owner for use in self.by_name.get(attribute, ()) if use.kind is Kind.ATTRIBUTE}

    def may_set(self, name: str, *, is_attribute: bool, is_variable: bool) -> bool:
        """A global is both."""
        return (
            self.is_dynamic
            or (is_attribute and name in self.set_attributes)
            or (is_variable and name in self._rebound)
        )

    def place(self, name: str) -> str | None:
        """`file:line` of the name's first use."""
        use = next((each for each in self.by_name.get(name, ()) if each.kind is not Kind.TEXT), None)
        return use and place_of(use)


def place_of(use: Use) -> str:
    return f"{short_path(use.code.co_filename)}:{use.line}"
