"""The best path down an image, found by dynamic programming."""

import numpy as np

from o2pdb.imaging.filters import as_image
from o2pdb.kernels.arrays import Singles2
from o2pdb.kernels.jit import kernel


def best_path(worth: np.ndarray, turns: np.ndarray) -> np.ndarray:
    """The column in each row of the path with the most `worth`.

    It moves aside by one column at most, at the cost that `turns` gives where it arrives.
    """
    return _walk(as_image(worth), as_image(turns))


@kernel
def _walk(worth: Singles2, turns: Singles2) -> np.ndarray:
    rows, columns = worth.shape
    best = np.full((rows, columns + 2), -np.inf, np.float32)
    for x in range(columns):
        best[0, x + 1] = worth[0, x]
    for y in range(1, rows):
        above, row = best[y - 1], best[y]
        for x in range(columns):
            aside = max(above[x], above[x + 2]) - turns[y, x]
            row[x + 1] = worth[y, x] + max(above[x + 1], aside)
    path = np.empty(rows, np.int64)
    at = np.argmax(best[rows - 1])
    for y in range(rows - 1, -1, -1):
        path[y] = at - 1
        above = best[max(y - 1, 0)]
        other = at - 1 if above[at - 1] >= above[at + 1] else at + 1
        if above[other] - turns[y, at - 1] > above[at]:
            at = other
    return path
