"""Rules that remember a constant, and an equal value that they have built."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from whacamole import earliest, heaviest


@dataclass(frozen=True)
class Phase:
    turn: int = 0


class Turn(NamedTuple):
    turn: int = 0


START = Phase(), Turn()


def by_phases(pending, memory):
    (phase, turn), heavy = memory.get("at", START), heaviest(pending)
    early = earliest(pending, at_least=heavy.weight * 2 / 3)
    later = replace(phase, turn=1 - phase.turn), turn._replace(turn=1 - turn.turn)
    memory["at"] = START if early is heavy else later
    return heavy if phase.turn else early
