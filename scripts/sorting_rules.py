"""Rules for the benchmark that sort and plan with plain Python, and so run on every release."""

from fractions import Fraction

from whacamole import PHI


def plan(pending):
    """Heaviest first, keep each packet that still fits."""
    kept = []
    for packet in sorted(pending, key=lambda packet: packet.weight, reverse=True):
        deadlines = sorted(other.deadline for other in [*kept, packet])
        if all(deadline >= slot for slot, deadline in enumerate(deadlines, 1)):
            kept.append(packet)
    return kept


def modified_greedy(pending, *, phi=PHI):
    planned = plan(pending)
    heavy, by_deadline = planned[0], sorted(planned, key=lambda packet: packet.deadline)
    first = by_deadline[0]
    if phi * first.weight >= heavy.weight:
        return first
    return next(p for p in by_deadline if p.weight >= phi * first.weight and phi * p.weight >= heavy.weight)


def second_heaviest_threshold(pending, *, c=Fraction(3, 4)):
    top = sorted(pending, key=lambda item: item.weight, reverse=True)[:2]
    for item in pending:
        if item.weight >= c * top[-1].weight and 2 * item.weight >= top[0].weight:
            return item
    return top[0]


def fill_from_the_back(pending, *, c=Fraction(2, 3)):
    """Each packet, heaviest first, takes the last free slot that suits it."""
    ranked, slots = sorted(pending, key=lambda packet: packet.weight, reverse=True), {}
    for packet in ranked:
        slot = packet.deadline
        while slot in slots:
            slot -= 1
        if slot > 0:
            slots[slot] = packet
    return next(slots[slot] for slot in sorted(slots) if slots[slot].weight >= c * ranked[0].weight)


def earliest_planned(pending, *, c=Fraction(2, 3)):
    """It also loops over `pending`, so the search cannot leave out any order of the weights."""
    planned = plan(pending)
    return next(packet for packet in pending if packet in planned and packet.weight >= c * planned[0].weight)
