"""The CmpSpots method: spots are paired by their offsets from the nearest landmark."""

from typing import Any

import numpy as np
import pandas as pd

from o2pdb.kernels.jit import kernel
from o2pdb.kernels.neighbours import nearest
from o2pdb.matching.assignment import take_best
from o2pdb.matching.landmarks import positions
from o2pdb.matching.pspots import (
    AP,
    CODE,
    NONE,
    PP,
    R_INDEX,
    S_INDEX,
    SP,
    US,
    pass_counts,
    pspot_frame,
)


def pair(
    r_spots: pd.DataFrame,
    s_spots: pd.DataFrame,
    landmarks: pd.DataFrame,
    *,
    thr_sp: float = 5.0,
    thr_pp: float = 10.0,
    alternate_landmarks: int = 3,
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return the Pspots, and the SPF's parameters and counts."""
    marks = np.stack(positions(landmarks))
    r_marks, s_marks = marks
    r, s = (np.ascontiguousarray(spots[["x", "y"]], float) for spots in (r_spots, s_spots))
    _, r_sets = nearest(r_marks, r, 1 + alternate_landmarks)
    _, s_sets = nearest(s_marks, s, 1 + alternate_landmarks)
    limits = (effective_radii(marks), thr_sp, thr_pp)

    paired, r_rest, s_rest = _pair_within_sets(r, s, marks, r_sets, s_sets, thr_pp)
    primary, _ = _label(r, s, marks, paired, np.vstack([r_rest, s_rest]), *limits)

    # Secondary pairing: AP and US spots try again, from the adjacent landmarks too.
    r_free, s_free = r_rest[:, R_INDEX].copy(), s_rest[:, S_INDEX].copy()
    offers, dp = _offers(r, s, r_marks, s_marks, r_free, s_free, r_sets, s_sets, thr_pp)
    upgraded = offers[take_best(offers[:, R_INDEX], offers[:, S_INDEX], dp)]
    r_rest = r_rest[~np.isin(r_free, upgraded[:, R_INDEX])]
    s_rest = s_rest[~np.isin(s_free, upgraded[:, S_INDEX])]
    paired = np.vstack([paired, upgraded])
    links, distances = _label(r, s, marks, paired, np.vstack([r_rest, s_rest]), *limits)

    summary = {"thr_sp": thr_sp, "thr_pp": thr_pp, "alternate_landmarks": alternate_landmarks}
    summary |= pass_counts("primary", primary[:, CODE])
    return pspot_frame(r_spots, s_spots, landmarks, links, distances), summary


def effective_radii(marks: np.ndarray) -> np.ndarray:
    """Half of each landmark's distance to the next, in whichever sample that is shorter."""
    gaps = [nearest(own, own, 2)[0][:, 1:].min(axis=1, initial=np.inf) for own in marks]
    return np.minimum(*gaps) / 2


def _pair_within_sets(
    r: np.ndarray,
    s: np.ndarray,
    marks: np.ndarray,
    r_sets: np.ndarray,
    s_sets: np.ndarray,
    limit: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Primary pairing: nearest neighbours, both ways, in the set of each spot's nearest landmark.

    Returns rows (r index, s index, landmark) of the pairs, and of the other spots of each side.
    """
    r_marks, s_marks = marks
    r_set, s_set = r_sets[:, 0].copy(), s_sets[:, 0].copy()
    r_offsets, s_offsets = r - r_marks[r_set], s - s_marks[s_set]
    r_choice = _nearest_in_set(r_offsets, r_set, s_offsets, s_set, limit)
    s_choice = _nearest_in_set(s_offsets, s_set, r_offsets, r_set, limit)
    r_all, s_all = np.arange(len(r)), np.arange(len(s))
    r_mutual = (r_choice != NONE) & (s_choice[r_choice] == r_all)
    s_mutual = np.isin(s_all, r_choice[r_mutual])
    r_rows = np.column_stack([r_all, r_choice, r_set])
    s_rows = np.column_stack([s_choice, s_all, s_set])
    return r_rows[r_mutual], r_rows[~r_mutual], s_rows[~s_mutual]


def _label(
    r: np.ndarray,
    s: np.ndarray,
    marks: np.ndarray,
    paired: np.ndarray,
    rest: np.ndarray,
    radii: np.ndarray,
    thr_sp: float,
    thr_pp: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Give each row (r index, s index, landmark) its code, dP and dL."""
    r_marks, s_marks = marks
    r_index, s_index, landmark = np.vstack([paired, rest]).T
    r_offset = np.where(r_index[:, None] == NONE, np.nan, r[r_index] - r_marks[landmark])
    s_offset = np.where(s_index[:, None] == NONE, np.nan, s[s_index] - s_marks[landmark])
    dp = np.hypot(*(r_offset - s_offset).T)
    dl = np.fmin(np.hypot(*r_offset.T), np.hypot(*s_offset.T))
    is_pair = np.arange(len(dp)) < len(paired)
    is_sure = is_pair & (dl <= radii[landmark]) & (dp <= thr_sp)
    code = np.select([is_sure, is_pair, dp <= thr_pp], [SP, PP, AP], US)
    return np.column_stack([r_index, s_index, code, landmark]), np.column_stack([dp, dl])


@kernel
def _nearest_in_set(
    own: np.ndarray, own_set: np.ndarray, other: np.ndarray, other_set: np.ndarray, limit: float
) -> np.ndarray:
    choice = np.full(len(own), NONE)
    for i in range(len(own)):
        least = np.inf
        for j in range(len(other)):
            if other_set[j] == own_set[i]:
                dp = np.hypot(own[i, 0] - other[j, 0], own[i, 1] - other[j, 1])
                if dp <= limit and dp < least:
                    least, choice[i] = dp, j
    return choice


@kernel
def _offers(
    r: np.ndarray,
    s: np.ndarray,
    r_marks: np.ndarray,
    s_marks: np.ndarray,
    r_free: np.ndarray,
    s_free: np.ndarray,
    r_sets: np.ndarray,
    s_sets: np.ndarray,
    limit: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Each two free spots that a landmark of both brings within `limit`, in the set of least dL."""
    found = [(0, 0, 0, 0.0) for _ in range(0)]  # empty, with a type that numba can infer
    for i in r_free:
        for j in s_free:
            least_dl, offer = np.inf, (i, j, 0, 0.0)
            for k in r_sets[i]:
                r_dx, r_dy = r[i, 0] - r_marks[k, 0], r[i, 1] - r_marks[k, 1]
                s_dx, s_dy = s[j, 0] - s_marks[k, 0], s[j, 1] - s_marks[k, 1]
                if abs(r_dx - s_dx) > limit or abs(r_dy - s_dy) > limit or k not in s_sets[j]:
                    continue
                dp = np.hypot(r_dx - s_dx, r_dy - s_dy)
                dl = min(np.hypot(r_dx, r_dy), np.hypot(s_dx, s_dy))
                if dp <= limit and dl < least_dl:
                    least_dl, offer = dl, (i, j, k, dp)
            if least_dl < np.inf:
                found.append(offer)
    offers, distances = np.empty((len(found), 3), np.int64), np.empty(len(found))
    for row in range(len(found)):
        offers[row, 0], offers[row, 1], offers[row, 2], distances[row] = found[row]
    return offers, distances
