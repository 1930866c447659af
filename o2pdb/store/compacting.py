"""Giving back the room of deleted rows.

DuckDB keeps them in a table that has a key, and writes them again at each checkpoint. So every
applied edit would make the file larger and the next one slower, unless the table is made anew.
"""

from o2pdb.store.database import Database
from o2pdb.store.schema import table_names

_MOST_STORED = 4  # rows, for each one that is not deleted

# A key that refers to a table would keep it from being dropped, and a user's index would go too.
_RENEWABLE = f"""
select table_name, estimated_size, sql from duckdb_tables()
where database_name = current_database() and schema_name = 'main' and list_contains(?, table_name)
    and estimated_size > {_MOST_STORED}
    and table_name not in (select table_name from duckdb_indexes())
    and not exists (from duckdb_constraints() where referenced_table = duckdb_tables.table_name)
"""
_COMMENTS = """
select table_name, string_agg(
    format('comment on {} is ''{}''', target, replace(comment, '''', '''''')), '; '
)
from (
    select database_name, schema_name, table_name, comment, 'table ' || table_name as target
    from duckdb_tables()
    union all
    select database_name, schema_name, table_name, comment,
        format('column {}."{}"', table_name, replace(column_name, '"', '""'))
    from duckdb_columns()
)
where database_name = current_database() and schema_name = 'main' and list_contains(?, table_name)
    and comment is not null
group by table_name
"""


def compact(db: Database) -> None:
    """Make those of our tables anew that hold mostly deleted rows, all of them or none."""
    definitions = _wasteful(db)
    if not definitions:
        return
    comments = dict(db.rows(_COMMENTS, list(definitions)))
    with db.transaction():
        for table, definition in definitions.items():
            db.execute(f"create temp table kept_rows as from {table}; drop table {table}")
            db.execute(f"{definition} {comments.get(table, '')}")
            db.execute(f"insert into {table} from kept_rows; drop table kept_rows")


def _wasteful(db: Database) -> dict[str, str]:
    """By name, the statement that creates each. DuckDB clears an empty one itself."""
    tables = db.rows(_RENEWABLE, table_names())
    counts = ", ".join(f"(select count(*) from {table})" for table, *_ in tables)
    return {
        table: definition
        for (table, stored, definition), count in zip(
            tables, db.value(f"select [{counts}]"), strict=True
        )
        if 0 < _MOST_STORED * count < stored
    }
