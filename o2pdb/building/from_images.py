"""The build method for images: define the Rspots once, on the fused image of all gels."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from operator import call

import numpy as np
import pandas as pd

from o2pdb.building.channels import SHAPE_COLUMNS, Channel
from o2pdb.building.corrections import Corrections
from o2pdb.building.measured_parts import consensus_tables
from o2pdb.building.members import Mapper, Member, read_members, unmoved
from o2pdb.building.own_spots import (
    are_artefacts,
    earlier_spots,
    group_spots,
    missed_spots,
    typical_spots,
)
from o2pdb.consensus import fusion
from o2pdb.consensus.model import LOG_SX, LOG_SY, SKEW_X, X, Y
from o2pdb.consensus.pattern import find_spots, shape_spots
from o2pdb.consensus.plate import Plate
from o2pdb.matching.pspots import NONE
from o2pdb.store.database import Database, Tables

_POSITION_DECIMALS = 3


@dataclass(frozen=True)
class _Geometry:
    """From the canvas to one gel's own coordinates."""

    canvas: fusion.Canvas
    warp: Mapper
    correction: fusion.Correction | None = None

    def __call__(self, points: np.ndarray) -> np.ndarray:
        points = self.canvas.to_rsample(self.correction(points) if self.correction else points)
        return self.warp(points)


def build_consensus(
    db: Database,
    channels: Sequence[Channel],
    corrections: Corrections,
    executor: Executor,
    *,
    threshold: float,
) -> Tables:
    """Return the rows of `rspots`, `rspot_shapes` and `rspot_members`. The first is the Rsample."""
    members = read_members(db, [channel.sample_id for channel in channels], executor)
    canvas, fused, geometries = _fuse(db, channels, members, executor)
    image = fused.image()
    step = canvas.step / np.sqrt(len(channels))

    spots = typical_spots(canvas, np.zeros((0, 2)))
    if len(members) > 1:  # one gel is its own consensus
        spots = find_spots(image, fused.count, canvas.sigma, threshold, step)
        spots = spots[~are_artefacts(image, canvas, spots, members)]
    spots = np.vstack([spots, missed_spots(canvas, spots, members)])
    spots = np.vstack([spots, earlier_spots(db, canvas, spots, members)])
    spots = shape_spots(image, spots[np.lexsort((spots[:, X], spots[:, Y]))], canvas.sigma, step)

    parts = corrections.parts(members, canvas.to_rsample(spots[:, [X, Y]]))
    found = parts.sources[parts.sources != NONE]
    placed = parts.points[parts.sources == NONE]
    spots = np.vstack([spots[found], typical_spots(canvas, placed)])
    if len(placed):  # the user gave their centres, and the image gives their shapes
        shaped = shape_spots(image, spots, canvas.sigma, step)
        spots[len(found) :, LOG_SX:] = shaped[len(found) :, LOG_SX:]

    at = spots[:, [X, Y]]
    # Rounded, so that copies of one image get the very same positions and quantities.
    jobs = (partial(geometries[channel.guide_id], at) for channel in channels)
    predicted = [points.round(_POSITION_DECIMALS) for points in executor.map(call, jobs)]
    sigmas = np.exp(spots[:, [LOG_SX, LOG_SY]]) / np.abs(canvas.matrix).max()
    shapes = pd.DataFrame(np.hstack([sigmas, spots[:, SKEW_X:]]), columns=SHAPE_COLUMNS)
    guide_ids = [channel.guide_id for channel in channels]
    groups = group_spots(canvas, spots, members)
    return consensus_tables(db, corrections, members, guide_ids, parts, shapes, groups, predicted)


def _fuse(
    db: Database, channels: Sequence[Channel], members: Sequence[Member], executor: Executor
) -> tuple[fusion.Canvas, fusion.Fusion, dict[int, _Geometry]]:
    """Also returns the refined geometry of each gel, by the sample_id of its guide."""
    by_id = {member.sample_id: member for member in members}
    gels: dict[int, list[Channel]] = {}
    for channel in sorted(channels, key=lambda each: each.guide_id != each.sample_id):
        gels.setdefault(channel.guide_id, []).append(channel)
    r_guide = channels[0].guide_id
    plate = gels[r_guide][0].plate()
    canvas = fusion.Canvas.around(plate, np.vstack([member.placed.points for member in members]))
    fixed = fusion.guide(
        fusion.flatten(plate), lambda at: plate.from_scan(canvas.to_rsample(at)), canvas
    )
    gains = _gains(db, channels[0].sample_id)

    def job(guide_id: int) -> partial[tuple[list[np.ndarray], _Geometry]]:
        place = partial(_place_gel, gels[guide_id], gains, canvas)
        return place if guide_id == r_guide else partial(place, by_id[guide_id].from_rsample, fixed)

    jobs = map(job, gels)
    fused = fusion.Fusion(canvas.shape)
    geometries = {}
    for guide_id, (images, geometry) in zip(gels, executor.map(call, jobs), strict=True):
        geometries[guide_id] = geometry
        for image in images:
            fused.add(image)
    return canvas, fused, geometries


def _place_gel(
    channels: Sequence[Channel],
    gains: dict[int, float],
    canvas: fusion.Canvas,
    warp: Mapper = unmoved,
    fixed: np.ndarray | None = None,
) -> tuple[list[np.ndarray], _Geometry]:
    """Warp the channels of one gel onto the canvas. The first one refines the warp for all."""
    geometry = _Geometry(canvas, warp)
    images = []
    for channel in channels:
        plate = channel.plate()
        gain = gains.get(channel.sample_id, 1.0)
        to_plate = partial(_to_plate, plate, geometry)
        image, correction = fusion.place(fusion.flatten(plate, gain), to_plate, canvas, fixed)
        images.append(image)
        if correction:
            geometry, fixed = _Geometry(canvas, geometry.warp, correction), None
    return images, geometry


def _to_plate(plate: Plate, geometry: _Geometry, points: np.ndarray) -> np.ndarray:
    return plate.from_scan(geometry(points))


def _gains(db: Database, rsample_id: int) -> dict[int, float]:
    """How much darker each sample's spots are than the Rsample's, so that all weigh alike."""
    return dict(
        db.rows(
            """
            select pspots.sample_id, median(s.density_prime / s.area / r.density_prime * r.area)
            from pspots
            join spots as r on r.sample_id = rsample_id and r.spot_nbr = r_spot_nbr
            join spots as s on s.sample_id = pspots.sample_id and s.spot_nbr = s_spot_nbr
            where rsample_id = ? and code in ('SP', 'PP')
                and least(r.density_prime, s.density_prime, r.area, s.area) > 0
            group by pspots.sample_id
            """,
            rsample_id,
        )
    )
