"""The rows of a query, as tuples."""

import duckdb


def rows(project, query):
    frame = project.sql(query).astype(object)
    return list(frame.where(frame.notna(), None).itertuples(index=False, name=None))


def plain_rows(project, query):
    """As a client that knows nothing of o2pdb sees them."""
    with duckdb.connect(project.database, read_only=True) as connection:
        return connection.sql(query).fetchall()
