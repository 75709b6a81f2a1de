"""Compares a stored program with a function: on each call that the program covers, both must act alike."""

from functools import partial

from whacamole.models.cones.arithmetic import Arithmetic
from whacamole.models.program import Failure, Leaf, Node, Program, Question, Sight, View
from whacamole.models.tracing.knowledge import Knowledge, in_numbers
from whacamole.models.tracing.traced import TracedProgram

_MOST_PAIRS_FOR_A_MEMORY = 300


def disagreement(stored: Program, traced: TracedProgram) -> str | None:
    """Why they cannot be shown to agree, if so. Their memories need only keep the same items."""
    if unshown := traced.reads - stored.reads:
        return f"It reads `{min(unshown)}`, and the program does not."
    return in_numbers(list(traced.roots_met), partial(_disagreement, stored, traced))


def _disagreement(stored: Program, traced: TracedProgram, numbers: Arithmetic) -> str | None:
    calls: dict[tuple[int, int], list[tuple[Sight, Node]]] = {}
    for (memory, sight), root in stored.roots.items():
        kept = len(sight.kept if isinstance(sight, View) else sight)
        calls.setdefault((memory, kept), []).append((sight, root))
    pairs = [(0, 0, 0)]
    for memory, theirs, kept in pairs:
        for sight, root in calls.get((memory, kept), []):
            size = len(sight.items if isinstance(sight, View) else sight)
            waiting = [(root, traced.root(theirs, sight), Knowledge(numbers, size), size)]
            while waiting:
                node, other, known, size = waiting.pop()
                if isinstance(node.does, Question):
                    is_same = node.does == other.does and size == known.size
                    for answer, child in node.children.items():
                        part = known.after(node.does, answer)
                        onward = other.then(answer) if is_same else other
                        waiting.append(
                            (child, onward or other, part, part.size if is_same and onward else size)
                        )
                    continue
                for end, part in known.ends(other, size):
                    if (reason := _difference(node, end)) and part.is_possible:
                        return reason
                    if not reason and isinstance(node.does, Leaf) and end and isinstance(end.does, Leaf):
                        pair = (node.does.memory, end.does.memory, len(end.does.keeps))
                        pairs += [pair] * (pair not in pairs)
        if len(pairs) > _MOST_PAIRS_FOR_A_MEMORY * len(stored.memories):
            return "Its memory takes ever more forms, and that of the program does not."
    return None


def _difference(own: Node, other: Node | None) -> str | None:
    if other and isinstance(other.does, Failure):
        return other.does.message
    if not (other and isinstance(own.does, Leaf) and isinstance(other.does, Leaf)):
        return "It asks about the queue where the program does not."
    if dict(own.does.odds) != dict(other.does.odds) or len(own.does.odds) != len(other.does.odds):
        return "It collects another item than the program."
    return None if own.does.keeps == other.does.keeps else "It remembers other items than the program."
