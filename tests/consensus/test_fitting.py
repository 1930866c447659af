import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, optimize

from o2pdb.consensus import model
from o2pdb.consensus.fitting import spots_at
from o2pdb.consensus.measure import Pattern, measure
from o2pdb.consensus.plate import Plate
from o2pdb.imaging.scan import GelImage
from support.spots import gaussians

FAR = [(x, y, 2, 2, 50) for x in range(12, 120, 19) for y in (15, 105)]


def volume(row):
    return 2 * np.pi * np.prod(row[2:])


def measured(density, rows, strangers=(), **image):
    rows = np.array(rows, float)
    shapes = np.hstack([rows[:, 2:4], np.zeros((len(rows), 3))])
    pattern = Pattern(rows[:, :2], rows[:, :2], shapes, np.reshape(strangers, (-1, 4)))
    return measure(Plate.of(GelImage(density, **image), 2.0), pattern)


@given(st.floats(1.2, 4), st.floats(1.2, 4), st.floats(-0.3, 0.3), st.floats(-0.3, 0.3))
def test_a_rendered_spot_has_its_volume(sx, sy, skew, shear):
    spots = spots_at(np.array([[30.3, 29.6]]), np.array([[sx, sy]]))
    spots[0, [model.HEIGHT, model.SKEW_X, model.SKEW_Y, model.SHEAR]] = 7, skew, -skew, shear
    assert model.render(spots, (60, 60)).sum() == pytest.approx(model.volumes(spots)[0], rel=0.015)


@pytest.mark.parametrize("centre", [(0.2, 0.4), (17.6, 1), (1, 15.5), (18.1, 15.9), (9.3, 8)])
def test_a_spot_at_any_edge_is_a_gaussian(centre):
    spots = spots_at(np.array([centre]), np.array([[2.0, 1.5]]))
    spots[0, model.HEIGHT] = 100
    y, x = np.mgrid[:17, :19]
    expected = 100 * np.exp(-((x - centre[0]) ** 2) / 8 - (y - centre[1]) ** 2 / 4.5)
    np.testing.assert_allclose(model.render(spots, (17, 19)), expected, atol=0.4)


def test_sweeps_reach_the_non_negative_least_squares_heights():
    rows = [(20, 20, 2, 2, 30), (24, 21, 2, 2, 10), (21, 25, 2, 2, 0), (17, 17, 2, 2, 60)]
    residual = gaussians(rows, (40, 40), background=0)
    spots = spots_at(np.array(rows, float)[:, :2], np.full((4, 2), 2.0))
    units = [model.render(np.r_[1, spot[1:]][None], (40, 40)).ravel() for spot in spots]
    expected = optimize.nnls(np.transpose(units), residual.ravel())[0]
    for _ in range(30):
        model.sweep(
            residual, np.ones_like(residual), spots, spots.copy(), np.full((4, 1), np.inf), 1e9
        )
    np.testing.assert_allclose(spots[:, model.HEIGHT], expected, atol=1e-3)


def test_overlapping_spots_on_a_slope_and_a_streak():
    rows = [(50, 60, 2, 2, 100), (54.5, 60, 2, 2, 25), (80, 60, 2, 2, 12), *FAR]
    density = gaussians([*rows, (60, 60, 45, 2.2, 8)], noise=0.5) + np.linspace(
        0, 30, 120, dtype="f4"
    )
    np.testing.assert_allclose(
        measured(density, rows)["quantity"], list(map(volume, rows)), rtol=0.15
    )


def test_a_saturated_spot_is_extrapolated_and_flagged():
    rows = [(60, 60, 3, 3, 500), *FAR]
    result = measured(np.minimum(gaussians(rows), 220), rows, ceiling=220)
    assert result["quantity"][0] == pytest.approx(volume(rows[0]), rel=0.08)
    assert result["saturated_share"][0] > 0.5 > result["quality"][0]
    assert not result["saturated_share"][1:].any()


def test_a_spot_that_is_not_gaussian_keeps_its_whole_volume():
    top = np.hypot(*(np.mgrid[:120, :120] - 60.0)) < 6
    disc = ndimage.gaussian_filter(150 * top.astype("f4"), 1.2)
    result = measured(gaussians(FAR) + disc, [(60, 60, 3.3, 3.3, 0), *FAR])
    assert result["quantity"][0] == pytest.approx(disc.sum(), rel=0.08)


def test_an_absent_spot_is_at_the_limit_of_detection_and_one_outside_is_null():
    result = measured(gaussians(FAR), [(60, 60, 2, 2, 0), (125, 60, 2, 2, 0), *FAR])
    assert 0 < result["standard_error"][0] <= result["quantity"][0] < 25
    assert np.isnan([result[name][1] for name in result]).all()
    assert result["quality"][0] < 0.3 < 0.8 < result["quality"][2]


def test_a_blot_on_one_gel_is_not_counted_to_its_neighbour():
    rows, blot = [(60, 60, 2, 2, 20), *FAR], (66, 60, 2.2, 2.2, 200)
    result = measured(gaussians([*rows, blot]), rows, strangers=blot[:4])
    assert result["quantity"][0] == pytest.approx(volume(rows[0]), rel=0.15)
