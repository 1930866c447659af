"""Applying a user's edits to the Rspots, for either way of building them.

What the build found are the parts. An Rspot is one part, its head, and those merged into it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from o2pdb.matching.pspots import NONE
from o2pdb.matching.rspots import closest
from o2pdb.matching.spline import Warp
from o2pdb.pipeline.composite import (
    SAME_SPOT,
    Member,
    build_from_pairs,
    gather_members,
    predict,
    read_members,
    rspot_tables,
)
from o2pdb.pipeline.edited_members import follow_pairs
from o2pdb.pipeline.edited_pairs import warn_not_applied
from o2pdb.pipeline.stage import Spread, Tables
from o2pdb.store.database import Database
from o2pdb.store.edits import PAIR_KINDS, RSPOT_KINDS, read_edits
from o2pdb.store.spots import read_spots

SAME_PLACE = 0.75  # in SDs of the Rsample's typical spot
_REMOVED, _SPLIT = -1, -2  # a removed part is still fitted; one that was split is not


@dataclass(frozen=True)
class Parts:
    points: np.ndarray  # in the Rsample
    heads: np.ndarray  # for each, the part that heads its Rspot; negative if it is in none
    sources: np.ndarray  # for each, its index in what the build found; NONE if the user placed it
    wholes: np.ndarray  # for each, the part that it is a piece of, or NONE

    @property
    def is_fitted(self) -> np.ndarray:
        return self.heads != _SPLIT

    def pieces(self) -> Iterator[tuple[int, np.ndarray]]:
        """Each part that was split, and its pieces, which may be split further on."""
        for whole in np.unique(self.wholes[self.wholes != NONE]):
            yield whole, np.flatnonzero(self.wholes == whole)

    def pass_on(self, group: np.ndarray, points: np.ndarray, places: np.ndarray) -> None:
        """Give a split part's spot to its nearest piece. The parts lie at `places`."""
        for whole, pieces in self.pieces():
            vacant = np.setdiff1d(pieces, group)
            for spot in np.flatnonzero(group == whole) if len(vacant) else ():
                group[spot] = vacant[np.hypot(*(places[vacant] - points[spot]).T).argmin()]

    @property
    def shown(self) -> np.ndarray:
        """The indices of the heads."""
        return np.flatnonzero(self.heads == np.arange(len(self.heads)))

    @property
    def rspots(self) -> np.ndarray:
        """For each part, the index in `shown` of its head, or NONE."""
        return np.where(self.heads < 0, NONE, np.searchsorted(self.shown, self.heads))

    def regroup(self, group: np.ndarray) -> np.ndarray:
        """From the part of each of a sample's spots to its Rspot, which takes only one of them."""
        rspots = np.append(self.rspots, NONE)[group]
        order = np.argsort(~np.isin(group, self.shown), kind="stable")
        rspots[order[pd.Index(rspots[order]).duplicated()]] = NONE
        return rspots


def edited_parts(db: Database, members: Sequence[Member], points: np.ndarray) -> Parts:
    """Replay the edits on the Rspots that were found at `points` of the Rsample."""
    found, size = len(points), members[0].size
    heads, wholes = np.arange(found), np.full(found, NONE)

    def nearest(point: np.ndarray, least_head: int, limit: float) -> int:
        distance = np.where(heads >= least_head, np.hypot(*(points - point).T), np.inf)
        return int(distance.argmin()) if distance.min(initial=np.inf) <= limit * size else NONE

    for edit in read_edits(db, RSPOT_KINDS):
        given = [np.reshape(edit.parameters.get(name, []), (-1, 2)) for name in ("at", "into")]
        at, into = (_in_rsample(each, edit.rsample_id, members) for each in given)
        if at is None or into is None:
            warn_not_applied(edit, "the sample that it was made on has left the analysis")
            continue
        # One that the user removed before must not pass the edit on to its neighbour.
        named = [nearest(point, _REMOVED, SAME_SPOT) for point in at]
        if NONE in named or (heads[named] < 0).any():
            warn_not_applied(edit, "there is no Rspot there any more")
            continue
        if edit.kind == "merge-rspots" and len(set(named)) < len(named):
            warn_not_applied(edit, "they are found as one Rspot now")
        own = np.flatnonzero(np.isin(heads, heads[named]))
        if named:
            fate = {"merge-rspots": heads[named[0]], "remove-rspot": _REMOVED}
            heads[own] = fate.get(edit.kind, _SPLIT)
        new = []
        for point in into:
            if (there := nearest(point, _REMOVED, SAME_PLACE)) == NONE:
                there = len(heads)
                whole = own[np.hypot(*(points[own] - point).T).argmin()] if named else NONE
                points, heads = np.vstack([points, point]), np.append(heads, there)
                wholes = np.append(wholes, whole)
            elif heads[there] == _REMOVED:
                heads[there] = there
            new.append(there)
        # What was merged into a split Rspot, and has no piece of its own, must not be lost.
        for part in np.setdiff1d(own, wholes) if new else ():
            heads[part] = heads[new[np.hypot(*(points[new] - points[part]).T).argmin()]]
    sources = np.arange(len(heads))
    return Parts(points, heads, np.where(sources < found, sources, NONE), wholes)


def edited_tables(
    db: Database,
    members: Sequence[Member],
    parts: Parts,
    groups: Sequence[np.ndarray],
    predicted: Sequence[np.ndarray],
) -> tuple[Tables, np.ndarray, np.ndarray]:
    """`rspot_tables` for parts. Also returns the head of each row of `rspots`, and each part's id.

    The id of a part that was removed is 0.
    """
    shown = parts.shown
    tables, order = rspot_tables(
        db,
        members,
        parts.points[shown],
        [parts.regroup(group) for group in groups],
        [points[shown] for points in predicted],
    )
    _restore_ids(db, members, tables)
    ids = np.zeros(len(shown) + 1, int)
    ids[order] = tables["rspots"]["rspot_id"]
    return tables, shown[order], ids[parts.rspots]


def build_from_edited_pairs(db: Database, sample_ids: Sequence[int], spread: Spread) -> Tables:
    """`build_from_pairs` with the edits. A merged Rspot's quantity is the sum of its spots' D′."""
    # Those against today's Rsample are in the pairs already.
    earlier = [edit for edit in read_edits(db, PAIR_KINDS) if edit.rsample_id != sample_ids[0]]
    if not (earlier or read_edits(db, RSPOT_KINDS) or db.rows("from pinned_rspots")):
        return build_from_pairs(db, sample_ids, spread)
    members = read_members(db, sample_ids, spread)
    centres, groups = gather_members(members)
    parts = edited_parts(db, members, centres)
    for member, group in zip(members, groups, strict=True):
        parts.pass_on(group, member.placed.points, parts.points)
    follow_pairs(db, members, groups, earlier)
    predicted = [predict(member, parts.points) for member in members]
    tables, _, ids = edited_tables(db, members, parts, groups, predicted)
    sums = []
    for member, group in zip(members, groups, strict=True):
        spots = read_spots(db, member.sample_id).assign(rspot_id=np.append(ids, 0)[group])
        merged = spots[spots.duplicated("rspot_id", keep=False) & (spots["rspot_id"] > 0)]
        own = merged.groupby("rspot_id", as_index=False).agg(quantity=("density_prime", "sum"))
        sums.append(own.assign(sample_id=member.sample_id))
    return tables | {"quantities": pd.concat(sums, ignore_index=True)}


def lies_as_built(db: Database, sample_id: int, size: float) -> bool:
    """Whether the positions in the table `rspots` are those of the sample's spots as they are."""
    gap = db.value(
        "select median(abs(members.x - rspots.x) + abs(members.y - rspots.y)) "
        "from rspot_members as members join rspots using (rspot_id) where sample_id = ?",
        sample_id,
    )
    return gap is not None and gap < size


def _in_rsample(
    points: np.ndarray, sample_id: int | None, members: Sequence[Member]
) -> np.ndarray | None:
    """Positions on a sample that was the Rsample once, if it is still a member."""
    member = next((each for each in members if each.sample_id == sample_id), None)
    if member is None or member.matches is None or not len(points):
        return points if member else None
    return Warp(member.matches[1], member.matches[0], members[0].size)(points)


def _pins(db: Database, members: Sequence[Member]) -> np.ndarray:
    """The id, x and y of the edited Rspots. Those on a scan that has moved since are forgotten."""
    found, size = [np.zeros((0, 3))], members[0].size
    for sample_id, own in db.frame("from pinned_rspots order by rspot_id").groupby("rsample_id"):
        points = _in_rsample(own[["x", "y"]].to_numpy(float), sample_id, members)
        has_its_spots = db.value(
            "select bool_and(code is not null) from rspot_members where sample_id = ?", sample_id
        )
        if points is not None and (has_its_spots or lies_as_built(db, sample_id, size)):
            found.append(np.column_stack([own["rspot_id"], points]))
        else:
            db.execute("delete from pinned_rspots where rsample_id = ?", sample_id)
    return np.vstack(found)


def _restore_ids(db: Database, members: Sequence[Member], tables: Tables) -> None:
    """An Rspot at the place of one that was edited has that one's id, and so its annotations."""
    if not len(pins := _pins(db, members)):
        return
    points = tables["rspots"][["x", "y"]].to_numpy(float)
    near = closest(points, pins[:, 1:], SAME_PLACE * members[0].size)
    old = tables["rspots"]["rspot_id"].to_numpy()
    ids, wanted = old.copy(), pins[near != NONE, 0].astype(int)
    displaced = np.isin(ids, wanted)
    displaced[near[near != NONE]] = False
    last_id = max(db.value("select last_rspot_id from csd_state"), old.max(initial=0))
    ids[displaced] = last_id + 1 + np.arange(displaced.sum())
    ids[near[near != NONE]] = wanted
    for frame in tables.values():
        frame["rspot_id"] = ids[np.searchsorted(old, frame["rspot_id"])]
