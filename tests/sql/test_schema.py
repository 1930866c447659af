"""What the tables and views promise to any client."""

import duckdb
import pytest

VIEWS = {
    "sample_spots": "sample spot_nbr x y area density density_prime",
    "spot_pairs": "rsample sample r_spot_nbr s_spot_nbr code r_x r_y s_x s_y dp dl",
    "expression": "rspot_id sample x y code density_prime quantity normalized",
}


@pytest.mark.parametrize("view", VIEWS)
def test_views_have_their_columns_in_plain_duckdb(analysed, view):
    with duckdb.connect(analysed.database, read_only=True) as connection:
        rows = connection.sql(f"from {view}")
        assert rows.columns[: len(VIEWS[view].split())] == VIEWS[view].split()
        assert rows.limit(1).fetchall()


def test_everything_has_a_comment_and_every_table_a_key(analysed):
    lacking = analysed.sql(
        """
        select table_name from duckdb_tables() where comment is null or not has_primary_key
        union all select view_name from duckdb_views() where comment is null and not internal
        union all select table_name || '.' || column_name from duckdb_columns()
        where comment is null and not internal and table_name <> 'expression_matrix'
        """
    )
    assert lacking.iloc[:, 0].tolist() == []


@pytest.mark.parametrize(
    "dangling",
    [
        "pspots anti join spots on spots.sample_id = rsample_id and spot_nbr = r_spot_nbr "
        "where r_spot_nbr is not null",
        "pspots anti join landmarks using (sample_id, rsample_id, landmark_nbr)",
        "rspot_members anti join spots using (sample_id, spot_nbr) where code <> 'EP'",
        "rspot_members anti join rspots using (rspot_id)",
    ],
)
def test_references_that_duckdb_cannot_enforce_hold(analysed, dangling):
    assert analysed.sql(f"from {dangling}").empty
