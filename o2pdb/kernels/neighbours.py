"""The nearest points in a plane. For spots, a grid is several times quicker than a k-d tree."""

import numpy as np
from numpy.typing import ArrayLike

from o2pdb.kernels.arrays import Doubles1, Doubles2, Ints1, Ints2
from o2pdb.kernels.jit import inlined, kernel

_NEIGHBOURS_PER_EXTRA_TARGET = 3  # a cell holds one target, and more if more are sought
_LEAST_SIDE = 1e-300  # of a cell, for targets that all coincide


def nearest(targets: np.ndarray, points: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Distances to, and indices of, up to `count` of the targets; both of shape (n, count)."""
    targets, points = (np.require(each, float, ["C", "W"]) for each in (targets, points))
    shape = (len(points), min(count, len(targets)))
    gaps, indices = np.full(shape, np.inf), np.zeros(shape, np.intp)
    if gaps.size:
        _search(targets, points, gaps, indices)
    return np.sqrt(gaps), indices


def nearest_one(targets: np.ndarray, points: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The distance to, and the index of, the nearest of one or more targets."""
    distances, indices = nearest(targets, np.reshape(points, (-1, 2)), 1)
    return distances.reshape(np.shape(points)[:-1]), indices.reshape(np.shape(points)[:-1])


def medians_among(values: np.ndarray, near: np.ndarray) -> np.ndarray:
    """Of the rows of `values` that each row of `near` names, of which there are an odd number."""
    return np.sort(values.T.take(near, axis=-1))[..., near.shape[1] // 2].T


def close_pairs(points: np.ndarray, limit: float) -> np.ndarray:
    """Two rows of indices: the first and the second of all points within `limit` of each other."""
    order = np.argsort(points[:, 1], kind="stable")
    xs, ys = np.array(points[order].T, float, order="C")
    ends = np.searchsorted(ys, ys + limit, side="right")
    one, other = order[_close_pairs(xs, ys, ends, float(limit))]
    return np.array([np.minimum(one, other), np.maximum(one, other)])


def linked_groups(count: int, pairs: np.ndarray) -> np.ndarray:
    """Number the groups that two rows of indices link, from 0 in the order of their first."""
    return _linked_groups(np.arange(count), np.require(pairs, np.int64, ["C", "W"]))


@inlined
def _leader(leaders: np.ndarray, i: int) -> int:
    while leaders[i] != i:
        leaders[i] = leaders[leaders[i]]
        i = leaders[i]
    return i


@kernel
def _linked_groups(leaders: Ints1, pairs: Ints2) -> np.ndarray:
    for k in range(pairs.shape[1]):
        i, j = _leader(leaders, pairs[0, k]), _leader(leaders, pairs[1, k])
        leaders[max(i, j)] = min(i, j)
    count = 0
    for i in range(len(leaders)):  # each follows an earlier one, which has its number by now
        is_first = leaders[i] == i
        leaders[i] = count if is_first else leaders[leaders[i]]
        count += is_first
    return leaders


@kernel
def _close_pairs(xs: Doubles1, ys: Doubles1, ends: Ints1, limit: float) -> np.ndarray:
    pairs = np.empty((2, 0), np.intp)
    for _ in range(2):  # the first pass only counts
        count = 0
        for i in range(len(xs)):
            for j in range(i + 1, ends[i]):
                if (xs[j] - xs[i]) ** 2 + (ys[j] - ys[i]) ** 2 <= limit**2:
                    if pairs.size:
                        pairs[0, count], pairs[1, count] = i, j
                    count += 1
        pairs = pairs if pairs.size else np.empty((2, count), np.intp)
    return pairs


@inlined
def _cell(offset: float, side: float, cells: int) -> int:
    return int(min(offset / side, cells - 1.0)) if offset > 0 else 0


@kernel
def _search(targets: Doubles2, points: Doubles2, gaps: Doubles2, indices: Ints2) -> None:
    """Look through wider and wider rings of cells, until no nearer target can lie beyond."""
    size = len(targets)
    last = gaps.shape[1] - 1
    left = top = np.inf
    right = bottom = -np.inf
    for j in range(size):
        left, right = min(left, targets[j, 0]), max(right, targets[j, 0])
        top, bottom = min(top, targets[j, 1]), max(bottom, targets[j, 1])
    width, height = right - left, bottom - top
    per_cell = 1 + last / _NEIGHBOURS_PER_EXTRA_TARGET
    side = max(np.sqrt(width * height * per_cell / size), (width + height) / size, _LEAST_SIDE)
    columns, rows = _cell(width, side, size) + 1, _cell(height, side, size) + 1

    # Sort the targets by cell. Counts stand two places on, as summing and filling each use one.
    cells, starts = np.empty(size, np.intp), np.zeros(rows * columns + 2, np.intp)
    for j in range(size):
        row = _cell(targets[j, 1] - top, side, rows)
        column = _cell(targets[j, 0] - left, side, columns)
        cells[j] = row * columns + column
        starts[cells[j] + 2] += 1
    for cell in range(2, len(starts)):
        starts[cell] += starts[cell - 1]
    order, placed = np.empty(size, np.intp), np.empty((size, 2))
    for j in range(size):
        at = starts[cells[j] + 1]
        order[at] = j
        placed[at, 0], placed[at, 1] = targets[j, 0], targets[j, 1]
        starts[cells[j] + 1] += 1

    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        column, row = _cell(x - left, side, columns), _cell(y - top, side, rows)
        for ring in range(1, max(columns, rows) + 1):
            low, high = max(column - ring, 0), min(column + ring, columns - 1)
            for line in range(max(row - ring, 0), min(row + ring, rows - 1) + 1):
                at = line * columns
                if ring == 1 or abs(line - row) == ring:
                    first, end = starts[at + low], starts[at + high + 1]
                    _offer(placed, order, first, end, x, y, gaps, indices, i)
                    continue
                for edge in (column - ring, column + ring):
                    if low <= edge <= high:
                        first, end = starts[at + edge], starts[at + edge + 1]
                        _offer(placed, order, first, end, x, y, gaps, indices, i)
            if gaps[i, last] <= (ring * side) ** 2:
                break


@inlined
def _offer(
    placed: np.ndarray,
    order: np.ndarray,
    first: int,
    end: int,
    x: float,
    y: float,
    gaps: np.ndarray,
    indices: np.ndarray,
    i: int,
) -> None:
    """Sort the targets from `first` to `end` into row `i` of the squared gaps and the indices."""
    one, row = np.uint64(1), np.uint64(i)
    for at in range(np.uint64(first), np.uint64(end)):
        gap = (placed[at, 0] - x) ** 2 + (placed[at, 1] - y) ** 2
        rank = np.uint64(gaps.shape[1] - 1)
        if gap < gaps[row, rank]:
            while rank and gap < gaps[row, rank - one]:
                gaps[row, rank] = gaps[row, rank - one]
                indices[row, rank] = indices[row, rank - one]
                rank -= one
            gaps[row, rank], indices[row, rank] = gap, order[at]
