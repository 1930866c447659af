"""Finding the features of simulated and real LC-MS runs."""

import numpy as np
import pandas as pd
import pytest
from lxml import etree

import o2pdb
from o2pdb.lcms.features import find_features
from o2pdb.lcms.scans import Scans
from support.lcms_files import IONS, simulate
from support.paths import shared


def scans_of(simulated, kind="centroid", polarity=None):
    seconds, mz, intensity = zip(*simulated, strict=True)
    count = len(seconds)
    return Scans(np.array(seconds), [kind] * count, [polarity] * count, list(mz), list(intensity))


def matched(truth, spots, seconds=2, ppm=5):
    both = truth.reset_index().merge(spots, on="charge", suffixes=("", "_found"))
    is_near = (both.x - both.x_found).abs() < seconds
    return both[is_near & ((both.y / both.y_found - 1).abs() < ppm * 1e-6)]


@pytest.mark.parametrize("ppm", [1, 12])
def test_each_ion_is_one_spot_with_its_charge_and_area(ppm):
    spots, summary = find_features(scans_of(simulate(IONS, ppm=ppm)))
    found = matched(IONS, spots, ppm=3 * ppm)
    assert len(found) >= 78 and len(spots) <= 84
    assert np.median(np.abs(found.density_prime_found / found.density_prime - 1)) < 0.03
    assert 4 * ppm < summary["mz_tolerance_ppm"] < 15 * ppm


@pytest.mark.parametrize("kind", ["profile", "unknown"])
def test_profiles_are_centroided_and_negative_ions_have_negative_charges(kind):
    steps = np.arange(-4, 5) + 0.3
    drawn = [
        (
            time,
            (mz[:, None] + 0.002 * steps).ravel(),
            np.outer(own, np.exp(-(steps**2) / 4)).ravel(),
        )
        for time, mz, own in simulate(IONS[:20], noise_peaks=5)
    ]
    spots, _ = find_features(scans_of(drawn, kind, "negative"))
    assert len(matched(IONS.assign(charge=-IONS.charge), spots)) == len(spots) == 20


def test_isomers_that_elute_apart_are_two_spots():
    ions = pd.DataFrame({"x": [100, 118], "y": 600.3, "charge": 2, "density_prime": [1e6, 5e5]})
    spots, _ = find_features(scans_of(simulate(ions)))
    assert spots.density_prime.tolist() == pytest.approx([1e6, 5e5], rel=0.06)


def test_noise_alone_gives_a_message():
    with pytest.raises(o2pdb.SampleError, match="no m/z lasts"):
        find_features(scans_of(simulate(IONS[:0])))


def test_openms_features_are_found_in_real_runs(tmp_path):
    project, found = o2pdb.open(tmp_path), 0
    project.import_files(*shared("lcms").glob("Quality*.mzML.gz"))
    project.run(until="segment")
    for name, spots in project.sql("from sample_spots").groupby("sample"):
        features = etree.parse(shared(f"lcms/{name}.featureXML")).xpath("//featureList/feature")
        rows = [each.xpath("position/text() | charge/text()") for each in features]
        truth = pd.DataFrame(rows, columns=["x", "y", "charge"]).astype(float)
        found += matched(truth, spots.astype({"charge": float}), 15, 10)["index"].nunique()
    assert found >= 0.85 * 54
