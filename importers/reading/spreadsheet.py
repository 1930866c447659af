"""The cells of xlsx, xls and ods workbooks, as text."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from o2pdb.errors import O2pdbError
from o2pdb.text.decoding import most_unpacked

MAGIC = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
MOST_CELLS = 30_000_000  # from A1 to the last row and column
MOST_UNPACKED_BYTES = 1_000_000_000

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\s[^<>]*?\br="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'(<c\s[^<>]*?)\bt="e"')
_BARE_FORMULA = re.compile(rb'<c (r="\w+")(?: s="\d+")?><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>')


class TooLarge(O2pdbError):
    """A workbook past a limit, which is worth saying whatever the file is called."""


def read_sheets(path: Path, data: bytes, rows: int | None = None) -> dict[str, list[list[str]]]:
    """By title, the visible sheets of the workbook `data`, from A1 and at most `rows` long."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(_checked(path, data)))
        return {
            each.name: _cells(path, book.get_sheet_by_name(each.name), rows)
            for each in book.sheets_metadata
            if each.visible == SheetVisibleEnum.Visible
        }
    except BaseException as error:
        damaged = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, ValueError)
        odd_zip = (RuntimeError, OverflowError, OSError)
        if not (isinstance(error, damaged + odd_zip) or type(error).__name__ == "PanicException"):
            raise
        raise O2pdbError(
            f"{path}: not a readable spreadsheet ({error}). Save it again as xlsx or CSV, without "
            "a password."
        ) from error


def check_cells(path: Path, rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise TooLarge(
            f"{path} has {rows:,} rows of {columns:,} columns, and the limit is {MOST_CELLS:,} "
            "cells. Delete any stray cells far from the table."
        )


def _checked(path: Path, data: bytes) -> bytes:
    """Apply the limits before the reader allocates a sheet. It would also take errors, and
    formulas that were never calculated, for empty cells: they become the text that a CSV has.
    """
    if not data.startswith(MAGIC[0]):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limit = min(MOST_UNPACKED_BYTES, most_unpacked(len(data)))
        if sum(part.file_size for part in archive.infolist()) > limit:
            raise TooLarge(
                f"{path} unpacks to more than {limit:,} bytes, the limit for a file of its size. "
                "Save the table as CSV."
            )
        mended = dict(_mended_sheets(path, archive))
        if not mended:
            return data
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as target:
            for name in dict.fromkeys(archive.namelist()):
                target.writestr(name, mended.get(name) or _part(archive, name))
    return copy.getvalue()


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as part:  # never more than it announces
        return part.read(archive.getinfo(name).file_size + 1)


def _mended_sheets(path: Path, archive: zipfile.ZipFile) -> Iterator[tuple[str, bytes]]:
    for name in archive.namelist():
        xml = _part(archive, name)  # which also tests its checksum
        if "sheet" not in name.lower():
            continue
        rows, letters = 0, set()
        for cell in _FILLED_CELL.finditer(xml):
            rows = max(rows, int(cell[2]))
            letters.add(cell[1])
        check_cells(path, rows, max(map(_column_number, letters), default=0))
        if b't="e"' in xml or b"<f>" in xml:
            mended = _ERROR_CELL.sub(rb'\1t="str"', xml)
            mended = _BARE_FORMULA.sub(rb'<c \1 t="str"><v>=\2</v></c>', mended)
            if mended != xml:
                yield name, mended


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _cells(path: Path, sheet: Any, rows: int | None) -> list[list[str]]:
    if sheet.end is None:
        return []
    check_cells(path, sheet.end[0] + 1, sheet.end[1] + 1)
    values = sheet.to_python(skip_empty_area=False, nrows=rows and sheet.start[0] + rows)
    cells = [list(map(_text, row)) for row in values]
    # A condition that is merged over its samples' rows holds for each of them.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right <= sheet.end[1]:
            for row in cells[top + 1 : bottom + 1]:
                row[left] = cells[top][left]
    return cells


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value)
