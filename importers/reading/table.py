"""The one reader of tables that people save: CSV, TSV and spreadsheets."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path

import numpy as np

from o2pdb.errors import O2pdbError, collect_warnings, warn
from o2pdb.importers.reading import spreadsheet
from o2pdb.importers.reading.grids import HEADER_WITHIN, OPEN_QUOTE, Rows, first_grids, whole_grids
from o2pdb.text.cells import is_blank, key
from o2pdb.text.decimal_marks import proofs
from o2pdb.text.decoding import read_text
from o2pdb.text.numbers import NotANumber, read_numbers

_WITH_COMMA = re.compile(r"[+-]?[0-9]+(,[0-9]+)?([eE][+-]?[0-9]+)?")


@dataclass(frozen=True, eq=False)
class Table:
    """Trimmed cells as text. Every row is as long as the header."""

    path: Path
    header: list[str]
    rows: list[list[str]]
    lines: list[int]  # of each row in the file
    delimiter: str | None  # None for a spreadsheet
    title: str = ""  # of its sheet, if the workbook has several

    @property
    def place(self) -> str:
        return _place(self.path, self.title)

    @property
    def name(self) -> str:
        return _place(self.path.name, self.title)

    def without(self, rows: Iterable[int]) -> "Table":
        kept = sorted(set(range(len(self.rows))).difference(rows))
        return replace(self, rows=[self.rows[i] for i in kept], lines=[self.lines[i] for i in kept])

    def find(self, *names: str) -> int | None:
        """The index of the column that has one of these names, if there is one."""
        wanted = set(map(key, names))
        found = [index for index, name in enumerate(self.header) if key(name) in wanted]
        if len(found) > 1:
            raise O2pdbError(
                f"{self.place}: columns {found[0] + 1} and {found[1] + 1} both stand for "
                f"'{names[0]}'. Rename or remove one."
            )
        return found[0] if found else None

    def require(self, *names: str) -> int:
        if (column := self.find(*names)) is None:
            raise O2pdbError(
                f"{self.place}: there is no column '{names[0]}'. Add it to the header."
            )
        return column

    def texts(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def numbers(self, column: int) -> np.ndarray:
        """The column as floats, with NaN for blank cells and for NA and its like."""
        if column not in self._numbers:
            try:
                values = read_numbers(self.texts(column), self.delimiter, lambda: self._proofs)
            except NotANumber as error:
                raise self.error(error.row, column, error.problem) from None
            self._numbers[column] = values
        return self._numbers[column].copy()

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
            f"{self.place}, line {self.lines[row]}, column '{self.header[column]}': {problem}"
        )

    @cached_property
    def _numbers(self) -> dict[int, np.ndarray]:
        return {}

    @cached_property
    def _proofs(self) -> Counter[str]:
        return proofs(chain.from_iterable(self.rows))


def read_table(path: Path, is_header: Callable[[Sequence[str]], bool], expected: str) -> Table:
    """Read the table under the first row that `is_header` accepts and `expected` describes."""
    best: tuple[int, int, str | None, Rows] | None = None
    for delimiter, rows in read_grids(path):
        found = [i for i, (_, cells) in enumerate(rows[:HEADER_WITHIN]) if is_header(cells)]
        if not found or (best and delimiter is None and not may_be_header(rows, found[-1])):
            continue
        if best and delimiter is None:
            raise O2pdbError(
                f"{path}: more than one sheet has {expected}. Keep only the one to use."
            )
        index = next((i for i in found if may_be_header(rows, i)), found[0])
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


def may_be_header(rows: Rows, index: int) -> bool:
    """A title is narrower than the rows under it, or is a label and its value."""
    cells = rows[index][1]
    below = sorted(sum(map(bool, own)) for _, own in rows[index + 1 : index + HEADER_WITHIN])
    is_label = next(filter(None, cells)).endswith(":") and not cells[-1].endswith(":")
    filled = sum(map(bool, cells))
    return not is_label and filled > 1 and filled >= (below[len(below) // 2] if below else 0) - 1


def table_under(
    path: Path, header: list[str], body: Rows, delimiter: str | None, title: str = ""
) -> Table:
    """Square up the rows of `body` under `header`, without repeats of it and notes beside it."""
    place, width = _place(path, title), len(header)
    body = [(line, cells) for line, cells in body if cells != header]
    strays = []
    for line, cells in body:
        if cells == [OPEN_QUOTE]:
            raise O2pdbError(f"{place}, line {line}: a quote is never closed. Close or remove it.")
        # In text, a cell right beside the table may have pushed all the others along.
        if len(cells) > width and cells[width] and delimiter:
            raise O2pdbError(
                f"{place}, line {line}: {len(cells)} cells under a header of {width}. Name "
                "every column, and put quotes around text that holds the separator."
            )
        if len(cells) > width:
            strays.append((line, cells[-1]))
    if sum(len(cells) > width and bool(cells[width]) for _, cells in body) > len(body) / 2:
        raise O2pdbError(f"{place}: column {width + 1} has no name. Name or remove it.")
    if strays:
        more = f", as are those on {len(strays) - 1} more lines" * (len(strays) > 1)
        warn(
            f"{_place(path.name, title)}, line {strays[0][0]}: '{strays[0][1][:40]}' is under no "
            f"heading, and is left out{more}."
        )
        body = [(line, cells[:width]) for line, cells in body if any(cells[:width])]
    spreadsheet.check_cells(path, len(body), width)
    if delimiter and body and len(body[-1][1]) < width:
        warn_if_cut(path, delimiter, body[-1][0])
    rows = [cells + [""] * (width - len(cells)) for _, cells in body]
    used = [i for i, name in enumerate(header) if name or any(row[i] for row in rows)]
    if len(used) < width:
        header, rows = [header[i] for i in used], [[row[i] for i in used] for row in rows]
    return Table(path, header, rows, [line for line, _ in body], delimiter, title)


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
    """Each way to read the file as rows, with its delimiter."""
    return ((grid.delimiter, grid.rows) for grid in whole_grids(path))


def first_rows(path: Path, head: bytes) -> list[Rows]:
    """The start of each, from the file's first bytes."""
    return [grid.rows for grid in first_grids(path, head)]


def _place(file: object, title: str) -> str:
    return f"{file}, sheet '{title}'" if title else str(file)
