"""The build method for images: define the Rspots once, on the fused image of all gels."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from operator import call

import numpy as np
import pandas as pd

from o2pdb.building.channels import Channel
from o2pdb.building.corrections import Corrections
from o2pdb.building.measured_parts import consensus_tables
from o2pdb.building.members import Mapper, Member, read_members, unmoved
from o2pdb.consensus import fusion
from o2pdb.consensus.fitting import spots_at
from o2pdb.consensus.model import LOG_SX, LOG_SY, SKEW_X, X, Y
from o2pdb.consensus.pattern import find_spots, shape_spots, stand_clear
from o2pdb.imaging.noise import pixel_noise
from o2pdb.kernels.neighbours import nearest_one
from o2pdb.matching.pspots import NONE, all_but
from o2pdb.matching.rspots import Placed, closest, gather
from o2pdb.store.database import Database, Tables

_FEW_GELS = 3  # of so few, each may be a condition of its own
_POSITION_DECIMALS = 3
_SAME_RSPOT = 1.5  # all in spot SDs
_APART = 1.8
_APART_IF_OFTEN_SEEN = 1.1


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
    image, step = fused.image(), canvas.step / np.sqrt(len(channels))

    spots = _at(canvas, np.zeros((0, 2)))
    if len(members) > 1:  # one gel is its own consensus
        spots = find_spots(image, fused.count, canvas.sigma, threshold, step)
        spots = spots[~_are_artefacts(image, canvas, spots, members)]
    spots = np.vstack([spots, _missed(canvas, spots, members)])
    spots = np.vstack([spots, _earlier(db, canvas, spots, members)])
    spots = shape_spots(image, spots[np.lexsort((spots[:, X], spots[:, Y]))], canvas.sigma, step)

    parts = corrections.parts(members, canvas.to_rsample(spots[:, [X, Y]]))
    found, placed = parts.sources[parts.sources != NONE], parts.points[parts.sources == NONE]
    spots = np.vstack([spots[found], _at(canvas, placed)])
    if len(placed):  # the user gave their centres, and the image gives their shapes
        shaped = shape_spots(image, spots, canvas.sigma, step)
        spots[len(found) :, LOG_SX:] = shaped[len(found) :, LOG_SX:]

    at = spots[:, [X, Y]]
    # Rounded, so that copies of one image get the very same positions and quantities.
    jobs = (partial(geometries[channel.guide_id], at) for channel in channels)
    predicted = [points.round(_POSITION_DECIMALS) for points in executor.map(call, jobs)]
    sigmas = np.exp(spots[:, [LOG_SX, LOG_SY]]) / np.abs(canvas.matrix).max()
    shapes = pd.DataFrame(
        np.hstack([sigmas, spots[:, SKEW_X:]]), columns=["sx", "sy", "skew_x", "skew_y", "shear"]
    )
    guide_ids, groups = [channel.guide_id for channel in channels], _groups(canvas, spots, members)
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
    jobs = (
        partial(
            _place_gel,
            own,
            gains,
            canvas,
            *(() if guide_id == r_guide else (by_id[guide_id].from_rsample, fixed)),
        )
        for guide_id, own in gels.items()
    )
    fused, geometries = fusion.Fusion(canvas.shape), {}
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
        plate, gain = channel.plate(), gains.get(channel.sample_id, 1.0)
        to_plate = partial(lambda p, g, at: p.from_scan(g(at)), plate, geometry)
        image, correction = fusion.place(fusion.flatten(plate, gain), to_plate, canvas, fixed)
        images.append(image)
        if correction:
            geometry, fixed = _Geometry(canvas, geometry.warp, correction), None
    return images, geometry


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


def _at(canvas: fusion.Canvas, points: np.ndarray) -> np.ndarray:
    """Spots of the typical size at `points` of the Rsample."""
    return spots_at(canvas.from_rsample(points), np.full(points.shape, canvas.sigma))


def _groups(
    canvas: fusion.Canvas, spots: np.ndarray, members: Sequence[Member]
) -> list[np.ndarray]:
    """For each member, the Rspot of each own spot. A spot paired with the Rsample's follows it."""
    centres = spots[:, [X, Y]]
    reach = _SAME_RSPOT * np.maximum(np.exp(spots[:, [LOG_SX, LOG_SY]].mean(axis=1)), canvas.sigma)
    groups: list[np.ndarray] = []
    for member in members:
        group = np.full(len(member.points), NONE)
        if groups:
            group = np.append(groups[0], NONE)[member.placed.group]
        free, vacant = np.flatnonzero(group == NONE), all_but(group, len(spots))
        points = canvas.from_rsample(member.placed.points[free])
        own = closest(points, centres[vacant], reach[vacant])
        group[free[own[own != NONE]]] = vacant[own != NONE]
        groups.append(group)
    return groups


def _are_artefacts(
    image: np.ndarray, canvas: fusion.Canvas, spots: np.ndarray, members: Sequence[Member]
) -> np.ndarray:
    """Strong spots that the gels do not have of their own: a saturated one's rim, or a corner."""
    groups = np.concatenate(_groups(canvas, spots, members))
    seen = np.bincount(groups[groups != NONE], minlength=len(spots))
    columns, rows = np.rint(spots[:, [X, Y]]).astype(int).T
    height = image[rows, columns]
    is_dark = height > 0.4 * np.quantile(height, 0.98) if len(spots) else height > 0
    own = canvas.from_rsample(np.vstack([each.placed.points for each in members]))
    is_alone = nearest_one(own, spots[:, [X, Y]])[0] > 4 * canvas.sigma
    is_plain = height > 8 * pixel_noise(image) * np.sqrt(len(members))  # to any one gel
    return (is_dark & (seen <= len(members) // 5)) | (is_alone & is_plain)


def _missed(canvas: fusion.Canvas, spots: np.ndarray, members: Sequence[Member]) -> np.ndarray:
    """Spots that enough gels have of their own, but that the fused image blurs or dilutes."""
    is_left = [group == NONE for group in _groups(canvas, spots, members)]
    left = [
        Placed(member.placed.points[own], np.full(own.sum(), NONE), member.placed.tolerance)
        for member, own in zip(members, is_left, strict=True)
    ]
    points, groups = gather(np.zeros((0, 2)), left)
    seen = np.bincount(np.concatenate(groups), minlength=len(points))
    sizes = [m.sizes[own] / m.size for m, own in zip(members, is_left, strict=True)]
    size = np.bincount(np.concatenate(groups), np.concatenate(sizes), len(points)) / seen
    order = np.argsort(-seen, kind="stable")
    order = order[seen[order] >= (1 if len(members) <= _FEW_GELS else max(2, len(members) // 30))]
    more = _at(canvas, points[order])
    more[:, [LOG_SX, LOG_SY]] += np.log(size[order, None])
    gaps = np.where(seen[order] >= max(3, len(members) / 4), _APART_IF_OFTEN_SEEN, _APART)
    return more[stand_clear(spots, more, gaps if members[1:] else 0)]


def _earlier(
    db: Database, canvas: fusion.Canvas, spots: np.ndarray, members: Sequence[Member]
) -> np.ndarray:
    """The Rspots of the build before that must live on, though they were not found again.

    That is all of them if samples were only added, and else those that the user has marked.
    Those that the user placed come from the edits alone, and so go when these are undone.
    """
    before = dict(
        db.rows("select sample_id, bool_and(code is not null) from rspot_members group by 1")
    )
    intact = [member for member in members if before.get(member.sample_id)]
    witness = next(iter(intact or [m for m in members if m.sample_id in before]), None)
    if witness is None:
        return spots[:0]
    rows = db.frame(
        "select coalesce(warp_x, x), coalesce(warp_y, y), rspot_id in "
        "(select rspot_id from annotations union select rspot_id from rspot_list_members "
        "union select rspot_id from calibration_points where rspot_id is not null) "
        "from (select rspot_id, x, y, warp_x, warp_y, 0 as part_nbr from rspot_members "
        "left join rspot_shapes using (rspot_id) where sample_id = $1 and is_placed is not true "
        "union all "
        "select coalesce(rspot_id, 0), x, y, warp_x, warp_y, part_nbr from rspot_parts "
        "where sample_id = $1 and not is_placed) where x is not null order by rspot_id, part_nbr",
        witness.sample_id,
    ).to_numpy(float)
    old = _at(canvas, witness.to_rsample(rows[:, :2]))
    is_lost = closest(spots[:, [X, Y]], old[:, [X, Y]], 1.2 * canvas.sigma) == NONE
    has_grown = len(intact) == len(before) < len(members)
    return old[is_lost & (has_grown | (rows[:, 2] > 0))]
