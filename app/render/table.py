"""A table of worst cases as text, JSON, Markdown, LaTeX, CSV and HTML."""

import csv
import io
import os
from collections.abc import Callable, Sequence

from whacamole.models.errors import check_choice
from whacamole.models.files.atomic import check_writable
from whacamole.models.files.cells import safe_cell
from whacamole.models.files.formats import format_of
from whacamole.models.numbers.decimals import decimal
from whacamole.models.numbers.exact import Exact
from whacamole.models.protocol.constants import settings_text, single_numbers, titled
from whacamole.models.results.table import Row, Table
from whacamole.render.assumes import assumes_lines
from whacamole.render.media.escape import NO_MATHEMATICS, latex_text, markdown_text, xml_text
from whacamole.render.media.figure import typeset
from whacamole.render.media.numbers import number_json
from whacamole.render.media.text import columns, printable
from whacamole.render.media.tikz import alone_or_input
from whacamole.render.worst_case import scope, worst_case_json

HEADINGS = ("algorithm", "variant", "worst ratio", "exact", "reached", "witness", "claimed")

_FLUSH_RIGHT = (2, 5)
_SUFFIXES = {".txt": "text", ".md": "markdown", ".tex": "latex", ".csv": "csv"}


def table_json(table: Table) -> dict[str, object]:
    rows = [
        {
            **worst_case_json(row),
            "label": label(row, str),
            "claimed": number_json(row.claimed),
            "source": row.source,
        }
        for row in table.rows
    ]
    return {
        "complete": table.complete,
        "assumes": list(table.assumes),
        "sweep": list(table.sweep),
        "rows": rows,
    }


def label(row: Row, spell: Callable[[Exact], str] = typeset, without: str | None = None) -> str:
    """The algorithm with the constants that tell the row from others, as in `edf (c = 1/2)`."""
    settings = {**row.parameters, **single_numbers(row.parameters)}
    values = {name: settings[name] for name in row.named if name != without}
    return titled(
        row.algorithm, {name: spell(at) if isinstance(at, Exact) else at for name, at in values.items()}
    )


def _reached(row: Row) -> str:
    if not row.complete:
        return "incomplete"
    if not isinstance(row.ratio, Exact):
        return ""
    return "attained" if row.attained else "approached"


def _cells(row: Row, spell: Callable[[Exact], str] = str) -> list[str]:
    claim = (
        "" if row.claimed is None else decimal(row.claimed) + (" exceeded" if row.ratio > row.claimed else "")
    )
    return [
        label(row, spell),
        row.variant,
        decimal(row.ratio),
        spell(row.ratio) if isinstance(row.ratio, Exact) else "",
        _reached(row),
        str(
            row.strategy.most_items if row.strategy else len(row.replay.instance.items) if row.replay else ""
        ),
        claim,
    ]


def _typeset_rows(table: Table, escape: Callable[[str], str]) -> list[list[str]]:
    rows: list[Sequence[str]] = [HEADINGS, *(_cells(row, typeset) for row in table.rows)]
    return [[escape(cell) for cell in row] for row in rows]


def caption(table: Table) -> str:
    if not table.rows:
        return "incomplete: stopped before the first search"
    adversaries = dict.fromkeys(f"{row.adversary} adversary" for row in table.rows if row.randomized)
    rivals = dict.fromkeys(f"versus {row.versus} in place of OPT" for row in table.rows if row.versus)
    scopes = "; ".join(
        [
            *dict.fromkeys(map(scope, table.rows)),
            *table.constants,
            *adversaries,
            *rivals,
            *assumes_lines(table.assumes),
        ]
    )
    return (
        f"every instance of {scopes}"
        if table.complete
        else f"incomplete: stopped early on instances of {scopes}"
    )


def table_text(table: Table) -> str:
    body = columns([HEADINGS, *map(_cells, table.rows)], right=_FLUSH_RIGHT)
    return f"{printable(caption(table))}\n\n{body}"


def table_markdown(table: Table) -> str:
    headings, *rows = _typeset_rows(table, markdown_text)
    rule = ["---:" if at in _FLUSH_RIGHT else "---" for at in range(len(HEADINGS))]
    lines = [f"| {' | '.join(row)} |" for row in (headings, rule, *rows)]
    return "\n".join([markdown_text(caption(table)), "", *lines])


def table_latex(table: Table) -> str:
    """A tabular that needs no package."""
    headings, *rows = (" & ".join(row) + r" \\" for row in _typeset_rows(table, latex_text))
    alignment = "".join("r" if at in _FLUSH_RIGHT else "l" for at in range(len(HEADINGS)))
    notes = [
        rf"\multicolumn{{{len(HEADINGS)}}}{{l}}{{\footnotesize {latex_text(note)}}} \\"
        for note in caption(table).split("; ")
    ]
    lines = [r"\hline", headings, r"\hline", *rows, r"\hline", *notes]
    return "\n".join([rf"\begin{{tabular}}{{{alignment}}}", *lines, r"\end{tabular}"])


def table_csv(table: Table) -> str:
    """One value in each cell. Each row says what was searched, since there is no caption."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(
        [
            "algorithm",
            "variant",
            "ratio",
            *HEADINGS[3:],
            "exceeded",
            "source",
            "constants",
            "scope",
            "adversary",
            *["versus"] * any(row.versus for row in table.rows),
            *["assumes"] * bool(table.assumes),
        ]
    )
    for row in table.rows:
        _, variant, ratio, exactly, reached, witness, _ = _cells(row)
        claim = (
            ["", ""] if row.claimed is None else [decimal(row.claimed), str(row.ratio > row.claimed).lower()]
        )
        constants = settings_text(row.parameters)
        notes = map(
            _text_cell, (row.source or "", constants, scope(row), row.adversary, *filter(None, [row.versus]))
        )
        assumes = [_text_cell(" ".join(row.assumes))] * bool(table.assumes)
        writer.writerow(
            [
                _text_cell(row.algorithm),
                variant,
                ratio,
                _text_cell(exactly),
                reached,
                witness,
                *claim,
                *notes,
                *assumes,
            ]
        )
    return text.getvalue().removesuffix("\n")


def _text_cell(text: str) -> str:
    return safe_cell(printable(text))


def table_html(table: Table) -> str:
    lines = [f"<caption>{xml_text(caption(table))}</caption>"]
    for number, row in enumerate(_typeset_rows(table, xml_text)):
        tag = "td" if number else "th"
        cells = [
            f'<{tag} style="text-align: {"right" if at in _FLUSH_RIGHT else "left"}">{cell}</{tag}>'
            for at, cell in enumerate(row)
        ]
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return "\n".join([f'<table class="{NO_MATHEMATICS}">', *lines, "</table>"])


def renderer(name: str) -> Callable[[Table], str]:
    known = {"text": table_text, "markdown": table_markdown, "latex": table_latex, "csv": table_csv}
    check_choice("format", name, known)
    return known[name]


def file_format(path: str | os.PathLike[str], chosen: str | None) -> str:
    """The format for a file that can be written: the chosen one, or else that of its suffix."""
    if chosen is None:
        return format_of(path, _SUFFIXES)
    check_writable(path)
    return chosen


def table_file(table: Table, name: str) -> str:
    text = renderer(name)(table)
    if name == "latex":
        return alone_or_input(text, "array")
    # Excel reads CSV as UTF-8 only after a byte-order mark.
    return "\ufeff" * (name == "csv" and not text.isascii()) + text + "\n"
