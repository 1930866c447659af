"""Tables with a row per spot: quantities with a column per sample, and annotations."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from o2pdb.analysis.normalization import renormalize
from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.importer import Imported, Importer
from o2pdb.importers.reading.table import Table, first_rows
from o2pdb.importers.tables.annotation_table import load_annotations
from o2pdb.importers.tables.own_sheet import find_sheet, sheet_changes
from o2pdb.importers.tables.sample_sheet import names_in_sheet
from o2pdb.importers.tables.spot_columns import SpotColumns, looks_like_spots, read_spot_columns
from o2pdb.store.database import Database
from o2pdb.store.imported.paired import PairedData, write_paired
from o2pdb.text.cells import is_blank, key, unguarded
from o2pdb.text.numbers import is_number
from o2pdb.workspace.folder import Folder

_SUMMARY_ROWS = {"total", "totals", "sum", "mean", "average", "median", "sd"}
_MOST_NEGATIVE = 0.2  # share of the values; more than background subtraction would leave


def _recognises(path: Path, head: bytes) -> bool:
    return any(map(looks_like_spots, first_rows(path, head)))


def _load(db: Database, folder: Folder, paths: Sequence[Path]) -> Iterator[Imported]:
    expected = {name.casefold() for (name,) in db.rows("select name from samples")}
    for root in {folder.root, *(path.parent for path in paths)}:
        with suppress(O2pdbError):  # a sheet is only a hint here
            expected |= names_in_sheet(sheet) if (sheet := find_sheet(root)) else set()
    tables = [read_spot_columns(path, expected) for path in paths]
    chosen, passed_over = _with_quantities(db, tables, expected)
    if chosen:
        yield Imported(chosen.table.path, "spot table", _load_quantities(db, folder, chosen))
    for each in tables:
        if each in passed_over:
            warn(f"{each.table.path} has none of the sample sheet's samples, and is passed over.")
        elif each is not chosen:
            content = load_annotations(db, each, [*each.others, *each.numbers])
            if len(each.numbers) > 1:
                warn(
                    f"{each.table.path.name}: kept as annotations, not samples: "
                    f"{_headings(each.table, each.numbers)}. For samples, use --csd NAME."
                )
            yield Imported(each.table.path, "annotations", content)


def _with_quantities(
    db: Database, tables: list[SpotColumns], expected: set[str]
) -> tuple[SpotColumns | None, list[SpotColumns]]:
    """The one table that holds the samples, and any that look so but hold none of them."""
    numeric = [each for each in tables if each.numbers]
    known = [each for each in numeric if expected & set(map(str.casefold, each.sample_names))]
    # Beside proteins' names, unknown numbers are scores and the like, if there are Rspots for them.
    unknown = [each for each in numeric if each not in known and not each.names_proteins]
    candidates = known or unknown or ([] if db.value("select count(*) from rspots") else numeric)
    if len(candidates) > 1:
        one, other = (each.table.path for each in candidates[:2])
        raise O2pdbError(
            f"{one} and {other} both look like tables of quantities. Import one of them, or put "
            "all samples in one table."
        )
    return (candidates[0] if candidates else None), (unknown if known else [])


def _load_quantities(db: Database, folder: Folder, columns: SpotColumns) -> str:
    table = columns.table
    drop_other_rows(table, columns.spot)
    _require_distinct_samples(columns)
    labels = spot_labels(table, columns.spot)
    quantities = np.column_stack([table.numbers(column) for column in columns.numbers])
    check_scale(table.path, quantities)
    position = [table.numbers(column)[:, None] for column in columns.position or ()]
    data = PairedData(
        table.path, "table", "table", columns.sample_names, labels, quantities, *position
    )
    if is_new := write_paired(db, data):
        renormalize(db)
    if changes := sheet_changes(db, folder):
        changes.write(db)
    if columns.empty:
        warn(f"{table.path.name}: {_headings(table, columns.empty)} is empty, and is left out.")
    if columns.others:
        warn(
            f"{table.path.name}: kept as annotations, not samples: "
            f"{_headings(table, columns.others)}."
        )
        is_new |= load_annotations(db, columns, columns.others) != "unchanged"
    return f"{len(labels)} spots in {len(columns.numbers)} samples" if is_new else "unchanged"


def drop_other_rows(table: Table, column: int) -> None:
    """Leave out totals, which would outweigh every spot, and notes among numbered spots."""
    labels = table.texts(column)
    is_bare = [all(map(is_blank, row[:column] + row[column + 1 :])) for row in table.rows]
    are_numbered = all(is_number(each) or bare for each, bare in zip(labels, is_bare, strict=True))
    for row, label in reversed(list(enumerate(labels))):
        is_total = key(label) in _SUMMARY_ROWS and row == len(table.rows) - 1
        if is_total or (are_numbered and is_bare[row] and not is_number(label)):
            line = table.lines.pop(row)
            warn(f"{table.path.name}, line {line}: '{label}' is no spot, and is left out.")
            del table.rows[row]
    if not table.rows:
        raise O2pdbError(f"{table.path}: there are no spots under the header. Add them.")


def _require_distinct_samples(columns: SpotColumns) -> None:
    seen: dict[str, int] = {}
    for column, name in zip(columns.numbers, columns.sample_names, strict=True):
        if (first := seen.setdefault(name.casefold(), column)) != column:
            raise O2pdbError(
                f"{columns.table.path}: columns {first + 1} and {column + 1} are both the sample "
                f"'{name}'. Give each sample one column and a name of its own."
            )


def spot_labels(table: Table, column: int) -> list[str]:
    rows: dict[str, int] = {}
    for row, text in enumerate(map(unguarded, table.texts(column))):
        label = text.removesuffix(".0") if is_number(text) else text  # as pandas may write it
        if not label:
            raise table.error(row, column, "the spot has no name. Name it, or remove the row.")
        if (first := rows.setdefault(label, row)) != row:
            raise table.error(
                row,
                column,
                f"'{label}' is on line {table.lines[first]} too. Give each spot one row.",
            )
    return list(rows)


def check_scale(path: Path, quantities: np.ndarray, may_be_logarithms: bool = True) -> None:
    values = quantities[~np.isnan(quantities)]
    positive, negative = values[values > 0], np.count_nonzero(values < 0)
    if not len(values):
        raise O2pdbError(f"{path}: every quantity is empty. Fill them in, or export them again.")
    if not len(positive) or negative > _MOST_NEGATIVE * len(values):
        raise O2pdbError(
            f"{path}: {len(values) - len(positive)} of {len(values)} values are 0 or less, so "
            "these are no quantities. If they are logarithms, undo that: o2pdb takes its own."
        )
    if negative:
        warn(f"{path.name}: {negative} values are negative. Those spots count as absent.")
    low, high = np.quantile(positive, [0.01, 0.99])
    if may_be_logarithms and len(quantities) >= 50 and low > 2 and high < min(40, 4 * low):
        warn(
            f"{path.name}: the values lie between {low:.3g} and {high:.3g}, as logarithms would. "
            "If they are, undo that and import again, or every fold change will be too small."
        )


def _headings(table: Table, columns: Sequence[int]) -> str:
    return ", ".join(f"'{table.header[column]}'" for column in columns)


# Any other reader of tables knows its format better, and so is asked before.
IMPORTER = Importer(_recognises, _load, order=60)
