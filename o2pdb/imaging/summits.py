"""Clear summits. Each is one spot, whatever its shape, though curvature may find none or several.

A flat top bends at its rim and not in its middle, and a long spot hardly bends along its length.
"""

from dataclasses import replace

import numpy as np

from o2pdb.imaging.core_list import Cores
from o2pdb.imaging.curvature import Curvature
from o2pdb.imaging.filters import underside
from o2pdb.kernels.arrays import Singles2
from o2pdb.kernels.jit import inlined, kernel
from o2pdb.kernels.neighbours import nearest

# A summit is clear if every way to a higher place leads down by both of these.
_LEAST_DIP = 6.0  # in the noise of the smoothed image; a higher threshold raises it
_LEAST_DIP_SHARE = 0.06  # of its height

# In typical spot SDs.
_BACKGROUND_RADIUS = 20
_MOST_CROWN = 20  # the side of a square as large as the ground within that dip of the top
_LEAST_WIDTH = 0.5

_MOST_ELONGATION = 10
_FLANK = 0.6  # of its height, where a Gaussian is one SD from its centre
_BEFORE_VALLEY = 0.8  # of the way to a valley, where a spot ends instead

# The cores on a summit. Distances are in its radii.
_CANDIDATES = 3
_CENTRAL, _ON_IT, _ON_RIM = 0.5, 1.0, 1.2
_DARK = 0.2  # share of the range above which stains and film begin to flatten spots
_LEAST_BEND = 0.05  # upward, over a core's own curvature, that parts it from the summit
_ALONG_RIM = 0.5  # the most cosine between a core's long axis and the way to the summit

_X, _Y, _ANGLE, _HEIGHT, _RADII = range(5)  # the columns of `_summits`


def with_summits(
    cores: Cores, level: Curvature, sigma: float, threshold: float, extent: float
) -> Cores:
    """`cores`, with one for each summit that has none, or several. `extent` is the range."""
    summits = _clear_summits(level, sigma, max(threshold, _LEAST_DIP))
    if not len(summits) or not len(cores):
        return cores + summits
    _, near = nearest(summits.points, cores.points, _CANDIDATES)
    radial = summits.radial(near, cores.points[:, None])
    close = np.flatnonzero(radial.min(axis=1) < _ON_RIM)
    top, radial = near[close, radial[close].argmin(axis=1)], radial[close].min(axis=1)

    _, strong, angle = level.axes(cores.points[close])
    x, y = (summits.points[top] - cores.points[close]).T
    runs_along_rim = np.abs(x * np.cos(angle) + y * np.sin(angle)) < _ALONG_RIM * np.hypot(x, y)
    bends = level.dip(
        np.vstack([cores.points, summits.points]), np.array([close, len(cores) + top])
    )
    is_dark = summits.heights[top] > _DARK * extent
    is_owned = (bends < _LEAST_BEND * strong) & (is_dark | runs_along_rim)

    has_its_core = np.zeros(len(summits), bool)
    has_its_core[top[radial < np.where(is_owned, _CENTRAL, _ON_IT)]] = True
    has_its_core &= np.bincount(top[is_owned], minlength=len(summits)) <= 1
    stays = np.ones(len(cores), bool)
    stays[close[(is_owned | (radial < _CENTRAL)) & ~has_its_core[top]]] = False
    return cores[stays] + summits[~has_its_core]


def _clear_summits(level: Curvature, sigma: float, least_dip: float) -> Cores:
    ground = underside(level.smooth, _BACKGROUND_RADIUS * sigma)
    noise = level.white_noise / (2 * np.sqrt(np.pi) * level.scale)
    rows = _summits(level.smooth, ground, least_dip * noise, int((_MOST_CROWN * sigma) ** 2))
    points, radii = rows[:, :_ANGLE].copy(), rows[:, _RADII:].copy()
    ones = np.ones(len(rows))
    summits = Cores(points, rows[:, _ANGLE].copy(), radii, level.scale * ones, ones, ones > 0)
    thin, long = np.sort(summits.widths, axis=1).T
    summits = replace(summits, strength=rows[:, _HEIGHT] / summits.heights)
    return summits[(thin >= _LEAST_WIDTH * sigma) & (long <= _MOST_ELONGATION * thin)]


@inlined
def _flank(smooth: np.ndarray, x: float, y: float, angle: float, foot: float, dip: float) -> float:
    """How far it is from a summit down to `foot`, or to a valley that is `dip` deep."""
    rows, columns = smooth.shape
    dx, dy = np.cos(angle), np.sin(angle)
    lowest, valley = np.inf, 0
    for step in range(rows + columns):
        at_x, at_y = x + step * dx, y + step * dy
        if not (0 <= at_x < columns - 1 and 0 <= at_y < rows - 1):
            break
        left, top = int(at_x), int(at_y)
        across, down = at_x - left, at_y - top
        upper = (1 - across) * smooth[top, left] + across * smooth[top, left + 1]
        lower = (1 - across) * smooth[top + 1, left] + across * smooth[top + 1, left + 1]
        value = upper + down * (lower - upper)
        if value < foot:
            return step - (foot - value) / (lowest - value)
        if value > lowest + dip:
            break
        if value < lowest:
            lowest, valley = value, step
    return _BEFORE_VALLEY * valley


@inlined
def _crown(
    smooth: np.ndarray, x: int, y: int, dip: float, seen: np.ndarray, pixels: np.ndarray
) -> int:
    """Fill `pixels` with the ground within `dip` of the top at x, y, and return their number.

    That is 0 if the ground leads higher, reaches the edge, or is too large.
    """
    rows, columns = smooth.shape
    top, mark = smooth[y, x], y * columns + x
    seen[y, x], pixels[0, _X], pixels[0, _Y] = mark, x, y
    done, count = 0, 1
    while done < count:
        at_x, at_y = pixels[done, _X], pixels[done, _Y]
        done += 1
        if not (count + 8 < len(pixels) and 0 < at_x < columns - 1 and 0 < at_y < rows - 1):
            return 0
        for k in range(9):  # the corners too, or a slanting scratch is a row of summits
            to_x, to_y = at_x + k % 3 - 1, at_y + k // 3 - 1
            value = smooth[to_y, to_x]
            if seen[to_y, to_x] != mark and value > top - dip:
                if value > top or (value == top and to_y * columns + to_x < mark):
                    return 0
                seen[to_y, to_x], pixels[count, _X], pixels[count, _Y] = mark, to_x, to_y
                count += 1
    return count


@inlined
def _centre(
    smooth: np.ndarray, pixels: np.ndarray, count: int, level: float
) -> tuple[float, float, float]:
    """The centre of what rises above `level` at these pixels, and the angle of its long axis."""
    mass = x = y = xx = yy = xy = 0.0
    for k in range(count):
        weight = smooth[pixels[k, _Y], pixels[k, _X]] - level
        dx, dy = pixels[k, _X] - pixels[0, _X], pixels[k, _Y] - pixels[0, _Y]
        mass, x, y = mass + weight, x + weight * dx, y + weight * dy
        xx, yy, xy = xx + weight * dx * dx, yy + weight * dy * dy, xy + weight * dx * dy
    x, y = x / mass, y / mass
    angle = 0.5 * np.arctan2(2 * (xy / mass - x * y), (xx - yy) / mass - x * x + y * y)
    return pixels[0, _X] + x, pixels[0, _Y] + y, angle


@kernel
def _summits(smooth: Singles2, ground: Singles2, least_dip: float, most: int) -> np.ndarray:
    rows, columns = smooth.shape
    seen, pixels = np.zeros((rows, columns), np.int32), np.empty((most + 9, 2), np.int64)
    found = np.empty((rows * columns // 16 + 1, _RADII + 4))
    count = 0
    for y in range(2, rows - 2):
        for x in range(2, columns - 2):
            top, height = smooth[y, x], smooth[y, x] - ground[y, x]
            if height <= 2 * least_dip or count == len(found):
                continue
            if top < max(smooth[y, x - 1], smooth[y, x + 1], smooth[y - 1, x], smooth[y + 1, x]):
                continue
            dip = max(least_dip, _LEAST_DIP_SHARE * height)
            size = _crown(smooth, x, y, dip, seen, pixels)
            if size:
                at_x, at_y, angle = _centre(smooth, pixels, size, top - dip)
                row, foot = found[count], top - (1 - _FLANK) * height
                row[_X], row[_Y], row[_ANGLE], row[_HEIGHT] = at_x, at_y, angle, height
                for side in range(4):
                    turned = angle + side * np.pi / 2
                    row[_RADII + side] = _flank(smooth, at_x, at_y, turned, foot, dip / 2)
                count += 1
    return found[:count].copy()
