"""Runs the commands and examples of each page, in order, in a folder of their own.

A `console` block holds `$ whacamole …` lines, each followed by its output, where `...` stands for omitted
text. A block whose first line is a comment with a file name is written to that file. Other `python` blocks
are run. The commands in `sh` blocks take too long, and are only parsed.
"""

import re
import runpy
import shlex
import shutil
from fractions import Fraction
from pathlib import Path

import click
import pytest
from support import run

from whacamole import replay
from whacamole.cli import program

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def matches(expected, printed):
    lines = [line.rstrip() for line in expected.strip("\n").splitlines()]
    pattern = "".join(
        r"(?:.*\n)*?" if line.strip() == "..." else ".*".join(map(re.escape, line.split("..."))) + "\n"
        for line in lines
    )
    return re.fullmatch(pattern, "".join(line.rstrip() + "\n" for line in printed.strip("\n").splitlines()))


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_examples_do_what_the_page_says(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in BLOCK.findall(page.read_text()):
        if file := re.match(r"# ([\w-]+\.\w+)\n", text):
            Path(file[1]).write_text(text if language == "python" else text[file.end() :])
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "console":
            for example in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                command, _, expected = example.partition("\n")
                name, *arguments = shlex.split(command.removeprefix("uv run "), comments=True)
                result = run(*arguments)
                printed = result.stderr if result.exit_code == 2 else result.stdout
                assert name == "whacamole"
                assert result.exit_code < 4, result.stderr
                assert matches(expected, printed), f"$ {command}\n{printed}"


def test_the_long_commands_use_options_that_exist():
    scripts = [
        text for page in PAGES for language, text in BLOCK.findall(page.read_text()) if language == "sh"
    ]
    lines = re.findall(r"^(?:uv run )?whacamole (.*)", "".join(scripts), flags=re.MULTILINE)
    assert len(lines) > 5
    for line in lines:
        name, *arguments = shlex.split(line, comments=True)
        program.get_command(click.Context(program), name).make_context(name, arguments).close()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text())):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"({name_of(page)})" not in PAGES[0].read_text()] == []


def test_the_site_lists_every_page():
    listed = re.findall(r'"([\w/-]+\.md)"', (ROOT / "docs" / "site.toml").read_text())
    assert sorted(listed) == sorted(
        ["index.md", *(name_of(page).removeprefix("docs/") for page in PAGES[1:])]
    )


def test_the_results_link_every_certificate():
    results = (ROOT / "docs" / "results.md").read_text()
    shipped = {name_of(path).removeprefix("docs/") for path in (ROOT / "docs/certificates").rglob("*.json")}
    assert set(re.findall(r"\((certificates/.*?\.json)\)", results)) == shipped


def test_the_page_of_limits_is_current():
    script = runpy.run_path(ROOT / "scripts" / "limits_page.py")
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "Run scripts/limits_page.py."


def test_the_formula_for_lasting_items_agrees_with_a_replay():
    example = runpy.run_path(ROOT / "docs" / "examples" / "lasting_items.py")
    assert replay("uni-rand", example["instance"](6)).ratio == example["ratio"](6, Fraction(1))
    assert [round(example["ratio"](n), 3) for n in (10, 100, 1000)] == [1.713, 1.935, 1.99]


def test_the_notebook_runs_and_prints_what_it_shows(tmp_path):
    import nbclient
    import nbformat

    def printed(notebook):
        return ["".join(each.get("text", "") for each in cell.get("outputs", ())) for cell in notebook.cells]

    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    shown = printed(notebook)
    nbclient.execute(notebook, cwd=str(tmp_path))
    assert printed(notebook) == shown
    assert "has a ratio of at most 9/5 on every instance of fifo" in "".join(shown)
