"""Tables of jobs as people write them: each has one meaning, or is refused with the cause."""

import dataclasses
import json
import random
from collections import namedtuple
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from support import instance, refusal, run, run_json

from whacamole import PHI, Entry, InputError, Instance, check, draw, optimize, read_instance, regress, replay

FINISH_TIMES = json.dumps(
    {
        "jobs": [
            {"id": n, "r_j": r, "d_j": r + 1, "reward": w} for n, r, w in ((1, 0, 8), (2, 0, 3), (3, 1, 5))
        ]
    }
)
THREE = [("A", 1, 1, 8), ("B", 1, 2, 3), ("C", 2, 2, 5)]
"""Job, release, deadline and profit."""
EXPECTED = Instance(tuple(Entry(name, weight, first, last) for name, first, last, weight in THREE))


def table(header, rows=THREE, form="{},{},{},{}"):
    return "\n".join([header, *(form.format(*row) for row in rows)]) + "\n"


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (path := tmp_path / "jobs.txt").write_text(text, encoding="utf-8")
        return path

    return save


def opt(path, *options):
    return run_json("replay", "greedy", path, "--on", "packets", *options)["opt"]["value"]


def test_long_jobs_are_not_scored_as_unit_jobs(saved):
    rows = [(1, 1, 4, 3, 10), (2, 1, 4, 2, 6), (3, 2, 3, 1, 5)]
    text = table("id,release,deadline,processing_time,profit", rows, "{},{},{},{},{}")
    assert "'processing_time' holds '3'" in refusal("replay", "greedy", saved(text), "--on", "packets")


def test_a_relative_deadline_counts_from_the_arrival(saved, caplog):
    rows = [("p", 1, 2, 5), ("q", 1, 2, 6), ("r", 2, 2, 4), ("s", 3, 3, 5)]
    assert opt(saved(table("Block,Arrival,Deadline (relative),Value", rows))) == 20
    assert "active for K steps" in caplog.text
    assert "'Block' is ignored" in caplog.text


def test_without_releases_every_job_arrives_at_once(saved, caplog):
    rows = [("J1", 2, 60), ("J2", 1, 100), ("J3", 3, 20), ("J4", 2, 40), ("J5", 1, 20)]
    assert opt(saved(table("Job,Deadline,Profit", rows, "{},{},{}"))) == 180
    assert "every item arrives in step 1" in caplog.text


@pytest.mark.parametrize(("flag", "value"), [(None, 16), ("inclusive", 16), ("exclusive", 13)])
def test_finish_times(flag, value, saved, caplog):
    assert opt(saved(FINISH_TIMES), *["--deadlines", flag] * bool(flag)) == value
    assert "counts steps from 0" in caplog.text
    assert ("--deadlines exclusive" in caplog.text) == (flag is None)


@pytest.mark.parametrize(
    "text",
    [
        table(
            "| Job | Release | Deadline | Profit |\n| --- | --- | --- | --- |", form="| {} | {} | {} | {} |"
        ),
        table("job  release  deadline  profit", form="{}    {}        {}         {}"),
        table(
            "Jobs, by release, deadline and profit\n\n**Job**|$r_j$|$d_{j}$|`w_j`\n:-|-:|:-:|--",
            form="{}|{}|{}|**{}**",
        ),
        table("| job | r | d | w |\n|-|-|-|-|", form="{} | {} | {} | {}") + '\nSee "notes.\n',
        table("+--+--+\n| job | r | d | w |\n+==+==+", form="| {} | {} | {} | {} |\n+--+--+"),
        table("┏━━┳━━┓\n┃ job ┃ r ┃ d ┃ w ┃\n┡━━╇━━┩", form="│ {} │ {} │ {} │ {} │") + "└──┴──┘\n",
        table(
            "Each has a release a deadline and a profit\nJob ID  Release time  Due date  Profit\n------  --",
            form="{} {} {} {}",
        ),
        table("# job release deadline weight", form="  {} {}\t{}  {}  "),
        table(" job | r | d | w\n-----+---+---+---", form=" {} | {} | {} | {}") + "(3 rows)\n",
        str(pd.DataFrame(THREE, columns=["job", "release time", "deadline", "profit"])),
        table("job  \x1b[1mrelease\x1b[0m  deadline  profit", form="{}  {}  {}  \x1b[32m{}\x1b[0m"),
        table("Job ID Release time Deadline (in steps) Profit", form="{} {} {} {}"),
        table("Text\n\n```\njob  r  d  w", form="{}  {}  {}  {}") + "```\n",
        table("task,r_i,d_i,reward"),
        table("Task name,Ready time,Absolute deadline,Utility (points)"),
        table("job,release,deadline (not relative),value (EUR)"),
        table("job,release,deadline,value,reward,Deadline (relative),Runtime", form="{},{},{},{},9,9,1.0"),
        *(
            json.dumps({key: [dict(zip(("task", "r_j", "d_j", "w_j"), row, strict=True)) for row in THREE]})
            for key in ("jobs", "Packets", "tasks")
        ),
    ],
)
def test_forms_of_one_table(text, saved):
    assert read_instance(saved(text)) == EXPECTED
    assert opt(saved(text)) == 13


@pytest.mark.parametrize(
    ("heading", "last"),
    [
        *(
            (each, 6)
            for each in ("relative_deadline", "DeadlineRel", "due [rel.]", "TTL", "Lifetime (steps)")
        ),
        *((f"deadline ({each})", 6) for each in ("after job release", "relative to arrival", "steps left")),
        *((f"deadline ({each})", 3) for each in ("exclusive", "not included", "excl.")),
        *((f"deadline ({each})", 4) for each in ("absolute", "inclusive", "ms", "d_j", "hard", ">= release")),
    ],
)
def test_what_a_heading_says_of_its_deadlines(heading, last, saved, caplog):
    assert read_instance(saved(f"weight,release,{heading}\n1,3,4\n")).items[0].last == last
    assert ("has unknown words" in caplog.text) == ("hard" in heading)


def test_a_relative_deadline_is_the_same_under_either_flag(saved):
    path = saved("weight,release,relative deadline\n1,0,2\n")
    assert read_instance(path, deadlines="exclusive") == read_instance(path) == instance("queue", (1, 1, 2))


@pytest.mark.parametrize(
    "heading",
    [
        "duration",
        "Run Time (ms)",
        "burst",
        "p_j",
        "length",
        "job_size",
        "Time (processing time)",
        "execTime",
        "WCET",
    ],
)
def test_a_length_is_refused_unless_it_is_1(heading, saved, caplog):
    for length in (1, 2):
        row = {"weight": 1, "first": 1, "last": 3, heading: length}
        for given in (f"weight,first,last,{heading}\n1,1,3,{length}\n", json.dumps([row]), [row]):
            source = saved(given) if isinstance(given, str) else given
            if length == 1:
                assert read_instance(source) == instance("queue", (1, 1, 3))
            else:
                with pytest.raises(InputError, match="every item takes one step"):
                    read_instance(source)
    assert caplog.text.count(f"{heading!r} is ignored") == 3


def test_every_ignored_column_is_named(saved, caplog):
    path = saved(",id,name,task,weight,value,first,last,size,\n0,7,a,x,1,9,1,1,large,\n")
    assert read_instance(path) == instance("queue", (1, 1, 1))
    assert "a column without a heading, 'id', 'task', 'value', 'size' are ignored" in caplog.text
    read_instance(saved('{"machines": 2, "items": [{"weight": 1, "first": 1, "last": 1, "colour": "red"}]}'))
    assert "'machines', 'colour' are ignored" in caplog.text


def test_a_clean_table_gets_no_note_but_that_on_its_headings(saved, caplog):
    read_instance(saved(table("| job | r | d | w |\n|-|-|-|-|", form="| {} | {} | {} | {} |")))
    read_instance(saved(table("job,release time (steps),deadline,value (€),", form="{},{},{},{},")))
    assert ["is read with 'job' as `name`" in message for message in caplog.messages] == [True, True]


def test_tasks_that_repeat_are_no_names(saved, caplog):
    path = saved("weight,task,first,last\n1,mean,1,1\n2,mean,1,2\n")
    assert read_instance(path) == instance("queue", (1, 1, 1), (2, 1, 2))
    assert "'task' is ignored" in caplog.text


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (table("job,release,deadline,priority"), (), "`priority` may run either way"),
        (table("job,relase,deadline,profit"), (), "'relase' could be that"),
        (table("job,release (relative),deadline,profit"), (), "'relative' changes its meaning"),
        (table("job,release,deadline (slack),profit"), (), "'slack' changes its meaning"),
        (table("job,release,deadline (relative to noon),profit"), (), "changes its meaning"),
        (table("job,release,deadline,profit (log2)"), (), "'log2' changes its meaning"),
        (table("job,release (ms),deadline (s),profit"), (), "`first` is in ms and `last` in seconds"),
        (table("job,release,deadline (incl.),profit"), ("--deadlines", "exclusive"), "contradicts"),
        (
            table("job,release,deadline,profit"),
            ("--deadlines", "exclusive"),
            "row 2: the item is never active",
        ),
        (table("job,release,deadline,profit"), ("--deadlines", "exlusive"), "Did you mean exclusive?"),
        ("profit,task,deadline\n5,a,1\n5,Total,1\n", (), "summary"),
        ("deadline,profit\n1,5\n", ("--deadlines", "exclusive"), "already allows K steps"),
        ("release,ttl,profit\n1,0,5\n", (), "at least 1"),
        ("weight,first,last,duration\n1,1,1,2h\n", (), "'duration' holds '2h'"),
        (
            "job  release  deadline  profit\nA    1        1         8\nB             2         3\n",
            (),
            "row 3",
        ),
        ("|w|r|d|\n|-|-|-|\n|1|1|1|\n2 1 1\n|3|1|1|\n", (), "row 4: it has no bars"),
        ("|w|r|d|\n|-|-|-|\n|1|1|1|1|\n", (), "row 3"),
        ('[{"w": 1, "r": 1, "d": 1}, {"w": 1, "d": 1}]', (), "item 2, `first`: it is empty"),
        ('[{"w": 1, "d": 1}, {"w": 1, "r": 1, "d": 1}]', (), "item 1, `first`: it is empty"),
        ('[{"w": 1, "r": 1, "d": 1}, {"w": 1, "r": 1, "ttl": 1}]', (), "Count all deadlines in one way"),
        ('{"jobs": [], "tasks": []}', (), "both `jobs` and `tasks`"),
        ('{"duration": 3, "jobs": [{"w": 1, "r": 1, "d": 1}]}', (), "'duration' holds '3'"),
        ("a,1,1,8\nd,1,2,3\n", (), "\nname,weight,first,last\n"),
        ("8;1;1\n3;1;2\n", (), "\nweight;first;last\n"),
        ("J1 2 60\nJ2 1 100\n", (), "\nname weight last\n"),
    ],
)
def test_what_has_no_clear_meaning_is_refused(text, options, cause, saved):
    assert cause in refusal("replay", "greedy", saved(text), *options)


def test_every_reader_of_a_table_takes_deadlines(saved, tmp_path):
    path, flag = saved("weight,release,deadline\n2,0,1\n3,0,2\n"), ("--deadlines", "exclusive")
    assert run_json("replay", "greedy", path, *flag)["ratio"]["exact"] == "5/3"
    assert run_json("draw", "greedy", path, "-o", tmp_path / "run.svg", *flag)["ratio"]["exact"] == "5/3"
    assert run_json("regress", "greedy", path, *flag)["cases"][0]["measured"]["exact"] == "5/3"
    assert run_json("optimize", "greedy", path, "--weights", "2,3", *flag)["ratio"]["exact"] == "5/3"
    assert "the ratio 5/3 " in run("check", path, "--algorithm", "greedy", *flag).stdout
    assert check(saved(FINISH_TIMES), algorithm="greedy").unverified == ()


def test_deadlines_are_refused_where_no_table_is_read(saved):
    flag = ("--deadlines", "exclusive")
    output = saved(json.dumps(run_json("search", "edf", "--on", "fifo", "--items", 1, "--workers", 1)))
    for command in (["replay", "edf", "queue-phi-late"], ["regress"], ["regress", "edf"], ["check", output]):
        assert "does not apply" in refusal(*command, *flag)
    with pytest.raises(InputError, match="deadlines='exclusive' says how to read a table"):
        replay("edf", EXPECTED, deadlines="exclusive")


Job = namedtuple("Job", "job release deadline profit")
Task = dataclasses.make_dataclass("Task", Job._fields)
FRAME = pd.DataFrame(THREE, columns=Job._fields)


@pytest.mark.parametrize(
    "rows",
    [
        [Job(*row) for row in THREE],
        [Task(*row) for row in THREE],
        [Job._fields, *THREE],
        EXPECTED.items,
        [tuple(item) for item in EXPECTED.items],
        FRAME.to_dict("records"),
        FRAME.astype(str).to_dict("records"),
        FRAME,
        FRAME.to_dict("list"),
        FRAME.convert_dtypes(),
        FRAME.astype({"release": float, "profit": np.float32}),
        FRAME.set_index("job"),
        FRAME.set_index("job", drop=False),
        FRAME.set_index(["release", "job"]),
        FRAME.set_index("job").rename_axis(None),
    ],
)
def test_tables_in_python(rows):
    assert read_instance(rows) == EXPECTED
    assert replay("greedy", rows).opt == draw("greedy", rows).replay.opt == 13
    assert optimize("greedy", rows, weights=[1]).items == 3
    assert [len(regress("greedy", given).cases) for given in (rows, [rows, rows])] == [1, 2]


def test_numbers_in_python_are_exact():
    weights = [2 / 3, 0.618, 0.12345678912345, Fraction(1, 7), PHI, np.int64(4), "1-eps", 1e-30]
    exact = ["2/3", "309/500", "2469135782469/20000000000000", "1/7", str(PHI), "4", "1-eps", f"1/{10**30}"]
    assert [str(item.weight) for item in read_instance((each, 1, 1) for each in weights).items] == exact
    measured = np.random.default_rng(0).random(1000)
    assert replay("greedy", pd.DataFrame({"weight": measured, "deadline": 1})).ratio == 1


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([], "no items"),
        (FRAME[:0], "no items"),
        ({"weight": 1, "last": 1}, "not of columns of one length"),
        ([(1, 1)], "item 1: it has 2 values"),
        ([(1, 1, 1), ("b", 1, 1, 1)], "item 2: it has 4 values"),
        ([(1, 1, 1), {"weight": 1, "first": 1, "last": 1}], "item 2: cannot use"),
        ([1, 2, 3], "item 1: cannot use 1"),
        ([(True, 1, 1)], "item 1, `weight`"),
        ([(1, 1.5, 2)], "not a whole number"),
        ([{"weight": 1, "first": 1, "last": 1}, {"weight": 1, "last": 1}], "item 2, `first`: it is empty"),
        (FRAME.assign(profit=[1, None, 2]), "item 2, `weight`: it is empty"),
        (FRAME.assign(deadline=pd.array([1, 2, None])), "item 3, `last`: it is empty"),
        (FRAME.assign(deadline=pd.Timestamp("2024-01-02")), "looks like a date"),
        (FRAME.drop(columns="profit"), "no weight"),
        (FRAME.assign(duration=2), "'duration' holds '2'"),
    ],
)
def test_faults_in_python_are_named(rows, cause):
    with pytest.raises(InputError, match=cause):
        replay("greedy", rows)


def written(titles, rows, draw_from):
    """The table in each form of text and of Python."""
    records = [dict(zip(titles, row, strict=True)) for row in rows]
    cells = [list(map(str, row)) for row in (titles, *rows)]
    yield from ("\n".join(map(separator.join, cells)) for separator in (",", "\t", "|", "; ", "   "))
    bars = [f"| {' | '.join(row)} |" for row in cells]
    yield "\n".join([bars[0], "|---" * len(titles) + "|", *bars[1:]])
    yield json.dumps({draw_from.choice(["items", "jobs", "packets", "tasks"]): records})
    yield from (records, [titles, *rows], pd.DataFrame(records))


@pytest.mark.parametrize("seed", range(40))
def test_a_generated_instance_is_the_same_in_every_form(seed, saved):
    draw_from = random.Random(seed)
    firsts = [1] + [draw_from.randint(1, 1 + 4 * (seed % 4 > 0)) for _ in range(draw_from.randint(0, 7))]
    items = [
        Entry(f"J{at}", Fraction(draw_from.randint(1, 999), 4), first, first + draw_from.randint(0, 3))
        for at, first in enumerate(firsts)
    ]
    expected = replay("edf", Instance(tuple(items), "packets"))
    shift = draw_from.randint(0, 1) if seed % 4 else 0
    countings = [
        (["last", "Deadline", "d_j", "due_by"], None, lambda item: item.last - shift),
        (["deadline", "d_j"], "exclusive", lambda item: item.last - shift + 1),
        (["Deadline (exclusive)"], None, lambda item: item.last - shift + 1),
        (["Deadline (relative)", "rel_deadline", "ttl"], None, lambda item: item.last - item.first + 1),
    ]
    for headings, deadlines, due in countings:
        columns = [
            (["name", "Job", "task", "Job ID"], lambda item: item.name),
            (["weight", "Profit", "w_j", "reward"], lambda item: float(item.weight)),
            (headings, due),
            (["note"], lambda item: "none"),
            *[(["first", "Release time", "r_j", "arrival"], lambda item: item.first - shift)]
            * (seed % 4 > 0),
        ]
        draw_from.shuffle(columns)
        titles = tuple(draw_from.choice(names) for names, _ in columns)
        for form in written(titles, [tuple(cell(item) for _, cell in columns) for item in items], draw_from):
            source = saved(form) if isinstance(form, str) else form
            assert read_instance(source, on="packets", deadlines=deadlines) == expected.instance, form
        assert replay("edf", source, on="packets", deadlines=deadlines) == expected
