"""Questions about the order of weights that have several answers, so that a search forks once for each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from whacamole.models.numbers.symbolic import Terms, Weight


@dataclass(frozen=True, eq=False)
class Outcomes:
    """For each outcome, the pairs (winner, loser) of places in a list of weights that bring it about.

    The heavier of two weights wins, and at a tie the earlier. Any weights must fit exactly one outcome.
    """

    wins: tuple[tuple[tuple[int, int], ...], ...]


class Ranker:
    """A judge of symbolic weights that can answer such questions."""

    ranks = False
    """Whether it is willing to."""

    def outcome(self, weights: tuple[Terms, ...], outcomes: Outcomes) -> int:
        """The index of the outcome on the branch that is being followed."""
        raise NotImplementedError


def ranker_of(weights: Sequence[Any]) -> Ranker | None:
    """The one that ranks all these weights, if they are symbolic and it is willing."""
    judge: object = weights[0].judge if weights and type(weights[0]) is Weight else None
    if not (isinstance(judge, Ranker) and judge.ranks):
        return None
    for each in weights:
        if type(each) is not Weight or each.judge is not weights[0].judge:
            return None
    return judge
