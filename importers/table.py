"""The one reader of tables that people save: CSV, TSV and spreadsheets."""

import csv
import datetime
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from o2pdb.errors import O2pdbError
from o2pdb.importers.text import marked_encoding, read_bytes, read_text

Rows = list[tuple[int, list[str]]]  # each with its line number

MOST_UNPACKED_BYTES = 1_000_000_000
_DELIMITERS = ("\t", ";", ",", "|")
_HEADER_WITHIN = 50  # rows
_SPREADSHEET_MAGIC = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OPEN_QUOTE = "\x1aopen quote"
_BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "-", "nd", "n.d."}
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}
_PLAIN_NUMBERS = re.compile(r"[0-9.eE+\-\n]*")
_TIDY_NUMBER = str.maketrans({"\u2212": "-", "\xa0": " ", "\u202f": " ", "\u2019": "'"})


def key(name: str) -> str:
    """A column's name without case, spaces or punctuation: `PatientNbr` is `patient_nbr`."""
    return re.sub(r"[\W_]+", "", name.casefold())


def is_blank(cell: str) -> bool:
    return cell.casefold() in _BLANKS


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    return any(pattern.fullmatch(cell.translate(_TIDY_NUMBER)) for pattern in _NUMBER.values())


@dataclass(frozen=True, eq=False)
class Table:
    """Trimmed cells as text. Every row is as long as the header."""

    path: Path
    header: list[str]
    rows: list[list[str]]
    lines: list[int]  # of each row in the file
    delimiter: str | None  # None for a spreadsheet

    def find(self, *names: str) -> int | None:
        """The index of the column that has one of these names, if there is one."""
        wanted = set(map(key, names))
        found = [index for index, name in enumerate(self.header) if key(name) in wanted]
        if len(found) > 1:
            raise O2pdbError(
                f"{self.path}: columns {found[0] + 1} and {found[1] + 1} both stand for "
                f"'{names[0]}'. Rename or remove one."
            )
        return found[0] if found else None

    def require(self, *names: str) -> int:
        if (column := self.find(*names)) is None:
            raise O2pdbError(f"{self.path}: there is no column '{names[0]}'. Add it to the header.")
        return column

    def texts(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def numbers(self, column: int) -> np.ndarray:
        """The column as floats, with NaN for blank cells and for NA and its like."""
        cells = self.texts(column)
        if self._decimal_mark == "." and _PLAIN_NUMBERS.fullmatch("\n".join(cells)):
            with suppress(ValueError):  # the slow way below says which cell it is
                values = np.array([cell or "nan" for cell in cells], float)
                if not np.isinf(values).any():
                    return values
        cells = [cell.translate(_TIDY_NUMBER) for cell in cells]
        mark = self._decimal_mark or "."
        for row, cell in enumerate(cells):
            if not _NUMBER[mark].fullmatch(cell):
                if not is_blank(cell):
                    raise self.error(row, column, f"'{cell}' is not a number. Correct or empty it.")
                cells[row] = "nan"
            elif self._decimal_mark is None and ("," in cell or "." in cell):
                raise self.error(
                    row,
                    column,
                    f"'{cell}' could hold a decimal mark or a thousands separator. Save the "
                    "table as xlsx, or with commas between the columns.",
                )
        plain = str.maketrans({",": None, ".": None, " ": None, "'": None} | {mark: "."})
        values = np.array([cell.translate(plain) for cell in cells], float)
        if np.isinf(values).any():
            raise self.error(int(np.isinf(values).argmax()), column, "the number is too large.")
        return values

    def error(self, row: int, column: int, problem: str) -> O2pdbError:
        return O2pdbError(
            f"{self.path}, line {self.lines[row]}, column '{self.header[column]}': {problem}"
        )

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The mark that the table's unambiguous numbers use, or None if it cannot be told."""
        votes = {".": 0, ",": 0}
        for row in self.rows:
            for cell in row:
                if "." in cell or "," in cell:
                    tidy = cell.translate(_TIDY_NUMBER)
                    fits = [mark for mark in votes if _NUMBER[mark].fullmatch(tidy)]
                    if len(fits) == 1:
                        votes[fits[0]] += 1
            if max(votes.values()) > 200:
                break
        if votes["."] != votes[","]:
            return max(votes, key=votes.__getitem__)
        has_comma = any("," in c and _NUMBER[","].fullmatch(c) for row in self.rows for c in row)
        if self.delimiter in (None, ",") or (self.delimiter != ";" and not has_comma):
            return "."
        return None


def read_table(path: Path, is_header: Callable[[Sequence[str]], bool], expected: str) -> Table:
    """Read the table under the first row that `is_header` accepts and `expected` describes."""
    best: tuple[int, int, str | None, Rows] | None = None
    for delimiter, rows in read_grids(path):
        for index, (_, cells) in enumerate(rows[:_HEADER_WITHIN]):
            if is_header(cells):
                if best is None or (delimiter and len(cells) > best[0]):
                    best = (len(cells), index, delimiter, rows)
                elif delimiter is None:
                    raise O2pdbError(
                        f"{path}: more than one sheet has {expected}. Keep only the one to use."
                    )
                break
    if best is None:
        raise O2pdbError(f"{path}: found no header row with {expected}. Add one above the data.")
    _, index, delimiter, rows = best
    return table_under(path, rows[index][1], rows[index + 1 :], delimiter)


def has_columns(*choices: Iterable[str]) -> Callable[[Sequence[str]], bool]:
    """A test for a header that has one name from each of `choices`."""
    wanted = [set(map(key, names)) for names in choices]
    return lambda cells: all(names.intersection(map(key, cells)) for names in wanted)


def table_under(path: Path, header: list[str], body: Rows, delimiter: str | None) -> Table:
    """Square up the rows of `body` under `header`, leaving out repeats of the header."""
    body = [(line, cells) for line, cells in body if cells != header]
    for line, cells in body:
        if cells == [_OPEN_QUOTE]:
            raise O2pdbError(f"{path}, line {line}: a quote is never closed. Close or remove it.")
        if len(cells) > len(header):
            raise O2pdbError(
                f"{path}, line {line}: {len(cells)} cells under a header of {len(header)}. Name "
                "every column, and put quotes around text that holds the separator."
            )
    rows = [cells + [""] * (len(header) - len(cells)) for _, cells in body]
    used = [i for i, name in enumerate(header) if name or any(row[i] for row in rows)]
    if len(used) < len(header):
        header, rows = [header[i] for i in used], [[row[i] for i in used] for row in rows]
    return Table(path, header, rows, [line for line, _ in body], delimiter)


def read_grids(path: Path) -> Iterable[tuple[str | None, Rows]]:
    """Yield each way to read the file as rows: per delimiter, or per sheet of a workbook.

    Cells are trimmed, and empty rows and empty cells at the end of a row are left out.
    """
    if read_bytes(path, 4) in _SPREADSHEET_MAGIC:
        yield from ((None, rows) for rows in _sheets(path))
        return
    text = read_text(path)
    head = text[:100_000]
    for delimiter in [each for each in _DELIMITERS if each in head] or [","]:
        yield delimiter, _tidy(_split(text, delimiter))


def first_rows(path: Path, head: bytes) -> list[Rows]:
    """The start of each grid of `read_grids`, from a file's first bytes, to tell its format by."""
    if head.startswith(_SPREADSHEET_MAGIC):
        try:
            return [rows[: 2 * _HEADER_WITHIN] for rows in _sheets(path)]
        except O2pdbError:
            return []
    text = head.decode(marked_encoding(head) or "utf-8", errors="replace")
    if "\0" in text or text.lstrip().startswith("<"):
        return []
    lines = [line for line in re.split(r"[\r\n]+", text) if line.strip(' \t;,|"')]
    text = "\n".join(lines[: 2 * _HEADER_WITHIN])
    grids = (_tidy(_split(text, each)) for each in _DELIMITERS if each in text)
    return [[row for row in rows if row[1] != [_OPEN_QUOTE]] for rows in grids]


def _split(text: str, delimiter: str) -> Iterable[tuple[int, list[str]]]:
    # The mark comes out as a row of its own unless an open quote swallows it.
    end = "\x1aend"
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
    yield line, [_OPEN_QUOTE]


def _sheets(path: Path) -> list[Rows]:
    from python_calamine import CalamineError, CalamineWorkbook

    _check_unpacked_size(path)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(read_bytes(path)))
        sheets = [
            book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        ]
    except CalamineError as error:
        raise O2pdbError(
            f"{path}: not a readable spreadsheet ({error}). Save it again as xlsx or CSV."
        ) from error
    return [
        _tidy((line, list(map(_cell_text, cells))) for line, cells in enumerate(sheet, start=1))
        for sheet in sheets
    ]


def _check_unpacked_size(path: Path) -> None:
    with (
        suppress(zipfile.BadZipFile, NotImplementedError, ValueError),
        zipfile.ZipFile(path) as archive,
    ):
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise O2pdbError(
                f"{path} unpacks to more than {MOST_UNPACKED_BYTES:,} bytes. Save the table as CSV."
            )


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value)


def _tidy(rows: Iterable[tuple[int, list[str]]]) -> Rows:
    tidied = []
    for line, cells in rows:
        cells = [cell.replace("\xa0", " ").strip(" \t\n\r\0\u200b\ufeff").strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            tidied.append((line, cells))
    return tidied
