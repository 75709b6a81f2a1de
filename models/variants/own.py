"""A user's own restriction: a function of the whole instance, which may allow any set of instances.

What runs a user's code is imported only when there is some, so that checking a theorem loads none of it.
"""

import operator
import re
import traceback
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NoReturn

from whacamole.models.errors import AlgorithmError, excerpt
from whacamole.models.instance import Entry
from whacamole.models.variants.rule import Base, Rule, Spent, Violation

if TYPE_CHECKING:
    from whacamole.models.protocol.outside.guard import Guard

_ITEM_CLASSES = re.compile(r"\b(WholeItem|_WatchedItem)\b")
"""Their names mean nothing to a user."""
_SHADOWED_CALLS = 251


class WholeItem:
    """An item as a restriction sees it. Items compare and hash by identity."""

    __slots__ = ("first", "last", "weight")

    weight: Any
    first: int
    last: int

    def __init__(self, weight: object, first: int, last: int) -> None:
        for name, value in (("weight", weight), ("first", first), ("last", last)):
            object.__setattr__(self, name, value)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise TypeError("items cannot be changed")

    def __repr__(self) -> str:
        from whacamole.models.item import text_with

        return text_with(self.weight, f"Item(weight={{}}, first={self.first}, last={self.last})")


class Own(Rule):
    """`function` is None if the name comes from data. It is code, so only the caller may have it loaded."""

    name = "file.py:function"
    summary = "your own: it gets all the items, and says whether they are allowed"
    allows_cut = False
    _calls = 0

    def __init__(
        self,
        label: str,
        function: Callable[..., object] | None = None,
        source_digest: str | None = None,
        *,
        reads_steps: bool = True,
    ) -> None:
        super().__init__()
        self.label, self.function, self.source_digest = label, function, source_digest
        self.reads_steps = reads_steps
        """False once it is known to read no `first` or `last` on the instances of a search."""

    def __getstate__(self) -> dict[str, Any]:
        """A guard knows objects by their identity, so each process builds its own."""
        return {name: value for name, value in vars(self).items() if name != "guard"}

    @cached_property
    def guard(self) -> "Guard":
        from whacamole.models.protocol.origin import package_of
        from whacamole.models.protocol.outside.guard import Guard

        return Guard(self, self.function, package_of(self.function))

    @property
    def assumes(self) -> tuple[str, ...]:
        more = self.guard.reach.doubts.of_symbols(self._place()) if self.function else ()
        return (*self.assumes_in_replay, *more)

    @property
    def assumes_in_replay(self) -> tuple[str, ...]:
        return tuple(self.guard.reach.doubts.of_libraries(self._place())) if self.function else ()

    def _place(self) -> str:
        from whacamole.models.protocol.origin import place_of_code

        code = getattr(self.function, "__code__", None)
        return place_of_code(code) if code else self.label

    def error(self, rest: str, place: str | None = None) -> AlgorithmError:
        return AlgorithmError(f"{place or self._place()}: the restriction {self} {rest}")

    def __str__(self) -> str:
        return self.label

    def implies(self, other: Rule) -> bool:
        return other is self

    def spent(self, base: Base) -> Spent:
        return Spent.MATTERS

    def allows(self, items: tuple[Any, ...]) -> bool:
        """The function's verdict on items in the order of their base."""
        # Each instance starts from the state that the user's program had built.
        guard = self.guard
        run = (
            partial(guard.call, partial(self._run, items), {})
            if guard.is_needed
            else partial(self._run, items)
        )
        self._calls += 1
        verdict: Any = guard.shadowed(run) if self._calls <= _SHADOWED_CALLS else run()
        if verdict is True or verdict is False:
            return verdict
        # A generator or a forgotten `return` must not pass for a verdict.
        if not hasattr(verdict, "__index__") and getattr(verdict, "shape", None) != ():
            raise AlgorithmError(f"The restriction {self} returned {excerpt(verdict)}. Return True or False.")
        return operator.truth(verdict)

    def _run(self, items: tuple[Any, ...]) -> object:
        assert self.function is not None
        try:
            return self.function(items)
        except (Exception, SystemExit) as error:
            raise self._fault(error) from error

    def _fault(self, error: BaseException) -> AlgorithmError:
        frames = traceback.extract_tb(error.__traceback__)[1:]
        lines = [frame.lineno for frame in frames if frame.filename == frames[0].filename]
        cause = _ITEM_CLASSES.sub("Item", traceback.format_exception_only(error)[-1].strip())
        return AlgorithmError(
            f"The restriction {self} raised {cause}{f' in line {lines[-1]}' if lines else ''}\n"
            "It gets one tuple of items, each with `weight`, `first` and `last`, and must return True or "
            "False for any instance."
        )

    def violation(self, items: Sequence[Entry]) -> Violation | None:
        if not (self.function and items) or self.allows(tuple([WholeItem(*item[1:]) for item in items])):
            return None
        return Violation(items[0], "and the others form an instance")
