"""What the comparisons on one path through an algorithm say about the weights."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from whacamole.models.numbers.exact import ONE
from whacamole.models.numbers.ranking import Outcomes
from whacamole.models.numbers.symbolic import Condition, Terms, added, alone, scaled
from whacamole.search.lp.pairwise import Comparison, Matrix, Pairwise
from whacamole.search.lp.region import Region

_MOST_REMEMBERED = 600_000


@dataclass(eq=False, slots=True)
class Knowledge:
    """A convex, non-empty set of weights."""

    matrix: Matrix
    sums: tuple[Condition, ...]
    """The conditions on three or more weights."""
    region: Region | None
    """The same set, kept only while there are sums, which the matrix cannot reason about."""
    conditions: tuple[Condition, ...] | None = None
    answers: dict[object, Any] = field(default_factory=dict)


@dataclass(eq=False, slots=True)
class Question:
    """A comparison. Both fields hold the side "yes" first and the side "no" second."""

    sides: tuple[Condition, Condition]
    pairwise: tuple[Comparison, Comparison] | None


class Reasoner:
    """Views that differ in deadlines or memory mostly compare alike. So each set of weights is one object,
    and each deduction from it is made once."""

    def __init__(self) -> None:
        self._pairwise = Pairwise()
        self._questions: dict[tuple[Terms, Terms], Question | bool] = {}
        self.asked: dict[tuple[int, int], tuple[Question | bool, Terms, Terms]] = {}
        """The same by the identity of the forms, which each entry keeps alive."""
        self._sets: dict[tuple[Matrix, tuple[Condition, ...]], Knowledge] = {}
        self._unions: dict[tuple[Knowledge, Knowledge, Question], Knowledge | None] = {}

    def megabytes(self) -> float:
        return (1000 * len(self._sets) + 150 * len(self._unions)) / 1e6

    def _set(self, matrix: Matrix, sums: tuple[Condition, ...], region: Region | None = None) -> Knowledge:
        if (known := self._sets.get((matrix, sums))) is None:
            if len(self._sets) + len(self._unions) // 6 > _MOST_REMEMBERED:
                for each in self._sets.values():
                    each.answers.clear()
                self._sets, self._unions = {}, {}
            known = self._sets[matrix, sums] = Knowledge(matrix, sums, region)
        return known

    def nothing(self, size: int) -> Knowledge:
        return self._set(self._pairwise.free(size), ())

    def descending(self, size: int, heavier: Sequence[int]) -> Knowledge:
        """The weights in which each of these variables is at least the next."""
        known = self._given(
            self.nothing(size), tuple(map(alone, range(size))), [(at, at + 1) for at in heavier]
        )
        assert known is not None
        return known

    def question(self, left: Terms, right: Terms) -> Question | bool:
        """Whether left > right: the answer itself if it is the same for all positive weights."""
        if (entry := self.asked.get((id(left), id(right)))) is None:
            if len(self.asked) > _MOST_REMEMBERED // 4:
                self.asked.clear()
            entry = self.asked[id(left), id(right)] = self._question(left, right), left, right
        return entry[0]

    def _question(self, left: Terms, right: Terms) -> Question | bool:
        if (known := self._questions.get((left, right))) is None:
            yes = Condition(added(left, scaled(right, -ONE)), strict=True)
            signs = {factor.sign() for _, factor in yes.terms}
            if len(signs) < 2:
                known = signs == {1}
            else:
                one, other = self._pairwise.comparison(yes), self._pairwise.comparison(yes.negated())
                known = Question((yes, yes.negated()), (one, other) if one and other else None)
            self._questions[left, right] = known
        return known

    def split(self, known: Knowledge, question: Question) -> tuple[Knowledge, Knowledge] | bool:
        """What is known after "yes" and after "no", or the answer if only one is possible."""
        sides: tuple[Knowledge, Knowledge] | bool | None = known.answers.get(question)
        if sides is None:
            sides = known.answers[question] = self._split(known, question)
        return sides

    def _split(self, known: Knowledge, question: Question) -> tuple[Knowledge, Knowledge] | bool:
        pairs = question.pairwise
        if pairs:
            if self._pairwise.implies(known.matrix, pairs[0]):
                return True
            if self._pairwise.implies(known.matrix, pairs[1]):
                return False
        regions: list[Region | None] = [None, None]
        if known.sums or not pairs:
            whole = known.region or Region.of(len(known.matrix), self.conditions(known))
            assert whole is not None
            regions = [whole.where([side]) for side in question.sides]
            if None in regions:
                return regions[1] is None
        if pairs:
            yes, no = (self._pairwise.with_comparison(known.matrix, side) for side in pairs)
            return self._set(yes, known.sums, regions[0]), self._set(no, known.sums, regions[1])
        return (
            self._set(known.matrix, (*known.sums, question.sides[0]), regions[0]),
            self._set(known.matrix, (*known.sums, question.sides[1]), regions[1]),
        )

    def where(self, known: Knowledge, conditions: Iterable[Condition]) -> Knowledge | None:
        for terms, strict in conditions:
            question = self._question(terms, ()) if strict else self._question((), terms)
            sides = question if isinstance(question, bool) else self.split(known, question)
            if not isinstance(sides, bool):
                known = sides[not strict]
            elif sides != strict:
                return None
        return known

    def outcomes(
        self, known: Knowledge, weights: tuple[Terms, ...], outcomes: Outcomes
    ) -> list[tuple[int, Knowledge]]:
        """The index of each outcome that some weights allow, with what is known then."""
        possible: list[tuple[int, Knowledge]] | None = known.answers.get((weights, outcomes))
        if possible is None:
            every = enumerate(self._given(known, weights, wins) for wins in outcomes.wins)
            possible = known.answers[weights, outcomes] = [(at, then) for at, then in every if then]
        return possible

    def _given(
        self, known: Knowledge, weights: tuple[Terms, ...], wins: Sequence[tuple[int, int]]
    ) -> Knowledge | None:
        for winner, loser in wins:
            # The later of the two must be heavier to win.
            question = self.question(weights[max(winner, loser)], weights[min(winner, loser)])
            sides = question if isinstance(question, bool) else self.split(known, question)
            if not isinstance(sides, bool):
                known = sides[winner < loser]
            elif sides != (winner > loser):
                return None
        return known

    def join(
        self, yes: dict[Any, list[Knowledge]], no: dict[Any, list[Knowledge]], at: Question | None
    ) -> int:
        """Adds the first sets to the second, key by key. Returns how many it could merge across `at`."""
        merges = 0
        for key, parts in yes.items():
            if (kept := no.setdefault(key, parts)) is parts:
                continue
            open_to_merge = self._bordering(kept, at) if at else []
            for part in parts:
                for index in open_to_merge:
                    if at and (union := self.union(part, kept[index], at)):
                        kept[index] = union
                        open_to_merge.remove(index)
                        merges += 1
                        break
                else:
                    kept.append(part)
        return merges

    def _bordering(self, sets: list[Knowledge], question: Question) -> list[int]:
        """Of sets on the side "no" of a question, those that reach the other, as they must for a `union`."""
        if not question.pairwise:
            return list(range(len(sets)))
        a, b, bound = question.pairwise[1]
        return [at for at, known in enumerate(sets) if known.matrix[a][b] == bound]

    def union(self, yes: Knowledge, no: Knowledge, question: Question) -> Knowledge | None:
        """The union of sets from the two sides of a question, where it is plainly convex."""
        if question.pairwise:
            a, b, bound = question.pairwise[0]
            if yes.matrix[a][b] != bound:
                return None
        try:
            return self._unions[yes, no, question]
        except KeyError:
            union = self._union(yes, no, question)
            self._unions[yes, no, question] = union
            return union

    def _union(self, yes: Knowledge, no: Knowledge, question: Question) -> Knowledge | None:
        if question.pairwise:
            matrix = yes.sums == no.sums and self._pairwise.union(yes.matrix, no.matrix, question.pairwise)
            return self._set(matrix, yes.sums) if matrix else None
        if yes.matrix != no.matrix:
            return None
        rest = tuple(each for each in yes.sums if each != question.sides[0])
        same = rest == tuple(each for each in no.sums if each != question.sides[1])
        return self._set(yes.matrix, rest) if same else None

    def conditions(self, known: Knowledge) -> tuple[Condition, ...]:
        if known.conditions is None:
            known.conditions = (*self._pairwise.conditions(known.matrix), *known.sums)
        return known.conditions
