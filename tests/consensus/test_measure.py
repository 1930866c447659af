from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from o2pdb.consensus.measure import add_up, as_ratios, measure
from o2pdb.consensus.pattern import piece_bells
from support.canvases import CANVAS, FAR, IN_PLACE, measured, pattern_of, source, volume
from support.spots import gaussians


def disc(height):
    top = np.hypot(*(np.mgrid[:120, :120] - 60.0)) < 6
    return ndimage.gaussian_filter(height * top.astype("f4"), 1.2)


def test_overlapping_spots_on_a_slope_and_a_streak():
    rows = [(50, 60, 2, 2, 100), (54.5, 60, 2, 2, 25), (80, 60, 2, 2, 12), *FAR]
    slope = np.linspace(0, 30, 120, dtype="f4")
    density = gaussians([*rows, (60, 60, 45, 2.2, 8)], noise=0.5) + slope
    result = measured(density, pattern_of(rows, density))
    np.testing.assert_allclose(result["quantity"], list(map(volume, rows)), rtol=0.15)


def test_a_saturated_spot_is_extrapolated_and_flagged():
    rows = [(60, 60, 3, 3, 500), *FAR]
    density = np.minimum(gaussians(rows), 220)
    result = measured(density, pattern_of(rows, density, ceiling=220), ceiling=220)
    assert result["quantity"][0] == pytest.approx(volume(rows[0]), rel=0.15)
    assert result["saturated_share"][0] > 0.4
    assert result["quality"][0] < 0.6
    assert not result["saturated_share"][1:].any()


@pytest.mark.parametrize("height", [75, 150, 300])
def test_an_overloaded_spot_stays_whole_and_its_neighbour_faint(height):
    faint = (71, 60, 2, 2, 25)
    rows = [(60, 60, 3.3, 3.3, 150), faint, *FAR]
    pattern = pattern_of(rows, gaussians(rows[1:]) + disc(150))
    result = measured(gaussians(rows[1:], seed=1) + disc(height), pattern)
    whole = float(disc(height).sum())
    assert result["quantity"][0] == pytest.approx(whole, rel=0.08)
    assert result["quantity"][1] == pytest.approx(volume(faint), abs=0.015 * whole)


def test_volume_is_conserved_where_a_gels_shapes_are_unlike_the_patterns():
    rows = [(x, 60, 2, 2, 200) for x in (52, 58, 64)] + FAR
    blurred = [(x + 0.7, 59.5, 2.6, 2.3, 150) for x in (52, 58, 64)]
    result = measured(gaussians(blurred + FAR), pattern_of(rows, gaussians(rows)))
    assert result["quantity"][:3].sum() == pytest.approx(sum(map(volume, blurred)), rel=0.03)


def test_a_volume_is_in_the_pixels_of_the_scan():
    rows = [(60, 60, 2, 2, 80), *FAR]
    wide = [(1.5 * x, y, 1.5 * sx, sy, height) for x, y, sx, sy, height in rows]
    stretched = replace(IN_PLACE, mesh=CANVAS.mesh.through(CANVAS.mesh.points * (1.5, 1)))
    result = measured(gaussians(wide, (120, 180)), pattern_of(rows, gaussians(rows)), stretched)
    np.testing.assert_allclose(result["quantity"], list(map(volume, wide)), rtol=0.08)


def test_an_absent_spot_is_at_the_limit_of_detection_and_one_outside_is_null():
    rows = [(60, 60, 2, 2, 50), (110, 60, 2, 2, 50), *FAR]
    result = measured(gaussians(FAR, seed=1)[:, :100], pattern_of(rows, gaussians(rows)))
    assert 0 < result["standard_error"][0] <= result["quantity"][0] < 25
    assert result.loc[1].dropna().to_dict() == {"is_masked": False}
    assert result["quality"][0] < 0.3 < 0.8 < result["quality"][2]
    assert result["is_present"][[0, 2]].tolist() == [False, True]


def test_a_spot_of_a_scan_that_lies_beyond_the_canvas_is_null_and_not_zero():
    rows = [(60, 150, 2, 2, 50), *FAR]
    result = measured(gaussians(rows, (170, 120)), pattern_of(rows, gaussians(FAR)))
    assert result["quantity"].isna().tolist() == [True] + [False] * len(FAR)


def test_a_value_in_a_doubtful_region_is_marked_and_of_low_quality():
    doubt = np.where(CANVAS.mesh.nodes[..., 1] > 60, 1.0, -1)
    density = gaussians(FAR)
    result = measured(density, pattern_of(FAR, density), replace(IN_PLACE, doubt=doubt))
    is_low = [y > 60 for _, y, *_ in FAR]
    assert result["is_doubtful"].tolist() == (result["quality"] <= 0.5).tolist() == is_low


def test_the_pieces_of_a_split_share_their_whole_as_the_stain_lies():
    rows = [(60, 60, 3.2, 2, 100), *FAR]
    left, right = (57.5, 60, 2, 2, 120), (62.5, 60, 2, 2, 60)
    density = gaussians([left, right, *FAR])
    whole = pattern_of(rows, density)
    pieces = piece_bells(whole.bells[0], np.array([left[:2], right[:2]]))
    split = replace(
        whole, bells=np.vstack([whole.bells, pieces]), wholes=np.append(whole.wholes, [0, 0])
    )
    before, after = (measured(density, each)["quantity"].to_numpy() for each in (whole, split))
    assert after[-2:].sum() == pytest.approx(before[0])
    assert after[-2] / after[-1] == pytest.approx(2, rel=0.15)
    assert (after[1:-2] == before[1:]).all()


def test_merged_ratios_are_the_ratio_of_the_summed_volumes():
    others = dict.fromkeys(
        ("variance", "misfit", "ground", "spill", "saturated", "doubt", "masked"), np.zeros(3)
    )
    own, standard = (
        add_up({"volume": np.array(volumes)} | others, np.array([7, 7, 0]))
        for volumes in ([30.0, 10, 5], [10.0, 20, 5])
    )
    assert as_ratios(own, standard)["quantity"].to_dict() == pytest.approx({7: 40 / 30})


def test_channels_that_end_at_different_places_agree_on_a_spot_at_the_edge():
    rows = [(3, 60, 2, 2, 40), *FAR]
    pattern = pattern_of(rows, gaussians(rows))
    density = gaussians([*rows, (0, 60, 1, 3, 60)])
    channels = [source(density), source(density[:, 2:], origin=(2, 0))]
    steps = np.zeros((len(rows), 2))
    whole, cut = measure([(each, IN_PLACE) for each in channels], CANVAS, pattern, steps)
    assert cut["volume"][0] == pytest.approx(whole["volume"][0], rel=0.03)
