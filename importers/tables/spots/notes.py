"""The annotations in a table's rows."""

from collections.abc import Sequence

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables import headings
from o2pdb.importers.tables.spots.reading import Account
from o2pdb.store.annotations import Fields, field_name
from o2pdb.text.cells import is_blank, unguarded


def notes_of(table: Table, columns: Sequence[int], account: Account) -> list[Fields]:
    """Each row's fields. Numbers get decimal points; all else stays letter for letter."""
    texts: dict[str, list[str]] = {}
    for column in columns:
        heading = table.header[column]
        name = field_name(unguarded(heading))
        if name.casefold() in map(str.casefold, texts):
            raise O2pdbError(f"{table.place}: two columns stand for '{name}'. Keep one.")
        is_number = headings.describes_spot(heading) and not headings.is_identifier(heading)
        texts[name] = table.notes(column) if is_number else table.texts(column)
        account.annotations.append(heading)
    return [
        {name: unguarded(own[row]) for name, own in texts.items() if not is_blank(own[row])}
        for row in range(len(table.rows))
    ]
