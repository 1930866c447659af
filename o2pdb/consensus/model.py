"""The model of a spot, and fitting many that overlap.

A spot is a row of eight numbers: its height, x and y of its summit, the logs of its SDs in x and
y, its skew in x and y, and its shear. It is a Gaussian whose halves have the SDs (1 ± skew) × SD,
and whose rows are shifted by the shear. Its volume is 2π × height × the two SDs.
"""

from typing import NamedTuple

import numpy as np

from o2pdb.kernels.jit import inlined, kernel
from o2pdb.kernels.lanes import LANES, filled, if_positive, load, ramp, store, total

HEIGHT, X, Y, LOG_SX, LOG_SY, SKEW_X, SKEW_Y, SHEAR = range(8)
PARAMETERS = 8
_REACH = 3.4  # SDs
_MOST_HALF_SIDE = 120  # pixels
_MOST_CHUNKS = (2 * _MOST_HALF_SIDE + 1) * (2 * _MOST_HALF_SIDE // LANES + 1)
_MISS, _WEIGHT = PARAMETERS, PARAMETERS + 1  # terms of a fit, after the derivatives
_STRIDE = (PARAMETERS + 2) * LANES

# exp(−r²/2) is taken as the 32nd power of a short series in r²/64.
_SQUARINGS = 5
_SERIES_DIVISOR = 2 * 2**_SQUARINGS
_SERIES_END = 0.2  # where 1 − r²/64 is lower, the shape is 0

# One step of a fit.
_DAMPING = 1.02  # multiplies the diagonal, except the height's
_MOST_SHAPE_STEP = 0.2  # in log SD, skew or shear
_PRIOR_BOUND = 3  # in the prior's SDs

_SIGNED, _ABSOLUTE, _CLIPPED = range(3)  # the columns of `share_out`


def volumes(spots: np.ndarray) -> np.ndarray:
    return 2 * np.pi * spots[:, HEIGHT] * np.exp(spots[:, LOG_SX] + spots[:, LOG_SY])


def render(spots: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Return the sum of the spots as an image."""
    return _render(spots, np.zeros(shape, np.float32))


def sweep(
    residual: np.ndarray,
    weights: np.ndarray,
    spots: np.ndarray,
    prior: np.ndarray,
    prior_sd: np.ndarray,
    most_height: float,
) -> np.ndarray:
    """Improve each spot in turn by one Gauss-Newton step, changing `spots` and `residual`.

    `weights` are inverse variances; a negative one marks a saturated pixel, which only counts
    while the model lies below it. As many parameters are free as `prior_sd` (n, free) has columns.
    They stay within three SDs of `prior`. Returns the standard error of each height.
    """
    return _sweep(residual, weights, spots, prior, np.ascontiguousarray(prior_sd), most_height)


def share_out(
    residual: np.ndarray, model: np.ndarray, clipped: np.ndarray, spots: np.ndarray, floor: float
) -> np.ndarray:
    """Give each spot its share of what the model, whose image is `model`, leaves unexplained.

    Pixels where the model is under `floor` count for little. Returns, per spot, the sums of its
    share of the residual and of the absolute residual, and the share of its volume on `clipped`.
    """
    return _share_out(residual, model, clipped, spots, float(floor))


class _Footprint(NamedTuple):
    """A spot as it is drawn: the pixels that it covers, and the inverse SDs of its halves."""

    left: int
    top: int
    right: int
    bottom: int
    x: float
    y: float
    shear: float
    x_low: float
    x_high: float
    y_low: float
    y_high: float


@inlined
def _footprint(spots: np.ndarray, n: int, height: int, width: int) -> _Footprint:
    x, y, shear = spots[n, X], spots[n, Y], spots[n, SHEAR]
    sx, sy = np.exp(spots[n, LOG_SX]), np.exp(spots[n, LOG_SY])
    x_low, x_high = sx * (1 - spots[n, SKEW_X]), sx * (1 + spots[n, SKEW_X])
    y_low, y_high = sy * (1 - spots[n, SKEW_Y]), sy * (1 + spots[n, SKEW_Y])
    lean = 0.5 * abs(shear) * sy
    most = float(_MOST_HALF_SIDE)
    return _Footprint(
        max(int(np.ceil(x - min(_REACH * (x_low + lean), most))), 0),
        max(int(np.ceil(y - min(_REACH * y_low, most))), 0),
        min(int(np.floor(x + min(_REACH * (x_high + lean), most))), width - 1),
        min(int(np.floor(y + min(_REACH * y_high, most))), height - 1),
        x,
        y,
        shear,
        1 / x_low,
        1 / x_high,
        1 / y_low,
        1 / y_high,
    )


@inlined
def _draw(spot: _Footprint, height: int, width: int, places: np.ndarray, terms: np.ndarray) -> int:
    """Cut the footprint into chunks of lanes, and return their number.

    Each gets its place in the image, and as terms the shape, and its x and y from the ridge.
    """
    count = 0
    for row in range(spot.top, spot.bottom + 1):
        dy = row - spot.y
        v = dy * (spot.y_high if dy > 0 else spot.y_low)
        for column in range(spot.left, spot.right + 1, LANES):
            first = min(column, (height - row) * width - LANES)  # to stay inside the image
            columns = ramp(first)
            dx = columns - (spot.x + spot.shear * dy)
            u = dx * if_positive(dx, spot.x_high, spot.x_low)
            rest = (1 - v * v / _SERIES_DIVISOR) - u * u * (1 / _SERIES_DIVISOR)
            inside = (columns - (column - 1)) * (spot.right + 1 - columns)
            series = if_positive(rest - _SERIES_END, 0.5 + 0.5 * rest * rest, 0)
            shape = if_positive(inside, series, 0)
            for _ in range(_SQUARINGS):
                shape *= shape
            places[count] = row * width + first
            store(terms, count * _STRIDE + HEIGHT * LANES, shape)
            store(terms, count * _STRIDE + X * LANES, dx)
            store(terms, count * _STRIDE + Y * LANES, filled(dy))
            count += 1
    return count


@inlined
def _add(
    image: np.ndarray, places: np.ndarray, terms: np.ndarray, count: int, factor: float
) -> None:
    for chunk in range(count):
        at = places[np.uint64(chunk)]
        store(image, at, load(image, at) + load(terms, chunk * _STRIDE + HEIGHT * LANES) * factor)


@kernel
def _render(spots: np.ndarray, image: np.ndarray) -> np.ndarray:
    height, width = image.shape
    places, terms = _workspace()
    for n in range(len(spots)):
        count = _draw(_footprint(spots, n, height, width), height, width, places, terms)
        _add(image, places, terms, count, spots[n, HEIGHT])
    return image


@kernel
def _workspace() -> tuple[np.ndarray, np.ndarray]:
    return np.empty(_MOST_CHUNKS, np.intp), np.empty(_MOST_CHUNKS * _STRIDE, np.float32)


@inlined
def _differentiate(spot: _Footprint, top: float, free: int, terms: np.ndarray, count: int) -> None:
    """Turn the terms that `_draw` left into derivatives, for a spot whose height is `top`."""
    sx, sy = (1 / spot.x_low + 1 / spot.x_high) / 2, (1 / spot.y_low + 1 / spot.y_high) / 2
    for at in range(0, count * _STRIDE, _STRIDE):
        value = load(terms, at + HEIGHT * LANES) * top
        dx, dy = load(terms, at + X * LANES), load(terms, at + Y * LANES)
        per_x = if_positive(dx, spot.x_high, -spot.x_low)
        per_y = if_positive(dy, spot.y_high, -spot.y_low)
        by_x, slope = value * dx * (per_x * per_x), value * dy * (per_y * per_y)
        store(terms, at + X * LANES, by_x)
        store(terms, at + Y * LANES, slope - by_x * spot.shear)
        store(terms, at + LOG_SX * LANES, by_x * dx)
        store(terms, at + LOG_SY * LANES, slope * dy)
        if free > SKEW_X:
            store(terms, at + SKEW_X * LANES, by_x * dx * per_x * sx)
            store(terms, at + SKEW_Y * LANES, slope * dy * per_y * sy)
            store(terms, at + SHEAR * LANES, by_x * dy)


@inlined
def _products(terms: np.ndarray, count: int, p: int, first: int, system: np.ndarray) -> None:
    """Set the weighted sums of term `p` times the miss, and times the three terms from `first`."""
    misses = one = two = three = filled(0)
    for at in range(0, count * _STRIDE, _STRIDE):
        weighted = load(terms, at + _WEIGHT * LANES) * load(terms, at + p * LANES)
        misses += weighted * load(terms, at + _MISS * LANES)
        one += weighted * load(terms, at + first * LANES)
        two += weighted * load(terms, at + min(first + 1, p) * LANES)
        three += weighted * load(terms, at + min(first + 2, p) * LANES)
    system[p, len(system)] = total(misses)
    for q, sums in ((first, one), (min(first + 1, p), two), (min(first + 2, p), three)):
        system[p, q] = system[q, p] = total(sums)


@inlined
def _solve(system: np.ndarray, size: int) -> None:
    """Gauss-Jordan on a positive definite matrix whose right-hand side is its last column."""
    for pivot in range(size):
        for row in range(size):
            if row != pivot:
                factor = system[row, pivot] / system[pivot, pivot]
                for column in range(pivot, size + 1):
                    system[row, column] -= factor * system[pivot, column]


@inlined
def _step_length(spot: _Footprint, solved: np.ndarray, free: int) -> float:
    """Shorten the whole step if any part of it goes further than a linear guess can be trusted."""
    half_sx = (1 / spot.x_low + 1 / spot.x_high) / 4
    length = 1.0
    for p in range(1, free):
        limit = half_sx if p <= Y else _MOST_SHAPE_STEP
        length = min(length, limit * abs(solved[p, p]) / max(abs(solved[p, free]), 1e-300))
    return length


@kernel
def _sweep(
    residual: np.ndarray,
    weights: np.ndarray,
    spots: np.ndarray,
    prior: np.ndarray,
    prior_sd: np.ndarray,
    most_height: float,
) -> np.ndarray:
    height, width = residual.shape
    free = prior_sd.shape[1]
    places, terms = _workspace()
    system = np.empty((free, free + 1))
    errors = np.full(len(spots), np.inf)
    for n in range(len(spots)):
        spot = _footprint(spots, n, height, width)
        before = spots[n, HEIGHT]
        count = _draw(spot, height, width, places, terms)
        for chunk in range(count):
            miss, weight = load(residual, places[chunk]), load(weights, places[chunk])
            weight = if_positive(weight, weight, if_positive(miss, 0 - weight, 0))
            store(terms, chunk * _STRIDE + _MISS * LANES, miss)
            store(terms, chunk * _STRIDE + _WEIGHT * LANES, weight)
        if free > 1:
            _differentiate(spot, before, free, terms, count)
        for p in range(free):
            for first in range(0, p + 1, 3):
                _products(terms, count, p, first, system)
            system[p, free] += (prior[n, p] - spots[n, p]) / prior_sd[n, p] ** 2
        if not system[HEIGHT, HEIGHT] > 0:
            continue
        errors[n] = 1 / np.sqrt(system[HEIGHT, HEIGHT])
        for p in range(1, free):
            system[p, p] = _DAMPING * system[p, p] + 1 / prior_sd[n, p] ** 2
        _solve(system, free)

        length = _step_length(spot, system, free)
        for p in range(free):
            moved = spots[n, p] + length * system[p, free] / system[p, p]
            bound = _PRIOR_BOUND * prior_sd[n, p]
            spots[n, p] = min(max(moved, prior[n, p] - bound), prior[n, p] + bound)
        spots[n, HEIGHT] = min(max(spots[n, HEIGHT], 0.0), most_height)
        if free > 1:
            _add(residual, places, terms, count, before)
            count = _draw(_footprint(spots, n, height, width), height, width, places, terms)
            before = 0.0
        _add(residual, places, terms, count, before - spots[n, HEIGHT])
    return errors


@kernel
def _share_out(
    residual: np.ndarray, model: np.ndarray, clipped: np.ndarray, spots: np.ndarray, floor: float
) -> np.ndarray:
    height, width = residual.shape
    sums = np.zeros((len(spots), 3))
    places, terms = _workspace()
    for n in range(len(spots)):
        signed = absolute = hidden = whole = filled(0)
        count = _draw(_footprint(spots, n, height, width), height, width, places, terms)
        for chunk in range(count):
            at, shape = places[chunk], load(terms, chunk * _STRIDE + HEIGHT * LANES)
            lost = load(clipped, at) * shape
            share = (shape - lost) / (load(model, at) + floor) * load(residual, at)
            signed += share
            absolute += if_positive(share, share, 0 - share)
            hidden += lost
            whole += shape
        sums[n, _SIGNED] = spots[n, HEIGHT] * total(signed)
        sums[n, _ABSOLUTE] = spots[n, HEIGHT] * total(absolute)
        sums[n, _CLIPPED] = total(hidden) / (total(whole) + 1e-30)
    return sums
