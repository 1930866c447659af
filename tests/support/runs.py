"""What a run did, said and left in the database."""

import warnings
from contextlib import contextmanager

import pandas as pd

import o2pdb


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
    names = project.sql("select table_name from duckdb_tables()")["table_name"]
    select = "select columns(lambda c: c not like '%\\_at' escape '\\') from {} order by all"
    return {name: project.sql(select.format(name)) for name in names}


def assert_same_contents(one, other):
    for (name, mine), theirs in zip(contents(one).items(), contents(other).values(), strict=True):
        pd.testing.assert_frame_equal(mine, theirs, check_exact=True, obj=name)


@contextmanager
def no_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error", o2pdb.O2pdbWarning)
        warnings.filterwarnings("ignore", "The Rspots are not up to date")
        yield
