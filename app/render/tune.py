"""A tuning as text and as JSON."""

from whacamole.models.numbers.decimals import exact_and_decimal
from whacamole.models.numbers.exact import Exact
from whacamole.models.protocol.constants import Setting, setting_text, single_numbers
from whacamole.models.replay.outcome import versus_text
from whacamole.models.results.tuning import Landscape, Tuning
from whacamole.render.assumes import assumes_lines
from whacamole.render.media.numbers import number_json, settings_json
from whacamole.render.media.text import columns, printable
from whacamole.render.scope import failures_lines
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
    notes = ["The ratio is exact for these constants. They were found, not proved best."]
    for name, (low, high) in result.ranges.items():
        value = singles[name]
        if isinstance(value, Exact) and min(value - low, high - value) < 2 * MARGIN * (high - low):
            notes.append(f"{name} lies at an end of its range, so a wider range may do better.")
    return "\n".join(
        [
            heading,
            f"every instance of {scope(search)}",
            *([] if result.complete else ["incomplete: stopped early; these are the best constants so far"]),
            *failures_lines(result.solver_failures),
            f"worst ratio  {ratio_text(search)}",
            f"at the start {exact_and_decimal(result.start_ratio)}",
            *assumes_lines(result.assumes),
            "",
            columns(rows),
            "",
            *notes,
            "",
            witness_text(search),
        ]
    )
