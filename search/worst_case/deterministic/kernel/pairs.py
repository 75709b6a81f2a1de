"""pair-bounds: what the path says about two weights at a time, which spares the simplex method most work.

`gaps[a, b]` is an upper bound on log(w_a / w_b), in the whole units of `gap_of`. Bounds add up along a chain
of weights, and a chain from a weight back to itself with a negative sum shows that the cone is empty.
"""

import math

from whacamole.models.numbers.exact import Exact
from whacamole.search.worst_case.deterministic.kernel import layout as at
from whacamole.search.worst_case.deterministic.kernel.layout import ConeArrays, GameArrays, Stack

# More than the links of any chain, so that strictness only ever decides a sum that is otherwise 0.
_STRICT_LINKS = 64
OCTAVE = _STRICT_LINKS * 2**30
"""The gap of the factor 2."""


def gap_of(factor: Exact, *, strict: bool) -> int:
    """For w_a ≤ factor·w_b. The factor 1 is exact. Any other is rounded up, by far more than floats err."""
    if not 1e-30 < factor < 1e30:
        return at.NO_GAP
    logarithm = 0 if factor == 1 else math.ceil(math.log2(factor) * 2**30) + 1
    return _STRICT_LINKS * logarithm - strict


def is_refuted(graph: GameArrays, cone: ConeArrays, stack: Stack, depth: int, edge: int) -> bool:
    """Whether one of the move's conditions contradicts what is known. It changes nothing."""
    known, scope = stack.frames[depth, at.GAPS], graph.edges[edge, at.SCOPE] + 1
    for row in range(graph.edges[edge, at.FIRST_ROW], graph.edges[edge, at.END_ROW]):
        if graph.rows[row, at.GAP] != at.NO_GAP:
            light = stack.names[depth, graph.lists[scope + graph.rows[row, at.LIGHT]]]
            heavy = stack.names[depth, graph.lists[scope + graph.rows[row, at.HEAVY]]]
            if cone.gaps[known, heavy, light] + graph.rows[row, at.GAP] < 0:
                return True
    return False


def learn(cone: ConeArrays, stack: Stack, depth: int, light: int, heavy: int, gap: int) -> int:
    """Adds a bound to the frame's gaps: NEW, IMPLIED or CONTRADICTED.

    A condition that is implied need not join the cone. If rounding made it seem so, the cone is only wider.
    """
    frames, gaps = stack.frames, cone.gaps
    known, size = frames[depth, at.GAPS], gaps.shape[1]
    if not stack.state[at.USE_PAIR_BOUNDS]:
        return at.NEW
    if gaps[known, light, heavy] <= gap:
        return at.IMPLIED
    if gaps[known, heavy, light] + gap < 0:
        return at.CONTRADICTED
    if known != depth:
        frames[depth, at.GAPS] = depth
        for start in range(size):
            for end in range(size):
                gaps[depth, start, end] = gaps[known, start, end]
    for start in range(frames[depth, at.WEIGHTS]):
        to_heavy = gaps[depth, start, light] + gap
        if to_heavy < min(gaps[depth, start, heavy], at.NO_GAP // 2):
            for end in range(frames[depth, at.WEIGHTS]):
                gaps[depth, start, end] = min(gaps[depth, start, end], to_heavy + gaps[depth, heavy, end])
    return at.NEW
