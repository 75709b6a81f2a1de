"""The switches of the pruning rules. Each rule's argument stands where the rule is applied."""

from collections.abc import Iterable
from dataclasses import dataclass, fields

from whacamole.models.errors import check_choice
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.variants import Variant
from whacamole.search.tracing.tracer import ChoiceReader, Tracer

_SOUND_ANYWHERE = {
    *("merge-cells", "whole-outcomes", "lazy-sorting", "tie-keys", "recall", "merge-situations"),
    *("ceiling", "restart", "restart-by-reply", "pair-bounds", "charging"),
}
"""These leave each instance and each play as it is, and only bound what it can come to."""
_ABOUT_OPT = {"earliest-first", "never-idle"}
"""These choose among equally heavy schedules of one instance. A step with K picks is K steps alike."""
_ABOUT_THE_UNSEEN = {"skip-idle-steps", "forget-spent"}
"""These change an instance only where no player can tell, however it plays and whatever it sees ahead."""


@dataclass(frozen=True)
class Pruning:
    merge_cells: bool = True
    """Join cells of weights on which the algorithm decides alike (tracer.py)."""
    whole_outcomes: bool = True
    """A helper such as `plan` forks once for each outcome, not for each comparison (models/plan.py)."""
    lazy_sorting: bool = True
    """`sorted` orders only as much as is looked at (lazy_list.py)."""
    tie_keys: bool = True
    """Keys such as (weight, rank) are compared without a fork for equal weights (orderings.py)."""
    relative_steps: bool = True
    """A function that uses only differences of steps is in the same position at any time (tracer.py)."""
    twins_in_order: bool = True
    """Packets that a sorting function cannot tell apart by their places come heaviest first (twins.py)."""
    recall: bool = True
    """A helper is not run again for the paths that fork after it (recall.py)."""
    idle_loops: bool = True
    """A first call that does not depend on its step is traced once for all steps (idle_loops.py)."""
    earliest_first: bool = True
    """The adversary collects in queue order (adversary.py)."""
    never_idle: bool = True
    """The adversary collects whenever it can (adversary.py)."""
    skip_idle_steps: bool = True
    """No step is played in which nothing can happen (adversary.py)."""
    forget_spent: bool = True
    """An item that nobody will collect or see is forgotten, or deleted at once (adversary.py)."""
    keep_collected: bool = True
    """An item that only the adversary can still collect stays as long as it may (adversary.py)."""
    late_arrivals: bool = True
    """No item arrives before the step in which it makes a difference (late_arrivals.py)."""
    ceiling: bool = True
    """With nothing left to insert, the adversary gains at most what is pending for it (kernel/bounds.py)."""
    endgame: bool = True
    """Once nothing can arrive, the adversary chooses only what it must give up (kernel/endgame.py)."""
    restart: bool = True
    """The rest of an instance is a smaller instance, which has been settled (kernel/bounds.py)."""
    restart_by_reply: bool = True
    """The same, for just the weights that lead to one reply of the algorithm (kernel/bounds.py)."""
    best_schedule: bool = True
    """The adversary gives up no item that outweighs a pick which it could replace (kernel/schedule.py)."""
    pair_bounds: bool = True
    """Comparisons of two weights are settled without a linear program where they can be (kernel/pairs.py)."""
    charging: bool = True
    """A bound fails without a linear program if ALG's items can pay for OPT's (kernel/charging.py)."""
    implicit_picks: bool = True
    """On packets, positions that differ only in what the adversary has left are one (implicit_picks.py)."""
    unread_deadlines: bool = True
    """A function that reads no deadline is searched on queues, if the witness carries over (blind.py)."""
    merge_situations: bool = True
    """Equal boards with equal distributions over states have one future (randomized/arena.py)."""

    def sound_on(self, variant: Variant, *, has_rival: bool = False) -> "Pruning":
        """Less the rules whose argument does not cover this model.

        A user's restriction may forbid any changed instance. A lemma of `restart` covers all instances, and
        so the allowed ones too. A rival's picks are not the adversary's to choose, and an item that stays
        longer may mislead it. `late-arrivals` argues from one call that is the first to see the item.
        """
        if not (variant.own or has_rival or variant.picks > 1 or variant.lookahead):
            return self
        sound = set(_SOUND_ANYWHERE)
        if not has_rival:
            sound |= _ABOUT_OPT
        if not variant.own:
            sound |= _ABOUT_THE_UNSEEN
        elif not any(rule.reads_steps for rule in variant.own):
            # Cutting out a step leaves the same weights in the same order.
            sound.add("skip-idle-steps")
        if not (has_rival or variant.own):
            sound.add("keep-collected")
        return Pruning.without([*self.turned_off(), *(name for name in self.names() if name not in sound)])

    def tracer(
        self, algorithm: Algorithm, *, may_start_again: bool = False, read: ChoiceReader | None = None
    ) -> Tracer:
        return Tracer(
            algorithm,
            merge=self.merge_cells,
            whole_outcomes=self.whole_outcomes,
            lazy_sorting=self.lazy_sorting,
            tie_keys=self.tie_keys,
            relative_steps=self.relative_steps and may_start_again,
            twins_in_order=self.twins_in_order and may_start_again,
            recall=self.recall,
            idle_loops=self.idle_loops,
            read=read,
        )

    def turned_off(self) -> list[str]:
        return [name for name in self.names() if not getattr(self, name.replace("-", "_"))]

    @staticmethod
    def names() -> list[str]:
        return [field.name.replace("_", "-") for field in fields(Pruning)]

    @staticmethod
    def without(names: Iterable[str]) -> "Pruning":
        off = [names] if isinstance(names, str) else list(names)
        for name in off:
            check_choice("pruning rule", name, Pruning.names())
        return Pruning(**{name.replace("-", "_"): False for name in off})
