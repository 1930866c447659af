"""Time and memory of `run` on many simulated spot lists, which have no images."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import o2pdb
from o2pdb.demo.simulator import GelWarp, draw_proteome, load_sample, run_gel
from o2pdb.demo.timing import timed_command
from o2pdb.exporters.tables.tabular import write_table

_PROTEINS, _SIZE = 3200, 2048
_SEEN = 3000  # of them in each list


def write_lists(folder: Path, count: int) -> None:
    """Write one table of x, y and quantity per sample."""
    rng = np.random.default_rng(1)
    proteome = draw_proteome(rng, _PROTEINS, _SIZE)
    folder.mkdir(parents=True)
    for number in range(count):
        gel = run_gel(rng, proteome, GelWarp.draw(rng, _SIZE))
        spots = load_sample(rng, gel, treated=number % 2 == 1).nlargest(_SEEN, "volume")
        table = spots[["x", "y", "volume"]].rename(columns={"volume": "quantity"})
        table.to_csv(folder / f"list{number:04}.csv", index=False, float_format="%.2f")


def main() -> None:
    figures = {}
    with tempfile.TemporaryDirectory() as scratch:
        for count in (100, 1000):
            lists, project = Path(scratch) / f"lists{count}", Path(scratch) / f"project{count}"
            write_lists(lists, count)
            o2pdb.open(project).import_files(lists)
            figures[f"{count} lists"] = timed_command("run", project)
    write_table(pd.DataFrame(figures).round(1).reset_index(names=""), sys.stdout)
