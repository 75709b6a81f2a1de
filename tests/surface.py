"""Lists what a program may rely on: names, parameters, attributes, flags and JSON keys, one on each line.

`python tests/surface.py` prints the list of the installed version; stored/surface.txt is that of the release.
"""

import dataclasses
import inspect
import json
import re
import shlex
import tempfile
from contextlib import chdir

import click
from click.testing import CliRunner

import whacamole
from whacamole.cli import program

COMMANDS = """
search edf --on queue --items 2 --weights 1,2 --save w.json --certificate c.json
search uni-rand --on set+uniform --items 2 --adversary adaptive
table edf --on fifo --items 2
replay edf w.json
replay rmix w.json
replay rmix w.json --samples 5
optimize edf w.json --weights 1,2
hunt edf --on fifo --items 1 --rounds 1
regress
regress edf w.json --exceeds 2
draw edf w.json -o w.svg
prove edf --on fifo+width2 --items 2 --explain
prove edf --on queue+width2 --items 1 --weights 1,2
check c.json
bound --on packets+span2 --items 2 --against edf
bound --on queue --items 2 --weights 1,2 --memoryless
bound --on set+uniform --items 2 --randomized
bound --on set+uniform --items 2 --randomized --adversary adaptive
bound --on queue --items 2 --weights 1,2 --randomized --adversary adaptive --memoryless
tune edf --on fifo --items 2 --plot p.svg --grid 1
list
"""


def parameters(name, function):
    for at, each in enumerate(inspect.signature(function).parameters.values()):
        place = "by keyword" if each.kind is each.KEYWORD_ONLY else f"at {at}"
        yield f"{name}({each.name} {place})"
        if each.default is not each.empty:
            yield re.sub(" at 0x[0-9a-fA-F]+", "", f"{name}({each.name}={each.default!r})")


def attributes(name, value):
    fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    for key in {*dir(value), *fields}:
        if not key.startswith("_") or key.startswith("_repr_"):
            yield f"{name}.{key}"
            if inspect.isfunction(member := inspect.getattr_static(value, key, None)):
                yield from parameters(f"{name}.{key}", member)


def names():
    for name in whacamole.__all__:
        yield name
        value = getattr(whacamole, name)
        if inspect.isclass(value):
            yield from attributes(name, value)
        if inspect.isfunction(value) or name in ("Entry", "Instance"):
            yield from parameters(name, value)


def parts_of_results():
    """The objects that results hold, whose classes have no public name."""
    small = {"items": 2, "weights": [1, 2]}
    proof = whacamole.prove("edf", on="fifo+width2", items=2, explain=True)
    replay = whacamole.replay("rmix", proof.witness, samples=5)
    parts = {
        "Table.rows[]": whacamole.table("edf", on="fifo", items=1).rows[0],
        "Regression.cases[]": whacamole.regress("edf", proof.witness).cases[0],
        "Proof.potentials[]": proof.potentials[0],
        "Replay.opt_picks[]": replay.opt_picks[0],
        "Replay.chances[]": replay.chances[0],
        "Replay.sampling": replay.sampling,
        "Tuning.landscape": whacamole.tune("edf", on="fifo", items=1, landscape=True, grid=1).landscape,
        "WorstCase.strategy": whacamole.worst_case("uni-rand", adversary="adaptive", **small).strategy,
    }
    randomized = {"randomized": True, "adversary": "adaptive"}
    for kind in (
        {},
        {"memoryless": True},
        {"randomized": True},
        randomized,
        randomized | {"memoryless": True},
    ):
        parts[f"Bound({', '.join(kind)}).strategy"] = whacamole.bound(**small, **kind).strategy
    for name, part in parts.items():
        yield from attributes(name, part)


def flags():
    context = click.Context(program)
    for name in program.list_commands(context):
        for option in program.get_command(context, name).params:
            if isinstance(option, click.Option):
                kind = " (switch)" * option.is_flag + " (repeated)" * option.multiple
                yield from (f"whacamole {name} {flag}{kind}" for flag in option.opts)


def keys(path, value):
    if isinstance(value, dict):
        for key, member in value.items():
            yield f"{path}.{key}"
            # Below these, keys are the names of items, or depend on which strategy was found.
            if key not in ("then", "replies", "probabilities") and (key, path[-8:]) != (
                "weights",
                "strategy",
            ):
                yield from keys(f"{path}.{key}", member)
    elif isinstance(value, list):
        for member in value:
            yield from keys(f"{path}[]", member)


def json_keys():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for line in COMMANDS.strip().splitlines():
            result = CliRunner().invoke(program, [*shlex.split(line), "--json"], catch_exceptions=False)
            yield from keys(f"json {line.split()[0]}", json.loads(result.stdout))


def surface():
    return {*names(), *parts_of_results(), *flags(), *json_keys()}


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
