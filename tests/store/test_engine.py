import pandas as pd
import pytest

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
