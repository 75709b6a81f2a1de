"""A counterexample that follows the constants.

A worst instance sits on the algorithm's thresholds, so its weights are of little use once these move. What
carries over is the answer to each comparison. Under other constants the same answers cut out another cell
of weights, and the highest ratio on that cell is a lower bound on the worst case there.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NoReturn

from whacamole.models.errors import AlgorithmError
from whacamole.models.instance import Instance
from whacamole.models.numbers.exact import ONE, Exact, exact
from whacamole.models.numbers.symbolic import Condition, Terms, Weight, added, at_most, scaled, value_at
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.replay.simulate import simulate
from whacamole.models.solver import Factors
from whacamole.models.variants import parse_variant
from whacamole.search.game.scenario import Scenario
from whacamole.search.lp.rough import weights_within, worst_weights

_HAIR = Exact(1, 10**30)
_NO_GAIN = 1e-12


class _OffScript(BaseException):
    """Unwinds the user's function. `except Exception` does not catch it."""


class _Judge:
    def __init__(self, answer: Callable[[Terms], bool]) -> None:
        self._answer = answer
        self.answers: list[bool] = []
        self.conditions: list[Condition] = []

    def exceeds(self, left: Terms, right: Terms) -> bool:
        if not (difference := added(left, scaled(right, -ONE))):
            return False
        self.answers.append(answer := self._answer(difference))
        positive = Condition(difference, strict=True)
        self.conditions.append(positive if answer else positive.negated())
        return answer

    def refuse(self, message: str) -> NoReturn:
        raise _OffScript


class Counterexample:
    """It only steers: its ratios are floats, and no result rests on them."""

    def __init__(self, algorithm: Algorithm, scenario: Scenario, rival: Algorithm | None = None) -> None:
        self._scenario = scenario
        self._script: list[bool] = []
        self._order: list[Condition] = []
        if not scenario.weights:
            point = scenario.near_peak(_HAIR)
            judge = _Judge(lambda difference: value_at(difference, point) > 0)
            self._collected(algorithm, judge)
            variant = parse_variant(scenario.variant)
            order = variant.weight_pairs_of(scenario.spans)
            self._script, self._order = judge.answers, [at_most(*pair) for pair in sorted(order)]
            # What a rival and a user's restriction compare does not move with the constants.
            fixed = _Judge(lambda difference: value_at(difference, point) > 0)
            if rival:
                self._collected(rival, fixed)
            for rule in variant.own:
                rule.violation(self._instance(fixed).items)
            self._order += fixed.conditions

    def ratio(self, algorithm: Algorithm) -> float:
        """What it forces on `algorithm`, or 1 if it does not apply."""
        scenario = self._scenario
        if not (played := self._played(algorithm)):
            return 1.0
        conditions, collected = played
        if weights := scenario.weights:
            opt, gain = (sum(float(weights[at]) for at in each) for each in (scenario.taken, collected))
            return opt / gain if gain else math.inf
        # The closure of an empty cell need not be empty, so the cell itself is tried first.
        size, forms = len(scenario.spans), [form for form, _ in conditions]
        worst = weights_within(size, conditions) and worst_weights(size, forms, scenario.taken, collected)
        if not worst:
            return 1.0
        return 1 / gain if (gain := sum([worst[at] for at in collected])) > _NO_GAIN else math.inf

    def instance(self, algorithm: Algorithm) -> Instance | None:
        """One on which `algorithm` seems to give the same answers, for a hunt to start from."""
        scenario = self._scenario
        if scenario.weights:
            return scenario.instance(scenario.weights)
        played = self._played(algorithm)
        weights = played and weights_within(len(scenario.spans), played[0])
        return scenario.instance([exact(Fraction(weight)) for weight in weights]) if weights else None

    def _played(self, algorithm: Algorithm) -> tuple[list[tuple[Factors, bool]], list[int]] | None:
        """The conditions under which it gives the same answers, in floats, and what it then collects."""
        script = iter(self._script)

        def answer(_: Terms) -> bool:
            if (scripted := next(script, None)) is None:
                raise _OffScript
            return scripted

        try:
            collected = self._collected(algorithm, judge := _Judge(answer))
        except (_OffScript, AlgorithmError):
            # No weights may lead here. If some do, the full search will say so.
            return None
        conditions = dict.fromkeys([*self._order, *judge.conditions])
        return [([(at, float(by)) for at, by in terms], strict) for terms, strict in conditions], collected

    def _instance(self, judge: _Judge) -> Instance:
        unknowns: Any = [Weight(((at, ONE),), judge) for at in range(len(self._scenario.spans))]
        return self._scenario.instance(self._scenario.weights or unknowns)

    def _collected(self, algorithm: Algorithm, judge: _Judge) -> list[int]:
        instance = self._instance(judge)
        names = {pick.item for pick in simulate(algorithm, instance)}
        return [at for at, item in enumerate(instance.items) if item.name in names]
