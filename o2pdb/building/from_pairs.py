"""The build method that needs no image: an Rspot is the spots that pairs connect."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from operator import call

import numpy as np
import pandas as pd

from o2pdb.building.corrections import Corrections
from o2pdb.building.from_features import build_from_features
from o2pdb.building.members import Member, gather_members, read_members
from o2pdb.building.tables import rspot_tables, tables_of_parts
from o2pdb.lcms import KIND
from o2pdb.store.database import Database, Tables
from o2pdb.store.spots import read_spots


def build_from_pairs(
    db: Database, sample_ids: Sequence[int], corrections: Corrections, executor: Executor
) -> Tables:
    """Return the rows of `rspots` and `rspot_members`. The first sample is the Rsample."""
    if db.value("select kind from samples where sample_id = ?", sample_ids[0]) == KIND:
        return build_from_features(db, sample_ids)
    members = read_members(db, sample_ids, executor)
    centres, groups = gather_members(members)

    def predicted(points: np.ndarray) -> list[np.ndarray]:
        return list(executor.map(call, (partial(each.from_rsample, points) for each in members)))

    # After an undo, pins remain to give ids back.
    if corrections.is_empty and not db.rows("from pinned_rspots"):
        tables, _ = rspot_tables(db, members, centres, groups, predicted(centres))
        return tables
    parts = corrections.parts(members, centres)
    for member, group in zip(members, groups, strict=True):
        parts.pass_on(group, member.placed.points, parts.points)
    corrections.follow_pairs(members, groups)
    tables, _, ids = tables_of_parts(db, members, parts, groups, predicted(parts.points))
    return tables | {"quantities": _merged_quantities(db, members, groups, ids)}


def _merged_quantities(
    db: Database, members: Sequence[Member], groups: Sequence[np.ndarray], ids: np.ndarray
) -> pd.DataFrame:
    """A merged Rspot's quantity is the sum of its spots' D′. `ids` are those of the parts."""
    sums = []
    for member, group in zip(members, groups, strict=True):
        spots = read_spots(db, member.sample_id).assign(rspot_id=np.append(ids, 0)[group])
        merged = spots[spots.duplicated("rspot_id", keep=False) & (spots["rspot_id"] > 0)]
        own = merged.groupby("rspot_id", as_index=False).agg(quantity=("density_prime", "sum"))
        sums.append(own.assign(sample_id=member.sample_id))
    return pd.concat(sums, ignore_index=True)
