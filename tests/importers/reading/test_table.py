import csv
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.importers.reading.table import has_columns, read_table
from support.other_software_files import workbook

ROWS = [["007", "é, or not", "1.5"], ["b", "", "-1200.25"]]


def read(tmp_path, content):
    path = tmp_path / "table.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(path, has_columns(["name"]), "a column 'name'")


CLEAN = 'name,note,value\n007,"é, or not",1.5\nb,,-1200.25\n'


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("é", "e\u0301"),
        "My gels, March\n\n" + CLEAN + ",,\n\n",
        "sep=;\r\nNAME;Note;Value;;\r\n007;é, or not;1,5\r\nb;;\u22121.200,25\r\n",
        " Name \tnote\tvalue\n 007\té, or not \t1.5\n\nb\t\t-1,200.25",
    ],
)
def test_saved_any_way_it_reads_alike(content, tmp_path):
    table = read(tmp_path, content)
    assert [row[:2] for row in table.rows] == [row[:2] for row in ROWS]
    assert table.numbers(table.require("value")).tolist() == [1.5, -1200.25]


def test_a_workbook_reads_like_text_whatever_its_name(tmp_path):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["notes only"])
    sheet = book.create_sheet()
    for row in (["Title"], [], ["name", "value"], [12, 1.125], ["007", None]):
        sheet.append(row)
    book.save(buffer)
    table = read(tmp_path, buffer.getvalue())
    assert (table.texts(0), table.lines) == (["12", "007"], [4, 5])
    np.testing.assert_array_equal(table.numbers(1), [1.125, np.nan])


def test_a_code_page_is_read_with_a_warning(tmp_path):
    with pytest.warns(O2pdbWarning, match="Windows-1252.*line 2"):
        assert read(tmp_path, CLEAN.encode("cp1252")).rows == ROWS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name;value\na;1,234\n", "line 2, column 'value': '1,234' could hold a decimal mark"),
        ("name;value\na;1,5\nb;2,5\nc;3.5\n", "line 4.*not a number"),
        ("name;pI;value\na;5.5;1,234\n", "'1,234' could hold a decimal mark"),
        ("name\tvalue\na\t510\nb\t9.000\n", "'9.000' could hold a decimal mark"),
        (workbook([["name", "value"], ["a", "#DIV/0!"]]), "'#DIV/0!' is not a number"),
        (workbook([["name", "value"], ["a", "=1+2"]]), r"'=1\+2' is not a number"),
        ("name,value\na,high\n", "line 2.*'high' is not a number"),
        ("name,value\na,1,5\n", "line 2: 3 cells under a header of 2"),
        ('name,value\n"a,1\nb,2\n', "line 2.*quote"),
        ("name,value,Value\na,1,2\n", "columns 2 and 3"),
        ("id,value\na,1\n", "no header row with a column 'name'"),
        (b"PK\x03\x04 broken", "not a readable spreadsheet"),
    ],
    ids=lambda each: "file" if isinstance(each, bytes) else None,
)
def test_what_is_ambiguous_or_wrong_gets_a_message(content, message, tmp_path):
    with pytest.raises(O2pdbError, match=message):
        table = read(tmp_path, content)
        table.numbers(table.require("value"))


@given(
    rows=st.lists(
        st.tuples(
            st.text('ab,;"\t é=', min_size=1).map(lambda text: f"<{text}>"),
            st.floats(allow_nan=False, allow_infinity=False).filter(lambda v: not 0 < abs(v) < 1e3),
        ),
        min_size=1,
    ),
    delimiter=st.sampled_from(",\t"),
)
def test_round_trip(rows, delimiter, tmp_path):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerows([("name", "value"), *rows])
    table = read(tmp_path, buffer.getvalue())
    assert list(zip(table.texts(0), table.numbers(1), strict=True)) == rows


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ('name,note,value\na,"1,2",1.234\n', 1.234),
        (workbook([["name", "pI", "value"], ["a", "5,5", 1.234]]), 1.234),
        ("name;other;value\na;5,5;1,234\n", 1.234),
        ("name;other;value\na;1.200,5;1.234\n", 1234),
        ('name,other,value\na,5.5,"1,234"\n', 1234),
        ("name;pI;value\na;5.5;2,5\n", 2.5),
        ("Name\n\nname,value\na,3\n", 3),
        ("name  x value\n a 1   2.5\n", 2.5),
    ],
    ids=range(8),
)
def test_other_columns_and_titles_do_not_change_a_number(content, value, tmp_path):
    table = read(tmp_path, content)
    assert table.numbers(table.require("value")).tolist() == [value]


def test_merged_cells_hold_for_each_row_and_hidden_sheets_do_not_count(tmp_path):
    rows = [[None, "name", "group"], [None, "a", "x"], [None, "b"], [None, "c"]]
    table = read(tmp_path, workbook(rows, merged=["C2:C3"], hidden=["name", "old"]))
    assert table.rows == [["a", "x"], ["b", "x"], ["c", ""]]


def test_a_file_that_breaks_off_in_a_row_says_so(tmp_path):
    with pytest.warns(O2pdbWarning, match="line 3.*cut short"):
        read(tmp_path, "name,a,b\nx,10,20\ny,1")


def test_a_row_added_in_a_code_page_leaves_the_others_as_they_are(tmp_path):
    with pytest.warns(O2pdbWarning, match="line 3"):
        table = read(tmp_path, "name\ntraité\n".encode() + "traité\n".encode("cp1252"))
    assert table.texts(0) == ["traité"] * 2


def test_the_code_page_is_that_of_the_computer(tmp_path, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1251")
    with pytest.warns(O2pdbWarning, match="Windows-1251"):
        assert read(tmp_path, "name\nПыль\n".encode("cp1251")).texts(0) == ["Пыль"]
