"""Projects of simulated LC-MS runs, from the files to the report."""

import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import o2pdb
from o2pdb.store.database import open_database
from o2pdb.study.virtual_image import virtual_image
from support.lcms_files import IONS, mzml, simulate, write
from support.paths import ROOT
from support.projects import copy_of

CHANGED = 6  # the first ions, which are four times as strong when treated


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs") / "my runs [é]"
    for seed, name in enumerate(["c.1", "c.2", "t.1", "t.2"]):
        fold = np.where((IONS.index < CHANGED) & (seed > 1), 4, 1)
        ions = IONS.assign(x=IONS.x + 4 * seed, density_prime=IONS.density_prime * fold)
        write(folder / f"{name}.mzML.gz", mzml(simulate(ions if seed else ions[:-5], seed)))
    write(folder / "samples.csv", "sample,condition\nc.1,c\nc.2,c\nt.1.mzML.gz,t\nt.2,t\n")
    project = o2pdb.open(folder)
    project.run(reference="c.1")
    return project


def test_a_folder_of_runs_is_compared_and_reported(runs, tmp_path):
    rspots = runs.sql("select * from rspots")
    assert (len(rspots), rspots.is_erspot.sum()) == (80, 5)
    result = runs.compare("c", "t").merge(
        rspots[["rspot_id", "y"]], on="rspot_id", suffixes=("_", "")
    )
    top = result[result.log2_fold_change > 1]
    assert sorted(top.y) == pytest.approx(sorted(IONS.y[:CHANGED]), abs=0.005)
    assert top.log2_fold_change.tolist() == pytest.approx([2] * CHANGED, abs=0.1)
    runs.report(tmp_path / "report.html")
    assert "co-eluting isotope" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (runs.path / "tmp" / "c.1-virtual.png").exists()


def test_a_run_with_nothing_to_do_writes_nothing_and_needs_no_numba(runs):
    before = runs.database.read_bytes()
    code = "import o2pdb, sys; o2pdb.open(sys.argv[1]).run(); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code, runs.path], cwd=ROOT).returncode == 0
    assert runs.database.read_bytes() == before


def test_the_virtual_image_is_darkest_at_the_strongest_ion(runs):
    with open_database(runs.database) as db:
        image, (left, right, bottom, top) = virtual_image(db, 1)
    row, column = np.unravel_index(image.argmax(), image.shape)
    x, y = (
        np.linspace(left, right, image.shape[1])[column],
        np.linspace(bottom, top, len(image))[row],
    )
    strong = IONS.nlargest(8, "density_prime")
    assert image.dtype == np.float32
    assert (((strong.x - x).abs() < 3) & ((strong.y - y).abs() < 1.5)).any()


def test_a_damaged_run_is_left_out_and_ids_stay(runs, tmp_path):
    project = copy_of(runs, tmp_path)
    file = project.path / "t.2.mzML.gz"
    file.write_bytes(file.read_bytes()[:9000])
    with pytest.warns(UserWarning, match="t.2 is left out.*damaged"):
        project.run()
    query = "select rspot_id, y from rspots order by 1"
    pd.testing.assert_frame_equal(project.sql(query), runs.sql(query))
    assert "t.2" not in set(project.sql("select distinct sample from peaks")["sample"])


def test_runs_go_through_open2dprot_xml(runs, tmp_path):
    runs.export("open2dprot", tmp_path / "xml")
    (again := o2pdb.open(tmp_path / "again")).import_files(tmp_path / "xml")
    query = "select rspot_id, sample, x, y, quantity from expression order by all"
    pd.testing.assert_frame_equal(again.sql(query), runs.sql(query))


def test_gels_and_runs_do_not_mix(fresh, runs):
    shutil.copy(runs.path / "c.1.mzML.gz", fresh.path)
    with pytest.raises(o2pdb.O2pdbError, match="is an LC-MS run and"):
        fresh.run()
