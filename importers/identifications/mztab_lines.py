"""The lines of an mzTab file, as cells. The format has no quoting, so a line is always one row."""

import re
from pathlib import Path

from o2pdb.errors import warn
from o2pdb.importers.reading import spreadsheet
from o2pdb.importers.reading.grids import Rows
from o2pdb.importers.reading.table import first_rows, read_grids
from o2pdb.text.decoding import marked_encoding, read_bytes, read_text

_METADATA = re.compile(r'(?im)(?:^|\r)[\ufeff\t;,| "]*MTD[" ]*([\t;,|])')
_KIND = re.compile("[A-Za-z]{3}")  # of a line, such as PRT


def is_mztab(path: Path, head: bytes) -> bool:
    if head.startswith(spreadsheet.MAGIC):
        return any(map(_has_metadata, first_rows(path, head)))
    text = head.decode(marked_encoding(head) or "utf-8", errors="replace")
    # Far down, MTD may be the name of a spot in a table.
    start = [line for line in text.splitlines() if line.strip(' \t;,|"')][:100]
    return "\0" not in text and any(map(_METADATA.match, start))


def read_lines(path: Path) -> Rows:
    """From the metadata on, without empty lines. Each begins with its kind, in capitals."""
    if read_bytes(path, 4).startswith(spreadsheet.MAGIC):
        rows = next((own for _, own in read_grids(path) if _has_metadata(own)), [])
    else:
        rows = _split(path)
    start = next((line for line, cells in rows if cells[0].upper() == "MTD"), 0)
    for line in [n for n, cells in rows if n > start and not _KIND.fullmatch(cells[0])][:1]:
        warn(f"{path.name}, line {line} is no line of mzTab, and is passed over.")
    return [(line, [cells[0].upper(), *cells[1:]]) for line, cells in rows if line >= start]


def _has_metadata(rows: Rows) -> bool:
    return any(cells[0].upper() == "MTD" and len(cells) > 1 for _, cells in rows)


def _split(path: Path) -> Rows:
    lines = read_text(path).split("\n")
    found = next(filter(None, map(_METADATA.match, lines)), None)
    mark = re.escape(delimiter := found[1] if found else "\t")
    # A spreadsheet has put quotes around whole cells. Any other quote is text.
    cell = re.compile(rf'(?:^|{mark})(?: *"((?:[^"\t]|"")*)" *(?={mark}|$)|([^{mark}]*))')
    rows = []
    for number, line in enumerate(lines, start=1):
        line = line.lstrip(f"{delimiter} ")
        if '"' in line:
            cells = [plain or quoted.replace('""', '"') for quoted, plain in cell.findall(line)]
        else:
            cells = line.split(delimiter)
        rows.append((number, [each.replace("\xa0", " ").strip(" \t\0\u200b") for each in cells]))
    *before, (number, last) = rows[-3:]
    if any(last) and before and len(last) < min(len(cells) for _, cells in before):
        warn(f"{path.name}, line {number} is passed over: the file seems to be cut short in it.")
        rows.pop()
    for _, cells in rows:
        while cells and not cells[-1]:
            cells.pop()
    return [row for row in rows if row[1]]
