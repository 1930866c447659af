"""Separable float32 filters and resampling."""

from functools import lru_cache
from typing import TypeVar

import numpy as np

from o2pdb.jit import kernel

Both = TypeVar("Both", int, float)


def blur(image: np.ndarray, sigma: float | tuple[float, float]) -> np.ndarray:
    """Smooth with a Gaussian of `sigma` pixels, or of (x, y). Edge pixels are repeated outwards."""
    return _convolve(as_image(image), *map(_half_gaussian, _both(sigma)))


def near(mask: np.ndarray, radius: int) -> np.ndarray:
    """Widen a mask by `radius` pixels each way."""
    return _widen(np.ascontiguousarray(mask), radius)


def opening(image: np.ndarray, radius: int) -> np.ndarray:
    """Remove every rise that a square of 2 × `radius` + 1 pixels does not fit into."""
    return _extreme(_extreme(as_image(image), radius, np.float32(-1)), radius, np.float32(1))


def shrink(image: np.ndarray, factor: int | tuple[int, int]) -> np.ndarray:
    """Average blocks of `factor` pixels a side, or of (x, y). The last blocks may be partial."""
    return as_image(image) if factor == 1 else _shrink(as_image(image), *_both(factor))


def enlarge(image: np.ndarray, factor: int | tuple[int, int], shape: tuple[int, ...]) -> np.ndarray:
    """Undo `shrink` by bilinear interpolation, giving an image of `shape`."""
    return image if factor == 1 else _enlarge(as_image(image), *_both(factor), shape[0], shape[1])


def to_full(position: np.ndarray, factor: int) -> np.ndarray:
    """Convert coordinates on a shrunk image to those of the original."""
    return position * factor + (factor - 1) / 2


def to_shrunk(position: np.ndarray, factor: int) -> np.ndarray:
    """Convert coordinates on the original image to those of a shrunk one."""
    return (position - (factor - 1) / 2) / factor


def fill_gaps(image: np.ndarray, known: np.ndarray, sigma: float) -> np.ndarray:
    """Average the pixels by the weights `known` over about `sigma`, and over more where few are."""
    weight = as_image(known)
    factor = max(1, int(sigma / 1.1))
    coarse = _pull_push(shrink(image * weight, factor), shrink(weight, factor), sigma / factor)
    return enlarge(coarse, factor, image.shape)


def underside(image: np.ndarray, radius: float) -> np.ndarray:
    """A quick, smooth background that lies under everything narrower than twice `radius`."""
    factor = max(1, int(radius / 3))
    reach = round(radius / factor)
    return enlarge(blur(opening(shrink(image, factor), reach), reach / 2), factor, image.shape)


def as_image(array: np.ndarray) -> np.ndarray:
    """Return `array` in the one layout that kernels are compiled for, copying only if needed."""
    return np.require(array, np.float32, ["C", "W"])


def _both(value: Both | tuple[Both, Both]) -> tuple[Both, Both]:
    return value if isinstance(value, tuple) else (value, value)


@lru_cache(maxsize=256)
def _half_gaussian(sigma: float) -> np.ndarray:
    half = np.exp(-0.5 * (np.arange(max(1, int(3.5 * sigma + 0.5)) + 1) / sigma) ** 2)
    return (half / (2 * half.sum() - half[0])).astype(np.float32)


def _pull_push(total: np.ndarray, weight: np.ndarray, sigma: float) -> np.ndarray:
    if max(total.shape) <= 2:
        return np.full(total.shape, total.sum() / max(weight.sum(), 1e-12), np.float32)
    wider = enlarge(_pull_push(shrink(total, 2), shrink(weight, 2), sigma), 2, total.shape)
    trust = np.float32(0.03)
    return (blur(total, sigma) + trust * wider) / (blur(weight, sigma) + trust)


@kernel
def _convolve(image: np.ndarray, across: np.ndarray, down: np.ndarray) -> np.ndarray:
    height, width = image.shape
    radius = len(across) - 1
    out = np.empty((height, width), np.float32)
    padded = np.empty(width + 2 * radius, np.float32)
    middle = padded[radius : radius + width]
    for y in range(height):
        source, tap = image[y], down[0]
        for x in range(width):
            middle[x] = tap * source[x]
        for k in range(1, len(down)):
            above, below, tap = image[max(y - k, 0)], image[min(y + k, height - 1)], down[k]
            for x in range(width):
                middle[x] += tap * (above[x] + below[x])
        for k in range(radius):
            padded[k] = middle[0]
            padded[radius + width + k] = middle[width - 1]
        row, tap = out[y], across[0]
        for x in range(width):
            row[x] = tap * middle[x]
        for k in range(1, radius + 1):
            left, right, tap = padded[radius - k :], padded[radius + k :], across[k]
            for x in range(width):
                row[x] += tap * (left[x] + right[x])
    return out


@kernel
def _shrink(image: np.ndarray, across: int, down: int) -> np.ndarray:
    height, width = image.shape
    out = np.zeros((-(-height // down), -(-width // across)), np.float32)
    sums, whole = np.empty(width, np.float32), width // across
    for row in range(out.shape[0]):
        top, bottom = row * down, min((row + 1) * down, height)
        source, target = image[top], out[row]
        for x in range(width):
            sums[x] = source[x]
        for y in range(top + 1, bottom):
            source = image[y]
            for x in range(width):
                sums[x] += source[x]
        share = np.float32(1 / ((bottom - top) * across))
        if across == 2:  # the usual case, which a constant stride lets the compiler vectorise
            for column in range(whole):
                target[column] = share * (sums[2 * column] + sums[2 * column + 1])
        else:
            for k in range(across):
                for column in range(whole):
                    target[column] += share * sums[np.uint64(across * column + k)]
        for x in range(whole * across, width):
            target[whole] += sums[x] / ((bottom - top) * (width - whole * across))
    return out


@kernel
def _enlarge(image: np.ndarray, across: int, down: int, height: int, width: int) -> np.ndarray:
    rows, columns = image.shape
    wide = np.empty((rows, width), np.float32)
    sides, shares = np.empty((2, width), np.uint32), np.empty(width, np.float32)
    for x in range(width):
        at = min(max((x - (across - 1) / 2) / across, 0.0), columns - 1.0)
        sides[0, x], sides[1, x], shares[x] = int(at), min(int(at) + 1, columns - 1), at - int(at)
    for y in range(rows):
        source, row = image[y], wide[y]
        for x in range(width):
            left = source[sides[0, x]]
            row[x] = left + shares[x] * (source[sides[1, x]] - left)
    out = np.empty((height, width), np.float32)
    for y in range(height):
        at = min(max((y - (down - 1) / 2) / down, 0.0), rows - 1.0)
        above, below = wide[int(at)], wide[min(int(at) + 1, rows - 1)]
        share, row = np.float32(at - int(at)), out[y]
        for x in range(width):
            row[x] = above[x] + share * (below[x] - above[x])
    return out


@kernel
def _widen(mask: np.ndarray, radius: int) -> np.ndarray:
    height, width = mask.shape
    out = np.zeros((height, width), np.bool_)
    for y in range(height):
        row = mask[y]
        for x in range(width):
            if row[x]:
                # Only the column that the pixel before has not covered already.
                first = x + radius if x and row[x - 1] else max(x - radius, 0)
                for other in range(max(y - radius, 0), min(y + radius + 1, height)):
                    for column in range(first, min(x + radius + 1, width)):
                        out[other, column] = True
    return out


@kernel
def _extreme(image: np.ndarray, radius: int, sign: np.float32) -> np.ndarray:
    """The maximum over a square, or with a sign of −1 the minimum."""
    height, width = image.shape
    out = np.empty((height, width), np.float32)
    padded = np.full(width + 2 * radius, -np.inf, np.float32)
    middle = padded[radius : radius + width]
    for y in range(height):
        source, row = image[y], out[y]
        for x in range(width):
            middle[x] = sign * source[x]
        for other in range(max(y - radius, 0), min(y + radius + 1, height)):
            source = image[other]
            for x in range(width):
                value = sign * source[x]
                middle[x] = value if value > middle[x] else middle[x]
        for x in range(width):
            row[x] = middle[x]
        for k in range(2 * radius + 1):
            shifted = padded[k:]
            for x in range(width):
                row[x] = shifted[x] if shifted[x] > row[x] else row[x]
        for x in range(width):
            row[x] *= sign
    return out
