"""The one reader of tables that people save: CSV, TSV and spreadsheets."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain
from pathlib import Path

import numpy as np

from o2pdb.errors import O2pdbError, collect_warnings, warn
from o2pdb.importers.reading import spreadsheet
from o2pdb.text.cells import is_blank, key
from o2pdb.text.decimal_marks import proofs
from o2pdb.text.decoding import marked_encoding, read_bytes, read_text
from o2pdb.text.numbers import NotANumber, is_number, read_numbers

Rows = list[tuple[int, list[str]]]  # each with its line number

_DELIMITERS = ("\t", ";", ",", "|")
_HEADER_WITHIN = 50  # rows
_OPEN_QUOTE = "\x1aopen quote"
_WITH_COMMA = re.compile(r"[+-]?[0-9]+(,[0-9]+)?([eE][+-]?[0-9]+)?")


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
        try:
            return read_numbers(self.texts(column), self.delimiter, lambda: self._proofs)
        except NotANumber as error:
            raise self.error(error.row, column, error.problem) from None

    def notes(self, column: int) -> list[str]:
        """A column that should hold numbers, as text, but with points for its decimal commas."""
        cells = self.texts(column)
        own = proofs(cells)
        is_comma = own[","] or (self.delimiter == ";" and not self._proofs["."])
        if is_comma and all(is_blank(each) or _WITH_COMMA.fullmatch(each) for each in cells):
            return [each.replace(",", ".") for each in cells]
        return cells

    def error(self, row: int, column: int, problem: str) -> O2pdbError:
        return O2pdbError(
            f"{self.path}, line {self.lines[row]}, column '{self.header[column]}': {problem}"
        )

    @cached_property
    def _proofs(self) -> Counter[str]:
        return proofs(chain.from_iterable(self.rows))


def read_table(path: Path, is_header: Callable[[Sequence[str]], bool], expected: str) -> Table:
    """Read the table under the first row that `is_header` accepts and `expected` describes."""
    best: tuple[int, int, str | None, Rows] | None = None
    for delimiter, rows in read_grids(path):
        found = [i for i, (_, cells) in enumerate(rows[:_HEADER_WITHIN]) if is_header(cells)]
        if not found:
            continue
        if best and delimiter is None:
            raise O2pdbError(
                f"{path}: more than one sheet has {expected}. Keep only the one to use."
            )
        index = next((i for i in found if len(rows[i][1]) > 1), found[0])  # not a title
        if best is None or len(rows[index][1]) > best[0]:
            best = (len(rows[index][1]), index, delimiter, rows)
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
    spreadsheet.check_cells(path, len(body), len(header))
    if delimiter and body and len(body[-1][1]) < len(header):
        warn_if_cut(path, delimiter, body[-1][0])
    rows = [cells + [""] * (len(header) - len(cells)) for _, cells in body]
    used = [i for i, name in enumerate(header) if name or any(row[i] for row in rows)]
    if len(used) < len(header):
        header, rows = [header[i] for i in used], [[row[i] for i in used] for row in rows]
    return Table(path, header, rows, [line for line, _ in body], delimiter)


def warn_if_cut(path: Path, delimiter: str, line: int) -> None:
    """A file that breaks off within a row has no last line end, and fewer separators there."""
    with collect_warnings():  # given at the first reading
        *before, last = read_text(path).rsplit("\n", 3)[-3:]
    counts = {each.count(delimiter) for each in before}
    if last.strip() and counts and last.count(delimiter) < min(counts):
        warn(
            f"{path.name}, line {line}: the last row is incomplete, so the file may be cut short. "
            "Its missing cells count as empty."
        )


def read_grids(path: Path) -> Iterable[tuple[str | None, Rows]]:
    """Yield each way to read the file as rows: per delimiter, or per sheet of a workbook.

    Cells are trimmed. Empty rows, an empty margin and empty cells at a row's end are left out.
    """
    if read_bytes(path, 4) in spreadsheet.MAGIC:
        for sheet in spreadsheet.read_sheets(path, read_bytes(path)):
            yield None, _tidy(enumerate(sheet, start=1))
        return
    text = read_text(path)
    for delimiter in _delimiters(text[:100_000]) or [","]:
        yield delimiter, _tidy(_split(text, delimiter))


def first_rows(path: Path, head: bytes) -> list[Rows]:
    """The start of each grid of `read_grids`, from a file's first bytes, to tell its format by."""
    if head.startswith(spreadsheet.MAGIC):
        return _first_of_sheets(path, read_bytes(path))
    text = head.decode(marked_encoding(head) or "utf-8", errors="replace")
    if "\0" in text or text.lstrip().startswith("<"):
        return []
    lines = [line for line in re.split(r"[\r\n]+", text) if line.strip(' \t;,|"')]
    text = "\n".join(lines[: 2 * _HEADER_WITHIN])
    grids = (_tidy(_split(text, each)) for each in _delimiters(text))
    return [[row for row in rows if row[1] != [_OPEN_QUOTE]] for rows in grids]


@lru_cache(maxsize=1)  # every importer asks
def _first_of_sheets(path: Path, data: bytes) -> list[Rows]:
    try:
        sheets = spreadsheet.read_sheets(path, data, 4 * _HEADER_WITHIN)
    except O2pdbError as error:
        if isinstance(error, spreadsheet.TooLarge) and path.suffix.lower() in spreadsheet.SUFFIXES:
            raise
        return []  # other documents are zip files too
    return [_tidy(enumerate(sheet, start=1)) for sheet in sheets]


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
