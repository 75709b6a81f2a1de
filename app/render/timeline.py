"""A replay as a figure: one bar for each item, and what ALG and OPT collect in each step."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from whacamole.models.errors import InputError, command
from whacamole.models.instance import Entry
from whacamole.models.limits import PICTURE_COLUMNS, PICTURE_ITEMS
from whacamole.models.numbers.decimals import decimal
from whacamole.models.numbers.exact import ONE, ZERO, Exact, Ratio
from whacamole.models.numbers.infinitesimal import WithEps
from whacamole.models.protocol.constants import setting_text
from whacamole.models.replay.expectation import Chance
from whacamole.models.replay.outcome import Replay, versus_text
from whacamole.models.variants import parse_variant
from whacamole.render.media.figure import (
    ALG_COLOUR,
    FAINT,
    INK,
    MUTED,
    OPT_COLOUR,
    OUTLINE,
    PAPER,
    Box,
    Disc,
    Figure,
    Label,
    Line,
    Mark,
    fitted_figure,
    text_width,
    tint,
    typeset,
)

_LONGEST_NAME = 60
_LONGEST_NUMBER = 14
_LONGEST_IDLE = 3
_MARGIN, _GAP, _ROW, _BAR, _MARK = 10, 9, 17, 12, 3.7
_NARROWEST_COLUMN, _NARROWEST_GRID = 30, 170
_SMALL = 8


class TooLargeError(InputError):
    pass


def brief(number: Ratio, longest: int = _LONGEST_NUMBER) -> str:
    """The number itself if it is short, and else its leading digits."""
    if isinstance(number, float):
        return "∞"
    if len(text := typeset(number)) <= longest and "≈" not in text:
        return text
    return f"≈{_leading_digits(number)}"


def _leading_digits(number: Exact) -> str:
    if isinstance(number, WithEps):
        return f"{float(number):.5g}"
    exponent = 0
    while abs(number) >= 10**100:
        number, exponent = number / 10**100, exponent + 100
    while 0 < abs(number) * 10**100 < 1:
        number, exponent = number * 10**100, exponent - 100
    if not exponent and "e" not in (plain := f"{float(number):.5g}"):
        return plain
    digits, _, power = f"{float(number):.4e}".partition("e")
    return f"{digits.rstrip('0').rstrip('.')}e{exponent + int(power)}"


def verdict(replay: Replay) -> str:
    text = f"{replay.opponent}/{'E[ALG]' if replay.picks is None else 'ALG'} {_ratio(replay.ratio)}"
    if replay.sampling:
        return f"{text}, estimated from samples"
    return (
        f"{text.replace('=', '→', 1)} as ε → 0"
        if any(isinstance(each, WithEps) for each in (replay.opt, replay.gain))
        else text
    )


def _ratio(ratio: Ratio) -> str:
    if isinstance(ratio, float):
        return "is unbounded"
    exactly = brief(ratio, 2 * _LONGEST_NUMBER)
    if ratio >= 10**6 or exactly.isdigit():
        return _equals(exactly)
    rounded = decimal(ratio).rstrip("0").rstrip(".")
    if "≈" in exactly:
        return f"≈ {rounded}"
    return f"= {exactly} {'=' if round(ratio, 7) == ratio else '≈'} {rounded}"


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _columns(events: set[int]) -> list[int | None]:
    """The steps to show. None stands for a long stretch in which nothing happens."""
    marked = sorted(events)
    columns: list[int | None] = list(marked[:1])
    for before, step in pairwise(marked):
        columns += [None, step] if step - before > _LONGEST_IDLE + 1 else range(before + 1, step + 1)
    return columns


class Timeline:
    """Rows are items, in the order in which the algorithm sees them. Columns are steps."""

    def __init__(self, replay: Replay) -> None:
        self.replay = replay
        constants = ", ".join(
            f"{name} = {typeset(value) if isinstance(value, Exact) else setting_text(value)}"
            for name, value in replay.parameters.items()
        )
        algorithm = _shortened(replay.algorithm) + (f" ({_shortened(constants)})" if constants else "")
        algorithm += versus_text(replay.versus and _shortened(replay.versus))
        self.title = f"{algorithm} on {replay.instance.variant}"
        self.items = parse_variant(replay.instance.variant).in_order(replay.instance.items)
        self.chances = replay.chances or tuple(Chance(step, item, ONE) for step, item in replay.picks or ())
        events = {step for item in self.items for step in (item.first, item.last)}
        events.update([step for step, _, _ in self.chances], [step for step, _ in replay.opt_picks])
        self.columns = _columns(events)
        if len(self.items) > PICTURE_ITEMS or len(self.columns) > PICTURE_COLUMNS:
            raise TooLargeError(
                f"This instance has {len(self.items)} items and {len(self.columns)} steps, idle ones aside. "
                f"A picture holds {PICTURE_ITEMS} and {PICTURE_COLUMNS}. Draw a part, "
                f"or use {command('replay')}."
            )
        weights = {item.name: item.weight for item in self.items}
        self.is_randomized = replay.picks is None
        self.opt_gains: dict[int, Exact] = defaultdict(lambda: ZERO)
        for step, name in replay.opt_picks:
            self.opt_gains[step] += weights[name]
        self.gains: dict[int, Exact] = defaultdict(lambda: ZERO)
        self._chances_of: dict[str, dict[int, Exact]] = defaultdict(dict)
        for step, name, probability in self.chances:
            self.gains[step] += weights[name] * probability
            self._chances_of[name][step] = probability
        self._opt_step = {name: step for step, name in replay.opt_picks}
        self._alg = "E[ALG]" if self.is_randomized else "ALG"
        self._measure()

    def _measure(self) -> None:
        names = ["item", *(_shortened(item.name) for item in self.items)]
        weights = [
            "weight",
            f"{self._alg}  ",
            f"{self.replay.opponent}  ",
            *(brief(item.weight) for item in self.items),
        ]
        cells = [*map(brief, (*self.gains.values(), *self.opt_gains.values())), *map(str, self.columns)]
        self._names_end = _MARGIN + max(map(text_width, names))
        self._weights_end = self._names_end + _GAP + max(map(text_width, weights))
        self._left = self._weights_end + _GAP
        self.column_width = max(
            _NARROWEST_COLUMN + 16 * self.is_randomized,
            _NARROWEST_GRID / max(len(self.columns), 1),
            *(text_width(_shortened(cell), _SMALL) + 6 for cell in cells),
        )
        self._right = self._left + self.column_width * len(self.columns)
        self.top = _MARGIN + 2.8 * _ROW
        self._rule = self.top + _ROW * len(self.items) + 3
        self.bottom = self._rule + 2 * _ROW

    def start(self, step: int) -> float:
        """Where the column of a step begins."""
        return self._left + self.column_width * self.columns.index(step)

    def still_pending(self, item: Entry, step: int) -> Exact:
        """The probability that the algorithm has not collected the item before this step."""
        return ONE - sum(
            (chance for when, chance in self._chances_of[item.name].items() if when < step), ZERO
        )

    def figure(self, title: str | None = None) -> Figure:
        replay = self.replay
        shapes = [
            Label(_MARGIN, _MARGIN + 19, verdict(replay), "left"),
            *self._grid(),
            *(shape for row, item in enumerate(self.items) for shape in self._bar(row, item)),
            *self._gains(0, self._alg, self.gains, replay.gain, ALG_COLOUR),
            *self._gains(1, replay.opponent, self.opt_gains, replay.opt, OPT_COLOUR),
            *self._legend(self.bottom + 13),
        ]
        heading = Label(_MARGIN, _MARGIN + 5, self.title, "left", 10, bold=True)
        corner = self._right + _MARGIN, self.bottom + 18 + _MARGIN
        return fitted_figure(heading, title, shapes, corner, f"{self.title}: {verdict(replay)}")

    def _grid(self) -> Iterator[Mark]:
        y = self.top - 9
        yield Label(self._names_end, y, "item", "right", _SMALL, MUTED)
        yield Label(self._weights_end, y, "weight", "right", _SMALL, MUTED)
        for at, step in enumerate(self.columns):
            x = self._left + at * self.column_width
            heading = "…" if step is None else _shortened(str(step))
            if at == 0 and text_width(f"step {heading}", _SMALL) < self.column_width:
                heading = f"step {heading}"
            yield Label(x + self.column_width / 2, y, heading, size=_SMALL, colour=MUTED)
            yield Line(((x, self.top - 15), (x, self.bottom)), FAINT, 0.5)
        yield Line(((self._right, self.top - 15), (self._right, self.bottom)), FAINT, 0.5)
        for y in (self.top - 2, self._rule):
            yield Line(((_MARGIN, y), (self._right, y)), INK, 0.5)

    def _bar(self, row: int, item: Entry) -> Iterator[Mark]:
        y = self.top + (row + 0.5) * _ROW
        yield Label(self._names_end, y, _shortened(item.name), "right")
        yield Label(self._weights_end, y, brief(item.weight), "right")
        begin, end = self.start(item.first) + 2, self.start(item.last) + self.column_width - 2
        collected = self._chances_of[item.name]
        yield Box(begin, y - _BAR / 2, end - begin, _BAR, fill=FAINT)
        for step in sorted(collected):
            if step < item.last:
                x, left = self.start(step) + self.column_width, float(self.still_pending(item, step + 1))
                yield Box(x, y - _BAR / 2, end - x, _BAR, fill=tint(FAINT, left))
        yield Box(begin, y - _BAR / 2, end - begin, _BAR, stroke=OUTLINE)
        for step, probability in collected.items():
            x = self.start(step) + self.column_width / 2
            if self.is_randomized:
                yield _alg_mark(x - 14, y, float(probability))
                yield Label(x - 9, y, _percent(float(probability)), "left", 6)
            else:
                yield _alg_mark(x - 5.5 * (self._opt_step.get(item.name) == step), y, 1)
        if (taken := self._opt_step.get(item.name)) is not None:
            aside = 14 if self.is_randomized else 5.5 * (taken in collected)
            yield _opt_mark(self.start(taken) + self.column_width / 2 + aside, y)

    def _gains(
        self, row: int, who: str, gains: dict[int, Exact], total: Exact, colour: str
    ) -> Iterator[Mark]:
        y = self._rule + 2 + (row + 0.5) * (_ROW - 2)
        yield Label(self._weights_end, y, who, "right", colour=colour, bold=True)
        for step, gain in gains.items():
            yield Label(self.start(step) + self.column_width / 2, y, brief(gain), size=_SMALL, colour=colour)
        yield Label(self._right + 5, y, _equals(brief(total)), "left", colour=colour, bold=True)

    def _legend(self, y: float) -> Iterator[Mark]:
        x: float = _MARGIN
        entries: Sequence[tuple[str, Mark]] = (
            ("ALG’s chance" if self.is_randomized else "ALG collects", _alg_mark(0, 0, 1)),
            (f"{self.replay.opponent} collects", _opt_mark(0, 0)),
            ("pending for ALG", Box(-5, -4, 10, 8, FAINT, OUTLINE)),
            ("active, collected", Box(-5, -4, 10, 8, PAPER, OUTLINE)),
        )
        for text, sample in entries:
            yield _moved(sample, x + 5, y)
            yield Label(x + 13, y, text, "left", 7, MUTED)
            x += 22 + text_width(text, 7)


def _moved(shape: Mark, x: float, y: float) -> Mark:
    if isinstance(shape, Line):
        return shape._replace(points=tuple((x + across, y + down) for across, down in shape.points))
    return shape._replace(x=shape.x + x, y=shape.y + y)


def _equals(number: str) -> str:
    return f"≈ {number[1:]}" if number.startswith("≈") else f"= {number}"


def _percent(probability: float) -> str:
    if probability < 0.01:
        return "<1%"
    return ">99%" if 0.99 < probability < 1 else f"{probability:.0%}"


def _alg_mark(x: float, y: float, probability: float) -> Disc:
    return Disc(x, y, _MARK, tint(ALG_COLOUR, probability), ALG_COLOUR)


def _opt_mark(x: float, y: float) -> Line:
    reach = _MARK + 0.5
    corners = ((x - reach, y), (x, y - reach), (x + reach, y), (x, y + reach))
    return Line(corners, OPT_COLOUR, 1.2, fill=PAPER)
