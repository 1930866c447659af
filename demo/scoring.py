"""Scoring an analysed project against the truth of its simulation."""

import numpy as np
import pandas as pd
from scipy import spatial

from o2pdb.demo.simulator import NOISE
from o2pdb.matching.pspots import NONE
from o2pdb.matching.rspots import closest

_WITHIN_SDS = 1.5


def mark_clear(truth: pd.DataFrame) -> pd.DataFrame:
    """Add `is_clear`: 5 times the noise in height, and with under a fifth of that from others."""
    marked = []
    for _, spots in truth.groupby("sample", sort=False):
        points, height = spots[["x", "y"]].to_numpy(), spots["height"].to_numpy()
        near = spatial.KDTree(points).query(points, k=range(2, 8))[1]
        gaps = (points[near] - points[:, None]) / spots[["sx", "sy"]].to_numpy()[near]
        spill = (height[near] * np.exp(-0.25 * (gaps**2).sum(axis=2))).sum(axis=1)
        marked.append(spots.assign(is_clear=(height >= 5 * NOISE) & (spill < 0.2 * height)))
    return pd.concat(marked)


def proteins_at(found: pd.DataFrame, truth: pd.DataFrame) -> pd.Series:
    """The protein that each row (sample, x, y) lies on, each at most once per sample; else −1."""
    protein = pd.Series(NONE, index=found.index)
    for sample, rows in found.dropna(subset=["x", "y"]).groupby("sample"):
        real = truth[truth["sample"] == sample].sort_values("is_clear", ascending=False)
        free = np.ones(len(rows), bool)
        # A spot that lies on two proteins stands for the clear one.
        for _, part in real.groupby("is_clear", sort=False):
            targets = rows[["x", "y"]].to_numpy()[free]
            row = closest(targets, part[["x", "y"]].to_numpy(), _WITHIN_SDS * part["sx"].to_numpy())
            taken = np.flatnonzero(free)[row[row != NONE]]
            protein[rows.index[taken]], free[taken] = part["protein"][row != NONE].to_numpy(), False
    return protein


def detection(spots: pd.DataFrame, truth: pd.DataFrame) -> dict[str, float]:
    """The share of clear proteins that were found, and of found spots that are proteins."""
    found = spots.assign(protein=proteins_at(spots, truth[truth["volume"] > 0]))
    hits = truth[truth["is_clear"]].merge(found, on=["sample", "protein"])
    return {
        "detection_recall": len(hits) / truth["is_clear"].sum(),
        "detection_precision": (found["protein"] != NONE).mean(),
    }


def pairing(pairs: pd.DataFrame, truth: pd.DataFrame) -> dict[str, float]:
    """For SP and PP rows of `spot_pairs`: how many are right, and how many clear ones were made."""
    present = truth[truth["volume"] > 0]
    clear = truth.pivot(index="protein", columns="sample", values="is_clear")
    right = judged = made = wanted = 0
    for (rsample, sample), rows in pairs.groupby(["rsample", "sample"]):
        r = proteins_at(rows.assign(sample=rsample, x=rows["r_x"], y=rows["r_y"]), present)
        s = proteins_at(rows.assign(x=rows["s_x"], y=rows["s_y"]), present)
        r_clear, s_clear = r.isin(clear.index[clear[rsample]]), s.isin(clear.index[clear[sample]])
        judged += (r_clear | s_clear).sum()
        right += ((r == s) & (r_clear | s_clear)).sum()
        made += ((r == s) & r_clear & s_clear).sum()
        wanted += (clear[rsample] & clear[sample]).sum()
    return {"pairing_precision": right / judged, "pairing_recall": made / wanted}
