"""The constants that give an algorithm its lowest worst ratio."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from whacamole.api.arguments import OnProgress, WeightsLike, to_rival, to_size, to_weights, to_workers
from whacamole.models.errors import InputError, as_whole, check_count, excerpt, option, suggestion
from whacamole.models.limits import HUNT_ITEMS, MOST_GRID, SEARCH_ITEMS
from whacamole.models.numbers.exact import ONE, ZERO, Exact, Real
from whacamole.models.numbers.syntax import to_number
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.constants import setting_text, single_numbers
from whacamole.models.protocol.loading import AlgorithmLike, Parameters, load_algorithm
from whacamole.models.results.tuning import Tuning
from whacamole.models.supervision import supervised
from whacamole.models.variants import Variant
from whacamole.models.variants.loading import VariantLike, load_variant
from whacamole.search.game.problem import Problem
from whacamole.search.local.engines import WHY_NO_OWN
from whacamole.search.run import Run
from whacamole.search.tuning.tuner import Range
from whacamole.search.tuning.tuning import tune_constants, without_inner_searches

RangeLike: TypeAlias = str | tuple[Real | str, Real | str]

_LARGEST_END = 10**9
_NARROWEST_SHARE = Exact(1, 10**6)


@supervised()
def tune(
    algorithm: AlgorithmLike,
    *,
    on: VariantLike = "queue",
    items: int,
    steps: int | None = None,
    ranges: Mapping[str, RangeLike] | None = None,
    parameters: Parameters | None = None,
    weights: WeightsLike | None = None,
    versus: AlgorithmLike | None = None,
    landscape: bool | str | Iterable[str] = False,
    grid: int | None = None,
    hunt: int | None = None,
    workers: int | None = None,
    time_limit: float | None = None,
    progress: OnProgress | None = None,
) -> Tuning:
    """Looks for the constants with the lowest `worst_case`, and rounds them where that costs nothing.

    Their ratio is exact, but better constants may exist. The members of a tuple `t` of numbers are tuned as
    `t[0]`, `t[1]`, …, and a range for `t` applies to each.

    Args:
        algorithm: A function, a class or its instance, a built-in name, or "file.py:function".
        on: The variant, such as "fifo+span3". A tuple may add your own restriction: `("packets", allowed)`.
        items: The most items in an instance.
        steps: The most steps in an instance; by default twice `items`.
        ranges: For each name "low:high" or (low, high), ends excluded. It is 0:1 for a constant whose default
            lies there.
        parameters: Values for the constants that are held.
        weights: The only weights allowed; by default all positive reals.
        versus: Another online algorithm, whose gain takes OPT's place. Its constants stay as they are.
        landscape: One or two constants, or True for all, against which to record the worst ratio for a plot.
        grid: The points on each axis of that plot.
        hunt: Instances of up to this many items count too, as far as hunts find them. By default one brief
            hunt only tests the result, and with 0 there is none.
        workers: The cores to use; by default all.
        time_limit: Seconds after which it returns the best so far, as it does after Ctrl-C.
        progress: A function that is told from time to time how far the work has come.

    Examples:
        >>> tune("edf", on="queue", items=4, hunt=0).parameters
        {'c': sqrt(3)/3}
    """
    run = Run(time_limit, progress and without_inner_searches(progress))
    variant = load_variant(on)
    items, steps = to_size(items, steps, SEARCH_ITEMS)
    allowed = to_weights(weights, variant)
    workers = to_workers(workers)
    if grid is not None:
        grid = check_count("grid points", grid, MOST_GRID)
    hunt = _to_longest(hunt, items, variant, has_rival=versus is not None)
    if not (loaded := run.result_of(lambda: load_algorithm(algorithm, parameters))):
        return Tuning(str(algorithm), variant.name, items, steps, {}, {}, None, {}, None, False, 0)
    tuned = _to_ranges(loaded, ranges or {}, parameters or {})
    problem = Problem(loaded, variant, items, steps, allowed, rival=to_rival(versus, run))
    return tune_constants(problem, tuned, _to_axes(landscape, list(tuned)), grid, hunt, run, workers)


def _to_longest(hunt: int | None, items: int, variant: Variant, *, has_rival: bool) -> int | None:
    if hunt is None or as_whole(hunt) == 0:
        return hunt
    if (longest := check_count("items to hunt", hunt, HUNT_ITEMS)) <= items:
        raise InputError(
            f"{option('hunt', longest)} adds nothing, since up to {items} items are searched in full. "
            "Give a larger number."
        )
    variant.refuse(variant.own, option("hunt"), WHY_NO_OWN)
    if has_rival:
        raise InputError(f"A hunt steers by OPT. Drop {option('hunt')} or {option('versus')}.")
    return longest


def _to_ranges(algorithm: Algorithm, given: Mapping[str, RangeLike], held: Parameters) -> dict[str, Range]:
    numbers = single_numbers(algorithm.settings)
    if not numbers:
        raise InputError(
            f"{algorithm.name} has no constant to tune. "
            "Give it a keyword-only parameter with a number as its default."
        )
    # A tuple's range is that of each member. Given a range, a tuple that is set only starts from there.
    for_members = {name: given[_whole(name)] for name in numbers if _whole(name) in given}
    tuples = {_whole(name) for name in numbers} - set(numbers)
    given = for_members | {name: ends for name, ends in given.items() if name not in tuples}
    for name in given:
        if name not in numbers:
            raise InputError(
                f"{algorithm.name} has no numeric constant {excerpt(name)}. {suggestion(name, numbers)}"
            )
        if name in held:
            raise InputError(
                f"{name} has both a value and a range. "
                f"Drop {option('parameters')} or {option('ranges')} for it."
            )
    ranges = {
        name: _to_range(name, given[name]) if name in given else Range(ZERO, ONE)
        for name in numbers
        if name in given or _whole(name) not in held
    }
    for name, each in ranges.items():
        if name not in given and not each.holds(numbers[name]):
            holding = {_whole(name): setting_text(algorithm.settings[_whole(name)])}
            raise InputError(
                f"The default of {name}, {numbers[name]}, is not between 0 and 1, so it needs a range. "
                f"Give {option('ranges', {name: 'LOW:HIGH'})}, "
                f"or hold it with {option('parameters', holding)}."
            )
    if not ranges:
        raise InputError(
            f"Every constant of {algorithm.name} is set, so none is left to tune. "
            f"Drop one from {option('parameters')}."
        )
    return ranges


def _whole(name: str) -> str:
    """The tuple that has this member, or else the constant itself."""
    return name.partition("[")[0]


def _to_range(name: str, given: RangeLike) -> Range:
    ends = given.split(":") if isinstance(given, str) else given
    if not isinstance(ends, Sequence) or len(ends) != 2 or "" in ends:
        raise InputError(f"The range {excerpt(given)} of {name} needs two ends. Write it like 0.5:0.8.")
    low, high = map(to_number, ends)
    if low >= high:
        raise InputError(f"The range {excerpt(given)} of {name} is empty. Put the lower end first.")
    size = max(abs(low), abs(high))
    if size > _LARGEST_END or high - low < max(size * _NARROWEST_SHARE, Exact(1, _LARGEST_END)):
        raise InputError(
            f"The range {excerpt(given)} of {name} is too wide or too narrow to tune. Keep its ends within "
            "±1e9, and let them differ in the first 6 digits and by at least 1e-9."
        )
    return Range(low, high)


def _to_axes(landscape: bool | str | Iterable[str], tuned: list[str]) -> tuple[str, ...]:
    if isinstance(landscape, bool):
        names = tuned if landscape else []
    else:
        names = [name.strip() for name in (landscape.split(",") if isinstance(landscape, str) else landscape)]
    for name in names:
        if name not in tuned:
            raise InputError(
                f"{excerpt(name)} is not being tuned, so it has no axis. {suggestion(name, tuned)}"
            )
    if len(axes := tuple(dict.fromkeys(names))) > 2:
        raise InputError(
            f"A plot shows one or two constants, not {len(axes)}. "
            f"Choose as in {option('landscape', list(axes[:2]))}."
        )
    return axes
