"""The default pairing method: warp the sample smoothly onto the Rsample, then pair."""

from typing import Any

import numpy as np
import pandas as pd

from o2pdb.kernels.neighbours import nearest, nearest_one
from o2pdb.matching import spline
from o2pdb.matching.alignment import Alignment, align
from o2pdb.matching.assignment import take_best
from o2pdb.matching.cloud import Cloud
from o2pdb.matching.landmarks import positions
from o2pdb.matching.pspots import AP, NONE, PP, SP, US, all_but, pspot_frame

_LEAST_ODDS = 0.25  # below this, chance explains a neighbour far better than a partner does
_BLEND = 0.015  # this far below the usual odds, one end is likely a blend of two spots
_RIVAL = 0.3  # a pair is not sure if another candidate has this share of its odds


def pair(
    r_spots: pd.DataFrame,
    s_spots: pd.DataFrame,
    landmarks: pd.DataFrame,
    *,
    thr_sp: float | None = None,
    thr_pp: float | None = None,
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return the Pspots, and the SPF's parameters.

    The thresholds are in the Rsample's pixels. Left out, they follow the size of the spots and
    the scatter about the warp, and widen for large spots.
    """
    r, s = Cloud.of(r_spots), Cloud.of(s_spots)
    r_marks, s_marks = positions(landmarks)
    r_latched, s_latched = (
        pd.Index(spots["spot_nbr"]).get_indexer(landmarks[f"{side}_spot_nbr"].fillna(-1))
        for side, spots in (("r", r_spots), ("s", s_spots))
    )
    given, latched = landmarks["is_given"].to_numpy(bool), (r_latched >= 0) & (s_latched >= 0)
    if spline.spans_plane(s_marks):
        free = latched & ~given
        fixed = (r_marks[~free], s_marks[~free])
        alignment = align(r, s, r_latched[free], s_latched[free], fixed)
    else:
        alignment = _shifted(r, s, (r_marks - s_marks).mean(axis=0))

    widening = np.maximum(r.sizes / r.size, 1) if thr_pp is None else np.ones(len(r))
    thr_pp = thr_pp or max(1.5 * r.size, 4 * alignment.noise, thr_sp or 0)
    thr_sp = thr_sp or thr_pp / 2
    forced = (r_latched[given & latched], s_latched[given & latched])
    r_index, s_index, code = _assign(r, alignment, forced, thr_sp * widening, thr_pp * widening)
    links = np.vstack(
        [
            np.column_stack([r_index, s_index, code]),
            _leftovers(r_index, r.points, alignment.mapped, thr_pp),
            _leftovers(s_index, alignment.mapped, r.points, thr_pp)[:, [1, 0, 2]],
        ]
    )
    # Two spots that are each other's nearest leftover are listed once.
    links = links[~pd.Index((links[:, 0] << 32) + links[:, 1]).duplicated()]

    r_at = np.where(links[:, :1] == NONE, np.nan, r.points[links[:, 0]])
    s_at = np.where(links[:, 1:2] == NONE, np.nan, alignment.mapped[links[:, 1]])
    landmark = nearest_one(r_marks, np.where(np.isnan(r_at), s_at, r_at))[1]
    dl = np.fmin(*(np.hypot(*(at - r_marks[landmark]).T) for at in (r_at, s_at)))
    distances = np.column_stack([np.hypot(*(r_at - s_at).T), dl])
    summary = {"thr_sp": thr_sp, "thr_pp": thr_pp}
    links = np.column_stack([links, landmark])
    return pspot_frame(r_spots, s_spots, landmarks, links, distances), summary


def _shifted(r: Cloud, s: Cloud, shift: np.ndarray) -> Alignment:
    """The alignment that one or two landmarks allow."""
    mapped, none = s.points + shift, np.zeros(0, int)
    distance, candidates = nearest(r.points, mapped, 3)
    odds = 100 * np.exp(-0.5 * (distance / r.size) ** 2)
    return Alignment(mapped, r.size / 2, candidates, odds, none, none)


def _assign(
    r: Cloud,
    alignment: Alignment,
    forced: tuple[np.ndarray, np.ndarray],
    thr_sp: np.ndarray,
    thr_pp: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pair the likeliest candidates first. Returns r indices, s indices and codes."""
    candidates = alignment.candidates
    dp = np.linalg.norm(r.points[candidates] - alignment.mapped[:, None], axis=2)
    matched = alignment.odds[alignment.s_matched].max(axis=1, initial=0)
    least = max(_LEAST_ODDS, _BLEND * np.median(matched) if len(matched) else 0)
    plausible = (alignment.odds > least) | (dp <= 0.5 * thr_sp[candidates])
    possible = (dp <= thr_pp[candidates]) & plausible
    r_index, s_index = candidates[possible], np.nonzero(possible)[0]
    odds = alignment.odds[possible]
    rivals = np.bincount(r_index, odds)[r_index] + np.bincount(s_index, odds)[s_index] - 2 * odds
    sure = (dp[possible] <= thr_sp[r_index]) & (rivals < _RIVAL * odds) & (odds > 3)

    r_index, s_index = np.append(forced[0], r_index), np.append(forced[1], s_index)
    code = np.append(np.full(len(forced[0]), SP), np.where(sure, SP, PP))
    accepted = take_best(r_index, s_index, np.append(np.full(len(forced[0]), -np.inf), -odds))
    return r_index[accepted], s_index[accepted], code[accepted]


def _leftovers(paired: np.ndarray, own: np.ndarray, other: np.ndarray, limit: float) -> np.ndarray:
    """Rows (own index, other index, code) for the unpaired spots of one side."""
    free = all_but(paired, len(own))
    distance, closest = nearest_one(other, own[free])
    near = distance <= limit
    return np.column_stack([free, np.where(near, closest, NONE), np.where(near, AP, US)])
