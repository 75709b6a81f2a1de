"""Chooses the engine for a bounded search, and replays what it found."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from whacamole.models.errors import InputError, check_choice, command, option
from whacamole.models.numbers.exact import Exact
from whacamole.models.protocol.algorithm import RandomizedError
from whacamole.models.replay.audit import audit
from whacamole.models.results.worst_case import WorstCase
from whacamole.search.game.problem import ADVERSARIES, Problem, Standing
from whacamole.search.processes import usable_cores
from whacamole.search.run import Run
from whacamole.search.worst_case.deterministic.checkpoint import as_stored
from whacamole.search.worst_case.deterministic.leaves import raise_small_faults
from whacamole.search.worst_case.randomized.engine import RandomizedSearch
from whacamole.search.worst_case.witness import witness

ENGINES = ("compiled", "milp")
ITEMS_WITH_ALL_STATE = 5
"""Up to this size even a counter, log or cache is followed as memory, so nothing is assumed of it. On
packets, which have far more histories, it is one item less."""


@dataclass
class BoundedSearch:
    """It has an answer at any moment, since its run may be stopped."""

    run: Run
    engine: str = "compiled"
    adversary: str = "oblivious"
    workers: int | None = None
    scheduler: str | None = None
    checkpoint: Path | None = None
    is_certified: bool = False
    may_draw: bool = True
    _standing: Standing = field(default_factory=Standing, init=False)
    _pruning_off: tuple[str, ...] = field(default=(), init=False)
    _randomized: RandomizedSearch | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        check_choice("engine", self.engine, ENGINES)
        check_choice("adversary", self.adversary, ADVERSARIES)
        if self.engine == "milp" and (self.scheduler is not None or self.checkpoint is not None):
            raise InputError("The milp engine takes no scheduler and no checkpoint. Use the default engine.")

    def worst_case(self, problem: Problem) -> WorstCase:
        """The best so far, with its witness, once the search has ended or was stopped."""
        if self.adversary == "adaptive":
            # The deterministic search may then be pruned only by rules that hold whatever draws would follow.
            problem = replace(
                problem, pruning=replace(problem.pruning, earliest_first=False, best_schedule=False)
            )
        small = ITEMS_WITH_ALL_STATE - problem.variant.base.shows_deadlines
        whole = problem.setting_aside([None, None])
        if problem.items <= small:
            return self._found(whole)
        found = self._found(problem)
        if found.complete and any(each.aside != each.findings().unfit for each in problem.players):
            # Small instances, if the variant has any, may show that what was set aside steers after all.
            is_beaten, smaller = False, replace(whole, items=small, steps=min(problem.steps, 2 * small))
            with suppress(InputError):
                is_beaten = replace(self, scheduler=None, checkpoint=None)._found(smaller).ratio > found.ratio
            if is_beaten:
                return replace(self, checkpoint=None)._found(whole)
        return found

    def _found(self, problem: Problem) -> WorstCase:
        if path := self.checkpoint:
            problem = self.run.result_of(partial(as_stored, problem, path)) or problem
        self.run.finishes(lambda: self._search(problem))
        found = self._randomized.result() if self._randomized else self._result(problem)
        if found.complete and not found.witness:
            raise problem.nothing_to_measure()
        return replace(found, adversary=self.adversary)

    def _search(self, problem: Problem) -> None:
        problem.variant.check_span(problem.items)
        problem = problem.examined()
        self._standing.floor, self._pruning_off = problem.floor, problem.unsound_rules()
        for player in problem.players:
            audit(player, problem.variant, problem.weights, problem.items, problem.steps)
        randomized = RandomizedSearch(problem, adaptive=self.adversary == "adaptive")
        # A search that never meets probabilities is right even if a pruned branch holds some: each rule
        # argues from the play so far, and assumes no more of the rest than that ALG loses nothing.
        with suppress(RandomizedError):
            if not randomized.draws_at_once():
                return self._search_deterministic(problem)
        if not self.may_draw:
            raise RandomizedError(f"{problem.algorithm.name} is randomized.")
        if options := self._deterministic_options():
            raise InputError(
                f"{problem.algorithm.name} is randomized, and {options[0]} is for deterministic algorithms "
                f"only. Run {command('search')} without {' and '.join(options)}."
            )
        self._randomized = randomized
        return randomized.search(self.run, self.workers or usable_cores())

    def _deterministic_options(self) -> list[str]:
        options = [
            self.engine == "milp" and option("engine", "milp"),
            self.scheduler is not None and option("scheduler"),
            self.checkpoint is not None and option("checkpoint"),
            self.is_certified and option("certificate"),
        ]
        return [each for each in options if each]

    def _search_deterministic(self, problem: Problem) -> None:
        if self.engine == "milp":
            from whacamole.search.worst_case.deterministic.milp import search_by_milp

            if problem.rival or problem.variant.own:
                model = option("versus") if problem.rival else problem.variant.own[0]
                raise InputError(
                    f"The milp engine does not take {model}, since it sets every instance against OPT. "
                    "Use the default engine."
                )
            search_by_milp(problem, self._standing, self.run)
        else:
            from whacamole.search.worst_case.deterministic.blind import is_settled_on_queues
            from whacamole.search.worst_case.deterministic.coordinator import CompiledSearch

            is_local = self.scheduler is None and self.checkpoint is None
            if not (is_local and is_settled_on_queues(problem, self._standing, self.run, self.workers)):
                search = CompiledSearch(problem, self._standing, self.run)
                search.search(self.workers, self.scheduler, self.checkpoint)
        if not (isinstance(self._standing.peak.ratio, Exact) or problem.variant.own):
            raise_small_faults(problem, self.run)

    def _result(self, problem: Problem) -> WorstCase:
        standing = self._standing
        peak, replay, limit = standing.peak, None, None
        if standing.best:
            peak, replay, limit = witness(
                problem.algorithm, standing.best[1], peak, problem.exceeds, problem.rival
            )
            if standing.exhausted == problem.items and peak != standing.peak:
                raise RuntimeError(f"the witness beats the search's own answer {standing.peak}: {replay}")
        return problem.result(
            peak,
            standing.exhausted,
            replay,
            limit=limit,
            counts=dict(standing.counts),
            pruning_off=self._pruning_off,
        )
