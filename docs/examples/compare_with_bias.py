"""CompareWithBias, from *Online Packet Scheduling with Bounded Delay and Lookahead* (arXiv:1606.09395).

It is for `packets+span2+lookahead1`, where its ratio is (√13 − 1)/2.
"""

from whacamole import contenders, sqrt

ALPHA = (sqrt(13) + 3) / 4


def compare_with_bias(pending, upcoming, *, alpha=ALPHA):
    """Send the plan's first packet, unless its second is here and the first is light beside the rest."""
    first, second, third = plan_ahead([*contenders(pending), *contenders(upcoming)])
    light, middle, last = (packet.weight if packet else 0 for packet in (first, second, third))
    if second and not second.arrives_in and light < min(middle, last, (middle + last) / (2 * alpha)):
        return second
    return first


def plan_ahead(packets):
    """The heaviest schedule of the next three steps if nothing else arrives, with None for an idle step."""
    chosen = []
    for packet in sorted(packets, key=lambda each: each.weight, reverse=True):
        if len(chosen) < 3 and len([each for each in schedule([*chosen, packet]) if each]) > len(chosen):
            chosen.append(packet)
    return schedule(chosen)


def schedule(packets):
    """In each step, the most urgent packet that is there; the first one listed at a tie."""
    steps = []
    for step in (1, 2, 3):
        ready = [each for each in packets if each not in steps and each.arrives_in < step <= each.deadline]
        steps.append(min(ready, key=lambda each: each.deadline, default=None))
    return steps
