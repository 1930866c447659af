import numpy as np
import pandas as pd

from support.commands import cli
from support.queries import plain_rows


def test_sql_writes_only_when_asked_and_then_all_or_nothing(small_table):
    assert "--write" in cli("sql", small_table.path, "create table notes as select 1").stderr
    assert cli("sql", small_table.path, "delete from rspots; select nope", "--write").exit_code == 2
    assert (
        cli("sql", small_table.path, "create table notes as from rspots", "--write").exit_code == 0
    )
    assert plain_rows(small_table, "select count(*) from notes") == [(4,)]


def test_values_out_of_a_dataframe_serve_as_arguments(small_table):
    ids = small_table.sql("from rspots where x < 250 order by x")["rspot_id"]
    query = "select count(*) from rspots where rspot_id = ? or list_contains(?, rspot_id)"
    assert small_table.sql(query, [ids.to_numpy()[0] + 3, ids]).iloc[0, 0] == 3
    fields = small_table.annotate(
        ids[0], pd.Series({"protein": np.nan, "note": pd.NA, "gene": "ACTB"}).to_dict()
    )
    assert fields["name"].tolist() == ["gene"]
