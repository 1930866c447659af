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
    ends = [
        pd.Index(own["spot_nbr"]).get_indexer(pspots[side].fillna(-1))
        for own, side in zip(spots, _SIDES, strict=True)
    ]
    kept = np.ones(len(pspots), bool)
    for (one, other), is_pair in decided.items():
        has = ends[0] == one, ends[1] == other
        kept &= ~(has[0] | has[1] if is_pair else has[0] & has[1])
    new = np.array([pair for pair, is_pair in decided.items() if is_pair], int).reshape(-1, 2)
    alone = [np.setdiff1d(ends[i][~kept], [*ends[i][kept], *new[:, i], NONE]) for i in (0, 1)]
    points = [own[["x", "y"]].to_numpy(float) for own in spots]
    marks = [landmarks[[f"{side}_x", f"{side}_y"]].to_numpy(float) for side in "rs"]
    links, distances = [], []
    for row in [*new, *((i, NONE) for i in alone[0]), *((NONE, i) for i in alone[1])]:
        offsets = [points[side][row[side]] - marks[side] for side in (0, 1) if row[side] != NONE]
        dl = np.linalg.norm(offsets, axis=2).min(axis=0)
        mark = int(dl.argmin())
        links.append([*row, SP if len(offsets) == 2 else US, mark])
        distances.append([math.dist(offsets[0][mark], offsets[-1][mark]), dl[mark]])
    if links:
        more = pspot_frame(spots[0], spots[1], landmarks, np.array(links), np.array(distances))
        pspots = pd.concat([pspots[kept], more])
    else:
        pspots = pspots[kept]
    order = np.lexsort([pd.Index(CODES).get_indexer(pspots["code"]), pspots["landmark_nbr"]])
    return pspots.iloc[order].reset_index(drop=True).assign(pspot_nbr=np.arange(len(order)) + 1)
