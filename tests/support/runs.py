"""What a run did, said and left in the database."""

import warnings
from contextlib import contextmanager

import pandas as pd

import o2pdb
from o2pdb.store.database import open_database


def steps(project):
    """When each step was done, by stage and sample."""
    rows = project.sql("select stage, coalesce(sample, '') as sample, finished_at from provenance")
    return {(row.stage, row.sample): row.finished_at for row in rows.itertuples()}


def redone(project, **options):
    """Run, and return the samples that each stage worked on."""
    before, worked = steps(project), {}
    project.run(**options)
    for (stage, sample), finished in steps(project).items():
        if before.get((stage, sample)) != finished:
            worked.setdefault(stage, set()).add(sample)
    return worked


def contents(project):
    """Every table, sorted and without the times of day."""
    select = "select columns(lambda c: c not like '%\\_at' escape '\\') from {} order by all"
    # Opening it for each table would take several times as long as a run.
    with open_database(project.database) as db:
        names = db.rows("select table_name from duckdb_tables()")
        return {name: db.frame(select.format(name)) for (name,) in names}


def assert_same_contents(one, other):
    mine, theirs = contents(one), contents(other)
    assert mine.keys() == theirs.keys()
    for name in mine:
        pd.testing.assert_frame_equal(mine[name], theirs[name], check_exact=True, obj=name)


@contextmanager
def no_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error", o2pdb.O2pdbWarning)
        warnings.filterwarnings("ignore", "The Rspots are not up to date")
        yield
