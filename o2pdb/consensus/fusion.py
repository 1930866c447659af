"""Fusing aligned gels into one image, one gel at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from o2pdb.consensus.plate import Plate
from o2pdb.imaging.filters import blur, shrink, subsample, to_full, to_shrunk
from o2pdb.imaging.resample import warp_image
from o2pdb.imaging.saturation import restore_tops
from o2pdb.kernels.jit import kernel

Mapping = Callable[[np.ndarray], np.ndarray]

_MARGIN = 8  # in spot SDs, around the points that a canvas covers
_LEAST_GELS_TO_TRIM = 3
_TINY = 1e-30  # keeps a divisor from 0

# Guides.
_SPOT_BLUR, _GROUND_BLUR = 0.35, 1.25  # times the canvas's `sigma`; spots are their difference
_KNEE_QUANTILE = 0.97  # stronger detail than this is held down
_KNEE_STRIDE = 5

# Correcting the warp.
_WINDOW = 7.0  # in spot SDs: the reach of one correction
_BLOCK_DIVISOR = 3  # moves are kept per block of guide pixels, whose side is the window over this
_DAMPING = 0.1  # of the squared slopes of both guides
_MISS_X, _MISS_Y, _SHARED_X, _SHARED_Y, _OWN = range(5)  # the planes of `_slope_products`


@dataclass(frozen=True)
class Canvas:
    """The grid of the fused image: the Rsample's plate, widened to where other gels reach."""

    shape: tuple[int, int]
    matrix: np.ndarray  # with `offset`, takes the Rsample's coordinates to the canvas's
    offset: np.ndarray
    sigma: float
    step: float  # the density of one grey level

    @classmethod
    def around(cls, plate: Plate, points: np.ndarray) -> "Canvas":
        """Cover `points` of the Rsample's coordinates, up to a third beyond the plate."""
        size = np.array(plate.density.shape[::-1])
        at = plate.from_scan(points)
        margin = _MARGIN * plate.sigma
        low = np.floor(np.clip(at.min(axis=0) - margin, -size / 3, 0))
        high = np.ceil(np.clip(at.max(axis=0) + margin, size, size * 4 / 3))
        width, height = (high - low).astype(int).tolist()
        return cls((height, width), plate.matrix, plate.offset - low, plate.sigma, plate.step)

    def from_rsample(self, points: np.ndarray) -> np.ndarray:
        return points @ self.matrix.T + self.offset

    def to_rsample(self, points: np.ndarray) -> np.ndarray:
        return (points - self.offset) @ np.linalg.inv(self.matrix).T


@dataclass(frozen=True)
class Correction:
    """A smooth field of small moves on the canvas, kept at every `factor`-th pixel."""

    moves: np.ndarray  # (2, rows, columns)
    factor: int

    def __call__(self, points: np.ndarray) -> np.ndarray:
        _, rows, columns = self.moves.shape
        last = np.array([columns, rows]) - 1
        at = np.clip(to_shrunk(points, self.factor), 0, last)
        low = at.astype(int)
        left, top = low.T
        right, bottom = np.minimum(low + 1, last).T
        across, down = (at - low).T
        upper, lower = (
            (1 - across) * self.moves[:, row, left] + across * self.moves[:, row, right]
            for row in (top, bottom)
        )
        return points + ((1 - down) * upper + down * lower).T


def flatten(plate: Plate, gain: float = 1.0) -> np.ndarray:
    """The plate with its saturated tops restored and without its background, over `gain`."""
    flat = restore_tops(plate.density, np.inf, plate.sigma).restored
    flat -= plate.rough_background()
    flat -= np.median(subsample(flat))
    flat *= np.float32(1 / gain)
    return flat


def guide(flat: np.ndarray, to_plate: Mapping, canvas: Canvas) -> np.ndarray:
    """What two gels are compared by: spots alone, the strong ones held down, at half size."""
    shape = (-(-canvas.shape[0] // 2), -(-canvas.shape[1] // 2))
    small = warp_image(shrink(flat, 2), lambda at: to_shrunk(to_plate(to_full(at, 2)), 2), shape)
    small[np.isnan(small)] = 0
    detail = blur(small, _SPOT_BLUR * canvas.sigma) - blur(small, _GROUND_BLUR * canvas.sigma)
    sizes = np.abs(detail[::_KNEE_STRIDE, ::_KNEE_STRIDE])
    knee = np.float32(np.quantile(sizes, _KNEE_QUANTILE) + _TINY)
    return detail / (knee + np.abs(detail))


def correction(moving: np.ndarray, fixed: np.ndarray, sigma: float) -> Correction:
    """Where on the guide `moving` each place of `fixed` lies, by a step of Lucas and Kanade.

    The moves are averaged over several spots, and vanish where the two have little in common.
    """
    factor = max(1, round(_WINDOW * sigma / _BLOCK_DIVISOR))
    miss_x, miss_y, shared_x, shared_y, own = (
        blur(shrink(each, factor), _WINDOW * sigma / 2 / factor)
        for each in _slope_products(moving, fixed)
    )
    damping = _DAMPING * (own + own.mean()) + _TINY
    move_x = miss_x / (np.maximum(shared_x, 0) + damping)
    move_y = miss_y / (np.maximum(shared_y, 0) + damping)
    return Correction(np.clip([move_x, move_y], -sigma, sigma), 2 * factor)


def place(
    flat: np.ndarray, to_plate: Mapping, canvas: Canvas, fixed: np.ndarray | None
) -> tuple[np.ndarray, Correction | None]:
    """Warp a gel onto the canvas, after correcting the warp against the Rsample's guide."""
    if fixed is None:
        return warp_image(flat, to_plate, canvas.shape), None
    moves = correction(guide(flat, to_plate, canvas), fixed, canvas.sigma)
    return warp_image(flat, lambda points: to_plate(moves(points)), canvas.shape), moves


class Fusion:
    """The mean of the gels at each pixel, without the highest of them if there are three.

    So a spot survives if two gels have it, and dust or handwriting on one does not.
    """

    def __init__(self, shape: tuple[int, int]) -> None:
        self._sum, self.count = np.zeros((2, *shape), np.float32)
        self._highest = np.full(shape, -np.inf, np.float32)

    def add(self, warped: np.ndarray) -> None:
        _accumulate(warped, self._sum, self._highest, self.count)

    def image(self) -> np.ndarray:
        """Scaled down where fewer gels reach, so that the noise is the same everywhere."""
        trimmed = self.count >= _LEAST_GELS_TO_TRIM
        count = np.maximum(self.count - trimmed, 1)
        mean = (self._sum - np.where(trimmed, self._highest, 0)) / count
        return mean * np.sqrt(count / count.max())


@kernel
def _slope_products(moving: np.ndarray, fixed: np.ndarray) -> np.ndarray:
    """One gel's slope goes with the other's, so that a spot in only one counts for nothing."""
    height, width = fixed.shape
    half = np.float32(0.5)
    out = np.zeros((5, height, width), np.float32)
    for y in range(height - 2):
        for x in range(width - 2):
            fixed_x = half * (fixed[y + 1, x + 2] - fixed[y + 1, x])
            fixed_y = half * (fixed[y + 2, x + 1] - fixed[y, x + 1])
            moving_x = half * (moving[y + 1, x + 2] - moving[y + 1, x])
            moving_y = half * (moving[y + 2, x + 1] - moving[y, x + 1])
            under, over = fixed[y + 1, x + 1], moving[y + 1, x + 1]
            out[_MISS_X, y + 1, x + 1] = under * moving_x - over * fixed_x
            out[_MISS_Y, y + 1, x + 1] = under * moving_y - over * fixed_y
            out[_SHARED_X, y + 1, x + 1] = fixed_x * moving_x
            out[_SHARED_Y, y + 1, x + 1] = fixed_y * moving_y
            out[_OWN, y + 1, x + 1] = fixed_x**2 + fixed_y**2 + moving_x**2 + moving_y**2
    return out


@kernel
def _accumulate(
    image: np.ndarray, sums: np.ndarray, highest: np.ndarray, count: np.ndarray
) -> None:
    for y in range(image.shape[0]):
        for x in range(image.shape[1]):
            value = image[y, x]
            is_covered = not np.isnan(value)
            sums[y, x] += value if is_covered else np.float32(0)
            highest[y, x] = value if value > highest[y, x] else highest[y, x]
            count[y, x] += np.float32(is_covered)
