"""The background under a gel's spots: a smooth field, and streaks along both axes."""

import numpy as np

from o2pdb.imaging.filters import blur, enlarge, fill_gaps, shrink

_FIELD_WIDTH = 5.0  # all in spot SDs
_STREAK_LENGTH = 8.0
_STREAK_WIDTH = 0.35


def estimate_background(
    rest: np.ndarray, weight: np.ndarray, sigma: float, noise: float
) -> np.ndarray:
    """Average `rest`, the image less its spots. `weight` is 1 where no spot lies, else less."""
    field = fill_gaps(rest, weight, _FIELD_WIDTH * sigma)
    rest = rest - field
    for axis in range(2):
        streaks = _streaks(rest, weight, axis, sigma, noise)
        field += streaks
        rest -= streaks
    return field


def _streaks(
    rest: np.ndarray, weight: np.ndarray, axis: int, sigma: float, noise: float
) -> np.ndarray:
    """What is constant along x (axis 0) or y, as far as it stands out of the noise."""
    factor = max(1, round(_STREAK_LENGTH * sigma / 1.5))
    length, width = _STREAK_LENGTH * sigma / factor, _STREAK_WIDTH * sigma
    factors, sigmas = (
        ((factor, 1), (length, width)) if axis == 0 else ((1, factor), (width, length))
    )
    known = blur(shrink(weight, factors), sigmas)
    mean = blur(shrink(rest * weight, factors), sigmas) / (known + np.float32(0.01))
    variance = np.float32(noise**2 / (4 * np.pi * length * factor * width)) / (
        known + np.float32(1e-3)
    )
    return enlarge(mean * mean**2 / (mean**2 + 4 * variance), factors, rest.shape)
