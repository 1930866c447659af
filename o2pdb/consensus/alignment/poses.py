"""How each gel lies on the canvas, and a first guess of that from matched spots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from o2pdb.consensus.canvas import Canvas
from o2pdb.consensus.mesh import Mesh, between
from o2pdb.imaging.filters import to_shrunk
from o2pdb.imaging.scan import Window
from o2pdb.imaging.segment import working_factor
from o2pdb.kernels.lanes import LANES
from o2pdb.matching.orientation import upright
from o2pdb.matching.spline import Warp, spans_plane
from o2pdb.matching.tears import Tear

_KNOTS = 16  # few, as a supple warp would guess wildly beyond the matches
_GAP = 8  # between nodes, in spot SDs
_MOST_NODES = 40  # along a side
_MARGIN = 4  # pixels of canvas around the gels
_DECIMALS = 3  # of a node's position, so that copies of one scan get the very same mesh


@dataclass(frozen=True)
class Slab:
    """What is known of a gel before its image is read."""

    window: Window
    orientation: str
    sigma: float  # the SD of its typical spot
    tears: tuple[Tear, ...] = ()


@dataclass(frozen=True)
class Pose:
    """A point of the canvas is moved, and then taken to the scan by an affine map."""

    affine: np.ndarray  # (3, 2)
    moves: np.ndarray  # (rows, columns, 2), at the nodes
    tears: tuple[Tear, ...] = ()  # that are closed first

    @property
    def scale(self) -> float:
        """The side of the canvas's pixels, in the scan's."""
        return _scale(self.affine)

    def mesh(self, canvas: Canvas) -> Mesh:
        nodes = _mapped(self.affine, canvas.mesh.nodes + self.moves)
        return Mesh(nodes.round(_DECIMALS), canvas.gap, self.tears)

    def after(self, steps: np.ndarray, canvas: Canvas) -> "Pose":
        """The pose that takes each node where this one takes the place `steps` from it."""
        at = (canvas.mesh.nodes + steps).reshape(-1, 2) / canvas.gap
        return replace(self, moves=steps + between(self.moves, at).reshape(steps.shape))

    def through(self, nodes: np.ndarray, canvas: Canvas) -> "Pose":
        """The pose that takes the canvas's nodes to these places of the scan."""
        moves = _unmapped(self.affine, nodes) - canvas.mesh.points
        return replace(self, moves=moves.reshape(self.moves.shape))


def first_poses(
    slabs: Sequence[Slab], anchor: int, matches: Sequence[tuple[np.ndarray, np.ndarray]]
) -> tuple[Canvas, list[Pose]]:
    """`matches` holds, for each gel, positions that correspond in the `anchor` and in it.

    They are those on the gels with their tears closed.
    """
    base = slabs[anchor]
    x1, y1, x2, y2 = base.window
    factor = working_factor(base.sigma, (y2 - y1 + 1, x2 - x1 + 1))
    affines, warps, corners = [], [], []
    for slab, (on_anchor, own) in zip(slabs, matches, strict=True):
        points = upright(to_shrunk(on_anchor - (x1, y1), factor), base.orientation)
        affine = _affine(points, own, factor * upright(np.eye(2), slab.orientation, back=True))
        affines.append(affine)
        warps.append(Warp(points, _unmapped(affine, own), base.sigma / factor, _KNOTS))
        corners.append(_unmapped(affine, np.take(slab.window, [[0, 1], [0, 3], [2, 1], [2, 3]])))
    sigmas = [slab.sigma / _scale(affine) for slab, affine in zip(slabs, affines, strict=True)]
    canvas, start = _canvas_around(np.array(corners), anchor, float(np.median(sigmas)))
    at = canvas.mesh.points + start
    moves = np.array([(warp(at) - at).reshape(canvas.mesh.nodes.shape) for warp in warps])
    moves -= moves.mean(axis=0)  # so that the canvas has the mean shape, and not the anchor's
    shifted = (np.vstack([affine[:2], _mapped(affine, start)]) for affine in affines)
    return canvas, list(map(Pose, shifted, moves, (slab.tears for slab in slabs)))


def _canvas_around(corners: np.ndarray, anchor: int, sigma: float) -> tuple[Canvas, np.ndarray]:
    """It covers the gels, up to the anchor's own size beyond it. Also returns its first corner."""
    least, most = corners[anchor].min(axis=0), corners[anchor].max(axis=0)
    within = np.clip(corners.reshape(-1, 2), 2 * least - most, 2 * most - least).round(_DECIMALS)
    start = np.floor(within.min(axis=0)) - _MARGIN
    width, height = (LANES * np.ceil((within.max(axis=0) + _MARGIN + 1 - start) / LANES)).tolist()
    gap = round(max(_GAP * sigma, max(width, height) / _MOST_NODES))
    return Canvas((int(height), int(width)), sigma, gap), start


def _affine(sources: np.ndarray, targets: np.ndarray, linear: np.ndarray) -> np.ndarray:
    """`linear` serves if the points tell no more than a shift."""
    if spans_plane(sources) and spans_plane(targets):
        linear = np.linalg.lstsq(sources - sources.mean(axis=0), targets - targets.mean(axis=0))[0]
    return np.vstack([linear, targets.mean(axis=0) - sources.mean(axis=0) @ linear])


def _mapped(affine: np.ndarray, points: np.ndarray) -> np.ndarray:
    return points @ affine[:2] + affine[2]


def _unmapped(affine: np.ndarray, points: np.ndarray) -> np.ndarray:
    return (points - affine[2]) @ np.linalg.inv(affine[:2])


def _scale(affine: np.ndarray) -> float:
    return round(float(np.sqrt(abs(np.linalg.det(affine[:2])))), 2 * _DECIMALS)
