"""Building the composite sample database from each sample's pairs with the Rsample."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from o2pdb.matching.cloud import Cloud
from o2pdb.matching.landmarks import positions
from o2pdb.matching.pspots import CODES, NONE, PP, US
from o2pdb.matching.rspots import Placed, closest, gather, inherit_ids
from o2pdb.matching.spline import Warp
from o2pdb.pipeline.stage import Spread, Tables
from o2pdb.store.database import Database
from o2pdb.store.spots import read_matches, read_spots

_EP = len(CODES)
_MEMBER_CODES = [*CODES, "EP"]
_SAME_SPOT = 1.5  # in spot SDs


@dataclass(frozen=True)
class Member:
    """One sample's spots, and how it lies on the Rsample."""

    sample_id: int
    spot_nbrs: np.ndarray
    points: np.ndarray  # in its own coordinates
    size: float  # SD of its typical spot
    codes: np.ndarray  # the best of each spot
    placed: Placed
    matches: tuple[np.ndarray, np.ndarray] | None  # in the Rsample and here; None for the Rsample


def build_from_pairs(db: Database, sample_ids: Sequence[int], spread: Spread) -> Tables:
    """Return the rows of `rspots` and `rspot_members`. The first sample is the Rsample."""
    members = read_members(db, sample_ids, spread)
    centres, groups = gather(members[0].points, [member.placed for member in members])
    predicted = spread(partial(predict, member, centres) for member in members)
    return rspot_tables(db, members, centres, groups, list(predicted))


def read_members(db: Database, sample_ids: Sequence[int], spread: Spread) -> list[Member]:
    rsample_id, *others = sample_ids
    r_spots = read_spots(db, rsample_id)
    r, r_nbrs = Cloud.of(r_spots), r_spots["spot_nbr"].to_numpy()
    jobs = (
        partial(
            _member,
            sample_id,
            read_spots(db, sample_id),
            _best_pairs(db, rsample_id, sample_id),
            read_matches(db, rsample_id, sample_id),
            r_nbrs,
            r.size,
        )
        for sample_id in others
    )
    best = db.frame(
        "select r_spot_nbr, min(list_position(?, code)) - 1 as code from pspots "
        "where rsample_id = ? and r_spot_nbr is not null group by r_spot_nbr",
        CODES.tolist(),
        rsample_id,
    )
    codes = best.set_index("r_spot_nbr")["code"].reindex(r_nbrs).fillna(US).to_numpy(np.int8)
    placed = Placed(r.points, np.arange(len(r)), _SAME_SPOT * r.size)
    return [Member(rsample_id, r_nbrs, r.points, r.size, codes, placed, None), *spread(jobs)]


def predict(member: Member, points: np.ndarray) -> np.ndarray:
    """Where `points` of the Rsample lie in the member."""
    return points if member.matches is None else Warp(*member.matches, member.size)(points)


def rspot_tables(
    db: Database,
    members: Sequence[Member],
    centres: np.ndarray,
    groups: Sequence[np.ndarray],
    predicted: Sequence[np.ndarray],
) -> Tables:
    """Give ids to the Rspots at `centres`, and list each in each member.

    `groups` holds for each member the Rspot (or NONE) of each of its spots, and `predicted` where
    each Rspot lies in it.
    """
    shape = (len(members), len(centres))
    points, spot_nbrs = np.array(predicted), np.zeros(shape, np.int32)
    codes = np.full(shape, _EP, np.int8)
    for row, (member, group) in enumerate(zip(members, groups, strict=True)):
        own = group != NONE
        points[row, group[own]] = member.points[own]
        spot_nbrs[row, group[own]], codes[row, group[own]] = (
            member.spot_nbrs[own],
            member.codes[own],
        )
    ids = _ids(db, members, points, codes != _EP)
    order = np.argsort(ids)
    ids, points, spot_nbrs, codes = (
        ids[order],
        points[:, order],
        spot_nbrs[:, order],
        codes[:, order],
    )
    x, y = centres[order].T
    rows = {
        "sample_id": np.repeat([member.sample_id for member in members], len(ids)),
        "rspot_id": np.tile(ids, len(members)),
        "spot_nbr": pd.arrays.IntegerArray(spot_nbrs.ravel(), codes.ravel() == _EP),
        "code": pd.Categorical.from_codes(codes.ravel(), _MEMBER_CODES),
        "x": points[..., 0].ravel(),
        "y": points[..., 1].ravel(),
    }
    return {
        "rspots": pd.DataFrame({"rspot_id": ids, "x": x, "y": y, "is_erspot": codes[0] == _EP}),
        "rspot_members": pd.DataFrame(rows),
    }


def _best_pairs(db: Database, rsample_id: int, sample_id: int) -> pd.DataFrame:
    """For each spot of the sample, its best code and the Rsample's spot in that row."""
    return db.frame(
        "select s_spot_nbr, min(rank) as code, arg_min(r_spot_nbr, (rank, dp, pspot_nbr)) as r_nbr "
        "from (select *, list_position(?, code) - 1 as rank from pspots) "
        "where rsample_id = ? and sample_id = ? and s_spot_nbr is not null group by s_spot_nbr",
        CODES.tolist(),
        rsample_id,
        sample_id,
    )


def _member(
    sample_id: int,
    spots: pd.DataFrame,
    best: pd.DataFrame,
    matches: pd.DataFrame,
    r_nbrs: np.ndarray,
    r_size: float,
) -> Member:
    s, spot_nbrs = Cloud.of(spots), spots["spot_nbr"].to_numpy()
    best = best.set_index("s_spot_nbr").reindex(spot_nbrs)
    codes = best["code"].fillna(US).to_numpy(np.int8)
    group = np.where(codes <= PP, pd.Index(r_nbrs).get_indexer(best["r_nbr"].fillna(-1)), NONE)
    r_points, s_points = positions(matches)
    placed = Placed(Warp(s_points, r_points, r_size)(s.points), group, _SAME_SPOT * r_size)
    return Member(sample_id, spot_nbrs, s.points, s.size, codes, placed, (r_points, s_points))


def _ids(
    db: Database, members: Sequence[Member], points: np.ndarray, has_spot: np.ndarray
) -> np.ndarray:
    """Each Rspot keeps the id that the same place had in the samples before."""
    votes = []
    for row, member in enumerate(members):
        before = db.frame(
            "select rspot_id, x, y from rspot_members where sample_id = ? and x is not null "
            "order by rspot_id",
            member.sample_id,
        )
        old_points = before[["x", "y"]].to_numpy(float)
        old = closest(old_points, points[row], member.size)
        group = np.flatnonzero(old != NONE)
        unmoved = (old_points[old[group]] == points[row, group]).all(axis=1)
        # The very same spot outweighs any number of predicted positions.
        weight = np.where(has_spot[row, group], np.where(unmoved, 1e6, 1e3), 1.0)
        rspot_id = before["rspot_id"].to_numpy()[old[group]]
        votes.append(pd.DataFrame({"group": group, "rspot_id": rspot_id, "weight": weight}))
    last_id = db.value("select last_rspot_id from csd_state")
    return inherit_ids(pd.concat(votes), points.shape[1], last_id)
