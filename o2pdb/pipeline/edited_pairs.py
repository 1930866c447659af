"""Applying a user's edits to a sample's landmarks and pairs. Spots are found again by position."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from o2pdb.errors import SampleError, warn
from o2pdb.matching.cloud import Cloud
from o2pdb.matching.pspots import CODES, NONE, SP, US, pspot_frame
from o2pdb.neighbours import nearest_one
from o2pdb.store.edits import Edit

_LATCH = 2.5  # in SDs of the spot, as for given landmarks
_SIDES = ("r_spot_nbr", "s_spot_nbr")


def place(point: Sequence[float]) -> str:
    return f"({round(point[0], 1):g}, {round(point[1], 1):g})"


def reach_at(cloud: Cloud, point: Sequence[float]) -> float:
    """How far a position may be from the spot that it means."""
    return _LATCH * float(cloud.sizes[nearest_one(cloud.points, point)[1]])


def latch(cloud: Cloud, point: Sequence[float]) -> int | None:
    """The index of the spot at `point`, if there is one."""
    distance, spot = nearest_one(cloud.points, point)
    return int(spot) if distance <= reach_at(cloud, point) else None


def warn_not_applied(edit: Edit, why: str) -> None:
    warn(f"the edit '{edit.description}' is not applied: {why}")


def edited_landmarks(
    find: Callable[[list[list[float]]], pd.DataFrame],
    r_spots: pd.DataFrame,
    given: list[list[float]],
    edits: Sequence[Edit],
) -> pd.DataFrame:
    """What `find` makes of the given and the added landmarks, less those that were deleted."""
    cloud, given, deleted = Cloud.of(r_spots), list(given), []
    for edit in edits:
        if old := edit.parameters.get("old_r"):
            deleted.append(old)
            gaps = [math.dist(row[:2], old) for row in given]
            if min(gaps, default=math.inf) <= reach_at(cloud, old):
                del given[gaps.index(min(gaps))]
        if new := edit.parameters.get("r"):
            given.append([*new, *edit.parameters["s"]])
    marks = find(given)
    for old in deleted:
        distance = np.hypot(marks["r_x"] - old[0], marks["r_y"] - old[1])
        marks = marks[marks["is_given"] | (distance > reach_at(cloud, old))]
    if marks.empty:
        raise SampleError("all of its landmarks were deleted. Add some, or undo that")
    return marks.reset_index(drop=True).assign(landmark_nbr=np.arange(1, len(marks) + 1))


def decided_pairs(
    r: Cloud, s: Cloud, edits: Sequence[Edit], tell: bool = False
) -> dict[tuple[int, int], bool]:
    """For pairs of spot indices that the user has decided on, whether they belong together."""
    decided: dict[tuple[int, int], bool] = {}
    for edit in edits:
        one, other = latch(r, edit.parameters["r"]), latch(s, edit.parameters["s"])
        if one is None or other is None:
            if tell:
                warn_not_applied(edit, "no spot is found there any more")
            continue
        if edit.kind == "pair":
            for rival in decided:
                decided[rival] &= rival[0] != one and rival[1] != other
        decided[one, other] = edit.kind == "pair"
    return decided


def edited_pspots(
    pspots: pd.DataFrame,
    spots: Sequence[pd.DataFrame],
    landmarks: pd.DataFrame,
    decided: dict[tuple[int, int], bool],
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
