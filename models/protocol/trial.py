"""Plays a function on seeded instances in two manners, to find what steers it.

A difference is evidence: two real runs made different choices. Finding none proves nothing, so whatever is
left out on that ground goes into `assumes`. Weights are symbols with known values. Where the two runs ask
different questions, a weight is moved onto the line between the answers, so close thresholds are told apart.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from itertools import product
from typing import Any, NamedTuple, NoReturn

from whacamole.models.errors import InputError
from whacamole.models.item import Item, Memory, Pending, set_arrives_in, set_deadline
from whacamole.models.numbers.exact import ONE, Exact
from whacamole.models.numbers.symbolic import Symbolic, Terms, Weight, added, alone, scaled, value_at
from whacamole.models.protocol.memory import OUTSIDE, UnsupportedMemoryError, freeze, shape_of, thaw

_MOST_VALUES = 12
"""A place that takes more values than this costs a search dearly, and may never let a proof end."""
_LONGEST_VALUE = 4000
"""So does one whose shape has a longer text."""
_MOST_QUESTIONS = 20_000
_MOVES_PER_FORM = 6
_NUDGES = (ONE, Exact(999, 1000), Exact(1001, 1000))
_WEIGHTS = (1, 2, 3, 4, 5, 6, 7, 9, 12, 20, 100)

Call = Callable[[Pending, Memory, Pending, int, Pending, frozenset[str]], object]
"""Takes pending, memory, active, step, upcoming, and the places to put back."""
_Instance = tuple[tuple[Exact, int, int], ...]


class Findings(NamedTuple):
    """Places go by their labels."""

    changed: frozenset[str] = frozenset()
    idle: frozenset[str] = frozenset()
    """Putting all these back before each call changed no choice."""
    costly: frozenset[str] = frozenset()
    """The idle ones that take many values, or large ones."""
    unfit: frozenset[str] = frozenset()
    """The costly ones that no memory can hold, such as a log of times."""
    text_steers: bool = False


class _Manner(NamedTuple):
    aside: frozenset[str] = frozenset()
    copies: bool = False
    """Whether each call gets fresh items and a copy of the memory."""
    hides_text: bool = False


class Trial:
    def __init__(self, call: Call, labels: Mapping[int, str], *, is_short: bool = False) -> None:
        self._call, self._labels, self._is_symbolic = call, labels, True
        self._instances = _instances()[: 8 if is_short else None]
        self._usual = [self._play(each, _Manner()) for each in self._instances]
        if any(play.has_refused for play in self._usual):
            self._is_symbolic = False
            self._usual = [self._play(each, _Manner()) for each in self._instances]

    def findings(self, *, makes_text: bool) -> Findings:
        text_steers = makes_text and self._differs(_Manner(hides_text=True))
        values: dict[str, set[str | None]] = defaultdict(set)
        for label, shape in (pair for play in self._usual for pair in play.values):
            values[label].add(shape)
        unfit = {label for label, shapes in values.items() if None in shapes}
        for instance, play in zip(self._instances[:2] if values else (), self._usual, strict=False):
            unfit |= {label for label, _ in play.values ^ self._play(instance, _Manner()).values}
        many = {
            label
            for label, shapes in values.items()
            if label in unfit
            or len(shapes) > _MOST_VALUES
            or max(map(len, map(str, shapes))) > _LONGEST_VALUE
        }
        unfit_idle = self._idle(frozenset(), unfit)
        costly = self._idle(unfit_idle, many)
        return Findings(frozenset(values), self._idle(costly, values), costly, unfit_idle, text_steers)

    def copying_steers(self) -> bool:
        return self._differs(_Manner(copies=True))

    def _idle(self, known: frozenset[str], labels: Iterable[str]) -> frozenset[str]:
        """`known`, and as many of the `labels` as can be put back along with them."""
        if not (others := sorted(set(labels) - known)) or not self._differs(_Manner(known.union(others))):
            return known.union(others)
        for label in others if len(others) > 1 else ():
            known |= set() if self._differs(_Manner(known | {label})) else {label}
        return known

    def _play(self, instance: _Instance, manner: _Manner) -> "_Play":
        return _Play(self._call, self._labels, instance, manner, is_symbolic=self._is_symbolic)

    def _differs(self, manner: _Manner) -> bool:
        tries: Counter[tuple[Exact, ...]] = Counter()
        for instance, usual in zip(self._instances, self._usual, strict=True):
            if (other := self._play(instance, manner)).differs_from(usual):
                return True
            for step, form in sorted(usual.questions ^ other.questions):
                tries[factors := tuple(sorted(by for _, by in form))] += 1
                for moved in _on_the_line(instance, step, form) if tries[factors] <= _MOVES_PER_FORM else ():
                    if self._play(moved, manner).differs_from(self._play(moved, _Manner())):
                        return True
        return False


def _on_the_line(instance: _Instance, step: int, form: Terms) -> Iterator[_Instance]:
    """The instance up to that step, with one weight moved so that the form is 0, or just beside it."""
    weights = [weight for weight, _, _ in instance]
    for (at, factor), nudge in product(form[:2], _NUDGES):
        if (weight := nudge * (weights[at] - value_at(form, weights) / factor)) > 0:
            moved = (*instance[:at], (weight, *instance[at][1:]), *instance[at + 1 :])
            yield tuple(item for item in moved if item[1] <= step + 1)


class _NumberedItem(Item):
    """A set of them has the same order in every run."""

    __slots__ = ("number",)
    number: int

    def __hash__(self) -> int:
        return self.number


class _Ended(BaseException):
    """Unwinds the user's function. `except Exception` does not catch it."""


class _Play:
    """One run on packets, which are a queue and a set as well. It judges the comparisons."""

    def __init__(
        self,
        call: Call,
        labels: Mapping[int, str],
        instance: _Instance,
        manner: _Manner,
        *,
        is_symbolic: bool,
    ) -> None:
        self._instance, self._manner, self._is_symbolic = instance, manner, is_symbolic
        self._weights = [weight for weight, _, _ in instance]
        self._step = self._asked = 0
        self.choices: list[object] = []
        self.questions: set[tuple[int, Terms]] = set()
        self.values: set[tuple[str, str | None]] = set()
        """Each place that was changed, with the shape of each of its contents."""
        self.has_refused = self._is_cut_short = False
        # A fault ends the run: the function may be meant for other instances.
        with suppress(InputError, _Ended):
            self._run(call, labels)

    def differs_from(self, other: "_Play") -> bool:
        common = min(len(self.choices), len(other.choices))
        if self._is_cut_short or other._is_cut_short:
            return self.choices[:common] != other.choices[:common]
        return self.choices != other.choices

    def _run(self, call: Call, labels: Mapping[int, str]) -> None:
        instance, items = self._instance, self._fresh_items()
        order = sorted(range(len(instance)), key=lambda at: instance[at][2])
        collected: set[int] = set()
        memory: Memory = {}
        for step in range(1, max(last for _, _, last in instance) + 1):
            self._step, self._asked = step, 0
            if self._manner.copies:
                self._is_cut_short = True
                frozen = self._frozen(memory)
                self._is_cut_short, items = False, self._fresh_items()
                memory = thaw(frozen, items, self)
            for item, (_, first, last) in zip(items, instance, strict=True):
                set_deadline(item, max(last - step + 1, 0))
                set_arrives_in(item, max(first - step, 0))
            active = tuple(items[at] for at in order if instance[at][1] <= step <= instance[at][2])
            if not (pending := tuple(item for item in active if item.number not in collected)):
                continue
            upcoming = tuple(items[at] for at in order if instance[at][1] == step + 1)
            result = call(pending, memory, active, step, upcoming, self._manner.aside)
            odds = result.items() if isinstance(result, Mapping) else [(result, 1)]
            choice = [(getattr(pick, "number", -1), self._value(chance)) for pick, chance in odds]
            self.choices.append(dict(choice))
            picks = sorted(number for number, chance in choice if chance) or [-1]
            collected.add(picks[step % len(picks)])
            if self._manner == _Manner() and (changes := memory.get(OUTSIDE)):
                shapes = {label: shape_of(each, labels) for label, each in changes.contents().items()}
                self.values |= {(label, repr(shape) if shape else None) for label, shape in shapes.items()}

    def _frozen(self, memory: Memory) -> Any:
        try:
            return freeze(memory, lambda item: getattr(item, "number", 0))
        except UnsupportedMemoryError:
            raise _Ended from None

    def _fresh_items(self) -> list[_NumberedItem]:
        items = [
            _NumberedItem(Weight(alone(at), self) if self._is_symbolic else weight)
            for at, weight in enumerate(self._weights)
        ]
        for number, item in enumerate(items):
            object.__setattr__(item, "number", number)
        return items

    def _value(self, number: Any) -> Any:
        if not isinstance(number, Symbolic):
            return number
        value, powers = number.factored
        for form, exponent in powers:
            value *= value_at(form, self._weights) ** exponent
        return value

    def text_of(self, weight: Symbolic, spec: str) -> str:
        return "w0" if self._manner.hides_text else format(self._value(weight), spec)

    def exceeds(self, left: Terms, right: Terms) -> bool:
        self._asked += 1
        if self._asked > _MOST_QUESTIONS:
            raise _Ended
        self.questions.add((self._step, form := _difference(left, right)))
        return value_at(form, self._weights) > 0

    def refuse(self, message: str) -> NoReturn:
        self.has_refused = True
        raise _Ended


def _difference(left: Terms, right: Terms) -> Terms:
    return added(left, scaled(right, -ONE))


@cache
def _instances() -> list[_Instance]:
    """By arrival. Spans vary, since a rule may be meant for short ones only."""
    draw, instances = random.Random(0), []
    for steps, span in [*product((1, 4, 4, 5), (2, 4)), (24, 2), (24, 4)]:
        firsts = [step for step in range(1, steps + 1) for _ in range(draw.randint(1, 3) + 3 * (steps == 1))]
        instances.append(
            tuple((Exact(draw.choice(_WEIGHTS)), at, at + draw.randrange(span)) for at in firsts)
        )
    return instances
