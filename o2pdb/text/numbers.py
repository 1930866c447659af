"""Reading numbers: one that was typed, or a column with any decimal and thousands marks."""

import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from o2pdb.text.cells import is_blank
from o2pdb.text.decimal_marks import NUMBER, TIDY, looks_grouped, mark_of, proofs

_PLAIN_NUMBERS = {mark: re.compile(rf"[0-9{mark}eE+\-\n]*") for mark in NUMBER}
_SURE_MARK = re.compile(r"[.,](?!\d{3}(?!\d))|(?<!\d)0[.,]|\d{4}[.,]")  # no thousands separator


class NotANumber(Exception):
    """A cell that is no number, or could be either of two."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(row, problem)
        self.row, self.problem = row, problem


def number_or_nan(given: object) -> float:
    try:
        return float(str(given))
    except ValueError:
        return np.nan


def read_numbers(
    cells: list[str], delimiter: str | None, table_proofs: Callable[[], Counter[str]]
) -> np.ndarray:
    """The cells as floats, with NaN for blank ones and for NA and its like.

    Where they leave the decimal mark open, it is told from the table's `delimiter` (None for a
    spreadsheet) and from the `proofs` of all its cells, which are only then asked for.
    """
    if (values := _plain_numbers(cells)) is not None:
        return values
    cells = ["" if is_blank(cell) else cell for cell in cells]
    if (values := _plain_numbers(cells)) is not None:
        return values
    cells = [cell.translate(TIDY) for cell in cells]
    own = proofs(cells)
    if own.total():
        marks = dict.fromkeys(NUMBER, max(NUMBER, key=own.__getitem__))
    else:
        is_grouped = looks_grouped(cells)
        signs = (sign for sign in NUMBER if any(sign in cell for cell in cells))
        found = {sign: mark_of(sign, table_proofs(), delimiter, is_grouped) for sign in signs}
        marks = {sign: mark for sign, mark in found.items() if mark}
    for row, cell in enumerate(cells):
        cells[row] = _plain(row, cell, marks, delimiter is None) if cell else "nan"
    values = np.array(cells, float)
    if np.isinf(values).any():
        raise NotANumber(int(np.isinf(values).argmax()), "the number is too large.")
    return values


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    return any(pattern.fullmatch(cell.translate(TIDY)) for pattern in NUMBER.values())


def _plain(row: int, cell: str, marks: dict[str, str], in_spreadsheet: bool) -> str:
    """The number as Python writes it. `marks` has the decimal mark, by a sign in the cell."""
    sign = "," if "," in cell else "." if "." in cell else None
    is_exact = in_spreadsheet and cell.count(".") == 1  # a spreadsheet's own number
    mark = "." if sign is None or (sign == "." and is_exact) else marks.get(sign)
    if mark and NUMBER[mark].fullmatch(cell):
        return re.sub(rf"[^{mark}\deE+-]", "", cell).replace(",", ".")
    if mark is None and is_number(cell):
        problem = (
            "could hold a decimal mark or a thousands separator. Save the table as xlsx, with "
            "its numbers as numbers."
        )
    else:
        like = " like the column's others" if is_number(cell) else ""
        problem = f"is not a number{like}. Correct or empty it."
    raise NotANumber(row, f"'{cell}' {problem}")


def _plain_numbers(cells: list[str]) -> np.ndarray | None:
    """The quick way, for a column that has nothing but digits and one sure decimal mark."""
    text = "\n".join(cells)
    mark = "," if "," in text else "."
    if _PLAIN_NUMBERS[mark].fullmatch(text) and (mark not in text or _SURE_MARK.search(text)):
        with suppress(ValueError):  # the slow way says which cell it is
            values = np.array([cell.replace(",", ".") or "nan" for cell in cells], float)
            return None if np.isinf(values).any() else values
    return None
