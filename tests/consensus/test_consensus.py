"""Consensus measurement, through whole runs."""

import shutil

import numpy as np
import pandas as pd
import pytest
import tifffile
from PIL import Image
from scipy import ndimage

import o2pdb
from o2pdb.demo import scoring
from o2pdb.demo.simulator import GelWarp
from o2pdb.imaging.resample import warp_image
from support.changes import edit_scan
from support.paths import shared

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.O2pdbWarning")


def test_every_value_is_measured_and_close_to_the_truth(analysed, truth):
    figures = scoring.quantities(analysed.sql("from expression"), truth)
    assert figures["quantity_complete"] > 0.99
    assert figures["quantity_within_15_percent"] > 0.93
    assert analysed.sql("from expression where quality between 0 and 1 is not true").empty


def test_values_of_a_higher_quality_are_more_often_right(analysed, truth):
    worst, *_, best = scoring.by_quality(analysed.sql("from expression"), truth).values()
    assert worst < 0.8 < 0.97 < best


def test_the_rsample_only_names_the_coordinates(project):
    values = "select rspot_id, sample, quantity, x, y from expression order by all"
    before = project.sql(values)
    project.run(reference="treated-2")
    pd.testing.assert_frame_equal(project.sql(values), before, check_exact=True)


def test_copies_of_one_image_give_equal_columns(simulated, tmp_path):
    for number in range(5):
        shutil.copy(simulated[0] / "ppx" / "control-1.tif", tmp_path / f"copy{number}.tif")
    project = o2pdb.open(tmp_path)
    project.run()
    wide = project.sql("from expression").pivot(
        index="rspot_id", columns="sample", values="normalized"
    )
    assert len(wide) > 150
    np.testing.assert_allclose(wide, np.tile(wide.iloc[:, :1], 5), rtol=1e-6)


def test_what_lies_outside_a_gel_is_null(project):
    edit_scan(project, "treated-1", lambda pixels: pixels[:, :250])
    project.run()
    rows = project.sql("from expression where sample = 'treated-1'")
    assert (rows["x"] > 250).sum() > 20
    assert rows["quantity"].isna().equals(rows["x"] > 249.5)


def bent_five_ways(density, noise, folder):
    rng = np.random.default_rng(3)
    for number in range(5):
        warp = GelWarp.draw(rng, max(density.shape))
        bent = warp_image(
            np.pad(density, 40, "edge"),
            lambda at, w=warp: w(at) + 40,
            density.shape,
        )
        grey = 60_000 - 200 * (np.nan_to_num(bent) + rng.normal(0, noise, bent.shape))
        tifffile.imwrite(folder / f"bent{number}.tif", grey.astype("u2"))
    project = o2pdb.open(folder)
    project.run()
    return project


def test_a_real_scan_bent_five_ways_repeats_and_noise_makes_no_rspot(tmp_path):
    density = 255 - np.asarray(Image.open(shared("scans/plasmaH.tif")), "f4")
    blank = np.repeat(ndimage.gaussian_filter1d(density[-12:].mean(axis=0), 30)[None], 200, axis=0)
    project = bent_five_ways(np.vstack([density, blank]), 3, tmp_path)
    cv = project.sql(
        "select stddev(normalized) / avg(normalized) from expression group by rspot_id"
    )
    assert len(cv) > 800
    assert cv.iloc[:, 0].median() < 0.12
    assert project.sql("from rspots where y > 650").empty


def test_a_gel_of_another_resolution_is_measured_alike(project, analysed):
    edit_scan(
        project, "treated-2", lambda p: ndimage.zoom(p, 2, order=1, grid_mode=True, mode="nearest")
    )
    project.run()
    query = (
        "select rspot_id, normalized from expression where sample = 'treated-2' and quality > 0.8"
    )
    both = pd.merge(analysed.sql(query), project.sql(query), on="rspot_id")
    ratio = np.log2(both["normalized_x"] / both["normalized_y"])
    assert len(both) > 90
    assert (ratio - ratio.median()).abs().quantile(0.9) < 0.1
