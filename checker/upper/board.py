"""Every move where all active items are listed, taken from the variant's own rules.

Where weights come from a list they are part of the state, and its one coordinate is the unit of weight.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

from whacamole.checker.document import Rejected
from whacamole.checker.upper.calls import Call, check_draws, leaves, not_pending
from whacamole.checker.upper.induction import Image, Move, state_name, surely
from whacamole.checker.upper.sums import Case, Fact, at_most, plain, positive
from whacamole.models.instance import default_name
from whacamole.models.numbers.exact import ONE, Exact
from whacamole.models.program import Answer, Failure, Leaf, Program, Question, Seen, View
from whacamole.models.variants import Board, Spent, Variant


class BoardState(NamedTuple):
    """Its variables are the active items by place, then the item deleted last, then those only kept."""

    board: Board = Board()
    for_algorithm: tuple[bool, ...] = ()
    """By place, whether the item is pending for the algorithm."""
    for_adversary: tuple[bool, ...] = ()
    memory: int = 0
    kept: tuple[int, ...] = ()
    last_deleted: int | None = None
    """Only where the variant compares with it."""
    weights: tuple[Exact, ...] | None = None
    """By variable, where weights come from a list."""
    items: int = 0
    """How many have arrived, where that is limited."""
    steps: int = 0
    """How many have been played, where that is limited."""

    @property
    def variables(self) -> int:
        return len({*range(len(self.board.slots)), self.last_deleted, *self.kept} - {None})

    @property
    def size(self) -> int:
        return self.variables if self.weights is None else 1

    def name(self, memory: str) -> str:
        words = [
            f"{default_name(at)}:{'A' * self.for_algorithm[at] + 'O' * self.for_adversary[at] or '-'}"
            + "".join(f",{key}={value}" for key, value in slot._asdict().items() if value)
            for at, slot in enumerate(self.board.slots)
        ]
        details = {
            "closed": self.board.closed,
            "deleted": self.last_deleted is not None and default_name(self.last_deleted),
            "weights": ",".join(map(str, self.weights or ())),
            "memory": memory,
            "items": self.items,
            "steps": self.steps,
        }
        return " ".join(
            [*(words or ["empty"]), *(f"{key}={value}" for key, value in details.items() if value)]
        )

    def worth(self, variable: int, times: Exact = ONE) -> tuple[int, Any]:
        return (
            (variable, plain(times)) if self.weights is None else (0, plain(times * self.weights[variable]))
        )


class _Draw(NamedTuple):
    chance: Exact
    state: BoardState
    collected: tuple[int, ...] = ()
    calls: int = 0


@dataclass(frozen=True)
class BoardGame:
    program: Program
    variant: Variant
    weights: tuple[Exact, ...] | None = None
    most_items: int | None = None
    most_steps: int | None = None
    is_adaptive: bool = False
    hands_over: bool = False
    """Whether the adaptive adversary holds just what is pending for the algorithm, and is paid for that."""

    @cached_property
    def _rules(self) -> Variant:
        """With lookahead, items join the board K steps early, and play begins K steps before step 1."""
        return self.variant.as_seen("upcoming" in self.program.reads)

    def start(self, case: Case) -> Move:
        if self.weights:
            return Move(case.given(positive(0), new=1), surely(Image(BoardState(weights=()), ((0,),))))
        return Move(case, surely(Image(BoardState(), ())))

    def bounds(self, state: BoardState) -> list[int]:
        return []

    def facts(self, state: BoardState) -> list[Fact]:
        return [positive(at) for at in range(state.size)]

    def moves(self, state: BoardState, case: Case) -> Iterator[Move]:
        """An instance is played as a sequence of arrivals and of steps, and ends with nothing active."""
        if not state.board.slots:
            yield Move(case, [])
        has_time = self.most_steps is None or state.steps < self.most_steps
        if has_time and (self.most_items is None or state.items < self.most_items):
            yield from self._arrivals(state, case)
        if has_time or (self.variant.base.shows_deadlines and state.board.slots):
            yield from self._steps(state, case)

    def _arrivals(self, state: BoardState, case: Case) -> Iterator[Move]:
        count, new = len(state.board.slots), state.variables
        for place, slot in self._rules.arrivals(state.board, self.most_items or 0):
            variables = [*range(place), new, *range(place, count)]
            for weight in self.weights or [None]:
                draft = state._replace(
                    board=state.board.with_slot(place, slot),
                    for_algorithm=(*state.for_algorithm[:place], True, *state.for_algorithm[place:]),
                    for_adversary=(*state.for_adversary[:place], True, *state.for_adversary[place:]),
                    weights=(*(state.weights or ()), weight) if weight else None,
                    items=state.items + (self.most_items is not None),
                )
                weighed = [variables[at] for at in self._rules.weighed(draft.board)]
                pairs = self._rules.weight_pairs(weighed, state.last_deleted)
                if draft.weights:
                    part = case if all(draft.weights[a] <= draft.weights[b] for a, b in pairs) else None
                else:
                    part = case.where(positive(new), *[at_most({a: 1}, {b: 1}) for a, b in pairs], new=1)
                if part:
                    yield Move(part, surely(_image(draft, variables)))

    def _steps(self, state: BoardState, case: Case) -> Iterator[Move]:
        board, places = self._rules.after_step(state.board), range(len(state.board.slots))
        wanted = [at for at in places if state.for_adversary[at] and state.board.slots[at].age >= 0]
        for part, draws in self._calls(case, [_Draw(ONE, state)]):
            collected = tuple([state.worth(at, draw.chance) for draw in draws for at in draw.collected])
            if self.hands_over:
                yield from self._handed_over(state, part, draws, wanted)
                continue
            # The adversary loses nothing by collecting whenever it can: it could leave that item out later.
            for taken in combinations(wanted, min(self._rules.opt_picks, len(wanted))):
                # One optimal schedule of a queue takes its items in order, as an earlier item never outlives
                # a later one. It has no use for an item that it passes over. An adaptive adversary may have.
                is_in_order = self.variant.base.ordered and not self.is_adaptive
                done = [at for at in wanted if at <= taken[-1]] if is_in_order else taken
                after: dict[str, Any] = {
                    "board": board,
                    "for_adversary": tuple([state.for_adversary[at] and at not in done for at in places]),
                    "steps": state.steps + (self.most_steps is not None),
                }
                onward = [
                    (draw.chance, list(self._deletions(draw.state._replace(**after)))) for draw in draws
                ]
                yield Move(part, onward, tuple(map(state.worth, taken)), collected)

    def _handed_over(
        self, state: BoardState, case: Case, draws: list[_Draw], wanted: list[int]
    ) -> Iterator[Move]:
        """One pick for each player. docs/methods/adaptive.md gives the argument."""
        board, steps = self._rules.after_step(state.board), state.steps + (self.most_steps is not None)
        onward = []
        for chance, after, *_ in draws:
            after = after._replace(board=board, for_adversary=after.for_algorithm, steps=steps)
            onward.append((chance, list(self._deletions(after))))
        odds = [(at, state.worth(at, draw.chance)) for draw in draws for at in draw.collected]
        if not wanted:
            yield Move(case, onward)
        for taken in wanted:
            owed = [term for at, term in odds if (at > taken if self.variant.base.ordered else at != taken)]
            yield Move(case, onward, (state.worth(taken), *owed), tuple([term for _, term in odds]))

    def _calls(self, case: Case, draws: list[_Draw]) -> Iterator[tuple[Case, list[_Draw]]]:
        """Each part of the case, with all that the algorithm may then do in its calls of one step."""
        index = next((at for at, draw in enumerate(draws) if draw.calls < self._rules.picks), None)
        if index is None:
            yield case, draws
            return
        chance, state, collected, calls = draws[index]
        for part, leaf in self._call(state, case):
            check_draws(leaf, is_adaptive=self.is_adaptive)
            outcomes = []
            for place, share in leaf.odds:
                pending = tuple([flag and at != place for at, flag in enumerate(state.for_algorithm)])
                after = state._replace(for_algorithm=pending, memory=leaf.memory, kept=leaf.keeps)
                more = collected if place is None else (*collected, place)
                outcomes.append(_Draw(chance * share, after, more, calls + 1))
            yield from self._calls(part, [*draws[:index], *outcomes, *draws[index + 1 :]])

    def _call(self, state: BoardState, case: Case) -> Iterator[tuple[Case, Leaf]]:
        """Each leaf, in the state's variables."""
        variables, view = self._view(state)
        if all(seen.status != "pending" for seen in view.items):
            yield case, Leaf(((None, ONE),), state.memory, state.kept)
            return
        root, place = self.program.root(state.memory, view), f"the state {state_name(state, self.program)!r}"
        if self.weights and root and not isinstance(root.does, Leaf | Failure):
            raise Rejected("The program compares weights, though it is shown their values.")
        for leaf, call in leaves(root, Call(case, None, variables), _no_answers, place):
            if any(at is not None and view.items[at].status != "pending" for at, _ in leaf.odds):
                raise not_pending()
            odds = tuple([(call.variable(at), chance) for at, chance in leaf.odds])
            yield call.case, Leaf(odds, leaf.memory, tuple([variables[at] for at in leaf.keeps]))

    def _view(self, state: BoardState) -> tuple[tuple[int, ...], View]:
        slots, reads = state.board.slots, self.program.reads
        shown = [at for at in range(len(slots)) if "active" in reads or state.for_algorithm[at]]
        variables, items = tuple(dict.fromkeys([*shown, *state.kept])), []
        for at in variables:
            wait = max(-slots[at].age, 0) if at in shown else 0
            status = "upcoming" if wait else "kept" if at not in shown else "active"
            deadline = slots[at].deadline if at < len(slots) else 0
            items.append(
                Seen(
                    "pending" if status == "active" and state.for_algorithm[at] else status,
                    deadline if self.variant.base.shows_deadlines else None,
                    wait,
                    state.weights[at] if state.weights else None,
                )
            )
        step = state.steps + 1 - self._rules.lookahead if "step" in reads else None
        return variables, View(tuple(items), tuple(map(variables.index, state.kept)), step)

    def _deletions(self, state: BoardState) -> Iterator[Image]:
        places, legal = range(len(state.board.slots)), self.variant.deletions(state.board)
        # An item is spent once it is pending for neither player. Unless the algorithm reads `active`, only
        # the variant's rules can notice it, and they say how (see `Spent`).
        spent = [at for at in places if not (state.for_algorithm[at] or state.for_adversary[at])]
        meaning = Spent.MATTERS if "active" in self.program.reads else self.variant.spent
        for gone in legal:
            if meaning is Spent.HINDERS and any(tuple(sorted((*gone, at))) in legal for at in spent):
                # Deleting that item as well gives an instance of the variant with the same ALG and OPT.
                continue
            deleted = gone[-1] if gone and self.variant.looks_at_deleted else state.last_deleted
            if meaning is Spent.IGNORED:
                # Nothing depends on it any more, unless the algorithm can still read its deadline.
                watched = state.kept if self.variant.base.shows_deadlines else ()
                gone = (*gone, *(at for at in spent if at not in watched))
            staying = [at for at in places if at not in gone]
            draft = state._replace(
                board=state.board.without(gone),
                for_algorithm=tuple([state.for_algorithm[at] for at in staying]),
                for_adversary=tuple([state.for_adversary[at] for at in staying]),
                last_deleted=deleted,
            )
            yield _image(draft, staying)


def _no_answers(question: Question, call: Call) -> Iterator[tuple[Answer, Call]]:
    raise Rejected("The program asks about the queue, though it is shown every item.")


def _image(draft: BoardState, active: Sequence[int]) -> Image:
    """Drops the variables that are neither `active` nor referred to, and numbers the rest afresh."""
    deleted = [] if draft.last_deleted is None else [draft.last_deleted]
    variables = list(dict.fromkeys([*active, *deleted, *draft.kept]))
    state = draft._replace(
        kept=tuple(map(variables.index, draft.kept)),
        last_deleted=variables.index(deleted[0]) if deleted else None,
        weights=draft.weights and tuple([draft.weights[at] for at in variables]),
    )
    return Image(state, tuple([(at,) for at in (variables if draft.weights is None else [0])]))
