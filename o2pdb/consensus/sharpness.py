"""Which spots are too sharp for their height and place, as dust and pieces of lint are."""

import numpy as np

from o2pdb.kernels.neighbours import medians_among, nearest
from o2pdb.kernels.spread import MAD_TO_SD

_LEAST_SPOTS = 40
_NEIGHBOURS = 21
_LEAST_SDS, _LEAST_LOG = 1.8, 0.15  # it is narrower than expected by more than both
_TINY = 1e-6


def are_sharp(
    points: np.ndarray, heights: np.ndarray, spreads: np.ndarray, is_sure: np.ndarray
) -> np.ndarray:
    """Judged by those that are surely spots.

    `spreads` has rows of the variances in x and y, and the covariance.
    """
    if is_sure.sum() < _LEAST_SPOTS:
        return np.zeros(len(points), bool)
    xx, yy, xy = spreads.T
    axes = (xx + yy)[:, None] / 2 + np.hypot((xx - yy) / 2, xy)[:, None] * [-1, 1]
    sizes, levels = np.log(axes.clip(_TINY)) / 2, np.log(heights.clip(_TINY))
    _, near = nearest(points[is_sure], np.ascontiguousarray(points), _NEIGHBOURS)
    near = np.flatnonzero(is_sure)[near]
    # Spots widen with their load, and towards the light end of the gel.
    is_high = is_sure & (levels > np.median(levels[is_sure]))
    if not is_high.any():
        return is_high
    sizes -= medians_among(sizes, near)
    rise, run = (
        np.median(v[is_high], axis=0) - np.median(v[is_sure & ~is_high], axis=0)
        for v in (sizes, levels)
    )
    sizes -= np.outer(levels, rise / run)
    sizes -= medians_among(sizes, near)
    usual = MAD_TO_SD * np.median(np.abs(sizes[is_sure]), axis=0)
    return (sizes < -np.maximum(_LEAST_SDS * usual, _LEAST_LOG)).any(axis=1)
