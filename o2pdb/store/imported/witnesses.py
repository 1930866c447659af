"""Telling spots by their positions and quantities, whatever they are called."""

import numpy as np
import pandas as pd

from o2pdb.store.imported.spot_ids import unique

FEWEST_TO_JUDGE = 10  # spots
_SAME_LOG = 0.003  # what rounding leaves


def profile(quantities: np.ndarray, x: np.ndarray | None, y: np.ndarray | None) -> pd.DataFrame:
    """Each spot's x, y and level, from arrays of spots × samples."""
    spots = pd.DataFrame({"level": levels(pd.DataFrame(quantities))})
    for axis, values in (("x", x), ("y", y)):
        spots[axis] = np.nan if values is None else pd.DataFrame(values).median(axis=1)
    return spots


def by_place(stored: pd.DataFrame, places: pd.DataFrame) -> dict[int, int]:
    """By row of `places`, the Rspot that lay there. Both have x and y."""
    from scipy.spatial import KDTree

    old, new = stored[["x", "y"]].dropna(), places[["x", "y"]].dropna()
    if len(old) < 2 or new.empty:
        return {}
    tree = KDTree(old)
    room = tree.query(old, k=2)[0][:, 1]
    distances, nearest = tree.query(new)
    is_near = distances < room[nearest] / 4
    rows = unique(zip(old.index[nearest[is_near]], new.index[is_near], strict=True))
    return _if_most({int(row): int(id_) for id_, row in rows.items()}, old, new)


def by_quantities(stored: pd.DataFrame, quantities: pd.DataFrame) -> dict[int, int]:
    """By row, the Rspot that had its quantities in the samples that are the columns of both."""
    shared = stored.columns.intersection(quantities.columns)
    if len(shared) < 2:
        return {}

    from scipy.spatial import KDTree

    old, new = (np.log(own[shared[:8]].where(own[shared[:8]] > 0)) for own in (stored, quantities))
    old, new = old.dropna(thresh=2), new.dropna(thresh=2)
    if old.empty or new.empty:
        return {}
    found: dict[int, int] = {}
    # The samples may have been scaled anew, and a few spots may have come or gone.
    tree = KDTree(old.fillna(-99))
    for shift in (0, old.max() - new.max(), old.min() - new.min()):
        distances, nearest = tree.query((new + shift).fillna(-99), k=2)
        is_one = (distances[:, 0] < _SAME_LOG) & (distances[:, 1] > _SAME_LOG)
        rows = unique(zip(old.index[nearest[is_one, 0]], new.index[is_one], strict=True))
        found = max(found, {int(row): int(id_) for id_, row in rows.items()}, key=len)
    return _if_most(found, stored, quantities)


def copy(stored: pd.DataFrame, quantities: pd.DataFrame) -> tuple[str, str] | None:
    """The names of a sample and of a stored one that has the very same values, in any order."""
    old, new = (
        {np.sort(own[own > 0].to_numpy()).tobytes(): name for name, own in frame.items()}
        for frame in (stored, quantities)
    )
    return next(((name, old[own]) for own, name in new.items() if own and own in old), None)


def likeness(one: pd.Series, other: pd.Series) -> float:
    """The rank correlation of the spots that both have, or NaN if they are too few to tell."""
    pairs = pd.concat([one, other], axis=1, join="inner").dropna().rank()
    if len(pairs) < FEWEST_TO_JUDGE or (pairs.nunique() < 2).any():
        return np.nan
    return float(pairs.corr().iloc[0, 1])


def levels(quantities: pd.DataFrame) -> pd.Series:
    """How strong each spot is, if the samples agree on that; and else nothing."""
    logs = np.log(quantities.where(quantities > 0))
    logs -= logs.median()
    halves = (logs.iloc[:, start::2].mean(axis=1) for start in (0, 1))
    return logs.mean(axis=1) * (np.nan if likeness(*halves) < 0.7 else 1)


def disagreement(one: pd.DataFrame, other: pd.DataFrame) -> str | None:
    """Why the rows of one name cannot be one spot. Both frames are a `profile`."""
    along = [abs(likeness(one[axis], other[axis])) for axis in "xy"]
    if not np.isnan(along).any():
        return "lie at other positions" if min(along) < 0.9 else None
    return "have unrelated quantities" if likeness(one["level"], other["level"]) < 0.4 else None


def _if_most(found: dict[int, int], old: pd.DataFrame, new: pd.DataFrame) -> dict[int, int]:
    """A few coincide by chance."""
    return found if len(found) > max(1, min(len(old), len(new)) / 2) else {}
