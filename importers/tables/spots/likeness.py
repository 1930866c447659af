"""Telling by their values which columns of numbers are samples.

Samples agree on which spots are strong, and on the order of magnitude. A ratio, a count or a
weight does neither.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables.headings import family

Verdict = Literal["sample", "annotation", "doubtful"]

_FEWEST_ROWS = 10  # to judge by
_MOST_ROWS = 1000
_AGREE, _DIFFER = 0.7, 0.5  # rank correlations
_OTHER_SCALE = np.log(50)


def rough_numbers(table: Table, columns: Iterable[int]) -> np.ndarray:
    """To judge by, before anything is refused: a cell that is no number is NaN."""

    def rough(column: int) -> np.ndarray:
        try:
            return table.numbers(column)
        except O2pdbError:
            texts = pd.Series(table.texts(column)).str.replace(",", ".")
            values = pd.to_numeric(texts, errors="coerce").to_numpy(float)
            return np.where(np.isinf(values), np.nan, values)

    return np.column_stack([rough(column) for column in columns])


def verdicts(values: np.ndarray, names: Sequence[str], is_sure: np.ndarray) -> list[Verdict]:
    """For each column of `values`. Those that are sure to be samples set the pattern, if any."""
    if is_sure.all():
        return ["sample"] * len(names)
    frame = pd.DataFrame(values[:: len(values) // _MOST_ROWS + 1])
    ranks = frame.where(frame != 0).rank(pct=True)
    scales = np.log(frame.abs().where(frame != 0).median().to_numpy())
    agreement = _correlations(ranks.to_numpy())
    are_close = np.abs(scales[:, None] - scales) < _OTHER_SCALE
    families = np.array(list(map(family, names)))
    sizes = Counter(families)
    core = is_sure
    if not core.any():
        are_alike = (agreement > _AGREE) | (families[:, None] == families)
        counts = (are_alike & are_close).sum(axis=1)
        centre = np.lexsort([np.nan_to_num(scales), counts])[-1]
        core = are_alike[centre] & are_close[centre]
        core[centre] = True
    with_core = pd.DataFrame(agreement[:, core]).median(axis=1).to_numpy()
    can_judge = len(values) >= _FEWEST_ROWS
    has_pattern = can_judge and pd.Series(with_core[core]).median() > _AGREE
    is_constant = (frame.nunique() == 1).to_numpy()
    is_unlike = has_pattern & ((with_core < _DIFFER) | is_constant)
    is_off = can_judge & ~are_close[:, core].any(axis=1)

    def verdict(column: int) -> Verdict:
        kin = families == families[column]
        if not is_sure[column] and _sums_up(values, column, families, core):
            return "annotation"
        if (kin & core).any():
            return "sample"
        # The replicates of another tissue have a pattern of their own.
        is_group = sizes[families[column]] > 1 and not (agreement[column, kin] < _DIFFER).any()
        if is_off[column] and is_unlike[column]:
            return "annotation"
        if is_off[column] or (is_unlike[column] and not is_group):
            return "annotation" if is_sure.any() else "doubtful"
        return "sample" if has_pattern or is_group or not is_sure.any() else "annotation"

    return [verdict(column) for column in range(len(names))]


def _correlations(ranks: np.ndarray) -> np.ndarray:
    """Between all columns, over the rows that both have; NaN on the diagonal and for few rows."""
    known = (~np.isnan(ranks)).astype(float)
    filled = np.nan_to_num(ranks)
    with np.errstate(divide="ignore", invalid="ignore"):
        counts, sums = known.T @ known, filled.T @ known
        spreads = (filled**2).T @ known - sums**2 / counts
        found = (filled.T @ filled - sums * sums.T / counts) / np.sqrt(spreads * spreads.T)
    found[(counts < _FEWEST_ROWS) | ~(np.minimum(spreads, spreads.T) > 1e-9)] = np.nan
    np.fill_diagonal(found, np.nan)
    return found


def _sums_up(values: np.ndarray, column: int, families: np.ndarray, core: np.ndarray) -> bool:
    """Whether a column with a name like no other is a mean, sum or extreme of samples."""
    sizes = Counter(families)
    if len(values) < _FEWEST_ROWS or sizes[families[column]] > 1:
        return False
    replicates = core & np.array([sizes[name] > 1 for name in families])
    samples = replicates if replicates.sum() > 1 else core & (np.arange(len(core)) != column)
    own, frame = values[:_MOST_ROWS, column], pd.DataFrame(values[:_MOST_ROWS, samples])
    if not 1 < frame.shape[1] < 200 or (frame.nunique(axis=1) < 2).mean() > 0.5:
        return False
    # Least squares finds the samples that it is made of, if they are only some.
    is_whole = frame.notna().all(axis=1).to_numpy() & ~np.isnan(own)
    weights = np.linalg.lstsq(frame[is_whole], own[is_whole])[0]
    for group in (frame, frame.loc[:, weights > weights.max() / 2]):
        for name in ("mean", "sum", "max", "min", "median", "std") * (group.shape[1] > 1):
            if np.isclose(own, getattr(group, name)(axis=1), rtol=1e-3).mean() > 0.9:
                return True
    return False


def is_like_the_rest(values: np.ndarray) -> bool:
    """Whether the first column goes with another as a replicate would, and no count does."""
    first = values[:, 0][values[:, 0] > 0]
    if len(first) < _FEWEST_ROWS or np.ptp(first) < 3 * len(first):
        return False
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(np.where(values > 0, values, np.nan))
    is_close = np.abs((pd.DataFrame(logs).median() - np.log(np.median(first))).to_numpy()) < np.log(
        5
    )
    return bool((_correlations(logs)[0] > _AGREE)[is_close].any())
