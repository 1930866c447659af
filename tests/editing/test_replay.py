"""Edits are applied again after the project changes, or say why not."""

from itertools import combinations

import numpy as np
import pytest
from PIL import Image

from o2pdb import O2pdbWarning
from support.edits import SAMPLE, quantities, strong_pairs

pytestmark = pytest.mark.filterwarnings("ignore:The Rspots are not up to date")


def test_edits_survive_an_added_sample_and_another_rsample(project):
    count, (a, b, c, d, *_) = len(quantities(project)), strong_pairs(project)
    project.edit("merge-rspots", rspots=[a.rspot_id, b.rspot_id])
    project.edit("remove-rspot", rspot=c.rspot_id)
    project.edit("add-rspot", at=(30, 380))
    project.edit("add-landmark", sample=SAMPLE, r=d.r, s=d.s)
    project.edit("add-landmark", sample="control-2", r=d.r, s=d.s)
    project.run()
    scans = project.path / "ppx"
    Image.open(scans / "treated-2.tif").save(scans / "late.png")
    with pytest.warns(O2pdbWarning, match="control-2' is not applied: .* another Rsample"):
        project.run(reference=SAMPLE)
    after = quantities(project)
    assert after.loc[a.rspot_id].notna().sum() == 7
    assert len(after) > 0.9 * count
    assert project.sql("select count(distinct part_nbr) from rspot_parts").iat[0, 0] == 2
    assert not {b.rspot_id, c.rspot_id} & set(after.index)
    # The wrong landmark no longer counts, and the Rspot that it made does not linger on d.
    on_d = f"from expression where sample = '{SAMPLE}' and list_distance([x, y], ?) < 2"
    assert project.sql(on_d, [list(d.s)])["rspot_id"].tolist() == [d.rspot_id]
    assert len(project.sql("from rspot_shapes where is_placed")) == 1
    given = project.sql("select r_x, r_y from landmarks where is_given")
    assert given.to_numpy().tolist() == [list(d.s)]


def test_edits_do_not_fall_on_other_spots_when_the_scan_is_cropped(project):
    before, pairs = quantities(project), strong_pairs(project)[:20]
    rightwards = combinations(sorted(pairs, key=lambda each: each.r[0]), 2)
    a, b = min(rightwards, key=lambda two: np.hypot(*(two[0].r - two[1].r)))
    project.edit("remove-rspot", rspot=a.rspot_id)
    path, (x, y) = project.path / "ppx" / "control-1.tif", np.rint(b.r - a.r).astype(int)
    # This brings the spot b to where a was.
    scan = np.array(Image.open(path))
    padded = np.pad(scan[max(y, 0) :, x:], [(max(-y, 0), 0), (0, 0)], "edge")
    Image.fromarray(padded).save(path)
    with pytest.warns(O2pdbWarning, match="not applied: the spots of control-1 have moved"):
        project.run()
    after = quantities(project)[SAMPLE]
    assert after[b.rspot_id] == pytest.approx(before[SAMPLE][b.rspot_id], rel=0.1)


def test_an_edit_that_finds_no_spot_any_more_says_so(project):
    pair = min(strong_pairs(project), key=lambda each: each.s[1])
    project.edit("unpair", sample=SAMPLE, r=pair.r, s=pair.s)
    project.edit("window", sample=SAMPLE, box=(0, pair.s[1] + 20, 399, 399))
    with pytest.warns(O2pdbWarning, match="Broke the pair .* is not applied: no spot"):
        project.run(until="pair")
