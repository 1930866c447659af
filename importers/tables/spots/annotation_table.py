"""A table with a row per spot and protein, which annotates Rspots that are there already."""

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.tables.spots import naming
from o2pdb.importers.tables.spots.notes import notes_of
from o2pdb.importers.tables.spots.roles import Roles
from o2pdb.store import names
from o2pdb.store.annotations import Fields
from o2pdb.store.database import Database
from o2pdb.text.cells import unguarded
from o2pdb.text.words import listed


def says_nothing(db: Database, roles: Roles) -> bool:
    """A sheet of a workbook may be a legend, or have nothing but the spots' names."""
    known, labels = names.rspots_by_name(db), roles.table.texts(roles.spot or 0)
    has_columns = roles.annotations or roles.samples or roles.account.positions
    is_by_id = naming.naming_of(roles.table, roles.spot) == "ids"
    return not has_columns or not (is_by_id or any(names.find_rspot(n, known) for n in labels))


def read_annotations(db: Database, roles: Roles) -> list[tuple[int, Fields]]:
    table, known, spot = roles.table, names.rspots_by_name(db), roles.spot
    numbers = [*roles.samples.values(), *roles.doubtful]
    columns = sorted([*roles.annotations, *numbers])
    if not known or not (columns or roles.account.positions):
        raise O2pdbError(
            f"{table.place} has no column of a sample's quantities, and so can only annotate "
            "Rspots. That takes a column of text, and a database that has Rspots already."
        )
    if spot is None:
        raise O2pdbError(
            f"{table.place}: no column says which spot a row is about. Call it 'spot', or name it "
            'with --column "NAME=id".'
        )
    if naming.naming_of(table, spot) == "ids":
        known |= {str(id_): id_ for (id_,) in db.rows("select rspot_id from rspots")}
    rows = []
    for row, fields in enumerate(notes_of(table, columns, roles.account)):
        label = unguarded(table.rows[row][spot])
        if (rspot_id := names.find_rspot(label, known)) is None:
            raise table.error(row, spot, f"there is no Rspot '{label}'. Correct or remove the row.")
        rows += [(rspot_id, fields)] * bool(fields)
    if roles.axes and not roles.account.positions:
        roles.account.left_out.append(
            listed(table.header[c] for own in roles.axes.values() for c in own)
        )
    if len(numbers) > 1:
        warn(
            f"{table.name}: kept as annotations, not samples: "
            f"{listed(table.header[column] for column in numbers)}. If they are samples, name them "
            'in the sample sheet or with --column "NAME=sample".'
        )
    return rows
