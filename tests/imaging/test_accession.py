import numpy as np
import pytest

from o2pdb import O2pdbWarning, SampleError
from o2pdb.imaging.accession import decide, to_density
from o2pdb.imaging.scan import ImageOptions, Scan
from o2pdb.importers.scans.images import read_scan
from support.paths import shared
from support.spots import gaussians

STAIN = gaussians([(x, y, 2.5, 2, 150) for x in (30, 60, 90) for y in (50, 90)], background=10)


def scan_of(values):
    return Scan(np.clip(np.rint(values), 0, 255).astype("u1"), "TIFF", 8, 255)


def test_a_blue_stain_is_read_mostly_from_red():
    scan = scan_of(255 - STAIN[..., None] * [1.0, 0.6, 0.05])
    reading = decide(scan, ImageOptions())
    assert reading.polarity == "dark-on-light"
    np.testing.assert_allclose(reading.channel_weights, np.array([1, 0.6, 0.05]) / 1.65, atol=0.01)
    assert np.corrcoef(to_density(scan, reading).density.ravel(), STAIN.ravel())[0, 1] > 0.999


def test_two_dyes_in_one_picture_are_not_mixed_silently():
    scan = scan_of(np.dstack([STAIN, STAIN.T, 0 * STAIN]))
    with pytest.warns(O2pdbWarning, match="different dyes"):
        decide(scan, ImageOptions())
    green = to_density(scan, decide(scan, ImageOptions(channel="green")))
    np.testing.assert_array_equal(green.density, scan.values[..., 1])


@pytest.mark.parametrize("inverted", [False, True])
def test_polarity_is_not_fooled_by_a_frame_that_covers_most_of_the_scan(inverted):
    darkness = np.pad(STAIN, 40, constant_values=250)
    scan = scan_of(darkness if inverted else 255 - darkness)
    assert decide(scan, ImageOptions()).polarity == (
        "light-on-dark" if inverted else "dark-on-light"
    )


def test_polarity_can_be_overridden():
    scan = scan_of(255 - STAIN)
    image = to_density(scan, decide(scan, ImageOptions(polarity="light-on-dark")))
    np.testing.assert_array_equal(image.density, scan.values)


def test_wedge_lists_calibrate_and_the_window_crops():
    options = ImageOptions(
        window=(10, 20, 100, 110), wedge_greys=(20, 100, 200), wedge_densities=(0.2, 1.0, 3.0)
    )
    darkness = STAIN.copy()
    darkness[20, 10:15] = 10, 60, 100, 150, 210
    scan = scan_of(255 - darkness)
    image = to_density(scan, decide(scan, options))
    assert (image.origin, image.density.shape) == ((10, 20), (91, 91))
    np.testing.assert_allclose(image.density[0, :5], [0.1, 0.6, 1.0, 2.0, 3.2], rtol=1e-6)


@pytest.mark.parametrize("upright", [False, True])
def test_a_wedge_is_read_from_its_region(upright):
    darkness = STAIN.copy()
    darkness[:15] += np.repeat([225, 220, 200, 150, 90, 20], 20)
    scan = scan_of(255 - (darkness.T if upright else darkness))
    region = (1, 0, 13, 119) if upright else (0, 1, 119, 13)
    reading = decide(scan, ImageOptions(wedge_region=region, wedge_densities=(1, 2, 3, 4, 5, 6)))
    np.testing.assert_allclose(reading.wedge_greys, [30, 100, 160, 210, 230, 235], atol=1)


@pytest.mark.parametrize("name", ["AML", "ALL", "CLL"])
def test_a_real_wedge_gives_the_greys_in_its_header(name):
    scan = read_scan(shared(f"leukemia/ppx/Human-{name}.ppx"))
    with pytest.warns(O2pdbWarning, match="matched from the lightest step"):
        reading = decide(scan, ImageOptions(wedge_region=(0, 10, 503, 55)))
    np.testing.assert_allclose(reading.wedge_greys[:13], scan.wedge_greys[:13], atol=2.5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (ImageOptions(window=(0, 0, 500, 90)), "only 120 × 120"),
        (ImageOptions(wedge_densities=(1, 2)), "2 densities for 0 grey levels"),
        (ImageOptions(wedge_densities=(1, 2), wedge_region=(0, 0, 100, 10)), "no .*steps"),
    ],
)
def test_settings_that_do_not_fit_the_image(options, message):
    with pytest.raises(SampleError, match=message):
        decide(scan_of(255 - STAIN), options)
