"""Defining the spots once, on the fused image."""

import numpy as np

from o2pdb.consensus.fitting import fit_shapes, spots_at
from o2pdb.consensus.model import LOG_SX, LOG_SY, X, Y
from o2pdb.consensus.plate import Plate
from o2pdb.errors import SampleError
from o2pdb.imaging.filters import to_full
from o2pdb.imaging.noise import pixel_noise
from o2pdb.imaging.scan import GelImage
from o2pdb.imaging.segment import least_noise, search
from o2pdb.kernels.neighbours import nearest

_LEAST_GELS = 2  # that reach a spot
_NEIGHBOURS = 6  # that a spot must stand clear of, counting itself
_LEAST_NOISE = 1e-12  # keeps the weights of a flat image finite


def find_spots(
    fused: np.ndarray, coverage: np.ndarray, sigma: float, threshold: float, step: float
) -> np.ndarray:
    """Return a first guess of each spot, as `model` describes, where two gels or more reach."""
    try:
        found = search(GelImage(fused, step=step), sigma, threshold)
    except SampleError:
        return spots_at(np.zeros((0, 2)), np.zeros((0, 2)))
    cores, factor = found.cores, found.factor
    along, across = (cores.widths * factor).T
    cos2 = np.cos(cores.angle) ** 2
    sin2 = 1 - cos2
    x_variance = along**2 * cos2 + across**2 * sin2
    y_variance = along**2 * sin2 + across**2 * cos2
    points = to_full(cores.points, factor)
    columns, rows = np.rint(points).astype(int).T
    is_covered = coverage[rows, columns] >= min(_LEAST_GELS, coverage.max())
    return spots_at(points, np.sqrt([x_variance, y_variance]).T)[is_covered]


def stand_clear(spots: np.ndarray, more: np.ndarray, gaps: float | np.ndarray) -> np.ndarray:
    """Which of `more` lie clear of `spots` and of earlier ones, by `gaps` of those spots' SDs."""
    both = np.vstack([spots, more])
    points = both[:, [X, Y]]
    size = np.exp(both[:, [LOG_SX, LOG_SY]])
    if not len(more):
        return np.zeros(0, bool)
    _, near = nearest(points, points[len(spots) :], _NEIGHBOURS)
    own = len(spots) + np.arange(len(more))[:, None]
    apart = np.linalg.norm((points[own] - points[near]) / size[near], axis=2)
    return ((near >= own) | (apart >= np.reshape(gaps, (-1, 1)))).all(axis=1)


def shape_spots(fused: np.ndarray, guess: np.ndarray, sigma: float, step: float) -> np.ndarray:
    """Fit the shapes of the guessed spots to the fused image."""
    noise = max(pixel_noise(fused), least_noise(GelImage(fused, step=step)), _LEAST_NOISE)
    clipped = np.zeros_like(fused)
    plate = Plate(fused, clipped, sigma, noise, factor=1, matrix=np.eye(2), offset=np.zeros(2))
    return fit_shapes(plate, guess).spots
