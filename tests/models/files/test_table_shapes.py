"""Tables whose shape or headings invite a wrong reading."""

import json
import sqlite3
from contextlib import suppress
from string import ascii_lowercase

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import instance, refusal, run_json

from whacamole import Entry, InputError, Instance, read_instance, regress, replay

# Read by position, or by the labels of its index, this would be another instance that is valid too.
FRAME = pd.DataFrame({"release": [1, 1, 2], "deadline": [1, 2, 3], "profit": [5, 6, 7]}, index=[3, 1, 2])
EXPECTED = instance("queue", (5, 1, 1), (6, 1, 2), (7, 2, 3))
ORIENTS = ("dict", "list", "series", "split", "tight", "records", "index")


@pytest.fixture
def saved(tmp_path):
    def save(text, name="jobs.txt"):
        (path := tmp_path / name).write_text(text, encoding="utf-8")
        return path

    return save


def played(path):
    return run_json("replay", "greedy", path, "--on", "packets")


def from_database(row_factory=None):
    database = sqlite3.connect(":memory:")
    database.row_factory = row_factory
    FRAME.to_sql("jobs", database, index=False)
    return database.execute("select * from jobs")


@pytest.mark.parametrize(
    "make",
    [
        *(lambda orient=orient: FRAME.to_dict(orient) for orient in ORIENTS),
        *(lambda orient=orient: FRAME.T.to_dict(orient) for orient in ("dict", "split", "tight", "index")),
        lambda: FRAME.to_dict("split", index=False),
        lambda: FRAME.set_index("release").to_dict("tight"),
        lambda: FRAME.set_index(["release", "profit"]).to_dict("tight"),
        lambda: FRAME.set_axis([0, 0, 0]).to_dict("series"),
        lambda: {**FRAME.to_dict("series"), "profit": FRAME.profit.sort_index()},
        lambda: {**FRAME.to_dict("series"), "profit": [5, 6, 7]},
        lambda: FRAME.T,
        lambda: FRAME.T.reset_index().to_numpy().tolist(),
        FRAME.iterrows,
        FRAME.items,
        FRAME.itertuples,
        FRAME.to_records,
        lambda: list(FRAME.set_axis([0, 0, 0]).iterrows()),
        lambda: [row for _, row in FRAME.iterrows()],
        lambda: [FRAME.iloc[0], FRAME.iloc[1][::-1], FRAME.iloc[2]],
        lambda: [row for _, row in pd.DataFrame([(5, 1, 1), (6, 1, 2), (7, 2, 3)]).iterrows()],
        from_database,
        lambda: from_database(sqlite3.Row).fetchall(),
    ],
)
def test_what_has_labels_is_read_by_them(make):
    assert read_instance(make()) == EXPECTED
    assert replay("greedy", make()).opt == 18
    assert regress("edf", make()).cases == regress("edf", EXPECTED).cases


@pytest.mark.parametrize("rows", [FRAME.to_dict(), list(FRAME.iterrows()), FRAME.to_records()])
def test_regress_tells_one_such_table_from_two(rows):
    assert [len(regress("greedy", source).cases) for source in (rows, [rows, rows])] == [1, 2]


@pytest.mark.parametrize("orient", ["dict", "split", "index"])
def test_an_index_of_letters_names_the_items_though_d_and_w_are_headings(orient):
    frame = pd.DataFrame({"deadline": 1, "profit": range(1, 27)}, index=list(ascii_lowercase))
    assert read_instance(frame.to_dict(orient)).items[-1] == Entry("z", 26, 1, 1)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ({"d": {"d": 1, "w": 2}, "w": {"d": 3, "w": 4}}, "could name the columns or the items"),
        ({"deadline": {1, 2}, "profit": [1, 2]}, "not of columns"),
        ({"deadline": {1: 1, 0: 2}, "profit": [1, 2]}, "not of columns"),
        ({"deadline": {0: 1}, "profit": {1: 2}}, "it is empty"),
        ([FRAME.iloc[0], (1, 1, 1)], "item 1: cannot use"),
        (FRAME.drop(columns="profit").to_dict(), "it has no weight \\(or value\\)\\. "),
        (list(FRAME.drop(columns="profit").iterrows()), "it has no weight \\(or value\\)\\. "),
    ],
)
def test_labels_without_one_meaning_are_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        read_instance(rows)


@pytest.mark.parametrize("kind", [np.float32, np.float16, "Float32"])
def test_a_short_float_means_what_it_prints_as(kind):
    frame = pd.DataFrame({"weight": [0.1, 12.3], "first": 1, "last": 2}).astype(kind)
    array = frame.to_numpy(kind.lower() if isinstance(kind, str) else kind)
    built = Instance(tuple(Entry(name, row[0], 1, 2) for name, row in zip("ab", array, strict=True)))
    for source in (frame, frame.to_dict("series"), frame.iterrows(), array, built):
        assert [str(item.weight) for item in replay("greedy", source).instance.items] == ["1/10", "123/10"]


def test_so_does_a_float32_that_pandas_has_widened_but_no_power_of_two():
    frame = pd.DataFrame({"weight": np.float32([0.1, 100.1]), "last": 2})
    for source in (frame.to_dict(), frame.to_dict("records"), frame.iterrows()):
        assert [str(item.weight) for item in read_instance(source).items] == ["1/10", "1001/10"]
    meant = [base + sign * 2.0**-power for base, sign in ((0, 1), (1, 1), (1, -1)) for power in range(1, 50)]
    assert [float(item.weight) for item in read_instance((each, 1, 1) for each in meant).items] == meant


@pytest.mark.parametrize(
    "text",
    [
        *(FRAME.to_json(orient=each) for each in ("columns", "index", "split", "table", "records")),
        json.dumps(FRAME.to_dict("list")),
        json.dumps([list(FRAME), *FRAME.to_numpy().tolist()]),
        FRAME.to_json(orient="records", lines=True),
        FRAME.to_json(orient="records", lines=True).replace("\n", "\r\n\r\n"),
        "\n".join(json.dumps(row, indent=1) for row in FRAME.to_dict("records")),
    ],
)
def test_json_lines_and_what_pandas_writes(text, saved):
    assert read_instance(saved(text)) == EXPECTED


WORDS = st.sampled_from(
    ["w", "d", "a_i", "due", "value", "count", "columns", "data", "index", "index_names", "schema", "jobs"]
)
NESTS = st.recursive(
    WORDS | st.sampled_from([None, 1, 2, 0.5]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.tuples(inner, inner) | st.dictionaries(WORDS, inner, max_size=4)
    ),
)


@settings(max_examples=100)
@given(NESTS)
def test_any_nest_is_read_or_refused(tmp_path_factory, nest):
    (path := tmp_path_factory.getbasetemp() / "nest.json").write_text(json.dumps(nest))
    for source in (nest, path):
        with suppress(InputError):
            assert read_instance(source).items


def test_json_lines_with_one_line_a_variant_or_a_fault(saved):
    line = '{"weight": 2, "first": 1, "last": 1, "variant": "fifo"}\n'
    assert read_instance(saved(line)) == instance("fifo", (2, 1, 1))
    assert run_json("check", saved(line * 2, "a.jsonl"), "--algorithm", "greedy")["verdict"] == "valid"
    assert "line 2, column" in refusal("replay", "greedy", saved(line + line[:20]))
    assert "a file of its own" in refusal("replay", "greedy", saved(f'{{"items": [{line}]}}\n' * 2))


@pytest.mark.parametrize(
    "text",
    [
        "| Job | 1 | 2 | 3 |\n|---|---|---|---|\n| Deadline | 1 | 2 | 2 |\n| Profit | 4 | 6 | 5 |",
        "Example 2, with deadlines\n\nJobs,J1,J2,J3\nDeadlines,1,2,2\nProfits,4,6,5\n",
        ";;0;1;2;\n;due;1;2;2;\n;penalty;4;6,0;5;\n",
        "a_i 1 2 3\nd_i 1 2 2\nw_i 4 6 5\n",
        "Job ID        a  b  c\nRelease time  1  1  1\nDue date      1  2  2\nValue         4  6  5\n",
        "deadline\t1\t2\t2\nprofit\t4\t6\t5\n",
        "| d | 1 | 2 | 2 |\n| w | 4 | 6 | 5 |\n",
        f"job,{','.join(ascii_lowercase)}\nd,1,2,2{',1' * 23}\nw,4,6,5{',1' * 23}\n",
        str(pd.DataFrame({"deadline": [1, 2, 2], "profit": [4, 6, 5]}).T),
    ],
)
def test_a_column_for_each_job(text, saved, caplog):
    assert played(saved(text))["opt"]["exact"] == "11"
    assert "a column for each item" in caplog.text


def test_items_called_d_and_w_do_not_turn_a_table(saved):
    items = read_instance(saved("name,weight,first,last\nd,1,1,1\nw,2,1,1\n")).items
    assert items == read_instance([("d", 1, 1, 1), ("w", 2, 1, 1)]).items
    assert items == (Entry("d", 1, 1, 1), Entry("w", 2, 1, 1))


@pytest.mark.parametrize("heading", ["penalty", "Penalties", "payment", "Price (EUR)", "bid", "task score"])
def test_more_words_for_a_weight(heading, saved):
    assert played(saved(f"task,deadline,{heading}\nx,1,4\ny,2,6\nz,2,5\n"))["opt"]["exact"] == "11"
    assert played(saved(f"reward,release,deadline,{heading}\n3,1,1,4\n"))["opt"]["exact"] == "3"


@pytest.mark.parametrize(
    ("text", "ratio", "remedy"),
    [
        ("a_i,d_i,w_i\n1,1,2\n2,2,3\n", "5/3", "name the items. If it holds their arrivals, call it `first`"),
        ("a_i,d_i,w_i\n2,2,3\n1,1,2\n", "5/3", "call it `first`"),
        ("$a_j$,d_j,w_j\na1,1,2\na2,2,3\n", "5/3", "call it `first`"),
        ("d_i,a_i,w_i\n1,1.0,2\n2,2E+00,3\n", "5/3", "call it `first`"),
        ("d,a,w\n1,1,2\n2,2,3\n", "1", "for the arrivals. If it names the items, call it `name`"),
        ("a_i,d,w\n1,1,2\n3,3,3\n", "1", "call it `name`"),
        ("a,d,w\n1,1,2\n1,2,3\n", "5/3", None),
        ("job,a_i,d_i,w_i\nx,1,1,2\ny,2,2,3\n", "1", None),
        ("first,d_i,w_i\n1,1,2\n2,2,3\n", "1", None),
        ("name,d_i,w_i\n1,1,2\n2,2,3\n", "5/3", None),
    ],
)
def test_a_may_be_the_task_or_its_arrival(text, ratio, remedy, saved, caplog):
    assert played(saved(text))["ratio"]["exact"] == ratio
    assert remedy in caplog.text if remedy else "call it" not in caplog.text


def test_a_note_says_which_column_is_read_as_what(saved, caplog):
    read_instance(saved("Name, Weight,first,last\nx,1,1,1\n"))
    assert not caplog.text
    read_instance(saved("job,r_j,last,Profit\nx,1,1,1\n"))
    assert "is read with 'job' as `name`, 'r_j' as `first`, 'Profit' as `weight`." in caplog.text


@pytest.mark.parametrize(
    "heading",
    ["count", "amount", "Qty", "multiplicity", "packet_count", "Number of packets", "n_jobs", "#jobs"],
)
def test_a_row_may_stand_for_several_items(heading, saved, caplog):
    titles, rows = ["release", heading, "deadline", "value"], [(1, 3, 3, 5), (1, 0, 9, 9), (1, 1, 1, 2)]
    frame = pd.DataFrame(rows, columns=titles)
    for source in (frame, saved(frame.to_csv(index=False)), saved(frame.to_json(orient="records"), "a.json")):
        result = replay("greedy", source, on="packets")
        assert (result.opt, [item.name for item in result.instance.items]) == (15, ["a.1", "a.2", "a.3", "c"])
    assert caplog.text.count("4 in all") == 3


@pytest.mark.parametrize(
    ("heading", "cells", "opt", "said"),
    [
        ("packets", (2, 2), "12", "taken to count"),
        ("tasks", (2, 2), "12", "taken to count"),
        ("packets", (3, 1), "7", "If it counts those of each row, call it `count`"),
        ("n", (3, 1), "7", "If 'n' says how many items a row stands for, call it `count`"),
        ("amount", (12.5, 3), "7", "'amount' is ignored"),
    ],
)
def test_a_column_that_may_or_may_not_count(heading, cells, opt, said, saved, caplog):
    text = "release,{},deadline,value\n1,{},3,5\n1,{},1,2\n".format(heading, *cells)
    assert played(saved(text))["opt"]["exact"] == opt
    assert said in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("count,last,weight\n1.5,1,1\n", "row 2, `count`: '1.5' is not a whole number"),
        ("last,weight\n1,#DIV/0!\n", "'#DIV/0!' stands for no finite number"),
        ("last,weight\ninf,1\n", "`last`: 'inf' stands for no finite number"),
        ('[{"w": 1, "d": 1,}]', "comma"),
        ('// jobs\n[{"w": 1, "d": 1}]', "JSON has no comments"),
        ("count,last,weight\n-1,1,1\n", "is negative"),
        ("count,last,weight\n0,1,1\n", "each count is 0"),
        ("count,last,weight\n99999999999,1,1\n", "more than the limit"),
        ("count,last,weight\n3,1,1\n2,1,0\n", "row 3: the weight 0"),
        ("amount,last\n5,1\n", "If 'amount' says what collecting an item gains, call it `weight`"),
        ("job,deadline,p_i\nx,1,5\n", "If 'p_i' says"),
        ("job,1,2\ndeadline,1,2\nprofit,4,x\n", "column 3, `weight`"),
        ("job,1,2\ndeadline,1,2\nprofit,4,5,5\n", "row 3: it has 4 cells, and row 1 has 3"),
        ("job,1,Total\ndeadline,1,1\nprofit,4,4\n", "column 3: 'Total' looks like a summary"),
        ("duration,1,2\ndeadline,1,2\nprofit,4,4\n", "'duration' holds '2'"),
        (
            "job,1,2\ndeadline,1,2\npriority,4,4\n",
            "column 1: the header has no weight (or value). A `priority`",
        ),
    ],
)
def test_the_true_cause_is_named(text, cause, saved):
    assert cause in refusal("replay", "greedy", saved(text))
