"""One Newton step of a warp towards the best likeness of two guides, at a cost for bending."""

from functools import lru_cache

import numpy as np
from scipy import sparse

from o2pdb.kernels.arrays import Doubles1, Doubles2, Singles2
from o2pdb.kernels.jit import kernel

_DAMPING = 0.07  # of the squared slopes of both guides
_LEAST_DAMPING = 1e-3
_TENSION = 0.2  # the cost of a slope, beside that of a bend; more holds true margins back
_STRETCH, _SMILE = 0.2, 0.5  # their costs, beside that of a shear
_MISS_X, _MISS_Y, _SHARED_X, _SHARED_Y, _OWN_X, _OWN_Y = range(6)


def refined(
    moves: np.ndarray, gap: float, moving: np.ndarray, fixed: np.ndarray, factor: int, bend: float
) -> np.ndarray:
    """Improve `moves` (rows, columns, 2), by which `moving` was laid on the canvas.

    The guides are shrunk by `factor`. `gap`, between the nodes, and the moves are not.
    """
    rows, columns, _ = moves.shape
    sums = _node_sums(moving, fixed, factor / gap, (factor - 1) / 2 / gap, rows, columns)
    stiffness = bend / gap**2
    better = moves.reshape(-1, 2).copy()
    for axis in range(2):
        energy, bands = _bending(rows, columns, axis)
        miss, shared, own = (
            sums[..., each + axis].ravel() for each in (_MISS_X, _SHARED_X, _OWN_X)
        )
        system = stiffness * bands
        system[:, 0] += np.maximum(shared, 0) + _DAMPING * own + _LEAST_DAMPING
        pull = factor * miss - stiffness * (energy @ better[:, axis])
        better[:, axis] += _solve_banded(system, pull)
    return better.reshape(moves.shape)


@lru_cache(8)
def _bending(rows: int, columns: int, axis: int) -> tuple[sparse.csr_array, np.ndarray]:
    """The thin plate's energy for moves along `axis`: as a matrix, and from its diagonal on."""

    def differences(down: int, across: int) -> sparse.csr_array:
        each = (np.diff(np.eye(n), order, axis=0) for n, order in ((rows, down), (columns, across)))
        both = sparse.kron(*map(sparse.csr_array, each), format="csr")
        return both.T @ both

    down, across = (_STRETCH, _SMILE) if axis else (1, _STRETCH)
    energy = down * differences(2, 0) + 2 * differences(1, 1) + across * differences(0, 2)
    energy += _TENSION * (down * differences(1, 0) + across * differences(0, 1))
    bands = np.zeros((rows * columns, 2 * columns + 1))
    for offset in range(min(bands.shape)):
        bands[: rows * columns - offset, offset] = energy.diagonal(offset)
    return sparse.csr_array(energy), bands


@kernel
def _solve_banded(bands: Doubles2, values: Doubles1) -> np.ndarray:
    """By elimination, in place. LAPACK's is as quick, but scipy calls it holding the GIL."""
    count = len(values)
    for i in range(count):
        row, reach = bands[i], min(bands.shape[1], count - i)
        for k in range(1, reach):
            share, later, rest = row[k] / row[0], bands[i + k], row[k:]
            for j in range(reach - k):
                later[j] -= share * rest[j]
            values[i + k] -= share * values[i]
    for i in range(count - 1, -1, -1):
        value = values[i]
        for k in range(1, min(bands.shape[1], count - i)):
            value -= bands[i, k] * values[i + k]
        values[i] = value / bands[i, 0]
    return values


@kernel
def _node_sums(
    moving: Singles2, fixed: Singles2, scale: float, start: float, rows: int, columns: int
) -> np.ndarray:
    """One gel's slope goes with the other's, so that a spot in only one counts for nothing."""
    height, width = fixed.shape
    half = np.float32(0.5)
    lines = np.zeros((rows, 6, width), np.float32)
    terms = np.zeros((6, width), np.float32)
    for y in range(1, height - 1):
        f_up, f, f_down = fixed[y - 1, 1:], fixed[y], fixed[y + 1, 1:]
        m_up, m, m_down = moving[y - 1, 1:], moving[y], moving[y + 1, 1:]
        for x in range(width - 2):
            f_x, f_y = half * (f[x + 2] - f[x]), half * (f_down[x] - f_up[x])
            m_x, m_y = half * (m[x + 2] - m[x]), half * (m_down[x] - m_up[x])
            terms[_MISS_X, x] = half * (f[x + 1] * m_x - m[x + 1] * f_x)
            terms[_MISS_Y, x] = half * (f[x + 1] * m_y - m[x + 1] * f_y)
            terms[_SHARED_X, x], terms[_SHARED_Y, x] = f_x * m_x, f_y * m_y
            terms[_OWN_X, x], terms[_OWN_Y, x] = f_x * f_x + m_x * m_x, f_y * f_y + m_y * m_y
        at = start + scale * y
        row = min(int(at), rows - 2)
        lower = np.float32(at - row)
        for k in range(6):
            above, below, term = lines[row, k], lines[row + 1, k], terms[k]
            for x in range(width):
                above[x] += term[x] - lower * term[x]
                below[x] += lower * term[x]
    sums = np.zeros((rows, columns, 6))
    for row in range(rows):
        for x in range(width - 2):
            at = start + scale * (x + 1)
            column = min(int(at), columns - 2)
            for k in range(6):
                sums[row, column, k] += (column + 1 - at) * lines[row, k, x]
                sums[row, column + 1, k] += (at - column) * lines[row, k, x]
    return sums
