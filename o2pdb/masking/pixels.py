"""Lists of pixels, as x and y: grouping them, and drawing them on a mask."""

import numpy as np

from o2pdb.kernels.arrays import Flags2
from o2pdb.kernels.jit import kernel
from o2pdb.kernels.neighbours import close_pairs, linked_groups
from o2pdb.masking.mask import Cover

Box = tuple[slice, slice]


def groups_of(points: np.ndarray, gap: float) -> np.ndarray:
    """Number, from 0, the groups of points that are chained by steps of at most `gap`."""
    return linked_groups(len(points), close_pairs(points.astype(float), gap))


def patches_of(
    is_in: np.ndarray, least_side: float, least_span: float = 0
) -> list[tuple[Box, np.ndarray]]:
    """The box and pixels of each patch of touching pixels whose sides and diagonal are so long."""
    labels, boxes = _patches(np.pad(is_in, 1))
    sides = boxes[:, 1::2] - boxes[:, ::2]
    wanted = np.flatnonzero((sides.min(axis=1) > least_side) & (np.hypot(*sides.T) >= least_span))
    slices = [np.s_[top:bottom, left:right] for top, bottom, left, right in boxes[wanted].tolist()]
    return [(box, labels[box] == n + 1) for n, box in zip(wanted, slices, strict=True)]


def members_of(groups: np.ndarray, least: float) -> list[np.ndarray]:
    """The rows of each group that has at least so many."""
    counts = np.bincount(groups)
    rows = np.flatnonzero(counts[groups] >= least)
    rows = rows[np.argsort(groups[rows], kind="stable")]
    return np.split(rows, counts[counts >= least].cumsum())[:-1]


def cover_discs(
    covers: np.ndarray, points: np.ndarray, radii: np.ndarray | float, cover: Cover
) -> None:
    """What is covered already stays as it is, here and below."""
    if not len(points):
        return
    reach = int(np.max(radii) + 1)
    offsets = np.indices((2 * reach + 1,) * 2).reshape(2, -1).T - reach
    pixels = np.rint(points).astype(int)[:, None] + offsets
    is_inside = np.linalg.norm(pixels - points[:, None], axis=2) <= np.reshape(radii, (-1, 1))
    columns, rows = np.clip(pixels[is_inside], 0, np.array(covers.shape[::-1]) - 1).T
    _cover(covers, rows, columns, cover)


def cover_polygon(covers: np.ndarray, corners: np.ndarray, cover: Cover) -> None:
    columns, rows = pixels_in(corners, covers.shape).T
    _cover(covers, rows, columns, cover)


def pixels_in(corners: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    from skimage.draw import polygon

    return np.column_stack(polygon(*corners.T[::-1], shape)[::-1])


def depths_in(hull: np.ndarray, points: np.ndarray) -> np.ndarray:
    """About how far each point lies inside what `hull_around` gave; below 0 if outside."""
    x, y = (np.roll(hull, -1, axis=0) - hull).T
    inwards = np.column_stack([-y, x]) / np.hypot(x, y)[:, None]
    return (points @ inwards.T - (hull * inwards).sum(axis=1)).min(axis=1)


def hull_around(points: np.ndarray, margin: float) -> np.ndarray:
    """The corners of the convex polygon that keeps about `margin` from all points."""
    from scipy.spatial import ConvexHull

    points = points[np.lexsort(points.T)]
    is_end = np.diff(points[:, 1], prepend=-np.inf, append=np.inf) != 0
    points = points[is_end[:-1] | is_end[1:]]  # only the ends of a row can be corners
    angles = np.pi / 4 * np.arange(8)
    around = (points[:, None] + margin * np.column_stack([np.cos(angles), np.sin(angles)])).reshape(
        -1, 2
    )
    return around[ConvexHull(around).vertices]


def _cover(covers: np.ndarray, rows: np.ndarray, columns: np.ndarray, cover: Cover) -> None:
    before = covers[rows, columns]
    covers[rows, columns] = np.where(before == Cover.NONE, cover, before)


@kernel
def _patches(left: Flags2) -> tuple[np.ndarray, np.ndarray]:
    """The labels from 1, and their boxes. `left` has an empty rim, and is emptied."""
    height, width = left.shape[0] - 2, left.shape[1] - 2
    labels, count = np.zeros((height, width), np.int32), 0
    boxes = np.empty(((height + 1) * (width + 1) // 4 + 1, 4), np.int32)
    stack = np.empty((height * width + 1, 2), np.int32)
    for row in range(height):
        for column in range(width):
            if not left[row + 1, column + 1]:
                continue
            top, bottom, first, last = row, row, column, column
            stack[0, 0], stack[0, 1], waiting = row, column, 1
            left[row + 1, column + 1] = False
            while waiting:
                waiting -= 1
                y, x = stack[waiting, 0], stack[waiting, 1]
                labels[y, x] = count + 1
                bottom, first, last = max(bottom, y), min(first, x), max(last, x)
                for near_y in range(y, y + 3):
                    for near_x in range(x, x + 3):
                        if left[near_y, near_x]:
                            left[near_y, near_x] = False
                            stack[waiting, 0], stack[waiting, 1] = near_y - 1, near_x - 1
                            waiting += 1
            boxes[count, 0], boxes[count, 1] = top, bottom + 1
            boxes[count, 2], boxes[count, 3] = first, last + 1
            count += 1
    return labels, boxes[:count]
