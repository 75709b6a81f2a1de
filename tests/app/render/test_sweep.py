"""Tables that sweep a constant, the names of their rows, and the titles of figures."""

import csv
import io
from fractions import Fraction
from functools import partial

import pytest
from support import refusal, run, run_json
from typesetting import pdflatex, svg_elements, svg_texts

from whacamole import InputError, bound, draw, earliest, heaviest, table, tune, worst_case

SMALL = {"on": "fifo", "items": 2, "workers": 1}
TABLE = ("table", "edf", "greedy", "--on", "fifo", "--items", 2, "--workers", 1)


def threshold(pending, *, c=Fraction(1, 2), bars=(Fraction(1), Fraction(1)), keen=True):
    return earliest(pending, at_least=c * bars[0] * heaviest(pending).weight) if keen else heaviest(pending)


def names(result):
    return [line.split("  ")[0] for line in str(result).splitlines()[3:]]


def test_a_row_for_each_value_in_each_format():
    arguments = (*TABLE, "--sweep", "c=1/2, 3/4,0.75")
    rows = run_json(*arguments)["rows"]
    assert [row["label"] for row in rows] == ["edf (c = 1/2)", "edf (c = 3/4)", "greedy"]
    assert [row["ratio"]["exact"] for row in rows] == ["2", "7/4", "2"]
    for name in ("text", "markdown", "latex"):
        assert "c = 3/4" in run(*arguments, "--format", name).stdout
    lines = csv.DictReader(io.StringIO(run(*arguments, "--format", "csv").stdout))
    assert [(line["algorithm"], line["constants"]) for line in lines][1] == ("edf", "c = 3/4")


def test_sweeps_of_members_and_switches_multiply():
    result = table(threshold, sweep={"bars[0]": [1, 1.5], "keen": "true,false"}, **SMALL)
    assert names(result)[2] == "threshold (keen = true, bars[0] = 3/2)"
    assert len(result.rows) == 4
    assert result.rows[2].ratio == worst_case("edf", parameters={"c": "3/4"}, **SMALL).ratio


def test_rows_never_look_alike():
    settings = [threshold, partial(threshold, c=Fraction(3, 4))]
    assert names(table(settings, **SMALL)) == ["threshold (c = 1/2)", "threshold (c = 3/4)"]
    rules = [lambda pending: pending[0], lambda pending: heaviest(pending)]
    assert names(table(rules, **SMALL)) == ["<lambda> #1", "<lambda> #2"]
    named = table({"first": rules[0], "best": "greedy"}, **SMALL)
    assert [(row.algorithm, row.claimed) for row in named.rows] == [("first", None), ("best", 2)]


def test_the_plot_has_a_curve_for_each_rule_and_variant(tmp_path):
    result = table(
        {"<a&b>": "edf", "greedy": "greedy"}, on=["fifo", "set"], items=2, sweep={"c": "0.1,0.5,0.7"}
    )
    result.save_plot(plot := tmp_path / "plot.svg")
    texts = svg_texts(plot.read_text())
    assert {"<a&b> on fifo", "<a&b> on set", "greedy on fifo", "open marks: higher, or unbounded"} <= set(
        texts
    )
    # One for each point, two for a rule without the constant, and one in each line of the legend.
    assert len(svg_elements(plot.read_text(), "polygon")) == 2 * 3 + 2 * 2 + 4
    run(*TABLE, "--sweep", "c=1/2", "--plot", tmp_path / "plot.tex", "--title", "50% & more")
    assert r"50\% \& more" in (tmp_path / "plot.tex").read_text()
    pdflatex(tmp_path / "plot.tex")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--sweep", "c"], "gives no value"),
        (["--sweep", "c="], "needs 1 to"),
        (["--sweep", "c=1/2,x"], "'x'"),
        (["--sweep", "d=1"], "has a constant 'd'"),
        (["--sweep", "c=1/2", "--set", "c=1/3"], "both set and swept"),
        (["--plot", "plot.svg"], "needs a sweep"),
        (["--sweep", "c=1/2", "--plot", "plot.png"], ".svg, .tex"),
        (["--title", "x"], "belongs to a plot"),
    ],
)
def test_bad_input(options, cause):
    assert cause in refusal(*TABLE, *options)


def test_bad_input_in_python():
    for arguments, cause in [
        ({"sweep": "c=1"}, "not a dict"),
        ({"sweep": {"bars": "1,2"}}, r"bars\[0\]"),
        ({"sweep": {"keen": [True]}, "plot": "plot.svg"}, "through numbers"),
    ]:
        with pytest.raises(InputError, match=cause):
            table(threshold, **arguments, **SMALL)


@pytest.fixture(scope="module")
def savers():
    """For each kind of figure, a function that writes it with a title."""
    return [
        lambda path, title: draw("edf", [(2, 1, 1), (3, 1, 2)], title=title).save(path),
        bound(on="queue", items=2).strategy.save,
        table("edf", sweep={"c": "1/2,3/5"}, **SMALL).save_plot,
        tune("edf", landscape=True, grid=2, hunt=0, **SMALL).save_plot,
    ]


def test_a_title_can_be_changed_or_removed(savers, tmp_path):
    for save in savers:
        texts = {}
        for title in (None, "", "<mine>"):
            save(path := tmp_path / "figure.svg", title=title)
            texts[title] = svg_texts(path.read_text())
        assert texts["<mine>"] == ["<mine>", *texts[""]] and texts[None][1:] == texts[""]
