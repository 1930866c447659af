import numpy as np
import pytest
from PIL import Image

from support.edits import SAMPLE

pytestmark = pytest.mark.filterwarnings("ignore:The Rspots are not up to date")


def test_a_wedge_region_calibrates_the_scan(fresh):
    path = fresh.path / "ppx" / f"{SAMPLE}.tif"
    scan = np.array(Image.open(path))
    scan[:20, :200] = np.repeat(np.linspace(0.9, 0.2, 5) * scan.max(), 40)
    Image.fromarray(scan).save(path)
    fresh.run(until="accession")
    fresh.edit("wedge", sample=SAMPLE, box=(0, 0, 199, 19), densities=[0.1, 0.5, 1, 1.5, 2])
    fresh.run(until="accession")
    assert fresh.sql("from wedge_steps order by grey")["density"].tolist() == [0.1, 0.5, 1, 1.5, 2]
    fresh.undo()
    fresh.run(until="accession")
    assert fresh.sql("from wedge_steps").empty
