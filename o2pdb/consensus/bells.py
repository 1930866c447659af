"""Bells: Gaussians that say roughly where each spot lies, and so how the stain is shared out.

They are never what is measured. A bell is a row of height, x, y, and its variances and covariance.
"""

import numpy as np

from o2pdb.consensus import patches as box
from o2pdb.consensus.patches import Patches
from o2pdb.kernels.arrays import Doubles2, Ints2, Singles1
from o2pdb.kernels.jit import inlined, kernel
from o2pdb.kernels.lanes import LANES, filled, if_positive, load, ramp, store, total

PEAK, X, Y, XX, YY, XY = range(6)
COLUMNS = ["peak", "x", "y", "xx", "yy", "xy"]
AT = np.s_[X : Y + 1]

# exp(−r²/2) is taken as the 32nd power of a short series in r²/64.
_SQUARINGS = 5
_SERIES_DIVISOR = 2 * 2**_SQUARINGS
_SERIES_END = 0.2  # where 1 − r²/64 is lower, the bell is 0


def round_bells(points: np.ndarray, sigma: float) -> np.ndarray:
    """Bells of one SD, and as yet of no height."""
    bells = np.tile([0.0, 0, 0, sigma**2, sigma**2, 0], (len(points), 1))
    bells[:, AT] = points
    return bells


def sizes(bells: np.ndarray) -> np.ndarray:
    """The geometric mean of each one's two SDs."""
    return (bells[:, XX] * bells[:, YY] - bells[:, XY] ** 2) ** 0.25


def radial(bells: np.ndarray, points: np.ndarray) -> np.ndarray:
    """How many of its SDs each point lies from the centre of its bell."""
    x, y = np.moveaxis(points - bells[..., AT], -1, 0)
    xx, yy, xy = bells[..., XX], bells[..., YY], bells[..., XY]
    return np.sqrt((yy * x * x - 2 * xy * x * y + xx * y * y) / (xx * yy - xy * xy))


def drawn(bells: np.ndarray, on: Patches, peaks: np.ndarray, spread: float = 1.0) -> Patches:
    """The bells with other `peaks`, and with their variances times `spread`."""
    scaled = np.column_stack([peaks, bells[:, AT], spread * bells[:, XX:]])
    return on.holding(_draw(scaled, on.boxes, np.empty_like(on.values)))


def moments(bells: np.ndarray, of: Patches) -> np.ndarray:
    """The sums of the patches times 1, x, y, x², y² and xy, counted from the bells' centres."""
    return _moments(np.ascontiguousarray(bells), of.boxes, of.values)


@inlined
def _from_centre(bells: np.ndarray, boxes: np.ndarray, n: int) -> tuple[float, float]:
    return boxes[n, box.LEFT] - bells[n, X], boxes[n, box.TOP] - bells[n, Y]


@kernel
def _draw(bells: Doubles2, boxes: Ints2, values: Singles1) -> np.ndarray:
    at = 0
    for n in range(len(bells)):
        xx, yy, xy = bells[n, XX], bells[n, YY], bells[n, XY]
        lean, per_x = xy / yy, 1 / (_SERIES_DIVISOR * (xx - xy * xy / yy))
        left, top = _from_centre(bells, boxes, n)
        for row in range(boxes[n, box.HEIGHT]):
            y = top + row
            for k in range(0, boxes[n, box.WIDTH], LANES):
                x = ramp(left + k - lean * y)
                rest = (1 - y * y / (yy * _SERIES_DIVISOR)) - x * x * per_x
                shape = if_positive(rest - _SERIES_END, 0.5 + 0.5 * rest * rest, 0)
                for _ in range(_SQUARINGS):
                    shape *= shape
                store(values, at, shape * bells[n, PEAK])
                at += LANES
    return values


@kernel
def _moments(bells: Doubles2, boxes: Ints2, values: Singles1) -> np.ndarray:
    out = np.empty((len(bells), 6))
    at = 0
    for n in range(len(bells)):
        left, top = _from_centre(bells, boxes, n)
        mass = by_x = by_y = by_xx = by_yy = by_xy = filled(0)
        for row in range(boxes[n, box.HEIGHT]):
            y = filled(top + row)
            for k in range(0, boxes[n, box.WIDTH], LANES):
                x, value = ramp(left + k), load(values, at)
                mass, by_x, by_y = mass + value, by_x + value * x, by_y + value * y
                by_xx += value * x * x
                by_yy += value * y * y
                by_xy += value * x * y
                at += LANES
        out[n, PEAK], out[n, X], out[n, Y] = total(mass), total(by_x), total(by_y)
        out[n, XX], out[n, YY], out[n, XY] = total(by_xx), total(by_yy), total(by_xy)
    return out
