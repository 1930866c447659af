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
from o2pdb.importers.tables.spots.derived import FEWEST_ROWS, is_derived, twins

Verdict = Literal["sample", "annotation", "doubtful"]

_FEWEST_FOR_SCALE = 5  # rows
_MOST_CHECKED = 40  # columns, for being derived; of more, only those with rare names
_MOST_ROWS = 1000
_AGREE, _DIFFER = 0.7, 0.5  # rank correlations
_OTHER_SCALE, _STRANGER_SCALE = np.log(50), np.log(3)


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
    has_pattern = pd.Series(with_core[core]).median() > _AGREE
    can_judge = len(values) >= _FEWEST_FOR_SCALE
    is_constant = (frame.nunique() == 1).to_numpy() & can_judge
    is_constant &= not is_constant[core].all()
    is_unlike = (has_pattern & (with_core < _DIFFER)) | is_constant
    is_off = can_judge & ~are_close[:, core].any(axis=1)
    if len(values) < FEWEST_ROWS:  # so few spots may be strong or weak by chance
        low, high = frame.min().to_numpy(), frame.max().to_numpy()
        is_off &= (low > np.nanmax(high[core], initial=0)) | (high < np.fmin.reduce(low[core]))
    # Beside replicates that are named alike, a stranger must be as strong as they are.
    is_lone = np.array([sizes[name] == 1 for name in families])
    is_weak = ~(scales[:, None] > scales[core & ~is_lone] - _STRANGER_SCALE).any(axis=1)
    is_stray = is_lone & is_weak & has_pattern & ((core & ~is_lone).sum() > 2)
    is_twin = twins(values)

    def verdict(column: int) -> Verdict:
        kin = families == families[column]
        others = ~kin & (core | ~(is_off | is_unlike | is_sure.any()))
        if is_sure[column]:
            return "sample"
        is_checked = len(names) <= _MOST_CHECKED or (kin.sum() < 3 and len(sizes) <= _MOST_CHECKED)
        sources = values[:, others] if is_checked else values[:, :0]
        if is_derived(values[:, column], sources, np.array(names)[others].tolist()):
            return "annotation"
        # The replicates of another tissue have a pattern of their own.
        is_group = kin.sum() > 1 and not (agreement[column, kin] < _DIFFER).any()
        is_odd = not (kin & core).any() and (is_off[column] or (is_unlike[column] and not is_group))
        is_odd = is_odd or is_stray[column]
        if not (is_odd or is_twin[column]):
            return "sample"
        is_clear = is_constant[column] or (is_off[column] and is_unlike[column])
        return "annotation" if is_odd and (is_clear or is_sure.any()) else "doubtful"

    return [verdict(column) for column in range(len(names))]


def _correlations(ranks: np.ndarray) -> np.ndarray:
    """Between all columns, over the rows that both have; NaN on the diagonal and for few rows."""
    known = (~np.isnan(ranks)).astype(float)
    filled = np.nan_to_num(ranks)
    with np.errstate(divide="ignore", invalid="ignore"):
        counts, sums = known.T @ known, filled.T @ known
        spreads = (filled**2).T @ known - sums**2 / counts
        found = (filled.T @ filled - sums * sums.T / counts) / np.sqrt(spreads * spreads.T)
    found[(counts < FEWEST_ROWS) | ~(np.minimum(spreads, spreads.T) > 1e-9)] = np.nan
    np.fill_diagonal(found, np.nan)
    return found


def is_like_the_rest(values: np.ndarray) -> bool:
    """Whether the first column goes with another as a replicate would, and no count does."""
    first = values[:, 0][values[:, 0] > 0]
    if len(first) < FEWEST_ROWS or np.ptp(first) < 3 * len(first):
        return False
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(np.where(values > 0, values, np.nan))
    is_close = np.abs((pd.DataFrame(logs).median() - np.log(np.median(first))).to_numpy()) < np.log(
        5
    )
    return bool((_correlations(logs)[0] > _AGREE)[is_close].any())
