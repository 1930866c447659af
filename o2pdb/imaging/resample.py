"""Resampling an image: through a smooth warp, or along straight lines."""

from collections.abc import Callable

import numpy as np

from o2pdb.imaging.filters import as_image, spline_coefficients
from o2pdb.kernels.arrays import Doubles2, Doubles3, Singles2
from o2pdb.kernels.jit import inlined, kernel
from o2pdb.kernels.lanes import (
    LANES,
    Lanes,
    filled,
    gather_four,
    gather_two,
    if_positive,
    ramp,
    store,
    truncated,
)

_GRID_NODES = 48  # along the longer side; between them a warp is as good as linear
_LEAST_GAP = 2  # pixels between nodes
_MARGIN = 9  # pixels; those further off do not bear on a value of the spline


def warp_image(
    image: np.ndarray,
    to_source: Callable[[np.ndarray], np.ndarray],
    shape: tuple[int, ...],
    gap: int | None = None,
    cubic: bool = False,
) -> np.ndarray:
    """Return an image of `shape` whose pixel at p is that of `image` at `to_source(p)`, or NaN.

    The warp is taken as linear between nodes `gap` apart. Pixels are interpolated linearly, which
    blurs some more than others, or by a `cubic` spline.
    """
    gap = gap or max(_LEAST_GAP, max(shape) // _GRID_NODES)
    rows, columns = (gap * np.arange(-(-side // gap) + 1.0) for side in shape)
    nodes = np.stack(np.meshgrid(columns, rows), axis=-1)
    sources = np.ascontiguousarray(to_source(nodes.reshape(-1, 2)), float).reshape(nodes.shape)
    padded = _for_cubic(image) if cubic else _two_wide(image)
    return _sample(padded, sources, gap, shape[0], shape[1], int(cubic))


def along_lines(image: np.ndarray, starts: np.ndarray, steps: np.ndarray, count: int) -> np.ndarray:
    """By a cubic spline, a row of `count` values for each start and its step, both as x and y.

    Beyond the image, its edge goes on.
    """
    if not len(starts):
        return np.zeros((0, count), np.float32)
    # Filtering the whole image for a few short lines would take far longer than sampling them.
    ends, last = np.hstack([starts.T, starts.T + count * steps.T]), np.array(image.shape[::-1]) - 1
    left, top = corner = np.clip(ends.min(axis=1) - _MARGIN, 0, last).astype(int)
    right, bottom = np.clip(ends.max(axis=1) + _MARGIN, 0, last).astype(int) + 1
    starts, steps = (np.require(each, float, ["C", "W"]) for each in (starts - corner, steps))
    return _sample_lines(_for_cubic(image[top:bottom, left:right]), starts, steps, count)


def _two_wide(image: np.ndarray) -> np.ndarray:
    if min(image.shape) < 2:
        image = np.pad(image, [(0, int(side < 2)) for side in image.shape], "edge")
    return as_image(image)


def _for_cubic(image: np.ndarray) -> np.ndarray:
    return np.pad(spline_coefficients(_two_wide(image)), 1, "edge")


@inlined
def _within(at: Lanes, last: int) -> Lanes:
    return if_positive(at, if_positive(last - at, at, last), 0)


@inlined
def _clamped(at: Lanes, size: int) -> Lanes:
    """The first of the two pixels to interpolate between."""
    return truncated(_within(at, size - 2))


@inlined
def _linear(image: np.ndarray, top: Lanes, left: Lanes, across: Lanes, down: Lanes) -> Lanes:
    (a, b), (c, d) = gather_two(image, top, left, 0), gather_two(image, top, left, image.shape[1])
    upper, lower = a + across * (b - a), c + across * (d - c)
    return upper + down * (lower - upper)


@inlined
def _b_spline(share: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The weights of four pixels, for a place that lies `share` beyond the second."""
    rest = 1 - share
    before, after = rest * rest * rest * (1 / 6), share * share * share * (1 / 6)
    return before, 2 / 3 - share * share + 3 * after, 2 / 3 - rest * rest + 3 * before, after


@inlined
def _cubic(padded: np.ndarray, top: Lanes, left: Lanes, across: Lanes, down: Lanes) -> Lanes:
    (a, b, c, d), weights = _b_spline(across), _b_spline(down)
    value = filled(0)
    for row in range(4):
        line = gather_four(padded, top, left, row * padded.shape[1])
        value += weights[row] * ((a * line[0] + b * line[1]) + (c * line[2] + d * line[3]))
    return value


@kernel
def _sample(
    image: Singles2, nodes: Doubles3, gap: int, rows: int, columns: int, padding: int
) -> np.ndarray:
    """An image with `padding` is for the cubic."""
    height, width = image.shape[0] - 2 * padding, image.shape[1] - 2 * padding
    out = np.empty(rows * columns + LANES, np.float32)  # each store runs on into the next
    for row in range(rows):
        above, share = row // gap, row % gap / gap
        x_next = y_next = 0.0
        for node in range(nodes.shape[1]):
            x_last, y_last = x_next, y_next
            start = (node - 1) * gap
            x_next = (1 - share) * nodes[above, node, 0] + share * nodes[above + 1, node, 0]
            y_next = (1 - share) * nodes[above, node, 1] + share * nodes[above + 1, node, 1]
            x_step, y_step = (x_next - x_last) / gap, (y_next - y_last) / gap
            for k in range(0, min(gap, columns - start) if node else 0, LANES):
                x, y = x_last + x_step * ramp(k), y_last + y_step * ramp(k)
                left, top = _clamped(x, width), _clamped(y, height)
                if padding:
                    value = _cubic(image, top, left, x - left, y - top)
                else:
                    value = _linear(image, top, left, x - left, y - top)
                value = if_positive((x + 0.5) * (width - 0.5 - x), value, np.nan)
                value = if_positive((y + 0.5) * (height - 0.5 - y), value, np.nan)
                store(out, row * columns + start + k, value)
    return out[: rows * columns].reshape(rows, columns)


@kernel
def _sample_lines(padded: Singles2, starts: Doubles2, steps: Doubles2, count: int) -> np.ndarray:
    height, width = padded.shape[0] - 2, padded.shape[1] - 2
    out = np.empty(len(starts) * count + LANES, np.float32)
    for n in range(len(starts)):
        for k in range(0, count, LANES):
            x = _within(starts[n, 0] + steps[n, 0] * ramp(k), width - 1)
            y = _within(starts[n, 1] + steps[n, 1] * ramp(k), height - 1)
            left, top = _clamped(x, width), _clamped(y, height)
            store(out, n * count + k, _cubic(padded, top, left, x - left, y - top))
    return out[: len(starts) * count].reshape(len(starts), count)
