"""Opening a database for a short while, and moving data in and out in bulk."""

from __future__ import annotations

import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from o2pdb.errors import O2pdbError, warn
from o2pdb.store import faults, schema
from o2pdb.workspace.files import replacing

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

Tables = dict[str, "pd.DataFrame"]  # rows to insert, by name of table

STORAGE_VERSION = "v1.0.0"  # tried: DuckDB 1.1 opens the file, and 1.0 does not
LOCK_WAIT_SECONDS = 5.0
_HEADER_BYTES, _BLOCK_BYTES = 12_288, 262_144
_MOVE_AWAY = "Move it away, or pick another with --csd."
# By an index, DuckDB unpacks each row on its own: a sample's spots take seven times as long.
_SETTINGS = """
set autoinstall_known_extensions = false; set python_enable_replacements = false;
set index_scan_max_count = 0; set index_scan_percentage = 0
"""


class Database:
    """An open database."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection

    def execute(self, sql: str, *parameters: object) -> None:
        self.connection.execute(sql, parameters)

    def rows(self, sql: str, *parameters: object) -> list[tuple[Any, ...]]:
        return self.connection.execute(sql, parameters).fetchall()

    def value(self, sql: str, *parameters: object) -> Any:
        """The first column of the first row, or None if there is no row."""
        rows = self.rows(sql, *parameters)
        return rows[0][0] if rows else None

    def frame(self, sql: str, *parameters: object) -> pd.DataFrame:
        return self.connection.execute(sql, parameters).df()

    def arrays(self, sql: str, *parameters: object) -> dict[str, np.ndarray]:
        """The columns by name. One that holds a null is a masked array."""
        # `execute` would stream a large result through one core.
        columns: dict[str, Any] = self.connection.sql(sql, params=parameters or None).fetchnumpy()
        return columns

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.connection.begin()
        try:
            yield
        except BaseException:
            with suppress(duckdb.Error):
                self.connection.rollback()
            raise
        self.connection.commit()

    @contextmanager
    def registered(self, name: str, frame: pd.DataFrame) -> Iterator[None]:
        """Let SQL select from `frame` under `name`."""
        self.connection.register(name, frame)
        try:
            yield
        finally:
            with suppress(duckdb.Error):  # an aborted transaction refuses even this
                self.connection.unregister(name)

    def insert(self, table: str, frame: pd.DataFrame) -> None:
        """Append a frame whose columns are named as the table's. NaN becomes null."""
        if len(frame) == 1:  # registering a frame costs far more than one row does
            row = frame.to_numpy(object)[0].tolist()
            values = [
                None if is_null else value.item() if hasattr(value, "item") else value
                for value, is_null in zip(row, frame.isna().to_numpy()[0], strict=True)
            ]
            names = ", ".join(f'"{name}"' for name in frame.columns)
            self.execute(f"insert into {table} ({names}) values ({'?, ' * len(row)})", *values)
        elif len(frame):
            with self.registered("new_rows", frame):
                self.execute(f"insert into {table} by name select * from new_rows")

    def insert_rows(
        self, table: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]
    ) -> None:
        """Append a small list of rows in one statement."""
        if rows:
            values = ", ".join(["unnest(?)"] * len(columns))
            self.execute(
                f"insert into {table} ({', '.join(columns)}) select {values}",
                *map(list, zip(*rows, strict=True)),
            )


def utc_now() -> datetime:
    """The time as the tables hold it."""
    return datetime.now(UTC).replace(tzinfo=None)


@contextmanager
def open_database(
    path: Path, *, write: bool = False, create: bool = False, wait: float | None = None
) -> Iterator[Database]:
    """Open the file at the current schema, and close it again so that others can have it.

    `wait` is how many seconds to wait for another program to let go of it.
    """
    try:
        with _opened(path, write, create, wait) as db:
            yield db
    except duckdb.Error as error:
        if faults.is_of_a_file(error):
            raise faults.failed(path, error) from error
        raise


@contextmanager
def _opened(path: Path, write: bool, create: bool, wait: float | None) -> Iterator[Database]:
    if not path.exists():
        if not create:
            raise O2pdbError(
                f'There is no database {path}. Make it with: o2pdb run "{path.parent.parent}"'
            )
        _create(path)
    connection = connect(path, write or create, wait)
    try:
        if _needs_upgrade(connection, path):
            connection.close()
            _upgrade(path)
            connection = connect(path, write or create)
        yield Database(connection)
    finally:
        with suppress(duckdb.Error):  # what it could not fold into the file stays in the log
            connection.close()


@contextmanager
def empty_database() -> Iterator[Database]:
    """A database in memory, standing in for one that has not been made yet."""
    with duckdb.connect() as connection:
        schema.upgrade(connection)
        yield Database(connection)


@contextmanager
def blank_database() -> Iterator[Database]:
    """The same for those who add no row, and so can share one and need not wait for it."""
    with _blank().cursor() as connection:
        yield Database(connection)


@cache
def _blank() -> duckdb.DuckDBPyConnection:
    schema.upgrade(connection := duckdb.connect())
    return connection


def _create(path: Path) -> None:
    config: dict[str, Any] = {"storage_compatibility_version": STORAGE_VERSION}
    # A log left by a database that was deleted must not be replayed into this one.
    path.with_name(f"{path.name}.wal").unlink(missing_ok=True)
    with replacing(path, overwrite=False) as partial:
        try:
            with duckdb.connect(partial, config=config) as connection:
                schema.upgrade(connection)
                connection.execute("checkpoint")
        finally:
            partial.with_name(f"{partial.name}.wal").unlink(missing_ok=True)


def connect(path: Path, write: bool, wait: float | None = None) -> duckdb.DuckDBPyConnection:
    """The file as it is. Readers in one process share it only if all open it this way."""
    _refuse_sqlite(path)
    deadline = time.monotonic() + (LOCK_WAIT_SECONDS if wait is None else wait)
    while True:
        try:
            connection = duckdb.connect(path, read_only=not write)
        except duckdb.Error as error:
            if time.monotonic() >= deadline or not faults.may_pass(error):
                raise faults.not_opened(path, error, write) from error
            time.sleep(0.1)
        else:
            connection.execute(_SETTINGS)
            # In Jupyter without ipywidgets, DuckDB 2 refuses this, and DuckDB 1 the setting.
            with suppress(duckdb.InvalidInputException):
                connection.execute("pragma disable_progress_bar")
            return connection


def _refuse_sqlite(path: Path) -> None:
    """DuckDB would download an extension for it.

    A file of DuckDB's own size is left unread, since closing it would drop this process's lock.
    """
    with suppress(OSError):
        if path.stat().st_size % _BLOCK_BYTES != _HEADER_BYTES:
            with path.open("rb") as file:
                if file.read(6) == b"SQLite":
                    raise O2pdbError(f"{path} was not made by o2pdb. {_MOVE_AWAY}")


def _needs_upgrade(connection: duckdb.DuckDBPyConnection, path: Path) -> bool:
    version = schema.stored_version(connection)
    if version == 0:
        raise O2pdbError(f"{path} was not made by o2pdb. {_MOVE_AWAY}")
    if version > schema.latest_version():
        raise O2pdbError(
            f"{path} was made by a newer o2pdb (schema {version}; this one knows "
            f"{schema.latest_version()}). Upgrade o2pdb to open it."
        )
    return version < schema.latest_version() or schema.definitions_differ(connection)


def _upgrade(path: Path) -> None:
    with connect(path, write=True) as connection:
        version = schema.stored_version(connection)
        connection.execute("checkpoint")
    if version < schema.latest_version():
        backup = path.with_name(f"{path.name}.schema{version}.bak")
        with replacing(backup) as partial:
            shutil.copyfile(path, partial)
        warn(f"Upgrading {path.name} to a newer schema. The old file is kept as {backup.name}.")
    with connect(path, write=True) as connection:
        schema.upgrade(connection)
