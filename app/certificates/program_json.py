"""A program in the form in which certificates store it. Equal trees are written once."""

from typing import Any

from whacamole.models.numbers.exact import Exact, exact
from whacamole.models.program import (
    Contenders,
    Deadline,
    Failure,
    Find,
    Form,
    IsEarlier,
    IsPositive,
    Leaf,
    Node,
    Program,
    Question,
    Sight,
    View,
)


def program_json(program: Program) -> dict[str, object]:
    nodes: list[dict[str, object]] = []
    numbers: dict[str, int] = {}

    def number(node: Node) -> int | None:
        """None where the function fails, or has not been followed. The program is stuck there."""
        if isinstance(does := node.does, Failure):
            return None
        entry = _leaf_json(does) if isinstance(does, Leaf) else _question_json(does)
        if not isinstance(does, Leaf):
            children = [(answer, number(child)) for answer, child in node.children.items()]
            entry["answers"] = [
                [list(answer) if isinstance(answer, tuple) else answer, child]
                for answer, child in sorted(children, key=lambda pair: repr(pair[0]))
                if child is not None
            ]
            if not entry["answers"]:
                return None
        if (found := numbers.setdefault(repr(entry), len(nodes))) == len(nodes):
            nodes.append(entry)
        return found

    calls = [[memory, _sight_json(sight), number(root)] for (memory, sight), root in program.roots.items()]
    return {
        "reads": sorted(program.reads),
        "memories": list(program.memories),
        "calls": [call for call in calls if call[-1] is not None],
        "nodes": nodes,
    }


def number_json(number: Exact | int) -> int | str:
    # JSON readers that hold numbers as floats would round a long one.
    return value.whole if (value := exact(number)).is_whole and abs(value.whole) < 2**53 else str(value)


def _form_json(form: Form) -> list[list[int | str]]:
    return [[at, number_json(factor)] for at, factor in form]


def _leaf_json(leaf: Leaf) -> dict[str, Any]:
    draw = [[pick, number_json(chance)] for pick, chance in leaf.odds]
    pick = {"draw": draw} if len(draw) > 1 else {"pick": leaf.odds[0][0]}
    return {**pick, "memory": leaf.memory, "keeps": list(leaf.keeps)}


def _question_json(question: Question) -> dict[str, Any]:
    match question:
        case IsPositive(terms):
            return {"positive": _form_json(terms)}
        case Deadline(item):
            return {"deadline": item}
        case IsEarlier(item, other):
            return {"earlier": [item, other]}
        case Contenders(span, with_upcoming):
            return {"contenders": span} | ({"upcoming": True} if with_upcoming else {})
        case Find(which, bar, after, before, other_than):
            scope = {
                "at_least": bar and _form_json(bar),
                "after": after,
                "before": before,
                "other_than": other_than,
            }
            return {"find": which.value} | {key: value for key, value in scope.items() if value is not None}


def _sight_json(sight: Sight) -> object:
    if not isinstance(sight, View):
        return list(sight)
    items = [
        {"status": status}
        | ({} if deadline is None else {"deadline": deadline})
        | ({"arrives_in": wait} if wait else {})
        | ({"weight": number_json(weight)} if weight else {})
        for status, deadline, wait, weight in sight.items
    ]
    return {"items": items, "kept": list(sight.kept)} | ({"step": sight.step} if sight.step else {})
