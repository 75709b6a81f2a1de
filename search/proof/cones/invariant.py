"""Grows a cover until play cannot leave it. If the adversary never wins in it, the ratio holds."""

from collections.abc import Callable, Iterable
from enum import Enum
from heapq import heappop, heappush
from itertools import count, pairwise
from typing import Any

from whacamole.models.cones.arithmetic import Direction
from whacamole.models.cones.cone import Cone, Side
from whacamole.models.numbers.exact import Ratio
from whacamole.search.proof.cones.cover import Cover, Patch
from whacamole.search.proof.cones.flow import Image, Patience
from whacamole.search.proof.cones.guess import Ray, limit_of, rounded_up, vanishing_point
from whacamole.search.run import Progress, Run

MOST_BITS = 1200
"""Longer numbers would not fit in a certificate."""
_RECENT_RAYS = 14


class Invariant:
    """For each state, cones that hold every point which play can reach there."""

    def __init__(self, cover: Cover, run: Run) -> None:
        self._cover, self._run = cover, run
        self.flow, self.ratio = cover.flow, cover.flow.ratio
        self.cones: dict[Any, list[list[Side]]] = {
            state: [patch.sides() for patch in patches.values()] for state, patches in cover.patches.items()
        }
        """Each cone by its sides, over the state's weights and the lead OPT − ratio·ALG."""


class Setback(Enum):
    LOST = "the adversary came to lead"
    ENDLESS = "the cover did not stop growing"


def close(
    cover: Cover, run: Run, best: Ratio, heed: Callable[[], None] = lambda: None
) -> Invariant | Setback:
    """`heed` is called often."""
    flow, order, is_lost = cover.flow, count(1), False
    first = cover.admit(flow.start())
    assert first is not None
    agenda, waiting = [(flow.urgency(first.state, 0), 0, first)], {first}
    while agenda:
        run.check()
        heed()
        run.report(Progress(f"closing an invariant: {cover.size} cones, {len(agenda)} still open", best))
        waiting.remove(patch := heappop(agenda)[-1])
        patch.visits += 1
        if patience := flow.patience:
            is_long = flow.numbers.bits(patch.hull.rays[-1]) > MOST_BITS
            if is_long or patch.visits > patience.most or cover.is_spent:
                return Setback.LOST if is_lost else Setback.ENDLESS
            for ray in _guesses(cover, patch, patience):
                if not flow.is_lost(Image(patch.state, Cone([ray], []))):
                    patch.add([ray])
                elif not is_lost:
                    return Setback.LOST
        patch.rounds.append(len(patch.history))
        for image in flow.successors(patch.state, patch.opened(), patch.free, patch.label):
            if flow.is_lost(image):
                if cover.gives_up_at(image):
                    return Setback.LOST
                is_lost = True
            elif (grown := cover.admit(image)) and grown not in waiting:
                waiting.add(grown)
                heappush(agenda, (flow.urgency(grown.state, grown.visits), next(order), grown))
    return Setback.LOST if is_lost else Invariant(cover, run)


def _guesses(cover: Cover, patch: Patch, patience: Patience) -> list[Direction]:
    """A guess only adds points, so a wrong one can cost a proof but cannot give a false one."""
    numbers = cover.flow.numbers
    if patch.visits < patience.guess or not patch.history:
        return []

    def exactly(rays: Iterable[Direction]) -> list[Ray]:
        return [tuple(map(numbers.exact, ray)) for ray in rays]

    recent = exactly(patch.history[-_RECENT_RAYS:])
    guesses = [limit_of(recent) or (rounded_up(recent[-1]) if patch.visits >= patience.rounding else None)]
    # Where each visit brings the same number of rays, each of them may have a limit of its own.
    batches = [patch.history[start:end] for start, end in pairwise([*patch.rounds[-4:], len(patch.history)])]
    if patience.guesses_each_ray and len(batches) == 4 and len(set(map(len, batches))) == 1:
        guesses += [
            limit_of(terms) or vanishing_point(terms) for terms in map(exactly, zip(*batches, strict=True))
        ]
    return [numbers.vector(each) for each in guesses if each and all(weight >= 0 for weight in each[:-1])]
