"""The tables of Rspots that are measured on the images, part by part."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from o2pdb.building.channels import Channel
from o2pdb.building.corrections import Corrections, Decision
from o2pdb.building.geometry import Geometry
from o2pdb.building.parts import Parts
from o2pdb.building.tables import tables_of_parts
from o2pdb.consensus.bells import AT, XX, XY
from o2pdb.consensus.pattern import Pattern
from o2pdb.errors import warn
from o2pdb.matching.pspots import NONE
from o2pdb.store.database import Database, Tables


def consensus_tables(
    db: Database,
    corrections: Corrections,
    geometry: Geometry,
    channels: Sequence[Channel],
    pattern: Pattern,
    parts: Parts,
    groups: Sequence[np.ndarray],
    known_ids: np.ndarray,
) -> tuple[Tables, np.ndarray]:
    """The tables, and each part's Rspot or 0. `groups` holds the part of each member's spots."""
    members = geometry.members
    predicted = [geometry.from_canvas(member, pattern.bells[:, AT]) for member in members]
    usual = [points.copy() for points in predicted]
    decisions = corrections.follow_pairs(members, groups)
    _move_to_partners(decisions, geometry, channels, groups, predicted)
    tables, heads, ids = tables_of_parts(db, members, parts, groups, predicted, known_ids)
    measured = np.array(predicted)[:, heads]
    measured[[not geometry.has_scan(member) for member in members]] = np.nan
    warp_x, warp_y = measured.reshape(-1, 2).T
    rows = tables["rspot_members"].assign(warp_x=warp_x, warp_y=warp_y)
    if broken := [d for d in decisions if not d.is_pair and d.part not in groups[d.row]]:
        keys = [(members[each.row].sample_id, ids[each.part]) for each in broken]
        rows["is_rejected"] = rows.set_index(["sample_id", "rspot_id"]).index.isin(keys)
    shapes = _shapes(geometry, pattern).assign(is_placed=parts.sources == NONE)
    tables["rspot_shapes"] = shapes.iloc[heads].assign(rspot_id=ids[heads])
    tables["rspot_members"] = rows
    if decisions:
        tables["moved_parts"] = _moved_parts(geometry, pattern, usual, predicted)
    if len(parts.retired):
        tables["rspot_parts"] = _part_rows(geometry, parts, shapes, ids, groups, predicted)
    return tables, ids


def _shapes(geometry: Geometry, pattern: Pattern) -> pd.DataFrame:
    """The bells' SDs in the Rsample's pixels."""
    ends = geometry.from_canvas(geometry.members[0], geometry.layout.canvas.mesh.points[[0, -1]])
    scale = np.hypot(*(ends[1] - ends[0])) / np.hypot(*geometry.layout.canvas.mesh.points[-1])
    return pd.DataFrame(scale * np.sqrt(pattern.bells[:, XX:XY]), columns=["sx", "sy"])


def _part_rows(
    geometry: Geometry,
    parts: Parts,
    shapes: pd.DataFrame,
    ids: np.ndarray,
    groups: Sequence[np.ndarray],
    predicted: Sequence[np.ndarray],
) -> pd.DataFrame:
    """For each member, a row for each retired part."""
    common = shapes.assign(x=parts.points[:, 0], y=parts.points[:, 1])
    common["rspot_id"] = pd.arrays.IntegerArray(ids, ids == 0)
    return pd.concat(
        common.assign(
            sample_id=member.sample_id,
            part_nbr=common.index + 1,
            spot_nbr=pd.Series(member.spot_nbrs, group, "Int64")[group != NONE],
            warp_x=points[:, 0],
            warp_y=points[:, 1],
        ).iloc[parts.retired]
        for member, group, points in zip(geometry.members, groups, predicted, strict=True)
    )


def _move_to_partners(
    decisions: Sequence[Decision],
    geometry: Geometry,
    channels: Sequence[Channel],
    groups: Sequence[np.ndarray],
    predicted: Sequence[np.ndarray],
) -> None:
    """Measure a part at the spot that the user paired it with, changing `predicted` in place.

    An Rspot that was made for that stray spot, which the other gel lacks, takes its place.
    """
    members, guides = geometry.members, {each.sample_id: each.guide_id for each in channels}
    gels = [guides.get(member.sample_id, member.sample_id) for member in members]
    moves = [d for d in decisions if d.is_pair and gels[d.row] != gels[d.base]]  # none in one gel

    def parts_at(move: Decision) -> np.ndarray:
        distances = np.hypot(*(predicted[move.row] - move.point).T)
        return np.flatnonzero(distances < members[move.row].size)

    for move in moves:
        strays = np.setdiff1d(parts_at(move), [*groups[move.base], *groups[move.row]])
        for gel, points in zip(gels, predicted, strict=True):
            if gel == gels[move.row]:
                points[strays], points[move.part] = points[move.part].copy(), move.point
    for move in moves:
        if len(parts_at(move)) > 1:
            warn(
                f"{move.words} puts two Rspots on one spot, whose volume they share. "
                "Pair the other one with its own spot, or merge them"
            )


def _moved_parts(
    geometry: Geometry,
    pattern: Pattern,
    usual: Sequence[np.ndarray],
    predicted: Sequence[np.ndarray],
) -> pd.DataFrame:
    frames = []
    for member, before, after in zip(geometry.members, usual, predicted, strict=True):
        moved = np.flatnonzero((before != after).any(axis=1) & geometry.has_scan(member))
        steps = geometry.to_canvas(member, after[moved]) - pattern.bells[moved, AT]
        rows = pd.DataFrame(steps, columns=["dx", "dy"])
        frames.append(rows.assign(sample_id=member.sample_id, part_nbr=moved + 1))
    return pd.concat(frames)
