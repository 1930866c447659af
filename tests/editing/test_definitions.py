"""Conditions, lists, annotations and calibration, on numbers that can be checked by hand."""

import numpy as np
import pytest

from o2pdb import O2pdbError, O2pdbWarning
from support.queries import plain_rows


def test_lists_combine(small_table):
    small_table.define("rspot-list", "p", [3, 1, 2])
    small_table.define("rspot-list", "q", ["2", 4.0])
    for how, expected in (("union", [3, 1, 2, 4]), ("intersection", [2]), ("difference", [3, 1])):
        small_table.define("rspot-list", "r", ["p", "q"], combine=how)
        query = "select list(rspot_id order by position) from listed_rspots where rspot_list = 'r'"
        assert plain_rows(small_table, query) == [(expected,)]


def test_a_sample_may_be_in_several_conditions_and_they_survive_a_run(project):
    name = 'it\'s "odd"; --'
    project.define("condition", name, ["control-1"])
    project.define("condition", name, ["control-1", "TREATED-1"], title="anew")
    project.run()
    members = project.sql("select sample from sample_conditions where condition = ?", [name])
    assert sorted(members["sample"]) == ["control-1", "treated-1"]
    with pytest.raises(O2pdbError, match="sample sheet"):
        project.define("condition", "control", ["control-1"])
    project.undefine("condition", name)
    assert sorted(project.sql("from conditions")["name"]) == ["control", "treated"]


def test_what_is_in_use_cannot_be_removed_and_a_reference_is_followed(small_table):
    small_table.define("condition-list", "course", ["a", "b"])
    small_table.define("rspot-list", "steady", [4])
    assert small_table.normalize("reference:steady")["factor"].tolist() == [1, 1, 1, 1]
    for kind, name in (("condition", "a"), ("rspot-list", "steady")):
        with pytest.raises(O2pdbError, match="first"):
            small_table.undefine(kind, name)
    with pytest.raises(O2pdbError, match="no Rspot '9'"):
        small_table.define("rspot-list", "steady", [1, 9])
    with pytest.raises(O2pdbError, match="every sample"):
        small_table.exclude("a1", "a2", "b1", "b2")
    small_table.define("rspot-list", "steady", [1])
    assert small_table.matrix().loc[1].std() == pytest.approx(0, abs=1e-9)


def test_annotations(small_table):
    small_table.annotate(1, {"UniProt": "P60709", "SP-Name": "Actin", "note": "x"})
    small_table.annotate(1, {"uniprot_id": "P63261"}, number=2)
    assert small_table.annotate(1, {"note": ""})["value"].tolist() == ["Actin", "P60709", "P63261"]
    summary = "select protein, uniprot_id from rspot_summary where rspot_id = 1"
    assert plain_rows(small_table, summary) == [("Actin; P63261", "P60709; P63261")]
    assert small_table.compare("a", "b")["protein"].dropna().tolist() == ["Actin; P63261"]


def test_calibration_is_linear_in_pi_and_logarithmic_in_weight(small_table):
    query = "select pi, mw_kda, is_extrapolated from rspot_calibration order by rspot_id"
    small_table.calibrate(1, pi=4, mw_kda=100)
    assert small_table.sql(query)["pi"].isna().all()
    small_table.calibrate(3, pi=6)
    small_table.calibrate(3, mw_kda=25)
    expected = [[4, 100, 0], [5, 50, 0], [6, 25, 0], [7, 12.5, 1]]
    np.testing.assert_allclose(small_table.sql(query).astype(float), expected)
    with pytest.warns(O2pdbWarning, match="steadily"):
        small_table.calibrate(2, pi=9)
    assert len(small_table.calibrate(2, undo=True)) == 2
    with pytest.raises(O2pdbError, match="in kDa"):
        small_table.calibrate(2, mw_kda=42_000)


def test_a_field_is_one_however_it_is_spelled(small_table, tmp_path):
    small_table.annotate(1, {"Note": "old", "gene": "x"})
    table = tmp_path / "proteins.csv"
    table.write_text("Spot,UniProtKB Acc. No.,Protein names,NOTE\n1,P60709,Actin,'+Dox\n")
    small_table.import_files(table)
    fields = small_table.annotate(1, {"gene": ""})
    assert dict(fields[["name", "value"]].to_numpy()) == {
        "Note": "+Dox",
        "protein": "Actin",
        "uniprot_id": "P60709",
    }


def test_an_impossible_pi_is_not_given(small_table):
    small_table.calibrate(1, pi=4)
    with pytest.warns(O2pdbWarning, match="1 Rspots would get a pI outside 0 to 14"):
        small_table.calibrate(2, pi=8)
    assert plain_rows(small_table, "select pi from rspot_calibration order by rspot_id") == [
        (4,),
        (8,),
        (12,),
        (None,),
    ]
