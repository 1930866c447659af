"""Read every view of a database with plain DuckDB, whichever version is installed."""

import sys

import duckdb

with duckdb.connect(sys.argv[1], read_only=True) as connection:
    views = connection.sql("select view_name from duckdb_views() where not internal").fetchall()
    for (view,) in views:
        try:
            connection.sql(f"from {view}").fetchall()
        except duckdb.Error as error:
            sys.exit(f"DuckDB {duckdb.__version__} cannot read {view}: {error}")
print(f"DuckDB {duckdb.__version__} reads all {len(views)} views.")
