import duckdb
import pytest

from support.changes import edit_scan
from support.spots import gaussians

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.O2pdbWarning")


def test_a_strong_spot_on_one_gel_is_an_rspot_that_is_present_there_alone(project):
    edit_scan(
        project, "treated-3", lambda p: p - gaussians([(12, 385, 2.5, 2.5, 9000)], p.shape, 0, 0)
    )
    project.run()
    (row,) = project.sql(
        "from expression join rspot_presence using (rspot_id) "
        "where sample = 'treated-3' and abs(x - 12) + abs(y - 385) < 4"
    ).itertuples()
    assert (row.is_present, row.n_present) == (True, 1)


def test_an_annotated_rspot_survives_a_build_that_does_not_find_it(project):
    faintest = project.sql(
        "select rspot_id from expression group by 1 order by max(quantity) limit 2"
    )
    kept, lost = faintest["rspot_id"].tolist()
    with duckdb.connect(project.database) as connection:
        connection.execute(
            "insert into annotations (rspot_id, annotation_nbr) values (?, 1)", [kept]
        )
    (project.path / "o2pdb.toml").write_text("[segment]\nthreshold = 20\n[build]\nthreshold = 80\n")
    project.run()
    ids = set(project.sql("from expression where quantity > 0")["rspot_id"])
    assert (kept in ids, lost in ids) == (True, False)
