"""Rspots that are measured on the images, part by part: their tables, and their sums."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from o2pdb.building.corrections import Corrections, Decision
from o2pdb.building.members import Member
from o2pdb.building.parts import Parts
from o2pdb.building.tables import tables_of_parts
from o2pdb.errors import warn
from o2pdb.matching.pspots import NONE
from o2pdb.store.database import Database, Tables

_NARROWEST = 0.7  # of the SD of the spot that was split


def consensus_tables(
    db: Database,
    corrections: Corrections,
    members: Sequence[Member],
    guide_ids: Sequence[int],
    parts: Parts,
    shapes: pd.DataFrame,
    groups: Sequence[np.ndarray],
    predicted: Sequence[np.ndarray],
) -> Tables:
    """The tables of a build. `shapes`, `groups` and `predicted` are by part."""
    shapes = _shape_pieces(parts, shapes).assign(is_placed=parts.sources == NONE)
    for member, group, places in zip(members, groups, predicted, strict=True):
        parts.pass_on(group, member.points, places)
    decisions = corrections.follow_pairs(members, groups)
    _move_to_partners(decisions, members, guide_ids, predicted)
    tables, heads, ids = tables_of_parts(db, members, parts, groups, predicted)
    warp_x, warp_y = np.vstack([points[heads] for points in predicted]).T
    rows = tables["rspot_members"].assign(warp_x=warp_x, warp_y=warp_y)
    if broken := [d for d in decisions if not d.is_pair and d.part not in groups[d.row]]:
        keys = [(members[each.row].sample_id, ids[each.part]) for each in broken]
        rows["is_rejected"] = rows.set_index(["sample_id", "rspot_id"]).index.isin(keys)
    tables["rspot_shapes"] = shapes.iloc[heads].assign(rspot_id=ids[heads])
    tables["rspot_members"] = rows
    if len(hidden := np.setdiff1d(np.flatnonzero(parts.is_fitted), heads)):
        tables["rspot_parts"] = _part_rows(members, parts, shapes, ids, groups, predicted, hidden)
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


def _part_rows(
    members: Sequence[Member],
    parts: Parts,
    shapes: pd.DataFrame,
    ids: np.ndarray,
    groups: Sequence[np.ndarray],
    predicted: Sequence[np.ndarray],
    hidden: np.ndarray,
) -> pd.DataFrame:
    """For each member, a row for each of the `hidden` parts: fitted, but the head of no Rspot."""
    common = shapes.assign(x=parts.points[:, 0], y=parts.points[:, 1])
    common["rspot_id"] = pd.arrays.IntegerArray(ids, ids == 0)
    return pd.concat(
        common.assign(
            sample_id=member.sample_id,
            part_nbr=common.index + 1,
            spot_nbr=pd.Series(member.spot_nbrs, group, "Int64")[group != NONE],
            warp_x=points[:, 0],
            warp_y=points[:, 1],
        ).iloc[hidden]
        for member, group, points in zip(members, groups, predicted, strict=True)
    )


def _shape_pieces(parts: Parts, shapes: pd.DataFrame) -> pd.DataFrame:
    """Shape the pieces of a split spot so that together they cover what it did."""
    values = shapes.to_numpy(float, copy=True)
    for whole, pieces in parts.pieces():
        offsets = parts.points[pieces] - parts.points[whole]
        between = np.maximum(-offsets.min(axis=0) * offsets.max(axis=0), 0)
        sx, sy, skew_x, skew_y, shear = values[whole]
        # The share of the variance, in x and y, that the pieces' distance does not account for.
        left_x, left_y = left = np.maximum(1 - between / np.square([sx, sy]), _NARROWEST**2)
        narrowed = np.sqrt(left) * [sx, sy]
        values[pieces] = [*narrowed, skew_x * left_x, skew_y * left_y, shear * left.min()]
    return pd.DataFrame(values, columns=shapes.columns)


def _move_to_partners(
    decisions: Sequence[Decision],
    members: Sequence[Member],
    guide_ids: Sequence[int],
    predicted: Sequence[np.ndarray],
) -> None:
    """Measure a part at the spot that the user paired it with, changing `predicted` in place."""
    # Nothing moves within one gel.
    moves = [d for d in decisions if d.is_pair and guide_ids[d.row] != guide_ids[d.base]]
    for move in moves:
        for guide_id, points in zip(guide_ids, predicted, strict=True):
            if guide_id == guide_ids[move.row]:
                points[move.part] = move.point
    for move in moves:
        distances = np.hypot(*(predicted[move.row] - move.point).T)
        if (distances < members[move.row].size).sum() > 1:
            warn(
                f"{move.words} puts two Rspots on one spot, whose volume they share. "
                "Pair the other one with its own spot, or merge them"
            )
