import pandas as pd


def test_an_engine_reads_tables_and_views_and_locks_nobody_out(project):
    engine = project.engine()
    assert len(pd.read_sql_table("samples", engine)) == 6
    assert len(pd.read_sql_table("expression", engine)) == len(project.sql("from expression"))
    project.exclude("control-2")  # takes the lock that a run takes
    assert pd.read_sql("select n_excluded from totals", engine).iloc[0, 0] == 1
