"""Finding the tables in a file: each one's header, and whether a row is a spot or a sample."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from o2pdb.importers.reading.grids import HEADER_WITHIN, Grid, Rows, first_grids, whole_grids
from o2pdb.importers.reading.table import Table, may_be_header, table_under
from o2pdb.importers.tables import headings
from o2pdb.importers.tables.sheets.sdrf import is_sdrf
from o2pdb.text.cells import is_blank, key
from o2pdb.text.decoding import read_bytes
from o2pdb.text.numbers import is_number

Kind = Literal["spots", "sheet", "unknown"]  # the last is read only if the user's options ask

_HEAD_BYTES = 1 << 20  # some rows of a thousand samples
_FRACTION = re.compile(r"-?\d*[.,]\d+")


@dataclass(frozen=True, eq=False)
class Found:
    table: Table
    kind: Kind
    above: list[list[str]]  # up to two rows over the header, each as long as it


def has_table(path: Path, head: bytes) -> bool:
    return any(_kind(grid.rows) != "unknown" for grid in first_grids(path, head))


def find_tables(path: Path) -> list[Found]:
    """One for a file of text, and one for each sheet of a workbook that has a header."""
    texts = [each for each in first_grids(path, read_bytes(path, _HEAD_BYTES)) if each.delimiter]
    delimiter = max(texts, key=_promise).delimiter if texts else None
    grids = whole_grids(path, delimiter)
    return [_found(path, grid) for grid in grids if _header_index(grid.rows) is not None]


def _promise(grid: Grid) -> tuple[object, ...]:
    """Between semicolons, decimal commas also split a row into many cells; but not its header."""
    if (index := _header_index(grid.rows)) is None:
        return (False,)
    header = grid.rows[index][1]
    return True, _kind(grid.rows) != "unknown", _is_named(header), -index, len(header)


def _found(path: Path, grid: Grid) -> Found:
    index = _header_index(grid.rows)
    assert index is not None
    header, body = _header(grid.rows, index), grid.rows[index + 1 :]
    table = table_under(path, header, body, grid.delimiter, grid.title)
    # Columns without a name or a cell are gone from the table, and go from these rows too.
    used = [
        i for i, name in enumerate(header) if name or any(any(own[i : i + 1]) for _, own in body)
    ]
    above = [own + [""] * len(header) for _, own in grid.rows[max(index - 2, 0) : index]]
    return Found(_unstacked(table), _kind(grid.rows), [[own[i] for i in used] for own in above])


def _header_index(rows: Rows) -> int | None:
    """The first row that names spots or samples, or else the fullest before the numbers begin."""
    plain, numeric = list[int](), list[int]()
    for index in range(min(len(rows) - 1, HEADER_WITHIN)):
        if not may_be_header(rows, index):
            continue
        if _is_named(rows[index][1]):
            return index
        (numeric if any(map(is_number, rows[index][1][1:])) else plain).append(index)
        if numeric[-3:] == [index - 2, index - 1, index]:
            break
    if not plain and not numeric:  # a sample sheet may have no rows yet
        return len(rows) - 1 if rows and _kind_of(rows[-1][1], []) == "sheet" else None
    # A row of data may be all text too, but is no fuller than its header.
    before = [index for index in plain if index < (numeric[-3:] or [len(rows)])[0]]
    return max(before or numeric[-3:][:1], key=lambda index: len(_header(rows, index)))


def _is_named(cells: Sequence[str]) -> bool:
    return (
        headings.id_rank(cells[0]) is not None
        or any(map(headings.names_spot, cells))
        or 0 in map(headings.sample_rank, cells)
        or is_sdrf(cells)
    )


def _header(rows: Rows, index: int) -> list[str]:
    """R writes no heading above the names of the rows."""
    header, *body = (cells for _, cells in rows[index : index + HEADER_WITHIN])
    lacks_corner = (
        body
        and len(body[0]) == max(map(len, body)) == len(header) + 1 > 2
        and body[0][0]
        and not _is_named(header)
        and not any(map(is_number, header))
        and all(is_number(cell) or is_blank(cell) for cell in body[0][1:])
    )
    return [""] * bool(lacks_corner) + header


def _kind(rows: Rows) -> Kind:
    if (index := _header_index(rows)) is None:
        return "unknown"
    header = _header(rows, index)
    body = [own + [""] * len(header) for _, own in rows[index + 1 :][: 2 * HEADER_WITHIN]]
    return _kind_of(header, body)


def _kind_of(header: list[str], body: list[list[str]]) -> Kind:
    def repeats(column: int, times: float) -> bool:
        return len({cells[column] for cells in body}) * times <= len(body)

    if is_sdrf(header):
        return "sheet"
    if "rsample" in map(key, header):  # landmarks
        return "unknown"
    columns = range(len(header))
    spots = [c for c in columns if headings.names_spot(header[c])]
    numeric = [c for c in columns if sum(is_number(row[c]) for row in body) > len(body) / 2]
    gel = headings.best(header, headings.sample_rank)
    if gel is not None and headings.sample_rank(header[gel]) == 0:
        # A sheet may count the spots of each sample, and give a sample two conditions.
        proteins = [c for c in columns if headings.names_protein(header[c])]
        is_long = numeric and (repeats(gel, 4) or any(repeats(c, 20) for c in proteins))
        if is_long or any(key(header[column]) != "spots" for column in spots):
            return "spots"
        return "unknown" if {"x", "y"} <= set(map(key, header)) else "sheet"
    if spots or headings.id_rank(header[0]) is not None:
        return "spots"
    if gel == 0 and not repeats(gel, 2):  # a row per gel, but no sample sheet
        return "unknown"
    is_numeric = len(numeric) > 1 or (numeric == [1] and len(header) == 2)
    return "spots" if is_numeric and not _FRACTION.fullmatch(header[0]) else "unknown"


def _unstacked(table: Table) -> Table:
    """A table with a row per field, as o2pdb exports annotations, with a column for each."""
    if list(map(key, table.header[-2:])) != ["name", "value"] or len(table.header) < 3:
        return table
    if key(table.header[0]) not in ("rspotid", "sample"):
        return table
    fields = list(dict.fromkeys(table.texts(-2)))
    rows: dict[tuple[str, ...], dict[str, str]] = {}
    lines: dict[tuple[str, ...], int] = {}
    for row, (*whose, name, value) in enumerate(table.rows):
        lines.setdefault(tuple(whose), table.lines[row])
        if rows.setdefault(tuple(whose), {}).setdefault(name, value) != value:
            raise table.error(row, -1, f"an earlier row gives '{name}' another value. Keep one.")
    order = sorted(rows, key=lambda whose: [cell.zfill(9) for cell in whose[1:]])
    cells = [[whose[0], *(rows[whose].get(name, "") for name in fields)] for whose in order]
    return replace(
        table, header=[table.header[0], *fields], rows=cells, lines=[lines[w] for w in order]
    )
