"""A strategy against deterministic algorithms as an outline, as text, as a figure and as JSON."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from whacamole.models.numbers.decimals import decimal, is_short
from whacamole.models.numbers.exact import Exact, Ratio
from whacamole.models.strategies.tree import Answer, Course, Ending, StrategyTree, Turn, picks_of
from whacamole.models.variants import parse_variant
from whacamole.render.media.figure import (
    ALG_COLOUR,
    INK,
    MUTED,
    OPT_COLOUR,
    OUTLINE,
    Disc,
    Figure,
    Label,
    Line,
    Mark,
    fitted_figure,
    text_width,
    typeset,
)
from whacamole.render.media.text import printable

_LONGEST_WEIGHT = 24
_MARGIN, _INDENT, _ROW, _GAP = 10, 16, 14, 8
_WEIGHTS_PER_ROW = 6


class OutlineRow(NamedTuple):
    """One row of the outline: moves of the algorithm, the adversary's answer, and what follows."""

    move: str
    answer: str
    ending: Ending | None = None
    """Of the moves in this row, the one that serves the algorithm best."""
    branches: tuple["OutlineRow", ...] = ()


def outline(tree: StrategyTree) -> OutlineRow:
    """Steps in which the algorithm has no choice are folded, and so are endings with the same answer."""
    variant = parse_variant(tree.variant)
    removal = "{} expired" if variant.base.shows_deadlines else "delete {}"

    def branch(move: str, said: list[str], turn: Turn | None, course: Course) -> OutlineRow:
        while turn and len(turn.answers) == 1:
            (answer,), course = turn.answers, arrive(turn, course, said)
            if answer.deleted:
                said.append(f"after step {course.step} {deletion(answer, course)}")
            turn, course = answer.then, course.answered(variant, None, answer.deleted)
        if turn is None:
            return OutlineRow(move, "; ".join(said), tree.ending(course))
        course = arrive(turn, course, said)
        slots = dict(zip(course.active, course.board.slots, strict=True))
        shown = [
            f"({item})" if item in course.collected else f"{item}:{slot.deadline}" if slot.deadline else item
            for item, slot in slots.items()
            if slot.age >= 0
        ]
        shown += [f"[{item}:{slot.deadline}]" for item, slot in slots.items() if slot.age < 0]
        said.append(f"step {course.step} shows {' '.join(shown)}")
        return OutlineRow(move, "; ".join(said), None, replies(turn, course))

    def arrive(turn: Turn, course: Course, said: list[str]) -> Course:
        if items := " ".join(each.item for each in turn.arrivals):
            said.append(
                f"announce {items} for step {course.step + course.ahead}"
                if course.ahead
                else f"insert {items}"
            )
        return course.arrived(*turn.arrivals)

    def deletion(answer: Answer, course: Course) -> str:
        return removal.format("all" if answer.deleted == course.active else " ".join(answer.deleted))

    def replies(turn: Turn, course: Course) -> tuple[OutlineRow, ...]:
        groups: dict[tuple[str, int], list[OutlineRow]] = {}
        for at, answer in enumerate(turn.answers):
            after = course.answered(variant, answer.collected, answer.deleted)
            said = [deletion(answer, course)] if answer.deleted else []
            found = branch("+".join(picks_of(answer.collected)), said, answer.then, after)
            groups.setdefault((found.answer, at if found.branches else -1), []).append(found)
        return tuple(sorted(map(_joined, groups.values()), key=lambda each: bool(each.branches)))

    return branch("", [], tree.opening, Course.opening(variant))


def _joined(alike: Sequence[OutlineRow]) -> OutlineRow:
    items = " or ".join(each.move for each in alike if each.move)
    moves = [f"collects {items}"] * bool(items) + ["waits"] * any(not each.move for each in alike)
    best = min(alike, key=lambda each: each.ending.ratio if each.ending else 0)
    return best._replace(move=", or ".join(moves))


def _result(ending: Ending) -> str:
    if not ending.collected:
        return "ALG has nothing"
    sides = [
        f"({'+'.join(sorted(side))})" if len(side) > 1 else side[0] for side in (ending.opt, ending.collected)
    ]
    return f"{'/'.join(sides)} {_rounded(ending.ratio)}"


def _rounded(ratio: Ratio) -> str:
    return (
        f"= {decimal(ratio).rstrip('0').rstrip('.')}" if round(ratio, 7) == ratio else f"≈ {decimal(ratio)}"
    )


def _rows(branch: OutlineRow, stems: tuple[bool, ...] = ()) -> Iterator[tuple[tuple[bool, ...], OutlineRow]]:
    """Each branch, and for each level above it whether more branches follow there."""
    yield stems, branch
    for at, child in enumerate(branch.branches, 1):
        yield from _rows(child, (*stems, at < len(branch.branches)))


def _legend(tree: StrategyTree) -> str:
    variant = parse_variant(tree.variant)
    deadlines = ", [a] is upcoming" * bool(variant.lookahead)
    deadlines += ", and a:2 has 2 steps left" * variant.base.shows_deadlines
    return f"(a) is active but already collected{deadlines}. An ending gives its lowest OPT/ALG."


def weight_text(weight: Exact) -> str:
    longest = 10 if weight.is_rational else _LONGEST_WEIGHT
    return f"= {weight}" if is_short(weight, longest) else f"≈ {float(weight):.7g}"


def strategy_text(tree: StrategyTree) -> str:
    lines = []
    for stems, branch in _rows(outline(tree)):
        lead = "".join("│  " if more else "   " for more in stems[:-1])
        if stems:
            lead += f"{'├' if stems[-1] else '└'}─ ALG {branch.move}: "
        lines.append(lead + branch.answer + (f" → {_result(branch.ending)}" if branch.ending else ""))
    return "\n".join([*map(printable, lines), _legend(tree)])


def strategy_figure(tree: StrategyTree, title: str | None = None) -> Figure:
    lowest = _rounded(tree.ratio).removeprefix("= ")
    claim = f"Every deterministic algorithm on {tree.variant} has a ratio of at least {lowest}"
    shapes: list[Mark] = []
    y = _MARGIN + 8.0
    weights = [f"{name} {typeset(weight_text(weight))}" for name, weight in tree.weights.items()]
    pitch = max(map(text_width, weights)) + 2 * _GAP
    for at, text in enumerate(weights):
        y += _ROW * (at % _WEIGHTS_PER_ROW == 0)
        shapes.append(Label(_MARGIN + pitch * (at % _WEIGHTS_PER_ROW), y, text, "left", colour=MUTED))
    y += _GAP
    rows = list(_rows(outline(tree)))
    starts = [_MARGIN + _INDENT * len(stems) + _GAP for stems, _ in rows]
    moves = [f"ALG {branch.move}" * bool(stems) for stems, branch in rows]
    answer_x = max(x + text_width(move) for x, move in zip(starts, moves, strict=True))
    result_x = answer_x + max([text_width(branch.answer) for _, branch in rows if branch.ending]) + _GAP
    heights: dict[int, float] = {}
    marks: list[Mark] = []
    for (stems, branch), x, move in zip(rows, starts, moves, strict=True):
        y = heights[len(stems)] = y + _ROW
        dot = x - _GAP + 2
        if stems:
            stem = dot - _INDENT
            shapes.append(Line(((stem, heights[len(stems) - 1]), (stem, y), (dot, y)), OUTLINE))
            marks.append(Label(x, y, move, "left", colour=ALG_COLOUR))
        marks.append(Disc(dot, y, 2.2 if branch.branches else 1.2, fill=INK if branch.branches else OUTLINE))
        marks.append(Label(answer_x if stems else x, y, branch.answer, "left", colour=OPT_COLOUR))
        if branch.ending:
            binds = decimal(branch.ending.ratio) == decimal(tree.ratio)
            marks.append(Label(result_x, y, _result(branch.ending), "left", colour=INK if binds else MUTED))
    shapes += [*marks, Label(_MARGIN, y := y + _ROW + _GAP, _legend(tree), "left", 8, MUTED)]
    heading = Label(_MARGIN, _MARGIN + 4, claim, "left", 10, bold=True)
    return fitted_figure(heading, title, shapes, (0, y + _MARGIN + 2), f"{claim}.")


def strategy_json(tree: StrategyTree) -> dict[str, object]:
    return {
        "weights": {name: str(weight) for name, weight in tree.weights.items()},
        "opening": _turn_json(tree.opening),
    }


def _turn_json(turn: Turn) -> dict[str, object]:
    return {
        "insert": [
            {"item": item, "place": place, **({"deadline": deadline} if deadline else {})}
            for item, place, deadline in turn.arrivals
        ],
        "answers": [
            {
                "collects": list(collected) if isinstance(collected, tuple) else collected,
                "delete": list(deleted),
                **({"then": _turn_json(then)} if then else {}),
            }
            for collected, deleted, then in turn.answers
        ],
    }
