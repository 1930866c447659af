import subprocess
import sys

import duckdb
import pytest

from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.pipeline.stages.segment import SegmentStage
from o2pdb.store import database, schema
from support import assert_same_contents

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
        assert rows.fetchone()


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


def test_a_step_that_breaks_leaves_no_trace(project, analysed, monkeypatch):
    def store_then_break(self, study, results):
        original(self, study, results)
        raise KeyboardInterrupt

    original = SegmentStage.store
    monkeypatch.setattr(SegmentStage, "store", store_then_break)
    (project.path / "o2pdb.toml").write_text("[segment]\nthreshold = 9\n")
    with pytest.raises(KeyboardInterrupt):
        project.run()
    assert_same_contents(project, analysed)


def test_a_migration_is_applied_after_a_backup(project, monkeypatch):
    before, scripts, version = (
        project.database.read_bytes(),
        schema.scripts,
        schema.latest_version(),
    )
    added = {"migrations": {"9999_colour": "alter table rspots add column colour varchar"}}
    monkeypatch.setattr(schema, "scripts", lambda name: scripts(name) | added.get(name, {}))
    with pytest.warns(O2pdbWarning, match="Upgrading"):
        assert len(project.sql("select colour from rspots")) > 100
    assert project.database.with_name(f"csd.duckdb.schema{version}.bak").read_bytes() == before


def test_views_of_another_release_are_renewed(project):
    with duckdb.connect(project.database) as connection:
        connection.execute("drop view expression; update csd_state set definitions_hash = ''")
    assert len(project.sql("from expression"))


def test_a_newer_database_is_refused_untouched(project):
    with duckdb.connect(project.database) as connection:
        connection.execute("insert into schema_migrations values (9999, 'future', '99')")
    before = project.database.read_bytes()
    with pytest.raises(O2pdbError, match="newer o2pdb"):
        project.run()
    assert project.database.read_bytes() == before


def test_a_damaged_database_gets_a_message(project):
    project.database.write_bytes(b"not a database" * 1000)
    with pytest.raises(O2pdbError, match="cannot be opened"):
        project.sql("select 1")


def test_a_damaged_block_is_not_taken_for_a_lock(project):
    content = project.database.read_bytes()
    project.database.write_bytes(content[:12288] + bytes(len(content) - 12288))
    with pytest.raises(O2pdbError, match="backup"):
        project.sql("select 1")


def test_a_database_in_use_gets_a_message(project, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT_SECONDS", 0.2)
    hold = "import duckdb, sys; c = duckdb.connect(sys.argv[1]); print(flush=True); input()"
    command = [sys.executable, "-c", hold, project.database]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        with pytest.raises(O2pdbError, match="in use by another program"):
            project.run()
        holder.communicate(b"\n")
