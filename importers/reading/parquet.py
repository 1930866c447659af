"""The cells of a Parquet file, as text."""

from pathlib import Path

import duckdb

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.spreadsheet import check_cells

MAGIC = b"PAR1"


def read_cells(path: Path, rows: int | None = None) -> list[list[str]]:
    """The header, and at most `rows` rows."""
    literal = "".join(f"[{sign}]" if sign in "*?[" else sign for sign in str(path.resolve()))
    try:
        with duckdb.connect() as connection:
            table = connection.read_parquet(literal, hive_partitioning=False)
            table = table if rows is None else table.limit(rows)
            check_cells(path, *table.shape)
            texts = table.select("coalesce(columns(*)::varchar, '')").fetchall()
            return [table.columns, *map(list, texts)]
    except duckdb.Error as error:
        raise O2pdbError(
            f"{path}: not a readable Parquet file ({str(error).splitlines()[0]}). Export it again."
        ) from error
