"""Tests of the values. Each takes log2 values, Rspots × samples, with NaN for none."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from o2pdb.analysis.linear import Fit, Model
from o2pdb.analysis.scaling import row_means

_EXACT_BELOW = 50  # values; from there on the normal approximation serves


@dataclass(frozen=True)
class Tested:
    """Each array has a value per Rspot, or NaN."""

    statistic: np.ndarray
    df: np.ndarray
    p_value: np.ndarray
    margin: np.ndarray  # half the 95% interval of the difference


def benjamini_hochberg(p_values: np.ndarray) -> np.ndarray:
    """q-values, among the p-values that are not NaN."""
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    scaled = p_values[order] * len(order) / np.arange(1, len(order) + 1)
    q_values = np.full(len(p_values), np.nan)
    q_values[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return q_values


def linear_test(fitted: Fit, variance: np.ndarray, df: np.ndarray) -> Tested:
    """t for two conditions and F for more, at the given variances."""
    rank = np.where(fitted.rank > 0, fitted.rank, np.nan)
    if fitted.effects.shape[1] == 1:
        information = np.where(fitted.rank > 0, fitted.information[:, 0, 0], np.nan)
        return _t_test(fitted.effects[:, 0], variance / information, df)
    statistic = np.maximum(fitted.explained, 0) / rank / variance
    return Tested(statistic, df, special.fdtrc(rank, df, statistic), np.full(len(df), np.nan))


def welch(logs: np.ndarray, model: Model) -> Tested:
    """Welch's t, or the paired t if the model has blocks."""
    if model.blocks.any():
        return _t_test(*_mean_and_error(_differences(logs, model)))
    (a, a_error, a_df), (b, b_error, b_df) = (
        _mean_and_error(logs[:, model.groups == group]) for group in (0, 1)
    )
    error = np.where(a_error + b_error > 0, a_error + b_error, np.nan)
    return _t_test(b - a, error, error**2 / (a_error**2 / a_df + b_error**2 / b_df))


def wilcoxon(logs: np.ndarray, model: Model) -> Tested:
    """The rank-sum test, or the signed-rank test if the model has blocks.

    It is exact for under 50 values without ties. The interval is Welch's.
    """
    from scipy import stats

    def rank_sum(exact: bool, b: np.ndarray, a: np.ndarray) -> Any:
        return stats.mannwhitneyu(b, a, axis=1, method="exact" if exact else "asymptotic")

    def signed_rank(exact: bool, differences: np.ndarray) -> Any:
        method = "exact" if exact else "approx"
        return stats.wilcoxon(differences, axis=1, method=method, correction=True)

    if model.blocks.any():
        differences = np.round(_differences(logs, model), 12)  # so that equal ratios tie
        tied = _has_ties(np.abs(differences)) | (differences == 0).any(axis=1)
        ranked = _by_size(signed_rank, tied, np.where(differences == 0, np.nan, differences))
    else:
        sides = (logs[:, model.groups == group] for group in (1, 0))
        ranked = _by_size(rank_sum, _has_ties(logs), *sides)
    return Tested(ranked[0], np.full(len(logs), np.nan), ranked[1], welch(logs, model).margin)


def _t_test(difference: np.ndarray, squared_error: np.ndarray, df: np.ndarray) -> Tested:
    error = np.sqrt(np.where(squared_error > 0, squared_error, np.nan))
    t = difference / error
    return Tested(t, df, 2 * special.stdtr(df, -np.abs(t)), special.stdtrit(df, 0.975) * error)


def _mean_and_error(values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each row's mean, the variance of that mean, and its degrees of freedom."""
    counts = (~np.isnan(values)).sum(axis=1)
    mean, df = row_means(values), np.where(counts > 1, counts - 1.0, np.nan)
    squares = row_means((values - mean[:, None]) ** 2)
    return mean, np.where(squares < 1e-24, 0, squares) / df, df


def _differences(logs: np.ndarray, model: Model) -> np.ndarray:
    """B less A in each pair."""
    sides = np.full((2, len(logs), model.blocks.max() + 1), np.nan)
    sides[model.groups, :, model.blocks] = logs.T
    return sides[1] - sides[0]


def _has_ties(values: np.ndarray) -> np.ndarray:
    return (np.diff(np.sort(values, axis=1), axis=1) == 0).any(axis=1)


def _by_size(test: Callable[..., Any], tied: np.ndarray, *sides: np.ndarray) -> np.ndarray:
    """Statistics and p-values, from one call of `test` for all rows with as many values."""
    packed = [np.sort(side, axis=1) for side in sides]  # NaN goes last
    kinds = pd.DataFrame(np.column_stack([tied, *((~np.isnan(s)).sum(axis=1) for s in sides)]))
    results = np.full((2, len(tied)), np.nan)
    for (has_ties, *sizes), rows in kinds.groupby(list(kinds)).indices.items():
        if min(sizes) > 0:
            values = (side[rows, :size] for side, size in zip(packed, sizes, strict=True))
            with np.errstate(divide="ignore", invalid="ignore"):  # all values equal
                results[:, rows] = tuple(test(not has_ties and max(sizes) < _EXACT_BELOW, *values))
    return results
