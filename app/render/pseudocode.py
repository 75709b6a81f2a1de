"""A program as pseudocode, for a referee to compare with a paper."""

import re
from collections.abc import Iterator, Sequence

from whacamole.models.instance import default_name
from whacamole.models.numbers.exact import ZERO, Exact
from whacamole.models.program import (
    Answer,
    Contenders,
    Deadline,
    Find,
    Form,
    IsEarlier,
    IsPositive,
    Leaf,
    Node,
    Program,
    Question,
    Sight,
    View,
    Which,
)
from whacamole.models.tracing.knowledge import is_numbered_in_turn
from whacamole.render.media.formulas import linear_sum
from whacamole.render.media.text import printable

_LEGEND = (
    "Letters are items, and stand for their weights too. Memory starts as M0.",
    "A case that is not listed never occurs; the theorem includes that.",
)
_FOUND = {Which.HEAVIEST: "the heaviest", Which.FIRST: "the earliest", Which.LAST: "the last"}


def pseudocode(program: Program) -> str:
    calls: dict[tuple[str, ...], list[str]] = {}
    for (memory, sight), root in sorted(program.roots.items(), key=lambda call: call[0][0]):
        names = list(map(default_name, range(len(sight.items if isinstance(sight, View) else sight))))
        calls.setdefault(tuple(_lines(root, names)), []).append(_heading(memory, sight, names))
    lines = list(_LEGEND)
    for memory in sorted({memory for memory, _ in program.roots} - {0}):
        label = re.sub(r"\$(\d+)", lambda found: f"item {int(found[1][:9]) + 1}", program.memories[memory])
        lines.append(f"M{memory} is labelled {label}")
    for body, headings in calls.items():
        lines += [
            "",
            *(f"{'or ' if at else ''}{each}:" for at, each in enumerate(headings)),
            *_indented(body),
        ]
    return "\n".join(map(printable, lines))


def _heading(memory: int, sight: Sight, names: list[str]) -> str:
    if not isinstance(sight, View):
        facts = [f"{name} {'pending' if flag else 'gone'}" for name, flag in zip(names, sight, strict=True)]
        return ", ".join([f"with memory {_memory(memory, names)}", *facts])
    facts = [f"step {sight.step}"] * bool(sight.step)
    for name, (status, deadline, wait, weight) in zip(names, sight.items, strict=True):
        details = [f"deadline {deadline}"] * (deadline is not None) + [f"arrives in {wait}"] * bool(wait)
        details += [f"weight {weight}"] * bool(weight)
        facts.append(f"{name} {status}" + f" ({', '.join(details)})" * bool(details))
    return ", ".join([f"with memory {_memory(memory, [names[at] for at in sight.kept])}", *facts])


def _memory(number: int, kept: Sequence[str]) -> str:
    return f"M{number}" + f"({', '.join(kept)})" * bool(kept)


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"    {line}" for line in lines]


def _name(names: list[str], variable: int | None) -> str:
    """Only a branch that never occurs can lack the variable."""
    return "nothing" if variable is None else names[variable] if variable < len(names) else "?"


def _fresh(names: list[str]) -> str:
    return next(name for at in range(len(names) + 1) if (name := default_name(at)) not in names)


def _lines(node: Node, names: list[str]) -> list[str]:
    if isinstance(does := node.does, Leaf):
        picks = [_name(names, at) + f" with probability {by}" * (by != 1) for at, by in does.odds]
        memory = _memory(does.memory, [_name(names, at) for at in does.keeps])
        return [f"collect {', '.join(picks)}; memory = {memory}"]
    if not isinstance(does, Question):
        return []
    cases: dict[tuple[str, ...], list[str]] = {}
    for answer, child in sorted(node.children.items(), key=lambda pair: _order(pair[0])):
        if is_numbered_in_turn(does, answer, len(names)):
            condition, known = _case(does, answer, names)
            cases.setdefault(tuple(_lines(child, known)), []).append(condition)
    lines = list(_opening(does, names))
    if isinstance(does, Find):
        cases = _without_repeats(does, node, names, cases)
    for at, (body, conditions) in enumerate(cases.items()):
        if len(cases) == 1:
            return [*lines, *body]
        is_last = at == len(cases) - 1
        heading = "else:" if is_last else f"{'elif' if at else 'if'} {' or '.join(conditions)}:"
        lines += [f"{heading} {body[0]}"] if len(body) == 1 else [heading, *_indented(body)]
    return lines


def _without_repeats(
    question: Find, node: Node, names: list[str], cases: dict[tuple[str, ...], list[str]]
) -> dict[tuple[str, ...], list[str]]:
    """An item that was named before needs no case of its own, if a new one is treated alike."""
    if not (general := node.children.get(len(names))):
        return cases
    needless = {
        _case(question, answer, names)[0]
        for answer, child in node.children.items()
        if isinstance(answer, int)
        and answer < len(names)
        and isinstance(general.does, Leaf)
        and _lines(child, names) == _lines(general, [*names, names[answer]])
    }
    left = {body: [each for each in conditions if each not in needless] for body, conditions in cases.items()}
    # It comes last, so that `else` takes in the cases that were left out.
    last = tuple(_lines(general, [*names, _fresh(names)]))
    left[last] = left.pop(last)
    return {body: conditions for body, conditions in left.items() if conditions}


def _order(answer: Answer) -> tuple[object, ...]:
    """Yes before no, and a new item last, so that `else` stands for it."""
    return (answer is not None, not answer if isinstance(answer, bool) else answer or 0)


def _opening(question: Question, names: list[str]) -> Iterator[str]:
    if isinstance(question, Contenders):
        more = ", and ud_k the same among the upcoming ones" * question.with_upcoming
        yield f"pd_k = the k-th heaviest pending packet of deadline d, or none, of weight 0{more}"
    if isinstance(question, Find):
        words = [f"{_fresh(names)} = {_FOUND[question.which]} pending item"]
        words += [f"of at least {_sum(question.at_least, names, 0)}"] if question.at_least else []
        limits = zip(("behind", "ahead of", "other than"), question[2:], strict=True)
        yield " ".join(words + [f"{word} {_name(names, at)}" for word, at in limits if at is not None])


def _case(question: Question, answer: Answer, names: list[str]) -> tuple[str, list[str]]:
    """The condition for an answer, and the names of the variables after it."""
    match question:
        case IsPositive(terms):
            return f"{_sum(terms, names, 1)} {'>' if answer else '≤'} {_sum(terms, names, -1)}", names
        case Deadline(item):
            return f"{_name(names, item)} has deadline {answer}", names
        case IsEarlier(item, other):
            return (
                f"{_name(names, item)} is {'ahead of' if answer else 'behind'} {_name(names, other)}",
                names,
            )
        case Contenders():
            places, variables = question.places, answer if isinstance(answer, tuple) else ()
            own = [
                f"{'pu'[wait]}{d}_{at + 1 - places.index((wait, d))}" for at, (wait, d) in enumerate(places)
            ]
            pairs = list(zip(variables, own, strict=False))
            same = [f"{names[at]} is {name}" for at, name in pairs if at < len(names)]
            same += [f"{name} is no contender" for at, name in enumerate(names) if at not in variables]
            return f"({' and '.join(same)})", names + [name for at, name in pairs if at >= len(names)]
    if not isinstance(answer, int):
        return "there is none", names
    if answer < len(names):
        return f"{_fresh(names)} is {names[answer]}", names
    return f"{_fresh(names)} is another", [*names, _fresh(names)]


def _sum(form: Form, names: list[str], sign: int) -> str:
    """The whole form, or its terms of one sign."""
    factors: list[Exact] = [max(sign * by, ZERO) if sign else by for _, by in form]
    return linear_sum(factors, [_name(names, at) for at, _ in form])
