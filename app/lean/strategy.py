"""The theorem about a strategy of the adversary. Lean is given the list of its plays, and judges each."""

from collections.abc import Iterator
from typing import NamedTuple

from whacamole.checker.document import Document, Field
from whacamole.lean.terms import Numbers, Theorem, listed, optional, variant_term
from whacamole.models.instance import Entry
from whacamole.models.limits import LAST_STEP
from whacamole.models.numbers.exact import ZERO, Exact
from whacamole.models.replay.matroid import heaviest_by_matroid, schedule
from whacamole.models.variants import Variant

SMALL = 1000
"""The most items in all plays together."""


class _Play(NamedTuple):
    picks: tuple[str | None, ...] = ()
    active: tuple[Entry, ...] = ()
    deleted: tuple[Entry, ...] = ()
    arrivals: tuple[str, ...] = ()


def strategy_theorem(document: Document, variant: Variant) -> Theorem:
    weights = {name: weight.positive() for name, weight in document["weights"].members().items()}
    numbers, plays = Numbers(), list(_plays(document["opening"], _Play(), weights))
    names = {name: at for at, name in enumerate(weights)}

    def number(name: str) -> int:
        return names.setdefault(name, len(names))

    def term(play: _Play) -> str:
        items = list(play.deleted)
        if not variant.base.ordered:
            items.sort(key=lambda item: play.arrivals.index(item.name))
        rows = listed((number(item.name), item.first, item.last) for item in items)
        picks = listed(optional(None if pick is None else number(pick)) for pick in play.picks)
        best = listed((number(name), step) for step, name in schedule(heaviest_by_matroid(items)) or ())
        return f"\n  ⟨{rows}, {picks}, {best}⟩"

    evidence = {
        "weights": ("List Number", listed(map(numbers.term, weights.values()))),
        "plays": ("List Strategy.Play", listed(map(term, plays))),
    }
    claim = f"Variant.LowerBound {variant_term(variant)} ({{ratio}} : F)"
    is_small = sum(len(play.deleted) for play in plays) <= SMALL
    return Theorem(numbers, [], claim, document["ratio"].positive(), "Strategy", evidence, is_small)


def _plays(turn: Field, play: _Play, weights: dict[str, Exact]) -> Iterator[_Play]:
    step, active, arrivals = len(play.picks) + 1, list(play.active), play.arrivals
    for arrival in turn["insert"].entries():
        arrivals += (name := arrival["item"].text(),)
        active.insert(arrival["place"].whole(0, LAST_STEP), Entry(name, weights.get(name, ZERO), step, step))
    for answer in turn["answers"].entries():
        pick, gone = answer.get("collects"), [each.text() for each in answer["delete"].entries()]
        picks = [] if not pick else pick.entries() if isinstance(pick.value, list) else [pick]
        after = _Play(
            (*play.picks, picks[0].text() if picks else None),
            tuple([item for item in active if item.name not in gone]),
            (*play.deleted, *(item._replace(last=step) for item in active if item.name in gone)),
            arrivals,
        )
        yield from _plays(then, after, weights) if (then := answer.get("then")) else [after]
