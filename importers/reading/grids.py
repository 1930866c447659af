"""A file's cells as rows of text: CSV, TSV, the sheets of a workbook, or Parquet."""

import csv
import io
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading import parquet, spreadsheet
from o2pdb.text.decoding import marked_encoding, read_bytes, read_text
from o2pdb.text.numbers import is_number

Rows = list[tuple[int, list[str]]]  # each with its line number

HEADER_WITHIN = 50  # rows
OPEN_QUOTE = "\x1aopen quote"
_DELIMITERS = ("\t", ";", ",", "|")
_LONGEST_CELL = 50_000_000  # MaxQuant lists every spectrum of a protein in one


@dataclass(frozen=True)
class Grid:
    """Cells are trimmed. Empty rows, an empty margin and empty cells at a row's end are gone."""

    rows: Rows
    delimiter: str | None  # None where the file has cells of its own
    title: str = ""  # of a sheet, if the workbook has several


def whole_grids(path: Path, only: str | None = None) -> Iterable[Grid]:
    """Each way to read the file: per sheet, or per delimiter unless that is `only` one."""
    if (head := read_bytes(path, 4)) == parquet.MAGIC:
        yield Grid(_tidy(enumerate(parquet.read_cells(path), start=1)), None)
    elif head in spreadsheet.MAGIC:
        yield from _sheets(spreadsheet.read_sheets(path, read_bytes(path)))
    else:
        text = read_text(path)
        for delimiter in [only] if only else _delimiters(text[:100_000]) or [","]:
            yield Grid(_tidy(_split(text, delimiter)), delimiter)


def first_grids(path: Path, head: bytes) -> list[Grid]:
    """The start of each of `whole_grids`, from a file's first bytes, to tell its format by."""
    if head.startswith(parquet.MAGIC):
        return [Grid(_tidy(enumerate(parquet.read_cells(path, HEADER_WITHIN), start=1)), None)]
    if head.startswith(spreadsheet.MAGIC):
        return _first_of_sheets(path, read_bytes(path))
    text = head.decode(marked_encoding(head) or "utf-8", errors="replace")
    if "\0" in text or text.lstrip().startswith("<"):
        return []
    lines = [line for line in re.split(r"[\r\n]+", text) if line.strip(' \t;,|"')]
    text = "\n".join(lines[: 2 * HEADER_WITHIN])
    return [
        Grid([row for row in _tidy(_split(text, each)) if row[1] != [OPEN_QUOTE]], each)
        for each in _delimiters(text)
    ]


@lru_cache(maxsize=1)  # every importer asks
def _first_of_sheets(path: Path, data: bytes) -> list[Grid]:
    try:
        return _sheets(spreadsheet.read_sheets(path, data, 4 * HEADER_WITHIN))
    except O2pdbError as error:
        if isinstance(error, spreadsheet.TooLarge) and path.suffix.lower() in spreadsheet.SUFFIXES:
            raise
        return []  # other documents are zip files too


def _sheets(sheets: dict[str, list[list[str]]]) -> list[Grid]:
    filled = {title: rows for title, own in sheets.items() if (rows := _tidy(enumerate(own, 1)))}
    return [Grid(rows, None, title if len(filled) > 1 else "") for title, rows in filled.items()]


def _delimiters(head: str) -> list[str]:
    """Spaces count only where they alone make a header with numbers under it."""
    lines = [line for line in head.split("\n", 5)[:5] if line.strip()]
    words = [line.split() for line in lines]
    is_spaced = (
        len(words) > 1
        and len(words[0]) > 2
        and not any(each in lines[0] for each in _DELIMITERS)
        and all(len(own) == len(words[0]) and is_number(own[-1]) for own in words[1:])
    )
    return [" "] if is_spaced else [each for each in _DELIMITERS if each in head]


def _split(text: str, delimiter: str) -> Iterable[tuple[int, list[str]]]:
    # The mark comes out as a row of its own unless an open quote swallows it.
    end = "\x1aend"
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    reader = csv.reader(io.StringIO(f"{text}\n{end}"), delimiter=delimiter, skipinitialspace=True)
    line = 1
    with suppress(csv.Error):
        for cells in reader:
            if cells == [end]:
                return
            if cells and cells[-1].endswith(end):
                break
            yield line, cells
            line = reader.line_num + 1
    yield line, [OPEN_QUOTE]


def _tidy(rows: Iterable[tuple[int, list[str]]]) -> Rows:
    tidied = []
    for line, cells in rows:
        cells = [cell.replace("\xa0", " ").strip(" \t\n\r\0\u200b\ufeff").strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            tidied.append((line, cells))
    if margin := min((next(i for i, c in enumerate(own) if c) for _, own in tidied), default=0):
        return [(line, cells[margin:]) for line, cells in tidied]
    return tidied
