"""Applying a user's edits to the Rspots, for either way of building them.

What the build found are the parts. An Rspot is one part, its head, and those merged into it.
"""

from collections.abc import Sequence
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
from o2pdb.pipeline.edited_pairs import warn_not_applied
from o2pdb.pipeline.stage import Spread, Tables
from o2pdb.store.database import Database
from o2pdb.store.edits import RSPOT_KINDS, Edit, read_edits
from o2pdb.store.spots import read_spots

SAME_PLACE = 0.75  # in SDs of the Rsample's typical spot
_REMOVED, _GONE = -1, -2  # a removed part is still fitted; one that was split is not


@dataclass(frozen=True)
class Parts:
    points: np.ndarray  # in the Rsample
    heads: np.ndarray  # for each, the part that heads its Rspot; negative if it was removed
    sources: np.ndarray  # for each, its index in what the build found; NONE if the user placed it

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
    heads = np.arange(found)

    def nearest(point: np.ndarray, least_head: int, limit: float) -> int:
        distance = np.where(heads >= least_head, np.hypot(*(points - point).T), np.inf)
        return int(distance.argmin()) if distance.min(initial=np.inf) <= limit * size else NONE

    for edit in read_edits(db, RSPOT_KINDS):
        if (given := _in_rsample(edit, members)) is None:
            warn_not_applied(edit, "the sample that it was made on has left the analysis")
            continue
        at, into = given
        # One that the user removed before must not pass the edit on to its neighbour.
        named = [nearest(point, _REMOVED, SAME_SPOT) for point in at]
        if NONE in named or (heads[named] < 0).any():
            warn_not_applied(edit, "there is no Rspot there any more")
            continue
        if edit.kind == "merge-rspots" and len(set(named)) < len(named):
            warn_not_applied(edit, "they are found as one Rspot now")
        if named:
            fate = {"merge-rspots": heads[named[0]], "remove-rspot": _REMOVED}
            heads[np.isin(heads, heads[named])] = fate.get(edit.kind, _GONE)
        for point in into:
            if (there := nearest(point, _REMOVED, SAME_PLACE)) == NONE:
                points, heads = np.vstack([points, point]), np.append(heads, len(heads))
            elif heads[there] == _REMOVED:
                heads[there] = there
    kept = np.flatnonzero(heads != _GONE)
    heads = np.where(heads[kept] < 0, NONE, np.searchsorted(kept, heads[kept]))
    return Parts(points[kept], heads, np.where(kept < found, kept, NONE))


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
    _restore_ids(db, members[0], tables)
    ids = np.zeros(len(shown) + 1, int)
    ids[order] = tables["rspots"]["rspot_id"]
    return tables, shown[order], ids[parts.rspots]


def build_from_edited_pairs(db: Database, sample_ids: Sequence[int], spread: Spread) -> Tables:
    """`build_from_pairs` with the edits. A merged Rspot's quantity is the sum of its spots' D′."""
    if not read_edits(db, RSPOT_KINDS) and not db.value("select count(*) from pinned_rspots"):
        return build_from_pairs(db, sample_ids, spread)
    members = read_members(db, sample_ids, spread)
    centres, groups = gather_members(members)
    parts = edited_parts(db, members, centres)
    placed = np.flatnonzero(parts.sources == NONE)
    part_of = np.full(len(centres) + 1, NONE)
    part_of[parts.sources[parts.sources != NONE]] = np.flatnonzero(parts.sources != NONE)
    groups = [part_of[group] for group in groups]
    for member, group in zip(members, groups, strict=True):
        free = np.flatnonzero(group == NONE)  # their Rspot was split
        near = closest(
            parts.points[placed], member.placed.points[free], 2 * member.placed.tolerance
        )
        group[free] = np.append(placed, NONE)[near]
    predicted = [predict(member, parts.points) for member in members]
    tables, _, ids = edited_tables(db, members, parts, groups, predicted)
    sums = []
    for member, group in zip(members, groups, strict=True):
        spots = read_spots(db, member.sample_id).assign(rspot_id=np.append(ids, 0)[group])
        merged = spots[spots.duplicated("rspot_id", keep=False) & (spots["rspot_id"] > 0)]
        own = merged.groupby("rspot_id", as_index=False).agg(quantity=("density_prime", "sum"))
        sums.append(own.assign(sample_id=member.sample_id))
    return tables | {"quantities": pd.concat(sums, ignore_index=True)}


def _in_rsample(edit: Edit, members: Sequence[Member]) -> list[np.ndarray] | None:
    """The edit's positions `at` and `into`, which may be those of an earlier Rsample."""
    given = [np.reshape(edit.parameters.get(name, []), (-1, 2)) for name in ("at", "into")]
    member = next((each for each in members if each.sample_id == edit.rsample_id), None)
    if member is None or member.matches is None:
        return given if member else None
    warp = Warp(member.matches[1], member.matches[0], members[0].size)
    return [warp(points) if len(points) else points for points in given]


def _restore_ids(db: Database, rsample: Member, tables: Tables) -> None:
    """An Rspot at the place of one that was edited has that one's id, and so its annotations."""
    pins = db.frame("from pinned_rspots where rsample_id = ? order by rspot_id", rsample.sample_id)
    if pins.empty:
        return
    points, pinned = (each[["x", "y"]].to_numpy(float) for each in (tables["rspots"], pins))
    near = closest(points, pinned, SAME_PLACE * rsample.size)
    old = tables["rspots"]["rspot_id"].to_numpy()
    ids, wanted = old.copy(), pins["rspot_id"].to_numpy()[near != NONE]
    displaced = np.isin(ids, wanted)
    displaced[near[near != NONE]] = False
    last_id = max(db.value("select last_rspot_id from csd_state"), old.max(initial=0))
    ids[displaced] = last_id + 1 + np.arange(displaced.sum())
    ids[near[near != NONE]] = wanted
    for frame in tables.values():
        frame["rspot_id"] = ids[np.searchsorted(old, frame["rspot_id"])]
