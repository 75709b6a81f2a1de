"""Collects what a function uses beyond the list of what is safe, and words each as an assumption."""

from collections.abc import Iterable
from functools import cached_property
from logging import Logger, root
from types import CodeType

from whacamole.models.protocol import safe
from whacamole.models.protocol.memory import Frozen, forgets_an_order
from whacamole.models.protocol.origin import place_of_code
from whacamole.models.protocol.source import Kind, Use, is_special, nested
from whacamole.models.protocol.usage import Usage, place_of

_TEXT = (
    "no text of an item or weight, or of a constant, that is made here steers a choice. "
    "Make text only inside print(…) or a logger's call, and catch no error, to assume nothing."
)
_IDENTITY = (
    "nothing here goes by whether equal weights, numbers, strings, tuples or frozen records are one object. "
    "Compare those with ==, and put any other value in a variable, to assume nothing."
)
_ORDER = "no choice depends on the order of a set. Keep its members in a list to assume nothing."
_FLOAT = (
    "no test of type tells a constant from the exact number that is passed for it. "
    "Make its default a Fraction to assume nothing."
)
_HASH = (
    "no `{}` changes its hash while it is in a dict or set. "
    "Make it a frozen dataclass, or drop its hash, to assume nothing."
)


class Doubts:
    """The walk over what the function reaches fills it in."""

    def __init__(self, usage: Usage) -> None:
        self._usage = usage
        self._foreign: dict[str, str] = {}
        self._unjudged: dict[str, str] = {}
        self.judged = {each for code, _ in usage.codes for each in nested(code)}
        self._texts_made: set[str] = set()
        self.catch_alls: set[str] = set()
        """The methods that can end any error."""
        self.has_caught: set[str] = set()
        """The places where an error was seen to end that only our stand-ins may raise."""
        self.unheld: set[str] = set()
        """The objects in which a change was seen that has not been set back."""
        self.namesakes: set[str] = set()
        """The variables that hold no output, whatever their names."""
        self.logger_names = {"logging"}
        self.rehashed: set[str] = set()
        """The classes whose objects may change their hashes."""
        self.names_by_text = "case" in usage.named(Kind.OPERATOR)
        """Whether a string may name an attribute, as it does for `attrgetter` too."""
        self.identities: set[str] = set()
        """The places where `is` may have met two numbers, strings or tuples."""
        self.has_loose_order = False
        """Whether a choice may depend on the order of a set."""
        self.makes_sets = "set" in usage.named(Kind.OPERATOR) or bool(usage.mentioned & {"items", "keys"})
        self.tests_types = "case" in usage.named(Kind.OPERATOR)
        self.names_kinds_of_number = False
        """Whether it has a class that tells a float from a Fraction."""
        self.typed_constants: set[str] = set()
        self.classes = {"self"}
        """The names that stand for an object or a class of the user's own."""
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

    def has_stored(self, memory: Frozen) -> None:
        if self.makes_sets and not self.has_loose_order:
            self.has_loose_order = forgets_an_order(memory, may_pop="pop" in self._usage.attributes)

    def has_run(self, code: CodeType) -> None:
        """For a function of the user's that the walk did not come to."""
        self._unjudged[place_of_code(code)] = code.co_qualname

    def logger(self, name: str, logger: Logger) -> None:
        self.loggers.append(logger)
        for method in sorted(self._usage.attributes - safe.LOGGING):
            if callable(getattr(logger, method, None)) and not method.startswith("__"):
                self.library(method, f"{name}.{method}")

    def of_libraries(self, otherwise: str) -> list[str]:
        """`otherwise` is the place for what no line names."""
        usage = self._usage
        texts = set(usage.texts if self.names_by_text else ())
        attributes = {
            name: f".{name}"
            for name in sorted(usage.attributes | texts)
            if (name in usage.set_attributes & safe.READ_ONLY and usage.owners(name) != {"self"})
            or not (
                safe.is_safe_attribute(name, self.defined)
                or (
                    safe.is_safe_on_own_object(name)
                    and name not in texts
                    and usage.owners(name) <= self.classes
                )
            )
        }
        named = [
            (usage.place(name) or otherwise, what) for name, what in (attributes | self._foreign).items()
        ]
        unheld = [(usage.place(name) or otherwise, name) for name in sorted(map(variable, self.unheld))]
        return [
            f"{place}: `{what}` keeps no state, reads nothing from outside, "
            "and treats weights as numbers. whacamole cannot follow it, so do without it to assume nothing."
            for place, what in (*named, *sorted(self._unjudged.items()), *unheld)
        ] + [
            f"{place}: what is caught here would be raised on plain numbers and tuples too. "
            "Catch a narrower error, such as KeyError, to assume nothing."
            for place in self._wide_catches()
        ]

    def of_constants(self, place: str) -> list[str]:
        """For a function with a float for a default."""
        return [f"{place}: {_FLOAT}"] * (self.tests_types and self.names_kinds_of_number)

    def of_symbols(self, otherwise: str) -> list[str]:
        """What is assumed in addition where calls get symbols and copies."""
        places = {
            _TEXT: [*self.texts, *sorted(self._texts_made)],
            _IDENTITY: sorted(self.identities),
            _FLOAT: sorted(self.typed_constants),
            _ORDER: [otherwise] * self.has_loose_order,
            **{_HASH.format(name): [self._usage.place(name) or otherwise] for name in sorted(self.rehashed)},
        }
        return [f"{place}: {sentence}" for sentence, each in places.items() for place in each]

    def _wide_catches(self) -> list[str]:
        usage = self._usage
        bare = [place_of(use) for use in usage.uses if use[:2] == (Kind.OPERATOR, "except:")]
        wide = filter(None, map(usage.place, self.wide_errors if self.catches else ()))
        return [*bare, *wide, *sorted(self.catch_alls)] or sorted(self.has_caught)

    @cached_property
    def _outputs(self) -> frozenset[str]:
        """Less any name that may also mean something of the user's."""
        usage = self._usage
        taken = {*self.namesakes, *usage.named(Kind.LOCAL), *(each.co_name for each in self.judged)}
        taken |= usage.named(Kind.GLOBAL, Kind.CAPTURED, stores=True)
        taken |= {name for each in self.judged for name in each.co_names if is_special(name)}
        methods = {f"{name}.{method}" for name in self.logger_names - taken for method in safe.LOGGING}
        outputs = {"print", "sys", *safe.LOGGING, *safe.ERRORS, *methods} - taken
        if not safe.TEXT_TAKERS.isdisjoint(taken):
            return frozenset()
        # A catch would show whether the text can be made, or what an error says.
        outputs = ({"isinstance"} - taken) | (set() if self.catches else outputs)
        outputs |= {f"{name}()" for name in {"format", "repr", "str"} - taken if "map" not in taken}
        return frozenset(outputs | ({"+"} if safe.TEXT_OPERATORS.isdisjoint(taken) else set()))

    def _unshown(self, uses: Iterable[Use]) -> list[Use]:
        return [use for use in uses if not safe.is_only_shown(use, self._outputs)]

    def has_made_text(self, uses: Iterable[Use]) -> None:
        self._texts_made.update(map(place_of, self._unshown(uses)))

    @cached_property
    def texts(self) -> list[str]:
        """The places where the code shows that text is made which may do more than be shown."""
        usage, unshown = self._usage, self._unshown
        templates = (use for use in usage.uses if use.kind is Kind.TEXT and "%" in use.name)
        has_template = "%" in usage.named(Kind.OPERATOR) and (self.has_template or bool(unshown(templates)))
        making = (use for use in usage.uses if self._makes_text(use, has_template=has_template))
        return list(dict.fromkeys(map(place_of, unshown(making))))

    def _makes_text(self, use: Use, *, has_template: bool) -> bool:
        if use.kind is Kind.OPERATOR:
            return use.name == "format" or (use.name == "%" and has_template)
        is_method = use.kind is Kind.ATTRIBUTE and use.name in ("format", "format_map")
        return is_method or (use.kind is not Kind.TEXT and use.name in self.text_makers)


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
