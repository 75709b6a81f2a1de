"""Files as people save them give the clean file's instance, or a refusal with the row and the cause."""

import json
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import refusal, run_json

from whacamole import PHI, Entry, Exact, InputError, Instance, read_instance, replay
from whacamole.models import validity
from whacamole.models.files import decoding
from whacamole.models.files.reader import instance_from_json
from whacamole.models.numbers.infinitesimal import EPS
from whacamole.models.numbers.syntax import parse_weight

HEADER = "name,weight,first,last\n"
CLEAN = HEADER + "Zoë,1.5,1,1\nb,2000,1,3\n"
EXPECTED = Instance((Entry("Zoë", Exact(3, 2), 1, 1), Entry("b", Exact(2000), 1, 3)), "queue")
ITEMS = [
    {"name": "Zoë", "weight": 1.5, "first": 1, "last": 1},
    {"name": "b", "weight": "2000", "first": 1, "last": 3},
]
AS_JSON = json.dumps({"items": ITEMS}, ensure_ascii=False, indent=1)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "instance.txt"

    def save(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.parametrize("text", [CLEAN, AS_JSON], ids=["csv", "json"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"]
)
def test_encodings_and_line_ends(saved, caplog, text, end, encoding):
    assert read_instance(saved(text.replace("\n", end).encode(encoding))) == EXPECTED
    assert ("Windows-1252" in caplog.text) == (encoding == "cp1252")


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.rstrip() + "\x1a",
        f"```csv\n{CLEAN}```\n",
        "sep=;\nname;weight;first;last\nZoë;1,5;1,0;1\nb;2.000;1;3\n",
        "name;weight;first;last\nZoë;1.5;1;1\nb;2 000;1;3\n",
        HEADER + 'Zoë,1.5,1,1\nb,"2,000",1,3\n',
        HEADER + 'Zoë,"1,5",1,1\nb,2E+03,1,3.0\n',
        HEADER + "Zoë,'3/2,1,1\nb,=2000,1,３\n",
        '[draft] A 12" title, with commas\n\n' + CLEAN,
        HEADER + "\nZoë,1.5,1,1\n,,,\n# the heavy one\nb,2000,1,3\n \n",
        ' Deadline ,Notes,VALUE (€),Release_Time,Item ID\n1,,1.5,1,Zoë\n3,"x, ""y""\nz",2000,1,b\n',
        ",id,name,weight,value,arrival,last step,note\n0,7,Zoë,1.5,9,1,1\n1,8,,2000,9,1,3,x\n",
        HEADER + "Zoë,1.5,0,0\nb,2000,0,2\n",
        json.dumps(ITEMS),
        json.dumps({"Items": [{key.upper(): value for key, value in item.items()} for item in ITEMS]}),
        json.dumps({"format": 1, "items": 2, "witness": {"items": ITEMS}}),
        '[{"id": "Zoë", "value": {"exact": "3/2", "value": 1.5}, "release": "1", "deadline": 1.0, "x": "["},'
        ' {"weight": 2e3, "first": 1, "last": 3}]',
    ],
)
def test_forms_of_the_clean_file(saved, text):
    assert read_instance(saved(text)) == EXPECTED


def test_steps_from_zero_are_noted(saved, caplog):
    read_instance(saved(HEADER + "a,1,0,0\n"))
    assert "counts steps from 0" in caplog.text


@pytest.mark.parametrize(
    ("separator", "cell", "weight"),
    [
        (",", "1.234", Fraction(617, 500)),
        (";", "1,234", Fraction(617, 500)),
        (";", "0.618", Fraction(309, 500)),
        (";", "1.234,5", Fraction(2469, 2)),
        (";", "1.234.567", 1234567),
        (";", "1\u00a0234,567", Fraction(1234567, 1000)),
        ("\t", "1,234.5", Fraction(2469, 2)),
        (";", "0,5−2ε", Fraction(1, 2) - 2 * EPS),
        (",", "1-eps", 1 - EPS),
        (",", "2-phi", 2 - PHI),
        (",", "0.10000000000000000001", Fraction(10**19 + 1, 10**20)),
    ],
)
def test_weights(saved, separator, cell, weight):
    text = f"{HEADER}a,CELL,1,1".replace(",", separator).replace("CELL", cell)
    assert read_instance(saved(text)).items[0].weight == weight


def test_json_numbers_keep_every_digit(saved):
    text = '[{"weight": 0.10000000000000000001, "first": 1, "last": 1}]'
    assert read_instance(saved(text)).items[0].weight == Fraction(10**19 + 1, 10**20)


def test_default_names_avoid_given_ones(saved):
    items = read_instance(saved(HEADER + ",1,1,1\na,1,1,1\n,1,1,1\nd,1,1,1\n")).items
    assert [item.name for item in items] == ["e", "a", "c", "d"]


def test_the_variant_is_the_given_one_else_the_files(saved):
    path = saved("weight,first,last,variant\n1,1,1,FIFO + span2\n1,1,2,\n")
    assert (read_instance(path).variant, read_instance(path, on="set").variant) == ("fifo+span2", "set")


@pytest.mark.parametrize(
    ("content", "parts"),
    [
        (CLEAN + "c,1,5,1,3\n", ["row 4", "5 cells"]),
        ("weight,first,last,note\n1,1,1,\n1,1,1,3,\n", ["row 3", "5 cells"]),
        (HEADER + 'a,"1,234",1,1\n', ["row 2", "1234 or 1.2340"]),
        ("weight;first;last\n1.234;1;1\n", ["row 2", "1234 or 1.2340"]),
        ("weight;first;last\n1,5;1;1\n1.5;1;1\n1,234;1;1\n", ["row 4", "may mean"]),
        *[
            (f"{CLEAN}c,{date},1,1", ["row 4", "date"])
            for date in ("2/3/2026", "2026-02-03", "2-Mar", "02.03.")
        ],
        *[(f"{CLEAN}c,{bad},1,1", ["row 4", "Cannot read"]) for bad in ("2²", "1 1/2", "5%", "1/2eps")],
        *[(f"{CLEAN}c,{bad},1,1", ["row 4", "not positive"]) for bad in ("0", "-1", "-eps")],
        (CLEAN + "c,1,1.5,2\n", ["row 4", "`first`", "whole"]),
        (CLEAN + "c,1,1,1+eps\n", ["row 4", "`last`", "whole"]),
        (CLEAN + "c,1,1\n", ["row 4", "`last`", "empty"]),
        (CLEAN + "c,1,3,2\n", ["row 4", "before its first"]),
        (CLEAN + "c,1,-1,2\n", ["row 4", "out of range"]),
        (CLEAN + "c,1,1,1e19\n", ["row 4", "out of range"]),
        (CLEAN + "b,1,1,1\n", ["row 4", "'b'", "row 3"]),
        (CLEAN + "Total:,2001.5,2,4\n", ["row 4", "summary"]),
        ('weight,first,last,note\n1,1,1,"open\n2,1,1,\n', ["row 2", "quotes"]),
        ("title\nname,weight,first\na,1,1\n", ["row 2", "no last (or deadline)"]),
        ("weight,release,arrival,last\n1,1,1,1\n", ["row 1", "'release' and 'arrival'"]),
        ("weight,first,last,variant\n1,1,1,set\n1,1,1,fifo\n", ["row 3", "variant"]),
        ("t\nweight,first,last,variant\n1,1,3,fifo\n\n1,2,2,fifo\n", ["row 5", "fifo forbids"]),
        ("1,1,1\n", ["no header"]),
        (HEADER, ["no items"]),
        (" \n", ["is empty"]),
        (b"PK\x03\x04\x14\x00", ["workbook"]),
        (CLEAN.encode("utf-16")[:-1], ["UTF-16"]),
        (AS_JSON[:-9], ["line 13", "not JSON"]),
        ('{"items": [{"weight": 1, "weight": 2, "first": 1, "last": 1}]}', ["'weight' comes twice"]),
        ('[{"weight": true, "first": 1, "last": 1}]', ["item 1", "`weight` is True"]),
        ('[{"weight": NaN, "first": 1, "last": 1}]', ["item 1", "'nan'"]),
        ('[{"weight": 1, "first": 1}]', ["item 1", "no last"]),
        ("[[1, 1, 1]]", ["item 1", "not an object"]),
        ('{"format": 2, "items": []}', ["format '2'"]),
        ('{"items": 4, "witness": null}', ["without a witness"]),
    ],
)
def test_refusals_name_the_place_and_the_cause(saved, content, parts):
    message = refusal("replay", "greedy", saved(content))
    assert all(part in message for part in ["instance.txt", *parts]), message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("[" * 100_000, "nested more than 100"),
        ('{"a":' * 101 + "1" + "}" * 101, "nested more than 100"),
        (f"{HEADER}a,{'9' * 1001},1,1", "too long"),
        (f'[{{"weight": {"9" * 5000}, "first": 1, "last": 1}}]', "too long"),
        (f"{HEADER}a,1e999999999,1,1", "exponent"),
        (f"{HEADER}a,9^9^9,1,1", "power"),
        (f"{HEADER}a,{'(' * 30}1{')' * 30},1,1", "nested more than 20"),
        (f"{HEADER}{'a' * 1001},1,1,1", "1001 characters"),
        (f"{HEADER}{'a' * 200_000},1,1,1", "too long"),
        (HEADER + "".join(f",1/{n},1,1\n" for n in range(1, 10_000)), "3,600 digits"),
        (HEADER + "".join(f",sqrt({n}),1,1\n" for n in (2, 3, 5, 7, 11)), "square roots"),
    ],
    ids=lambda value: value[:20],
)
def test_limits(saved, content, cause):
    assert cause in refusal("replay", "greedy", saved(content))


def test_limits_on_size(saved, monkeypatch):
    monkeypatch.setattr(validity, "LARGEST_INSTANCE", 1)
    for text in (CLEAN, AS_JSON):
        assert "limit of 1 items" in refusal("replay", "greedy", saved(text))
    with saved(CLEAN).open("ab") as file:
        file.truncate(decoding.LARGEST_FILE + 1)
    assert "256 MiB" in refusal("replay", "greedy", file.name)


def test_the_largest_numbers_within_the_limits_can_be_printed(saved):
    rows = "".join(f",10^200*sqrt({n})+{n},1,{1 + (n > 2) * n}\n" for n in (2, 3, 5, 7))
    assert run_json("replay", "greedy", saved(HEADER + rows))["ratio"]["value"] > 1


@given(
    st.text(',;\t"\n 0123.-/eps(){}[]:', max_size=14), st.integers(0, 200), st.sampled_from([CLEAN, AS_JSON])
)
@settings(max_examples=400)
def test_a_damaged_file_is_read_or_refused(saved, junk, at, text):
    try:
        read = read_instance(saved(text[: at % len(text)] + junk + text[at % len(text) :]))
    except InputError as error:
        assert "instance.txt" in str(error)
    else:
        assert all(item.weight > 0 and 1 <= item.first <= item.last for item in read.items)


@given(st.integers(0, 10**9), st.integers(1, 10**9), st.sampled_from("./"))
def test_the_quick_paths_agree_with_the_parser(left, right, sign):
    assert parse_weight(f"{left}{sign}{right}") == parse_weight(f"({left}{sign}{right})")


def test_parsed_json():
    assert instance_from_json({"format": 1, "items": ITEMS}) == EXPECTED


def test_an_instance_built_in_python_is_checked_like_a_file():
    assert replay("greedy", Instance((Entry("a", "1-eps", 1, 1), Entry("b", 1.0, 1, 2)))).ratio == 2
    for wrong in [("b", 0, 1, 1), ("b", 1, 2, 1), ("b", 1, 1.5, 2), ("b", None, 1, 1), ("a", 1, 1, 1)]:
        with pytest.raises(InputError, match="item 2"):
            replay("greedy", Instance((Entry("a", 1, 1, 1), Entry(*wrong))))
