"""A tuning as text and as JSON."""

import shlex
from collections.abc import Iterator

from whacamole.models.errors import is_on_command_line, option
from whacamole.models.numbers.decimals import decimal, exact_and_decimal
from whacamole.models.numbers.exact import Exact
from whacamole.models.protocol.constants import Setting, setting_text, single_numbers
from whacamole.models.replay.outcome import versus_text
from whacamole.models.results.tuning import Landscape, Tuning
from whacamole.models.results.worst_case import Hunt, WorstCase
from whacamole.render.assumes import assumes_lines
from whacamole.render.local import hunt_json
from whacamole.render.media.numbers import number_json, settings_json
from whacamole.render.media.text import columns, counted, printable
from whacamole.render.worst_case import ratio_text, scope, witness_text, worst_case_json, worst_case_text
from whacamole.search.tuning.estimate import MARGIN


def tuning_json(result: Tuning) -> dict[str, object]:
    search = worst_case_json(result.worst_case) if result.worst_case else {}
    return {
        "algorithm": result.algorithm,
        **({"versus": result.versus} if result.versus else {}),
        "variant": result.variant,
        "items": result.items,
        "steps": result.steps,
        "longest_deadline": result.longest_deadline,
        "parameters": settings_json(result.parameters),
        "ranges": {name: [number_json(end) for end in ends] for name, ends in result.ranges.items()},
        "ratio": number_json(result.ratio),
        **{key: search.get(key) for key in ("attained", "weights", "witness", "limit")},
        "assumes": list(result.assumes),
        "complete": result.complete,
        "start": {"parameters": settings_json(result.start), "ratio": number_json(result.start_ratio)},
        "longer": result.longer and hunt_json(result.longer),
        "hunt": result.hunt,
        "prove": _shell_command(result) if search and result.is_provable else None,
        "searches": result.searches,
        "first_search": result.first_search and worst_case_json(result.first_search),
        "solver_failures": result.solver_failures,
        "landscape": result.landscape and _landscape_json(result.landscape),
    }


def _landscape_json(landscape: Landscape) -> list[dict[str, object]]:
    return [
        {
            "parameters": settings_json(
                {**landscape.held, **dict(zip(landscape.names, values, strict=True))}
            ),
            "ratio": number_json(ratio),
        }
        for values, ratio in landscape.ratios.items()
    ]


def tuning_text(result: Tuning) -> str:
    heading = printable(f"{result.algorithm}{versus_text(result.versus)} on {result.variant}")
    if not (search := result.worst_case) or result.start_ratio is None:
        stopped = f"{heading}\nincomplete: it stopped before its first search ended. Try fewer items."
        if not result.first_search:
            return stopped
        return f"{stopped}\n\nThat search had found:\n{worst_case_text(result.first_search)}"
    rows = [["constant", "best found", "range", "start"]]
    singles: dict[str, Setting] = {}
    for name, value in result.parameters.items():
        singles.update(single_numbers({name: value}) if isinstance(value, tuple) else {name: value})
    for name, value in singles.items():
        ends = result.ranges.get(name)
        origin = [f"{ends[0]}:{ends[1]}", str(result.start[name])] if ends else ["held", ""]
        rows.append(
            [name, exact_and_decimal(value) if isinstance(value, Exact) else setting_text(value), *origin]
        )
    return "\n".join(
        [
            heading,
            f"every instance of {scope(search)}",
            *([] if result.complete else ["incomplete: stopped early; these are the best constants so far"]),
            f"worst ratio  {ratio_text(search)}",
            *([_longer_line(result.longer)] if result.longer else []),
            f"at the start {exact_and_decimal(result.start_ratio)}",
            *assumes_lines(result.assumes),
            "",
            columns(rows),
            "",
            "The ratio is exact for these constants. They were found, not proved best.",
            *_warnings(result, search),
            "",
            witness_text(search),
            *_proof_lines(result),
        ]
    )


def _longer_line(found: Hunt) -> str:
    reach = f"a hunt of up to {counted(found.items, 'item')}" + ", stopped early" * (not found.finished)
    return f"longer       {exact_and_decimal(found.ratio)}, by {reach}"


def _warnings(result: Tuning, search: WorstCase) -> Iterator[str]:
    longer = result.longer
    is_worse = longer is not None and longer.ratio > search.ratio
    if is_worse and longer and longer.replay:
        size = counted(len(longer.replay.instance.items), "item")
        yield f"Warning: the ratio rises to {decimal(longer.ratio)} on an instance of {size}."
        if not result.hunt:
            yield f"The constants may suit short instances only. Try {option('hunt', longer.items)}."
    singles = single_numbers(result.parameters)
    for name, (low, high) in result.ranges.items():
        if min(singles[name] - low, high - singles[name]) < 2 * MARGIN * (high - low):
            # Constants that suit short instances only are no guide to a better range.
            advice = ", so a wider range may do better" * bool(result.hunt or not is_worse)
            yield f"{name} lies at an end of its range{advice}."
    if failures := result.solver_failures:
        yield (
            f"The floating-point solver that proposes constants failed {counted(failures, 'time')}, as "
            "rounding can make it do. No ratio rests on it, but better constants may have been missed. "
            f"Another {option('ranges')} takes another path."
        )


def _shell_command(result: Tuning) -> str:
    words = ["whacamole", "prove", result.algorithm, "--on", result.variant]
    for name, value in result.parameters.items():
        words += "--set", f"{name}={setting_text(value)}"
    if result.weights:
        words += "--weights", ",".join(map(str, result.weights))
    return shlex.join(words)


def _proof_lines(result: Tuning) -> list[str]:
    if not result.is_provable:
        return []
    weights = ", weights=result.weights" * bool(result.weights)
    call = f"whacamole.prove(algorithm, on={str(result.variant)!r}, parameters=result.parameters{weights})"
    command = _shell_command(result) if is_on_command_line() else call
    return ["", "To prove the ratio of these constants for any length:", printable(command)]
