"""Simulated annealing on floats, the peer of `hunt`. It plays the rule with a lean simulator of its own.

It knows `queue`, `fifo` and `packets+spanK`. An instance is a list of (first, last, weight).
"""

import inspect
import math
import random
import time
from fractions import Fraction

import whacamole

MOVES_A_RUN = 3_000, 20_000
HOT, COLD = 0.02, 0.0001


class FloatItem:
    __slots__ = ("deadline", "last", "weight")


class Annealer:
    def __init__(self, rule, variant, items, seed):
        self.rule, self.variant, self.items, self.draw = rule, variant, items, random.Random(seed)
        self.constants = {name: float(value) for name, value in (rule.__kwdefaults__ or {}).items()}
        self.has_memory = "memory" in inspect.signature(rule).parameters
        self.span = int(variant.partition("span")[2] or 0)

    def run(self, seconds):
        """The exact ratio of the worst instance met in that much processor time."""
        end, single = time.process_time() + seconds, (1.0, [(1, 1, 1.0)])
        best = single
        while time.process_time() < end:
            ratio, instance = self.draw.choice([single, best])
            # Without a cap that varies, runs on queues fill up with items that add nothing.
            cap = min(len(instance) + self.draw.randint(2, self.items), self.items)
            for move in range(moves := self.draw.choice(MOVES_A_RUN)):
                if move % 500 == 0 and time.process_time() > end:
                    break
                heat = HOT * (COLD / HOT) ** (move / moves)
                if not (other := self.legal(self.neighbour(instance), cap)):
                    continue
                if (value := optimum(other) / self.gain(other)) > ratio - heat * self.draw.expovariate(1):
                    ratio, instance = value, other
                    best = max(best, (ratio, instance))
        exactly = [(Fraction(weight), first, last) for first, last, weight in best[1]]
        return whacamole.replay(self.rule, exactly, on=self.variant).ratio

    def gain(self, instance):
        arrivals = {}
        for rank, (first, last, weight) in enumerate(instance):
            item = FloatItem()
            item.weight, item.last = weight, last
            arrivals.setdefault(first, []).append((rank, item))
        inputs = self.constants | ({"memory": {}} if self.has_memory else {})
        waiting, total = [], 0.0
        for step in range(1, instance[-1][1] + 1):
            waiting = sorted([each for each in waiting if each[1].last >= step] + arrivals.get(step, []))
            if pending := tuple([item for _, item in waiting]):
                for item in pending:
                    item.deadline = item.last - step + 1
                pick = self.rule(pending, **inputs)
                total += pick.weight
                del waiting[pending.index(pick)]
        return total

    def legal(self, instance, cap):
        """In queue order and from step 1 on, or None if it breaks the variant or the limits of `hunt`."""
        if not 0 < len(instance) <= cap:
            return None
        start = min(first for first, _, _ in instance) - 1
        instance = [(first - start, last - start, weight) for first, last, weight in instance]
        instance.sort(key=(lambda item: (item[1], item[0])) if self.span else (lambda item: item[1]))
        firsts = [first for first, _, _ in instance]
        if any(not 0 <= last - first < (self.span or math.inf) for first, last, _ in instance):
            return None
        if (max(firsts) if self.span else instance[-1][1]) > 2 * self.items:
            return None
        return None if self.variant == "fifo" and firsts != sorted(firsts) else instance

    def neighbour(self, instance):
        draw, instance = self.draw, list(instance)
        first, last, weight = instance[at := draw.randrange(len(instance))]
        move = draw.choices(
            ["scale", "tie", "shift", "reorder", "remove", "cut", "insert"], [10, 2, 3, 1, 1, 1, 3]
        )[0]
        if move == "scale":
            instance[at] = first, last, weight * math.exp(draw.gauss(0, 0.5 * 0.002 ** draw.random()))
        elif move == "tie":
            instance[at] = first, last, draw.choice(instance)[2] * math.exp(draw.gauss(0, 0.001))
        elif move == "shift":
            instance[at] = first + draw.randint(-1, 1), last + draw.randint(-1, 1), weight
        elif move == "reorder":
            instance.insert(max(at + draw.choice([-1, 1]), 0), instance.pop(at))
        elif move == "remove":
            del instance[at]
        elif move == "cut":
            step = draw.randint(first, last)
            instance = [(a - (a > step), max(b - (b >= step), a - (a > step)), w) for a, b, w in instance]
        else:
            if draw.random() < 0.5:
                instance = self.with_step(instance, draw.choice([first, last]))
            for _ in range(draw.randint(1, 2)):
                start = first + draw.randint(-1, 1)
                end = (
                    start + draw.randrange(self.span) if self.span else max(start, last + draw.randint(-1, 1))
                )
                near = draw.choice(instance)[2] * math.exp(draw.gauss(0, draw.choice([0.001, 0.4])))
                instance.insert(at + draw.randint(0, 1), (start, end, near))
        return instance

    def with_step(self, instance, step):
        stretched = [
            (first + (first > step), last + (last >= step), weight) for first, last, weight in instance
        ]
        longest = (self.span or math.inf) - 1
        return [(first, min(last, first + longest), weight) for first, last, weight in stretched]


def optimum(instance):
    """Heaviest first, each item takes a step, and pushes on whichever of two rivals can wait longer."""
    lasts, total = {}, 0.0
    for step, last, weight in sorted(instance, key=lambda item: -item[2]):
        moved = {}
        while step <= last and step in lasts:
            if lasts[step] > last:
                moved[step], last = last, lasts[step]
            step += 1
        if step <= last:
            lasts |= moved
            lasts[step] = last
            total += weight
    return total
