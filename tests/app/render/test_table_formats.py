"""`table` as Markdown, LaTeX, CSV and HTML."""

import csv
import dataclasses
import io
from xml.etree import ElementTree

import pytest
from support import refusal, run
from typesetting import AWKWARD_NAMES, pdflatex

from whacamole import table
from whacamole.render.media.text import printable

SMALL = ("table", "edf", "fifo-que-eh", "--on", "fifo", "--items", 2, "--workers", 1)


@pytest.fixture(scope="module")
def awkward():
    plain = table("edf", on="queue", items=2, workers=1)
    rows = [dataclasses.replace(plain.rows[0], algorithm=name) for name in AWKWARD_NAMES]
    return dataclasses.replace(plain, rows=tuple(rows))


def test_markdown():
    lines = run(*SMALL, "--format", "markdown", "--set", "c=1/phi").stdout.splitlines()
    assert lines[0] == "every instance of up to 2 items and 4 steps, all real weights; c = 1/phi"
    assert lines[3] == "| --- | --- | ---: | --- | --- | ---: | --- |"
    assert lines[4].startswith("| edf (c = (√5−1)/2) | fifo | 1.6180340 | (1+√5)/2 | ")


def test_csv_has_one_value_in_each_cell():
    edf, fifo = csv.DictReader(io.StringIO(run(*SMALL, "--format", "csv").stdout))
    assert (edf["ratio"], edf["exact"], edf["claimed"]) == ("1.6180340", "'(1+sqrt(5))/2", "")
    assert (fifo["claimed"], fifo["exceeded"]) == ("1.8000000", "false")
    assert fifo["scope"].startswith("up to 2 items")


@pytest.mark.parametrize(("name", "format"), [("t.md", "markdown"), ("t.CSV", "csv"), ("t.tex", "latex")])
def test_the_suffix_chooses_the_format(tmp_path, name, format):
    assert run(*SMALL, "-o", tmp_path / name).stdout == run(*SMALL).stdout
    assert run(*SMALL, "--format", format).stdout.strip() in (tmp_path / name).read_text(encoding="utf-8")


def test_the_adversary_of_a_randomized_algorithm_is_named():
    result = table("uni-rand", on="set+uniform", items=2, adversary="adaptive")
    assert result.render("markdown").splitlines()[0].endswith("; adaptive adversary")
    (row,) = csv.DictReader(io.StringIO(result.render("csv")))
    assert (row["witness"], row["adversary"]) == ("2", "adaptive")


def test_bad_formats_are_refused_before_the_search(tmp_path):
    slow = ("table", "--items", 16)
    assert "Did you mean latex?" in refusal(*slow, "--format", "latx")
    assert ".md" in refusal(*slow, "-o", tmp_path / "t.pdf")
    assert "folder" in refusal(*slow, "-o", tmp_path / "absent" / "t.md")
    assert "Keep one" in refusal(*slow, "--format", "csv", "--json")
    assert not list(tmp_path.iterdir())


def test_names_stay_text_in_latex(tmp_path, awkward):
    awkward.save(tmp_path / "table.tex")
    pdflatex(tmp_path / "table.tex")
    paper = tmp_path / "paper.tex"
    paper.write_text(rf"\documentclass{{article}}\begin{{document}}{awkward.render('latex')}\end{{document}}")
    pdflatex(paper)


def test_names_stay_text_in_a_spreadsheet(tmp_path, awkward):
    awkward.save(tmp_path / "table.csv")
    text = (tmp_path / "table.csv").read_text(encoding="utf-8")
    assert text.startswith("\ufeff")
    names = [row[0] for row in csv.reader(io.StringIO(text))][1:]
    assert [name.removeprefix("'") for name in names] == [printable(name) for name in AWKWARD_NAMES]
    assert "'=1+1" in names


def test_names_stay_text_in_a_notebook(awkward):
    rows = ElementTree.fromstring(awkward._repr_html_()).findall("tr")[1:]
    assert [row[0].text for row in rows] == [printable(name) for name in AWKWARD_NAMES]


def test_a_claim_against_the_oblivious_adversary_is_not_held_against_the_adaptive_one():
    size = {"on": "set+decremental+uniform", "items": 3}
    assert float(table("uni-rand", **size).rows[0].claimed) == pytest.approx(1.5819767)
    assert table("uni-rand", adversary="adaptive", **size).rows[0].claimed is None
