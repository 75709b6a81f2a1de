"""What a proof at any width uses of a variant. It covers more instances than the variant has, never fewer."""

from enum import Enum
from typing import NamedTuple

from whacamole.models.limits import PROOF_SPAN
from whacamole.models.variants.variant import Variant


class Arrivals(Enum):
    """Where items may arrive after step 1."""

    NOWHERE = "nowhere"
    AT_THE_END = "at the end"
    ANYWHERE = "anywhere"


class Outline(NamedTuple):
    ordered: bool
    """Whether only a prefix is deleted."""
    arrivals: Arrivals


class Span(NamedTuple):
    deadlines: range
    """Those that a packet may have when it arrives."""
    is_agreeable: bool
    has_lookahead: bool


# A packet's place in the queue is fixed by its deadline and its arrival, so packets are a queue.
_BASES = {
    "set": Outline(False, Arrivals.AT_THE_END),
    "fifo": Outline(True, Arrivals.AT_THE_END),
    "queue": Outline(True, Arrivals.ANYWHERE),
    "packets": Outline(True, Arrivals.ANYWHERE),
}
# Rules are admitted one by one, so that none which changes the game can be ignored by oversight.
_ONLY_FORBID = {"agreeable", "decremental", "increasing", "lifespan", "monotone", "span", "uniform", "width"}


def why_no_outline(variant: Variant) -> str | None:
    """A program that is shown no upcoming packets acts alike with lookahead."""
    unknown = [rule for rule in variant.rules if rule.name not in {*_BASES, *_ONLY_FORBID, "lookahead"}]
    return f"A proof at any width does not cover {unknown[0]}" if unknown else None


def outline_of(variant: Variant) -> Outline:
    """`why_no_outline` must have found no reason."""
    outline, names = _BASES[variant.base.name], {rule.name for rule in variant.rules}
    if "decremental" in names:
        return outline._replace(arrivals=Arrivals.NOWHERE)
    if variant.base.shows_deadlines and names & {"agreeable", "lifespan"}:
        return outline._replace(arrivals=Arrivals.AT_THE_END)
    return outline


def why_no_span(variant: Variant) -> str | None:
    if not (variant.base.shows_deadlines and variant.longest and variant.longest <= PROOF_SPAN):
        return f"A proof by contenders needs packets with spanK or lifespanK, for K up to {PROOF_SPAN}"
    if variant.lookahead > 1:
        return f"A proof at any width does not cover lookahead{variant.lookahead}"
    return why_no_outline(variant)


def span_of(variant: Variant) -> Span:
    """`why_no_span` must have found no reason."""
    deadlines = range(variant.limit("lifespan") or 1, (variant.longest or 0) + 1)
    return Span(deadlines, any(rule.name == "agreeable" for rule in variant.rules), bool(variant.lookahead))
