"""Separable float32 filters and resampling."""

import numpy as np

from o2pdb.jit import kernel


def blur(image: np.ndarray, sigma: float) -> np.ndarray:
    """Smooth with a Gaussian of `sigma` pixels. Edge pixels are repeated outwards."""
    offsets = np.arange(max(1, int(3.5 * sigma + 0.5)) + 1)
    half = np.exp(-0.5 * (offsets / sigma) ** 2)
    half /= 2 * half.sum() - half[0]
    return _convolve(as_image(image), half.astype(np.float32))


def dilate(image: np.ndarray, radius: int) -> np.ndarray:
    """Return the maximum over a square that reaches `radius` pixels each way."""
    return _extreme(as_image(image), radius, np.float32(1))


def opening(image: np.ndarray, radius: int) -> np.ndarray:
    """Remove every rise that a square of 2 × `radius` + 1 pixels does not fit into."""
    return dilate(_extreme(as_image(image), radius, np.float32(-1)), radius)


def shrink(image: np.ndarray, factor: int) -> np.ndarray:
    """Average blocks of `factor` × `factor` pixels. Blocks at the far edges may be partial."""
    return as_image(image) if factor == 1 else _shrink(as_image(image), factor)


def enlarge(image: np.ndarray, factor: int, shape: tuple[int, ...]) -> np.ndarray:
    """Undo `shrink` by bilinear interpolation, giving an image of `shape`."""
    return image if factor == 1 else _enlarge(as_image(image), factor, shape[0], shape[1])


def to_full(position: np.ndarray, factor: int) -> np.ndarray:
    """Convert coordinates on a shrunk image to those of the original."""
    return position * factor + (factor - 1) / 2


def to_shrunk(position: np.ndarray, factor: int) -> np.ndarray:
    """Convert coordinates on the original image to those of a shrunk one."""
    return (position - (factor - 1) / 2) / factor


def fill_gaps(image: np.ndarray, known: np.ndarray, sigma: float) -> np.ndarray:
    """Average the `known` pixels over about `sigma`, and over more where few are known."""
    weight = known.astype(np.float32)
    factor = max(1, int(sigma / 1.5))
    coarse = _pull_push(shrink(image * weight, factor), shrink(weight, factor), sigma / factor)
    return enlarge(coarse, factor, image.shape)


def as_image(array: np.ndarray) -> np.ndarray:
    """Return `array` in the one layout that kernels are compiled for, copying only if needed."""
    return np.require(array, np.float32, ["C", "W"])


def _pull_push(total: np.ndarray, weight: np.ndarray, sigma: float) -> np.ndarray:
    if max(total.shape) <= 2:
        return np.full(total.shape, total.sum() / max(weight.sum(), 1e-12), np.float32)
    wider = enlarge(_pull_push(shrink(total, 2), shrink(weight, 2), sigma), 2, total.shape)
    trust = np.float32(0.03)
    return (blur(total, sigma) + trust * wider) / (blur(weight, sigma) + trust)


@kernel
def _convolve(image: np.ndarray, half: np.ndarray) -> np.ndarray:
    height, width = image.shape
    radius = len(half) - 1
    out = np.empty((height, width), np.float32)
    padded = np.empty(width + 2 * radius, np.float32)
    middle = padded[radius : radius + width]
    for y in range(height):
        source = image[y]
        for x in range(width):
            middle[x] = half[0] * source[x]
        for k in range(1, radius + 1):
            above, below, tap = image[max(y - k, 0)], image[min(y + k, height - 1)], half[k]
            for x in range(width):
                middle[x] += tap * (above[x] + below[x])
        for k in range(radius):
            padded[k] = middle[0]
            padded[radius + width + k] = middle[width - 1]
        row = out[y]
        for x in range(width):
            row[x] = half[0] * middle[x]
        for k in range(1, radius + 1):
            left, right, tap = padded[radius - k :], padded[radius + k :], half[k]
            for x in range(width):
                row[x] += tap * (left[x] + right[x])
    return out


@kernel
def _shrink(image: np.ndarray, factor: int) -> np.ndarray:
    height, width = image.shape
    out = np.empty((-(-height // factor), -(-width // factor)), np.float32)
    sums = np.empty(width, np.float32)
    for row in range(out.shape[0]):
        top, bottom = row * factor, min((row + 1) * factor, height)
        sums[:] = 0
        for y in range(top, bottom):
            source = image[y]
            for x in range(width):
                sums[x] += source[x]
        for column in range(out.shape[1]):
            left, right = column * factor, min((column + 1) * factor, width)
            total = np.float32(0)
            for x in range(left, right):
                total += sums[np.uint64(x)]
            out[row, column] = total / np.float32((bottom - top) * (right - left))
    return out


@kernel
def _enlarge(image: np.ndarray, factor: int, height: int, width: int) -> np.ndarray:
    rows, columns = image.shape
    wide = np.empty((rows, width), np.float32)
    lefts, shares = np.empty(width, np.uint32), np.empty(width, np.float32)
    for x in range(width):
        at = min(max((x - (factor - 1) / 2) / factor, 0.0), columns - 1.0)
        lefts[x], shares[x] = int(at), at - int(at)
    for y in range(rows):
        for x in range(width):
            left = image[y, lefts[x]]
            wide[y, x] = left + shares[x] * (image[y, min(lefts[x] + 1, columns - 1)] - left)
    out = np.empty((height, width), np.float32)
    for y in range(height):
        at = min(max((y - (factor - 1) / 2) / factor, 0.0), rows - 1.0)
        above, below = wide[int(at)], wide[min(int(at) + 1, rows - 1)]
        share, row = np.float32(at - int(at)), out[y]
        for x in range(width):
            row[x] = above[x] + share * (below[x] - above[x])
    return out


@kernel
def _extreme(image: np.ndarray, radius: int, sign: np.float32) -> np.ndarray:
    """The maximum over a square, or with a sign of −1 the minimum."""
    height, width = image.shape
    out = np.empty((height, width), np.float32)
    padded = np.full(width + 2 * radius, -np.inf, np.float32)
    middle, best = padded[radius : radius + width], np.empty(width, np.float32)
    for y in range(height):
        middle[:] = -np.inf
        for other in range(max(y - radius, 0), min(y + radius + 1, height)):
            source = image[other]
            for x in range(width):
                middle[x] = max(middle[x], sign * source[x])
        best[:] = -np.inf
        for k in range(2 * radius + 1):
            shifted = padded[k:]
            for x in range(width):
                best[x] = max(best[x], shifted[x])
        row = out[y]
        for x in range(width):
            row[x] = sign * best[x]
    return out
