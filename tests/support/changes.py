"""Changing a project's scans and sample sheet, as a user does between runs."""

import numpy as np
import pandas as pd
import tifffile


def scan_path(project, name):
    return project.path / "ppx" / f"{name}.tif"


def change_scan(project, name, change):
    tifffile.imwrite(scan_path(project, name), change(tifffile.imread(scan_path(project, name))))


def set_column(project, sample, **values):
    sheet = pd.read_csv(project.path / "samples.csv").set_index("sample")
    for column, value in values.items():
        sheet[column] = pd.Series({sample: value})
    sheet.to_csv(project.path / "samples.csv")


def change_scans(project, change, pattern="*.tif"):
    for path in (project.path / "ppx").glob(pattern):
        tifffile.imwrite(path, change(tifffile.imread(path)))


def edit_scan(project, name, change):
    """Change the pixels as floats, and save them in 16 bits."""
    change_scan(project, name, lambda old: np.clip(change(old * 1.0), 0, 65535).astype("u2"))
