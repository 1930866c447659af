"""The column that names a table's spots, and the names in it."""

import re
from collections.abc import Collection

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables import headings
from o2pdb.importers.tables.options import Options
from o2pdb.store.imported.identity import Naming
from o2pdb.text.cells import is_blank, unguarded
from o2pdb.text.numbers import is_number

_ACCESSION = re.compile(r"accession|protein[ ._]?ids?", re.IGNORECASE)


def id_column(table: Table, taken: Collection[int], options: Options) -> int | None:
    """The one that the user or its heading names, or else the first if it can. None is `taken`."""
    header = table.header
    for column in options.columns_of(header, "id"):
        return column
    free = [c for c, name in enumerate(header) if c not in taken and not options.role(name, False)]
    ranked = sorted((rank, c) for c in free if (rank := headings.id_rank(header[c])) is not None)
    if ranked and ranked[0][0] <= headings.SPOT_ID:
        return ranked[0][1]
    filled = [c for c in free if header[c] or sum(map(bool, table.texts(c))) > len(table.rows) / 2]
    first = next((c for c in filled if c == 0 or not any(header[:c])), None)
    ids = [column for _, column in ranked if column == first or _are_distinct(table.texts(column))]
    accessions = [
        c for c in free if _ACCESSION.fullmatch(header[c]) and _are_distinct(table.texts(c))
    ]
    if first is None or not _may_name(table, first):
        return next(iter(accessions + ids), None)
    if not _is_id(header[first]) and not _are_distinct(table.texts(first)):
        return next(iter(accessions + ids), first)
    # Row numbers, with a heading or without, yield to any other id.
    is_weak = first in ids or (not header[first] and all(map(is_number, table.texts(first))))
    return ids[0] if ids and (is_weak or not _are_distinct(table.texts(first))) else first


def naming_of(table: Table, column: int | None) -> Naming:
    if column is None:
        return "rows"
    texts = table.texts(column)
    counting = ([str(row + start) for row in range(len(texts))] for start in (0, 1))
    if not table.header[column] and texts in counting:
        return "rows"
    return "ids" if headings.id_rank(table.header[column]) == headings.RSPOT_ID else "names"


def labels_of(table: Table, column: int | None) -> list[str]:
    """Each row's, which may repeat."""
    if column is None:
        return [str(row + 1) for row in range(len(table.rows))]
    texts = list(map(unguarded, table.texts(column)))
    for row in (row for row, text in enumerate(texts) if not text):
        raise table.error(row, column, "the spot has no name. Name it, or remove the row.")
    # As pandas may write whole numbers. Beside 1.1, 1.0 is a name.
    is_whole = not any(re.fullmatch(r"\d+\.\d*[1-9]\d*", text) for text in texts)
    return [text.removesuffix(".0") if is_whole and is_number(text) else text for text in texts]


def described(table: Table, column: int | None) -> str:
    if column is None:
        return "none, so the rows are numbered"
    return f"'{table.header[column]}'" if table.header[column] else "the first column"


def require_layout(
    table: Table, spot: int | None, samples: Collection[int], expected: Collection[str]
) -> None:
    """It has a header, and the spots in its rows. A sheet names the columns `samples`."""
    first, *others = table.header
    is_data = all(is_number(name) or is_blank(name) for name in others)
    if table.title and not any(
        is_number(cell) for row in table.rows[:5] for cell in row
    ):  # a legend, or notes
        return
    if is_data and first and not samples and not _is_id(first):
        raise O2pdbError(
            f"{table.place}: the first row holds numbers, not names. Add a header row that begins "
            "with 'spot' and goes on with the samples' names."
        )
    rest = [name for column, name in enumerate(table.header) if column != spot]
    labels = {text.casefold() for text in table.texts(spot or 0)}
    are_samples = len(labels) > 1 and labels <= {name.casefold() for name in expected}
    are_spots = len(rest) > 2 and all(
        re.fullmatch(r"(?i)(r?spot|ssp)\W?\d+", each) for each in rest
    )
    if are_spots or (are_samples and not all(map(is_number, labels))):
        raise O2pdbError(
            f"{table.place} has a row per sample. A table of quantities has a row per spot and a "
            "column per sample: turn it, in Excel with Paste Special > Transpose."
        )


def _is_id(heading: str) -> bool:
    return headings.id_rank(heading) is not None or headings.is_identifier(heading)


def _are_distinct(texts: list[str]) -> bool:
    named = [text for text in texts if text]
    return len(set(named)) == len(named) >= len(texts) - 3  # a row of totals may have none


def _may_name(table: Table, column: int) -> bool:
    heading, texts = table.header[column], [t for t in table.texts(column) if not is_blank(t)]
    if _is_id(heading):
        return True
    if len(texts) < len(table.rows) / 2:  # remarks
        return False
    if sum(map(is_number, texts)) <= len(texts) / 2:
        return not headings.axis_of(heading)
    are_whole = not any(re.search(r"[.,]\d*[1-9]|^-", text) for text in texts if is_number(text))
    return are_whole and not headings.describes_spot(heading) and _are_distinct(texts)
