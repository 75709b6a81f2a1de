"""Notices a random draw: a generator's state moves on, or the system is asked for a seed."""

import ast
import os
import pickle
import random
import re
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from whacamole.models.protocol.source import Use, tree_of
from whacamole.models.protocol.usage import place_of

_NO_DRAWS = ("Random", "RandomState", "default_rng", "seed")


class Generator(NamedTuple):
    name: str
    """What the user's code calls it."""
    state: Callable[[], Any]
    restore: Callable[[Any], object]


def as_generator(name: str, value: Any) -> Generator | None:
    if isinstance(value, random.Random) and not isinstance(value, random.SystemRandom):
        return Generator(name, value.getstate, value.setstate)
    if not str(type(value).__module__).startswith("numpy.random"):
        return None
    bits = getattr(value, "bit_generator", None) or getattr(value, "_bit_generator", value)
    if not hasattr(bits, "random_raw"):
        return None
    # The state may hold arrays, which do not compare as a whole.
    return Generator(
        name, lambda: pickle.dumps(bits.state), lambda state: setattr(bits, "state", pickle.loads(state))
    )


def shared_generator(module: str) -> object:
    """The one behind the functions of `random` or of `numpy.random`."""
    __import__(module)
    return sys.modules[module].random.__self__


@contextmanager
def draws(generators: list[Generator]) -> Iterator[list[str]]:
    """Afterwards the list names what was drawn from, and each generator is as it was.

    A generator that is made and seeded inside gives the same numbers each time, which is no chance.
    """
    drawn: list[str] = []
    thread = threading.get_ident()
    states = [each.state() for each in generators]

    def tapped(original: Callable[..., Any], is_draw: Callable[..., bool]) -> Callable[..., Any]:
        def tap(*arguments: Any, **keywords: Any) -> Any:
            if threading.get_ident() == thread and is_draw(*arguments, **keywords) and not _is_importing():
                drawn.append("")
            return original(*arguments, **keywords)

        return tap

    # `secrets`, `SystemRandom` and NumPy's seeding all go through `random._urandom`.
    taps: list[tuple[Any, str, Callable[..., bool]]] = [
        (random.Random, "seed", lambda _, a=None, *__, **___: a is None),
        (random, "_urandom", lambda _: True),
        (os, "urandom", lambda _: True),
    ]
    originals = [getattr(owner, name) for owner, name, _ in taps]
    try:
        for (owner, name, is_draw), original in zip(taps, originals, strict=True):
            setattr(owner, name, tapped(original, is_draw))
        yield drawn
    finally:
        for (owner, name, _), original in zip(taps, originals, strict=True):
            setattr(owner, name, original)
        for generator, state in zip(generators, states, strict=True):
            if generator.state() != state:
                drawn.append(generator.name)
                generator.restore(state)


def _is_importing() -> bool:
    frame: Any = sys._getframe()
    while frame and not frame.f_code.co_filename.startswith("<frozen importlib"):
        frame = frame.f_back
    return frame is not None


def find_draw(uses: Iterable[Use], names: set[str]) -> tuple[str, str] | None:
    """The place and text of the first call that goes through one of `names`, or through the system."""
    is_unseeded = "" in names
    wanted = names | ({"random", "secrets", "urandom", "uuid4", *_NO_DRAWS} if is_unseeded else set())
    for use in uses:
        tree = tree_of(use.code) if use.name in wanted else None
        for node in ast.walk(tree) if tree else ():
            if isinstance(node, ast.Call) and node.lineno == use.line:
                *path, last = re.findall(r"\w+", text := ast.unparse(node.func)) or [""]
                if use.name in (*path, last) and not (last in _NO_DRAWS and (node.args or not is_unseeded)):
                    return place_of(use), f"{text}()"
    return None
