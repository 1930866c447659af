"""A gel made ready for fitting: upright, free of specks, and no finer than its spots need."""

from dataclasses import dataclass

import numpy as np

from o2pdb.imaging import filters, noise
from o2pdb.imaging.scan import GelImage
from o2pdb.imaging.segment import least_noise, working_factor
from o2pdb.matching.orientation import ORIENTATIONS

_COARSER = 1.35  # spots count as this much larger when they are only to be measured
_BACKGROUND_RADIUS = 20  # in spot SDs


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
        density = image.density
        factor = working_factor(sigma, density.shape)
        if to_measure and factor > 1:
            factor = working_factor(sigma * _COARSER, density.shape)
        small = filters.shrink(density, factor)
        small_noise = max(noise.pixel_noise(small), least)
        small = noise.despeckle(small, small_noise)
        clipped = _clipped_blocks(image, small, factor)

        turn = np.array(ORIENTATIONS[orientation], float)
        corner = np.maximum(-turn @ (np.array(small.shape[::-1]) - 1), 0)
        offset = turn @ filters.to_shrunk(-np.array(image.origin, float), factor) + corner
        small, clipped = (_turned(each, turn) for each in (small, clipped))
        return cls(
            small, clipped, sigma / factor, small_noise, factor, turn / factor, offset, image.step
        )

    def rough_background(self) -> np.ndarray:
        return filters.underside(self.density, _BACKGROUND_RADIUS * self.sigma)

    def from_scan(self, points: np.ndarray) -> np.ndarray:
        return points @ self.matrix.T + self.offset

    def to_scan(self, points: np.ndarray) -> np.ndarray:
        return (points - self.offset) @ np.linalg.inv(self.matrix).T

    def holds(self, points: np.ndarray, margin: float = 0.0) -> np.ndarray:
        """Which of the plate's points lie on it, or within `margin` of it."""
        last = np.array(self.density.shape[::-1]) - 1
        return ((points >= -0.5 - margin) & (points <= last + 0.5 + margin)).all(axis=1)


def _clipped_blocks(image: GelImage, small: np.ndarray, factor: int) -> np.ndarray:
    """1 for each pixel of `small`, the shrunk image, that a saturated pixel went into."""
    height, width = image.density.shape
    # A block with a saturated pixel is dark as a whole, unless that pixel is dust.
    low = float(filters.subsample(small).min())
    dark_rows = np.flatnonzero(small.max(axis=1) > (low + image.ceiling) / 2)
    lines = np.minimum(dark_rows[:, None] * factor + np.arange(factor), height - 1).ravel()
    rows, columns = np.divmod(np.flatnonzero(image.density[lines] >= image.ceiling), width)
    clipped = np.zeros(small.shape, np.float32)
    clipped[lines[rows] // factor, columns // factor] = 1
    return clipped


def _turned(image: np.ndarray, turn: np.ndarray) -> np.ndarray:
    x_step, y_step = turn.sum(axis=1).astype(int)
    swaps_axes = turn[0, 0] == 0
    return filters.as_image((image.T if swaps_axes else image)[::y_step, ::x_step])
