"""Tests the argument of docs/methods/any-width.md directly: real play must lie in a certificate's invariant.

This follows the manual's definition of what a state stands for, and uses none of the code that derives steps.
"""

import json
import math
import random
from collections import defaultdict

from support import instance

from whacamole.certificates.upper_bounds import memory_text
from whacamole.models.numbers.exact import ZERO
from whacamole.models.numbers.symbolic import value_at
from whacamole.models.numbers.syntax import to_number
from whacamole.models.protocol.memory import EMPTY_MEMORY, Frozen, freeze
from whacamole.models.replay.matroid import heaviest_by_matroid
from whacamole.models.replay.program_run import ProgramRun
from whacamole.models.replay.simulate import Simulation
from whacamole.models.tracing.traced import TracedProgram
from whacamole.models.variants import parse_variant


def wide_instance(variant, seed, most_items=40):
    """Weights lie on and just below the usual thresholds, and lives are about as long as OPT can use."""
    draw = random.Random(seed)
    count = draw.choice([4, 6, 8, 12, most_items])
    steps = draw.randint(count // 2, count)
    weights = draw.sample([120, 119, 100, 99, 90, 89, 80, 79, 72, 71, 70, 69, 60, 59, 160, 161, 30], 5)
    lasts = sorted(draw.randint(1, steps) for _ in range(count))
    latest = 1 if "decremental" in variant else draw.choice([1, 3, steps])
    firsts = [draw.randint(1, min(last, latest)) for last in lasts]
    drawn = draw.choices(weights, k=count)
    if draw.random() < 0.5:
        drawn.sort(key=lambda weight: weight + draw.randint(0, 25))
    firsts = sorted(firsts) if variant.startswith("fifo") else firsts
    return instance(variant, *zip(drawn, firsts, lasts, strict=True))


def _optimal_steps(variant, items):
    """An optimal schedule that collects the item which leaves first; in a queue, that is the earliest."""
    chosen, steps = set(heaviest_by_matroid(items)), {}
    urgent = sorted(variant.in_order(items), key=lambda item: item.last)
    for step in range(1, max(item.last for item in items) + 1):
        if item := next((each for each in urgent if each in chosen and each.first <= step), None):
            chosen.remove(item)
            steps[item] = step
    return steps


def _calls_with_memories(algorithm, variant, simulation):
    """Each call, the shape of the memory that it leaves, and the items which that names.

    A real weight is a bare number. So the memory comes from a second run with symbolic weights, and must be
    the real one when the real weights are put in.
    """
    calls, real, seen = [], [], {}
    for call in simulation.turns():
        calls.append(call)
        real.append(freeze(call.memory, lambda item: seen.setdefault(item, len(seen))))
    by_variable = list(seen)
    run = ProgramRun(program := TracedProgram(algorithm, variant))
    for call, memory in zip(calls, real, strict=True):
        assert run.call(call.pending) == {call.pick: 1}
        shape = program.shapes[run.memory]
        named = [by_variable[at] for at in memory.items]
        assert _evaluated(shape, run.kept) == _evaluated(memory.shape, named)
        yield call, shape, [simulation.entry(item) for item in run.kept]


def _evaluated(shape, items):
    weights = [item.weight for item in items]
    match shape:
        case ("item", index):
            return items[index]
        case ("atom", _, value):
            return value
        case ("weight", terms):
            return value_at(terms, weights)
        case ("quotient", scale, powers):
            return math.prod((value_at(form, weights) ** power for form, power in powers), start=scale)
        case tuple():
            return tuple(_evaluated(part, items) for part in shape)
    return shape


class Invariant:
    def __init__(self, path):
        document = json.loads(path.read_text())
        self.ratio, self.rows = to_number(document["ratio"]), defaultdict(dict)
        for entry in document["states"]:
            row, _, memory = entry["state"].partition(" memory=")
            slots = tuple(word.partition(":")[2] for word in row.split() if word != "empty")
            self.rows[slots][memory] = [
                [
                    (list(map(to_number, form)), key == "positive")
                    for key in ("at_least_zero", "positive")
                    for form in cone[key]
                ]
                for cone in entry["cones"]
            ]

    def first_step_outside(self, algorithm, case):
        """None if the situation at each call of the algorithm lies in the invariant."""
        variant, simulation = parse_variant(case.variant), Simulation(algorithm, case)
        order, due = variant.in_order(case.items), _optimal_steps(variant, case.items)
        collected, shape, remembered = set(), EMPTY_MEMORY.shape, []
        for call, shape_left, items_left in _calls_with_memories(algorithm, variant, simulation):
            later = {item for item, step in due.items() if step >= call.step}
            listed = [
                item
                for item in order
                if item.first <= call.step <= item.last and (item in later or item not in collected)
            ]
            lead = sum((item.weight for item in due if item not in later or item in collected), ZERO)
            lead -= self.ratio * sum((item.weight for item in collected), ZERO)
            if not self._holds(listed, collected, later, lead, shape, remembered):
                return call.step
            shape, remembered = shape_left, items_left
            collected |= {simulation.entry(call.pick)} if call.pick else set()
        return None

    def _holds(self, listed, collected, later, lead, shape, remembered):
        pending = {item for item in listed if item not in collected}
        gone = [item for item in remembered if item not in pending]
        for slots, by_memory in self.rows.items():
            if sum(slot.startswith("item") for slot in slots) < len(remembered) - len(gone):
                continue
            for parts in _partitions(slots, listed, collected, later, remembered):
                places = {part[0]: at for at, part in enumerate(parts) if slots[at].startswith("item")}
                places |= {item: at for at, item in enumerate(gone, len(slots))}
                named = Frozen(shape, tuple(places[item] for item in remembered))
                point = [max((item.weight for item in part), default=ZERO) for part in parts]
                owed = sum((point[at] for at, slot in enumerate(slots) if slot == "owed"), ZERO)
                point += [*(item.weight for item in gone), lead - owed]
                cones = by_memory.get(memory_text(named), ())
                if any(all(_obeys(point, *side) for side in cone) for cone in cones):
                    return True
        return False


def _obeys(point, form, strict):
    value = sum((factor * entry for factor, entry in zip(form, point, strict=True) if factor), ZERO)
    return value > 0 if strict else value >= 0


def _partitions(slots, items, collected, later, remembered):
    """Each way to deal the items out to the slots in order. A collected item may be left out as prepaid."""
    if not slots:
        if collected.issuperset(items):
            yield ()
        return
    kind, _, closed = slots[0].partition(",")
    part = []
    if kind != "item":
        yield from (((), *rest) for rest in _partitions(slots[1:], items, collected, later, remembered))
    for at, item in enumerate(items):
        if item in collected and kind != "owed":
            continue
        if (item in collected) != (kind == "owed") or (closed and item in later):
            return
        if kind == "gap" and item in remembered:
            return
        part = [*part, item] if kind == "gap" else [item]
        for rest in _partitions(slots[1:], items[at + 1 :], collected, later, remembered):
            yield (tuple(part), *rest)
        if kind == "item":
            return
