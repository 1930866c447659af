"""Running a user's own SQL."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

import duckdb

from o2pdb.errors import O2pdbError, warn
from o2pdb.store.database import Database

if TYPE_CHECKING:
    import pandas as pd


def run_query(
    db: Database, query: str, parameters: Sequence[object] = (), *, write: bool = False
) -> pd.DataFrame:
    """Return the result of the last statement in `query`. A change is made whole or not at all."""
    warn_if_behind(db)
    try:
        statements = db.connection.extract_statements(query)
        if not statements:
            raise O2pdbError("The query is empty. Try: select * from expression limit 10")
        has_own = any(each.type == duckdb.StatementType.TRANSACTION for each in statements)
        with db.transaction() if write and not has_own else nullcontext():
            result = db.connection.execute(query, _plain(parameters))
            types = [str(column[1]) for column in result.description]
            frame = result.df()
    except duckdb.Error as error:
        advice = " To change the database, add --write." if "read-only mode" in str(error) else ""
        raise O2pdbError(f"The query failed. {error}{advice}") from error
    for column, kind in zip(frame.columns, types, strict=True):
        # DuckDB hands sums of integers over as floats.
        if kind == "HUGEINT" and not (frame[column].abs() > 2**53).any():
            frame[column] = frame[column].astype("Int64")
    return frame


def _plain(value: Any) -> Any:
    """DuckDB takes none of the numbers and columns that come out of a DataFrame."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return {name: _plain(each) for name, each in value.items()}
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value


def warn_if_behind(db: Database) -> None:
    if not db.value("select is_current from csd_state"):
        warn("The Rspots are not up to date with the samples. Bring them up to date: o2pdb run")
    if db.value("select exists (from array_features where flag = -50 and mark = 'flagged')"):
        warn(
            "An earlier o2pdb left out the array features that GenePix did not find, which hides "
            "proteins that one group lacks. To count them as low values, import any one of the "
            "GenePix files again, and repeat your comparisons."
        )
