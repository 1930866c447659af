import numpy as np
import pandas as pd
import pytest
from scipy import stats

from o2pdb import O2pdbError
from o2pdb.demo.tables import simulate_table
from support import redone
from tables import by_rspot, imported, simulated

SMALL = "spot,a1,a2,b1,b2\n1,10,20,10,10\n2,20,40,20,20\n3,70,140,170,170\n4,0,0,0,200"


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


def test_filters(tmp_path):
    project = imported(tmp_path, SMALL, normalize="none")
    project.define("rspot-list", "odd", [1, 3])
    for filters, kept in (
        ({"min_quantity": 25}, [2, 3, 4]),
        ({"max_quantity": 25}, [1, 2]),
        ({"min_present": 1}, [1, 2, 3]),
        ({"max_cv": 0.4}, [4]),
        ({"rspots": "odd", "min-quantity": "20"}, [3]),
    ):
        assert project.matrix(filters=filters).index.tolist() == kept


def test_filters_by_area_and_code(analysed):
    large = analysed.sql("select rspot_id from expression group by 1 having avg(area) >= 60")
    assert set(analysed.matrix(filters={"min_area": 60}).index) == set(large["rspot_id"]) != set()
    sure = analysed.sql("select count(quantity) from expression where code = 'SP'").iloc[0, 0]
    assert analysed.matrix(filters={"codes": "sp"}).count().sum() == sure


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    """Spots 1 to 10 rise over four conditions, and 11 to 20 fall."""
    quantities, sheet = simulate_table(dict.fromkeys("abcd", 3), 100)
    quantities.iloc[:10] *= np.repeat([1, 4, 16, 64], 3)
    quantities.iloc[10:20] /= np.repeat([1, 4, 16, 64], 3)
    project = imported(tmp_path_factory.mktemp("course"), quantities, sheet)
    project.define("condition-list", "course", list("abcd"))
    project.define("rspot-list", "moving", range(1, 21))
    return project


def test_pca_is_the_singular_value_decomposition(course):
    result, logs = course.pca(), np.log2(course.matrix().to_numpy().T)
    left, sizes, _ = np.linalg.svd(logs - logs.mean(axis=0), full_matrices=False)
    np.testing.assert_allclose(result[["pc1", "pc2"]].abs(), np.abs(left * sizes)[:, :2])
    assert result.attrs["parameters"]["explained"][0] == pytest.approx(
        sizes[0] ** 2 / sum(sizes**2)
    )
    stored = course.sql(
        "from analysis_results where kind = 'pca' and name = 'pc1' order by row_nbr"
    )
    assert (
        stored[["sample", "number"]].to_numpy().tolist()
        == result[["sample", "pc1"]].to_numpy().tolist()
    )


def test_clusters_and_like_profiles(course):
    samples = course.cluster("samples")
    assert len(samples[["condition", "cluster"]].drop_duplicates()) == samples["cluster"].max() == 4
    rspots = course.cluster("rspots", "course", clusters=2, filters={"rspots": "moving"})
    assert {frozenset(rows["rspot_id"]) for _, rows in rspots.groupby("cluster")} == {
        frozenset(range(1, 11)),
        frozenset(range(11, 21)),
    }
    like, logs = course.similar(1), np.log2(course.matrix())
    assert set(like["rspot_id"][:9]) == set(range(2, 11))
    np.testing.assert_allclose(by_rspot(like)["correlation"], logs.T.corr()[1][1:])
    with pytest.raises(O2pdbError, match="under 3 points"):
        course.similar(1, "a", "b")


def test_power_foretells_what_an_experiment_finds(tmp_path):
    project = simulated(tmp_path, {"a": 4, "b": 4}, 3000, changed=0.1)
    foretold = project.power("a", "b", fold=2).set_index("samples_per_condition").loc[4]
    logs = np.log2(project.matrix().to_numpy())

    p_values = stats.ttest_ind(logs[:, :4], logs[:, 4:], axis=1).pvalue
    assert foretold["power_at_p"] == pytest.approx((p_values[:300] < 0.05).mean(), abs=0.06)
    found = stats.false_discovery_control(p_values)[:300] < 0.05
    assert foretold["power_at_q"] == pytest.approx(found.mean(), abs=0.1)
