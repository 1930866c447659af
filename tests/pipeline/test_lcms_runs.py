"""Finding, aligning and pairing the features of simulated and real LC-MS runs."""

import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from peak_files import mzml, peptides, simulate, write

import o2pdb
from o2pdb.lcms.alignment import find_landmarks
from o2pdb.lcms.features import find_features
from o2pdb.lcms.pairing import pair
from o2pdb.lcms.scans import Scans
from o2pdb.store.database import open_database
from o2pdb.study.virtual_image import virtual_image
from support import ROOT, shared

IONS = peptides(80)
CHANGED = 6  # the first ions, which are four times as strong when treated


def scans_of(simulated, kind="centroid", polarity=None):
    seconds, mz, intensity = zip(*simulated, strict=True)
    count = len(seconds)
    return Scans(np.array(seconds), [kind] * count, [polarity] * count, list(mz), list(intensity))


def matched(truth, spots, seconds=2, ppm=5):
    both = truth.reset_index().merge(spots, on="charge", suffixes=("", "_found"))
    is_near = (both.x - both.x_found).abs() < seconds
    return both[is_near & ((both.y / both.y_found - 1).abs() < ppm * 1e-6)]


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs") / "my runs [é]"
    for seed, name in enumerate(["c.1", "c.2", "t.1", "t.2"]):
        fold = np.where((IONS.index < CHANGED) & (seed > 1), 4, 1)
        ions = IONS.assign(x=IONS.x + 4 * seed, density_prime=IONS.density_prime * fold)
        write(folder / f"{name}.mzML.gz", mzml(simulate(ions if seed else ions[:-5], seed)))
    write(folder / "samples.csv", "sample,condition\nc.1,c\nc.2,c\nt.1.mzML.gz,t\nt.2,t\n")
    project = o2pdb.open(folder)
    project.run(reference="c.1")
    return project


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


def as_spots(ions):
    return ions.assign(spot_nbr=ions.index + 1, sx=np.nan)


@settings(max_examples=8)
@given(st.integers(0, 99), st.floats(-300, 300), st.floats(0.8, 1.25), st.sampled_from([1, 5, 40]))
def test_pairs_survive_drift_and_take_their_tolerance_from_the_data(seed, shift, slope, ppm):
    rng, r = np.random.default_rng(seed + 100), as_spots(peptides(1500, seed, 3600))
    x = shift + slope * r.x + 40 * np.sin(r.x / 400) + rng.normal(0, 3, len(r))
    s = r.assign(x=x, y=r.y * rng.normal(1 + 2e-6 * ppm, 1e-6 * ppm, len(r)))[500:]
    r = r[:1200]
    s.loc[:549, "charge"] += 1
    pspots, summary = pair(r, s, find_landmarks(r, s, pd.DataFrame()))
    pairs = pspots[pspots.code.isin(["SP", "PP"])]
    is_right = pairs.r_spot_nbr == pairs.s_spot_nbr
    assert is_right.sum() >= 0.98 * 650 and is_right.mean() > 0.98
    assert pairs[is_right].r_spot_nbr.min() > 550
    assert 4 * ppm < summary["mz_tolerance_ppm"] < 8 * ppm
    assert set(pspots.s_spot_nbr.dropna()) == set(s.spot_nbr)


@pytest.mark.parametrize("count", [2, 60, 3000])
def test_unrelated_runs_are_not_aligned(count):
    r, s = (as_spots(peptides(count, seed, 3600)) for seed in (1, 2))
    with pytest.raises(o2pdb.SampleError, match="too few"):
        find_landmarks(r, s, pd.DataFrame())


def test_a_folder_of_runs_is_compared_and_reported(runs, tmp_path):
    rspots = runs.sql("select * from rspots")
    assert (len(rspots), rspots.is_erspot.sum()) == (80, 5)
    result = runs.compare("c", "t").merge(
        rspots[["rspot_id", "y"]], on="rspot_id", suffixes=("_", "")
    )
    top = result[result.log2_fold_change > 1]
    assert sorted(top.y) == pytest.approx(sorted(IONS.y[:CHANGED]), abs=0.005)
    assert top.log2_fold_change.tolist() == pytest.approx([2] * CHANGED, abs=0.1)
    runs.report(tmp_path / "report.html")
    assert "co-eluting isotope" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (runs.path / "tmp" / "c.1-virtual.png").exists()


def test_a_run_with_nothing_to_do_writes_nothing_and_needs_no_numba(runs):
    before = runs.database.read_bytes()
    code = "import o2pdb, sys; o2pdb.open(sys.argv[1]).run(); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code, runs.path], cwd=ROOT).returncode == 0
    assert runs.database.read_bytes() == before


def test_the_virtual_image_is_darkest_at_the_strongest_ion(runs):
    with open_database(runs.database) as db:
        image, (left, right, bottom, top) = virtual_image(db, 1)
    row, column = np.unravel_index(image.argmax(), image.shape)
    x, y = (
        np.linspace(left, right, image.shape[1])[column],
        np.linspace(bottom, top, len(image))[row],
    )
    strong = IONS.nlargest(8, "density_prime")
    assert image.dtype == np.float32
    assert (((strong.x - x).abs() < 3) & ((strong.y - y).abs() < 1.5)).any()


def test_a_damaged_run_is_left_out_and_ids_stay(runs, tmp_path):
    project = o2pdb.open(shutil.copytree(runs.path, tmp_path / "copy"))
    file = project.path / "t.2.mzML.gz"
    file.write_bytes(file.read_bytes()[:9000])
    with pytest.warns(UserWarning, match="t.2 is left out.*damaged"):
        project.run()
    query = "select rspot_id, y from rspots order by 1"
    pd.testing.assert_frame_equal(project.sql(query), runs.sql(query))
    assert "t.2" not in set(project.sql("select distinct sample from peaks")["sample"])


def test_runs_go_through_open2dprot_xml(runs, tmp_path):
    runs.export("open2dprot", tmp_path / "xml")
    (again := o2pdb.open(tmp_path / "again")).import_files(tmp_path / "xml")
    query = "select rspot_id, sample, x, y, quantity from expression order by all"
    pd.testing.assert_frame_equal(again.sql(query), runs.sql(query))


def test_gels_and_runs_do_not_mix(fresh, runs):
    shutil.copy(runs.path / "c.1.mzML.gz", fresh.path)
    with pytest.raises(o2pdb.O2pdbError, match="is an LC-MS run and"):
        fresh.run()


def test_the_model_labelled_pairs_of_the_bsa_lists(tmp_path):
    project = o2pdb.open(tmp_path)
    project.import_files(*shared("lcms").glob("BSA*"))
    project.run()
    both = pd.read_csv(shared("lcms/labels.csv")).merge(project.sql("from expression"), on="sample")
    both = both[np.hypot(both.x_x - both.x_y, both.y_x - both.y_y) < 0.01]
    assert (both.groupby(["spot", "rspot_id"]).size() == 2).sum() >= 0.9 * 41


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
