"""The model of a spot, and fitting many that overlap.

A spot is a row of eight numbers: its height, x and y of its summit, the logs of its SDs in x and
y, its skew in x and y, and its shear. It is a Gaussian whose halves have the SDs (1 ± skew) × SD,
and whose rows are shifted by the shear. Its volume is 2π × height × the two SDs.
"""

import numpy as np

from o2pdb.jit import kernel

HEIGHT, X, Y, LOG_SX, LOG_SY, SKEW_X, SKEW_Y, SHEAR = range(8)
PARAMETERS = 8
_REACH = 3.4  # SDs
_MOST_HALF_SIDE = 120  # pixels
_BUFFER = (2 * _MOST_HALF_SIDE + 2) ** 2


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
    residual: np.ndarray, total: np.ndarray, clipped: np.ndarray, spots: np.ndarray, floor: float
) -> np.ndarray:
    """Give each spot its share of what the model, whose image is `total`, leaves unexplained.

    Pixels where the model is under `floor` count for little. Returns, per spot, the sums of its
    share of the residual and of the absolute residual, and the share of its volume on `clipped`.
    """
    return _share_out(residual, total, clipped, spots, np.float32(floor))


@kernel
def _box(spot: np.ndarray, height: int, width: int) -> tuple[int, int, int, int]:
    """Left, top, and the numbers of columns and rows that the spot covers."""
    sx, sy = _REACH * np.exp(spot[LOG_SX]), _REACH * np.exp(spot[LOG_SY])
    lean, most = 0.5 * abs(spot[SHEAR]) * sy, float(_MOST_HALF_SIDE)
    left = max(int(np.ceil(spot[X] - min(sx * (1 - spot[SKEW_X]) + lean, most))), 0)
    right = min(int(np.floor(spot[X] + min(sx * (1 + spot[SKEW_X]) + lean, most))), width - 1)
    top = max(int(np.ceil(spot[Y] - min(sy * (1 - spot[SKEW_Y]), most))), 0)
    bottom = min(int(np.floor(spot[Y] + min(sy * (1 + spot[SKEW_Y]), most))), height - 1)
    return left, top, max(right - left + 1, 0), max(bottom - top + 1, 0)


@kernel
def _profile(spot: np.ndarray, box: tuple[int, int, int, int], rows: np.ndarray, free: int) -> None:
    """Fill `rows` with the spot at unit height over `box`, then its derivatives up to `free`."""
    left, top, across, down = box
    count, one = across * down, np.float32(1)
    shape, us, vs = rows[0], rows[PARAMETERS], rows[PARAMETERS + 1]
    for j in range(down):
        dy = top + j - spot[Y]
        start, first = np.uint64(j * across), np.float32(left - spot[X] - spot[SHEAR] * dy)
        for i in range(across):
            us[start + np.uint64(i)], vs[start + np.uint64(i)] = first + np.float32(i), dy
    sx, sy = np.exp(spot[LOG_SX]), np.exp(spot[LOG_SY])
    x_low, x_high = (
        np.float32(1 / (sx * (1 - spot[SKEW_X]))),
        np.float32(1 / (sx * (1 + spot[SKEW_X]))),
    )
    y_low, y_high = (
        np.float32(1 / (sy * (1 - spot[SKEW_Y]))),
        np.float32(1 / (sy * (1 + spot[SKEW_Y]))),
    )
    for k in range(count):
        u, v = us[k] * (x_high if us[k] > 0 else x_low), vs[k] * (y_high if vs[k] > 0 else y_low)
        # exp(−r²/2) as (1 − r²/512)^256, which vectorises.
        value = one - (u * u + v * v) * np.float32(1 / 512)
        value = value if value > np.float32(0.9) else np.float32(0)
        for _ in range(8):
            value *= value
        shape[k] = value
    if free <= 1:
        return
    height, shear = np.float32(spot[HEIGHT]), np.float32(spot[SHEAR])
    by_x, by_y, by_sx, by_sy = rows[X], rows[Y], rows[LOG_SX], rows[LOG_SY]
    for k in range(count):
        per_x = x_high if us[k] > 0 else x_low
        by_x[k] = height * shape[k] * us[k] * per_x * per_x
        by_sx[k] = by_x[k] * us[k]
    for k in range(count):
        per_y = y_high if vs[k] > 0 else y_low
        slope = height * shape[k] * vs[k] * per_y * per_y
        by_y[k], by_sy[k] = slope - shear * by_x[k], slope * vs[k]
    if free > SKEW_X:
        for k in range(count):
            rows[SKEW_X, k] = by_sx[k] * sx * (x_high if us[k] > 0 else -x_low)
            rows[SKEW_Y, k] = by_sy[k] * sy * (y_high if vs[k] > 0 else -y_low)
            rows[SHEAR, k] = by_x[k] * vs[k]


@kernel
def _add(
    image: np.ndarray, box: tuple[int, int, int, int], values: np.ndarray, factor: float
) -> None:
    left, top, across, down = box
    flat, scale = image.reshape(-1), np.float32(factor)
    for j in range(down):
        at, start = np.uint64((top + j) * image.shape[1] + left), np.uint64(j * across)
        for i in range(np.uint64(across)):
            flat[at + i] += scale * values[start + i]


@kernel
def _cut(image: np.ndarray, box: tuple[int, int, int, int], values: np.ndarray) -> None:
    left, top, across, down = box
    flat = image.reshape(-1)
    for j in range(down):
        at, start = np.uint64((top + j) * image.shape[1] + left), np.uint64(j * across)
        for i in range(np.uint64(across)):
            values[start + i] = flat[at + i]


@kernel
def _render(spots: np.ndarray, image: np.ndarray) -> np.ndarray:
    rows = np.empty((PARAMETERS + 2, _BUFFER), np.float32)
    for spot in spots:
        box = _box(spot, image.shape[0], image.shape[1])
        _profile(spot, box, rows, 1)
        _add(image, box, rows[0], spot[HEIGHT])
    return image


@kernel
def _solve(system: np.ndarray, size: int) -> None:
    """Gauss-Jordan on a positive definite matrix whose right-hand side is its last column."""
    for pivot in range(size):
        for row in range(size):
            if row != pivot:
                factor = system[row, pivot] / system[pivot, pivot]
                for column in range(pivot, size + 1):
                    system[row, column] -= factor * system[pivot, column]


@kernel
def _sweep(
    residual: np.ndarray,
    weights: np.ndarray,
    spots: np.ndarray,
    prior: np.ndarray,
    prior_sd: np.ndarray,
    most_height: float,
) -> np.ndarray:
    free, (height, width) = prior_sd.shape[1], residual.shape
    rows = np.empty((PARAMETERS + 2, _BUFFER), np.float32)
    misses, weight, weighted = np.empty((3, _BUFFER), np.float32)
    system, errors = np.empty((free, free + 1)), np.full(len(spots), np.inf)
    for n in range(len(spots)):
        spot = spots[n]
        box = _box(spot, height, width)
        count = box[2] * box[3]
        _profile(spot, box, rows, free)
        _cut(residual, box, misses)
        _cut(weights, box, weight)
        for k in range(count):
            weight[k] = abs(weight[k]) if weight[k] > 0 or misses[k] > 0 else np.float32(0)
        for p in range(free):
            slope, total = rows[p], np.float32(0)
            for k in range(count):
                weighted[k] = slope[k] * weight[k]
                total += weighted[k] * misses[k]
            system[p, free] = total + (prior[n, p] - spot[p]) / prior_sd[n, p] ** 2
            for q in range(p + 1):
                other, total = rows[q], np.float32(0)
                for k in range(count):
                    total += weighted[k] * other[k]
                system[p, q] = system[q, p] = total
        if not system[HEIGHT, HEIGHT] > 0:
            continue
        errors[n] = 1 / np.sqrt(system[HEIGHT, HEIGHT])
        for p in range(1, free):
            system[p, p] = 1.02 * system[p, p] + 1 / prior_sd[n, p] ** 2
        _solve(system, free)

        # Shorten the whole step if any part of it goes further than a linear guess can be trusted.
        length = 1.0
        for p in range(1, free):
            limit = 0.5 * np.exp(spot[LOG_SX]) if p <= Y else 0.2
            length = min(length, limit * abs(system[p, p]) / max(abs(system[p, free]), 1e-300))
        _add(residual, box, rows[0], spot[HEIGHT])
        for p in range(free):
            spot[p] += length * system[p, free] / system[p, p]
            bound = 3 * prior_sd[n, p]
            spot[p] = min(max(spot[p], prior[n, p] - bound), prior[n, p] + bound)
        spot[HEIGHT] = min(max(spot[HEIGHT], 0.0), most_height)
        if free > 1:
            box = _box(spot, height, width)
            _profile(spot, box, rows, 1)
        _add(residual, box, rows[0], -spot[HEIGHT])
    return errors


@kernel
def _share_out(
    residual: np.ndarray,
    total: np.ndarray,
    clipped: np.ndarray,
    spots: np.ndarray,
    floor: np.float32,
) -> np.ndarray:
    sums = np.zeros((len(spots), 3))
    rows = np.empty((PARAMETERS + 2, _BUFFER), np.float32)
    misses, totals, lost = np.empty((3, _BUFFER), np.float32)
    for n in range(len(spots)):
        box = _box(spots[n], residual.shape[0], residual.shape[1])
        _profile(spots[n], box, rows, 1)
        _cut(residual, box, misses)
        _cut(total, box, totals)
        _cut(clipped, box, lost)
        signed = absolute = hidden = np.float32(0)
        whole, shape = np.float32(1e-30), rows[0]
        for k in range(box[2] * box[3]):
            share = (np.float32(1) - lost[k]) * shape[k] / (totals[k] + floor)
            signed += share * misses[k]
            absolute += share * abs(misses[k])
            hidden += lost[k] * shape[k]
            whole += shape[k]
        sums[n, 0], sums[n, 1] = spots[n, HEIGHT] * signed, spots[n, HEIGHT] * absolute
        sums[n, 2] = hidden / whole
    return sums
