"""How each sample lies on the Rsample, for linked views and overlays."""

from functools import lru_cache
from typing import Any

import numpy as np

from o2pdb.matching.cloud import spacing
from o2pdb.matching.overlays import spot_size, thinned
from o2pdb.matching.spline import Warp
from o2pdb.store.database import Database
from o2pdb.store.spots import read_direct_matches
from o2pdb.study.canvas import Mapper, read_layout
from o2pdb.viewer.gel.waiting import coming_layout, waiting_landmarks

FUSED = 0  # stands for the fused image, where a sample_id is asked for
_NODES = 33  # along each side of a grid
_MESH_NODES = 81  # a mesh bends more than a warp through the matches
_SIDE = 1000  # to which both axes are scaled for the fit
_MARGIN = 0.15  # of a grid beyond the matches, as a share of their extent


def to_sample(db: Database, rsample_id: int, sample_id: int) -> Mapper | None:
    """By the meshes that were measured by, or else through the matches or new landmarks."""
    if layout := coming_layout(db, rsample_id, sample_id):
        return layout.mapper(rsample_id, sample_id)
    ends = _matches(db, rsample_id, sample_id)
    return _warp(*ends) if ends else None


def grids(db: Database, rsample_id: int | None, sample_id: int) -> dict[str, Any] | None:
    """The warp each way, at nodes that the page interpolates between."""
    if rsample_id is None or sample_id == rsample_id:
        return None
    ids = rsample_id, sample_id
    if sample_id == FUSED and (layout := read_layout(db, ids)) and layout.holds(rsample_id):
        mesh = layout.placements[rsample_id].mesh
        ways: tuple[tuple[Mapper, np.ndarray], ...] = (mesh.back, mesh.points), (mesh, mesh.sources)
    elif layout := coming_layout(db, *ids):
        r_points, s_points = (layout.placements[each].mesh.points for each in ids)
        ways = (layout.mapper(*ids), r_points), (layout.mapper(*ids[::-1]), s_points)
    else:
        ends = _matches(db, *ids)
        return _fitted_grids(np.array(ends).tobytes()) if ends else None
    there, back = (_grid(*way, 0, _MESH_NODES) for way in ways)
    return {"to_sample": there, "to_rsample": back}


def _matches(db: Database, rsample_id: int, sample_id: int) -> list[np.ndarray] | None:
    """Positions that correspond in the two samples: those measured, if there are any."""
    rows = db.frame(
        "select rspots.x, rspots.y, coalesce(warp_x, members.x), coalesce(warp_y, members.y) "
        "from rspot_members as members join rspots using (rspot_id) where sample_id = ? "
        "and rspots.x + rspots.y + members.x + members.y is not null order by rspot_id",
        sample_id,
    )
    if rows.empty:
        rows = read_direct_matches(db, rsample_id, sample_id)
    points = np.vstack(
        [thinned(rows).to_numpy(float), waiting_landmarks(db, rsample_id, sample_id)]
    )
    if 0 < len(points) < 3:  # too few for more than a shift
        points = points.mean(axis=0) + np.tile([[0, 0], [_SIDE, 0], [0, _SIDE]], 2)
    return np.hsplit(points, 2) if len(points) else None


def _warp(sources: np.ndarray, targets: np.ndarray) -> Mapper:
    """Fitted with both axes on one scale, which seconds and m/z are not."""
    unit = np.maximum(np.ptp(targets, axis=0), 1e-9) / _SIDE
    fitted = Warp(sources / unit, targets / unit, spot_size(max(spacing(targets / unit), 1.0)))
    return lambda points: fitted(points / unit) * unit


@lru_cache(64)
def _fitted_grids(ends: bytes) -> dict[str, Any]:
    """Kept, because the page asks again after each edit of a landmark."""
    r_points, s_points = np.frombuffer(ends).reshape(2, -1, 2)
    return {
        "to_sample": _grid(_warp(r_points, s_points), r_points, _MARGIN, _NODES),
        "to_rsample": _grid(_warp(s_points, r_points), s_points, _MARGIN, _NODES),
    }


def _grid(warp: Mapper, covered: np.ndarray, margin: float, size: int) -> dict[str, Any]:
    beyond = np.maximum(margin * np.ptp(covered, axis=0), 1)
    axes = np.linspace(covered.min(axis=0) - beyond, covered.max(axis=0) + beyond, size)
    nodes = np.stack(np.meshgrid(*axes.T), axis=-1).reshape(-1, 2)
    return {
        "origin": axes[0].tolist(),
        "step": (axes[1] - axes[0]).tolist(),
        "size": size,
        "nodes": warp(nodes).round(3).tolist(),
    }
