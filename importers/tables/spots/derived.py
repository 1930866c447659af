"""Columns that were computed from samples: a mean, a sum, a spread, or one on another scale."""

import warnings
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from o2pdb.importers.tables.headings import family

FEWEST_ROWS = 10  # to judge by
_ROWS = 200
_MOST_COLUMNS = 60  # for least squares


def is_derived(own: np.ndarray, samples: np.ndarray, names: Sequence[str]) -> bool:
    """Whether a column sums up all `samples`, the replicates of a group, or any others of them."""
    own, samples = own[:_ROWS], samples[:_ROWS]
    is_known = np.nan_to_num(own) != 0
    if is_known.sum() < FEWEST_ROWS or samples.shape[1] < 2:
        return False
    own, samples = own[is_known], samples[is_known]
    step = next((10.0**-n for n in range(6) if np.allclose(own.round(n), own, rtol=0)), 0)
    tolerance = np.minimum(1e-3 * np.abs(own) + step, 0.05 * np.abs(own))  # all were rounded
    groups = {group.tobytes(): group for group in _groups(own, samples, names) if group.sum() > 1}
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of empty rows
        return any(
            (np.abs(own - summary) <= tolerance).mean() > 0.8
            for group in groups.values()
            for summary in _summaries(own, samples[:, group])
        )


def twins(values: np.ndarray) -> np.ndarray:
    """Marks the columns that follow an earlier one far more closely than replicates do."""
    if len(values) < FEWEST_ROWS or not 2 < values.shape[1] <= _MOST_COLUMNS:
        return np.zeros(values.shape[1], bool)
    logs = np.log(pd.DataFrame(values[:_ROWS]).where(lambda own: own > 0))
    apart = 1 - logs.corr(min_periods=FEWEST_ROWS).to_numpy()
    is_pair = np.tri(len(apart), k=-1, dtype=bool)
    usual = pd.Series(apart[is_pair]).median()
    return (is_pair & (apart < min(usual / 1000, 1e-4)) & (usual > 1e-6)).any(axis=1)


def _groups(own: np.ndarray, samples: np.ndarray, names: Sequence[str]) -> Iterator[np.ndarray]:
    families = np.array(list(map(family, names)))
    groups = [families == name for name in dict.fromkeys(families) if (families == name).sum() > 1]
    yield np.ones(len(names), bool)
    yield from groups[:_MOST_COLUMNS]
    replicates = np.any([np.zeros(len(names), bool), *groups], axis=0)
    yield replicates
    # Least squares finds those that it is made of, whatever they are called.
    for among in (replicates, np.ones(len(names), bool)):
        if 1 < among.sum() <= _MOST_COLUMNS:
            weights = np.zeros(len(names))
            shares = np.nan_to_num(samples[:, among]) / own[:, None]
            weights[among] = np.linalg.lstsq(shares, np.ones(len(own)))[0]
            yield weights > weights.max() / 2


def _summaries(own: np.ndarray, values: np.ndarray) -> Iterator[np.ndarray]:
    for cells in (values, np.where(values == 0, np.nan, values))[: 1 + (values == 0).any()]:
        means, sds = np.nanmean(cells, axis=1), np.nanstd(cells, axis=1, ddof=1)
        if not (sds > 0).mean() > 0.5:
            continue
        yield means
        yield from (each(cells, axis=1) for each in (np.nansum, np.nanmax, np.nanmin, np.nanmedian))
        # A standard error is a multiple of the SD. So is a sample, if all are in step.
        if np.nanstd(sds / means) > 1e-3:
            yield sds * np.nanmedian(own / sds)
