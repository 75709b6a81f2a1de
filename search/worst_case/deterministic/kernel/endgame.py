"""endgame: once nothing can arrive in a queue, the adversary need not choose until it has to give up an item.

Say it wants some items now. Of those that are deleted within t steps it can collect at most t, and that is
the only limit. So OPT is greedy: keep each item as it is deleted, and whenever more than t are kept after t
steps, drop the lightest. With the items (5, deleted after step 1), (3, step 2) and (4, step 2), nothing is
chosen until step 2, when the 3 is dropped. The whole game would try each pick in step 1, and follow the
algorithm anew after each.

This walk follows the algorithm's replies and the deletions, and branches only on what is dropped. An item
that the algorithm has collected is deleted only with a pending one behind it, which can only add to OPT. Its
bound is that of `ceiling`. If no play beats R, the frame where it began is cut. If one may, or the walk takes
too long, that frame is searched as usual. So no route ever leads through an endgame.

It takes the place of the lemmas of `restart`, which are far stronger where they hold. The coordinator turns
it on where they do not.
"""

from whacamole.search.worst_case.deterministic.kernel import layout as at
from whacamole.search.worst_case.deterministic.kernel.bits import count_of, lowest
from whacamole.search.worst_case.deterministic.kernel.bounds import (
    apply_ceiling,
    is_charged,
    is_under_ceiling,
)
from whacamole.search.worst_case.deterministic.kernel.layout import ConeArrays, GameArrays, Stack
from whacamole.search.worst_case.deterministic.kernel.pairs import is_refuted
from whacamole.search.worst_case.deterministic.kernel.rows import add_conditions, add_outweighs

# It cannot be paused or shared out. So it gives up after about a second, which more items would always take.
_MOST_MOVES, _MOST_ITEMS = 4_000_000, 8


def begin_endgame(graph: GameArrays, stack: Stack, depth: int) -> int:
    """At a frame that has just been entered, if the rule applies there. GO_ON or NEEDS_ENDGAME."""
    frames, state, node = stack.frames, stack.state, stack.frames[depth, at.NODE]
    ahead, places = 0, graph.nodes[node, at.PENDING] | graph.nodes[node, at.HOPE]
    is_due = graph.nodes[node, at.KIND] == at.REPLIED and graph.nodes[node, at.PENDING] != 0
    if not (is_due and count_of(places) <= _MOST_ITEMS and is_under_ceiling(graph, stack, depth)):
        return at.GO_ON
    if graph.nodes[node, at.ENDGAME] == at.NOT_LOOKED_UP:
        return at.NEEDS_ENDGAME
    # Here an item counts as ahead of itself.
    while places:
        weight = stack.names[depth, lowest(places)]
        ahead |= 1 << weight
        stack.packets[weight, at.AHEAD] = ahead
        places &= places - 1
    _copy_with_names(stack, depth)
    frames[depth + 1, at.NODE] = graph.nodes[node, at.ENDGAME]
    state[at.ENDGAME_ROOT], state[at.ENDGAME_MOVES], state[at.DEPTH] = depth, _MOST_MOVES, depth + 1
    return at.GO_ON


def walk_endgame(graph: GameArrays, cone: ConeArrays, stack: Stack) -> int:
    """GO_ON once it has ended either way, or else NEEDS_EDGES. OPT holds the items that are kept, too."""
    frames, state, root = stack.frames, stack.state, stack.state[at.ENDGAME_ROOT]
    depth, may_beat = state[at.DEPTH], False
    while depth > root and not may_beat:
        node, kept = frames[depth, at.NODE], frames[depth, at.OPT] & ~frames[root, at.OPT]
        room, index = frames[depth, at.CLOCK], frames[depth, at.NEXT_EDGE]
        state[at.ENDGAME_MOVES] -= 1
        state[at.FUEL] -= 1
        if count_of(kept) > room:
            # NEXT_EDGE runs through the subsets of `kept`.
            frames[depth, at.NEXT_EDGE] = dropped = _next_subset(kept, index, count_of(kept) - room)
            is_over, goes_on = dropped == 0, dropped != 0 and _drop(graph, cone, stack, depth, kept, dropped)
        elif state[at.ENDGAME_MOVES] < 0 or not graph.nodes[node, at.PENDING]:
            # The algorithm is done or at fault, and the ceiling has left some weights.
            may_beat, is_over, goes_on = True, False, False
        elif graph.nodes[node, at.SERIAL] > state[at.EXPANSIONS]:
            state[at.DEPTH] = depth
            return at.NEEDS_EDGES
        else:
            frames[depth, at.NEXT_EDGE] += 1
            edge, is_over = (
                graph.nodes[node, at.FIRST_EDGE] + index,
                index >= graph.nodes[node, at.EDGE_COUNT],
            )
            goes_on = not is_over and _move(graph, cone, stack, depth, edge)
        if is_over:
            depth -= 1
        elif goes_on:
            state[at.VISITED] += 1
            depth += apply_ceiling(graph, cone, stack, depth + 1)
    state[at.CUT_BY_ENDGAME] += not may_beat
    state[at.DEPTH], state[at.ENDGAME_ROOT] = root if may_beat else root - 1, at.NO_ENDGAME
    return at.GO_ON


def _next_subset(members: int, after: int, size: int) -> int:
    """As numbers, the next one of this size, or 0."""
    subset = (after - members) & members
    while subset and count_of(subset) != size:
        subset = (subset - members) & members
    return subset


def _copy(stack: Stack, depth: int) -> None:
    for column in range(at.FRAME_COLUMNS):
        stack.frames[depth + 1, column] = stack.frames[depth, column]
    stack.frames[depth + 1, at.NEXT_EDGE] = stack.frames[depth + 1, at.TRIED] = 0
    stack.frames[depth + 1, at.PAYING] = 0


def _copy_with_names(stack: Stack, depth: int) -> None:
    _copy(stack, depth)
    for variable in range(stack.names.shape[1]):
        stack.names[depth + 1, variable] = stack.names[depth, variable]


def _drop(graph: GameArrays, cone: ConeArrays, stack: Stack, depth: int, kept: int, dropped: int) -> bool:
    """Fills the next frame, where these are the lightest of `kept`. False if that is cut at once."""
    frames, staying = stack.frames, kept ^ dropped
    # Most choices fail by what is known already, which is far quicker to ask than to add to.
    if _is_lighter(cone, frames[depth, at.GAPS], staying, dropped):
        return False
    opt = frames[depth, at.OPT] ^ dropped
    if is_charged(graph, cone, stack, depth, opt | frames[depth, at.WANTED], frames[depth, at.GAIN]):
        return False
    _copy_with_names(stack, depth)
    frames[depth + 1, at.OPT], rows = opt, frames[depth, at.ROWS]
    while staying:
        light = dropped
        while light:
            rows = add_outweighs(graph, cone, stack, depth + 1, rows, lowest(staying), lowest(light))
            if rows == at.CONTRADICTED:
                return False
            light &= light - 1
        staying &= staying - 1
    frames[depth + 1, at.ROWS] = rows
    return True


def _is_lighter(cone: ConeArrays, known: int, some: int, others: int) -> bool:
    """Whether the gaps put one of `some` below one of the `others`."""
    while some:
        left = others
        while left:
            if cone.gaps[known, lowest(some), lowest(left)] < 0:
                return True
            left &= left - 1
        some &= some - 1
    return False


def _pays(graph: GameArrays, cone: ConeArrays, stack: Stack, depth: int, collected: int) -> bool:
    """Whether every reply that collects this weight is cut, whatever its conditions."""
    frames, bit = stack.frames, 1 << collected
    if not frames[depth, at.TRIED] & bit:
        frames[depth, at.TRIED] |= bit
        opt = frames[depth, at.OPT] | frames[depth, at.WANTED]
        if is_charged(graph, cone, stack, depth, opt, frames[depth, at.GAIN] | bit):
            frames[depth, at.PAYING] |= bit
    return bool(frames[depth, at.PAYING] & bit)


def _move(graph: GameArrays, cone: ConeArrays, stack: Stack, depth: int, edge: int) -> bool:
    """Fills the next frame, unless the move is cut at once."""
    frames, names, below = stack.frames, stack.names, depth + 1
    node, collected = frames[depth, at.NODE], graph.edges[edge, at.COLLECTED]
    if collected >= 0 and _pays(graph, cone, stack, depth, names[depth, collected]):
        return False
    if is_refuted(graph, cone, stack, depth, edge):
        return False
    target, sources = graph.edges[edge, at.TARGET], graph.edges[edge, at.SOURCES]
    _copy(stack, depth)
    frames[below, at.NODE] = target
    for variable in range(graph.lists[sources]):
        names[below, variable] = names[depth, graph.lists[sources + 1 + variable]]
    if collected >= 0:
        frames[below, at.GAIN] |= 1 << names[depth, collected]
    elif graph.edges[edge, at.COST] != at.FREE:
        frames[below, at.CLOCK] += 1
        gone = count_of(graph.nodes[node, at.PENDING]) - count_of(graph.nodes[target, at.PENDING])
        deleted = frames[depth, at.WANTED] & stack.packets[names[depth, gone - 1], at.AHEAD] if gone else 0
        frames[below, at.WANTED] ^= deleted
        frames[below, at.OPT] |= deleted
        has_time = frames[depth, at.STEPS_PLAYED] + frames[depth, at.CLOCK] < stack.state[at.STEP_LIMIT]
        if graph.nodes[target, at.PENDING] and not has_time:
            return False
    frames[below, at.ROWS] = add_conditions(graph, cone, stack, below, edge)
    return bool(frames[below, at.ROWS] != at.CONTRADICTED)
