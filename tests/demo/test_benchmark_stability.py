import numpy as np
import pandas as pd
import pytest

from o2pdb import O2pdbError
from o2pdb.demo.benchmark_stability import agreement, name_left_out, rescan, stability
from o2pdb.demo.experiment import write_experiment
from o2pdb.imaging.scan import GelImage


def test_a_rescan_says_where_a_spot_went():
    y, x = np.indices((200, 300))
    spot = np.exp(-((x - 260) ** 2 + (y - 30) ** 2) / 18).astype(np.float32)
    density, motion = rescan(GelImage(spot, origin=(10, 20)), np.random.default_rng(0))
    centre = [np.average(each, weights=density) for each in (x, y)]
    assert motion(np.array([[270.0, 50]]))[0] == pytest.approx(centre, abs=0.01)
    assert centre != pytest.approx([260, 30], abs=0.5)


def test_lost_spots_and_changed_ratios_are_counted():
    places = pd.DataFrame({"rspot_id": range(5), "x": 20.0 * np.arange(5), "y": 0.0})
    first = places.merge(pd.DataFrame({"sample": ["a", "b"]}), "cross").assign(normalized=1.0)
    second = first[:8].assign(normalized=[1, 1.1, 1, 1.5, 1, 3, 1, np.nan])
    shares = agreement(first, second, first.assign(sigma=2), {})
    assert shares == {"kept": 0.8, "within 15%": 0.25, "within twofold": 0.5}


def test_a_gel_that_a_trial_loses_is_named(capsys):
    name_left_out(pd.DataFrame({"sample": ["a", "b"], "problem": [None, "it is torn"]}), "rescan 1")
    assert capsys.readouterr().err == "rescan 1: b is left out: it is torn.\n"


def test_simulated_gels_are_stable_and_their_folder_is_left_alone(tmp_path):
    with pytest.raises(O2pdbError, match="no scans"):
        stability(tmp_path, tmp_path)
    write_experiment(scans := tmp_path / "scans", gels=2, size=300, proteins=120)
    before = set(scans.rglob("*"))
    trials = stability(scans, tmp_path)
    assert [name.split()[0] for name in trials.index] == ["Rsample", "rescan", "rescan"]
    assert trials.min(axis=None) > 0.85
    assert set(scans.rglob("*")) == before
