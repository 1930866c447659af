"""Copying the tables, and what the views hold, to a PostgreSQL server."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.dialects import postgresql

from o2pdb.errors import O2pdbError, warn
from o2pdb.store.database import Database
from o2pdb.store.query import warn_if_behind
from o2pdb.store.wide import identifier

_MANIFEST = "o2pdb_published"  # names the tables that a later publication may replace
_MOST_COLUMNS, _LONGEST_NAME = 900, 63  # a row of doubles must fit in one page
_TYPES: dict[str, sa.types.TypeEngine] = {
    "BOOLEAN": sa.Boolean(),
    "TINYINT": sa.SmallInteger(),
    "SMALLINT": sa.SmallInteger(),
    "INTEGER": sa.Integer(),
    "BIGINT": sa.BigInteger(),
    "UBIGINT": sa.Numeric(),
    "HUGEINT": sa.Numeric(),
    "FLOAT": sa.REAL(),
    "DOUBLE": sa.Double(),
    "DATE": sa.Date(),
    "TIMESTAMP": sa.DateTime(),
}


@dataclass(frozen=True)
class _Relation:
    table: sa.Table
    query: str  # gives the rows in the text that PostgreSQL reads


def publish(db: Database, url: str, schema: str | None) -> pd.DataFrame:
    """Replace an earlier publication in one transaction. Returns the rows of each table."""
    warn_if_behind(db)
    engine = _engine(url)
    import psycopg

    relations = _relations(db, sa.MetaData(schema=schema))
    try:
        with engine.begin() as server, tempfile.TemporaryDirectory() as scratch:
            if schema and not sa.inspect(server).has_schema(schema):
                server.execute(sa.schema.CreateSchema(schema))
            _prepare(server, [relation.table for relation in relations], schema)
            counts = [_copy(db, server, each, Path(scratch) / "rows.csv") for each in relations]
    except (sa.exc.SQLAlchemyError, psycopg.Error) as error:
        cause = " ".join(str(getattr(error, "orig", None) or error).split())
        raise O2pdbError(
            f"Nothing was published to {engine.url}: {cause}. Check the address and your rights."
        ) from error
    finally:
        engine.dispose()
    return pd.DataFrame({"table": [each.table.name for each in relations], "rows": counts})


def _engine(url: str) -> sa.Engine:
    try:
        parsed = sa.make_url(url)
    except (sa.exc.ArgumentError, ValueError):
        parsed = None
    if parsed is None or parsed.get_backend_name() not in ("postgres", "postgresql"):
        raise O2pdbError("That is no PostgreSQL address. Write: postgresql://USER@HOST/DATABASE")
    try:
        return sa.create_engine(
            parsed.set(drivername="postgresql+psycopg"),
            connect_args={"connect_timeout": 15, "client_encoding": "utf8"},
        )
    except ImportError as error:
        raise O2pdbError(
            'Publishing needs psycopg. Install the extra, in a clone: pip install ".[postgres]"'
        ) from error


def _relations(db: Database, metadata: sa.MetaData) -> list[_Relation]:
    keys = dict(
        db.rows(
            "select table_name, constraint_column_names from duckdb_constraints() "
            "where constraint_type = 'PRIMARY KEY'"
        )
    )
    comments = dict(
        db.rows(
            "select table_name, comment from duckdb_tables() union all "
            "select view_name, comment from duckdb_views() where not internal"
        )
    )
    relations = []
    for name, columns in db.rows(
        "select table_name, list((column_name, data_type, comment) order by column_index) "
        "from duckdb_columns() where not internal and schema_name = 'main' group by 1 order by 1"
    ):
        if len(columns) > _MOST_COLUMNS or any(len(c[0].encode()) > _LONGEST_NAME for c in columns):
            warn(f"{name} is left out: it has more columns or longer names than PostgreSQL takes.")
            continue
        own = [
            sa.Column(column, _type(kind), comment=comment, autoincrement=False)
            for column, kind, comment in columns
        ]
        key = sa.PrimaryKeyConstraint(*keys.get(name, ()))
        values = ", ".join(_as_text(identifier(column), kind) for column, kind, _ in columns)
        table = sa.Table(name, metadata, *own, key, comment=comments[name])
        relations.append(_Relation(table, f"select {values} from {identifier(name)}"))
    return relations


def _is_number_list(kind: str) -> bool:
    return kind.endswith("[]") and kind[:-2] in _TYPES


def _type(kind: str) -> sa.types.TypeEngine:
    return (
        postgresql.ARRAY(_TYPES[kind[:-2]])
        if _is_number_list(kind)
        else _TYPES.get(kind, sa.Text())
    )


def _as_text(column: str, kind: str) -> str:
    return f"translate({column}::varchar, '[]', '{{}}')" if _is_number_list(kind) else column


def _prepare(server: sa.Connection, tables: list[sa.Table], schema: str | None) -> None:
    """Make or empty the tables. One that is only emptied keeps its grants and the views on it."""
    manifest = sa.Table(_MANIFEST, sa.MetaData(schema=schema), sa.Column("name", sa.Text))
    manifest.create(server, checkfirst=True)
    ours, inspector = set(server.scalars(sa.select(manifest.c.name))), sa.inspect(server)
    existing = {*inspector.get_table_names(schema), *inspector.get_view_names(schema)}
    wanted = {table.name: table for table in tables}
    if taken := sorted((existing - ours) & wanted.keys()):
        raise O2pdbError(
            f"The server has a table '{taken[0]}' that o2pdb did not publish. Name another "
            "schema with --schema."
        )
    for name in sorted(existing & ours):
        old = sa.Table(name, sa.MetaData(schema=schema), autoload_with=server)
        if name in wanted and old.columns.keys() == wanted[name].columns.keys():
            server.exec_driver_sql(f"truncate {_quoted(server, old)}")
        else:
            old.drop(server)
    tables[0].metadata.create_all(server)
    server.execute(manifest.delete())
    server.execute(manifest.insert(), [{"name": name} for name in wanted])


def _copy(db: Database, server: sa.Connection, relation: _Relation, path: Path) -> int:
    target = str(path).replace("'", "''")
    count = db.value(f"copy ({relation.query}) to '{target}' (format csv, header false)")
    statement = f"copy {_quoted(server, relation.table).replace('%%', '%')} from stdin (format csv)"
    with server.connection.cursor().copy(statement) as copy, path.open("rb") as file:
        while block := file.read(1 << 20):
            copy.write(block)
    return count


def _quoted(server: sa.Connection, table: sa.Table) -> str:
    return server.dialect.identifier_preparer.format_table(table)
