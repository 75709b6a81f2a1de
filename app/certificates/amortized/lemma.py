"""The short proof in words: formulas, the states that share each, and its tight cases."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import chain, count
from typing import Any, NamedTuple

from whacamole.certificates.amortized.cases import worth
from whacamole.certificates.amortized.graph import ConeGraph, Place
from whacamole.certificates.amortized.shortening import formula_of, one_formula
from whacamole.certificates.amortized.tight import Tight, TightSteps
from whacamole.certificates.amortized.words import (
    comparisons,
    deadline_of_arrival,
    form_text,
    is_listed,
    situation,
)
from whacamole.checker.upper.board import BoardGame
from whacamole.checker.upper.rows import OWED, RowGame
from whacamole.checker.upper.span import SpanGame, SpanState
from whacamole.checker.upper.sums import Fact
from whacamole.models.instance import default_name
from whacamole.models.numbers.exact import exact
from whacamole.models.results.proof import Formula, Lemma, Situation, TightCase
from whacamole.render.media.formulas import linear_sum

FEW_ARRIVALS, MOST_ARRIVALS = 2, 4
"""Steps with more than a few are searched only for a formula that has no tight case yet."""
MOST_PLACES = 12
"""Of the states that share a formula, so many are searched for tight cases."""
MOST_FORMULAS = 60
"""With more, nobody would read their tight cases."""


class _Member(NamedTuple):
    place: Place
    names: list[str]


def lemma_of(graph: ConeGraph, *, with_cases: bool) -> Lemma:
    game, shown = graph.cases.game, graph.between_steps()
    factors = one_formula(graph)
    by_roles = factors is not None and not isinstance(game, SpanGame) and not is_listed(shown[0][0])
    groups: dict[Hashable, list[_Member]] = {}
    for place in sorted(shown, key=lambda each: each[0].size):
        key, used = formula_of(place[0], graph.printed_forms(graph.cones[place]))
        member = _Member(place, _names(place[0], [] if by_roles else used))
        groups.setdefault(by_roles or key, []).append(member)
    # On listed weights each case is a sum of numbers, which tells a reader little.
    has_cases = with_cases and len(groups) <= MOST_FORMULAS and not is_listed(shown[0][0])
    meanings, written = _contenders(game), []
    for members in groups.values():
        place, names = members[0]
        forms = sorted([form_text(each, names) for each in graph.printed_forms(graph.cones[place])], key=len)
        if by_roles and factors:
            sums = dict(zip([role for role, by in factors.items() if by], _letters(), strict=False))
            forms = [linear_sum([exact(factors[role]) for role in sums], list(sums.values()))]
            meanings = [f"{letter} is the total weight of {role}" for role, letter in sums.items()]
        written.append((tuple(forms), members))
    written.sort(key=lambda each: (len(each[0]), len("".join(each[0]))))
    listed = [members for _, members in written]
    cases = _tight_cases(graph, listed) if has_cases else [()] * len(listed)
    formulas = [
        Formula(forms, tuple([_situation(graph, member) for member in members]), tight)
        for (forms, members), tight in zip(written, cases, strict=True)
    ]
    kind = {RowGame: "rows", SpanGame: "contenders", BoardGame: "items"}[type(game)]
    hands_over = getattr(game, "hands_over", getattr(game, "is_adaptive", False))
    return Lemma(kind, hands_over, tuple(meanings), tuple(formulas))


def _letters() -> Iterator[str]:
    yield from "xyzuvw"
    yield from (f"x{number}" for number in count(2))


def _other_letters(taken: Sequence[str]) -> Iterator[str]:
    return (name for name in map(default_name, count()) if name not in taken and name not in "xyzuvw")


def _names(state: Any, used: Sequence[int]) -> list[str]:
    """By coordinate. Those in the formula have the same letters in each state that shares it."""
    if is_listed(state):
        return [""]
    own, others = (
        dict(zip([] if isinstance(state, SpanState) else used, _letters(), strict=False)),
        _other_letters([]),
    )
    return [own.get(at) or next(others) for at in range(state.size)]


def _contenders(game: Any) -> list[str]:
    if not isinstance(game, SpanGame):
        return []
    span, letters = game.span.deadlines[-1], _other_letters([])
    rows = [(d, f"pending with deadline {d}") for d in range(1, span + 1)]
    rows += [
        (d + 1, f"about to arrive with deadline {d}") for d in range(1, span + 1) if game.span.has_lookahead
    ]
    lines = [f"{' ≥ '.join(next(letters) for _ in range(size))}: {what}" for size, what in rows]
    # Nothing has the longest deadline until the arrivals of a step.
    return lines[: span - 1] + lines[span:]


def _situation(graph: ConeGraph, member: _Member) -> Situation:
    place, names = member
    conditions = [
        Fact({at: by for at, by in form.items() if at not in graph.blanks}, is_strict)
        for form, is_strict in graph.cones[place].conditions
    ]
    conditions = [
        each for each in conditions if each.form and (each.is_strict or min(each.form.values()) < 0)
    ]
    return Situation(situation(place[0], names, graph.cases.game), comparisons(conditions, names))


def _tight_cases(graph: ConeGraph, groups: Sequence[Sequence[_Member]]) -> list[tuple[TightCase, ...]]:
    """For each formula the steps from its states. If none of them is tight, the steps that lead there."""
    numbers = {member.place: at for at, member in enumerate(chain(*groups))}
    leaving: list[list[tuple[Tight, _Member]]] = []
    for members in groups:
        searches = [(TightSteps(graph, member.place), member) for member in members[:MOST_PLACES]]
        leaving.append(found := list[tuple[Tight, _Member]]())
        for arrivals in range(MOST_ARRIVALS + 1):
            if arrivals <= FEW_ARRIVALS or not found:
                found += [
                    (each, member) for steps, member in searches for each in steps.with_one_more_arrival()
                ]
    lists = []
    for members, found in zip(groups, leaving, strict=True):
        places = {member.place for member in members}
        found = found or [each for each in chain(*leaving) if places & {*each[0].targets}]
        cases = [_case(graph, tight, member.names, numbers[member.place]) for tight, member in found]
        simplest: dict[Hashable, TightCase] = {}
        for key, case in sorted(cases, key=lambda each: (len(each[1].weights), each[1].state)):
            simplest.setdefault(key, case)
        lists.append(tuple(simplest.values()))
    return lists


def _case(graph: ConeGraph, tight: Tight, known: list[str], index: int) -> tuple[Hashable, TightCase]:
    """With its numbers. Of the cases that share those, one is enough."""
    step, point = tight.step, tight.point
    gained = {at: by for at, by in tight.gained.items() if at in point}
    sums = (gained, tight.after, step.before, tight.collected)
    used = {at: None for form in sums for at in sorted(form)}
    order = [slot.at for slot in tight.row] or [at for at in step.variables if at is not None]
    listed = [at for at in dict.fromkeys([*order, *used]) if at in used or at in point]
    fresh = _other_letters(known)
    names = dict(enumerate(known)) | {at: next(fresh) for at in listed if at >= len(known)}
    notes = {slot.at: " (collected)" for slot in tight.row if slot.kind == OWED}
    for at, before, image in step.arrivals:
        deadline = deadline_of_arrival(before, image, graph.cases.game)
        notes[at] = f" (new{f', deadline {deadline}' if deadline else ''})"
    weights = [f"{names[at]} = {point.get(at, 0)}{notes.get(at, '')}" for at in listed]
    adversary, after, before, collected = (
        form_text({listed.index(at): by for at, by in form.items()}, [names[at] for at in listed])
        for form in sums
    )
    loss = f"R·{_bracketed(collected, len(tight.collected) > 1 or '·' in collected)}"
    left = [adversary] * bool(gained) + [f"({after})"]
    inequality = f"{' + '.join(left)} ≤ {' + '.join([f'({before})'] + [loss] * bool(tight.collected))}"
    shares = [tuple(sorted([by * point.get(at, 0) for at, by in form.items()])) for form in sums[::3]]
    key = (*shares, worth(step.before.items(), point))
    return key, TightCase(index, tuple(weights), collected, adversary, inequality)


def _bracketed(text: str, is_needed: bool) -> str:
    return f"({text})" if is_needed else text
