"""The rules on which `hunt` is measured beside annealing. They also run on floats."""

from fractions import Fraction

from sorting_rules import modified_greedy, plan, second_heaviest_threshold

from whacamole.models.algorithms.edf import edf
from whacamole.models.algorithms.fifo_que_eh import fifo_que_eh
from whacamole.models.algorithms.mark_and_pick import mark_and_pick


def best_of(items):
    return max(items, key=lambda item: item.weight)


def bar_by_deadline(pending, *, near=Fraction(5, 8), far=Fraction(5, 6)):
    """Deadline by deadline, the heaviest packet if it clears that deadline's bar."""
    heavy = best_of(pending)
    for deadline, bar in enumerate((near, near, far), 1):
        due = [packet for packet in pending if packet.deadline == deadline]
        if due and best_of(due).weight >= bar * heavy.weight:
            return best_of(due)
    return heavy


def mean_of_plan(pending, *, c=Fraction(5, 6)):
    """The most urgent packet of the plan that is not far below its mean, nor below half its heaviest."""
    planned = plan(pending)
    bar = max(c * sum(packet.weight for packet in planned) / len(planned), planned[0].weight / 2)
    return min((packet for packet in planned if packet.weight >= bar), key=lambda packet: packet.deadline)


def this_and_next(pending, *, c=Fraction(7, 5)):
    """The best pair of packets for this step and the next, if this step counts c times."""

    def worth(packet):
        later = [other.weight for other in pending if other is not packet and other.deadline > 1]
        return c * packet.weight + max(later, default=0)

    return max(pending, key=worth)


def discounted(pending, *, c=Fraction(4, 5)):
    """The heaviest packet, after a discount for each step that it can still wait."""
    return max(pending, key=lambda packet: packet.weight * c**packet.deadline)


def alternating(pending, memory, *, low=Fraction(1, 2), high=Fraction(3, 4)):
    """A threshold that is high after a step in which the heaviest was passed over."""
    heavy = best_of(pending)
    bar = (high if memory.get("passed") else low) * heavy.weight
    pick = next(packet for packet in pending if packet.weight >= bar)
    memory["passed"] = pick is not heavy
    return pick


def last_gain(pending, memory, *, c=Fraction(3, 5), d=Fraction(9, 10)):
    """The earliest item of at least c times the heaviest that is not much below the last gain."""
    heavy = best_of(pending)
    bar = max(c * heavy.weight, d * memory.get("gain", 0))
    pick = next((item for item in pending if item.weight >= bar), heavy)
    memory["gain"] = pick.weight
    return pick


def above_mean(pending, *, c=Fraction(2, 5)):
    """The earliest item that reaches a mix of the heaviest weight and half the mean."""
    mean = sum(item.weight for item in pending) / len(pending)
    bar = c * best_of(pending).weight + (1 - c) * mean / 2
    return next(item for item in pending if item.weight >= bar)


CASES = [
    (bar_by_deadline, "packets+span4"),
    (mean_of_plan, "packets+span8"),
    (modified_greedy, "packets+span6"),
    (this_and_next, "packets+span4"),
    (discounted, "packets+span5"),
    (alternating, "packets+span4"),
    (edf, "queue"),
    (mark_and_pick, "queue"),
    (fifo_que_eh, "queue"),
    (last_gain, "fifo"),
    (above_mean, "queue"),
    (second_heaviest_threshold, "queue"),
]
