import numpy as np

from o2pdb.demo import scoring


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
