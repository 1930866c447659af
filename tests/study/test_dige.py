"""Simulated DIGE with a dye swap, in which each gel takes up each protein differently."""

import numpy as np
import pandas as pd
import pytest

import o2pdb
from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.demo import scoring
from o2pdb.demo.dige import write_dige_experiment

SMALL = {"size": 400, "proteins": 200}


@pytest.fixture(scope="module")
def dige(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dige")
    truth = scoring.mark_clear(write_dige_experiment(folder, gels=6, **SMALL))
    project = o2pdb.open(folder)
    project.run()
    return project, truth


def test_values_are_ratios_to_the_standard_on_the_same_gel(dige):
    project, truth = dige
    rows = project.sql("from expression")
    rows["protein"] = rows["rspot_id"].map(scoring.proteins_of_rspots(rows, truth))
    standards = truth[truth["dye"] == "Cy2"][["gel", "protein", "volume"]]
    rows = rows.merge(truth[truth["is_clear"]], on=["sample", "protein"])
    rows = rows.merge(standards, on=["gel", "protein"], suffixes=("", "_standard"))
    assert (rows["quantity"][rows["dye"] == "Cy2"] == 1).all()
    error = np.log2(rows["quantity"] * rows["volume_standard"] / rows["volume"])[
        rows["dye"] != "Cy2"
    ]
    assert error.abs().quantile(0.9) < 0.2


def test_gels_are_aligned_through_the_standard_and_channels_share_it(dige):
    project, _ = dige
    assert project.status().query("is_rsample")["sample"].item().endswith("Cy2")
    places = project.sql(
        "select max(warp_x) - min(warp_x) + max(warp_y) - min(warp_y) as gap from rspot_members "
        "join samples using (sample_id) group by rspot_id, name[:4]"
    )
    assert places["gap"].max() < 0.5


def test_compare_allows_for_the_dye_and_finds_the_changes(dige):
    project, truth = dige
    rows = project.sql("from expression")
    adjusted = project.compare("control", "treated")
    figures = scoring.changes(adjusted, rows, truth)
    assert adjusted.attrs["parameters"]["dye"] == "allowed for"
    assert figures["changes_found"] > 0.9 > 0.2 > figures["changes_false"]
    plain = project.compare("control", "treated", ignore_dye=True)
    is_called = adjusted.set_index("rspot_id")["q_value"] < 0.05
    with_dye, without = (each.set_index("rspot_id")["p_value"] for each in (adjusted, plain))
    assert (with_dye / without)[is_called].median() < 0.5


def test_pages_of_one_tiff_give_what_separate_files_give(tmp_path):
    values = []
    for multi_page in (False, True):
        write_dige_experiment(tmp_path / str(multi_page), gels=2, multi_page=multi_page, **SMALL)
        project = o2pdb.open(tmp_path / str(multi_page))
        names = project.run(reference="gel1-2" if multi_page else "gel1-Cy3")["sample"]
        values.append(project.sql("select quantity from expression order by sample, rspot_id"))
    assert names.tolist()[:4] == ["gel1-1", "gel1-2", "gel1-3", "gel2-1"]
    pd.testing.assert_frame_equal(*values)


def test_without_its_standard_a_channel_has_no_values(tmp_path):
    write_dige_experiment(tmp_path, gels=3, **SMALL)
    (tmp_path / "ppx" / "gel2-Cy2.tif").write_bytes(b"")
    project = o2pdb.open(tmp_path)
    with pytest.warns(O2pdbWarning, match="its internal standard 'gel2-Cy2' is left out"):
        project.run()
    assert project.sql("from expression where sample like 'gel2%' and quantity is not null").empty


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,1,Cy2,yes\nb,1,Cy3,yes\nc,1,Cy5,", "two internal standards"),
        ("a,1,Cy2,yes\nb,1,cy2,\nc,1,Cy5,", "same dye"),
        ("a,1,Cy2,Cy2\nb,1,Cy3,Cy2\nc,2,Cy5,", "'c' is on no gel with an internal standard"),
        ("a,1,Cy2,pool\nb,1,Cy3,\nc,1,Cy5,", "no channel of its gel"),
        ("a,,,yes\nb,,,\nc,,,", "is no channel of a gel"),
    ],
)
def test_mistakes_in_the_design(tmp_path, rows, message):
    for name in "abc":
        (tmp_path / f"{name}.tif").touch()
    (tmp_path / "samples.csv").write_text(f"sample,gel,dye,standard\n{rows}\n")
    with pytest.raises(O2pdbError, match=message):
        o2pdb.open(tmp_path).status()
