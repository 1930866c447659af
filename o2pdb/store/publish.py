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
LOCK_WAIT_SECONDS = 10.0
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
_LOCKED = (
    "Another publication is under way, or a session has a transaction open on a table that must "
    "be made anew. Let it finish or close it (pg_stat_activity lists them), and publish again."
)
_REMEDIES = {  # by PostgreSQL's SQLSTATE
    "55P03": _LOCKED,
    "40P01": _LOCKED,
    "2BP01": "That table must be made anew. Drop what depends on it, or name another --schema.",
    "22P05": "Publish to a database whose encoding is UTF8.",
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

    _refuse_nul(db)
    relations = _relations(db, sa.MetaData(schema=schema))
    try:
        with engine.begin() as server, tempfile.TemporaryDirectory() as scratch:
            server.exec_driver_sql(f"set local lock_timeout = {round(LOCK_WAIT_SECONDS * 1000)}")
            if schema and not sa.inspect(server).has_schema(schema):
                server.execute(sa.schema.CreateSchema(schema))
            _prepare(server, [relation.table for relation in relations], schema)
            counts = [_copy(db, server, each, Path(scratch) / "rows.csv") for each in relations]
    except (sa.exc.SQLAlchemyError, psycopg.Error) as error:
        cause = getattr(error, "orig", None) or error
        remedy = _REMEDIES.get(getattr(cause, "sqlstate", ""), "Check the address and your rights.")
        raise O2pdbError(
            f"Nothing was published to {engine.url}: {' '.join(str(cause).split())}. {remedy}"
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
            isolation_level="READ COMMITTED",  # to see a publication that was waited for
        )
    except ImportError as error:
        raise O2pdbError(
            'Publishing needs psycopg. Install the extra, in a clone: pip install ".[postgres]"'
        ) from error


def _refuse_nul(db: Database) -> None:
    for table, column in db.rows(
        "select table_name, column_name from duckdb_columns() semi join duckdb_tables() "
        "using (table_oid) where schema_name = 'main' and data_type = 'VARCHAR' order by all"
    ):
        rows, own = identifier(table), identifier(column)
        if text := db.value(f"select {own} from {rows} where contains({own}, chr(0)) limit 1"):
            raise O2pdbError(
                f"Nothing was published: in the table {table}, column {column}, {text[:60]!r} "
                "holds a NUL character, which PostgreSQL cannot store. Correct the file that it "
                f"came from and import it again, or run with o2pdb sql --write: update {table} "
                f"set {column} = replace({column}, chr(0), '') where contains({column}, chr(0))"
            )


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
    # Readers pass this lock. Two publications at once would each add their rows.
    server.exec_driver_sql(f"lock {_quoted(server, manifest)} in exclusive mode")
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
        if name in wanted and _shape(server, old) == _shape(server, wanted[name]):
            _empty(server, old)
            wanted[name].info["is_kept"] = True
        else:
            old.drop(server)
    tables[0].metadata.create_all(server)
    server.execute(manifest.delete())
    server.execute(manifest.insert(), [{"name": name} for name in wanted])


def _shape(server: sa.Connection, table: sa.Table) -> list[tuple[str, str, bool]]:
    return [(each.name, each.type.compile(server.dialect), each.primary_key) for each in table.c]


def _empty(server: sa.Connection, table: sa.Table) -> None:
    """TRUNCATE would wait for every reader, and show no rows to a transaction begun before it."""
    referring = sa.text(
        "select conrelid::regclass::text from pg_constraint where confrelid = to_regclass(:name)"
    )
    if other := server.scalar(referring, {"name": _quoted(server, table).replace("%%", "%")}):
        raise O2pdbError(  # the deletion could cascade into it
            f"The server's table {other} has a foreign key to '{table.name}', whose rows must be "
            "replaced. Drop that key, or name another schema with --schema."
        )
    server.execute(table.delete())


def _copy(db: Database, server: sa.Connection, relation: _Relation, path: Path) -> int:
    target = str(path).replace("'", "''")
    count = db.value(f"copy ({relation.query}) to '{target}' (format csv, header false)")
    # A new table would look empty to a transaction begun before it, unless its rows are frozen.
    options = "format csv" if relation.table.info.get("is_kept") else "format csv, freeze"
    statement = f"copy {_quoted(server, relation.table).replace('%%', '%')} from stdin ({options})"
    with server.connection.cursor().copy(statement) as copy, path.open("rb") as file:
        while block := file.read(1 << 20):
            copy.write(block)
    return count


def _quoted(server: sa.Connection, table: sa.Table) -> str:
    return server.dialect.identifier_preparer.format_table(table)
