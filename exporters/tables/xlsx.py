"""A workbook with the quantities, the samples and every stored comparison; or one view."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from o2pdb.analysis.design.selection import with_names
from o2pdb.analysis.hits import verdicts_of
from o2pdb.errors import O2pdbError
from o2pdb.exporters.tables.tabular import plain_rows
from o2pdb.exporters.tables.views import select_all
from o2pdb.store.database import Database
from o2pdb.store.matrix import read_matrix
from o2pdb.workspace.files import replacing
from o2pdb.workspace.folder import Folder

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TITLE = 1_048_575, 16_384, 31  # Excel's limits


def export(db: Database, folder: Folder, out: Path, *, view: str | None = None) -> None:
    save_sheets([(view, db.frame(select_all(db, view)))] if view else list(_sheets(db)), out)


def save_sheets(sheets: list[tuple[str, pd.DataFrame]], out: Path) -> None:
    import xlsxwriter

    for title, frame in sheets:
        if len(frame) > _MOST_ROWS or frame.shape[1] > _MOST_COLUMNS:
            raise O2pdbError(f"'{title}' is too large for a sheet. Export it as csv or parquet.")
    with replacing(out) as partial, partial.open("wb") as file, xlsxwriter.Workbook(file) as book:
        bold, taken = book.add_format({"bold": True}), set[str]()
        for title, frame in sheets:
            _write(book.add_worksheet(_free_title(title, taken)), frame, bold)


def _sheets(db: Database) -> Iterator[tuple[str, pd.DataFrame]]:
    for column in ("normalized", "quantity"):
        yield column, read_matrix(db, column).frame().reset_index(allow_duplicates=True)
    yield "rspots", db.frame(select_all(db, "rspot_summary"))
    yield (
        "samples",
        db.frame(
            "select sample, (select string_agg(condition, ', ' order by condition) from "
            "sample_conditions where sample = quality.sample) as condition, * exclude (sample) "
            "from sample_quality as quality order by sample"
        ),
    )
    yield "csamples", db.frame(select_all(db, "csamples"))
    current = db.frame(
        "from stored_analyses where kind = 'compare' and is_current order by finished_at"
    )
    for name in current["analysis"]:
        table = db.frame(
            "from comparisons where comparison = ? "
            "order by p_value, -abs(log2_fold_change), rspot_id",
            name,
        )
        table = table.drop(columns="is_current").assign(verdict=verdicts_of(db, table["rspot_id"]))
        yield name, with_names(db, table.dropna(axis=1, how="all"))
    if len(current):
        yield "parameters", current


def _free_title(wanted: str, taken: set[str]) -> str:
    title = base = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", "_", wanted)[:_LONGEST_TITLE]
    number = 1
    while title.casefold() in taken:
        number += 1
        title = f"{base[: _LONGEST_TITLE - 4]} {number}"
    taken.add(title.casefold())
    return title


def _write(sheet: Any, frame: pd.DataFrame, bold: Any) -> None:
    """Each cell is written as its type, so that no text is taken for a formula or a link."""
    for column, name in enumerate(frame.columns):
        sheet.write_string(0, column, str(name), bold)
        sheet.set_column(column, column, max(11, min(len(str(name)) + 2, 40)))
    for row, cells in enumerate(plain_rows(frame), start=1):
        for column, value in enumerate(cells):
            if isinstance(value, bool):
                sheet.write_boolean(row, column, value)
            elif isinstance(value, int | float):
                sheet.write_number(row, column, value)
            elif value is not None:
                sheet.write_string(row, column, str(value))
    sheet.freeze_panes(1, 1)
