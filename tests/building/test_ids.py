"""What a user has said stays with the right protein and sample when files change."""

import shutil

import numpy as np
import pytest
import tifffile

from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.demo.experiment import write_experiment

STRONG = (
    "select rspot_id, quantity from expression where sample = 'treated-1' and quality > 0.9 "
    "order by rspot_id"
)


def change_scans(project, change, pattern="*.tif"):
    for path in (project.path / "ppx").glob(pattern):
        tifffile.imwrite(path, change(tifffile.imread(path)))


@pytest.mark.parametrize(
    "change", [lambda pixels: pixels[10:, 8:], np.fliplr], ids=["crop", "turn"]
)
def test_ids_follow_the_spots_when_every_scan_is_replaced(project, change):
    before = project.sql(STRONG)
    change_scans(project, change)
    project.run()
    both = before.merge(project.sql(STRONG), on="rspot_id")
    assert len(both) > 0.85 * len(before) > 30
    assert np.isclose(both["quantity_x"], both["quantity_y"], rtol=0.15).mean() > 0.95


def test_annotations_never_pass_to_other_gels_spots(project):
    project.annotate(20, {"uniprot_id": "P02768"})
    last_id = project.sql("select max(rspot_id) from rspots").iloc[0, 0]
    write_experiment(project.path, seed=99, gels=6, size=400, proteins=200)
    with pytest.warns(O2pdbWarning, match="annotations and lists of 1 old ones no longer apply"):
        project.run()
    assert project.sql("select min(rspot_id) from rspots").iloc[0, 0] > last_id


def test_a_renamed_file_is_the_same_sample(project):
    project.exclude("treated-2")
    before = project.sql(
        "select quantity from expression where sample = 'treated-2' order by rspot_id"
    )
    shutil.move(project.path / "ppx" / "treated-2.tif", project.path / "ppx" / "torn.tif")
    sheet = project.path / "samples.csv"
    sheet.write_text(sheet.read_text().replace("treated-2", "torn"))
    assert not {"segment", "pair", "build"} & set(stages_redone(project))
    assert project.sql("select sample from sample_quality where is_excluded").iloc[0, 0] == "torn"
    after = project.sql("select quantity from expression where sample = 'torn' order by rspot_id")
    assert after.equals(before)
    assert "torn" in project.sql("from expression_matrix")


def stages_redone(project):
    query = "select stage, max(finished_at) from steps group by stage"
    before = dict(project.sql(query).to_numpy().tolist())
    project.run()
    return [stage for stage, at in project.sql(query).to_numpy().tolist() if at != before[stage]]


def test_compare_says_that_scans_have_changed(project):
    change_scans(project, np.flipud, "control-2.tif")
    with pytest.warns(O2pdbWarning, match="ppx/control-2.tif changed since the last run"):
        project.compare("control", "treated")


@pytest.mark.parametrize("file", ["ppx/control-1.tif", "rdbms/csd.duckdb", "samples.csv", "tmp"])
def test_an_export_never_replaces_the_projects_own_files(project, file):
    with pytest.raises(O2pdbError, match=r"is part of the project|is a folder"):
        project.export("csv", project.path / file)


@pytest.mark.filterwarnings("ignore::o2pdb.O2pdbWarning")
def test_totals_are_not_biased_by_what_lies_outside_a_gel(project):
    change_scans(project, lambda pixels: pixels[:220], "treated-*.tif")
    project.run()
    changes = project.compare("control", "treated", normalize="total")
    assert abs(changes["log2_fold_change"].median()) < 0.2
