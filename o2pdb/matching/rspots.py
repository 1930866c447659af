"""Gathering the spots of all samples into Rspots, and keeping their ids."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from o2pdb.kernels.neighbours import nearest
from o2pdb.matching.assignment import take_best
from o2pdb.matching.pspots import NONE

_CANDIDATES = 3  # the nearest targets, of which a point may get one


@dataclass(frozen=True)
class Placed:
    """The spots of one sample in the Rsample's coordinates."""

    points: np.ndarray
    group: np.ndarray  # for each spot, the group that its pairs put it in, or NONE
    tolerance: float


def gather(anchors: np.ndarray, samples: Sequence[Placed]) -> tuple[np.ndarray, list[np.ndarray]]:
    """Return the position of each group, and for each sample the group of each spot.

    The first groups lie at `anchors`. A spot in no group joins the nearest further group (an
    ERspot) that its sample has no spot in, or founds one. Later samples never regroup earlier ones.
    """
    sums, counts = np.zeros((0, 2)), np.zeros(0)
    groups = []
    for sample in samples:
        free = np.flatnonzero(sample.group == NONE)
        extra = closest(sums / counts[:, None], sample.points[free], sample.tolerance)
        founders = extra == NONE
        extra[founders] = len(counts) + np.arange(founders.sum())
        sums = np.vstack([sums, np.zeros((founders.sum(), 2))])
        counts = np.append(counts, np.zeros(founders.sum()))
        sums[extra] += sample.points[free]
        counts[extra] += 1
        groups.append(sample.group.copy())
        groups[-1][free] = len(anchors) + extra
    return np.vstack([anchors, sums / counts[:, None]]), groups


def closest(targets: np.ndarray, points: np.ndarray, limit: float | np.ndarray) -> np.ndarray:
    """For each point the index of a target within `limit`, or NONE; no target is used twice."""
    result = np.full(len(points), NONE)
    if len(targets) and len(points):
        distance, target = nearest(targets, points, _CANDIDATES)
        near = distance <= np.reshape(limit, (-1, 1))
        point, target = np.nonzero(near)[0], target[near]
        accepted = take_best(target, point, distance[near])
        result[point[accepted]] = target[accepted]
    return result


def inherit_ids(votes: pd.DataFrame, count: int, last_id: int) -> np.ndarray:
    """Give `count` groups the ids that `votes` (group, rspot_id, weight) favour, else new ones."""
    totals = votes.groupby(["group", "rspot_id"], as_index=False)["weight"].sum()
    group, rspot_id = (totals[name].to_numpy(np.int64) for name in ("group", "rspot_id"))
    accepted = take_best(group, rspot_id, -totals["weight"].to_numpy(float))
    ids = np.zeros(count, np.int64)
    ids[group[accepted]] = rspot_id[accepted]
    new = ids == 0
    ids[new] = last_id + 1 + np.arange(new.sum())
    return ids
