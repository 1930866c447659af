"""Publishing to a real PostgreSQL server, which these tests start on loopback."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pandas as pd
import pytest
import sqlalchemy as sa

from o2pdb import O2pdbError
from o2pdb.store import publish
from support.commands import cli, free_port


@pytest.fixture(scope="module")
def url():
    initdb = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=shutil.which("initdb"))
    if not initdb:
        assert not os.environ.get("O2PDB_REQUIRE_POSTGRES"), "PostgreSQL is not installed"
        pytest.skip("needs PostgreSQL's initdb on the PATH")
    is_root, port = hasattr(os, "geteuid") and os.geteuid() == 0, free_port()
    with tempfile.TemporaryDirectory() as folder:
        if is_root:  # the server refuses to run as root
            shutil.chown(folder, "postgres")

        def run(program, *arguments):
            command = [Path(initdb).with_name(program), "-D", f"{folder}/data", *arguments]
            user = "postgres" if is_root else None
            subprocess.run(command, check=True, cwd=folder, user=user, stdout=subprocess.DEVNULL)

        run("initdb", "-U", "lab", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        options = f"-h 127.0.0.1 -p {port} -k {folder} -F"
        run("pg_ctl", "-l", f"{folder}/log", "-o", options, "-w", "start")
        yield f"postgresql://lab@127.0.0.1:{port}/postgres"
        run("pg_ctl", "-m", "immediate", "stop")


def session(url, **options):
    address = url.replace("://", "+psycopg://")
    return sa.create_engine(address, poolclass=sa.NullPool, **options).begin()


def ask(url, query):
    with session(url) as server:
        result = server.execute(sa.text(query))
        return pd.DataFrame(result.fetchall()) if result.returns_rows else None


def test_the_server_holds_what_the_project_does(project, url):
    name = 'it\'s "é", \\.\n; --'
    project.sql("insert into annotations values (1, 1, ?, '', null)", [name], write=True)
    assert cli("publish", project.path, url).exit_code == 0
    for query in (
        "select * from expression order by rspot_id, sample",
        "select * from spots order by sample_id, spot_nbr",
    ):
        theirs, ours = ask(url, query), project.sql(query)
        pd.testing.assert_frame_equal(theirs.astype(ours.dtypes), ours, check_exact=True)
    assert ask(url, "select * from annotations").to_numpy().tolist() == [[1, 1, name, "", None]]
    assert (
        "One row per Rspot" in ask(url, "select obj_description('expression'::regclass)").iloc[0, 0]
    )


def test_publishing_again_replaces_all_or_nothing(project, url, monkeypatch):
    def fail_late(db, server, relation, path):
        if relation.table.name == "spots":
            server.exec_driver_sql("select 1 / 0")
        return copy(db, server, relation, path)

    project.publish(url, schema="Liver 1")
    ask(url, 'create view "Liver 1".mine as select count(*) from "Liver 1".annotations')
    project.sql("insert into annotations values (1, 1, 'P1', null, null)", write=True)
    copy = publish._copy
    with monkeypatch.context() as patch, pytest.raises(O2pdbError, match="Nothing was published"):
        patch.setattr(publish, "_copy", fail_late)
        project.publish(url, schema="Liver 1")
    assert ask(url, 'select * from "Liver 1".mine').iloc[0, 0] == 0
    project.publish(url, schema="Liver 1")
    assert ask(url, 'select * from "Liver 1".mine').iloc[0, 0] == 1


def test_a_table_of_someone_elses_is_never_replaced(analysed, url):
    ask(url, "create schema theirs; create table theirs.samples as select 42 as x")
    with pytest.raises(O2pdbError, match="'samples' that o2pdb did not publish"):
        analysed.publish(url, schema="theirs")
    assert ask(url, "select * from theirs.samples").iloc[0, 0] == 42


def test_a_wrong_address_gets_a_message_without_the_password(analysed):
    result = cli("publish", analysed.path, f"postgresql://me:secret@127.0.0.1:{free_port()}/x")
    assert (result.exit_code, "secret" in result.stderr) == (2, False)
    assert "no PostgreSQL address" in cli("publish", analysed.path, "sqlite:///x").stderr


def test_a_reader_keeps_its_rows_and_holds_nobody_up(small_table, url):
    def count(table):
        return reader.exec_driver_sql(f"select count(*) from busy.{table}").scalar()

    small_table.sql("create table notes as select 1 as a", write=True)
    small_table.publish(url, schema="busy")
    small_table.annotate(1, {"protein": "Actin"})
    small_table.sql("alter table notes alter a type varchar", write=True)
    with session(url, isolation_level="REPEATABLE READ") as reader:
        # So that a publication which waits for this reader fails the test, and does not hang it.
        reader.exec_driver_sql("set idle_in_transaction_session_timeout = '60s'")
        assert count("annotations") == 0
        small_table.publish(url, schema="busy")
        assert (count("annotations"), count("rspots"), count("notes")) == (0, 4, 1)
    assert len(ask(url, "select * from busy.annotations")) == 1
    assert ask(url, "select a from busy.notes").iloc[0, 0] == "1"


def test_what_stands_in_the_way_is_named_and_stays(small_table, url, monkeypatch):
    small_table.sql("create table notes as select 1 as a", write=True)
    small_table.publish(url, schema="held")
    small_table.sql("alter table notes add b integer", write=True)
    monkeypatch.setattr(publish, "LOCK_WAIT_SECONDS", 0.05)
    for statement in ("select * from held.notes", "lock held.o2pdb_published in share mode"):
        with session(url) as other, pytest.raises(O2pdbError, match="transaction open"):
            other.exec_driver_sql(statement)
            small_table.publish(url, schema="held")
    ask(url, "create table held.mine (id integer references held.rspots on delete cascade)")
    ask(url, "insert into held.mine values (1)")
    with pytest.raises(O2pdbError, match=r"held\.mine has a foreign key"):
        small_table.publish(url, schema="held")
    assert len(ask(url, "select * from held.mine")) == 1


def test_a_nul_is_named_with_a_remedy_that_works(small_table, url):
    small_table.sql("insert into annotations values (1, 1, 'P1', ?, null)", ["a\0b"], write=True)
    with pytest.raises(O2pdbError, match=r"annotations, column swissprot_id.*NUL") as raised:
        small_table.publish(url, schema="nul")
    small_table.sql(str(raised.value).partition("--write: ")[2], write=True)
    small_table.publish(url, schema="nul")
    assert ask(url, "select swissprot_id from nul.annotations").iloc[0, 0] == "ab"
