"""The exact outcome of one algorithm on one instance."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import Any, TypeAlias

from whacamole.models.garbage import rare_collections
from whacamole.models.instance import Instance, Pick, total_weight
from whacamole.models.numbers.enclosed import EpsError
from whacamole.models.numbers.exact import ONE, ZERO, Exact, Ratio
from whacamole.models.numbers.infinitesimal import coefficients, is_polynomial, limit_of, limit_of_ratio
from whacamole.models.protocol.algorithm import Algorithm, RandomizedError
from whacamole.models.protocol.constants import Setting, titled
from whacamole.models.replay.expectation import Chance, Expectation
from whacamole.models.replay.matroid import heaviest_by_matroid
from whacamole.models.replay.optimum import optimum
from whacamole.models.replay.sampling import Samples, Sampling
from whacamole.models.replay.simulate import simulate
from whacamole.models.shown import Captioned
from whacamole.models.variants import parse_variant

SMALL_EPS = Exact(1, 10**12)

Report: TypeAlias = Callable[[str, float | None], None]
"""It is told what a replay is doing, and which share of that is done."""


@dataclass(frozen=True)
class Replay(Captioned):
    """What an algorithm and OPT collect on one instance."""

    algorithm: str
    instance: Instance
    ratio: Ratio
    """`opt / gain`, or `math.inf` if the algorithm gains nothing. With eps, its limit as eps tends to 0."""
    opt: Exact
    gain: Exact
    """For a randomized algorithm, the expected gain."""
    picks: tuple[Pick, ...] | None
    """What the algorithm collects, by rising step; None if it returned probabilities."""
    opt_picks: tuple[Pick, ...]
    chances: tuple[Chance, ...] = ()
    """In place of `picks`: each step and item that the algorithm may collect, with its probability."""
    scaled: bool = False
    """Whether floats that sum to 1 but for rounding were scaled to sum to 1 exactly."""
    sampling: Sampling | None = None
    """Set if `gain`, `ratio` and `chances` are only estimates."""
    eps: Exact | None = None
    """The number that stands for eps in `instance`, if logarithms or samples needed real weights."""
    parameters: Mapping[str, Setting] = field(default_factory=dict, hash=False)
    """The algorithm's constants."""
    versus: str | None = None
    """The online algorithm that takes OPT's place, if any. `opt` and `opt_picks` are then its own."""
    assumes: tuple[str, ...] = ()
    """What must be true of the user's code for this to hold. Each sentence names a file and line."""

    @property
    def title(self) -> str:
        """The algorithm with its constants, and any that it is set against."""
        return titled(self.algorithm, self.parameters) + versus_text(self.versus)

    @property
    def opponent(self) -> str:
        """What the side that takes OPT's place is called in a timeline."""
        return "OTHER" if self.versus else "OPT"

    def exceeds(self, ratio: Exact) -> bool:
        """Whether OPT/ALG is above `ratio`; with eps, for every eps that is small enough."""
        return self.opt > ratio * self.gain


def versus_text(versus: str | None) -> str:
    return f" versus {versus}" if versus else ""


def ratio_of(opt: Exact, gain: Exact) -> Ratio:
    if gain and not opt:
        return ZERO
    if not is_polynomial(gain):
        # Probabilities that are computed from weights can put eps into a denominator.
        return limit_of(opt / gain)
    return limit_of_ratio(opt, gain) if gain else math.inf if opt else ONE


@rare_collections()
def play(
    algorithm: Algorithm,
    instance: Instance,
    *,
    samples: int | None = None,
    seed: int = 0,
    versus: Algorithm | None = None,
    report: Report = lambda activity, share: None,
) -> Replay:
    """Checks the instance against its variant, and plays both sides in exact arithmetic."""
    parse_variant(instance.variant).validate(instance.items)
    try:
        return _play(algorithm, instance, samples, seed, versus, report)
    except EpsError:
        if (real := _with_small_eps(instance)) is None:
            raise
        return replace(_play(algorithm, real, samples, seed, versus, report), eps=SMALL_EPS)


def benchmark_gain(instance: Instance, versus: Algorithm | None = None) -> Exact:
    """What OPT gains, or the algorithm in its place. It is quicker than a whole replay."""
    if not versus:
        return total_weight(
            [
                item.weight
                for item in heaviest_by_matroid(instance.items, parse_variant(instance.variant).opt_picks)
            ]
        )
    collected = {pick.item for pick in simulate(versus, instance)}
    return total_weight([item.weight for item in instance.items if item.name in collected])


def _with_small_eps(instance: Instance) -> Instance | None:
    """None if `SMALL_EPS` is not small enough to keep the weights positive and in their order."""
    weights = sorted({ZERO, *(item.weight for item in instance.items)})
    real = {
        weight: sum((factor * SMALL_EPS**power for power, factor in enumerate(coefficients(weight))), ZERO)
        for weight in weights
    }
    if any(lighter >= heavier for lighter, heavier in pairwise(real.values())):
        return None
    return replace(instance, items=tuple(item._replace(weight=real[item.weight]) for item in instance.items))


def _play(
    algorithm: Algorithm,
    instance: Instance,
    samples: int | None,
    seed: int,
    versus: Algorithm | None,
    report: Report,
) -> Replay:
    weights = {item.name: item.weight for item in instance.items}

    def total(picks: Iterable[Pick]) -> Exact:
        return total_weight([weights[pick.item] for pick in picks])

    def following(player: Algorithm) -> Callable[[int], None]:
        start = min((item.first for item in instance.items), default=1)
        activity, steps = f"playing {player.name}", instance.steps - start + 1
        return lambda step: report(activity, min((step - start) / steps, 1))

    report(f"playing {versus.name}" if versus else "finding OPT", None)
    opt_picks = simulate(versus, instance, following(versus)) if versus else optimum(instance)
    opt = total(opt_picks)

    def outcome(gain: Exact, picks: tuple[Pick, ...] | None, **randomized: Any) -> Replay:
        algorithm.tell_of_state()
        # The runs of a randomized algorithm are merged where their memories are equal.
        own = algorithm.assumes if picks is None else algorithm.assumes_in_replay
        code = (versus, *parse_variant(instance.variant).own)
        others = [sentence for each in code if each for sentence in each.assumes_in_replay]
        return Replay(
            algorithm.name,
            instance,
            ratio_of(opt, gain),
            opt,
            gain,
            picks,
            opt_picks,
            parameters=algorithm.settings,
            versus=versus.name if versus else None,
            assumes=tuple(dict.fromkeys([*own, *others])),
            **randomized,
        )

    with suppress(RandomizedError):
        picks = simulate(algorithm, instance, following(algorithm))
        return outcome(total(picks), picks)
    if samples:
        runs = Samples(algorithm, instance, samples, seed, partial(report, f"sampling {algorithm.name}"))
        variant = parse_variant(instance.variant)
        # What K picks a step collect splits into K schedules with one.
        most = (
            benchmark_gain(instance) * variant.picks / variant.opt_picks
            if versus or variant.additions
            else opt
        )
        return outcome(
            runs.gain, None, chances=runs.chances, scaled=runs.scaled, sampling=runs.intervals(opt, most)
        )
    exactly = Expectation(algorithm, instance, following(algorithm))
    return outcome(exactly.gain, None, chances=exactly.chances, scaled=exactly.scaled)
