"""Coverage on simulated scans, against their truth."""

import pytest

import o2pdb
from o2pdb.demo.benchmark_coverage import score, write_blots
from support.masks import place_of, square
from support.projects import copy_of
from support.queries import rows

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.O2pdbWarning")


def assert_true(spots, truth, blot):
    scored = score(spots[spots["blot"] == blot], truth, blot)
    assert scored["lone_spots_right"] > 0.96
    assert abs(scored["coverage_error"]) < 6


def test_each_blot_is_counted_truly_whichever_is_the_reference(blotted, tmp_path):
    project, truth = copy_of(blotted[0], tmp_path), blotted[1]
    unlike = "select distinct name from placements join samples using (sample_id) where is_unlike"
    assert ("goat",) in rows(project, unlike)
    project.report(tmp_path / "report.html")
    assert "aligned by their matched spots" in (tmp_path / "report.html").read_text(
        encoding="utf-8"
    )
    for reference in (None, "rabbit"):
        project.run(reference=reference)
        spots = project.coverage("stain", "rabbit", "goat")
        assert_true(spots, truth, "rabbit")
        assert_true(spots, truth, "goat")


def test_ordinary_gels_are_not_taken_for_blots(analysed):
    assert rows(analysed, "select bool_or(is_unlike) from placements") == [(False,)]


@pytest.mark.parametrize(("share", "is_one_membrane"), [(0.5, True), (0.1, False)])
def test_two_dyes_and_a_sparse_blot(tmp_path, share, is_one_membrane):
    truth = write_blots(tmp_path, 5, {"blot": share}, is_one_membrane)
    project = o2pdb.open(tmp_path)
    project.run()
    assert_true(project.coverage("stain", "blot"), truth, "blot")


def test_thresholds_masks_and_overruling_through_a_run(blotted, tmp_path):
    project = copy_of(blotted[0], tmp_path)
    curve = project.coverage("stain", "rabbit", by="threshold").query("image == 'blot'")
    assert curve["threshold"].tolist() == [5, 10, 20, 40, 80]
    assert curve["coverage"].is_monotonic_decreasing
    strict = project.coverage("stain", "rabbit", threshold=80)
    assert 100 * strict["on_blot"].mean() == pytest.approx(curve["coverage"].iloc[-1])
    assert curve["coverage"].iloc[-1] < curve["coverage"].iloc[0] - 5

    both = strict.query("on_stain and on_blot")["rspot_id"]
    hidden, denied = both.iloc[len(both) // 2], both.iloc[0]
    project.edit("overrule", rspot=denied, sample="rabbit", shows=False)
    project.edit("mask", sample="rabbit", polygon=square(*place_of(project, hidden, "rabbit")))
    project.run()
    spots = project.coverage("stain", "rabbit").set_index("rspot_id")
    assert hidden not in spots.index
    assert not spots["on_blot"][denied]
    assert project.coverage("stain", "rabbit", by="quadrant")["left_out"][0] > 0
