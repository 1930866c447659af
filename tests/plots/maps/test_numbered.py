import re

import numpy as np
import pandas as pd
import pytest
import tifffile
from PIL import Image

from o2pdb import O2pdbError
from support.commands import cli
from support.masks import place_of

pytestmark = pytest.mark.filterwarnings("ignore:Neither a dye front")


@pytest.mark.parametrize(("width", "mm"), [(None, 174), ("single", 85), (120, 120)])
def test_each_format_has_the_width_asked_for(analysed, tmp_path, width, mm):
    for name in ("m.png", "m.svg", "m.pdf"):
        analysed.plot("map", spots=[1, 2], width=width, out=tmp_path / name)
    with Image.open(tmp_path / "m.png") as picture:
        assert picture.width == pytest.approx(mm / 25.4 * 300, abs=1)
        assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    svg = re.search(rb'width="([\d.]+)pt"', (tmp_path / "m.svg").read_bytes())
    pdf = re.search(rb"MediaBox \[ 0 0 ([\d.]+)", (tmp_path / "m.pdf").read_bytes())
    assert [float(svg[1]), float(pdf[1])] == pytest.approx([mm / 25.4 * 72] * 2)


def test_each_number_leads_to_the_spot_of_its_row_in_the_colour_of_its_change(project, tmp_path):
    changes = project.compare("control", "treated").set_index("rspot_id")
    figure = project.plot("map", renumber=True, table=tmp_path / "t.xlsx")
    table, axes = pd.read_excel(tmp_path / "t.xlsx", engine="openpyxl"), figure.axes[0]
    assert set(table["rspot_id"]) == set(changes.query("q_value < 0.05").index)
    assert table["number"].tolist() == list(range(1, len(table) + 1))
    leaders = axes.collections[-1]
    for row, text, line in zip(table.itertuples(), axes.texts, leaders.get_segments(), strict=True):
        start, end = leaders.get_transform().transform(line)
        spot = axes.transData.transform(place_of(project, row.rspot_id, "control-1"))
        assert text.get_text() == str(row.number)
        assert np.hypot(*(start - spot)) < 6
        assert text.get_window_extent().padded(3).contains(*end)
        is_up = changes["log2_fold_change"][row.rspot_id] > 0
        assert (text.get_color(), row.fold_change > 1) == (
            ["#0072B2", "#D55E00"][int(is_up)],
            is_up,
        )


def test_the_ticks_meet_the_bands_and_the_strips_ends_on_any_gel(project):
    project.strip([7, 4], ends=(20, 380), sample="treated-2")
    project.ladder("treated-2", [97, 45, 14.4], at=[(392, 40), (392, 170), (392, 370)])
    axes = project.plot("map", spots="3,4", sample="treated-2").axes[0]
    ph, kda = (
        {
            tick.get_text(): at
            for tick, at in zip(own.get_ticklabels(), own.get_ticklocs(), strict=True)
        }
        for own in (axes.xaxis, axes.yaxis)
    )
    assert (ph["7"], ph["4"]) == pytest.approx((20, 380), abs=4)
    assert kda == pytest.approx({"97": 40, "45": 170, "14.4": 370})
    assert (axes.get_xlabel(), axes.yaxis.get_label_position()) == ("pH", "right")


def test_at_true_size_a_pixel_is_as_large_as_it_was_scanned(project):
    project.describe({"treated-1": {"pixel_size_microns": 250}})
    project.run()
    figure = project.plot("map", spots=[1], sample="treated-1", true_size=True)
    corners = figure.axes[0].transData.transform([(0, 0), (200, 200)])
    assert np.ptp(corners, axis=0) / figure.dpi * 25.4 == pytest.approx([50, 50])
    (ruler,) = figure.artists
    ends = ruler.get_transform().transform(ruler.get_xydata())
    assert np.ptp(ends[:, 0]) / figure.dpi * 25.4 == pytest.approx(50)


def test_a_scan_with_oblong_pixels_has_no_true_size(project):
    path = project.path / "ppx" / "treated-1.tif"
    tifffile.imwrite(path, tifffile.imread(path), resolution=(150, 300))
    project.run()
    with pytest.raises(O2pdbError, match="pixel_size_microns"):
        project.plot("map", spots=[1], sample="treated-1", true_size=True)


def test_a_list_is_numbered_without_a_scan_too(small_table):
    small_table.define("rspot-list", "picks", [4, 2])
    assert small_table.plot("map", spots="picks").spots["number"].tolist() == ["2", "4"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("map --width wide", "Give single, double"),
        ("map --width 85 --true-size", "not both"),
        ("map --true-size", "takes a scan"),
        ("map --spots pick", "no Rspot list 'pick'"),
        ("map --spots 1,99", "no Rspot '99'"),
        ("map --spots 1 --table t.doc", "must end in .csv"),
        ("pca --renumber", "Only a map"),
        ("coverage", "Name the stain"),
    ],
)
def test_mistakes_get_a_message(small_table, tmp_path, arguments, words):
    kind, *options = arguments.split()
    refused = cli("plot", small_table.path, kind, tmp_path / "m.png", *options)
    assert (refused.exit_code, words in refused.stderr) == (2, True), refused.stderr
    assert not (tmp_path / "m.png").exists()


def test_the_map_of_a_coverage_marks_each_spot_on_both_images(blotted):
    project, _ = blotted
    figure = project.plot("coverage", "stain", "rabbit", "goat")
    lone = figure.spots.query("blot == 'goat' and not on_stain")
    on_stain, on_blot = (axes.collections[2].get_offsets() for axes in figure.axes[2:])
    np.testing.assert_allclose(on_stain, lone[["x", "y"]], atol=3)
    due = [place_of(project, rspot, "goat") for rspot in lone["rspot_id"][:5]]
    np.testing.assert_allclose(on_blot[:5], due, atol=2)
