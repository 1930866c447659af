import numpy as np
import pandas as pd
import pytest

from o2pdb import O2pdbError, O2pdbWarning
from support.commands import cli


def test_a_pick_list_is_in_the_chosen_gels_own_pixels(project, truth, tmp_path):
    strong = (
        "from expression where sample = 'treated-2' and code = 'SP' order by quantity desc limit 9"
    )
    project.define("rspot-list", "cut", project.sql(strong)["rspot_id"])
    out = tmp_path / "picks.txt"
    options = ["--sample", "treated-2", "--rspots", "cut", "--marker", "11,72"]
    assert cli("export", project.path, "picklist", out, *options).exit_code == 0
    assert out.read_bytes().startswith(b"Spot\tCoords (Pixels)\tComment\r\n0\t11 , 72\tIR1\r\n")
    picks = pd.read_csv(out, sep="\t")[1:]
    places = picks["Coords (Pixels)"].str.split(" , ", expand=True).to_numpy(float)
    real = truth.loc[truth["sample"] == "treated-2", ["x", "y"]].to_numpy()
    assert len(places) == 9
    assert np.median(np.hypot(*(places[:, None] - real).T).min(axis=0)) < 1
    assert "--sample" in cli("export", project.path, "picklist", out).stderr


def picks_of(project, out, markers):
    project.export("picklist", out, sample="treated-2", markers=markers)
    return pd.read_csv(out)


@pytest.mark.parametrize(
    ("markers", "words", "order"),
    [
        ([], "this has 0", []),
        ([(2, 90), (200, 2), (99, 2)], "this has 3", [2, 200, 99]),
        ([(200, 2), (2, 9)], "right marker was given first", [2, 200]),
        ([(9, 2), (2, 200)], "one above the other", [9, 2]),
    ],
)
def test_doubtful_markers_are_pointed_out(project, tmp_path, markers, words, order):
    with pytest.warns(O2pdbWarning, match=words):
        picks = picks_of(project, tmp_path / "picks.csv", markers)
    assert picks.loc[picks["Spot"] == 0, "X"].tolist() == order


def test_markers_that_cannot_place_a_gel_are_refused(project, tmp_path):
    for second, words in [((9999, 9), "off the scan"), ((np.nan, 9), "off"), ((9, 10), "close")]:
        with pytest.raises(O2pdbError, match=words):
            picks_of(project, tmp_path / "picks.csv", [(9, 9), second])
    assert not (tmp_path / "picks.csv").exists()


def test_nothing_is_cut_at_a_marker(project, tmp_path):
    query = "select rspot_id, x, y from expression where sample = 'treated-2' and x > 150 limit 1"
    ((rspot_id, x, y),) = project.sql(query).itertuples(index=False)
    with pytest.warns(O2pdbWarning, match=rf"of a reference marker, .*\b{rspot_id}\b"):
        picks = picks_of(project, tmp_path / "picks.csv", [(1, y), (x + 4, y)])
    assert rspot_id not in set(picks["Spot"]) and len(picks) > 100
