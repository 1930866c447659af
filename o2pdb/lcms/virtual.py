"""A picture of a sample that has no scan, drawn from its peaks or its spots."""

import numpy as np
from scipy import ndimage

from o2pdb.lcms.scans import Scans

Extent = tuple[float, float, float, float]  # x_first, x_last, y_first, y_last

_SIDE = 1000  # pixels
_LEAST_SIDE = 16
_MARGIN = 0.03  # of the range of the values

# From peaks. A pause for MS2 scans is bridged, and a longer one stays blank.
_BRIDGED_STEPS = 3  # usual steps from one scan to the next
_ALWAYS_BRIDGED = _SIDE / 50  # pixels
_MZ_BLUR = 0.8  # SD in pixels

# From spots.
_SDS_BETWEEN_SPOTS = 8
_LEAST_SD, _MOST_SD = 1, 5  # pixels
_ELONGATION = 3  # of a spot along x, where the axes have different units


def from_peaks(scans: Scans) -> tuple[np.ndarray, Extent]:
    """Each column shows the highest peaks of the scans nearest to it."""
    masses = [mz[np.isfinite(mz)] for mz in scans.mz]
    ends = np.array([(mz.min(), mz.max()) for mz in masses if len(mz)])
    y_first, y_last = _padded(ends)
    first, last = scans.seconds[0], scans.seconds[-1]
    by_scan = np.zeros((len(scans.seconds), _SIDE), np.float32)
    for own, mz, intensity in zip(by_scan, scans.mz, scans.intensity, strict=True):
        usable = np.isfinite(mz) & np.isfinite(intensity)
        np.maximum.at(own, _pixels(mz[usable], y_first, y_last, _SIDE), intensity[usable])
    columns = _pixels(scans.seconds, first, last, _SIDE)
    image = np.zeros((_SIDE, _SIDE), np.float32)
    np.maximum.at(image, columns, by_scan)
    is_empty = ~np.isin(np.arange(_SIDE), columns)
    gap, (nearest,) = ndimage.distance_transform_edt(is_empty, return_indices=True)
    image = image[nearest]
    image[gap > max(_BRIDGED_STEPS * np.median(np.diff(columns)), _ALWAYS_BRIDGED)] = 0
    image = ndimage.gaussian_filter(np.sqrt(image.T), (_MZ_BLUR, 0))
    return np.ascontiguousarray(image), (float(first), float(last), y_first, y_last)


def from_spots(
    x: np.ndarray, y: np.ndarray, quantity: np.ndarray, has_one_unit: bool
) -> tuple[np.ndarray, Extent]:
    x_first, x_last = _padded(x)
    y_first, y_last = _padded(y)
    spans = np.array([y_last - y_first, x_last - x_first])
    shares = spans / spans.max() if has_one_unit else np.ones(2)
    rows, columns = np.maximum(np.rint(_SIDE * shares), _LEAST_SIDE).astype(int)
    image = np.zeros((rows, columns), np.float32)
    where = _pixels(y, y_first, y_last, rows), _pixels(x, x_first, x_last, columns)
    np.add.at(image, where, np.sqrt(quantity) if quantity.any() else 1)
    spacing = np.sqrt(image.size / len(x))
    sigma = float(np.clip(spacing / _SDS_BETWEEN_SPOTS, _LEAST_SD, _MOST_SD))
    image = ndimage.gaussian_filter(image, sigma if has_one_unit else (sigma / _ELONGATION, sigma))
    return image, (x_first, x_last, y_first, y_last)


def _padded(values: np.ndarray) -> tuple[float, float]:
    margin = _MARGIN * np.ptp(values) or 1.0
    return float(values.min() - margin), float(values.max() + margin)


def _pixels(values: np.ndarray, first: float, last: float, count: int) -> np.ndarray:
    return np.rint((values - first) / (last - first) * (count - 1)).astype(np.intp)
