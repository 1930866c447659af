"""How noisy an image is, and the removal of dust."""

import math
from itertools import pairwise

import numpy as np

from o2pdb.imaging.filters import as_image, opening
from o2pdb.kernels.arrays import Singles1, Singles2
from o2pdb.kernels.jit import kernel
from o2pdb.kernels.spread import MAD_TO_SD

# The quiet parts of an image, tile by tile.
_SAMPLES_PER_SIDE = 16  # of a tile
_SAMPLED_SIDE = 10 * _SAMPLES_PER_SIDE  # an image is sampled on a grid about this wide
_QUIET_QUANTILE = 0.38  # of the tiles' spreads
_BUSY_QUANTILE = 0.75
_BLANK_SHARE = 0.05  # of a busy tile's spread; a tile with less is blanked or clipped
_BLANK_LEVEL_SHARE = 1e-6  # of a tile's highest level; likewise for its low ground
_LOW_GROUND_PARTS = 5  # low ground is the lowest of this many parts of a tile
_MOST_OVER_LOW_GROUND = 2

# Noise against density, in bins from the median up.
_BINNED_SIDE = 200  # as `_SAMPLED_SIDE`
_BINS = 12
_FIRST_BIN = 0.01  # of the range; the others widen geometrically
_DARKEST_QUANTILE = 0.9995
_LEAST_BIN_PIXELS = 60
_SPREAD_QUANTILE = 0.6
_SPREAD_IN_SDS = 0.8416  # that quantile of the absolute values of normal noise

# Specks of one pixel.
_SPECK_HEIGHT = 4.5  # in noise SDs
_SPECK_SHARPNESS = 2  # how many times its excess outdoes its neighbours', and the fall around it
_FLAGS_PER_WORD = 8

# Dust of several pixels.
_DUST_RADIUS = 0.3  # in spot SDs
_DUST_HEIGHT = 4  # in noise SDs
_LEAST_SIGMA_FOR_DUST = 4.5  # pixels


def quiet_sd(response: np.ndarray, level: np.ndarray) -> float:
    """Return the SD that a zero-mean filter response has in the quieter parts of the image.

    `level` is the image where the response was taken. Spots inflate the response in busy tiles,
    and it vanishes in blanked or clipped ones, so both are passed over.
    """
    sizes, levels = _tiles(np.abs(response)), _tiles(level)
    middle = sizes.shape[1] // 2
    spreads = np.sort(np.partition(sizes, middle, axis=1)[:, middle])
    alive = spreads[spreads > _BLANK_SHARE * _rank(spreads, _BUSY_QUANTILE)]
    # Where strong spots fill every tile, only the lowest ground between them shows the noise.
    between = _low_ground_spreads(sizes, levels)
    if not len(alive) or not len(between):
        return 0.0
    most = _MOST_OVER_LOW_GROUND * _rank(between, _QUIET_QUANTILE)
    return MAD_TO_SD * min(_rank(alive, _QUIET_QUANTILE), most)


def _low_ground_spreads(sizes: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The median size on the low ground of each tile that is not blank there, sorted."""
    count = max(sizes.shape[1] // _LOW_GROUND_PARTS, 1)
    limits = np.partition(levels, count - 1, axis=1)[:, count - 1].copy()
    spreads = np.sort(_on_low_ground(sizes, levels, limits, count), axis=1)[:, count // 2]
    return np.sort(spreads[spreads > _BLANK_LEVEL_SHARE * np.abs(levels).max(axis=1)])


def sampling_stride(shape: tuple[int, ...], side: int = _SAMPLED_SIDE) -> int:
    """The stride that leaves about as many pixels as a square of this side has, or more."""
    return max(1, min(math.isqrt(shape[0] * shape[1]) // side, min(shape) // (side // 2)))


def _tiles(image: np.ndarray) -> np.ndarray:
    """A sample of the image, with one row per tile."""
    stride = sampling_stride(image.shape)
    sparse = image[::stride, ::stride]
    side = min(_SAMPLES_PER_SIDE, *sparse.shape)
    rows, columns = sparse.shape[0] // side, sparse.shape[1] // side
    tiles = sparse[: rows * side, : columns * side].reshape(rows, side, columns, side)
    return as_image(tiles.swapaxes(1, 2).reshape(rows * columns, -1))


def pixel_noise(image: np.ndarray) -> float:
    """Return the SD of the noise of single pixels in the quieter parts of the image."""
    return quiet_sd(*_roughness(image, _SAMPLED_SIDE))


def noise_by_density(
    image: np.ndarray, least_noise: float, masked: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return densities from the background up, and the noise of a pixel at each.

    Photon counting and optical density both make dark pixels noisier than light ones.
    """
    rough, level = (part.ravel() for part in _roughness(image, _BINNED_SIDE))
    if masked is not None:
        stride = sampling_stride(image.shape, _BINNED_SIDE)
        if (is_shown := ~masked[1:-1:stride, 1:-1:stride].ravel()).any():
            rough, level = rough[is_shown], level[is_shown]
    ordered = np.sort(level)
    low, high = _rank(ordered, 0.5), _rank(ordered, _DARKEST_QUANTILE)
    edges = low + (high - low) * np.append(0, np.geomspace(_FIRST_BIN, 1, _BINS))
    levels, spreads = [], []
    for least, most in pairwise([-np.inf, *edges.tolist()]):
        members = np.sort(np.abs(rough[(level > least) & (level <= most)]))
        if len(members) >= _LEAST_BIN_PIXELS:
            levels.append((max(least, low) + most) / 2)
            spreads.append(_rank(members, _SPREAD_QUANTILE))
    sds = np.maximum(np.array(spreads or [0], float) / _SPREAD_IN_SDS, least_noise)
    return np.array(levels or [0], float), np.maximum(sds, sds[0])


def despeckle(image: np.ndarray, noise: float) -> np.ndarray:
    """Replace pixels that stand out more sharply than the smallest spot could."""
    return _despeckle(image, np.float32(_SPECK_HEIGHT * noise))


def remove_dust(image: np.ndarray, sigma: float, noise: float) -> np.ndarray:
    """Remove grains and hairs of several pixels from a fine scan, whose spots have SD `sigma`."""
    if sigma < _LEAST_SIGMA_FOR_DUST:
        return image
    cleared = opening(image, int(_DUST_RADIUS * sigma))
    cleared += np.float32(_DUST_HEIGHT * noise)
    return np.minimum(image, cleared, out=cleared)


def _rank(ordered: np.ndarray, share: float) -> float:
    return float(ordered[int(share * len(ordered))])


def _roughness(image: np.ndarray, side: int) -> tuple[np.ndarray, np.ndarray]:
    return _sample_roughness(image, sampling_stride(image.shape, side))


@kernel
def _on_low_ground(sizes: Singles2, levels: Singles2, limits: Singles1, count: int) -> np.ndarray:
    """Of each row, the first `count` sizes whose levels are within its limit."""
    out = np.zeros((len(sizes), count + 1), np.float32)
    for row in range(len(sizes)):
        taken = 0
        for column in range(sizes.shape[1]):
            out[row, taken] = sizes[row, column]
            taken += (levels[row, column] <= limits[row]) & (taken < count)
    return out[:, :count]


@kernel
def _sample_roughness(image: Singles2, stride: int) -> tuple[np.ndarray, np.ndarray]:
    """Second differences in x and y at once: blind to slopes and streaks, with unit gain."""
    shape = ((image.shape[0] - 3) // stride + 1, (image.shape[1] - 3) // stride + 1)
    rough, level = np.empty(shape, np.float32), np.empty(shape, np.float32)
    for row in range(shape[0]):
        for column in range(shape[1]):
            y, x = row * stride + 1, column * stride + 1
            sides = image[y - 1, x] + image[y + 1, x] + image[y, x - 1] + image[y, x + 1]
            corners = image[y - 1, x - 1] + image[y - 1, x + 1]
            corners += image[y + 1, x - 1] + image[y + 1, x + 1]
            rough[row, column] = (4 * image[y, x] - 2 * sides + corners) / 6
            level[row, column] = (image[y, x] + sides + corners) / 9
    return rough, level


@kernel
def _despeckle(image: Singles2, threshold: np.float32) -> np.ndarray:
    height, width = image.shape
    out = np.empty_like(image)
    excess = np.zeros(width, np.float32)
    flags = np.zeros((width // _FLAGS_PER_WORD + 1) * _FLAGS_PER_WORD, np.uint8)
    words = flags.view(np.uint64)
    for y in range(height):
        for x in range(width):
            out[y, x] = image[y, x]
        if not 2 <= y < height - 2:
            continue
        above, row, below = image[y - 1], image[y], image[y + 1]
        for x in range(width - 2):
            sides = above[x + 1] + below[x + 1] + row[x] + row[x + 2]
            excess[x + 1] = row[x + 1] - np.float32(0.25) * sides
            flags[x + 1] = abs(excess[x + 1]) > threshold
        for word in range(len(words)):  # eight pixels at a time, as nearly all are plain
            if not words[word]:
                continue
            first = _FLAGS_PER_WORD * word
            for x in range(max(first, 2), min(first + _FLAGS_PER_WORD, width - 2)):
                if not flags[x]:
                    continue
                near = row[x] - excess[x]
                far = (image[y - 2, x] + image[y + 2, x] + row[x - 2] + row[x + 2]) / 4
                # A spot goes on falling beyond its first ring of pixels; a speck does not.
                own = excess[x] - (near - far) / 3
                beside = max(abs(excess[x - 1]), abs(excess[x + 1]))
                sharpest = abs(excess[x]) >= _SPECK_SHARPNESS * beside
                if sharpest and abs(own) > max(threshold, _SPECK_SHARPNESS * abs(near - far)):
                    out[y, x] = row[x] - own
    return out
