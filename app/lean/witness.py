"""The theorem about a witness. Its certificate holds no program, so the function's is traced."""

from whacamole.certificates.program_json import program_json
from whacamole.checker.document import Document, Field, read_items
from whacamole.checker.subject import named_algorithm
from whacamole.checker.upper.stored import read_program
from whacamole.lean.terms import Numbers, Theorem, listed, not_covered, program_definitions, variant_term
from whacamole.models.instance import Entry, total_weight
from whacamole.models.item import Item, set_deadline
from whacamole.models.numbers.exact import Exact
from whacamole.models.program import (
    Answer,
    Deadline,
    Failure,
    Find,
    IsPositive,
    Leaf,
    Node,
    Program,
    Seen,
    Sight,
    View,
    Which,
)
from whacamole.models.protocol.algorithm import Algorithm, RandomizedError
from whacamole.models.replay.matroid import heaviest_by_matroid, schedule
from whacamole.models.replay.program_run import ProgramRun
from whacamole.models.tracing.traced import TracedProgram
from whacamole.models.variants import Variant

LARGEST = 200
"""The most items, and the most steps."""
SMALL = 20
UNBOUNDED = Exact(1000)
"""What is claimed where the algorithm gains nothing."""


def witness_theorem(document: Document, variant: Variant) -> Theorem:
    if document.get("versus"):
        raise not_covered("a ratio versus another algorithm")
    items = variant.in_order(read_items(document["witness"]))
    if (size := max(len(items), *(item.last for item in items))) > LARGEST:
        raise not_covered(f"a witness of more than {LARGEST} items or steps")
    program, collected = traced_on(named_algorithm(document), variant, [items])
    best, numbers = heaviest_by_matroid(items), Numbers()
    opt, gain = (total_weight([item.weight for item in each]) for each in (best, collected[0]))
    claim = f"(program.algorithm {{root}}).RatioAtLeast {variant_term(variant)}"
    places = {item.name: at for at, item in enumerate(items)}
    return Theorem(
        numbers,
        [
            "/-! The branches of the algorithm that this instance takes. -/",
            *program_definitions(program, numbers),
            f"def rows : List (Number × Nat × Nat) := {rows_term(items, numbers)}",
        ],
        claim + " (.ofRows {root} rows) ({ratio})",
        max(document["at_least"].number(), opt / gain if gain else UNBOUNDED),
        "Witness",
        {
            "schedule": (
                "List (Nat × Nat)",
                listed((places[name], step) for step, name in schedule(best) or ()),
            )
        },
        size <= SMALL,
    )


def rows_term(items: list[Entry], numbers: Numbers) -> str:
    return listed(f"({numbers.term(item.weight)}, {item.first}, {item.last})" for item in items)


def traced_on(
    algorithm: Algorithm, variant: Variant, instances: list[list[Entry]]
) -> tuple[Program, list[list[Entry]]]:
    """The function's program as far as some instances lead, and what it collects on each."""
    if algorithm.reads_active or algorithm.reads_step:
        raise not_covered("a rule that reads `active` or `step`")
    traced = TracedProgram(algorithm, variant, by_contenders=True)
    for program in (traced, _ListingProgram(TracedProgram(algorithm, variant))):
        try:
            plays = [_collected(program, items) for items in instances]
        except RandomizedError:
            raise not_covered("a rule that draws at random") from None
        if not (causes := [play.message for play in plays if isinstance(play, Failure)]):
            collected = [play for play in plays if isinstance(play, list)]
            return read_program(Field(program_json(program))), collected
    raise not_covered(f"a rule that has no decision program ({causes[0].rstrip('.')})")


def _collected(program: Program, items: list[Entry]) -> list[Entry] | Failure:
    run, left, collected = ProgramRun(program), {Item(item.weight): item for item in items}, []
    everything = dict(left)
    for step in range(1, max(item.last for item in items) + 1):
        for shown, item in everything.items():
            set_deadline(shown, max(item.last + 1 - step, 0))
        if pending := tuple([shown for shown, item in left.items() if item.first <= step <= item.last]):
            if not isinstance(odds := run.call(pending), dict):
                return odds or Failure("it is stuck")
            collected += [left.pop(pick) for pick in odds if pick]
    return collected


class _ListingProgram(Program):
    """For a function that loops over `pending`: it asks for one item after another, until it has all."""

    def __init__(self, traced: TracedProgram) -> None:
        super().__init__(traced.reads, traced.memories)
        self.traced = traced

    def root(self, memory: int, sight: Sight) -> Node:
        return self.roots.setdefault((memory, sight), _Listing(self.traced, memory, len(sight), (), None))


class _Listing(Node):
    """`order` has the variables of the pending items so far. After all, `deadlines` are asked for."""

    def __init__(
        self,
        traced: TracedProgram,
        memory: int,
        kept: int,
        order: tuple[int, ...],
        deadlines: tuple[int, ...] | None,
    ) -> None:
        last = order[-1] if order else None
        super().__init__(Find(Which.FIRST, after=last) if deadlines is None else Deadline(len(deadlines)))
        self._call, self._order, self._deadlines = (traced, memory, kept), order, deadlines

    def then(self, answer: Answer) -> Node:
        if answer not in self.children:
            self.children[answer] = self._after(answer)
        return self.children[answer]

    def _after(self, answer: Answer) -> Node:
        (traced, memory, kept), order, deadlines = self._call, self._order, self._deadlines or ()
        if isinstance(answer, int):
            if self._deadlines is None:
                return _Listing(*self._call, (*order, answer), None)
            deadlines = (*deadlines, answer)
        variables = list(dict.fromkeys([*order, *range(kept)]))
        if traced.model.shows_deadlines and len(deadlines) < len(variables):
            return _Listing(*self._call, order, deadlines)
        seen = [
            Seen("pending" if at in order else "kept", deadlines[at] if deadlines else None, 0, None)
            for at in variables
        ]
        view = View(tuple(seen), tuple(map(variables.index, range(kept))), None)
        return _Renamed(traced.root(memory, view), variables)


class _Renamed(Node):
    """The tree of a call that is shown its items, in the variables of one that has asked for them."""

    def __init__(self, node: Node, variables: list[int]) -> None:
        if isinstance(does := node.does, IsPositive):
            does = IsPositive(tuple(sorted([(variables[at], factor) for at, factor in does.terms])))
        elif isinstance(does, Leaf):
            odds = tuple([(None if at is None else variables[at], chance) for at, chance in does.odds])
            does = Leaf(odds, does.memory, tuple([variables[at] for at in does.keeps]))
        super().__init__(does)
        self._node, self._variables = node, variables

    def then(self, answer: Answer) -> Node | None:
        child = self._node.then(answer)
        return child and self.children.setdefault(answer, _Renamed(child, self._variables))
