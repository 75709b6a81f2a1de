"""Collects what a function uses beyond the list of what is safe, and words each as an assumption."""

from collections.abc import Iterable
from functools import cached_property
from logging import Logger, root

from whacamole.models.protocol import safe
from whacamole.models.protocol.source import Kind, Use
from whacamole.models.protocol.usage import Usage, place_of


class Doubts:
    """The walk over what the function reaches fills it in."""

    def __init__(self, usage: Usage) -> None:
        self._usage = usage
        self._foreign: dict[str, str] = {}
        self.loggers: list[Logger] = [root] if "logging" in usage.by_name else []
        self.defined = set(usage.set_attributes)
        """The attributes of the user's own objects."""
        self.text_makers: set[str] = set()
        """The variables that hold `str` and its like."""
        self.wide_errors: list[str] = []
        """The variables that hold an error which is not safe to catch."""
        self.catches = "except" in usage.named(Kind.OPERATOR)
        self.has_template = False
        """Whether a variable leads to a string with `%` in it."""

    def library(self, name: str, path: str) -> None:
        """An empty `name` is that of a part of something that is in doubt itself."""
        if name:
            self._foreign.setdefault(name, variable(path))

    def logger(self, name: str, logger: Logger) -> None:
        self.loggers.append(logger)
        for method in sorted(self._usage.attributes - safe.LOGGING):
            if callable(getattr(logger, method, None)) and not method.startswith("__"):
                self.library(method, f"{name}.{method}")

    def of_libraries(self, otherwise: str) -> list[str]:
        """`otherwise` is the place for what no line names."""
        usage = self._usage
        # `attrgetter` and `case` take the names of attributes as text.
        texts = usage.texts if "attrgetter" in usage.by_name or "case" in usage.named(Kind.OPERATOR) else ()
        attributes = {
            name: f".{name}"
            for name in sorted(usage.attributes.union(texts))
            if not safe.is_safe_attribute(name, self.defined) or name in usage.set_attributes & {"__name__"}
        }
        return [
            f"{usage.place(name) or otherwise}: `{what}` keeps no state, reads nothing from outside, "
            "and treats weights as numbers. whacamole cannot follow it, so do without it to assume nothing."
            for name, what in (attributes | self._foreign).items()
        ] + [
            f"{place}: what is caught here would be raised on plain numbers and tuples too. "
            "Catch a narrower error, such as KeyError, to assume nothing."
            for place in self._wide_catches()
        ]

    def _wide_catches(self) -> list[str]:
        usage = self._usage
        bare = [place_of(use) for use in usage.uses if use[:2] == (Kind.OPERATOR, "except:")]
        return [*bare, *filter(None, map(usage.place, self.wide_errors if self.catches else ()))]

    @cached_property
    def texts(self) -> list[str]:
        """The places where text is made that may do more than be shown."""
        usage = self._usage
        outputs = {"isinstance", "print", *(safe.LOGGING if self.loggers else ())}
        outputs -= {code.co_name for code, _ in usage.codes}
        # Where an error is caught, its message can be read.
        outputs |= set() if "args" in usage.attributes else {"raise"}

        def unshown(uses: Iterable[Use]) -> list[Use]:
            return [use for use in uses if not safe.is_only_shown(use, frozenset(outputs))]

        templates = (use for use in usage.uses if use.kind is Kind.TEXT and "%" in use.name)
        has_template = "%" in usage.named(Kind.OPERATOR) and (self.has_template or bool(unshown(templates)))
        making = (use for use in usage.uses if self._makes_text(use, has_template=has_template))
        return list(dict.fromkeys(map(place_of, unshown(making))))

    def _makes_text(self, use: Use, *, has_template: bool) -> bool:
        if use.kind is Kind.OPERATOR:
            return use.name == "format" or (use.name == "%" and has_template)
        is_method = use.kind is Kind.ATTRIBUTE and use.name in ("format", "format_map")
        return is_method or (use.kind is not Kind.TEXT and use.name in self.text_makers)


def text_assumption(place: str) -> str:
    return (
        f"{place}: no text of an item or weight that is made here steers a choice. "
        "Make text only inside print(…) or a logger's call to assume nothing."
    )


def state_assumption(place: str, label: str) -> str:
    return (
        f"{place}: `{variable(label)}` never steers a choice. It was put back before each call, and not "
        "followed as memory. Remove it to assume nothing."
    )


def variable(label: str) -> str:
    """As the user's code spells it."""
    return label.partition("[")[0].replace("'", "").replace("()", "").removesuffix(".__dict__")


def listed(labels: Iterable[str]) -> str:
    return " and ".join(f"`{name}`" for name in sorted(set(map(variable, labels))))
