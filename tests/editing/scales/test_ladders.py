import numpy as np
import pytest
import tifffile

import o2pdb
from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.demo.benchmark_calibration import LADDER, PH, errors, write_gel
from o2pdb.store.database import open_database
from o2pdb.store.names import sample_ids
from o2pdb.study.canvas import read_layout
from support.changes import change_scan
from support.commands import cli
from support.masks import put_lanes, square
from support.open2dprot_projects import again
from support.queries import plain_rows, rows

RSAMPLE, OTHER = "control-1", "treated-1"
LANE = [(6, 50), (6, 150), (6, 190), (6, 250), (6, 350)]
WEIGHTS = [160, 80, None, 40, 20]  # halved every 100 pixels
OF_RSPOTS = "select mw_kda from rspot_summary order by rspot_id"
pytestmark = pytest.mark.filterwarnings("ignore:The Rspots are not up to date|Neither a dye")


def without_smile(project):
    project.sql("delete from smile", write=True)
    return project


def assert_carried_as_the_spots_are(project, rsample):
    without_smile(project)
    bands = project.sql("from ladder_bands order by y")
    with open_database(project.database) as db:
        warp = read_layout(db).mapper(*sample_ids(db, [OTHER, rsample]))
    assert bands["r_y"].to_numpy() == pytest.approx(warp(bands[["x", "y"]].to_numpy())[:, 1], abs=5)
    spots = project.sql(
        "from rspots join rspot_calibration using (rspot_id) where not is_extrapolated"
    )
    due = np.interp(spots["y"], bands["r_y"], np.log(bands["mw_kda"]))
    assert np.log(spots["mw_kda"].to_numpy()) == pytest.approx(due)


def test_the_command_lists_the_bands_and_takes_their_weights(project):
    put_lanes(without_smile(project), RSAMPLE, LANE)
    assert len(cli("ladder", project.path, RSAMPLE).stdout.splitlines()) == 2 + len(LANE)
    assert cli("ladder", project.path, RSAMPLE, 160, 80, "skip", 40, 20).exit_code == 0
    assert project.ladder(RSAMPLE)["mw_kda"].fillna(0).tolist() == [160, 80, 0, 40, 20]
    for y, weight in plain_rows(project, "select y, mw_kda from rspot_summary"):
        assert weight == pytest.approx(160 * 0.5 ** ((y - 50) / 100), rel=0.01)
    cli("ladder", project.path, RSAMPLE, "--undo")
    assert set(rows(project, OF_RSPOTS)) == {(None,)}


def test_another_samples_ladder_follows_runs_and_another_rsample(project, tmp_path):
    change_scan(project, OTHER, lambda scan: scan[40:])
    project.run()
    put_lanes(project, OTHER, LANE)
    project.ladder(OTHER, WEIGHTS)
    assert_carried_as_the_spots_are(project, RSAMPLE)

    project.edit("mask", sample=OTHER, polygon=square(300, 300))
    project.run(reference="control-2")
    assert_carried_as_the_spots_are(project, "control-2")
    back = again(project, tmp_path)
    assert np.allclose(back.sql(OF_RSPOTS), project.sql(OF_RSPOTS), rtol=0.01)


def test_it_is_not_used_on_another_scan_and_says_so(project):
    put_lanes(project, OTHER, LANE)
    project.ladder(OTHER, WEIGHTS)
    change_scan(project, OTHER, lambda scan: scan[10:])
    with pytest.warns(O2pdbWarning, match="its ladder gives no weights, as its scan has changed"):
        project.run()
    assert set(rows(project, OF_RSPOTS)) == {(None,)}


def test_mistakes_are_refused_and_change_nothing(project):
    put_lanes(project, RSAMPLE, LANE)
    put_lanes(project, OTHER, LANE, [(x + 380, y) for x, y in LANE])
    put_lanes(project, "control-2", [place[::-1] for place in LANE])
    put_lanes(project, "control-3")
    project.ladder(RSAMPLE, WEIGHTS)
    before = rows(project, "from scale_marks")
    for sample, weights, words in [
        (RSAMPLE, [160, 80, 40, 20], r"5 bands, and 4 weights .* 3 at \(6, 190\), 4 at"),
        (RSAMPLE, [20, 40, 60, 80, 160], "fall from the heaviest"),
        (RSAMPLE, [160, "-", "-", "-", "-"], "two or more"),
        (RSAMPLE, ["160,80,60,40,20"], "Give each by itself"),
        (RSAMPLE, [97000, 80, 60, 40, 20], "in kDa below 1000"),
        (OTHER, WEIGHTS, r"--lane. Its lanes are: 1 from \(6, 50\), 2 from \(386, 50\)"),
        ("control-2", WEIGHTS, "lies on its side"),
        ("control-3", WEIGHTS, "No marker lane was found"),
    ]:
        with pytest.raises(O2pdbError, match=words):
            project.ladder(sample, weights)
    assert rows(project, "from scale_marks") == before
    assert project.ladder(OTHER, WEIGHTS, lane=2).dropna()["lane_nbr"].tolist() == [2] * 4


def test_a_known_spot_that_contradicts_the_ladder_is_warned_of(project):
    put_lanes(project, RSAMPLE, LANE)
    project.ladder(RSAMPLE, WEIGHTS)
    ((rspot,),) = rows(project, "select rspot_id from rspots order by abs(y - 300) limit 1")
    with pytest.warns(O2pdbWarning, match="far from that of the strip or the ladder"):
        project.calibrate(rspot, mw_kda=100)


def test_bands_can_be_placed_and_a_second_ladder_gives_the_tilt(project):
    without_smile(project)
    for x, lower in ((0, 0), (400, 40), (3, 0)):  # the last replaces the first
        places = [f"--at={x},{y + lower}" for y in (50, 150, 250)]
        assert cli("ladder", project.path, RSAMPLE, 160, 80, 40, *places).exit_code == 0
    assert rows(project, "select distinct x from ladder_bands order by x") == [(3,), (400,)]
    for x, y, weight in plain_rows(project, "select x, y, mw_kda from rspot_summary"):
        assert weight == pytest.approx(160 * 0.5 ** ((y - 50 - 40 * (x - 3) / 397) / 100))


@pytest.mark.parametrize(
    ("places", "words"),
    [
        ([(5, 50), (5, 150)], "one place for each weight"),
        ([(5, 50), (5, 250), (5, 150)], "Place them in order"),
        ([(5, 50), (5, 150), (5, 2500)], "y is 2500"),
        ([(5, 50), (5, 150), "55"], "Give its x and y"),
    ],
)
def test_wrong_places_are_refused(project, places, words):
    with pytest.raises(O2pdbError, match=words):
        project.ladder(RSAMPLE, [160, 80, 40], at=places)


def test_a_smiling_gel_gets_its_weights_within_five_percent(tmp_path):
    truth, project = write_gel(tmp_path, seed=3), o2pdb.open(tmp_path)
    project.run()
    project.ladder("gel", LADDER)
    project.strip(PH, ends=truth.ends)
    missed = errors(project, truth)
    assert len(missed) > 500
    assert missed["mw_kda"].max() < 0.05
    assert missed["pi"].max() < 0.05
    project.report(tmp_path / "report.html")
    assert "as its dye front and" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert errors(again(project, tmp_path / "csd"), truth)["mw_kda"].median() < 0.03
    assert errors(without_smile(project), truth)["mw_kda"].median() > 0.05


def test_a_scan_that_is_upside_down_and_mirrored_reads_as_the_upright_one(tmp_path):
    truth, project = write_gel(tmp_path, seed=3), o2pdb.open(tmp_path)
    scan = tifffile.imread(tmp_path / "gel.tif")
    tifffile.imwrite(tmp_path / "gel.tif", scan[::-1, ::-1])
    truth.spots[["x", "y"]] = len(scan) - 1 - truth.spots[["x", "y"]]
    project.describe({"gel": {"orientation": "turned-180"}})
    project.run()
    project.ladder("gel", LADDER)
    project.strip(PH, ends=[len(scan) - 1 - x for x in truth.ends])
    assert errors(project, truth)[["pi", "mw_kda"]].max().max() < 0.05
    axes = project.plot("map", spots=[1]).axes[0]
    assert axes.xaxis_inverted() and not axes.yaxis_inverted()
    assert axes.yaxis.get_label_position() == "left"


def test_a_mistyped_weight_is_warned_of(project):
    with pytest.warns(O2pdbWarning, match="bands of 40 and 2 kDa lie close"):
        project.ladder(RSAMPLE, [160, 80, 40, 2], at=[(6, y) for y in (50, 150, 250, 350)])
