"""The view `expression_matrix`, which has a column per sample.

DuckDB fixes a view's columns when it is made, so this one is made again when the samples change.
"""

import duckdb


def identifier(name: str) -> str:
    """`name` as the name of a column or table in SQL."""
    return '"' + name.replace('"', '""') + '"'


def renew_expression_matrix(connection: duckdb.DuckDBPyConnection) -> None:
    samples = connection.sql(
        "select sample_id, name from samples semi join rspot_members using (sample_id) order by 1"
    ).fetchall()
    query = "select rspot_id from rspots"
    if samples:
        ids = ", ".join(str(sample_id) for sample_id, _ in samples)
        columns = ", ".join(f'"{sample_id}" as {identifier(name)}' for sample_id, name in samples)
        query = (
            f"select rspot_id, {columns} "
            "from (select rspot_id, sample_id, normalized from member_values) "
            f"pivot (first(normalized) for sample_id in ({ids}) group by rspot_id)"
        )
    connection.execute(
        f"create or replace view expression_matrix as {query} order by rspot_id; "
        "comment on view expression_matrix is "
        "'One row per Rspot, and for each sample a column of normalised quantities.'"
    )
