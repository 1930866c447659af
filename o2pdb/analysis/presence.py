"""Spots that a whole condition lacks: the test of presence, and the limit of detection.

Counts are matrices of Rspots × conditions.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from o2pdb.analysis.scaling import row_means

_MOST_TABLES = 50_000  # to enumerate for one Rspot; beyond, the chi-square test serves
_NEIGHBOURS = 0.1  # share of the Rspots that count as being of similar strength
_LEAST_NEIGHBOURS = 50
_CLEARLY = 1.0  # log2, as in the view on_off_spots


def presence_test(present: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """Fisher's exact p, two-sided, that a spot is present as often in each condition."""
    tables, which = np.unique(np.hstack([present, measured]), axis=0, return_inverse=True)
    return np.array([_fisher(*np.split(table, 2)) for table in tables])[which.ravel()]


def stands_clear(logs: np.ndarray, present: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """By Rspot, condition and other condition: whether the first is clearly above the other.

    All that was measured in the other is then at most half the first's geometric mean, and not
    above any value that is present in it. A spot that hovers around the threshold of presence
    fails this, as does one that a faint gel could not have shown.
    """
    bars, tops = [], []
    for group in range(groups.max() + 1):
        own = logs[:, groups == group]
        shown = np.where(present[:, groups == group], own, np.nan)
        bars.append(np.minimum(row_means(own) - _CLEARLY, np.fmin.reduce(shown, axis=1)))
        tops.append(np.fmax.reduce(own, axis=1, initial=-np.inf))
    return np.column_stack(bars)[:, :, None] >= np.column_stack(tops)[:, None, :]


def at_detection_limit(logs: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """`logs` with the `wanted` cells at the limit, and at most half their Rspot's least value."""
    lowest = np.fmin.reduce(logs, axis=1, initial=np.inf) - 1
    return np.where(wanted, np.minimum(detection_limit(logs), lowest)[:, None], logs)


def detection_limit(logs: np.ndarray) -> float:
    """The median of the samples' lowest log2 values."""
    lowest = np.fmin.reduce(logs, axis=0, initial=np.inf)
    return float(np.median(lowest[np.isfinite(lowest)])) if np.isfinite(lowest).any() else np.nan


def expected_by_chance(logs: np.ndarray, values: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """How many Rspots of the whole comparison would lose as large a condition to stray gaps.

    The rate of stray gaps is seen in conditions that do have a spot: among Rspots of similar
    strength, or in the Rspot itself if that gives more.
    """
    has_spot = values > 0
    strays = np.where(has_spot, gaps, 0).sum(axis=1)
    chances = np.where(has_spot, values + gaps - 1, 0).sum(axis=1)  # one value is a given
    order = np.argsort(row_means(logs))
    reach = max(_LEAST_NEIGHBOURS, int(_NEIGHBOURS * len(logs))) // 2
    rank = np.argsort(order)
    low, high = np.maximum(rank - reach, 0), np.minimum(rank + reach + 1, len(logs))

    def nearby(counts: np.ndarray) -> np.ndarray:
        running = np.concatenate([[0], np.cumsum(counts[order])])
        return running[high] - running[low]

    rate = np.maximum((nearby(strays) + 1) / (nearby(chances) + 1), strays / np.maximum(chances, 1))
    return values.size * rate ** np.where(has_spot, 0, gaps).sum(axis=1)


def _fisher(present: np.ndarray, measured: np.ndarray) -> float:
    present, measured = present[measured > 0], measured[measured > 0]
    if len(measured) < 2:
        return np.nan
    total, sizes = present.sum(), tuple(sorted(measured.tolist()))
    if total in (0, measured.sum()):
        return 1.0
    if math.prod(size + 1 for size in sizes[:-1]) > _MOST_TABLES:
        share = total / measured.sum()
        chi_square = ((present - share * measured) ** 2 / (measured * share * (1 - share))).sum()
        return float(special.chdtrc(len(measured) - 1, chi_square))
    counts, log_ways = _tables(sizes[:-1])
    rest = total - counts
    possible = (rest >= 0) & (rest <= sizes[-1])
    weights = log_ways[possible] + _log_choose(sizes[-1], rest[possible])
    as_rare = weights <= _log_choose(measured, present).sum() + 1e-7
    weights = np.exp(weights - weights.max())
    return float(weights[as_rare].sum() / weights.sum())


@lru_cache(maxsize=64)
def _tables(sizes: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """For every choice of a count in each condition, the sum and the log number of ways."""
    counts = np.indices([size + 1 for size in sizes]).reshape(len(sizes), -1)
    return counts.sum(axis=0), _log_choose(np.array(sizes)[:, None], counts).sum(axis=0)


def _log_choose(n: np.ndarray | int, k: np.ndarray) -> np.ndarray:
    return special.gammaln(n + 1) - special.gammaln(k + 1) - special.gammaln(n - k + 1)
