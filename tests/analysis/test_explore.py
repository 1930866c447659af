import numpy as np
import pytest

from o2pdb import O2pdbError
from o2pdb.demo.tables import simulate_table
from support.table_projects import by_rspot, imported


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
