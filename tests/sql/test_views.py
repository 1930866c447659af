"""Views and definitions, on numbers that can be checked by hand."""

import duckdb
import numpy as np
import pandas as pd
import pytest

from o2pdb import O2pdbError, O2pdbWarning
from support import ROOT, cli
from tables import imported

TABLE = """spot,x,y,a1,a2,b1,b2
1,100,100,10,30,40,60
2,200,200,1,3,0,0
3,300,300,5,,7,9
4,400,400,2,2,2,2
"""


@pytest.fixture
def small(tmp_path):
    return imported(tmp_path, TABLE, normalize="none")


def rows(project, query):
    """As a client that knows nothing of o2pdb sees them."""
    with duckdb.connect(project.database, read_only=True) as connection:
        return connection.sql(query).fetchall()


def test_averages_sums_and_the_wide_matrix(small):
    small.define("condition-list", "back", ["b", "a"])
    small.define("ptm-group", "train", [1, 3])
    assert rows(
        small,
        "select n_samples, n_present, mean_quantity, round(sd_quantity ** 2), mean_x "
        "from csamples where rspot_id < 4 order by rspot_id, condition",
    ) == [
        *[(2, 2, 20, 200, 100), (2, 2, 50, 200, 100), (2, 2, 2, 2, 200)],
        *[(2, 0, 0, 0, 200), (1, 1, 5, None, 300), (2, 2, 8, 2, 300)],
    ]
    profile = (
        "select position, condition, mean from condition_profiles where rspot_id = 1 order by 1"
    )
    assert rows(small, profile) == [(1, "b", 50), (2, "a", 20)]
    summed = "select n_present, quantity from ptm_expression order by sample"
    assert rows(small, summed) == [(2, 15), (1, 30), (2, 47), (2, 69)]
    assert rows(small, "select a1, a2, b2 from expression_matrix where rspot_id = 3") == [
        (5, None, 9)
    ]
    assert rows(small, "select n_samples, n_rspots, n_spots, n_ep from totals") == [(4, 4, 13, 3)]
    quality = "select n_present, n_absent, total_quantity from sample_quality where sample = 'b1'"
    assert rows(small, quality) == [(3, 1, 49)]
    small.exclude("a2")
    assert rows(small, profile) == [(1, "b", 50), (2, "a", 10)]


def test_every_example_query_finds_something(project):
    project.define("condition-list", "course", ["control", "treated"])
    project.define("rspot-list", "steady", [1, 2, 3, 4])
    project.define("ptm-group", "train", [5, 6])
    project.compare("control", "treated")
    examples = sorted((ROOT / "sql" / "examples").glob("*.sql"))
    assert len(examples) > 4
    assert [each.name for each in examples if not rows(project, each.read_text("utf-8"))] == []


def test_lists_combine(small):
    small.define("rspot-list", "p", [3, 1, 2])
    small.define("rspot-list", "q", ["2", 4.0])
    for how, expected in (("union", [3, 1, 2, 4]), ("intersection", [2]), ("difference", [3, 1])):
        small.define("rspot-list", "r", ["p", "q"], combine=how)
        query = "select list(rspot_id order by position) from listed_rspots where rspot_list = 'r'"
        assert rows(small, query) == [(expected,)]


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


def test_what_is_in_use_cannot_be_removed_and_a_reference_is_followed(small):
    small.define("condition-list", "course", ["a", "b"])
    small.define("rspot-list", "steady", [4])
    assert small.normalize("reference:steady")["factor"].tolist() == [1, 1, 1, 1]
    for kind, name in (("condition", "a"), ("rspot-list", "steady")):
        with pytest.raises(O2pdbError, match="first"):
            small.undefine(kind, name)
    with pytest.raises(O2pdbError, match="no Rspot '9'"):
        small.define("rspot-list", "steady", [1, 9])
    with pytest.raises(O2pdbError, match="every sample"):
        small.exclude("a1", "a2", "b1", "b2")
    small.define("rspot-list", "steady", [1])
    assert small.matrix().loc[1].std() == pytest.approx(0, abs=1e-9)


def test_annotations(small):
    small.annotate(1, {"UniProt": "P60709", "SP-Name": "Actin", "note": "x"})
    small.annotate(1, {"uniprot_id": "P63261"}, number=2)
    assert small.annotate(1, {"note": ""})["value"].tolist() == ["Actin", "P60709", "P63261"]
    summary = "select protein, uniprot_id from rspot_summary where rspot_id = 1"
    assert rows(small, summary) == [("Actin; P63261", "P60709; P63261")]
    assert small.compare("a", "b")["protein"].dropna().tolist() == ["Actin; P63261"]


def test_calibration_is_linear_in_pi_and_logarithmic_in_weight(small):
    query = "select pi, mw_kda, is_extrapolated from rspot_calibration order by rspot_id"
    small.calibrate(1, pi=4, mw_kda=100)
    assert small.sql(query)["pi"].isna().all()
    small.calibrate(3, pi=6)
    small.calibrate(3, mw_kda=25)
    expected = [[4, 100, 0], [5, 50, 0], [6, 25, 0], [7, 12.5, 1]]
    np.testing.assert_allclose(small.sql(query).astype(float), expected)
    with pytest.warns(O2pdbWarning, match="steadily"):
        small.calibrate(2, pi=9)
    assert len(small.calibrate(2, undo=True)) == 2
    with pytest.raises(O2pdbError, match="in kDa"):
        small.calibrate(2, mw_kda=42_000)


def test_sql_writes_only_when_asked_and_then_all_or_nothing(small):
    assert "--write" in cli("sql", small.path, "create table notes as select 1").stderr
    assert cli("sql", small.path, "delete from rspots; select nope", "--write").exit_code == 2
    assert cli("sql", small.path, "create table notes as from rspots", "--write").exit_code == 0
    assert rows(small, "select count(*) from notes") == [(4,)]


def test_an_engine_reads_tables_and_views_and_locks_nobody_out(project):
    engine = project.engine()
    assert len(pd.read_sql_table("samples", engine)) == 6
    assert len(pd.read_sql_table("expression", engine)) == len(project.sql("from expression"))
    project.exclude("control-2")  # takes the lock that a run takes
    assert pd.read_sql("select n_excluded from totals", engine).iloc[0, 0] == 1


def test_a_csamples_positions_are_in_the_rsamples_coordinates(project):
    query = "select mean_x, mean_y, sd_x, sd_y, x, y from csamples join rspots using (rspot_id)"
    before = project.sql(f"{query} order by condition, rspot_id")
    assert np.hypot(before["mean_x"] - before["x"], before["mean_y"] - before["y"]).median() < 0.7
    assert 0.01 < before["sd_x"].median() < 0.7
    project.sql(  # as if this gel had been scanned on its side, at twice the resolution
        "update rspot_members set x = 2 * y + 50, y = 900 - 2 * x "
        "where sample_id = (select sample_id from samples where name = 'treated-2')",
        write=True,
    )
    after = project.sql(f"{query} order by condition, rspot_id")
    pd.testing.assert_frame_equal(after, before, atol=1e-6)


def test_values_out_of_a_dataframe_serve_as_arguments(small):
    ids = small.sql("from rspots where x < 250 order by x")["rspot_id"]
    query = "select count(*) from rspots where rspot_id = ? or list_contains(?, rspot_id)"
    assert small.sql(query, [ids.to_numpy()[0] + 3, ids]).iloc[0, 0] == 3
    fields = small.annotate(
        ids[0], pd.Series({"protein": np.nan, "note": pd.NA, "gene": "ACTB"}).to_dict()
    )
    assert fields["name"].tolist() == ["gene"]


def test_a_field_is_one_however_it_is_spelled(small, tmp_path):
    small.annotate(1, {"Note": "old", "gene": "x"})
    table = tmp_path / "proteins.csv"
    table.write_text("Spot,UniProtKB Acc. No.,Protein names,NOTE\n1,P60709,Actin,'+Dox\n")
    small.import_files(table)
    fields = small.annotate(1, {"gene": ""})
    assert dict(fields[["name", "value"]].to_numpy()) == {
        "Note": "+Dox",
        "protein": "Actin",
        "uniprot_id": "P60709",
    }


def test_an_impossible_pi_is_not_given(small):
    small.calibrate(1, pi=4)
    with pytest.warns(O2pdbWarning, match="1 Rspots would get a pI outside 0 to 14"):
        small.calibrate(2, pi=8)
    assert rows(small, "select pi from rspot_calibration order by rspot_id") == [
        (4,),
        (8,),
        (12,),
        (None,),
    ]
