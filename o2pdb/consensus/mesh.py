"""A warp from the canvas to one gel, given at the nodes of a square grid."""

from dataclasses import dataclass, replace

import numpy as np

from o2pdb.kernels.arrays import Doubles2, Doubles3
from o2pdb.kernels.jit import inlined, kernel
from o2pdb.kernels.neighbours import nearest_one
from o2pdb.matching.tears import Tear, closed, opened

_NEWTON_STEPS = 8
_CLOSE_ENOUGH = 1e-7  # of a cell
_PROBE = 0.5  # of a cell, for the slopes


@dataclass(frozen=True)
class Mesh:
    """It is linear between the nodes, and goes on so beyond them."""

    nodes: np.ndarray  # (rows, columns, 2): where each lies on the gel
    gap: float  # between nodes, in the canvas's pixels; the first lies on the first pixel
    tears: tuple[Tear, ...] = ()  # the nodes lie on the gel as it was before these opened

    @classmethod
    def plain(cls, shape: tuple[int, ...], gap: float) -> "Mesh":
        """The mesh that covers an image of `shape`, and moves nothing."""
        rows, columns = (gap * np.arange(np.ceil((side - 1) / gap) + 1) for side in shape)
        return cls(np.stack(np.meshgrid(columns, rows), axis=-1), gap)

    @property
    def points(self) -> np.ndarray:
        """The nodes as a list."""
        return self.nodes.reshape(-1, 2)

    @property
    def sources(self) -> np.ndarray:
        """Where the `points` lie on the canvas."""
        return self.gap * np.indices(self.nodes.shape[:2], float)[::-1].reshape(2, -1).T

    def through(self, points: np.ndarray) -> "Mesh":
        """The same grid with other `points`."""
        return replace(self, nodes=points.reshape(self.nodes.shape))

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return opened(self.tears, self.whole(points))

    def whole(self, points: np.ndarray) -> np.ndarray:
        """From the canvas to the gel with its tears closed."""
        return between(self.nodes, points / self.gap)

    def slopes(self, points: np.ndarray) -> np.ndarray:
        """The Jacobian at each point, (n, 2, 2)."""
        steps = _PROBE * self.gap * np.eye(2)
        columns = [self.whole(points + step) - self.whole(points - step) for step in steps]
        return np.stack(columns, axis=-1) / (2 * _PROBE * self.gap)

    def areas(self, points: np.ndarray) -> np.ndarray:
        """How many of the gel's pixels go into a pixel of the canvas at each point."""
        return np.abs(np.linalg.det(self.slopes(points)))

    def back(self, points: np.ndarray) -> np.ndarray:
        """From the gel to the canvas."""
        if not len(points):
            return points
        points = closed(self.tears, points)
        starts = self.sources[nearest_one(self.points, points)[1]]
        return self.gap * _solve(_plain(self.nodes), _plain(points), starts / self.gap)


def between(values: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Interpolate `values` (rows, columns, n) at positions counted in nodes."""
    return _between(_plain(values), _plain(at))


def _plain(array: np.ndarray) -> np.ndarray:
    return np.require(array, float, ["C", "W"])


@inlined
def _at(values: np.ndarray, x: float, y: float, k: int) -> float:
    rows, columns, _ = values.shape
    # So compared, a position that is no number falls in the first cell.
    column = int(min(x, columns - 2)) if x > 0 else 0
    row = int(min(y, rows - 2)) if y > 0 else 0
    across, down = x - column, y - row
    a, b = values[row, column, k], values[row, column + 1, k]
    c, d = values[row + 1, column, k], values[row + 1, column + 1, k]
    upper = a + across * (b - a)
    return upper + down * (c + across * (d - c) - upper)


@kernel
def _between(values: Doubles3, at: Doubles2) -> np.ndarray:
    out = np.empty((len(at), values.shape[2]))
    for i in range(len(at)):
        for k in range(values.shape[2]):
            out[i, k] = _at(values, at[i, 0], at[i, 1], k)
    return out


@kernel
def _solve(nodes: Doubles3, wanted: Doubles2, found: Doubles2) -> np.ndarray:
    """By Newton's method, move `found`, in nodes, to where the mesh gives what is `wanted`."""
    rows = np.empty((2, 3))  # for x and y: the slopes across and down, and what is missing
    for i in range(len(found)):
        for _ in range(_NEWTON_STEPS):
            x, y = found[i, 0], found[i, 1]
            for k in range(2):
                rows[k, 0] = _at(nodes, x + _PROBE, y, k) - _at(nodes, x - _PROBE, y, k)
                rows[k, 1] = _at(nodes, x, y + _PROBE, k) - _at(nodes, x, y - _PROBE, k)
                rows[k, 2] = 2 * _PROBE * (wanted[i, k] - _at(nodes, x, y, k))
            area = rows[0, 0] * rows[1, 1] - rows[0, 1] * rows[1, 0]
            area = np.copysign(max(abs(area), 1e-9), area)
            across = (rows[1, 1] * rows[0, 2] - rows[0, 1] * rows[1, 2]) / area
            down = (rows[0, 0] * rows[1, 2] - rows[1, 0] * rows[0, 2]) / area
            found[i, 0] += min(max(across, -1.0), 1.0)
            found[i, 1] += min(max(down, -1.0), 1.0)
            if abs(across) + abs(down) < _CLOSE_ENOUGH:
                break
    return found
