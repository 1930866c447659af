"""The size of a typical spot, found in scale space."""

import numpy as np

from o2pdb.imaging.curvature import Curvature
from o2pdb.imaging.filters import blur, shrink, to_full, to_shrunk

_FINEST = 0.8
_STEP = np.sqrt(2)
_SIGNIFICANCE = 6.0
_LEAST_SIDE = 16
_SPECK = 3.2  # pixels; smaller blobs are given less weight, as they may be dust


def typical_sigma(image: np.ndarray, least_noise: float = 0.0) -> float | None:
    """Return the SD in pixels of a typical spot, or None if nothing stands out of the noise."""
    width = image.shape[1]
    if width > 1000:  # spots grow down a gel, but hardly across it, so its middle will do
        sigma, count = _at_fitting_resolution(image[:, width // 3 : -(width // 3)], least_noise)
        if count >= 100:
            return sigma
    return _at_fitting_resolution(image, least_noise)[0]


def _at_fitting_resolution(image: np.ndarray, least_noise: float) -> tuple[float | None, int]:
    factor = max(1, image.shape[0] // 900)
    sigma, count = _typical_sigma(shrink(image, factor), least_noise / factor)
    if factor > 1 and (sigma is None or sigma < 1.5):
        return _typical_sigma(shrink(image, 1), least_noise)
    return sigma and float(np.sqrt((sigma * factor) ** 2 - (factor**2 - 1) / 12)), count


def _typical_sigma(image: np.ndarray, least_noise: float) -> tuple[float | None, int]:
    """The typical SD, and the number of blobs that it rests on."""
    levels = _pyramid(image, least_noise)
    sizes, weights = [], []
    for finer, level, coarser in zip(levels, levels[1:], levels[2:], strict=False):
        curvature, factor = level
        points = curvature.peaks(_SIGNIFICANCE)
        points = to_full(points[curvature.tilt(points) < 0.6 * curvature.scale], factor)
        before, at, after = (_response(each, points) for each in (finer, level, coarser))
        best = (at > before) & (at >= after)
        before, at, after = before[best], at[best], after[best]
        offset = 0.5 * (before - after) / (before - 2 * at + after)
        size = curvature.scale * factor * _STEP**offset
        sizes.append(size)
        # Specks are many and clusters are heavy: this weight lets neither decide.
        weights.append(np.sqrt(at) * np.minimum(size, _SPECK) ** 0.5)
    if not sum(map(len, sizes)):
        return None, 0
    size, weight = np.concatenate(sizes), np.concatenate(weights)
    large = np.quantile(size, 0.6, weights=weight, method="inverted_cdf")
    weight[size < 0.45 * large] = 0  # dust
    return float(np.quantile(size, 0.28, weights=weight, method="inverted_cdf")), len(size)


def _pyramid(image: np.ndarray, least_noise: float) -> list[tuple[Curvature, int]]:
    levels: list[tuple[Curvature, int]] = []
    smooth, scale, factor = blur(image, _FINEST), _FINEST, 1
    while min(smooth.shape) >= _LEAST_SIDE and len(levels) < 12:
        level = Curvature.of(smooth, scale, least_noise / factor)
        levels.append(
            (level.after(levels[-1][0], factor // levels[-1][1]) if levels else level, factor)
        )
        smooth, scale = blur(smooth, scale * np.sqrt(_STEP**2 - 1)), scale * _STEP
        if scale > 3:
            smooth, scale, factor = shrink(smooth, 2), np.hypot(scale, 0.5) / 2, factor * 2
    return levels


def _response(level: tuple[Curvature, int], points: np.ndarray) -> np.ndarray:
    """The roundness at `points`, scaled so that it is highest at a blob's own size."""
    curvature, factor = level
    weak, strong = curvature.bends(to_shrunk(points, factor))
    return np.sqrt(np.maximum(weak, 0) * np.maximum(strong, 0)) * (curvature.scale**2 + 1 / 6)
