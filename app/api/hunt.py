"""Bad instances past the reach of the exhaustive search."""

from whacamole.api.arguments import (
    OnProgress,
    WeightsLike,
    load_in_time,
    to_seed,
    to_size,
    to_weights,
    to_workers,
)
from whacamole.models.errors import check_count, command
from whacamole.models.limits import HUNT_ITEMS, HUNT_MOST_ROUNDS, HUNT_ROUNDS, HUNT_STEPS
from whacamole.models.protocol.loading import AlgorithmLike, Parameters
from whacamole.models.results.worst_case import Hunt
from whacamole.models.supervision import supervised
from whacamole.models.variants.loading import VariantLike, load_variant
from whacamole.search.game.problem import Problem
from whacamole.search.local.engines import WHY_NO_OWN, hunt_for
from whacamole.search.run import Run


@supervised()
def hunt(
    algorithm: AlgorithmLike,
    *,
    on: VariantLike = "queue",
    items: int,
    steps: int | None = None,
    parameters: Parameters | None = None,
    weights: WeightsLike | None = None,
    seed: int = 0,
    rounds: int = HUNT_ROUNDS,
    workers: int | None = None,
    time_limit: float | None = None,
    progress: OnProgress | None = None,
) -> Hunt:
    """Grows bad instances from smaller ones by a random search, past the reach of `worst_case`.

    The result is an exact lower bound on the worst case. A worse instance may exist.

    Args:
        algorithm: A function, a class or its instance, a built-in name, or "file.py:function".
        on: The variant, such as "fifo+span3".
        items: The most items in an instance.
        steps: The most steps in an instance; by default twice `items`.
        parameters: Values for the algorithm's constants, by name.
        weights: The only weights allowed; by default all positive reals.
        seed: The same seed repeats a hunt.
        rounds: How long to go on. More rounds never give less.
        workers: The cores to use; by default all. The result does not depend on it.
        time_limit: Seconds after which it returns the best so far, as it does after Ctrl-C.
        progress: A function that is told from time to time how far the work has come.

    Examples:
        >>> found = hunt("greedy", on="queue", items=3, rounds=1)
        >>> found.ratio, found.complete
        (2, False)
    """
    run = Run(time_limit, progress)
    variant = load_variant(on)
    variant.refuse(variant.own, command("hunt"), WHY_NO_OWN)
    items, steps = to_size(items, steps, HUNT_ITEMS, HUNT_STEPS)
    rounds, seed = check_count("rounds", rounds, HUNT_MOST_ROUNDS), to_seed(seed)
    allowed, workers = to_weights(weights, variant), to_workers(workers)
    problem = Problem(load_in_time(algorithm, parameters, run), variant, items, steps, allowed)
    return hunt_for(problem, seed, rounds, run, workers)[0]
