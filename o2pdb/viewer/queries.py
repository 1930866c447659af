"""The numbers that the page shows."""

import base64
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from o2pdb.analysis.compare import SIGNIFICANT, Request, compare, usual_requests
from o2pdb.analysis.design.question import PLAIN
from o2pdb.analysis.differences import TESTS
from o2pdb.editing.catalogue import applied_by
from o2pdb.editing.kinds.rspots import why_fixed
from o2pdb.editing.log import Edit, read_edits
from o2pdb.exporters.tables.tabular import plain_rows
from o2pdb.lcms import KIND
from o2pdb.pipeline import scheduler
from o2pdb.pipeline.status import status_frame
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.store.ledger import ALL_SAMPLES
from o2pdb.study.canvas import read_doubts, read_layout, read_outlines
from o2pdb.study.survey import survey
from o2pdb.viewer.masks import regions
from o2pdb.viewer.warps import grids
from o2pdb.workspace.folder import Folder

Answer = dict[str, Any]
_DRAWN_KINDS = applied_by("accession", "segment", "landmark")  # which show before they are applied
_MOST_DOUBTS = 25  # of each sort


def table(frame: pd.DataFrame) -> Answer:
    return {"columns": list(frame.columns), "rows": plain_rows(frame)}


def project(folder: Folder, db: Database) -> Answer:
    samples = f"""
        select sample_id as id, name, conditions,
            sample_id in (select sample_id from excluded_samples) as is_excluded,
            sample_id in (select sample_id from spots where x is not null)
                or width is not null as has_positions,
            samples.kind = '{KIND}' as is_lcms
        from samples
        left join accessions using (sample_id)
        left join (
            select sample as name, string_agg(condition, ', ' order by condition) as conditions
            from sample_conditions group by sample
        ) using (name)
        where not is_removed order by sample_id
    """
    own_pairs = f"""
        select count(*) from steps join samples using (sample_id)
        where stage = 'landmark' and not is_imported and kind <> '{KIND}'
    """
    usual, rsample_id = _plain_requests(db), db.value("select rsample_id from csd_state")
    return {
        "name": folder.root.resolve().name,
        "rsample_id": rsample_id,
        "is_current": db.value("select is_current from csd_state"),
        "results_at": db.value("select max(finished_at) from steps"),
        "drawn_edits": [edit.description for edit in read_edits(db, _DRAWN_KINDS)],
        "waiting": [
            {"kind": edit.kind, "sample_id": edit.sample_id, **edit.parameters}
            for edit in _waiting(db, applied_by("pair", "build"), "build", ALL_SAMPLES)
            if edit.rsample_id == rsample_id
        ],
        "why_fixed": why_fixed(db),
        "has_own_pairs": bool(db.value(own_pairs)),
        "has_scans": bool(db.value("select count(file) from samples where kind = 'gel'")),
        "conditions": [name for (name,) in db.rows("select name from conditions order by 1")],
        "usual": list(usual[0].conditions) if usual else [],
        "tests": TESTS,
        "samples": table(db.frame(samples)),
        "rspots": table(db.frame("from rspot_summary order by rspot_id")),
        "listed": table(db.frame("select rspot_list, rspot_id from listed_rspots order by all")),
        "edits": table(db.frame("select edit_nbr, description from edit_history order by 1 desc")),
    }


def sample(db: Database, sample_id: int) -> Answer:
    """All that is drawn on one sample, and how it lies on the Rsample."""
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
    return {
        "spots": table(db.frame(spots, sample_id)),
        "members": table(db.frame(members, sample_id)),
        "pairs": table(db.frame(pairs, *link)),
        "landmarks": table(db.frame(marks, *link)),
        "waiting": [
            edit.parameters
            for edit in _waiting(db, applied_by("landmark"), "landmark", sample_id)
            if (edit.rsample_id, edit.sample_id) == link
        ],
        "window": [value for (value,) in db.rows(corners, sample_id, "cw")]
        or db.value(
            "select [cwx1, cwy1, cwx2, cwy2] from accessions where sample_id = ?", sample_id
        ),
        "wedge": [value for (value,) in db.rows(corners, sample_id, "cal_cw")],
        "grids": grids(db, rsample_id, sample_id),
        "outlines": _outlines(db, sample_id),
        "doubts": read_doubts(db, [sample_id])[sample_id].tolist(),
        "mask": regions(db, sample_id),
        "waiting_masks": [
            {"kind": edit.kind, "polygon": edit.parameters["polygon"]}
            for edit in _waiting(db, applied_by("segment"), "segment", sample_id)
            if edit.sample_id == sample_id
        ],
        "bands": table(db.frame(bands, sample_id)),
    }


def _outlines(db: Database, sample_id: int) -> Answer | None:
    """The Rspots' closed lines on this scan. Their points are x and y as little-endian floats."""
    layout = read_layout(db, [sample_id])
    if not layout or not layout.holds(sample_id):
        return None
    shared = read_outlines(db)
    points = shared.on(db, sample_id, layout.placements[sample_id])
    return {
        "rspot_ids": shared.rspot_ids.tolist(),
        "counts": np.bincount(shared.lines).tolist(),
        "points": base64.b64encode(points.astype("<f4").tobytes()).decode(),
    }


def _waiting(db: Database, kinds: Sequence[str], stage: str, sample_id: int) -> list[Edit]:
    """The edits that were made since the step that applies them was done."""
    since = db.value(
        "select coalesce(max(edit_nbr), 0) from edits where made_at < (select finished_at "
        "from steps where stage = ? and error is null and sample_id = ?)",
        stage,
        sample_id,
    )
    return [edit for edit in read_edits(db, kinds) if edit.number > since]


def rspot(db: Database, rspot: object) -> Answer:
    (rspot_id,) = names.rspot_ids(db, [rspot])
    values = """
        select sample, condition, code, quantity, normalized, quality, saturated_share,
            sample_id, sample_id in (select sample_id from excluded_samples) as is_excluded,
            is_present, is_doubtful, is_masked
        from expression join samples on name = sample left join sample_conditions using (sample)
        where rspot_id = ? order by condition, sample_id
    """
    notes = "select annotation_nbr, name, value from rspot_annotations where rspot_id = ?"
    presence = "select n_present, n_measured from rspot_presence where rspot_id = ?"
    return {
        "values": table(db.frame(values, rspot_id)),
        "presence": table(db.frame(presence, rspot_id)),
        "annotations": table(db.frame(f"{notes} order by all", rspot_id)),
    }


def comparison(db: Database, conditions: list[str], test: str | None = None) -> Answer:
    """The options are those last used for these conditions, as in the report."""
    usual = (each for each in _plain_requests(db) if {*each.conditions} == {*conditions})
    request = next(usual, Request(())).of(conditions)
    result = compare(db, replace(request, test=test or request.test))
    said = {"name": result.name, "design": result.parameters["design"]}
    return said | {"significant": SIGNIFICANT, "table": table(result.table)}


def _plain_requests(db: Database) -> list[Request]:
    return [each for each in usual_requests(db) if each.question == PLAIN]


def review(folder: Folder, db: Database) -> Answer:
    """The samples, those in trouble first, and the matches and values that are least certain."""
    study = survey(folder, db)
    scheduler.assess(study)
    status = status_frame(study)[["sample", "state", "spots", "pairs", "problem", "warnings"]]
    count = status["warnings"].map(lambda text: text.count(";") + 1 if isinstance(text, str) else 0)
    status = status.iloc[np.lexsort([-count, status["problem"].isna()])]
    # Weighed by rank in strength, since a doubt about a faint spot matters less.
    pairs = f"""
        select sample_id, rspot_id, pspots.code, dp
        from pspots
        join (
            select sample_id, spot_nbr as s_spot_nbr,
                percent_rank() over (partition by sample_id order by density_prime) as strength
            from spots
        ) using (sample_id, s_spot_nbr)
        join (select sample_id as rsample_id, spot_nbr as r_spot_nbr, rspot_id from rspot_members)
            using (rsample_id, r_spot_nbr)
        where pspots.code in ('AP', 'PP')
        qualify row_number() over (partition by sample_id, rspot_id order by dp desc) = 1
        order by dp * strength desc, sample_id, rspot_id limit {_MOST_DOUBTS}
    """
    values = f"""
        select sample_id, rspot_id, quality from quantities where quality < 0.5
        qualify percent_rank() over (partition by sample_id order by volume) >= 0.5
        order by quality, sample_id, rspot_id limit {_MOST_DOUBTS}
    """
    return {
        "samples": table(status),
        "assumptions": status.attrs["assumptions"],
        "pairs": table(db.frame(pairs)),
        "values": table(db.frame(values)),
    }


def troubles_with_edits(db: Database) -> list[str]:
    """What the user must hear after a run: samples that failed, and edits that did not take."""
    rows = db.rows(
        "select name || ' is left out: ' || error || '.' from steps join samples using (sample_id) "
        "where error is not null union all "
        "select concat(name || ': ', message, '.') from step_warnings "
        "left join samples using (sample_id) "
        "where message like 'the edit %' or message like '%given landmarks%'"
    )
    return [message for (message,) in rows]
