"""A replay as one HTML page that steps through the run. It loads nothing from elsewhere."""

import base64
import hashlib
from collections.abc import Iterable, Iterator, Mapping
from importlib.resources import files
from string import Template

from whacamole.models.numbers.exact import ZERO, Exact
from whacamole.render.media.escape import xml_text
from whacamole.render.media.figure import Figure, length, typeset
from whacamole.render.media.svg import svg
from whacamole.render.timeline import Timeline, brief, verdict

_LONGEST_NUMBER = 40
# A probability that is made with logarithms cannot always be proved to be 0.
_NEVER = 1e-30


def page(timeline: Timeline, memories: Mapping[int, tuple[str, ...]] | str, title: str | None) -> str:
    """`memories` gives the lines of the memory after each call, or says why there are none."""
    figure, replay = timeline.figure(title), timeline.replay
    template, style, script = (
        files(__package__).joinpath(f"page.{suffix}").read_text(encoding="utf-8")
        for suffix in ("html", "css", "js")
    )
    return Template(template).substitute(
        title=xml_text(title or timeline.title),
        verdict=xml_text(verdict(replay)),
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        picture=svg(figure),
        top=_share(timeline.top - 16 - figure.top, figure.height),
        height=_share(timeline.bottom - timeline.top + 17, figure.height),
        width=_share(timeline.column_width, figure.width),
        steps="\n".join(_steps(timeline, figure, memories)),
    )


def _share(part: float, whole: float) -> str:
    return f"{length(100 * part / whole)}%"


def _steps(
    timeline: Timeline, figure: Figure, memories: Mapping[int, tuple[str, ...]] | str
) -> Iterator[str]:
    gain = opt = ZERO
    for step in filter(None, timeline.columns):
        gain += timeline.gains.get(step, ZERO)
        opt += timeline.opt_gains.get(step, ZERO)
        picks = [_with_chance(name, chance) for when, name, chance in timeline.chances if when == step]
        opt_picks = [xml_text(name) for when, name in timeline.replay.opt_picks if when == step]
        expected = " in expectation" * timeline.is_randomized
        panels = [
            _panel("pending", "Pending for ALG", _listed(_pending(timeline, step))),
            _panel("alg", "ALG collects", f"{_listed(picks)}<p>{_number(gain)} so far{expected}</p>"),
            _panel(
                "opt",
                f"{timeline.replay.opponent} collects",
                f"{_listed(opt_picks)}<p>{_number(opt)} so far</p>",
            ),
        ]
        if isinstance(memories, str):
            panels.append(_panel("memory", "Memory", f"<p>{xml_text(memories)}</p>"))
        else:
            panels += [
                _panel("memory before", "Memory before", _memory(memories, step - 1)),
                _panel("memory after", "Memory after", _memory(memories, step)),
            ]
        yield (
            f'<section class="step" data-step="{step}" data-left="{timeline.start(step) / figure.width:.4%}">'
            f"<h2>Step {step}</h2>{''.join(panels)}</section>"
        )


def _pending(timeline: Timeline, step: int) -> Iterator[str]:
    for item in timeline.items:
        if item.first <= step <= item.last and float(chance := timeline.still_pending(item, step)) > _NEVER:
            notes = [f"weight {_number(item.weight)}", *["new"] * (item.first == step)]
            notes += ["last chance"] * (item.last == step)
            yield f"{_with_chance(item.name, chance)} <small>{', '.join(notes)}</small>"


def _with_chance(name: str, chance: Exact) -> str:
    return xml_text(name) + (
        "" if float(chance) == 1 else f" <small>with probability {_number(chance)}</small>"
    )


def _number(number: Exact) -> str:
    return f'<span title="{xml_text(typeset(number))}">{xml_text(brief(number, _LONGEST_NUMBER))}</span>'


def _memory(memories: Mapping[int, tuple[str, ...]], step: int) -> str:
    latest = max((when for when in memories if when <= step), default=0)
    return _listed((f"<code>{xml_text(line)}</code>" for line in memories.get(latest, ())), "empty")


def _listed(entries: Iterable[str], otherwise: str = "nothing") -> str:
    listed = "".join(f"<li>{entry}</li>" for entry in entries)
    return f"<ul>{listed}</ul>" if listed else f'<p class="none">{otherwise}</p>'


def _panel(kind: str, heading: str, content: str) -> str:
    return f'<div class="panel {kind}"><h3>{heading}</h3>{content}</div>'
