"""The size of a typical spot, found in scale space."""

import numpy as np

from o2pdb.imaging.curvature import Curvature
from o2pdb.imaging.filters import blur, shrink, to_full, to_shrunk

# How much of a large image is looked at. Lengths are in pixels.
_WIDE = 1000  # of a wider image, the middle third is tried first
_ENOUGH_BLOBS = 100  # ... and will do if it has this many
_WORKING_HEIGHT = 900
_LEAST_SHRUNK_SIGMA = 1.5  # smaller spots are measured again at full size

# The pyramid of scales.
_FINEST = 0.8
_STEP = np.sqrt(2)
_HALVING_SCALE = 3
_LEAST_SIDE = 16
_MOST_LEVELS = 12

# From blobs to the typical size.
_SIGNIFICANCE = 6.0  # in noise SDs
_SPECK = 3.2  # pixels; smaller blobs are given less weight, as they may be dust
_STRONG_QUANTILE = 0.85  # no blob counts as stronger than this
_LARGE_QUANTILE = 0.6
_DUST_SIZE = 0.45  # of the size at that quantile
_TYPICAL_QUANTILE = 0.28


def typical_sigma(image: np.ndarray, least_noise: float = 0.0, share: float = 1.0) -> float | None:
    """Return the SD in pixels of a typical spot, or None if nothing stands out of the noise.

    The image is this `share` of the scan's height.
    """
    width, factor = image.shape[1], max(1, int(len(image) / (share * _WORKING_HEIGHT)))
    if width > _WIDE:  # spots grow down a gel, but hardly across it, so its middle will do
        sigma, count = _when_shrunk(image[:, width // 3 : -(width // 3)], factor, least_noise)
        if count >= _ENOUGH_BLOBS:
            return sigma
    return _when_shrunk(image, factor, least_noise)[0]


def _when_shrunk(image: np.ndarray, factor: int, least_noise: float) -> tuple[float | None, int]:
    sigma, count = _typical_sigma(shrink(image, factor), least_noise / factor)
    if factor > 1 and (sigma is None or sigma < _LEAST_SHRUNK_SIGMA):
        return _typical_sigma(shrink(image, 1), least_noise)
    block_variance = (factor**2 - 1) / 12  # the smoothing that shrinking adds
    return sigma and float(np.sqrt((sigma * factor) ** 2 - block_variance)), count


def _typical_sigma(image: np.ndarray, least_noise: float) -> tuple[float | None, int]:
    """The typical SD, and the number of blobs that it rests on."""
    levels = _pyramid(image, least_noise)
    sizes, strengths = [], []
    for finer, level, coarser in zip(levels, levels[1:], levels[2:], strict=False):
        curvature, factor = level
        points = to_full(curvature.summits(_SIGNIFICANCE), factor)
        before, at, after = (_response(each, points) for each in (finer, level, coarser))
        best = (at > before) & (at >= after)
        before, at, after = before[best], at[best], after[best]
        offset = 0.5 * (before - after) / (before - 2 * at + after)
        size = curvature.scale * factor * _STEP**offset
        sizes.append(size)
        strengths.append(at)
    if not sum(map(len, sizes)):
        return None, 0
    size, strength = np.concatenate(sizes), np.concatenate(strengths)
    # Specks are many, and clusters and overloaded spots are heavy: this weight lets none decide.
    weight = np.sqrt(
        np.minimum(strength, np.quantile(strength, _STRONG_QUANTILE)) * np.minimum(size, _SPECK)
    )
    large = np.quantile(size, _LARGE_QUANTILE, weights=weight, method="inverted_cdf")
    weight[size < _DUST_SIZE * large] = 0
    typical = np.quantile(size, _TYPICAL_QUANTILE, weights=weight, method="inverted_cdf")
    return float(typical), len(size)


def _pyramid(image: np.ndarray, least_noise: float) -> list[tuple[Curvature, int]]:
    levels: list[tuple[Curvature, int]] = []
    smooth = blur(image, _FINEST)
    scale, factor = _FINEST, 1
    while min(smooth.shape) >= _LEAST_SIDE and len(levels) < _MOST_LEVELS:
        level = Curvature.of(smooth, scale, least_noise / factor)
        if levels:
            finer, finer_factor = levels[-1]
            level = level.after(finer, factor // finer_factor)
        levels.append((level, factor))
        smooth = blur(smooth, scale * np.sqrt(_STEP**2 - 1))
        scale *= _STEP
        if scale > _HALVING_SCALE:
            smooth = shrink(smooth, 2)
            scale = np.hypot(scale, 0.5) / 2  # averaging two pixels smooths by an SD of 0.5
            factor *= 2
    return levels


def _response(level: tuple[Curvature, int], points: np.ndarray) -> np.ndarray:
    """The roundness at `points`, scaled so that it is highest at a blob's own size."""
    curvature, factor = level
    weak, strong = curvature.bends(to_shrunk(points, factor))
    return np.sqrt(np.maximum(weak, 0) * np.maximum(strong, 0)) * curvature.variance
