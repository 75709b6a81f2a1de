"""A whole tuning: the best constants, the landscape around them, and their worst case."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

from whacamole.models.errors import InputError, note
from whacamole.models.limits import TUNE_HUNT_ITEMS
from whacamole.models.numbers.exact import Exact, Ratio
from whacamole.models.results.tuning import Landscape, Tuning
from whacamole.models.results.worst_case import Hunt, WorstCase
from whacamole.search.game.problem import Problem, Standing
from whacamole.search.game.scenario import Scenario
from whacamole.search.local.engines import hunt_for
from whacamole.search.proof.strategy import check_provable
from whacamole.search.run import Progress, Run
from whacamole.search.tuning.tuner import Range, SearchedConstants, Tuner, Values
from whacamole.search.worst_case.witness import witness

DEFAULT_GRID = {1: 59, 2: 19}
"""Points on each axis, by the number of axes."""
_BRIEF_ROUNDS, _THOROUGH_ROUNDS = 1, 2
_WORTH_A_TUNING = 1e-6
_MOST_HUNTS = 30


class _Campaign:
    """Tunes and hunts in turn. Each method says whether it ended by itself."""

    def __init__(self, problem: Problem, tuner: Tuner, run: Run, workers: int | None) -> None:
        self._problem, self._tuner, self._run, self._workers = problem, tuner, run, workers
        self.hunts: dict[Values, Hunt] = {}
        self._count = 0
        self.landscape: Landscape | None = None

    def tune(self, longest: int | None) -> bool:
        """With `longest`, until a thorough hunt of that size finds nothing new against the best constants."""
        tuner, run = self._tuner, self._run
        while run.finishes(tuner.tune):
            if not longest or not tuner.best:
                return True
            earlier = self.hunts.get(tuner.best.values)
            if earlier and float(earlier.ratio) + _WORTH_A_TUNING >= float(tuner.best.height):
                return True
            for rounds in (_BRIEF_ROUNDS, _THOROUGH_ROUNDS):
                found, scenario = self.hunt(longest, rounds)
                if is_news := float(found.ratio) > float(tuner.best.height) + _WORTH_A_TUNING:
                    break
            if not (found.finished and scenario and is_news) or self._count >= _MOST_HUNTS:
                return found.finished
            if not run.finishes(partial(tuner.heed, scenario, found.ratio)):
                break
        return False

    def hunt(self, items: int, rounds: int) -> tuple[Hunt, Scenario | None]:
        tuner = self._tuner
        assert tuner.best is not None
        values, peak, scenario, *_ = tuner.best
        self._count += 1
        steps = max(2 * items, self._problem.steps)
        found = hunt_for(
            replace(self._problem, algorithm=tuner.algorithm(values), items=items, steps=steps),
            seed=self._count,
            rounds=rounds,
            run=self._run,
            workers=self._workers,
            known=(peak, scenario),
            starts=self._run.result_of(tuner.long_starts) or (),
            with_engines=rounds == _THOROUGH_ROUNDS,
        )
        if found[0].replay and (values not in self.hunts or found[0].ratio >= self.hunts[values].ratio):
            self.hunts[values] = found[0]
        return found

    def survey(self, names: list[str], axes: tuple[str, ...], grid: int) -> bool:
        assert self._tuner.best is not None
        ratios: dict[tuple[Exact, ...], Ratio] = {}
        longer: dict[tuple[Exact, ...], float] = {}
        held = {name: at for name, at in zip(names, self._tuner.best.values, strict=True) if name not in axes}
        self.landscape = Landscape(axes, grid, held, ratios, longer)

        def work() -> None:
            for values, ratio in self._tuner.survey(axes, grid):
                ratios[point := tuple(values[names.index(name)] for name in axes)] = ratio
                if (higher := self._tuner.longer_ratio(values)) > float(ratio) + _WORTH_A_TUNING:
                    longer[point] = higher

        return self._run.finishes(work)


def tune_constants(
    problem: Problem,
    ranges: Mapping[str, Range],
    axes: tuple[str, ...],
    grid: int | None,
    longest: int | None,
    run: Run,
    workers: int | None,
) -> Tuning:
    """`axes` names the constants of the landscape, if one is wanted.

    `longest` is the size of the hunts that steer it. With None, one hunt only tests the result; with 0, none.
    """
    problem.variant.check_span(problem.items)
    tuner, names = Tuner(problem, ranges, run, workers), list(ranges)
    campaign = _Campaign(problem, tuner, run, workers)
    if (complete := campaign.tune(longest)) and axes:
        before = tuner.best
        complete = campaign.survey(names, axes, grid or DEFAULT_GRID[len(axes)])
        complete = complete and (tuner.best is before or campaign.tune(longest))
    if complete and longest is None and not (problem.rival or problem.variant.own):
        try:
            campaign.hunt(max(TUNE_HUNT_ITEMS, 2 * problem.items), _BRIEF_ROUNDS)
        except InputError as error:
            note(f"The tuning stands, but a longer instance could not be played.\n{error}")
    chosen = tuner.algorithm(tuner.best.values if tuner.best else tuner.start)
    problem = replace(problem, algorithm=chosen)
    return Tuning(
        algorithm=chosen.name,
        variant=problem.variant.name,
        items=problem.items,
        steps=problem.steps,
        parameters=chosen.settings,
        ranges={name: (low, high) for name, (low, high) in ranges.items()},
        worst_case=tuner.best and _replayed(problem, tuner.best),
        start=dict(zip(names, tuner.start, strict=True)),
        start_ratio=tuner.known_ratio(tuner.start),
        complete=complete,
        searches=tuner.searches,
        landscape=campaign.landscape,
        first_search=None if tuner.best else _found_so_far(problem, tuner.latest),
        solver_failures=run.solver_failures,
        longer=campaign.hunts.get(tuner.best.values) if tuner.best else None,
        hunt=longest or None,
        is_provable=_is_provable(problem),
    )


def _is_provable(problem: Problem) -> bool:
    with suppress(InputError):
        check_provable(problem.variant)
        return not (problem.rival or problem.algorithm.reads_step)
    return False


def _replayed(problem: Problem, best: SearchedConstants) -> WorstCase:
    peak, replay, limit = witness(problem.algorithm, best.scenario, best.peak, rival=problem.rival)
    if peak != best.peak:
        raise RuntimeError(f"the witness beats the search's own answer {best.peak}: {replay}")
    return problem.result(peak, best.exhausted, replay, limit=limit)


def _found_so_far(problem: Problem, standing: Standing) -> WorstCase | None:
    if not (best := standing.best):
        return None
    peak, replay, limit = witness(problem.algorithm, best[1], best[0])
    return problem.result(peak, standing.exhausted, replay, limit=limit)


def without_inner_searches(progress: Callable[[Progress], None]) -> Callable[[Progress], None]:
    """A single search reports the ratio of its own constants, which would pass for the best so far.

    The first one is shown without that, and without its estimates, which cover that search alone.
    """
    is_first = True

    def report(now: Progress) -> None:
        nonlocal is_first
        if now.activity.startswith(Tuner.ACTIVITY):
            is_first = False
            progress(now)
        elif now.activity.startswith("hunting"):
            progress(Progress(f"{Tuner.ACTIVITY}: {now.activity} at the best constants"))
        elif now.must_show:
            progress(now)
        elif is_first:
            progress(Progress(f"{Tuner.ACTIVITY}: first search, {now.activity}"))

    return report
