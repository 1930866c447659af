"""Writing and reading the spectra of LC-MS runs."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from o2pdb.lcms.scans import Scans
from o2pdb.store.database import Database

_BATCH_BYTES = 1 << 24


def write_run(db: Database, sample_id: int, tables: Mapping[str, pd.DataFrame]) -> None:
    """Store what `read_run` of the importers returned."""
    for name, frame in tables.items():
        frame = frame.assign(sample_id=sample_id)
        if name != "spectrum_arrays":
            db.insert(name, frame)
        elif len(frame):
            is_text = frame["texts"].notna()
            db.insert(name, frame[is_text].drop(columns="numbers"))
            numeric = frame[~is_text].drop(columns="texts")
            sizes = np.cumsum([len(each) for each in numeric["numbers"]], dtype=np.int64)
            for _, batch in numeric.groupby(sizes // _BATCH_BYTES):
                _write_numbers(db, batch)


def _write_numbers(db: Database, batch: pd.DataFrame) -> None:
    """Lists are made inside DuckDB, which would take them from Python value by value."""
    arrays = list(map(np.frombuffer, batch["numbers"], batch["data_type"].replace("boolean", "?")))
    sizes = np.array([len(each) for each in arrays])
    values = pd.DataFrame(
        {
            "row_nbr": np.repeat(np.arange(len(sizes), dtype=np.int32), sizes),
            "position": np.arange(sizes.sum(), dtype=np.int32),
            "value": np.concatenate(arrays, dtype=float),
        }
    )
    heads = batch.drop(columns="numbers").assign(row_nbr=np.arange(len(batch)))
    with db.registered("array_values", values), db.registered("array_heads", heads):
        db.execute(
            """
            insert into spectrum_arrays by name
            select array_heads.* exclude (row_nbr), coalesce(numbers, []) as numbers
            from array_heads
            left join (
                select row_nbr, list(coalesce(value, 'nan'::double) order by position) as numbers
                from array_values group by row_nbr
            ) using (row_nbr)
            order by row_nbr
            """
        )


def read_scans(db: Database, sample_id: int) -> Scans:
    rows = db.arrays(
        """
        select retention_seconds, spectrum_type, coalesce(polarity, '') as polarity,
            masses.numbers as mz, heights.numbers::float[] as intensity
        from (from spectra where sample_id = $1 and ms_level = 1 and retention_seconds is not null)
        join (from spectrum_arrays where sample_id = $1 and name = 'mz') as masses
            using (spectrum_nbr)
        join (from spectrum_arrays where sample_id = $1 and name = 'intensity') as heights
            using (spectrum_nbr)
        order by retention_seconds, spectrum_nbr
        """,
        sample_id,
    )
    return Scans(
        np.asarray(rows["retention_seconds"], float),
        list(rows["spectrum_type"]),
        [each or None for each in rows["polarity"]],
        [np.asarray(each) for each in rows["mz"]],
        [np.asarray(each) for each in rows["intensity"]],
    )
