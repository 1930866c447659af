"""A SQLAlchemy engine that holds the database only while it is being read."""

from pathlib import Path

import sqlalchemy
from duckdb_sqlalchemy import ConnectionWrapper

from o2pdb.store.database import connect


def read_only_engine(path: Path) -> sqlalchemy.Engine:
    return sqlalchemy.create_engine(
        sqlalchemy.URL.create("duckdb", database=str(path)),
        # The dialect would add settings, and one process cannot open a file with two sets of them.
        creator=lambda: ConnectionWrapper(connect(path, write=False)),
        poolclass=sqlalchemy.NullPool,  # a pooled connection would lock out `o2pdb run`
    )
