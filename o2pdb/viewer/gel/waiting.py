"""The edits that no run has applied yet, and the alignment and outlines that they will give."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from o2pdb.building.parts import REMOVED, SPLIT
from o2pdb.consensus.alignment.landmarks import through_landmarks
from o2pdb.consensus.bells import AT, PEAK, round_bells
from o2pdb.consensus.outlines import outlines
from o2pdb.consensus.pattern import piece_bells
from o2pdb.editing.catalogue import applied_by
from o2pdb.editing.draft import Draft
from o2pdb.editing.kinds import rspots
from o2pdb.editing.log import Edit, read_edits
from o2pdb.editing.positions import cloud_of
from o2pdb.matching.pspots import NONE
from o2pdb.store.database import Database
from o2pdb.store.ledger import ALL_SAMPLES
from o2pdb.study.canvas import Layout, Outlines, read_layout, read_outlines, read_pattern

_LEAST_HEIGHT = 3  # in noise SDs, of an added spot, so that it shows


def waiting(db: Database, kinds: Sequence[str], stage: str, sample_id: int) -> list[Edit]:
    """The edits that were made since the step that applies them was done."""
    since = db.value(
        "select coalesce(max(edit_nbr), 0) from edits where made_at < (select finished_at "
        "from steps where stage = ? and error is null and sample_id = ?)",
        stage,
        sample_id,
    )
    return [edit for edit in read_edits(db, kinds) if edit.number > since]


def waiting_landmarks(db: Database, rsample_id: int, sample_id: int) -> np.ndarray:
    """A row of r_x, r_y, s_x and s_y for each."""
    rows = [
        [*edit.parameters["r"], *edit.parameters["s"]]
        for edit in waiting(db, applied_by("landmark"), "landmark", sample_id)
        if (edit.rsample_id, edit.sample_id) == (rsample_id, sample_id) and "r" in edit.parameters
    ]
    return np.reshape(rows, (-1, 4)).astype(float)


def coming_layout(db: Database, rsample_id: int, sample_id: int) -> Layout | None:
    """Of these two scans, bent as the next build will bend it; None unless both are placed."""
    layout = read_layout(db, [rsample_id, sample_id])
    if not layout or not layout.holds(rsample_id, sample_id):
        return None
    if not len(marks := waiting_landmarks(db, rsample_id, sample_id)):
        return layout
    own, on_canvas = (
        layout.placements[sample_id],
        layout.placements[rsample_id].mesh.back(marks[:, :2]),
    )
    mesh, _ = through_landmarks(own.mesh, on_canvas, marks[:, 2:], layout.canvas.sigma)
    return replace(layout, placements={**layout.placements, sample_id: replace(own, mesh=mesh)})


def coming_outlines(db: Database, rsample_id: int) -> tuple[Outlines, list[int]]:
    """Also the ids of those that will change. New Rspots have negative ids for now."""
    edits = waiting(db, list(rspots.KINDS), "build", ALL_SAMPLES)
    edits = [edit for edit in edits if edit.rsample_id == rsample_id]
    if not edits or not (layout := read_layout(db, [rsample_id])) or not layout.holds(rsample_id):
        return read_outlines(db), []
    mesh = layout.placements[rsample_id].mesh
    pattern, ids = read_pattern(db, layout.canvas)
    draft = _draft(mesh(pattern.bells[:, AT]), pattern.wholes, ids, cloud_of(db, rsample_id).size)
    before = draft.heads.copy()
    for edit in edits:
        at, into = (np.reshape(edit.parameters.get(name, []), (-1, 2)) for name in ("at", "into"))
        if (named := draft.named_by(at)) is not None:
            rspots.KINDS[edit.kind].apply(edit, draft, named, into)
    parts, new = draft.finished(), draft.points[len(ids) :]
    placed = round_bells(mesh.back(new) if len(new) else new, pattern.sigma)
    x, y = np.clip(placed[:, AT].round(), 0, np.array(pattern.flat.shape[::-1]) - 1).astype(int).T
    placed[:, PEAK] = np.maximum(pattern.flat[y, x], _LEAST_HEIGHT * pattern.noise)
    bells = np.vstack([pattern.bells, placed])
    for whole, pieces in parts.pieces():
        if pieces.max() >= len(ids):
            bells[pieces] = piece_bells(bells[whole], bells[pieces, AT])
    edited = replace(pattern, bells=bells, wholes=parts.wholes)
    heads, lines = outlines(edited, np.maximum(parts.heads + 1, 0))
    known = np.append(ids, np.zeros(len(new), int))
    names = np.where(known > 0, known, -1 - np.arange(len(known)))
    touched = parts.heads[parts.heads != np.append(before, np.full(len(new), NONE))]
    counts = np.repeat(np.arange(len(lines)), list(map(len, lines)))
    points = np.vstack([np.zeros((0, 2)), *lines])
    return Outlines(names[heads - 1], points, counts), names[touched[touched >= 0]].tolist()


def _draft(points: np.ndarray, wholes: np.ndarray, ids: np.ndarray, spot_size: float) -> Draft:
    """As the last build left it. `ids` has each part's Rspot, or 0."""
    draft = Draft(points, spot_size)
    _, firsts, which = np.unique(ids, return_index=True, return_inverse=True)
    draft.heads, draft.wholes = np.where(ids > 0, firsts[which], REMOVED), wholes.copy()
    draft.heads[wholes[wholes != NONE]] = SPLIT
    return draft
