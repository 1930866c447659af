"""A gel made ready for fitting: upright, free of specks, and no finer than its spots need."""

from dataclasses import dataclass

import numpy as np

from o2pdb.imaging import filters, noise
from o2pdb.imaging.scan import GelImage
from o2pdb.imaging.segment import least_noise, working_factor
from o2pdb.matching.orientation import ORIENTATIONS

_COARSER = 1.35


@dataclass(frozen=True)
class Plate:
    """Lengths are in the plate's own pixels, each of which is `factor` of the scan's a side."""

    density: np.ndarray
    clipped: np.ndarray  # 1 where a saturated pixel went in, else 0
    sigma: float
    noise: float
    factor: int
    matrix: np.ndarray  # with `offset`, takes the scan's coordinates to the plate's
    offset: np.ndarray
    step: float = 0.0  # the density of one grey level

    @classmethod
    def of(
        cls, image: GelImage, sigma: float, orientation: str = "upright", to_measure: bool = False
    ) -> "Plate":
        """`sigma` is the SD of a typical spot in the scan.

        It takes fewer pixels `to_measure` known spots than to find them.
        """
        least = least_noise(image)
        density, factor = image.density, working_factor(sigma, image.density.shape)
        if to_measure and factor > 1:
            factor = working_factor(sigma * _COARSER, density.shape)
        small = filters.shrink(density, factor)
        small_noise = max(noise.pixel_noise(small), least)
        small = noise.despeckle(small, small_noise)
        clipped = np.zeros(small.shape, np.float32)
        # A block with a saturated pixel is dark as a whole, unless that pixel is dust.
        low = float(small[::8, ::8].min())
        dark = np.flatnonzero(small.max(axis=1) > (low + image.ceiling) / 2)
        lines = np.minimum(dark[:, None] * factor + np.arange(factor), len(density) - 1).ravel()
        rows, columns = np.divmod(np.flatnonzero(density[lines] >= image.ceiling), density.shape[1])
        clipped[lines[rows] // factor, columns // factor] = 1

        turn = np.array(ORIENTATIONS[orientation], float)
        corner = np.maximum(-turn @ (np.array(small.shape[::-1]) - 1), 0)
        offset = turn @ filters.to_shrunk(-np.array(image.origin, float), factor) + corner
        small, clipped = (_turned(each, turn) for each in (small, clipped))
        return cls(
            small, clipped, sigma / factor, small_noise, factor, turn / factor, offset, image.step
        )

    def from_scan(self, points: np.ndarray) -> np.ndarray:
        return points @ self.matrix.T + self.offset

    def to_scan(self, points: np.ndarray) -> np.ndarray:
        return (points - self.offset) @ np.linalg.inv(self.matrix).T

    def holds(self, points: np.ndarray, margin: float = 0.0) -> np.ndarray:
        """Which of the plate's points lie on it, or within `margin` of it."""
        last = np.array(self.density.shape[::-1]) - 1
        return ((points >= -0.5 - margin) & (points <= last + 0.5 + margin)).all(axis=1)


def _turned(image: np.ndarray, turn: np.ndarray) -> np.ndarray:
    x_step, y_step = turn.sum(axis=1).astype(int)
    return filters.as_image((image.T if turn[0, 0] == 0 else image)[::y_step, ::x_step])
