"""All that is drawn on one sample, or on the fused image."""

import numpy as np
import pandas as pd

from o2pdb.editing.catalogue import applied_by
from o2pdb.store.database import Database
from o2pdb.study.canvas import read_doubts, read_layout
from o2pdb.viewer.gel.masks import regions
from o2pdb.viewer.gel.waiting import coming_layout, coming_outlines, waiting
from o2pdb.viewer.gel.warps import FUSED, grids
from o2pdb.viewer.tables import Answer, packed, table


def layer(db: Database, sample_id: int) -> Answer:
    rsample_id = db.value("select rsample_id from csd_state")
    link = (rsample_id, sample_id)
    spots = """
        select spot_nbr, spots.x, spots.y, area, density_prime, spots.sx, spots.sy,
            mer_x1, mer_y1, boundary, coalesce(members.rspot_id, parts.rspot_id) as rspot_id, code
        from spots
        left join rspot_members as members using (sample_id, spot_nbr)
        left join rspot_parts as parts using (sample_id, spot_nbr)
        where sample_id = ? and spots.x + spots.y is not null order by spot_nbr
    """
    members = """
        select rspot_id, coalesce(warp_x, x) as x, coalesce(warp_y, y) as y, code, is_present,
            is_masked
        from rspot_members
        join (select rspot_id, is_present, is_masked from member_values where sample_id = $1)
            using (rspot_id)
        where sample_id = $1 and x + y is not null order by rspot_id
    """
    pairs = """
        select r_spot_nbr, s_spot_nbr, code, landmark_nbr, dp, dl from pspots
        where rsample_id = ? and sample_id = ? order by pspot_nbr
    """
    marks = """
        select landmark_nbr, r_x, r_y, s_x, s_y, is_given from landmarks
        where rsample_id = ? and sample_id = ? order by landmark_nbr
    """
    corners = """
        select try_cast(arg_min(value, list_position(['edit', 'sheet', 'import'], origin)) as int)
        from sample_fields where sample_id = ? and name similar to ? || '[xy][12]'
        group by name order by right(name, 1), name
    """
    bands = """
        select x, y, band_nbr::varchar as words, false as is_weight from lane_bands
        where sample_id = $1
        union all
        select x, y, format('{:g} kDa', mw_kda), true from ladder_bands
        join samples on name = sample where sample_id = $1 and why_unused is null
    """
    places = _on_canvas(db, rsample_id) if sample_id == FUSED else db.frame(members, sample_id)
    return {
        "spots": table(db.frame(spots, sample_id)),
        "members": table(places),
        "pairs": table(db.frame(pairs, *link)),
        "landmarks": table(db.frame(marks, *link)),
        "waiting": [
            edit.parameters
            for edit in waiting(db, applied_by("landmark"), "landmark", sample_id)
            if (edit.rsample_id, edit.sample_id) == link
        ],
        "window": (sample_id == FUSED and _around(places))
        or [value for (value,) in db.rows(corners, sample_id, "cw")]
        or db.value(
            "select [cwx1, cwy1, cwx2, cwy2] from accessions where sample_id = ?", sample_id
        ),
        "wedge": [value for (value,) in db.rows(corners, sample_id, "cal_cw")],
        "grids": grids(db, rsample_id, sample_id),
        "outlines": _outlines(db, rsample_id, sample_id),
        "doubts": read_doubts(db, [sample_id])[sample_id].tolist(),
        "mask": regions(db, sample_id),
        "waiting_masks": [
            {"kind": edit.kind, "polygon": edit.parameters["polygon"]}
            for edit in waiting(db, applied_by("segment"), "segment", sample_id)
            if edit.sample_id == sample_id
        ],
        "bands": table(db.frame(bands, sample_id)),
    }


def _around(places: pd.DataFrame) -> list[float]:
    """The fused image has wide, empty margins."""
    if places.empty:
        return []
    low, high = places[["x", "y"]].agg(["min", "max"]).to_numpy(float)
    margin = 0.04 * (high - low) + 10
    return [*(low - margin).tolist(), *(high + margin).tolist()]


def _on_canvas(db: Database, rsample_id: int) -> pd.DataFrame:
    places = db.frame("select rspot_id, x, y, true as is_present from rspots order by rspot_id")
    if (layout := read_layout(db, [rsample_id])) and layout.holds(rsample_id):
        places[["x", "y"]] = layout.placements[rsample_id].mesh.back(places[["x", "y"]].to_numpy())
    return places


def _outlines(db: Database, rsample_id: int, sample_id: int) -> Answer | None:
    """The Rspots' closed lines on this scan. Their points are x and y as little-endian floats."""
    layout = coming_layout(db, rsample_id, sample_id) or read_layout(db, [sample_id])
    if not layout or not (sample_id == FUSED or layout.holds(sample_id)):
        return None
    shared, edited = coming_outlines(db, rsample_id)
    placement = layout.placements.get(sample_id)
    return {
        "rspot_ids": shared.rspot_ids.tolist(),
        "edited": edited,
        "counts": np.bincount(shared.lines).tolist(),
        "points": packed(shared.on(db, sample_id, placement) if placement else shared.points),
    }
