"""What a run puts in the database."""

import hashlib

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy import spatial

import o2pdb
from o2pdb.analysis.normalization import median_ratio
from o2pdb.demo import scoring
from support import copy_shared, shared


def test_spots_and_pairs_are_the_simulated_ones(analysed, truth):
    figures = scoring.detection(analysed.sql("from sample_spots"), truth)
    figures |= scoring.pairing(analysed.sql("from spot_pairs where code in ('SP', 'PP')"), truth)
    assert min(figures.values()) > 0.97, figures


def test_expression_has_every_rspot_in_every_sample(analysed):
    rows = analysed.sql("from expression")
    assert len(rows) == 6 * len(analysed.sql("from rspots"))
    assert not rows.duplicated(["rspot_id", "sample"]).any()
    extrapolated = rows["code"] == "EP"
    assert extrapolated.any()
    assert (rows["density_prime"][extrapolated] == 0).all()
    assert (rows["density_prime"][~extrapolated] > 0).all()
    assert not rows[~extrapolated].duplicated(["sample", "spot_nbr"]).any()


def test_a_protein_that_the_rsample_lacks_is_one_erspot_with_predicted_positions(analysed, truth):
    induced = (
        truth[truth["effect"] == np.inf]
        .groupby("protein")
        .filter(lambda rows: rows["is_clear"].sum() == 3)
    )
    assert len(induced)
    rows = analysed.sql(
        "select expression.*, is_erspot from expression join rspots using (rspot_id)"
    )
    rows["protein"] = scoring.proteins_at(rows, truth)
    for protein, real in induced.groupby("protein"):
        own = rows[rows["protein"] == protein].merge(real, on="sample")
        assert (len(own), own["rspot_id"].nunique(), own["is_erspot"].all()) == (6, 1, True)
        assert ((own["code"] == "EP") == (own["condition"] == "control")).all()


def test_normalisation_takes_out_the_loading(analysed, truth):
    factors = analysed.sql(
        "select sample, median(quantity / normalized) f from expression group by 1"
    )
    ratio = factors.set_index("sample")["f"] / truth.groupby("sample")["loading"].first()
    np.testing.assert_allclose(ratio / ratio.mean(), 1, atol=0.05)


def test_median_of_ratios_by_hand():
    quantities = np.array([[1, 4], [10, 40], [5, 500], [0, 7], [np.nan, 3]])
    np.testing.assert_allclose(median_ratio(quantities), [0.5, 2])


def test_every_field_of_the_ssf_is_filled(analysed):
    of_gels = analysed.sql("select * exclude (charge, n_isotopes) from spots")
    assert of_gels.notna().all(axis=None)
    summaries = analysed.sql(
        "select columns(c -> not regexp_matches(c, '^m(..|z)_')) from segmentations"
    )
    assert summaries.notna().all(axis=None)


def test_provenance_names_the_input_method_and_version(analysed):
    rows = analysed.sql("from provenance where sample = 'treated-1'").set_index("stage")
    content = (analysed.path / "ppx" / "treated-1.tif").read_bytes()
    assert rows.loc["accession", "input_hash"] == hashlib.sha256(content).hexdigest()
    assert rows.loc["pair", "method"] == "warp"
    assert '"threshold": 4.0' in rows.loc["segment", "parameters"]
    assert set(rows["software_version"]) == {o2pdb.__version__}


def test_in_the_overlay_a_shared_spot_is_dark_and_an_induced_one_orange(analysed, truth):
    overlay = Image.open(analysed.path / "tmp" / "treated-1-overlay.png").convert("RGB")
    zoom = overlay.width / 400
    r, s = (truth[truth["sample"] == n].set_index("protein") for n in ("control-1", "treated-1"))

    def colour(protein):
        return overlay.getpixel(
            tuple(np.rint((r.loc[protein, ["x", "y"]] + 0.5) * zoom).astype(int))
        )

    assert max(colour(r["height"][r["effect"] == 0].idxmax())) < 90
    red, _, blue = colour(s["height"][s["effect"] == np.inf].idxmax())
    assert red > blue + 20
    assert len(list((analysed.path / "tmp").glob("*-outlines.png"))) == 6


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
