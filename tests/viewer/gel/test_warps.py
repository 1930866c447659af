import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator


def misses(project, api):
    """How far the grid to the second sample is from where its Rspots lie."""
    answer = api.answer("sample", {"sample_id": 2})
    origin, step, size, nodes = answer["grids"]["to_sample"].values()
    axes = [origin[axis] + step[axis] * np.arange(size) for axis in (1, 0)]
    warp = RegularGridInterpolator(axes, np.reshape(nodes, (size, size, 2)))
    places = project.sql(
        "select coalesce(r.warp_y, r.y), coalesce(r.warp_x, r.x), "
        "coalesce(s.warp_x, s.x), coalesce(s.warp_y, s.y) "
        "from rspot_members r join rspot_members s using (rspot_id) "
        "where r.sample_id = 1 and s.sample_id = 2"
    ).to_numpy(float)
    return np.hypot(*(warp(places[:, :2]) - places[:, 2:]).T), answer


def test_the_views_are_linked_by_the_meshes_that_were_measured_by(analysed, serve):
    gaps, answer = misses(analysed, serve(analysed).api)
    assert gaps.max() < 0.1
    assert set(answer["outlines"]["rspot_ids"]) == set(analysed.sql("from rspots")["rspot_id"])


@pytest.mark.filterwarnings("ignore:The Rspots are not up to date")
def test_without_meshes_the_pairs_link_them_and_no_outlines_are_shared(project, serve):
    (project.path / "o2pdb.toml").write_text('[build]\nmethod = "pairs"\n')
    project.run()
    gaps, answer = misses(project, api := serve(project).api)
    assert np.median(gaps) < 1
    assert (answer["outlines"], answer["doubts"]) == (None, [])
    assert b'"note": null' in api.answer("picture", {"sample_id": 2, "warped": True})
    assert api.answer("mosaic", {"rspot": 1})["tiles"][2]["outline"] == []
