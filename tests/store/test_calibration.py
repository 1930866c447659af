"""A table's own columns of pI and weight."""

import pandas as pd
import pytest

from o2pdb import O2pdbWarning
from o2pdb.errors import collect_warnings
from support.queries import rows
from support.table_projects import imported

OF_GEL, OF_SEQUENCE = False, True


def test_headings_and_units_are_read_as_labs_write_them(tmp_path):
    columns = {
        "Exp. pI": ("5,3", "pi", 5.3, OF_GEL),
        "pI (theor.)": (5.5, "pi", 5.5, OF_SEQUENCE),
        "Isoelectric point, predicted": (5.5, "pi", 5.5, OF_SEQUENCE),
        "Apparent Mr (kDa)": (42.5, "mw_kda", 42.5, OF_GEL),
        "Observed MW": (42500, "mw_kda", 42.5, OF_GEL),
        "Mol. wt. obs.": ("42.5 kDa", "mw_kda", 42.5, OF_GEL),
        "Calc. MW [Da]": ("6.65E+04", "mw_kda", 66.5, OF_SEQUENCE),
        "Mass": (41737, "mw_kda", 41.737, OF_SEQUENCE),
    }
    table = pd.DataFrame({"a1": [1, 2], "b1": [3, 4]}, pd.Index([1, 2], name="spot"))
    table = table.assign(**{heading: [cell, None] for heading, (cell, *_) in columns.items()})
    sheet = pd.DataFrame({"sample": ["a1", "b1"], "condition": ["a", "b"]})
    with collect_warnings():
        project = imported(tmp_path, table, sheet)
    assert project.sql("from totals")["n_samples"][0] == 2
    found = rows(project, "select field, quantity, value, is_theoretical from stated_values")
    assert {row[0]: row[1:] for row in found} == {name: own[1:] for name, own in columns.items()}


@pytest.mark.parametrize(
    ("field", "text", "due"),
    [
        ("MW", "42,500", 42.5),
        ("MW (kDa)", "42,500", 42.5),
        ("MW", "12'500", 12.5),
        ("MW (Da)", "66.500", None),
        ("MW", "-1", None),
        ("MW", "40-45", None),
        ("pI", "53", None),
        ("mwl", "42", None),
        ("api", "5", None),
    ],
)
def test_odd_cells(small_table, field, text, due):
    small_table.annotate(1, {field: text})
    assert rows(small_table, "select max(value) from stated_values") == [(due,)]


def test_spots_keep_a_tables_values_and_lend_them_to_the_others(small_table):
    small_table.annotate(1, {"pI": 4, "MW": 80})
    small_table.annotate(3, {"pI": 6, "MW": 20})
    found = small_table.sql("from rspot_calibration order by rspot_id")
    assert found["pi"].tolist() == pytest.approx([4, 5, 6, 7])
    assert found["mw_kda"].tolist() == pytest.approx([80, 40, 20, 10])
    assert found["is_extrapolated"].tolist() == [False, False, False, True]


def test_a_plain_column_beside_a_protein_is_theory_once_the_strip_is_given(small_table, tmp_path):
    (tmp_path / "ids.csv").write_text("spot,protein,pI\n1,<b>Actin,5.2\n2,Albumin,4.5\n")
    with pytest.warns(O2pdbWarning, match="'pI' are taken as measured"):
        small_table.import_files(tmp_path / "ids.csv")
    with pytest.warns(O2pdbWarning, match="theoretical pI or weight: 1 protein, 'Albumin'"):
        small_table.strip([4, 9], ends=(0, 500))
    query = "select pi, theoretical_pi, departure from theoretical_values order by rspot_id"
    assert rows(small_table, query) == [(5, 5.2, None), (6, 4.5, "more basic")]

    small_table.annotate(1, {"Theoretical MW": 42, "Observed MW": 20})
    with collect_warnings():
        small_table.report(tmp_path / "report.html")
    far = (tmp_path / "report.html").read_text(encoding="utf-8").partition('id="departures"')[2]
    assert all(words in far for words in ("&lt;b&gt;Actin", "lighter", "more basic"))


def test_cells_that_are_no_one_number_are_named(small_table, tmp_path):
    (tmp_path / "ids.csv").write_text("spot,Observed pI\n1,6.0-6.2\n2,n.d.\n3,5\n")
    with pytest.warns(O2pdbWarning, match="has 1 cell with no one plausible .*'6.0-6.2'"):
        small_table.import_files(tmp_path / "ids.csv")


def test_our_own_table_imported_again_does_not_outlast_a_new_strip(small_table, tmp_path):
    small_table.strip([4, 9], ends=(0, 500))
    small_table.annotate(2, {"protein": "Actin"})
    small_table.plot("map", spots=[2], table=tmp_path / "map.csv")
    with collect_warnings():
        small_table.import_files(tmp_path / "map.csv")
    with pytest.warns(O2pdbWarning, match="'pi' are kept, but the strip or ladder prevails"):
        small_table.strip([3, 8], ends=(0, 500))
    assert rows(small_table, "select pi from rspot_summary where rspot_id = 2") == [(5,)]
    assert rows(small_table, "from theoretical_values") == []
