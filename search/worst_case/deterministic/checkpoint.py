"""Keeps the state of a search in a file, so that the same search can resume from it."""

import hashlib
import json
import math
import re
import time
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, islice, product
from pathlib import Path
from typing import Any

from whacamole.models.errors import InputError, note
from whacamole.models.files.atomic import check_writable, write_atomically, write_error
from whacamole.models.numbers.syntax import parse_number
from whacamole.models.protocol.constants import settings_text
from whacamole.models.protocol.fingerprint import code_digest, fingerprint, python_version
from whacamole.models.protocol.outside.guard import without_records
from whacamole.search.game.game import Game
from whacamole.search.game.problem import Problem
from whacamole.search.game.scenario import Find, Part, Peak
from whacamole.search.worst_case.deterministic.frontier import Frontier
from whacamole.search.worst_case.deterministic.lemmas import Lemma, Lemmas

FORMAT = 3
RENUMBERING = ("lazy-sorting", "tie-keys", "relative-steps")
"""The pruning rules that change the numbers of moves, and that format 1 does not know."""
_NEW_IN_FORMAT_3 = ("twins-in-order",)
_RULES = "set of pruning rules"
_SAVE_EVERY_SECONDS = 2.0
_DIGEST = re.compile("[0-9a-f]{64}")
_MOST_GUESSES = 64
_OPENING_ITEMS = 3
_OPENING_POSITIONS = 400


class Checkpoint:
    def __init__(self, path: Path, problem: Problem) -> None:
        self._path = path
        algorithm, self._problem = problem.algorithm, problem
        digests = _code_digests(problem)
        self._subject: dict[str, Any] = {
            "algorithm": digests["algorithm"],
            "set of constants": {name: str(value) for name, value in algorithm.parameters.items()},
            "variant": "+".join(sorted(map(str, problem.variant.rules))),
            "number of items": problem.items,
            "number of steps": problem.steps,
            "set of weights": problem.weights and [str(weight) for weight in problem.weights],
            "ratio to exceed": problem.exceeds and str(problem.exceeds),
            _RULES: problem.pruning.turned_off(),
            "algorithm to compare with": digests["algorithm to compare with"],
            "version of the restriction": digests["version of the restriction"],
            "version of the algorithm": opening_digest(problem),
        }
        self._aside = [sorted(player.aside) for player in problem.players]
        self._is_presumed = False
        self._saved = -math.inf
        self.without: list[str] = []
        """The rules that the stored routes do without, beyond those that the search was asked to."""

    def open(self, lemmas: Lemmas) -> Frontier:
        """The stored frontier, or a new one if there is no file. One that does not fit is left as it is."""
        check_writable(self._path)
        if not self._path.exists():
            self.save(Frontier(), lemmas)
        state = self._verified_state()
        self.without = state["without"]
        lemmas.adopt(
            {
                Lemma(position, items, played, parse_number(ratio)): _parts(parts)
                for position, items, played, ratio, parts in state["lemmas"]
            }
        )
        shallower = state["shallower"] and _find(state["shallower"])
        return Frontier(
            state["items"],
            _parts(state["parts"]),
            shallower,
            list(map(_find, state["finds"])),
            state["nodes"],
        )

    def _verified_state(self) -> Any:
        try:
            document = json.loads(self._path.read_bytes())
            kind, version = document["kind"], document["format"]
            if kind == "checkpoint" and version not in (1, 2, FORMAT):
                raise self._refusal(f"has format {version}, which needs a newer whacamole")
            if kind != "checkpoint" or document["sha256"] != _digest(
                [document["subject"], document["state"]]
            ):
                raise KeyError
        except OSError as error:
            raise self._refusal(f"cannot be read: {error.strerror}") from None
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, RecursionError):
            raise self._refusal("is damaged, or is no checkpoint") from None
        stored = dict(document["subject"])
        if version == 1:
            # It knows no best-schedule, which a search against the adaptive adversary turns off.
            off = self._subject[_RULES]
            if stored.get(_RULES) == [name for name in off if name != "best-schedule"]:
                stored[_RULES] = off
        presumed = _presumed_unchanged(self._problem, document)
        self._is_presumed = bool(presumed or document["state"].get("presumed"))
        stored |= {name: self._subject[name] for name in presumed}
        for name, value in self._subject.items():
            if stored.get(name) != value:
                raise self._mismatch(name, document)
        if version < FORMAT:
            document["state"]["without"] = [*document["state"].get("without", RENUMBERING), *_NEW_IN_FORMAT_3]
        return document["state"]

    def _mismatch(self, name: str, document: Any) -> InputError:
        """A user's code is known by its compiled form. And a path through its comparisons means the same
        only under the same Python, whose `sorted` may ask them in another order."""
        stored, python = document["subject"].get(name), document.get("python")
        if not (_DIGEST.search(str(stored)) and _DIGEST.search(str(self._subject[name]))):
            return self._refusal(f"was made for another {name}")
        if python in (None, python_version()):
            doubt = "" if python else ", or under another version of Python"
            return self._refusal(f"was made for another {name}{doubt}")
        return InputError(
            f"The checkpoint {self._path} was made under Python {python}, and this is Python "
            f"{python_version()}. It is left as it is. Resume it under that version, or name another file."
        )

    def _refusal(self, cause: str) -> InputError:
        return InputError(
            f"The checkpoint {self._path} {cause}. It is left as it is. Name another file, or delete it."
        )

    def save_if_due(self, frontier: Frontier, lemmas: Lemmas) -> None:
        if time.monotonic() > self._saved + _SAVE_EVERY_SECONDS:
            self.save(frontier, lemmas)

    def save(self, frontier: Frontier, lemmas: Lemmas) -> None:
        state = {
            "items": frontier.items,
            "parts": frontier.parts,
            "shallower": frontier.shallower and _find_json(frontier.shallower),
            "finds": [_find_json(find) for find in frontier.finds],
            "nodes": frontier.nodes,
            "without": self.without,
            "aside": self._aside,
            "presumed": self._is_presumed,
            "lemmas": [[*lemma[:-1], str(lemma.ratio), parts] for lemma, parts in lemmas.notes().items()],
        }
        document = {
            "format": FORMAT,
            "kind": "checkpoint",
            "python": python_version(),
            "subject": self._subject,
            "state": state,
        }
        had_failed = write_error(self._path)
        write_atomically(
            self._path, json.dumps({**document, "sha256": _digest([self._subject, state])}) + "\n"
        )
        if write_error(self._path) and not had_failed:
            note(f"The checkpoint {self._path} cannot be written. The search goes on, and keeps trying.")
        self._saved = time.monotonic()


def _code_digests(problem: Problem) -> dict[str, Any]:
    rival, restrictions = problem.rival, [rule.function for rule in problem.variant.own]
    with without_records(
        [each.guard for each in problem.players] + [each.guard for each in problem.variant.own]
    ):
        return {
            "algorithm": fingerprint(problem.algorithm),
            "algorithm to compare with": rival and [fingerprint(rival), settings_text(rival.settings)],
            "version of the restriction": code_digest(restrictions) if restrictions else None,
        }


def _presumed_unchanged(problem: Problem, document: Any) -> list[str]:
    """The digests that differ and cannot be compared. In older files they take in whatever the first calls
    had written to a counter, log or cache."""
    if "aside" in document["state"]:
        return []
    has_records = [bool(each.guard.reach.records or each.findings().idle) for each in problem.players]
    restricts = any(each.guard.reach.records or each.guard.holders for each in problem.variant.own)
    doubtful = (has_records[0], any(has_records[1:]), restricts)
    return [
        name
        for (name, digest), is_doubtful in zip(_code_digests(problem).items(), doubtful, strict=True)
        if is_doubtful and _DIGEST.search(str(stored := document["subject"].get(name))) and stored != digest
    ]


def as_stored(problem: Problem, path: Path) -> Problem:
    """With the state outside `memory` set aside as in the search that wrote the file, if there is one.

    Older files do not say which that was. Their search left out what it took for harmless.
    """
    # Whatever is wrong with the file or the function, the search will say so.
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        document = json.loads(path.read_bytes())
        if _presumed_unchanged(problem, document) or document["state"].get("presumed"):
            sentence = (
                f"this code has not been edited since the checkpoint {path.name} was begun. An older release "
                "wrote that with the contents of a counter, log or cache. Start a new one to assume nothing."
            )
            problem = replace(problem, algorithm=problem.algorithm.assuming(sentence))
        if "aside" in document["state"]:
            return problem.setting_aside(document["state"]["aside"])
        choices = [_subsets(sorted(player.findings().idle)) for player in problem.players]
        for places in islice(product(*choices), _MOST_GUESSES) if max(map(len, choices)) > 1 else ():
            guess = problem.setting_aside(places)
            with suppress(InputError):
                if opening_digest(guess) == document["subject"]["version of the algorithm"]:
                    return guess
    return problem


def _subsets(labels: list[str]) -> list[tuple[str, ...]]:
    """The largest first."""
    subsets = (each for size in range(len(labels), -1, -1) for each in combinations(labels, size))
    return list(islice(subsets, _MOST_GUESSES))


def opening_digest(problem: Problem) -> str:
    """Sums up the first moves of the game. It shows a change in what the algorithm imports or captures."""
    return _first_moves_digest(problem.without(RENUMBERING).game(), problem.items)


def numbering_digest(problem: Problem) -> str:
    """Two processes may exchange routes only if they agree in this. Stand-ins change the numbers of moves."""
    game = problem.game()
    has_stand_ins = [game.pruning.tracer(player).is_plain for player in problem.players]
    return _digest([has_stand_ins, _first_moves_digest(game, problem.items)])


def _first_moves_digest(game: Game, most_items: int) -> str:
    numbers, moves = {game.start: 0}, []
    reached = [(game.start, 0)]
    for position, items in reached:
        for move in game.moves(position) if len(reached) < _OPENING_POSITIONS else ():
            count = items + (move.arrival is not None)
            if count <= min(_OPENING_ITEMS, most_items) and move.target not in numbers:
                numbers[move.target] = len(numbers)
                reached.append((move.target, count))
            conditions = sorted(repr(tuple(each.renamed(move.scope))) for each in move.conditions)
            moves.append([numbers.get(move.target), move.collected, move.taken, conditions])
    return _digest(moves)


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _parts(stored: Any) -> list[Part]:
    return [Part(tuple(route), fixed) for route, fixed in stored]


def _find_json(find: Find) -> dict[str, object]:
    return {
        "route": find.route,
        "ratio": str(find.peak.ratio),
        "attained": find.peak.attained,
        "fault": find.fault,
    }


def _find(stored: Any) -> Find:
    ratio = math.inf if stored["ratio"] == "inf" else parse_number(stored["ratio"])
    return Find(tuple(stored["route"]), Peak(ratio, stored["attained"]), stored["fault"])
