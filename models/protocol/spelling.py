"""A memory as text. Certificates name their states by it, so stored ones depend on each character."""

import re
from collections.abc import Sequence
from typing import Any


def normalized(name: str) -> str:
    """Releases differ in the order of the places outside `memory`, and in the primes on their labels."""
    first, *details = re.split(r" (?=[\w.\[\]():]+=)", re.sub(r"(?<=[\w)\]])'+(?=[\[.=(])", "", name))
    return " ".join([first, *sorted(details)])


def spelled(memory: tuple[Any, ...], names: Sequence[str]) -> str:
    """A frozen shape as text, with these names for its items."""

    def text(shape: Any) -> str:
        match shape:
            case ("item", index):
                return str(names[index])
            case ("weight", terms):
                return (
                    "+".join(f"({by})*w({text(('item', at))})".removeprefix("(1)*") for at, by in terms)
                    or "0"
                )
            case ("quotient", scale, powers):
                return "*".join([str(scale), *(f"({text(('weight', form))})^{to}" for form, to in powers)])
            case ("outside", own, places):
                return text(own) + "".join(f" {label}={text(content)}" for label, content in places)
            case ("shared", _, content):
                return text(content)
            case ("known", label):
                return str(label)
            case ("atom" | "long", _, value):
                return repr(value)
            case ("again", index):
                return f"#{index}"
            case ("mapping" | "dataclass", *_, pairs):
                return "{" + ", ".join(": ".join(map(text, pair[-1])) for pair in pairs) + "}"
        return f"{shape[1].__name__}({', '.join(map(text, shape[-1]))})"

    return text(memory)
