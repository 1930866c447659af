"""What a run says about the quality of a gel."""

import shutil

import numpy as np
import pytest
import tifffile
from PIL import Image

import o2pdb
from o2pdb import O2pdbWarning
from support.changes import edit_scan

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.O2pdbWarning")


def test_sound_gels_get_no_warning(analysed):
    assert analysed.status()["warnings"].isna().all()


def scramble_half(pixels):
    pixels[:, 200:] = pixels[::-1, 200:]
    return pixels


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ("saturation", lambda pixels: np.maximum(pixels, 52_000)),
        ("dynamic-range", lambda pixels: pixels / 200),
        ("alignment", scramble_half),
        ("outlier", lambda p: 62_000 - (62_000 - p) * np.geomspace(0.15, 3, 400)[:, None]),
    ],
)
def test_a_faulty_gel_is_named_in_status(project, kind, change):
    edit_scan(project, "treated-2", change)
    project.run()
    project.normalize("median-ratio")  # as `local` would mend the outlier
    status = project.status().set_index("sample")
    found = project.sql("from sample_warnings where kind = ?", [kind])
    assert set(found["sample"]) == {"treated-2"}
    assert found["message"][0] in status["warnings"]["treated-2"]


def test_a_jpeg_is_lossy_and_shallow(simulated, tmp_path):
    pixels = tifffile.imread(simulated[0] / "ppx" / "control-1.tif")
    Image.fromarray((pixels >> 8).astype("u1")).save(tmp_path / "gel.jpg", quality=95)
    project = o2pdb.open(tmp_path)
    project.run()
    assert {"lossy", "bit-depth"} <= set(project.sql("from sample_warnings")["kind"])


def test_a_copy_of_a_scan_is_no_replicate(fresh):
    shutil.copy(fresh.path / "ppx" / "treated-1.tif", fresh.path / "ppx" / "treated-4.tif")
    with pytest.warns(O2pdbWarning, match="treated-4: it is the same scan as treated-1"):
        status = fresh.run(until="segment")
    assert status["warnings"].str.contains("the same scan").sum() == 1
