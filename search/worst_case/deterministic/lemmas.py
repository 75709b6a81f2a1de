"""What is known about restarted positions: the lemmas of the pruning rule `restart`."""

import hashlib
import threading
import time
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from whacamole.models.numbers.exact import Exact
from whacamole.models.protocol.memory import EMPTY_MEMORY
from whacamole.search.game.position import Position
from whacamole.search.game.scenario import Part

_COSTLY_SECONDS = 0.1
# For a listener that has stopped taking them.
_MOST_NEWS = 200_000


class Lemma(NamedTuple):
    """From this position, with `items` yet to arrive after `played` steps, OPT ≤ ratio·ALG."""

    position: str
    items: int
    played: int
    ratio: Exact

    def implies(self, other: "Lemma") -> bool:
        is_wider = self.items >= other.items and self.played <= other.played
        return is_wider and (self.ratio is other.ratio or self.ratio <= other.ratio)


Notes = dict[Lemma, list[Part]]
"""What is worth storing or sending: for each costly lemma, the parts of its proof that are still open."""


class Settled(NamedTuple):
    lemma: Lemma
    holds: bool
    is_costly: bool


class PositionKeys:
    """Names for positions that mean the same in every process: a digest of their text."""

    def __init__(self) -> None:
        # By identity, since memories are long and shared. Each entry keeps its own alive.
        self._shapes: dict[int, tuple[str, object]] = {}
        self._text = cache(repr)

    def of(self, position: Position) -> str:
        phase, board, pending_for, (shape, items), *rest = position
        if not (known := self._shapes.get(id(shape))):
            known = self._shapes[id(shape)] = repr(shape), shape
        # Stored checkpoints name positions without the last fields, which most games never use.
        if not position.is_fresh:
            del rest[-3 if rest[-3:-1] == [0, EMPTY_MEMORY] else -1 :]
        tail = repr(rest)[1:-1]
        memory = f"Frozen(shape={known[0]}, items={items})"
        text = f"({self._text(phase)}, {self._text(board)}, {pending_for}, {memory}, {tail})"
        return hashlib.blake2b(text.encode(), digest_size=16).hexdigest()


@dataclass
class _Proof:
    waiting: list[Part]
    claimed: list[Part]
    began: float = field(default_factory=time.monotonic)
    was_paused: bool = False
    is_wanted: bool = False


class Lemmas:
    """Threads that need the same lemma share out its proof."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._proved: dict[str, list[Lemma]] = {}
        self._failed: dict[str, list[Lemma]] = {}
        self._proofs: dict[Lemma, _Proof] = {}
        self._costly: dict[Lemma, bool] = {}
        self._listeners: list[list[Settled]] = []

    def verdict(self, lemma: Lemma) -> bool | None:
        for known in self._proved.get(lemma.position, ()):
            if known.implies(lemma):
                return True
        return False if any(map(lemma.implies, self._failed.get(lemma.position, ()))) else None

    def claim(self, lemma: Lemma, whole: Part) -> Part | None:
        """A part of the proof to work on. If others hold them all, this waits a moment and gives None."""
        with self._changed:
            if self.verdict(lemma) is not None:
                return None
            proof = self._proofs.setdefault(lemma, _Proof([whole], []))
            if proof.waiting:
                proof.claimed.append(proof.waiting.pop(0))
                return proof.claimed[-1]
            proof.is_wanted = True
            self._changed.wait(0.02)
            return None

    def is_wanted(self, lemma: Lemma) -> bool:
        """Whether a thread is waiting for a share of this proof."""
        return (proof := self._proofs.get(lemma)) is not None and proof.is_wanted

    def hand_back(self, lemma: Lemma, part: Part, rest: Part | None) -> None:
        """Nothing in `part` before `rest` goes against the lemma."""
        with self._changed:
            if (proof := self._proofs.get(lemma)) and part in proof.claimed:
                proof.claimed.remove(part)
                if rest:
                    proof.waiting = sorted(proof.waiting + (rest.split() if proof.is_wanted else [rest]))
                    proof.was_paused, proof.is_wanted = True, False
                if not proof.waiting and not proof.claimed:
                    self.settle(lemma, holds=True)
            self._changed.notify_all()

    def settle(self, lemma: Lemma, *, holds: bool, told_by: list[Settled] | None = None) -> None:
        with self._changed:
            proof = self._proofs.pop(lemma, None)
            if proof and (proof.was_paused or time.monotonic() - proof.began > _COSTLY_SECONDS):
                self._costly[lemma] = holds
            for news in self._listeners:
                if news is not told_by and len(news) < _MOST_NEWS:
                    news.append(Settled(lemma, holds, lemma in self._costly))
            known = self._proved if holds else self._failed
            others = known.get(lemma.position, ())
            needed = [each for each in others if not (lemma.implies(each) if holds else each.implies(lemma))]
            known[lemma.position] = [lemma, *needed]
            self._changed.notify_all()

    def subscribe(self) -> list[Settled]:
        """A list of all verdicts so far, to which later ones are added."""
        with self._changed:
            news = [
                Settled(lemma, known is self._proved, lemma in self._costly)
                for known in (self._proved, self._failed)
                for lemmas in known.values()
                for lemma in lemmas
            ]
            self._listeners.append(news)
            return news

    def take(self, news: list[Settled]) -> list[Settled]:
        with self._changed:
            taken, news[:] = news[:], []
            return taken

    def hear(self, verdicts: list[Settled], told_by: list[Settled]) -> None:
        with self._changed:
            for lemma, holds, is_costly in verdicts:
                if self.verdict(lemma) is None:
                    if is_costly:
                        self._costly[lemma] = holds
                    self.settle(lemma, holds=holds, told_by=told_by)

    def forget_cheap(self) -> None:
        with self._changed:
            self._proved, self._failed = {}, {}
            for lemma, holds in list(self._costly.items()):
                self.settle(lemma, holds=holds)

    def notes(self) -> Notes:
        with self._changed:
            begun = {
                lemma: each.waiting + each.claimed for lemma, each in self._proofs.items() if each.was_paused
            }
            return begun | {lemma: [] for lemma, holds in self._costly.items() if holds}

    def adopt(self, notes: Notes, *, replace: bool = False) -> None:
        """Takes over what was proved elsewhere. Unless `replace`, a proof under way here goes on as it is."""
        with self._changed:
            for lemma, parts in notes.items():
                if self.verdict(lemma) is None:
                    if not parts:
                        self._costly[lemma] = True
                        self.settle(lemma, holds=True)
                    elif replace or lemma not in self._proofs:
                        self._proofs[lemma] = _Proof(sorted(parts), [], was_paused=True)
