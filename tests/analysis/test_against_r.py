"""The statistics give what R and limma give."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import o2pdb
from support.paths import shared
from support.table_projects import by_rspot

LIMMA = Path(__file__).parent / "limma"


def load(source, folder):
    project = o2pdb.open(folder)
    project.import_files(source / "volumes.csv", source / "samples.csv")
    project.normalize("none")
    return project, pd.read_csv(source / "expected.csv", index_col="spot").sort_index()


@pytest.fixture(scope="module")
def pecten(tmp_path_factory):
    return load(shared("pecten"), tmp_path_factory.mktemp("pecten"))


@pytest.fixture(scope="module")
def with_gaps(tmp_path_factory):
    return load(LIMMA, tmp_path_factory.mktemp("limma"))


@pytest.mark.parametrize(
    ("options", "columns"),
    [
        ({}, {"moderated_p": "p_value", "moderated_q": "q_value"}),
        ({"test": "moderated-trend"}, {"moderated_trend_p": "p_value"}),
        ({"normalize": "quantile"}, {"quantile_moderated_p": "p_value"}),
        ({"test": "welch"}, {"welch_p": "p_value", "log2_fold_change": "log2_fold_change"}),
        ({"test": "wilcoxon"}, {"wilcoxon_p": "p_value"}),
    ],
)
def test_real_volumes(pecten, options, columns):
    project, expected = pecten
    result = by_rspot(project.compare("15C", "25C", **options))
    assert result.index.tolist() == expected.index.tolist()
    np.testing.assert_allclose(result[list(columns.values())], expected[list(columns)], rtol=1e-6)


@pytest.mark.parametrize(
    ("options", "columns"),
    [
        ({}, {"fold": "log2_fold_change", "p": "p_value", "q": "q_value", "ci_low": "ci_low"}),
        ({"test": "moderated-trend"}, {"trend_p": "p_value"}),
        ({"paired": "animal"}, {"paired_p": "p_value"}),
        (
            {"batch": "day", "covariate": "age"},
            {"adjusted_fold": "log2_fold_change", "adjusted_p": "p_value"},
        ),
        ({"normalize": "quantile"}, {"quantile_p": "p_value"}),
        ({"test": "welch"}, {"welch_p": "p_value"}),
        ({"test": "welch", "paired": "animal"}, {"paired_t_p": "p_value"}),
        ({"test": "wilcoxon"}, {"wilcoxon_p": "p_value"}),
        ({"test": "wilcoxon", "paired": "animal"}, {"signed_rank_p": "p_value"}),
    ],
)
def test_simulated_volumes_with_gaps(with_gaps, options, columns):
    project, expected = with_gaps
    result = by_rspot(project.compare("a", "b", **options))
    np.testing.assert_allclose(result[list(columns.values())], expected[list(columns)], rtol=1e-6)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return load(LIMMA / "study", tmp_path_factory.mktemp("study"))


BOTH = ("control", "treated")


@pytest.mark.filterwarnings("ignore:.*have the same")
@pytest.mark.parametrize(
    ("name", "groups", "options"),
    [
        ("specimens", BOTH, {}),
        ("by", ("F", "m"), {"by": "Sex", "covariate": "age"}),
        ("by_day", (), {"by": "day"}),
        ("where", BOTH, {"where": {"day": [2, "7.0"], "sex": "f"}}),
        ("batch", BOTH, {"batch": "run"}),
        ("interaction", BOTH, {"interaction": "sex", "covariate": "age"}),
        ("interaction_day", BOTH, {"interaction": "day"}),
        ("trend", (), {"trend": "day", "paired": "animal"}),
        ("slopes", (), {"trend": "day", "interaction": "condition", "repeated": "animal"}),
        ("repeated", BOTH, {"repeated": "animal", "batch": "cage"}),
    ],
)
def test_designs_with_technical_replicates_and_gaps(study, name, groups, options):
    project, expected = study
    result = by_rspot(project.compare(*groups, **options))
    columns = {"logFC": "log2_fold_change", "CI.L": "ci_low", "P.Value": "p_value"}
    if f"{name}.logFC" in expected:
        expected = expected[[f"{name}.{each}" for each in columns]]
        # The correlation of repeated measures comes from a search, here and there.
        within = {"rtol": 0.01, "atol": 1e-3} if "repeated" in options else {"rtol": 1e-6}
        np.testing.assert_allclose(result[list(columns.values())], expected, **within)
    else:  # with gaps limma approximates the F statistic
        complete = result["n"] == 24
        assert complete.sum() > 5
        np.testing.assert_allclose(result["p_value"][complete], expected[name][complete], rtol=1e-6)


def test_three_conditions(with_gaps):
    project, expected = with_gaps
    result = by_rspot(project.compare("a", "b", "c"))
    # With gaps limma approximates the F statistic, so only complete rows must agree.
    complete = result["n"] == 18
    assert complete.sum() > 10
    np.testing.assert_allclose(result["p_value"][complete], expected["f_p"][complete], rtol=1e-6)
