"""The room of deleted rows is given back, and nothing else changes."""

import subprocess
import sys

import duckdb
import pytest

from o2pdb.store.compacting import compact
from o2pdb.store.database import open_database
from o2pdb.store.schema import table_names
from support.queries import plain_rows
from support.runs import assert_same_contents

REWRITTEN = ("fused_image", "placements", "rspot_members", "spots", "steps")


def waste(project, tables=REWRITTEN, first=""):
    """Delete and insert the same rows, as five runs would."""
    with duckdb.connect(project.database) as connection:
        connection.execute(first)
        for table in 5 * tables:
            connection.execute(
                f"begin; create temp table t as from {table}; delete from {table}; "
                f"insert into {table} from t; drop table t; commit"
            )


def stored_per_row(project, table):
    ((share,),) = plain_rows(
        project,
        f"select estimated_size / (select count(*) from {table}) from duckdb_tables() "
        f"where table_name = '{table}'",
    )
    return share


def catalogue(project):
    with open_database(project.database) as db:
        return [
            db.rows(f"select {columns} order by all")
            for columns in (
                "table_name, sql, comment, index_count from duckdb_tables()",
                "table_name, column_name, comment from duckdb_columns() where not internal",
                "table_name, constraint_text from duckdb_constraints()",
                "sql from duckdb_indexes()",
            )
        ]


def test_edits_do_not_pile_up_images_in_the_file(project):
    waste(project, ("fused_image",))
    project.edit("remove-rspot", rspot=1)
    project.run()
    assert stored_per_row(project, "fused_image") == 1


@pytest.mark.parametrize("ending", ["pass", "os._exit(0)"], ids=["closed", "crashed"])
def test_rows_keys_and_comments_stay(project, analysed, ending):
    waste(project)
    assert min(stored_per_row(project, table) for table in REWRITTEN) > 4
    script = f"""
import os, pathlib, sys
from o2pdb.store.compacting import compact
from o2pdb.store.database import open_database
with open_database(pathlib.Path(sys.argv[1]), write=True) as db:
    compact(db)
    {ending}
"""
    subprocess.run([sys.executable, "-c", script, project.database], check=True)
    assert project.database.with_name("csd.duckdb.wal").exists() == (ending != "pass")
    assert {stored_per_row(project, table) for table in REWRITTEN} == {1}
    assert_same_contents(project, analysed)
    assert catalogue(project) == catalogue(analysed)
    with duckdb.connect(project.database) as connection:
        for statement in (
            "insert into rspot_members from rspot_members limit 1",
            "insert into rspot_members (sample_id, rspot_id) values (99, 1)",
        ):
            with pytest.raises(duckdb.ConstraintException):
                connection.execute(statement)


def test_what_a_user_added_is_left_alone(project):
    waste(
        project,
        ("mine", "spots", "rspot_members"),
        first="""
        create table mine (id integer primary key); insert into mine values (1), (2);
        create index my_index on spots (x);
        create table my_rspots (rspot_id integer references rspots);
        comment on column rspot_members.x is 'It''s mine; drop table rspots'
        """,
    )
    waste(project, ("rspots",))
    before = catalogue(project)
    with open_database(project.database, write=True) as db:
        compact(db)
    assert catalogue(project) == before
    assert min(stored_per_row(project, table) for table in ("mine", "spots", "rspots")) > 4
    assert stored_per_row(project, "rspot_members") == 1


def test_all_our_tables_are_known(analysed):
    names = {name for (name,) in plain_rows(analysed, "select table_name from duckdb_tables()")}
    assert set(table_names()) >= names - {"schema_migrations"}
