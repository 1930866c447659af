"""Keeping the ids of Rspots, and so their annotations, from one build to the next."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from o2pdb.building.members import BATCH, Member, on_rsample
from o2pdb.building.places import SAME_PLACE, lies_as_built
from o2pdb.matching.pspots import NONE
from o2pdb.matching.rspots import closest, inherit_ids
from o2pdb.store.annotations import MARKED
from o2pdb.store.database import Database, Tables
from o2pdb.store.spots import by_sample

_FARTHEST_HEIR = 2  # from the old Rspot, in SDs of the sample's typical spot
# A predicted position has one vote. A spot outweighs any number of those, and the very same spot
# any number of others, and a known id all of them.
_VOTE_OF_SPOT, _VOTE_OF_SAME_SPOT, _VOTE_OF_KNOWN = 1e3, 1e6, 1e12
_MARKED_VOTES = 3  # times as many, so that of two Rspots that are now one, the marked id stays


def inherited_ids(
    db: Database,
    members: Sequence[Member],
    points: np.ndarray,
    has_spot: np.ndarray,
    known_ids: np.ndarray | None,
) -> np.ndarray:
    """Each Rspot keeps the id that the same place had in the samples before, or its known one."""
    votes = []
    if not db.value("select count(*) from rspot_members"):
        return db.value("select last_rspot_id from csd_state") + 1 + np.arange(points.shape[1])
    for row, (member, before) in enumerate(zip(members, _old_places(db, members), strict=True)):
        old_points = before[["x", "y"]].to_numpy(float)
        old = closest(old_points, points[row], _FARTHEST_HEIR * member.size)
        group = np.flatnonzero(old != NONE)
        is_unmoved = (old_points[old[group]] == points[row, group]).all(axis=1)
        weight = np.where(
            has_spot[row, group], np.where(is_unmoved, _VOTE_OF_SAME_SPOT, _VOTE_OF_SPOT), 1.0
        )
        rspot_id = before["rspot_id"].to_numpy()[old[group]]
        votes.append(pd.DataFrame({"group": group, "rspot_id": rspot_id, "weight": weight}))
    marked = db.arrays(MARKED)["rspot_id"]
    for each in votes if len(marked) else ():
        each.loc[each["rspot_id"].isin(marked), "weight"] *= _MARKED_VOTES
    if known_ids is not None:
        group = np.flatnonzero(known_ids)
        known = {"group": group, "rspot_id": known_ids[group], "weight": _VOTE_OF_KNOWN}
        votes.append(pd.DataFrame(known))
    last_id = db.value("select last_rspot_id from csd_state")
    return inherit_ids(pd.concat(votes), points.shape[1], last_id)


def _old_places(db: Database, members: Sequence[Member]) -> Iterator[pd.DataFrame]:
    for start in range(0, len(members), BATCH):
        yield from by_sample(
            db,
            "select sample_id, rspot_id, x, y from rspot_members "
            "where sample_id in {ids} and x is not null order by sample_id, rspot_id",
            [member.sample_id for member in members[start : start + BATCH]],
        ).values()


def _pins(db: Database, members: Sequence[Member]) -> tuple[np.ndarray, np.ndarray]:
    """The ids and points of the edited Rspots. Those on a scan that has moved are forgotten."""
    size = members[0].size
    ids, places = [np.zeros(0, int)], [np.zeros((0, 2))]
    for sample_id, own in db.frame("from pinned_rspots order by rspot_id").groupby("rsample_id"):
        points = on_rsample(own[["x", "y"]].to_numpy(float), sample_id, members)
        has_its_spots = db.value(
            "select bool_and(code is not null) from rspot_members where sample_id = ?", sample_id
        )
        if points is not None and (has_its_spots or lies_as_built(db, sample_id, size)):
            ids.append(own["rspot_id"].to_numpy(int))
            places.append(points)
        else:
            db.execute("delete from pinned_rspots where rsample_id = ?", sample_id)
    return np.concatenate(ids), np.vstack(places)


def restore_pinned_ids(
    db: Database, members: Sequence[Member], tables: Tables, retired: np.ndarray
) -> None:
    """An Rspot at the place of one that was edited has that one's id, and so its annotations.

    Those that were removed or merged away lie at `retired`, and their ids pass to no other.
    """
    pinned_ids, pinned_points = _pins(db, members)
    if not len(pinned_ids):
        return
    points = tables["rspots"][["x", "y"]].to_numpy(float)
    near, near_retired = (
        closest(each, pinned_points, SAME_PLACE * members[0].size) for each in (points, retired)
    )
    old = tables["rspots"]["rspot_id"].to_numpy()
    ids = old.copy()
    heirs, wanted = near[near != NONE], pinned_ids[near != NONE]
    displaced = np.isin(ids, [*wanted, *pinned_ids[near_retired != NONE]])
    displaced[heirs] = False
    last_id = max(db.value("select last_rspot_id from csd_state"), old.max(initial=0))
    ids[displaced] = last_id + 1 + np.arange(displaced.sum())
    ids[heirs] = wanted
    for frame in tables.values():
        frame["rspot_id"] = ids[np.searchsorted(old, frame["rspot_id"])]
