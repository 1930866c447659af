"""Saying what can be seen of a file that no importer takes."""

from pathlib import Path

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading import spreadsheet
from o2pdb.importers.reading.table import first_rows
from o2pdb.importers.reading.xml_text import root_tag
from o2pdb.importers.scans.unread import why_unread
from o2pdb.text.decoding import read_bytes


def why_unknown(path: Path) -> str:
    """Sentences with a space after them, or nothing."""
    head = read_bytes(path, 1 << 16)
    if not head.strip():
        return "It is empty. "
    if unread := why_unread(path, head):
        return f"It is {unread.what}. {unread.remedy}. "
    if tag := root_tag(head):
        return f"It is XML that begins with <{tag}>. "
    if head.startswith(spreadsheet.MAGIC):
        if path.suffix.lower() == ".zip":
            return "Unpack it first. "
        try:
            if path.suffix.lower() in spreadsheet.SUFFIXES:
                spreadsheet.read_sheets(path, read_bytes(path), 1)
        except O2pdbError as error:
            return f"It is{str(error).removeprefix(f'{path}:')} "
    rows = [cells for grid in first_rows(path, head) for _, cells in grid[:5]]
    if path.suffix.lower() not in (".csv", ".tsv", *spreadsheet.SUFFIXES) or not rows:
        return ""
    widest = max(rows, key=len)
    columns = ", ".join(widest)[:80]
    return (
        f"Its columns are: {columns}. A sample sheet needs 'sample'; a spot list 'x', 'y' and "
        "'quantity'; a table of quantities or annotations 'spot'. Rename a column, or give its "
        'role, as in --column "NAME=id". '
    )
