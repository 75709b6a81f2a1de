"""A variant is a base with restrictions. It joins their rules into the adversary's legal moves."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from whacamole.models.errors import InputError, check_count, command, note, option
from whacamole.models.instance import Entry
from whacamole.models.limits import HUNT_STEPS, SEARCH_STEPS
from whacamole.models.variants.lookahead import future
from whacamole.models.variants.own import Own
from whacamole.models.variants.rule import LAST_DELETED, Addition, Base, Board, Powers, Rule, Slot, Violation

_Item = TypeVar("_Item")


class LoadedName(str):
    """The name of a variant with a user's restriction. It carries the function, which plain text cannot."""

    variant: "Variant"

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


class Variant:
    """One step of play is: any `arrivals`, the picks, `after_step`, then one of the `deletions`."""

    def __init__(self, base: Base, restrictions: Sequence[Rule]) -> None:
        self.base = base
        self.rules = (base, *restrictions)
        self.name = "+".join(map(str, self.rules))
        self.spent = max(rule.spent(base) for rule in self.rules)
        self.looks_at_deleted = any(rule.looks_at_deleted for rule in self.rules)
        self.only_weights = next((rule.only_weights for rule in self.rules if rule.only_weights), None)
        self.allows_cut = all(rule.allows_cut for rule in self.rules)
        self.longest = min((rule.limit for rule in self.rules if rule.counts_age), default=None)
        """The most steps for which an item is active, if that is limited."""
        self.additions = tuple(rule for rule in self.rules if isinstance(rule, Addition))
        self.powers = Powers(**{power: rule.limit for rule in self.additions for power in rule.sets})
        self.picks, self.opt_picks, self.lookahead = self.powers
        self.is_augmented = self.picks > self.opt_picks
        """Whether the algorithm may gain more than OPT."""
        self.own = tuple(rule for rule in self.rules if isinstance(rule, Own))
        if any(rule.function for rule in self.own):
            self.name = LoadedName(self.name)
            self.name.variant = self

    def __str__(self) -> str:
        return str(self.name)

    def without(self, *names: str) -> "Variant":
        """The same variant, less the restrictions and additions with these names."""
        kept = [rule for rule in self.rules[1:] if rule.name not in names]
        return self if len(kept) == len(self.rules) - 1 else Variant(self.base, kept)

    def without_own(self) -> "Variant":
        return self.without(Own.name)

    def as_seen(self, reads_upcoming: bool) -> "Variant":
        """Lookahead changes nothing for players that do not look, and their game is smaller without it."""
        return self if reads_upcoming else self.without("lookahead")

    def refuse(self, rules: Sequence[Rule], what: str, reason: str) -> None:
        """For an engine that cannot honour `rules`, if there are any. `what` begins the message."""
        if rules:
            raise InputError(f"{what} does not take {rules[0]}, since {reason}. Drop it from the variant.")

    def note_unloaded(self, source: str) -> None:
        """For an instance that a restriction has not judged."""
        if unloaded := [rule for rule in self.own if not rule.function]:
            note(
                f"{source} names the restriction {unloaded[0]}. That is code, so it was not run. "
                f"To run it, give {option('on', self.name)}."
            )

    def check_playable(self, steps: int) -> None:
        """Refuses a search for instances that the variant cannot judge, or that has none."""
        if unloaded := next((rule for rule in self.own if not rule.function), None):
            raise InputError(
                f"The restriction {unloaded} is code, which is never run because a file names it. "
                f"To run it, give {option('on', self.name)}."
            )
        if not self.base.shows_deadlines and steps < (lifespan := self.limit("lifespan") or 0):
            remedy = f"Give {option('steps', lifespan)} or more."
            if lifespan > SEARCH_STEPS:
                hunt = f", or use {command('hunt')} with {option('steps', lifespan)} or more"
                remedy = f"Give a lifespan of at most {SEARCH_STEPS}{hunt * (lifespan <= HUNT_STEPS)}."
            raise InputError(f"No item of {self} fits in {steps} steps. {remedy}")

    def limit(self, name: str) -> int | None:
        """K of the restriction `nameK`, if the variant has it."""
        return next((rule.limit for rule in self.rules if rule.name == name), None)

    def reach(self, items: int) -> int:
        """How many steps ahead a deadline may lie, in a search of up to `items` items."""
        return self.longest or items

    def check_span(self, items: int) -> None:
        """Refuses a span too long for a search that tries every deadline."""
        if self.base.shows_deadlines:
            check_count("steps of span", self.reach(items), SEARCH_STEPS)

    def is_within(self, other: "Variant") -> bool:
        """Whether the names alone show that each instance of this variant is one of `other`, played alike."""
        return self.powers == other.powers and all(
            any(mine.implies(theirs) for mine in self.rules) for theirs in other.rules
        )

    def arrivals(self, board: Board, items: int) -> Iterator[tuple[int, Slot]]:
        """Each legal arrival, by rising place. Deadlines lie within `reach(items)` of the arrival."""
        ahead = self.lookahead
        expired, board = future(board, ahead) if ahead else (0, board)
        if not board.closed:
            for place, slot in self.base.arrivals(board, self.reach(items)):
                if all(rule.admits(board, place, slot) for rule in self.rules):
                    yield expired + place, Slot(-ahead, slot.deadline + ahead) if ahead else slot

    def may_come_later(self, board: Board) -> list[int]:
        """The places whose items could arrive after all the others, and a step later too."""
        if not all(rule.allows_delay for rule in self.rules):
            return []
        return [
            place
            for place, slot in enumerate(board.slots)
            if (place, slot) in self.arrivals(board.without([place]), slot.deadline)
        ]

    def deadlines(self, board: Board) -> dict[int, int] | None:
        """By place, if the algorithm is told."""
        return dict(enumerate([slot.deadline for slot in board.slots])) if self.base.shows_deadlines else None

    def arrives_in(self, board: Board) -> dict[int, int] | None:
        """By place, the steps until an item is active, if the algorithm can be told early."""
        return dict(enumerate([-slot.age for slot in board.slots])) if self.lookahead else None

    def weighed(self, board: Board) -> range:
        """The places that `weight_order` speaks of when an item has just been inserted."""
        expired = future(board, self.lookahead)[0] if self.lookahead and not self.looks_at_deleted else 0
        return range(expired, len(board.slots))

    def weight_order(self, size: int) -> list[tuple[int, int]]:
        return sorted({pair for rule in self.rules for pair in rule.weight_order(size)})

    def weight_pairs(self, active: Sequence[_Item], last_deleted: _Item | None) -> list[tuple[_Item, _Item]]:
        """`weight_order` in terms of the items themselves, which `active` gives by place."""
        return [
            (lighter, active[b])
            for a, b in self.weight_order(len(active))
            if (lighter := last_deleted if a == LAST_DELETED else active[a]) is not None
        ]

    def weight_pairs_of(self, spans: Sequence[tuple[int, int]]) -> set[tuple[int, int]]:
        """The same for a whole instance, whose items are given by (first, last) in the order of the base."""
        pairs: set[tuple[int, int]] = set()
        for step in {first for first, _ in spans} if self.weight_order(2) else ():
            active = [at for at, (first, last) in enumerate(spans) if first <= step <= last]
            gone = [at for at, (_, last) in enumerate(spans) if last < step]
            pairs.update(self.weight_pairs(active, gone[-1] if gone else None))
        return pairs

    def after_step(self, board: Board) -> Board:
        # An item with a deadline was admitted only if it leaves in time, so its age is of no use.
        if self.longest and not self.base.shows_deadlines:
            board = Board(tuple([Slot(slot.age + 1) for slot in board.slots]), board.closed)
        # The base goes last, so that restrictions see the deadlines as they were during the step.
        for rule in reversed(self.rules):
            board = rule.after_step(board)
        return board

    def deletions(self, board: Board) -> list[tuple[int, ...]]:
        """Each set of places that may be deleted after a step."""
        slots = list(enumerate(board.slots))
        overdue = {place for place, slot in slots if any(rule.overdue(slot) for rule in self.rules)}
        young = {place for place, slot in slots if any(rule.must_stay(slot) for rule in self.rules)}
        return [
            gone for gone in self.base.deletions(board) if overdue.issubset(gone) and young.isdisjoint(gone)
        ]

    def in_order(self, items: Sequence[Entry]) -> list[Entry]:
        """The items in the order in which the algorithm sees them."""
        return sorted(items, key=self.base.order)

    def violation(self, items: Sequence[Entry]) -> Violation | None:
        """The first way in which an instance breaks this variant, with the remedy."""
        ordered = self.in_order(items)
        for rule in self.rules:
            if found := rule.violation(ordered):
                return Violation(
                    found.item,
                    f"{found.cause}, which {rule} forbids. Correct the item, or choose another variant.",
                )
        return None

    def validate(self, items: Sequence[Entry]) -> None:
        if found := self.violation(items):
            raise InputError(f"Item {found.item.name!r} {found.cause}")
