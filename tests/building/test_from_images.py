import duckdb
import pytest

from support.changes import edit_scan
from support.spots import gaussians

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.O2pdbWarning")


def test_a_blot_on_the_rsample_alone_makes_no_rspot(project):
    edit_scan(
        project, "control-1", lambda p: p - gaussians([(12, 385, 2.5, 2.5, 9000)], p.shape, 0, 0)
    )
    project.run()
    near = "where abs(x - 12) + abs(y - 385) < 4"
    assert len(project.sql(f"from sample_spots {near}")) == 1
    assert project.sql(f"from rspots {near}").empty


def test_an_annotated_rspot_survives_a_build_that_does_not_find_it(project):
    faintest = project.sql(
        "select rspot_id from expression group by 1 order by sum(quantity) limit 2"
    )
    kept, lost = faintest["rspot_id"].tolist()
    with duckdb.connect(project.database) as connection:
        connection.execute(
            "insert into annotations (rspot_id, annotation_nbr) values (?, 1)", [kept]
        )
    (project.path / "o2pdb.toml").write_text("[segment]\nthreshold = 15\n[build]\nthreshold = 40\n")
    project.run()
    ids = set(project.sql("from expression where quantity > 0")["rspot_id"])
    assert (kept in ids, lost in ids) == (True, False)
