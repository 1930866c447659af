import subprocess
import sys

import pytest

from o2pdb import O2pdbError
from o2pdb.pipeline.stages.segment import SegmentStage
from o2pdb.store import database
from support.queries import plain_rows
from support.runs import assert_same_contents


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


def test_a_file_keeps_the_storage_version_that_old_clients_read(fresh):
    fresh.run(until="accession")
    query = "select tags['storage_version'] from duckdb_databases() where not internal"
    assert plain_rows(fresh, query) == [("v1.0.0+",)]
