"""DIGE tables."""

import pytest

from support.queries import rows
from support.spot_tables import load

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.errors.O2pdbWarning")

TABLE = "spot,s1,a,s2,b\n1,10,20,100,50\n2,0,7,4,\n"
SHEET = "sample,gel,dye,standard\ns1,1,Cy2,yes\na,1,Cy3,\ns2,2,Cy2,yes\nb,2,Cy3,\n"
QUERY = "select quantity, is_present from expression where sample < 'c' order by sample, rspot_id"


def test_ratios_follow_the_sheet_whenever_it_changes(new):
    load(new, "v.csv", TABLE)
    volumes = rows(new, QUERY)
    (new.path / "samples.csv").write_text(SHEET)
    assert new.matrix(normalize="none").loc[1].tolist() == [1, 2, 1, 0.5]
    assert rows(new, QUERY) == [(2, True), (None, None), (0.5, True), (None, False)]
    load(new, "v.csv", TABLE.replace("20", "30"))
    assert rows(new, QUERY)[0] == (3, True)
    assert new.run().attrs["steps_done"] == 0
    load(new, "v.csv", TABLE)
    (new.path / "samples.csv").unlink()
    new.run()
    assert rows(new, QUERY) == volumes


def test_an_imported_sheet_counts_too_and_a_table_without_standards_has_its_ratios(new):
    load(new, "v.csv", TABLE)
    load(new, "design.csv", SHEET)
    assert rows(new, QUERY)[0] == (2, True)
    load(new, "v.csv", "spot,a,b\n1,2.5,0.5\n")
    load(new, "design.csv", "sample,gel,dye,standard\na,1,Cy3,Cy2\nb,2,Cy3,Cy2\n")
    assert new.run()["state"].tolist() == ["done"] * 2
    assert rows(new, QUERY) == [(2.5, True), (0.5, True)]
