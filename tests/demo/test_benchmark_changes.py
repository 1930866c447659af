import numpy as np
import pandas as pd
import pytest
import tifffile

from o2pdb import O2pdbError
from o2pdb.demo.benchmark_changes import draw_gel, known_changes, score, take_apart
from o2pdb.demo.simulator import GelWarp, draw_spots


@pytest.fixture(scope="module")
def pattern():
    """A lone spot, two that touch, a masked one and a speck, on a ground of 7."""
    spots = pd.DataFrame({"x": [40, 90, 98, 140], "y": 50, "sx": 2.5, "sy": 2.5, "volume": 1000})
    density = 7 + draw_spots(spots, (100, 180))
    density[20, 60] += 500
    return take_apart(density, np.indices(density.shape)[1] > 125, sigma=2.5, noise=0.01)


def test_a_scan_is_divided_among_its_spots(pattern):
    proteins = pattern.distinct.sort_values("x")
    assert proteins["x"].tolist() == [40, 90, 98]
    assert (proteins["pass"] > proteins["height"] / 2).tolist() == [False, True, True]


def test_a_protein_changes_alone_and_a_warp_keeps_its_volume(pattern):
    amounts = np.ones(len(pattern.proteins))
    amounts[pattern.owner[50, 40]] = 3
    stretch = GelWarp(1, 0.9 * np.eye(2), np.zeros(2), 0, np.zeros((1, 2)), np.zeros((1, 2)))
    gel = draw_gel(np.random.default_rng(0), pattern, amounts, stretch) - 7
    volumes = [gel[35:65, columns].sum() for columns in np.s_[15:55, 70:120, 130:165]]
    assert volumes == pytest.approx([3000, 2000, 1000 / 0.81], rel=0.02)  # the masked one is ground


def test_lost_proteins_and_false_calls_are_counted():
    proteins = pd.DataFrame({"height": 1, "pass": [0, 0, 0, 0.8]})
    truth = pd.DataFrame({"protein": range(4), "effect": [1, 1, 0, 0]})
    truth = truth.merge(pd.DataFrame({"sample": ["a", "b"], "loading": 1}), "cross")
    truth["volume"] = [1, 2, 1, 2, 1, 1, 1, 1]
    rspots = pd.DataFrame({"protein": [0, 2, 3], "is_main": True})
    expression = pd.DataFrame({"rspot_id": [0, 0, 1, 1, 2, 2], "sample": ["a", "b"] * 3})
    expression["normalized"] = [5, 10, 3, 3, 2, 3]
    tests = pd.DataFrame({"rspot_id": range(3), "q_value": [0, 1, 0]})
    tests["log2_fold_change"] = [1, 0, 0.6]
    figures = score(proteins, truth, rspots, expression, tests)
    assert figures.loc["apart"].tolist() == pytest.approx([3, 2 / 3, 0.5, 0, 0, 1])
    assert figures.loc["all"].tolist() == pytest.approx([4, 0.5, 0.5, 0.5, 0, 1])


def test_changes_are_found_on_gels_made_from_one_scan(simulated, tmp_path):
    figures = known_changes(simulated[0] / "ppx" / "control-1.tif", tmp_path, seeds=1, gels=6)
    assert figures.loc["all", "proteins"] > 60
    assert figures.loc["all", ["within 15%", "changes found"]].min() > 0.75
    assert figures.loc["all", "slope"] == pytest.approx(1, abs=0.1)


@pytest.mark.filterwarnings("ignore::o2pdb.O2pdbWarning")
@pytest.mark.parametrize("name", ["absent.tif", "notes.txt", "damaged.tif", "blank.tif"])
def test_what_shows_no_gel_is_refused_by_name(name, tmp_path):
    for text in ("notes.txt", "damaged.tif"):
        (tmp_path / text).write_text("no image", encoding="utf-8")
    tifffile.imwrite(tmp_path / "blank.tif", np.random.default_rng(0).normal(9, 1, (99, 99)))
    with pytest.raises(O2pdbError, match=name):
        known_changes(tmp_path / name, tmp_path)
