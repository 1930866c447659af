"""Defining the spots once, on the fused image."""

import numpy as np

from o2pdb.consensus.fitting import fit_shapes, spots_at
from o2pdb.consensus.model import LOG_SX, LOG_SY, X, Y
from o2pdb.consensus.plate import Plate
from o2pdb.errors import SampleError
from o2pdb.imaging.noise import pixel_noise
from o2pdb.imaging.scan import GelImage
from o2pdb.imaging.segment import least_noise, search
from o2pdb.kernels.neighbours import nearest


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
    sigmas = np.sqrt(
        [along**2 * cos2 + across**2 * (1 - cos2), along**2 * (1 - cos2) + across**2 * cos2]
    )
    points = cores.points * factor + (factor - 1) / 2
    columns, rows = np.rint(points).astype(int).T
    return spots_at(points, sigmas.T)[coverage[rows, columns] >= min(2, coverage.max())]


def stand_clear(spots: np.ndarray, more: np.ndarray, gaps: float | np.ndarray) -> np.ndarray:
    """Which of `more` lie clear of `spots` and of earlier ones, by `gaps` of those spots' SDs."""
    both = np.vstack([spots, more])
    points, size = both[:, [X, Y]], np.exp(both[:, [LOG_SX, LOG_SY]])
    if not len(more):
        return np.zeros(0, bool)
    near = nearest(points, points[len(spots) :], 6)[1]
    own = len(spots) + np.arange(len(more))[:, None]
    apart = np.linalg.norm((points[own] - points[near]) / size[near], axis=2)
    return ((near >= own) | (apart >= np.reshape(gaps, (-1, 1)))).all(axis=1)


def shape_spots(fused: np.ndarray, guess: np.ndarray, sigma: float, step: float) -> np.ndarray:
    """Fit the shapes of the guessed spots to the fused image."""
    noise = max(pixel_noise(fused), least_noise(GelImage(fused, step=step)), 1e-12)
    plate = Plate(fused, np.zeros_like(fused), sigma, noise, 1, np.eye(2), np.zeros(2))
    return fit_shapes(plate, guess).spots
