"""Finding the spots of a build, on the fused image and among the members' own."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import chain

import numpy as np
import pandas as pd

from o2pdb.building.channels import Channel, by_gel
from o2pdb.building.geometry import Geometry
from o2pdb.consensus.bells import AT, PEAK, XX, round_bells
from o2pdb.consensus.canvas import Canvas
from o2pdb.consensus.fusion import Fusion, gains_of
from o2pdb.consensus.mesh import between
from o2pdb.consensus.placement import GelScans, Placement
from o2pdb.consensus.plate import Laid, on_one_ground
from o2pdb.consensus.seeds import Sightings, find_seeds, without_twins
from o2pdb.kernels.memory import remembered
from o2pdb.store.database import Database
from o2pdb.store.spots import by_sample

_OWN_WIDTH = 0.9  # a bell's SD, over that of the stain within an own spot's outline
_LEAST_WIDTH = 0.8  # in typical spot SDs

_SHAPES = """
select sample_id, coalesce(max_density - mean_background, 0) as height,
    coalesce(sx, 0) as sx, coalesce(sy, 0) as sy, coalesce(sxy, 0) as sxy
from spots where sample_id in {ids} and x is not null and y is not null
order by sample_id, spot_nbr
"""


def find(
    db: Database,
    geometry: Geometry,
    channels: Sequence[Channel],
    threshold: float,
    executor: Executor,
) -> tuple[Fusion, np.ndarray, list[np.ndarray]]:
    """The fused image, the seeds, and where each member's own spots lie on the canvas."""
    fusion, samples, own_spots = evidence(db, geometry, channels, executor)
    return fusion, find_seeds(fusion, samples, geometry.layout.canvas.sigma, threshold), own_spots


def evidence(
    db: Database, geometry: Geometry, channels: Sequence[Channel], executor: Executor
) -> tuple[Fusion, list[Sightings], list[np.ndarray]]:
    """The same before any threshold, with each member's sightings in place of the seeds."""
    canvas, gels = geometry.layout.canvas, by_gel(channels)
    placements = {
        each.sample_id: geometry.layout.placements[each.sample_id] for each in chain(*gels)
    }
    like = {id_: each for id_, each in placements.items() if not each.is_unlike}
    gains = gains_of([each.strength for each in like.values()])
    scans = [[(c.source, like[c.sample_id]) for c in gel if c.sample_id in like] for gel in gels]
    fusion = _fused([gel for gel in scans if gel], canvas, gains, executor=executor)
    shares = dict(zip(like, gains / len(gains), strict=True))
    shapes = by_sample(db, _SHAPES, list(placements))
    own_spots = [geometry.to_canvas(member, member.points) for member in geometry.members]
    samples = [
        _sightings(at, placements[id_], canvas, shapes[id_], shares.get(id_, 0))
        if (id_ := member.sample_id) in placements
        else _listed(at, canvas)
        for member, at in zip(geometry.members, own_spots, strict=True)
    ]
    return fusion, samples, own_spots


def only_where_changed(
    before: np.ndarray, after: np.ndarray, is_changed: np.ndarray, canvas: Canvas
) -> np.ndarray:
    """The seeds from `after` a change of the meshes near the changed nodes, and else the old ones.

    A new search estimates the noise anew, which would tip faint spots all over the gel.
    """
    field = is_changed[..., None].astype(float)
    old, new = (between(field, each[:, AT] / canvas.gap)[:, 0] > 0 for each in (before, after))
    return without_twins(np.vstack([before[~old], after[new]]), canvas.sigma)


@remembered
def _fused(
    gels: Sequence[GelScans], canvas: Canvas, gains: np.ndarray, *, executor: Executor
) -> Fusion:
    laid = chain.from_iterable(executor.map(partial(_laid, canvas=canvas), gels))
    return Fusion.of(laid, gains, [placement.noise for _, placement in chain(*gels)])


def _laid(channels: GelScans, canvas: Canvas) -> list[Laid]:
    """Each channel of a gel, where it can be measured against the first."""
    guide, *others = (placement.laid(source, canvas) for source, placement in channels)
    return [guide, *(on_one_ground([guide, each])[1] for each in others)]


def _sightings(
    at: np.ndarray, placement: Placement, canvas: Canvas, shapes: pd.DataFrame, share: float
) -> Sightings:
    heights, *widths = shapes[["height", "sx", "sy"]].to_numpy(float).T
    sds = np.maximum(
        _OWN_WIDTH * np.transpose(widths), _LEAST_WIDTH * canvas.sigma * placement.scale
    )
    axes = np.linalg.inv(placement.mesh.slopes(at)) * sds[:, None]
    bells = round_bells(at, canvas.sigma)
    bells[:, PEAK] = share * heights
    bells[:, XX:] = (axes @ axes.transpose(0, 2, 1))[:, [0, 1, 0], [0, 1, 1]]
    spreads = np.column_stack([*np.square(widths), shapes["sxy"].to_numpy(float)])
    return Sightings(bells, heights / placement.noise, spreads, placement.is_unlike)


def _listed(points: np.ndarray, canvas: Canvas) -> Sightings:
    """A sample without a scan has only its list to show, so each of its spots counts."""
    return Sightings(round_bells(points, canvas.sigma), np.full(len(points), np.inf))
