"""The results of `optimize` and `hunt` as text and as JSON."""

from whacamole.models.numbers.decimals import exact_and_decimal
from whacamole.models.results.worst_case import Hunt, WorstCase, WorstWeights
from whacamole.render.assumes import assumes_lines
from whacamole.render.media.text import counted
from whacamole.render.replay import SCALED
from whacamole.render.scope import weights_text
from whacamole.render.worst_case import ratio_text, scope, subject, witness_text, worst_case_json


def optimize_json(result: WorstWeights) -> dict[str, object]:
    members = {key: value for key, value in worst_case_json(result).items() if key != "exhausted"}
    return members | {"fixed_shape": result.fixed_shape}


def hunt_json(result: Hunt) -> dict[str, object]:
    return {
        **worst_case_json(result),
        "seed": result.seed,
        "rounds": result.rounds,
        "finished": result.finished,
        "searched_items": result.searched_items,
        "solver_failures": result.solver_failures,
    }


def optimize_text(result: WorstWeights) -> str:
    weights = weights_text(result.weights, "real weights")
    shape = f"these {counted(result.items, 'item')} in {counted(result.steps, 'step')}"
    if result.complete:
        return _text(result, [f"all {weights} for {shape}"], f"worst ratio  {ratio_text(result)}")
    return _text(
        result,
        [f"{weights} for {shape}", "incomplete: stopped early"],
        f"worst ratio found  {ratio_text(result)}",
    )


def hunt_text(result: Hunt) -> str:
    searched = result.searched_items
    effort = counted(result.rounds, "round") if result.finished else "stopped early"
    lines = [
        f"instances of {scope(result)}",
        f"not exhaustive: a random search, seed {result.seed}, {effort}",
        *[f"it includes a full search of up to {counted(searched, 'item')}"] * bool(searched),
    ]
    return _text(result, lines, f"verified lower bound  {exact_and_decimal(result.ratio)}")


def _text(result: WorstCase, reach: list[str], ratio: str) -> str:
    answer = [ratio, *assumes_lines(result.assumes)] if result.replay else []
    return "\n".join([subject(result), *reach, *answer, *[SCALED] * result.scaled, "", witness_text(result)])
