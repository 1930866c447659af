"""Aligning and pairing the features of LC-MS runs."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import o2pdb
from o2pdb.lcms.alignment import find_landmarks
from o2pdb.lcms.pairing import pair
from support.lcms_files import peptides
from support.paths import shared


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


def test_the_model_labelled_pairs_of_the_bsa_lists(tmp_path):
    project = o2pdb.open(tmp_path)
    project.import_files(*shared("lcms").glob("BSA*"))
    project.run()
    both = pd.read_csv(shared("lcms/labels.csv")).merge(project.sql("from expression"), on="sample")
    both = both[np.hypot(both.x_x - both.x_y, both.y_x - both.y_y) < 0.01]
    assert (both.groupby(["spot", "rspot_id"]).size() == 2).sum() >= 0.9 * 41
