"""Which kind of table a file is, and which of its columns are samples."""

import pytest

from o2pdb.importers.dispatch import importer_of
from o2pdb.importers.lcms import feature_lists
from o2pdb.importers.tables import spot_table
from o2pdb.importers.tables.spot_columns import read_spot_columns
from o2pdb.importers.unknown import why_unknown
from support.other_software_files import workbook


def write(tmp_path, content, name="a.csv"):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return tmp_path / name


@pytest.mark.parametrize(
    ("header", "module"),
    [
        ("x,y,quantity,pI,a,b", feature_lists),
        ("Spot ID,X (px),Y (px),Vol", feature_lists),
        ("spot,x,y,volume,skew", feature_lists),
        ("spot,x,y,volume,a,b", spot_table),
        ("spot,x,y,volume,protein", spot_table),
        ("rspot_id,x,y,volume", spot_table),
    ],
)
def test_a_spot_list_is_told_from_a_table_of_samples(header, module, tmp_path):
    rows = [",".join([str(row)] * len(header.split(","))) for row in (1, 2)]
    assert importer_of(write(tmp_path, "\n".join([header, *rows]))) is module.IMPORTER


def test_statistics_are_no_samples_and_get_decimal_points(tmp_path):
    header = "spot;SD 1;Gleason score 6;Mean control;p-value (t-test);Fold change (B/A);m/z;peaks"
    columns = read_spot_columns(write(tmp_path, f"{header}\n1;1,5;2;3;0,01;5;6;1,2,3\n"), ())
    assert columns.sample_names == ["SD 1", "Gleason score 6"]
    assert columns.table.rows[0][4:] == ["0.01", "5", "6", "1,2,3"]


def test_a_column_p_is_a_sample_unless_it_holds_probabilities(tmp_path):
    assert read_spot_columns(write(tmp_path, "spot,p,Q\n1,0.5,7\n2,1e-5,1\n"), ()).sample_names == [
        "Q"
    ]


def test_a_table_from_r_has_no_heading_over_its_row_names(tmp_path):
    columns = read_spot_columns(write(tmp_path, "a\tb\ns1\t10\tNA\ns2\t4\t5\n"), ())
    assert (columns.sample_names, columns.table.texts(columns.spot)) == (["a", "b"], ["s1", "s2"])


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
