"""What `regress` returns."""

from dataclasses import dataclass

from whacamole.models.numbers.exact import Exact, Ratio
from whacamole.models.replay.outcome import Replay
from whacamole.models.shown import Printed


@dataclass(frozen=True)
class RegressionCase:
    """One instance, replayed. Claims and expectations belong to the catalogue's own algorithms only."""

    name: str
    source: str | None
    """The theorem or fact behind an instance of the catalogue."""
    replay: Replay
    ok: bool
    """Whether `measured` equals `expected`; for a given algorithm, whether it stays within `exceeds`."""
    expected: Exact | None = None
    claimed: Exact | None = None
    relation: str | None = None
    """How the source says that the ratio compares with `claimed`: `=`, `<=` or `>=`."""
    differs: bool = False
    """Whether `measured` contradicts that claim."""
    about: str | None = None
    """One sentence on what the instance shows."""

    @property
    def measured(self) -> Ratio:
        return self.replay.ratio


@dataclass(frozen=True)
class Regression(Printed):
    """The cases in the catalogue's order or, for a given algorithm, with the worst first."""

    cases: tuple[RegressionCase, ...]
    algorithm: str | None = None
    exceeds: Exact | None = None

    @property
    def ok(self) -> bool:
        return all(case.ok for case in self.cases)

    @property
    def assumes(self) -> tuple[str, ...]:
        """What must be true of the user's code for all cases to hold."""
        return tuple(dict.fromkeys(sentence for case in self.cases for sentence in case.replay.assumes))
