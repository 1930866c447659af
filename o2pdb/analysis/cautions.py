"""What a reader should know before believing a row: poor values, and a strong neighbour."""

import numpy as np
import pandas as pd

from o2pdb.analysis.design.selection import Selection
from o2pdb.analysis.design.specimens import by_specimen
from o2pdb.analysis.linear import Model, fit
from o2pdb.analysis.scaling import row_means
from o2pdb.analysis.significance import linear_test
from o2pdb.store import normalization
from o2pdb.store.database import Database

_POOR = """
select rspot_id,
    count(*) filter (saturated_share > 0.02) as saturated,
    count(*) filter (is_doubtful and is_masked is not true) as "doubtfully aligned",
    count(*) filter (is_masked) as masked
from quantities
where (saturated_share > 0.02 or is_doubtful or is_masked) and sample_id in (select unnest(?))
group by rspot_id
"""
_STRONGER = 3.0  # times as much stain, gained or lost
_REACH = 1.5  # times the usual distance to the nearest spot
_NEIGHBOURS = 6
_CHANGED = 0.05  # the p-value under which a row shows a change


def cautions(db: Database, gels: Selection, model: Model, table: pd.DataFrame) -> np.ndarray:
    """For each row of `table`, which is in the order of the matrix of `gels`; or None."""
    ids, total = gels.matrix.rspot_ids, len(gels.matrix.samples)
    counts = db.frame(_POOR, gels.matrix.sample_ids.tolist()).set_index("rspot_id")
    parts = [
        f"{name} on " + own[own > 0].astype(str) + f" of {total} gels"
        for name, own in counts.items()
    ]
    if normalization.has_gel_positions(db):
        parts.append(_followers(db, gels, model, table))
    texts = pd.concat(parts).groupby(level=0).agg("; ".join).reindex(ids)
    return np.where(texts.notna(), texts.to_numpy(object), np.array(None))


def _followers(db: Database, gels: Selection, model: Model, table: pd.DataFrame) -> pd.Series:
    """By rspot_id, words for each change that a spot close by shows too, with much more stain.

    Some of that one's stain is then counted to it, and may be all that changes.
    """
    from scipy.spatial import KDTree

    everything = gels.unfiltered
    spots = db.frame("select rspot_id, x, y, label from rspot_summary").set_index("rspot_id")
    spots = spots.reindex(everything.rspot_ids).reset_index()
    placed = np.flatnonzero(np.isfinite(spots["x"] + spots["y"]))
    is_changed = (table["p_value"] < _CHANGED) & table["log2_fold_change"].notna()
    rows = placed[np.isin(everything.rspot_ids[placed], table["rspot_id"][is_changed])]
    if len(placed) <= _NEIGHBOURS or not len(rows):
        return pd.Series(dtype=object)
    places = spots[["x", "y"]].to_numpy()
    tree = KDTree(places[placed])
    usual = np.median(tree.query(places[placed], k=2)[0][:, 1])
    distances, nearest = tree.query(places[rows], k=_NEIGHBOURS + 1)
    others = placed[nearest]
    involved = np.union1d(rows, others)
    logs = by_specimen(gels.of(everything.rows(involved))).matrix.logs()
    fitted = fit(logs, model)
    own, theirs = np.searchsorted(involved, rows), np.searchsorted(involved, others)
    swings = _swings(fitted.effects @ model.tested.T, row_means(logs))
    gain = np.column_stack([(swings[each] * swings[own]).sum(axis=1) for each in theirs.T])
    leads = (
        (distances <= _REACH * usual)
        & (gain > _STRONGER * (swings[own] ** 2).sum(axis=1, keepdims=True))
        & (linear_test(fitted, fitted.variance, fitted.df).p_value[theirs] < _CHANGED)
    )
    leaders = others[np.arange(len(rows)), leads.argmax(axis=1)][leads.any(axis=1)]
    names = spots["label"].astype(object).fillna(spots["rspot_id"].astype(str)).to_numpy()
    words = [f"may only follow its stronger neighbour {names[each]}" for each in leaders]
    return pd.Series(words, everything.rspot_ids[rows[leads.any(axis=1)]], object)


def _swings(effects: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The stain that the effect adds to each observation or takes from it, not its logarithm."""
    amounts = np.exp2(levels[:, None] + effects - effects.mean(axis=1, keepdims=True))
    return amounts - amounts.mean(axis=1, keepdims=True)
