"""The centre lines of all that is drawn out like a stroke: writing, rings, hairs and cracks."""

from dataclasses import dataclass

import numpy as np

from o2pdb.imaging.filters import blur
from o2pdb.kernels.arrays import Singles2
from o2pdb.kernels.jit import inlined, kernel

_SIGNIFICANCE = 4  # of the bend across, in its noise
_BEND_OF_NOISE = np.sqrt(3 / (16 * np.pi))  # at a scale of 1
_MOST_BEND_ALONG = np.float32(0.4)  # of that across
_OWN_PIXEL = 0.7  # a crest that is farther off belongs to another
_FLANK = 3  # in scales: where a stroke has fallen off
_MOST_CLIMB = 0.8  # along it, over the same way as it falls across
_LEAST_EVENNESS = 0.5  # its lesser fall over its greater; the rim of a spot falls on one side only


@dataclass(frozen=True)
class Crests:
    """One row for each pixel on a centre line."""

    points: np.ndarray  # whole pixels
    angles: np.ndarray  # of the way across
    widths: np.ndarray  # SDs across
    falls: np.ndarray  # the lesser of those to its two sides

    def __getitem__(self, rows: np.ndarray) -> "Crests":
        return Crests(self.points[rows], self.angles[rows], self.widths[rows], self.falls[rows])

    def on(self, image: np.ndarray) -> np.ndarray:
        return image[self.points[:, 1], self.points[:, 0]]


def widened(fine: np.ndarray, scale: float) -> np.ndarray:
    """An image that is smoothed by `scale`, smoothed on to twice that."""
    return blur(fine, np.sqrt(3) * scale)


def crests_of(fine: np.ndarray, coarse: np.ndarray, scale: float, noise: float) -> Crests:
    """Those of an image smoothed by `scale`, and `widened`. `noise` is that of its pixels."""
    least = np.float32(_SIGNIFICANCE * _BEND_OF_NOISE * noise / scale**3)
    x, y, angles, bends, wider, falls = _crests(fine, coarse, least, _FLANK * scale).T
    # A ridge's bend falls with the cube of its width, smoothing included.
    ratio = np.maximum(bends / np.maximum(wider, 1e-30), 1.01) ** (2 / 3)
    variances = 3 * scale**2 / (ratio - 1) - scale**2 - 1 / 6
    return Crests(np.column_stack([x, y]).astype(int), angles, np.sqrt(variances.clip(0)), falls)


@inlined
def _bends(above: np.ndarray, row: np.ndarray, below: np.ndarray, x: int) -> tuple[float, ...]:
    """Downwards, along x, along y, and mixed."""
    twice = row[x] + row[x]
    twist = above[x + 1] + below[x - 1] - above[x - 1] - below[x + 1]
    return twice - row[x - 1] - row[x + 1], twice - above[x] - below[x], np.float32(0.25) * twist


@inlined
def _principal(xx: float, yy: float, xy: float) -> tuple[np.float32, np.float32]:
    mean, half = np.float32(0.5) * (xx + yy), np.float32(0.5) * (xx - yy)
    spread = np.sqrt(half * half + xy * xy)
    return mean + spread, mean - spread


@kernel
def _crests(fine: Singles2, coarse: Singles2, least: np.float32, flank: float) -> np.ndarray:
    height, width = fine.shape
    found = np.empty((height * width // 6 + 1, 6), np.float32)
    count, edge = 0, int(flank) + 2
    may_be = np.zeros(width, np.bool_)
    for y in range(edge, height - edge):
        above, row, below = fine[y - 1], fine[y], fine[y + 1]
        for x in range(width - 2):  # without a branch, so that many pixels are tried at once
            xx, yy, xy = _bends(above, row, below, x + 1)
            across, along = _principal(xx, yy, xy)
            may_be[x + 1] = (across >= least) & (abs(along) <= _MOST_BEND_ALONG * across)
        for x in range(edge, width - edge):
            if not may_be[x] or count == len(found):
                continue
            xx, yy, xy = _bends(above, row, below, x)
            across, along = _principal(xx, yy, xy)
            share = np.float64((xx - along) / (across - along))
            cos = np.sqrt(min(max(share, np.float64(0)), np.float64(1)))
            sin = np.copysign(np.sqrt(1 - cos * cos), xy)
            slope = 0.5 * ((row[x + 1] - row[x - 1]) * cos + (below[x] - above[x]) * sin)
            if abs(slope) > _OWN_PIXEL * across:
                continue
            dx, dy = round(flank * cos), round(flank * sin)
            one, other = row[x] - fine[y + dy, x + dx], row[x] - fine[y - dy, x - dx]
            if min(one, other) <= _LEAST_EVENNESS * max(one, other):
                continue
            # A spot does not bend along its flank either, but there it climbs.
            climb = 0.5 * ((below[x] - above[x]) * cos - (row[x + 1] - row[x - 1]) * sin)
            if abs(climb) * flank > _MOST_CLIMB * min(one, other):
                continue
            xx, yy, xy = _bends(coarse[y - 1], coarse[y], coarse[y + 1], x)
            wider = xx * cos * cos + 2 * xy * cos * sin + yy * sin * sin
            out = found[count]
            out[0], out[1], out[2] = x, y, np.arctan2(sin, cos)
            out[3], out[4], out[5] = across, wider, min(one, other)
            count += 1
    return found[:count].copy()
