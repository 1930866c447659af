"""The rows of `rspots` and `rspot_members`, for either way of building them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from o2pdb.building.ids import inherited_ids, restore_pinned_ids
from o2pdb.building.members import EP, MEMBER_CODES, Member
from o2pdb.building.parts import Parts
from o2pdb.matching.pspots import NONE
from o2pdb.store.database import Database, Tables


def rspot_tables(
    db: Database,
    members: Sequence[Member],
    centres: np.ndarray,
    groups: Sequence[np.ndarray],
    predicted: Sequence[np.ndarray],
    known_ids: np.ndarray | None = None,
) -> tuple[Tables, np.ndarray]:
    """Give ids to the Rspots at `centres`, and list each in each member.

    `groups` holds for each member the Rspot (or NONE) of each of its spots, and `predicted` where
    each Rspot lies in it. Also returns the order that sorts the Rspots by id, as the tables do.
    """
    shape = (len(members), len(centres))
    points = np.array(predicted)
    spot_nbrs = np.zeros(shape, np.int32)
    codes = np.full(shape, EP, np.int8)
    for row, (member, group) in enumerate(zip(members, groups, strict=True)):
        own = group != NONE
        points[row, group[own]] = member.points[own]
        spot_nbrs[row, group[own]] = member.spot_nbrs[own]
        codes[row, group[own]] = member.codes[own]
    ids = inherited_ids(db, members, points, codes != EP, known_ids)
    order = np.argsort(ids)
    ids = ids[order]
    points, spot_nbrs, codes = points[:, order], spot_nbrs[:, order], codes[:, order]
    x, y = centres[order].T
    rows = {
        "sample_id": np.repeat([member.sample_id for member in members], len(ids)),
        "rspot_id": np.tile(ids, len(members)),
        "spot_nbr": pd.arrays.IntegerArray(spot_nbrs.ravel(), codes.ravel() == EP),
        "code": pd.Categorical.from_codes(codes.ravel(), MEMBER_CODES),
        "x": points[..., 0].ravel(),
        "y": points[..., 1].ravel(),
    }
    return {
        "rspots": pd.DataFrame({"rspot_id": ids, "x": x, "y": y, "is_erspot": codes[0] == EP}),
        "rspot_members": pd.DataFrame(rows),
    }, order


def tables_of_parts(
    db: Database,
    members: Sequence[Member],
    parts: Parts,
    groups: Sequence[np.ndarray],
    predicted: Sequence[np.ndarray],
    known_ids: np.ndarray | None = None,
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
        None if known_ids is None else known_ids[shown],
    )
    restore_pinned_ids(db, members, tables, parts.points[parts.retired])
    ids = np.zeros(len(shown) + 1, int)
    ids[order] = tables["rspots"]["rspot_id"]
    return tables, shown[order], ids[parts.rspots]
