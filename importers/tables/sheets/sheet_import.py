"""Importing a sample sheet: into the database or, while that has no samples, into the folder."""

import csv
import filecmp
import shutil
from collections.abc import Collection
from pathlib import Path

from o2pdb.errors import O2pdbError, collect_warnings, warn
from o2pdb.importers.importer import UNCHANGED, Imported
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables.sheets.own_sheet import find_sheet
from o2pdb.importers.tables.sheets.sample_sheet import (
    SAMPLE_COLUMN,
    SampleSheet,
    names_in_sheet,
    sheet_of,
)
from o2pdb.store import design
from o2pdb.store.database import Database
from o2pdb.store.imported import sources
from o2pdb.text.cells import guarded
from o2pdb.text.numbers import is_number
from o2pdb.text.words import listed
from o2pdb.workspace.files import hash_file, replacing
from o2pdb.workspace.folder import Folder


def import_sheet(db: Database, folder: Folder, table: Table, file: str) -> Imported:
    """`file` is what the table's file is known as. The caller then follows the project's sheet."""
    path, own, ids = table.path, find_sheet(folder.root), _ids(db)
    is_own = own is not None and filecmp.cmp(path, own, shallow=False)
    is_copy = own is not None and sources.read_said(db, "copy").get(file) == hash_file(own)
    if own and not (is_own or is_copy):
        raise O2pdbError(
            f"{path}: the project has a sample sheet of its own, {own}. Edit or replace that file."
        )
    with collect_warnings():  # reading it for the project gives them
        sheet = sheet_of(table, ids or names_in_sheet(table), is_strict=False)
    if is_own:
        content = "the project's own"
    elif own or not ids:
        _require_sheet(table)
        content = f"copied to {_copy(db, folder, table, file, own).name}"
    elif store_sheet(db, file, "sheet", table):
        content = f"{len(sheet.attributes)} samples in {len(sheet.conditions)} conditions"
        if not design.read_conditions(db, "import"):
            warn(f"{table.name} has no column 'condition', so there is nothing to compare yet.")
    else:
        content = UNCHANGED
    fields = dict.fromkeys(name for each in sheet.attributes.values() for name in each)
    account = [
        f"Samples: {listed(sheet.attributes)}",
        f"Conditions: {listed(sheet.conditions) or 'none'}",
        f"Fields: {listed(fields) or 'none'}",
    ]
    return Imported(path, "sample sheet", content, tuple(account))


def store_sheet(db: Database, file: str, topic: str, table: Table | None) -> bool:
    """Let `table` replace what the file said before, and return whether anything changed.

    It overrides other imports where it says something. A blank says nothing.
    """
    ids, earlier = _ids(db), sources.read_said(db, topic).get(file)
    said = table and [table.header, *table.rows]
    if topic == "groups" and said == earlier:  # a sheet may have corrected them since
        return False
    sheet = sheet_of(table, ids) if table else SampleSheet()
    if table and not sheet.attributes:
        raise O2pdbError(
            f"{table.place} names none of the project's samples. Check the column 'sample'."
        )
    sources.write_said(db, file, topic, said)
    return _apply(db, sheet, _recalled(file, earlier, ids) if earlier else SampleSheet())


def names_any(table: Table, samples: Collection[str]) -> bool:
    with collect_warnings():
        return bool(sheet_of(table, samples, is_strict=False).attributes)


def recalled_names(db: Database) -> set[str]:
    """The samples of the sheets that were imported before."""
    tables = (_table(*each) for each in sources.read_said(db, "sheet").items())
    return {name for table in tables for name in names_in_sheet(table)}


def apply_recalled(db: Database, samples: Collection[str]) -> None:
    """Give new samples what the sheets that were imported before them say."""
    for file, said in sources.read_said(db, "sheet").items() if samples else ():
        _apply(db, _recalled(file, said, samples), SampleSheet())


def _ids(db: Database) -> dict[str, int]:
    return dict(db.rows("select name, sample_id from samples where not is_removed"))


def _table(file: str, said: list[list[str]]) -> Table:
    return Table(Path(file), said[0], said[1:], list(range(2, len(said) + 1)), None)


def _recalled(file: str, said: list[list[str]], samples: Collection[str]) -> SampleSheet:
    with collect_warnings():  # given when it was imported
        return sheet_of(_table(file, said), samples, is_strict=False)


def _apply(db: Database, sheet: SampleSheet, withdrawn: SampleSheet) -> bool:
    ids = _ids(db)
    before = design.read_fields(db, "import"), design.read_conditions(db, "import")
    fields = {sample_id: dict(own) for sample_id, own in before[0].items()}
    for name, own in withdrawn.attributes.items():
        fields[ids[name]] = dict(fields.get(ids[name], {}).items() - own.items())
    for name, own in sheet.attributes.items():
        fields[ids[name]] = fields.get(ids[name], {}) | own
    old, new = (
        {(name, ids[sample]) for name, own in each.conditions.items() for sample in own}
        for each in (withdrawn, sheet)
    )
    placed = {sample_id for _, sample_id in new}
    kept = {(name, id_) for name, own in before[1].items() for id_ in own if id_ not in placed}
    conditions: dict[str, list[int]] = {name: [] for name in sheet.conditions}
    for name, sample_id in sorted(kept - old | new):
        conditions.setdefault(name, []).append(sample_id)
    design.replace_fields(db, "import", fields)
    design.replace_conditions(db, "import", conditions)
    return before != (design.read_fields(db, "import"), design.read_conditions(db, "import"))


def _require_sheet(table: Table) -> None:
    cells = [cell for row in table.rows for cell in row[1:] if cell]
    is_first = table.find(*SAMPLE_COLUMN) == 0
    if is_first and len(table.header) > 3 and cells and all(map(is_number, cells)):
        raise O2pdbError(
            f"{table.place} has a column 'sample' and then only numbers. A table of quantities has "
            "a row per spot, a first column 'spot' and a column per sample: turn or rename it so."
        )
    sheet_of(table, names_in_sheet(table))


def _copy(db: Database, folder: Folder, table: Table, file: str, earlier: Path | None) -> Path:
    """One sheet of several is written as CSV, since the workbook holds other things too."""
    is_whole = not table.title and table.path.suffix.lower() != ".parquet"
    target = folder.root / ("samples.xlsx" if is_whole and not table.delimiter else "samples.csv")
    with replacing(target) as partial:
        if is_whole:
            shutil.copyfile(table.path, partial)
        else:
            with partial.open("w", encoding="utf-8-sig", newline="") as out:
                rows = [table.header, *table.rows]
                csv.writer(out).writerows([map(guarded, row) for row in rows])
    if earlier not in (None, target):
        earlier.unlink()
    sources.write_said(db, file, "copy", hash_file(target))
    return target
