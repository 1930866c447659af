import numpy as np
import pytest
from scipy.spatial import KDTree

from support.viewers import Refusal, apply, ask


def places(project):
    return project.sql("select x, y from rspots").to_numpy()


def test_spots_get_fewer_as_the_threshold_rises_and_a_run_gives_the_preview(project, serve):
    server, before = serve(project), places(project)
    previews = {each: ask(server, "sensitivity", threshold=each) for each in (1.5, 5, 20, 40, 80)}
    gains = [len(each["added"]) - len(each["dropped"]) for each in previews.values()]
    assert previews[5]["added"] == previews[5]["dropped"] == []
    assert (np.diff(gains) < 0).all(), gains
    ask(server, "configure", section="build", values={"threshold": 40})
    assert "error" not in apply(server)
    after = places(project)
    assert len(after) - len(before) == pytest.approx(gains[3], rel=0.15)
    assert np.mean(KDTree(after).query(previews[40]["dropped"])[0] > 2) > 0.9
    with pytest.raises(Refusal, match="1 or more"):
        ask(server, "sensitivity", threshold=0)


def test_a_table_has_no_sensitivity(small_table, serve):
    with pytest.raises(Refusal, match="not found on scans"):
        ask(serve(small_table), "sensitivity", threshold=4)
