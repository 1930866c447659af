"""Projects imported from Open2Dprot's files, and comparisons between them."""

import duckdb
import pandas as pd
from lxml import etree

import o2pdb
from o2pdb.schemas.xsd import DOCUMENTS, xsd_path
from support.open2dprot_files import write

# The record of what was done and when, which an import cannot have in common with a run.
RECORD_TABLES = {"steps", "step_warnings", "imports", "xml_files"}


def imported(folder, *paths):
    project = o2pdb.open(folder)
    project.import_files(*paths)
    return project


def rspots(project):
    """Each Rspot as text such as "a1 b4", sorted."""
    rows = project.sql(
        "select string_agg(sample || spot_nbr, ' ' order by sample) as own from expression "
        "group by rspot_id order by 1"
    )
    return rows["own"].tolist()


def contents(project):
    """Every table, sorted, without the time at which the database was made."""
    select = "select columns(lambda c: c != 'created_at') from {} order by all"
    with duckdb.connect(project.database, read_only=True) as connection:
        names = connection.sql("select table_name from duckdb_tables()").fetchall()
        return {name: connection.sql(select.format(name)).df() for (name,) in names}


def assert_same_data(one, other, but=()):
    mine, theirs = contents(one), contents(other)
    for name in mine.keys() - RECORD_TABLES - set(but):
        pd.testing.assert_frame_equal(mine[name], theirs[name], check_exact=True, obj=name)


def assert_same_views(one, other, *views):
    for view in views:
        query = f"select * from {view} order by all"
        pd.testing.assert_frame_equal(one.sql(query), other.sql(query), check_exact=True, obj=view)


def assert_valid(*paths):
    """Against our XSD for each file's root."""
    assert paths
    for path in paths:
        tree = etree.parse(path)
        (name,) = [name for name, root in DOCUMENTS.items() if root.tag == tree.getroot().tag]
        etree.XMLSchema(file=xsd_path(name)).assertValid(tree)


def again(project, folder, format="open2dprot"):
    project.export(format, folder / "out")
    assert_valid(*(folder / "out").rglob("*.xml"))
    return imported(folder / "again", folder / "out")


def project_of(tmp_path, files, name="p"):
    return imported(tmp_path / name, write(tmp_path / f"{name} files", files))
