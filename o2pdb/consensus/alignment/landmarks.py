"""Bending a mesh so that it meets a user's landmarks, and nowhere else."""

import numpy as np

from o2pdb.consensus.mesh import Mesh

_TOLERANCE = 1.5  # in spot SDs; a click is no more exact, so a smaller miss moves nothing
_LEAST_REACH = 22  # in spot SDs
_REACH_PER_MISS = 3  # any less could fold the mesh
_SLACK = 1e-3  # lets two landmarks at one place disagree
_ROUNDS = 3  # as the mesh is only linear between its nodes
_SURE = 0.5  # of the reach; within it, a landmark settles any doubt


def through_landmarks(
    mesh: Mesh, on_canvas: np.ndarray, on_gel: np.ndarray, sigma: float
) -> tuple[Mesh, np.ndarray]:
    """Return the mesh that takes `on_canvas` to `on_gel`, and which nodes these vouch for."""
    misses = np.hypot(*(mesh.back(on_gel) - on_canvas).T)
    is_met = misses <= _TOLERANCE * sigma
    reach = np.maximum(_LEAST_REACH * sigma, _REACH_PER_MISS * misses)
    from_nodes = np.linalg.norm(mesh.sources[:, None] - on_canvas, axis=2) / reach
    is_sure = (from_nodes < _SURE).any(axis=1).reshape(mesh.nodes.shape[:2])
    if is_met.all():
        return mesh, is_sure
    at_nodes = _bump(from_nodes)
    among = _bump(np.linalg.norm(on_canvas[:, None] - on_canvas, axis=2) / reach)
    spread = at_nodes @ np.linalg.pinv(among + _SLACK * np.eye(len(among)), _SLACK)
    wanted = np.where(is_met[:, None], mesh(on_canvas), on_gel)
    for _ in range(_ROUNDS):
        mesh = mesh.through(mesh.points + spread @ (wanted - mesh(on_canvas)))
    return mesh, is_sure


def _bump(distance: np.ndarray) -> np.ndarray:
    """Wendland's function, which is smooth and ends at a distance of 1."""
    return np.maximum(1 - distance, 0) ** 4 * (4 * distance + 1)
