"""Reads the program of a certificate. docs/reference/certificates.md gives the format."""

from whacamole.checker.document import Field
from whacamole.models.limits import LAST_STEP
from whacamole.models.numbers.exact import ZERO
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
    Seen,
    Sight,
    View,
    Which,
)

_MOST_VARIABLES = 10_000


def read_program(listed: Field) -> Program:
    reads = [_one_of(each, ("active", "step", "upcoming")) for each in listed["reads"].entries()]
    program = Program(frozenset(reads), [each.text() for each in listed["memories"].entries()])
    if not program.memories:
        raise listed["memories"].malformed("is empty")
    nodes: list[Node] = []
    for entry in listed["nodes"].entries():
        if "keeps" in entry.members():
            nodes.append(Node(_leaf(entry, program)))
            continue
        # A node leads only to earlier ones, so every call ends.
        question, pairs = _question(entry), [each.entries(2) for each in entry["answers"].entries()]
        children = {
            _answer(question, answer): nodes[child.whole(0, len(nodes) - 1)] for answer, child in pairs
        }
        if len(children) < len(pairs):
            raise entry.malformed("lists an answer twice")
        nodes.append(Node(question, children))
    for entry in listed["calls"].entries():
        memory, sight, root = entry.entries(3)
        key = memory.whole(0, len(program.memories) - 1), _sight(sight)
        if key in program.roots:
            raise entry.malformed("lists a call twice")
        program.roots[key] = nodes[root.whole(0, len(nodes) - 1)]
    return program


def _one_of(field: Field, words: tuple[str, ...]) -> str:
    if field.text() not in words:
        raise field.malformed(f"is not one of {', '.join(words)}")
    return field.text()


def _index(field: Field) -> int:
    return field.whole(0, _MOST_VARIABLES)


def _index_or_none(field: Field | None) -> int | None:
    return None if field is None or field.value is None else _index(field)


def _form(field: Field) -> Form:
    terms = tuple([(_index(at), by.number()) for at, by in (each.entries(2) for each in field.entries())])
    if not terms or [at for at, _ in terms] != sorted({at for at, by in terms if by}):
        raise field.malformed("does not list rising variables, each with a coefficient other than 0")
    return terms


def _answer(question: Question, field: Field) -> Answer:
    if isinstance(question, Contenders):
        return tuple(map(_index, field.entries(len(question.places))))
    if isinstance(question, Find):
        return _index_or_none(field)
    return _index(field) if isinstance(question, Deadline) else field.flag()


def _question(entry: Field) -> Question:
    if found := entry.get("positive"):
        return IsPositive(_form(found))
    if found := entry.get("deadline"):
        return Deadline(_index(found))
    if found := entry.get("earlier"):
        return IsEarlier(*map(_index, found.entries(2)))
    if found := entry.get("contenders"):
        return Contenders(found.whole(1, 64), bool((flag := entry.get("upcoming")) and flag.flag()))
    which, bar = Which(_one_of(entry["find"], ("heaviest", "first", "last"))), entry.get("at_least")
    if bar and which is not Which.FIRST:
        raise bar.malformed("belongs only to a search for the first item")
    limits = [_index_or_none(entry.get(key)) for key in ("after", "before", "other_than")]
    return Find(which, _form(bar) if bar else None, *limits)


def _leaf(entry: Field, program: Program) -> Leaf:
    draws = entry.get("draw")
    pairs = [each.entries(2) for each in draws.entries()] if draws else [[entry["pick"], Field(1)]]
    odds = tuple([(_index_or_none(pick), chance.positive()) for pick, chance in pairs])
    if sum((chance for _, chance in odds), ZERO) != 1:
        raise entry.malformed("has probabilities that do not sum to 1")
    keeps, memory = tuple(map(_index, entry["keeps"].entries())), entry["memory"]
    if len(set(keeps)) < len(keeps):
        raise entry.malformed("keeps an item twice")
    return Leaf(odds, memory.whole(0, len(program.memories) - 1), keeps)


def _sight(field: Field) -> Sight:
    if isinstance(field.value, list):
        return tuple([each.flag() for each in field.entries()])
    items = [
        Seen(
            _one_of(each["status"], ("pending", "upcoming", "active", "kept")),
            _index_or_none(each.get("deadline")),
            _index_or_none(each.get("arrives_in")) or 0,
            weight.positive() if (weight := each.get("weight")) else None,
        )
        for each in field["items"].entries()
    ]
    kept = tuple([each.whole(0, len(items) - 1) for each in field["kept"].entries()])
    return View(tuple(items), kept, step.whole(1, LAST_STEP) if (step := field.get("step")) else None)
