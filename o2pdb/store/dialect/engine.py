"""A read-only SQLAlchemy engine that holds the database only while it is being read.

The dialect is our own, since the published ones either forbid DuckDB 2 or cannot reflect on it.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import duckdb
import sqlalchemy as sa
from sqlalchemy.dialects import registry
from sqlalchemy.dialects.postgresql import base as postgresql

from o2pdb.store.database import connect
from o2pdb.store.dialect.reflection import ReflectingDialect

_Row = tuple[Any, ...]


def read_only_engine(path: Path) -> sa.Engine:
    registry.register("duckdb.o2pdb", __name__, Dialect.__name__)
    return sa.create_engine(
        sa.URL.create("duckdb+o2pdb", database=str(path)),
        poolclass=sa.NullPool,  # a pooled connection would lock out `o2pdb run`
    )


class _Connection:
    """DuckDB's own cursors are separate sessions, which share no setting or temporary table."""

    def __init__(self, session: duckdb.DuckDBPyConnection) -> None:
        self.session = session
        self.reader: _Cursor | None = None  # whose result the session is handing out

    def __getattr__(self, name: str) -> Any:
        return getattr(self.session, name)

    def cursor(self) -> _Cursor:
        return _Cursor(self)

    def commit(self) -> None:
        """Nobody can write while the file is open for reading, so no transaction is begun."""

    rollback = commit


class _Cursor:
    """Streams its result, until another cursor needs the session."""

    rowcount = -1
    arraysize = 1

    def __init__(self, connection: _Connection) -> None:
        self.connection = connection
        self.description: Sequence[_Row] | None = None
        self._set_aside: deque[_Row] = deque()

    def execute(self, statement: str, parameters: object = None) -> _Cursor:
        self._take_session()
        self.description = self.connection.session.execute(statement, parameters).description
        return self

    def executemany(self, statement: str, parameters: object) -> None:
        self._take_session()
        self.connection.session.executemany(statement, parameters)

    def fetchone(self) -> _Row | None:
        return next(iter(self.fetchmany(1)), None)

    def fetchmany(self, size: int | None = None) -> list[_Row]:
        size = self.arraysize if size is None else size
        if self.connection.reader is self:
            return self.connection.session.fetchmany(size)
        return [self._set_aside.popleft() for _ in range(min(size, len(self._set_aside)))]

    def fetchall(self) -> list[_Row]:
        if self.connection.reader is self:
            return self.connection.session.fetchall()
        return self.fetchmany(len(self._set_aside))

    def close(self) -> None:
        self._set_aside.clear()
        self.description = None
        if self.connection.reader is self:
            self.connection.reader = None

    def _take_session(self) -> None:
        self.close()
        if (other := self.connection.reader) and other.description:
            other._set_aside.extend(other.fetchall())
        self.connection.reader = self


class _Compiler(postgresql.PGCompiler):
    # DuckDB's `~` must match the whole text.
    def visit_regexp_match_op_binary(self, binary: Any, operator: Any, **options: Any) -> str:
        flags = binary.modifiers["flags"]
        arguments = [binary.left, binary.right, *([] if flags is None else [flags])]
        return self.process(sa.func.regexp_matches(*arguments), **options)

    def visit_not_regexp_match_op_binary(self, binary: Any, operator: Any, **options: Any) -> str:
        return f"NOT {self.visit_regexp_match_op_binary(binary, operator, **options)}"


class _TypeCompiler(postgresql.PGTypeCompiler):
    def visit_float(self, type_: Any, **options: Any) -> str:
        return "DOUBLE"  # DuckDB's FLOAT has only seven digits


class _Preparer(postgresql.PGIdentifierPreparer):
    reserved_words = postgresql.RESERVED_WORDS | {
        word
        for (word,) in duckdb.connect()
        .execute(
            "select keyword_name from duckdb_keywords() where keyword_category <> 'unreserved'"
        )
        .fetchall()
    }

    def quote_schema(self, schema: str, *_: Any) -> str:
        """A schema may be given as `database.schema`."""
        return ".".join(map(self.quote, schema.split(".", 1)))


class Dialect(ReflectingDialect):
    """Writes PostgreSQL's SQL, which DuckDB follows."""

    name = "duckdb"
    driver = "o2pdb"
    statement_compiler = _Compiler
    type_compiler_cls = _TypeCompiler
    preparer = _Preparer
    supports_statement_cache = True
    supports_native_boolean = True
    supports_native_decimal = True
    supports_native_uuid = True
    supports_multivalues_insert = True
    supports_sane_rowcount = supports_sane_multi_rowcount = postfetch_lastrowid = False
    div_is_floordiv = False
    _backslash_escapes = False  # PGCompiler asks

    @classmethod
    def import_dbapi(cls) -> Any:
        return SimpleNamespace(paramstyle="numeric_dollar", Error=duckdb.Error, Binary=bytes)

    def connect(self, *_: Any, **address: Any) -> Any:
        return _Connection(connect(Path(address["database"]), write=False))

    def get_isolation_level_values(self, dbapi_connection: Any) -> Any:
        return ["AUTOCOMMIT"]

    def get_isolation_level(self, dbapi_connection: Any) -> Any:
        return "AUTOCOMMIT"

    def set_isolation_level(self, dbapi_connection: Any, level: Any) -> None:
        """There is only the one."""
