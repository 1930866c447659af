"""Rows that are no spots: sums, notes, and a search engine's decoys."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables.spots.reading import Account
from o2pdb.text.cells import is_blank, key
from o2pdb.text.numbers import is_number
from o2pdb.text.spot_names import spot_number
from o2pdb.text.summaries import is_summary
from o2pdb.text.words import listed

_MARKS = re.compile(r"reverse|(potential)?contaminant|decoy|onlyidentifiedbysite")
_MARKED = {"+", "true", "yes", "1"}
_DECOYS, _PERSEUS = ("REV__", "CON__"), "#!{"  # how MaxQuant begins those, and Perseus its notes
_FEWEST_SUMMED = 5  # rows
_LAST_ROWS = 6


def without_other_rows(table: Table, spot: int, account: Account) -> Table:
    """Leave out the rows that their own words give away. `spot` is the column that names them."""
    table = table.without(r for r, row in enumerate(table.rows) if row[0].startswith(_PERSEUS))
    if decoys := [r for r, label in enumerate(table.texts(spot)) if label.startswith(_DECOYS)]:
        account.left_out.append(f"{len(decoys)} decoys and contaminants, by their names")
        table = table.without(decoys)
    labels = table.texts(spot)
    is_bare = [all(map(is_blank, row[:spot] + row[spot + 1 :])) for row in table.rows]
    # Some put the word in the column before the first number, and leave the id empty.
    sums = [
        is_summary(label or next((cell for cell in cells if cell and not is_number(cell)), ""))
        for label, cells in zip(labels, table.rows, strict=True)
    ]
    odd = [
        r for r, label in enumerate(labels) if not is_number(label) and spot_number(label) is None
    ]
    are_numbered = len(odd) < len(labels) / 2 or all(sums[row] or is_bare[row] for row in odd)
    # Among names, "MAX" may be a gene. A summary is at the bottom.
    named = [row for row in range(len(labels)) if not (sums[row] or is_bare[row])] or [0]
    other = [row for row in odd if sums[row] and (are_numbered or row > named[-1])]
    if are_numbered:  # "12a" may be a spot that is absent throughout
        other += [row for row in odd if is_bare[row] and not re.fullmatch(r"\S*\d\S*", labels[row])]
    table = leave_out(table, sorted({*other}), spot, account)
    for column in (c for c, heading in enumerate(table.header) if _MARKS.fullmatch(key(heading))):
        cells = [cell.casefold() for cell in table.texts(column)]
        marked = [row for row, cell in enumerate(cells) if cell in _MARKED]
        if marked and set(cells) <= {*_MARKED, "", "false", "no", "0"}:
            account.left_out.append(f"{len(marked)} rows marked '{table.header[column]}'")
            table = table.without(marked)
    if not table.rows:
        raise O2pdbError(f"{table.place}: there are no spots under the header. Add them.")
    return table


def rows_by_values(values: np.ndarray, labels: Sequence[str]) -> list[int]:
    """The first or last rows that their values give away, whatever they are called."""
    is_worded = np.array([not re.search(r"\d", label) for label in labels])
    sizes = pd.DataFrame(values).where(lambda own: own > 0).median(axis=1)
    at_ends = np.minimum.accumulate(is_worded) | np.minimum.accumulate(is_worded[::-1])[::-1]
    # Under or over numbered spots: counts, factors or the numbers of groups.
    is_small = at_ends & (sizes < sizes[~is_worded].min() / 10) & (is_worded.mean() < 0.2)
    rest = np.flatnonzero(~is_small)
    sums = _summing_rows(values[rest], [labels[row] for row in rest.tolist()])
    return sorted([*np.flatnonzero(is_small).tolist(), *rest[sums].tolist()])


def _summing_rows(values: np.ndarray, labels: Sequence[str]) -> list[int]:
    if values.shape[1] < 2:
        return []
    for count in range(1, min(_LAST_ROWS, len(values) - _FEWEST_SUMMED + 1)):
        for body, ends in ((values[:-count], range(-count, 0)), (values[count:], range(count))):
            frame = pd.DataFrame(body)
            if all(_sums_up(values[row], frame, labels[row]) for row in ends):
                return [row % len(values) for row in ends]
    return []


def _sums_up(row: np.ndarray, body: pd.DataFrame, label: str) -> bool:
    """A mean may be met by chance, so it counts only for a row that has no spot's number."""
    summaries = [body.sum()]
    if not re.search(r"\d", label) and body.std().min() > 0:
        summaries += [body.mean(), body.std()]
    return any(np.allclose(row, own, rtol=1e-4, atol=0) for own in summaries)


def leave_out(table: Table, rows: Sequence[int], spot: int, account: Account) -> Table:
    if not rows:
        return table
    said = listed((f"'{table.rows[r][spot][:40]}' on line {table.lines[r]}" for r in rows), 6, "")
    warn(f"{table.name}: {said} is no spot, and is left out.")
    account.left_out.append(said)
    return table.without(rows)
