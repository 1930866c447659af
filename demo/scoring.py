"""Scoring an analysed project against the truth of its simulation."""

import numpy as np
import pandas as pd
from scipy import spatial

from o2pdb.demo.simulator import NOISE
from o2pdb.matching.pspots import NONE
from o2pdb.matching.rspots import closest

_WITHIN_SDS = 1.5
_CLOSE = np.log(1.15)
_QUALITY_BANDS = (0.5, 0.8, 0.9, 1.0)  # their upper ends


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


def proteins_of_rspots(expression: pd.DataFrame, truth: pd.DataFrame) -> pd.Series:
    """By rspot_id, the protein that it lies on in most samples. No protein has two."""
    rows = expression.assign(protein=proteins_at(expression, truth))
    votes = rows[rows["protein"] != NONE].value_counts(["rspot_id", "protein"]).reset_index()
    best = votes.drop_duplicates("rspot_id").drop_duplicates("protein")
    return best.set_index("rspot_id")["protein"]


def junk(expression: pd.DataFrame, truth: pd.DataFrame) -> dict[str, float]:
    """The share of Rspots that are no protein of their own."""
    real = len(proteins_of_rspots(expression, truth))
    return {"rspots_junk": 1 - real / expression["rspot_id"].nunique()}


def quantities(expression: pd.DataFrame, truth: pd.DataFrame) -> dict[str, float]:
    """Of the values of proteins that are mostly clear: how many exist, and are within 15%."""
    cells = _with_errors(expression, truth)
    error = cells["error"][cells["protein"].isin(_measurable(truth))]
    return {
        "quantity_complete": error.notna().mean(),
        "quantity_within_15_percent": (error <= _CLOSE).mean(),
    }


def by_quality(expression: pd.DataFrame, truth: pd.DataFrame) -> dict[str, float]:
    """Of all proteins' values, clear or not: how many are within 15%, in each band of quality."""
    cells = _with_errors(expression, truth).dropna(subset="error")
    bands = pd.cut(cells["quality"], [-np.inf, *_QUALITY_BANDS], labels=_QUALITY_BANDS)
    shares = (cells["error"] <= _CLOSE).groupby(bands, observed=True).mean()
    return {f"within_15_percent_at_quality_to_{top}": share for top, share in shares.items()}


def _with_errors(expression: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
    """The true values, each with its error in logarithms after one factor per protein."""
    found = expression.assign(
        protein=expression["rspot_id"].map(proteins_of_rspots(expression, truth))
    )
    cells = truth[truth["volume"] > 0].merge(
        found.filter(["protein", "sample", "normalized", "quality"]), how="left"
    )
    ratio = cells["normalized"].where(cells["normalized"] > 0) * cells["loading"] / cells["volume"]
    usual = ratio.groupby(cells["protein"]).transform("median")
    return cells.assign(error=np.abs(np.log(ratio / usual)))


def changes(tests: pd.DataFrame, expression: pd.DataFrame, truth: pd.DataFrame) -> dict[str, float]:
    """At q < 0.05: the share of mostly clear changes that is found, and of calls that is wrong.

    A call on an unchanged protein that overlaps a changed one is not judged.
    """
    proteins = truth.drop_duplicates("protein").set_index("protein")
    direction, points = np.sign(proteins["effect"]), proteins[["x", "y"]]
    gap = spatial.KDTree(points[direction != 0]).query(points)[0]
    overlapped = proteins.index[(direction == 0) & (gap < 2 * proteins["sx"])]
    protein, right = _calls(tests, expression, truth)
    wanted = _measurable(truth).intersection(proteins.index[direction != 0])
    return {
        "changes_found": wanted.isin(protein[right]).mean(),
        "changes_false": (~right[~protein.isin(overlapped)]).mean(),
    }


def all_proteins(
    tests: pd.DataFrame, expression: pd.DataFrame, truth: pd.DataFrame
) -> dict[str, float]:
    """The same of every protein, however faint or hidden, and with every call judged."""
    direction = np.sign(truth.groupby("protein")["effect"].first())
    _, right = _calls(tests, expression, truth)
    return {
        "clear_proteins": len(_measurable(truth)) / len(direction),
        "all_within_15_percent": (_with_errors(expression, truth)["error"] <= _CLOSE).mean(),
        "all_changes_found": right.sum() / (direction != 0).sum(),
        "all_changes_false": (~right).mean(),
    }


def _calls(
    tests: pd.DataFrame, expression: pd.DataFrame, truth: pd.DataFrame
) -> tuple[pd.Series, pd.Series]:
    """For each call at q < 0.05: its protein, and whether that changed in this direction."""
    called = tests[tests["q_value"] < 0.05]
    protein = called["rspot_id"].map(proteins_of_rspots(expression, truth))
    effect = protein.map(truth.groupby("protein")["effect"].first())
    return protein, np.sign(effect) == np.sign(called["log2_fold_change"])


def _measurable(truth: pd.DataFrame) -> pd.Index:
    share = truth.groupby(["protein", "condition"])["is_clear"].mean().groupby("protein").max()
    return share.index[share > 0.5]
