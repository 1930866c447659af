"""Reading the measurements as a matrix of Rspots × samples."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from o2pdb.store.database import Database

_LONGEST_LOOKUP = 1 << 22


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
    is_presence_measured: bool  # and not taken from the pairing codes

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
        return replace(
            self,
            sample_ids=self.sample_ids[which],
            samples=self.samples[which],
            is_excluded=self.is_excluded[which],
            values=np.take(self.values, which, axis=1),
            present=np.take(self.present, which, axis=1),
            absent=np.take(self.absent, which, axis=1),
        )

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            self.values,
            index=pd.Index(self.rspot_ids, name="rspot_id"),
            columns=pd.Index(self.samples.tolist(), name="sample"),
        )


def log2_or_nan(values: np.ndarray) -> np.ndarray:
    logs = np.where(values > 0, values, np.nan).astype(float, copy=False)
    return np.log2(logs, out=logs)


def read_matrix(db: Database, column: str) -> Matrix:
    """One column of the view `measurements`, for all samples of the composite database."""
    rspot_ids = db.arrays("select rspot_id from rspots order by rspot_id")["rspot_id"]
    samples = db.arrays(
        "select sample_id, name, sample_id in (select sample_id from excluded_samples) as is_out "
        "from samples semi join rspot_members using (sample_id) "
        "where not is_removed order by sample_id"
    )
    long = db.arrays(
        f"select rspot_id, sample_id, coalesce({column}, 'nan') as value, "
        "if(is_present, 1, -1)::tinyint as state from measurements"
    )
    spread = _spreader(long, rspot_ids, samples["sample_id"])
    states = spread(long["state"], 0)
    return Matrix(
        rspot_ids,
        samples["sample_id"],
        samples["name"],
        samples["is_out"],
        spread(long["value"], np.nan),
        states > 0,
        states < 0,
        db.value("select exists (from quantities where is_present is not null)"),
    )


def read_cells(
    db: Database, matrix: Matrix, expression: str, source: str = "measurements"
) -> np.ndarray:
    """An SQL expression over `source` for the cells of `matrix`, with NaN for null or no row."""
    long = db.arrays(
        f"select rspot_id, sample_id, coalesce(({expression})::double, 'nan') as value "
        f"from {source}"
    )
    return _spreader(long, matrix.rspot_ids, matrix.sample_ids)(long["value"], np.nan)


def _spreader(
    long: dict[str, np.ndarray], rspot_ids: np.ndarray, sample_ids: np.ndarray
) -> Callable[[np.ndarray, float], np.ndarray]:
    """A function that turns a column of `long` into a matrix, given what fills the gaps."""
    shape = len(rspot_ids) + 1, len(sample_ids) + 1
    cells = _places(long["rspot_id"], rspot_ids, shape[1])
    cells += _places(long["sample_id"], sample_ids, 1)

    def spread(values: np.ndarray, gap: float) -> np.ndarray:
        wide = np.full(shape, gap, values.dtype)
        wide.ravel()[cells] = values
        return wide[:-1, :-1]

    return spread


def _places(ids: np.ndarray, wanted: np.ndarray, stride: int) -> np.ndarray:
    """Each id's place among the `wanted`, times `stride`. Others land in a spare last place."""
    end = int(wanted.max(initial=0)) + 1
    if end > _LONGEST_LOOKUP:  # a table may number its spots as it likes
        return stride * (pd.Index(wanted).get_indexer(ids) % (len(wanted) + 1))
    lookup = np.full(end + 1, stride * len(wanted))
    lookup[wanted] = stride * np.arange(len(wanted))
    return lookup.take(ids, mode="clip")
