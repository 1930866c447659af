"""A SQLAlchemy engine that holds the database only while it is being read."""

from pathlib import Path

import sqlalchemy


def read_only_engine(path: Path) -> sqlalchemy.Engine:
    return sqlalchemy.create_engine(
        sqlalchemy.URL.create("duckdb", database=str(path)),
        connect_args={"read_only": True},
        poolclass=sqlalchemy.NullPool,  # a pooled connection would lock out `o2pdb run`
    )
