"""Resampling an image through a smooth warp."""

from collections.abc import Callable

import numpy as np

from o2pdb.imaging.filters import as_image, enlarge, to_full
from o2pdb.jit import kernel

_GRID_NODES = 48  # along the longer side; between them a warp is as good as linear


def warp_image(
    image: np.ndarray, to_source: Callable[[np.ndarray], np.ndarray], shape: tuple[int, ...]
) -> np.ndarray:
    """Return an image of `shape` whose pixel at p is that of `image` at `to_source(p)`, or NaN."""
    gap = max(2, max(shape) // _GRID_NODES)
    # One node beyond each edge, so that the interpolation never runs out of grid.
    rows, columns = (np.arange(-1, -(-side // gap) + 1) for side in shape)
    nodes = to_full(np.stack(np.meshgrid(columns, rows), axis=-1).astype(float), gap)
    sources = to_source(nodes.reshape(-1, 2)).reshape(nodes.shape)
    padded = (shape[0] + gap, shape[1] + gap)
    x, y = (enlarge(sources[..., axis], gap, padded) for axis in range(2))
    return _sample(as_image(image), x, y, gap)


@kernel
def _sample(image: np.ndarray, xs: np.ndarray, ys: np.ndarray, margin: int) -> np.ndarray:
    height, width = image.shape
    out = np.empty((xs.shape[0] - margin, xs.shape[1] - margin), np.float32)
    for row in range(out.shape[0]):
        x_row, y_row = xs[row + margin, margin:], ys[row + margin, margin:]
        for column in range(out.shape[1]):
            x, y = x_row[column], y_row[column]
            if not (-0.5 <= x <= width - 0.5 and -0.5 <= y <= height - 0.5):
                out[row, column] = np.nan
                continue
            left, top = np.uint64(min(int(x), width - 2)), np.uint64(min(int(y), height - 2))
            right, bottom = left + np.uint64(1), top + np.uint64(1)
            across, down = x - np.float32(left), y - np.float32(top)
            upper = image[top, left] + across * (image[top, right] - image[top, left])
            lower = image[bottom, left] + across * (image[bottom, right] - image[bottom, left])
            out[row, column] = upper + down * (lower - upper)
    return out
