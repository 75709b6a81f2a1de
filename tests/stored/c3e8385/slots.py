from fractions import Fraction


def fill_from_the_back(pending, *, c=Fraction(2, 3)):
    ranked, slots = sorted(pending, key=lambda packet: packet.weight, reverse=True), {}
    for packet in ranked:
        slot = packet.deadline
        while slot in slots:
            slot -= 1
        if slot > 0:
            slots[slot] = packet
    return next(slots[slot] for slot in sorted(slots) if slots[slot].weight >= c * ranked[0].weight)
