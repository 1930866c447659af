"""Edits of Rspots: what each does to the numbers, and that undo takes it back."""

from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import o2pdb
from o2pdb import O2pdbError
from support.edits import SAMPLE, quantities, strong_pairs
from support.runs import redone
from support.spots import gaussians

pytestmark = pytest.mark.filterwarnings("ignore:The Rspots are not up to date")


@pytest.mark.parametrize("method", ["consensus", "pairs"])
def test_rspots_are_merged_removed_split_and_added_and_undo_restores_all(project, method):
    (project.path / "o2pdb.toml").write_text(f'[build]\nmethod = "{method}"')
    project.run()
    before, (a, b, c, *rest) = quantities(project), strong_pairs(project)
    # In a train of spots, a split would also move the borders with the neighbours.
    centres = project.sql("select x, y from rspots").to_numpy()
    d = max(rest[:20], key=lambda each: np.sort(np.hypot(*(centres - each.r).T))[1])
    project.edit("merge-rspots", rspots=[a.rspot_id, b.rspot_id])
    project.edit("remove-rspot", rspot=c.rspot_id)
    project.edit("split-rspot", rspot=d.rspot_id, into=np.add(d.r, [(-1.5, 0), (1.5, 0)]))
    with pytest.warns(match="no quantities") if method == "pairs" else nullcontext():
        project.edit("add-rspot", at=(6, 393))
    assert set(redone(project)) <= {"build", "quantify", "normalize", "picture"}
    after = quantities(project)
    assert len(after) == len(before)
    assert not {b.rspot_id, c.rspot_id} & set(after.index)
    merged = before.loc[[a.rspot_id, b.rspot_id]].sum()
    assert after.loc[a.rspot_id].tolist() == pytest.approx(merged.tolist(), rel=0.02)
    near = "select rspot_id from rspots where abs(x - ?) + abs(y - ?) < 2"
    halves = after.loc[project.sql(near, list(d.r))["rspot_id"]]
    assert len(halves) == 2
    assert halves.sum().tolist() == pytest.approx(before.loc[d.rspot_id].tolist(), rel=0.02)
    (added,) = project.sql(near, [6, 393])["rspot_id"]
    project.annotate(added, {"note": "an annotation must not keep it after the undo"})
    for _ in range(4):
        project.undo()
    project.run()
    pd.testing.assert_frame_equal(quantities(project), before, check_exact=True)


def test_rspots_are_not_edited_in_the_coordinates_of_an_rsample_that_they_do_not_have(project):
    project.run(reference=SAMPLE, until="accession")
    with pytest.raises(O2pdbError, match="Finish the run first"):
        project.edit("remove-rspot", rspot=1)


def test_the_pieces_of_a_large_spot_together_measure_what_it_did(tmp_path):
    small = [(x, y, 2, 2, 300 + x) for x in range(15, 200, 24) for y in (15, 40, 160, 185)]
    density = gaussians([*small, (100, 100, 8, 7, 400)], (200, 200), noise=2)
    Image.fromarray((60000 - 20 * density).astype("u2")).save(tmp_path / "gel.tif")
    (project := o2pdb.open(tmp_path)).run()
    middle = "from expression where abs(y - 100) < 20"
    (whole,) = project.sql(middle).itertuples()
    project.edit("split-rspot", rspot=whole.rspot_id, into=[(95, 100), (105, 100)])
    project.run()
    halves = project.sql(middle)["quantity"]
    assert (len(halves), halves.sum()) == pytest.approx((2, whole.quantity))
