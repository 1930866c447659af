"""Steps from one plain to another that are sharper than stain can be: the edges of things."""

import math

import numpy as np

from o2pdb.imaging.filters import blur
from o2pdb.kernels.arrays import Singles2
from o2pdb.kernels.jit import kernel
from o2pdb.masking.pixels import groups_of

_ALONG = 1.5  # the smoothing along an edge, in spot SDs
_REACHES = (0.8, 2.0, 4.0)  # likewise; the step ends at the first, and the plains at the last
_UNEVEN_AT_EDGE = 0.5
_LINK = 2.3  # pixels
_LEAST_RUN = 6  # in spot SDs; the flank of a spot is shorter
_NO_BLUR = 0.01


def smoothed_down(image: np.ndarray, sigma: float) -> np.ndarray:
    """For what runs down the image."""
    return blur(image, (_NO_BLUR, _ALONG * sigma))


def steps_across(smooth: np.ndarray, sigma: float, uneven: float, axis: int = 1) -> np.ndarray:
    """The rise of each step along an axis, else 0. Its plains may vary by `uneven` times that."""
    near, middle, far = (math.ceil(each * sigma) for each in _REACHES)
    padded = np.pad(smooth, [(far, far) if axis == n else (0, 0) for n in range(2)], "edge")
    stride, out = 1 if axis else smooth.shape[1], np.empty_like(smooth)
    return _steps(padded, np.float32(uneven), near * stride, middle * stride, far * stride, out)


def edge_pixels(image: np.ndarray, sigma: float, least: float) -> np.ndarray:
    """The x and y of the middle of each step, in any direction, that rises by more than `least`."""
    found = []
    for axis in (1, 0):
        smooth = blur(image, (_NO_BLUR, _ALONG * sigma) if axis else (_ALONG * sigma, _NO_BLUR))
        rises = np.abs(steps_across(smooth, sigma, _UNEVEN_AT_EDGE, axis))
        points = np.column_stack(np.divmod(np.flatnonzero(rises > least), rises.shape[1]))
        points = points[(points[:, axis] > 0) & (points[:, axis] < rises.shape[axis] - 1)]
        before, own, after = (
            rises[*(points + np.eye(2, dtype=int)[axis] * n).T] for n in (-1, 0, 1)
        )
        points = points[(own > before) & (own >= after), ::-1]
        runs = groups_of(points, _LINK)
        found.append(points[np.bincount(runs)[runs] > _LEAST_RUN * sigma])
    return np.vstack(found)


@kernel
def _steps(
    padded: Singles2, uneven: np.float32, near: int, middle: int, far: int, out: Singles2
) -> np.ndarray:
    """The distances are counted through all rows."""
    for y in range(out.shape[0]):
        row, target = padded.reshape(-1)[y * padded.shape[1] :], out[y]
        a, b, c = row[far + near :], row[far + middle :], row[2 * far :]
        d, e = row[far - near :], row[far - middle :]
        for x in range(out.shape[1]):
            rise = a[x] - d[x]
            apart = abs(b[x] - a[x]) + abs(c[x] - b[x]) + abs(e[x] - d[x]) + abs(row[x] - e[x])
            target[x] = rise if apart < uneven * abs(rise) else np.float32(0)
    return out
