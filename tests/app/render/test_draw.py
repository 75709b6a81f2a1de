"""`draw`: what the pictures show, that LaTeX and a browser can read them, and that names stay text."""

import contextvars
import dataclasses
import itertools
from collections import deque

import pytest
from support import ROOT, instance, refusal, run, run_json
from typesetting import AWKWARD_NAMES, installed, pdflatex, svg_elements, svg_texts

from whacamole import AlgorithmError, Entry, Exact, InputError, Instance, draw, write_instance
from whacamole.models.item import Item
from whacamole.models.limits import PICTURE_COLUMNS, PICTURE_ITEMS
from whacamole.render.media.text import printable
from whacamole.render.page.memory import memory_lines
from whacamole.render.timeline import brief

WITNESS = instance(
    "queue+decremental", (304, 1, 1), (527, 1, 1), (405, 1, 3), (405, 1, 3), (406, 1, 4), (528, 1, 5)
)
AWKWARD = Instance(tuple(Entry(name, Exact(at), 1, at) for at, name in enumerate(AWKWARD_NAMES, 1)))


def hoarder(pending, memory):
    memory[AWKWARD_NAMES[0]] = [*pending, AWKWARD_NAMES[1]]
    return pending[0]


hoarder.__name__ = "</title>" + AWKWARD_NAMES[0]


def marks(svg, tag):
    """(item, step) of each mark, read from the picture by position, without the legend's."""
    labels = [(each.text, float(each.get("x")), float(each.get("y"))) for each in svg_elements(svg, "text")]
    heading = next(y for text, _, y in labels if text == "item")
    names = {y: text for text, x, y in labels if x == labels[2][1] and y > heading}
    steps = {x: text.removeprefix("step ") for text, x, y in labels[4:] if y == heading}
    found = []
    for mark in svg_elements(svg, tag)[:-1]:
        x, y = (
            (mark.get("cx"), mark.get("cy")) if tag == "circle" else mark.get("points").split()[0].split(",")
        )
        row, column = (
            min(names, key=lambda at: abs(at - float(y))),
            min(steps, key=lambda at: abs(at - float(x))),
        )
        found.append((int(steps[column]), names[row]))
    return sorted(found)


def test_the_marks_are_the_picks():
    drawing = draw("dec-que-efh", WITNESS)
    assert marks(drawing.svg, "circle") == [(1, "a"), (2, "e"), (3, "f")]
    assert marks(drawing.svg, "polygon") == list(drawing.replay.opt_picks)
    assert {"OPT/ALG = 2271/1238 ≈ 1.8344103", "= 1238", "= 2271", "527"} <= set(svg_texts(drawing.svg))


def test_the_picture_in_the_readme_is_current():
    picture = ROOT / "docs/images/counterexample.svg"
    assert picture.read_text(encoding="utf-8") == draw("dec-que-efh", WITNESS).svg


def test_marks_are_shaded_by_their_probability():
    drawing = draw("uni-rand", instance("queue", (1, 1, 1), (1, 1, 2), (1, 1, 2), (1, 3, 3)))
    shares = [text for text in svg_texts(drawing.svg) if text.endswith("%")]
    assert shares == ["33%", "33%", "50%", "33%", "50%", "100%"]
    reds = [int(mark.get("fill")[1:3], 16) for mark in svg_elements(drawing.svg, "circle")]
    assert reds[1] > reds[2] > reds[5]
    assert 'with probability <span title="2/3">' in drawing.html


def test_a_ratio_with_eps_is_marked_as_a_limit(tmp_path):
    drawing = draw("fifo-que-eh", "fifo-que-eh-tight-1")
    assert "OPT/ALG → 9/5 = 1.8 as ε → 0" in svg_texts(drawing.svg)
    drawing.save(tmp_path / "figure.tex")
    pdflatex(tmp_path / "figure.tex")


def test_idle_stretches_take_one_column():
    drawing = draw("greedy", instance("queue", (1, 1, 2), (2, 10**9, 10**9 + 1)))
    assert svg_texts(drawing.svg).count("…") == 1
    assert marks(drawing.svg, "circle") == [(1, "a"), (10**9, "b")]


@pytest.mark.parametrize(
    ("algorithm", "weights", "shown"),
    [
        (lambda pending: None, (1, 1), "OPT/ALG is unbounded"),
        ("greedy", (2, 1), "OPT/ALG = 1"),
        ("greedy", (4, 5), "OPT/ALG = 9/5 = 1.8"),
        ("greedy", (1, "phi"), "OPT/ALG = (1+√5)/2 ≈ 1.618034"),
        ("greedy", (10**30, 10**30 + 1), "OPT/ALG ≈ 2"),
    ],
)
def test_the_ratio_is_exact_or_says_that_it_is_not(algorithm, weights, shown):
    assert shown in svg_texts(draw(algorithm, instance("queue", (weights[0], 1, 1), (weights[1], 1, 2))).svg)


def test_long_numbers_are_rounded_beyond_the_range_of_floats():
    assert [brief(Exact(3 * 10**400)), brief(Exact(1, 4 * 10**400))] == ["≈3e400", "≈2.5e-401"]


def test_constants_that_were_set_are_named():
    assert svg_texts(draw("edf", WITNESS, parameters={"c": "1/2"}).svg)[0].startswith("edf (c = 1/2) on")


def test_names_stay_text_in_svg_and_tikz(tmp_path):
    drawing = draw(hoarder, AWKWARD)
    assert {printable(name) for name in AWKWARD_NAMES} <= set(svg_texts(drawing.svg))
    drawing.save(tmp_path / "figure.tex")
    pdflatex(tmp_path / "figure.tex")


@pytest.mark.slow
def test_the_largest_picture_compiles_and_a_larger_one_is_refused(tmp_path):
    spans = [(at % PICTURE_COLUMNS + 1,) * 2 for at in range(PICTURE_ITEMS + 1)]
    items = [(10**13 + at, *span) for at, span in enumerate(spans)]
    draw("greedy", instance("queue", *items[:-1])).save(tmp_path / "figure.tex")
    pdflatex(tmp_path / "figure.tex")
    with pytest.raises(InputError, match="A picture holds"):
        draw("greedy", instance("queue", *items))


def test_the_command_writes_each_file_or_none(tmp_path):
    write_instance(WITNESS, file := tmp_path / "witness.json")
    assert ".svg" in refusal("draw", "edf", file, "-o", tmp_path / "a.svg", "-o", tmp_path / "a.png")
    assert "folder" in refusal("draw", "edf", file, "-o", tmp_path / "absent" / "a.svg")
    assert list(tmp_path.iterdir()) == [file]
    assert run("draw", "edf", file, "-o", tmp_path / "a.svg", "-o", tmp_path / "a.html").exit_code == 0
    assert (tmp_path / "a.svg").read_text(encoding="utf-8") == draw("edf", WITNESS).svg
    assert (tmp_path / "a.html").read_text(encoding="utf-8").startswith("<!DOCTYPE html>")
    assert run_json("draw", "edf", file, "-o", tmp_path / "a.tex")["written"] == [str(tmp_path / "a.tex")]


def test_a_page_never_shows_the_memory_of_another_run():
    calls = contextvars.ContextVar("unseen", default=itertools.count()).get  # noqa: B039

    def fickle(pending, memory):
        return pending[0 if next(calls()) else -1]

    with pytest.raises(AlgorithmError, match="not deterministic"):
        draw(fickle, WITNESS)


def test_memory_names_its_items():
    @dataclasses.dataclass
    class Stage:
        heavy: Item

    item, loop = Item(1), []
    loop.append(loop)
    memory = {"stage": Stage(item), item: {2: deque([Exact(1, 2)])}, "seen": {item}, "loop": loop}
    lines = ("stage: Stage(heavy=a)", "a: {2: [1/2]}", "seen: {a}", "loop: […]")
    assert memory_lines(memory, lambda _: "a") == lines


@pytest.fixture(scope="module")
def browser():
    chromium = installed("chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])


@pytest.mark.parametrize("font", ["DejaVu Sans", "Liberation Sans"])
def test_no_title_is_cut_off(browser, font):
    page = browser.new_page()
    for title in ("Worst ratio of rules.py:modified_greedy on packets+span4", "0123456789" * 9, "rt=W " * 20):
        drawn = draw("greedy", [(2, 1, 1)], title=title).svg
        page.set_content(f"<style>svg {{ font-family: '{font}' }}</style>{drawn}")
        picture, text = (page.locator(each).first.bounding_box() for each in ("svg", "text"))
        assert text["x"] + text["width"] < picture["x"] + picture["width"]
    page.close()


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a drawing's page, which may raise no error and ask for no other file."""
    page, trouble = browser.new_page(), []
    page.on("pageerror", lambda event: trouble.append(event))
    page.on("console", lambda event: trouble.append(event))
    page.on("request", lambda request: request.is_navigation_request() or trouble.append(request))

    def show(drawing):
        drawing.save(tmp_path / "page.html")
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield show
    page.close()
    assert not trouble


def listed(page, panel):
    return page.locator(f".step:visible .{panel} li").all_inner_texts()


def test_the_page_steps_through_the_run(opened):
    page = opened(draw("dec-que-efh", WITNESS))
    assert [line[0] for line in listed(page, "pending")] == list("abcdef")
    assert page.is_disabled("#previous")
    page.click("#next")
    assert page.inner_text(".step:visible h2") == "Step 2"
    assert [line[0] for line in listed(page, "pending")] == list("cdef")
    assert (listed(page, "alg"), listed(page, "opt")) == (["e"], ["c"])
    assert (listed(page, "before"), listed(page, "after")) == (["stage: ('F', f)"], ["stage: ('H', f)"])
    cursor, heading = (page.locator(each).bounding_box() for each in ("#cursor", "text:text-is('2')"))
    assert cursor["x"] < heading["x"] < cursor["x"] + cursor["width"]
    page.keyboard.press("End")
    assert page.is_disabled("#next")
    assert listed(page, "pending") == listed(page, "after") == []
    assert "1238 so far" in page.inner_text(".step:visible .alg")
    page.locator("#slider").fill("3")
    page.click("#play")
    page.get_by_role("heading", name="Step 5").wait_for()
    assert page.inner_text("#play") == "Play"


def test_names_stay_text_on_the_page(opened):
    page = opened(draw(hoarder, AWKWARD))
    assert page.evaluate("[window.ran, document.scripts.length, document.images.length]") == [None, 1, 0]
    assert page.title().startswith(hoarder.__name__)
    for line, name in zip(listed(page, "pending"), AWKWARD_NAMES, strict=True):
        assert line.startswith(printable(name))
    assert listed(page, "after")[0].startswith(f"{AWKWARD_NAMES[0]}: [{AWKWARD_NAMES[0]}, ")
