"""Small projects from tables, for the tests of mining."""

import io

import pandas as pd

import o2pdb
from o2pdb.demo.tables import simulate_table, write_table


def imported(folder, quantities, sheet=None, normalize=None):
    """A project from a table, given as a frame or as CSV.

    Without a sheet, each sample's condition is its first letter.
    """
    if isinstance(quantities, str):
        quantities = pd.read_csv(io.StringIO(quantities), index_col=0, skipinitialspace=True)
    if sheet is None:
        names = [name for name in quantities.columns if name not in ("x", "y")]
        sheet = pd.DataFrame({"sample": names, "condition": [name[0] for name in names]})
    project = o2pdb.open(folder / "it's a project [é]")
    project.import_files(*write_table(folder / "in", quantities, sheet))
    if normalize:
        project.normalize(normalize)
    return project


def simulated(folder, sizes, rspots, **options):
    return imported(folder, *simulate_table(sizes, rspots, **options))


def by_rspot(table):
    return table.set_index("rspot_id").sort_index()
