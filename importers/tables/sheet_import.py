"""Importing a sample sheet: into the database or, while that has no samples, into the folder."""

import filecmp
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from o2pdb.errors import O2pdbError, collect_warnings, warn
from o2pdb.importers.importer import Imported, Importer
from o2pdb.importers.reading.spreadsheet import MAGIC
from o2pdb.importers.reading.table import first_rows
from o2pdb.importers.tables.own_sheet import find_sheet, sheet_changes
from o2pdb.importers.tables.sample_sheet import (
    SAMPLE_COLUMN,
    SampleSheet,
    read_sample_sheet,
    sheet_table,
)
from o2pdb.importers.tables.sdrf import is_sdrf
from o2pdb.importers.tables.spot_columns import looks_like_spots
from o2pdb.store import design
from o2pdb.store.database import Database
from o2pdb.text.cells import key
from o2pdb.text.decoding import read_bytes
from o2pdb.text.numbers import is_number
from o2pdb.workspace.files import replacing
from o2pdb.workspace.folder import Folder

_OTHER_KIND = {"rsample", "rspotid", "ssp", "x", "y"}  # a row per spot or landmark
_OTHER_KIND |= {f"spot{word}" for word in ("", "id", "no", "nr", "nbr", "number")}


def _recognises(path: Path, head: bytes) -> bool:
    first = [cells for rows in first_rows(path, head) for _, cells in rows[:50]]
    if any(map(is_sdrf, first)):
        return True
    headers = (set(map(key, cells)) for cells in first)
    wanted = set(map(key, SAMPLE_COLUMN))
    return any(len(keys) > 1 and keys & wanted and not keys & _OTHER_KIND for keys in headers)


def _load(db: Database, folder: Folder, paths: Sequence[Path]) -> Iterator[Imported]:
    if len(paths) > 1:
        raise O2pdbError(f"{paths[0]} and {paths[1]} are both sample sheets. Import one of them.")
    path, own = paths[0], find_sheet(folder.root)
    ids = dict(db.rows("select name, sample_id from samples where not is_removed"))
    sheets = first_rows(path, head) if (head := read_bytes(path, 4)) in MAGIC else []
    if len(sheets) > 1 and any(map(looks_like_spots, sheets)):
        warn(
            f"{path.name}: only its sheet of samples is read. To import a sheet of spots, save it "
            "as a file of its own."
        )
    if own and not filecmp.cmp(path, own, shallow=False):
        raise O2pdbError(
            f"{path}: the project has a sample sheet of its own, {own}. Edit or replace that file."
        )
    if own:
        if ids and (changes := sheet_changes(db, folder)):
            changes.write(db)
        content = "the project's own"
    elif ids:
        content = _store(db, ids, read_sample_sheet(path, ids), path)
    else:
        content = f"copied to {_copy(path, folder).name}"
    yield Imported(path, "sample sheet", content)


def _store(db: Database, ids: dict[str, int], sheet: SampleSheet, path: Path) -> str:
    """The sheet overrides what earlier imports said of its samples, in the columns that it has."""
    named = {ids[name] for name in sheet.attributes}
    if not named:
        raise O2pdbError(f"{path} names none of the project's samples. Check the column 'sample'.")
    before = design.read_fields(db, "import"), design.read_conditions(db, "import")
    fields = {
        sample_id: {name: value for name, value in own.items() if name not in sheet.columns}
        if sample_id in named
        else own
        for sample_id, own in before[0].items()
    }
    for name, own in sheet.attributes.items():
        fields[ids[name]] = fields.get(ids[name], {}) | own
    conditions = {name: set(own) for name, own in before[1].items()}
    if sheet.conditions:
        conditions = {name: own - named for name, own in conditions.items()}
        for name, samples in sheet.conditions.items():
            conditions.setdefault(name, set()).update(map(ids.__getitem__, samples))
    elif not conditions:
        warn(f"{path.name} has no column 'condition', so there is nothing to compare yet.")
    design.replace_fields(db, "import", fields)
    design.replace_conditions(db, "import", {name: sorted(own) for name, own in conditions.items()})
    if before == (design.read_fields(db, "import"), design.read_conditions(db, "import")):
        return "unchanged"
    return f"{len(named)} samples in {len(sheet.conditions)} conditions"


def _copy(path: Path, folder: Folder) -> Path:
    with collect_warnings():  # reading it below gives them
        table = sheet_table(path)
    column = table.require(*SAMPLE_COLUMN)
    cells = [cell for row in table.rows for cell in row[1:] if cell]
    if column == 0 and len(table.header) > 3 and cells and all(map(is_number, cells)):
        raise O2pdbError(
            f"{path} has a column 'sample' and then only numbers. A table of quantities has a row "
            "per spot, a first column 'spot' and a column per sample: turn or rename it so."
        )
    read_sample_sheet(path, set(table.texts(column)))
    target = folder.root / ("samples.csv" if table.delimiter else "samples.xlsx")
    with replacing(target) as partial:
        shutil.copyfile(path, partial)
    return target


# After all that bring samples to the database.
IMPORTER = Importer(_recognises, _load, order=95)
