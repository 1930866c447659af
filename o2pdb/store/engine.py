"""A SQLAlchemy engine that holds the database only while it is being read."""

from pathlib import Path

import sqlalchemy

from o2pdb.store.database import open_database


def read_only_engine(path: Path) -> sqlalchemy.Engine:
    with open_database(path):  # brings it to the current schema, or says what is wrong
        pass
    return sqlalchemy.create_engine(
        sqlalchemy.URL.create("duckdb", database=str(path)),
        connect_args={"read_only": True},
        poolclass=sqlalchemy.NullPool,  # a pooled connection would lock out `o2pdb run`
    )
