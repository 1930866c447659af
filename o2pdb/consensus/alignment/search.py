"""Finding far moves: every cell of a coarse grid tries every shift, and neighbours must agree.

A sparse margin may lie many spots' widths off, where no slope leads to its place. A few spots that
share a shift outweigh the strain between them and the rest; one spot alone does not.
"""

import numpy as np

from o2pdb.consensus.alignment.agreement import Agreement
from o2pdb.consensus.alignment.guides import COARSE, factor_of
from o2pdb.consensus.canvas import Canvas
from o2pdb.consensus.mesh import between
from o2pdb.imaging.filters import blur, to_full, to_shrunk
from o2pdb.kernels.jit import inlined, kernel

# Lengths are in pixels of the coarse guides, and costs in the product of two of their pixels.
_CELL = 5
_REACH = 13
_PULL = 0.01  # times the square of a shift; with less, a bare margin follows chance
_SMOOTHING = 0.5  # in cells

# Where fine detail agrees already, it is dear to leave.
_TOLL = 5.0
_TOLL_SHIFT = 2  # from which all of it is due
_CHANCE = 0.06  # the agreement that any two guides reach

# The strain between neighbours. A strip focuses a whole column alike, and a whole row runs alike
# but for its smile, so a gel stretches far more readily than it shears.
_STRETCH, _SMILE, _SHEAR = 0.08, 0.18, 0.55
_MOST_STEP = 4
_STRAIN = (
    np.array([[_STRETCH, _SMILE], [_SHEAR, _STRETCH]])[..., None] * np.arange(_MOST_STEP + 1) ** 1.5
).astype(np.float32)  # by the neighbour's axis, the shift's axis, and the difference
_PASSES = 4


def far_steps(
    moving: np.ndarray, fixed: np.ndarray, agreement: Agreement, canvas: Canvas
) -> np.ndarray:
    """For each node of the canvas, how far away `moving` shows what `fixed` has there."""
    factor = factor_of(canvas, COARSE)
    costs = _mismatches(np.pad(moving, _REACH), fixed, _CELL, _REACH)
    rows, columns, side, _ = costs.shape
    centres = to_full(np.indices((rows, columns))[::-1].reshape(2, -1).T, factor * _CELL)
    toll = _TOLL * _CELL**2 * np.maximum(agreement.shared_at(centres) - _CHANCE, 0)
    length = np.hypot(*(np.indices((side, side), np.float32) - _REACH))
    costs += np.float32(_PULL) * length**2
    costs += toll.astype(np.float32).reshape(rows, columns, 1, 1) * np.fmin(length / _TOLL_SHIFT, 1)
    best = _agree(costs, _STRAIN, _PASSES).reshape(rows, columns, -1).argmin(axis=2)
    shifts = [
        blur(np.pad(each - _REACH, (0, 1), "edge"), _SMOOTHING) for each in divmod(best, side)
    ]
    at = np.clip(to_shrunk(canvas.mesh.points, factor * _CELL), 0, (columns - 1, rows - 1))
    return factor * between(np.dstack(shifts[::-1]), at).reshape(canvas.mesh.nodes.shape)


@kernel
def _mismatches(padded: np.ndarray, fixed: np.ndarray, cell: int, reach: int) -> np.ndarray:
    height, width = fixed.shape
    side = 2 * reach + 1
    costs = np.zeros((-(-height // cell), -(-width // cell), side, side), np.float32)
    for y in range(height):
        for x in range(width):
            own, value = costs[y // cell, x // cell], fixed[y, x]
            for dy in range(side):
                row, other = own[dy], padded[y + dy, x:]
                for dx in range(side):
                    row[dx] -= value * other[dx]
    return costs


@inlined
def _relax(source: np.ndarray, target: np.ndarray, stride: int, strain: np.ndarray) -> None:
    """Each label's least cost if it may follow a neighbour's, `stride` apart, at some strain."""
    count = len(target)
    for i in range(count):
        target[i] = source[i]
    for step in range(1, len(strain)):
        apart, cost = step * stride, strain[step]
        later, into = source[apart:], target[apart:]
        for i in range(count - apart):
            target[i] = min(target[i], later[i] + cost)
        for i in range(count - apart):
            into[i] = min(into[i], source[i] + cost)


@kernel
def _agree(costs: np.ndarray, strain: np.ndarray, passes: int) -> np.ndarray:
    """Sequential tree-reweighted message passing (Kolmogorov 2006). Returns the beliefs."""
    rows, columns, side, _ = costs.shape
    wide = side + strain.shape[2] - 1  # rows of labels are padded, so that none runs into the next
    size = side * wide
    own = np.full((rows, columns, size), 1e6, np.float32)
    for y in range(rows):
        for x in range(columns):
            for i in range(side):
                for j in range(side):
                    own[y, x, i * wide + j] = costs[y, x, i, j]
    inbox = np.zeros((rows, columns, 4, size), np.float32)  # from left, above, right, below
    belief, offer, half = np.empty((3, size), np.float32)
    for turn in range(2 * passes):
        sign = 1 - 2 * (turn % 2)
        for n in range(rows * columns):
            y, x = divmod(n if sign > 0 else rows * columns - 1 - n, columns)
            box, mine = inbox[y, x], own[y, x]
            for i in range(size):
                belief[i] = mine[i] + box[0, i] + box[1, i] + box[2, i] + box[3, i]
            lowest = belief.min()
            for axis in range(2):
                to_y, to_x = y + sign * axis, x + sign * (1 - axis)
                if 0 <= to_y < rows and 0 <= to_x < columns:
                    back = box[axis + 1 + sign]
                    for i in range(size):
                        offer[i] = np.float32(0.5) * (belief[i] - lowest) - back[i]
                    _relax(offer, half, 1, strain[axis, 0])
                    _relax(half, inbox[to_y, to_x, axis + 1 - sign], wide, strain[axis, 1])
    for y in range(rows):
        for x in range(columns):
            for i in range(side):
                for j in range(side):
                    for source in range(4):
                        costs[y, x, i, j] += inbox[y, x, source, i * wide + j]
    return costs
