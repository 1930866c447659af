"""The pair stage of LC-MS runs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from o2pdb.lcms.alignment import Alignment, near_in_mass
from o2pdb.matching.assignment import take_best
from o2pdb.matching.pspots import AP, NONE, PP, SP, US, pspot_frame

_REACH = 6  # SDs of the landmarks, which are stronger and more exact than most features
_SURE = 0.5  # of the reach
_LEAST_PEAK_SDS = 2  # the reach in time, in SDs of the typical elution peak


@dataclass(frozen=True)
class Offers:
    """Pairs of row positions within the tolerances. A cost of 1 is a whole tolerance."""

    r: np.ndarray
    s: np.ndarray
    cost: np.ndarray
    is_taken: np.ndarray


def offers(r: pd.DataFrame, s: pd.DataFrame, seconds: float, ppm: float) -> Offers:
    """Pair spots that are in one run's coordinates, the closest first and each at most once."""
    i, j = near_in_mass(r, s, ppm)
    late = (s["x"].to_numpy()[j] - r["x"].to_numpy()[i]) / seconds
    heavy = 1e6 * (s["y"].to_numpy()[j] / r["y"].to_numpy()[i] - 1) / ppm
    near = np.abs(late) <= 1
    i, j, cost = i[near], j[near], np.hypot(late, heavy)[near]
    return Offers(i, j, cost, take_best(i, j, cost))


def pair(
    r_spots: pd.DataFrame,
    s_spots: pd.DataFrame,
    landmarks: pd.DataFrame,
    *,
    mz_ppm: float | None = None,
    rt_seconds: float | None = None,
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return the Pspots and their parameters. dP and dL are in the Rsample's seconds."""
    fit = Alignment.through(landmarks)
    seconds, ppm = tolerances(fit, r_spots)
    seconds, ppm = rt_seconds or seconds, mz_ppm or ppm
    placed = fit.to_rsample(s_spots)
    i, j, codes = _links(offers(r_spots, placed, seconds, ppm), len(r_spots), len(placed))
    r_x, s_x = r_spots["x"].to_numpy()[i], placed["x"].to_numpy()[j]
    when = np.where(i == NONE, s_x, r_x)
    landmarks = landmarks.sort_values("r_x")
    marks = landmarks["r_x"].to_numpy()
    nearest = np.searchsorted((marks[1:] + marks[:-1]) / 2, when)
    links = np.column_stack([i, j, codes, nearest])
    distances = np.abs(np.column_stack([s_x - r_x, when - marks[nearest]]))
    summary = {"thr_sp": _SURE * seconds, "thr_pp": seconds, "mz_tolerance_ppm": ppm}
    return pspot_frame(r_spots, s_spots, landmarks, links, distances), summary


def tolerances(fit: Alignment, spots: pd.DataFrame) -> tuple[float, float]:
    """In seconds and ppm. An apex is uncertain by a share of the peak's width, whatever the fit."""
    widths = spots["sx"].dropna()
    least_seconds = _LEAST_PEAK_SDS * widths.median() if len(widths) else 0
    return max(_REACH * fit.sd_seconds, least_seconds), _REACH * fit.sd_ppm


def _links(found: Offers, r_count: int, s_count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The r indices, s indices and codes of rows that list every spot of both runs."""
    i, j = found.r, found.s
    is_alone = (np.bincount(i)[i] == 1) & (np.bincount(j)[j] == 1)
    is_sure = is_alone & (found.cost <= _SURE)
    codes = np.where(found.is_taken, np.where(is_sure, SP, PP), AP)
    is_listed = found.is_taken.copy()
    for own in (i, j):  # a spot that lost its partner to another is listed with its nearest
        lost = np.flatnonzero(~np.isin(own, own[is_listed]))
        lost = lost[np.argsort(found.cost[lost], kind="stable")]
        _, cheapest = np.unique(own[lost], return_index=True)
        is_listed[lost[cheapest]] = True
    r_left = np.setdiff1d(np.arange(r_count), i)
    s_left = np.setdiff1d(np.arange(s_count), j)
    return (
        np.concatenate([i[is_listed], r_left, np.full(len(s_left), NONE)]),
        np.concatenate([j[is_listed], np.full(len(r_left), NONE), s_left]),
        np.concatenate([codes[is_listed], np.full(len(r_left) + len(s_left), US)]),
    )
