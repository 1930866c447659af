"""Edits show on the gel before a run has applied them."""

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator
from scipy.spatial import KDTree

from support import masks
from support.edits import strong_pairs
from support.viewers import apply, ask, unpacked

pytestmark = pytest.mark.filterwarnings("ignore:The Rspots are not up to date")
TREATED_1 = 4


def outlines(server):
    """By Rspot, its points on one gel; and the Rspots that are marked as edited."""
    answer = ask(server, "sample", sample_id=TREATED_1)["outlines"]
    owners = np.repeat(answer["rspot_ids"], answer["counts"])
    points = unpacked(answer["points"]).reshape(-1, 2)
    return {each: points[owners == each] for each in answer["rspot_ids"]}, set(answer["edited"])


def gap(one, other):
    return max(KDTree(a).query(b)[0].mean() for a, b in ((one, other), (other, one)))


def test_the_outlines_of_waiting_edits_are_close_to_those_after_the_run(project, serve):
    server = serve(project)
    before, _ = outlines(server)
    split, removed, merged = (pair.rspot_id for pair in strong_pairs(project)[:3])
    spots = project.sql("select rspot_id, x, y from rspots").set_index("rspot_id")
    (x, y), nearest = spots.loc[split], (spots - spots.loc[merged]).pow(2).sum(axis=1).nsmallest(2)
    for kind, values in {
        "split-rspot": {"rspot": split, "into": [[x - 3, y], [x + 3, y]]},
        "remove-rspot": {"rspot": removed},
        "merge-rspots": {"rspots": nearest.index.tolist()},
    }.items():
        ask(server, "edit", kind=kind, values=values)
    preview, edited = outlines(server)
    assert before.keys() - preview.keys() == {split, removed, nearest.index[1]}
    assert edited == {merged, *preview.keys() - before.keys()} and len(edited) == 3
    apply(server)
    after, still_edited = outlines(server)
    assert (len(after), still_edited) == (len(preview), set())
    for rspot, points in preview.items():
        rivals = [rspot] if rspot > 0 else {split, *after.keys() - before.keys()}
        assert min(gap(points, after[each]) for each in rivals) < 1, rspot


def test_a_waiting_landmark_bends_the_overlay_near_it_until_it_is_undone(project, serve):
    def warp(*points):
        grid = ask(server, "sample", sample_id=TREATED_1)["grids"]["to_sample"]
        axes = [grid["origin"][n] + grid["step"][n] * np.arange(grid["size"]) for n in (1, 0)]
        nodes = np.reshape(grid["nodes"], (grid["size"], grid["size"], 2))
        return RegularGridInterpolator(axes, nodes)(np.flip(points, axis=1))

    server, far = serve(project), [50, 50]
    r = masks.place_of(project, masks.central_rspot(project), "control-1")
    before = warp(r, far)
    s = (before[0] + [9, 0]).tolist()
    ask(server, "edit", kind="add-landmark", values={"sample": "treated-1", "r": r, "s": s})
    assert warp(r, far) == pytest.approx(np.array([s, before[1]]), abs=1.5)
    ask(server, "undo")
    assert (warp(r, far) == before).all()
