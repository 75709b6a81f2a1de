"""A worst case as text and as JSON."""

from whacamole.models.files.writer import instance_json
from whacamole.models.numbers.decimals import exact_and_decimal
from whacamole.models.numbers.exact import Exact
from whacamole.models.protocol.constants import titled
from whacamole.models.replay.outcome import versus_text
from whacamole.models.results.worst_case import WorstCase
from whacamole.render.adaptive_witness import strategy_json, strategy_text
from whacamole.render.assumes import assumes_lines
from whacamole.render.media.numbers import number_json, settings_json
from whacamole.render.media.text import counted, printable
from whacamole.render.replay import SCALED, timeline
from whacamole.render.scope import size_text, weights_text


def worst_case_json(result: WorstCase) -> dict[str, object]:
    return {
        "algorithm": result.algorithm,
        "parameters": settings_json(result.parameters),
        **({"versus": result.versus} if result.versus else {}),
        **({"pruning_off": result.pruning_off} if result.pruning_off else {}),
        "variant": result.variant,
        "items": result.items,
        "steps": result.steps,
        "longest_deadline": result.longest_deadline,
        "adversary": result.adversary,
        "randomized": result.randomized,
        "scaled": result.scaled,
        "weights": result.weights and [number_json(weight) for weight in result.weights],
        "ratio": number_json(result.ratio),
        "attained": result.attained,
        "complete": result.complete,
        "exhausted": result.exhausted,
        "witness": strategy_json(result.strategy)
        if result.strategy
        else result.replay and instance_json(result.replay.instance),
        "limit": result.limit and [number_json(weight) for weight in result.limit],
        "assumes": list(result.assumes),
    }


def scope(result: WorstCase) -> str:
    """The instances that were asked about."""
    return f"{size_text(result.variant, result.items, result.steps)}, {weights_text(result.weights)}"


def subject(result: WorstCase) -> str:
    against = f", against the {result.adversary} adversary" if result.randomized else ""
    players = titled(result.algorithm, result.parameters) + versus_text(result.versus)
    return printable(f"{players} on {result.variant}{against}")


def ratio_text(result: WorstCase) -> str:
    if not isinstance(result.ratio, Exact):
        return "unbounded"
    reached = "attained" if result.attained else "approached but never reached"
    return f"{exact_and_decimal(result.ratio)}, {reached}"


def witness_text(result: WorstCase) -> str:
    if result.strategy:
        return strategy_text(result.strategy)
    if not result.replay:
        return "It stopped before it met any instance."
    size = counted(len(result.replay.instance.items), "item")
    heading = f"witness: {size}, replayed to {exact_and_decimal(result.replay.ratio)}"
    is_reached = result.replay.ratio == result.ratio
    return f"{heading}\n{timeline(result.replay, None if is_reached else result.limit)}"


def worst_case_text(result: WorstCase, exceeds: Exact | None = None) -> str:
    beaten = exceeds is not None and result.ratio > exceeds
    each = "strategy with" if result.strategy else "instance of"
    if result.complete:
        lines = [subject(result), f"every {each} {scope(result)}", f"worst ratio  {ratio_text(result)}"]
    else:
        why = "stopped at the first counterexample" if beaten else "stopped early"
        lines = [
            subject(result),
            f"instances of {scope(result)}",
            f"incomplete: {why}; exhaustive up to {counted(result.exhausted, 'item')}",
        ]
        if result.witness:
            lines.append(f"worst ratio found  {ratio_text(result)}")
    if beaten:
        lines.append(f"This exceeds {exceeds}.")
    elif exceeds is not None and result.complete:
        lines.append(f"None of these {'strategies' if result.strategy else 'instances'} exceeds {exceeds}.")
    lines += assumes_lines(result.assumes)
    if result.pruning_off:
        lines.append(f"pruning rules that are off in this model: {', '.join(result.pruning_off)}")
    return "\n".join([*lines, *[SCALED] * result.scaled, "", witness_text(result)])
