import pytest

from support.edits import SAMPLE, strong_pairs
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
