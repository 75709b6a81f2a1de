"""Looks for an invariant with few formulas, few cones and few conditions. Each change is tried greedily.

Only the cones between steps are printed, so only those are made simpler. The others follow as they must.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, product
from typing import Any, TypeAlias

from whacamole.certificates.amortized.cases import Cone, key_of
from whacamole.certificates.amortized.fitting import Demand, Fit, Shape, Unsolved
from whacamole.certificates.amortized.graph import START, ConeGraph, Place
from whacamole.certificates.amortized.words import roles
from whacamole.checker.upper.span import SpanState
from whacamole.checker.upper.sums import Sum, at_most
from whacamole.models.numbers.exact import ZERO, Exact, exact

MOST_EFFORT = 60_000
"""Tests of inequalities in each phase. The limit is no time, so the same command prints the same proof."""
MOST_DEMANDS, MOST_UNKNOWNS = 12_000, 2500
"""With more, the linear program takes minutes, and the certificate's formulas stay."""
MOST_TIES = 400
MOST_ROUNDED = 40
_DENOMINATORS = (1, 2, 3, 4, 5, 6, 10, 15)

Pairs: TypeAlias = list[tuple[int, int | None]]


def shorten(graph: ConeGraph) -> None:
    is_certain = all(len(edge.draws) < 2 for edges in graph.edges.values() for edge in edges)
    if is_certain:
        _drop_cones(graph)
    if len(graph.places()) > 1:
        with suppress(Unsolved):
            _share_formulas(graph)
    if is_certain:
        _drop_cones(graph)
        _drop_conditions(graph)


def formula_of(state: Any, forms: Sequence[Sum]) -> tuple[Hashable, list[int]]:
    """What is the same for formulas that differ only in their letters, and the coordinates that it uses.

    Contenders have the same letters in every state.
    """
    used = sorted({at for form in forms for at in form})
    numbers = {at: at if isinstance(state, SpanState) else used.index(at) for at in used}
    return frozenset([key_of({numbers[at]: by for at, by in form.items()}) for form in forms]), used


def one_formula(graph: ConeGraph) -> dict[str, Any] | None:
    """The coefficient of each role, if those give Φ in every state."""
    factors: dict[str, Any] = {}
    for place in graph.between_steps():
        form, *more = graph.printed_forms(graph.cones[place])
        for at, role in enumerate(roles(place[0])):
            if more or factors.setdefault(role, form.get(at, 0)) != form.get(at, 0):
                return None
    return factors


def _drop_cones(graph: ConeGraph) -> None:
    limit, counts = graph.cases.effort + MOST_EFFORT, Counter(state for state, _ in graph.places())
    for place in sorted(graph.between_steps(), key=lambda each: -len(graph.cones[each].forms)):
        if place in graph.cones and counts[place[0]] > 1 and graph.cases.effort < limit:
            graph.without_cone(place)


def _drop_conditions(graph: ConeGraph) -> None:
    limit = graph.cases.effort + MOST_EFFORT
    for place in graph.between_steps():
        listed = graph.cones[place].conditions if place in graph.cones else ()
        for condition in sorted(listed, key=lambda each: -len(each.form)):
            is_printed = place in graph.cones and condition in graph.cones[place].conditions
            if is_printed and not condition.form.keys() <= graph.blanks and graph.cases.effort < limit:
                graph.without_condition(place, condition)


def _share_formulas(graph: ConeGraph) -> None:
    """Every form becomes unknown. Each keeps the part of its cone where it was the greatest."""
    if sum(len(edges) * len(graph.cones[at].forms) for at, edges in graph.edges.items()) > MOST_DEMANDS:
        return
    if sum(place[0].size * len(graph.cones[place].forms) for place in graph.places()) > MOST_UNKNOWNS:
        return
    fit, game, shown = Fit(graph.cases.heed, graph.ratio), graph.cases.game, graph.between_steps()
    shapes: dict[Place, list[Shape]] = {START: [()]}
    for place in graph.places():
        shapes[place] = [fit.shape(place[0].size, game.bounds(place[0])) for _ in graph.cones[place].forms]
    fit.demands = list(_demands(graph, shapes))
    if not fit.solve():
        return
    parts = {place: _parts(place, graph.blanks) for place in shown}
    firsts: dict[str, int] = {}
    everywhere: Pairs = [
        (shape[at], firsts.setdefault(role, shape[at]))
        for place in shown
        for shape in shapes[place]
        for (role, _), at in parts[place].items()
    ]
    is_one = fit.tie(everywhere)
    if not is_one:
        _tie_greedily(fit, {place: list(shapes[place]) for place in shown}, parts)
    _round(fit, [shape[at] for place in shown for shape in shapes[place] for at in parts[place].values()])
    cones = {
        place: Cone(cone.conditions, tuple({key_of(f): f for f in map(fit.form, shapes[place])}.values()))
        for place, cone in graph.cones.items()
    }
    if is_one or _length(graph, cones) <= _length(graph, graph.cones):
        graph.cones = cones


def _demands(graph: ConeGraph, shapes: dict[Place, list[Shape]]) -> Iterator[Demand]:
    for place, edges in graph.edges.items():
        forms = graph.cones[place].forms
        for move, entered in edges:
            draws = [
                (chance, [(shape, image) for image, target in options for shape in shapes[target]])
                for chance, options in entered
            ]
            for form, shape in zip(forms, shapes[place], strict=True):
                part = [at_most(other, form) for other in forms if other is not form]
                yield Demand((*move.case.facts, *part), move, shape, draws)


def _parts(place: Place, blanks: set[int]) -> dict[tuple[str, int], int]:
    """Each coordinate by its role, and by how many of that role stand behind it."""
    named = roles(place[0])
    return {(role, named[at + 1 :].count(role)): at for at, role in enumerate(named) if at not in blanks}


def _tie_greedily(
    fit: Fit, shapes: dict[Place, list[Shape]], parts: dict[Place, dict[tuple[str, int], int]]
) -> None:
    tries = 0

    def tied(pairs: Pairs) -> bool:
        nonlocal tries
        tries += 1
        return tries <= MOST_TIES and fit.effort < MOST_EFFORT and fit.tie(pairs)

    def alike(place: Place, shape: Shape, leader: Place, model: Shape) -> Pairs:
        own, theirs = (
            {key: s[at] for key, at in parts[p].items()} for p, s in ((place, shape), (leader, model))
        )
        spare: Pairs = [(unknown, None) for key, unknown in theirs.items() if key not in own]
        return [(unknown, theirs.get(key)) for key, unknown in own.items()] + spare

    def distance(pairs: Pairs) -> float:
        return sum(abs(float(fit.values[a] - (0 if b is None else fit.values[b]))) for a, b in pairs)

    for place, listed in shapes.items():
        twins = {pair: alike(place, pair[1], place, pair[0]) for pair in combinations(listed, 2)}
        for (one, other), pairs in sorted(twins.items(), key=lambda each: distance(each[1])):
            if one in listed and other in listed and tied(pairs):
                listed.remove(other)
    leaders: list[Place] = []
    for place, listed in sorted(shapes.items(), key=lambda each: len(parts[each[0]])):
        options = [
            [
                pair
                for shape in listed
                for pair in min(
                    (alike(place, shape, leader, model) for model in shapes[leader]), key=distance
                )
            ]
            for leader in leaders
            if len(shapes[leader]) == len(listed)
        ]
        if not any(map(tied, sorted(options, key=distance))):
            leaders.append(place)


def _round(fit: Fit, unknowns: Sequence[int]) -> None:
    """Where there is room, it drops a term or takes a small denominator. It adds no term."""
    fit.tie([(unknown, None) for unknown in unknowns if not fit.values[unknown]])
    tried: set[Hashable] = set()
    for is_to_drop, unknown in product((True, False), unknowns):
        value = exact(fit.values[unknown])
        if (key := (is_to_drop, value)) in tried or not value or len(tried) > MOST_ROUNDED:
            continue
        tried.add(key)
        is_long = not value.is_rational or value.denominator > _DENOMINATORS[-1]
        near = [Exact(math.floor(value * d) + up, d) for d in _DENOMINATORS * is_long for up in (0, 1)]
        for simpler in [ZERO] if is_to_drop else dict.fromkeys(near):
            if fit.effort >= MOST_EFFORT or fit.fix(unknown, simpler):
                break


def _length(graph: ConeGraph, cones: dict[Place, Cone]) -> tuple[int, int]:
    formulas = {
        formula_of(place[0], graph.printed_forms(cones[place]))[0]: len(cones[place].forms)
        for place in graph.between_steps()
    }
    return len(formulas), sum(formulas.values())
