"""A made-up table of volumes, and ways to read it with or without a database."""

import numpy as np
import pandas as pd

from o2pdb.errors import collect_warnings
from o2pdb.importers.tables.finding import find_tables
from o2pdb.importers.tables.options import Options
from o2pdb.importers.tables.spots.contents import contents_of
from o2pdb.importers.tables.spots.reading import Context
from o2pdb.importers.tables.spots.wide import read_wide

SAMPLES = ["wt 1", "wt 2", "wt 3", "ko 1", "ko 2", "ko 3"]
SHEET = "sample,condition\n" + "".join(f"{name},{name[:2]}\n" for name in SAMPLES)


def volumes(count=24, seed=0):
    rng = np.random.default_rng(seed)
    logs = rng.normal(15, 2, (count, 1)) + rng.normal(0, 0.3, (count, 6))
    return pd.DataFrame(np.exp2(logs).round(), pd.RangeIndex(1, count + 1, name="spot"), SAMPLES)


def placed(count=24, seed=0):
    places = np.random.default_rng(seed + 100).uniform(0, 2000, (count, 2)).round(1)
    return volumes(count, seed).assign(x=places[:, 0], y=places[:, 1])


def save(path, content, **options):
    """Text, a frame, or a workbook's frames by title."""
    path.parent.mkdir(exist_ok=True)
    if isinstance(content, dict):
        with pd.ExcelWriter(path, engine="xlsxwriter") as book:
            for title, frame in content.items():
                frame.to_excel(book, sheet_name=title, **options)
    else:
        text = content if isinstance(content, str) else content.to_csv(**options)
        path.write_text(text, encoding="utf-8", newline="")
    return path


def read(path, sheet=(), columns=None, log=None):
    """The file's one table of quantities, with its `frame` and `warnings`."""
    context = Context(Options.of(columns, log, None), set(sheet), set(sheet))
    with collect_warnings() as warnings:
        contents = contents_of(path, find_tables(path), context)
        (spots,) = [*contents.long, *(read_wide(each, context) for each in contents.wide)]
    spots.frame = pd.DataFrame(spots.quantities, spots.labels, spots.samples)
    spots.warnings = " ".join(warnings)
    return spots


def load(project, name, content, **options):
    """Save a file beside the project and import it."""
    csv = {key: options.pop(key) for key in ("index", "sep") if key in options}
    return project.import_files(save(project.path.parent / name, content, **csv), **options)


def proteins(project):
    """By protein, its spot's quantity in the first sample."""
    query = "select protein, quantity from rspot_summary join expression using (rspot_id) "
    return dict(project.sql(query + "where sample = 'wt 1' and protein is not null").to_numpy())
