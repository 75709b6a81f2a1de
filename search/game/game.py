"""The game between the adversary and one algorithm, as a graph of positions.

The adversary names its own picks, so that OPT − R·ALG is linear in the weights along each path. The graph
knows no limit on items or steps: those who walk it do the counting.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from whacamole.models.numbers.exact import ONE, Exact
from whacamole.models.numbers.symbolic import Condition, added, at_most
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.memory import EMPTY_MEMORY
from whacamole.models.variants import Board, Spent, Variant
from whacamole.search.game.adversary import Adversary
from whacamole.search.game.places import Places, places_of
from whacamole.search.game.position import (
    FOR_ADVERSARY,
    FOR_ALGORITHM,
    FOR_BOTH,
    NO_VARIABLE,
    Move,
    Phase,
    Position,
)
from whacamole.search.game.pruning import Pruning
from whacamole.search.tracing.tracer import Decision, Tracer, View, view_of

_OVER = Position(Phase.OVER, Board(), (), EMPTY_MEMORY, 0)


class Game:
    """`reach` bounds deadlines where the variant does not. `weights` limits weights to those values.

    Without `names_picks` the adversary collects nothing, and OPT is left to whoever scores the instance.
    A `rival` is an online algorithm that makes the adversary's picks for it.
    Whoever says that it `may_start_again` must be ready for a `StartAgainError`.
    """

    def __init__(
        self,
        algorithm: Algorithm,
        variant: Variant,
        *,
        reach: int,
        weights: Sequence[Exact] | None = None,
        pruning: Pruning = Pruning(),
        names_picks: bool = True,
        rival: Algorithm | None = None,
        may_start_again: bool = False,
    ) -> None:
        players = [algorithm, rival] if rival else [algorithm]
        self.variant_name = variant.name
        self.variant = variant = variant.as_seen(any(each.reads_upcoming for each in players))
        self.algorithm, self.rival = algorithm, rival
        self.pruning = pruning = pruning.sound_on(variant, has_rival=rival is not None)
        self._reads_step = any(each.reads_step for each in players)
        self._rival_tracer = pruning.tracer(rival) if rival else None
        self.weights = variant.only_weights or (tuple(weights) if weights else None)
        self._orders_weights = bool(variant.weight_order(2))
        may_swap = variant.base.shows_deadlines and not (self.weights or self._orders_weights)
        tracing = pruning if may_swap else replace(pruning, twins_in_order=False)
        self.tracer = tracing.tracer(algorithm, may_start_again=may_start_again)
        self.pruned: Counter[str] = Counter()
        self._names_picks = names_picks
        self._skips_steps, self._ends_with_pick = True, 0
        self.longest_deadline = (
            variant.reach(reach) + variant.lookahead if variant.base.shows_deadlines else 0
        )
        self.adversary = Adversary(
            variant, reach, pruning, self.pruned, sees_collected=any(each.reads_active for each in players)
        )
        self._forgets = pruning.forget_spent and self.adversary.spent is Spent.IGNORED
        self.start = _OVER._replace(phase=Phase.ARRIVE)
        if self.weights:
            self.start = self.start._replace(size=1, unit=0, weights=(ONE,))

    def moves(self, at: Position) -> list[Move]:
        """Always in the same order, so that a path can be stored as a list of numbers."""
        match at.phase:
            case Phase.ARRIVE:
                return [*self._arrivals(at), *self._start_step(at)]
            case Phase.REPLY:
                return list(self._calls(at, self.tracer, FOR_ALGORITHM))
            case Phase.PICK if self._rival_tracer:
                return list(self._calls(at, self._rival_tracer, FOR_ADVERSARY))
            case Phase.PICK:
                return list(self._picks(at))
            case Phase.DELETE:
                return list(self._deletes(at))
        return []

    def invariants(self, at: Position) -> tuple[Condition, ...]:
        """What the variant alone says about the weights at a position."""
        if not (self._orders_weights or at.weights):
            return ()
        pairs = self.variant.weight_pairs(self.variant.weighed(at.board), at.last_deleted)
        conditions = [at_most(*pair) for pair in pairs if NO_VARIABLE not in pair]
        for variable, weight in enumerate(at.weights or ()):
            if variable != at.unit:
                at_least = Condition(added(((variable, ONE),), ((at.unit, -weight),)), strict=False)
                conditions += [at_least, at_least.negated()._replace(strict=False)]
        return tuple(conditions)

    def restarted(self, at: Position) -> Position:
        """The position in which the adversary can collect just what the algorithm can.

        A rival would play otherwise with other items pending, so its lemmas are about the position itself.
        """
        if self.rival:
            return at
        pending_for = tuple([FOR_BOTH if flags & FOR_ALGORITHM else 0 for flags in at.pending_for])
        return self._renumbered(
            at if pending_for == at.pending_for else at._replace(pending_for=pending_for)
        )[0]

    def openings(self, restarted: Position) -> list[Move]:
        """The moves by which a game begins at a restarted position, with any weights that the variant allows.

        An idle step is skipped since its deletions could have followed the step before. Here there is no
        step before, so they are offered at once.
        """
        same = tuple(range(restarted.size))
        may_delete = restarted.phase is Phase.ARRIVE and self.is_idle(restarted)
        moves = self._deletes(restarted) if may_delete else [Move(restarted, same)]
        return [Move(move.target, move.sources, self.invariants(restarted), same) for move in moves]

    def is_idle(self, at: Position) -> bool:
        """Whether a step here is skipped."""
        return not (any(at.pending_for) or self._reads_step) and self.adversary.skips_idle_step(at.board)

    def _start_step(self, at: Position) -> Iterator[Move]:
        if self._skips_steps and self.is_idle(at):
            self.pruned["skip-idle-steps"] += 1
            return
        target = at._replace(phase=Phase.REPLY, first_place=0, step=at.step + self._reads_step)
        overtime = self.variant.base.shows_deadlines and bool(at.pending_for)
        yield Move(target, tuple(range(at.size)), starts_step=True, overtime=overtime)

    def _arrivals(self, at: Position) -> Iterator[Move]:
        count, is_fresh = len(at.pending_for), at.is_fresh
        if self.tracer.orders_twins and not at.first_place:
            is_fresh = not at.places(FOR_ALGORITHM, FOR_BOTH)
        for place, slot in self.adversary.arrivals(at.board, at.first_place):
            grown = at._replace(
                board=at.board.with_slot(place, slot),
                pending_for=(*at.pending_for[:place], FOR_BOTH, *at.pending_for[place:]),
                first_place=place + 1,
                is_fresh=is_fresh,
            )
            for weight in self.weights or [None]:
                if weight and at.weights:
                    grown = grown._replace(weights=(*at.weights, weight))
                target, sources = self._renumbered(grown, (*range(place), at.size, *range(place, count)))
                new = tuple([each for each in self.invariants(target) if place in dict(each.terms)])
                if not target.weights or all(each.holds(target.weights) for each in new):
                    yield Move(target, sources, new, sources, arrival=place)

    def view(self, at: Position, player: int = FOR_ALGORITHM) -> tuple[View, tuple[int, ...]]:
        """What a player sees, and the position's variable for each variable of that view."""
        variant, is_pending = (
            self.variant,
            {place: flags & player for place, flags in enumerate(at.pending_for)},
        )
        algorithm, memory = self.algorithm, at.memory
        if self.rival and player == FOR_ADVERSARY:
            algorithm, memory = self.rival, at.rival_memory
        step = at.step - variant.lookahead if algorithm.reads_step else 0
        deadlines, arrives_in = variant.deadlines(at.board), variant.arrives_in(at.board)
        view, scope = view_of(algorithm, is_pending, memory, step, deadlines, at.weights, arrives_in)
        return view.with_twins() if at.is_fresh else view, scope

    def _collectable(self, at: Position, player: int) -> Places:
        places = at.places(player, FOR_BOTH)
        if self.variant.lookahead:
            places &= places_of([place for place, slot in enumerate(at.board.slots) if slot.age >= 0])
        return places

    def _turn_over(self, at: Position, player: int, picks: int) -> Position:
        """Who moves after a pick that leaves `at`. A player with `picks` a step goes on while it can."""
        if at.turn + 1 < picks and self._collectable(at, player):
            return at._replace(turn=at.turn + 1)
        if player == FOR_ALGORITHM:
            return at._replace(phase=Phase.PICK, turn=0)
        return at._replace(phase=Phase.DELETE, board=self.adversary.after_step(at.board), turn=0)

    def _calls(self, at: Position, tracer: Tracer, player: int) -> Iterator[Move]:
        if not self._collectable(at, player):
            yield Move(self._turn_over(at, player, 0), tuple(range(at.size)))
            return
        view, scope = self.view(at, player)
        # The cells of a table share each decision as one object, and a memory is slow to hash.
        outcomes: dict[int, Move] = {}
        for conditions, decision in tracer.cells(view):
            if (move := outcomes.get(id(decision))) is None:
                move = outcomes[id(decision)] = self._call(at, decision, scope, player)
            yield Move(move.target, move.sources, conditions, scope, move.collected, move.taken)

    def _call(self, at: Position, decision: Decision, scope: tuple[int, ...], player: int) -> Move:
        if decision.fault:
            return Move(_OVER._replace(phase=Phase.FAULT, fault=decision.fault), ())
        pending_for, choice = list(at.pending_for), NO_VARIABLE
        if decision.choice is not None:
            choice = scope[decision.choice]
            pending_for[choice] &= ~(player | self._ends_with_pick)
        memory = decision.memory.renamed(scope.__getitem__)
        if player == FOR_ALGORITHM:
            step, gain = self.tracer.step_after(at.step, decision), (choice, NO_VARIABLE)
            after = at._replace(pending_for=tuple(pending_for), memory=memory, step=step, is_fresh=False)
        else:
            after, gain = (
                at._replace(pending_for=tuple(pending_for), rival_memory=memory),
                (NO_VARIABLE, choice),
            )
        return Move(*self._renumbered(self._turn_over(after, player, self.variant.picks)), (), (), *gain)

    def _picks(self, at: Position) -> Iterator[Move]:
        wanted = self._collectable(at, FOR_ADVERSARY)
        in_order = self.pruning.earliest_first and self.variant.base.ordered
        for taken, left in (
            self.adversary.picks(wanted, in_order=in_order) if self._names_picks else [(None, wanted)]
        ):
            done = wanted & ~left
            pending_for = [
                flags & FOR_ALGORITHM if done >> place & 1 else flags
                for place, flags in enumerate(at.pending_for)
            ]
            picks = 0 if taken is None else self.variant.opt_picks
            draft = self._turn_over(at._replace(pending_for=tuple(pending_for)), FOR_ADVERSARY, picks)
            yield Move(*self._renumbered(draft), taken=NO_VARIABLE if taken is None else taken)

    def _deletes(self, at: Position) -> Iterator[Move]:
        if self.adversary.can_end(at.board):
            yield Move(_OVER, ())
        # A spent item that has not been forgotten by now is one whose deadline the algorithm can read.
        spent = 0 if self._forgets else at.places(0)
        for places, *_, board in self.adversary.useful_deletions(at.board, at.places(FOR_ADVERSARY), spent):
            staying = [place for place in range(len(at.pending_for)) if place not in places]
            after = at._replace(
                phase=Phase.ARRIVE,
                board=board,
                pending_for=tuple([at.pending_for[place] for place in staying]),
                last_deleted=places[-1] if places and self.variant.looks_at_deleted else at.last_deleted,
            )
            yield Move(*self._renumbered(after, tuple(staying)))

    def _forgettable(self, draft: Position) -> int:
        """On how many places from the front no rule minds a spent item."""
        return len(draft.pending_for) if self._forgets else 0

    def _renumbered(
        self, draft: Position, on_board: tuple[int, ...] | None = None
    ) -> tuple[Position, tuple[int, ...]]:
        """`draft` still has the old variables, which `on_board` gives by place if they have moved. Returns
        the position, and the variable that each of its own was."""
        phase, board, pending_for, memory, _, first, step, last, unit, weights, _, turn, rivals, fresh = draft
        remembered = memory.items + rivals.items
        on_board = on_board or tuple(range(len(pending_for)))
        if 0 in pending_for and (forgettable := self._forgettable(draft)):
            watched = remembered if self.variant.base.shows_deadlines else ()
            board, pending_for, on_board = _without_spent(board, pending_for, on_board, forgettable, watched)
            self.pruned["forget-spent"] += len(draft.pending_for) - len(pending_for)
        numbers = dict.fromkeys((*on_board, unit, last, *remembered))
        numbers.pop(NO_VARIABLE, None)
        sources = tuple(numbers)
        target = Position(
            phase,
            board,
            pending_for,
            memory.renamed(sources.index),
            len(sources),
            first,
            step,
            last if last == NO_VARIABLE else sources.index(last),
            unit if unit == NO_VARIABLE else sources.index(unit),
            weights and tuple([weights[each] for each in sources]),
            None,
            turn,
            rivals.renamed(sources.index) if self.rival else EMPTY_MEMORY,
            fresh,
        )
        return target, sources


@lru_cache(maxsize=1 << 13)
def _without_spent(
    board: Board,
    pending_for: tuple[int, ...],
    on_board: tuple[int, ...],
    places: int,
    watched: tuple[int, ...],
) -> tuple[Board, tuple[int, ...], tuple[int, ...]]:
    """forget-spent: on the first `places`, nothing depends on where a spent item stands or how long it stays,
    unless the algorithm can still read its deadline."""
    spent = [at for at in range(places) if not pending_for[at] and on_board[at] not in watched]
    kept = [at for at in range(len(pending_for)) if at not in spent]
    return board.without(spent), tuple([pending_for[at] for at in kept]), tuple([on_board[at] for at in kept])
