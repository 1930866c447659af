"""Spot boundaries as chain codes: E=0, NE=1, N=2, NW=3, W=4, SW=5, S=6, SE=7.

A chain runs clockwise through the spot's outermost pixels, from the leftmost one of its top row.
Its own bounding box is the spot's enclosing rectangle, which is how it is placed again.
"""

from collections.abc import Sequence

import numpy as np

from o2pdb.kernels.arrays import Ints2, Labels2
from o2pdb.kernels.jit import kernel

_STEPS = np.array([(1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1), (0, 1), (1, 1)])
_DIRECTIONS = len(_STEPS)
_SOUTH_EAST = 7
_LEFT_TURN = 2  # a right angle, in codes
_MOST_VISITS = 4  # of a chain to one pixel


def trace(labels: np.ndarray, starts: np.ndarray, area: int | None = None) -> list[str]:
    """Return the chain code of the region at each of `starts`, its first pixel as (x, y).

    `area`, that of all regions, spares memory.
    """
    starts = np.ascontiguousarray(starts, np.int64)
    capacity = _MOST_VISITS * (area or labels.size) + _DIRECTIONS
    codes, ends = _trace(labels, starts, _STEPS, capacity)
    text = (codes + ord("0")).tobytes().decode("ascii")
    return [text[begin:end] for begin, end in zip([0, *ends.tolist()], ends.tolist(), strict=False)]


def decode(chains: Sequence[str], corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the pixels (x, y) of all boundaries, and the index of the chain that each is on.

    `corners` holds the top left corner of each spot's enclosing rectangle.
    """
    lengths = np.fromiter(map(len, chains), int, len(chains))
    owner = np.repeat(np.arange(len(chains)), lengths)
    codes = np.frombuffer("".join(chains).encode("ascii"), np.uint8) - ord("0")
    has_steps = lengths > 0
    starts = (np.cumsum(lengths) - lengths)[has_steps]
    walks = [np.cumsum(steps[codes]) for steps in _STEPS.T]
    for walk, corner in zip(walks, corners[has_steps].T, strict=True):
        walk += np.repeat(corner - np.minimum.reduceat(walk, starts), lengths[has_steps])
    return np.column_stack(walks), owner


def keep_connected(labels: np.ndarray, count: int) -> np.ndarray:
    """Clear, in place, all but the largest connected piece of each label."""
    return _keep_connected(labels, count)


@kernel
def _keep_connected(labels: Labels2, count: int) -> np.ndarray:
    height, width = labels.shape
    flat = labels.reshape(-1)
    queue = np.empty(height * width, np.int32)
    # Where in the queue each label's largest piece lies.
    best_begin, best_end = np.zeros(count + 1, np.int64), np.zeros(count + 1, np.int64)
    end = 0
    for pixel in range(len(flat)):
        label = flat[pixel]
        if label > 0:
            begin = head = end
            queue[end] = pixel
            flat[pixel] = 0
            end += 1
            while head < end:
                at = queue[head]
                head += 1
                x = at % width
                for other, valid in (
                    (at - 1, x > 0),
                    (at + 1, x < width - 1),
                    (at - width, at >= width),
                    (at + width, at + width < len(flat)),
                ):
                    if valid and flat[other] == label:
                        queue[end] = other
                        flat[other] = 0
                        end += 1
            if end - begin > best_end[label] - best_begin[label]:
                best_begin[label], best_end[label] = begin, end
    for label in range(1, count + 1):
        for place in range(best_begin[label], best_end[label]):
            flat[queue[place]] = label
    return labels


@kernel
def _trace(
    labels: Labels2, starts: Ints2, steps: Ints2, capacity: int
) -> tuple[np.ndarray, np.ndarray]:
    height, width = labels.shape
    codes, ends = np.empty(capacity, np.uint8), np.empty(len(starts), np.int64)
    count = 0
    for i in range(len(starts)):
        start_x, start_y = starts[i, 0], starts[i, 1]
        x, y = start_x, start_y
        label = labels[y, x]
        code, first_code = _SOUTH_EAST, -1
        while True:
            found = False
            for turn in range(_DIRECTIONS):
                trial = (code + _DIRECTIONS + _LEFT_TURN - turn) % _DIRECTIONS
                nx, ny = x + steps[trial, 0], y + steps[trial, 1]
                if 0 <= nx < width and 0 <= ny < height and labels[ny, nx] == label:
                    found, code = True, trial
                    break
            if not found or (x == start_x and y == start_y and code == first_code):
                break
            if first_code < 0:
                first_code = code
            codes[count] = code
            count += 1
            x, y = x + steps[code, 0], y + steps[code, 1]
        ends[i] = count
    return codes[:count], ends
