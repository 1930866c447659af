import numpy as np
import pandas as pd
import pytest

from o2pdb import O2pdbError
from o2pdb.analysis.normalization import median_ratio
from o2pdb.demo.tables import simulate_table
from support.runs import redone
from support.table_projects import SMALL, by_rspot, imported, simulated


def test_median_of_ratios_by_hand():
    quantities = np.array([[1, 4], [10, 40], [5, 500], [0, 7], [np.nan, 3]])
    np.testing.assert_allclose(median_ratio(quantities), [0.5, 2])


def test_factors_can_be_checked_by_hand(tmp_path):
    project = imported(tmp_path, SMALL)
    project.define("rspot-list", "third", [3])
    for method, expected in (
        ("median-ratio", [1, 2, 1, 1]),
        ("total", [1, 2, 2, 4]),
        ("reference:third", [1, 2, 17 / 7, 17 / 7]),
        ("none", [1, 1, 1, 1]),
    ):
        factors = project.normalize(method)["factor"]
        assert (factors / factors[0]).tolist() == pytest.approx(expected)
        assert factors.prod() == pytest.approx(1)


def test_a_reference_that_a_sample_lacks_is_refused(tmp_path):
    project = imported(tmp_path, SMALL)
    project.define("rspot-list", "rare", [4])
    with pytest.raises(O2pdbError, match="no spot to go by in a1, a2, b1"):
        project.normalize("reference:rare")
    with pytest.raises(O2pdbError, match="no spot to go by"):
        project.compare("a", "b", normalize="reference:rare")
    assert set(project.normalize()["normalization"]) == {"median-ratio"}


@pytest.mark.parametrize("method", ["total", "quantile", "loess"])
def test_a_switch_keeps_the_quantities_and_survives_a_run(project, method):
    query = "select rspot_id, sample, quantity, normalized from expression order by all"
    before, once = project.sql(query), project.matrix(normalize=method)
    project.normalize(method)
    assert redone(project) == {}
    after = project.sql(query)
    assert after["quantity"].equals(before["quantity"])
    assert not after["normalized"].equals(before["normalized"])
    pd.testing.assert_frame_equal(project.matrix(), once)
    np.testing.assert_allclose(by_rspot(project.sql("from expression_matrix")), once)


def test_sql_and_python_normalise_alike_through_gaps_and_exclusions(tmp_path):
    project = simulated(tmp_path, {"a": 4, "b": 4}, 300, missing=0.25)
    project.exclude("a-2")
    project.define("rspot-list", "some", range(1, 20))
    in_sql = project.sql("from simple_normalizations order by rspot_id, sample")
    for method in ("total", "median-ratio"):
        project.normalize(method)
        stored = project.sql("select normalized from expression order by rspot_id, sample")
        np.testing.assert_allclose(in_sql[f"by_{method.replace('-', '_')}"], stored["normalized"])
    factors = project.sql("from median_ratios('some') order by sample")["factor"]
    np.testing.assert_allclose(factors, project.normalize("reference:some")["factor"])


@pytest.mark.parametrize("method", ["median-ratio", "quantile", "loess"])
def test_an_excluded_sample_is_as_good_as_gone(tmp_path, method):
    quantities, sheet = simulate_table({"a": 4, "b": 4}, 200, missing=0.05)
    quantities["a-1"] **= 1.5
    project = imported(tmp_path / "all", quantities, sheet, method)
    project.exclude("a-1", reason="torn")
    without = imported(tmp_path / "fewer", quantities.iloc[:, 1:], sheet[1:], method)
    one, other = (by_rspot(each.compare("a", "b"))["p_value"] for each in (project, without))
    np.testing.assert_allclose(one, other, rtol=1e-6)
    assert project.exclude("a-1", undo=True).empty
