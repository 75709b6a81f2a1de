"""Runs a program on all the points of a case, once for each way that its questions can be answered."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from whacamole.checker.document import Rejected
from whacamole.checker.upper.sums import Case, Fact, Sum, added, plain
from whacamole.models.program import Answer, Failure, Find, Form, IsPositive, Leaf, Node, Question


class Call(NamedTuple):
    """A call, as the answers so far have refined it."""

    case: Case
    items: Any
    """What the game knows of them."""
    variables: tuple[int, ...]
    """For each variable of the program, that of the case."""

    def variable(self, index: int | None) -> int | None:
        return None if index is None else self.variables[index]

    def form(self, terms: Form) -> Sum:
        return added([(self.variables[index], plain(factor)) for index, factor in terms])

    def bar(self, question: Find) -> Sum | None:
        """The least weight that counts. Since it is positive, what holds no item lies below it."""
        if question.at_least is None:
            return None
        if not self.case.shows(Fact(bar := self.form(question.at_least), True)):
            raise Rejected("The program asks for an item of at least a weight that may not be positive.")
        return bar

    def finding(self, at: int) -> tuple[int, "Call"]:
        """The program's variable for an item. It is the next free one, unless the item has one."""
        known = self.variables if at in self.variables else (*self.variables, at)
        return known.index(at), Call(self.case, self.items, known)


Answers: TypeAlias = Callable[[Question, Call], Iterator[tuple[Answer, Call]]]


def leaves(root: Node | None, start: Call, answers: Answers, place: str) -> Iterator[tuple[Leaf, Call]]:
    """Between them, they cover each call that `start` stands for. `answers` is the game's part."""
    waiting = [(root, start)]
    while waiting:
        node, call = waiting.pop()
        if node is None or isinstance(node.does, Failure):
            if call.case.where():
                cause = f": {node.does.message}" if node and isinstance(node.does, Failure) else "."
                raise Rejected(f"The {'algorithm fails' if node else 'program is stuck'} in {place}{cause}")
        elif max(_mentioned(does := node.does), default=-1) >= len(call.variables):
            raise Rejected(f"In {place}, the program uses a variable that names no item.")
        elif isinstance(does, Leaf):
            yield does, call
        else:
            found = _signs(does, call) if isinstance(does, IsPositive) else answers(does, call)
            waiting += [(node.then(answer), part) for answer, part in found]


def _signs(question: IsPositive, call: Call) -> Iterator[tuple[Answer, Call]]:
    fact = Fact(call.form(question.terms), True)
    for answer in (True, False):
        if case := call.case.where(fact if answer else fact.negated()):
            yield answer, Call(case, call.items, call.variables)


def _mentioned(does: Question | Leaf) -> Sequence[int]:
    if isinstance(does, Leaf):
        return [*does.keeps, *(pick for pick, _ in does.odds if pick is not None)]
    if isinstance(does, IsPositive):
        return [at for at, _ in does.terms]
    if isinstance(does, Find):
        limits = (does.after, does.before, does.other_than)
        return [*(at for at, _ in does.at_least or ()), *(at for at in limits if at is not None)]
    return [getattr(does, name) for name in ("item", "other") if hasattr(does, name)]


def check_draws(leaf: Leaf, *, is_adaptive: bool) -> None:
    if len(leaf.odds) > 1 and not is_adaptive:
        raise Rejected("The program draws at random, and the proof is for a deterministic one.")


def not_pending() -> Rejected:
    return Rejected("The program treats an item as pending that is not.")
