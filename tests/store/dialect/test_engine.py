from datetime import UTC, date, datetime
from decimal import Decimal

import pandas as pd
import pytest
import sqlalchemy as sa

from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.store import database


def test_an_engine_reads_tables_and_views_and_locks_nobody_out(project):
    engine = project.engine()
    assert len(pd.read_sql_table("samples", engine)) == 6
    assert len(pd.read_sql_table("expression", engine)) == len(project.sql("from expression"))
    project.exclude("control-2")  # takes the lock that a run takes
    assert pd.read_sql("select n_excluded from totals", engine).iloc[0, 0] == 1


def test_an_open_connection_lets_the_notebook_read_and_is_named_to_a_writer(project, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT_SECONDS", 0)
    advice = r"engine\(\).connect\(\).* close\(\)"
    with project.engine().connect() as connection:
        rows = connection.exec_driver_sql("select name from samples")
        assert project.matrix().shape[1] == len(pd.read_sql("from samples", project.engine())) == 6
        with pytest.warns(O2pdbWarning, match=f"not stored.*{advice}"):
            assert len(project.compare("control", "treated"))
        with pytest.raises(O2pdbError, match=advice):
            project.exclude("control-2")
        assert len(rows.all()) == 6
    assert len(project.exclude("control-2")) == 1


@pytest.fixture
def engine(analysed):
    return analysed.engine()


def test_every_table_and_view_is_reflected_with_its_columns_and_types(analysed, engine):
    tables = sa.MetaData()
    tables.reflect(engine, views=True)
    stored = analysed.sql(
        "select table_name, column_name, data_type from duckdb_columns() where not internal "
        "order by table_name, column_index"
    )
    kinds = {"BOOLEAN": bool, "INTEGER": int, "BIGINT": int, "DOUBLE": float, "VARCHAR": str}
    kinds |= {"BLOB": bytes, "TIMESTAMP": datetime}
    assert [
        (name, column.name, column.type.python_type)
        for name, table in sorted(tables.tables.items())
        for column in table.columns
    ] == [
        (table, column, list if kind.endswith("[]") else kinds[kind])
        for table, column, kind in stored.to_numpy()
    ]


def test_keys_comments_and_definitions_are_reflected(engine):
    spots = sa.Table("spots", sa.MetaData(), autoload_with=engine)
    assert spots.primary_key.columns.keys() == ["sample_id", "spot_nbr"]
    assert [key.target_fullname for key in spots.foreign_keys] == ["samples.sample_id"]
    assert spots.comment and spots.c.x.comment and not spots.c.spot_nbr.nullable
    inspector = sa.inspect(engine)
    assert "expression" in set(inspector.get_view_names()) - set(inspector.get_table_names())
    assert inspector.get_view_definition("totals").startswith("CREATE VIEW totals")
    assert "origin" in inspector.get_check_constraints("condition_samples")[0]["sqltext"]
    assert inspector.has_table("Samples") and not inspector.has_table("sample")
    with pytest.raises(sa.exc.NoSuchTableError):
        inspector.get_columns("sample")


def test_a_schema_is_named_with_or_without_its_database(engine):
    assert "csd.main" in sa.inspect(engine).get_schema_names()
    for schema in ("main", "csd.main"):
        assert len(pd.read_sql_table("samples", engine, schema=schema)) == 6


def test_a_users_own_table_is_read_whatever_its_types_and_names(project):
    project.sql(
        """
        create table "My table" as select 1.25::decimal(5, 2) as "pivot", [[1], [2]] as "a b",
            {'k': 1} as "100%", date '2020-01-02' as day, to_timestamp(0) as instant,
            'x'::enum('x', 'y') as kind
        """,
        write=True,
    )
    engine = project.engine()
    table = sa.Table("My table", sa.MetaData(), autoload_with=engine)
    instant = datetime.fromtimestamp(0, UTC)
    with engine.connect() as connection:
        assert connection.execute(table.select()).all() == [
            (Decimal("1.25"), [[1], [2]], {"k": 1}, date(2020, 1, 2), instant, "x")
        ]


@pytest.mark.parametrize(
    ("query", "parameters"),
    [
        ("select ? || '%'", ("5",)),
        ("select $1 || '%'", ("5",)),
        ("select $n || '%'", {"n": "5"}),
        (sa.text("select :n || '%' where :n = '5'"), {"n": "5"}),
    ],
)
def test_parameters(engine, query, parameters):
    assert pd.read_sql(query, engine, params=parameters).iat[0, 0] == "5%"


def test_expressions_mean_what_they_do_in_sqlalchemy(engine):
    name = sa.Table("samples", sa.MetaData(), autoload_with=engine).c.name
    names, seven = sa.select(name).order_by(name), sa.literal(7)
    with engine.connect() as connection:
        found = connection.scalars
        assert found(names.where(name.regexp_match("ol-1"))).all() == ["control-1"]
        assert found(names.where(~name.regexp_match("T.*[12]", "i")).offset(1)).all() == [
            "treated-3"
        ]
        assert found(names.where(name.in_(["control-2", "x"]))).all() == ["control-2"]
        numbers = sa.select(seven / 2, seven // 2, seven % 2, sa.cast(seven, sa.Float) / 3)
        assert connection.execute(numbers).one() == (3.5, 3, 1, 7 / 3)


def test_a_connection_is_one_session_whose_results_do_not_mix(engine):
    with engine.connect() as connection:
        connection.exec_driver_sql("create temp table numbers as from range(5000)")
        outer = connection.exec_driver_sql("from numbers")
        assert outer.fetchmany(2) == [(0,), (1,)]
        assert len(pd.read_sql("from numbers", connection)) == 5000
        assert sa.inspect(connection).get_temp_table_names() == ["numbers"]
        assert outer.fetchone() == (2,)
        assert outer.scalars().all() == list(range(3, 5000))


def test_it_refuses_to_write_and_reads_on(engine):
    with engine.connect() as connection:
        with pytest.raises(sa.exc.DBAPIError, match="read-only"):
            connection.exec_driver_sql("delete from spots")
        assert connection.exec_driver_sql("select count(*) from spots").scalar() > 0
