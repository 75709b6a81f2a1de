"""Follows one decision path: the algorithm runs on symbolic weights, and floats answer its comparisons.

Floats only choose the path. Its conditions are kept exactly, so it can be valued exactly afterwards.
"""

import sys
import traceback
from collections.abc import Sequence
from typing import NoReturn

from whacamole.models.errors import AlgorithmError
from whacamole.models.numbers.exact import ONE
from whacamole.models.numbers.symbolic import Condition, Terms, Weight, alone
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.replay.simulate import simulate
from whacamole.search.game.scenario import Scenario
from whacamole.search.local.shape import Shape
from whacamole.search.tracing.knowledge import Question, Reasoner

# Weights from a solver meet their ties only roughly.
_TIE = 1e-9


class _Refused(BaseException):
    """Unwinds the user's function. `except Exception` does not catch it."""


class Path:
    """The run of an algorithm on one shape, for all weights that answer its comparisons as these do."""

    def __init__(self, algorithm: Algorithm, shape: Shape, weights: Sequence[float]) -> None:
        self.shape, self.weights = shape, weights
        self.collected: list[int] = []
        self.fault: str | None = None
        """The message to raise if real weights take this path."""
        self.terms: list[float] = []
        self.answers: list[int] = []
        """Both as in `Program`, with the variant's own order of weights first."""
        self._algorithm = algorithm
        # By the identity of the terms, which the entry keeps alive: their value, and their start in `terms`.
        self._sides: dict[int, tuple[float, int, Terms]] = {}
        for lighter, heavier in shape.weight_order:
            self.answers += self._side(alone(heavier))[1], self._side(alone(lighter))[1], False
        symbols = [Weight(alone(item), self) for item in range(len(weights))]
        try:
            self.collected = [int(name) for _, name in simulate(algorithm, shape.instance(symbols))]
        except _Refused:
            pass
        except AlgorithmError as error:
            self.fault = self.fault or str(error)

    def refuse(self, message: str) -> NoReturn:
        self.fault = (
            self.fault or f"{self._algorithm.place(traceback.walk_stack(sys._getframe()))}: {message}"
        )
        raise _Refused

    def exceeds(self, left: Terms, right: Terms) -> bool:
        mine, my_start, _ = self._sides.get(id(left)) or self._side(left)
        theirs, their_start, _ = self._sides.get(id(right)) or self._side(right)
        if mine > theirs and mine - theirs > _TIE * (abs(mine) + abs(theirs)):
            self.answers += my_start, their_start, True
            return True
        self.answers += their_start, my_start, False
        return False

    def _side(self, terms: Terms) -> tuple[float, int, Terms]:
        if known := self._sides.get(id(terms)):
            return known
        flat, value = self.terms, 0.0
        start = len(flat)
        for item, factor in terms:
            rough = 1.0 if factor is ONE else float(factor)
            value += rough * self.weights[item]
            flat += item, rough
        flat.append(-1)
        side = self._sides[id(terms)] = value, start, terms
        return side

    def scenario(self) -> Scenario | None:
        """The path in exact numbers, with few conditions. Rounding may have made it one that is empty."""
        reasoner, forms = Reasoner(), {start: terms for _, start, terms in self._sides.values()}
        known = reasoner.nothing(len(self.weights))
        sums: list[Condition] = []
        for heavier, lighter, strict in dict.fromkeys(zip(*[iter(self.answers)] * 3, strict=True)):
            sides, answer = (heavier, lighter) if strict else (lighter, heavier), bool(strict)
            question = reasoner.question(forms[sides[0]], forms[sides[1]])
            if isinstance(question, Question) and not question.pairwise:
                sums.append(question.sides[not answer])
                continue
            outcome = reasoner.split(known, question) if isinstance(question, Question) else question
            if not isinstance(outcome, bool):
                known = outcome[not answer]
            elif outcome != answer:
                return None
        taken = self.shape.heaviest_matching(self.weights)
        return self.shape.scenario([*reasoner.conditions(known), *sums], frozenset(self.collected), taken)

    def raise_fault(self) -> None:
        """A fault counts only on a path that real weights take."""
        if self.fault and (scenario := self.scenario()) and scenario.region():
            raise AlgorithmError(self.fault)
