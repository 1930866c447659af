"""landmarks.csv: positions that the user knows to correspond."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from o2pdb.importers.reading.table import has_columns, read_table
from o2pdb.importers.tables.sheets.sample_sheet import match_samples

_POSITIONS = (("r_x", "xRsample"), ("r_y", "yRsample"), ("s_x", "xSample"), ("s_y", "ySample"))

GivenLandmarks = dict[tuple[str, str], list[list[float]]]  # by Rsample and sample


def read_landmark_table(path: Path, samples: Collection[str]) -> GivenLandmarks:
    """Return rows of r_x, r_y, s_x and s_y."""
    table = read_table(
        path,
        has_columns(["rsample"], ["sample"], *_POSITIONS),
        "the columns rsample, sample, r_x, r_y, s_x and s_y",
    )
    columns = [table.require(*names) for names in _POSITIONS]
    points = np.column_stack([table.numbers(column) for column in columns])
    for row, axis in np.argwhere(np.isnan(points))[:1]:
        raise table.error(row, columns[axis], "the position is missing. Fill it in.")
    sample_column = table.require("sample")
    rsamples = match_samples(table, table.require("rsample"), samples)
    given: GivenLandmarks = {}
    for row, sample in enumerate(match_samples(table, sample_column, samples)):
        if sample == rsamples[row]:
            raise table.error(row, sample_column, "a landmark needs two different samples.")
        if sample and (rsample := rsamples[row]):
            rows = given.setdefault((rsample, sample), [])
            if points[row].tolist() not in rows:
                rows.append(points[row].tolist())
    return given
