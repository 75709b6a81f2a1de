"""Decides one ratio on packets of bounded span, splitting hulls for as long as that helps."""

from functools import partial

from whacamole.models.cones.arithmetic import Arithmetic
from whacamole.models.garbage import rare_collections
from whacamole.models.numbers.exact import Exact
from whacamole.models.tracing.knowledge import in_numbers
from whacamole.models.tracing.traced import TracedProgram
from whacamole.models.variants import Variant
from whacamole.models.variants.any_width import span_of
from whacamole.search.proof.bounded_span.counterexample import realized
from whacamole.search.proof.bounded_span.flow import SpanFlow
from whacamole.search.proof.bounded_span.splits import SplitCover, Splits
from whacamole.search.proof.bounded_span.states import Shelves
from whacamole.search.proof.closing_in import WideProver
from whacamole.search.proof.cones.flow import Detail
from whacamole.search.proof.cones.invariant import Invariant, Setback, close
from whacamole.search.proof.verdict import AlgorithmFails
from whacamole.search.run import Run

LOSSES_IN_AN_ATTEMPT = 12
"""Each shows where to split, so an attempt goes on after the first."""
_FEW_PATCHES = 80
"""Up to this many, it is quicker to keep all last steps apart than to find those that matter."""
_FREE_ATTEMPTS = 2
"""At a long span, one attempt costs more than the whole budget."""
_KNOWN_RULES = {"packets", "agreeable", "lifespan", "lookahead", "span"}


class SpanProver(WideProver):
    def __init__(self, program: TracedProgram, variant: Variant, run: Run) -> None:
        is_plain = all(rule.name in _KNOWN_RULES for rule in variant.rules)
        super().__init__(program, run, finds_instances=is_plain and not program.model.only_contenders)
        self._variant = variant
        self._shelves = Shelves(span_of(variant.as_seen(program.model.has_lookahead)))
        self._free_attempts = 0
        self._splits: dict[Exact, Splits] = {}

    def settle(self, claim: Exact | None, *, thoroughly: bool) -> None:
        self._free_attempts = _FREE_ATTEMPTS
        super().settle(claim, thoroughly=thoroughly)

    def decides(self, ratio: Exact, *, thoroughly: bool = False) -> bool | None:
        """The first attempt is always made in full. Further ones cost the budget."""
        splits, detail = self._splits.setdefault(ratio, Splits()), Detail.MERGED
        while True:
            try:
                cover, outcome = in_numbers(
                    [ratio, *self.program.roots_met], partial(self._attempt, ratio, detail, splits)
                )
            except AlgorithmFails as error:
                self.failure = str(error)
                return None
            if isinstance(outcome, Invariant):
                self._keep(outcome)
                return True
            lines = sorted(cover.lines(), key=len) if self.finds_instances else []
            found = (realized(self.program.algorithm, self._variant, self._shelves, line) for line in lines)
            if self._is_beaten(ratio, found):
                return False
            self._free_attempts -= 1
            self.rays_left -= cover.rays * (self._free_attempts < 0)
            if not splits.least and cover.size <= _FEW_PATCHES:
                splits.least = 1
            elif not cover.split():
                if detail is Detail.TIES:
                    return None
                detail = Detail.TIES
            if self.rays_left < 0:
                return None

    @rare_collections()
    def _attempt(
        self, ratio: Exact, detail: Detail, splits: Splits, numbers: Arithmetic
    ) -> tuple[SplitCover, Invariant | Setback]:
        flow = SpanFlow(self.program, self._shelves, ratio, numbers)
        cover = SplitCover(flow, detail, splits, LOSSES_IN_AN_ATTEMPT)
        return cover, close(cover, self._run, self.lower)
