"""A replay as a timeline in the terminal, and as JSON."""

from collections.abc import Sequence

from whacamole.models.instance import Entry, Pick
from whacamole.models.numbers.decimals import brief, decimal, exact_and_decimal, is_short
from whacamole.models.numbers.exact import Exact, Ratio
from whacamole.models.numbers.infinitesimal import WithEps
from whacamole.models.replay.outcome import Replay
from whacamole.render.assumes import assumes_lines
from whacamole.render.media.numbers import number_json, settings_json
from whacamole.render.media.text import columns, counted, printable

MOST_ROWS = 60
MOST_COLUMNS = 32

SCALED = "The probabilities were floats that sum to 1 but for rounding, and were scaled to sum to 1 exactly."

_ONLY_WAITED = "ALG returned None in every step, which waits. So does a function that lacks a `return`."
_LONGEST_MARK = 7


def replay_json(replay: Replay) -> dict[str, object]:
    data: dict[str, object] = {
        "algorithm": replay.algorithm,
        "parameters": settings_json(replay.parameters),
        **({"versus": replay.versus} if replay.versus else {}),
        "variant": replay.instance.variant,
        "ratio": number_json(replay.ratio),
        "opt": number_json(replay.opt),
        "gain": number_json(replay.gain),
        "opt_picks": _picks_json(replay.opt_picks),
        "assumes": list(replay.assumes),
    }
    if replay.eps:
        data["eps"] = number_json(replay.eps)
    if replay.picks is not None:
        return data | {"picks": _picks_json(replay.picks)}
    shown = _estimate_json if replay.sampling else number_json
    chances = [{**chance._asdict(), "probability": shown(chance.probability)} for chance in replay.chances]
    data |= {"ratio": shown(replay.ratio), "gain": shown(replay.gain)}
    if sampling := replay.sampling:
        data["sampling"] = vars(sampling) | {
            "gain": [shown(end) for end in sampling.gain],
            "ratio": [shown(end) for end in sampling.ratio],
        }
    return data | {"scaled": replay.scaled, "chances": chances}


def _picks_json(picks: Sequence[Pick]) -> list[dict[str, object]]:
    return [{"step": step, "item": item} for step, item in picks]


def _estimate_json(number: Ratio) -> dict[str, object]:
    """Nothing about an estimate is exact or proved."""
    return {"exact": None, "value": (number_json(number) or {})["value"]}


def replay_text(replay: Replay) -> str:
    instance = replay.instance
    size = f"{counted(len(instance.items), 'item')} in {counted(instance.steps, 'step')}"
    lines = [
        f"{printable(replay.title)} on {instance.variant}, {size}",
        f"ratio  {exact_and_decimal(replay.ratio)}",
    ]
    if not replay.eps and any(isinstance(item.weight, WithEps) for item in instance.items):
        lines[-1] += ", as eps tends to 0"
    lines += assumes_lines(replay.assumes)
    if replay.eps:
        lines.append(f"Logarithms and samples need real weights, so eps was set to {replay.eps:g}.")
    if sampling := replay.sampling:
        ratio, gain = (" to ".join(map(decimal, ends)) for ends in (sampling.ratio, sampling.gain))
        lines += [
            f"This is an estimate from {sampling.samples} samples with seed {sampling.seed}.",
            f"{sampling.confidence:.0%} confidence interval: ratio {ratio}, expected gain {gain}",
        ]
    return "\n".join([*lines, *[SCALED] * replay.scaled, "", timeline(replay)])


def timeline(replay: Replay, limit: Sequence[Exact] | None = None) -> str:
    """One bar for each item, marked O where OPT collects it, and A or a probability where ALG does."""
    items = replay.instance.items
    steps = range(min((item.first for item in items), default=1), replay.instance.steps + 1)
    expected = f"expects to gain {brief(replay.gain)}"
    if len(items) > MOST_ROWS or steps.stop - steps.start > MOST_COLUMNS:
        gain = expected if replay.picks is None else f"gains {replay.gain}"
        totals = f"ALG {gain}\n{replay.opponent} gains {replay.opt}"
        return f"{totals}\nToo large for a timeline; --json lists the picks."
    if replay.picks is None:
        marks = {Pick(step, item): _mark(p, replay) for step, item, p in replay.chances}
        legend = (
            f"ALG collects with these {'frequencies' if replay.sampling else 'probabilities'} and {expected}"
        )
    else:
        marks = dict.fromkeys(replay.picks, "A")
        legend = f"A: ALG collects {_names(replay.picks)} and gains {replay.gain}"
    for pick in replay.opt_picks:
        marks[pick] = marks.get(pick, "") + ("─O" if replay.picks is None and pick in marks else "O")
    width = max(4, len(str(steps.stop)) + 1, *(len(mark) + 2 for mark in marks.values()))

    def bar(item: Entry) -> str:
        return "".join(
            f"─{marks.get(Pick(step, item.name), '')}".ljust(width, "─")
            if item.first <= step <= item.last
            else " " * width
            for step in steps
        )

    rows = [["item", "weight", "".join(f" {step}".ljust(width) for step in steps), "limit" * bool(limit)]]
    rows += [
        [item.name, str(item.weight), bar(item), str(limit[at]) if limit else ""]
        for at, item in enumerate(items)
    ]
    other = f"OTHER, which is {printable(replay.versus)}," if replay.versus else "OPT"
    optimal = f"O: {other} collects {_names(replay.opt_picks)} and gains {replay.opt}"
    hint = [_ONLY_WAITED] if replay.picks == () else []
    return "\n".join([columns(rows, right=[1]), "", legend, optimal, *hint])


def _mark(probability: Exact, replay: Replay) -> str:
    fits = probability.is_rational and is_short(probability, _LONGEST_MARK)
    return str(probability) if fits and not replay.sampling else f"{float(probability):.3f}"


def _names(picks: Sequence[Pick]) -> str:
    return printable(", ".join(pick.item for pick in picks)) or "nothing"
