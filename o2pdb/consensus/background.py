"""The background under a gel's spots: a smooth field, and streaks along both axes."""

import numpy as np

from o2pdb.imaging.filters import add_enlarged, blur, coarse_fill, shrink_weighted

_FIELD_WIDTH = 5.0  # all in spot SDs
_STREAK_LENGTH = 8.0
_STREAK_WIDTH = 0.35

_SHRUNK_LENGTH = 1.5  # pixels; the image is shrunk along a streak until its length is about this
_STREAK_THRESHOLD = 2  # in standard errors; half of a streak this high is subtracted

# Added to the weight of the known pixels, where there may be none.
_MEAN_DAMPING = np.float32(0.01)
_VARIANCE_DAMPING = np.float32(1e-3)


def subtract_background(rest: np.ndarray, weight: np.ndarray, sigma: float, noise: float) -> None:
    """Level `rest`, the image less its spots, in place. `weight` is 1 where no spot lies."""
    field, factor = coarse_fill(rest, weight, _FIELD_WIDTH * sigma)
    add_enlarged(rest, -field, factor)
    for axis in range(2):
        _subtract_streaks(rest, weight, axis, sigma, noise)


def _subtract_streaks(
    rest: np.ndarray, weight: np.ndarray, axis: int, sigma: float, noise: float
) -> None:
    """What is constant along x (axis 0) or y, as far as it stands out of the noise."""
    factor = max(1, round(_STREAK_LENGTH * sigma / _SHRUNK_LENGTH))
    length, width = _STREAK_LENGTH * sigma / factor, _STREAK_WIDTH * sigma
    factors = (factor, 1) if axis == 0 else (1, factor)
    sigmas = (length, width) if axis == 0 else (width, length)
    sums, known = (blur(each, sigmas) for each in shrink_weighted(rest, weight, factors))
    mean = sums / (known + _MEAN_DAMPING)
    pixels_averaged = 4 * np.pi * length * factor * width
    variance = np.float32(noise**2 / pixels_averaged) / (known + _VARIANCE_DAMPING)
    add_enlarged(rest, -mean * mean**2 / (mean**2 + _STREAK_THRESHOLD**2 * variance), factors)
