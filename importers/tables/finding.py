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

# A long table has a row per spot and sample. "unknown" is read only if the user's options ask.
Kind = Literal["wide", "long", "sheet", "unknown"]

HEAD_BYTES = 1 << 16


@dataclass(frozen=True, eq=False)
class Found:
    table: Table
    kind: Kind
    above: list[list[str]]  # up to two rows over the header, each as long as it


def has_table(path: Path, head: bytes) -> bool:
    return any(_kind(grid.rows) != "unknown" for grid in first_grids(path, head))


def find_tables(path: Path) -> list[Found]:
    """One for a file of text, and one for each sheet of a workbook that has a header."""
    # A header of a thousand samples, and a few rows under it, need more than the usual head.
    texts = [
        each for each in first_grids(path, read_bytes(path, 16 * HEAD_BYTES)) if each.delimiter
    ]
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
    first = range(min(len(rows) - 1, HEADER_WITHIN))
    before_data: list[int] = []
    for index in (index for index in first if may_be_header(rows, index)):
        cells = rows[index][1]
        if _is_named(cells):
            return index
        if before_data and any(map(is_number, cells[1:])):
            break
        before_data.append(index)
    if not before_data:  # a sheet that has no rows yet
        return len(rows) - 1 if rows and _kind_of(rows[-1][1], []) == "sheet" else None
    return max(before_data, key=lambda index: len(_header(rows, index)))


def _is_named(cells: Sequence[str]) -> bool:
    ranks = [headings.id_rank(cell) for cell in cells]
    return (
        ranks[0] is not None
        or any(rank is not None and rank <= headings.SPOT_ID for rank in ranks)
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
    return _kind_of(
        _header(rows, index), [own for _, own in rows[index + 1 :][: 2 * HEADER_WITHIN]]
    )


def _kind_of(header: list[str], body: list[list[str]]) -> Kind:
    def repeats(column: int) -> bool:
        return len({"".join(cells[column : column + 1]) for cells in body}) <= len(body) / 2

    if is_sdrf(header):
        return "sheet"
    if "rsample" in map(key, header):  # landmarks
        return "unknown"
    ids = [rank for rank in map(headings.id_rank, header) if rank is not None]
    names_spots = min(ids, default=9) <= headings.SPOT_ID
    samples = {
        c: rank for c, cell in enumerate(header) if (rank := headings.sample_rank(cell)) is not None
    }
    if samples and any(headings.measure_rank(cell) is not None for cell in header):
        if names_spots or (len(header) > 2 and any(map(repeats, [0, 1, *samples]))):
            return "long"
    if 0 in samples.values():
        return (
            "long" if names_spots else "unknown" if {"x", "y"} <= {*map(key, header)} else "sheet"
        )
    if names_spots or headings.id_rank(header[0]) is not None:
        return "wide"
    cells = [cell for row in body for cell in row[1:] if not is_blank(cell)]
    counts = [sum(is_number("".join(row[c : c + 1])) for row in body) for c in range(len(header))]
    has_numbers = sum(count > len(body) / 2 for count in counts[1:]) > 1
    is_numeric = has_numbers or sum(map(is_number, cells)) > len(cells) / 2
    is_headed = not any(re.fullmatch(r"-?\d*[.,]\d+", cell) for cell in header[:1])
    is_per_sample = min(samples, default=1) == 0 or "gelname" in map(key, header)
    return "wide" if is_numeric and is_headed and len(body) > 1 and not is_per_sample else "unknown"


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
