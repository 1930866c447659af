import shutil
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.patches import Polygon

from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.demo.tables import simulate_table
from support.doubts import put_in_doubt
from support.projects import copy_of
from support.table_projects import imported


@pytest.fixture(scope="module")
def compared(analysed, tmp_path_factory):
    project = copy_of(analysed, tmp_path_factory.mktemp("plots"))
    return project, project.compare("control", "treated")


def texts(path):
    return {
        "".join(each.itertext()).strip() for each in ElementTree.parse(path).iterfind(".//{*}text")
    }


def test_the_volcano_and_the_map_mark_the_significant_spots(compared, tmp_path):
    project, changes = compared
    up = changes.query("q_value < 0.05 and log2_fold_change > 0")
    drawn = project.plot("volcano", changes, out=tmp_path / "v.pdf").axes[0].collections[1]
    np.testing.assert_allclose(
        drawn.get_offsets(), np.c_[up["log2_fold_change"], -np.log10(up["p_value"])]
    )
    drawn = project.plot("map", out=tmp_path / "m.PNG").axes[0].collections[0]
    np.testing.assert_allclose(
        drawn.get_offsets(), up.merge(project.sql("from rspots"))[["x", "y"]]
    )
    assert (tmp_path / "v.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "m.PNG").read_bytes().startswith(b"\x89PNG")


def test_a_mosaic_has_the_spot_in_the_middle_of_each_tile(compared):
    project, changes = compared
    rspot_id = changes.query("only_in == 'treated'")["rspot_id"].iloc[0]
    tiles = [each.get_array() for each in project.plot("mosaic", rspot_id).axes[0].images]
    middles = [tile[len(tile) // 2, len(tile) // 2] for tile in tiles]
    assert len(middles) == 6
    assert min(middles[3:]) > 3 * max(middles[:3])


def test_a_mosaic_outlines_the_spot_and_dashes_it_where_it_is_absent(compared):
    project, changes = compared
    rspot_id = changes.query("only_in == 'treated'")["rspot_id"].iloc[0]
    axes = project.plot("mosaic", rspot_id).axes[0]
    outlines = [each for each in axes.patches if isinstance(each, Polygon)]
    assert [each.get_linestyle() == "-" for each in outlines] == [False] * 3 + [True] * 3
    for outline, image in zip(outlines, axes.images, strict=True):
        middle = np.reshape(image.get_extent(), (2, 2)).mean(axis=1)
        assert outline.get_path().contains_point(middle)


def test_an_overlay_marks_the_doubtful_regions(project):
    put_in_doubt(project, "control-1", (10, 20, 50, 70))
    (line,) = project.plot("overlay", "treated-1").axes[0].lines
    assert line.get_xydata().tolist() == [[10, 20], [50, 20], [50, 70], [10, 70], [10, 20]]


def test_an_overlay_and_a_calibrated_map(project, tmp_path):
    assert project.plot("overlay", "treated-1").axes[0].images[0].get_extent()[1] == 399.5
    left, right = project.sql("select arg_min(rspot_id, x), arg_max(rspot_id, x) from rspots").iloc[
        0
    ]
    project.calibrate(left, pi=4)
    project.calibrate(right, pi=7)
    project.plot("map", out=tmp_path / "map.svg")
    assert {"pI", "6"} <= texts(tmp_path / "map.svg")


def test_a_scan_that_changed_is_not_shown_with_old_positions(project):
    shutil.copyfile(project.path / "ppx" / "control-1.tif", project.path / "ppx" / "control-2.tif")
    with pytest.warns(O2pdbWarning, match="control-2.tif has changed"):
        assert len(project.plot("mosaic", 1).axes[0].images) == 5


def test_names_stay_text(tmp_path):
    name = r"_$\bad{$<b>"
    project = imported(tmp_path, *simulate_table({name: 3, "b": 3}, 40, changed=0.3))
    for kind, *subjects in (["pca"], ["profile", 1], ["heatmap"], ["volcano", name, "b"]):
        project.plot(kind, *subjects, out=tmp_path / "figure.svg")
        assert any(name in text for text in texts(tmp_path / "figure.svg")), kind
    for kind, message in (("mosaic", "takes scans"), ("overlay", "no sample"), ("maps", "'map'")):
        with pytest.raises(O2pdbError, match=message):
            project.plot(kind, 1)
    with pytest.raises(O2pdbError, match="must end in"):
        project.plot("pca", out=tmp_path / "figure.jpg")


def test_a_figure_replaces_no_scan_and_outlives_a_renamed_condition(tmp_path):
    project = imported(tmp_path, *simulate_table({"a": 2, "b": 2}, 20))
    project.compare("a", "b")
    project.undefine("condition", "b")
    project.define("condition", "c", ["b-1", "b-2"])
    assert project.plot("volcano").axes[0].get_title() == "c vs a"
    scan = project.path / "ppx" / "gel.png"
    scan.parent.mkdir()
    scan.write_bytes(b"scan")
    with pytest.raises(O2pdbError, match="is part of the project"):
        project.plot("pca", out=scan)
    assert scan.read_bytes() == b"scan"
