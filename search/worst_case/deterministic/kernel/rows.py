"""Adds conditions to the cone of the current path."""

from whacamole.search.worst_case.deterministic.kernel import layout as at
from whacamole.search.worst_case.deterministic.kernel.layout import ConeArrays, GameArrays, Stack
from whacamole.search.worst_case.deterministic.kernel.pairs import learn
from whacamole.search.worst_case.deterministic.kernel.simplex import most_broken, solve


def weights_of(stack: Stack, depth: int, variables: int) -> int:
    """The bit set of the cone's weights for a bit set of the frame's variables."""
    weights, variable = 0, 0
    while variables >> variable:
        weights |= (variables >> variable & 1) << stack.names[depth, variable]
        variable += 1
    return weights


def _has_room(cone: ConeArrays, rows: int) -> bool:
    """Leaving out a condition only widens the cone, so a full stack costs time and nothing else."""
    terms = cone.rows[rows - 1, at.END]
    return bool(rows < cone.rows.shape[0] and terms + cone.tight.shape[1] <= cone.terms.shape[0])


def add_conditions(graph: GameArrays, cone: ConeArrays, stack: Stack, depth: int, edge: int) -> int:
    """Writes the conditions of the move that led to the frame. Returns its new number of rows, or
    CONTRADICTED."""
    rows, scope = stack.frames[depth, at.ROWS], graph.edges[edge, at.SCOPE] + 1
    for row in range(graph.edges[edge, at.FIRST_ROW], graph.edges[edge, at.END_ROW]):
        news = at.NEW
        if graph.rows[row, at.GAP] != at.NO_GAP:
            light = stack.names[depth - 1, graph.lists[scope + graph.rows[row, at.LIGHT]]]
            heavy = stack.names[depth - 1, graph.lists[scope + graph.rows[row, at.HEAVY]]]
            news = learn(cone, stack, depth, light, heavy, graph.rows[row, at.GAP])
        if news == at.CONTRADICTED:
            return at.CONTRADICTED
        if news == at.NEW and _has_room(cone, rows):
            cone.rows[rows, at.START] = end = cone.rows[rows - 1, at.END]
            for term in range(graph.rows[row, at.START], graph.rows[row, at.END]):
                weight = stack.names[depth - 1, graph.lists[scope + graph.terms[term, at.VARIABLE]]]
                _set_term(graph, cone, end, weight, graph.terms[term, at.COEFFICIENT])
                end += 1
            cone.rows[rows, at.END] = end
            cone.rows[rows, at.STRICT] = graph.rows[row, at.STRICT]
            rows += 1
    return int(rows)


def add_outweighs(
    graph: GameArrays, cone: ConeArrays, stack: Stack, depth: int, rows: int, heavy: int, light: int
) -> int:
    """The same for one weight that is above another, or equal to it if its item arrived first."""
    strict = int(light < heavy)
    news = learn(cone, stack, depth, light, heavy, -strict)
    if news == at.CONTRADICTED:
        return at.CONTRADICTED
    if news == at.IMPLIED or not _has_room(cone, rows):
        return rows
    cone.rows[rows, at.START] = start = cone.rows[rows - 1, at.END]
    _set_term(graph, cone, start, heavy, at.ONE_COEFFICIENT)
    _set_term(graph, cone, start + 1, light, at.MINUS_ONE_COEFFICIENT)
    cone.rows[rows, at.END] = start + 2
    cone.rows[rows, at.STRICT] = strict
    return rows + 1


def add_bound(graph: GameArrays, cone: ConeArrays, stack: Stack, depth: int, opt: int, gain: int) -> int:
    """Writes w(opt) − R·w(gain) > 0 (or ≥ 0) after the frame's rows, and returns their new number."""
    frames, state = stack.frames, stack.state
    rows = frames[depth, at.ROWS]
    if not _has_room(cone, rows):
        return int(rows)
    cone.rows[rows, at.START] = end = cone.rows[rows - 1, at.END]
    for weight in range(frames[depth, at.WEIGHTS]):
        if gain >> weight & 1:
            coefficient = state[at.ONE_MINUS_RATIO] if opt >> weight & 1 else state[at.MINUS_RATIO]
            _set_term(graph, cone, end, weight, coefficient)
            end += 1
        elif opt >> weight & 1:
            _set_term(graph, cone, end, weight, at.ONE_COEFFICIENT)
            end += 1
    cone.rows[rows, at.END] = end
    cone.rows[rows, at.STRICT] = state[at.MUST_EXCEED]
    return int(rows + 1)


def _set_term(graph: GameArrays, cone: ConeArrays, term: int, weight: int, coefficient: int) -> None:
    cone.terms[term, at.VARIABLE] = weight
    cone.terms[term, at.COEFFICIENT] = coefficient
    cone.factors[term] = graph.values[coefficient]


def is_inhabited(graph: GameArrays, cone: ConeArrays, stack: Stack, depth: int) -> bool:
    """Runs the simplex method on the frame's cone. False means that it is proved empty."""
    frames, rows = stack.frames, stack.frames[depth, at.ROWS]
    broken = most_broken(cone, frames[depth, at.LEVEL], frames[depth, at.SOLVED], rows)
    if broken >= 0:
        outcome = solve(graph, cone, frames[depth, at.LEVEL], broken, rows)
        if outcome == at.EMPTY:
            return False
        if outcome == at.UNCLEAR:
            stack.state[at.UNDECIDED] += 1
            frames[depth, at.ROWS] = frames[depth, at.SOLVED]
            return True
        frames[depth, at.LEVEL] += 1
    frames[depth, at.SOLVED] = rows
    return True
