"""Reading the measurements as a matrix of Rspots × samples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from o2pdb.store.database import Database


@dataclass(frozen=True)
class Matrix:
    """A cell is present, absent, or neither if it could not be measured."""

    rspot_ids: np.ndarray
    sample_ids: np.ndarray
    samples: np.ndarray  # their names
    is_excluded: np.ndarray  # by sample
    values: np.ndarray  # NaN for none; an absent cell may have one
    present: np.ndarray
    absent: np.ndarray

    def logs(self) -> np.ndarray:
        """log2 of the values, with NaN for those that are not positive."""
        return log2_or_nan(self.values)

    def rows(self, which: np.ndarray) -> Matrix:
        return replace(
            self,
            rspot_ids=self.rspot_ids[which],
            values=self.values[which],
            present=self.present[which],
            absent=self.absent[which],
        )

    def columns(self, which: np.ndarray) -> Matrix:
        return Matrix(
            self.rspot_ids,
            self.sample_ids[which],
            self.samples[which],
            self.is_excluded[which],
            *(np.take(each, which, axis=1) for each in (self.values, self.present, self.absent)),
        )

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            self.values,
            index=pd.Index(self.rspot_ids, name="rspot_id"),
            columns=pd.Index(self.samples.tolist(), name="sample"),
        )


def log2_or_nan(values: np.ndarray) -> np.ndarray:
    return np.log2(values, out=np.full(values.shape, np.nan), where=values > 0)


def read_matrix(db: Database, column: str) -> Matrix:
    """One column of the view `measurements`, for all samples of the composite database."""
    rspot_ids = db.arrays("select rspot_id from rspots order by rspot_id")["rspot_id"]
    samples = db.arrays(
        "select sample_id, name, sample_id in (select sample_id from excluded_samples) as is_out "
        "from samples semi join rspot_members using (sample_id) "
        "where not is_removed order by sample_id"
    )
    values, presence = read_cells(
        db, rspot_ids, samples["sample_id"], [column, "is_present::tinyint"]
    )
    return Matrix(
        rspot_ids,
        samples["sample_id"],
        samples["name"],
        samples["is_out"],
        values,
        presence == 1,
        presence == 0,
    )


def read_cells(
    db: Database, rspot_ids: np.ndarray, sample_ids: np.ndarray, expressions: Sequence[str]
) -> list[np.ndarray]:
    """For each numeric SQL expression over `measurements`, a matrix with NaN for null."""
    selected = ", ".join(f"{sql} as cell_{index}" for index, sql in enumerate(expressions))
    long = db.arrays(f"select rspot_id, sample_id, {selected} from measurements")
    # What was not asked for gets the index -1, and so lands in a spare last row or column.
    rows = pd.Index(rspot_ids).get_indexer(long["rspot_id"])
    columns = pd.Index(sample_ids).get_indexer(long["sample_id"])
    matrices = []
    for index in range(len(expressions)):
        wide = np.full((len(rspot_ids) + 1, len(sample_ids) + 1), np.nan)
        wide[rows, columns] = np.ma.filled(long[f"cell_{index}"].astype(float, copy=False), np.nan)
        matrices.append(wide[:-1, :-1])
    return matrices
