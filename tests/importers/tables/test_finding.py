"""Which kind of table a file is, and where its header is."""

import pytest

from o2pdb.importers.dispatch import importer_of
from o2pdb.importers.lcms import feature_lists
from o2pdb.importers.tables import loading
from o2pdb.importers.tables.finding import find_tables
from o2pdb.importers.unknown import why_unknown
from support.other_software_files import workbook
from support.spot_tables import read


def write(tmp_path, content, name="a.csv"):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return tmp_path / name


@pytest.mark.parametrize(
    ("header", "module"),
    [
        ("x,y,quantity,pI,a,b", feature_lists),
        ("Spot ID,X (px),Y (px),Vol", feature_lists),
        ("spot,x,y,volume,skew", feature_lists),
        ("spot,x,y,volume,a,b", loading),
        ("spot,x,y,volume,protein", loading),
        ("rspot_id,x,y,volume", loading),
        ("Image,MatchID,X,Y,Vol", loading),
    ],
)
def test_a_spot_list_is_told_from_a_table_of_samples(header, module, tmp_path):
    rows = [",".join([str(row)] * len(header.split(","))) for row in (1, 2)]
    assert importer_of(write(tmp_path, "\n".join([header, *rows]))) is module.IMPORTER


@pytest.mark.parametrize(
    "header", ["sample,condition,amount", "condition,sample,spots", "ID,sample,volume"]
)
def test_a_sheet_may_have_numbers(header, tmp_path):
    rows = [{"sample": f"g{n}", "condition": "wt"} for n in range(8)]
    lines = [
        ",".join(row.get(name, str(n)) for name in header.split(",")) for n, row in enumerate(rows)
    ]
    assert find_tables(write(tmp_path, "\n".join([header, *lines])))[0].kind == "sheet"


ROWS = [["spot", "a", "b"], *([n, 10 * n, 11 * n] for n in range(1, 6))]


@pytest.mark.parametrize(
    "content",
    [
        "a\tb\n" + "".join(f"{n}\t{10 * n}\t{11 * n}\n" for n in range(1, 6)),
        workbook([["Sample:", "liver"], ["Year", 2024], [], *ROWS]),
        workbook([["Liver", "May"], ["Name", "a", "b"], *ROWS[1:]]),
        *(workbook(ROWS, cells={place: "checked"}) for place in ("Z1", "Z2", "D4", "H30")),
        workbook([[None, None, *row] for row in ROWS], cells={"A3": "ask Ann"}),
    ],
    ids=range(8),
)
def test_titles_and_stray_cells_change_nothing(content, tmp_path):
    found = read(write(tmp_path, content)).frame
    assert found.to_dict("index") == {str(n): {"a": 10 * n, "b": 11 * n} for n in range(1, 6)}


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", "", "empty"),
        ("a.xlsx", workbook([["spot", "a"], [1, 2]])[:900], "not a readable spreadsheet"),
        ("a.xml", "<consensusXML/>", "<consensusXML>"),
        ("a.csv", "Gel,Condition\na,x\nb,y\n", "Gel, Condition. A sample sheet needs 'sample'"),
    ],
    ids=range(4),
)
def test_a_file_that_is_not_taken_gets_a_cause(name, content, cause, tmp_path):
    assert importer_of(path := write(tmp_path, content, name)) is None
    assert cause in why_unknown(path)
