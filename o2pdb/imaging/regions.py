"""Growing cores outwards into spots, and the background between them."""

import numpy as np

from o2pdb.imaging.core_list import AT_0, AT_90, AT_180, AT_270, Cores
from o2pdb.imaging.filters import blur, enlarge, fill_gaps, near, shrink
from o2pdb.imaging.saturation import Plateaus
from o2pdb.kernels.arrays import Bytes2, Doubles1, Doubles2, Labels2, Singles2
from o2pdb.kernels.jit import inlined, kernel

_SMOOTHING = 0.4  # in typical spot SDs
_SEED = 0.6  # this much of a core's radius belongs to its spot, whatever lies beside it
_LEAST_SEED = 0.8  # pixels
_EXTENT = 2.6  # spots end at this many SDs
_FOOT = 0.05  # ... or where they fall to this share of their height
_HIGHEST_FOOT = 0.4  # noise may raise that share up to this
_LEAST_FREE_SHARE = 0.6  # of a block of pixels that counts as background
_FLOOD_LEVELS = 4096

_X, _Y, _COS, _SIN = range(4)  # the columns of `shapes`: a core's centre and direction

# A pixel's freedom is 0 in general, 1 on the slopes around a saturated top, and 2 on the top.
_ON_TOP = 2
_SLOPE_WIDTH = 3  # in typical spot SDs
_SLOPE_STRETCH = 2  # what the slopes add to a spot's squared reach


def grow(
    plateaus: Plateaus, cores: Cores, sigma: float, noise: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return a label image, in which core i is i + 1, and the background."""
    smooth = blur(plateaus.restored, _SMOOTHING * sigma)
    reach = np.maximum(np.hypot(_EXTENT * cores.sigmas, 1.0), cores.radii)
    shapes = np.column_stack([cores.points, np.cos(cores.angle), np.sin(cores.angle)])
    # A saturated spot is no ellipse: it keeps its plateau, and may run down the slopes around.
    freedom = near(plateaus.tops, round(_SLOPE_WIDTH * sigma)).view(np.uint8) + plateaus.tops
    free = (_paint(shapes, reach, *smooth.shape) == 0) & (freedom == 0) & ~plateaus.bands
    background = _background(smooth, free, sigma)
    height = smooth - background
    seeds = _paint(shapes, np.maximum(_SEED * cores.radii, _LEAST_SEED), *smooth.shape)
    columns, rows = np.rint(cores.points).astype(int).T
    top = height[rows, columns].astype(float)
    floors = np.clip(noise, _FOOT * top, _HIGHEST_FOOT * top)
    labels = _flood(height, freedom, seeds, shapes, reach, floors, noise, float(height.max()))
    return labels, background


def enlarge_labels(labels: np.ndarray, factor: int, shape: tuple[int, ...]) -> np.ndarray:
    """Undo `shrink` for a label image, with smooth outlines instead of blocks."""
    if factor <= 2:  # blocks so small have no corners to round
        return labels if factor == 1 else _double(labels, shape[0], shape[1])
    return _enlarge_labels(labels, factor, shape[0], shape[1])


def _background(smooth: np.ndarray, free: np.ndarray, sigma: float) -> np.ndarray:
    """Average what lies between the spots, leaning low: streaks and tails only ever add."""
    small = shrink(smooth, 2)
    known = shrink(free, 2) > _LEAST_FREE_SHARE
    background = fill_gaps(small, known, sigma)
    background = fill_gaps(np.minimum(small, background), known | (small < background), sigma)
    return enlarge(background, 2, smooth.shape)


@inlined
def _radial2(shapes: np.ndarray, radii: np.ndarray, i: int, x: int, y: int) -> float:
    """The squared distance of a pixel from the centre of core `i`, in its radii."""
    dx, dy = x - shapes[i, _X], y - shapes[i, _Y]
    cos, sin = shapes[i, _COS], shapes[i, _SIN]
    along, across = dx * cos + dy * sin, dy * cos - dx * sin
    along /= radii[i, AT_0] if along > 0 else radii[i, AT_180]
    across /= radii[i, AT_90] if across > 0 else radii[i, AT_270]
    return along * along + across * across


@kernel
def _paint(shapes: Doubles2, radii: Doubles2, height: int, width: int) -> np.ndarray:
    """Label each pixel with the ellipse that it lies deepest in."""
    labels = np.zeros((height, width), np.int32)
    depth = np.ones((height, width), np.float32)
    for i in range(len(shapes)):
        span = max(radii[i, AT_0], radii[i, AT_90], radii[i, AT_180], radii[i, AT_270])
        cx, cy = shapes[i, _X], shapes[i, _Y]
        for y in range(max(0, int(cy - span)), min(height, int(cy + span) + 2)):
            for x in range(max(0, int(cx - span)), min(width, int(cx + span) + 2)):
                radial = _radial2(shapes, radii, i, x, y)
                if radial < depth[y, x]:
                    depth[y, x], labels[y, x] = radial, i + 1
    return labels


@kernel
def _flood(
    surface: Singles2,
    freedom: Bytes2,
    labels: Labels2,
    shapes: Doubles2,
    radii: Doubles2,
    floors: Doubles1,
    noise: float,
    highest: float,
) -> np.ndarray:
    """A watershed from the top down in which each spot has its own limits."""
    height, width = surface.shape
    top_level = _FLOOD_LEVELS - 1
    per_root = top_level / np.sqrt(max(highest, 1e-30))  # finer levels for faint spots
    # One first-in, first-out list per level, linked through `following`.
    first, last = np.full(_FLOOD_LEVELS, -1, np.int32), np.full(_FLOOD_LEVELS, -1, np.int32)
    following = np.empty(height * width, np.int32)

    def push(x: int, y: int, most_level: int) -> None:
        level = min(int(per_root * np.sqrt(max(surface[y, x], 0.0))), most_level)
        pixel = y * width + x
        following[pixel] = -1
        if first[level] < 0:
            first[level] = pixel
        else:
            following[last[level]] = pixel
        last[level] = pixel

    for y in range(height):
        for x in range(width):
            if labels[y, x] and not (
                0 < x < width - 1
                and 0 < y < height - 1
                and min(labels[y, x - 1], labels[y, x + 1], labels[y - 1, x], labels[y + 1, x])
            ):
                push(x, y, top_level)
    for level in range(top_level, -1, -1):
        while first[level] >= 0:
            y, x = divmod(first[level], width)
            first[level] = following[first[level]]
            label = labels[y, x]
            for nx, ny in ((x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)):
                if nx < 0 or ny < 0 or nx == width or ny == height or labels[ny, nx]:
                    continue
                leeway = freedom[ny, nx]
                if leeway == _ON_TOP or (
                    floors[label - 1] < surface[ny, nx] <= surface[y, x] + noise
                    and _radial2(shapes, radii, label - 1, nx, ny) <= 1 + _SLOPE_STRETCH * leeway
                ):
                    labels[ny, nx] = label
                    push(nx, ny, level)
    return labels


@kernel
def _double(labels: Labels2, height: int, width: int) -> np.ndarray:
    out = np.empty((height, width), np.int32)
    for y in range(height):
        for x in range(width // 2):
            out[y, 2 * x] = out[y, 2 * x + 1] = labels[y // 2, x]
        out[y, width - 1] = labels[y // 2, (width - 1) // 2]
    return out


@kernel
def _enlarge_labels(labels: Labels2, factor: int, height: int, width: int) -> np.ndarray:
    out = np.empty((height, width), np.int32)
    rows, columns = labels.shape
    sides, shares = np.empty((2, width), np.uint32), np.empty(width, np.float32)
    for x in range(width):
        at = min(max((x - (factor - 1) / 2) / factor, 0.0), columns - 1.0)
        left = int(at)
        sides[0, x], sides[1, x] = left, min(left + 1, columns - 1)
        shares[x] = at - left
    for y in range(height):
        at = min(max((y - (factor - 1) / 2) / factor, 0.0), rows - 1.0)
        top = int(at)
        down = at - top
        above, below = labels[top], labels[min(top + 1, rows - 1)]
        close, far = (above, below) if down <= 0.5 else (below, above)
        row = out[y]
        for x in range(width):
            # The nearest label, unless the three others agree and outweigh it.
            side = np.uint64(shares[x] > 0.5)
            own, other = sides[side, x], sides[np.uint64(1) - side, x]
            row[x] = close[own]
            if close[own] != close[other] == far[own] == far[other] and (
                max(down, 1 - down) * max(shares[x], 1 - shares[x]) < 0.5
            ):
                row[x] = close[other]
    return out
