"""What a run puts in the database."""

import hashlib

import numpy as np
import pandas as pd
import pytest
from scipy import spatial

import o2pdb
from o2pdb.demo import scoring
from support.paths import copy_shared, shared


def test_spots_and_pairs_are_the_simulated_ones(analysed, truth):
    figures = scoring.detection(analysed.sql("from sample_spots"), truth)
    figures |= scoring.pairing(analysed.sql("from spot_pairs where code in ('SP', 'PP')"), truth)
    assert min(figures.values()) > 0.97, figures


def test_provenance_names_the_input_method_and_version(analysed):
    rows = analysed.sql("from provenance where sample = 'treated-1'").set_index("stage")
    content = (analysed.path / "ppx" / "treated-1.tif").read_bytes()
    assert rows.loc["accession", "input_hash"] == hashlib.sha256(content).hexdigest()
    assert rows.loc["pair", "method"] == "warp"
    assert '"threshold": 4.0' in rows.loc["segment", "parameters"]
    assert set(rows["software_version"]) == {o2pdb.__version__}


def test_real_leukemia_gels_match_their_model_labelled_spots(tmp_path):
    project = o2pdb.open(copy_shared("leukemia/ppx", tmp_path))
    project.run(reference="Human-AML")
    labels = pd.read_csv(shared("leukemia/labels.csv"))
    near = {}
    for sample, rows in project.sql("from expression").groupby("sample"):
        own = labels[labels["sample"] == sample].sort_values("spot")
        hits = spatial.KDTree(rows[["x", "y"]]).query_ball_point(own[["x", "y"]], 3)
        near[sample] = [set(rows["rspot_id"].iloc[hit]) for hit in hits]
    matched = [
        bool(ours & theirs)
        for sample in ("Human-ALL", "Human-CLL")
        for ours, theirs in zip(near["Human-AML"], near[sample], strict=True)
    ]
    assert np.mean(matched) >= 0.9


@pytest.mark.parametrize(
    ("file", "least_sigma", "most_sigma"), [("plasmaH.gif", 1.2, 2.2), ("large-gel.jpeg", 6, 10)]
)
def test_a_real_scan_alone_in_a_project(file, least_sigma, most_sigma, tmp_path):
    project = o2pdb.open(copy_shared(f"scans/{file}", tmp_path))
    status = project.run()
    assert status["state"].tolist() == ["done"]
    assert 800 < status["spots"][0] < 1800
    assert least_sigma < project.sql("select spot_sigma from segmentations").iloc[0, 0] < most_sigma
