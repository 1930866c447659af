"""What SQLAlchemy asks about tables and views, answered from DuckDB's catalogue."""

import re
from typing import Any

import sqlalchemy as sa
from sqlalchemy.engine.default import DefaultDialect

_TYPES: dict[str, type[sa.types.TypeEngine[Any]]] = {
    "BOOLEAN": sa.BOOLEAN,
    **dict.fromkeys(["TINYINT", "UTINYINT", "SMALLINT"], sa.SMALLINT),
    **dict.fromkeys(["USMALLINT", "INTEGER"], sa.INTEGER),
    **dict.fromkeys(["UINTEGER", "BIGINT", "UBIGINT", "HUGEINT", "UHUGEINT"], sa.BIGINT),
    "FLOAT": sa.REAL,
    "DOUBLE": sa.DOUBLE,
    **dict.fromkeys(["VARCHAR", "ENUM", "JSON"], sa.String),
    "BLOB": sa.LargeBinary,
    "UUID": sa.UUID,
    "DATE": sa.DATE,
    "TIME": sa.TIME,
    **dict.fromkeys(["TIMESTAMP", "TIMESTAMP_S", "TIMESTAMP_MS", "TIMESTAMP_NS"], sa.TIMESTAMP),
}


def _column_type(name: str) -> sa.types.TypeEngine[Any]:
    """Values of a type that SQLAlchemy lacks, such as a struct, pass as DuckDB gives them."""
    if listed := re.fullmatch(r"(.+?)((?:\[\d*\])+)", name):
        return sa.ARRAY(_column_type(listed[1]), dimensions=listed[2].count("["))
    if decimal := re.fullmatch(r"DECIMAL\((\d+), ?(\d+)\)", name):
        return sa.NUMERIC(int(decimal[1]), int(decimal[2]))
    if name == "TIMESTAMP WITH TIME ZONE":
        return sa.TIMESTAMP(timezone=True)
    return _TYPES.get(name.partition("(")[0], sa.types.NullType)()


def _listed(
    connection: sa.Connection, kind: str, schema: str | None, options: dict[str, Any]
) -> list[Any]:
    """The rows of `duckdb_<kind>()` for a schema. An inspector reads them once for all tables."""
    kept = options.get("info_cache")
    kept = {} if kept is None else kept
    if (kind, schema) not in kept:
        kept[kind, schema] = connection.exec_driver_sql(
            f"from duckdb_{kind}() where database_name || '.' || schema_name in "
            "($1, current_database() || '.' || coalesce($1, current_schema()))",
            (schema,),
        ).all()
    return kept[kind, schema]


def _of_table(
    connection: sa.Connection, kind: str, table: str, schema: str | None, options: dict[str, Any]
) -> list[Any]:
    """Those of one table or view, which may be a temporary one."""
    for place in [schema] if schema else ["temp.main", None]:
        for relations in ("tables", "views"):
            if _named(_listed(connection, relations, place, options), table):
                return _named(_listed(connection, kind, place, options), table)
    raise sa.exc.NoSuchTableError(table)


def _named(rows: list[Any], name: str) -> list[Any]:
    field = "view_name" if rows and "view_name" in rows[0]._fields else "table_name"
    return [row for row in rows if getattr(row, field).lower() == name.lower()]


def _constraints(
    connection: sa.Connection, kind: str, table: str, schema: str | None, options: dict[str, Any]
) -> list[Any]:
    rows = _of_table(connection, "constraints", table, schema, options)
    return [row for row in rows if row.constraint_type == kind]


class ReflectingDialect(DefaultDialect):
    supports_comments = True

    def _get_default_schema_name(self, connection: sa.Connection) -> str:
        return "main"

    def get_schema_names(self, connection: sa.Connection, **kw: Any) -> list[str]:
        query = (
            "select database_name || '.' || schema_name from duckdb_schemas() "
            "where schema_name <> 'pg_catalog' order by 1"
        )
        return list(connection.exec_driver_sql(query).scalars())

    def has_schema(self, connection: sa.Connection, schema_name: str, **kw: Any) -> bool:
        return bool(_listed(connection, "schemas", schema_name, kw))

    def get_table_names(
        self, connection: sa.Connection, schema: str | None = None, **kw: Any
    ) -> list[str]:
        return sorted(row.table_name for row in _listed(connection, "tables", schema, kw))

    def get_view_names(
        self, connection: sa.Connection, schema: str | None = None, **kw: Any
    ) -> list[str]:
        return sorted(row.view_name for row in _listed(connection, "views", schema, kw))

    def get_temp_table_names(
        self, connection: sa.Connection, schema: str | None = None, **kw: Any
    ) -> list[str]:
        return self.get_table_names(connection, "temp.main", **kw)

    def get_temp_view_names(
        self, connection: sa.Connection, schema: str | None = None, **kw: Any
    ) -> list[str]:
        return self.get_view_names(connection, "temp.main", **kw)

    def get_materialized_view_names(
        self, connection: sa.Connection, schema: str | None = None, **kw: Any
    ) -> list[str]:
        return []

    def get_sequence_names(
        self, connection: sa.Connection, schema: str | None = None, **kw: Any
    ) -> list[str]:
        return sorted(row.sequence_name for row in _listed(connection, "sequences", schema, kw))

    def has_table(
        self, connection: sa.Connection, table_name: str, schema: str | None = None, **kw: Any
    ) -> bool:
        try:
            _of_table(connection, "tables", table_name, schema, kw)
        except sa.exc.NoSuchTableError:
            return False
        return True

    def get_view_definition(
        self, connection: sa.Connection, view_name: str, schema: str | None = None, **kw: Any
    ) -> str:
        if views := _of_table(connection, "views", view_name, schema, kw):
            return views[0].sql
        raise sa.exc.NoSuchTableError(view_name)

    def get_table_comment(
        self, connection: sa.Connection, table_name: str, schema: str | None = None, **kw: Any
    ) -> Any:
        tables = _of_table(connection, "tables", table_name, schema, kw)
        (found,) = tables or _of_table(connection, "views", table_name, schema, kw)
        return {"text": found.comment}

    def get_table_options(
        self, connection: sa.Connection, table_name: str, schema: str | None = None, **kw: Any
    ) -> dict[str, Any]:
        _of_table(connection, "tables", table_name, schema, kw)  # refuses an unknown name
        return {}

    def get_columns(
        self, connection: sa.Connection, table_name: str, schema: str | None = None, **kw: Any
    ) -> list[Any]:
        rows = _of_table(connection, "columns", table_name, schema, kw)
        return [
            {
                "name": row.column_name,
                "type": _column_type(row.data_type),
                "nullable": row.is_nullable,
                "default": row.column_default,
                "autoincrement": False,
                "comment": row.comment,
            }
            for row in sorted(rows, key=lambda row: row.column_index)
        ]

    def get_pk_constraint(
        self, connection: sa.Connection, table_name: str, schema: str | None = None, **kw: Any
    ) -> Any:
        for key in _constraints(connection, "PRIMARY KEY", table_name, schema, kw):
            return {"name": key.constraint_name, "constrained_columns": key.constraint_column_names}
        return {"name": None, "constrained_columns": []}

    def get_foreign_keys(
        self, connection: sa.Connection, table_name: str, schema: str | None = None, **kw: Any
    ) -> list[Any]:
        return [
            {
                "name": key.constraint_name,
                "constrained_columns": key.constraint_column_names,
                "referred_schema": schema,  # DuckDB allows no other
                "referred_table": key.referenced_table,
                "referred_columns": key.referenced_column_names,
                "options": {},
                "comment": None,
            }
            for key in _constraints(connection, "FOREIGN KEY", table_name, schema, kw)
        ]

    def get_unique_constraints(
        self, connection: sa.Connection, table_name: str, schema: str | None = None, **kw: Any
    ) -> list[Any]:
        return [
            {"name": key.constraint_name, "column_names": key.constraint_column_names}
            for key in _constraints(connection, "UNIQUE", table_name, schema, kw)
        ]

    def get_check_constraints(
        self, connection: sa.Connection, table_name: str, schema: str | None = None, **kw: Any
    ) -> list[Any]:
        return [
            {"name": check.constraint_name, "sqltext": check.expression}
            for check in _constraints(connection, "CHECK", table_name, schema, kw)
        ]

    def get_indexes(
        self, connection: sa.Connection, table_name: str, schema: str | None = None, **kw: Any
    ) -> list[Any]:
        """Our schema has only those of its keys, which are reflected as constraints."""
        _of_table(connection, "tables", table_name, schema, kw)  # refuses an unknown name
        return []
