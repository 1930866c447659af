"""The kernels, against general libraries and their own invariants."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from o2pdb.analysis import scaling
from o2pdb.analysis.linear import Model, fit
from o2pdb.analysis.normalization import median_ratio
from o2pdb.analysis.power import t_power
from o2pdb.analysis.presence import presence_test
from o2pdb.analysis.significance import benjamini_hochberg

seeds = st.integers(0, 2**32 - 1).map(np.random.default_rng)


@given(seeds, st.integers(2, 4), st.integers(1, 5), st.integers(0, 2))
def test_the_fit_is_least_squares_on_the_known_values(rng, groups, blocks, covariates):
    model = Model(
        np.arange(12) % groups, rng.permutation(12) % blocks, rng.normal(size=(12, covariates))
    )
    logs = np.where(rng.random((5, 12)) < 0.25, np.nan, rng.normal(20, 1, (5, 12)))
    fitted = fit(logs, model)
    others = np.column_stack([np.eye(blocks)[model.blocks], model.covariates])
    for row, values in enumerate(logs):
        known, left, ranks = ~np.isnan(values), [], []
        for design in (others, np.column_stack([others, model.membership])):
            solution, _, rank, _ = np.linalg.lstsq(design[known], values[known], rcond=1e-9)
            left.append(((values[known] - design[known] @ solution) ** 2).sum())
            ranks.append(rank)
        assert (fitted.df[row], fitted.rank[row]) == (known.sum() - ranks[1], ranks[1] - ranks[0])
        assert fitted.explained[row] == pytest.approx(left[0] - left[1], abs=1e-6)
        if fitted.df[row]:
            assert fitted.variance[row] * fitted.df[row] == pytest.approx(left[1], abs=1e-6)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=30))
def test_q_values_pass_over_untested_rows(p_values):
    q_values = benjamini_hochberg(np.array([np.nan, *p_values]))
    assert np.isnan(q_values[0])
    np.testing.assert_allclose(q_values[1:], stats.false_discovery_control(p_values), atol=1e-300)


@given(seeds, st.integers(1, 40), st.integers(1, 40))
def test_presence_is_fishers_test(rng, size_a, size_b):
    measured = np.array([size_a, size_b])
    present = rng.integers(0, measured + 1)
    expected = stats.fisher_exact([present, measured - present]).pvalue
    assert presence_test(present[None], measured[None])[0] == pytest.approx(expected)


def test_presence_in_more_conditions():
    # Of the 84 ways to put three among nine, three fill one condition.
    assert presence_test(np.array([[0, 3, 0]]), np.array([[3, 3, 3]]))[0] == pytest.approx(3 / 84)
    present, measured = np.array([40, 50, 60, 55]), np.full(4, 100)
    expected = stats.chi2_contingency([present, measured - present]).pvalue
    assert presence_test(present[None], measured[None])[0] == pytest.approx(expected)


@given(seeds, st.floats(0, 0.2))
def test_median_ratio_finds_the_loading_through_gaps(rng, missing):
    loading = np.exp(rng.normal(0, 0.5, 6))
    quantities = np.exp(rng.normal(10, 2, (300, 1))) * loading
    quantities[rng.random(quantities.shape) < missing] = 0
    ratios = median_ratio(quantities) / loading
    np.testing.assert_allclose(ratios, ratios[0], rtol=0.02)


def test_loess_takes_out_a_bend_and_keeps_real_changes():
    rng = np.random.default_rng(1)
    level = rng.uniform(10, 20, 1000)
    logs = level[:, None] + rng.normal(0, 0.05, (1000, 6))
    logs[:, 0] += 0.15 * (level - 15) + 0.01 * (level - 15) ** 2
    logs[:50, 0] += 2
    straight = scaling.loess(logs, np.ones(logs.shape, bool), np.ones(6, bool))
    excess = straight[:, 0] - straight[:, 1:].mean(axis=1)
    assert np.abs(excess[50:]).mean() < 0.06
    assert excess[:50].mean() == pytest.approx(2, abs=0.1)


def test_power_is_that_of_r():
    # power.t.test(n = 6, delta = 1, sd = 0.5, strict = TRUE)
    assert t_power(np.array([2 * np.sqrt(3)]), 10, 0.05) == pytest.approx(0.8764178, rel=1e-6)
