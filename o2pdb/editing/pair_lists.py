"""Bringing a list of pairs into line with what the user has decided."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from o2pdb.editing.kinds.pairs import Decided
from o2pdb.matching.pspots import CODES, NONE, SP, US, pspot_frame

_SIDES = ("r_spot_nbr", "s_spot_nbr")


def edited_pspots(
    pspots: pd.DataFrame,
    spots: Sequence[pd.DataFrame],
    landmarks: pd.DataFrame,
    decided: Decided,
) -> pd.DataFrame:
    """Make the decided pairs sure, or break them. A spot that is left alone is unresolved.

    `spots` and `landmarks` are upright.
    """
    r_spots, s_spots = spots
    r_index, s_index = (
        pd.Index(own["spot_nbr"]).get_indexer(pspots[side].fillna(-1))
        for own, side in zip(spots, _SIDES, strict=True)
    )
    kept = np.ones(len(pspots), bool)
    for (r_spot, s_spot), is_pair in decided.items():
        has_r, has_s = r_index == r_spot, s_index == s_spot
        kept &= ~(has_r | has_s if is_pair else has_r & has_s)
    new = np.array([pair for pair, is_pair in decided.items() if is_pair], int).reshape(-1, 2)
    r_new, s_new = new.T
    r_alone = np.setdiff1d(r_index[~kept], [*r_index[kept], *r_new, NONE])
    s_alone = np.setdiff1d(s_index[~kept], [*s_index[kept], *s_new, NONE])
    rows = [*new, *((i, NONE) for i in r_alone), *((NONE, j) for j in s_alone)]
    if rows:
        more = pspot_frame(r_spots, s_spots, landmarks, *_links(rows, spots, landmarks))
        pspots = pd.concat([pspots[kept], more])
    else:
        pspots = pspots[kept]
    order = np.lexsort([pd.Index(CODES).get_indexer(pspots["code"]), pspots["landmark_nbr"]])
    return pspots.iloc[order].reset_index(drop=True).assign(pspot_nbr=np.arange(len(order)) + 1)


def _links(
    rows: Sequence[Sequence[int]], spots: Sequence[pd.DataFrame], landmarks: pd.DataFrame
) -> tuple[np.ndarray, np.ndarray]:
    """The links and distances for `pspot_frame`, of `rows` (r index, s index)."""
    points = [own[["x", "y"]].to_numpy(float) for own in spots]
    marks = [landmarks[[f"{side}_x", f"{side}_y"]].to_numpy(float) for side in "rs"]
    links, distances = [], []
    for row in rows:
        offsets = [
            own_points[index] - own_marks
            for index, own_points, own_marks in zip(row, points, marks, strict=True)
            if index != NONE
        ]
        dl = np.linalg.norm(offsets, axis=2).min(axis=0)
        mark = int(dl.argmin())
        dp = math.dist(offsets[0][mark], offsets[-1][mark])
        links.append([*row, US if NONE in row else SP, mark])
        distances.append([dp, dl[mark]])
    return np.array(links), np.array(distances)
