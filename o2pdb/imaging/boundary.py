"""Spot boundaries as chain codes: E=0, NE=1, N=2, NW=3, W=4, SW=5, S=6, SE=7.

A chain runs clockwise through the spot's outermost pixels, from the leftmost one of its top row.
Its own bounding box is the spot's enclosing rectangle, which is how it is placed again.
"""

from collections.abc import Sequence

import numpy as np

from o2pdb.kernels.jit import kernel

_STEPS = np.array([(1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1), (0, 1), (1, 1)])


def trace(labels: np.ndarray, starts: np.ndarray, area: int | None = None) -> list[str]:
    """Return the chain code of the region at each of `starts`, its first pixel as (x, y).

    `area`, that of all regions, spares memory.
    """
    starts = np.ascontiguousarray(starts, np.int64)
    codes, ends = _trace(labels, starts, _STEPS, 4 * (area or labels.size) + 8)
    text = (codes + ord("0")).tobytes().decode("ascii")
    return [text[begin:end] for begin, end in zip([0, *ends.tolist()], ends.tolist(), strict=False)]


def decode(chains: Sequence[str], corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the pixels (x, y) of all boundaries, and the index of the chain that each is on.

    `corners` holds the top left corner of each spot's enclosing rectangle.
    """
    lengths = np.fromiter(map(len, chains), int, len(chains))
    owner = np.repeat(np.arange(len(chains)), lengths)
    codes = np.frombuffer("".join(chains).encode("ascii"), np.uint8) - ord("0")
    starts = (np.cumsum(lengths) - lengths)[lengths > 0]
    walks = [np.cumsum(steps[codes]) for steps in _STEPS.T]
    for walk, corner in zip(walks, corners[lengths > 0].T, strict=True):
        walk += np.repeat(corner - np.minimum.reduceat(walk, starts), lengths[lengths > 0])
    return np.column_stack(walks), owner


def keep_connected(labels: np.ndarray, count: int) -> np.ndarray:
    """Clear, in place, all but the largest connected piece of each label."""
    return _keep_connected(labels, count)


@kernel
def _keep_connected(labels: np.ndarray, count: int) -> np.ndarray:
    height, width = labels.shape
    flat = labels.reshape(-1)
    queue = np.empty(height * width, np.int32)
    best = np.zeros((count + 1, 2), np.int64)
    end = 0
    for pixel in range(len(flat)):
        label = flat[pixel]
        if label > 0:
            begin = head = end
            queue[end], flat[pixel], end = pixel, 0, end + 1
            while head < end:
                at, head = queue[head], head + 1
                x = at % width
                for other, valid in (
                    (at - 1, x > 0),
                    (at + 1, x < width - 1),
                    (at - width, at >= width),
                    (at + width, at + width < len(flat)),
                ):
                    if valid and flat[other] == label:
                        queue[end], flat[other], end = other, 0, end + 1
            if end - begin > best[label, 1] - best[label, 0]:
                best[label, 0], best[label, 1] = begin, end
    for label in range(1, count + 1):
        for place in range(best[label, 0], best[label, 1]):
            flat[queue[place]] = label
    return labels


@kernel
def _trace(
    labels: np.ndarray, starts: np.ndarray, steps: np.ndarray, capacity: int
) -> tuple[np.ndarray, np.ndarray]:
    height, width = labels.shape
    codes, ends = np.empty(capacity, np.uint8), np.empty(len(starts), np.int64)
    count = 0
    for i in range(len(starts)):
        x, y = starts[i, 0], starts[i, 1]
        label, code, opening = labels[y, x], 7, -1
        while True:
            found = False
            for turn in range(8):
                trial = (code + 10 - turn) % 8
                nx, ny = x + steps[trial, 0], y + steps[trial, 1]
                if 0 <= nx < width and 0 <= ny < height and labels[ny, nx] == label:
                    found, code = True, trial
                    break
            if not found or (x == starts[i, 0] and y == starts[i, 1] and code == opening):
                break
            if opening < 0:
                opening = code
            codes[count], count = code, count + 1
            x, y = x + steps[code, 0], y + steps[code, 1]
        ends[i] = count
    return codes[:count], ends
