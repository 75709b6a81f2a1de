"""A randomized algorithm on one instance: an estimate from seeded runs, where the states are too many."""

import math
import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from whacamole.models.instance import Instance
from whacamole.models.item import Item, Pending
from whacamole.models.numbers.enclosed import Enclosed
from whacamole.models.numbers.exact import ZERO, Exact, Ratio, exact
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.lottery import read_lottery
from whacamole.models.replay.expectation import Chance
from whacamole.models.replay.simulate import Simulation

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Sampling:
    """How an estimate was made. Both intervals hold the true value with probability `confidence` or more."""

    samples: int
    seed: int
    confidence: float
    gain: tuple[Exact, Exact]
    ratio: tuple[Ratio, Ratio]


class Samples:
    """Runs of the algorithm in which each draw is made by a generator with this seed."""

    def __init__(
        self,
        algorithm: Algorithm,
        instance: Instance,
        count: int,
        seed: int,
        on_share: Callable[[float], None],
    ) -> None:
        self._algorithm, self._seed, self._random = algorithm, seed, random.Random(seed)
        self.scaled = False
        """Whether some probabilities had to be scaled to sum to 1."""
        self._picks: Counter[tuple[int, str]] = Counter()
        self._gains: list[Exact] = []
        for done in range(count):
            on_share(done / count)
            self._gains.append(self._run(instance))
        self._mean = sum(self._gains, ZERO) / count
        self.gain = Enclosed.of(self._mean)
        """The mean gain, as a number that does not pass for exact."""
        self.chances = tuple(Chance(*pick, Exact(runs, count)) for pick, runs in sorted(self._picks.items()))

    def _run(self, instance: Instance) -> Exact:
        simulation = Simulation(self._algorithm, instance, draw=self._draw)
        picks = [(turn.step, simulation.entry(turn.pick)) for turn in simulation.turns() if turn.pick]
        self._picks.update((step, item.name) for step, item in picks)
        return sum((item.weight for _, item in picks), ZERO)

    def _draw(self, result: object, pending: Pending, step: int) -> Item | None:
        lottery = read_lottery(self._algorithm, result, pending)
        self.scaled |= lottery.scaled
        items, chances = zip(*lottery.odds, strict=True)
        drawn: Item | None = self._random.choices(items, list(map(float, chances)))[0]
        return drawn

    def intervals(self, opt: Exact, most: Exact) -> Sampling:
        """By the empirical Bernstein bound (Maurer and Pontil, 2009), which needs only 0 ≤ ALG ≤ most."""
        count = len(self._gains)
        variance = math.fsum(float((gain - self._mean) / most) ** 2 for gain in self._gains) / (count - 1)
        surprise = math.log(4 / (1 - CONFIDENCE))
        margin = most * exact(math.sqrt(2 * variance * surprise / count) + 7 * surprise / (3 * (count - 1)))
        low, high = Enclosed.of(max(self._mean - margin, ZERO)), Enclosed.of(min(self._mean + margin, most))
        ratio = (opt / high, opt / low if low else math.inf)
        return Sampling(count, self._seed, CONFIDENCE, (low, high), ratio)
