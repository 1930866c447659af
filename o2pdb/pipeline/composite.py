"""Building the composite sample database from the samples' pairs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from o2pdb.errors import warn
from o2pdb.lcms import KIND
from o2pdb.matching.cloud import Cloud
from o2pdb.matching.landmarks import positions
from o2pdb.matching.pspots import AP, CODES, NONE
from o2pdb.matching.rspots import Placed, closest, inherit_ids
from o2pdb.matching.spline import Warp
from o2pdb.pipeline.lcms_build import build_from_features
from o2pdb.pipeline.stage import Spread, Tables
from o2pdb.pipeline.transitive import gather_linked, link_spots
from o2pdb.store.database import Database
from o2pdb.store.spots import read_codes, read_direct_matches, read_match_lists, read_spot_lists

_EP = len(CODES)
_MEMBER_CODES = [*CODES, "EP", "CP"]
_BATCH = 24  # samples whose pairs are read at once
SAME_SPOT = 1.5  # in spot SDs


@dataclass(frozen=True)
class Member:
    """One sample's spots, and how it lies on the Rsample."""

    sample_id: int
    spot_nbrs: np.ndarray
    points: np.ndarray  # in its own coordinates
    size: float  # SD of its typical spot
    sizes: np.ndarray  # SD of each
    codes: np.ndarray  # the best of each spot
    placed: Placed
    matches: tuple[np.ndarray, np.ndarray] | None  # in the Rsample and here; None for the Rsample
    labels: np.ndarray  # spots that pairs connect, in any samples, have the same
    is_direct: bool  # it is the Rsample, or was paired with it


def build_from_pairs(db: Database, sample_ids: Sequence[int], spread: Spread) -> Tables:
    """Return the rows of `rspots` and `rspot_members`. The first sample is the Rsample."""
    if db.value("select kind from samples where sample_id = ?", sample_ids[0]) == KIND:
        return build_from_features(db, sample_ids)
    members = read_members(db, sample_ids, spread)
    centres, groups = gather_members(members)
    predicted = spread(partial(predict, member, centres) for member in members)
    return rspot_tables(db, members, centres, groups, list(predicted))[0]


def read_members(db: Database, sample_ids: Sequence[int], spread: Spread) -> list[Member]:
    """The first is the Rsample, and each other is paired with one before it."""
    spots = list(read_spot_lists(db, sample_ids).values())
    labels, lost = link_spots(db, sample_ids, [own["spot_nbr"].to_numpy() for own in spots])
    r = Cloud.of(spots[0])
    parents = _parents(db, sample_ids)
    members: list[Member] = []

    def job(row: int, best: np.ndarray, pairs: pd.DataFrame) -> partial[Member]:
        codes = np.where(lost[row], AP, pd.Index(_MEMBER_CODES).get_indexer(best)).astype(np.int8)
        matches = None
        if row:
            matches = _positions(db, sample_ids[row], pairs)
            if parents[row] and (onward := members[parents[row]].matches):
                matches = Warp(onward[1], onward[0], r.size)(matches[0]), matches[1]
        facts = sample_ids[row], spots[row], codes, labels[row], matches, not parents[row]
        return partial(_member, *facts, r)

    def direct_jobs() -> Iterator[partial[Member]]:
        for start in range(0, direct, _BATCH):
            rows = {sample_ids[row]: row for row in range(start, min(start + _BATCH, direct))}
            codes = read_codes(db, {each: spots[row] for each, row in rows.items()})
            pairs = read_match_lists(db, sample_ids[0], list(rows))
            yield from (job(row, codes[each], pairs[each]) for each, row in rows.items())

    direct = parents.count(0)
    members += spread(direct_jobs())
    for row, sample_id in list(enumerate(sample_ids))[direct:]:
        best = read_codes(db, {sample_id: spots[row]})[sample_id]
        members.append(
            job(row, best, read_direct_matches(db, sample_ids[parents[row]], sample_id))()
        )
    return members


def gather_members(members: Sequence[Member]) -> tuple[np.ndarray, list[np.ndarray]]:
    """The position of each Rspot, and for each member the Rspot of each of its spots."""
    return gather_linked(
        [member.placed for member in members],
        [member.labels for member in members],
        [member.is_direct for member in members],
    )


def predict(member: Member, points: np.ndarray) -> np.ndarray:
    """Where `points` of the Rsample lie in the member."""
    return points if member.matches is None else Warp(*member.matches, member.size)(points)


def rspot_tables(
    db: Database,
    members: Sequence[Member],
    centres: np.ndarray,
    groups: Sequence[np.ndarray],
    predicted: Sequence[np.ndarray],
) -> tuple[Tables, np.ndarray]:
    """Give ids to the Rspots at `centres`, and list each in each member.

    `groups` holds for each member the Rspot (or NONE) of each of its spots, and `predicted` where
    each Rspot lies in it. Also returns the order that sorts the Rspots by id, as the tables do.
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
    }, order


def _parents(db: Database, sample_ids: Sequence[int]) -> list[int]:
    """For each sample, the position of the first that it is paired with; 0 for the Rsample."""
    rows = {sample_id: row for row, sample_id in enumerate(sample_ids)}
    parents = list(range(len(rows)))
    for link in db.rows("select rsample_id, sample_id from pairings"):
        if rows.keys() >= set(link):
            first, second = sorted(rows[each] for each in link)
            parents[second] = min(parents[second], first)
    return parents


def _positions(
    db: Database, sample_id: int, matches: pd.DataFrame
) -> tuple[np.ndarray, np.ndarray]:
    if matches.empty:
        name = db.value("select name from samples where sample_id = ?", sample_id)
        warn(f"the list of pairs of '{name}' pairs no spot, so its positions are taken as they are")
        return np.zeros((1, 2)), np.zeros((1, 2))
    return positions(matches)


def _member(
    sample_id: int,
    spots: pd.DataFrame,
    codes: np.ndarray,
    labels: np.ndarray,
    matches: tuple[np.ndarray, np.ndarray] | None,
    is_direct: bool,
    r: Cloud,
) -> Member:
    s, spot_nbrs = Cloud.of(spots), spots["spot_nbr"].to_numpy()
    points = s.points if matches is None else Warp(matches[1], matches[0], r.size)(s.points)
    placed = Placed(points, np.where(labels < len(r), labels, NONE), SAME_SPOT * r.size)
    return Member(
        sample_id, spot_nbrs, s.points, s.size, s.sizes, codes, placed, matches, labels, is_direct
    )


def _ids(
    db: Database, members: Sequence[Member], points: np.ndarray, has_spot: np.ndarray
) -> np.ndarray:
    """Each Rspot keeps the id that the same place had in the samples before."""
    votes = []
    if not db.value("select count(*) from rspot_members"):
        return db.value("select last_rspot_id from csd_state") + 1 + np.arange(points.shape[1])
    for row, member in enumerate(members):
        before = db.frame(
            "select rspot_id, x, y from rspot_members where sample_id = ? and x is not null "
            "order by rspot_id",
            member.sample_id,
        )
        old_points = before[["x", "y"]].to_numpy(float)
        old = closest(old_points, points[row], 2 * member.size)
        group = np.flatnonzero(old != NONE)
        unmoved = (old_points[old[group]] == points[row, group]).all(axis=1)
        # The very same spot outweighs any number of predicted positions.
        weight = np.where(has_spot[row, group], np.where(unmoved, 1e6, 1e3), 1.0)
        rspot_id = before["rspot_id"].to_numpy()[old[group]]
        votes.append(pd.DataFrame({"group": group, "rspot_id": rspot_id, "weight": weight}))
    last_id = db.value("select last_rspot_id from csd_state")
    return inherit_ids(pd.concat(votes), points.shape[1], last_id)
