"""What a user's edits mean where Rspots are measured on the images."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from o2pdb.errors import warn
from o2pdb.matching.cloud import Cloud
from o2pdb.matching.pspots import NONE
from o2pdb.pipeline.composite import Member
from o2pdb.pipeline.edited_pairs import decided_pairs, place
from o2pdb.pipeline.edited_rspots import Parts, edited_tables
from o2pdb.pipeline.stage import Tables
from o2pdb.store.database import Database
from o2pdb.store.edits import PAIR_KINDS, edits_between, read_edits
from o2pdb.store.spots import read_spots


def consensus_tables(
    db: Database,
    members: Sequence[Member],
    guide_ids: Sequence[int],
    parts: Parts,
    shapes: pd.DataFrame,
    groups: Sequence[np.ndarray],
    predicted: Sequence[np.ndarray],
) -> Tables:
    """The tables of a build. `shapes`, `groups` and `predicted` are by part."""
    shapes = shapes.assign(is_placed=parts.sources == NONE)
    rejected = _follow_pairs(db, members, guide_ids, groups, predicted)
    tables, heads, ids = edited_tables(db, members, parts, groups, predicted)
    warp_x, warp_y = np.vstack([points[heads] for points in predicted]).T
    rows = tables["rspot_members"].assign(warp_x=warp_x, warp_y=warp_y)
    if rejected.any():
        rows["is_rejected"] = rejected[:, heads].ravel() & rows["spot_nbr"].isna()
    tables["rspot_shapes"] = shapes.iloc[heads].assign(rspot_id=ids[heads])
    tables["rspot_members"] = rows
    if len(hidden := np.setdiff1d(np.arange(len(ids)), heads)):
        common = shapes.assign(x=parts.points[:, 0], y=parts.points[:, 1])
        common["rspot_id"] = pd.arrays.IntegerArray(ids, ids == 0)
        tables["rspot_parts"] = pd.concat(
            common.assign(
                sample_id=member.sample_id,
                part_nbr=common.index + 1,
                spot_nbr=pd.Series(member.spot_nbrs, group, "Int64")[group != NONE],
                warp_x=points[:, 0],
                warp_y=points[:, 1],
            ).iloc[hidden]
            for member, group, points in zip(members, groups, predicted, strict=True)
        )
    return tables


def add_up_parts(quantities: pd.DataFrame, is_ratio: bool) -> pd.DataFrame:
    """One row per Rspot. The parts of a merged one are summed; a removed one has the id 0."""
    quantities = quantities[quantities["rspot_id"] > 0]
    is_part = quantities.duplicated("rspot_id", keep=False)
    if not is_part.any():
        return quantities
    rows = []
    for rspot_id, own in quantities[is_part].groupby("rspot_id"):
        volume, quantity, error, quality, saturated = (
            own[name].to_numpy()
            for name in ("volume", "quantity", "standard_error", "quality", "saturated_share")
        )
        share = volume / volume.sum()
        total = 1 / (share / quantity).sum() if is_ratio else quantity.sum()
        rows.append(
            {
                "rspot_id": rspot_id,
                "quantity": total,
                "volume": volume.sum(),
                "standard_error": total * np.linalg.norm(share * error / quantity),
                "quality": share @ quality,
                "saturated_share": share @ saturated,
            }
        )
    return pd.concat([quantities[~is_part], pd.DataFrame(rows)]).sort_values("rspot_id")


def _follow_pairs(
    db: Database,
    members: Sequence[Member],
    guide_ids: Sequence[int],
    groups: Sequence[np.ndarray],
    predicted: Sequence[np.ndarray],
) -> np.ndarray:
    """Measure a part at the spot that the user paired it with, changing the lists in place.

    Returns, by member and part, where the user broke the pair.
    """
    edits, rsample_id = read_edits(db, PAIR_KINDS), members[0].sample_id
    rejected = np.zeros((len(members), len(predicted[0])), bool)
    for row, member in enumerate(members):
        if not (own := edits_between(edits, [rsample_id], [member.sample_id])):
            continue
        clouds = [Cloud.of(read_spots(db, each)) for each in (rsample_id, member.sample_id)]
        name = db.value("select name from samples where sample_id = ?", member.sample_id)
        moved = {}
        for (r_spot, s_spot), is_pair in decided_pairs(clouds[0], clouds[1], own).items():
            part, point = groups[0][r_spot], member.points[s_spot]
            words = f"the edit of the pair at {place(point)} in {name}"
            if part == NONE:
                warn(f"{words} changes no quantity, as that spot is in no Rspot. Add one there")
            elif not is_pair:
                rejected[row, part] = True
                if groups[row][s_spot] == part:
                    groups[row][s_spot] = NONE
            elif guide_ids[row] != guide_ids[0]:  # nothing moves within one gel
                for guide_id, points in zip(guide_ids, predicted, strict=True):
                    if guide_id == guide_ids[row]:
                        points[part] = point
                moved[part] = words
        for part, words in moved.items():
            if (np.hypot(*(predicted[row] - predicted[row][part]).T) < member.size).sum() > 1:
                warn(
                    f"{words} puts two Rspots on one spot, whose volume they share. "
                    "Pair the other one with its own spot, or merge them"
                )
    return rejected
