"""The Rsample's smile, from its stored spots and mask to the row that stores it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from o2pdb.masking.mask import Cover, Mask
from o2pdb.matching.smile import Frame, find_smile, frame_of
from o2pdb.store.database import Database, Tables
from o2pdb.study.masks import read_masks
from o2pdb.study.turns import upright_signs

_FRONT_AT = np.linspace(-1.5, 1.5, 61)  # in half widths: out to where a ladder may lie
_LEAST_FRONT = 0.7  # of the gel's width


def smile_tables(db: Database, rsample_id: int) -> Tables:
    query = "select x, y from spots where sample_id = ? and x + y is not null order by spot_nbr"
    spots = db.frame(query, rsample_id).to_numpy(float)
    sigma = db.value("select max(spot_sigma) from segmentations where sample_id = ?", rsample_id)
    signs = upright_signs(db, rsample_id)
    if not sigma or not signs or not (frame := frame_of(spots)):
        return {}
    if signs[1] < 0:  # it ran upwards
        frame = replace(frame, top_y=frame.top_y + frame.height, height=-frame.height)
    mask = read_masks(db).get(rsample_id)
    front = _front(mask.unpacked(), frame) if mask else np.zeros((0, 2))
    if not (smile := find_smile(frame, spots, sigma, front)):
        return {}
    row = {"sample_id": rsample_id, **vars(frame), "has_front": bool(len(front))}
    row |= {name: getattr(smile, name).round(3).tolist() for name in ("at_top", "at_bottom")}
    return {"smile": pd.DataFrame([row])}


def _front(mask: Mask, frame: Frame) -> np.ndarray:
    """Points along the upper edge of what is masked as the front, below the middle of the spots."""
    across = frame.middle_x + frame.half_width * _FRONT_AT
    starts = np.column_stack([across, np.full(len(across), frame.top_y + frame.height / 2)])
    columns, (row, *_) = np.rint(mask.from_scan(starts)).astype(int).T
    down = 1 if frame.height > 0 else -1
    is_front = mask.covers[row::down].take(columns, axis=1, mode="clip") == Cover.FRONT
    # The strip's ends are masked alike, and reach up past the middle.
    is_seen = is_front.any(axis=0) & ~is_front[:1].any(axis=0)
    is_seen &= (columns >= 0) & (columns < mask.covers.shape[1])
    if is_seen[np.abs(_FRONT_AT) <= 1].mean() < _LEAST_FRONT:
        return np.zeros((0, 2))
    return mask.to_scan(np.column_stack([columns, row + down * is_front.argmax(axis=0)]))[is_seen]
