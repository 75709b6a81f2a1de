"""Abstract play only guesses at an instance. This finds out what the algorithm does on it."""

from typing import Any, NoReturn

from whacamole.models.errors import AlgorithmError
from whacamole.models.numbers.exact import ONE, Exact
from whacamole.models.numbers.symbolic import Condition, Terms, Weight, added, scaled, value_at
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.replay.matroid import heaviest_by_matroid
from whacamole.models.replay.simulate import simulate
from whacamole.search.game.scenario import Scenario
from whacamole.search.lp.region import Vector

_HAIR = Exact(1, 10**12)


def really(algorithm: Algorithm, guess: Scenario) -> Scenario | None:
    """What happens near the worst weights of the guess, if it has any weights."""
    if not (region := guess.region()):
        return None
    if limit := guess.limit()[1]:
        point = tuple(edge + _HAIR * inner for edge, inner in zip(limit, region.point, strict=True))
    else:
        point = (guess.region(guess.beats(1 / _HAIR, strict=True)) or region).point
    judge = _Judge(point)
    unknowns: Any = [Weight(((at, ONE),), judge) for at in range(len(point))]
    number = {item.name: at for at, item in enumerate(guess.instance(point).items)}
    collected = frozenset(number[pick.item] for pick in simulate(algorithm, guess.instance(unknowns)))
    taken = frozenset(number[item.name] for item in heaviest_by_matroid(guess.instance(point).items))
    return Scenario(guess.variant, guess.spans, tuple(judge.conditions), collected, taken)


class _Judge:
    """Answers as one point does, and notes the conditions under which others would."""

    def __init__(self, point: Vector) -> None:
        self._point = point
        self.conditions: dict[Condition, None] = {}

    def exceeds(self, left: Terms, right: Terms) -> bool:
        positive = Condition(added(left, scaled(right, -ONE)), strict=True)
        answer = value_at(positive.terms, self._point) > 0
        if positive.terms:
            self.conditions[positive if answer else positive.negated()] = None
        return answer

    def refuse(self, message: str) -> NoReturn:
        raise AlgorithmError(message)
