"""What `optimize` and `hunt` share: running an engine, and replaying the best that it found."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from whacamole.models.errors import InputError, some_weights
from whacamole.models.instance import Instance
from whacamole.models.protocol.algorithm import RandomizedError
from whacamole.models.replay.audit import audit
from whacamole.models.replay.outcome import play
from whacamole.models.results.worst_case import Hunt, WorstCase
from whacamole.search.game.problem import Problem, Standing
from whacamole.search.game.scenario import Peak, Scenario
from whacamole.search.processes import usable_cores
from whacamole.search.run import Run
from whacamole.search.worst_case.witness import Witnessed, witness

WHY_NO_OWN = "it grows instances from smaller ones, which may be forbidden"


def run_engine(
    engine: Callable[[Standing], None], problem: Problem, run: Run, names: Sequence[str] = ()
) -> WorstCase:
    """`complete` says that the engine ended by itself. With `names` for its items, it covered one shape."""
    standing, algorithm = Standing(floor=problem.floor), problem.algorithm

    def work() -> None:
        for player in problem.players:
            audit(player, problem.variant, problem.weights, problem.items, problem.steps)
        engine(standing)

    try:
        finished = run.finishes(work)
    except RandomizedError:
        raise algorithm.error(
            "is randomized, so this command cannot cover all real weights.\n"
            f"Pass {some_weights()} to try those values only."
        ) from None
    peak, replay, limit = standing.peak, None, None
    if best := standing.best:
        peak, replay, limit = _witnessed(problem, *best, names)
        if finished and names and peak != best[0]:
            raise RuntimeError(f"the witness beats the search's own answer {best[0]}: {replay}")
    elif finished:
        lack = f"obey {problem.variant}" if problem.variant.own else "make either algorithm collect anything"
        raise InputError(f"No weights for these items {lack}. Give another instance.")
    drawn = {"randomized": replay.picks is None, "scaled": replay.scaled} if replay else {}
    found = problem.result(peak, 0, replay, limit=limit, counts=dict(standing.counts), **drawn)
    return replace(found, complete=finished)


def hunt_for(
    problem: Problem,
    seed: int,
    rounds: int,
    run: Run,
    workers: int | None,
    *,
    known: tuple[Peak, Scenario] | None = None,
    starts: Sequence[Instance] = (),
    with_engines: bool = True,
) -> tuple[Hunt, Scenario | None]:
    """The result, which is at least `known`, and its scenario."""
    searched, scenario = 0, None

    def engine(standing: Standing) -> None:
        nonlocal searched, scenario
        # Importing NumPy takes long enough to count against the time limit.
        from whacamole.search.local.hunt import Hunter

        standing.best = known
        hunter = Hunter(problem, seed, standing, run, workers or usable_cores())
        try:
            hunter.hunt(rounds, starts, with_engines=with_engines)
        finally:
            searched, scenario = hunter.searched, standing.best[1] if standing.best else None

    found = run_engine(engine, problem, run)
    return Hunt(
        **vars(replace(found, complete=False)),
        seed=seed,
        rounds=rounds,
        finished=found.complete,
        searched_items=searched,
    ), scenario


def _witnessed(problem: Problem, peak: Peak, scenario: Scenario, names: Sequence[str]) -> Witnessed:
    algorithm, rival = problem.algorithm, problem.rival
    if scenario.weights:
        found = Witnessed(peak, play(algorithm, scenario.instance(scenario.weights), versus=rival), None)
        expected = peak.ratio
    else:
        found = witness(algorithm, scenario, peak, rival=rival)
        expected = found.replay.ratio
    if names:
        items = [
            item._replace(name=name) for item, name in zip(found.replay.instance.items, names, strict=True)
        ]
        found = found._replace(replay=play(algorithm, Instance(tuple(items), scenario.variant), versus=rival))
    if found.replay.ratio != expected:
        raise algorithm.not_deterministic("two runs on one instance differed")
    return found
