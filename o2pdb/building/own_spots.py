"""Checking the spots of the fused image against the gels' own, and against the build before.

`spots` are rows of `consensus.model`, on the canvas.
"""

from collections.abc import Sequence

import numpy as np

from o2pdb.building.members import Member
from o2pdb.consensus import fusion
from o2pdb.consensus.fitting import spots_at
from o2pdb.consensus.model import LOG_SX, LOG_SY, X, Y
from o2pdb.consensus.pattern import stand_clear
from o2pdb.imaging.noise import pixel_noise
from o2pdb.kernels.neighbours import nearest_one
from o2pdb.matching.pspots import NONE, all_but
from o2pdb.matching.rspots import Placed, closest, gather
from o2pdb.store.database import Database

# Distances, in spot SDs.
_SAME_RSPOT = 1.5
_FOUND_AGAIN = 1.2
_ALONE = 4  # from every gel's own spots
_APART = 1.8
_APART_IF_OFTEN_SEEN = 1.1

# Artefacts.
_DARK_SHARE = 0.4  # of the height of the darkest spots
_DARKEST_QUANTILE = 0.98
_RARE_ONE_IN = 5  # of the gels, or fewer, have a spot there
_PLAIN_NOISE_SDS = 8

# How many gels must have a missed spot: a least number, and one in so many.
_FEW_GELS = 3  # of so few, each may be a condition of its own
_ENOUGH_GELS, _ENOUGH_ONE_IN = 2, 30
_OFTEN_GELS, _OFTEN_ONE_IN = 3, 4

_EARLIER = """
select coalesce(warp_x, x) as at_x, coalesce(warp_y, y) as at_y,
    rspot_id in (
        select rspot_id from annotations
        union select rspot_id from rspot_list_members
        union select rspot_id from calibration_points where rspot_id is not null
    ) as is_marked
from (
    select rspot_id, x, y, warp_x, warp_y, 0 as part_nbr
    from rspot_members left join rspot_shapes using (rspot_id)
    where sample_id = $1 and is_placed is not true
    union all
    select coalesce(rspot_id, 0), x, y, warp_x, warp_y, part_nbr
    from rspot_parts where sample_id = $1 and not is_placed
)
where x is not null order by rspot_id, part_nbr
"""


def typical_spots(canvas: fusion.Canvas, points: np.ndarray) -> np.ndarray:
    """Spots of the typical size at `points` of the Rsample."""
    return spots_at(canvas.from_rsample(points), np.full(points.shape, canvas.sigma))


def group_spots(
    canvas: fusion.Canvas, spots: np.ndarray, members: Sequence[Member]
) -> list[np.ndarray]:
    """For each member, the Rspot of each own spot. A spot paired with the Rsample's follows it."""
    centres = spots[:, [X, Y]]
    sizes = np.exp(spots[:, [LOG_SX, LOG_SY]].mean(axis=1))
    reach = _SAME_RSPOT * np.maximum(sizes, canvas.sigma)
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


def are_artefacts(
    image: np.ndarray, canvas: fusion.Canvas, spots: np.ndarray, members: Sequence[Member]
) -> np.ndarray:
    """Strong spots that the gels do not have of their own: a saturated one's rim, or a corner."""
    groups = np.concatenate(group_spots(canvas, spots, members))
    seen = np.bincount(groups[groups != NONE], minlength=len(spots))
    columns, rows = np.rint(spots[:, [X, Y]]).astype(int).T
    height = image[rows, columns]
    darkest = np.quantile(height, _DARKEST_QUANTILE) if len(spots) else 0
    is_dark = height > _DARK_SHARE * darkest
    is_rare = seen <= len(members) // _RARE_ONE_IN
    own = canvas.from_rsample(np.vstack([each.placed.points for each in members]))
    is_alone = nearest_one(own, spots[:, [X, Y]])[0] > _ALONE * canvas.sigma
    is_plain = height > _PLAIN_NOISE_SDS * pixel_noise(image) * np.sqrt(
        len(members)
    )  # to any one gel
    return (is_dark & is_rare) | (is_alone & is_plain)


def missed_spots(canvas: fusion.Canvas, spots: np.ndarray, members: Sequence[Member]) -> np.ndarray:
    """Spots that enough gels have of their own, but that the fused image blurs or dilutes."""
    is_left = [group == NONE for group in group_spots(canvas, spots, members)]
    left = [
        Placed(member.placed.points[own], np.full(own.sum(), NONE), member.placed.tolerance)
        for member, own in zip(members, is_left, strict=True)
    ]
    points, groups = gather(np.zeros((0, 2)), left)
    seen = np.bincount(np.concatenate(groups), minlength=len(points))
    sizes = [each.sizes[own] / each.size for each, own in zip(members, is_left, strict=True)]
    size = np.bincount(np.concatenate(groups), np.concatenate(sizes), len(points)) / seen
    order = np.argsort(-seen, kind="stable")
    enough = 1 if len(members) <= _FEW_GELS else max(_ENOUGH_GELS, len(members) // _ENOUGH_ONE_IN)
    order = order[seen[order] >= enough]
    more = typical_spots(canvas, points[order])
    more[:, [LOG_SX, LOG_SY]] += np.log(size[order, None])
    often = max(_OFTEN_GELS, len(members) / _OFTEN_ONE_IN)
    gaps = np.where(seen[order] >= often, _APART_IF_OFTEN_SEEN, _APART)
    return more[stand_clear(spots, more, gaps if len(members) > 1 else 0)]


def earlier_spots(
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
    witnesses = intact or [member for member in members if member.sample_id in before]
    if not witnesses:
        return spots[:0]
    witness = witnesses[0]
    rows = db.frame(_EARLIER, witness.sample_id)
    old = typical_spots(canvas, witness.to_rsample(rows[["at_x", "at_y"]].to_numpy(float)))
    is_lost = closest(spots[:, [X, Y]], old[:, [X, Y]], _FOUND_AGAIN * canvas.sigma) == NONE
    is_marked = rows["is_marked"].to_numpy(float) > 0
    has_grown = len(intact) == len(before) < len(members)
    return old[is_lost & (has_grown | is_marked)]
