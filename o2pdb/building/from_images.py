"""The build method for images: define the Rspots once, on the fused image of all gels."""

from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np
import pandas as pd

from o2pdb.building.channels import Channel
from o2pdb.building.corrections import Corrections
from o2pdb.building.earlier import Earlier
from o2pdb.building.finding import find, only_where_changed
from o2pdb.building.geometry import Geometry, with_landmarks
from o2pdb.building.measured_parts import consensus_tables
from o2pdb.building.members import read_members
from o2pdb.building.parts import Parts
from o2pdb.consensus.bells import AT, round_bells
from o2pdb.consensus.fusion import Fusion
from o2pdb.consensus.pattern import Pattern, piece_bells
from o2pdb.consensus.seeds import seeds_of
from o2pdb.consensus.templates import settle
from o2pdb.matching.pspots import NONE, all_but
from o2pdb.store.database import Database, Tables
from o2pdb.store.ledger import hash_values
from o2pdb.study.canvas import Layout, pattern_tables, read_layout
from o2pdb.study.smile import smile_tables


def build_consensus(
    db: Database,
    sample_ids: Sequence[int],
    channels: Sequence[Channel],
    corrections: Corrections,
    executor: Executor,
    *,
    threshold: float,
) -> Tables:
    """The first of `sample_ids` is the Rsample. `channels` are those that have a scan."""
    aligned = read_layout(db, stage="align")
    assert aligned
    layout, is_changed = with_landmarks(db, aligned, sample_ids[0])
    members = read_members(db, sample_ids, executor, layout)
    geometry, canvas = Geometry(layout, members), layout.canvas
    fusion, seeds, own_spots = find(db, geometry, channels, threshold, executor)
    if is_changed.any():
        _, before, _ = find(db, Geometry(aligned, members), channels, threshold, executor)
        seeds = only_where_changed(before, seeds, is_changed, canvas)

    alignment = db.value("select output_hash from steps where stage = 'align'")
    basis = hash_values(alignment, sorted(sample_ids), threshold)
    earlier = Earlier(db, basis)
    lost = earlier.lost_seeds(geometry, seeds[:, AT])
    seeds = np.vstack([seeds, round_bells(lost, canvas.sigma)])
    pattern, parts = _edited(fusion, seeds[np.lexsort(seeds[:, AT].T)], geometry, corrections)

    groups = _groups(geometry, own_spots, pattern, parts)
    known_ids = earlier.ids_at(geometry, pattern.bells[:, AT])
    tables, ids = consensus_tables(
        db, corrections, geometry, channels, pattern, parts, groups, known_ids
    )
    tables |= earlier.tables(pattern.bells[parts.shown, AT], ids[parts.shown])
    tables |= pattern_tables(pattern, ids, basis) | layout.tables("build")
    tables |= smile_tables(db, sample_ids[0])
    return tables | {"doubtful_boxes": _doubtful_boxes(layout, channels)}


def _edited(
    fusion: Fusion, seeds: np.ndarray, geometry: Geometry, corrections: Corrections
) -> tuple[Pattern, Parts]:
    rsample, sigma = geometry.members[0], geometry.layout.canvas.sigma
    found, flat = settle(fusion, seeds, sigma)
    parts = corrections.parts(geometry.members, geometry.from_canvas(rsample, found[:, AT]))
    placed = round_bells(geometry.to_canvas(rsample, parts.points[len(found) :]), sigma)
    bells = np.vstack([found, placed])
    if (is_added := parts.wholes[len(found) :] == NONE).any():
        # The user gave their centres, and the image gives their shapes. No centre moves for them.
        centres = bells[:, AT].copy()
        bells[parts.wholes == NONE], flat = settle(
            fusion, np.vstack([seeds, placed[is_added]]), sigma
        )
        bells[:, AT] = centres
    for whole, pieces in parts.pieces():
        bells[pieces] = piece_bells(bells[whole], bells[pieces, AT])
    return Pattern(flat, fusion.noise, sigma, bells, parts.wholes), parts


def _groups(
    geometry: Geometry, own_spots: Sequence[np.ndarray], pattern: Pattern, parts: Parts
) -> list[np.ndarray]:
    """For each member, the part of each own spot. Without a scan, its pairs come first."""
    groups: list[np.ndarray] = []
    for member, points in zip(geometry.members, own_spots, strict=True):
        group = np.full(len(points), NONE)
        if groups and not geometry.has_scan(member):
            group = np.append(groups[0], NONE)[member.placed.group]
        free = group == NONE
        vacant = np.intersect1d(all_but(group, len(parts.heads)), np.flatnonzero(parts.is_fitted))
        own = seeds_of(points[free], pattern.bells[vacant], pattern.sigma)
        group[free] = np.append(vacant, NONE)[own]
        groups.append(group)
    return groups


def _doubtful_boxes(layout: Layout, channels: Sequence[Channel]) -> pd.DataFrame:
    rows = []
    for channel in channels:
        window = channel.source.reading.window
        boxes = layout.placements[channel.sample_id].doubtful_boxes()
        boxes = np.clip(boxes.round(), window[:2] * 2, window[2:] * 2).astype(int)
        rows += [(channel.sample_id, n, *box) for n, box in enumerate(boxes, 1)]
    return pd.DataFrame(rows, columns=["sample_id", "region_nbr", "x1", "y1", "x2", "y2"])
