"""Small projects from tables of quantities."""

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


SMALL = "spot,a1,a2,b1,b2\n1,10,20,10,10\n2,20,40,20,20\n3,70,140,170,170\n4,0,0,0,200"

FOUR_SPOTS = """spot,x,y,a1,a2,b1,b2
1,100,100,10,30,40,60
2,200,200,1,3,0,0
3,300,300,5,,7,9
4,400,400,2,2,2,2
"""
