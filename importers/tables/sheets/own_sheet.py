"""The project's own sample sheet, for commands that do not survey the whole project."""

from dataclasses import dataclass
from pathlib import Path

from o2pdb.errors import collect_warnings, warn
from o2pdb.importers.inputs import find_inputs, known_samples
from o2pdb.importers.tables.sheets.sample_sheet import SampleSheet, read_sample_sheet
from o2pdb.store import design
from o2pdb.store.database import Database
from o2pdb.store.imported.ratios import are_ratios_current, update_ratios
from o2pdb.workspace.folder import Folder


@dataclass(frozen=True)
class SheetChanges:
    fields: dict[int, dict[str, str]]
    conditions: dict[str, list[int]]

    def write(self, db: Database) -> None:
        design.replace_fields(db, "sheet", self.fields)
        design.replace_conditions(db, "sheet", self.conditions)
        follow_standards(db)


def follow_standards(db: Database) -> None:
    """Call when fields have changed, which may make a table's samples DIGE channels."""
    if update_ratios(db):
        from o2pdb.analysis.normalization import renormalize

        renormalize(db)


def find_sheet(root: Path) -> Path | None:
    return Folder(root, "").find("samples", ".csv", ".tsv", ".txt", ".xlsx")


def sheet_changes(db: Database, folder: Folder) -> SheetChanges | None:
    """What the sheet says of the database's samples, unless the database has that already."""
    ids = dict(db.rows("select name, sample_id from samples where not is_removed"))
    with collect_warnings():  # run and status name the files that are not read
        inputs = find_inputs(folder.root, known_samples(db))
    waiting = [found.name for found in inputs if found.name not in ids]
    if waiting and ids:
        warn(f"{', '.join(waiting)}: not analysed yet, and so left out. Use o2pdb run first.")
    path = find_sheet(folder.root)
    sheet = read_sample_sheet(path, {*ids, *waiting}) if path else SampleSheet()
    fields = {ids[name]: own for name, own in sheet.attributes.items() if own and name in ids}
    conditions = {
        condition: members
        for condition, own in sheet.conditions.items()
        if (members := sorted(ids[name] for name in own if name in ids))
    }
    stored = design.read_fields(db, "sheet"), design.read_conditions(db, "sheet")
    is_current = (fields, conditions) == stored and are_ratios_current(db)
    return None if is_current else SheetChanges(fields, conditions)
