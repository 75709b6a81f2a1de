"""Grows a cover until play cannot leave it. If no instance can end with a lead in it, the ratio holds."""

from collections.abc import Callable, Iterator
from functools import partial
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from whacamole.models.cones.arithmetic import Direction
from whacamole.models.cones.cone import Cone, Side
from whacamole.models.numbers.exact import Exact, Ratio
from whacamole.search.proof.bounded_width.cover import Cover, Detail, Patch
from whacamole.search.proof.bounded_width.graph import State
from whacamole.search.proof.cones.guess import limit_of, rounded_up
from whacamole.search.run import Progress, Run

GUESS_AFTER_VISITS = 8
ROUND_AFTER_VISITS = 20
MOST_VISITS = 50
MOST_SPLIT_PATCHES = 50_000
MOST_BITS = 1200
"""Longer numbers would not fit in a certificate."""
_RECENT_RAYS = 14


class Invariant(NamedTuple):
    """For each state, cones that hold every point which play can reach there."""

    ratio: Exact
    cones: dict[State, list[list[Side]]]
    """Each cone by its sides, over the state's weights and the lead OPT − ratio·ALG."""
    transitions: Callable[[], Iterator[tuple[State, State]]]
    """Plays every move from the cones once more, and gives the states that it joins."""


def close(cover: Cover, run: Run, best: Ratio, heed: Callable[[], None]) -> Invariant | None:
    """None if the cover comes to hold a lost point, or does not stop growing. `heed` is called often."""
    flow = cover.flow
    first = cover.admit(flow.graph.start, flow.start())
    assert first is not None
    agenda, waiting, order = [(0.0, 0, first)], {first}, count()
    seen: dict[State, set[Direction]] | None = {} if cover.detail is Detail.MERGED else None
    is_finite = flow.graph.limits is not None and flow.graph.limits.steps is not None
    while agenda:
        run.check()
        heed()
        run.report(Progress(f"closing an invariant: {cover.size} cones, {len(agenda)} still open", best))
        waiting.remove(patch := heappop(agenda)[-1])
        patch.visits += 1
        if not is_finite:
            if _is_endless(cover, patch):
                return None
            for ray in _guesses(cover, patch):
                if flow.is_lost(patch.state, Cone([ray], [])):
                    return None
                patch.hull.add(ray)
        for edges, image in flow.successors(patch.state, flow.opened(patch.hull, patch.strict), seen):
            if flow.is_lost(target := edges[-1].target, image):
                return None
            if (grown := cover.admit(target, image)) and grown not in waiting:
                waiting.add(grown)
                # Following the largest memories first soon exposes one that grows for ever.
                heappush(agenda, (0 if grown.visits else -target.strain, next(order), grown))
    cones = {
        state: [_sides(cover, each) for each in found.values()] for state, found in cover.patches.items()
    }
    return Invariant(flow.ratio, cones, partial(_transitions, cover, run))


def _transitions(cover: Cover, run: Run) -> Iterator[tuple[State, State]]:
    for state, patches in cover.patches.items():
        for patch in patches.values():
            run.check()
            for edges, _ in cover.flow.successors(state, cover.flow.opened(patch.hull, patch.strict)):
                yield state, edges[-1].target


def _is_endless(cover: Cover, patch: Patch) -> bool:
    return (
        patch.visits > MOST_VISITS
        or (cover.detail > Detail.TIES and cover.size > MOST_SPLIT_PATCHES)
        or cover.flow.numbers.bits(patch.hull.rays[-1]) > MOST_BITS
    )


def _guesses(cover: Cover, patch: Patch) -> Iterator[Direction]:
    numbers = cover.flow.numbers
    if patch.visits < GUESS_AFTER_VISITS or not patch.history:
        return
    recent = [tuple(map(numbers.exact, ray)) for ray in patch.history[-_RECENT_RAYS:]]
    if limit := limit_of(recent):
        yield numbers.vector(limit)
    elif patch.visits >= ROUND_AFTER_VISITS and (rounded := rounded_up(recent[-1])):
        yield numbers.vector(rounded)


def _sides(cover: Cover, patch: Patch) -> list[Side]:
    numbers, hull = cover.flow.numbers, patch.hull
    weak = [*hull.facets, *hull.equations, *map(numbers.opposite, hull.equations)]
    sides = []
    for form, strict in (dict.fromkeys(weak, False) | dict.fromkeys(patch.strict, True)).items():
        *weights, lead = map(numbers.exact, form)
        # That weights are positive goes without saying.
        if lead or min(weights) < 0:
            sides.append(((*weights, lead * cover.flow.scale), strict))
    return sides
