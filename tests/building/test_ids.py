"""Rspot ids, and what a user has said of them, stay with the right protein when files change."""

import shutil

import numpy as np
import pandas as pd
import pytest

from o2pdb import O2pdbWarning
from o2pdb.demo.experiment import write_experiment
from support.changes import change_scans, scan_path
from support.runs import redone

STRONG = (
    "select rspot_id, quantity from expression where sample = 'treated-1' and quality > 0.9 "
    "order by rspot_id"
)


def owners(project):
    rows = project.sql("select sample, x, y, rspot_id from expression where code <> 'EP'")
    return rows.set_index(["sample", "x", "y"])["rspot_id"]


def test_adding_a_sample_keeps_the_rsample_and_the_ids(fresh, tmp_path):
    shutil.move(scan_path(fresh, "control-1"), tmp_path)
    with pytest.warns(O2pdbWarning, match="does not have: control-1"):
        rsample = fresh.run().query("is_rsample")["sample"].item()
    before, ids = owners(fresh), set(fresh.sql("from rspots")["rspot_id"])
    shutil.move(tmp_path / "control-1.tif", fresh.path)
    assert redone(fresh)["pair"] == {"control-1"}
    assert fresh.status().query("is_rsample")["sample"].item() == rsample
    after = owners(fresh).reindex(before.index).dropna()  # of two spots on one Rspot, one joins it
    assert len(after) > 0.99 * len(before)
    assert (after == before[after.index]).all()
    assert ids <= set(fresh.sql("from rspots")["rspot_id"])


@pytest.mark.parametrize("settings", ["", "[segment]\nthreshold = 5\n"])
def test_ids_follow_the_spots_to_another_rsample(project, settings):
    before = owners(project)
    (project.path / "o2pdb.toml").write_text(settings)
    project.run(reference="treated-2")
    both = pd.concat([before, owners(project)], axis=1, join="inner").to_numpy()
    assert len(both) > 0.8 * len(before)
    assert (both[:, 0] == both[:, 1]).mean() > 0.97
    assert set(project.sql("from spot_pairs")["rsample"]) == {"treated-2"}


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


@pytest.mark.filterwarnings("ignore::o2pdb.O2pdbWarning")
def test_a_scan_that_was_left_out_for_a_run_brings_back_every_rspot_and_id(project):
    def run_as(orientation):
        project.describe({f"treated-{n}": {"orientation": orientation} for n in "123"})
        project.run()
        return project.sql("select rspot_id, sample, quantity from expression order by all")

    before, without = run_as("upright"), run_as("mirrored")
    assert set(without["rspot_id"]) != set(before["rspot_id"])
    pd.testing.assert_frame_equal(run_as("upright"), before)

    only_then = max(set(run_as("mirrored")["rspot_id"]) - set(before["rspot_id"]))
    project.annotate(only_then, {"protein": "actin"})
    assert only_then in set(run_as("upright")["rspot_id"])
