"""Frames as text: an aligned table, CSV or JSON."""

from __future__ import annotations

import json
import math
import re
from typing import TYPE_CHECKING, Any, TextIO

from o2pdb.text.cells import guarded

if TYPE_CHECKING:
    import pandas as pd

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def as_text_not_formula(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run."""
    return guarded(value) if isinstance(value, str) else value


def write_csv(frame: pd.DataFrame, file: TextIO, delimiter: str = ",") -> None:
    """Write numbers in full, and null as an empty cell."""
    safe = frame.rename(columns=as_text_not_formula)
    for index, kind in enumerate(frame.dtypes):
        if kind.kind == "O":
            column = frame.iloc[:, index].astype(object)
            safe.isetitem(index, column.map(_plain).map(as_text_not_formula))
    safe.to_csv(file, sep=delimiter, index=False, lineterminator="\n")


def write_json(frame: pd.DataFrame, file: TextIO) -> None:
    """Write a list of objects, one per line. JSON has no NaN or infinity, so those are null."""
    names = list(map(str, frame.columns))
    lines = (
        json.dumps(dict(zip(names, row, strict=True)), default=str) for row in plain_rows(frame)
    )
    file.write("[" + ",\n ".join(lines) + "]\n")


def write_table(frame: pd.DataFrame, file: TextIO) -> None:
    """Write aligned columns for reading, with numbers to six significant digits."""
    header = [_shown(str(name)) for name in frame.columns]
    body = [[_shown(value) for value in row] for row in plain_rows(frame, finite=False)]
    widths = [max(map(len, column)) for column in zip(header, *body, strict=True)]
    aligns = [str.rjust if kind.kind in "iuf" else str.ljust for kind in frame.dtypes]
    for row in (header, ["-" * width for width in widths], *body):
        cells = (align(cell, width) for align, cell, width in zip(aligns, row, widths, strict=True))
        file.write("  ".join(cells).rstrip() + "\n")


def plain_rows(frame: pd.DataFrame, finite: bool = True) -> list[list[Any]]:
    """Rows of Python's own types, with None for null and, if `finite`, for infinity."""
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return [
        [_plain(value) if finite or not isinstance(value, float) else value for value in row]
        for row in rows
    ]


def _plain(value: Any) -> Any:
    """The value in Python's own types, which lists and structs from DuckDB are not."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
    return "" if value is None else _CONTROL.sub(" ", str(value))
