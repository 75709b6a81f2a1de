"""Watches a call for what no result could be true of: a random draw, and a test of a weight's type."""

from collections.abc import Callable
from typing import Any, Protocol

from whacamole.models.errors import AlgorithmError
from whacamole.models.protocol.chance import Generator, draws, find_draw
from whacamole.models.protocol.doubts import listed
from whacamole.models.protocol.source import Kind, nested
from whacamole.models.protocol.type_tests import refused_tests
from whacamole.models.protocol.usage import Usage


class Subject(Protocol):
    def error(self, rest: str, place: str | None = None) -> AlgorithmError: ...


class _Reach(Protocol):
    usage: Usage
    stand_ins: list[tuple[Any, object, object]]
    unfollowed: list[Any]
    generators: list[Generator]
    may_draw: bool


class Refusals:
    def __init__(self, subject: Subject, reach: _Reach) -> None:
        self._subject, self._reach, usage = subject, reach, reach.usage
        is_watched = "case" in usage.named(Kind.OPERATOR) or usage.mentioned & {"__class__", "isinstance"}
        self._watched = {each for code, _ in usage.codes for each in nested(code)} if is_watched else set()
        self.are_possible = bool(reach.stand_ins or self._watched or reach.may_draw or reach.unfollowed)

    def around(self, run: Callable[[], Any]) -> Any:
        """The stand-ins are in their variables for just this long."""
        reach = self._reach
        drawn: list[str] = []
        refused: list[str] = []
        swapped = [each for each in reach.stand_ins if each[0].read() is each[1]]
        try:
            for holder, _, stand_in in swapped:
                holder.write(stand_in)
            with refused_tests(self._watched) as refused:
                if not reach.may_draw:
                    return run()
                with draws(reach.generators) as drawn:
                    return run()
        finally:
            for holder, value, stand_in in swapped:
                if holder.read() is stand_in:
                    holder.write(value)
            for cached in reach.unfollowed:
                cached.cache_clear()
            if drawn or refused:
                raise self._chance_error(set(drawn)) if drawn else self._type_error(refused[0])

    def _chance_error(self, names: set[str]) -> AlgorithmError:
        place, source = find_draw(self._reach.usage.uses, names) or (
            None,
            listed(names - {""}) or "the system",
        )
        return self._subject.error(
            f"is not deterministic: it draws at random from {source}, where no search can follow.\n"
            "Return probabilities instead, as in {one_item: 1/3, another: 2/3}.",
            place,
        )

    def _type_error(self, place: str) -> AlgorithmError:
        return self._subject.error(
            "tests the type of a weight, which stands for an int, a float or a Fraction alike.\n"
            "Write isinstance(weight, numbers.Real), which is always true, or drop the test.",
            place,
        )
