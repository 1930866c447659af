import numpy as np
import pandas as pd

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
