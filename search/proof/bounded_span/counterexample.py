"""Turns a line of abstract play into a real instance. This only guesses: a replay decides."""

from dataclasses import replace

from whacamole.models.numbers.exact import ONE
from whacamole.models.numbers.symbolic import Condition
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.variants import Variant
from whacamole.search.game.scenario import Scenario
from whacamole.search.proof.bounded_span.flow import Way
from whacamole.search.proof.bounded_span.states import Event, Shelves
from whacamole.search.proof.real_play import really


def realized(algorithm: Algorithm, variant: Variant, shelves: Shelves, line: list[Way]) -> Scenario | None:
    """Whatever was there before the line begins weighs nothing, and is left out."""
    spans: list[tuple[int, int]] = []
    conditions: list[Condition] = []
    sent: list[int] = []
    booked: set[int] = set()
    packets: list[int | None] = [None] * line[0].source.size
    step = 1
    for way in line:
        event = shelves.stages[way.source.stage][0]
        for deadline in way.new:
            packets.append(len(spans))
            spans.append((first := step + (event is Event.ANNOUNCE), first + deadline - 1))
        for terms, _ in way.conditions:
            # Cones are closed, so the line may lean on a tie that goes the other way. Try without first.
            known = [(packet, by) for at, by in terms if (packet := packets[at]) is not None]
            conditions += [Condition(tuple(sorted(known)), strict=any(by < 0 for _, by in known))]
        if way.pick is not None and (packet := packets[way.pick]) is not None:
            sent.append(packet)
        if way.booked is not None and (packet := packets[way.booked]) is not None:
            booked.add(packet)
        packets = [None if at is None else packets[at] for at in way.sources]
        step += event is Event.PLAY
    # Of the packets that come and go together, those that are sent arrive first.
    order = sorted(range(len(spans)), key=lambda at: (*spans[at][::-1], [*sent, at].index(at)))
    index = [order.index(at) for at in range(len(order))]
    guess = Scenario(
        variant.name,
        tuple([spans[at] for at in order]),
        tuple(dict.fromkeys(each.renamed(index) for each in conditions if each.terms)),
        frozenset([index[at] for at in sent]),
        frozenset([index[at] for at in booked]),
    )
    if not spans or variant.violation(guess.instance([ONE] * len(spans)).items):
        return None
    with_ties = replace(guess, conditions=tuple([each._replace(strict=False) for each in guess.conditions]))
    return really(algorithm, guess) or really(algorithm, with_ties)
