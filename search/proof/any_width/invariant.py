"""Grows a cover until no step leaves it. If the adversary never leads in it, the ratio holds."""

from collections import deque
from collections.abc import Callable, Iterator
from enum import Enum
from functools import partial
from typing import NamedTuple

from whacamole.models.cones.arithmetic import Direction
from whacamole.models.cones.cone import Side
from whacamole.models.numbers.exact import Exact, Ratio
from whacamole.search.proof.any_width.cover import Cover, Patch
from whacamole.search.proof.any_width.rows import Precision, State
from whacamole.search.proof.cones.guess import limit_of, rounded_up
from whacamole.search.proof.memory_limits import MOST_MEMORIES, MOST_PAST_WEIGHTS, EndlessMemoryError
from whacamole.search.run import Progress, Run

GUESS_AFTER_VISITS = 6
ROUND_AFTER_VISITS = 14
MOST_VISITS = 40
MOST_BITS = 1200
"""Longer numbers would not fit in a certificate."""
_RECENT_RAYS = 14


class RowInvariant(NamedTuple):
    """For each state, cones that hold every point which play can reach there."""

    ratio: Exact
    precision: Precision
    cones: dict[State, list[list[Side]]]
    """Each cone by its sides, over the state's coordinates and the lead OPT − ratio·ALG."""
    transitions: Callable[[], Iterator[tuple[State, State]]]
    """Plays every step from the cones once more, and gives the states that it joins."""


class Setback(Enum):
    LOST = "the adversary came to lead"
    ENDLESS = "the cover did not stop growing"


def close(cover: Cover, run: Run, best: Ratio) -> RowInvariant | Setback:
    flow, memories = cover.flow, set()
    first = cover.admit(flow.start())
    assert first is not None
    agenda = deque([first])
    while agenda:
        run.check()
        run.report(Progress(f"closing an invariant: {cover.size} cones, {len(agenda)} still open", best))
        patch = agenda.popleft()
        patch.visits += 1
        memories.add(patch.state.memory.shape)
        if len(memories) > MOST_MEMORIES:
            raise EndlessMemoryError(f"it took more than {MOST_MEMORIES} different forms")
        if (items := len(patch.state.memory.items)) > MOST_PAST_WEIGHTS:
            raise EndlessMemoryError(f"it came to hold {items} items")
        if _is_endless(cover, patch):
            return Setback.ENDLESS
        for ray in _guesses(cover, patch):
            if flow.numbers.signs([ray[-1]])[0] > 0:
                return Setback.LOST
            patch.add([ray])
        for _, image in flow.successors(patch.state, patch.opened(), patch.free):
            if image.is_lost(flow.numbers):
                return Setback.LOST
            if (grown := cover.admit(image)) and grown not in agenda:
                agenda.append(grown)
    cones = {
        state: [_sides(cover, each) for each in found.values()] for state, found in cover.patches.items()
    }
    return RowInvariant(flow.ratio, flow.precision, cones, partial(_transitions, cover, run))


def _transitions(cover: Cover, run: Run) -> Iterator[tuple[State, State]]:
    for state, patches in cover.patches.items():
        for patch in patches.values():
            run.check()
            for _, image in cover.flow.successors(state, patch.opened(), patch.free):
                yield state, image.step.target


def _is_endless(cover: Cover, patch: Patch) -> bool:
    is_long = cover.flow.numbers.bits(patch.hull.rays[-1]) > MOST_BITS
    return is_long or patch.visits > MOST_VISITS or cover.is_spent


def _guesses(cover: Cover, patch: Patch) -> Iterator[Direction]:
    """A guess only adds points, so a wrong one can cost a proof but cannot give a false one."""
    numbers = cover.flow.numbers
    if patch.visits >= GUESS_AFTER_VISITS and patch.history:
        recent = [tuple(map(numbers.exact, ray)) for ray in patch.history[-_RECENT_RAYS:]]
        guess = limit_of(recent) or (rounded_up(recent[-1]) if patch.visits >= ROUND_AFTER_VISITS else None)
        if guess and all(weight >= 0 for weight in guess[:-1]):
            yield numbers.vector(guess)


def _sides(cover: Cover, patch: Patch) -> list[Side]:
    numbers, hull = cover.flow.numbers, patch.hull
    equations = [form for form in hull.equations if all(form[at] == numbers.zero for at in patch.free)]
    weak = [*hull.facets, *equations, *map(numbers.opposite, equations)]
    sides = []
    for form, strict in (dict.fromkeys(weak, False) | dict.fromkeys(patch.strict, True)).items():
        *weights, lead = map(numbers.exact, form)
        # That weights are positive goes without saying.
        if lead or min(weights) < 0:
            sides.append(((*weights, lead * cover.flow.scale), strict))
    return sides
