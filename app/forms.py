"""Which renderer gives each result each of its forms. Results come here through `models/shown.py`."""

from collections.abc import Callable
from contextlib import suppress
from html import escape
from typing import Any

from whacamole.certificates.lower_bounds import bound_certificate
from whacamole.models.replay.outcome import Replay
from whacamole.models.results.bound import Bound, BoundStrategy
from whacamole.models.results.check import Check
from whacamole.models.results.proof import Proof
from whacamole.models.results.regression import Regression
from whacamole.models.results.table import Table
from whacamole.models.results.tree_strategy import TreeStrategy
from whacamole.models.results.tuning import Tuning
from whacamole.models.results.worst_case import Hunt, WorstCase, WorstWeights
from whacamole.models.shown import Captioned
from whacamole.models.strategies.adaptive_witness import AdaptiveWitness
from whacamole.render.bound import bound_strategy_json, bound_strategy_text, bound_text
from whacamole.render.check import check_text
from whacamole.render.landscape import landscape_figure
from whacamole.render.local import hunt_text, optimize_text
from whacamole.render.media.escape import NO_MATHEMATICS
from whacamole.render.media.figure import Figure
from whacamole.render.media.svg import svg
from whacamole.render.media.tikz import tikz
from whacamole.render.proof import proof_text
from whacamole.render.regress import regression_text
from whacamole.render.replay import replay_text
from whacamole.render.strategy_graph import strategy_graph
from whacamole.render.strategy_tree import strategy_figure
from whacamole.render.sweep import sweep_figure
from whacamole.render.table import file_format, renderer, table_file, table_html
from whacamole.render.timeline import Timeline, TooLargeError
from whacamole.render.tune import tuning_text
from whacamole.render.worst_case import worst_case_text


def _figure(result: object, title: str | None = None) -> Figure | None:
    match result:
        case Replay():
            with suppress(TooLargeError):
                return Timeline(result).figure(title)
        case WorstCase() | Proof():
            return _figure(result.replay)
        case Tuning() if result.landscape:
            return landscape_figure(result, title)
        case Table():
            return sweep_figure(result, title)
        case Bound():
            return _figure(result.strategy)
        case TreeStrategy():
            return strategy_figure(result.tree, title)
    return None


def _captioned(result: Captioned) -> str:
    text, picture = str(result), result._repr_svg_()
    caption = text.partition("\n\n")[0] if picture else text
    return f"<div class='{NO_MATHEMATICS}'><pre>{escape(caption)}</pre>{picture or ''}</div>"


_RENDERERS: dict[str, dict[type, Callable[..., Any]]] = {
    "text": {
        Bound: bound_text,
        BoundStrategy: bound_strategy_text,
        Check: check_text,
        Hunt: hunt_text,
        Proof: proof_text,
        Regression: regression_text,
        Replay: replay_text,
        Table: lambda table, name="text": renderer(name)(table),
        Tuning: tuning_text,
        WorstCase: worst_case_text,
        WorstWeights: optimize_text,
    },
    "html": {Captioned: _captioned, Table: table_html},
    "svg": {object: lambda *asked: (figure := _figure(*asked)) and svg(figure)},
    "tikz": {object: lambda *asked: (figure := _figure(*asked)) and tikz(figure)},
    "file": {Table: lambda table, path, name: table_file(table, file_format(path, name))},
    "json": {BoundStrategy: bound_strategy_json},
    "certificate": {BoundStrategy: bound_certificate},
    "graph": {AdaptiveWitness: strategy_graph, BoundStrategy: strategy_graph},
}


def render(form: str, result: object, *options: object) -> Any:
    renderers = _RENDERERS[form]
    return next(renderers[kind] for kind in type(result).__mro__ if kind in renderers)(result, *options)
