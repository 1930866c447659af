"""From the points of one spectrum to its peaks."""

import numpy as np

from o2pdb.kernels.jit import kernel

# Telling a profile from centroids, by its highest points.
_MOST_PROBES, _LEAST_PROBES = 10, 5
_MOST_UNEVENNESS = 0.2  # of the step to the left, by which that to the right may differ
_MOST_STEP_MZ = 0.15
_LEAST_NEIGHBOUR = 0.1  # of the point's intensity
_LEAST_PASSING = 0.6  # share of the probes

_WIDE_STEP = 2.5  # times the step at the summit
_CENTRE_ABOVE = 0.3  # of the summit; only intensity above this weighs in a peak's m/z


def centroids(mz: np.ndarray, intensity: np.ndarray, kind: str) -> tuple[np.ndarray, np.ndarray]:
    """One scan's peaks, sorted. A profile is reduced to its summits."""
    usable = (mz > 0) & np.isfinite(mz) & np.isfinite(intensity)
    order = np.flatnonzero(usable)[np.argsort(mz[usable], kind="stable")]
    mz, intensity = mz[order].astype(float), intensity[order].astype(np.float32)
    if kind == "profile" or (kind != "centroid" and _is_profile(mz, intensity)):
        mz, intensity = _summits(mz, intensity)
    return mz[intensity > 0], intensity[intensity > 0]


def _is_profile(mz: np.ndarray, intensity: np.ndarray) -> bool:
    """The highest points of a profile have high neighbours, close and evenly spaced."""
    top = np.argsort(intensity[1:-1])[-_MOST_PROBES:] + 1
    if len(top) < _LEAST_PROBES:
        return False
    left, right = mz[top] - mz[top - 1], mz[top + 1] - mz[top]
    is_even = (np.abs(left - right) < _MOST_UNEVENNESS * left) & (left < _MOST_STEP_MZ)
    is_high = np.minimum(intensity[top - 1], intensity[top + 1]) > _LEAST_NEIGHBOUR * intensity[top]
    return bool(np.mean(is_even & is_high) > _LEAST_PASSING)


@kernel
def _summits(mz: np.ndarray, intensity: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    centres, sums = np.zeros(len(mz)), np.zeros(len(mz), np.float32)
    count = 0
    for top in range(1, len(mz) - 1):
        if not (intensity[top - 1] < intensity[top] >= intensity[top + 1] and intensity[top] > 0):
            continue
        # Stretches of zeros may be left out of a file, so a wide step ends a peak.
        reach = _WIDE_STEP * min(mz[top] - mz[top - 1], mz[top + 1] - mz[top])
        low = high = top
        while low and 0 < intensity[low - 1] < intensity[low] and mz[low] - mz[low - 1] < reach:
            low -= 1
        while (
            high + 1 < len(mz)
            and 0 < intensity[high + 1] <= intensity[high]
            and mz[high + 1] - mz[high] < reach
        ):
            high += 1
        weights = np.maximum(intensity[low : high + 1] - _CENTRE_ABOVE * intensity[top], 0.0)
        centres[count] = (weights * mz[low : high + 1]).sum() / weights.sum()
        sums[count] = intensity[low : high + 1].sum()
        count += 1
    return centres[:count], sums[:count]
