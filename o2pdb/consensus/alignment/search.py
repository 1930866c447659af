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
from o2pdb.kernels.arrays import Singles2, Singles3
from o2pdb.kernels.jit import inlined, kernel
from o2pdb.kernels.lanes import LANES, Lanes, filled, least, lesser, load, store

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

# A cell's labels are its shifts, row by row. The rows are padded, so that none runs into the next.
_SIDE = 2 * _REACH + 1
_WIDE = -(-(_SIDE + _MOST_STEP) // LANES) * LANES
_LABELS = _SIDE * _WIDE
_NEVER = np.float32(1e6)  # the cost of the padding


def far_steps(
    moving: np.ndarray, fixed: np.ndarray, agreement: Agreement, canvas: Canvas
) -> np.ndarray:
    """For each node of the canvas, how far away `moving` shows what `fixed` has there."""
    factor = factor_of(canvas, COARSE)
    rows, columns = (-(-side // _CELL) for side in fixed.shape)
    centres = to_full(np.indices((rows, columns))[::-1].reshape(2, -1).T, factor * _CELL)
    toll = _TOLL * _CELL**2 * np.maximum(agreement.shared_at(centres) - _CHANCE, 0)
    length = np.hypot(*(np.indices((_SIDE, _WIDE), np.float32) - _REACH))
    pull = np.where(np.arange(_WIDE) < _SIDE, np.float32(_PULL) * length**2, _NEVER).ravel()
    due = np.fmin(length / _TOLL_SHIFT, 1).ravel()
    costs = toll.astype(np.float32).reshape(rows, columns, 1) * due
    costs += pull
    _add_mismatches(costs, np.pad(moving, (_REACH, _WIDE - _REACH)), fixed)
    best = _agree(costs, _STRAIN).argmin(axis=2)
    shifts = [
        blur(np.pad(each - _REACH, (0, 1), "edge"), _SMOOTHING) for each in divmod(best, _WIDE)
    ]
    at = np.clip(to_shrunk(canvas.mesh.points, factor * _CELL), 0, (columns - 1, rows - 1))
    return factor * between(np.dstack(shifts[::-1]), at).reshape(canvas.mesh.nodes.shape)


@kernel
def _add_mismatches(costs: Singles3, padded: Singles2, fixed: Singles2) -> None:
    height, width = fixed.shape
    for row in range(costs.shape[0]):
        for column in range(costs.shape[1]):
            own = costs[row, column]
            for label in range(0, _LABELS, LANES):
                shift, sums = label // _WIDE * padded.shape[1] + label % _WIDE, load(own, label)
                for y in range(row * _CELL, min((row + 1) * _CELL, height)):
                    for x in range(column * _CELL, min((column + 1) * _CELL, width)):
                        sums -= fixed[y, x] * load(padded, y * padded.shape[1] + x + shift)
                store(own, label, sums)


@inlined
def _relaxed(source: np.ndarray, at: int, stride: int, strain: np.ndarray) -> Lanes:
    """The labels' least costs if each may follow a neighbour's, `stride` apart, at some strain."""
    best = load(source, at)
    for step in range(1, _MOST_STEP + 1):
        beside = lesser(load(source, at - step * stride), load(source, at + step * stride))
        best = lesser(best, beside + strain[step])
    return best


@kernel
def _agree(costs: Singles3, strain: Singles3) -> np.ndarray:
    """Sequential tree-reweighted message passing (Kolmogorov 2006). Returns the beliefs."""
    rows, columns, _ = costs.shape
    # Each border between cells holds the last message that crossed it, either way.
    lefts = np.zeros((rows, columns + 1, _LABELS), np.float32)
    tops = np.zeros((rows + 1, columns, _LABELS), np.float32)
    rim = _MOST_STEP * _WIDE
    room = np.full((3, _LABELS + 2 * rim), np.inf, np.float32)
    offer, half = room[1], room[2]
    for turn in range(2 * _PASSES):
        sign = 1 - 2 * (turn % 2)
        for n in range(rows * columns):
            y, x = divmod(n if sign > 0 else rows * columns - 1 - n, columns)
            left, top, right, bottom = lefts[y, x], tops[y, x], lefts[y, x + 1], tops[y + 1, x]
            own, lows = costs[y, x], filled(np.inf)
            beliefs = own if turn == 2 * _PASSES - 1 else room[0]
            for at in range(0, _LABELS, LANES):
                belief = load(own, at) + load(left, at) + load(top, at)
                belief = belief + load(right, at) + load(bottom, at)
                store(beliefs, at, belief)
                lows = lesser(lows, belief)
            lowest = least(lows)
            for axis in range(2):
                if 0 <= y + sign * axis < rows and 0 <= x + sign * (1 - axis) < columns:
                    border = (right, bottom)[axis] if sign > 0 else (left, top)[axis]
                    across, down = strain[axis, 0], strain[axis, 1]
                    for at in range(0, _LABELS, LANES):
                        fresh = 0.5 * (load(beliefs, at) - lowest) - load(border, at)
                        store(offer, rim + at, fresh)
                    for at in range(rim, rim + _LABELS, LANES):
                        store(half, at, _relaxed(offer, at, 1, across))
                    for at in range(0, _LABELS, LANES):
                        store(border, at, _relaxed(half, rim + at, _WIDE, down))
    return costs
