"""Times the import of simulated spot lists against a bare lxml pass over the same files."""

import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from lxml import etree

import o2pdb
from o2pdb.exporters.open2dprot.xml_writer import write_xml
from o2pdb.importers import dispatch
from o2pdb.schemas.ssf import SAMPLE_PARAMETERS, SPOT, SSF


def write_spot_lists(folder: Path, files: int, spots: int) -> None:
    """Simulated SSFs with all of Seg2Dgel's numeric fields, to two decimals as it wrote them."""
    rng = np.random.default_rng(0)
    fields = [f for f in SPOT.fields if f.kind != "text" and f.name != "saturated_share"]
    for number in range(files):
        columns = {
            f.name: rng.uniform(1, 999, spots).round(2 * (f.kind == "number")) for f in fields
        }
        rows = pd.DataFrame(columns).assign(spot_nbr=np.arange(1, spots + 1))
        node = {SAMPLE_PARAMETERS.name: {"Sample_Name": f"simulated-{number}"}, SPOT.name: rows}
        write_xml(folder / f"simulated-{number}-SSF.xml", SSF, node)


def main(files: int = 100, spots: int = 3000, rounds: int = 3) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "xml"
        folder.mkdir()
        write_spot_lists(folder, files, spots)
        runs = [[_alone(work, folder) for work in (_bare_pass, _import)] for _ in range(rounds)]
    bare, ours = np.min(runs, axis=0)
    print(f"{files} simulated SSFs of {spots} spots, best of {rounds}")
    print(f"bare lxml pass  {bare[0]:6.2f} s  ({bare[1]:.2f} s of CPU)")
    print(f"import          {ours[0]:6.2f} s  ({ours[1]:.2f} s of CPU)")
    print(f"ratio           {ours[0] / bare[0]:6.2f}    ({ours[1] / bare[1]:.2f} in CPU time)")
    print(f"peak memory     {np.max(runs, axis=0)[1, 2]:6.0f} MiB")


def _bare_pass(folder: Path) -> None:
    for path in sorted(folder.iterdir()):
        for element in etree.parse(path).iter():
            _ = element.text


def _import(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as project:
        o2pdb.open(project).import_files(folder)


def _alone(work: Callable[[Path], None], folder: Path) -> tuple[float, float, float]:
    """Measure in a new process, whose peak memory is then that of the work."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, work, folder).result()


def _measured(work: Callable[[Path], None], folder: Path) -> tuple[float, float, float]:
    dispatch.importer_of(next(folder.iterdir()))  # loads the modules, which is not what is timed
    wall, cpu = time.perf_counter(), time.process_time()
    work(folder)
    return time.perf_counter() - wall, time.process_time() - cpu, _peak_mebibytes()


def _peak_mebibytes() -> float:
    if sys.platform == "win32":
        return float("nan")
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)
