"""How each sample lies on the Rsample, for linked views and overlays."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from o2pdb.matching.cloud import spacing
from o2pdb.matching.overlays import spot_size, thinned
from o2pdb.matching.spline import Warp
from o2pdb.store.database import Database
from o2pdb.store.spots import read_direct_matches

_NODES = 33  # along each side of a grid
_SIDE = 1000  # to which both axes are scaled for the fit
_MARGIN = 0.15  # of a grid beyond the matches, as a share of their extent

Mapper = Callable[[np.ndarray], np.ndarray]


def matches(db: Database, sample_id: int) -> list[np.ndarray] | None:
    """Positions that correspond in the Rsample and the sample: those measured, if there are any."""
    rsample_id = db.value("select rsample_id from csd_state")
    if sample_id == rsample_id:
        return None
    rows = db.frame(
        "select rspots.x, rspots.y, coalesce(warp_x, members.x), coalesce(warp_y, members.y) "
        "from rspot_members as members join rspots using (rspot_id) where sample_id = ? "
        "and rspots.x + rspots.y + members.x + members.y is not null order by rspot_id",
        sample_id,
    )
    if rows.empty and rsample_id:
        rows = read_direct_matches(db, rsample_id, sample_id)
    points = thinned(rows).to_numpy(float)
    return np.hsplit(points, 2) if len(points) >= 3 else None


def warp(sources: np.ndarray, targets: np.ndarray) -> Mapper:
    """Fitted with both axes on one scale, which seconds and m/z are not."""
    unit = np.maximum(np.ptp(targets, axis=0), 1e-9) / _SIDE
    fitted = Warp(sources / unit, targets / unit, spot_size(max(spacing(targets / unit), 1.0)))
    return lambda points: fitted(points / unit) * unit


def grids(db: Database, sample_id: int) -> dict[str, Any] | None:
    """The warp each way, at nodes that the page interpolates between."""
    if (ends := matches(db, sample_id)) is None:
        return None
    return _grids(np.array(ends).tobytes())


@lru_cache(64)
def _grids(ends: bytes) -> dict[str, Any]:
    """Kept, because the page asks again after each edit of a landmark."""
    r_points, s_points = np.frombuffer(ends).reshape(2, -1, 2)
    return {"to_sample": _grid(r_points, s_points), "to_rsample": _grid(s_points, r_points)}


def _grid(sources: np.ndarray, targets: np.ndarray) -> dict[str, Any]:
    margin = np.maximum(_MARGIN * np.ptp(sources, axis=0), 1)
    axes = np.linspace(sources.min(axis=0) - margin, sources.max(axis=0) + margin, _NODES)
    nodes = np.stack(np.meshgrid(*axes.T), axis=-1).reshape(-1, 2)
    return {
        "origin": axes[0].tolist(),
        "step": (axes[1] - axes[0]).tolist(),
        "size": _NODES,
        "nodes": warp(sources, targets)(nodes).round(3).tolist(),
    }
