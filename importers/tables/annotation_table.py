"""Annotations from a table with a row per spot and protein."""

from collections.abc import Sequence

from o2pdb.errors import O2pdbError
from o2pdb.importers.tables.spot_columns import SpotColumns
from o2pdb.store import names
from o2pdb.store.annotations import add_annotations, field_name
from o2pdb.store.database import Database
from o2pdb.text.cells import is_blank, unguarded


def load_annotations(db: Database, columns: SpotColumns, fields: Sequence[int]) -> str:
    """Take the columns `fields` as annotations, and say what they brought."""
    table, known = columns.table, names.rspots_by_name(db)
    if not known or not fields:
        raise O2pdbError(
            f"{table.path} has no column of a sample's quantities, and so can only annotate "
            "Rspots. That takes a column of text, and a database that has Rspots already."
        )
    by_name: dict[str, int] = {}
    for column in sorted(fields):
        name = field_name(unguarded(table.header[column]))
        if name.casefold() in map(str.casefold, by_name):
            raise O2pdbError(f"{table.path}: two columns stand for '{name}'. Keep one.")
        by_name[name] = column
    rows = {}
    for row, cells in enumerate(table.rows):
        if (rspot_id := names.find_rspot(cells[columns.spot], known)) is None:
            problem = f"there is no Rspot '{cells[columns.spot]}'. Correct or remove the row."
            raise table.error(row, columns.spot, problem)
        own = {name: unguarded(cells[i]) for name, i in by_name.items() if not is_blank(cells[i])}
        if own:
            rows[rspot_id, *own.items()] = (rspot_id, own)  # a repeated row counts once
    if not add_annotations(db, rows.values()):
        return "unchanged"
    return f"{len(rows)} annotations of {len({each for each, _ in rows.values()})} Rspots"
