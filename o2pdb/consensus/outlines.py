"""The outline of each Rspot: where most of the stain is counted to it."""

from typing import cast

import contourpy
import numpy as np

from o2pdb.consensus.patches import HEIGHT, START, WIDTH, Patches
from o2pdb.consensus.pattern import Pattern

_Chunks = tuple[list[np.ndarray | None], list[np.ndarray | None]]  # of points, and of offsets

_FOOT = 0.1  # of its height, where an outline ends
_SHARE = 0.47  # of the stain, that is a spot's within its outline
_CORE = 0.85  # of its height; so much is outlined even on the flank of a stronger spot


def outlines(pattern: Pattern, rspot_ids: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    """Closed lines on the canvas, and the Rspot of each. `rspot_ids` is by part; 0 is none.

    An Rspot has several only if parts that do not touch were merged.
    """
    shapes = pattern.templates.shapes
    total = shapes.painted() + np.float32(1e-30)
    is_plain = (np.bincount(rspot_ids)[rspot_ids] == 1) & (pattern.wholes < 0)
    owners, lines = _traced(shapes, total)
    owners = pattern.fitted[owners]
    wanted = is_plain[owners] & (rspot_ids[owners] > 0)
    ids, lines = rspot_ids[owners[wanted]], [lines[n] for n in np.flatnonzero(wanted)]
    edited = np.unique(rspot_ids[~is_plain & (rspot_ids > 0)])
    if len(edited):
        owners, more = _traced(_of_edited(pattern, rspot_ids, edited), total, are_whole=False)
        ids, lines = np.append(ids, edited[owners]), lines + more
    order = np.argsort(ids, kind="stable")
    return ids[order], [lines[n] for n in order]


def _of_edited(pattern: Pattern, rspot_ids: np.ndarray, edited: np.ndarray) -> Patches:
    """The shapes of Rspots that are several parts, or a piece of one."""
    shapes = pattern.templates.shapes
    pieces = dict(pattern.pieces(shapes.__getitem__))
    parts = [np.flatnonzero(rspot_ids == each) for each in edited]
    boxes = [shapes.boxes[pattern.owners[each]] for each in parts]
    least = np.array([each[:, :WIDTH].min(axis=0) for each in boxes])
    most = np.array([(each[:, :WIDTH] + each[:, WIDTH:START]).max(axis=0) - 1 for each in boxes])
    sums = Patches.around((least + most) / 2, (most - least) / 2 + 1, shapes.shape)
    scratch = np.zeros(shapes.shape, np.float32)
    for n, own in enumerate(parts):
        for part, owner in zip(own.tolist(), pattern.owners[own], strict=True):
            scratch[shapes.window(owner)] += pieces.get(part, shapes[owner])
        sums[n][:] = scratch[sums.window(n)]
        scratch[sums.window(n)] = 0
    return sums


def _traced(
    shapes: Patches, total: np.ndarray, are_whole: bool = True
) -> tuple[np.ndarray, list[np.ndarray]]:
    """Outer lines, and the patch of each. Of a shape that `are_whole`, only the longest."""
    sizes = shapes.boxes[:, WIDTH] * shapes.boxes[:, HEIGHT]
    tops = np.maximum.reduceat(shapes.values, shapes.boxes[:, START]) + np.float32(1e-30)
    heights = shapes.values / np.repeat(tops, sizes)
    field = np.minimum(heights / _FOOT, shapes.times(1 / total) / _SHARE)
    field = np.maximum(field, heights / _CORE)
    owners, lines = [], []
    for width in np.unique(shapes.boxes[:, WIDTH]):  # patches of one width are traced as one image
        is_so_wide = shapes.boxes[:, WIDTH] == width
        patches, image = np.flatnonzero(is_so_wide), field[np.repeat(is_so_wide, sizes)]
        image = image.reshape(-1, width)
        ends = shapes.boxes[patches, HEIGHT].cumsum()
        starts = ends - shapes.boxes[patches, HEIGHT]
        image[starts] = image[ends - 1] = image[:, 0] = image[:, -1] = 0
        tracer = contourpy.contour_generator(z=image, line_type="ChunkCombinedOffset")
        (points,), (offsets,) = cast(_Chunks, tracer.lines(1))
        if points is None or offsets is None:
            continue
        own = np.searchsorted(ends, points[offsets[:-1], 1])
        corners = shapes.boxes[patches, :WIDTH] - np.column_stack([0 * starts, starts])
        placed = points + np.repeat(corners[own], np.diff(offsets), axis=0)
        owners.append(patches[own])
        lines += np.split(placed, offsets[1:-1])
    owner, lengths = np.concatenate([np.zeros(0, int), *owners]), np.array(list(map(len, lines)))
    longest = np.zeros(len(shapes), int)
    np.maximum.at(longest, owner, lengths)
    order = np.lexsort((-lengths, owner))
    is_first = np.diff(owner[order], prepend=-1) != 0
    kept = order[is_first | (not are_whole) & (3 * lengths > longest[owner])[order]]
    return owner[kept], [lines[n] for n in kept]
