"""Growing cores outwards into spots, and the background between them."""

import numpy as np

from o2pdb.imaging.cores import Cores
from o2pdb.imaging.filters import blur, fill_gaps, near
from o2pdb.imaging.saturation import Plateaus
from o2pdb.jit import kernel

_SEED = 0.6  # this much of a core's radius belongs to its spot, whatever lies beside it
_EXTENT = 2.6  # spots end at this many SDs
_FOOT = 0.05  # ... or where they fall to this share of their height


def grow(
    plateaus: Plateaus, cores: Cores, sigma: float, noise: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return a label image, in which core i is i + 1, and the background."""
    smooth = blur(plateaus.restored, 0.4 * sigma)
    reach = np.maximum(np.hypot(_EXTENT * cores.sigmas, 1.0), cores.radii)
    shapes = np.column_stack([cores.points, np.cos(cores.angle), np.sin(cores.angle)])
    # A saturated spot is no ellipse: it keeps its plateau, and may run down the slopes around.
    freedom = near(plateaus.tops, round(3 * sigma)).view(np.uint8) + plateaus.tops
    free = (_paint(shapes, reach, *smooth.shape) == 0) & (freedom == 0) & ~plateaus.bands
    background = _background(smooth, free, sigma)
    height = smooth - background
    seeds = _paint(shapes, np.maximum(_SEED * cores.radii, 0.8), *smooth.shape)
    columns, rows = np.rint(cores.points).astype(int).T
    top = height[rows, columns].astype(float)
    floors = np.clip(noise, _FOOT * top, 0.4 * top)
    return _flood(height, freedom, seeds, shapes, reach, floors, noise), background


def enlarge_labels(labels: np.ndarray, factor: int, shape: tuple[int, ...]) -> np.ndarray:
    """Undo `shrink` for a label image, with smooth outlines instead of blocks."""
    return labels if factor == 1 else _enlarge_labels(labels, factor, shape[0], shape[1])


def _background(smooth: np.ndarray, free: np.ndarray, sigma: float) -> np.ndarray:
    """Average what lies between the spots, leaning low: streaks and tails only ever add."""
    background = fill_gaps(smooth, free, 2 * sigma)
    return fill_gaps(np.minimum(smooth, background), free | (smooth < background), 2 * sigma)


@kernel
def _radial2(shapes: np.ndarray, radii: np.ndarray, i: int, x: int, y: int) -> float:
    dx, dy, cos, sin = x - shapes[i, 0], y - shapes[i, 1], shapes[i, 2], shapes[i, 3]
    along, across = dx * cos + dy * sin, dy * cos - dx * sin
    along /= radii[i, 0] if along > 0 else radii[i, 2]
    across /= radii[i, 1] if across > 0 else radii[i, 3]
    return along * along + across * across


@kernel
def _paint(shapes: np.ndarray, radii: np.ndarray, height: int, width: int) -> np.ndarray:
    """Label each pixel with the ellipse that it lies deepest in."""
    labels = np.zeros((height, width), np.int32)
    depth = np.ones((height, width), np.float32)
    for i in range(len(shapes)):
        span = max(radii[i, 0], radii[i, 1], radii[i, 2], radii[i, 3])
        cx, cy = shapes[i, 0], shapes[i, 1]
        for y in range(max(0, int(cy - span)), min(height, int(cy + span) + 2)):
            for x in range(max(0, int(cx - span)), min(width, int(cx + span) + 2)):
                radial = _radial2(shapes, radii, i, x, y)
                if radial < depth[y, x]:
                    depth[y, x], labels[y, x] = radial, i + 1
    return labels


@kernel
def _flood(
    surface: np.ndarray,
    freedom: np.ndarray,
    labels: np.ndarray,
    shapes: np.ndarray,
    radii: np.ndarray,
    floors: np.ndarray,
    noise: float,
) -> np.ndarray:
    """A watershed from the top down in which each spot has its own limits."""
    height, width = surface.shape
    levels = 4096
    per_root = (levels - 1) / np.sqrt(max(surface.max(), 1e-30))  # finer levels for faint spots
    # One first-in, first-out list per level, linked through `following`.
    first, last = np.full(levels, -1, np.int32), np.full(levels, -1, np.int32)
    following = np.empty(height * width, np.int32)

    def push(x: int, y: int, highest: int) -> None:
        level = min(int(per_root * np.sqrt(max(surface[y, x], 0.0))), highest)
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
                push(x, y, levels - 1)
    for level in range(levels - 1, -1, -1):
        while first[level] >= 0:
            y = np.int64(np.uint32(first[level]) // np.uint32(width))
            x = first[level] - y * width
            first[level] = following[first[level]]
            label = labels[y, x]
            for nx, ny in ((x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)):
                if nx < 0 or ny < 0 or nx == width or ny == height or labels[ny, nx]:
                    continue
                if freedom[ny, nx] == 2 or (
                    floors[label - 1] < surface[ny, nx] <= surface[y, x] + noise
                    and _radial2(shapes, radii, label - 1, nx, ny) <= 1 + 2 * freedom[ny, nx]
                ):
                    labels[ny, nx] = label
                    push(nx, ny, level)
    return labels


@kernel
def _enlarge_labels(labels: np.ndarray, factor: int, height: int, width: int) -> np.ndarray:
    out = np.zeros((height, width), np.int32)
    rows, columns = labels.shape
    corners, shares = np.empty(4, np.int32), np.empty(4)
    for row in range(-1, rows):
        above, below = labels[max(row, 0)], labels[min(row + 1, rows - 1)]
        top = row * factor + factor // 2
        for column in range(-1, columns):
            before, after = max(column, 0), min(column + 1, columns - 1)
            if above[before] | above[after] | below[before] | below[after] == 0:
                continue
            left = column * factor + factor // 2
            if above[before] == above[after] == below[before] == below[after]:
                for y in range(max(top, 0), min(top + factor, height)):
                    for x in range(max(left, 0), min(left + factor, width)):
                        out[y, x] = above[before]
                continue
            corners[0], corners[1] = above[before], above[after]
            corners[2], corners[3] = below[before], below[after]
            for y in range(max(top, 0), min(top + factor, height)):
                down = (y - (factor - 1) / 2) / factor - row
                for x in range(max(left, 0), min(left + factor, width)):
                    right = (x - (factor - 1) / 2) / factor - column
                    shares[0], shares[1] = (1 - down) * (1 - right), (1 - down) * right
                    shares[2], shares[3] = down * (1 - right), down * right
                    most = 0.0
                    for candidate in range(4):
                        votes = 0.0
                        for corner in range(4):
                            votes += shares[corner] * (corners[corner] == corners[candidate])
                        if votes > most:
                            most, out[y, x] = votes, corners[candidate]
    return out
