import numpy as np
import pandas as pd
import pytest

from support.edits import SAMPLE, quantities, strong_pairs
from support.runs import redone

pytestmark = pytest.mark.filterwarnings("ignore:The Rspots are not up to date")


def test_landmarks_are_added_moved_and_deleted_and_only_their_sample_is_redone(project):
    marks = (
        "select [r_x, r_y] as r, [s_x, s_y] as s, is_given from landmarks "
        f"join samples using (sample_id) where name = '{SAMPLE}' order by landmark_nbr"
    )
    before, (one, other, *_) = project.sql(marks), strong_pairs(project)
    project.edit("delete-landmark", sample=SAMPLE, at=before["r"][0] + 0.5)
    project.edit("add-landmark", sample=SAMPLE, r=one.r + 1, s=one.s - 1)
    project.edit("move-landmark", sample=SAMPLE, at=one.r, r=other.r, s=other.s)
    worked = redone(project)
    assert worked["landmark"] == worked["pair"] == {SAMPLE}
    assert "segment" not in worked
    after = project.sql(marks)
    assert [list(r) for r in after.query("is_given")["r"]] == [list(other.r)]
    assert list(before["r"][0]) not in [list(r) for r in after["r"]]
    assert redone(project) == {}


def test_a_landmark_changes_only_quantities_near_it_and_undo_is_exact(project):
    before = quantities(project)
    places = project.sql("from rspots").set_index("rspot_id")[["x", "y"]]
    pair = min(strong_pairs(project), key=lambda each: each.r.sum())
    project.edit("add-landmark", sample=SAMPLE, r=pair.r, s=pair.s + 7)
    project.run()
    change = (quantities(project) - before).abs().max(axis=1) / before.mean(axis=1)
    change = change.reindex(places.index)
    is_far = np.hypot(*(places - pair.r).T.to_numpy()) > 120
    assert change[~is_far].max() > 0.1
    assert (change[is_far] < 0.01).all()
    project.undo()
    project.run()
    pd.testing.assert_frame_equal(quantities(project), before, check_exact=True)
