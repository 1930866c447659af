"""Putting the samples on one scale. Primary data is never changed."""

import numpy as np
import pandas as pd

from o2pdb.store.database import Database

_LEAST_COMPLETE = 10


def renormalize(db: Database) -> None:
    """Bring `expression.normalized` up to date, within the caller's transaction."""
    db.execute("delete from normalization_factors")
    for table, frame in normalization_tables(db).items():
        db.insert(table, frame)


def normalization_tables(db: Database) -> dict[str, pd.DataFrame]:
    """The rows of `normalization_factors` for the quantities as they are now."""
    long = db.frame(
        "select sample_id, rspot_id, quantity from expression join samples on name = sample"
    )
    wide = long.pivot(index="rspot_id", columns="sample_id", values="quantity")
    factors = pd.DataFrame(
        {"sample_id": wide.columns, "factor": median_ratio(wide.to_numpy(float))}
    )
    return {"normalization_factors": factors.dropna()}


def median_ratio(quantities: np.ndarray) -> np.ndarray:
    """Each sample's median ratio to the Rspots' geometric means, from a matrix Rspots × samples.

    It uses the Rspots that are positive in every sample, or if those are too few, in half of them.
    A sample that has none of these gets NaN.
    """
    logs = pd.DataFrame(np.log(np.where(quantities > 0, quantities, np.nan)))
    present, samples = logs.count(axis=1), logs.shape[1]
    usable = present == samples
    if usable.sum() < min(_LEAST_COMPLETE, len(logs) / 2):
        usable = present >= samples / 2
    logs = logs[usable]
    return np.exp(logs.sub(logs.mean(axis=1), axis=0).median().to_numpy())
