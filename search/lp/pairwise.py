"""What comparisons of two weights at a time imply: difference-bound matrices, with products for sums."""

from bisect import insort
from typing import TypeAlias

from whacamole.models.numbers.exact import ONE, Exact
from whacamole.models.numbers.symbolic import Condition

Matrix: TypeAlias = tuple[tuple[int, ...], ...]
"""Entry [a][b] numbers the tightest known bound w_a ≤ factor·w_b. All that follows is filled in."""
Comparison: TypeAlias = tuple[int, int, int]
"""(a, b, bound)."""

_NONE, _AT_MOST_ONE = 0, 1


def as_bound(condition: Condition) -> tuple[int, int, Exact] | None:
    """(a, b, factor), if the condition says that w_a is below factor·w_b, or at most that."""
    if len(condition.terms) != 2:
        return None
    (lighter, against), (heavier, towards) = sorted(condition.terms, key=lambda term: term[1])
    return (lighter, heavier, towards / -against) if against < 0 < towards else None


class Pairwise:
    """Numbers each bound (factor, is weak) once, so that matrices compare and multiply by look-up."""

    def __init__(self) -> None:
        self._bounds: list[tuple[Exact, bool]] = [(ONE, True)]
        self._numbers: dict[tuple[Exact, bool], int] = {}
        self._by_tightness: list[int] = []
        self._rank: list[int] = [0]
        self._products: list[dict[int, int]] = [{}]
        self._conditions: dict[Comparison, Condition] = {}
        self._number(ONE, weak=True)

    def _number(self, factor: Exact, *, weak: bool) -> int:
        if (factor, weak) not in self._numbers:
            self._numbers[factor, weak] = number = len(self._bounds)
            self._bounds.append((factor, weak))
            self._products.append({})
            self._rank.append(0)
            insort(self._by_tightness, number, key=self._bounds.__getitem__)
            for rank, each in enumerate([*self._by_tightness, _NONE]):
                self._rank[each] = rank
        return self._numbers[factor, weak]

    def _product(self, left: int, right: int) -> int:
        if (known := self._products[left].get(right)) is None:
            (first, first_weak), (second, second_weak) = self._bounds[left], self._bounds[right]
            known = self._number(first * second, weak=first_weak and second_weak)
            self._products[left][right] = known
        return known

    def free(self, size: int) -> Matrix:
        return tuple(tuple(_AT_MOST_ONE if a == b else _NONE for b in range(size)) for a in range(size))

    def comparison(self, condition: Condition) -> Comparison | None:
        """The condition as a bound on one weight by another, if it is one."""
        if (bound := as_bound(condition)) is None:
            return None
        return bound[0], bound[1], self._number(bound[2], weak=not condition.strict)

    def implies(self, matrix: Matrix, comparison: Comparison) -> bool:
        a, b, bound = comparison
        return self._rank[matrix[a][b]] <= self._rank[bound]

    def with_comparison(self, matrix: Matrix, comparison: Comparison) -> Matrix:
        """The matrix must not imply the opposite of the comparison."""
        a, b, bound = comparison
        rank, product = self._rank, self._product
        onwards = [(at, beyond) for at, beyond in enumerate(matrix[b]) if beyond]
        rows = list(matrix)
        for start, row in enumerate(matrix):
            if row[a] and rank[to_b := product(row[a], bound)] < rank[row[b]]:
                tighter = list(row)
                for end, beyond in onwards:
                    if rank[through := product(to_b, beyond)] < rank[row[end]]:
                        tighter[end] = through
                rows[start] = tuple(tighter)
        return tuple(rows)

    def union(self, first: Matrix, second: Matrix, split: tuple[Comparison, Comparison]) -> Matrix | None:
        """The union of matrices from the two sides of `split`, if it is a matrix too."""
        rank = self._rank
        hull = tuple(
            [
                one
                if one == other
                else tuple([x if rank[x] > rank[y] else y for x, y in zip(one, other, strict=True)])
                for one, other in zip(first, second, strict=True)
            ]
        )
        if self.with_comparison(hull, split[0]) == first and self.with_comparison(hull, split[1]) == second:
            return hull
        return None

    def conditions(self, matrix: Matrix) -> list[Condition]:
        """Few conditions that imply the whole matrix. One is dropped only while others still imply it."""
        kept = {
            (a, b): bound for a, row in enumerate(matrix) for b, bound in enumerate(row) if bound and a != b
        }
        for a, b in list(kept):
            if any(
                self._product(kept[a, via], kept[via, b]) == kept[a, b]
                for via in range(len(matrix))
                if (a, via) in kept and (via, b) in kept
            ):
                del kept[a, b]
        return [self._condition((a, b, bound)) for (a, b), bound in kept.items()]

    def _condition(self, comparison: Comparison) -> Condition:
        if (known := self._conditions.get(comparison)) is None:
            a, b, bound = comparison
            factor, weak = self._bounds[bound]
            known = self._conditions[comparison] = Condition(
                tuple(sorted([(a, -ONE), (b, factor)])), not weak
            )
        return known
