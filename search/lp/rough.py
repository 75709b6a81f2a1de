"""Linear programs in floats over weights. They only steer."""

import math
from collections.abc import Iterable, Mapping, Sequence

from whacamole.models.solver import Factors, LinearModel, Method, ones, report_failure

Holdings = tuple[Mapping[int, int], Mapping[int, int]]
"""How many items of each weight OPT and the algorithm hold at the end of a play."""


def solved(model: LinearModel) -> bool:
    """For a tiny program. It tries other settings before it reports a failure."""
    for method in (Method.TINY_LP, Method.DUAL_LP, Method.REPEATED_LP):
        if model.solve(method):
            return True
        if model.seems_infeasible:
            return False
    report_failure()
    return False


def weights_within(size: int, conditions: Iterable[tuple[Factors, bool]]) -> list[float] | None:
    """Positive weights on which each form is at least 0, or above if strict, if the solver finds any."""
    model = LinearModel(Method.TINY_LP)
    weights = [model.column(1, math.inf) for _ in range(size)]
    for factors, strict in conditions:
        model.row(factors, at_least=int(strict))
    return [model.value(weight) for weight in weights] if solved(model) else None


def worst_weights(
    size: int, forms: Iterable[Factors], taken: Iterable[int], collected: Iterable[int]
) -> list[float] | None:
    """Among weights on which no form is negative and OPT = 1, those that give ALG least."""
    model = LinearModel(Method.TINY_LP)
    weights = [model.column(0, math.inf) for _ in range(size)]
    for factors in forms:
        model.row(factors, at_least=0)
    model.row(ones(sorted(taken)), at_least=1, at_most=1)
    model.aim(ones(sorted(collected)), maximize=False)
    return [max(model.value(weight), 0) for weight in weights] if solved(model) else None


class Balancer:
    """Raises the lowest ratio of some endings, by the method of Crouzeix, Ferland and Schaible.

    `order` holds pairs (lighter, heavier). Weights lie from `lightest` to 1; one that no ending uses is 0.
    """

    def __init__(
        self, endings: Sequence[Holdings], order: Iterable[tuple[int, int]], lightest: float
    ) -> None:
        self._endings, self._model = endings, (model := LinearModel(Method.REPEATED_LP))
        used = sorted({weight for ending in endings for side in ending for weight in side})
        self.columns = columns = {weight: model.column(lightest, 1) for weight in used}
        self._margin = model.column(-1, math.inf)
        model.aim([(self._margin, 1)], maximize=True)
        if not lightest:
            # Otherwise all weights could be 0.
            model.row(ones(columns.values()), at_least=1, at_most=1)
        for light, heavy in order:
            if light in columns and heavy in columns:
                model.row([(columns[heavy], 1), (columns[light], -1)], at_least=0)
        self._rows = [
            model.row([(columns[at], n) for at, n in opt.items()], at_least=0) for opt, _ in endings
        ]

    def step(self, old: Sequence[float], ratio: float) -> list[float] | None:
        """Maximises the least (OPT − R·ALG) / (ALG at the old weights), which is a Newton step for R."""
        model, columns = self._model, self.columns
        for row, (opt, gain) in zip(self._rows, self._endings, strict=True):
            model.change(row, self._margin, -sum([count * old[at] for at, count in gain.items()]))
            for at, count in gain.items():
                model.change(row, columns[at], opt.get(at, 0) - ratio * count)
        if not any(map(model.solve, (Method.REPEATED_LP, Method.DUAL_LP, Method.UNSCALED_LP))):
            report_failure()
            return None
        return [model.value(columns[at]) if at in columns else 0.0 for at in range(len(old))]
