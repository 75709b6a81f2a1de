"""The depth-first walk over the game. It keeps its own stack, so it can return to Python and go on later."""

from whacamole.search.worst_case.deterministic.kernel import layout as at
from whacamole.search.worst_case.deterministic.kernel.bits import count_of
from whacamole.search.worst_case.deterministic.kernel.bounds import enter
from whacamole.search.worst_case.deterministic.kernel.endgame import begin_endgame, walk_endgame
from whacamole.search.worst_case.deterministic.kernel.layout import ConeArrays, GameArrays, Stack
from whacamole.search.worst_case.deterministic.kernel.pairs import is_refuted
from whacamole.search.worst_case.deterministic.kernel.rows import add_conditions, weights_of
from whacamole.search.worst_case.deterministic.kernel.schedule import (
    add_best_schedule,
    line_up,
    pick_by_deadline,
    wanted_after,
)

_TOO_EARLY = _NO_EDGE = -1


def walk(graph: GameArrays, cone: ConeArrays, stack: Stack) -> int:
    """Goes on until it needs Python or has finished, and says which.

    Invariant: the frames up to DEPTH are a path of the game, and each frame's cone holds all weights with
    which play can come there and still beat R. All paths that branch off before NEXT_EDGE have been searched.
    """
    frames, state = stack.frames, stack.state
    while state[at.DEPTH] >= 0:
        depth = state[at.DEPTH]
        if state[at.ENDGAME_ROOT] != at.NO_ENDGAME:
            outcome = walk_endgame(graph, cone, stack)
        elif frames[depth, at.NEXT_EDGE] == at.ENTERING:
            outcome = _arrive(graph, cone, stack, depth)
        else:
            outcome = _missing_from_tables(graph, stack, depth)
            if outcome == at.GO_ON:
                outcome = _try_next_move(graph, cone, stack, depth)
        if outcome == at.BACK:
            state[at.DEPTH] -= 1
        elif outcome != at.GO_ON:
            return outcome
    return at.FINISHED


def _arrive(graph: GameArrays, cone: ConeArrays, stack: Stack, depth: int) -> int:
    """Applies a new frame's bounds. Its first move is that of the route being resumed, if there is one."""
    if stack.state[at.FUEL] <= 0:
        return at.PAUSED
    outcome = enter(graph, cone, stack, depth)
    if outcome == at.GO_ON and stack.state[at.USE_ENDGAME] and depth >= stack.state[at.ROUTE_LENGTH]:
        outcome = begin_endgame(graph, stack, depth)
    if outcome == at.GO_ON:
        stack.frames[depth, at.NEXT_EDGE] = stack.route[depth] if depth < stack.state[at.ROUTE_LENGTH] else 0
    return outcome


def _missing_from_tables(graph: GameArrays, stack: Stack, depth: int) -> int:
    """What Python must fill in before the frame's moves can be followed, or GO_ON."""
    node, unnoticed = stack.frames[depth, at.NODE], stack.frames[depth, at.UNNOTICED]
    if unnoticed and unnoticed & weights_of(stack, depth, graph.nodes[node, at.UNEXAMINED]):
        return at.NEEDS_EXAMINING
    return at.NEEDS_EDGES if graph.nodes[node, at.SERIAL] > stack.state[at.EXPANSIONS] else at.GO_ON


def _try_next_move(graph: GameArrays, cone: ConeArrays, stack: Stack, depth: int) -> int:
    """Goes one frame deeper if the move is possible. BACK means that the frame has no move left."""
    frames, state = stack.frames, stack.state
    index = frames[depth, at.NEXT_EDGE]
    edge = _edge_at(graph, stack, depth, index)
    if depth < state[at.ROUTE_LENGTH] and (edge == _NO_EDGE or index != stack.route[depth]):
        # The walk leaves the route here. The part to search is all that shares its first FIXED moves.
        if depth < state[at.FIXED]:
            return at.FINISHED
        state[at.ROUTE_LENGTH] = depth
    if edge == _NO_EDGE:
        return at.BACK
    frames[depth, at.NEXT_EDGE] += 1
    state[at.FUEL] -= 1
    if not _is_within_limits(graph, stack, depth, edge):
        return at.GO_ON
    # An item that arrives has no name yet.
    if (
        state[at.USE_PAIR_BOUNDS]
        and graph.edges[edge, at.COST] == at.FREE
        and is_refuted(graph, cone, stack, depth, edge)
    ):
        state[at.CUT_BY_PAIRS] += 1
    elif _follow(graph, stack, depth, edge, index) and _has_weights(graph, cone, stack, depth + 1, edge):
        state[at.DEPTH] += 1
        state[at.VISITED] += 1
    return at.GO_ON


def _edge_at(graph: GameArrays, stack: Stack, depth: int, index: int) -> int:
    """The edge of the move that has this index in the whole game, or _NO_EDGE past the last."""
    node, wanted = stack.frames[depth, at.NODE], stack.frames[depth, at.WANTED]
    first, count = graph.nodes[node, at.FIRST_EDGE], graph.nodes[node, at.EDGE_COUNT]
    if stack.state[at.IMPLICIT_PICKS] and wanted and count:
        if graph.nodes[node, at.KIND] == at.REPLIED:
            # All picks share one edge.
            return int(first) if index < count_of(wanted) + 1 - stack.state[at.USE_NEVER_IDLE] else _NO_EDGE
        if graph.nodes[graph.edges[first, at.TARGET], at.KIND] == at.OVER:
            # No instance ends while a packet is left.
            index += 1
    return int(first + index) if index < count else _NO_EDGE


def _is_within_limits(graph: GameArrays, stack: Stack, depth: int, edge: int) -> bool:
    frames, cost = stack.frames, graph.edges[edge, at.COST]
    has_time = frames[depth, at.STEPS_PLAYED] < stack.state[at.STEP_LIMIT]
    has_packets = stack.state[at.IMPLICIT_PICKS] != 0 and frames[depth, at.WANTED] != 0
    if cost == at.AN_ITEM:
        return bool(has_time and frames[depth, at.ITEMS_LEFT] > 0)
    if cost == at.A_STEP:
        return bool(has_time or has_packets)
    return bool(cost != at.IDLE or has_packets)


def _follow(graph: GameArrays, stack: Stack, depth: int, edge: int, index: int) -> bool:
    """Fills the next frame, but for its cone. False means that an item has arrived too early."""
    frames, names, state, below = stack.frames, stack.names, stack.state, depth + 1
    cost, target = graph.edges[edge, at.COST], graph.edges[edge, at.TARGET]
    picks_here = state[at.IMPLICIT_PICKS] != 0 and graph.nodes[frames[depth, at.NODE], at.KIND] == at.REPLIED
    taken = pick_by_deadline(stack, depth, index) if picks_here else 0
    if graph.edges[edge, at.TAKEN] >= 0:
        taken = 1 << names[depth, graph.edges[edge, at.TAKEN]]
    unnoticed = frames[depth, at.UNNOTICED]
    if cost == at.FREE and unnoticed:
        unnoticed = _still_unnoticed(graph, stack, depth, edge, taken)
        if unnoticed == _TOO_EARLY:
            state[at.CUT_AS_EARLY] += 1
            return False
    for column in range(at.FRAME_COLUMNS):
        frames[below, column] = frames[depth, column]
    frames[below, at.UNNOTICED] = unnoticed
    frames[below, at.NODE] = target
    frames[below, at.NEXT_EDGE] = at.ENTERING
    frames[below, at.OPT] |= taken
    if graph.edges[edge, at.COLLECTED] >= 0:
        frames[below, at.GAIN] |= 1 << names[depth, graph.edges[edge, at.COLLECTED]]
    if cost == at.AN_ITEM:
        _add_item(graph, stack, depth, edge)
    elif cost != at.FREE and frames[depth, at.STEPS_PLAYED] < state[at.STEP_LIMIT]:
        frames[below, at.STEPS_PLAYED] += 1
    sources = graph.edges[edge, at.SOURCES]
    for variable in range(graph.lists[sources]):
        names[below, variable] = names[depth, graph.lists[sources + 1 + variable]]
    if picks_here:
        frames[below, at.WANTED] = wanted_after(stack, depth, taken)
        frames[below, at.CLOCK] += 1
        state[at.PICKS_MADE] += 1
    elif not state[at.IMPLICIT_PICKS]:
        frames[below, at.WANTED] = weights_of(stack, below, graph.nodes[target, at.HOPE])
    given_up = frames[depth, at.WANTED] & ~frames[below, at.WANTED] & ~taken
    is_judged = state[at.USE_BEST_SCHEDULE] != 0 and graph.nodes[target, at.KIND] < at.OVER
    frames[below, at.GIVEN_UP] = given_up if is_judged else 0
    return True


def _add_item(graph: GameArrays, stack: Stack, depth: int, edge: int) -> None:
    frames, below = stack.frames, depth + 1
    weight = frames[depth, at.WEIGHTS]
    stack.names[depth, graph.lists[graph.edges[edge, at.SOURCES]] - 1] = weight
    line_up(stack, weight, frames[depth, at.CLOCK] + graph.edges[edge, at.DEADLINE])
    if frames[depth, at.STEPS_PLAYED] + 1 < stack.state[at.STEP_LIMIT]:
        frames[below, at.UNNOTICED] |= 1 << weight
    frames[below, at.WANTED] |= 1 << weight
    frames[below, at.WEIGHTS] += 1
    frames[below, at.ITEMS_LEFT] -= 1


def _has_weights(graph: GameArrays, cone: ConeArrays, stack: Stack, depth: int, edge: int) -> bool:
    """Adds the conditions of the move that led to the new frame. False means that the gaps refute them."""
    rows = add_conditions(graph, cone, stack, depth, edge)
    if rows == at.CONTRADICTED:
        stack.state[at.CUT_BY_PAIRS] += 1
        return False
    if stack.frames[depth, at.GIVEN_UP]:
        rows = add_best_schedule(graph, cone, stack, depth, rows)
        if rows == at.CONTRADICTED:
            stack.state[at.CUT_BY_SCHEDULE] += 1
            return False
    stack.frames[depth, at.ROWS] = rows
    return True


def _still_unnoticed(graph: GameArrays, stack: Stack, depth: int, edge: int, taken: int) -> int:
    """late-arrivals: an arrival that the reply ignores must be the one item that the adversary collects."""
    unnoticed = stack.frames[depth, at.UNNOTICED]
    if graph.nodes[stack.frames[depth, at.NODE], at.KIND] == at.REPLIED:
        return 0 if unnoticed == taken else _TOO_EARLY
    unnoticed &= weights_of(stack, depth, graph.edges[edge, at.IGNORED])
    return _TOO_EARLY if unnoticed & (unnoticed - 1) else int(unnoticed)
