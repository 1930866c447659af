import io

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image
from scipy import ndimage
from skimage import measure

from o2pdb.imaging import boundary, filters, pictures
from o2pdb.imaging.resample import along_lines, warp_image

shapes = array_shapes(min_dims=2, max_dims=2, max_side=24)
images = arrays(np.float32, shapes, elements=st.floats(-100, 100, width=32))


@given(images, st.floats(0.5, 4))
def test_blur_is_scipys(image, sigma):
    expected = ndimage.gaussian_filter(image, sigma, mode="nearest", truncate=3.5)
    np.testing.assert_allclose(filters.blur(image, sigma), expected, atol=1e-3)


@given(images, st.integers(0, 13), st.integers(0, 13))
def test_opening_and_the_highest_around_are_scipys(image, across, down):
    box = 2 * down + 1, 2 * across + 1
    for ours, theirs in [
        (filters.opening, ndimage.grey_opening),
        (filters.highest_around, ndimage.maximum_filter),
    ]:
        expected = theirs(image, box, mode="nearest")
        np.testing.assert_array_equal(ours(image, (across, down)), expected)


@given(images, st.integers(1, 20))
def test_shrink_is_the_mean_of_blocks(image, factor):
    expected = measure.block_reduce(image, factor, np.nanmean, cval=np.nan)
    np.testing.assert_allclose(filters.shrink(image, factor), expected, atol=1e-3)


@given(images, st.integers(1, 12), st.integers(1, 12))
def test_weighted_shrink_is_the_shrink_of_products(image, across, down):
    weight = np.abs(image[::-1]) / 100
    expected = [filters.shrink(each, (across, down)) for each in (image * weight, weight)]
    shrunk = filters.shrink_weighted(image, weight, (across, down))
    np.testing.assert_allclose(shrunk, expected, atol=1e-3)


@given(images, st.integers(1, 12), st.integers(1, 12))
def test_enlarge_is_scipys(image, across, down):
    expected = ndimage.zoom(image, (down, across), order=1, grid_mode=True, mode="nearest")
    enlarged = filters.enlarge(image, (across, down), expected.shape)
    np.testing.assert_allclose(enlarged, expected, atol=1e-3)
    filters.add_enlarged(enlarged, image, (across, down))
    np.testing.assert_allclose(enlarged, 2 * expected, atol=1e-3)


@given(images, st.integers(0, 4))
def test_near_is_scipys_dilation(image, radius):
    expected = ndimage.maximum_filter(image > 50, 2 * radius + 1)
    np.testing.assert_array_equal(filters.near(image > 50, radius), expected)


@given(images)
def test_a_png_reads_back(image):
    picture = Image.fromarray(np.abs(image).astype(np.uint8))
    picture.putpalette(bytes(range(255)) * 3)
    read = Image.open(io.BytesIO(pictures.as_png(picture)))
    np.testing.assert_array_equal(read.convert("RGB"), picture.convert("RGB"))


@given(st.integers(2, 5))
def test_enlarge_restores_a_slope(factor):
    slope = np.add.outer(np.arange(60.0), 2 * np.arange(60.0))
    restored = filters.enlarge(filters.shrink(slope, factor), factor, slope.shape)
    np.testing.assert_allclose(restored[3:-3, 3:-3], slope[3:-3, 3:-3], atol=1e-3)


def test_warp_image_is_scipys_and_is_nan_outside():
    image = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(90, 130)), 2)
    warped = warp_image(image, lambda at: at * [1.1, 0.9] + [2.5, 1.25], (80, 125))
    rows, columns = np.mgrid[:80, :110]
    expected = ndimage.map_coordinates(image, [0.9 * rows + 1.25, 1.1 * columns + 2.5], order=1)
    np.testing.assert_allclose(warped[:, :110], expected, atol=1e-4)
    assert np.isnan(warped[:, 117:]).all()


def test_values_along_lines_are_scipys_and_the_edge_goes_on():
    random = np.random.default_rng(0)
    image = ndimage.gaussian_filter(random.normal(size=(70, 90)), 2)
    starts, steps = random.uniform(20, 50, (40, 2)), random.uniform(-1, 1, (40, 2))
    x, y = (starts[:, None] + np.arange(13)[:, None] * steps[:, None]).transpose(2, 0, 1)
    expected = ndimage.map_coordinates(image, [y, x])
    np.testing.assert_allclose(along_lines(image, starts, steps, 13), expected, atol=2e-3)
    alone = along_lines(image, starts[:1], steps[:1], 13)  # for which less of the image is filtered
    np.testing.assert_allclose(alone, along_lines(image, starts, steps, 13)[:1], atol=1e-5)
    beyond = along_lines(image, np.array([[89.0, 30]]), np.array([[40.0, 0]]), 3)
    np.testing.assert_allclose(beyond, image[30, 89], atol=0.01)


def test_a_cubic_warp_keeps_the_height_of_a_sharp_spot_that_a_linear_one_lowers():
    image = np.exp(-((np.mgrid[:40, :40] - 20.5) ** 2).sum(axis=0) / (2 * 1.5**2))
    linear, cubic = (warp_image(image, lambda at: at + 0.5, (32, 32), cubic=c) for c in (0, 1))
    assert linear[20, 20] < 0.9 < 0.97 < cubic[20, 20] < 1.01


def test_chain_code_of_a_small_shape():
    labels = np.array([[0, 1, 1], [1, 1, 1], [0, 1, 0]], np.int32)
    assert boundary.trace(labels, np.array([[1, 0]])) == ["06531"]


@given(arrays(np.int32, shapes, elements=st.integers(0, 1), fill=st.nothing()))
def test_a_chain_encloses_its_region(labels):
    pieces = measure.label(labels, connectivity=1)
    labels = boundary.keep_connected(labels.copy(), 1)
    assert labels.sum() == np.bincount(pieces.ravel())[1:].max(initial=0)
    pixels = np.argwhere(labels)[:, ::-1]
    if len(pixels) > 1:
        points, _ = boundary.decode(boundary.trace(labels, pixels[:1]), pixels.min(axis=0)[None])
        drawn = np.zeros(labels.shape, bool)
        drawn[points[:, 1], points[:, 0]] = True
        assert labels[drawn].all()
        assert ndimage.binary_fill_holes(drawn)[labels > 0].all()
