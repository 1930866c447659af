import csv
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.importers.table import has_columns, read_table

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
        ("name,value\na,high\n", "line 2.*'high' is not a number"),
        ("name,value\na,1,5\n", "line 2: 3 cells under a header of 2"),
        ('name,value\n"a,1\nb,2\n', "line 2.*quote"),
        ("name,value,Value\na,1,2\n", "columns 2 and 3"),
        ("id,value\na,1\n", "no header row with a column 'name'"),
        (b"PK\x03\x04 broken", "not a readable spreadsheet"),
    ],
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
