"""The bounds that cut the walk short. Each narrows the cone to weights that can still beat the ratio R."""

from whacamole.search.worst_case.deterministic.kernel import layout as at
from whacamole.search.worst_case.deterministic.kernel.charging import is_paid_for
from whacamole.search.worst_case.deterministic.kernel.layout import ConeArrays, GameArrays, Stack
from whacamole.search.worst_case.deterministic.kernel.rows import add_bound, is_inhabited, weights_of

_NO_BOUND = -1


def enter(graph: GameArrays, cone: ConeArrays, stack: Stack, depth: int) -> int:
    """Applies a new frame's bound, and solves its cone. GO_ON, BACK, or a reason to return to Python."""
    frames, state = stack.frames, stack.state
    kind, outcome, counter = graph.nodes[frames[depth, at.NODE], at.KIND], at.GO_ON, _NO_BOUND
    if kind == at.OVER and frames[depth, at.GAIN] | frames[depth, at.OPT] == 0:
        return at.BACK
    # The bound is on OPT and ALG as they stand at `since`, with the items in `granted` added to OPT.
    since, granted = depth, _NO_BOUND
    if kind >= at.OVER:
        outcome, granted = at.CANDIDATE, 0 if kind == at.OVER else _NO_BOUND
    elif kind != at.PASSING:
        since = depth - 1 if kind == at.REPLIED else depth
        granted = _collected(graph, stack, since)
        ceiling, verdict = _ceiling(graph, stack, depth), at.HOLDS
        if _bound_key(stack, since, granted) != frames[depth, at.BOUND]:
            # No lemma can improve on a ceiling that grants the same.
            verdict = at.FAILS if granted == ceiling else _restart_verdict(graph, stack, depth, since)
        counter = at.CUT_BY_REPLY if kind == at.REPLIED else at.CUT_BY_RESTART
        if verdict != at.HOLDS:
            since, granted, counter = depth, ceiling, at.CUT_BY_CEILING
        if verdict == at.UNKNOWN and not (state[at.USE_ENDGAME] and ceiling != _NO_BOUND):
            outcome = at.NEEDS_REPLY_LEMMA if kind == at.REPLIED else at.NEEDS_LEMMA
    if granted == _NO_BOUND or _bound_key(stack, since, granted) == frames[depth, at.BOUND]:
        is_open, counter = True, _NO_BOUND
    else:
        is_open = _apply(graph, cone, stack, depth, since, granted)
    if is_open and is_inhabited(graph, cone, stack, depth):
        return outcome
    if counter != _NO_BOUND:
        state[counter] += 1
    return at.BACK


def is_under_ceiling(graph: GameArrays, stack: Stack, depth: int) -> bool:
    """Whether nothing can arrive, and no lemma has given the frame a better bound."""
    ceiling = _ceiling(graph, stack, depth)
    return bool(ceiling != _NO_BOUND and _bound_key(stack, depth, ceiling) == stack.frames[depth, at.BOUND])


def apply_ceiling(graph: GameArrays, cone: ConeArrays, stack: Stack, depth: int) -> bool:
    """False means that it leaves no weights."""
    wanted = stack.frames[depth, at.WANTED]
    is_known = _bound_key(stack, depth, wanted) == stack.frames[depth, at.BOUND]
    is_open = is_known or _apply(graph, cone, stack, depth, depth, wanted)
    return is_open and is_inhabited(graph, cone, stack, depth)


def _apply(graph: GameArrays, cone: ConeArrays, stack: Stack, depth: int, since: int, granted: int) -> bool:
    """Adds the bound to the frame's cone, unless charging refutes it."""
    frames = stack.frames
    opt, gain = frames[since, at.OPT] | granted, frames[since, at.GAIN]
    if is_charged(graph, cone, stack, depth, opt, gain):
        return False
    frames[depth, at.BOUND] = _bound_key(stack, since, granted)
    frames[depth, at.ROWS] = add_bound(graph, cone, stack, depth, opt, gain)
    return True


def is_charged(graph: GameArrays, cone: ConeArrays, stack: Stack, depth: int, opt: int, gain: int) -> bool:
    is_paid = stack.state[at.USE_CHARGING] != 0 and is_paid_for(graph, cone, stack, depth, opt, gain)
    stack.state[at.CUT_BY_CHARGING] += is_paid
    return bool(is_paid)


def _collected(graph: GameArrays, stack: Stack, depth: int) -> int:
    """What the adversary still wants of the items that the algorithm has collected."""
    pending = graph.nodes[stack.frames[depth, at.NODE], at.PENDING]
    return int(stack.frames[depth, at.WANTED] & ~weights_of(stack, depth, pending))


def _restart_verdict(graph: GameArrays, stack: Stack, depth: int, since: int) -> int:
    """Whether the lemma holds that OPT ≤ R·ALG from the frame at `since` on, for all weights, if the
    adversary can collect only what the algorithm can.

    restart: beyond that, the adversary can collect just the items that the algorithm has taken already. So
    if the lemma holds, an instance that beats R must beat it even now, with those items granted for free.

    restart-by-reply: the same, where the lemma is only about the weights that lead to the reply just made.
    It can hold where the other fails, as when the reply drops what the algorithm had remembered.

    A lemma is proved by this same walk. Its own position stands at depth 1 there, and is not asked again.
    """
    frames, state = stack.frames, stack.state
    has_begun = since > 1 if state[at.IN_LEMMA] else frames[since, at.GAIN] | frames[since, at.OPT] != 0
    if not (has_begun and state[at.USE_RESTART if since == depth else at.USE_RESTART_BY_REPLY]):
        return at.FAILS
    lemma = graph.nodes[frames[since, at.NODE], at.LEMMA if since == depth else at.REPLY_LEMMAS]
    if lemma == at.NOT_LOOKED_UP:
        return at.UNKNOWN
    if since != depth:
        lemma += frames[since, at.NEXT_EDGE] - 1
    if lemma >= stack.verdicts.shape[0]:
        return at.UNKNOWN
    return int(stack.verdicts[lemma, frames[since, at.ITEMS_LEFT], frames[since, at.STEPS_PLAYED]])


def _ceiling(graph: GameArrays, stack: Stack, depth: int) -> int:
    """ceiling: once nothing can arrive, OPT grows by at most what is pending for the adversary, and ALG
    never shrinks. Returns those items."""
    node = stack.frames[depth, at.NODE]
    nothing_arrives = stack.frames[depth, at.ITEMS_LEFT] == 0 or graph.nodes[node, at.CLOSED] != 0
    if stack.state[at.USE_CEILING] and nothing_arrives:
        return int(stack.frames[depth, at.WANTED])
    return _NO_BOUND


def _bound_key(stack: Stack, depth: int, granted: int) -> int:
    return int((stack.frames[depth, at.OPT] | granted) << 31 | stack.frames[depth, at.GAIN])
