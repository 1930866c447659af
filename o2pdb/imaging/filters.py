"""Separable float32 filters and resampling."""

from functools import lru_cache
from typing import TypeVar

import numpy as np

from o2pdb.kernels.arrays import Flags2, Ints1, Singles1, Singles2
from o2pdb.kernels.jit import inlined, kernel
from o2pdb.kernels.lanes import LANES, filled, if_positive, lesser, load, ramp, store, total

Both = TypeVar("Both", int, float)

_SUBSAMPLE_STRIDE = 8
_GAUSSIAN_REACH = 3.5  # in SDs
_SPLINE_REACH = 5  # pixels
_COARSE_FILL_SIGMA = 1.1  # pixels; gaps are filled on an image shrunk until the SD is about this
_COARSE_RADIUS = 3  # pixels; likewise for the radius of `underside`
_WIDER_TRUST = np.float32(0.03)  # the weight of a wider average, beside that of the known pixels


def blur(image: np.ndarray, sigma: float | tuple[float, float]) -> np.ndarray:
    """Smooth with a Gaussian of `sigma` pixels, or of (x, y). Edge pixels are repeated outwards."""
    return _convolve(as_image(image), *map(_half_gaussian, _both(sigma)))


def spline_coefficients(image: np.ndarray) -> np.ndarray:
    """Those of the cubic B-spline that passes through the pixels."""
    half = (np.sqrt(3) - 2) ** np.arange(_SPLINE_REACH + 1)
    half = (half / (2 * half.sum() - 1)).astype(np.float32)
    return _convolve(as_image(image), half, half)


def subsample(image: np.ndarray) -> np.ndarray:
    """A view of enough pixels for a quick statistic."""
    return image[::_SUBSAMPLE_STRIDE, ::_SUBSAMPLE_STRIDE]


def box_around(mask: np.ndarray, margin: int = 0) -> tuple[slice, slice]:
    """The rows and columns that hold all of a mask; the whole image if it is empty."""
    rows, columns = (
        slice(max(used.argmax() - margin, 0), len(used) - used[::-1].argmax() + margin)
        for used in (np.max(mask, axis=axis) > 0 for axis in (1, 0))
    )
    return rows, columns


def near(mask: np.ndarray, radius: int) -> np.ndarray:
    """Widen a mask by `radius` pixels each way."""
    out = np.zeros(mask.shape, bool)
    return _widen(np.flatnonzero(mask), radius, out)


def opening(image: np.ndarray, radius: int | tuple[int, int]) -> np.ndarray:
    """Remove every rise that a box of 2 × `radius` + 1 pixels, or of (x, y), does not fit into."""
    return highest_around(_extreme(as_image(image), *_both(radius), np.float32(1)), radius)


def highest_around(image: np.ndarray, radius: int | tuple[int, int]) -> np.ndarray:
    """The maximum over such a box."""
    return _extreme(as_image(image), *_both(radius), np.float32(-1))


def shrink(image: np.ndarray, factor: int | tuple[int, int]) -> np.ndarray:
    """Average blocks of `factor` pixels a side, or of (x, y). The last blocks may be partial."""
    return as_image(image) if factor == 1 else _shrink(as_image(image), *_both(factor))


def shrink_weighted(
    image: np.ndarray, weight: np.ndarray, factor: int | tuple[int, int]
) -> np.ndarray:
    """`shrink` of the image times its weights, and of the weights."""
    return _shrink_weighted(as_image(image), as_image(weight), *_both(factor))


def enlarge(image: np.ndarray, factor: int | tuple[int, int], shape: tuple[int, ...]) -> np.ndarray:
    """Undo `shrink` by bilinear interpolation, giving an image of `shape`."""
    if factor == 1:
        return image
    return _enlarge(as_image(image), *_both(factor), np.empty(shape, np.float32), False)


def add_enlarged(target: np.ndarray, image: np.ndarray, factor: int | tuple[int, int]) -> None:
    """Add what `enlarge` gives to `target`, in place."""
    _enlarge(as_image(image), *_both(factor), target, True)


def to_full(position: np.ndarray, factor: int) -> np.ndarray:
    """Convert coordinates on a shrunk image to those of the original."""
    return position * factor + (factor - 1) / 2


def to_shrunk(position: np.ndarray, factor: int) -> np.ndarray:
    """Convert coordinates on the original image to those of a shrunk one."""
    return (position - (factor - 1) / 2) / factor


def fill_gaps(image: np.ndarray, known: np.ndarray, sigma: float) -> np.ndarray:
    """Average the pixels by the weights `known` over about `sigma`, and over more where few are."""
    return enlarge(*coarse_fill(image, known, sigma), image.shape)


def coarse_fill(image: np.ndarray, known: np.ndarray, sigma: float) -> tuple[np.ndarray, int]:
    """What `fill_gaps` enlarges, and by which factor."""
    factor = max(1, int(sigma / _COARSE_FILL_SIGMA))
    sums, weight = shrink_weighted(image, known, factor)
    return pull_push(sums, weight, sigma / factor), factor


def underside(image: np.ndarray, radius: float) -> np.ndarray:
    """A quick, smooth background that lies under everything narrower than twice `radius`."""
    factor = max(1, int(radius / _COARSE_RADIUS))
    reach = round(radius / factor)
    opened = opening(shrink(image, factor), reach)
    return enlarge(blur(opened, reach / 2), factor, image.shape)


def as_image(array: np.ndarray) -> np.ndarray:
    """Return `array` in the one layout that kernels are compiled for, copying only if needed."""
    array = np.ascontiguousarray(array, np.float32)
    return array if array.flags.writeable else array.copy()


def _both(value: Both | tuple[Both, Both]) -> tuple[Both, Both]:
    return value if isinstance(value, tuple) else (value, value)


@lru_cache(maxsize=256)
def _half_gaussian(sigma: float) -> np.ndarray:
    radius = max(1, int(_GAUSSIAN_REACH * sigma + 0.5))
    half = np.exp(-0.5 * (np.arange(radius + 1) / sigma) ** 2)
    return (half / (2 * half.sum() - half[0])).astype(np.float32)


def pull_push(sums: np.ndarray, weight: np.ndarray, sigma: float) -> np.ndarray:
    if max(sums.shape) <= 2:
        return np.full(sums.shape, sums.sum() / max(weight.sum(), 1e-12), np.float32)
    halved = pull_push(shrink(sums, 2), shrink(weight, 2), sigma)
    wider = enlarge(halved, 2, sums.shape)
    return (blur(sums, sigma) + _WIDER_TRUST * wider) / (blur(weight, sigma) + _WIDER_TRUST)


@kernel
def _convolve(image: Singles2, across: Singles1, down: Singles1) -> np.ndarray:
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


@inlined
def _collapse(sums: np.ndarray, width: int, across: int, rows: int, target: np.ndarray) -> None:
    """Turn `sums` over `rows` rows, which are padded with zeros, into the means of blocks."""
    share = np.float32(1 / (rows * across))
    whole = width // across
    if across == 1:
        for column in range(whole):
            target[column] = share * sums[column]
    elif across == 2:  # the usual case, which a constant stride lets the compiler vectorise
        for column in range(whole):
            target[column] = share * (sums[2 * column] + sums[2 * column + 1])
    else:
        for column in range(whole):
            block = filled(0)
            for k in range(0, across, LANES):
                block += if_positive(across - ramp(k), load(sums, across * column + k), 0)
            target[column] = share * total(block)
    if whole < len(target):
        rest = 0.0
        for x in range(whole * across, width):
            rest += sums[x]
        target[whole] = rest / (rows * (width - whole * across))


@kernel
def _shrink(image: Singles2, across: int, down: int) -> np.ndarray:
    height, width = image.shape
    out = np.empty((-(-height // down), -(-width // across)), np.float32)
    sums = np.zeros(width + LANES, np.float32)
    for row in range(len(out)):
        top, bottom = row * down, min((row + 1) * down, height)
        for x in range(width):
            sums[x] = image[top, x]
        for y in range(top + 1, bottom):
            for x in range(width):
                sums[x] += image[y, x]
        _collapse(sums, width, across, bottom - top, out[row])
    return out


@kernel
def _shrink_weighted(image: Singles2, weight: Singles2, across: int, down: int) -> np.ndarray:
    height, width = image.shape
    out = np.empty((2, -(-height // down), -(-width // across)), np.float32)
    sums, weights = np.zeros(width + LANES, np.float32), np.zeros(width + LANES, np.float32)
    for row in range(out.shape[1]):
        top, bottom = row * down, min((row + 1) * down, height)
        for x in range(width):
            sums[x], weights[x] = image[top, x] * weight[top, x], weight[top, x]
        for y in range(top + 1, bottom):
            for x in range(width):
                sums[x] += image[y, x] * weight[y, x]
                weights[x] += weight[y, x]
        _collapse(sums, width, across, bottom - top, out[0, row])
        _collapse(weights, width, across, bottom - top, out[1, row])
    return out


@inlined
def _stretch(image: np.ndarray, y: int, across: int, row: np.ndarray) -> None:
    """Interpolate one row of the image into `row`, which has room for whole lanes beyond it."""
    columns = image.shape[1]
    start = across // 2
    if across == 1:
        for x in range(columns):
            row[x] = image[y, x]
    else:
        first = start - (across - 1) / 2
        for x in range(start):
            row[x] = image[y, 0]
        for column in range(columns - 1):
            left = image[y, column]
            slope = (image[y, column + 1] - left) * np.float32(1 / across)
            for k in range(0, across, LANES):
                store(row, start + across * column + k, left + slope * ramp(first + k))
    for x in range(start + across * (columns - 1), len(row)):
        row[x] = image[y, columns - 1]


@kernel
def _enlarge(image: Singles2, across: int, down: int, out: Singles2, adds: bool) -> np.ndarray:
    height, width = out.shape
    rows = len(image)
    room = max(width, across * image.shape[1]) + LANES
    above, below = np.empty(room, np.float32), np.empty(room, np.float32)
    ready = -1  # the row of the image that `above` holds
    _stretch(image, 0, across, below)
    for y in range(height):
        at = min(max((y - (down - 1) / 2) / down, 0.0), rows - 1.0)
        if ready < int(at):
            above, below = below, above
            ready += 1
            _stretch(image, min(ready + 1, rows - 1), across, below)
        share = np.float32(at - ready)
        if adds:
            for x in range(width):
                out[y, x] += above[x] + share * (below[x] - above[x])
        else:
            for x in range(width):
                out[y, x] = above[x] + share * (below[x] - above[x])
    return out


@kernel
def _widen(pixels: Ints1, radius: int, out: Flags2) -> np.ndarray:
    height, width = out.shape
    for i in range(len(pixels)):
        y, x = divmod(pixels[i], width)
        # Only the column that the pixel before has not covered already.
        follows = x > 0 and i > 0 and pixels[i - 1] == pixels[i] - 1
        first = x + radius if follows else max(x - radius, 0)
        for row in range(max(y - radius, 0), min(y + radius + 1, height)):
            for column in range(first, min(x + radius + 1, width)):
                out[row, column] = True
    return out


@inlined
def _running_minimum(values: np.ndarray, count: int, stride: int, span: int) -> None:
    """Give each of the first `count` values the least of `span` from it on, `stride` apart.

    Each pass doubles what a value stands for. Lanes are read and written beyond the last.
    """
    done = 1
    while done < span:
        step = min(done, span - done)
        done += step
        for at in range(0, count + (span - done) * stride, LANES):
            store(values, at, lesser(load(values, at), load(values, at + step * stride)))


@kernel
def _extreme(image: Singles2, across: int, down: int, sign: np.float32) -> np.ndarray:
    """The minimum over a box, or with a sign of −1 the maximum."""
    height, width = image.shape
    out = np.empty((height + 2 * down) * width + LANES, np.float32)
    padded = np.empty(width + 2 * across + LANES, np.float32)
    middle, first, last = padded[across:], down * width, (down + height) * width
    out[:first] = out[last:] = np.inf
    for y in range(height):
        source, row = image[y], out[first + y * width :]
        padded[:across] = middle[width:] = np.inf
        for x in range(width):
            middle[x] = sign * source[x]
        _running_minimum(padded, width, 1, 2 * across + 1)
        for x in range(width):
            row[x] = padded[x]
    _running_minimum(out, height * width, width, 2 * down + 1)
    for at in range(height * width if sign < 0 else 0):
        out[at] = -out[at]
    return out[: height * width].reshape(height, width)
