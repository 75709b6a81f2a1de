"""Tests that a function chooses on a tuple as its program does.

An abstract queue ends any call that asks for more than it knows, but Python has ways around every hook, such
as `tuple.__len__(pending)` within a `try`. So wide instances are played both ways. This is a test, and no
proof.
"""

import random
from collections.abc import Iterator

from whacamole.models.errors import InputError
from whacamole.models.instance import Entry, Instance, default_name
from whacamole.models.item import Item, Pending, set_arrives_in, set_deadline
from whacamole.models.numbers.exact import Exact
from whacamole.models.program import Failure, Program
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.lottery import read_lottery
from whacamole.models.replay.program_run import ProgramRun
from whacamole.models.replay.simulate import Simulation
from whacamole.models.variants import Variant
from whacamole.models.variants.any_width import Arrivals, outline_of

_SIZES = (3, 5, 8, 12, 12, 20, 20, 40, 80, 160)
_MOST_STEPS = 12
_WEIGHTS = tuple(map(Exact, (2, 3, 4, 5, 6, 8, 9, 10, 12, 100)))


def wide_difference(algorithm: Algorithm, variant: Variant, program: Program) -> str | None:
    """Why no proof at any width can hold, if an instance shows it. Such a proof ignores most restrictions."""
    for instance in wide_instances(variant):
        where = f"an instance of {instance.variant} with {len(instance.items)} items"
        try:
            step = _first_difference(algorithm, instance, ProgramRun(program))
        except InputError as error:
            return f"On {where}: {error}"
        if step:
            return (
                f"{algorithm.place()}: in step {step} of {where}, it chooses differently on an abstract "
                "queue than on a tuple. Let nothing depend on id(), the order of a set, or the type or text "
                "of `pending`, an item or a weight."
            )
    return None


def _first_difference(algorithm: Algorithm, instance: Instance, run: ProgramRun) -> int | None:
    odds: dict[Item | None, Exact] = {}

    def draw(result: object, pending: Pending, step: int) -> Item | None:
        odds.clear()
        odds.update(read_lottery(algorithm, result, pending).odds)
        return list(odds)[step % len(odds)]

    # The program is run after the function has finished, since tracing it calls the function too.
    calls = [
        (
            call,
            dict(odds),
            [(item, item.deadline, item.arrives_in) for item in shown] if has_deadlines else [],
        )
        for has_deadlines in [instance.variant.startswith("packets")]
        for call in Simulation(algorithm, instance, draw=draw).turns()
        for shown in [(*call.pending, *call.upcoming)]
    ]
    last: dict[Item, int] = {}
    for call, own, seen in calls:
        last.update({item: call.step + deadline for item, deadline, _ in seen})
        for item in run.kept if seen else ():
            set_deadline(item, max(last[item] - call.step, 0))
        for item, deadline, wait in seen:
            set_deadline(item, deadline)
            set_arrives_in(item, wait)
        if isinstance(theirs := run.call(call.pending, call.upcoming), Failure):
            # A proof meets this too, and reports it.
            return None
        if theirs != own:
            return call.step
    return None


def wide_instances(variant: Variant) -> Iterator[Instance]:
    """Items leave in the order of their arrival, which every base allows. Few weights make for ties."""
    is_decremental, draw = outline_of(variant).arrivals is Arrivals.NOWHERE, random.Random(0)
    kept = ("agreeable", "decremental", "lifespan", "lookahead", "span")
    names = [rule for rule in variant.rules[1:] if rule.name in kept[: 2 + 3 * variant.base.shows_deadlines]]
    longest = variant.longest if variant.base.shows_deadlines else None
    for size in _SIZES:
        lasts = sorted(draw.randint(1, min(size, _MOST_STEPS)) for _ in range(size))
        firsts = sorted(1 if is_decremental else draw.randint(1, (last + 1) // 2) for last in lasts)
        if longest:
            lasts = [first + draw.randint(variant.limit("lifespan") or 1, longest) - 1 for first in firsts]
            lasts = sorted(lasts) if variant.limit("agreeable") is not None else lasts
        weights = draw.choices(draw.sample(_WEIGHTS, 4), k=size)
        entries = map(Entry, map(default_name, range(size)), weights, firsts, lasts)
        yield Instance(tuple(entries), "+".join(map(str, [variant.base, *names])))
