"""One algorithm on one instance."""

import time

from whacamole.api.arguments import InstanceLike, OnProgress, to_instance, to_rival, to_seed
from whacamole.models.errors import check_count
from whacamole.models.limits import MOST_SAMPLES
from whacamole.models.protocol.loading import AlgorithmLike, Parameters, load_algorithm
from whacamole.models.replay.outcome import Replay, Report, play
from whacamole.models.supervision import supervised
from whacamole.models.variants.loading import VariantLike
from whacamole.search.run import Progress

_SECONDS_BETWEEN_REPORTS = 0.1


@supervised()
def replay(
    algorithm: AlgorithmLike,
    instance: InstanceLike,
    *,
    on: VariantLike | None = None,
    deadlines: str | None = None,
    parameters: Parameters | None = None,
    versus: AlgorithmLike | None = None,
    samples: int | None = None,
    seed: int = 0,
    progress: OnProgress | None = None,
) -> Replay:
    """Plays an algorithm and OPT on one instance, in exact arithmetic.

    A randomized algorithm's gain is its expected gain, computed over all draws.

    Args:
        algorithm: A function, a class or its instance, a built-in name, or "file.py:function".
        instance: An `Instance`, or anything that `read_instance` reads.
        on: The variant; by default the instance's own.
        deadlines: How a table counts deadlines, as for `read_instance`.
        parameters: Values for the algorithm's constants, by name.
        versus: Another online algorithm, whose gain takes OPT's place.
        samples: A number of runs from which to estimate the expected gain instead.
        seed: The seed of those runs.
        progress: A function that is told from time to time how far the work has come.

    Examples:
        >>> result = replay("greedy", [(2, 1, 1), (3, 1, 2)])  # (weight, first step, last step)
        >>> result.opt, result.gain, result.ratio
        (5, 3, 5/3)
    """
    if samples is not None:
        samples = check_count("samples", samples, MOST_SAMPLES, least=2)
    seed = to_seed(seed)
    loaded = load_algorithm(algorithm, parameters)
    report = _reporter(progress)
    report("reading the instance", None)
    result = play(
        loaded,
        to_instance(instance, on, loaded, deadlines),
        samples=samples,
        seed=seed,
        versus=to_rival(versus),
        report=report,
    )
    loaded.tell_of_state(keeps_records=True)
    return result


def _reporter(progress: OnProgress | None) -> Report:
    """It passes on each new activity at once, and then its share now and then."""
    current, began, last = "", 0.0, 0.0

    def report(activity: str, share: float | None) -> None:
        nonlocal current, began, last
        now = time.monotonic()
        if activity != current:
            current, began = activity, now
        elif now < last + _SECONDS_BETWEEN_REPORTS:
            return
        last = now
        if progress:
            left = (now - began) * (1 - share) / share if share else None
            progress(Progress(activity, share=share, seconds_left=left))

    return report
